//! Joins the events of several lanes into one result.

use super::{Ending, Event, Solution};
use crate::planner::{GoalReport, Stats};

/// A search as its host sees it.
#[derive(Clone, Debug, PartialEq)]
pub struct Race {
    counters: Vec<Stats>,
    at_limit: Vec<bool>,
    best: Option<Solution>,
    /// The plans found so far, each shorter than the one before.
    plans: usize,
    goals: Option<GoalReport>,
    ending: Option<Ending>,
}

/// What an event asks of the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reaction {
    None,
    /// Give [`Race::best`] to the other lanes.
    Spread,
    /// Stop all lanes.
    Finish,
}

impl Race {
    /// A race of `lanes` lanes, which has to beat `best`.
    pub fn new(lanes: usize, best: Option<Solution>) -> Self {
        Self {
            counters: vec![Stats::default(); lanes],
            at_limit: vec![false; lanes],
            plans: usize::from(best.is_some()),
            best,
            goals: None,
            ending: None,
        }
    }

    /// A plan that took no search.
    pub fn given(solution: Solution) -> Self {
        Self { ending: Some(Ending::Solved), ..Self::new(0, Some(solution)) }
    }

    pub fn hear(&mut self, lane: usize, event: Event) -> Reaction {
        if !self.is_running() || lane >= self.counters.len() {
            return Reaction::None;
        }
        match event {
            Event::Progress(counters) => self.counters[lane] = counters,
            Event::Goals(own) => {
                self.goals = self.goals.take().into_iter().chain([own]).reduce(GoalReport::merged)
            }
            Event::Found(found) => {
                if self.best.as_ref().is_none_or(|best| found.makespan < best.makespan) {
                    self.best = Some(*found);
                    self.plans += 1;
                    return Reaction::Spread;
                }
            }
            Event::Ended(ending) => {
                // One lane's limit says nothing about the others.
                self.at_limit[lane] = true;
                if !matches!(ending, Ending::Limit(_)) || !self.at_limit.contains(&false) {
                    self.end(ending);
                    return Reaction::Finish;
                }
            }
        }
        Reaction::None
    }

    /// Ends the race for a reason of the host's, unless it is over already.
    pub fn end(&mut self, ending: Ending) {
        self.ending.get_or_insert(ending);
    }

    pub fn is_running(&self) -> bool {
        self.ending.is_none()
    }

    pub fn is_unreadable(&self) -> bool {
        matches!(self.ending, Some(Ending::Unreadable { .. }))
    }

    pub fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
    }

    pub fn best(&self) -> Option<&Solution> {
        self.best.as_ref()
    }

    /// How far the search has got with each goal, while it has neither a plan nor a proof.
    pub fn goals(&self) -> Option<&GoalReport> {
        let is_open = matches!(self.ending, None | Some(Ending::Limit(_) | Ending::Stopped));
        self.goals.as_ref().filter(|_| is_open && self.best.is_none())
    }

    pub fn lanes(&self) -> &[Stats] {
        &self.counters
    }

    pub fn total(&self) -> Stats {
        self.counters.iter().fold(Stats::default(), |sum, lane| Stats {
            generated: sum.generated + lane.generated,
            expanded: sum.expanded + lane.expanded,
            memory_bytes: sum.memory_bytes + lane.memory_bytes,
        })
    }

    /// The state in a sentence. After a search it begins "Solved", "No plan" or "Stopped".
    pub fn sentence(&self) -> String {
        match &self.best {
            Some(best) => self.sentence_with_plan(best),
            None => self.sentence_without_plan(),
        }
    }

    fn sentence_with_plan(&self, best: &Solution) -> String {
        let guarantee = best.guarantee.as_ref().map_or(String::new(), |text| format!(", {text}"));
        let plan = format!("{}, valid{guarantee}", best.summary);
        match &self.ending {
            None => format!("Improving: plan {} has {}…", self.plans, best.summary),
            Some(Ending::Solved) if best.origin.is_none() => {
                format!("Solved by the plan file: {plan}")
            }
            Some(Ending::Optimal { caveat }) => {
                with_caveat(format!("Solved: {plan}, proven shortest"), caveat)
            }
            Some(Ending::Limit(limit)) => {
                format!("Solved: {plan}. A shorter plan may exist: {limit}")
            }
            Some(Ending::Stopped | Ending::Crashed(_)) => {
                format!("Stopped, keeping the best plan: {plan}")
            }
            Some(_) => format!("Solved: {plan}"),
        }
    }

    fn sentence_without_plan(&self) -> String {
        match &self.ending {
            None => "Searching…".to_owned(),
            Some(Ending::Unsolvable { caveat }) => {
                with_caveat("No plan exists: every possibility was ruled out".to_owned(), caveat)
            }
            Some(Ending::Limit(limit)) => format!("Stopped: {limit}. A plan may still exist"),
            Some(Ending::Unreadable { errors: 1, first }) => {
                format!("Cannot search, because of an error: {}", first.message)
            }
            Some(Ending::Unreadable { errors, first }) => {
                format!("Cannot search, because of {errors} errors. The first: {}", first.message)
            }
            Some(Ending::Crashed(_)) => "Stopped: the planner failed and was restarted".to_owned(),
            Some(_) => "Stopped before a plan was found".to_owned(),
        }
    }
}

fn with_caveat(sentence: String, caveat: &Option<String>) -> String {
    match caveat {
        Some(caveat) => format!("{sentence}. {caveat}"),
        None => sentence,
    }
}
