//! Highlights for PDDL, HDDL and the event dialect, from one file's tokens.

use rustc_hash::FxHashMap;

use super::{Class, Highlight, highlight};
use crate::language::Language;
use crate::language::event::lexer as event_tokens;
use crate::language::event::lexer::Kind;
use crate::language::pddl::sexp as lisp_tokens;
use crate::language::pddl::sexp::Token;

/// Highlights one file of a problem in a known language.
pub fn highlight_as(text: &str, language: Language) -> Vec<Highlight> {
    match language {
        Language::Anml => highlight(text),
        Language::EventAnml => highlight_event(text),
        Language::Pddl | Language::Hddl => highlight_lisp(text),
    }
}

/// ANML's own highlights, plus strings, further operators and the names that the file declares.
fn highlight_event(text: &str) -> Vec<Highlight> {
    let tokens: Vec<_> = event_tokens::tokens(text, 0).collect();
    let code: Vec<_> = tokens.iter().filter(|token| token.kind != Kind::Comment).collect();
    let mut declared = FxHashMap::default();
    for clause in code.split(|token| matches!(token.text, ";" | "{" | "}")) {
        let words: Vec<_> = clause
            .iter()
            .filter(|token| token.kind == Kind::Word && token.text != "infinity")
            .map(|token| token.text)
            .collect();
        let (class, names) = match &words[..] {
            ["type", names @ ..] => (Class::Type, names),
            ["instance", _, names @ ..] => (Class::Instance, names),
            ["fluent", _, _, ..] => (Class::Fluent, &words[2..3]),
            ["constant", _, _, ..] => (Class::Table, &words[2..3]),
            _ => continue,
        };
        declared.extend(names.iter().map(|&name| (name, class)));
    }
    let plain: FxHashMap<_, _> =
        highlight(text).into_iter().map(|plain| (plain.start, plain.class)).collect();
    let classify = |token: &event_tokens::Token| {
        let class = match token.kind {
            Kind::Text => Class::Literal,
            Kind::Comment => Class::Comment,
            Kind::Symbol if token.is_assignment() || matches!(token.text, "*" | "/") => {
                Class::Operator
            }
            _ => *plain.get(&token.span.start).or(declared.get(token.text))?,
        };
        Some(Highlight { start: token.span.start, end: token.span.end, class })
    };
    tokens.iter().filter_map(classify).collect()
}

const FORMS: &[&str] = &[
    "define", "domain", "problem", "and", "or", "not", "imply", "forall", "exists", "when",
    "either", "increase", "decrease", "assign", "sortof",
];

fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|other| other.eq_ignore_ascii_case(word))
}

pub(super) fn highlight_lisp(text: &str) -> Vec<Highlight> {
    let mut highlights = Vec::new();
    let (mut previous, mut field) = ("", "");
    let mut tokens = lisp_tokens::tokens(text).peekable();
    while let Some((token, range)) = tokens.next() {
        let word = &text[range.clone()];
        let next = tokens.peek().map_or("", |(_, next)| &text[next.clone()]);
        let class = match token {
            Token::Comment => Some(Class::Comment),
            Token::Word => classify_word([previous, word, next], field),
            _ => None,
        };
        let (start, end) = (range.start as u32, range.end as u32);
        highlights.extend(class.map(|class| Highlight { start, end, class }));
        previous = if token == Token::Comment { previous } else { word };
        field = if word.starts_with(':') { word } else { field };
    }
    highlights
}

/// `field` is the last keyword that began with a colon.
fn classify_word([previous, word, next]: [&str; 3], field: &str) -> Option<Class> {
    let is_time = |first, second| {
        is_among(first, &["at", "over"]) && is_among(second, &["start", "end", "all"])
    };
    let has_tasks =
        is_among(field, &[":task", ":tasks", ":subtasks", ":ordered-tasks", ":ordered-subtasks"]);
    Some(match word.as_bytes()[0] {
        b':' => Class::Keyword,
        b'?' => Class::Variable,
        b'0'..=b'9' => Class::Literal,
        b'-' | b'=' | b'<' | b'>' | b'+' | b'*' | b'/' => Class::Operator,
        _ if previous == "(" && (is_among(word, FORMS) || is_time(word, next)) => Class::Keyword,
        _ if previous == "-" || is_among(field, &[":types"]) => Class::Type,
        _ if is_among(previous, &[":action", ":durative-action", ":task", ":method"]) => {
            Class::Action
        }
        _ if is_time(previous, word) || is_among(field, &[":ordering", ":order"]) => Class::Time,
        _ if previous == "(" && has_tasks => {
            if next == "(" {
                Class::Time
            } else {
                Class::Action
            }
        }
        _ if previous == "(" => Class::Fluent,
        _ if is_among(previous, &["domain", "problem", ":domain"])
            || is_among(field, &[":metric"]) =>
        {
            return None;
        }
        _ => Class::Instance,
    })
}
