//! A run as plain data, from which a host without the model reads the world at any instant.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Playback, RunEvent};
use crate::acting::Failure;
use crate::model::events::number_text;
use crate::model::plan::{Plan, Profile};
use crate::model::sorting::Sort;
use crate::model::{Model, Notation, ObjectId, Ticks, TimeScale, TypeId};

/// The most fluents, actions and objects of a type that a run lists.
const MOST_LISTED: usize = 300;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunState {
    pub scale: TimeScale,
    /// What took place before this time is fixed, since a repair builds on it.
    pub fixed_until: Ticks,
    /// When the run is over, or has failed.
    pub end: Ticks,
    pub failure: Option<Failure>,
    /// Whether the executor could not see the failure, and so has nothing to repair.
    pub is_unnoticed: bool,
    pub actions: Vec<RunAction>,
    pub delays: Vec<RunDelay>,
    /// The hidden and invisible points.
    pub events: Vec<RunEvent>,
    /// Those that change come first.
    pub fluents: Vec<History>,
    /// How many more fluents there are.
    pub unlisted_fluents: usize,
    /// The actions that a new task can call, with the type of each parameter.
    pub callable: Vec<(String, Vec<usize>)>,
    /// The objects of each type.
    pub types: Vec<Vec<String>>,
    pub is_repairing: bool,
    pub report: Option<RepairReport>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunAction {
    pub id: u32,
    pub name: String,
    pub start: Ticks,
    pub end: Ticks,
}

/// An uncertain delay, and how long it takes in this run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunDelay {
    pub name: String,
    /// The action whose end it decides.
    pub ends: Option<u32>,
    pub start: Ticks,
    pub min: Ticks,
    pub max: Ticks,
    pub length: Ticks,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct History {
    pub fluent: String,
    /// A position in [`RunState::types`].
    pub ty: usize,
    /// Its values are numbers, and `ty` means nothing.
    pub is_level: bool,
    /// The start, the end and the new value of each change, in order.
    changes: Vec<(Ticks, Ticks, String)>,
}

/// What the last repair was for, and what it did to the actions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RepairReport {
    pub cause: String,
    pub outcome: String,
    pub has_succeeded: bool,
    pub kept: Vec<String>,
    pub dropped: Vec<String>,
    pub added: Vec<String>,
    pub failed: Vec<String>,
}

impl History {
    /// Such as `kitchen`, or `becoming hall` in the midst of a change.
    pub fn value_at(&self, time: Ticks) -> String {
        match self.changes[..self.changes.partition_point(|&(start, ..)| start < time)].last() {
            None => "no value".to_owned(),
            Some((_, end, value)) if time < *end => format!("becoming {value}"),
            Some((.., value)) => value.clone(),
        }
    }
}

impl RunState {
    pub fn running_at(&self, time: Ticks) -> impl Iterator<Item = &RunAction> {
        self.actions.iter().filter(move |action| action.start < time && time < action.end)
    }
}

impl Playback {
    pub fn state(&self) -> RunState {
        let (model, trace) = (&**self.dispatcher.flexible().model(), &self.run.trace);
        let action = |it: &crate::model::plan::ScheduledAction| RunAction {
            id: it.id(),
            name: trace.instance(model, Some(it.id())).name(),
            start: it.start(),
            end: it.end(),
        };
        let mut fluents = histories(model, trace);
        let unlisted_fluents = fluents.len().saturating_sub(MOST_LISTED);
        fluents.truncate(MOST_LISTED);
        let names = |objects: &[ObjectId]| {
            objects.iter().take(MOST_LISTED).map(|&it| model.object_name(it).to_owned()).collect()
        };
        let (failure, written) =
            (self.run.failure.clone(), model.derivation.source.as_deref().unwrap_or(model));
        let (delays, noticed) =
            (self.delays(), failure.as_ref().filter(|_| !self.run.is_unnoticed));
        RunState {
            scale: model.time_scale(),
            fixed_until: self.dispatcher.now(),
            end: noticed.map_or(trace.makespan().max(trace.problem.end()), |it| it.time),
            failure,
            actions: trace.actions(model).iter().map(action).collect(),
            events: self.events(&delays.iter().map(|it| it.name.as_str()).collect::<Vec<_>>()),
            delays,
            is_unnoticed: self.run.is_unnoticed,
            fluents,
            unlisted_fluents,
            callable: callable(written),
            types: written.types.iter().map(|ty| names(&ty.objects)).collect(),
            is_repairing: self.repair.is_some(),
            report: self.report.clone(),
        }
    }

    fn delays(&self) -> Vec<RunDelay> {
        let (model, flexible) = (self.dispatcher.flexible().model(), self.dispatcher.flexible());
        let delays = self.dispatcher.delays().iter().zip(&self.lengths);
        let delays = delays.map(|(delay, &length)| {
            let from = flexible.points()[flexible.contingents()[delay.contingent].from];
            let start =
                self.run.trace.instance(model, from.owner).valuation.times[from.point.index()];
            let owner = self.run.trace.instance(model, delay.action).name();
            let ends = delay.action.filter(|_| delay.point == "end");
            let name = match delay.action {
                _ if ends.is_some() => owner,
                None => delay.point.clone(),
                _ => format!("{} of {owner}", delay.point),
            };
            RunDelay { name, ends, start, min: delay.min, max: delay.max, length }
        });
        delays.collect()
    }
}

fn histories(model: &Model, trace: &Plan) -> Vec<History> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for instance in trace.instances(model) {
        for it in instance.body.assertions.iter().filter(|it| !model.is_hidden_fluent(it.fluent)) {
            let changes = all.entry((it.fluent, instance.values(&it.args))).or_default();
            changes.extend(it.kind.effect().map(|value| {
                let value = model.object_name(instance.value(value)).to_owned();
                // A point event has no midst.
                let (start, end) = (instance.time(it.start), instance.time(it.end));
                (start, if model.notation == Notation::Fape { end } else { start + 1 }, value)
            }));
        }
    }
    let histories = all.into_iter().map(|((fluent, args), mut changes)| {
        changes.order();
        if changes.first().is_none_or(|&(start, ..)| start >= 0) {
            let initial = model
                .initial_value(fluent, &args)
                .map(|it| (-1, 0, model.object_name(it).to_owned()));
            changes.splice(..0, initial);
        }
        let ty = model.fluents[fluent.index()].value.index();
        History { fluent: model.fluent_text(fluent, &args), ty, is_level: false, changes }
    });
    let levels = Profile::all(model, trace).into_iter().map(|profile| {
        let changes = profile.instants(Ticks::MIN, Ticks::MAX).filter_map(|steps| {
            // As with a fact, the effect of a point event shows a tick after it.
            let (last, lag) = (steps.last()?, model.derivation.effect_lag);
            let time = if lag > 0 && last.time > 0 { last.time - lag + 1 } else { last.time };
            Some((time - 1, time, number_text(last.value?)))
        });
        let fluent = model.level_text(profile.level, &profile.args);
        History { fluent, ty: 0, is_level: true, changes: changes.collect() }
    });
    let mut histories: Vec<_> = levels.chain(histories).collect();
    histories.order_by_key(|history| history.changes.iter().all(|&(_, end, _)| end <= 0));
    histories
}

fn callable(model: &Model) -> Vec<(String, Vec<usize>)> {
    let is_callable = |&id| !model.is_failed_template(id);
    let shown = model.actions.iter().filter(|it| it.templates.iter().any(is_callable));
    let signatures =
        shown.map(|it| (it.name.clone(), it.params.iter().copied().map(TypeId::index).collect()));
    signatures.take(MOST_LISTED).collect()
}
