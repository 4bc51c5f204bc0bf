//! Turns syntax errors of the event dialect into the slips that caused them.

use super::lexer::{Kind, Token, tokens};
use crate::model::source::{Diagnostic, SourceFile, Span, likely_name};

const KEYWORDS: [&str; 6] = ["type", "instance", "fluent", "constant", "action", "goal"];

/// Words a syntax error anew if the tokens around it show a known slip.
pub fn name_slips(files: &[SourceFile], errors: &mut [Diagnostic]) {
    for (file, index) in files.iter().zip(0..) {
        let mut own = errors.iter_mut().filter(|it| it.span.file == index).peekable();
        if own.peek().is_none() {
            continue;
        }
        let code: Vec<_> =
            tokens(&file.text, index).filter(|it| it.kind != Kind::Comment).collect();
        for error in own {
            let at = code.partition_point(|token| token.span.start < error.span.start);
            if let Some(slip) = slip_at(file, &code, at, error) {
                *error = slip;
            }
        }
    }
}

fn slip_at(file: &SourceFile, code: &[Token], at: usize, error: &Diagnostic) -> Option<Diagnostic> {
    let (text, span) = code.get(at).map_or(("", error.span), |it| (it.text, it.span));
    let replace = |span, message: String, word: &str| {
        let title = format!("Change to `{}`", word.trim());
        Some(Diagnostic::error(span, message).with_fix(title, span, word))
    };
    match text {
        "=" => {
            let message = "`=` is no operator here: `:=` assigns a value, and `==` tests one";
            replace(span, message.to_owned(), if is_test(&code[..at]) { "==" } else { ":=" })
        }
        "&" | "|" | "!" => {
            let is_double = text != "!" && code.get(at + 1).is_some_and(|it| it.text == text);
            let span = Span { end: span.end + u32::from(is_double), ..span };
            let word = if text == "&" {
                "and"
            } else if text == "|" {
                "or"
            } else {
                "not"
            };
            let gap = if text == "!" { " " } else { "" };
            replace(
                span,
                format!("`{}` is written `{word}`", file.slice(span)),
                &format!("{word}{gap}"),
            )
        }
        "#" => {
            replace(span, "`#` does not begin a comment in ANML, but `//` does".to_owned(), "//")
        }
        "==" if statement(&code[..at])
            .first()
            .is_some_and(|it| matches!(it.text, "fluent" | "constant")) =>
        {
            replace(span, "a declaration gives its value with `:=`".to_owned(), ":=")
        }
        _ if error.message.starts_with("expected `;`") => {
            if let [word] = statement(&code[..at])
                && let Some(likely) = likely_name(word.text, KEYWORDS)
            {
                let error =
                    Diagnostic::error(word.span, format!("unknown keyword `{}`", word.text));
                return Some(error.with_suggestion(likely));
            }
            let last = code[..at].last()?.span;
            let gap = Span { start: last.end, end: span.start, ..last };
            let ends_line = text.is_empty() || file.slice(gap).contains(['\n', '\r']);
            let error = Diagnostic::error(last, "a `;` is missing after this");
            ends_line.then(|| error.with_fix("Add the `;`", Span { end: last.end, ..gap }, ";"))
        }
        _ => None,
    }
}

/// The part of a statement that these tokens end with.
fn statement<'a>(before: &'a [Token<'a>]) -> &'a [Token<'a>] {
    before.rsplit(|it| matches!(it.text, ";" | "{" | "}")).next().unwrap_or_default()
}

/// Whether the statement that these tokens end with is more likely a condition than an effect.
fn is_test(before: &[Token]) -> bool {
    let count = |text| before.iter().filter(|it| it.text == text).count();
    let is_in_block = count("{") > count("}");
    let texts: Vec<_> = statement(before).iter().map(|it| it.text).collect();
    match texts[..] {
        ["goal" | "when" | "(", ..] | ["[", "all", ..] | ["[", _, ",", ..] => true,
        ["[", "start", ..] => is_in_block,
        ["[", "end", ..] => !is_in_block,
        _ => false,
    }
}
