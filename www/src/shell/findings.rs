//! Lists of places in the text: problems, the outline and the uses of a name.

use almanac::workbench::session::{Finding, Heading, Use};
use almanac::{Severity, Span};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::widgets::{Tabs, coded};
use crate::work::Page;

/// Longer lists would stall the page, and nobody scrolls through them.
const MAX_ROWS: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    Problems,
    Outline,
    Uses,
}

const LISTS: [List; 3] = [List::Problems, List::Outline, List::Uses];

#[component]
pub fn Findings() -> impl IntoView {
    let page = expect_context::<Page>();
    let report = page.analyst.report;
    let findings = Memo::new(move |_| report.read().as_ref().map(|report| report.findings.clone()));

    let language = move || report.read().as_ref().map(|report| report.language.name());
    let list = RwSignal::new(List::Problems);
    Effect::new(move || match page.uses.read().is_some() {
        true => list.set(List::Uses),
        false if list.get_untracked() == List::Uses => list.set(List::Problems),
        false => {}
    });
    let outline = RwSignal::new(None);
    // An outline is far longer than a report, so it is asked for only while it is on show.
    Effect::new(move || match report.read().is_some() && list.get() == List::Outline {
        true => spawn_local(async move {
            let fresh = page.analyst.outline().await;
            if fresh != *outline.read_untracked() {
                outline.set(fresh);
            }
        }),
        false if outline.read_untracked().is_some() => outline.set(None),
        false => {}
    });
    let names = Signal::derive(move || {
        let count = findings.read().as_ref().map_or(0, Vec::len);
        let problems = if count == 0 { "Problems".into() } else { format!("Problems ({count})") };
        let uses = page.uses.read().as_ref().map(|uses| format!("Uses ({})", uses.len()));
        [problems, "Outline".to_owned()].into_iter().chain(uses).collect::<Vec<_>>()
    });
    let body = move || match list.get() {
        List::Problems => {
            rows(findings.get(), "No errors or warnings.", |each| problem(page, each))
        }
        List::Outline => {
            rows(outline.get(), "Nothing is declared yet.", |each| heading(page, each))
        }
        List::Uses => rows(page.uses.get(), "It is not used.", |each| one_use(page, each)),
    };
    view! {
        <section class="pane findings" aria-label="Findings">
            <div class="pane-bar">
                <Tabs
                    panel="findings"
                    label="Lists"
                    names
                    selected=Signal::derive(move || list.get() as usize)
                    select=move |index: usize| list.set(LISTS[index])
                />
                <span class="spacer"></span>
                <button
                    class="language"
                    title="The language that the files are read in"
                    popovertarget="options"
                    hidden=move || language().is_none()
                >
                    {language}
                </button>
            </div>
            <div id="findings" class="pane-body" role="tabpanel" aria-label="List" tabindex="0">
                {body}
            </div>
        </section>
    }
}

fn rows<T>(items: Option<Vec<T>>, empty: &'static str, row: impl Fn(T) -> AnyView) -> AnyView {
    let hint = |text: String| view! { <p class="hint">{text}</p> }.into_any();
    match items {
        None => hint("Reading…".to_owned()),
        Some(items) if items.is_empty() => hint(empty.to_owned()),
        Some(items) => {
            let rest = items.len().saturating_sub(MAX_ROWS);
            let rest = (rest > 0).then(|| hint(format!("And {rest} more.")));
            let rows = items.into_iter().take(MAX_ROWS).map(row).collect_view();
            view! { <ul>{rows}</ul> {rest} }.into_any()
        }
    }
}

/// A line of a list, which leads to its place in the editor.
fn row(page: Page, span: Span, line: u32, cells: AnyView, extra: Option<AnyView>) -> AnyView {
    let project = page.workspace.project.read_untracked();
    let place = format!("{}:{line}", project.files()[project.position_of(span.file)].name);
    let reveal = move |_| page.workspace.editor().reveal(span.file, span.start, span.end);
    view! {
        <li>
            <button class="row" on:click=reveal>{cells}<span class="place">{place}</span></button>
            {extra}
        </li>
    }
    .into_any()
}

fn problem(page: Page, Finding { diagnostic, line }: Finding) -> AnyView {
    let severity = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    };
    let fix = diagnostic.fix.map(|fix| {
        let title = coded(&fix.title);
        let apply = move |_| {
            let Span { file, start, end, .. } = fix.span;
            page.workspace.editor().replace(file, start, end, &fix.replacement);
        };
        let is_stale = move || !page.analyst.is_fresh.get();
        view! { <button class="fix" disabled=is_stale on:click=apply>{title}</button> }.into_any()
    });
    let cells = view! {
        <span class=format!("severity {severity}")>{severity}</span>
        <span class="text">
            {coded(&diagnostic.message)}
            {diagnostic.help.map(|help| view! { <small>{coded(&help)}</small> })}
        </span>
    };
    row(page, diagnostic.span, line, cells.into_any(), fix)
}

fn heading(page: Page, Heading { name, kind, span, line, depth }: Heading) -> AnyView {
    let cells = view! {
        <span class="kind">{kind}</span>
        <code class="text" style:padding-left=format!("{depth}rem")>{name}</code>
    };
    row(page, span, line, cells.into_any(), None)
}

fn one_use(page: Page, Use { span, line, text }: Use) -> AnyView {
    row(page, span, line, view! { <code class="text">{text}</code> }.into_any(), None)
}
