//! The partial order of a plan without durations: which of its steps must come before which.

mod finished;
mod linearisations;

use fixedbitset::FixedBitSet;
pub use linearisations::Linearisations;

use crate::model::Model;
use crate::model::plan::{Sketch, TaskRef};
use crate::model::sorting::Sort;

/// A larger graph cannot be read, and its links take long to lay out.
const MOST_STEPS: usize = 300;

/// Something that a plan does, or has still to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Action(u32),
    Unrefined(TaskRef),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StepOrder {
    /// The primitive actions, the methods that have conditions, and the unrefined tasks. Each
    /// follows only steps that are listed before it.
    pub steps: Vec<Activity>,
    /// By step, all those that it must follow.
    earlier: Vec<FixedBitSet>,
    /// Whether a threat of the sketch is a linked condition and a change that could undo it.
    pub has_threatened_links: bool,
}

/// Why a plan is not drawn as a partial order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Orderless {
    Timed,
    Large(usize),
    Overlapping,
    #[default]
    Searching,
}

impl Orderless {
    pub fn sentence(self) -> String {
        match self {
            Self::Timed => "This view is for problems without durations. See Plan.".to_owned(),
            Self::Large(steps) => {
                format!("{steps} steps are too many. It draws up to {MOST_STEPS}.")
            }
            Self::Overlapping => "Some actions of this plan must overlap. See Plan.".to_owned(),
            Self::Searching => "Press Pause to see the order of a partial plan.".to_owned(),
        }
    }
}

impl StepOrder {
    /// `precedes` must be a strict partial order.
    pub fn new(
        model: &Model,
        sketch: &Sketch,
        precedes: &dyn Fn(Activity, Activity) -> bool,
    ) -> Result<Self, Orderless> {
        let mut steps = steps_of(model, sketch)?;
        let earlier = |steps: &[Activity], step| -> FixedBitSet {
            let mut set = FixedBitSet::with_capacity(steps.len());
            set.extend(
                (0..steps.len()).filter(|&it| steps[it] != step && precedes(steps[it], step)),
            );
            set
        };
        let mut ranked: Vec<_> =
            steps.iter().map(|&it| (earlier(&steps, it).count_ones(..), it)).collect();
        ranked.order_by_key(|&(rank, _)| rank);
        steps = ranked.into_iter().map(|(_, step)| step).collect();
        let earlier = steps.iter().map(|&step| earlier(&steps, step)).collect();
        Ok(Self { steps, earlier, has_threatened_links: false })
    }

    /// By their positions in [`steps`](Self::steps).
    pub fn precedes(&self, first: usize, second: usize) -> bool {
        self.earlier[second].contains(first)
    }

    /// The steps that come before this one with none between.
    pub fn just_before(&self, step: usize) -> Vec<usize> {
        let mut direct = self.earlier[step].clone();
        self.earlier[step].ones().for_each(|it| direct.difference_with(&self.earlier[it]));
        direct.ones().collect()
    }
}

/// The name of a step that reads the same as so many that were added before it.
pub fn numbered(name: String, twins: usize) -> String {
    let number = twins + 1;
    let ending = match (number % 10, number % 100 / 10) {
        _ if twins == 0 => return name,
        (1, 0 | 2..) => "st",
        (2, 0 | 2..) => "nd",
        (3, 0 | 2..) => "rd",
        _ => "th",
    };
    format!("{name} ({number}{ending})")
}

fn steps_of(model: &Model, sketch: &Sketch) -> Result<Vec<Activity>, Orderless> {
    let actions = sketch.actions.iter().zip(0..).filter(|(action, _)| {
        let body = model.body(Some(action.template));
        let looks = body.assertions.iter().any(|it| model.is_shown(it)) || !body.levels.is_empty();
        !model.is_hidden_template(action.template) && (looks || !model.is_method(action.template))
    });
    let tasks = sketch.unrefined_tasks.iter().copied().map(Activity::Unrefined);
    let steps: Vec<_> = actions.map(|(_, index)| Activity::Action(index)).chain(tasks).collect();
    match steps.len() {
        _ if !model.is_untimed() => Err(Orderless::Timed),
        0..=MOST_STEPS => Ok(steps),
        count => Err(Orderless::Large(count)),
    }
}
