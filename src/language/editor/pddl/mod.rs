//! The grammar of PDDL and HDDL.

mod completion;
mod highlight;
mod index;
mod layout;
mod places;
mod snippets;
mod vocabulary;

pub use highlight::highlight;

use super::{Analysis, Fold, Grammar, SymbolKind, folds, one_line, read_again};
use crate::language::index::{Declaration, Typed};
use crate::language::pddl::sexp::{self, Node, Token};
use crate::model::source::messages::Report;

pub(super) const GRAMMAR: Grammar = Grammar {
    index: index::index,
    diagnostics: read_again,
    highlight,
    folds: lists_and_comments,
    format: layout::format,
    indentation: layout::indentation,
    completions: completion::completions,
    call: completion::call,
    declaration,
    detail,
    parameter,
    punctuation: ["(", " ", " "],
    respell,
    instance: "object",
    vocabulary: &[vocabulary::WORDS],
};

/// The likeliest tree of a text, whatever is wrong with it.
fn parse(text: &str, file: u32) -> Vec<Node<'_>> {
    sexp::parse(text, file, &mut Report::default())
}

fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|other| other.eq_ignore_ascii_case(word))
}

fn lists_and_comments(text: &str) -> Vec<Fold> {
    let mut tokens = sexp::tokens(text).map(|(token, range)| {
        (Fold { start: range.start as u32, end: range.end as u32 }, token == Token::Comment)
    });
    let mut folds = folds::comments(text, &mut tokens);
    let nodes = parse(text, 0);
    let mut pending: Vec<_> = nodes.iter().collect();
    while let Some(node) = pending.pop() {
        let Some(last) = node.items.last() else { continue };
        let start = node.span.start + u32::from(node.items[0].span.start > node.span.start);
        folds.push(Fold { start, end: last.span.end.max(node.span.end - 1) });
        pending.extend(node.items.iter().filter(|item| item.is_list()));
    }
    folds
}

fn declaration(_: &Analysis, declared: &Declaration) -> String {
    let (name, detail) = (declared.name(), detail(declared));
    one_line(&match declared.kind {
        SymbolKind::Fluent => {
            let params: String =
                declared.params.iter().map(|it| format!(" {}", parameter(it))).collect();
            format!("({name}{params}) {}", suffix(&declared.value))
        }
        SymbolKind::Action | SymbolKind::Task | SymbolKind::Method => {
            format!("(:{} {name} :parameters {detail})", declared.noun.replace(' ', "-"))
        }
        SymbolKind::Domain => format!("({} {name})", declared.noun),
        _ => parameter(&declared.value),
    })
}

fn detail(declared: &Declaration) -> String {
    let params = declared.params.iter().map(parameter).collect::<Vec<_>>().join(" ");
    let has_list = !params.is_empty()
        || matches!(declared.kind, SymbolKind::Action | SymbolKind::Task | SymbolKind::Method);
    let suffix = suffix(&declared.value);
    one_line(&if has_list { format!("({params}) {suffix}") } else { suffix })
}

/// Such as `?r - room`.
fn parameter(param: &Typed) -> String {
    one_line(&format!("{} {}", param.name, suffix(param)))
}

fn suffix(typed: &Typed) -> String {
    if typed.written.is_empty() { String::new() } else { format!("- {}", typed.written) }
}

/// A variable keeps its `?`, whether or not the new name has one.
fn respell(old: &str, new: &str) -> Result<String, &'static str> {
    let (mark, new) = match old.starts_with('?') {
        true => ("?", new.strip_prefix('?').unwrap_or(new)),
        false => ("", new),
    };
    let is_reserved = match mark {
        "" => is_among(new, highlight::FORMS) || is_among(new, &["object", "number"]),
        _ => is_among(new, &["duration"]),
    };
    let is_name = new.starts_with(char::is_alphabetic)
        && new.chars().all(|it| it == '-' || unicode_ident::is_xid_continue(it));
    match is_name && !is_reserved {
        true => Ok([mark, new].concat()),
        false => Err("use a letter, then letters, digits, `-` and `_`, and no reserved word"),
    }
}
