//! Highlights for PDDL and HDDL, from one file's tokens.

use super::is_among;
use crate::language::editor::{Class, Highlight};
use crate::language::pddl::sexp::{self, Token};

pub const FORMS: &[&str] = &[
    "define",
    "domain",
    "problem",
    "and",
    "or",
    "not",
    "imply",
    "forall",
    "exists",
    "when",
    "either",
    "increase",
    "decrease",
    "assign",
    "sortof",
    "scale-up",
    "scale-down",
];

pub fn highlight(text: &str) -> Vec<Highlight> {
    let mut highlights = Vec::new();
    let (mut previous, mut field) = ("", "");
    let mut tokens = sexp::tokens(text).peekable();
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
        _ if is_among(previous, &[":metric"]) => Class::Keyword,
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
