//! The problem of finishing a plan, posed as an ordinary one, and the whole plan from its answer.

mod order;
mod pins;
mod remainder;

use std::sync::Arc;

use super::events::Events;
use super::timelines::Timelines;
use super::world::{self, World};
use super::{split, waited};
use crate::language::plan_files::read_plan;
use crate::model::events::{Number, Problem};
use crate::model::plan::Plan;
use crate::model::source::messages::Outcome;
use crate::model::{Model, TemplateId};

/// How to go on from some steps.
pub struct Sequel {
    written: Arc<Model>,
    /// The problem to solve.
    pub model: Arc<Model>,
    seam: Seam,
}

enum Seam {
    /// The answer follows these lines. If it has times, they count from this one.
    After(String, Option<Number>),
    /// The answer is the whole plan.
    Whole,
    /// The same, but its templates past those of the text are copies of these.
    Copies(Vec<TemplateId>),
}

impl Sequel {
    /// # Errors
    ///
    /// A sentence that says why these steps cannot be gone on from.
    pub fn new(written: &Arc<Model>, text: &str) -> Result<Self, String> {
        let check = |world: &dyn World| {
            let is_broken =
                world.layout().slip.is_some() || world.fault().is_some_and(|it| !it.is_ahead);
            if is_broken { Err("The steps so far must apply first.".to_owned()) } else { Ok(()) }
        };
        let posed = match &written.events {
            Some(problem) => {
                let world = Events::new(written, problem, text, waited(text), false);
                check(&world)?;
                if problem.hierarchical {
                    order::begin_with(written, problem, &world.steps[1..])
                        .map(|it| (it, Seam::Whole))
                } else {
                    let [before, _] = split(&world, text, None);
                    remainder::pose(written, problem, &world)
                        .map(|it| (it, Seam::After(before, world.now())))
                }
            }
            None => {
                let world = Timelines::new(written, text, waited(text), false);
                check(&world)?;
                let copied = world.plan.actions.iter().map(|it| it.template).collect();
                Ok((pins::include(written, &world.plan, world.now), Seam::Copies(copied)))
            }
        };
        let (model, seam) = posed
            .map_err(|limit| format!("The planner cannot take over here: {}.", limit.message))?;
        Ok(Self { written: Arc::clone(written), model: Arc::new(model), seam })
    }

    /// The text of the whole plan, once the validator has accepted it for the problem as written.
    ///
    /// # Errors
    ///
    /// What the validator has against it.
    pub fn whole_plan(&self, answer: &Plan) -> Result<String, String> {
        let text = match &self.seam {
            Seam::After(before, now) => before.clone() + &self.lines(answer, *now),
            Seam::Whole => answer.to_text(&self.model),
            Seam::Copies(originals) => {
                let mut plan = answer.clone();
                for action in &mut plan.actions {
                    let copy = action.template.index().checked_sub(self.written.templates.len());
                    action.template = copy.map_or(action.template, |it| originals[it]);
                }
                plan.to_text(&self.written)
            }
        };
        read_plan(&self.written, &text).map_err(|error| error.to_string())?;
        Ok(text)
    }

    fn lines(&self, answer: &Plan, now: Option<Number>) -> String {
        let (model, mut text) = (&*self.model, String::new());
        for action in answer.actions(model) {
            let template = answer.actions[action.id() as usize].template;
            let schema = model.events.as_ref().map(|it| it.schema_of(model, Some(template)));
            let length = model.scale.exact(action.end() - action.start());
            let length = schema.and_then(|it| it.duration.as_ref()).map(|_| length);
            let start = now.map(|now| now + model.scale.exact(action.start()));
            text += &(world::line(action.name(), &action.args(), start, length) + "\n");
        }
        text
    }
}

/// The model of a problem that was made from that of `written`, with a clock to suit its times.
fn model_of(written: &Model, mut problem: Problem) -> Outcome<Model> {
    problem.metric.clone_from(&written.metric);
    problem.set_clock(&mut Default::default())?;
    Ok(problem.into_model())
}
