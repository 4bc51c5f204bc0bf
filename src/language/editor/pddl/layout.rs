//! The formatter, and the indentation of a line that is being typed. Both follow one rule: an
//! operand stands under the first, or two columns in if the first begins a line of its own.
//!
//! The formatter changes only the white space between tokens. Each section and each field gets a
//! line, and so does what would pass the right margin. The author's other line breaks are kept.

use std::ops::Range;

use super::is_among;
use super::places::SCHEMAS;
use crate::language::editor::layout::{INDENT, line_breaks, margin};
use crate::language::pddl::sexp::{self, Token, is_section};
use crate::model::limits::MAX_NESTING;
use crate::model::source::messages::Report;
use crate::model::source::{Diagnostic, Severity};

const WIDTH: usize = 100;
/// The heads whose first operand is unlike the rest, so that nothing stands under it.
const BINDERS: &[&str] = &["define", "forall", "exists", "when", ":derived"];

/// Where a token stands.
#[derive(Clone, Copy, Default)]
struct Spot {
    line: usize,
    column: usize,
    /// The column of the first token of its line.
    margin: usize,
}

impl Spot {
    fn pass(&mut self, text: &str) {
        self.column += text.chars().count();
    }

    fn new_line(&mut self, column: usize) {
        *self = Self { line: self.line + 1, column, margin: column };
    }
}

/// A list that is open.
#[derive(Default)]
struct List<'s> {
    bracket: Spot,
    head: &'s str,
    items: usize,
    /// The last item, or `(` if that is a list.
    last: &'s str,
    /// The column of the first operand, if that is on the line of the bracket.
    alignment: Option<usize>,
    /// The offset of the last item that began a line, other than the value of a field.
    leader: Option<usize>,
}

impl<'s> List<'s> {
    fn add(&mut self, word: &'s str, spot: Spot) {
        if self.items == 0 && !word.starts_with(['?', '(']) {
            self.head = word;
        } else if self.items == usize::from(!self.head.is_empty()) {
            self.alignment = (spot.line == self.bracket.line).then_some(spot.column);
        }
        (self.items, self.last) = (self.items + 1, word);
    }

    fn has_fields(&self) -> bool {
        is_among(self.head, SCHEMAS) || is_among(self.head, &[":htn"])
    }

    fn awaits_value(&self) -> bool {
        self.has_fields() && self.items > 1 && self.last.starts_with(':')
    }

    /// The column of a line that begins in this list.
    fn inner(&self) -> usize {
        match self.alignment {
            _ if self.awaits_value() => self.outer() + 2 * INDENT.len(),
            Some(column) if !self.has_fields() && !is_among(self.head, BINDERS) => column,
            _ => self.outer() + INDENT.len(),
        }
    }

    /// The column of its `)` on a line of its own.
    fn outer(&self) -> usize {
        if self.alignment.is_some() { self.bracket.column } else { self.bracket.margin }
    }
}

/// Follows one token. Only a comment is not an item of the innermost list.
fn follow<'s>(lists: &mut Vec<List<'s>>, token: Token, word: &'s str, spot: Spot) {
    match token {
        Token::Comment => {}
        Token::Close => _ = lists.pop(),
        _ => lists.last_mut().into_iter().for_each(|list| list.add(word, spot)),
    }
    if token == Token::Open {
        lists.push(List { bracket: spot, ..List::default() });
    }
}

pub fn format(text: &str) -> Result<String, Diagnostic> {
    let mut report = Report::default();
    sexp::parse(text, 0, &mut report);
    if let Some(error) = report.diagnostics.into_iter().find(|it| it.severity == Severity::Error) {
        return Err(error);
    }
    let tokens: Vec<_> = sexp::tokens(text).collect();
    let mut printer = Printer { text, tokens: &tokens, lists: Vec::new(), spot: Spot::default() };
    let mut output = String::with_capacity(text.len());
    for (index, (token, range)) in tokens.iter().enumerate() {
        if index > 0 {
            printer.separate(index, &mut output);
        }
        let word = text[range.clone()].trim_end();
        follow(&mut printer.lists, *token, word, printer.spot);
        printer.spot.pass(word);
        output.push_str(word);
    }
    output.extend(tokens.first().map(|_| '\n'));
    Ok(output)
}

struct Printer<'s> {
    text: &'s str,
    tokens: &'s [(Token, Range<usize>)],
    lists: Vec<List<'s>>,
    spot: Spot,
}

impl Printer<'_> {
    fn separate(&mut self, index: usize, output: &mut String) {
        let (breaks, token) = (self.breaks_before(index), self.tokens[index].0);
        if breaks > 0 {
            let column = if token == Token::Close { List::outer } else { List::inner };
            self.spot.new_line(self.lists.last().map_or(0, column));
            output.extend(std::iter::repeat_n('\n', breaks));
            output.extend(std::iter::repeat_n(' ', self.spot.column));
        } else if self.is_spaced(index) {
            self.spot.pass(" ");
            output.push(' ');
        }
    }

    fn is_spaced(&self, index: usize) -> bool {
        let (previous, token) = (self.tokens[index - 1].0, self.tokens[index].0);
        token == Token::Comment || previous != Token::Open && token != Token::Close
    }

    fn breaks_before(&self, index: usize) -> usize {
        let (written, word) = (self.kept_breaks(index), self.word(index));
        let needs_line = match (self.tokens[index].0, &self.lists[..]) {
            (Token::Comment | Token::Close, _) => false,
            (_, []) => true,
            (_, [definition]) => definition.items > 1,
            (_, [.., list]) if list.has_fields() => word.starts_with(':'),
            (token, [.., list]) => {
                let is_listed =
                    token == Token::Open || self.lists.len() == 2 || list.head.is_empty();
                let is_attached = word.starts_with('-') || list.last == "-";
                written == 0 && list.items > 1 && is_listed && !is_attached && self.overflows(index)
            }
        };
        written.max(usize::from(needs_line))
    }

    /// The author's line breaks before a token, less those that say nothing.
    fn kept_breaks(&self, index: usize) -> usize {
        let ((previous, before), (token, range)) = (&self.tokens[index - 1], &self.tokens[index]);
        let most = match (previous, token) {
            (Token::Open, Token::Close) => 0,
            (Token::Open, Token::Word) if !self.word(index).starts_with('?') => 0,
            (Token::Open, _) | (_, Token::Close) => 1,
            _ => 2,
        };
        line_breaks(&self.text[before.end..range.start]).min(most)
    }

    /// Whether an item and its type would pass the right margin before the line ends anyway.
    fn overflows(&self, first: usize) -> bool {
        let (mut column, mut depth) = (self.spot.column, 0);
        for index in first..self.tokens.len() {
            let token = self.tokens[index].0;
            let is_type = self.word(index) == "-" || self.word(index - 1) == "-";
            let has_ended = depth == 0 && (token == Token::Close || !is_type);
            if index > first
                && (has_ended || token == Token::Comment || self.kept_breaks(index) > 0)
            {
                break;
            }
            column += usize::from(self.is_spaced(index)) + self.word(index).chars().count();
            if column > WIDTH {
                return true;
            }
            depth = depth + usize::from(token == Token::Open) - usize::from(token == Token::Close);
        }
        false
    }

    fn word(&self, index: usize) -> &str {
        &self.text[self.tokens[index].1.clone()]
    }
}

/// A line follows its elder sibling, so that a file keeps its own style of indentation. A `)` after
/// the cursor does not count as beginning the line, since more is about to be typed before it.
pub fn indentation(text: &str, line: usize, cursor: usize) -> String {
    let (mut lists, mut brackets) = (Vec::<List>::new(), Vec::new());
    let (mut spot, mut position) = (Spot::default(), 0);
    for (token, range) in sexp::tokens(&text[..line]) {
        let (gap, word) = (&text[position..range.start], &text[range.clone()]);
        match gap.rfind(['\n', '\r']) {
            Some(end) => spot.new_line(gap[end + 1..].chars().count()),
            None => spot.pass(gap),
        }
        let leads = spot.column == spot.margin && matches!(token, Token::Open | Token::Word);
        if let Some(list) = lists.last_mut().filter(|list| leads && !list.awaits_value()) {
            list.leader = Some(range.start);
        }
        // A section ends whatever was left open before it.
        if is_section(word) && lists.len() > 2 && lists[lists.len() - 1].items == 0 {
            lists.drain(1..lists.len() - 1);
            brackets.drain(1..brackets.len() - 1);
        }
        if token != Token::Open || lists.len() < MAX_NESTING {
            follow(&mut lists, token, word, spot);
            brackets.resize(lists.len(), range.start);
        }
        spot.pass(word);
        position = range.end;
    }
    let Some((list, &bracket)) = lists.last().zip(brackets.last()) else { return String::new() };
    let closes = text[line..cursor].trim_start().starts_with(')');
    if let Some(leader) = list.leader.filter(|_| !closes && !list.awaits_value()) {
        return margin(text, leader).to_owned();
    }
    let column = if closes { list.outer() } else { list.inner() };
    let around = margin(text, bracket);
    [around, &" ".repeat(column.saturating_sub(around.len()))].concat()
}
