//! Highlights for both dialects of ANML, from one file's tokens.

use super::event_tokens;
use crate::language::anml::syntax::{FUNCTION_KEYWORDS, Token, TokenKind, tokenize};
use crate::language::editor::{Class, Highlight};

pub fn fape(text: &str) -> Vec<Highlight> {
    highlight(text, &tokenize(text).collect::<Vec<_>>())
}

pub fn event(text: &str) -> Vec<Highlight> {
    highlight(text, &event_tokens(text).collect::<Vec<_>>())
}

fn highlight(text: &str, tokens: &[Token]) -> Vec<Highlight> {
    let classified =
        (0..tokens.len()).filter_map(|index| Some((tokens[index], classify(text, tokens, index)?)));
    classified.map(|(Token { start, end, .. }, class)| Highlight { start, end, class }).collect()
}

fn classify(text: &str, tokens: &[Token], index: usize) -> Option<Class> {
    use TokenKind::*;
    match tokens[index].kind {
        LineComment | BlockComment | UnclosedComment => Some(Class::Comment),
        Number | Text => Some(Class::Literal),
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
