//! What a lesson can ask of the planner's state. None of it depends on how ties are broken.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Check, Comments};
use crate::model::plan::{Latitude, Owner, Plan, Sketch};
use crate::model::source::SourceFile;
use crate::model::{Model, Notation, Objective, PointId};
use crate::planner::Controllability;
use crate::planner::controllability;
use crate::workbench::stepper::{Profile, Standing};
use crate::workbench::views::{Activity, StepOrder};

/// In a pattern for an action, `*` stands for any text: `go(pip, *)`. `problem` is the problem.
/// A pattern may also be written `(go pip *)`, or be just the name of an action or of a method.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Expectation {
    /// A valid plan is on show.
    Plan,
    /// The search has proven that there is none.
    NoPlan,
    /// The step on show is past the first forced moves.
    Stepped,
    DeadEnd,
    /// The learner made every choice on the way to the node on show.
    ByHand,
    /// The partial or finished plan has such an action.
    Action(String),
    /// A causal link goes from the first action to the second.
    Link(String, String),
    /// The first action ends by the time that the second starts. Where steps have only a partial
    /// order, that order says so.
    Before(String, String),
    /// The plan is at least this controllable.
    Meets(Controllability),
    /// The problem contains this, blanks aside.
    Text(String),
    /// Two configurations have been run side by side.
    Compared,
    /// The plan on show comes from a repair.
    Repaired,
    /// The learner has typed this number.
    Answer(Measure),
    AtMost(Measure, f64),
    Not(Box<Expectation>),
    /// The partial plan has a threat.
    Threat,
}

impl Expectation {
    pub(super) fn is_of_text(&self) -> bool {
        match self {
            Self::Not(other) => other.is_of_text(),
            other => matches!(other, Self::Text(_)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Measure {
    Makespan,
    /// How many the plan has, methods aside.
    Actions,
    /// One that the lesson's author has worked out.
    Number(f64),
    EarliestStart(String),
    LatestStart(String),
}

/// What the learner has on show.
pub struct Evidence<'a> {
    /// The one that the sketch is of.
    pub model: Arc<Model>,
    pub files: &'a [SourceFile],
    pub sketch: Option<Sketch>,
    /// That of the sketch, if the textbook's rules made it.
    pub order: Option<&'a StepOrder>,
    pub plan: Option<&'a (Arc<Model>, Plan)>,
    pub standing: Option<Standing>,
    pub is_by_hand: bool,
    pub is_unsolvable: bool,
    pub is_repaired: bool,
    pub profiles: &'a [Profile],
    pub answer: &'a str,
}

impl Evidence<'_> {
    /// The position of the first check that does not pass.
    pub fn first_failure(&self, checks: &[Check]) -> Option<usize> {
        checks.iter().position(|check| !self.shows(&check.expect))
    }

    fn shows(&self, expectation: &Expectation) -> bool {
        match expectation {
            Expectation::Plan => self.plan.is_some(),
            Expectation::NoPlan => self.is_unsolvable,
            Expectation::Stepped => self.standing.is_some_and(|it| it != Standing::Unsettled),
            Expectation::DeadEnd => self.standing == Some(Standing::DeadEnd),
            Expectation::ByHand => self.is_by_hand,
            Expectation::Action(pattern) => self.find(pattern).is_some(),
            Expectation::Link(from, to) => {
                self.sketch.iter().flat_map(|it| &it.links).any(|link| {
                    self.is_named(link.supporter.owner, from)
                        && self.is_named(link.consumer.owner, to)
                })
            }
            Expectation::Before(first, second) if let Some(order) = self.order => {
                let steps = |pattern| {
                    (0..order.steps.len()).filter(move |&step| {
   matches!(order.steps[step], Activity::Action(it) if self.is_named(Some(it), pattern)) })
                };
                steps(first).any(|first| steps(second).any(|second| order.precedes(first, second)))
            }
            Expectation::Before(first, second) => {
                let earliest =
                    |name, point: PointId| Some(self.find(name)?.windows[point.index()].earliest);
                let times = earliest(first, PointId::END).zip(earliest(second, PointId::START));
                times.is_some_and(|(end, start)| end <= start)
            }
            Expectation::Meets(level) => {
                self.plan.is_some_and(|(model, plan)| controllability::meets(model, plan, *level))
            }
            Expectation::Text(part) => {
                let comments = match self.model.notation {
                    Notation::Lisp => Comments::Semicolons,
                    _ => Comments::Slashes,
                };
                let part = packed(&comments.strip(part));
                self.files.iter().any(|it| packed(&comments.strip(&it.text)).contains(&part))
            }
            Expectation::Compared => self.profiles.len() == 2,
            Expectation::Repaired => self.is_repaired,
            Expectation::Answer(measure) => {
                self.measure(measure).is_some_and(|value| self.answer.trim().parse() == Ok(value))
            }
            Expectation::AtMost(measure, most) => {
                self.measure(measure).is_some_and(|value| value <= *most)
            }
            Expectation::Threat => self.sketch.as_ref().is_some_and(|it| !it.threats.is_empty()),
            Expectation::Not(other) => !self.shows(other),
        }
    }

    fn measure(&self, measure: &Measure) -> Option<f64> {
        let start = |pattern| self.find(pattern).map(|it| it.windows[PointId::START.index()]);
        let ticks = match measure {
            Measure::Number(number) => return Some(*number),
            Measure::Actions => {
                return self.plan.and_then(|(model, plan)| plan.value(model, Objective::Actions));
            }
            Measure::Makespan => self.plan.map(|(model, plan)| plan.shown_makespan(model))?,
            Measure::EarliestStart(pattern) => start(pattern)?.earliest,
            Measure::LatestStart(pattern) => start(pattern)?.latest?,
        };
        Some(self.model.time_scale().to_units(ticks))
    }

    /// The earliest of the actions that fit.
    fn find(&self, pattern: &str) -> Option<&Latitude> {
        let actions = self.sketch.as_ref()?.actions.iter().zip(0..);
        let fitting = actions.filter(|&(_, index)| self.is_named(Some(index), pattern));
        fitting
            .map(|(action, _)| &action.latitude)
            .min_by_key(|it| it.windows[PointId::START.index()].earliest)
    }

    fn is_named(&self, owner: Owner, pattern: &str) -> bool {
        let action =
            owner.zip(self.sketch.as_ref()).map(|(at, sketch)| &sketch.actions[at as usize]);
        let Some(action) = action else { return pattern.trim() == "problem" };
        let folded = |text: &str| match self.model.notation {
            Notation::Lisp => packed(text).to_lowercase(),
            _ => packed(text),
        };
        let wording = self.model.wording(Some(action.template)).verbatim();
        let call = wording.with_domains(&action.latitude.domains).action();
        let name = &self.model.action_of(action.template).name;
        let (names, pattern) = ([&call, name].map(String::as_str), folded(&as_call(pattern)));
        let mut names = names.into_iter().chain(self.model.method_name(action.template));
        names.any(|name| fits(&folded(name), &pattern))
    }
}

/// Without blanks.
fn packed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// `(go pip *)` as `go(pip, *)`. Any other pattern stays as it is.
fn as_call(pattern: &str) -> String {
    let list = pattern.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let words: Vec<_> = list.unwrap_or_default().split_whitespace().map(str::to_owned).collect();
    match words.split_first() {
        Some((name, args)) => Notation::Fape.call(name, args),
        None => pattern.to_owned(),
    }
}

pub fn fits(text: &str, pattern: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return text == pattern };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text.strip_prefix(head).and_then(|text| text.strip_suffix(tail));
    inner
        .and_then(|inner| {
            middle.split('*').try_fold(inner, |left, part| Some(left.split_once(part)?.1))
        })
        .is_some()
}
