//! One lesson, a page at a time.

use std::sync::Arc;

use leptos::prelude::*;

use super::hand_in::hand_in;
use super::question::question;
use super::{Course, OpenLesson, author};
use crate::browser;
use crate::widgets::{Icon, IconButton};

#[component]
pub fn LessonPanel() -> impl IntoView {
    let course = expect_context::<Course>();
    let is_writing = Memo::new(move |_| course.is_writing.get());
    move || match course.open.get() {
        Some(open) => Some(untrack(|| lesson(course, open))),
        None => is_writing.get().then(|| author::panel(course)),
    }
}

impl Course {
    /// Past the last page, the work is handed in.
    pub(super) fn turn(self, lesson: &OpenLesson, to: usize) {
        if let Some(tab) = lesson.handout.pages.get(to).and_then(|page| page.tab.as_ref()) {
            self.page.workspace.view.write().tab.clone_from(tab);
        }
        self.change(|progress| progress.page = to);
        browser::focus("lesson");
        browser::element("lesson").inspect(|panel| panel.set_scroll_top(0));
    }

    /// Goes from the page at `at` to what follows it.
    pub(super) fn go_on(self, lesson: &OpenLesson, at: usize) {
        if at + 1 < lesson.handout.pages.len() || lesson.id.is_none() {
            self.turn(lesson, at + 1);
        } else if let Some(next) = self.after(lesson) {
            self.start_by_name(next);
        } else {
            self.leave();
        }
    }

    /// The name of the button that does so.
    pub(super) fn onwards(self, lesson: &OpenLesson, at: usize) -> &'static str {
        match self.after(lesson) {
            _ if at + 1 < lesson.handout.pages.len() || lesson.id.is_none() => "Continue",
            Some(_) => "Next lesson",
            None => "Finish the course",
        }
    }

    fn restart(self, lesson: Arc<OpenLesson>) {
        let before = self.progress.get_untracked();
        self.progress.write().restart();
        self.open_model(&lesson.handout, &self.progress.get_untracked());
        self.turn(&lesson, 0);
        self.open.set(Some(Arc::clone(&lesson)));
        if lesson.is_kept && before.work.pages.iter().any(|page| page.is_done) {
            let undo = move || self.show(OpenLesson::clone(&lesson), before.clone());
            let text = "The lesson starts again, with no page done.";
            self.page.notices.offer("lesson", text, "Undo", undo);
        }
    }
}

fn lesson(course: Course, open: Arc<OpenLesson>) -> AnyView {
    let (title, pages) = (open.handout.problem.name.clone(), open.handout.pages.len());
    let is_trial = open.home.is_some();
    let (open, at) = (StoredValue::new(open), Memo::new(move |_| course.progress.read().page));
    let turn = move |to: usize| course.turn(&open.get_value(), to);
    let body = move || {
        let (open, at) = (open.get_value(), at.get());
        untrack(|| if at < pages { question(course, open, at) } else { hand_in(course, open) })
    };
    let close = move |_| if is_trial { course.end_trial() } else { course.leave() };
    let trial = is_trial.then(|| {
        view! { <button class="outlined" on:click=close>"Back to writing"</button> }
    });
    view! {
        <aside id="lesson" class="lesson" aria-label="Lesson" aria-busy=move || course.is_busy.get().to_string() tabindex="-1">
            <header>
                <h2>{title}</h2>
                <span>{move || (at.get() < pages).then(|| format!("{} of {pages}", at.get() + 1))}</span>
                <IconButton icon=Icon::Close label="Close the lesson" on:click=close />
            </header>
            {trial}
            {body}
            <footer>
                <button disabled=move || at.get() == 0 on:click=move |_| turn(at.get() - 1)>"Previous"</button>
                <button disabled=move || { at.get() + 1 >= pages } on:click=move |_| turn(at.get() + 1)>"Skip"</button>
                <button title="Open the lesson's problem as it was, with no page done" on:click=move |_| course.restart(open.get_value())>"Start again"</button>
                <button disabled=move || at.get() == pages on:click=move |_| turn(pages)>"Hand in"</button>
            </footer>
        </aside>
    }
    .into_any()
}
