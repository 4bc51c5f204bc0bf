//! The flaws of the partial plan on show. Picking one and a resolver is being the planner.

use almanac::workbench::stepper::{
    Choice, Control, FlawKind, FlawLine, Flaws, ResolverLine, Standing,
};
use leptos::prelude::*;

use super::Stepping;
use super::prose::{counted, prose, sourced};
use super::story::reasons;
use crate::browser;
use crate::selection::Selection;

/// The id of the flaw whose resolvers are listed.
const SELECTED: &str = "selected-flaw";

#[component]
pub fn FlawsColumn() -> impl IntoView {
    let stepping = expect_context::<Stepping>();
    // A preview changes the frame but not this, so the button under the pointer stays.
    let state = Memo::new(move |_| {
        let frame = stepping.frame.get()?;
        let step = frame.step.as_ref()?;
        Some((step.node, step.standing, frame.flaws.clone()))
    });
    let notice = Memo::new(move |_| stepping.frame.get()?.notice.clone());
    let cause = Memo::new(move |_| {
        stepping.frame.get()?.step.as_ref()?.cause.clone().filter(|it| !it.reasons.is_empty())
    });
    let standing = move || state.read().as_ref().map(|state| state.1);
    let is_at_root = move || state.read().as_ref().is_none_or(|state| state.0 == 0);
    let button = move |label: &'static str,
                       title: &'static str,
                       control: Control,
                       is_idle: Signal<bool>| {
        let press = move |_| stepping.steer(control.clone());
        view! {
            <button class="outlined" title=title aria-disabled=move || is_idle.get().to_string() on:click=press>
                {label}
            </button>
        }
    };
    let is_closed = Signal::derive(move || {
        matches!(standing(), None | Some(Standing::DeadEnd | Standing::Plan))
    });
    view! {
        <section id="flaws" class="flaws" aria-label="Flaws and resolvers" tabindex="0">
            <header>
                <h2>{move || if cause.read().is_some() { "Why it fails" } else { "Flaws" }}</h2>
                {button("Hint", "Ask what to do here", Control::Hint, Signal::stored(false))}
                {button("Take back", "Undo the last choice", Control::TakeBack, Signal::derive(is_at_root))}
                {button("Hand over", "Let the search finish from here", Control::HandOver, is_closed)}
            </header>
            <div aria-live="polite">
                {move || notice.get().map(|it| view! { <p class="callout">{sourced(&it.text, it.span)}</p> })}
            </div>
            {move || cause.read().as_ref().map(reasons)}
            {move || state.get().map(|(node, standing, flaws)| flaw_list(stepping, node, standing, &flaws))}
        </section>
    }
}

fn flaw_list(stepping: Stepping, node: u32, standing: Standing, flaws: &Flaws) -> AnyView {
    let guide = match standing {
        Standing::Open => "Press Step, or be the planner: pick a flaw, then one of its resolvers.",
        Standing::Unsettled => "Press Step: forced moves come before any choice.",
        Standing::DeadEnd => "This branch is dead. Take the choice back, or let Step try another.",
        Standing::Plan => "No flaw is left.",
    };
    let listed = if standing == Standing::DeadEnd { &[][..] } else { &flaws.flaws[..] };
    let rows = listed.iter().zip(0..).map(|(line, flaw)| {
        let why = flaws.next.as_ref().filter(|next| next.0 == flaw).map(|next| next.1.as_str());
        let is_selected = flaws.selected == Some(flaw);
        view! {
            <li id=is_selected.then_some(SELECTED)>
                {flaw_button(stepping, flaw, line, why, (standing == Standing::Open).then_some(is_selected))}
                {is_selected.then(|| resolver_list(stepping, node, flaw, flaws, "flaws"))}
            </li>
        }
    });
    request_animation_frame(|| browser::scroll_within("flaws", SELECTED));
    let more = (flaws.total as usize).saturating_sub(flaws.flaws.len());
    view! {
        <p class="hint">{guide}</p>
        <ul>{rows.collect_view()}</ul>
        {(more > 0 && !listed.is_empty()).then(|| view! { <p class="hint">{format!("And {more} more.")}</p> })}
    }
    .into_any()
}

/// `selected` is `None` where no flaw can be picked.
fn flaw_button(
    stepping: Stepping,
    flaw: u32,
    line: &FlawLine,
    why: Option<&str>,
    selected: Option<bool>,
) -> AnyView {
    let (selection, span) = (expect_context::<Selection>(), line.remark.span);
    let (class, kind) = match line.kind {
        FlawKind::OpenCondition => ("condition", "Open condition"),
        FlawKind::Threat => ("threat", "Threat"),
        FlawKind::Level => ("threat", "Level"),
        FlawKind::Observation => ("condition", "Needed observation"),
        FlawKind::Task => ("task", "Unrefined task"),
        FlawKind::Variable => ("variable", "Unbound variable"),
    };
    let next =
        why.map(|why| format!(" · the planner's next pick, because {why}")).unwrap_or_default();
    let detail = format!("{kind} · {}{next}", counted(line.resolvers, "resolver"));
    let pick = move |_| {
        span.inspect(|&span| selection.reveal(span));
        if selected == Some(false) {
            // The list is about to be drawn anew, and the focus must not be lost with it.
            browser::focus("flaws");
            stepping.steer(Control::Select(flaw));
        }
    };
    view! {
        <button class=format!("flaw {class}") aria-expanded=selected.map(|it| it.to_string()) on:click=pick>
            <span>{prose(&line.remark.text)}</span>
            <small>{detail}</small>
        </button>
    }
    .into_any()
}

/// The resolvers of the selected flaw. Taking one leaves the focus on the element `home`.
pub fn resolver_list(
    stepping: Stepping,
    node: u32,
    flaw: u32,
    flaws: &Flaws,
    home: &'static str,
) -> AnyView {
    let buttons = flaws.resolvers.iter().zip(0..).map(|(line, resolver)| {
        view! { <li>{resolver_button(stepping, Choice { node, flaw, resolver }, line, home)}</li> }
    });
    let ruled_out =
        flaws.ruled_out.iter().map(|why| view! { <li class="ruled-out">{prose(why)}</li> });
    view! { <ul class="resolvers" aria-label="Resolvers">{buttons.collect_view()} {ruled_out.collect_view()}</ul> }.into_any()
}

fn resolver_button(
    stepping: Stepping,
    choice: Choice,
    line: &ResolverLine,
    home: &'static str,
) -> AnyView {
    let preview = move |is_on: bool| stepping.steer(Control::Preview(is_on.then_some(choice)));
    let take = move |_| {
        browser::focus(home);
        stepping.steer(Control::Choose(choice));
    };
    let note = match line.score {
        _ if line.is_dead => Some("dead end".to_owned()),
        score => score.map(|score| format!("score {score}")),
    };
    // Only a pointer that moves asks for a preview: one that rests where the last click was does not.
    let is_hovered = StoredValue::new(false);
    let hover = move |is_on: bool| {
        if is_hovered.try_update_value(|was| std::mem::replace(was, is_on)) == Some(!is_on) {
            preview(is_on);
        }
    };
    view! {
        <button
            class="resolver"
            on:click=take
            on:pointermove=move |_| hover(true)
            on:pointerleave=move |_| hover(false)
            on:focus=move |_| hover(true)
            on:blur=move |_| hover(false)
        >
            <span>{prose(&line.text)}</span>
            {note.map(|note| view! { <small>{note}</small> })}
        </button>
    }
    .into_any()
}
