//! Infers the values that a plan file leaves out.

use rustc_hash::FxHashMap;

use super::draft::{Draft, Part};
use crate::model::sorting::Sort;
use crate::model::{Amount, ObjectId, Relation, Term, Ticks, VariableKind};

/// Takes the arguments of tasks from the actions that refine them, and what follows from that.
pub(super) fn deduce(draft: &mut Draft) {
    for (parent, task, child) in draft.refinements() {
        for (index, &term) in task.args.iter().enumerate() {
            let value = draft.parts[child].values[index];
            bind(&mut draft.parts[parent], term, value);
        }
    }
    draft.parts.iter_mut().for_each(settle);
}

/// Gives each condition the value that its fluent has at its start.
pub(super) fn read_off_timelines(draft: &mut Draft) {
    if draft.parts.iter().all(|part| part.values.iter().all(Option::is_some)) {
        return;
    }
    let earliest = super::times::earliest(draft);
    // Effects sort before conditions, since a value is usable at once.
    let mut events = Vec::new();
    for (index, (part, schedule)) in draft.parts.iter().zip(&earliest).enumerate() {
        for assertion in &part.body.assertions {
            let needed =
                assertion.kind.condition().map(|term| (schedule.time(assertion.start), true, term));
            let produced =
                assertion.kind.effect().map(|it| (schedule.time(assertion.end), false, it));
            events.extend(needed.into_iter().chain(produced).map(|it| (it, index, assertion)));
        }
    }
    events.order_by_key(|&((time, is_condition, _), ..)| (time, is_condition));
    let mut state = FxHashMap::default();
    for ((_, is_condition, term), index, assertion) in events {
        let part = &mut draft.parts[index];
        let Some(args) = part.values_of(&assertion.args) else { continue };
        let fluent = (assertion.fluent, args);
        if !is_condition {
            state.insert(fluent, part.value(term));
        } else if bind(part, term, state.get(&fluent).copied().flatten()) {
            settle(part);
        }
    }
}

/// Gives each variable that is still open the first value that its own constraints allow.
pub(super) fn guess(draft: &mut Draft) {
    for part in &mut draft.parts {
        for (index, variable) in part.body.variables.iter().enumerate() {
            if part.values[index].is_some() {
                continue;
            }
            // With no candidate, any value lets the validator name the constraint at fault.
            let of_type = part.model.types[variable.ty.index()].objects.first().copied();
            let candidates = candidates(part, index);
            part.values[index] = candidates.first().copied().or(of_type).or(Some(ObjectId::FALSE));
            if candidates.len() > 1 {
                draft.guesses.push((part.owner, &variable.name));
            }
            propagate(part);
        }
    }
}

/// Binds an open variable that the planner would choose. Table entries are always looked up.
fn bind(part: &mut Part, term: Term, value: Option<ObjectId>) -> bool {
    let Term::Variable(id) = term else { return false };
    let is_lookup = matches!(part.body.variables[id.index()].kind, VariableKind::Lookup(_));
    let binds = !is_lookup && value.is_some() && part.values[id.index()].is_none();
    if binds {
        part.values[id.index()] = value;
    }
    binds
}

/// Binds every variable that has one candidate left.
fn settle(part: &mut Part) {
    propagate(part);
    for index in 0..part.values.len() {
        if part.values[index].is_none()
            && let [only] = candidates(part, index)[..]
        {
            part.values[index] = Some(only);
            propagate(part);
        }
    }
}

/// Follows table entries and equalities.
fn propagate(part: &mut Part) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, variable) in part.body.variables.iter().enumerate() {
            if let (VariableKind::Lookup(entry), None) = (&variable.kind, part.values[index]) {
                part.values[index] = part.lookup(entry);
            }
        }
        for constraint in &part.body.value_constraints {
            if let Relation::Equal(a, b) = constraint.relation {
                changed |= bind(part, a, part.value(b)) | bind(part, b, part.value(a));
            }
        }
    }
}

/// Up to two values of an open variable that break no constraint of its body.
fn candidates(part: &mut Part, index: usize) -> Vec<ObjectId> {
    let variable = &part.body.variables[index];
    if matches!(variable.kind, VariableKind::Lookup(_)) {
        return Vec::new();
    }
    let before = part.values.clone();
    let objects = part.model.types[variable.ty.index()].objects.iter().copied();
    let allowed = objects.filter(|&object| {
        part.values[index] = Some(object);
        propagate(part);
        let allowed = entries_are_listed(part) && relations_can_hold(part) && delays_can_hold(part);
        part.values.clone_from(&before);
        allowed
    });
    allowed.take(2).collect()
}

fn entries_are_listed(part: &Part) -> bool {
    part.body.variables.iter().zip(&part.values).all(|(variable, value)| match &variable.kind {
        VariableKind::Lookup(entry) => value.is_some() || part.values_of(&entry.args).is_none(),
        _ => true,
    })
}

fn relations_can_hold(part: &Part) -> bool {
    let equal = |a, b| Some(part.value(a)? == part.value(b)?);
    part.body.value_constraints.iter().all(|constraint| match &constraint.relation {
        Relation::Equal(a, b) => equal(*a, *b) != Some(false),
        Relation::Different(a, b) => equal(*a, *b) != Some(true),
        Relation::OneOf(term, choices) => choices.iter().any(|&it| equal(*term, it) != Some(false)),
    })
}

fn delays_can_hold(part: &Part) -> bool {
    part.body.delays.iter().all(|delay| {
        let length = part.time(delay.to).zip(part.time(delay.from));
        let length = length.map(|(to, from)| to.saturating_sub(from));
        let admits =
            |bound: &Amount, test: fn(&Ticks, &Ticks) -> bool| match (part.amount(bound), bound) {
                (Some(bound), _) => length.is_none_or(|length| test(&length, &bound)),
                (None, Amount::Table(entry)) => part.values_of(&entry.args).is_none(),
                (None, Amount::Literal(_)) => true,
            };
        admits(&delay.min, Ticks::ge) && admits(&delay.max, Ticks::le)
    })
}
