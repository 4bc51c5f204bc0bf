//! What a chronicle holds, and how it is undone.

use std::cell::Cell;
use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::observation::Watch;
use super::schema::{Args, TabledDelay};
use super::trailed_set::TrailedSet;
use super::{Domain, LevelUse};
use crate::model::plan::{AssertionRef, Owner, TaskRef};
use crate::model::{ActionId, FluentId, TemplateId, Ticks};
use crate::planner::constraints::{
    BindingMark, BindingNetwork, Consistent, ConstraintId, Instant, TemporalMark, TemporalNetwork,
    Var,
};

/// An assertion, numbered in order of arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AssertionId(pub u32);

/// A task, numbered in order of arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TaskId(pub u32);

/// The task or assertion of the problem for whose sake something is in the plan. Tasks are
/// numbered first, and the problem's statements on levels share the last number.
pub type Root = u32;

#[derive(Clone, Debug)]
pub struct ActionInstance {
    /// `None` for the problem.
    pub template: Option<TemplateId>,
    pub refines: Option<TaskId>,
    /// What each variable of the schema became.
    pub vars: smallvec::SmallVec<[Var; 8]>,
    /// What each point of the schema became.
    pub points: smallvec::SmallVec<[Instant; 4]>,
}

#[derive(Clone, Debug)]
pub struct Assertion {
    pub source: AssertionRef,
    pub root: Root,
    pub fluent: FluentId,
    pub args: Args,
    pub condition: Option<Var>,
    pub effect: Option<Var>,
    pub start: Instant,
    pub end: Instant,
    pub(super) links: Links,
}

/// An assertion's place in the causal network: all of it that changes during search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Links {
    pub supporter: Option<AssertionId>,
    /// The task from whose refinement the supporter must come.
    pub awaited: Option<TaskId>,
    /// The transition that a change supports.
    pub successor: Option<AssertionId>,
    /// For a change, the newest persistence it supports; for that one, the one before; and so on.
    pub reader: Option<AssertionId>,
    /// For the first change of a timeline its last, and the reverse.
    pub other_end: AssertionId,
    /// Counts the changes to the timeline that starts here, which outdate its threats.
    pub version: u32,
}

#[derive(Clone, Debug)]
pub struct Task {
    pub source: TaskRef,
    pub root: Root,
    pub action: ActionId,
    pub args: Args,
    pub start: Instant,
    pub end: Instant,
    pub refined: bool,
}

/// Two timelines, each by its first change and version, that could overlap when last looked at.
pub(super) type Suspect = [(AssertionId, u32); 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    times: TemporalMark,
    bindings: BindingMark,
    actions: u32,
    assertions: u32,
    levels: u32,
    tasks: u32,
    delays: u32,
    suspects: u32,
    link_trail: u32,
    sets: [u32; 3],
}

#[derive(Debug)]
pub struct Chronicle {
    pub domain: Arc<Domain>,
    pub times: TemporalNetwork,
    pub bindings: BindingNetwork,
    /// Whether support from a task needs time enough for the task's effect.
    pub(super) delay_check: bool,
    /// Whether the problem's tasks of one action must each do without the others' future effects.
    /// This loses plans, but spares a search from hoping in vain that some other task will help.
    pub independent_tasks: bool,
    /// Whether links and threats follow the [textbook's rules](super::textbook), not the paper's.
    pub is_textbook: bool,
    /// The latest end of any action.
    pub(super) deadline: Option<Ticks>,
    /// The problem comes first.
    pub(super) instances: Vec<ActionInstance>,
    pub(super) assertions: Vec<Assertion>,
    pub(super) levels: Vec<LevelUse>,
    pub(super) tasks: Vec<Task>,
    pub(super) delays: Vec<(ConstraintId, TabledDelay)>,
    pub(super) suspects: Vec<Suspect>,
    pub(super) watches: Vec<Watch>,
    /// Outlasts any undoing.
    pub(super) has_doubted: Cell<bool>,
    pub(super) open: TrailedSet,
    pub(super) unrefined: TrailedSet,
    pub(super) live_suspects: TrailedSet,
    /// The problem's ground changes, by fluent and by state variable. Initial states are large,
    /// and a bound condition needs to see only its own few.
    pub(super) ground_changes: Vec<Vec<AssertionId>>,
    pub(super) ground_index: FxHashMap<(FluentId, Args), Vec<AssertionId>>,
    /// All other changes, by fluent.
    pub(super) changes: Vec<Vec<AssertionId>>,
    link_trail: Vec<(AssertionId, Links)>,
    work: Cell<u64>,
}

impl Index<AssertionId> for Chronicle {
    type Output = Assertion;

    #[inline(always)]
    fn index(&self, id: AssertionId) -> &Assertion {
        &self.assertions[id.0 as usize]
    }
}

impl Index<TaskId> for Chronicle {
    type Output = Task;

    #[inline(always)]
    fn index(&self, id: TaskId) -> &Task {
        &self.tasks[id.0 as usize]
    }
}

impl Assertion {
    pub fn supporter(&self) -> Option<AssertionId> {
        self.links.supporter
    }

    pub fn awaited(&self) -> Option<TaskId> {
        self.links.awaited
    }

    pub fn is_open(&self) -> bool {
        self.condition.is_some() && self.links.supporter.is_none()
    }
}

impl Chronicle {
    /// The initial chronicle. With a `deadline`, every action must end by then.
    pub fn new(
        domain: Arc<Domain>,
        delay_check: bool,
        deadline: Option<Ticks>,
    ) -> Consistent<Self> {
        let fluents = domain.model.fluents.len();
        let mut chronicle = Self {
            times: TemporalNetwork::default(),
            bindings: BindingNetwork::new(domain.objects()),
            domain,
            delay_check,
            independent_tasks: false,
            is_textbook: false,
            deadline,
            instances: Vec::new(),
            assertions: Vec::new(),
            levels: Vec::new(),
            tasks: Vec::new(),
            delays: Vec::new(),
            suspects: Vec::new(),
            watches: Vec::new(),
            has_doubted: Cell::new(false),
            open: TrailedSet::default(),
            unrefined: TrailedSet::default(),
            live_suspects: TrailedSet::default(),
            ground_changes: vec![Vec::new(); fluents],
            ground_index: FxHashMap::default(),
            changes: vec![Vec::new(); fluents],
            link_trail: Vec::new(),
            work: Cell::new(0),
        };
        chronicle.add_problem()?;
        Ok(chronicle)
    }

    /// The actions, without the problem; an [`Owner`] is a position in this list.
    pub fn actions(&self) -> &[ActionInstance] {
        &self.instances[1..]
    }

    /// The problem, then every action.
    pub(super) fn owners(&self) -> impl Iterator<Item = Owner> + use<> {
        std::iter::once(None).chain((0..self.actions().len() as u32).map(Some))
    }

    pub fn instance(&self, owner: Owner) -> &ActionInstance {
        &self.instances[owner.map_or(0, |action| action as usize + 1)]
    }

    /// The start and the end of an action.
    pub fn extent_of(&self, instance: &ActionInstance) -> [Instant; 2] {
        let schema = self.schema_of(instance);
        [schema.start(), schema.end()].map(|local| instance.instant(local))
    }

    /// The problem's end, which nothing follows.
    pub fn horizon(&self) -> Instant {
        self.instance(None).instant(self.domain.problem.end())
    }

    pub fn assertions(&self) -> &[Assertion] {
        &self.assertions
    }

    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    pub fn open_conditions(&self) -> impl Iterator<Item = AssertionId> + '_ {
        self.open.iter().map(|index| AssertionId(index as u32))
    }

    pub fn unrefined_tasks(&self) -> impl Iterator<Item = TaskId> + '_ {
        self.unrefined.iter().map(|index| TaskId(index as u32))
    }

    pub fn mark(&self) -> Mark {
        Mark {
            times: self.times.mark(),
            bindings: self.bindings.mark(),
            actions: self.instances.len() as u32,
            assertions: self.assertions.len() as u32,
            levels: self.levels.len() as u32,
            tasks: self.tasks.len() as u32,
            delays: self.delays.len() as u32,
            suspects: self.suspects.len() as u32,
            link_trail: self.link_trail.len() as u32,
            sets: [self.open.mark(), self.unrefined.mark(), self.live_suspects.mark()],
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.times.undo(mark.times);
        self.bindings.undo(mark.bindings);
        for (id, links) in self.link_trail.drain(mark.link_trail as usize..).rev() {
            self.assertions[id.0 as usize].links = links;
        }
        for task in
            self.instances.drain(mark.actions as usize..).filter_map(|action| action.refines)
        {
            self.tasks[task.0 as usize].refined = false;
        }
        for assertion in self.assertions.drain(mark.assertions as usize..) {
            if assertion.effect.is_some() {
                self.changes[assertion.fluent.index()].pop();
            }
        }
        self.levels.truncate(mark.levels as usize);
        self.watches.retain(|it| it.action + 1 < mark.actions);
        self.tasks.truncate(mark.tasks as usize);
        self.delays.truncate(mark.delays as usize);
        self.suspects.truncate(mark.suspects as usize);
        self.open.undo(mark.sets[0]);
        self.unrefined.undo(mark.sets[1]);
        self.live_suspects.undo(mark.sets[2]);
    }

    /// A count of elementary operations, which stands in for a clock.
    pub fn work(&self) -> u64 {
        self.work.get() + self.times.work() + self.bindings.work()
    }

    #[inline(always)]
    pub fn add_work(&self, operations: usize) {
        self.work.set(self.work.get() + operations as u64);
    }

    pub fn memory_bytes(&self) -> usize {
        self.times.memory_bytes()
            + self.bindings.memory_bytes()
            + size_of_val(&self.assertions[..])
            + size_of_val(&self.suspects[..])
            + size_of_val(&self.link_trail[..])
    }

    pub(super) fn links_mut(&mut self, id: AssertionId) -> &mut Links {
        let links = &mut self.assertions[id.0 as usize].links;
        self.link_trail.push((id, *links));
        links
    }
}
