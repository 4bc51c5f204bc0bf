//! A page of a lesson, and its Check button.

use std::sync::Arc;

use almanac::workbench::course::Page;
use almanac::workbench::homework::Record;
use almanac::workbench::session::{Answer, Ask, Ending, Query, StudyReply};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::keeping::note_finished;
use super::{Course, OpenLesson};
use crate::browser;
use crate::stepping::prose;

const STRAYED: &str = "The model has changes that this page does not ask for. Undo them, or have \
                       the model put back; your version stays among your projects.";

pub(super) fn question(course: Course, open: Arc<OpenLesson>, at: usize) -> AnyView {
    let page = &open.handout.pages[at];
    // What the learner has heard from Check, while the task is not done.
    let advice = RwSignal::new(None::<String>);
    let is_done =
        Memo::new(move |_| course.progress.read().work.pages.get(at).is_some_and(|it| it.is_done));
    let text = page.text.iter().map(|text| view! { <p>{prose(text)}</p> }).collect_view();
    let (task, fields) = (prose(&page.task), fields(course, page, at, is_done));
    let (praise, onwards) = (format!("*Right.* {}", page.praise), course.onwards(&open, at));
    let open = StoredValue::new(open);
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let open = open.get_value();
        if is_done.get_untracked() {
            return course.go_on(&open, at);
        }
        course.is_busy.set(true);
        spawn_local(async move {
            advice.try_set(check(course, &open, at).await.err());
            course.is_busy.set(false);
            browser::focus("check");
            request_animation_frame(|| {
                browser::element("lesson")
                    .inspect(|panel| panel.set_scroll_top(panel.scroll_height()));
            });
        });
    };
    let put_back = move |_| {
        browser::focus("check");
        course.change(|it| (it.project, it.shown) = Default::default());
        course.open_model(&open.get_value().handout, &course.progress.get_untracked());
        advice.set(None);
    };
    let feedback = move || {
        let (tone, text) = match is_done.get() {
            true => ("callout solved", praise.clone()),
            false => ("callout ending", format!("*Not yet.* {}", advice.get()?)),
        };
        Some(view! { <p class=tone>{prose(&text)}</p> })
    };
    let is_sound = move || advice.read().as_deref() != Some(STRAYED);
    view! {
        {text}
        <form on:submit=submit>
            <fieldset class="task">
                <legend>"Your turn"</legend>
                <p>{task}</p>
                {fields}
            </fieldset>
            <div aria-live="polite">{feedback}</div>
            <div hidden=is_sound>
                <button type="button" class="outlined" on:click=put_back>"Put the model back"</button>
            </div>
            <button id="check" class="primary">{move || if is_done.get() { onwards } else { "Check" }}</button>
        </form>
    }
    .into_any()
}

/// A choice is answered by its position, and a number as it was typed.
fn fields(course: Course, page: &Page, at: usize, is_done: Memo<bool>) -> AnyView {
    let answer = Memo::new(move |_| {
        course.progress.read().work.pages.get(at).map(|it| it.answer.clone()).unwrap_or_default()
    });
    let set = move |answer| course.change(|progress| progress.work.pages[at].answer = answer);
    let choices = page.choices.iter().enumerate().map(|(index, choice)| {
        view! {
            <label>
                <input
                    type="radio"
                    name="reply"
                    disabled=is_done
                    prop:checked=move || answer.get() == index.to_string()
                    on:change=move |_| set(index.to_string())
                />
                <span>{prose(&choice.text)}</span>
            </label>
        }
    });
    let number = page.asks_for_number().then(|| {
        view! {
            <label>
                "Your answer"
                <input
                    inputmode="decimal"
                    size="6"
                    disabled=is_done
                    prop:value=answer
                    on:input=move |event| set(event_target_value(&event))
                />
            </label>
        }
    });
    view! { {choices.collect_view()} {number} }.into_any()
}

/// Judges the page and records what it was judged on. The error is what the learner hears.
async fn check(course: Course, open: &OpenLesson, at: usize) -> Result<(), String> {
    let opening = course.opening.get_value();
    let mut record = course.progress.read_untracked().work.pages[at].clone();
    let verdict = judge(course, open, at, &mut record).await;
    record.is_done = verdict.is_ok();
    let is_last = record.is_done && at + 1 == open.handout.pages.len();
    if let Some(id) = open.id.as_ref().filter(|_| is_last && open.is_kept) {
        note_finished(id);
    }
    // Another lesson may have been opened meanwhile.
    if opening == course.opening.get_value() {
        course.change(|progress| progress.work.pages[at] = record);
    }
    verdict
}

async fn judge(
    course: Course,
    open: &OpenLesson,
    at: usize,
    record: &mut Record,
) -> Result<(), String> {
    let (handout, planner) = (&open.handout, course.page.planner);
    let (page, project) = (&handout.pages[at], course.page.workspace.project);
    if page.uses_model() {
        let sources = project.read_untracked().sources();
        let model =
            handout.admit(&course.progress.read_untracked().work.pages[..at], &sources.files);
        let model = model.filter(|_| sources.language == handout.problem.settings.language);
        let model = model.ok_or(STRAYED)?;
        if !page.checks.is_empty() && planner.stale.get_untracked() {
            return Err(
                "The text has changed since this result. Press *Solve* or *Step* again.".into()
            );
        }
        record.files = if model == handout.problem.files { Vec::new() } else { model };
    }
    if !page.checks.is_empty() {
        // The worker follows the text only in the pauses of typing.
        planner.prepare();
        let ending = planner.race.read_untracked().as_ref().and_then(|race| race.ending().cloned());
        let question = Ask::Check {
            checks: page.checks.clone(),
            answer: record.answer.clone(),
            is_unsolvable: matches!(ending, Some(Ending::Unsolvable { .. })),
            options: project.read_untracked().settings.options.clone(),
        };
        let reply = planner.insist(Query::Study(question)).await;
        let Some(Answer::Study(StudyReply::Checked { failure, snapshot })) = reply else {
            record.snapshot.clear();
            return Err(match reply {
                Some(_) => "The text has errors. They are listed under the editor.".into(),
                None => "The planner failed and was restarted. Try again.".into(),
            });
        };
        record.snapshot = snapshot;
        if let Some(check) = failure.and_then(|at| page.checks.get(at)) {
            if check.is_of_answer() {
                record.refuse();
            }
            return Err(check.otherwise.clone());
        }
    }
    match page.choice(&record.answer) {
        _ if page.choices.is_empty() => Ok(()),
        Some(choice) => choice.wrong.clone().map_or(Ok(()), Err).inspect_err(|_| record.refuse()),
        None => Err("Pick one of the answers.".into()),
    }
}
