//! Finds values for the variables of an action, without trying every tuple.

use std::ops::ControlFlow;

use crate::model::ObjectId;
use crate::model::source::Span;

type OfValues<'a, T> = Box<dyn Fn(&[ObjectId]) -> T + 'a>;

/// A condition on some variables. It is given the values of all, but reads only those.
pub struct Test<'a> {
    pub variables: Vec<usize>,
    pub holds: OfValues<'a, bool>,
    pub text: OfValues<'a, String>,
    pub span: Span,
}

/// A search that binds the variable with the fewest values next, and prunes the others' as it goes.
pub struct Search<'a> {
    pub tests: &'a [&'a Test<'a>],
    /// How many more tests it may make.
    pub allowance: &'a mut u64,
}

impl Search<'_> {
    /// Visits the tuples that pass every test. Breaks if a visit does, or the allowance runs out.
    pub fn each(
        &mut self,
        domains: &[Vec<ObjectId>],
        visit: &mut dyn FnMut(&[ObjectId], &mut u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut values = vec![ObjectId::FALSE; domains.len()];
        if self.tests.iter().any(|test| test.variables.is_empty() && !(test.holds)(&values)) {
            return ControlFlow::Continue(());
        }
        self.descend(domains.iter().cloned().map(Some).collect(), None, &mut values, visit)
    }

    /// `open` has the values left to each variable that is not bound. `last` was bound last.
    fn descend(
        &mut self,
        mut open: Vec<Option<Vec<ObjectId>>>,
        last: Option<usize>,
        values: &mut [ObjectId],
        visit: &mut dyn FnMut(&[ObjectId], &mut u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.spend(1 + open.iter().flatten().map(Vec::len).sum::<usize>() / 64)?;
        for test in
            self.tests.iter().filter(|it| last.is_none_or(|last| it.variables.contains(&last)))
        {
            let mut unbound = test.variables.iter().filter(|&&it| open[it].is_some());
            let (Some(&only), None) = (unbound.next(), unbound.next()) else { continue };
            let domain = open[only].get_or_insert_default();
            self.spend(domain.len())?;
            domain.retain(|&value| {
                values[only] = value;
                (test.holds)(values)
            });
            if domain.is_empty() {
                return ControlFlow::Continue(());
            }
        }
        let sizes = open.iter().enumerate().filter_map(|(at, it)| Some((it.as_ref()?.len(), at)));
        let Some((_, next)) = sizes.min() else { return visit(values, self.allowance) };
        for value in open[next].take().unwrap_or_default() {
            values[next] = value;
            self.descend(open.clone(), Some(next), values, visit)?;
        }
        ControlFlow::Continue(())
    }

    fn spend(&mut self, tests: usize) -> ControlFlow<()> {
        *self.allowance = self.allowance.saturating_sub(tests as u64);
        if *self.allowance > 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
