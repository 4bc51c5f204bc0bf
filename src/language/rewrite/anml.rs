//! Changes to ANML, in either dialect.

use std::ops::Range;

use super::{Edit, Method, Rewriter, Setting, deletion, indentation, newline};
use crate::language::event::lexer::{self, Kind, Token};
use crate::model::Notation;
use crate::model::events::Schema;
use crate::model::source::{SourceFile, Span};

pub struct Anml<'s> {
    files: &'s [SourceFile],
    notation: Notation,
    /// Of all files, without comments.
    tokens: Vec<Token<'s>>,
}

impl<'s> Anml<'s> {
    pub fn new(files: &'s [SourceFile], notation: Notation) -> Self {
        let tokens = (0..).zip(files).flat_map(|(index, file)| lexer::tokens(&file.text, index));
        Self { files, notation, tokens: tokens.filter(|it| it.kind != Kind::Comment).collect() }
    }

    /// The positions of the tokens of a span, without a `;` that ends it.
    fn range(&self, span: Span) -> Range<usize> {
        let from =
            |at| self.tokens.partition_point(|it| (it.span.file, it.span.start) < (span.file, at));
        let (start, end) = (from(span.start), from(span.end));
        start..end - usize::from(start < end && self.tokens[end - 1].text == ";")
    }

    fn span(&self, range: Range<usize>) -> Option<Span> {
        let tokens = self.tokens.get(range)?;
        Some(Span { end: tokens.last()?.span.end, ..tokens[0].span })
    }

    /// The statement around a token, with its `;`.
    fn statement(&self, at: usize) -> Option<Range<usize>> {
        let file = self.tokens.get(at)?.span.file;
        let bounds = |it: &Token| matches!(it.text, ";" | "{" | "}") || it.span.file != file;
        let start = self.tokens[..at].iter().rposition(bounds).map_or(0, |bound| bound + 1);
        let end = at + self.tokens[at..].iter().position(bounds)?;
        (self.tokens[end].text == ";").then_some(start..end + 1)
    }

    /// The brace that closes the first block at or after a place.
    fn block_end(&self, place: Span) -> Option<usize> {
        let mut depth = 0;
        (self.range(place).start..self.tokens.len()).find(|&at| {
            depth +=
                i32::from(self.tokens[at].text == "{") - i32::from(self.tokens[at].text == "}");
            depth == 0 && self.tokens[at].text == "}"
        })
    }

    /// Puts a statement after the one that ends at a token, on a line of its own if that one has.
    fn append(&self, last: usize, indented_like: Span, statement: &str) -> Edit {
        let span = self.tokens[last].span;
        let file = &self.files[span.file as usize];
        let line = file.text[span.end as usize..].split(['\r', '\n']).next().unwrap_or_default();
        let rest = line.trim_start();
        if !rest.is_empty() && !rest.starts_with("//") {
            return Edit::after(span, format!(" {statement}"));
        }
        let gap = [newline(file), indentation(file, indented_like.start)].concat();
        Edit::after(Span { end: span.end + line.len() as u32, ..span }, gap + statement)
    }

    /// Adds a statement after the last that begins with a word, or else after all of them.
    fn append_after(&self, word: &str, statement: &str) -> Option<Edit> {
        let like =
            self.tokens.iter().rposition(|it| it.text == word).and_then(|at| self.statement(at));
        let last = like.map(|it| it.end).unwrap_or(self.tokens.len()).checked_sub(1)?;
        Some(self.append(last, self.tokens[last].span, statement))
    }

    fn depth(&self, at: usize) -> i32 {
        let step = |it: &Token| i32::from(it.text == "{") - i32::from(it.text == "}");
        self.tokens[..at].iter().map(step).sum()
    }
}

impl Rewriter for Anml<'_> {
    fn initial_text(&self, Setting { term, value, .. }: &Setting, is_constant: bool) -> String {
        let is_timeless = is_constant && self.notation == Notation::Fape;
        format!("{}{term} := {value};", if is_timeless { "" } else { "[start] " })
    }

    fn add_initial(&self, statement: &str, beside: Option<Span>) -> Option<Edit> {
        let Some(sibling) = beside.and_then(|it| self.statement(self.range(it).start)) else {
            return self.append_after("", statement);
        };
        let first = self.tokens[sibling.start];
        let is_in_block = self.depth(sibling.start) > 0;
        // A block that gives the time may also be a `forall`, which would copy the statement.
        let opening = self.tokens[..sibling.start].iter().rposition(|it| it.text == "{");
        match opening.filter(|_| is_in_block).map(|at| self.tokens[at.saturating_sub(1)].text) {
            None => Some(self.append(sibling.end - 1, first.span, statement)),
            Some("]") => Some(self.append(
                sibling.end - 1,
                first.span,
                statement.trim_start_matches("[start] "),
            )),
            Some(_) => self.append_after("", statement),
        }
    }

    fn locate_initial(&self, term: &str) -> Option<Span> {
        let wanted: Vec<_> = lexer::tokens(term, 0).map(|it| it.text).chain([":="]).collect();
        let matches = |tokens: &[Token]| tokens.iter().map(|it| it.text).eq(wanted.iter().copied());
        let at = self.tokens.windows(wanted.len()).position(matches)?;
        self.span(at..self.statement(at)?.end - 1)
    }

    fn replace_initial(&self, place: Span, Setting { term, value, .. }: &Setting) -> Option<Edit> {
        let Range { start, end } = self.range(place);
        let interval = self.tokens[start..end].iter().position(|it| it.text == "]");
        let span = self.span(interval.map_or(start, |close| start + close + 1)..end)?;
        Some(Edit::replacing(span, format!("{term} := {value}")))
    }

    fn effect_text(
        &self,
        _schema: &Schema,
        Setting { term, value, .. }: &Setting,
        is_at_start: bool,
    ) -> String {
        format!("[{}] {term} := {value};", if is_at_start { "start" } else { "end" })
    }

    fn add_effect(&self, schema: &Schema, effect: &str) -> Option<Edit> {
        let last = self.block_end(schema.span)? - 1;
        Some(self.append(last, self.tokens[last].span, effect))
    }

    fn remove(&self, place: Span) -> Option<Edit> {
        let own = self.range(place);
        let statement = self.statement(own.start)?;
        let before = self.tokens[statement.start..own.start].last();
        let is_whole = own.end + 1 == statement.end
            && before.is_none_or(|it| matches!(it.text, "]" | ")" | "goal"));
        Some(match is_whole {
            true => deletion(&self.files[place.file as usize], self.span(statement)?),
            false => Edit::replacing(self.span(own)?, "true"),
        })
    }

    fn need_at_start(&self, schema: &Schema, condition: Span) -> Option<Vec<Edit>> {
        let statement = self.statement(self.range(condition).start)?;
        let moved = format!("[start] {};", self.files[condition.file as usize].slice(condition));
        let removal = self.remove(condition)?;
        Some(match removal.text.is_empty() && self.tokens[statement.start].kind == Kind::Symbol {
            true => vec![Edit::replacing(self.span(statement)?, moved)],
            false => vec![removal, self.add_effect(schema, &moved)?],
        })
    }

    fn add_objects(&self, names: &[String], ty: &str) -> Option<Edit> {
        self.append_after("instance", &format!("instance {ty} {};", names.join(", ")))
    }

    fn retype(&self, object: Span, ty: &str) -> Option<Vec<Edit>> {
        let at = self.range(object).start;
        let statement = self.statement(at)?;
        if statement.len() == 4 {
            return Some(vec![Edit::replacing(self.tokens[at - 1].span, ty)]);
        }
        let with_comma = if self.tokens[at + 1].text == "," { at..at + 2 } else { at - 1..at + 1 };
        let removal = deletion(&self.files[object.file as usize], self.span(with_comma)?);
        let declaration = format!("instance {ty} {};", self.tokens[at].text);
        Some(vec![removal, self.append(statement.end - 1, object, &declaration)])
    }

    fn add_method(&self, sibling: &Schema, method: &Method) -> Option<Edit> {
        let first = self.range(sibling.span).start;
        self.tokens[first..]
            .iter()
            .take(2)
            .any(|it| it.text.ends_with("decomposition"))
            .then_some(())?;
        let locals = method.variables[method.arity..]
            .iter()
            .map(|(name, ty)| format!("constant {ty} {name};"));
        let mut statements: Vec<_> = locals.collect();
        let time = if method.subtasks.is_empty() { "all" } else { "start" };
        statements.extend(method.conditions.iter().map(|it| format!("[{time}] {it};")));
        match &method.subtasks[..] {
            [] => {}
            [only] => statements.push(format!("[all] {only};")),
            all => statements.push(format!("[all] ordered({});", all.join(", "))),
        }
        let close = self.block_end(sibling.span)?;
        let last = close + usize::from(self.tokens.get(close + 1)?.text == ";");
        Some(self.append(
            last,
            sibling.span,
            &format!(":decomposition {{ {} }};", statements.join(" ")),
        ))
    }
}
