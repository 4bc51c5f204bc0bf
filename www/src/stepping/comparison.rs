//! Two configurations on one problem, plotted side by side.

use std::fmt::Write;

use almanac::workbench::session::{Ask, Inquiry};
use almanac::workbench::stepper::Profile;
use almanac::{Configuration, Options, Reachability, Status, Strategy};
use leptos::prelude::*;

use super::inquiry::inquire;
use super::prose::counted;
use crate::planner::Planner;
use crate::views::{Choice, Setting, options};
use crate::work::Workspace;

const SECONDS: f64 = 20.0;

/// A change to the project's options, by its name in links and in the menu.
type Variant = (&'static str, &'static str, fn(&mut Configuration));

const VARIANTS: [Variant; 10] = [
    ("current", "The current options", |_| {}),
    ("lifted", "No grounding, so no analysis", |it| it.grounding = false),
    ("no-reachability", "No reachability", |it| it.reachability = Reachability::Off),
    ("no-network", "No causal network", |it| it.causal_network = false),
    ("a-star", "A* (epsilon 0)", |it| it.epsilon = 0),
    ("general", "General strategy", |it| it.strategy = Strategy::General),
    ("hierarchical", "Hierarchical strategy", |it| it.strategy = Strategy::Hierarchical),
    ("agenda", "Agenda strategy", |it| it.strategy = Strategy::Agenda),
    ("deep-agenda", "Deep agenda strategy", |it| it.strategy = Strategy::DeepAgenda),
    ("textbook", "Textbook strategy", |it| it.strategy = Strategy::Textbook),
];

/// The plot's area, in its own units.
const LEFT: f64 = 34.0;
const RIGHT: f64 = 290.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 140.0;

#[component]
pub fn CompareTab() -> impl IntoView {
    let (planner, workspace) = (expect_context::<Planner>(), expect_context::<Workspace>());
    let sides = [Setting::new("first"), Setting::new("second")];
    // An empty setting is the default: the first variant on one side, the second on the other.
    let menu = |side: usize| {
        let mut variants = VARIANTS;
        variants[side].0 = "";
        variants
    };
    let chosen = move |side: usize| {
        let (variants, name) = (menu(side), sides[side].value.get_untracked());
        variants.into_iter().find(|variant| variant.0 == name).unwrap_or(variants[side])
    };
    let asked = RwSignal::new(None::<[Variant; 2]>);
    let results = move || {
        let variants = asked.get()?;
        let varied = |(.., change): Variant| -> Options {
            let mut options = workspace.project.read_untracked().settings.options.clone();
            change(&mut options.configuration);
            options
        };
        let progress = RwSignal::new(None);
        untrack(|| inquire(planner, Ask::Survey(variants.map(varied).into()), SECONDS, progress));
        Some(move || {
            progress.read().as_ref().map(|inquiry| plots(inquiry, variants.map(|it| it.1)))
        })
    };
    let run = move |_| {
        if planner.stale.get_untracked() || planner.searching.get_untracked() {
            planner.clear();
        }
        planner.prepare();
        asked.set(Some([0, 1].map(chosen)));
    };
    let choices = |side| options(&menu(side).map(|(name, label, _)| (name, label)));
    view! {
        <div class="sheet" tabindex="0">
            <div class="choices">
                <Choice label="First search" setting=sides[0] options=choices(0) />
                "against"
                <Choice label="Second search" setting=sides[1] options=choices(1) />
                <button class="outlined" on:click=run>"Run both"</button>
            </div>
            {results}
            <p class="hint">
                "Each line follows one plan-space search: how many choices deep it is at each step. \
                 It falls when the search gives up a branch, and a cross is a dead end."
            </p>
        </div>
    }
}

fn plots(inquiry: &Inquiry, names: [&'static str; 2]) -> AnyView {
    if !inquiry.is_finished {
        return view! { <p aria-busy="true">"Searching…"</p> }.into_any();
    }
    if inquiry.profiles.is_empty() {
        return view! { <p>"The text has errors, so it cannot be searched."</p> }.into_any();
    }
    let samples = || inquiry.profiles.iter().flat_map(|profile| &profile.samples);
    let steps = samples().map(|sample| sample.step).max().unwrap_or(0).max(2);
    let depth = samples().map(|sample| sample.depth).max().unwrap_or(0).max(1);
    let figure = |(profile, name): (&Profile, &'static str)| {
        let effort = [counted(profile.generated, "node"), counted(profile.dead_ends, "dead end")];
        view! {
            <figure>
                <figcaption>
                    <h2>{name}</h2>
                    <p><strong>{effort.join(", ")}</strong></p>
                    <p>{outcome(profile)}</p>
                </figcaption>
                <div inner_html=plot(profile, steps, depth)></div>
            </figure>
        }
    };
    view! { <div class="plots">{inquiry.profiles.iter().zip(names).map(figure).collect_view()}</div> }.into_any()
}

fn outcome(profile: &Profile) -> String {
    match (&profile.summary, profile.status) {
        (Some(summary), _) => format!("A plan: {summary}"),
        (_, Status::Unsolvable) => "No plan exists".to_owned(),
        (_, Status::Limit(limit)) => format!("No answer: {limit}"),
        _ => "No answer in the time allowed".to_owned(),
    }
}

/// Both plots have the same axes. The markup holds only numbers and fixed words.
fn plot(profile: &Profile, steps: u32, depth: u32) -> String {
    let (mut line, mut crosses, mut end) = (String::new(), String::new(), (LEFT, BOTTOM));
    for sample in &profile.samples {
        let x = LEFT + (RIGHT - LEFT) * f64::from(sample.step - 1) / f64::from(steps - 1);
        let y = BOTTOM - (BOTTOM - TOP) * f64::from(sample.depth) / f64::from(depth);
        let _ = write!(line, "{x:.1},{y:.1} ");
        if sample.is_dead {
            let _ = write!(crosses, "M{:.1} {:.1}l4 4m0-4l-4 4", x - 2.0, y - 2.0);
        }
        end = (x, y);
    }
    let (x, y, radius) = (end.0, end.1, if profile.summary.is_some() { 4 } else { 0 });
    format!(
        r#"<svg viewBox="0 0 300 160" role="img" aria-label="The depth of the search at each step">
        <path class="axis" d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}"/>
        <text x="29" y="14" text-anchor="end">{depth}</text><text x="29" y="143" text-anchor="end">0</text>
        <text transform="translate(22 75) rotate(-90)" text-anchor="middle">depth</text>
        <text x="{LEFT}" y="154">1</text><text x="162" y="154" text-anchor="middle">step</text>
        <text x="{RIGHT}" y="154" text-anchor="end">{steps}</text>
        <polyline points="{line}"/><path class="dead" d="{crosses}"/>
        <circle cx="{x:.1}" cy="{y:.1}" r="{radius}"/></svg>"#
    )
}
