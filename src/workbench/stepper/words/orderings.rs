//! The textbook's words: steps, threats to causal links, and cycles of orderings.

use super::timing::{Constraint, Ground, Moment};
use super::{Names, Remark, sentence};
use crate::model::plan::{Owner, TaskRef};
use crate::model::{PointId, Time};
use crate::planner::chronicle::{AssertionId, Decision, Protection};

const START: &str = "Start";
const FINISH: &str = "Finish";

impl Names<'_> {
    /// The step that a statement belongs to.
    fn step(&self, id: AssertionId) -> String {
        self.step_at((self.chronicle[id].source.owner, self.statement(id).start))
    }

    fn step_at(&self, (owner, time): Moment) -> String {
        let mut tasks = self.body(owner).tasks.iter();
        let task = tasks.position(|it| [it.start.point, it.end.point].contains(&time.point));
        match task.filter(|_| time.point > PointId::END) {
            Some(task) => self.task_at(TaskRef { owner, task: task as u32 }),
            None if self.is_hidden_owner(owner) => FINISH.to_owned(),
            None if owner.is_some() => self.action(owner),
            None if time.point == PointId::END => FINISH.to_owned(),
            None => START.to_owned(),
        }
    }

    /// How many of the actions that were added before this one read the same.
    pub(super) fn twins_before(&self, action: u32) -> usize {
        let call = |action: u32| {
            let declared = self.model.action_of(self.template(Some(action))?);
            let vars = self.vars(Some(action)).into_iter().take(declared.params.len());
            Some((
                &declared.name,
                vars.map(|it| self.chronicle.bindings.class(it)).collect::<Vec<_>>(),
            ))
        };
        let own = call(action);
        (0..action).filter(|&other| call(other) == own).count()
    }

    fn giver(&self, consumer: AssertionId) -> String {
        self.chronicle[consumer].supporter().map(|it| self.step(it)).unwrap_or_default()
    }

    pub fn threat_to_link(&self, consumer: AssertionId, change: AssertionId) -> String {
        let (fact, from) = (self.need(self.chronicle[consumer].source), self.giver(consumer));
        let (step, to) = (self.step(change), self.step(consumer));
        format!("the threat that {step} undoes {fact} between {from} and {to}")
    }

    /// Two statements of one step that may be about one fact.
    pub fn clash(&self, pair: [AssertionId; 2]) -> String {
        let owner = self.chronicle[pair[0]].source.owner;
        let [a, b] = pair.map(|id| self.word(owner, |it| it.assertion(self.statement(id))));
        format!("the clash between `{a}` and `{b}` in {}", self.action(owner))
    }

    pub fn protection(&self, consumer: AssertionId, change: AssertionId, by: Protection) -> String {
        let step = self.step(change);
        match by {
            Protection::Promotion => {
                format!("promotion, which puts {step} after {}", self.step(consumer))
            }
            Protection::Demotion => {
                format!("demotion, which puts {step} before {}", self.giver(consumer))
            }
            Protection::Separation(position) => {
                format!("separation, which keeps {}", self.difference([change, consumer], position))
            }
        }
    }

    /// Why each kind of resolver that a threat lacks is not possible. One that would close a cycle
    /// comes with its decision.
    pub fn missing_protections(
        &self,
        consumer: AssertionId,
        change: AssertionId,
        resolvers: &[Decision],
    ) -> Vec<(String, Option<Decision>)> {
        let (step, mut missing) = (self.step(change), Vec::new());
        for (by, name, other, side) in [
            (Protection::Promotion, "Promotion", self.step(consumer), "before"),
            (Protection::Demotion, "Demotion", self.giver(consumer), "after"),
        ] {
            let decision = Decision::Protect { consumer, change, by };
            let (why, attempt) = match other.as_str() {
                _ if resolvers.contains(&decision) => continue,
                START => ("nothing comes before Start".to_owned(), None),
                FINISH => ("nothing comes after Finish".to_owned(), None),
                _ => (format!("{step} already comes {side} {other}"), Some(decision)),
            };
            missing.push((format!("{name} is not possible: {why}"), attempt));
        }
        if self.chronicle.same_variable(&self.chronicle[consumer], &self.chronicle[change]) {
            missing
                .push(("Separation is not possible: it is surely the same fact".to_owned(), None));
        }
        missing
    }

    /// A cycle of time constraints as the orderings between its steps.
    pub fn orderings(&self, cycle: &[Constraint]) -> Vec<Remark> {
        let told: Vec<_> =
            cycle.iter().filter_map(|it| Some((it, self.why_ordered(it)?))).collect();
        let mut remarks = Vec::new();
        for ((own, why), (next, _)) in told.iter().zip(told.iter().cycle().skip(1)) {
            let [first, second, third] =
                [own.earlier, own.later, next.earlier].map(|it| self.step_at(it));
            remarks.push(Remark::at(
                sentence(&format!("{first} comes before {second}, {why}")),
                own.span,
            ));
            let why = match (second.as_str(), third.as_str()) {
                _ if second == third => continue,
                (START, _) | (_, FINISH) => "since every step lies between Start and Finish",
                _ => "by the order of the tasks",
            };
            remarks.push(Remark::new(sentence(&format!("{second} comes before {third}, {why}"))));
        }
        remarks
    }

    /// `None` for a constraint that no decision made.
    fn why_ordered(&self, constraint: &Constraint) -> Option<String> {
        const ZERO: (Owner, Time) = (None, Time::absolute(0));
        Some(match constraint.ground {
            Ground::Link(at) => format!("to which it gives {}", self.need(at)),
            Ground::Promise(at) => format!("which waits for it to give {}", self.need(at)),
            Ground::Promotion(at) => format!("by promotion, to protect {}", self.need(at)),
            Ground::Demotion(at) => format!("by demotion, to protect {}", self.need(at)),
            Ground::Protects(at) => format!("which undoes {}", self.need(at)),
            Ground::Order(at) => format!("to keep them apart on {}", self.fluent(at)),
            Ground::Level(id) => format!("since {} needs that", self.level(id)),
            Ground::Condition(at) if constraint.earlier != ZERO => {
                format!("since only it can lead to {}", self.need(at))
            }
            _ => return None,
        })
    }
}
