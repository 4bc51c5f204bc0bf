//! Problems without durations, whose plans are sequences of steps.

use super::{Assertion, Body, Model, PointId, Time};

impl Model {
    /// Whether the text has no durations and no times, so that only the order of actions matters.
    pub(crate) fn is_untimed(&self) -> bool {
        let written = self.derivation.source.as_deref().unwrap_or(self);
        match &written.events {
            Some(problem) => problem.is_sequential(),
            None => {
                written.levels.is_empty()
                    && states_only(&written.problem, is_initial_or_goal)
                    && written.templates.iter().all(|it| states_only(&it.body, is_part_of_step))
            }
        }
    }

    /// Whether an untimed problem has a plan with one action at a time, if it has any. An action
    /// that needs a value only at its start may run beside the one that undoes it.
    pub(crate) fn is_serialisable(&self) -> bool {
        let mut statements = self.templates.iter().flat_map(|it| &it.body.assertions);
        self.derivation.source.is_some() || statements.all(|it| it.end == Time::END)
    }
}

fn states_only(body: &Body, is_plain: fn(&Assertion) -> bool) -> bool {
    body.points.len() == PointId::END.index() + 1
        && body.tasks.is_empty()
        && body.delays.is_empty()
        && body.precedences.is_empty()
        && body.assertions.iter().all(is_plain)
}

fn is_initial_or_goal(it: &Assertion) -> bool {
    match (it.kind.condition(), it.kind.effect()) {
        (None, _) => [Time::START, Time::absolute(0)].contains(&it.end),
        (_, None) => [it.start, it.end] == [Time::END; 2],
        _ => false,
    }
}

/// A condition is needed from the start, and an effect is there at the end.
fn is_part_of_step(it: &Assertion) -> bool {
    (it.kind.condition().is_none() || it.start == Time::START)
        && (it.end == Time::END || it.kind.effect().is_none() && it.end == Time::START)
}
