//! Which language a problem is written in.

use rustc_hash::{FxHashMap, FxHashSet};

use super::event::lexer::{self, Kind, Token};
use super::pddl::sexp;
use crate::language::{Language, anml};
use crate::model::source::{Diagnostic, Severity, SourceFile, Span};

pub fn detect(files: &[SourceFile]) -> Language {
    if files.iter().any(|file| is_lisp(&file.text)) {
        let hierarchical = files.iter().any(|file| has_hierarchy(&file.text));
        return if hierarchical { Language::Hddl } else { Language::Pddl };
    }
    let markers = Markers::find(files, false);
    // Some marks are also common mistakes in the FAPE dialect, so its file names outweigh them.
    let is_named =
        |file: &SourceFile| file.name.ends_with(".pb.anml") || file.name.ends_with(".dom.anml");
    let has_hint = markers.hint.is_some() && !files.iter().any(is_named);
    let bare_tests = if has_hint { markers.bare_tests } else { 0 };
    let is_event = match markers.fape_marks {
        0 => markers.event.or(markers.arithmetic).is_some() || has_hint,
        // Marks of both show a slip, and the text is read in the dialect that most of it speaks.
        marks => {
            let leans = markers.event_marks + bare_tests > marks
                || markers.event_marks == marks && has_hint;
            // A name such as `goal` only looks like a mark.
            leans && anml::check(files).has_errors()
        }
    };
    if is_event { Language::EventAnml } else { Language::Anml }
}

/// Explains the errors of a text in the FAPE dialect that also has marks of the other.
pub fn mixed_dialects(files: &[SourceFile], errors: &[Diagnostic]) -> Option<Diagnostic> {
    // Half-typed text has errors at every key, so only a mark near one earns a look at all of it.
    let excerpts: Vec<_> = errors.iter().map(|error| surroundings(files, error.span)).collect();
    Markers::find(&excerpts, true).event?;
    let markers = Markers::find(files, true);
    let (fape, event) = (markers.fape?, markers.event?);
    let file = &files[fape.file as usize];
    let message = format!(
        "this belongs to the event dialect, but `{}` at {}:{} belongs to the FAPE dialect",
        file.slice(fape),
        file.name,
        file.position(fape.start).line,
    );
    let note = Diagnostic::new(Severity::Note, event, message);
    Some(note.with_help("a problem is written in one dialect only"))
}

/// The text around the start of a span, ended like a statement.
fn surroundings(files: &[SourceFile], span: Span) -> SourceFile {
    const MARGIN: u32 = 120;
    let text = files.get(span.file as usize).map_or("", |file| &file.text);
    let [start, end] = [span.start.saturating_sub(MARGIN), span.start + MARGIN]
        .map(|offset| text.floor_char_boundary(offset as usize));
    SourceFile::new("", [&text[start..end], "\n;"].concat())
}

pub fn is_lisp(text: &str) -> bool {
    /// How many tokens of something else, such as a title, may come before a definition.
    const PREAMBLE: usize = 200;
    let tokens = sexp::tokens(text).filter(|(token, _)| *token != sexp::Token::Comment);
    let words: Vec<_> = tokens.take(PREAMBLE).map(|(_, range)| &text[range]).collect();
    let is = |word: &str, keyword| word.eq_ignore_ascii_case(keyword);
    let is_definition = |it: &[&str]| {
        is(it[0], "define") && it[1] == "(" && (is(it[2], "domain") || is(it[2], "problem"))
    };
    // ANML can begin with a round bracket only for an interval.
    let is_list = matches!(words[..], ["(", word, ..] if !["all", "start"].contains(&word)
        && word.starts_with(|c: char| c.is_alphabetic() || c == ':'));
    is_list || words.windows(3).any(is_definition)
}

pub fn has_hierarchy(text: &str) -> bool {
    let marks = [":htn", ":method", ":task"];
    sexp::tokens(text)
        .any(|(_, word)| marks.iter().any(|mark| text[word.clone()].eq_ignore_ascii_case(mark)))
}

/// Once the FAPE dialect has so many more marks, the rest of a text is not looked at.
const DECISIVE_LEAD: usize = 10;

/// The first mark of each dialect of ANML.
#[derive(Default)]
struct Markers<'a> {
    fape: Option<Span>,
    event: Option<Span>,
    /// What only the event dialect gives a use to, though it is written with FAPE's syntax.
    hint: Option<Span>,
    arithmetic: Option<Span>,
    /// How many clauses have a mark of each dialect, and how many test a bare fluent.
    fape_marks: usize,
    event_marks: usize,
    bare_tests: usize,
    in_action: bool,
    braces: usize,
    fluents: FxHashSet<&'a str>,
    constants: FxHashSet<&'a str>,
    actions: FxHashSet<&'a str>,
    /// The names that stand alone as statements.
    bare: Vec<Token<'a>>,
    /// In this action, the value tested and the value assigned for each time and fluent.
    touched: FxHashMap<Vec<&'a str>, [Option<&'a str>; 2]>,
}

impl<'a> Markers<'a> {
    fn find(files: &'a [SourceFile], both: bool) -> Self {
        let (mut markers, mut clause) = (Self::default(), Vec::new());
        let tokens =
            files.iter().zip(0..).flat_map(|(file, index)| lexer::tokens(&file.text, index));
        let mut comment = None;
        for token in tokens.filter(|token| token.kind != Kind::Comment) {
            // The words of what was meant as a comment are no marks.
            let Span { file, start, .. } = token.span;
            if comment.is_some_and(|end| (file, start) < end) {
                continue;
            } else if token.text == "#" {
                let rest = &files[file as usize].text[start as usize..];
                comment =
                    Some((file, start + rest.find(['\n', '\r']).unwrap_or(rest.len()) as u32));
                continue;
            }
            clause.push(token);
            if matches!(token.text, ";" | "{" | "}") {
                markers.clause(&clause);
                clause.clear();
                if markers.fape_marks >= markers.event_marks + DECISIVE_LEAD && !both {
                    return markers;
                }
            }
        }
        for name in std::mem::take(&mut markers.bare) {
            if markers.fluents.contains(name.text) {
                markers.hint = markers.hint.or(Some(name.span));
                markers.bare_tests += 1;
            } else if markers.actions.contains(name.text) {
                markers.fape = markers.fape.or(Some(name.span));
                markers.fape_marks += 1;
            }
        }
        markers
    }

    /// Looks at the tokens up to and including a `;` or a brace.
    fn clause(&mut self, clause: &[Token<'a>]) {
        let texts: Vec<_> = clause.iter().map(|token| token.text).collect();
        let (mut has_fape_mark, mut has_event_mark) = (false, false);
        for index in 0..clause.len() {
            let span = Some(clause[index].span);
            if texts[index] == "=" && self.is_about_values(texts[0]) {
                continue;
            } else if is_fape_mark(&clause[index..], &texts[index..], index, self.in_action) {
                self.fape = self.fape.or(span);
                has_fape_mark = true;
            } else if matches!(texts[index..], ["*" | "/", ..] | ["(" | ",", "integer", "[", ..]) {
                // Both dialects have these, so they decide only a text without marks of the FAPE dialect.
                self.arithmetic = self.arithmetic.or(span);
            } else if is_event_mark(&clause[index..], &texts, index) {
                self.event = self.event.or(span);
                has_event_mark = true;
            } else if clause[index].kind == Kind::Number && texts[index].contains('.') {
                self.hint = self.hint.or(span);
            }
        }
        self.fape_marks += usize::from(has_fape_mark);
        self.event_marks += usize::from(has_event_mark);
        if let [keyword @ ("fluent" | "constant"), .., _] = texts[..]
            && let Some(end) = texts.iter().position(|it| matches!(*it, "(" | ";" | ":=" | "="))
        {
            let names = if keyword == "fluent" { &mut self.fluents } else { &mut self.constants };
            names.insert(texts[end - 1]);
        }
        match texts[..] {
            ["action", name, ..] => {
                self.actions.insert(name);
                self.in_action = true;
                self.touched = FxHashMap::default();
            }
            ["fluent", "integer" | "float", ..]
            | ["constant", "float", ..]
            | ["constant", "integer", _, ";"] => {
                self.hint = self.hint.or(Some(clause[1].span));
            }
            ["fluent", ..] => {}
            _ => self.statement(clause, &texts),
        }
        match texts.last() {
            Some(&"{") => self.braces += 1,
            Some(&"}") => self.braces = self.braces.saturating_sub(1),
            _ => {}
        }
        self.in_action &= self.braces > 0;
    }

    /// Whether a clause that begins so is no comparison of times, which alone takes `=`.
    fn is_about_values(&self, first: &str) -> bool {
        matches!(first, "[" | "(" | "duration" | "goal" | "when" | "fluent" | "constant")
            || self.fluents.contains(first)
            || self.constants.contains(first)
    }

    fn statement(&mut self, clause: &[Token<'a>], texts: &[&'a str]) {
        let begin = texts.iter().position(|&text| text == "]").map_or(0, |close| close + 1);
        match texts[begin..] {
            [_, ";"] | [_, "(", .., ")", ";"]
                if !texts.iter().any(|t| ["==", "!=", ":="].contains(t)) =>
            {
                self.bare.push(clause[begin]);
            }
            [.., operator @ ("==" | ":="), value, ";"]
                if self.in_action && begin == 3 && texts[1] != "all" =>
            {
                let values = self.touched.entry(texts[..texts.len() - 3].to_vec()).or_default();
                values[usize::from(operator == ":=")] = Some(value);
                if matches!(values, [Some(tested), Some(assigned)] if tested != assigned) {
                    self.hint = self.hint.or(Some(clause[begin].span));
                }
            }
            _ => {}
        }
    }
}

fn is_fape_mark(tokens: &[Token], texts: &[&str], index: usize, in_action: bool) -> bool {
    let word = |at: usize| tokens.get(at).is_some_and(|token| token.kind == Kind::Word);
    match texts {
        [":->" | ":decomposition" | "=", ..] | ["motivated", ";"] | ["with" | "in", "{"] => true,
        ["::", "(", "cost" | "minimize" | "maximize", "(", ..] => true,
        ["ordered" | "unordered", "(", ..] | [":use" | ":consume" | ":produce" | ":lend", ..] => {
            true
        }
        ["reusable" | "consumable" | "producible" | "replenishable", "integer" | "float", ..] => {
            index == 0
        }
        ["predicate" | "function" | "variable", ..] => index == 0 && word(1),
        ["constant", ..] => index == 0 && in_action && word(1),
        ["contains", ..] => index > 0 && (word(1) || texts[1..] == ["{"]),
        // A label or an attribute.
        [_, ":" | ".", ..] => word(0) && word(2),
        // A union type ends before the name that it declares.
        ["or", _, ")", name, ..] => word(3) && !CONNECTIVES.contains(name),
        _ => false,
    }
}

const CONNECTIVES: [&str; 4] = ["and", "or", "xor", "implies"];

fn is_event_mark(tokens: &[Token], clause: &[&str], index: usize) -> bool {
    let next = tokens.get(1);
    let operand_follows = next.is_some_and(|next| next.kind == Kind::Word || next.text == "(");
    let is_declaration =
        matches!(clause[0], "fluent" | "constant" | "action" | "instance" | "type");
    match clause[index..] {
        ["(" | ",", "*", ")" | ",", ..] | ["(", "all", ")" | "]", ..] | ["[", "all", ")", ..] => {
            true
        }
        ["(", "start", "," | "+", ..] => index == 0,
        ["::", "(", ..] => tokens.get(2).is_some_and(|title| title.kind == Kind::Text),
        ["duration", "==" | "<" | "<=" | ">" | ">=", ..] => true,
        ["goal" | "when", "[" | "{", ..] => true,
        ["goal" | "when", ..] => {
            next.is_some_and(|next| next.kind == Kind::Word) && !is_declaration
        }
        ["not" | "and" | "xor" | "implies" | "exists", ..] => operand_follows && !is_declaration,
        ["or", ..] => operand_follows && !is_declaration && clause[0] != "forall",
        ["forall", "(", ..] => index > 0,
        [":=", ..] => matches!(clause[0], "fluent" | "constant"),
        ["type", _, "<", _, "<", ..] => index == 0,
        _ => tokens[0].is_assignment() && tokens[0].text != ":=",
    }
}
