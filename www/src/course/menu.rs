use almanac::workbench::course::Heading;
use almanac::workbench::homework::Progress;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Course;
use super::keeping::{begun, is_finished};
use crate::widgets::{MenuItem, Popover};

#[component]
pub fn LessonsMenu() -> impl IntoView {
    let course = expect_context::<Course>();
    let refresh = move || {
        spawn_local(async move {
            if let Err(cause) = course.load_index().await {
                course
                    .page
                    .notices
                    .warn("lesson", format!("The lessons cannot be listed: {cause}."));
            }
        });
    };
    let item = move |(Heading { id, title, summary }, number): (Heading, u32)| {
        let label = format!("{number}. {title}{}", if is_finished(&id) { " ✓" } else { "" });
        view! { <MenuItem label detail=summary action=move || course.start_by_name(id.clone()) /> }
    };
    let homework = move |Progress { work, link, .. }: Progress| {
        let done = work.pages.iter().filter(|page| page.is_done).count();
        let detail = format!("Pages done: {done} of {}", work.pages.len());
        let action = move || {
            course.page.open_link(&link);
        };
        view! { <MenuItem label=work.title detail action /> }
    };
    view! {
        <Popover id="lessons" label="Lessons">
            {refresh()}
            <MenuItem
                label="Write a lesson…"
                detail="On the open project, to share as a link or a file."
                action=move || course.write()
            />
            {begun().into_iter().map(homework).collect_view()}
            <h2>"The course"</h2>
            {move || course.index.get().into_iter().zip(1..).map(item).collect_view()}
        </Popover>
    }
}
