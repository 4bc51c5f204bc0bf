//! The words and nested lists of PDDL, HDDL and their plan files.

use crate::language::anml::syntax::is_blank;
use crate::model::events::limits;
use crate::model::limits::MAX_NESTING;
use crate::model::source::messages::{Outcome, Report, fail, quoted};
use crate::model::source::{Diagnostic, Span, stray_character};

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
    Comment,
    /// A character that no name may hold.
    Stray,
}

/// The tokens of a text with their byte ranges.
pub fn tokens(text: &str) -> impl Iterator<Item = (Token, std::ops::Range<usize>)> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let rest = text[position..].trim_start_matches(is_blank);
        let first = rest.chars().next()?;
        let until = |stop: fn(char) -> bool| {
            let tail = &rest[first.len_utf8()..];
            first.len_utf8() + tail.find(stop).unwrap_or(tail.len())
        };
        let (token, length) = match first {
            '(' => (Token::Open, 1),
            ')' => (Token::Close, 1),
            ';' => (Token::Comment, until(|c| c == '\n' || c == '\r')),
            _ if in_word(first) => (Token::Word, until(|c| c == '?' || !in_word(c))),
            _ => (Token::Stray, first.len_utf8()),
        };
        let start = text.len() - rest.len();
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
        let found = match self.items.first() {
            _ if !self.is_list() => quoted(self.word),
            Some(head) if !head.is_list() => quoted(&format!("({} ...)", head.word)),
            _ => "a list".to_owned(),
        };
        fail(self.span, format!("expected {what}, found {found}"))
    }
}

/// Adds the help for several lists that stand where one belongs.
pub fn needs_and(error: Diagnostic) -> Diagnostic {
    error.with_help("join several with `(and ...)`")
}

/// The top-level nodes of a file.
pub fn parse<'a>(text: &'a str, file: u32, report: &mut Report) -> Vec<Node<'a>> {
    let list = |span| Node { word: "", items: Vec::new(), span };
    let (mut outer, mut current) = (Vec::<Node>::new(), list(Span::default()));
    for (token, range) in tokens(text) {
        let span = Span::new(file, range.start as u32, range.end as u32);
        match token {
            _ if report.is_full() => return Vec::new(),
            Token::Comment => {}
            Token::Stray => text[range].chars().for_each(|c| report.push(stray_character(c, span))),
            Token::Open if outer.len() >= MAX_NESTING => {
                report.push(limits::too_deep(span));
                return Vec::new();
            }
            Token::Open => outer.push(std::mem::replace(&mut current, list(span))),
            Token::Close => {
                let Some(mut parent) = outer.pop() else {
                    report.push(Diagnostic::error(span, "this `)` closes nothing"));
                    return Vec::new();
                };
                current.span.end = span.end;
                current.items.shrink_to_fit();
                parent.items.push(current);
                current = parent;
            }
            Token::Word => {
                let word = Node { word: &text[range], items: Vec::new(), span };
                report.keep(limits::check_word(word.word, span));
                if current.items.is_empty()
                    && SECTIONS.iter().any(|section| word.is(section))
                    && let Some(error) = misplaced_section(&outer, word.word)
                {
                    report.push(error);
                    return Vec::new();
                }
                current.items.push(word);
            }
        }
    }
    if !outer.is_empty() {
        report.push(Diagnostic::error(current.span, "this `(` is never closed"));
        return Vec::new();
    }
    current.items
}

/// A section at the wrong depth tells where a bracket is missing or spare.
fn misplaced_section(outer: &[Node], keyword: &str) -> Option<Diagnostic> {
    match outer {
        [top] => {
            let Span { file, end, .. } = top.items.last().filter(|d| d.starts_with("define"))?.span;
            let message = format!("this `)` closes the `define` before its `{keyword}`");
            let error = Diagnostic::error(Span::new(file, end - 1, end), message);
            Some(error.with_help("there is one `)` too many, here or just above"))
        }
        [_, _, section, ..] => {
            let message = format!("this `(` is not closed before the next `{keyword}`");
            Some(Diagnostic::error(section.span, message).with_help("a `)` is missing inside it"))
        }
        _ => None,
    }
}
