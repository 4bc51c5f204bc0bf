//! Slips in effects: one is missing, or something is deleted that should stay.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Addition, Candidate, Clues, best, tuples, when};
use crate::language::rewrite::Edit;
use crate::model::Notation;
use crate::model::events::{ActionKind, At, BOOLEAN, Number, Op, Schema, Value};
use crate::model::relaxed::{Owner, Pattern, Rule, Slot, Symbol};
use crate::model::sorting::Sort;
use crate::workbench::explain::mistakes::groups::ops;
use crate::workbench::explain::mistakes::reach::Reach;

/// The most effects that are weighed: on one function for one action, and in all.
const MOST_EFFECTS: usize = 120;
const MOST_IN_ALL: usize = 30_000;
const MOST_ARGUMENTS: usize = 12;

const MISSING: f64 = -2.5;
/// The action takes a fact of a group and gives none back, or would give one without taking any.
const STOPS_LEAK: f64 = 4.0;
const BREAKS_GROUP: f64 = -3.0;
const NEVER_GIVEN: f64 = 1.8;
/// The same, of a fact that the initial state has and that may be meant to be used up.
const NEVER_RENEWED: f64 = 0.7;
/// The initial state has such facts and no effect changes them, as with the roads of a map.
const LOOKS_CONSTANT: f64 = -4.5;
const GIVES_NOTHING: f64 = 3.5;
/// A parameter that nothing in the action mentions, or that no effect does.
const USES_IDLE: f64 = 2.5;
const USES_UNCHANGED: f64 = 1.1;
const FOREIGN_CONSTANT: f64 = -0.7;
const OTHER_SORT: f64 = -2.5;
/// It gives back at the end what it takes at the start.
const GIVES_BACK: f64 = 1.0;
/// Another action takes this and gives what this one takes.
const UNDOES_ANOTHER: f64 = 2.0;
const SPARE_DELETION: f64 = -3.0;

impl Clues<'_> {
    pub(super) fn missing_effects(&self) -> Vec<Candidate> {
        let given: FxHashSet<_> =
            self.relaxation.rules.iter().flat_map(|it| &it.gives).map(|it| it.symbol).collect();
        let (mut scored, mut weights) = (Vec::new(), FxHashMap::default());
        let actions: Vec<_> =
            self.schemas().filter(|it| self.may_have_effects(it.0, it.1)).collect();
        for &(rule, schema) in &actions {
            let gives: Vec<_> = self
                .rules_of(rule.owner)
                .flat_map(|it| &it.gives)
                .filter(|it| it.symbol.function().is_some())
                .collect();
            for effect in self.possible_effects(rule, schema, MOST_IN_ALL / actions.len()) {
                let same = |it: &&Pattern| it.symbol == effect.symbol && it.slots == effect.slots;
                let opposite = |it: &&Pattern| {
                    it.symbol != effect.symbol
                        && it.symbol.function() == effect.symbol.function()
                        && it.slots == effect.slots
                };
                let is_taken = gives.iter().any(opposite);
                let is_needed = match self.relaxation.notation {
                    Notation::Fape => self.changed_entry(rule, &effect).is_some_and(|it| same(&it)),
                    _ if is_taken => schema.duration.is_none(),
                    _ => rule.needs.iter().any(|it| same(&it)),
                };
                if !is_needed && !gives.iter().any(same) {
                    let score = MISSING
                        + *weights
                            .entry(effect.symbol)
                            .or_insert_with(|| self.weigh_function(&effect, &given))
                        + self.weigh_action(rule, schema, &gives, &effect)
                        + when(is_taken, GIVES_BACK);
                    scored.push((score, (rule, schema, effect)));
                }
            }
        }
        let scored = best(scored, self.most / 4);
        scored
            .into_iter()
            .filter_map(|(score, (rule, schema, effect))| {
                self.with_effect(rule, schema, effect, score)
            })
            .collect()
    }

    fn may_have_effects(&self, rule: &Rule, schema: &Schema) -> bool {
        let is_task = matches!(rule.owner, Owner::Schema(action, _) if self.problem.actions[action].kind == ActionKind::Task);
        if self.relaxation.notation == Notation::Fape {
            schema.subtasks.is_empty()
        } else {
            !is_task
        }
    }

    /// Each fact that some condition reads, over the variables of an action and the constants near it.
    fn possible_effects(&self, rule: &Rule, schema: &Schema, most: usize) -> Vec<Pattern> {
        let mut effects = Vec::new();
        for (function, declared) in self.problem.functions.iter().enumerate().take(most) {
            let is_fixed = self.relaxation.notation == Notation::Fape && !declared.changes;
            if effects.len() >= most
                || is_fixed
                || declared.stratum.is_some()
                || declared.range.is_none()
            {
                continue;
            }
            let types =
                declared.params.iter().copied().chain(self.relaxation.valued_range(function));
            let lists: Vec<_> = types
                .enumerate()
                .map(|(slot, ty)| self.arguments(rule, schema, function, slot, ty))
                .collect();
            let symbols = [Symbol::Holds(function), Symbol::Fails(function)];
            for symbol in symbols.into_iter().take(1 + usize::from(declared.range == Some(BOOLEAN)))
            {
                if self.reach.is_none_or(|reach| reach.is_read(symbol)) {
                    let distinct = tuples(&lists, MOST_EFFECTS)
                        .into_iter()
                        .filter(|it| FxHashSet::from_iter(it).len() == it.len());
                    effects.extend(distinct.map(|slots| Pattern {
                        symbol,
                        slots: slots.into(),
                        span: schema.span,
                    }));
                }
            }
        }
        effects
    }

    fn arguments(
        &self,
        rule: &Rule,
        schema: &Schema,
        function: usize,
        slot: usize,
        ty: usize,
    ) -> Vec<Slot> {
        let types = &self.problem.types;
        let fits = |&at: &usize| types[schema.variables[at].ty].values.overlaps(&types[ty].values);
        let suits = |at: usize| self.sorts.suits(rule, at, Symbol::Holds(function), slot);
        let mut variables: Vec<_> = (0..schema.variables.len()).filter(fits).collect();
        if variables.iter().any(|&at| suits(at) == Some(true)) {
            variables.retain(|&at| suits(at) != Some(false));
        }
        let mut slots: Vec<_> = variables.into_iter().map(Slot::Variable).collect();
        let is_value = slot == self.problem.functions[function].params.len();
        let mut named: Vec<_> = (self.mentions[function].iter())
            .filter_map(|&(&Rule { owner, .. }, it)| {
                let Slot::Value(id) = it.slots[slot] else { return None };
                let is_lacking = self.is_stuck
                    && self.reach.is_some_and(|reach| reach.lacks_value(it.symbol, slot, id));
                // Of the objects that only goals name, an action can hardly mean one.
                (is_lacking || is_value || owner != Owner::Goal).then_some((
                    !is_lacking,
                    owner != rule.owner,
                    id,
                ))
            })
            .collect();
        named.order();
        for slot in named.into_iter().map(|it| Slot::Value(it.2)) {
            slots.extend((slots.len() < MOST_ARGUMENTS && !slots.contains(&slot)).then_some(slot));
        }
        slots
    }

    fn weigh_function(&self, effect: &Pattern, given: &FxHashSet<Symbol>) -> f64 {
        let changes = effect.symbol.function().is_some_and(|it| self.problem.functions[it].changes);
        let is_goal = |reach: &Reach| {
            let mut needs =
                reach.unreached_goals().flat_map(|goal| &self.relaxation.rules[goal].needs);
            needs.any(|it| it.symbol == effect.symbol)
        };
        match given.contains(&effect.symbol) {
            true => 0.0,
            false if self.is_stuck && self.reach.is_some_and(is_goal) => 2.0 * NEVER_GIVEN,
            false if !changes && self.habits.total(effect.symbol) > 0 => LOOKS_CONSTANT,
            // What is false by default needs no effect to be so.
            false if matches!(effect.symbol, Symbol::Fails(_)) => {
                when(self.is_stuck, NEVER_GIVEN / 2.0)
            }
            false if self.habits.total(effect.symbol) > 0 => NEVER_RENEWED,
            false => NEVER_GIVEN,
        }
    }

    fn weigh_action(
        &self,
        rule: &Rule,
        schema: &Schema,
        gives: &[&Pattern],
        effect: &Pattern,
    ) -> f64 {
        let Some(function) = effect.symbol.function() else { return 0.0 };
        let is_add = effect.symbol == Symbol::Holds(function);
        let is_fape = self.relaxation.notation == Notation::Fape;
        let mut score = when(
            gives.iter().all(|it| matches!(it.symbol, Symbol::Fails(_)) && !is_fape),
            GIVES_NOTHING,
        );
        for (slot, &own) in effect.slots.iter().enumerate() {
            let Slot::Variable(at) = own else {
                let is_own = rule
                    .needs
                    .iter()
                    .chain(gives.iter().copied())
                    .any(|it| it.slots.contains(&own));
                score += when(!is_own, FOREIGN_CONSTANT);
                continue;
            };
            let is_changed = gives.iter().any(|it| it.slots.contains(&own));
            let is_mentioned =
                is_changed || schema.expressions().any(|it| it.variables().contains(&at));
            let suits = self.sorts.suits(rule, at, effect.symbol, slot);
            score += when(!is_mentioned, USES_IDLE)
                + when(!is_changed, USES_UNCHANGED)
                + when(suits == Some(false), OTHER_SORT);
        }
        let args: Vec<_> = effect.slots.iter().map(|&slot| self.op(slot)).collect();
        let balances = self.groups.iter().filter(|_| is_add).flat_map(|group| {
            let is_telling = group.members.len() > 1
                || group.members[0].1.is_some()
                || !group.holders.is_empty();
            group
                .keys(function, &args)
                .filter(move |_| is_telling)
                .map(|key| group.balance(schema, key))
        });
        let (leaks, holds): (Vec<_>, Vec<_>) = balances.partition(|&balance| balance < 0);
        let mut takers =
            self.mentions[function].iter().filter(|it| it.1.symbol != effect.symbol).take(8);
        let undoes =
            takers.any(|(other, _)| other.owner != rule.owner && undoes(other, gives, effect));
        score
            + when(!leaks.is_empty(), STOPS_LEAK)
            + when(!holds.is_empty(), BREAKS_GROUP / (1 + leaks.len()) as f64)
            + when(undoes, UNDOES_ANOTHER)
            + when(is_fape && self.changed_entry(rule, effect).is_some(), 1.0)
    }

    fn op(&self, slot: Slot) -> Op {
        match slot {
            Slot::Variable(at) => Op::Variable(at),
            Slot::Value(id) => Op::Value(self.relaxation.value(id)),
        }
    }

    /// The condition that an action has on the entry that an effect changes.
    fn changed_entry<'r>(&self, rule: &'r Rule, effect: &Pattern) -> Option<&'r Pattern> {
        let function = effect.symbol.function()?;
        let arity = self.problem.functions[function].params.len();
        rule.needs.iter().find(|it| {
            it.symbol.function() == Some(function) && it.slots[..arity] == effect.slots[..arity]
        })
    }

    fn with_effect(
        &self,
        rule: &Rule,
        schema: &Schema,
        effect: Pattern,
        score: f64,
    ) -> Option<Candidate> {
        let (function, notation) = (effect.symbol.function()?, self.relaxation.notation);
        let name = |slot: &Slot| match *slot {
            Slot::Variable(at) => notation.variable(&schema.variables[at].name),
            Slot::Value(id) => self.relaxation.name(id),
        };
        let mut names: Vec<_> = effect.slots.iter().map(name).collect();
        let value = self.relaxation.valued_range(function).and_then(|_| names.pop());
        let mut setting =
            self.setting(function, &names, Value::Bool(effect.symbol == Symbol::Holds(function)));
        if let Some(value) = value {
            (setting.value, setting.truth) = (value, None);
        }
        let action = self.relaxation.title(rule.owner);
        // In the FAPE dialect, a condition on the same entry becomes a transition.
        let (title, edit) =
            match self.changed_entry(rule, &effect).filter(|_| notation == Notation::Fape) {
                Some(condition) => {
                    let old = self.excerpt(condition.span);
                    let test = if old.contains("==") { "" } else { " == true" };
                    let new = format!("{old}{test} :-> {}", setting.value);
                    let ending = if self.files[condition.span.file as usize]
                        .slice(condition.span)
                        .ends_with(';')
                    {
                        ";"
                    } else {
                        ""
                    };
                    (
                        format!("Change `{old}` to `{new}` in {action}"),
                        Edit::replacing(condition.span, new + ending),
                    )
                }
                None => {
                    let args: Vec<_> = effect.slots.iter().map(|&slot| self.op(slot)).collect();
                    // What an action takes away at its end, it gives at its start.
                    let is_lent = schema.assignments().any(|it| {
                        it.at == At::END && it.function == function && ops(&it.args) == args
                    });
                    let is_instant = schema
                        .bounds()
                        .all(|it| it.value.op == Op::Value(Value::Number(Number::ZERO)));
                    let is_at_start = notation != Notation::Fape && (is_lent || is_instant);
                    let text = self.writer.effect_text(schema, &setting, is_at_start);
                    (
                        format!("Add the effect `{text}` to {action}"),
                        self.writer.add_effect(schema, &text)?,
                    )
                }
            };
        let mut rule = rule.clone();
        // An action may need later what it gives early.
        rule.needs.retain(|it| (it.symbol, &it.slots) != (effect.symbol, &effect.slots));
        rule.gives = vec![effect];
        Some(
            Candidate::new(title, [edit], score)
                .adding(Addition { atoms: Vec::new(), rules: vec![rule] }),
        )
    }

    /// Deletions of what no action gives back, which make a one-way trap.
    pub(super) fn spare_deletions(&self) -> Vec<Candidate> {
        let added: FxHashSet<_> = self
            .problem
            .schemas()
            .flat_map(Schema::assignments)
            .filter(|it| !it.value.is(false))
            .map(|it| it.function)
            .collect();
        let mut candidates = Vec::new();
        for (rule, schema) in
            self.schemas().filter(|_| !self.is_stuck && self.relaxation.notation != Notation::Fape)
        {
            for delete in schema.assignments().filter(|it| it.value.is(false)) {
                let args: Vec<_> = delete.args.iter().map(|it| it.op).collect();
                let balances: Vec<_> = (self.groups.iter().filter(|it| it.is_handed_on))
                    .flat_map(|group| {
                        group.keys(delete.function, &args).map(|key| group.balance(schema, key))
                    })
                    .collect();
                let is_exchanged = balances.contains(&0);
                let score = SPARE_DELETION
                    + when(!added.contains(&delete.function), 2.0)
                    + when(is_exchanged, BREAKS_GROUP);
                let title = format!(
                    "Remove the effect `{}` from {}",
                    self.excerpt(delete.span),
                    self.relaxation.title(rule.owner)
                );
                candidates.extend(
                    self.writer
                        .remove(delete.span)
                        .map(|edit| Candidate::new(title, [edit], score)),
                );
            }
        }
        candidates
    }
}

/// Whether a rule takes away a new effect of an action, and gives one thing that the action takes.
fn undoes(other: &Rule, gives: &[&Pattern], effect: &Pattern) -> bool {
    let opposed = |a: &Pattern, b: &Pattern| {
        a.symbol != b.symbol
            && a.symbol.function().is_some()
            && a.symbol.function() == b.symbol.function()
    };
    let shared = |a: &Pattern, b: &Pattern| -> Vec<_> {
        a.slots.iter().map(|slot| b.slots.iter().position(|it| it == slot)).collect()
    };
    let mut taken = other.gives.iter().filter(|it| opposed(it, effect));
    taken.any(|taken| {
        let mut pairs =
            other.gives.iter().flat_map(|theirs| gives.iter().map(move |&ours| (theirs, ours)));
        pairs.any(|(theirs, ours)| {
            opposed(theirs, ours)
                && ours.symbol.function() != effect.symbol.function()
                && matches!(ours.symbol, Symbol::Fails(_))
                && shared(theirs, taken) == shared(ours, effect)
        })
    })
}
