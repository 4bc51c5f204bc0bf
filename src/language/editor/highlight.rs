//! Classifies stretches of text for colouring.

use serde::{Deserialize, Serialize};

use super::other_languages::highlight_lisp;
use super::{Analysis, SymbolKind};
use crate::language::anml::syntax::{FUNCTION_KEYWORDS, Token, TokenKind, tokenize};

/// Punctuation and names of no known kind get no highlight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Highlight {
    pub start: u32,
    pub end: u32,
    pub class: Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Class {
    Comment,
    Keyword,
    /// A number, `true` or `false`.
    Literal,
    Operator,
    /// `start`, `end`, `all`, a time point or a label.
    Time,
    Type,
    Instance,
    Fluent,
    Table,
    Action,
    Variable,
}

/// Highlights one file from its tokens alone, in either ANML dialect, PDDL or HDDL.
pub fn highlight(text: &str) -> Vec<Highlight> {
    if crate::language::detect::is_lisp(text) || text.trim_start().starts_with(';') {
        return highlight_lisp(text);
    }
    let tokens: Vec<_> = tokenize(text).collect();
    let classified = (0..tokens.len())
        .filter_map(|index| Some((tokens[index], classify(text, &tokens, index)?)));
    classified.map(|(Token { start, end, .. }, class)| Highlight { start, end, class }).collect()
}

impl Analysis<'_> {
    /// As [`highlight`], with each name classed by what it stands for.
    pub fn highlights(&self, file: u32) -> Vec<Highlight> {
        let names = self.checked.occurrences.iter().filter(|at| at.span.file == file);
        let declared = names.filter(|at| at.symbol.is_declared());
        let mut highlights: Vec<_> = declared
            .map(|at| Highlight {
                start: at.span.start,
                end: at.span.end,
                class: at.symbol.kind.into(),
            })
            .chain(highlight(self.text(file)))
            .collect();
        highlights.sort_by_key(|highlight| highlight.start);
        highlights.dedup_by(|later, earlier| later.start < earlier.end);
        highlights
    }
}

impl From<SymbolKind> for Class {
    fn from(kind: SymbolKind) -> Self {
        match kind {
            SymbolKind::Type => Self::Type,
            SymbolKind::Instance => Self::Instance,
            SymbolKind::Fluent => Self::Fluent,
            SymbolKind::Table => Self::Table,
            SymbolKind::Action => Self::Action,
            SymbolKind::Parameter | SymbolKind::Variable => Self::Variable,
            SymbolKind::Label | SymbolKind::Point => Self::Time,
        }
    }
}

fn classify(text: &str, tokens: &[Token], index: usize) -> Option<Class> {
    use TokenKind::*;
    match tokens[index].kind {
        LineComment | BlockComment | UnclosedComment => Some(Class::Comment),
        Number => Some(Class::Literal),
        Decomposition => Some(Class::Keyword),
        Plus | Minus | Star | Slash | Change | Simultaneous | Less | LessOrEqual | Greater
        | GreaterOrEqual | Equal | NotEqual | Assign | Arrow | Within => Some(Class::Operator),
        Word => {
            let previous = index.checked_sub(1).map_or("", |previous| tokens[previous].text(text));
            classify_word(
                previous,
                tokens[index].text(text),
                tokens.get(index + 1).map(|next| next.kind),
            )
        }
        _ => None,
    }
}

/// Most keywords may also be names, so their neighbours decide.
fn classify_word(previous: &str, word: &str, next: Option<TokenKind>) -> Option<Class> {
    use TokenKind::*;
    let opens = matches!(next, Some(Word | OpenParen | OpenBrace | OpenBracket));
    Some(match word {
        "true" | "false" | "infinity" => Class::Literal,
        "start" | "end" => Class::Time,
        "all" if matches!(previous, "[" | "(") => Class::Time,
        "boolean" | "integer" | "float" => Class::Type,
        "motivated" | "duration" | "ordered" | "unordered" => Class::Keyword,
        _ if previous == "action" => Class::Action,
        _ if matches!(previous, "type" | "instance") => Class::Type,
        "in" | "with" if next == Some(OpenBrace) => Class::Keyword,
        "type" | "instance" | "action" | "forall" | "contains" | "or" if opens => Class::Keyword,
        "goal" | "when" | "exists" | "not" | "and" | "xor" | "implies" if opens => Class::Keyword,
        _ if opens && FUNCTION_KEYWORDS.contains(&word) => Class::Keyword,
        _ if next == Some(Word)
            && (matches!(previous, "(" | ",") || FUNCTION_KEYWORDS.contains(&previous)) =>
        {
            Class::Type
        }
        _ => return None,
    })
}
