//! Compiles formulas and point events to the timed statements that chronicles are made of.
//!
//! ```text
//! Model -> cases -> lower -> Model of timed statements -> search, or `convert` to ANML
//! ```
//!
//! It works under the budgets of `docs/formats.md`. Past one, the searches stand aside.

mod cases;
mod convert;
mod lower;

use std::sync::Arc;

pub use cases::Exclusions;
pub use convert::to_anml;

use crate::model::source::messages::Outcome;
use crate::model::{Model, Ticks};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How far apart dependent events are kept.
    pub separation: Ticks,
    pub exclusions: Exclusions,
}

impl Settings {
    /// With the separation that the problem asks for, if it has point events.
    pub fn of(model: &Model, exclusions: Exclusions) -> Option<Self> {
        let separation = model.scale.ticks(model.events.as_ref()?.separation).max(1);
        Some(Self { separation, exclusions })
    }
}

/// The problem in timed statements alone. One that has no others is its own compilation.
pub fn compile(model: &Arc<Model>) -> Outcome<Arc<Model>> {
    model.compilation().cloned().unwrap_or_else(|| Ok(Arc::clone(model)))
}

/// Compiles afresh. The model must have point events.
pub fn compile_with(model: &Model, settings: Settings) -> Outcome<Model> {
    let problem = model.events.as_deref().expect("only point events are compiled");
    lower::lower(model, cases::compile(problem.clone(), settings.exclusions)?, settings.separation)
}

impl Model {
    fn compilation(&self) -> Option<&Outcome<Arc<Self>>> {
        let settings = Settings::of(self, Exclusions::Merged)?;
        Some(self.compiled.0.get_or_init(|| compile_with(self, settings).map(Arc::new)))
    }

    /// Whether a plan-space search that has tried everything proves that the text has no (shorter) plan.
    pub fn supports_proofs(&self) -> bool {
        match self.compilation() {
            Some(compiled) => compiled.as_ref().is_ok_and(|it| it.supports_proofs()),
            None => self.derivation.loss.is_none(),
        }
    }

    /// Which plans a proof about times covers. In a sequence, actions that set one fact alike may
    /// share a step of a valid plan, but never of one that a search tries.
    pub(crate) fn separation_caveat(&self) -> Option<String> {
        let problem = self.events.as_ref()?;
        Some(match problem.is_sequential() {
            true => "This covers the plans in which no two actions of a step touch a fact that one of them sets.".to_owned(),
            false => self.apart(self.scale.ticks(problem.separation).max(1)),
        })
    }

    fn apart(&self, lag: Ticks) -> String {
        format!(
            "This covers the plans whose events on one fact are at least {} apart.",
            self.time_text(lag)
        )
    }

    /// A sentence to show beside "no plan" or "no shorter plan", or beside the limit that is
    /// reported instead when the model [supports no proofs](Self::supports_proofs).
    pub fn caveat(&self) -> Option<String> {
        match (self.compilation(), &self.derivation.loss, self.derivation.effect_lag) {
            (Some(Ok(compiled)), ..) => compiled.caveat(),
            (Some(Err(obstacle)), ..) => {
                let cause = obstacle.message.strip_prefix("this ").map(|rest| format!("it {rest}"));
                let help =
                    obstacle.help.as_ref().map(|help| format!(": {help}")).unwrap_or_default();
                Some(format!(
                    "Compiled for plan-space search, {}{help}.",
                    cause.as_ref().unwrap_or(&obstacle.message)
                ))
            }
            (None, Some(reason), _) => Some(format!("Not every plan was tried: {reason}.")),
            (None, None, lag) => (lag > 0).then(|| self.apart(lag)),
        }
    }
}
