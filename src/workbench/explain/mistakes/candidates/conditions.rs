//! Slips in conditions and goals: they contradict each other, or one is too many.

use rustc_hash::FxHashMap;

use super::{Addition, Candidate, Clues, best, when};
use crate::model::Notation;
use crate::model::events::Op;
use crate::model::relaxed::{FaultKind, Owner, Pattern, Rule, Slot, Symbol};
use crate::model::source::Span;

/// A fault that shows in an action's own text is surely a slip.
const FAULT: f64 = 6.0;
const SPARE_CONDITION: f64 = -5.5;
const SPARE_GOAL: f64 = -5.0;
/// Every goal can be reached when nothing is deleted, so some may well stand in each other's way.
const ALL_IN_REACH: f64 = 2.0;
/// Two conditions or goals ask for two facts of which only one holds at a time.
const EXCLUSIVE: f64 = 8.0;
/// Of two that are equally suspect, the later was likelier added in haste.
pub(super) const LATER: f64 = 0.2;
/// The action needs what it brings about, or a literal repeats another.
pub(super) const REPEATS: f64 = 4.0;

impl Clues<'_> {
    pub(super) fn faults(&self) -> Vec<Candidate> {
        let faulty = self.relaxation.rules.iter().filter(|it| it.is_main && it.fault.is_some());
        faulty.take(20).flat_map(|rule| self.remedies(rule)).collect()
    }

    fn remedies(&self, rule: &Rule) -> Vec<Candidate> {
        let (Some(fault), title) = (&rule.fault, self.relaxation.title(rule.owner)) else {
            return Vec::new();
        };
        let schema = self.relaxation.schema(rule.owner).unwrap_or(&self.problem.root);
        let candidates = match &fault.kind {
            FaultKind::Contradiction(places) => {
                // An action usually changes what it needs, so that is the condition to keep.
                let is_changed = |place: Span| {
                    let need = rule
                        .needs
                        .iter()
                        .cloned()
                        .chain(rule.tests.iter().filter_map(|it| self.relaxation.literal(it)))
                        .find(|it| it.span == place);
                    need.is_some_and(|need| {
                        rule.gives.iter().any(|it| {
                            it.symbol != need.symbol
                                && it.symbol.function() == need.symbol.function()
                                && it.slots == need.slots
                        })
                    })
                };
                let removal = |(&place, rank): (&Span, u8)| {
                    self.without_condition(
                        rule,
                        place,
                        FAULT + LATER * f64::from(rank) - when(is_changed(place), 2.0),
                    )
                };
                places.iter().zip(0..).filter_map(removal).collect()
            }
            &FaultKind::Undermined { condition, effect } => {
                let (needed, deletion) = (self.excerpt(condition), self.excerpt(effect));
                let moved = self.writer.need_at_start(schema, condition).map(|edits| {
                    Candidate::new(
                        format!("Have {title} need `{needed}` only at its start"),
                        edits,
                        FAULT,
                    )
                });
                let removed = self.writer.remove(effect).map(|edit| {
                    Candidate::new(
                        format!("Remove the effect `{deletion}` from {title}"),
                        [edit],
                        FAULT - 2.0,
                    )
                });
                let freed = self.variant(rule.owner, |it| it.fault = None);
                moved.into_iter().chain(removed).map(|it| it.adding(freed.clone())).collect()
            }
            FaultKind::Cycle(edges, _) => self.cycle_breakers(rule, schema, edges, FAULT),
        };
        let evidence = format!("As it is, {title} {}.", fault.text);
        candidates.into_iter().map(|it: Candidate| it.because(evidence.clone())).collect()
    }

    pub(super) fn without_condition(
        &self,
        rule: &Rule,
        place: Span,
        score: f64,
    ) -> Option<Candidate> {
        let (text, edit) = (self.excerpt(place), self.writer.remove(place)?);
        let is_inside = |span: Span| {
            span.file == place.file && place.start <= span.start && span.end <= place.end
        };
        let waive = |rule: &mut Rule| {
            rule.needs.retain(|it| !is_inside(it.span));
            rule.tests.retain(|it| !is_inside(it.span));
            rule.fault = None;
        };
        let title = match rule.owner {
            Owner::Goal => format!("Remove the goal `{text}`"),
            owner => format!("Remove the condition `{text}` from {}", self.relaxation.title(owner)),
        };
        Some(Candidate::new(title, [edit], score).adding(self.variant(rule.owner, waive)))
    }

    /// For each of some needs, another that cannot hold with it.
    fn rivals<'p>(&self, needs: &[&'p Pattern]) -> Vec<Option<&'p Pattern>> {
        let (mut firsts, mut rivals) = (FxHashMap::default(), vec![None; needs.len()]);
        for (index, need) in needs.iter().enumerate() {
            let Symbol::Holds(function) = need.symbol else { continue };
            let groups = self.groups.iter().enumerate().filter(|it| !it.1.holders.is_empty());
            let shared = groups.flat_map(|(at, group)| {
                group.keys(function, &need.slots).map(move |key| (Ok(at), Vec::from_iter(key)))
            });
            let own = self
                .relaxation
                .valued_range(function)
                .map(|_| (Err(function), need.slots[..need.slots.len() - 1].to_vec()));
            for key in shared.chain(own) {
                let first: usize = *firsts.entry(key).or_insert(index);
                // Two variables may stand for one object.
                let differs = |pair| matches!(pair, (&Slot::Value(a), &Slot::Value(b)) if a != b);
                if needs[first].symbol != need.symbol
                    || needs[first].slots.iter().zip(&need.slots).any(differs)
                {
                    (rivals[first], rivals[index]) = (Some(*need), Some(needs[first]));
                }
            }
        }
        rivals
    }

    pub(super) fn spare_conditions(&self) -> Vec<Candidate> {
        let mut scored = Vec::new();
        for (rule, schema) in self.schemas() {
            let conjuncts: Vec<_> = schema
                .conditions
                .iter()
                .flat_map(|it| it.formula.conjuncts())
                .filter(|it| it.op != Op::Defined)
                .collect();
            let needs: Vec<_> = rule
                .needs
                .iter()
                .filter(|_| schema.duration.is_none() && self.relaxation.notation != Notation::Fape)
                .collect();
            let rivals = self.rivals(&needs);
            for part in conjuncts.into_iter().take(64) {
                let rival = needs
                    .iter()
                    .zip(&rivals)
                    .find(|it| it.0.span == part.span)
                    .and_then(|it| *it.1);
                let is_changed = schema.assignments().any(|it| {
                    part.op == Op::Apply(it.function) && part.args == it.args && it.value.is(false)
                });
                let is_given = schema.assignments().any(|it| {
                    part.op == Op::Apply(it.function) && part.args == it.args && it.value.is(true)
                });
                let score = SPARE_CONDITION + when(rival.is_some() && !self.is_stuck, EXCLUSIVE)
                    - when(is_changed, 2.0)
                    + when(is_given && !is_changed, REPEATS);
                let evidence = rival.map(|it| {
                    format!("It seems to exclude `{}`.", self.relaxation.pattern_text(rule, it))
                });
                scored.push((score, (rule, part.span, evidence)));
            }
        }
        let removal = |(score, (rule, place, evidence)): (f64, (_, _, Option<String>))| {
            Some(self.without_condition(rule, place, score)?.because(evidence))
        };
        best(scored, self.most / 10).into_iter().filter_map(removal).collect()
    }

    pub(super) fn spare_goals(&self) -> Vec<Candidate> {
        let rules = &self.relaxation.rules;
        let goals: Vec<_> = self
            .relaxation
            .goals()
            .filter_map(|goal| Some((goal, rules[goal].needs.first()?)))
            .collect();
        let is_fact = |need: &Pattern| {
            need.symbol.function().is_some_and(|it| self.problem.functions[it].range.is_some())
        };
        let facts: Vec<_> = goals.iter().filter(|it| is_fact(it.1)).collect();
        let rivals = self.rivals(&Vec::from_iter(facts.iter().map(|it| it.1)));
        let scored = facts.iter().zip(rivals).enumerate().map(|(rank, (goal, rival))| {
            (
                SPARE_GOAL
                    + when(!self.is_stuck, ALL_IN_REACH + when(rival.is_some(), EXCLUSIVE))
                    + LATER * rank as f64 / facts.len() as f64,
                (goal.0, goal.1, rival),
            )
        });
        let removal = |(score, (goal, need, rival)): (f64, (usize, &Pattern, Option<&Pattern>))| {
            let title = format!("Remove the goal `{}`", self.excerpt(need.span));
            let addition = Addition {
                atoms: vec![(Symbol::Applies(goal), Default::default())],
                rules: Vec::new(),
            };
            let evidence = rival
                .map(|it| format!("It seems to exclude the goal `{}`.", self.excerpt(it.span)));
            Some(
                Candidate::new(title, [self.writer.remove(need.span)?], score)
                    .adding(addition)
                    .because(evidence),
            )
        };
        // That a problem which asks for nothing has a plan is no advice.
        let most = if self.relaxation.goals().count() > 1 { 60 } else { 0 };
        best(scored.collect(), most).into_iter().filter_map(removal).collect()
    }
}
