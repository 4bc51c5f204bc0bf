//! The words and nested lists of PDDL, HDDL and their plan files.

use super::brackets::{self, Slip};
use super::foreign;
use crate::language::anml::syntax::is_blank;
use crate::model::events::limits;
use crate::model::limits::MAX_NESTING;
use crate::model::source::messages::{Outcome, Report, fail, quoted};
use crate::model::source::{Diagnostic, LineIndex, Span};

/// What may open a part of a `define`, and nothing deeper.
pub const SECTIONS: &[&str] = &[
    ":requirements",
    ":types",
    ":constants",
    ":predicates",
    ":functions",
    ":derived",
    ":action",
    ":durative-action",
    ":task",
    ":method",
    ":domain",
    ":objects",
    ":htn",
    ":init",
    ":goal",
    ":metric",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Open,
    Close,
    Word,
    /// One of another language, such as `// this`, is an error to [`parse`].
    Comment,
    /// A character that no name may hold, or the hole of a template.
    Stray,
}

/// The tokens of a text with their byte ranges.
pub fn tokens(text: &str) -> impl Iterator<Item = (Token, std::ops::Range<usize>)> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let rest = text[position..].trim_start_matches(is_blank);
        let first = rest.chars().next()?;
        // Most of a word is letters, digits and hyphens, which need no decoding.
        let until = |stop: fn(char) -> bool| {
            let is_plain = |it: &u8| it.is_ascii_alphanumeric() || *it == b'-';
            let tail = &rest[first.len_utf8()..];
            let plain = first.len_utf8() + tail.bytes().take_while(is_plain).count();
            rest[plain..].find(stop).map_or(rest.len(), |length| plain + length)
        };
        let start = text.len() - rest.len();
        let (token, length) = match first {
            '(' => (Token::Open, 1),
            ')' => (Token::Close, 1),
            ';' => (Token::Comment, until(|c| c == '\n' || c == '\r')),
            _ if let Some(length) = foreign::comment_length(&text[..start], rest) => {
                (Token::Comment, length)
            }
            _ if let Some(length) = foreign::stray_length(rest) => (Token::Stray, length),
            _ if in_word(first) => (Token::Word, until(|c| c == '?' || !in_word(c))),
            _ => (Token::Stray, first.len_utf8()),
        };
        position = start + length;
        Some((token, start..position))
    })
}

fn in_word(c: char) -> bool {
    match c {
        '(' | ')' | ';' | ',' | '{' | '}' | '[' | ']' | '`' => false,
        _ => c.is_ascii_graphic() || unicode_ident::is_xid_continue(c),
    }
}

#[derive(Debug)]
pub struct Node<'a> {
    /// Empty for a list.
    pub word: &'a str,
    pub items: Vec<Node<'a>>,
    pub span: Span,
}

impl<'a> Node<'a> {
    pub fn is_list(&self) -> bool {
        self.word.is_empty()
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.word.eq_ignore_ascii_case(keyword)
    }

    pub fn starts_with(&self, keyword: &str) -> bool {
        self.items.first().is_some_and(|head| head.is(keyword))
    }

    /// The first word of a list in lower case, or nothing.
    pub fn head(&self) -> String {
        self.items.first().map(|head| head.word.to_lowercase()).unwrap_or_default()
    }

    pub fn tail(&self) -> &[Node<'a>] {
        self.items.get(1..).unwrap_or_default()
    }

    pub fn name(&self, what: &str) -> Outcome<&'a str> {
        if self.is_list() || self.word.starts_with(['?', ':', '-']) {
            return self.expected(what);
        }
        Ok(self.word)
    }

    pub fn list(&self, what: &str) -> Outcome<&[Node<'a>]> {
        if self.is_list() { Ok(&self.items) } else { self.expected(what) }
    }

    /// What follows the head, when that is exactly `N` items.
    pub fn operands<const N: usize>(&self) -> Outcome<&[Node<'a>; N]> {
        self.tail().try_into().or_else(|_| {
            let plural = if N == 1 { "" } else { "s" };
            let (head, found) = (quoted(&self.head()), self.tail().len());
            fail(self.span, format!("{head} takes {N} operand{plural}, not {found}"))
        })
    }

    /// The parts of `(and ...)`, none for `()`, or else the node alone.
    pub fn conjuncts(&self) -> &[Node<'a>] {
        if self.starts_with("and") || self.is_list() && self.items.is_empty() {
            self.tail()
        } else {
            std::slice::from_ref(self)
        }
    }

    pub fn expected<T>(&self, what: &str) -> Outcome<T> {
        Err(self.mismatch(what))
    }

    /// The error for this node, where something else was expected.
    pub fn mismatch(&self, what: &str) -> Diagnostic {
        let found = match self.items.first() {
            _ if !self.is_list() => quoted(self.word),
            Some(head) if !head.is_list() => quoted(&format!("({} ...)", head.word)),
            _ => "a list".to_owned(),
        };
        Diagnostic::error(self.span, format!("expected {what}, found {found}"))
    }
}

/// On one line, without comments.
impl std::fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if !self.is_list() {
            return f.write_str(self.word);
        }
        let items: Vec<_> = self.items.iter().map(Self::to_string).collect();
        write!(f, "({})", items.join(" "))
    }
}

/// Adds the help for several lists that stand where one belongs.
pub fn needs_and(error: Diagnostic) -> Diagnostic {
    error.with_help("join several with `(and ...)`")
}

/// The top-level nodes of a file. Where brackets do not pair up, the likeliest slips are reported
/// and the tree is that of the mended text: a list that lacks its `)` ends with its last token.
pub fn parse<'a>(text: &'a str, file: u32, report: &mut Report) -> Vec<Node<'a>> {
    let mut tree = Tree::build(text, file, &[]);
    if tree.is_unpaired {
        drop(tree);
        tree = Tree::build(text, file, &brackets::slips(text));
    }
    if tree.is_unpaired && !tree.report.has_errors() {
        tree.report.push(Diagnostic::error(Span::new(file, 0, 0), "the brackets do not pair up"));
    }
    tree.report.diagnostics.into_iter().for_each(|diagnostic| report.push(diagnostic));
    tree.current.items
}

pub fn is_section(word: &str) -> bool {
    word.starts_with(':') && SECTIONS.iter().any(|section| section.eq_ignore_ascii_case(word))
}

struct Tree<'a> {
    text: &'a str,
    /// The lists that are open around the current one. The outermost stands for the file.
    outer: Vec<Node<'a>>,
    current: Node<'a>,
    /// The last word or bracket.
    last: Span,
    is_unpaired: bool,
    is_template: bool,
    /// How many `[` and `{` are open.
    wrong_brackets: usize,
    report: Report,
}

impl<'a> Tree<'a> {
    fn build(text: &'a str, file: u32, mut slips: &[(usize, Slip)]) -> Self {
        let last = Span::new(file, 0, 0);
        let current = Node { word: "", items: Vec::new(), span: last };
        let (outer, report) = (Vec::new(), Report::default());
        let mut tree = Self {
            text,
            outer,
            current,
            last,
            is_unpaired: false,
            is_template: false,
            wrong_brackets: 0,
            report,
        };
        let end = (Token::Comment, text.len()..text.len());
        for (token, range) in tokens(text).chain([end]) {
            let span = Span::new(file, range.start as u32, range.end as u32);
            let here;
            (here, slips) =
                slips.split_at(slips.iter().take_while(|it| it.0 == range.start).count());
            match here {
                [] => {}
                [(_, Slip::Spare)] => {
                    tree.skip_spare(span);
                    continue;
                }
                [(_, Slip::MissingOpen)] => tree.supply_open(span),
                missing => tree.supply_closes(missing.len()),
            }
            if token == Token::Open && tree.outer.len() >= MAX_NESTING {
                tree.report.push(limits::too_deep(span));
                tree.close_all();
                tree.is_unpaired = false;
                return tree;
            }
            tree.take(token, span);
        }
        tree.is_unpaired |= !tree.outer.is_empty();
        tree.close_all();
        tree
    }

    fn take(&mut self, token: Token, span: Span) {
        let text = &self.text[span.start as usize..span.end as usize];
        match token {
            Token::Comment if text.is_empty() || text.starts_with(';') => return,
            Token::Comment | Token::Stray if self.report.is_full() => return,
            Token::Comment => return self.report.push(foreign::comment_error(text, span)),
            Token::Stray => return self.stray(text, span),
            Token::Open => self.open(span),
            Token::Close => self.close(span.end),
            Token::Word => {
                self.report.keep(limits::check_word(text, span));
                self.is_unpaired |= self.current.items.is_empty()
                    && is_section(text)
                    && self.is_no_place_for_section();
                self.current.items.push(Node { word: text, items: Vec::new(), span });
            }
        }
        self.last = span;
    }

    /// A template is one slip, however many holes it has, and so is a pair of the wrong brackets.
    fn stray(&mut self, text: &str, span: Span) {
        let is_echo = match text {
            "[" | "{" => {
                self.wrong_brackets += 1;
                false
            }
            "]" | "}" if self.wrong_brackets > 0 => {
                self.wrong_brackets -= 1;
                true
            }
            _ => foreign::is_hole(text) && std::mem::replace(&mut self.is_template, true),
        };
        if !is_echo {
            self.report.push(foreign::stray_error(text, span));
        }
    }

    /// A section at the wrong depth betrays two slips that cancel out.
    fn is_no_place_for_section(&self) -> bool {
        match &self.outer[..] {
            [file] => file.items.last().is_some_and(|node| node.starts_with("define")),
            [_, definition, _, ..] => definition.starts_with("define"),
            _ => false,
        }
    }

    fn open(&mut self, span: Span) {
        let list = Node { word: "", items: Vec::new(), span };
        self.outer.push(std::mem::replace(&mut self.current, list));
    }

    fn close(&mut self, end: u32) {
        let Some(parent) = self.outer.pop() else {
            self.is_unpaired = true;
            return;
        };
        let mut list = std::mem::replace(&mut self.current, parent);
        list.span.end = end;
        list.items.shrink_to_fit();
        self.current.items.push(list);
    }

    fn close_all(&mut self) {
        (0..self.outer.len()).for_each(|_| self.close(self.last.end));
    }

    fn skip_spare(&mut self, span: Span) {
        let bracket = &self.text[span.start as usize..span.end as usize];
        let error = Diagnostic::error(span, format!("this `{bracket}` is one too many"));
        let error = match self.current.items.first().filter(|head| !head.is_list()) {
            Some(head) if bracket == ")" && !self.outer.is_empty() => {
                let list = quoted(&format!("({} ...)", head.word));
                error.with_help(format!("it ends {list} too early"))
            }
            _ => error,
        };
        self.report.push(error.with_fix(format!("Remove the `{bracket}`"), span, ""));
    }

    fn supply_open(&mut self, word: Span) {
        let name = quoted(&self.text[word.start as usize..word.end as usize]);
        let before = Span { end: word.start, ..word };
        let error = Diagnostic::error(word, format!("a `(` is missing before {name}"));
        self.report.push(error.with_fix("Add the `(`", before, "("));
        self.open(before);
    }

    fn supply_closes(&mut self, count: usize) {
        let (bracket, after) = (self.current.span, Span { start: self.last.end, ..self.last });
        let head = self.current.items.first().map_or("", |head| head.word);
        let message = format!("this {} is never closed", quoted(&format!("({head}")));
        let closes = ")".repeat(count);
        let line = LineIndex::new(&self.text[..after.end as usize]).line(after.end);
        let help = format!("{} seems to be missing on line {line}", quoted(&closes));
        let title = format!("Add {} on line {line}", quoted(&closes));
        let error = Diagnostic::error(bracket, message).with_help(help);
        self.report.push(error.with_fix(title, after, closes));
        (0..count).for_each(|_| self.close(after.end));
    }
}
