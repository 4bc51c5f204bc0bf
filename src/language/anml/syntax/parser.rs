//! The parser's cursor, its messages and its recovery. The grammar is in the sibling modules.

use std::ops::Range;

use super::TokenKind::{self, *};
use super::{Item, Name, RESERVED_WORDS, Token, Tree, tokenize};
use crate::model::limits::{MAX_DIAGNOSTICS, MAX_NAME_LENGTH, MAX_NESTING};
use crate::model::source::{Diagnostic, Span, stray_character};

/// Parses the file at position `file` of a problem.
pub fn parse(file: u32, text: &str) -> Tree<'_> {
    let mut parser = Parser::new(file, text);
    while !parser.at(EndOfFile) && parser.tree.errors.len() <= MAX_DIAGNOSTICS {
        if parser.at(CloseBrace) {
            // After another mistake, recovery may have closed this brace's block already.
            if parser.tree.errors.is_empty() {
                parser.report(Diagnostic::error(parser.span(), "this `}` closes nothing"));
            }
            parser.advance();
            parser.eat(Semicolon);
        } else if let Some(item) = parser.recovering(Parser::item) {
            parser.tree.items.push(item);
        }
    }
    parser.note_skipped_words(parser.position..parser.tokens.len());
    parser.tree
}

/// A mistake that has been reported, on its way up to the nearest recovery.
pub(super) struct Reported;

pub(super) type Parsed<T> = Result<T, Reported>;

pub(super) struct Parser<'s> {
    file: u32,
    text: &'s str,
    /// Without comments, and ending with `EndOfFile`.
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
    /// The token of the last error, which gets no second one.
    last_error: Option<usize>,
    /// Whether the `{` of a set is open, so that recovery does not take its `}` for a block's.
    pub in_set: bool,
    tree: Tree<'s>,
}

impl<'s> Parser<'s> {
    fn new(file: u32, text: &'s str) -> Self {
        let mut tree = Tree::default();
        let mut tokens = Vec::new();
        let mut last_error = None;
        for token in tokenize(text) {
            if token.kind == UnclosedComment {
                let opening = Span::new(file, token.start, token.start + 2);
                let error = Diagnostic::error(opening, "this comment is never closed");
                tree.errors.push(error.with_help("end it with `*/`"));
                tree.skipped_words.extend(token.text(text).split(|c: char| !c.is_alphanumeric()));
                last_error = Some(tokens.len());
            } else if !token.kind.is_comment() {
                tokens.push(token);
            }
        }
        let end = tokens.last().map_or(0, |token| token.end);
        tokens.push(Token { kind: EndOfFile, start: end, end });
        Self { file, text, tokens, position: 0, depth: 0, last_error, in_set: false, tree }
    }

    #[inline(always)]
    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub fn kind(&self, ahead: usize) -> TokenKind {
        self.token(ahead).kind
    }

    pub fn text(&self, ahead: usize) -> &'s str {
        self.token(ahead).text(self.text)
    }

    pub fn at(&self, kind: TokenKind) -> bool {
        self.kind(0) == kind
    }

    pub fn span(&self) -> Span {
        Span::new(self.file, self.token(0).start, self.token(0).end)
    }

    /// The last token taken, or the first of the file.
    fn previous(&self) -> Name<'s> {
        let token = self.tokens[self.position.saturating_sub(1)];
        Name { text: token.text(self.text), span: Span::new(self.file, token.start, token.end) }
    }

    fn previous_end(&self) -> u32 {
        self.position.checked_sub(1).map_or(0, |previous| self.tokens[previous].end)
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        Span::new(self.file, first.start, self.previous_end().max(first.start))
    }

    pub fn at_line_start(&self) -> bool {
        self.text[self.previous_end() as usize..self.token(0).start as usize].contains(['\n', '\r'])
    }

    pub fn advance(&mut self) -> Name<'s> {
        let taken = Name { text: self.text(0), span: self.span() };
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        taken
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.advance();
        }
        is_there
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.text(0) == word && self.eat(Word)
    }

    pub fn expect(&mut self, kind: TokenKind, wanted: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub fn name(&mut self, wanted: &str) -> Parsed<Name<'s>> {
        let word = self.text(0);
        if !self.at(Word) {
            Err(self.expected(wanted))
        } else if RESERVED_WORDS.contains(&word) {
            Err(self.fail(format!("expected {wanted}, found the reserved word `{word}`")))
        } else if word.len() > MAX_NAME_LENGTH && word.chars().count() > MAX_NAME_LENGTH {
            Err(self.fail(format!("a name may have at most {MAX_NAME_LENGTH} characters")))
        } else {
            Ok(self.advance())
        }
    }

    pub fn report(&mut self, error: Diagnostic) -> Reported {
        if self.last_error.replace(self.position) != Some(self.position)
            && self.tree.errors.len() <= MAX_DIAGNOSTICS
        {
            self.tree.errors.push(error);
        }
        Reported
    }

    /// Reports a mistake at the next token.
    pub fn fail(&mut self, message: impl Into<String>) -> Reported {
        self.report(Diagnostic::error(self.span(), message))
    }

    pub fn fail_with_help(&mut self, message: &str, help: &str) -> Reported {
        self.report(Diagnostic::error(self.span(), message).with_help(help))
    }

    pub fn expected(&mut self, wanted: &str) -> Reported {
        let habit = self.habit();
        self.expected_with_help(wanted, habit)
    }

    pub fn expected_with_help(&mut self, wanted: &str, help: Option<&str>) -> Reported {
        // A pasted character can break an operator in two, as in `:–>`.
        if self.at(Colon) && self.kind(1) == Unknown {
            self.advance();
        }
        let (found, span) = (self.text(0), self.span());
        let mut error = match (self.kind(0), found.chars().next()) {
            (Unknown, Some(character)) => stray_character(character, span),
            (EndOfFile, _) => {
                Diagnostic::error(span, format!("expected {wanted}, but the file ends"))
            }
            // An unfinished line is at fault, not the sound one after it.
            _ if self.at_line_start() && (self.at_item_start() || self.at(CloseBrace)) => {
                Diagnostic::error(self.previous().span, format!("expected {wanted} after this"))
            }
            _ => {
                let found: String = found.chars().take(40).collect();
                Diagnostic::error(span, format!("expected {wanted}, found `{found}`"))
            }
        };
        error.help = error.help.or(help.map(str::to_owned));
        self.report(error)
    }

    /// How to write what the next token would mean in another language.
    fn habit(&self) -> Option<&'static str> {
        let previous = self.previous();
        let is_in_word = previous.text.ends_with(char::is_alphanumeric)
            && previous.span.end == self.span().start;
        Some(match (previous.text, self.text(0)) {
            ("duration", _) | (":=", "[") => {
                "write `duration := 5`, `duration :in [2, 5]` if the world picks it, \
                 or a bound such as `end <= start + 5`"
            }
            (_, "!") | ("not", _) => "write `f == false`",
            (_, "&" | "and") => "give each condition a statement of its own",
            (_, "|" | "or") => "write `f in {a, b}`, or a `:decomposition` for each case",
            (_, "#") => "a comment begins with `//`",
            (_, "-") if is_in_word => "a name cannot contain `-`; use `_`",
            (_, "extends") => "write `type Child < Parent;`",
            ("at" | "over", "start" | "end" | "all") => "write `[start]`, `[end]` or `[all]`",
            _ => return None,
        })
    }

    /// Takes a `;`. One that is missing at the end of a line is reported and taken as read.
    pub fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(Semicolon) {
            return Ok(());
        }
        let ends_here = self.at_line_start() || self.at(CloseBrace) || self.at(EndOfFile);
        if self.at(Unknown) || !(ends_here || self.at_item_start()) {
            return Err(self.expected("`;`"));
        }
        let last = self.previous().span;
        let error = Diagnostic::error(last, "missing `;`");
        self.report(error.with_fix("Add `;`", Span { start: last.end, ..last }, ";"));
        Ok(())
    }

    /// Parses one level further in, unless that is too deep.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Gives up on the rest of the file, which would only repeat the message.
    pub fn too_deep(&mut self) -> Reported {
        let reported = self.fail(format!("this is nested more than {MAX_NESTING} levels deep"));
        self.position = self.tokens.len() - 1;
        self.last_error = Some(self.position);
        reported
    }

    /// Elements between commas, up to and with the closing token.
    pub fn list<T>(
        &mut self,
        close: TokenKind,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut elements = Vec::with_capacity(2);
        loop {
            elements.push(self.nested(&mut element)?);
            if !self.eat(Comma) {
                let wanted = if close == CloseBrace { "`,` or `}`" } else { "`,` or `)`" };
                return self.expect(close, wanted).map(|()| elements);
            }
        }
    }

    /// Elements between braces. A mistake in one does not affect the others.
    pub fn block<T>(&mut self, element: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opening = self.span();
        self.expect(OpenBrace, "`{`")?;
        self.nested(|parser| {
            let mut elements = Vec::new();
            while !parser.eat(CloseBrace) {
                if parser.at(EndOfFile) || parser.at_top_level_declaration() {
                    let error = Diagnostic::error(opening, "this `{` is never closed");
                    parser.report(error.with_help("end the block with `};`"));
                    break;
                }
                elements.extend(parser.recovering(element));
            }
            Ok(elements)
        })
    }

    pub fn items(&mut self) -> Parsed<Vec<Item<'s>>> {
        self.block(Self::item)
    }

    /// Parses one element, or skips to where the next one begins.
    fn recovering<T>(&mut self, element: fn(&mut Self) -> Parsed<T>) -> Option<T> {
        let first = self.position;
        if self.at(Semicolon) {
            let error = Diagnostic::error(self.span(), "this `;` ends nothing");
            self.report(error.with_fix("Remove it", self.span(), ""));
            self.advance();
            return None;
        }
        let parsed = element(self).ok();
        if parsed.is_none() {
            self.skip_element(first);
            self.note_skipped_words(first..self.position);
        }
        parsed
    }

    fn skip_element(&mut self, first: usize) {
        let mut in_set = std::mem::take(&mut self.in_set);
        let mut open_braces = 0_usize;
        loop {
            let resumes = match open_braces {
                0 => self.at_item_start(),
                _ => self.at_top_level_declaration(),
            };
            if resumes && self.position > first && self.at_line_start() {
                return;
            }
            match self.kind(0) {
                EndOfFile => return,
                OpenBrace => open_braces += 1,
                CloseBrace if open_braces > 0 => open_braces -= 1,
                CloseBrace if in_set => in_set = false,
                CloseBrace => return,
                Semicolon if open_braces == 0 => {
                    self.advance();
                    return;
                }
                _ => {}
            }
            self.advance();
        }
    }

    /// Runs `parse`, and after a mistake skips to the `{` that follows it.
    pub fn recovering_at_brace(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<()>) -> bool {
        let first = self.position;
        let is_sound = parse(self).is_ok();
        if !is_sound {
            while !matches!(self.kind(0), OpenBrace | CloseBrace | Semicolon | EndOfFile)
                && !self.at_top_level_declaration()
            {
                self.advance();
            }
            self.last_error = Some(self.position);
            self.note_skipped_words(first..self.position);
        }
        is_sound
    }

    fn note_skipped_words(&mut self, tokens: Range<usize>) {
        let words = self.tokens[tokens].iter().filter(|token| token.kind == Word);
        self.tree.skipped_words.extend(words.map(|token| token.text(self.text)));
    }
}
