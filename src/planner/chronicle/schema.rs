//! A body compiled for quick instantiation: equal variables merged, rigid points folded.
//!
//! A schema numbers its own variables after the objects, and its own points after the origin.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use crate::model::{self, ActionId, FluentId, Ticks};
use crate::planner::constraints::{
    Conflict, Consistent, Instant, MAX_POINTS, ObjectSet, Relation, TemporalNetwork, Var,
};

pub type Args = SmallVec<[Var; 4]>;

#[derive(Clone, Debug)]
pub struct Schema {
    pub objects: usize,
    pub domains: Vec<ObjectSet>,
    /// What each variable of the body became; parameters come first.
    pub variables: Vec<Var>,
    pub arity: usize,
    pub tables: Vec<TableUse>,
    pub differences: Vec<(Var, Var)>,
    pub choices: Vec<(Var, Vec<Var>)>,
    /// Counts the origin.
    pub points: usize,
    /// What each point of the body became.
    pub times: Vec<Instant>,
    /// Pairs of an earlier and a later instant.
    pub precedences: Vec<(Instant, Instant)>,
    pub tabled_delays: Vec<TabledDelay>,
    /// The latest instant on each point, which the problem's end must not precede.
    pub last_instants: Vec<Instant>,
    pub statements: Vec<Statement>,
    /// In the order of the body, which has the rest of each.
    pub levels: Vec<LevelSchema>,
    pub calls: Vec<Call>,
    /// Built on first use, since the problem's may be large and is rarely asked for.
    pub(super) network: OnceLock<Consistent<TemporalNetwork>>,
}

#[derive(Clone, Debug)]
pub struct TableUse {
    pub relation: Arc<Relation>,
    pub vars: Args,
}

/// `to - from` is at least (`lower`) or at most (`upper`) a table's amount, or both.
#[derive(Clone, Debug)]
pub struct TabledDelay {
    pub table: TableUse,
    pub from: Instant,
    pub to: Instant,
    pub lower: bool,
    pub upper: bool,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub fluent: FluentId,
    pub args: Args,
    pub condition: Option<Var>,
    pub effect: Option<Var>,
    pub start: Instant,
    pub end: Instant,
}

#[derive(Clone, Debug)]
pub struct LevelSchema {
    pub args: Args,
    pub start: Instant,
    pub end: Instant,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub action: ActionId,
    pub args: Args,
    pub start: Instant,
    pub end: Instant,
}

impl Schema {
    pub fn start(&self) -> Instant {
        self.times[model::PointId::START.index()]
    }

    pub fn end(&self) -> Instant {
        self.times[model::PointId::END.index()]
    }

    pub fn params(&self) -> &[Var] {
        &self.variables[..self.arity]
    }

    /// The position in `domains` of a variable that is not an object.
    pub fn slot(&self, var: Var) -> Option<usize> {
        (var.0 as usize).checked_sub(self.objects)
    }

    pub fn domain(&self, var: Var) -> ObjectSet {
        match self.slot(var) {
            Some(slot) => self.domains[slot].clone(),
            None => ObjectSet::of(self.objects, [model::ObjectId(var.0)]),
        }
    }

    /// The body's own time constraints, with each tabled delay anywhere in its table's range.
    pub fn network(&self) -> Consistent<&TemporalNetwork> {
        let network = self.network.get_or_init(|| network_of(self.points, &self.precedences));
        network.as_ref().map_err(|&conflict| conflict)
    }

    /// Requires every instance to start at `time` or later.
    pub fn start_from(&mut self, time: Ticks) {
        self.precedences.push((Instant::ORIGIN.plus(time), self.start()));
        self.network.take();
    }
}

impl TabledDelay {
    /// The precedences that hold when the amount lies in `least..=most`.
    pub fn precedences(
        &self,
        (least, most): (Ticks, Ticks),
    ) -> impl Iterator<Item = (Instant, Instant)> + use<> {
        let lower = self.lower.then(|| (self.from.plus(least), self.to));
        lower.into_iter().chain(self.upper.then(|| (self.to, self.from.plus(most))))
    }
}

pub(super) fn network_of(
    points: usize,
    precedences: &[(Instant, Instant)],
) -> Consistent<TemporalNetwork> {
    if points > MAX_POINTS {
        return Err(Conflict::Overflow);
    }
    let mut network = TemporalNetwork::default();
    for _ in 1..points {
        network.add_point()?;
    }
    for &(earlier, later) in precedences {
        network.require(earlier, later, 0)?;
        network.forget_trail();
    }
    Ok(network)
}
