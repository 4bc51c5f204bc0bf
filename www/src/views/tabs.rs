//! The tabs of the results pane: which scene each asks for, and its controls.

use std::sync::Arc;

use almanac::workbench::session::{Answer, Query};
use almanac::workbench::stepper::Standing;
use almanac::workbench::views::{Aspect, Grouping, Key, Scene, View};
use leptos::prelude::*;

use super::SceneView;
use super::controls::{Choice, Filter, Setting, Switch, options};
use super::linearisations::linearisations;
use super::simulation::{GuaranteeBanner, Player, SimulateButton, SimulationPanel};
use crate::planner::{Planner, live_answer};
use crate::results::NoPlanYet;
use crate::stepping::Stepping;

#[component]
pub fn GanttTab() -> impl IntoView {
    let rows = Setting::new("rows");
    let view = move || match rows.value.read().as_str() {
        "object" => View::Gantt(Grouping::Object),
        "task" => View::Gantt(Grouping::Task),
        "action" => View::Gantt(Grouping::Action),
        _ => View::Gantt(Grouping::Usual),
    };
    let feed = Feed::new(view, "action");
    let usual =
        Signal::derive(move || match feed.scene.read().as_ref().is_some_and(|it| it.has_tasks) {
            true => "task",
            false => "action",
        });
    feed.show("Filter actions", move || {
        let options =
            options(&[("action", "By action"), ("object", "By object"), ("task", "By task")]);
        view! { <Choice label="Rows" setting=rows options usual /> }.into_any()
    })
}

#[component]
pub fn OrderTab() -> impl IntoView {
    let (feed, stepping) = (Feed::new(|| View::Order, "step"), expect_context::<Stepping>());
    let is_open = move || {
        let frame = stepping.frame.read();
        let step = frame.as_ref().and_then(|frame| frame.step.as_ref());
        let is_drawn = feed.scene.read().as_ref().is_some_and(|it| !it.items.is_empty());
        is_drawn && step.is_some_and(|step| step.standing == Standing::Open)
    };
    feed.show("", move || {
        view! { <span class="hint" hidden=move || !is_open()>"Click a flaw to resolve it."</span> }
            .into_any()
    })
}

#[component]
pub fn TimelinesTab() -> impl IntoView {
    let unused = Setting::new("unused");
    let feed = Feed::new(move || View::Timelines { unused: unused.is_on() }, "fluent");
    feed.show("Filter fluents", move || {
        view! { <Switch label="Unused fluents" setting=unused /> }.into_any()
    })
}

#[component]
pub fn CausalTab() -> impl IntoView {
    let (goal, supporters) = (Setting::new("goal"), Setting::new("supporters"));
    let planner = expect_context::<Planner>();
    // A link names the goal by its text, which means the same after an edit.
    let goals = RwSignal::new(Vec::<(Key, String)>::new());
    let view = move || View::Causal {
        goal: goals
            .read()
            .iter()
            .find(|(_, text)| *text == *goal.value.read())
            .map(|&(key, _)| key),
        possible_supporters: supporters.is_on(),
    };
    let feed = Feed::new(view, "fluent");
    Effect::new(move || {
        let scene = feed.scene.get();
        if let Some(scene) = scene.filter(|scene| scene.goals != *goals.read_untracked()) {
            goals.set(scene.goals.clone());
        }
    });
    let options = Signal::derive(move || {
        let each = goals.get().into_iter().map(|(_, text)| (text.clone(), text));
        options(&[("", "All goals")]).into_iter().chain(each).collect()
    });
    feed.show("Filter fluents", move || {
        view! {
            <Choice label="Show what leads to" setting=goal options />
            <Show when=move || !planner.has_plan.get()>
                <Switch label="Possible supporters" setting=supporters />
            </Show>
        }
        .into_any()
    })
}

#[component]
pub fn TasksTab() -> impl IntoView {
    Feed::new(|| View::Tasks, "action").show("Filter actions", || ().into_any())
}

#[component]
pub fn ModelTab() -> impl IntoView {
    let aspect = Setting::new("aspect");
    let view = move || match aspect.value.read().as_str() {
        "types" => View::Model(Aspect::Types),
        "calls" => View::Model(Aspect::Calls),
        _ => View::Model(Aspect::Transitions),
    };
    Feed::new(view, "name").show("Filter names", move || {
        let options = options(&[("", "Transition graphs"), ("types", "Types"), ("calls", "Calls")]);
        view! { <Choice label="Diagram" setting=aspect options /> }.into_any()
    })
}

/// The latest scene of one view, from the worker.
#[derive(Clone, Copy)]
struct Feed {
    view: Memo<View>,
    filter: Setting,
    scene: Memo<Option<Arc<Scene>>>,
    /// Whether the worker has answered yet, with a scene or without.
    is_answered: Memo<bool>,
}

impl Feed {
    fn new(view: impl Fn() -> View + Send + Sync + 'static, filter: &'static str) -> Self {
        let (view, filter) = (Memo::new(move |_| view()), Setting::new(filter));
        let answer =
            live_answer(move || Query::Scene { view: view.get(), filter: filter.value.get() });
        let scene = Memo::new(move |_| match &*answer.read() {
            Some(Answer::Scene(scene)) => Some(Arc::clone(scene)),
            _ => None,
        });
        Self { view, filter, scene, is_answered: Memo::new(move |_| answer.read().is_some()) }
    }

    fn show(
        self,
        label: &'static str,
        controls: impl Fn() -> AnyView + Copy + Send + Sync + 'static,
    ) -> AnyView {
        let planner = expect_context::<Planner>();
        let rewind = Memo::new(move |count: Option<&u32>| {
            self.view.track();
            self.filter.value.track();
            planner.seeking.track();
            count.map_or(0, |count| count + 1)
        });
        let scene = Signal::derive(move || self.scene.get().unwrap_or_default());
        let nothing = move || self.is_answered.get().then(NoPlanYet);
        let player = expect_context::<Player>();
        let is_timed = matches!(self.view.get_untracked(), View::Gantt(_) | View::Timelines { .. });
        let is_order = self.view.get_untracked() == View::Order;
        let orders = Memo::new(move |_| self.scene.read().as_ref()?.linearisations.clone());
        let cursor = Signal::derive(move || is_timed.then(|| player.cursor()).flatten());
        let on_drag = is_timed.then(|| Callback::new(move |drag| player.drag(drag)));
        view! {
            <Show when=move || self.scene.read().is_some() fallback=nothing>
                <div class="scene-tab">
                    {is_timed.then(GuaranteeBanner)}
                    <SceneView scene rewind cursor on_drag resolves=is_order>
                        {controls()}
                        {(!is_order).then(|| view! { <Filter label setting=self.filter /> })}
                        {is_timed.then(SimulateButton)}
                    </SceneView>
                    {move || orders.read().as_ref().map(linearisations)}
                    {is_timed.then(SimulationPanel)}
                </div>
            </Show>
        }
        .into_any()
    }
}
