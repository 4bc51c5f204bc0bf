//! Which goals a search has reached so far.

use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};

use super::source::Source;
use crate::planner::analysis::Fact;

/// The most goals that a sentence names.
const MOST_NAMED: usize = 4;

/// The goals and tasks of the problem, as they are written, by how far a search has got with each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GoalReport {
    /// The most that have held in one state.
    pub together: Vec<String>,
    /// Those that have held only in other states.
    pub apart: Vec<String>,
    /// Those that have never held.
    pub never: Vec<String>,
}

impl GoalReport {
    /// The report that knows more, of two for one problem.
    #[must_use]
    pub fn merged(self, other: Self) -> Self {
        let (mut best, other) =
            if other.together.len() > self.together.len() { (other, self) } else { (self, other) };
        let unreached: rustc_hash::FxHashSet<_> = other.never.iter().collect();
        best.apart.extend(best.never.extract_if(.., |goal| !unreached.contains(goal)));
        best
    }

    /// A sentence for each list that is not empty, with the goals between backticks.
    pub fn sentences(&self) -> Vec<String> {
        let total = self.together.len() + self.apart.len() + self.never.len();
        let together = format!("Reached together, {} of {total}", self.together.len());
        let lists = [
            (&*together, &self.together),
            ("Reached, but not with those", &self.apart),
            ("Never reached", &self.never),
        ];
        let sentence = |(title, goals): (&str, &Vec<String>)| {
            let named: Vec<_> = goals.iter().take(MOST_NAMED).map(|it| format!("`{it}`")).collect();
            let more = Some(goals.len() - named.len()).filter(|&more| more > 0);
            let more = more.map(|more| format!(" and {more} more")).unwrap_or_default();
            format!("{title}: {}{more}.", named.join(", "))
        };
        lists.into_iter().filter(|it| !it.1.is_empty()).map(sentence).collect()
    }
}

/// Goals by their position in the outline, and then the problem's tasks.
#[derive(Debug, Default)]
pub struct GoalLog {
    together: FixedBitSet,
    ever: FixedBitSet,
    total: usize,
}

impl GoalLog {
    /// Notes a state, with whether each task is done, and gives the number that it leaves unmet.
    pub fn note(
        &mut self,
        source: &dyn Source,
        values: &[Fact],
        tasks: impl Iterator<Item = bool>,
    ) -> usize {
        let outline = source.outline();
        let goals = outline.goals.iter().map(|&goal| outline.vocabulary.holds(values, goal));
        let mut met = FixedBitSet::with_capacity(self.total);
        for (goal, is_met) in goals.chain(tasks).enumerate() {
            met.grow(goal + 1);
            met.set(goal, is_met);
        }
        self.total = met.len();
        self.ever.union_with(&met);
        let count = met.count_ones(..);
        if count > self.together.count_ones(..) {
            self.together = met;
        }
        self.total - count
    }

    pub fn report(&self, source: &dyn Source) -> Option<GoalReport> {
        let (outline, mut report) = (source.outline(), GoalReport::default());
        for goal in 0..self.total {
            let list = match goal {
                _ if self.together.contains(goal) => &mut report.together,
                _ if self.ever.contains(goal) => &mut report.apart,
                _ => &mut report.never,
            };
            list.push(match goal.checked_sub(outline.goals.len()) {
                Some(task) => outline.model.wording(None).task(&outline.model.problem.tasks[task]),
                None => source.goal_text(goal),
            });
        }
        (self.total > 0).then_some(report)
    }
}
