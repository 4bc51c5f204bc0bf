//! Why an action is in a plan, and why it does not start earlier.

use std::collections::VecDeque;

use super::Remark;
use crate::model::events::Number;
use crate::model::flexible::{Constraint, FlexiblePlan, ORIGIN, Reason};
use crate::model::plan::{AssertionRef, CausalLink, Instance, LevelRef, Owner, Profile, TaskRef};
use crate::model::sorting::Sort;
use crate::model::{Assertion, LevelKind, Model, PointId, Unseen};
use crate::planner::controllability::wording::{event_text, purpose_text};

/// The shortest chain from an action to a goal or task of the problem, a sentence for each step.
/// It is cut to `most` sentences, and empty if the plan has no such action.
pub fn why_here(flexible: &FlexiblePlan, action: u32, most: usize) -> Vec<Remark> {
    let model = flexible.model();
    let narrator = Narrator { model, flexible };
    if action as usize >= flexible.plan().actions.len() {
        return Vec::new();
    }
    let Some(chain) = purpose_chain(flexible, action) else {
        let text =
            format!("No goal or task depends on the effects of {}.", narrator.name(Some(action)));
        return vec![narrator.about_action(text, action)];
    };
    chain
        .into_iter()
        .filter_map(|(from, purpose)| narrator.purpose(from, purpose))
        .take(most)
        .collect()
}

/// What holds an action back, then what holds that back, and so on to the start of the plan.
/// It speaks of this plan's choices: another plan may do better.
pub fn why_not_earlier(flexible: &FlexiblePlan, action: u32, most: usize) -> Vec<Remark> {
    let model = flexible.model();
    let narrator = Narrator { model, flexible };
    if action as usize >= flexible.plan().actions.len() {
        return Vec::new();
    }
    let start = flexible.node(Some(action), PointId::START);
    let (name, earliest) = (narrator.name(Some(action)), flexible.window(start).earliest);
    let time = model.time_text(earliest);
    let text =
        match earliest {
            _ if earliest < flexible.scheduled(start) => {
                format!("{name} could start as early as {time}.")
            }
            0 => {
                return vec![narrator.about_action(
                    format!("{name} starts at 0, and nothing starts earlier."),
                    action,
                )];
            }
            _ => format!("In this plan, {name} cannot start before {time}."),
        };
    let causes = std::iter::successors(flexible.cause_of_earliest(start), |it| {
        flexible.cause_of_earliest(it.earlier)
    });
    let remarks =
        causes.take(flexible.points().len()).filter_map(|constraint| narrator.wait(constraint));
    std::iter::once(narrator.about_action(text, action)).chain(remarks).take(most).collect()
}

/// How an action serves another, or the problem.
#[derive(Clone, Copy)]
enum Purpose {
    Refines(TaskRef),
    Supports(CausalLink),
    /// Changes a level in the way that this statement needs.
    Supplies(LevelRef),
    Calls(u32),
}

/// Each change of a level by an action, with the next statement of another that needs such a change.
fn supplied(flexible: &FlexiblePlan) -> Vec<(u32, LevelRef)> {
    let (model, mut found) = (flexible.model(), Vec::new());
    for profile in Profile::all(model, flexible.plan()) {
        let range = &model.levels[profile.level.index()].range;
        let has_bound = |is_lower| range.bounds.iter().any(|it| it.0.is_lower_bound() == is_lower);
        // With its time, whether it wants more, and who wants that.
        let mut wants = Vec::new();
        for it in &profile.statements {
            let LevelKind::Test(test) = it.statement.kind else { continue };
            let sides = [test, test.flipped()].into_iter().zip([true, false]);
            wants.extend(
                sides
                    .filter(|it| it.0.is_lower_bound())
                    .map(|(_, more)| (it.times[0], more, it.id)),
            );
        }
        for step in &profile.steps {
            let wants_more = step.shift.map(|it| it < Number::ZERO).filter(|&it| has_bound(it));
            wants.extend(
                wants_more.map(|more| (step.time, more, profile.statements[step.statement].id)),
            );
        }
        wants.order();
        let mut before = None;
        for step in &profile.steps {
            let (it, rises) = (profile.statements[step.statement], step.value > before);
            before = step.value;
            let later = &wants[wants.partition_point(|want| want.0 < step.time)..];
            let need = later.iter().find(|want| want.1 == rises && want.2.owner != it.id.owner);
            // Giving back what was borrowed is no purpose.
            let is_meant = match it.statement.kind {
                LevelKind::Use => false,
                kind => kind != LevelKind::Lend || step.side == 0,
            };
            found.extend(it.id.owner.filter(|_| is_meant).zip(need.map(|want| want.2)));
        }
    }
    found
}

/// Breadth-first. An action that refines a task is there for that task, whatever else it does.
fn purpose_chain(flexible: &FlexiblePlan, first: u32) -> Option<Vec<(u32, Purpose)>> {
    let actions = &flexible.plan().actions;
    let mut purposes: Vec<Vec<(Owner, Purpose)>> = vec![Vec::new(); actions.len()];
    for (index, action) in (0..).zip(actions) {
        let Some(task) = action.refines else { continue };
        purposes[index as usize].insert(0, (task.owner, Purpose::Refines(task)));
        task.owner.into_iter().for_each(|parent| {
            purposes[parent as usize].push((Some(index), Purpose::Calls(index)))
        });
    }
    let serves_problem = |action: u32| {
        let parents = std::iter::successors(actions[action as usize].refines, |task| {
            actions[task.owner? as usize].refines
        });
        parents.last().is_some_and(|task| task.owner.is_none())
    };
    for &link in flexible.links() {
        link.supporter.owner.into_iter().for_each(|from| {
            purposes[from as usize].push((link.consumer.owner, Purpose::Supports(link)))
        });
    }
    for (from, need) in supplied(flexible) {
        purposes[from as usize].push((need.owner, Purpose::Supplies(need)));
    }
    // The problem comes after the actions.
    let place = |owner: Owner| owner.map_or(actions.len(), |action| action as usize);
    let mut reached_by: Vec<Option<(u32, Purpose)>> = vec![None; actions.len() + 1];
    let mut queue = VecDeque::from([first]);
    while let Some(from) = queue.pop_front().filter(|_| reached_by[place(None)].is_none()) {
        let count = if serves_problem(from) { 1 } else { usize::MAX };
        for &(to, purpose) in purposes[from as usize].iter().take(count) {
            if to != Some(first) && reached_by[place(to)].is_none() {
                reached_by[place(to)] = Some((from, purpose));
                queue.extend(to);
            }
        }
    }
    let steps = std::iter::successors(Some(reached_by[place(None)]?), |&(from, _)| {
        reached_by[from as usize]
    });
    let mut chain: Vec<_> = steps.collect();
    chain.reverse();
    Some(chain)
}

struct Narrator<'a> {
    model: &'a Model,
    flexible: &'a FlexiblePlan,
}

impl<'a> Narrator<'a> {
    fn instance(&self, owner: Owner) -> Instance<'a> {
        self.flexible.plan().instance(self.model, owner)
    }

    fn name(&self, owner: Owner) -> String {
        owner.map_or("the problem".to_owned(), |_| format!("`{}`", self.instance(owner).name()))
    }

    fn assertion(&self, at: AssertionRef) -> &'a Assertion {
        &self.instance(at.owner).body.assertions[at.assertion as usize]
    }

    fn condition(&self, at: AssertionRef) -> String {
        format!("`{}`", self.instance(at.owner).wording().condition(self.assertion(at)))
    }

    fn end_of(&self, at: AssertionRef) -> String {
        let [_, end] = self.model.written_times(self.assertion(at));
        self.model.time_text(
            self.flexible.window(self.flexible.node(at.owner, end.point)).earliest + end.offset,
        )
    }

    fn about_action(&self, text: String, action: u32) -> Remark {
        let span =
            self.model.action_of(self.flexible.plan().actions[action as usize].template).span;
        Remark { text, span, action: Some(action) }
    }

    fn purpose(&self, from: u32, purpose: Purpose) -> Option<Remark> {
        let name = self.name(Some(from));
        let task_span =
            |task: TaskRef| self.instance(task.owner).body.tasks[task.task as usize].span;
        let (text, span, to) = match purpose {
            Purpose::Refines(task) => (
                format!("{name} carries out a task of {}.", self.name(task.owner)),
                task_span(task),
                task.owner,
            ),
            Purpose::Supplies(LevelRef { owner, statement }) => {
                let instance = self.instance(owner);
                let (wording, need) =
                    (instance.wording(), &instance.body.levels[statement as usize]);
                let (level, text) = (wording.level(need), wording.on_level(need));
                let has_it = |it: &&Unseen| {
                    it.watched.as_ref().is_some_and(|it| it.levels.contains(&(statement as usize)))
                };
                let aim = match owner {
                    _ if let Some(note) = instance.body.unseen.iter().find(has_it) => {
                        format!(
                            "`{text}`, {}",
                            purpose_text(self.flexible, self.flexible.node(owner, note.point))
                        )
                    }
                    None => format!("the goal `{text}`"),
                    _ => format!("`{text}` in {}", self.name(owner)),
                };
                (format!("{name} changes `{level}` for {aim}."), need.span, owner)
            }
            Purpose::Calls(child) => {
                let task = self.flexible.plan().actions[child as usize].refines?;
                (format!("{name} calls {}.", self.name(Some(child))), task_span(task), Some(child))
            }
            Purpose::Supports(CausalLink { consumer, .. })
                if let Some(point) =
                    self.instance(consumer.owner).body.watched_by(consumer.assertion) =>
            {
                let purpose =
                    purpose_text(self.flexible, self.flexible.node(consumer.owner, point));
                (
                    format!("{name} gives {}, {purpose}.", self.condition(consumer)),
                    self.assertion(consumer).span,
                    consumer.owner,
                )
            }
            Purpose::Supports(CausalLink { consumer, .. }) => {
                let role = consumer.owner.map_or("is a goal".to_owned(), |_| {
                    format!("{} needs", self.name(consumer.owner))
                });
                (
                    format!("{name} gives {}, which {role}.", self.condition(consumer)),
                    self.assertion(consumer).span,
                    consumer.owner,
                )
            }
        };
        Some(Remark { text, span, action: to })
    }

    /// `None` for the constraints that only tie one action's points together.
    fn wait(&self, constraint: &Constraint) -> Option<Remark> {
        let gap = self.model.time_text(constraint.gap);
        let (text, to) = match constraint.reason {
            Reason::Link(CausalLink { supporter, consumer })
                if supporter.owner != consumer.owner =>
            {
                let (name, time) = (self.name(consumer.owner), self.end_of(supporter));
                let need = self.condition(consumer);
                let source = match supporter.owner {
                    None if time == "0" => "the initial state".to_owned(),
                    None => "a scheduled event".to_owned(),
                    owner => self.name(owner),
                };
                (format!("{name} needs {need}, which {source} gives at {time}."), supporter.owner)
            }
            Reason::Order { first, second }
                if let Some(point) =
                    self.instance(first.owner).body.watched_by(first.assertion) =>
            {
                let fluent = self.instance(second.owner).wording().fluent(self.assertion(second));
                let (name, event) = (
                    self.name(second.owner),
                    event_text(self.flexible, self.flexible.node(first.owner, point)),
                );
                (
                    format!("{name} changes `{fluent}`, so it waits until {event} has been seen."),
                    first.owner,
                )
            }
            Reason::Order { first, second } if first.owner != second.owner => {
                let later = self.assertion(second);
                let fluent = self.instance(second.owner).wording().fluent(later);
                let verb = if later.kind.effect().is_some() { "changes" } else { "uses" };
                let (name, user, time) =
                    (self.name(second.owner), self.name(first.owner), self.end_of(first));
                (
                    format!(
                        "{name} {verb} `{fluent}`, so it waits until {user} is done with that, at {time}."
                    ),
                    first.owner,
                )
            }
            Reason::Level { first, second } if first.owner != second.owner => {
                let (name, user) = (self.name(second.owner), self.name(first.owner));
                let instance = self.instance(first.owner);
                let statement = &instance.body.levels[first.statement as usize];
                let (level, time) = (
                    instance.wording().level(statement),
                    self.model.time_text(self.flexible.window(constraint.earlier).earliest),
                );
                let deed = match statement.kind {
                    LevelKind::Use
                        if self.flexible.points()[constraint.earlier].point != PointId::START =>
                    {
                        "gives some back"
                    }
                    LevelKind::Test(_) | LevelKind::Quiet => "has read it",
                    _ => "has changed it",
                };
                (
                    format!("{name} needs `{level}`, so it waits until {user} {deed}, at {time}."),
                    first.owner,
                )
            }
            Reason::Duration(owner) if constraint.gap > 0 => {
                (format!("{} takes {gap}.", self.name(Some(owner?))), owner)
            }
            Reason::Duration(owner) => {
                let length = self.model.time_text(-constraint.gap);
                (
                    format!(
                        "{} lasts at most {length}, so it cannot start sooner and still end that late.",
                        self.name(Some(owner?))
                    ),
                    owner,
                )
            }
            Reason::Contingent(index) => {
                let owner = self.flexible.contingents()[index].owner;
                let (bound, length) = if constraint.gap > 0 {
                    ("least", constraint.gap)
                } else {
                    ("most", -constraint.gap)
                };
                (
                    format!(
                        "The uncertain delay in {} is at {bound} {}.",
                        self.name(owner),
                        self.model.time_text(length)
                    ),
                    owner,
                )
            }
            Reason::Stated(owner) => {
                let time = self.model.time_text(self.flexible.window(constraint.later).earliest);
                (
                    format!(
                        "An order or time stated in {} holds this back until {time}.",
                        self.name(owner)
                    ),
                    owner,
                )
            }
            Reason::Refinement { task, action } if constraint.earlier == ORIGIN => (
                format!(
                    "{} fixes when {} happens.",
                    self.name(task.owner),
                    self.name(Some(action))
                ),
                task.owner,
            ),
            Reason::ActionLength(action) => {
                (format!("{} takes at least {gap}.", self.name(Some(action))), Some(action))
            }
            _ => return None,
        };
        let text = text
            .strip_prefix("the problem")
            .map_or(text.clone(), |rest| format!("The problem{rest}"));
        Some(Remark { text, span: constraint.span, action: to })
    }
}
