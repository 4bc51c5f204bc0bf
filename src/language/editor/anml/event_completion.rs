//! What may be typed at the cursor in the event dialect, where a fluent may stand for any value.

use super::completion::{in_declaration, in_interval, offer, terms};
use super::cursor::Cursor;
use super::snippets;
use crate::language::editor::completion::Offers;
use crate::language::editor::{Analysis, Completions};
use crate::language::index::{SymbolKind, Type};

pub fn completions(analysis: &Analysis, file: u32, offset: u32) -> Option<Completions> {
    let cursor = Cursor::new(analysis, file, offset)?;
    let mut completer = Completer { cursor: &cursor, offers: Offers::new(analysis, cursor.typed) };
    completer.for_place();
    Some(completer.offers.finish())
}

struct Completer<'c, 'a, 's> {
    cursor: &'c Cursor<'a, 's>,
    offers: Offers<'a, 's>,
}

impl Completer<'_, '_, '_> {
    fn for_place(&mut self) {
        let cursor = self.cursor;
        let end = cursor.tokens.len();
        let (first, last) = (cursor.word(0), cursor.word_before(end));
        let is_declaration =
            matches!(first, "type" | "instance" | "fluent" | "constant" | "action");
        if is_declaration && !(0..end).any(|at| matches!(cursor.word(at), ":=" | "::")) {
            return in_declaration(cursor, &mut self.offers, first);
        }
        let bracket = cursor.open_bracket(end).filter(|_| matches!(last, "(" | "[" | ","));
        let Some((open, commas)) = bracket else { return self.in_expression() };
        match (cursor.word_before(open), cursor.word(open), cursor.term_before(open)) {
            ("forall" | "exists", "(", _) => in_declaration(cursor, &mut self.offers, "forall"),
            (":in", ..) | ("::", "(", _) => self.values(&Type::Number),
            (_, "[", _) => in_interval(&mut self.offers, commas),
            (_, _, Some(callee)) => {
                callee.params.get(commas).into_iter().for_each(|param| self.values(&param.ty));
            }
            ("", ..) => {
                in_interval(&mut self.offers, commas);
                if commas == 0 {
                    self.condition();
                }
            }
            _ => self.condition(),
        }
    }

    fn in_expression(&mut self) {
        let cursor = self.cursor;
        let end = cursor.tokens.len();
        match cursor.word_before(end) {
            "" => {
                self.offers.keywords(match cursor.blocks[..] {
                    [] => snippets::EVENT_TOP_LEVEL,
                    ["action", ..] => snippets::EVENT_ACTION,
                    _ => &[],
                });
                self.condition();
            }
            "==" | "!=" | ":=" => match cursor.type_before(end - 1) {
                Some(ty) => self.values(ty),
                None if cursor.word_before(end - 1) == "duration" => self.values(&Type::Number),
                None => self.values(&Type::Any),
            },
            "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/" | ":increase" | ":decrease" | ":+="
            | ":-=" => self.values(&Type::Number),
            "]" | "not" | "and" | "or" | "xor" | "implies" | "when" | "goal" => self.condition(),
            ")" if self.closes_interval() => self.condition(),
            _ if cursor.type_before(end) == Some(&Type::Number) => {
                self.offers.keywords(snippets::UPDATES);
                self.offers.keywords(snippets::CONNECTIVES);
            }
            _ => self.offers.keywords(snippets::CONNECTIVES),
        }
    }

    /// Whether the `)` before the cursor ends an interval, such as `(all)` or `[start, end)`.
    fn closes_interval(&self) -> bool {
        let cursor = self.cursor;
        cursor.open_bracket(cursor.tokens.len() - 1).is_some_and(|(open, _)| {
            cursor.word(open) == "[" || matches!(cursor.word(open + 1), "all" | "start" | "end")
        })
    }

    /// A condition or an effect begins with a fluent, a constant or a parameter of any type.
    fn condition(&mut self) {
        self.offers.keywords(snippets::EVENT_CONDITIONS);
        for term in terms(self.cursor, &self.offers) {
            if !matches!(term.kind, SymbolKind::Instance | SymbolKind::Action) {
                let is_function = term.kind != SymbolKind::Parameter;
                offer(&mut self.offers, term.into(), !is_function);
            }
        }
    }

    fn values(&mut self, wanted: &Type) {
        for term in terms(self.cursor, &self.offers) {
            if self.cursor.analysis.index().fits(term.ty(), wanted) {
                let is_function = matches!(term.kind, SymbolKind::Fluent | SymbolKind::Table);
                offer(&mut self.offers, term.into(), is_function);
            }
        }
        if *wanted == Type::Number
            && self.cursor.is_in_action()
            && self.cursor.word(0) != "duration"
        {
            self.offers.keywords(snippets::IN_AMOUNT);
        }
    }
}
