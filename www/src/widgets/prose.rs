//! Messages with code in them. They are only ever set as text.

use leptos::prelude::*;

/// Sets what stands between backticks as code.
pub fn coded(text: &str) -> AnyView {
    with_code(text, &|words| words.to_owned().into_any())
}

/// Also sets what stands between asterisks in bold.
pub fn prose(text: &str) -> AnyView {
    with_code(text, &|words| {
        let part = |(index, words): (usize, &str)| match index % 2 {
            1 => view! { <strong>{words.to_owned()}</strong> }.into_any(),
            _ => words.to_owned().into_any(),
        };
        words.split('*').enumerate().map(part).collect::<Vec<_>>().into_any()
    })
}

fn with_code(text: &str, plain: &dyn Fn(&str) -> AnyView) -> AnyView {
    let part = |(index, part): (usize, &str)| match index % 2 {
        1 => view! { <code>{part.to_owned()}</code> }.into_any(),
        _ => plain(part),
    };
    text.split('`').enumerate().map(part).collect::<Vec<_>>().into_any()
}
