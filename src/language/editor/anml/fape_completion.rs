//! What may be typed at the cursor in the FAPE dialect, given the scope and the type that is wanted.

use super::completion::{in_declaration, in_interval, offer, terms};
use super::cursor::Cursor;
use super::snippets;
use crate::language::anml::syntax::FUNCTION_KEYWORDS;
use crate::language::editor::completion::{Offers, Snippet};
use crate::language::editor::{Analysis, CompletionKind, Completions};
use crate::language::index::{Declaration, SymbolKind, Type};

pub fn completions(analysis: &Analysis, file: u32, offset: u32) -> Option<Completions> {
    let cursor = Cursor::new(analysis, file, offset)?;
    let attributes = analysis.index().declarations.iter().filter(|it| it.owner.is_some()).collect();
    let offers = Offers::new(analysis, cursor.typed);
    let mut completer = Completer { cursor: &cursor, offers, attributes };
    completer.for_place();
    Some(completer.offers.finish())
}

struct Completer<'c, 'a, 's> {
    cursor: &'c Cursor<'a, 's>,
    offers: Offers<'a, 's>,
    attributes: Vec<&'a Declaration<'s>>,
}

impl Completer<'_, '_, '_> {
    fn for_place(&mut self) {
        let cursor = self.cursor;
        let end = cursor.tokens.len();
        let (first, last) = (cursor.word(0), cursor.word_before(end));
        if last == "." {
            for attribute in cursor.attributes(end - 1) {
                offer(&mut self.offers, attribute, false);
            }
        } else if first == "type" && end > 1 && !matches!(last, "<" | "with") {
            self.offers.keywords(snippets::AFTER_TYPE_NAME);
        } else if matches!(first, "type" | "instance" | "action" | "forall")
            || FUNCTION_KEYWORDS.contains(&first)
        {
            in_declaration(cursor, &mut self.offers, first);
        } else if let Some((open, commas)) = cursor.open_bracket(end) {
            self.in_brackets(open, commas);
        } else {
            self.in_statement(0);
        }
    }

    fn in_brackets(&mut self, open: usize, commas: usize) {
        let cursor = self.cursor;
        let end = cursor.tokens.len();
        let is_at_element = matches!(cursor.word_before(end), "(" | "[" | "{" | ",");
        match (cursor.word_before(open), cursor.word(open)) {
            ("ordered" | "unordered", "(") => self.in_statement(open + 1),
            _ if !is_at_element => {}
            (":in", "[") => self.numbers(),
            ("+", "[") => {}
            (_, "[") => {
                in_interval(&mut self.offers, commas);
                self.time_names(false);
            }
            ("start" | "end", "(") => self.time_names(true),
            (_, "{") => self.values(cursor.type_before(open.saturating_sub(1))),
            _ => match cursor.term_before(open) {
                Some(callee) => {
                    callee.params.get(commas).into_iter().for_each(|it| self.values(Some(&it.ty)))
                }
                None => self.values(None),
            },
        }
    }

    /// Completes a statement that begins at token `first` or later.
    fn in_statement(&mut self, first: usize) {
        let cursor = self.cursor;
        let end = cursor.tokens.len();
        let is_level = |end| {
            let term = cursor.term_before(end).map(|it| it.declared);
            term.is_some_and(|it| it.kind == SymbolKind::Fluent && *it.ty() == Type::Number)
        };
        match cursor.word_before(end) {
            "" => self.item_start(),
            "]" if cursor.word(0) == "[" => {
                self.offers.keywords(snippets::AFTER_INTERVAL);
                self.statement_start();
            }
            "contains" | ":" | "(" | "," => self.statement_start(),
            ":=" if cursor.word(0) == "duration" => self.numbers(),
            ":use" | ":consume" | ":produce" | ":lend" | "*" | "/" => self.amounts(),
            _ if is_level(end) => self.offers.keywords(snippets::AFTER_LEVEL),
            "==" | ":=" | "<" | "<=" | ">" | ">=" if is_level(end - 1) => self.amounts(),
            "+" | "-" if (first..end).any(is_level) => self.amounts(),
            "==" | "!=" | ":=" | ":->" => {
                let operator =
                    (first..end).rfind(|&index| matches!(cursor.word(index), "==" | "!=" | ":="));
                match operator.and_then(|operator| cursor.term_before(operator)) {
                    Some(subject) if !is_finite(subject.declared) => {}
                    subject => self.values(subject.map(|subject| subject.declared.ty())),
                }
            }
            "=" | "<" | "<=" | ">" | ">=" | ":in" if cursor.word(0) != "duration" => {
                self.offers.keywords(snippets::TIMES);
                self.time_names(false);
            }
            _ => {}
        }
    }

    fn item_start(&mut self) {
        let keywords: &[&[Snippet]] = match self.cursor.blocks.last().copied() {
            Some("type") => return self.offers.keywords(snippets::FUNCTIONS),
            Some("forall") => &[snippets::TIMED],
            Some("action") => &[
                snippets::ACTION,
                snippets::SIGHT,
                snippets::LOCAL,
                snippets::TIMED,
                snippets::TIMES,
            ],
            Some(":decomposition" | "::") => &[snippets::LOCAL, snippets::TIMED, snippets::TIMES],
            Some(_) => &[],
            None => &[
                snippets::TOP_LEVEL,
                snippets::SIGHT,
                snippets::FUNCTIONS,
                snippets::TIMED,
                snippets::TIMES,
            ],
        };
        keywords.iter().for_each(|snippets| self.offers.keywords(snippets));
        self.statement_start();
    }

    fn statement_start(&mut self) {
        self.offers.keywords(snippets::GROUPS);
        for term in terms(self.cursor, &self.offers) {
            if term.kind != SymbolKind::Instance || self.has_attributes(term, &|_| true) {
                offer(&mut self.offers, term.into(), false);
            }
        }
    }

    /// Values of a type, and after them the owners of a constant attribute of that type.
    fn values(&mut self, wanted: Option<&Type>) {
        let index = self.cursor.analysis.index();
        self.constants(&|it| is_finite(it) && wanted.is_none_or(|ty| index.fits(it.ty(), ty)));
    }

    fn amounts(&mut self) {
        self.numbers();
        if self.cursor.is_in_action() {
            self.offers.keywords(snippets::IN_AMOUNT);
        }
    }

    fn numbers(&mut self) {
        self.constants(&|it| *it.ty() == Type::Number);
    }

    /// What is wanted among the terms that never change, and what leads to it by an attribute.
    fn constants(&mut self, is_wanted: &dyn Fn(&Declaration) -> bool) {
        let fits = |it: &Declaration| it.kind != SymbolKind::Fluent && is_wanted(it);
        for term in terms(self.cursor, &self.offers) {
            if fits(term) || term.kind != SymbolKind::Fluent && self.has_attributes(term, &fits) {
                offer(&mut self.offers, term.into(), !fits(term));
            }
        }
    }

    /// Offers the labels of the action or problem around the cursor, or else all its time points.
    fn time_names(&mut self, wants_label: bool) {
        let Cursor { analysis, anchor, typed, .. } = self.cursor;
        let mut known = match self.cursor.is_in_action() {
            true => analysis.index().locals_at(*anchor),
            false => analysis.index().declarations.iter().filter(|it| it.scope.is_none()).collect(),
        };
        known.retain(|it| (it.span.file, it.span.start) != (typed.file, typed.start));
        for declared in known {
            match (declared.kind, wants_label) {
                (SymbolKind::Label, true) | (SymbolKind::Point, false) => {
                    self.offers.name(declared, None, false);
                }
                (SymbolKind::Label, false) => {
                    for point in ["start", "end"].map(|end| format!("{end}({})", declared.name())) {
                        self.offers.text(&point, CompletionKind::Time, declared.noun, &point);
                    }
                }
                _ => {}
            }
        }
    }

    fn has_attributes(
        &self,
        owner: &Declaration,
        is_wanted: &dyn Fn(&Declaration) -> bool,
    ) -> bool {
        let &[ty] = owner.ty().members() else { return false };
        let ancestry = self.cursor.analysis.index().ancestry(ty);
        let is_inherited = |it: &Declaration| it.owner.is_some_and(|ty| ancestry.contains(&ty));
        self.attributes.iter().any(|it| is_inherited(it) && is_wanted(it))
    }
}

/// Whether a term has one of finitely many values, unlike a level or a table of numbers.
fn is_finite(term: &Declaration) -> bool {
    match term.ty() {
        Type::Void => false,
        Type::Number => matches!(term.kind, SymbolKind::Parameter | SymbolKind::Variable),
        _ => true,
    }
}
