//! What completion does alike in both dialects of ANML.

use super::cursor::{Callee, Cursor, is_callable, is_value};
use super::snippets;
use crate::language::editor::completion::Offers;
use crate::language::index::{Declaration, SymbolKind};

/// The fluents, tables, actions and values known at the cursor that match what has been typed.
pub fn terms<'a, 's>(cursor: &Cursor, offers: &Offers<'a, 's>) -> Vec<&'a Declaration<'s>> {
    let mut visible = offers.visible(cursor.anchor);
    visible.retain(|it| is_value(it) || is_callable(it));
    visible
}

pub fn offer<'s>(offers: &mut Offers<'_, 's>, callee: Callee<'_, 's>, is_indirect: bool) {
    let is_call = callee.declared.kind == SymbolKind::Action || !callee.params.is_empty();
    offers.name(callee.declared, is_call.then_some(callee.params), is_indirect);
}

/// Completes a declaration that begins with `keyword`, or the parameters of a quantifier.
pub fn in_declaration(cursor: &Cursor, offers: &mut Offers, keyword: &str) {
    let count = cursor.tokens.len();
    let last = cursor.word_before(count);
    let is_in_range = cursor.open_bracket(count).is_some_and(|(open, _)| cursor.word(open) == "[");
    let wants_type = match keyword {
        "type" => last == "<",
        "instance" => count == 1,
        _ => {
            matches!(last, "(" | "," | "or") && !is_in_range
                || count == 1 && !matches!(keyword, "action" | "predicate" | "forall")
        }
    };
    if !wants_type {
        return;
    }
    offers.all(SymbolKind::Type, cursor.anchor);
    if !matches!(keyword, "type" | "instance") {
        offers.keywords(snippets::BUILT_IN_TYPES);
        if last != "or" {
            offers.keywords(snippets::NUMBER_TYPES);
        }
    }
}

/// The ends of an action, and at the start of an interval the whole of it.
pub fn in_interval(offers: &mut Offers, commas: usize) {
    if commas == 0 {
        offers.keywords(snippets::WHOLE_INTERVAL);
    }
    offers.keywords(snippets::TIMES);
}
