//! The grammars of ANML's two dialects.

mod completion;
mod cursor;
mod event_completion;
mod event_index;
mod fape_completion;
mod fape_index;
mod format;
mod highlight;
mod indentation;
mod snippets;
mod vocabulary;

pub use format::format;
pub use highlight::fape as highlight;

use super::{Analysis, Fold, Grammar, SymbolKind, folds, one_line, read_again};
use crate::language::anml::syntax::{Token, TokenKind, is_name, tokenize};
use crate::language::event::lexer::{self, Kind};
use crate::language::index::{Declaration, Typed};
use crate::language::read::{check_anml, check_anml_lightly};
use crate::language::{Language, Reading};

pub(super) const FAPE: Grammar = Grammar {
    index: |files| fape_index::index(files, check_anml(files)),
    diagnostics: |it| {
        Reading::new(None, it.index().diagnostics.clone(), Language::Anml).diagnostics
    },
    highlight: highlight::fape,
    folds: |text| blocks_and_comments(text, &mut tokenize(text)),
    format: format::format,
    indentation: |text, line, _| indentation::of_line(text, line, &mut tokenize(text)),
    completions: fape_completion::completions,
    call: cursor::call,
    declaration,
    detail,
    parameter,
    punctuation: ["", "(", ", "],
    respell: |_, name| is_name(name).then(|| name.to_owned()).ok_or(NAME_RULE),
    instance: "instance",
    vocabulary: &[vocabulary::FAPE],
};

pub(super) const LIGHT_FAPE: Grammar =
    Grammar { index: |files| fape_index::index(files, check_anml_lightly(files)), ..FAPE };

pub(super) const EVENT: Grammar = Grammar {
    index: event_index::index,
    diagnostics: read_again,
    highlight: highlight::event,
    folds: |text| blocks_and_comments(text, &mut event_tokens(text)),
    format: format::event,
    indentation: |text, line, _| indentation::of_line(text, line, &mut event_tokens(text)),
    completions: event_completion::completions,
    respell: |old, name| match event_index::KEYWORDS.contains(&name) {
        true => Err(NAME_RULE),
        false => (FAPE.respell)(old, name),
    },
    vocabulary: &[vocabulary::EVENT, vocabulary::FAPE],
    ..FAPE
};

const NAME_RULE: &str = "use letters, digits and `_`, and no reserved word";

/// The tokens of the event dialect, with the kinds of the nearest ones in FAPE's.
fn event_tokens(text: &str) -> impl Iterator<Item = Token> {
    lexer::tokens(text, 0).map(|token| {
        let kind = match token.kind {
            Kind::Text => TokenKind::Text,
            _ if token.is_assignment() && token.text != ":=" => TokenKind::Change,
            _ => tokenize(token.text).next().map_or(TokenKind::Unknown, |plain| plain.kind),
        };
        Token { kind, start: token.span.start, end: token.span.end }
    })
}

fn blocks_and_comments(text: &str, tokens: &mut dyn Iterator<Item = Token>) -> Vec<Fold> {
    let (mut blocks, mut open) = (Vec::new(), Vec::new());
    let mut tokens = tokens.map(|Token { kind, start, end }| {
        match kind {
            TokenKind::OpenBrace | TokenKind::OpenParen => open.push(end),
            TokenKind::CloseBrace | TokenKind::CloseParen => {
                blocks.extend(open.pop().map(|opened| Fold { start: opened, end: start }))
            }
            _ => {}
        }
        (Fold { start, end }, kind.is_comment())
    });
    let comments = folds::comments(text, &mut tokens);
    [blocks, comments].concat()
}

fn declaration(analysis: &Analysis, declared: &Declaration) -> String {
    let name = declared.name();
    match declared.kind {
        SymbolKind::Point => name.to_owned(),
        SymbolKind::Label => format!("start({name}), end({name})"),
        SymbolKind::Parameter => parameter(&declared.value),
        SymbolKind::Instance => format!("instance {}", parameter(&declared.value)),
        SymbolKind::Type => one_line(&format!("type {name} {}", detail(declared))),
        SymbolKind::Action => format!("action {name}{}", detail(declared)),
        _ => one_line(analysis.slice(declared.extent).trim_end_matches(';')),
    }
}

fn detail(declared: &Declaration) -> String {
    let written = one_line(declared.value.written);
    let own = &declared.params[usize::from(declared.owner.is_some())..];
    let params = own.iter().map(parameter).collect::<Vec<_>>().join(", ");
    match declared.kind {
        SymbolKind::Type if !written.is_empty() => format!("< {written}"),
        SymbolKind::Action => format!("({params})"),
        _ if params.is_empty() => written,
        _ => format!("({params}): {written}"),
    }
}

/// Such as `Robot r`.
fn parameter(param: &Typed) -> String {
    format!("{} {}", one_line(param.written), param.name)
}
