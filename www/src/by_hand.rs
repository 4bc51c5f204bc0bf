//! The Try tab: a plan that is clicked together or typed, and where it leads.

use almanac::workbench::by_hand::{Attempt, Position, Row, Verdict};
use almanac::workbench::session::{Answer, Finish, Finished, Query, Race};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::browser;
use crate::planner::live_answer;
use crate::stepping::{prose, sourced};
use crate::views::{Filter, Setting};
use crate::work::Page;

pub const TAB: &str = "try";
/// The setting that holds the plan, so that a link carries it.
pub const PLAN: &str = "plan";
const POLL_MS: u32 = 40;
const SCROLLER: &str = "try-plan";

#[derive(Clone, Copy)]
struct Hand {
    page: Page,
    plan: Setting,
    /// The texts that buttons have replaced since the last key.
    earlier: StoredValue<Vec<String>>,
    /// Whether the plan has changed since it was last judged.
    is_edited: StoredValue<bool>,
    is_finishing: RwSignal<bool>,
    /// Why the planner did not finish the plan.
    refusal: RwSignal<Option<String>>,
}

impl Hand {
    fn text(self) -> String {
        self.plan.value.get_untracked()
    }

    fn edit(self, text: String) {
        self.is_finishing.set(false);
        self.refusal.set(None);
        self.is_edited.set_value(true);
        // What is on show as solved is not this plan, which may fail.
        if self.page.planner.has_plan.get_untracked() {
            self.page.planner.clear();
        }
        self.plan.set(text);
    }

    fn replace(self, text: String) {
        self.earlier.write_value().push(self.text());
        self.edit(text);
    }

    fn undo(self) {
        let (text, earlier) = (self.text(), self.earlier.write_value().pop());
        let shortened = || text[..text.trim_end().rfind('\n').map_or(0, |at| at + 1)].to_owned();
        self.edit(earlier.unwrap_or_else(shortened));
    }

    async fn finish(self) {
        let (text, settings) =
            (self.text(), self.page.workspace.project.read_untracked().settings.clone());
        let deadline = settings.time_limit.map(|it| browser::now() + f64::from(it) * 1000.0);
        let mut question = Finish::Begin(text.clone(), settings.options);
        // The worker would give a running search all its time.
        self.page.planner.stop();
        self.refusal.set(None);
        self.is_finishing.set(true);
        let result = loop {
            match self.page.planner.ask(&Query::Finish(question)).await {
                Some(Answer::Finished(Finished::NotYet)) => TimeoutFuture::new(POLL_MS).await,
                Some(Answer::Finished(result)) => break result,
                _ => break Finished::NotYet,
            }
            // The tab may be gone by now, hence `try_`.
            let goes_on = self.is_finishing.try_get_untracked() == Some(true)
                && deadline.is_none_or(|it| browser::now() < it);
            question = if goes_on { Finish::Progress } else { Finish::Conclude };
        };
        self.is_finishing.try_set(false);
        match result {
            _ if self.plan.value.try_get_untracked() != Some(text) => {}
            Finished::Plan(whole) => self.replace(whole),
            Finished::Nothing(reason) => self.refusal.set(Some(reason)),
            Finished::NotYet => {}
        }
    }
}

#[component]
pub fn TryTab() -> impl IntoView {
    let page = expect_context::<Page>();
    let (planner, plan) = (page.planner, Setting::new(PLAN));
    let (actions, facts) = (Setting::new("moves"), Setting::new("facts"));
    let hand = Hand {
        page,
        plan,
        earlier: StoredValue::default(),
        is_edited: StoredValue::new(false),
        is_finishing: RwSignal::new(false),
        refusal: RwSignal::new(None),
    };
    let answer = live_answer(move || {
        let (action_filter, fact_filter) = (actions.value.get(), facts.value.get());
        let attempt = Attempt { plan: plan.value.get(), action_filter, fact_filter };
        Query::Try(planner.revision.get_untracked(), attempt)
    });
    let position = Memo::new(move |_| match &*answer.read() {
        Some(Answer::Tried(tried)) => tried.position.clone(),
        Some(_) => Position {
            verdict: Verdict::Broken,
            sentence: "The text has errors, or lacks a problem. See the list under the editor."
                .into(),
            ..Position::default()
        },
        None => Position::default(),
    });
    Effect::new(move || {
        // A result would hold the planner to the text as it was.
        if planner.stale.get()
            && page.analyst.is_fresh.get()
            && !planner.searching.get()
            && !planner.stepping.get()
        {
            planner.clear();
        }
    });
    Effect::new(move || {
        let Some(Answer::Tried(tried)) = &*answer.read() else { return };
        if tried.plan != hand.text() || tried.revision != planner.revision.get_untracked() {
            return;
        }
        let is_idle = planner.race.read_untracked().is_none() && !planner.stepping.get_untracked();
        let is_edited = std::mem::take(&mut *hand.is_edited.write_value());
        if let Some(solution) =
            tried.solution.clone().filter(|_| is_edited || is_idle && !tried.plan.is_empty())
        {
            planner.show(Race::by_hand(solution));
        }
        if is_edited {
            reveal_line(tried.position.line);
        }
    });
    let take = move |line: &str| {
        // A second click may come before the answer to the first.
        let Some(Answer::Tried(tried)) = &*answer.read_untracked() else { return };
        if tried.plan == hand.text() {
            let [before, after] = &tried.position.around;
            hand.replace(format!("{before}{line}\n{after}"));
        }
    };
    let choice = move |row: Row| {
        let Row { text, note, line, .. } = row;
        view! { <li><button on:click=move |_| take(&line)><code>{text}</code> <span class="hint">{prose(&note)}</span></button></li> }.into_any()
    };
    let moves = move || {
        let position = position.get();
        let [_, mut note] = position.omissions;
        if position.moves.is_empty() && note.is_empty() && !position.moment.is_empty() {
            note = if position.verdict == Verdict::Broken {
                "Mend the plan first."
            } else {
                "None applies."
            }
            .into();
        }
        let choices: Vec<_> = position.moves.into_iter().map(choice).collect();
        let help = "To ask why an action does not apply, type it in the filter.";
        let heading =
            (!position.blocked.is_empty()).then(|| view! { <h3 title=help>"Do not apply"</h3> });
        view! { <ul class="moves">{choices}</ul> <p class="hint">{note}</p> {heading} {rows(position.blocked, "blocked", "")} }
    };
    let state = move || {
        let Position { goals, facts, omissions: [note, _], .. } = position.get();
        let heading = |text: &'static str| (!goals.is_empty()).then(|| view! { <h3>{text}</h3> });
        let [above, between] = ["Goals", "Facts"].map(heading);
        view! { {above} {rows(goals, "goals", " (holds)")} {between} {rows(facts, "facts", " (changed)")} <p class="hint">{note}</p> }
    };
    let verdict = move || {
        let position = position.read();
        let (tone, sentence, span) = match (hand.refusal.get(), position.verdict) {
            _ if hand.is_finishing.get() => {
                ("callout", "Searching for the rest of the plan…".into(), None)
            }
            (Some(reason), _) => ("callout ending", reason, None),
            (None, verdict) => {
                let tones = ["callout", "callout ending", "callout dead", "callout solved"];
                (tones[verdict as usize], position.sentence.clone(), position.span)
            }
        };
        view! { <p class=tone>{sourced(&sentence, span)}</p> }
    };
    let is_empty = move || plan.value.read().is_empty();
    let is_over = move || matches!(position.read().verdict, Verdict::Broken | Verdict::Valid);
    let finish = move |_| match hand.is_finishing.get_untracked() {
        true => hand.is_finishing.set(false),
        false => spawn_local(hand.finish()),
    };
    let numbers = move || {
        let count = plan.value.read().split('\n').count();
        (1..=count).fold(String::new(), |text, number| text + &number.to_string() + "\n")
    };
    let fault = move || position.read().line.map(|line| format!("--line:{line}"));
    let typed = move |event| {
        hand.earlier.write_value().clear();
        hand.edit(event_target_value(&event));
    };
    view! {
        <div class="try">
            <section class="draft">
                <div class="scene-bar">
                    <h2>"Your plan"</h2>
                    <button disabled=move || is_empty() && hand.earlier.read_value().is_empty() on:click=move |_| hand.undo()>"Undo"</button>
                    <button disabled=is_empty on:click=move |_| hand.replace(String::new())>"Clear"</button>
                    <button class="outlined" disabled=is_over on:click=finish>
                        {move || if hand.is_finishing.get() { "Cancel" } else { "Finish from here" }}
                    </button>
                </div>
                <div id=SCROLLER>
                    <div style=fault>
                        <pre aria-hidden="true">{numbers}</pre>
                        <textarea aria-label="Your plan" placeholder="One action a line" wrap="off" spellcheck="false"
                            autocapitalize="off" prop:value=move || plan.value.get() on:input=typed></textarea>
                    </div>
                </div>
                <div class="verdict" aria-live="polite" tabindex="0">{verdict}</div>
            </section>
            {column(Signal::stored("Actions".to_owned()), "Filter, or ask why not", actions, moves.into_any())}
            {column(Signal::derive(move || format!("State {}", position.read().moment)), "Filter facts", facts, state.into_any())}
        </div>
    }
}

fn column(title: Signal<String>, label: &'static str, setting: Setting, body: AnyView) -> AnyView {
    view! {
        <section aria-label=title>
            <div class="scene-bar"><h2>{title}</h2> <Filter label setting /></div>
            <div class="rows" tabindex="0">{body}</div>
        </section>
    }
    .into_any()
}

/// `mark` says in words what sets a marked row apart.
fn rows(rows: Vec<Row>, class: &'static str, mark: &'static str) -> AnyView {
    let row = |Row { text, note, span, is_marked, .. }| {
        view! {
            <li class:marked=is_marked>
                <code>{text}</code> <span class="unseen">{if is_marked { mark } else { "" }}</span>
                " " <span class="hint">{sourced(&note, span)}</span>
            </li>
        }
    };
    view! { <ul class=class>{rows.into_iter().map(row).collect_view()}</ul> }.into_any()
}

/// Scrolls the plan to a line, or to its end, unless it is being typed in.
fn reveal_line(line: Option<u32>) {
    let Some(scroller) = browser::element(SCROLLER) else { return };
    if scroller.matches(":focus-within") == Ok(false) {
        let lines = scroller.inner_text().lines().count().max(1) as i32;
        let row = line.map_or(lines, |line| line as i32 - 3);
        scroller.set_scroll_top(scroller.scroll_height() / lines * row);
    }
}
