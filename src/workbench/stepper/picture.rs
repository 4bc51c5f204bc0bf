//! The partial plan on show, as the views take it.

use std::sync::Arc;

use super::Stepper;
use super::replay::End;
use crate::model::Model;
use crate::model::plan::{Plan, Sketch};
use crate::planner::chronicle::Chronicle;
use crate::workbench::views::{
    self, Activity, Annotations, Key, Linearisations, Orderless, Scene, StepOrder, View,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// The one that is searched, which the sketch is of.
    pub model: Arc<Model>,
    pub sketch: Sketch,
    /// What the step made or changed, by the positions in `plan` if there is one.
    pub changed: Vec<Key>,
    /// What the undecided variables of the problem, then of each action, go by.
    pub symbols: Vec<Vec<String>>,
    /// Present when no flaw is left and the validator accepts the result.
    pub plan: Option<Plan>,
    /// Where each action of the sketch is in that plan.
    positions: Vec<Option<u32>>,
    order: Result<StepOrder, Orderless>,
}

impl Stepper {
    pub fn picture(&mut self) -> Option<Picture> {
        let shows_forced = self.settings.shows_forced;
        let walk = self.walk()?;
        let (episode, span) = walk.on_show(shows_forced);
        walk.replay.seek(&episode, span.start);
        let before = walk.replay.outline();
        walk.replay.seek(&episode, span.end);
        let sketch = walk.replay.space.sketch();
        let names = walk.replay.names();
        let changed = views::changes(names.model, &before, &sketch);
        let symbols = names.owners().map(|owner| names.symbols(owner)).collect();
        let order = step_order(names.chronicle, &sketch);
        let model = Arc::clone(&names.chronicle.domain.model);
        let mut picture =
            Picture { model, sketch, changed, symbols, plan: None, positions: Vec::new(), order };
        let is_whole = walk.cursor.moves.is_none() && walk.previewed.is_none();
        if let (End::Plan(plan, positions), true) = (episode.end, is_whole) {
            (picture.plan, picture.positions) = (Some(plan), positions);
            picture.changed =
                picture.changed.iter().filter_map(|&key| picture.in_plan(key)).collect();
        }
        Some(picture)
    }
}

impl Picture {
    /// A view of the partial plan.
    pub fn scene(&self, view: View, filter: &str) -> Scene {
        self.layout(view, filter, self.changed.clone())
    }

    pub fn textbook_order(&self) -> Option<&StepOrder> {
        self.order.as_ref().ok().filter(|order| order.has_threatened_links)
    }

    /// The finished plan with the links and orderings that were chosen, if the textbook's rules
    /// made it. Numbers may need orderings that the search never stated.
    pub fn chosen_order(&self) -> Option<Scene> {
        let (plan, order) =
            (self.plan.as_ref()?, self.textbook_order().filter(|_| self.model.levels.is_empty())?);
        let mut scene = self.layout(View::Order, "", Vec::new());
        for (item, number) in scene.items.iter_mut().zip(0..) {
            item.key = self
                .in_plan(item.key)
                .filter(|it| !matches!(it, Key::Other(_)))
                .unwrap_or(Key::Other(number));
            item.related.retain_mut(|key| key.renumber(&self.positions));
        }
        let written = self.model.derivation.source.as_ref().unwrap_or(&self.model);
        let position = |action: u32| self.positions[action as usize];
        scene.linearisations = Some(Linearisations::of(written, plan, order, &position));
        Some(scene)
    }

    fn layout(&self, view: View, filter: &str, changed: Vec<Key>) -> Scene {
        let (symbols, order) =
            (self.symbols.clone(), (view == View::Order).then(|| self.order.clone()));
        let annotations = Annotations { changed, symbols, order, ..Annotations::default() };
        views::layout(&self.model, &self.sketch, view, filter, &annotations)
    }

    /// The statements of a compiled model are not those that its finished plan is drawn with.
    fn in_plan(&self, mut key: Key) -> Option<Key> {
        let is_kept = self.model.derivation.source.is_none() || matches!(key, Key::Action(_));
        (is_kept && key.renumber(&self.positions)).then_some(key)
    }
}

fn step_order(chronicle: &Chronicle, sketch: &Sketch) -> Result<StepOrder, Orderless> {
    let model = &chronicle.domain.model;
    let extent = |step: Activity| match step {
        Activity::Action(action) => {
            let [start, end] = chronicle.extent_of(chronicle.instance(Some(action)));
            [
                start,
                if model.is_method(sketch.actions[action as usize].template) { start } else { end },
            ]
        }
        Activity::Unrefined(at) => {
            let task = chronicle.tasks().iter().find(|task| task.source == at);
            task.map_or([chronicle.horizon(); 2], |task| [task.start, task.end])
        }
    };
    let is_by = |first, second| chronicle.times.must_precede(extent(first)[1], extent(second)[0]);
    let precedes = |first, second| match (first, second) {
        // A method's conditions may be due at the same instant as its parent's.
        (Activity::Action(a), Activity::Action(b)) if a > b => {
            is_by(first, second) && !is_by(second, first)
        }
        _ => is_by(first, second),
    };
    let mut order = StepOrder::new(model, sketch, &precedes)?;
    order.has_threatened_links = chronicle.is_textbook;
    Ok(order)
}
