//! The flexible plan: what a scheduled plan needs of its times in order to stay valid.
//!
//! A [`Plan`] holds one schedule. Its flexible plan keeps the actions, the values and the order
//! of changes on each ground fluent, and replaces the times by a simple temporal network. Every
//! solution of that network is a valid plan. A plan on point events is first
//! [traced](trace), so its statements are those of the flexible plan's own model.

mod constraints;
mod levels;
mod numbers;
mod sightings;
mod trace;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::sightings::{Sighting, Sightings};
use self::trace::Trace;
use crate::model::paths::{Paths, UNBOUNDED};
use crate::model::plan::{
    AssertionRef, CausalLink, Latitude, LevelRef, Owner, Plan, Sketch, SketchedAction, TaskRef,
    Window,
};
use crate::model::source::Span;
use crate::model::{Model, Notation, PointId, Ticks, Unseen};

/// A point of the network, as an index into [`FlexiblePlan::points`].
pub type Node = usize;

/// Absolute time 0, which is also the problem's start.
pub const ORIGIN: Node = 0;

/// A point of an owner's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PointRef {
    pub owner: Owner,
    pub point: PointId,
}

/// `earlier + gap <= later`. The gap is negative for an upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub earlier: Node,
    pub later: Node,
    pub gap: Ticks,
    pub reason: Reason,
    pub span: Span,
}

/// Why a constraint must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A span or time constraint in the owner's text.
    Stated(Owner),
    /// A bound on a duration that the planner picks.
    Duration(Owner),
    /// A bound of the entry of [`FlexiblePlan::contingents`] at this index.
    Contingent(usize),
    /// The action starts at 0 or later.
    NotBeforeZero(u32),
    /// The action lasts at least 1.
    ActionLength(u32),
    /// A persistence lasts at least 0, and a change at least 1.
    AssertionLength(AssertionRef),
    /// Nothing of the owner follows the problem's end.
    ProblemEnd(Owner),
    /// The action starts and ends with the task that it refines.
    Refinement { task: TaskRef, action: u32 },
    /// A value is produced before it is needed.
    Link(CausalLink),
    /// The change `second` waits until `first` is done with the fluent.
    Order { first: AssertionRef, second: AssertionRef },
    /// A level needs these two in this order.
    Level { first: LevelRef, second: LevelRef },
}

/// The world picks `to - from` in `min..=max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contingent {
    pub owner: Owner,
    pub from: Node,
    pub to: Node,
    pub min: Ticks,
    pub max: Ticks,
    pub span: Span,
}

/// The causal links and time constraints of a valid plan, and the freedom that they leave.
#[derive(Clone, Debug)]
pub struct FlexiblePlan {
    model: Arc<Model>,
    plan: Plan,
    nodes: Nodes,
    links: Vec<CausalLink>,
    constraints: Vec<Constraint>,
    contingents: Vec<Contingent>,
    windows: Vec<Window>,
    /// For each node, the constraint that sets its earliest time.
    causes: Vec<Option<usize>>,
    /// For each node, its latest time in a schedule that ends no later than the plan's own.
    latest_in_makespan: Vec<Option<Ticks>>,
}

impl FlexiblePlan {
    /// Derives the flexible plan in O(n log n). The validator must have accepted `plan`.
    pub fn new(model: &Arc<Model>, plan: &Plan) -> Self {
        let (model, plan, separations) = match &model.events {
            None => (Arc::clone(model), plan.clone(), Vec::new()),
            Some(problem) => {
                let Trace { model, plan, separations } = Trace::new(model, problem, plan);
                (Arc::new(model), plan, separations)
            }
        };
        let nodes = Nodes::new(&plan);
        let found = constraints::collect(&model, &plan, &nodes, &separations);
        let mut flexible = Self {
            model,
            plan,
            nodes,
            links: found.links,
            constraints: found.constraints,
            contingents: found.contingents,
            windows: Vec::new(),
            causes: Vec::new(),
            latest_in_makespan: Vec::new(),
        };
        flexible.find_windows();
        flexible
    }

    /// The same with the conditions of some sightings, which its own model then states.
    pub fn watching(model: &Arc<Model>, plan: &Plan, sightings: &[Sighting]) -> Self {
        if sightings.is_empty() {
            return Self::new(model, plan);
        }
        let (model, plan) = plan.watching(model, sightings);
        Self::new(&Arc::new(model), &plan)
    }

    fn find_windows(&mut self) {
        let bounded = self.earliest([(ORIGIN, 0)]);
        // A point without a lower bound keeps its scheduled time, unless another needs it sooner.
        let wish =
            |(node, &time): (Node, &i64)| (node, ticks(time).unwrap_or(self.scheduled(node)));
        let earliest = self.latest(bounded.times.iter().enumerate().map(wish));
        let window = |(earliest, latest): (Option<Ticks>, _)| Window {
            earliest: earliest.unwrap_or(0),
            latest,
        };
        self.windows = earliest.into_iter().zip(self.latest([(ORIGIN, 0)])).map(window).collect();
        let makespan = self.plan.makespan();
        let ends = (0..self.plan.actions.len() as u32)
            .map(|it| (self.node(Some(it), PointId::END), makespan));
        self.latest_in_makespan = self.latest(ends.chain([(ORIGIN, 0)]));
        self.causes = bounded.causes;
    }

    /// The constraints, with nothing propagated yet.
    pub fn paths(&self) -> Paths {
        let edges = self.constraints.iter().map(|it| (it.earlier, it.later, it.gap.into()));
        let mut paths = Paths::new(self.points().len(), edges);
        paths.solution =
            Some((0..self.points().len()).map(|it| self.scheduled(it).into()).collect());
        paths
    }

    fn earliest(&self, seeds: impl IntoIterator<Item = (Node, Ticks)>) -> Paths {
        let mut paths = self.paths();
        paths.raise(seeds.into_iter().map(|(node, time)| (node, time.into()))).expect(CONSISTENT);
        paths
    }

    fn latest(&self, seeds: impl IntoIterator<Item = (Node, Ticks)>) -> Vec<Option<Ticks>> {
        let mut paths = self.paths().reversed();
        paths
            .raise(seeds.into_iter().map(|(node, time)| (node, -i64::from(time))))
            .expect(CONSISTENT);
        paths.times.into_iter().map(|time| Some(-ticks(time)?)).collect()
    }

    /// The model whose statements the links and constraints refer to.
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// The plan that this one was derived from, as one of [that model](Self::model).
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The tolerance that a PDDL validator needs, if dependent events are closer than its 0.01.
    pub fn tolerance(&self) -> Option<f64> {
        let lag = self.model.derivation.effect_lag;
        let is_pddl = self.model.notation == Notation::Lisp && lag > 0;
        is_pddl.then(|| self.model.scale.to_units(10_i32.pow(lag.ilog10()))).filter(|&it| it < 0.01)
    }

    /// The point that each node stands for.
    pub fn points(&self) -> &[PointRef] {
        &self.nodes.points
    }

    pub fn node(&self, owner: Owner, point: PointId) -> Node {
        self.nodes.of(owner, point)
    }

    pub fn links(&self) -> &[CausalLink] {
        &self.links
    }

    /// The whole network, including the bounds of contingent delays.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    pub fn contingents(&self) -> &[Contingent] {
        &self.contingents
    }

    /// What the text says of seeing a node, if it is hidden or invisible, and where its body has that.
    pub fn note_on(&self, node: Node) -> Option<(usize, &Unseen)> {
        let PointRef { owner, point } = self.nodes.points[node];
        let notes = &self.plan.instance(&self.model, owner).body.unseen;
        notes.iter().enumerate().find(|(_, it)| it.point == point)
    }

    /// For each node, the least and the most that it can come after this one.
    pub fn distances_from(&self, node: Node) -> Vec<[Option<Ticks>; 2]> {
        let least = self.earliest([(node, 0)]).times.into_iter().map(ticks);
        least.zip(self.latest([(node, 0)])).map(<[_; 2]>::from).collect()
    }

    /// The node's time in the plan's own schedule.
    pub fn scheduled(&self, node: Node) -> Ticks {
        let PointRef { owner, point } = self.nodes.points[node];
        self.plan.valuation(owner).times[point.index()]
    }

    /// The times that the node takes over all solutions. A point with no lower bound is given
    /// an earliest time that fits the earliest times of the others.
    pub fn window(&self, node: Node) -> Window {
        self.windows[node]
    }

    /// The constraint that sets the node's earliest time. Following `earlier` leads to the origin.
    pub fn cause_of_earliest(&self, node: Node) -> Option<&Constraint> {
        self.causes[node].map(|index| &self.constraints[index])
    }

    /// How much later than scheduled the action can start without lengthening the plan.
    pub fn slack(&self, action: u32) -> Ticks {
        let start = self.node(Some(action), PointId::START);
        self.latest_in_makespan[start].map_or(0, |latest| latest - self.scheduled(start))
    }

    /// Whether the constraints rule out some length in the range of a contingent delay.
    pub fn narrows_a_contingent(&self) -> bool {
        self.contingents.iter().any(|&Contingent { from, to, min, max, .. }| {
            self.earliest([(from, 0)]).times[to] != i64::from(min)
                || self.latest([(from, 0)])[to] != Some(max)
        })
    }

    /// The same actions under another schedule, which is valid if it meets the constraints.
    pub fn rescheduled(&self, time: impl Fn(Node) -> Ticks) -> Plan {
        let mut plan = self.plan.clone();
        for (node, at) in self.nodes.points.iter().enumerate().skip(1) {
            plan.valuation_mut(at.owner).times[at.point.index()] = time(node);
        }
        plan
    }

    /// The same actions, each point as early as it can be.
    pub fn earliest_plan(&self) -> Plan {
        self.rescheduled(|node| self.windows[node].earliest)
    }

    /// The plan as the views draw it. Each window runs from the scheduled time to the latest
    /// time that does not lengthen the plan.
    pub fn sketch(&self) -> Sketch {
        let actions = self.plan.actions.iter().zip(0..).map(|(action, index)| SketchedAction {
            template: action.template,
            latitude: self.latitude(Some(index)),
            refines: action.refines,
        });
        Sketch {
            problem: self.latitude(None),
            actions: actions.collect(),
            links: self.links.clone(),
            ..Sketch::default()
        }
    }

    fn latitude(&self, owner: Owner) -> Latitude {
        let valuation = self.plan.valuation(owner);
        let window = |(point, &earliest)| {
            let latest = self.latest_in_makespan[self.node(owner, PointId::new(point))];
            Window { earliest, latest }
        };
        Latitude {
            domains: valuation.values.iter().map(|&value| vec![value]).collect(),
            windows: valuation.times.iter().enumerate().map(window).collect(),
        }
    }
}

const CONSISTENT: &str = "the plan's own schedule meets its constraints";

fn ticks(time: i64) -> Option<Ticks> {
    (time != UNBOUNDED).then(|| time.clamp((-Ticks::MAX).into(), Ticks::MAX.into()) as Ticks)
}

/// Numbers the points of all bodies, which share one origin.
#[derive(Clone, Debug)]
struct Nodes {
    points: Vec<PointRef>,
    /// The node of each action's start. Its other points follow.
    starts: Vec<Node>,
}

impl Nodes {
    fn new(plan: &Plan) -> Self {
        let from = |first: PointId, owner: Owner| {
            (first.index()..plan.valuation(owner).times.len())
                .map(move |point| PointRef { owner, point: PointId::new(point) })
        };
        let mut points: Vec<PointRef> = from(PointId::START, None).collect();
        let mut starts = Vec::with_capacity(plan.actions.len());
        for action in 0..plan.actions.len() as u32 {
            starts.push(points.len());
            points.extend(from(PointId::START, Some(action)));
        }
        Self { points, starts }
    }

    fn of(&self, owner: Owner, point: PointId) -> Node {
        if point == PointId::ORIGIN {
            return ORIGIN;
        }
        let start = owner.map_or(ORIGIN, |action| self.starts[action as usize]);
        start + point.index() - PointId::START.index()
    }
}
