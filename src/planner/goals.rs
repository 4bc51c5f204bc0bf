//! Which goals a search has reached so far.

use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};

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
        let reached: rustc_hash::FxHashSet<_> = other.together.iter().chain(&other.apart).collect();
        best.apart.extend(best.never.extract_if(.., |goal| reached.contains(goal)));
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

/// Goals and tasks by number.
#[derive(Debug, Default)]
pub(super) struct GoalLog {
    together: FixedBitSet,
    ever: FixedBitSet,
}

impl GoalLog {
    /// Notes the goals that one node has reached.
    pub fn note(&mut self, reached: impl Iterator<Item = usize>) {
        let reached: FixedBitSet = reached.collect();
        self.ever.union_with(&reached);
        if reached.count_ones(..) > self.together.count_ones(..) {
            self.together = reached;
        }
    }

    /// `None` without goals.
    pub fn report(&self, goals: impl Iterator<Item = (usize, String)>) -> Option<GoalReport> {
        let mut report = None;
        for (goal, text) in goals {
            let GoalReport { together, apart, never } = report.get_or_insert_default();
            match goal {
                _ if self.together.contains(goal) => together.push(text),
                _ if self.ever.contains(goal) => apart.push(text),
                _ => never.push(text),
            }
        }
        report
    }
}
