//! Where a model goes wrong, and the edits that mend it.

use almanac::Span;
use almanac::workbench::explain::{Diagnosis, Suggestion};
use almanac::workbench::session::Change;
use leptos::prelude::*;

use super::prose::{prose, sourced};
use crate::planner::Planner;
use crate::wire;
use crate::work::Workspace;

pub fn diagnosis(Diagnosis { chain, suggestions }: &Diagnosis) -> AnyView {
    let links = chain.iter().map(|link| sourced(&link.text, Some(link.span)));
    view! {
        {section("Where it breaks", links.collect())}
        {section("Edits that give a plan, the likeliest first", suggestions.iter().map(suggestion).collect())}
    }
    .into_any()
}

fn section(heading: &'static str, items: Vec<AnyView>) -> Option<AnyView> {
    let items: Vec<_> = items.into_iter().map(|item| view! { <li>{item}</li> }).collect();
    (!items.is_empty()).then(|| view! { <h3>{heading}</h3> <ol>{items}</ol> }.into_any())
}

fn suggestion(suggestion: &Suggestion) -> AnyView {
    let (planner, workspace) = (expect_context::<Planner>(), expect_context::<Workspace>());
    let change = Change { edits: suggestion.edits.clone(), ..Change::default() };
    let Span { file, start, .. } = suggestion.span();
    let apply = move |_| {
        let editor = workspace.editor();
        editor.reveal(file, start, start);
        editor.apply(&wire::encode(&change));
        planner.solve();
    };
    view! {
        <div class="suggestion">
            <div>
                <p>{sourced(&format!("{}.", suggestion.title), Some(suggestion.span()))}</p>
                <p class="hint">{prose(&suggestion.remark())}</p>
            </div>
            // Its places are those of the text that was solved.
            <button class="outlined" disabled=planner.stale on:click=apply>"Apply and solve"</button>
        </div>
    }
    .into_any()
}
