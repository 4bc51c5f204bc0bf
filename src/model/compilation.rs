//! How a model relates to text that was compiled into it: PDDL, HDDL or event-dialect ANML.
//!
//! Search and validation ignore all of this. Whatever speaks to the user honours it.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{ActionId, FluentId, Model, TemplateId, Ticks};

/// The default describes a model that says exactly what its text says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Compilation {
    pub scale: TimeScale,
    pub fidelity: Fidelity,
    pub plan_format: PlanFormat,
    /// How long after its time in the text an effect is complete in the model.
    pub effect_lag: Ticks,
    pub hidden_actions: BTreeSet<ActionId>,
    pub hidden_fluents: BTreeSet<FluentId>,
    /// Made by a repair, under the name of the action whose failed attempts they record.
    pub failed_actions: BTreeSet<ActionId>,
    /// These take no time in the text, and one tick in the model.
    pub instantaneous: BTreeSet<TemplateId>,
    /// The names of HDDL methods.
    pub methods: BTreeMap<TemplateId, String>,
}

/// The length of a tick in the user's unit of time: a power of ten, 1 by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TimeScale {
    decimals: u32,
}

impl TimeScale {
    pub(crate) const MAX_DECIMALS: u32 = 6;

    #[doc(hidden)]
    pub fn with_decimals(decimals: u32) -> Self {
        Self { decimals: decimals.min(Self::MAX_DECIMALS) }
    }

    /// How many ticks make one unit.
    pub fn ticks_per_unit(self) -> Ticks {
        10_i32.pow(self.decimals)
    }

    /// A time in the user's unit. It prints exactly with `{}`: `9`, `2.5`, `0.001`.
    pub fn to_units(self, ticks: Ticks) -> f64 {
        f64::from(ticks) / f64::from(self.ticks_per_unit())
    }

    /// The tick at a time in the user's unit, if there is one.
    pub fn to_ticks(self, units: f64) -> Option<Ticks> {
        let ticks = (units * f64::from(self.ticks_per_unit())).round() as Ticks;
        (self.to_units(ticks) == units).then_some(ticks)
    }
}

/// Which plans of the text the model still has. Every plan of the model is one of the text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Fidelity {
    /// All of them.
    #[default]
    Exact,
    /// All whose events on one fact are at least a tick apart.
    Separated,
    /// Perhaps not all, for the given reason, so an exhausted search proves nothing.
    Partial(String),
}

/// The text in which users of the model's language expect a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PlanFormat {
    /// `START: (name args) [DURATION]` for every action.
    #[default]
    Lines,
    Classical,
    Temporal,
    Hierarchical,
}

impl Model {
    /// How this model's ticks map to the unit of time of its text.
    pub fn time_scale(&self) -> TimeScale {
        self.compilation.scale
    }

    /// The time that the text gives a change which ends at `end` in the model.
    pub(crate) fn effect_time(&self, end: Ticks) -> Ticks {
        if end > 0 { end - self.compilation.effect_lag } else { end }
    }

    /// Whether a search that has tried everything proves that the text has no (shorter) plan.
    pub fn supports_proofs(&self) -> bool {
        !matches!(self.compilation.fidelity, Fidelity::Partial(_))
    }

    /// A sentence to show beside "no plan" or "no shorter plan", or beside the limit that is
    /// reported instead when the model [supports no proofs](Self::supports_proofs).
    pub fn caveat(&self) -> Option<String> {
        match &self.compilation.fidelity {
            Fidelity::Exact => None,
            Fidelity::Separated => Some(format!(
                "This covers the plans whose events on one fact are at least {} apart.",
                self.time_scale().to_units(1)
            )),
            Fidelity::Partial(reason) => Some(format!("Not every plan was tried: {reason}.")),
        }
    }

    /// Whether compilation made the action. Plan files list it; nothing else shows it.
    #[doc(hidden)]
    pub fn is_hidden_template(&self, template: TemplateId) -> bool {
        self.compilation.hidden_actions.contains(&self.templates[template.index()].action)
    }

    /// Whether it is what a repair recorded of an action that failed.
    pub(crate) fn is_failed_template(&self, template: TemplateId) -> bool {
        self.compilation.failed_actions.contains(&self.templates[template.index()].action)
    }

    /// Whether compilation made the fluent, so that it and its assertions are never shown.
    #[doc(hidden)]
    pub fn is_hidden_fluent(&self, fluent: FluentId) -> bool {
        self.compilation.hidden_fluents.contains(&fluent)
    }

    #[doc(hidden)]
    pub fn is_instantaneous(&self, template: TemplateId) -> bool {
        self.compilation.instantaneous.contains(&template)
    }

    /// The name to show in place of a decomposition's number.
    #[doc(hidden)]
    pub fn method_name(&self, template: TemplateId) -> Option<&str> {
        self.compilation.methods.get(&template).map(String::as_str)
    }

    /// The templates that share an action and a decomposition with this one, itself included.
    ///
    /// Compiling a disjunction makes several. Users never see which was taken; a plan file names
    /// it by its position here, from 1, when there is more than one.
    #[doc(hidden)]
    pub fn variants(&self, template: TemplateId) -> impl Iterator<Item = TemplateId> {
        let decomposition = self.templates[template.index()].decomposition;
        let siblings = self.action_of(template).templates.iter().copied();
        siblings.filter(move |other| self.templates[other.index()].decomposition == decomposition)
    }
}
