//! The search that finishes a plan begun by hand. It leaves the session's own search and plan alone.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::search::{News, Search};
use super::{Ending, Lane};
use crate::model::Model;
use crate::planner::Options;
use crate::workbench::by_hand::Sequel;

const MEMORY_LIMIT: u64 = 1 << 30;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Finish {
    /// Starts to search on from the steps of this plan.
    Begin(String, Options),
    Progress,
    /// Ends the search where it is.
    Conclude,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Finished {
    #[default]
    NotYet,
    /// The text of a whole plan that the validator has accepted.
    Plan(String),
    /// A sentence that says why there is none.
    Nothing(String),
}

#[derive(Default)]
pub(super) struct Finisher {
    search: Option<Box<(Sequel, Search)>>,
    /// The best whole plan so far, or else what has gone wrong.
    result: Finished,
}

impl Finisher {
    pub fn answer(&mut self, model: &Arc<Model>, question: Finish) -> Finished {
        match question {
            Finish::Begin(text, options) => {
                *self = Self::default();
                match Sequel::new(model, &text) {
                    Ok(sequel) => {
                        let options = Options { anytime: false, ..options };
                        let lane = Lane { options, index: 0, count: 1, memory_limit: MEMORY_LIMIT };
                        let search = Search::new(&sequel.model, &lane);
                        self.search = Some(Box::new((sequel, search)));
                    }
                    Err(reason) => self.result = Finished::Nothing(reason),
                }
            }
            Finish::Progress if self.is_busy() => {}
            Finish::Progress | Finish::Conclude => self.end(Ending::Stopped),
        }
        if self.is_busy() { Finished::NotYet } else { self.result.clone() }
    }

    pub fn is_busy(&self) -> bool {
        self.search.is_some()
    }

    pub fn work(&mut self, has_time: impl FnMut() -> bool) {
        let Some((sequel, search)) = self.search.as_deref_mut() else { return };
        let news = search.work(has_time);
        if let (News::Plan | News::Ended(true, _), Some(plan)) = (&news, search.solver.plan()) {
            match sequel.whole_plan(plan) {
                Ok(text) => self.result = Finished::Plan(text),
                Err(_) if matches!(self.result, Finished::Plan(_)) => {}
                Err(fault) => {
                    let sentence = format!(
                        "Stopped: the way on that was found does not fit the steps, since {fault}. Another may exist."
                    );
                    self.result = Finished::Nothing(sentence);
                }
            }
        }
        if let News::Ended(_, ending) = news {
            self.end(ending);
        }
    }

    fn end(&mut self, ending: Ending) {
        self.search = None;
        if self.result == Finished::NotYet {
            self.result = Finished::Nothing(match ending {
                Ending::Unsolvable { caveat } => {
                    let proof = "No plan goes on from here: every possibility was ruled out.";
                    format!("{proof} {}", caveat.unwrap_or_default()).trim_end().to_owned()
                }
                Ending::Limit(limit) => format!("Stopped: {limit}. A way on may still exist."),
                _ => "Stopped before a way on was found. One may still exist.".to_owned(),
            });
        }
    }
}
