//! Slips in the facts of the initial state: one is missing, reversed or too many.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Addition, Candidate, Clues, best, tuples, when};
use crate::language::rewrite::Setting;
use crate::model::Notation;
use crate::model::events::{BOOLEAN, Op, Subtask, Value};
use crate::model::relaxed::{Atom, Id, Slot, Symbol};
use crate::model::source::Span;
use crate::workbench::explain::mistakes::groups::Group;

/// The most entries of one function that are weighed.
const MOST_ENTRIES: usize = 3000;

/// Making a goal true at first mends any model, and is seldom what was meant.
const GRANTS_GOAL: f64 = -7.0;
/// It is about just the objects of a task, which probably is to bring it about.
const GRANTS_TASK: f64 = -1.5;
const REPEATS_OBJECT: f64 = -3.0;
/// The object has none of the facts of which it should have one, or has one already.
const FILLS_VACANCY: f64 = 3.5;
const SECOND_OF_GROUP: f64 = -5.0;
/// A condition reads it, no effect gives it, and the initial state has none of its kind.
const NEVER_GIVEN: f64 = 2.0;
/// Effects give it and the initial state has none of its kind, so it is an outcome.
const OUTCOME: f64 = -2.5;
const OTHER_VALUE: f64 = -2.5;
const REVERSED: f64 = -0.5;
const SPARE: f64 = -2.0;

impl Clues<'_> {
    pub(super) fn missing_facts(&self, is_meant: &dyn Fn(&Atom) -> bool) -> Vec<Candidate> {
        let mut atoms = IndexSet::<Atom, FxBuildHasher>::from_iter(self.habits.expected());
        for (function, declared) in self.problem.functions.iter().enumerate() {
            let has_falsehoods = declared.range == Some(BOOLEAN) && declared.defaults.is_empty();
            let symbols = [Symbol::Holds(function), Symbol::Fails(function)];
            for symbol in symbols.into_iter().take(1 + usize::from(has_falsehoods)) {
                atoms.extend(self.plausible_atoms(symbol, function));
            }
        }
        let mut goals = self.goal_atoms();
        // Where most goals of a kind hold at first, they only ask that it stay so.
        let mut balance = FxHashMap::<_, i32>::default();
        goals.iter().for_each(|it| {
            *balance.entry(it.0).or_default() += if self.holds_at_first(it) { 1 } else { -1 }
        });
        goals.retain(|it| balance[&it.0] <= 1);
        let is_new = |atom: &Atom| match self.reach.filter(|_| self.is_stuck) {
            Some(reach) => !reach.store.has(atom) && !self.holds_at_first(atom),
            None => !self.holds_at_first(atom),
        };
        let scored = atoms
            .into_iter()
            .filter(|atom| is_meant(atom) && self.may_be_listed(atom.0) && is_new(atom))
            .map(|atom| {
                let roles = atom.1.iter().enumerate();
                let likeness: f64 = roles
                    .map(|(slot, &id)| self.habits.likeness(id, Some((atom.0, slot)), None))
                    .sum();
                let score = likeness + self.habits.company(&atom, None).0 + self.fit(&atom);
                (score + when(goals.contains(&atom), GRANTS_GOAL), atom)
            });
        let scored = best(scored.collect(), self.most);
        scored.into_iter().flat_map(|(score, atom)| self.listings(&atom, score)).collect()
    }

    fn may_be_listed(&self, symbol: Symbol) -> bool {
        let is_basic =
            symbol.function().is_some_and(|it| self.problem.functions[it].stratum.is_none());
        is_basic && self.reach.is_none_or(|reach| reach.is_read(symbol))
    }

    fn goal_atoms(&self) -> FxHashSet<Atom> {
        let needs = self.relaxation.goals().flat_map(|goal| &self.relaxation.rules[goal].needs);
        let value = |slot: &Slot| if let Slot::Value(id) = *slot { Some(id) } else { None };
        let facts = needs.filter(|it| {
            it.symbol.function().is_some_and(|it| self.problem.functions[it].range.is_some())
        });
        facts
            .filter_map(|it| Some((it.symbol, it.slots.iter().map(value).collect::<Option<_>>()?)))
            .collect()
    }

    /// The atoms of a symbol over the objects that most seem to lack each of its roles.
    fn plausible_atoms(&self, symbol: Symbol, function: usize) -> Vec<Atom> {
        if !self.may_be_listed(symbol) {
            return Vec::new();
        }
        let params = &self.problem.functions[function].params;
        let types: Vec<_> =
            params.iter().copied().chain(self.relaxation.valued_range(function)).collect();
        let mut lists: Vec<Vec<_>> = (types.iter().enumerate())
            .map(|(slot, &ty)| {
                let lack = |id| self.habits.likeness(id, Some((symbol, slot)), None);
                let scored = self.relaxation.members(ty).map(|id| (lack(id), id)).collect();
                best(scored, MOST_ENTRIES).into_iter().map(|it| it.1).collect()
            })
            .collect();
        while lists.iter().fold(1, |count: usize, it| count.saturating_mul(it.len())) > MOST_ENTRIES
        {
            lists.iter_mut().max_by_key(|it| it.len()).map(Vec::pop);
        }
        tuples(&lists, MOST_ENTRIES).into_iter().map(|ids| (symbol, ids.into())).collect()
    }

    /// An atom's function, its arguments, and its value unless that is a number.
    pub(super) fn entry(&self, (symbol, ids): &Atom) -> (usize, Vec<Value>, Option<Value>) {
        let function = symbol.function().expect("an atom of the initial state");
        let mut args: Vec<_> = ids.iter().map(|&id| self.relaxation.value(id)).collect();
        let value = match self.problem.functions[function].range {
            Some(BOOLEAN) => Some(Value::Bool(*symbol == Symbol::Holds(function))),
            range => range.and_then(|_| args.pop()),
        };
        (function, args, value)
    }

    fn holds_at_first(&self, atom: &Atom) -> bool {
        let (function, args, value) = self.entry(atom);
        let initial = self.problem.functions[function].initial(&args);
        initial.is_some() && (value.is_none() || value == initial)
    }

    /// What the actions say of an atom's being in the initial state.
    fn fit(&self, atom: &Atom) -> f64 {
        let (function, args, _) = self.entry(atom);
        let declared = &self.problem.functions[function];
        let repeats = FxHashSet::from_iter(&atom.1).len() < atom.1.len();
        let is_unheard_of = self.habits.total(atom.0) == 0;
        let own = match declared.initial(&args) {
            _ if declared.listed.contains_key(&args) => OTHER_VALUE,
            // A fluent of the FAPE dialect, or a level, is meant to have a first value.
            None if declared.changes => FILLS_VACANCY,
            None | Some(Value::FALSE) if !declared.changes => when(is_unheard_of, NEVER_GIVEN),
            Some(Value::FALSE) => {
                self.vacancy(function, &atom.1).unwrap_or(when(is_unheard_of, OUTCOME))
            }
            _ => OTHER_VALUE,
        };
        let is_task = |call: &Subtask| {
            call.args.iter().map(|it| it.op).eq(args.iter().map(|&it| Op::Value(it)))
        };
        let is_done = args.len() > 1
            && declared.changes
            && self.problem.root.subtasks.iter().take(100).any(is_task);
        own + when(repeats, REPEATS_OBJECT) + when(is_done, GRANTS_TASK)
    }

    /// What the groups that a fact is in say of it. `None` if it is in none that says anything.
    fn vacancy(&self, function: usize, ids: &[Id]) -> Option<f64> {
        let verdicts = self.groups.iter().flat_map(|group| {
            let weight = if group.is_handed_on { 1.0 } else { 0.4 };
            group.keys(function, ids).filter_map(move |key| {
                (group.is_handed_on || key.is_some() || group.holders.is_empty()).then_some(())?;
                if group.holders.contains(&key) {
                    return Some(weight * SECOND_OF_GROUP);
                }
                Some(weight * FILLS_VACANCY * key.map_or(1.0, |key| self.share_held(group, key)))
            })
        });
        let (worst, best) =
            verdicts.map(|it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        Some(worst.min(0.0) + best.max(0.0) * if worst < 0.0 { 0.3 } else { 1.0 })
    }

    /// About what share of an object's peers have a fact of a group.
    fn share_held(&self, group: &Group, id: Id) -> f64 {
        /// Without types, its peers are not known.
        const UNTYPED: f64 = 0.7;
        let Value::Object(object) = self.relaxation.value(id) else { return 0.0 };
        let ty = &self.problem.types[self.problem.objects[object].ty];
        if ty.parents.is_empty() && self.relaxation.notation == Notation::Lisp {
            return UNTYPED;
        }
        ((group.holders.len() + 1) as f64 / ty.values.len() as f64).min(1.0)
    }

    /// The ways to make an atom hold at first: one, or one for each likely number.
    fn listings(&self, atom: &Atom, score: f64) -> Vec<Candidate> {
        let (function, args, value) = self.entry(atom);
        let asker = self.habits.company(atom, None).1;
        let evidence = asker.map(|other| {
            format!(
                "`{}` is listed, and most facts like it come with one like this.",
                self.relaxation.atom_text(other)
            )
        });
        let addition = Addition { atoms: vec![atom.clone()], rules: Vec::new() };
        let listing = |value, score| {
            Some(
                self.listing(function, &args, value, score)?
                    .because(evidence.clone())
                    .adding(addition.clone()),
            )
        };
        match value {
            Some(value) => Vec::from_iter(listing(value, score)),
            None => (self.likely_numbers(function, &args).into_iter())
                .filter_map(|(doubt, number)| {
                    Some(
                        listing(Value::Number(number), score + doubt)?
                            .about(self.relaxation.atom_text(atom)),
                    )
                })
                .collect(),
        }
    }

    pub(super) fn ground_setting(&self, function: usize, args: &[Value], value: Value) -> Setting {
        let names: Vec<_> = args.iter().map(|&arg| self.problem.value_text(arg)).collect();
        self.setting(function, &names, value)
    }

    /// Gives an entry a value, in place of the one that is listed or else in a new statement.
    pub(super) fn listing(
        &self,
        function: usize,
        args: &[Value],
        value: Value,
        score: f64,
    ) -> Option<Candidate> {
        let declared = &self.problem.functions[function];
        let setting = self.ground_setting(function, args, value);
        if let Some(&(old, _)) = declared.listed.get(args) {
            let edit = self.writer.replace_initial(self.place_of(function, args)?, &setting)?;
            let (term, old) = (&setting.term, self.problem.value_text(old));
            let title =
                format!("Change the initial value of `{term}` from `{old}` to `{}`", setting.value);
            return Some(Candidate::new(title, [edit], score));
        }
        let statement = self.writer.initial_text(&setting, !declared.changes);
        let before = declared.listed.range(..args.to_vec()).next_back();
        let sibling = before
            .or(declared.listed.first_key_value())
            .and_then(|it| self.place_of(function, it.0));
        let edit = self.writer.add_initial(&statement, sibling)?;
        let place = if self.relaxation.notation == Notation::Lisp {
            "the initial state"
        } else {
            "the problem"
        };
        Some(Candidate::new(format!("Add `{statement}` to {place}"), [edit], score))
    }

    fn place_of(&self, function: usize, args: &[Value]) -> Option<Span> {
        let &(value, place) = self.problem.functions[function].listed.get(args)?;
        let locate =
            || self.writer.locate_initial(&self.ground_setting(function, args, value).term);
        Some(place).filter(|it| *it != Span::default()).or_else(locate)
    }

    pub(super) fn reversed_facts(&self) -> Vec<Candidate> {
        let mut scored = Vec::new();
        for (old, _) in self.relaxation.initial_atoms().filter(|it| self.may_be_listed(it.0.0)) {
            let params = &self.problem.functions[self.entry(&old).0].params;
            for (a, b) in (0..params.len().min(4)).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let mut new = old.clone();
                new.1.swap(a, b);
                let fits = |slot: usize| {
                    self.problem.types[params[slot]].values.has(self.relaxation.value(new.1[slot]))
                };
                if fits(a) && fits(b) && !self.holds_at_first(&new) {
                    let likeness = |from: usize, to| {
                        self.habits.likeness(old.1[from], Some((old.0, to)), Some((old.0, from)))
                    };
                    let company =
                        self.habits.company(&new, Some(&old)).0 - self.habits.company(&old, None).0;
                    let likeness = likeness(a, b) + likeness(b, a);
                    let fit = when(likeness > 0.0, self.fit(&new).max(0.0));
                    scored.push((REVERSED + likeness + company + fit, (old.clone(), new)));
                }
            }
        }
        let reversal = |(score, (old, new)): (f64, (Atom, Atom))| {
            let ((function, args, _), (_, swapped, _)) = (self.entry(&old), self.entry(&new));
            let value = self.problem.functions[function].initial(&args)?;
            let edit = self.writer.replace_initial(
                self.place_of(function, &args)?,
                &self.ground_setting(function, &swapped, value),
            )?;
            let [from, to] = [&old, &new].map(|it| self.relaxation.atom_text(it));
            let addition = Addition { atoms: vec![new], rules: Vec::new() };
            Some(
                Candidate::new(format!("Reverse `{from}` to `{to}`"), [edit], score)
                    .adding(addition),
            )
        };
        best(scored, self.most / 4).into_iter().filter_map(reversal).collect()
    }

    /// Facts that are true at first, where some condition needs them false.
    pub(super) fn spare_facts(&self) -> Vec<Candidate> {
        let denial = |(atom, _): (Atom, Span)| {
            let (function, _, value) = self.entry(&atom);
            let is_denied =
                value == Some(Value::TRUE) && self.may_be_listed(Symbol::Fails(function));
            let roles = atom.1.iter().enumerate().filter(|_| is_denied);
            let likeness: f64 =
                roles.map(|(slot, &id)| self.habits.likeness(id, None, Some((atom.0, slot)))).sum();
            is_denied.then_some((SPARE + likeness, atom))
        };
        let removal = |(score, atom): (f64, Atom)| {
            let (function, args, _) = self.entry(&atom);
            self.problem.functions[function].is_total().then_some(())?;
            let edit = self.writer.remove(self.place_of(function, &args)?)?;
            let title =
                format!("Remove `{}` from the initial state", self.relaxation.atom_text(&atom));
            let addition =
                Addition { atoms: vec![(Symbol::Fails(function), atom.1)], rules: Vec::new() };
            Some(Candidate::new(title, [edit], score).adding(addition))
        };
        let scored = self.relaxation.initial_atoms().filter_map(denial).collect();
        best(scored, self.most / 4).into_iter().filter_map(removal).collect()
    }
}
