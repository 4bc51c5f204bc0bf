//! What comes into a PDDL file from elsewhere: the comments of other languages, the holes of a
//! template, the fences of Markdown and the syntax of SHOP.

use crate::model::source::messages::quoted;
use crate::model::source::{Diagnostic, Span, stray_character};

const BLOCK_COMMENTS: [(&str, &str); 2] = [("/*", "*/"), ("#|", "|#")];
const HOLES: [(&str, &str); 5] =
    [("{{", "}}"), ("{%", "%}"), ("{#", "#}"), ("${", "}"), ("<%", "%>")];
const FENCE: &str = "```";
/// No hole is looked for past this many bytes.
const LONGEST_HOLE: usize = 200;

fn first_line(text: &str) -> &str {
    &text[..text.find(['\n', '\r']).unwrap_or(text.len())]
}

/// The length of the comment of another language that `rest` begins with, after the text `before`.
pub fn comment_length(before: &str, rest: &str) -> Option<usize> {
    if !rest.starts_with(['/', '#', '%', '-']) {
        return None;
    }
    if let Some((open, close)) = BLOCK_COMMENTS.iter().find(|it| rest.starts_with(it.0)) {
        let inside = rest[open.len()..].find(close);
        return Some(inside.map_or(rest.len(), |it| open.len() + it + close.len()));
    }
    let begins_line = || {
        let before = before.trim_end_matches([' ', '\t', '\u{feff}']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    };
    let is_comment = match rest.as_bytes() {
        [b'/', b'/', ..] | [b'#', b'#' | b'!', ..] | [b'%', b'%', ..] | [b'#' | b'%'] => true,
        [b'#' | b'%', next, ..] if next.is_ascii_whitespace() => true,
        // `#t` is the time of a continuous effect.
        [b'#', a, b, ..] => a.is_ascii_alphabetic() && b.is_ascii_alphabetic() && begins_line(),
        [b'-', b'-', ..] => begins_line(),
        _ => false,
    };
    is_comment.then(|| first_line(rest).len())
}

pub fn comment_error(comment: &str, span: Span) -> Diagnostic {
    let block = BLOCK_COMMENTS.iter().find(|it| comment.starts_with(it.0));
    let (mark, words) = match block {
        Some((open, close)) => (*open, comment[open.len()..].trim_end_matches(close).trim_end()),
        None => {
            let words = comment.trim_start_matches(&comment[..1]);
            (&comment[..(comment.len() - words.len()).min(2)], words)
        }
    };
    // Code may follow a block comment on its line.
    let line_end = if block.is_some() { "\n" } else { "" };
    let replacement = format!(";{}{line_end}", words.replace('\n', "\n;"));
    let place = Span { end: span.start + mark.len() as u32, ..span };
    Diagnostic::error(place, format!("`{mark}` does not begin a comment in PDDL or HDDL"))
        .with_help("a comment begins with `;` and runs to the end of its line")
        .with_fix("Use `;`", span, replacement)
}

/// The length of the hole or the fence that `rest` begins with.
pub fn stray_length(rest: &str) -> Option<usize> {
    if !rest.starts_with(['{', '$', '<', '`']) {
        return None;
    }
    let line = first_line(&rest[..rest.floor_char_boundary(LONGEST_HOLE)]);
    if line.starts_with(FENCE) {
        return Some(line.len());
    } else if let Some((open, close)) = HOLES.iter().find(|it| line.starts_with(it.0)) {
        return Some(open.len() + line[open.len()..].find(close)? + close.len());
    }
    let (name, _) = line.strip_prefix('{')?.split_once('}')?;
    name.chars().all(|c| c.is_alphanumeric() || c == '_').then_some(name.len() + 2)
}

/// The error for a character that no name may hold, or for what [`stray_length`] measured.
pub fn stray_error(text: &str, span: Span) -> Diagnostic {
    match text.parse() {
        Ok(',') => Diagnostic::error(span, "names are separated by spaces, not by commas")
            .with_fix("Use a space", span, " "),
        Ok(bracket @ ('[' | '{')) => {
            stray_character(bracket, span).with_help("all brackets are round in PDDL and HDDL")
        }
        Ok(character) => stray_character(character, span),
        Err(_) if text.starts_with(FENCE) => Diagnostic::error(
            span,
            "this is the fence of a code block in Markdown",
        )
        .with_fix("Remove it", span, ""),
        Err(_) => template_error(text, span),
    }
}

/// Whether a stray token is the hole of a template.
pub fn is_hole(text: &str) -> bool {
    text.ends_with(['}', '>']) && text.len() > 1
}

/// Whether a word, which would do for a name, looks like `$name`, `<name>`, `@name@` or `%s`.
pub fn is_placeholder(word: &str) -> bool {
    matches!(word.as_bytes(), [b'$' | b'%', _, ..] | [b'<', _, .., b'>'] | [b'@', _, .., b'@'])
}

pub fn template_error(hole: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("{} is part of a template that was not expanded", quoted(hole)))
        .with_help("run the tool that fills in the template, and give the text that it writes")
}

/// The error for the head of a list that only SHOP has.
pub fn shop_error(head: &str, span: Span) -> Option<Diagnostic> {
    let marks = ["defdomain", "defproblem", "def-problem-set", ":operator", ":op", ":-"];
    marks.iter().any(|mark| mark.eq_ignore_ascii_case(head)).then(|| {
        Diagnostic::error(span, format!("`{head}` is the syntax of SHOP, which is not read"))
            .with_help(
                "write HDDL: `(define (domain ...) ...)` with `:task`, `:method` and `:action`",
            )
    })
}
