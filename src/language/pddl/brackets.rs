//! Finds the brackets that are missing or spare in a text whose brackets do not pair up.
//!
//! The text is read under several guesses at once, of which the best is kept for each depth. A
//! guess must put every `define`, section and field at its own depth, with the fewest slips.
//! Among those, the one wins that agrees best with the indentation and the shapes of formulas.

use std::ops::Range;
use std::rc::Rc;

use super::sexp::{Token, is_section, tokens};
use crate::model::limits::MAX_NESTING;

/// No guess has more slips, which bounds the work on a text that is not PDDL at all.
const MAX_SLIPS: u32 = 200;
/// How many more slips than the best guess another may have, while it waits for evidence.
const PATIENCE: u32 = 2;
/// The doubt that comes of a list with the wrong shape, which outweighs odd indentation.
const MISSHAPEN: u32 = 4;
const TAB_WIDTH: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slip {
    /// A `(` belongs before the token.
    MissingOpen,
    /// A `)` belongs before the token.
    MissingClose,
    /// The token is a bracket too many.
    Spare,
}

/// The likeliest slips in order, each with the offset of its token, or that of the text's end.
pub fn slips(text: &str) -> Vec<(usize, Slip)> {
    let (mut guesses, mut next) = (vec![Guess::default()], Vec::new());
    for piece in pieces(text) {
        guesses.drain(..).for_each(|guess| guess.branch(&piece, &mut next));
        let least = next.iter().map(|guess| (guess.cost.misplaced, guess.cost.slips)).min();
        let Some((misplaced, slips)) = least else { return Vec::new() };
        guesses.extend(next.drain(..).filter(|guess| {
            guess.cost.misplaced == misplaced && guess.cost.slips <= slips + PATIENCE
        }));
    }
    let finished = guesses.into_iter().map(|guess| guess.closed_to(0, text.len()));
    let last = finished.min_by_key(|guess| guess.cost).and_then(|guess| guess.slips);
    let trail = std::iter::successors(last.as_deref(), |noted| noted.earlier.as_deref());
    let mut slips: Vec<_> = trail.map(|noted| (noted.offset, noted.slip)).collect();
    slips.reverse();
    slips
}

/// A token in its surroundings.
struct Piece<'a> {
    token: Token,
    offset: usize,
    /// The word itself, or the one that follows a `(`.
    word: &'a str,
    /// The shape of a list that begins with that word.
    shape: Shape,
    column: u32,
    /// The column of the first token of its line.
    indent: u32,
}

impl Piece<'_> {
    /// Whether the word is of a kind that begins a list.
    fn is_head(&self) -> bool {
        self.word.starts_with(|c: char| !c.is_ascii_digit() && c != '?' && c != '-')
    }
}

fn pieces(text: &str) -> impl Iterator<Item = Piece<'_>> {
    let is_code = |(token, _): &(Token, Range<_>)| !matches!(token, Token::Comment | Token::Stray);
    let mut code = tokens(text).filter(is_code).peekable();
    let (mut position, mut column, mut indent) = (0, 0, None);
    std::iter::from_fn(move || {
        let (token, range) = code.next()?;
        for character in text[position..range.start].chars() {
            match character {
                '\n' | '\r' => (column, indent) = (0, None),
                '\t' => column += TAB_WIDTH - column % TAB_WIDTH,
                _ => column += 1,
            }
        }
        position = range.start;
        let word = match (token, code.peek()) {
            (Token::Word, _) => &text[range],
            (Token::Open, Some((Token::Word, head))) => &text[head.clone()],
            _ => "",
        };
        let indent = *indent.get_or_insert(column);
        Some(Piece { token, offset: position, word, shape: Shape::of(word), column, indent })
    })
}

/// What a list holds after its head.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Shape {
    #[default]
    File,
    Define,
    /// A name, and then keywords with their values.
    Fields,
    Words,
    Lists,
    /// So many lists.
    Connective(u32),
    /// So many words or lists.
    Operator(u32),
    /// A time, and then one list.
    Timed,
    Anything,
}

impl Shape {
    fn of(head: &str) -> Self {
        match head.to_ascii_lowercase().as_str() {
            "define" => Self::Define,
            ":action" | ":durative-action" | ":task" | ":method" | ":htn" => Self::Fields,
            "and" | "or" | ":init" | ":predicates" => Self::Lists,
            "not" | ":goal" => Self::Connective(1),
            "when" | "imply" | "forall" | "exists" | ":derived" => Self::Connective(2),
            "=" | "<" | "<=" | ">" | ">=" | "assign" | "increase" | "decrease" | "scale-up"
            | "scale-down" | ":metric" => Self::Operator(2),
            "+" | "-" | "*" | "/" | ":functions" | ":constraints" | "preference" => Self::Anything,
            _ => Self::Words,
        }
    }
}

/// A list that is still open.
#[derive(Clone, Default)]
struct List {
    outer: Option<Rc<List>>,
    depth: usize,
    shape: Shape,
    column: u32,
    indent: u32,
    /// How many items it has so far, with its head.
    items: u32,
    /// The column of its first operand, or of the last one that began a line.
    margin: Option<u32>,
    /// Whether the last item was a keyword.
    awaits_value: bool,
    /// Whether it is among subtasks, which may be wrapped in a list with a label.
    is_in_tasks: bool,
}

impl List {
    /// Takes one more item, and says how unlikely it is there.
    fn add(&mut self, piece: &Piece, is_list: bool) -> u32 {
        let is_keyword = !is_list && piece.word.starts_with(':');
        let is_time =
            super::is_time_word(piece.word) || piece.word.starts_with(|c: char| c.is_ascii_digit());
        if self.shape == Shape::Words && self.items == 1 {
            if is_list && self.is_in_tasks {
                self.shape = Shape::Connective(1);
            } else if !is_list && is_time {
                self.shape = Shape::Timed;
            }
        }
        let fits = match self.shape {
            Shape::File => is_list && piece.shape == Shape::Define,
            _ if self.items == 0 => !is_list,
            Shape::Define => is_list && (self.items == 1 || piece.word.starts_with(':')),
            Shape::Fields => {
                is_keyword || is_list == self.awaits_value && (is_list || self.items == 1)
            }
            Shape::Words => !is_list || piece.word.eq_ignore_ascii_case("either"),
            Shape::Lists => is_list,
            Shape::Connective(operands) => is_list && self.items <= operands,
            Shape::Operator(operands) => self.items <= operands && piece.shape != self.shape,
            Shape::Timed => !is_list || self.items == 2,
            Shape::Anything => true,
        };
        let doubt = if fits { 0 } else { MISSHAPEN } + self.misalignment(piece);
        if self.items == 1 || piece.column == piece.indent && self.items > 1 {
            self.margin = Some(piece.column);
        }
        if self.shape == Shape::Timed && is_list {
            self.shape = Shape::Connective(2);
        }
        self.items += 1;
        self.awaits_value = is_keyword;
        if is_keyword {
            self.is_in_tasks = piece.word.ends_with("tasks");
        }
        doubt
    }

    fn misalignment(&self, piece: &Piece) -> u32 {
        if piece.column != piece.indent || self.depth < 2 || self.shape == Shape::Fields {
            return 0;
        }
        let is_outside = piece.column <= self.indent;
        let is_broken_atom = self.shape == Shape::Words && self.depth > 2;
        let is_ragged = self.margin.is_some_and(|it| it != piece.column);
        u32::from(is_outside) + u32::from(is_broken_atom) + u32::from(is_ragged)
    }

    /// How unlikely it is that the list ends here.
    fn incompleteness(&self) -> u32 {
        match self.shape {
            Shape::Connective(operands) | Shape::Operator(operands) if self.items <= operands => {
                MISSHAPEN
            }
            Shape::Timed if self.items == 2 => MISSHAPEN,
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// Sections and fields at the wrong depth.
    misplaced: u32,
    slips: u32,
    doubt: u32,
}

struct Noted {
    offset: usize,
    slip: Slip,
    earlier: Option<Rc<Noted>>,
}

/// One way to read the text so far.
#[derive(Clone, Default)]
struct Guess {
    list: List,
    cost: Cost,
    slips: Option<Rc<Noted>>,
}

impl Guess {
    /// Offers each way to go on with one more token.
    fn branch(self, piece: &Piece, next: &mut Vec<Self>) {
        let mut offer = |guess: Self| match next
            .iter_mut()
            .find(|rival| rival.list.depth == guess.list.depth)
        {
            _ if guess.list.depth > MAX_NESTING => {}
            None => next.push(guess),
            Some(rival) if guess.rank() < rival.rank() => *rival = guess,
            Some(_) => {}
        };
        let depth = self.list.depth;
        if self.cost.slips < MAX_SLIPS {
            if piece.token == Token::Word {
                let mut opened = self.clone().noting(piece.offset, Slip::MissingOpen);
                opened.open(piece);
                opened.cost.doubt += u32::from(!piece.is_head());
                offer(opened.taking(piece));
            } else {
                let mut skipped = self.clone().noting(piece.offset, Slip::Spare);
                skipped.cost.doubt += match piece.token {
                    Token::Open if piece.is_head() => MISSHAPEN,
                    Token::Close => u32::from(piece.column == piece.indent),
                    _ => 0,
                };
                offer(skipped);
            }
            if depth > 0 && piece.token != Token::Close {
                let outer = self.depth_of(piece).unwrap_or(depth).min(depth - 1);
                offer(self.clone().closed_to(outer, piece.offset).taking(piece));
            }
        }
        offer(self.taking(piece));
    }

    /// Of equally likely guesses, the one with the longest lists goes first.
    fn rank(&self) -> (Cost, Option<usize>) {
        let lateness = |noted: &Rc<Noted>| match noted.slip {
            Slip::MissingOpen => noted.offset,
            _ => usize::MAX - noted.offset,
        };
        (self.cost, self.slips.as_ref().map(lateness))
    }

    /// The only depth at which a token can stand, if there is one.
    fn depth_of(&self, piece: &Piece) -> Option<usize> {
        match piece.token {
            Token::Open if piece.shape == Shape::Define => Some(0),
            Token::Open if is_section(piece.word) => Some(1),
            Token::Word if piece.word.starts_with(':') && self.list.items > 0 => Some(2),
            Token::Word if is_section(piece.word) => Some(2),
            _ => None,
        }
    }

    fn taking(mut self, piece: &Piece) -> Self {
        let is_misplaced = self.depth_of(piece).is_some_and(|depth| depth != self.list.depth)
            || piece.token == Token::Close && self.list.depth == 0;
        // Only `:task` is both a section and a field.
        let is_headless = piece.token == Token::Word
            && self.list.items > 0
            && is_section(piece.word)
            && !piece.word.eq_ignore_ascii_case(":task");
        self.cost.misplaced += u32::from(is_misplaced || is_headless);
        match piece.token {
            Token::Open => self.open(piece),
            Token::Close => {
                let is_aligned = [self.list.column, self.list.indent].contains(&piece.column);
                self.cost.doubt += u32::from(piece.column == piece.indent && !is_aligned);
                self.close();
            }
            _ => self.cost.doubt += self.list.add(piece, false),
        }
        self
    }

    fn open(&mut self, piece: &Piece) {
        self.cost.doubt += self.list.add(piece, true) + u32::from(piece.word.is_empty());
        let outer = Rc::new(std::mem::take(&mut self.list));
        self.list = List {
            depth: outer.depth + 1,
            shape: piece.shape,
            column: piece.column,
            indent: piece.indent,
            is_in_tasks: outer.is_in_tasks,
            outer: Some(outer),
            ..List::default()
        };
    }

    fn close(&mut self) {
        self.cost.doubt += self.list.incompleteness();
        if let Some(outer) = self.list.outer.take() {
            self.list = Rc::unwrap_or_clone(outer);
        }
    }

    fn closed_to(mut self, depth: usize, offset: usize) -> Self {
        while self.list.depth > depth {
            self = self.noting(offset, Slip::MissingClose);
            self.cost.doubt += if self.list.items == 0 { MISSHAPEN } else { 0 };
            self.close();
        }
        self
    }

    fn noting(mut self, offset: usize, slip: Slip) -> Self {
        self.cost.slips += 1;
        self.slips = Some(Rc::new(Noted { offset, slip, earlier: self.slips.take() }));
        self
    }
}
