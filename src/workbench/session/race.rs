//! Joins the events of several lanes into one result.

use super::{Ending, Event, Solution};
use crate::planner::{GoalReport, Stats};
use crate::workbench::standing::Standing;

/// A search as its host sees it.
#[derive(Clone, Debug, PartialEq)]
pub struct Race {
    counters: Vec<Stats>,
    at_limit: Vec<bool>,
    best: Option<Solution>,
    /// The plans found so far, each better than the one before.
    plans: usize,
    goals: Option<GoalReport>,
    ending: Option<Ending>,
    /// The plans and endings of the other lanes, for as long as the first one leads.
    withheld: Option<Vec<(usize, Event)>>,
    /// Known once a lane has started.
    standing: Option<Standing>,
    /// Kept only by a race that began with a plan.
    history: Option<Vec<Sample>>,
    /// Where its plan comes from, if not from a search.
    source: &'static str,
}

/// The best value and the bound, from a time on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub seconds: f64,
    pub value: f64,
    pub bound: Option<f64>,
}

/// Past this many, every second sample is dropped.
const MOST_SAMPLES: usize = 1000;

impl Race {
    /// A race of `lanes` lanes, which has to beat `best`.
    pub fn new(lanes: usize, best: Option<Solution>) -> Self {
        Self {
            counters: vec![Stats::default(); lanes],
            at_limit: vec![false; lanes],
            plans: usize::from(best.is_some()),
            withheld: best.is_none().then(Vec::new),
            standing: None,
            history: best.is_some().then(Vec::new),
            best,
            goals: None,
            ending: None,
            source: "the plan file",
        }
    }

    /// A plan that took no search.
    pub fn given(solution: Solution) -> Self {
        Self { ending: Some(Ending::Solved), ..Self::new(0, Some(solution)) }
    }

    pub fn by_hand(solution: Solution) -> Self {
        Self { source: "your plan", ..Self::given(solution) }
    }

    /// A plan that has been kept in a link or in the storage, and validated again.
    pub fn kept(solution: Solution, source: &'static str) -> Self {
        Self { source, ..Self::given(solution) }
    }

    /// If [`plans`](Self::plans) grows by it, the host gives the best to all lanes. If the race has
    /// ended, it then stops them.
    pub fn hear(&mut self, lane: usize, event: Event) {
        if !self.is_running() || lane >= self.counters.len() {
            return;
        }
        match event {
            Event::Progress(counters) => self.counters[lane] = counters,
            Event::Goals(own) => {
                self.goals = self.goals.take().into_iter().chain([own]).reduce(GoalReport::merged)
            }
            Event::Standing(told) => match (&mut self.standing, told.bound) {
                (Some(known), bound) => bound.into_iter().for_each(|bound| _ = known.raise(bound)),
                (unknown, _) => *unknown = Some(told),
            },
            Event::Unled => self.release(),
            Event::Found(_)
            | Event::Ended(Ending::Solved | Ending::Limit(_) | Ending::Crashed(_))
                if let Some(withheld) = self.withheld.as_mut().filter(|_| lane > 0) =>
            {
                withheld.push((lane, event));
            }
            Event::Found(found) => {
                let standing = self.standing.as_mut();
                if self.best.is_none()
                    || standing.as_ref().is_some_and(|it| it.prefers(found.value, it.value))
                {
                    standing.into_iter().for_each(|it| it.value = found.value);
                    self.best = Some(*found);
                    self.plans += 1;
                }
            }
            Event::Ended(ending) => {
                // One lane's limit or death says nothing about the others.
                self.at_limit[lane] = true;
                self.counters[lane].memory_bytes = 0;
                if !matches!(ending, Ending::Limit(_) | Ending::Crashed(_))
                    || !self.at_limit.contains(&false)
                {
                    self.end(ending);
                } else {
                    self.release();
                }
            }
        }
    }

    fn release(&mut self) {
        for (lane, event) in self.withheld.take().unwrap_or_default() {
            self.hear(lane, event);
        }
    }

    /// Notes the standing at a time of the host's clock.
    pub fn sample(&mut self, seconds: f64) {
        let Some(Standing { value: Some(value), bound, .. }) = self.standing() else { return };
        let Some(history) = &mut self.history else { return };
        if history.last().is_none_or(|last| (last.value, last.bound) != (value, bound)) {
            if history.len() == MOST_SAMPLES {
                *history = history.iter().copied().step_by(2).collect();
            }
            history.push(Sample { seconds, value, bound });
        }
    }

    pub fn history(&self) -> &[Sample] {
        self.history.as_deref().unwrap_or_default()
    }

    pub fn standing(&self) -> Option<Standing> {
        let standing = self.standing.clone()?;
        let is_optimal = matches!(self.ending, Some(Ending::Optimal { .. }));
        Some(if is_optimal { Standing { bound: standing.value, ..standing } } else { standing })
    }

    /// How many plans it has had.
    pub fn plans(&self) -> usize {
        self.plans
    }

    /// Ends the race for a reason of the host's, unless it is over already.
    pub fn end(&mut self, ending: Ending) {
        // A plan that has been withheld is better than none.
        if self.best.is_none() && matches!(ending, Ending::Stopped | Ending::Limit(_)) {
            self.release();
        }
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
        self.counters.iter().copied().fold(Stats::default(), Stats::plus)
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
        let standing = self.standing();
        let summary = standing.as_ref().map_or(best.summary.clone(), |it| it.beside(&best.summary));
        let plan = format!("{summary}, valid{guarantee}");
        match &self.ending {
            None => format!("Improving: plan {} has {summary}…", self.plans),
            Some(Ending::Solved) if best.origin.is_none() => {
                format!("Solved by {}: {plan}", self.source)
            }
            Some(Ending::Optimal { caveat }) => {
                let optimal = standing.map(|it| it.optimal()).unwrap_or_default();
                with_caveat(format!("Solved: {plan}, proven {optimal}"), caveat)
            }
            Some(Ending::Limit(limit)) => {
                format!("Solved: {plan}. A better plan may exist: {limit}")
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
