//! Effects that restate a value.
//!
//! The source languages let an action set a fact to the value it has while another action relies
//! on that value. In a chronicle any change breaks a persistence, so such an effect gets a second,
//! quiet form, which requires the value instead of assigning it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::{Case, Read, Term, Write, possible};
use super::invariants::Invariant;
use super::{Context, split};
use crate::model::events::{Interval, Value};
use crate::model::sorting::Sort;
use crate::model::source::messages::Outcome;

/// How many effects of one case get a quiet form. Each doubles the case.
const QUIET_EFFECTS: usize = 3;

/// The functions that something reads over an interval, each with the value, if that is fixed.
struct Relied(BTreeSet<(usize, Option<Value>)>);

impl Relied {
    fn disturbed_by(&self, write: &Write) -> bool {
        let function = write.fact.function;
        match write.value {
            Term::Value(value) => {
                [None, Some(value)].iter().any(|&v| self.0.contains(&(function, v)))
            }
            Term::Variable(_) => {
                self.0.range((function, None)..(function + 1, None)).next().is_some()
            }
        }
    }
}

pub fn allow_restating(
    context: &mut Context,
    invariants: &[Invariant],
    cases: Vec<Case>,
    root: Option<&mut Case>,
) -> Outcome<Vec<Case>> {
    let reads = cases.iter().chain(root.as_deref()).flat_map(|case| &case.reads);
    let lasting = reads.filter(|((interval, _), _)| !interval.is_point());
    let relied = Relied(
        lasting
            .map(|((_, fact), read)| match read.value {
                Term::Value(value) => (fact.function, Some(value)),
                Term::Variable(_) => (fact.function, None),
            })
            .collect(),
    );
    if let Some(root) = root {
        drop_restated_events(context, &relied, &cases, root);
    }
    // An invariant proves that its facts are false when they are added.
    let exclusive: FxHashSet<_> =
        invariants.iter().flat_map(|i| &i.0).map(|part| part.function).collect();
    let mut all = Vec::new();
    for mut case in cases {
        let mut doubtful = Vec::new();
        for index in 0..case.writes.len() {
            let write = &case.writes[index];
            if !relied.disturbed_by(write) {
                continue;
            } else if write.changes_nothing() {
                case.writes[index].quiet = true;
            } else if write.before.is_none_or(|before| case.may_equal(before, write.value))
                && !(write.value == Term::TRUE && exclusive.contains(&write.fact.function))
            {
                doubtful.push(write.clone());
            }
        }
        if let Some(extra) = doubtful.get(QUIET_EFFECTS) {
            lose(context, extra);
        }
        let mut forms = vec![case];
        for write in doubtful.iter().take(QUIET_EFFECTS) {
            for index in 0..forms.len() {
                let form = quiet_form(context, &forms[index], write)?;
                forms.extend(form);
            }
        }
        all.extend(forms);
    }
    Ok(all)
}

fn quiet_form(context: &mut Context, case: &Case, write: &Write) -> Outcome<Option<Case>> {
    context.steps.spend(case.size(), write.span)?;
    let mut form = case.clone();
    let args = form.resolve_all(&write.fact.args);
    let same = |other: &&mut Write| {
        other.at == write.at
            && other.fact.function == write.fact.function
            && other.fact.args == args
    };
    form.writes.iter_mut().filter(same).for_each(|other| other.quiet = true);
    let read = Read { value: write.value, span: write.span };
    let step = form.add_read(Interval::point(write.at), write.fact.clone(), read);
    Ok(possible(step.and_then(|()| split::finish(context, &mut form)))?.then_some(form))
}

/// The problem has no second form, but it knows the value of a fact that no action changes.
fn drop_restated_events(context: &mut Context, relied: &Relied, cases: &[Case], root: &mut Case) {
    let written: FxHashSet<_> =
        cases.iter().flat_map(|case| &case.writes).map(|w| w.fact.function).collect();
    let mut state = FxHashMap::default();
    root.writes.order_by_key(|write| write.at);
    root.writes.retain(|write| {
        let function = write.fact.function;
        let value = |term: &Term| if let Term::Value(value) = *term { Some(value) } else { None };
        let args: Option<Vec<_>> = write.fact.args.iter().map(value).collect();
        let initial = || Some(Term::Value(context.problem.functions[function].initial(&args?)?));
        let before = state.insert(write.fact.clone(), write.value).or_else(initial);
        if relied.disturbed_by(write) && written.contains(&function) {
            lose(context, write);
            return true;
        }
        !relied.disturbed_by(write) || before != Some(write.value)
    });
}

fn lose(context: &mut Context, write: &Write) {
    let name = context.problem.functions[write.fact.function].name.clone();
    context.lose(|| format!("`{name}` was not set to its own value while something relied on it"));
}
