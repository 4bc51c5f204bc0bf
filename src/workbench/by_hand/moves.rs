//! The actions that apply, and for each action that has none the nearest miss.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::bindings::{Search, Test};
use super::world::World;
use super::{Row, has_words, words};
use crate::model::{Model, ObjectId, TemplateId};

/// The tests of conditions for one listing, shared evenly among the actions.
const ALLOWANCE: u64 = 1_500_000;
/// So many moves are listed, shared in the same way, or one for each action if they are more.
const MOST_MOVES: usize = 200;
const MOST_BLOCKED: usize = 50;

#[derive(Default)]
pub struct Moves {
    pub applicable: Vec<Row>,
    pub blocked: Vec<Row>,
    pub is_cut_short: bool,
}

pub fn find(model: &Model, world: &dyn World, filter: &str) -> Moves {
    let named = |word: &str| model.actions.iter().any(|it| it.name.eq_ignore_ascii_case(word));
    let first = words(filter).next().filter(|word| named(word));
    // A method does nothing itself, and the planner chooses it when it finishes the plan.
    let is_offered = |&id: &TemplateId| {
        let acts = model.body(Some(id)).assertions.iter().any(|it| it.kind.effect().is_some());
        (!model.is_method(id) || acts && model.body(Some(id)).tasks.is_empty())
            && first.is_none_or(|word| has_words(&model.action_of(id).name, word))
    };
    let templates: Vec<_> =
        (0..model.templates.len()).map(TemplateId::new).filter(is_offered).collect();
    let (mut moves, mut allowance, mut lists) = (Moves::default(), ALLOWANCE, Vec::new());
    for (done, &template) in templates.iter().enumerate() {
        let mut own = allowance / (templates.len() - done) as u64;
        allowance -= own;
        lists.push(Candidate::new(model, world, template, filter).list(&mut own, &mut moves));
        allowance += own;
    }
    let total = |share: usize| lists.iter().map(|list| list.len().min(share)).sum::<usize>();
    let share = (1..=MOST_MOVES).rfind(|&share| total(share) <= MOST_MOVES).unwrap_or(1);
    moves.is_cut_short |= total(share) < total(MOST_MOVES);
    moves.applicable = lists.into_iter().flat_map(|list| list.into_iter().take(share)).collect();
    moves
}

/// One action, with the values that the filter leaves to its variables.
struct Candidate<'a> {
    model: &'a Model,
    world: &'a dyn World,
    template: TemplateId,
    filter: &'a str,
    domains: Vec<Vec<ObjectId>>,
    tests: Vec<Test<'a>>,
}

impl<'a> Candidate<'a> {
    fn new(model: &'a Model, world: &'a dyn World, template: TemplateId, filter: &'a str) -> Self {
        let variables = model.body(Some(template)).variables.iter();
        let domains = variables.map(|it| model.types[it.ty.index()].objects.clone()).collect();
        Self { model, world, template, filter, domains, tests: world.tests(template) }
    }

    fn arity(&self) -> usize {
        self.model.action_of(self.template).params.len()
    }

    fn call(&self, values: &[ObjectId]) -> String {
        self.model.wording(Some(self.template)).with_values(values).action()
    }

    /// The domains, with the parameters taking in turn the objects that the filter names in full.
    /// Also says whether it names them all.
    fn asked(&self) -> (Vec<Vec<ObjectId>>, bool) {
        let (mut domains, mut next, mut pinned) = (self.domains.clone(), 0, 0);
        for word in words(self.filter) {
            let is_named = |it: &&ObjectId| self.model.object_name(**it).eq_ignore_ascii_case(word);
            let place = |at: usize| Some((at, *domains[at].iter().find(is_named)?));
            if let Some((at, object)) = (next..self.arity()).find_map(place) {
                (domains[at], next, pinned) = (vec![object], at + 1, pinned + 1);
            }
        }
        (domains, pinned == self.arity())
    }

    /// The calls that apply. If there is none, `moves` gets the reason.
    fn list(&self, allowance: &mut u64, moves: &mut Moves) -> Vec<Row> {
        let (asked, is_whole_call) = self.asked();
        let mut found = BTreeMap::new();
        let mut visit = |values: &[ObjectId], allowance: &mut u64| {
            let (args, text) = (&values[..self.arity()], self.call(values));
            *allowance = allowance.saturating_sub(4);
            if found.contains_key(args) || !has_words(&text, self.filter) {
                return ControlFlow::Continue(());
            } else if found.len() == MOST_MOVES {
                return ControlFlow::Break(());
            }
            *allowance = allowance.saturating_sub(self.world.effort());
            if let Ok(line) = self.world.attempt(self.template, values) {
                let length = line.split_once(") [").and_then(|(_, rest)| rest.split_once(']'));
                let note = length.map(|(length, _)| format!("takes {length}")).unwrap_or_default();
                found.insert(args.to_vec(), Row { text, note, line, ..Row::default() });
            }
            ControlFlow::Continue(())
        };
        let tests: Vec<_> = self.tests.iter().collect();
        let mut spare = *allowance / 4;
        *allowance -= spare;
        let mut search = Search { tests: &tests, allowance };
        // The filter's objects may stand elsewhere too, but the likelier places come first.
        let is_whole = (asked == self.domains && !is_whole_call
            || search.each(&asked, &mut visit).is_continue())
            && (is_whole_call || search.each(&self.domains, &mut visit).is_continue());
        moves.is_cut_short |= !is_whole;
        if found.is_empty() && is_whole && moves.blocked.len() < MOST_BLOCKED {
            moves
                .blocked
                .extend(self.nearest_miss(&asked, is_whole_call, &mut spare).unwrap_or_default());
        }
        *allowance += spare;
        found.into_values().collect()
    }

    /// Values that pass as many of the tests as can be kept, taken in order, and why they fail.
    /// A call that `is_asked` about also gets a row for each other test that it fails.
    fn nearest_miss(
        &self,
        domains: &[Vec<ObjectId>],
        is_asked: bool,
        allowance: &mut u64,
    ) -> Option<Vec<Row>> {
        let action = self.model.action_of(self.template);
        let Some(mut values) =
            domains.iter().map(|it| it.first().copied()).collect::<Option<Vec<_>>>()
        else {
            let empty = &self.model.body(Some(self.template)).variables
                [domains.iter().position(Vec::is_empty)?];
            let note = format!(
                "needs an object of type `{}`, and there is none",
                self.model.types[empty.ty.index()].name
            );
            let row =
                Row { text: action.name.clone(), note, span: Some(empty.span), ..Row::default() };
            return has_words(&action.name, self.filter).then(|| vec![row]);
        };
        let mut kept = Vec::new();
        for test in &self.tests {
            kept.push(test);
            let mut is_met = (test.holds)(&values);
            if !is_met {
                let _ = Search { tests: &kept, allowance }.each(domains, &mut |found, _| {
                    (values, is_met) = (found.to_vec(), true);
                    ControlFlow::Break(())
                });
            }
            kept.truncate(kept.len() - usize::from(!is_met));
        }
        let text = Some(self.call(&values)).filter(|text| has_words(text, self.filter))?;
        let violation = self.world.attempt(self.template, &values).err()?;
        let cause =
            violation.message.strip_prefix(&format!("{text} ")).unwrap_or(&violation.message);
        let span = violation.places.first().map(|it| it.span);
        let first =
            Row { note: cause.replace(&format!(" in {text}"), ""), text, span, ..Row::default() };
        let others = self
            .tests
            .iter()
            .filter(|it| is_asked && Some(it.span) != span && !(it.holds)(&values));
        let also = |it: &Test| Row {
            note: format!("also needs `{}`", (it.text)(&values)),
            span: Some(it.span),
            ..Row::default()
        };
        Some(std::iter::once(first).chain(others.map(also)).collect())
    }
}
