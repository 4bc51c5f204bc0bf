//! What follows a lesson's last page: the student's work, as a link or a file.

use std::sync::Arc;

use almanac::workbench::link::{Link, Shared};
use leptos::prelude::*;

use super::{Course, OpenLesson};
use crate::widgets::Outbox;

const CONTENTS: &str = "It holds your name, your answers and any wrong ones before them, and your \
                        model, plan and choices at each Check. Nothing is sent: give it to your teacher.";

pub(super) fn hand_in(course: Course, open: Arc<OpenLesson>) -> AnyView {
    let (outbox, open) = (Outbox::default(), StoredValue::new(open));
    let student = Memo::new(move |_| course.progress.read().work.student.clone());
    let is_nameless = move || student.read().trim().is_empty();
    let rename = move |event| {
        course.change(|progress| progress.work.student = event_target_value(&event));
        outbox.address.set(String::new());
        outbox.message.set("");
    };
    let pack = move || {
        let progress = course.progress.read_untracked();
        let (plan, step) = (progress.shown.plan.clone(), progress.shown.step.clone());
        let problem = Shared { plan, step, ..course.page.shared() };
        outbox.put(&Link::to(progress.work.shared(problem)))
    };
    let download = move |_| {
        pack();
        let work = &course.progress.read_untracked().work;
        outbox.download(&format!("{} - {}.almanac", work.title, work.student.trim()));
        outbox.message.set("File downloaded");
    };
    let pages = move || {
        let progress = course.progress.read();
        let line = |(at, is_done): (usize, bool)| {
            let state = if is_done { "done" } else { "not done" };
            let turn = move |_| course.turn(&open.get_value(), at);
            view! { <button class:done=is_done on:click=turn>{format!("Page {}: {state}", at + 1)}</button> }
        };
        progress.work.pages.iter().map(|page| page.is_done).enumerate().map(line).collect_view()
    };
    view! {
        <section class="hand-in" aria-label="Hand in">
            <h3>"Hand in your work"</h3>
            <div class="pages">{pages}</div>
            <label>"Your name" <input autocomplete="name" prop:value=student on:input=rename /></label>
            <div class="buttons">
                <button class="primary" disabled=is_nameless on:click=move |_| outbox.copy(&pack().into(), "Link copied")>
                    "Copy link"
                </button>
                <button class="outlined" disabled=is_nameless on:click=download>"Download as a file"</button>
            </div>
            {outbox.view()}
            <p class="hint">{CONTENTS}</p>
        </section>
    }
    .into_any()
}
