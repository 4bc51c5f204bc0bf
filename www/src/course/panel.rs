//! One lesson, a page at a time.

use std::sync::Arc;

use almanac::workbench::course::Page;
use almanac::workbench::session::{Ask, StudyReply};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{Course, OpenLesson, note_finished};
use crate::browser;
use crate::stepping::{ask, prose};
use crate::widgets::{Icon, IconButton};

/// What the learner hears after Check: `Ok` once the task is done.
type Verdict = Option<Result<String, String>>;

#[component]
pub fn LessonPanel() -> impl IntoView {
    let course = expect_context::<Course>();
    move || course.open.get().map(|open| untrack(|| lesson(course, open)))
}

fn lesson(course: Course, open: Arc<OpenLesson>) -> AnyView {
    let (title, pages) = (open.heading.title.clone(), open.lesson.pages.len());
    let (open, at) = (StoredValue::new(open), RwSignal::new(0));
    let turn = move |to: usize| {
        let open = open.get_value();
        if let Some(page) = open.lesson.pages.get(to) {
            page.tab.iter().for_each(|tab| course.page.workspace.view.write().tab.clone_from(tab));
            at.set(to);
            browser::focus("lesson");
            browser::element("lesson").inspect(|panel| panel.set_scroll_top(0));
        } else if let Some(next) = course.after(&open.heading) {
            course.start(next);
        } else {
            course.open.set(None);
        }
    };
    let body = move || {
        let (open, at) = (open.get_value(), at.get());
        let is_last = at + 1 == pages;
        let onwards = match course.after(&open.heading) {
            _ if !is_last => "Continue",
            Some(_) => "Next lesson",
            None => "Finish the course",
        };
        let finished = is_last.then(|| open.heading.id.clone());
        untrack(|| {
            page(course, open.lesson.pages[at].clone(), finished, onwards, move || turn(at + 1))
        })
    };
    let reset = move |_| {
        course.reset(&open.read_value());
        turn(0);
    };
    view! {
        <aside id="lesson" class="lesson" aria-label="Lesson" aria-busy=move || course.is_busy.get().to_string() tabindex="-1">
            <header>
                <h2>{title}</h2>
                <span>{move || format!("{} of {pages}", at.get() + 1)}</span>
                <IconButton icon=Icon::Close label="Close the lesson" on:click=move |_| course.open.set(None) />
            </header>
            {body}
            <footer>
                <button disabled=move || at.get() == 0 on:click=move |_| turn(at.get() - 1)>"Previous"</button>
                <button disabled=move || at.get() + 1 == pages on:click=move |_| turn(at.get() + 1)>"Skip"</button>
                <button title="Open the lesson's problem as it was" on:click=reset>"Start again"</button>
            </footer>
        </aside>
    }
    .into_any()
}

/// `finishes` is the lesson's id, on its last page.
fn page(
    course: Course,
    page: Page,
    finishes: Option<String>,
    onwards: &'static str,
    turn: impl Fn() + Copy + Send + Sync + 'static,
) -> AnyView {
    let (answer, verdict) = (RwSignal::new(String::new()), RwSignal::<Verdict>::new(None));
    let text = page.text.iter().map(|text| view! { <p>{prose(text)}</p> }).collect_view();
    let (task, fields) = (prose(&page.task), fields(&page, answer));
    let is_done = Memo::new(move |_| matches!(*verdict.read(), Some(Ok(_))));
    let page = StoredValue::new((page, finishes));
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        if is_done.get_untracked() {
            return turn();
        }
        let ((page, finishes), answer) = (page.get_value(), answer.get_untracked());
        course.is_busy.set(true);
        spawn_local(async move {
            let judged = judge(course, &page, answer).await.map(|()| page.praise);
            finishes.iter().filter(|_| judged.is_ok()).for_each(|id| note_finished(id));
            verdict.try_set(Some(judged));
            course.is_busy.set(false);
            request_animation_frame(|| {
                browser::element("lesson")
                    .inspect(|panel| panel.set_scroll_top(panel.scroll_height()));
            });
        });
    };
    let feedback = move || {
        let (tone, text) = match verdict.get()? {
            Ok(praise) => ("callout solved", format!("*Right.* {praise}")),
            Err(advice) => ("callout ending", format!("*Not yet.* {advice}")),
        };
        Some(view! { <p class=tone>{prose(&text)}</p> })
    };
    view! {
        {text}
        <form on:submit=submit>
            <fieldset class="task">
                <legend>"Your turn"</legend>
                <p>{task}</p>
                {fields}
            </fieldset>
            <div aria-live="polite">{feedback}</div>
            <button class="primary">{move || if is_done.get() { onwards } else { "Check" }}</button>
        </form>
    }
    .into_any()
}

/// A choice is answered by its position, and a number as it was typed.
fn fields(page: &Page, answer: RwSignal<String>) -> AnyView {
    let choices = page.choices.iter().enumerate().map(|(index, choice)| {
        view! {
            <label>
                <input type="radio" name="reply" on:change=move |_| answer.set(index.to_string()) />
                <span>{prose(&choice.text)}</span>
            </label>
        }
    });
    let number = page.asks_for_number().then(|| {
        view! {
            <label>
                "Your answer"
                <input inputmode="decimal" size="6" on:input=move |event| answer.set(event_target_value(&event)) />
            </label>
        }
    });
    view! { {choices.collect_view()} {number} }.into_any()
}

async fn judge(course: Course, page: &Page, answer: String) -> Result<(), String> {
    let planner = course.page.planner;
    if !page.checks.is_empty() {
        if planner.stale.get_untracked() {
            return Err(
                "The text has changed since this result. Press *Solve* or *Step* again.".into()
            );
        }
        let is_unsolvable = planner.race.read_untracked().as_ref().is_some_and(|race| {
            matches!(race.ending(), Some(almanac::workbench::session::Ending::Unsolvable { .. }))
        });
        let question =
            Ask::Check { checks: page.checks.clone(), answer: answer.clone(), is_unsolvable };
        match ask(planner, question).await {
            Some(StudyReply::Checked(failure)) => failure.map_or(Ok(()), Err)?,
            _ => return Err("The text has errors. They are listed under the editor.".into()),
        }
    }
    match answer.parse().ok().and_then(|index: usize| page.choices.get(index)) {
        _ if page.choices.is_empty() => Ok(()),
        Some(choice) => choice.wrong.clone().map_or(Ok(()), Err),
        None => Err("Pick one of the answers.".into()),
    }
}
