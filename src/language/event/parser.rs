//! Declarations and statements of the event dialect. After an error it resumes at the next `;`.

use super::lexer::{Kind, Token, tokens};
use super::tree::{Action, Body, Function, Item, Note, Param, Range, Statement, Type};
use crate::model::events::limits;
use crate::model::limits::MAX_NESTING;
use crate::model::source::messages::{Outcome, Report, quoted, unsupported};
use crate::model::source::{Diagnostic, Severity, Span, stray_character};

pub fn parse<'a>(text: &'a str, file: u32, report: &mut Report) -> Vec<Item<'a>> {
    let mut list: Vec<_> = tokens(text, file).filter(|token| token.kind != Kind::Comment).collect();
    let end = list.last().map_or(0, |last| last.span.end);
    list.push(Token { kind: Kind::End, text: "", span: Span::new(file, end, end) });
    let mut parser = Parser { tokens: list, position: 0, depth: 0, report };
    let mut items = Vec::new();
    while parser.peek().kind != Kind::End && !parser.report.is_full() {
        let start = parser.position;
        items.extend(parser.terminated(Parser::item));
        parser.position = parser.position.max(start + 1);
    }
    items
}

/// The first mistake of syntax in a text, as in file 0.
pub fn first_syntax_error(text: &str) -> Option<Diagnostic> {
    let mut report = Report::default();
    parse(text, 0, &mut report);
    report.diagnostics.into_iter().find(|it| it.severity == Severity::Error)
}

pub(super) struct Parser<'a, 'r> {
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
    pub report: &'r mut Report,
}

impl<'a> Parser<'a, '_> {
    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn next(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Outcome {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&quoted(text))) }
    }

    /// From a token to the last one taken.
    pub fn since(&self, first: Span) -> Span {
        Span { end: self.tokens[self.position.saturating_sub(1)].span.end.max(first.end), ..first }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let Token { kind, text, span } = self.peek();
        let message = match (kind, text) {
            (Kind::End, _) => format!("expected {what}, but the file ends"),
            (Kind::Stray, "\"") => "this string is never closed".to_owned(),
            (Kind::Stray, _) => match text.parse() {
                Ok(character) => return stray_character(character, span),
                Err(_) => "this comment is never closed".to_owned(),
            },
            (
                _,
                ":->" | ":decomposition" | ":" | "." | ":use" | ":consume" | ":produce" | ":lend",
            ) => return other_dialect(self.peek()),
            _ => format!("expected {what}, found {}", quoted(text)),
        };
        Diagnostic::error(span, message)
    }

    pub fn name(&mut self, what: &str) -> Outcome<Token<'a>> {
        if self.peek().kind != Kind::Word {
            return Err(self.expected(what));
        }
        limits::check_word(self.peek().text, self.peek().span)?;
        Ok(self.next())
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth >= MAX_NESTING {
            return Err(limits::too_deep(self.peek().span));
        }
        self.depth += 1;
        let outcome = parse(self);
        self.depth -= 1;
        outcome
    }

    /// One or more of something, with a separator between them.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut parse: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut list = vec![parse(self)?];
        while self.eat(separator) {
            list.push(parse(self)?);
        }
        Ok(list)
    }

    /// Something and its semicolon, or nothing after reporting why not.
    fn terminated<T>(&mut self, parse: fn(&mut Self) -> Outcome<T>) -> Option<T> {
        let start = self.position;
        let outcome = parse(self).and_then(|parsed| self.expect(";").map(|()| parsed));
        if outcome.is_err() {
            self.position = start;
            let mut braces = 0;
            while self.peek().kind != Kind::End && (braces > 0 || self.peek().text != "}") {
                match self.next().text {
                    ";" if braces == 0 => break,
                    "{" => braces += 1,
                    "}" => braces -= 1,
                    _ => {}
                }
            }
        }
        self.report.keep(outcome)
    }

    fn item(&mut self) -> Outcome<Item<'a>> {
        let is_declaration = self.ahead(1).kind == Kind::Word;
        match self.peek().text {
            "::" => return Ok(Item::Note(self.note()?)),
            "goal" if !matches!(self.ahead(1).text, ";" | "==" | "!=" | ":=") => self.position += 1,
            "type" | "instance" | "fluent" | "constant" | "action" if is_declaration => {
                return self.declaration();
            }
            "predicate" | "function" | "variable" if is_declaration => {
                return Err(other_dialect(self.peek()));
            }
            _ => {}
        }
        Ok(Item::Statement(self.statement()?))
    }

    fn declaration(&mut self) -> Outcome<Item<'a>> {
        Ok(match self.next().text {
            "type" => {
                let chain = self.separated("<", |parser| parser.name("a type"))?;
                if self.peek().text == "with" {
                    return Err(unsupported(self.peek().span, "attributes in the event dialect"));
                }
                Item::Types(chain)
            }
            "instance" => {
                let ty = self.name("a type")?;
                Item::Instances(ty, self.separated(",", |parser| parser.name("a name"))?)
            }
            "action" => {
                let (name, params, mut notes) = (self.name("a name")?, self.params()?, Vec::new());
                while self.peek().text == "::" {
                    notes.push(self.note()?);
                }
                Item::Action(Action { name, params, notes, body: self.block()? })
            }
            keyword => {
                let (ty, name) = (self.ty()?, self.name("a name")?);
                let params = if self.peek().text == "(" { self.params()? } else { Vec::new() };
                let default = if self.eat(":=") { Some(self.term()?) } else { None };
                Item::Function(Function {
                    constant: keyword == "constant",
                    ty,
                    name,
                    params,
                    default,
                })
            }
        })
    }

    fn note(&mut self) -> Outcome<Note<'a>> {
        let first = self.next().span;
        self.expect("(")?;
        let title = self.peek().text.trim_matches('"');
        let (mut words, mut terms) = (Vec::new(), Vec::new());
        self.separated(",", |parser| {
            match parser.peek().kind {
                Kind::Text => words.push(parser.next().text.trim_matches('"')),
                _ => terms.push(parser.term()?),
            }
            Ok(())
        })?;
        self.expect(")")?;
        Ok(Note {
            title,
            words: words.into_iter().skip(1).collect(),
            terms,
            span: self.since(first),
        })
    }

    fn ty(&mut self) -> Outcome<Type<'a>> {
        let name = self.name("a type")?;
        let bounded =
            matches!(name.text, "integer" | "float") && matches!(self.peek().text, "[" | "(");
        Ok(Type { name, range: if bounded { Some(self.range()?) } else { None } })
    }

    pub fn params(&mut self) -> Outcome<Vec<Param<'a>>> {
        self.expect("(")?;
        if self.eat(")") {
            return Ok(Vec::new());
        }
        let param =
            |parser: &mut Self| Ok(Param { ty: parser.ty()?, name: parser.name("a name")? });
        let params = self.separated(",", param)?;
        limits::check_parameters(params.len(), params[0].name.span)?;
        self.expect(")")?;
        Ok(params)
    }

    fn range(&mut self) -> Outcome<Box<Range<'a>>> {
        let (first, open_low) = (self.peek().span, self.eat("("));
        if !open_low {
            self.expect("[")?;
        }
        let low = self.term()?;
        let high = if self.eat(",") { Some(self.term()?) } else { None };
        let open_high = self.eat(")");
        if !open_high {
            self.expect("]")?;
        }
        Ok(Box::new(Range { low, high, open_low, open_high, span: self.since(first) }))
    }

    fn interval(&mut self) -> Outcome<Option<Box<Range<'a>>>> {
        let is_interval = match self.peek().text {
            "[" => true,
            "(" => self.ahead(1).text == "all" || self.bracket_holds(|token| token.text == ","),
            _ => false,
        };
        if is_interval { self.range().map(Some) } else { Ok(None) }
    }

    /// Whether such a token stands directly inside the bracket that opens here.
    fn bracket_holds(&self, wanted: fn(&Token) -> bool) -> bool {
        let mut depth = 0;
        for token in &self.tokens[self.position..] {
            match token.text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth > 1 => depth -= 1,
                ")" | "]" | "}" => break,
                ";" if depth == 1 => break,
                _ if depth == 1 && wanted(token) => return true,
                _ => {}
            }
        }
        false
    }

    /// Whether the statement that begins here holds an assignment or an interval of its own.
    fn holds_statements(&self) -> bool {
        let mut braces = 0;
        for pair in self.tokens[self.position..].windows(2) {
            match (pair[0].text, pair[1].text) {
                (";" | "}", _) if braces == 0 => break,
                ("{" | ";", "[") => return true,
                ("{", _) => braces += 1,
                ("}", _) => braces -= 1,
                _ if pair[0].is_assignment() => return true,
                _ => {}
            }
        }
        false
    }

    fn block(&mut self) -> Outcome<Vec<Statement<'a>>> {
        self.expect("{")?;
        self.nested(|parser| {
            let mut statements = Vec::new();
            while parser.peek().text != "}"
                && parser.peek().kind != Kind::End
                && !parser.report.is_full()
            {
                statements.extend(parser.terminated(Self::statement));
            }
            parser.expect("}").map(|()| statements)
        })
    }

    fn statement(&mut self) -> Outcome<Statement<'a>> {
        let first = self.peek().span;
        let interval = self.interval()?;
        Ok(Statement { interval, body: self.body()?, span: self.since(first) })
    }

    fn body(&mut self) -> Outcome<Body<'a>> {
        let (token, next) = (self.peek(), self.ahead(1));
        match token.text {
            "{" => return Ok(Body::Block(self.block()?)),
            "::" => {
                let help = "as in `action go() ::(\"cost\", 2) { … };`";
                let error =
                    Diagnostic::error(token.span, "an action's annotation goes before its `{`");
                return Err(error.with_help(help));
            }
            "motivated" | "ordered" | "unordered" => return Err(other_dialect(token)),
            "constant" if next.kind == Kind::Word => return Err(other_dialect(token)),
            "contains" if next.kind == Kind::Word || next.text == "{" => {
                return Err(unsupported(token.span, "`contains` intervals in the event dialect"));
            }
            "when" if self.eat("when") => {
                return Ok(Body::When(self.interval()?, self.term()?, self.block()?));
            }
            "forall" if self.holds_statements() && self.eat("forall") => {
                return Ok(Body::Forall(self.params()?, self.block()?));
            }
            "(" if self.holds_statements() && self.eat("(") => {
                let body = self.nested(Self::body)?;
                return self.expect(")").map(|()| body);
            }
            "duration" if next.text == ":in" => {
                self.position += 2;
                return Ok(Body::Uncertain(self.range()?));
            }
            _ => {}
        }
        let target = self.term()?;
        if !self.peek().is_assignment() {
            return Ok(Body::Condition(target));
        }
        Ok(Body::Assignment { target, operator: self.next().text, value: self.term()? })
    }
}

fn other_dialect(token: Token) -> Diagnostic {
    let message =
        format!("this `{}` belongs to the FAPE dialect, not the event dialect", token.text);
    Diagnostic::error(token.span, message).with_help("a problem is written in one dialect only")
}
