//! Disturbs a run at the cursor, and reports what the repair kept, dropped and added.

use almanac::acting::Disturbance;
use almanac::workbench::session::{Cue, RunState};
use leptos::prelude::*;

use super::Player;
use crate::selection::Selection;
use crate::stepping::prose;
use crate::work::Workspace;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Late,
    Failed,
    Changed,
    Goal,
    Task,
}

const KINDS: [(Kind, &str); 5] = [
    (Kind::Changed, "A fluent changes"),
    (Kind::Late, "An action is late"),
    (Kind::Failed, "An action fails"),
    (Kind::Goal, "A goal is added"),
    (Kind::Task, "A task is added"),
];

/// What the form says. A choice that is not among its options counts as the first of them.
#[derive(Clone, Default, PartialEq)]
struct Draft {
    kind: String,
    subject: String,
    /// The value of a fluent, or the arguments of a task.
    objects: Vec<String>,
    delay: String,
    /// The value of a level.
    amount: String,
}

fn chosen(options: &[String], choice: Option<&String>) -> Option<usize> {
    options.iter().position(|it| Some(it) == choice).or((!options.is_empty()).then_some(0))
}

impl Draft {
    fn kind(&self) -> Kind {
        KINDS.iter().find(|(_, text)| *text == self.kind).map_or(KINDS[0].0, |&(kind, _)| kind)
    }

    fn subjects(&self, run: &RunState, now: i32) -> Vec<String> {
        match self.kind() {
            Kind::Late | Kind::Failed => run.running_at(now).map(|it| it.name.clone()).collect(),
            Kind::Changed | Kind::Goal => run.fluents.iter().map(|it| it.fluent.clone()).collect(),
            Kind::Task => run.callable.iter().map(|(name, _)| name.clone()).collect(),
        }
    }

    fn is_on_level(&self, run: &RunState) -> bool {
        let subject = chosen(&self.subjects(run, 0), Some(&self.subject));
        matches!(self.kind(), Kind::Changed | Kind::Goal)
            && subject.is_some_and(|at| run.fluents[at].is_level)
    }

    /// The options for each of the objects.
    fn slots(&self, run: &RunState, now: i32) -> Vec<Vec<String>> {
        let types = match (self.kind(), chosen(&self.subjects(run, now), Some(&self.subject))) {
            _ if self.is_on_level(run) => Vec::new(),
            (Kind::Changed | Kind::Goal, Some(at)) => vec![run.fluents[at].ty],
            (Kind::Task, Some(at)) => run.callable[at].1.clone(),
            _ => Vec::new(),
        };
        types.into_iter().map(|ty| run.types[ty].clone()).collect()
    }

    fn disturbance(&self, run: &RunState, now: i32) -> Result<Disturbance, String> {
        if now < run.fixed_until {
            return Err(format!(
                "The past is fixed until {}. Move the cursor on.",
                run.scale.to_units(run.fixed_until)
            ));
        }
        let (subjects, slots) = (self.subjects(run, now), self.slots(run, now));
        let at =
            chosen(&subjects, Some(&self.subject)).ok_or("There is none to pick at this time.")?;
        let object = |(slot, options): (usize, &Vec<String>)| {
            Some(options[chosen(options, self.objects.get(slot))?].clone())
        };
        let args: Option<Vec<_>> = slots.iter().enumerate().map(object).collect();
        let (name, args) = (subjects[at].clone(), args.ok_or("One of its types has no objects.")?);
        let running = || run.running_at(now).nth(at).ok_or("That action is over.");
        let value = if self.is_on_level(run) { self.amount.clone() } else { args.concat() };
        Ok(match self.kind() {
            Kind::Late => {
                let delay = self
                    .delay
                    .parse()
                    .ok()
                    .and_then(|units| run.scale.to_ticks(units))
                    .filter(|&it| it > 0);
                let delay = delay.ok_or(format!(
                    "The delay must be a positive multiple of {}.",
                    run.scale.to_units(1)
                ))?;
                Disturbance::Late {
                    action: running()?.id,
                    end: running()?.end.saturating_add(delay),
                }
            }
            Kind::Failed => Disturbance::Failed { action: running()?.id },
            Kind::Changed => Disturbance::Changed { fluent: name, value },
            Kind::Goal => Disturbance::Goal { fluent: name, value, by: None },
            Kind::Task => Disturbance::Task { name, args, by: None },
        })
    }
}

fn repair(player: Player, workspace: Workspace, disturbance: Option<Disturbance>) {
    player.pause();
    let options = workspace.project.read_untracked().settings.options.clone();
    player.cue(Cue::Repair { time: untrack(|| player.now()), disturbance, options });
}

#[component]
pub fn Disturbances(player: Player) -> impl IntoView {
    let workspace = expect_context::<Workspace>();
    let draft =
        RwSignal::new(Draft { delay: "3".to_owned(), amount: "0".to_owned(), ..Draft::default() });
    let now = Memo::new(move |_| player.now());
    let kind = Memo::new(move |_| draft.read().kind());
    let subjects = Memo::new(move |_| draft.read().subjects(&player.run(), now.get()));
    let slots = Memo::new(move |_| draft.read().slots(&player.run(), now.get()));
    let disturbance = Memo::new(move |_| draft.read().disturbance(&player.run(), now.get()));
    let picker = move |label: String, options: Vec<String>, field: Field| {
        let choice = chosen(&options, Some(field.of(&mut draft.get_untracked())));
        let option = |(at, text): (usize, String)| view! { <option selected={Some(at) == choice}>{text}</option> };
        let set = move |event| *field.of(&mut draft.write()) = event_target_value(&event);
        let is_empty = options.is_empty();
        let options = options.into_iter().enumerate().map(option).collect_view();
        view! { <select aria-label=label hidden=is_empty on:change=set>{options}</select> }
    };
    let subject = move || {
        let label =
            if matches!(kind.get(), Kind::Changed | Kind::Goal) { "Fluent" } else { "Action" };
        picker(label.to_owned(), subjects.get(), Field::Subject)
    };
    let objects = move || {
        let label = |slot| {
            if kind.get() == Kind::Task {
                format!("Argument {}", slot + 1)
            } else {
                "Value".to_owned()
            }
        };
        let each = slots.get().into_iter().enumerate();
        each.map(|(slot, options)| picker(label(slot), options, Field::Object(slot))).collect_view()
    };
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        if let Ok(disturbance) = disturbance.get_untracked() {
            repair(player, workspace, Some(disturbance));
        }
    };
    view! {
        <form aria-label="Disturb the run" on:submit=submit>
            <h2>"Disturb at " {move || player.time_text(now.get())}</h2>
            <div class="choices">
                {picker("Disturbance".to_owned(), KINDS.map(|(_, text)| text.to_owned()).into(), Field::Kind)}
                {subject}
                {objects}
                <input
                    aria-label="Level"
                    size="6"
                    hidden=move || !draft.read().is_on_level(&player.run())
                    prop:value=move || draft.read().amount.clone()
                    on:input=move |event| draft.write().amount = event_target_value(&event)
                />
                <label hidden=move || kind.get() != Kind::Late>
                    "Late by "
                    <input
                        inputmode="decimal"
                        size="4"
                        prop:value=move || draft.read().delay.clone()
                        on:input=move |event| draft.write().delay = event_target_value(&event)
                    />
                </label>
                <button class="outlined" disabled=move || disturbance.read().is_err() || player.run().is_repairing>
                    "Disturb and repair"
                </button>
            </div>
            <p>{move || disturbance.get().err()}</p>
        </form>
    }
}

#[derive(Clone, Copy)]
enum Field {
    Kind,
    Subject,
    Object(usize),
}

impl Field {
    fn of(self, draft: &mut Draft) -> &mut String {
        match self {
            Self::Kind => &mut draft.kind,
            Self::Subject => &mut draft.subject,
            Self::Object(slot) => {
                draft.objects.resize(draft.objects.len().max(slot + 1), String::new());
                &mut draft.objects[slot]
            }
        }
    }
}

/// Why the run fails, if it does, and the last repair.
#[component]
pub fn Outcome(player: Player) -> impl IntoView {
    let (workspace, selection) = (expect_context::<Workspace>(), expect_context::<Selection>());
    let failure = Memo::new(move |_| player.run().failure.clone());
    let report = Memo::new(move |_| player.run().report.clone());
    let failure = move || {
        let failure = failure.get()?;
        let text =
            format!("The run fails at {}: {}.", player.time_text(failure.time), failure.message);
        let place = failure.span.map(|span| {
            view! { <button type="button" class="outlined" on:click=move |_| selection.reveal(span)>"Show the line"</button> }
        });
        let mend = move |_| {
            player.seek(f64::MAX);
            repair(player, workspace, None);
        };
        Some(view! {
            <div class="choices failure">
                <strong>{prose(&text)}</strong>
                {place}
                {move || match player.run().is_unnoticed {
                    true => view! { <span>"The executor cannot see this, and goes on."</span> }.into_any(),
                    false => view! { <button type="button" class="outlined" on:click=mend>"Repair"</button> }.into_any(),
                }}
            </div>
        })
    };
    let report = move || {
        let report = report.get()?;
        let lists = [
            ("Failed", report.failed),
            ("Dropped", report.dropped),
            ("Added", report.added),
            ("Kept", report.kept),
        ];
        let list = |(title, names): (&str, Vec<String>)| {
            (!names.is_empty()).then(|| view! { <dt>{format!("{title} {}", names.len())}</dt><dd>{names.join(", ")}</dd> })
        };
        let is_repairing = move || player.run().is_repairing;
        Some(view! {
            <div class="choices">
                <strong>{prose(&format!("{} {}", report.cause, report.outcome))}</strong>
                <button type="button" class="outlined" on:click=move |_| player.cue(if is_repairing() { Cue::GiveUpRepairing } else { Cue::Begin })>
                    {move || if is_repairing() { "Give up" } else { "Start over" }}
                </button>
            </div>
            <dl>{lists.map(list)}</dl>
        })
    };
    let is_quiet = move || player.run().failure.is_none() && player.run().report.is_none();
    view! { <section class="outcome" class:unseen=is_quiet aria-label="Repair" aria-live="polite">{failure}{report}</section> }
}
