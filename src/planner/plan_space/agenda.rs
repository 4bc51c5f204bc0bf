//! An order on the problem's tasks and goals, learnt from where the search stalls.
//!
//! The search finishes everything that one item needs before it turns to the next. When it is
//! stuck on an item, it starts again with that item one place earlier. If that helps, the item it
//! overtook was in its way, and the two stay in that order from then on.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::planner::chronicle::{Chronicle, Flaw, Root, Schema, Task};
use crate::planner::{GoalLog, GoalReport, Random};

#[derive(Debug)]
pub(super) struct Agenda {
    order: Vec<Root>,
    /// By root, its position in `order`.
    ranks: Vec<u32>,
    /// Tasks come first, and goals never overtake them.
    tasks: usize,
    /// By root, the items learnt to go before it.
    learnt: Vec<Vec<Root>>,
    /// The item that the last reordering moved, and the one that it overtook.
    trial: Option<(Root, Root)>,
    reached: GoalLog,
}

impl Agenda {
    /// The earliest deadline goes first, and otherwise the order is that of the text. A task that
    /// can be refined to nothing is there for others to call on, so it goes after them.
    pub fn new(chronicle: &Chronicle, random: Option<&mut Random>) -> Self {
        let mut tasks: Vec<&Task> = chronicle.tasks().iter().collect();
        let mut goals: Vec<_> = chronicle.open_conditions().map(|id| &chronicle[id]).collect();
        if let Some(random) = random {
            random.shuffle(&mut tasks);
            random.shuffle(&mut goals);
        }
        let is_empty = |schema: &Schema| schema.statements.is_empty() && schema.calls.is_empty();
        tasks.sort_by_cached_key(|task| {
            let optional =
                chronicle.domain.alternatives(task.action).any(|(_, schema)| is_empty(schema));
            (chronicle.times.latest(task.end), optional, chronicle.times.earliest(task.start))
        });
        goals.sort_by_key(|goal| chronicle.times.latest(goal.start));
        let roots = tasks.len() + chronicle.assertions().len();
        let mut agenda = Self {
            order: tasks
                .iter()
                .map(|task| task.root)
                .chain(goals.iter().map(|goal| goal.root))
                .collect(),
            // What is there for a goal on a level counts with the last item.
            ranks: vec![(tasks.len() + goals.len()).saturating_sub(1) as u32; roots + 1],
            tasks: tasks.len(),
            learnt: vec![Vec::new(); roots],
            trial: None,
            reached: GoalLog::default(),
        };
        agenda.rank();
        agenda
    }

    /// Keeps the flaws of the first item that has any.
    pub fn keep_current(&self, chronicle: &Chronicle, flaws: &mut Vec<Flaw>) {
        let current = self.finished(chronicle);
        // A condition that waits for another item's task draws that task forward.
        let waiting = chronicle
            .open_conditions()
            .filter(|&id| self.ranks[chronicle[id].root as usize] == current);
        let awaited: Vec<_> =
            waiting.filter_map(|id| chronicle.blocking_task(id)).map(Flaw::UnrefinedTask).collect();
        flaws.retain(|flaw| self.rank_of(chronicle, *flaw) <= current || awaited.contains(flaw));
    }

    /// The number of items before the first that has a flaw.
    pub fn finished(&self, chronicle: &Chronicle) -> u32 {
        let flaws = (chronicle.unrefined_tasks().map(Flaw::UnrefinedTask))
            .chain(chronicle.open_conditions().map(Flaw::OpenCondition))
            .chain(chronicle.threats().map(|pair| chronicle.threat(pair)));
        flaws.map(|flaw| self.rank_of(chronicle, flaw)).min().unwrap_or(self.order.len() as u32)
    }

    pub fn note_finished(&mut self, finished: u32) {
        self.reached.note(self.order[..finished as usize].iter().map(|&root| root as usize));
    }

    /// `None` for a compiled problem, whose items are not the user's.
    pub fn report(&self, chronicle: &Chronicle) -> Option<GoalReport> {
        let model = Some(&chronicle.domain.model).filter(|it| it.derivation.source.is_none())?;
        let roots: FixedBitSet = self.order.iter().map(|&root| root as usize).collect();
        self.reached.report(roots.ones().map(|root| match root.checked_sub(self.tasks) {
            Some(goal) => (root, model.wording(None).assertion(&model.problem.assertions[goal])),
            None => (root, model.wording(None).task(&model.problem.tasks[root])),
        }))
    }

    pub fn unfinished(&self, chronicle: &Chronicle) -> u32 {
        self.order.len() as u32 - self.finished(chronicle)
    }

    /// Changes the order after an attempt that finished `finished` items at best.
    pub fn reorder(&mut self, finished: u32, random: &mut Random) {
        let Some(last) = self.order.len().checked_sub(1) else { return };
        let stalled = (finished as usize).min(last);
        if let Some((moved, overtaken)) = self.trial.take()
            && (self.ranks[moved as usize] as usize) < stalled
        {
            self.learnt[overtaken as usize].push(moved);
        }
        let (item, group) = (
            self.order[stalled],
            if stalled < self.tasks { 0..self.tasks } else { self.tasks..last + 1 },
        );
        let before = self.predecessors(item);
        if let Some(rival) =
            (group.start..stalled).rfind(|&rank| !before.contains(&self.order[rank]))
        {
            self.trial = Some((item, self.order[rival]));
            self.order[rival..=stalled].rotate_left(1);
        } else {
            // No earlier place is left to try, so what was learnt has misled.
            self.learnt.iter_mut().for_each(Vec::clear);
            let (tasks, goals) = self.order.split_at_mut(self.tasks);
            random.shuffle(tasks);
            random.shuffle(goals);
        }
        self.rank();
    }

    fn predecessors(&self, item: Root) -> FxHashSet<Root> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![item]);
        while let Some(later) = pending.pop() {
            pending.extend(
                self.learnt[later as usize].iter().filter(|&&earlier| found.insert(earlier)),
            );
        }
        found
    }

    fn rank(&mut self) {
        (0..).zip(&self.order).for_each(|(rank, &root)| self.ranks[root as usize] = rank);
    }

    fn rank_of(&self, chronicle: &Chronicle, flaw: Flaw) -> u32 {
        let rank = |root: Root| self.ranks[root as usize];
        match flaw {
            Flaw::OpenCondition(id) => rank(chronicle[id].root),
            Flaw::UnrefinedTask(task) => rank(chronicle[task].root),
            Flaw::Threat(a, b) | Flaw::ThreatenedLink { consumer: a, change: b } => {
                rank(chronicle[a].root).max(rank(chronicle[b].root))
            }
            Flaw::Level(_) => self.order.len().saturating_sub(1) as u32,
            Flaw::Unbound(_) | Flaw::Unobserved(_) => 0,
        }
    }
}
