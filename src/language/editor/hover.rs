//! Explains the name, operator or call at a place.

use serde::{Deserialize, Serialize};

use super::cursor::{Callee, Cursor};
use super::{Analysis, Class, SymbolKind, highlight, one_line};
use crate::language::anml::Symbol;
use crate::language::anml::syntax::{Item, ItemKind, Parameter, TokenKind, tokenize};
use crate::model::source::{LineIndex, Span};

/// All of it is plain text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hover {
    pub span: Span,
    /// A name's declaration, or the form in which an operator is used.
    pub code: String,
    pub meaning: String,
    /// The author's comment on the declaration.
    pub comment: Option<String>,
}

/// The call whose arguments are being typed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    pub name: String,
    /// Such as `Robot r`.
    pub params: Vec<String>,
    /// The argument at the cursor, which is past the parameters when there are too many.
    pub active: usize,
    pub comment: Option<String>,
}

/// Each operator and keyword, the form in which it is used, and what it means.
const VOCABULARY: &[(&str, &str, &str)] = &[
    (
        "==",
        "[a, b] f == v",
        "On a fluent, a persistence: f is v at every instant from a to b. Between values, they are the same.",
    ),
    (
        "!=",
        "[a, b] f != v",
        "On a fluent: f keeps one value other than v from a to b. Between values, they differ.",
    ),
    (
        ":->",
        "[a, b] f == u :-> v",
        "A transition: f is u at a and v at b. In between it has no value, so nothing else can use it.",
    ),
    (
        ":=",
        "[t] f := v",
        "An assignment: f is v from t on, whatever it was. It occupies [t - 1, t]. It also fills a table or fixes a duration.",
    ),
    (
        ":in",
        "duration :in [least, most]",
        "An uncertain delay: the world, not the planner, picks it within the range.",
    ),
    (
        "in",
        "x in {a, b}",
        "The value is one of those listed. A fluent keeps that one value throughout.",
    ),
    (":use", "[a, b] f :use q", "The level f falls by q at a, and rises by q at b."),
    (":consume", "[a, b] f :consume q", "The level f falls by q at a."),
    (":produce", "[a, b] f :produce q", "The level f rises by q at b."),
    (":lend", "[a, b] f :lend q", "The level f rises by q at a, and falls by q at b."),
    ("reusable", "reusable integer [0, 3] f;", "A level that takes only :use."),
    ("consumable", "consumable integer [0, 3] f;", "A level that takes only :consume."),
    ("producible", "producible integer [0, 3] f;", "A level that takes only :produce."),
    (
        "replenishable",
        "replenishable integer [0, 3] f;",
        "A level that takes :consume and :produce.",
    ),
    ("=", "p = q", "Two time points coincide."),
    (
        "<",
        "p < q",
        "Time point p is at least 1 before q. After a type's name, this gives its parent. It also compares numbers and levels.",
    ),
    ("<=", "p <= q", "Time point p is no later than q. It also compares numbers and levels."),
    (">", "p > q", "Time point p is at least 1 after q. It also compares numbers and levels."),
    (">=", "p >= q", "Time point p is no earlier than q. It also compares numbers and levels."),
    ("all", "[all]", "Short for [start, end]."),
    (
        "start",
        "start, start(label)",
        "When the action or the labelled statement starts. In the problem, time 0.",
    ),
    (
        "end",
        "end, end(label)",
        "When the action or the labelled statement ends. In the problem, after everything else.",
    ),
    (
        "contains",
        "[a, b] contains X",
        "X starts and ends somewhere from a to b. For a persistence, one instant is enough.",
    ),
    ("ordered", "ordered(X, Y)", "Each part ends no later than the next one starts."),
    ("unordered", "unordered(X, Y)", "The parts are not ordered among themselves."),
    ("motivated", "motivated;", "This action enters a plan only to refine a task that calls it."),
    (
        "duration",
        "duration := d;",
        "How long the action lasts. Without it, any length of 1 or more will do.",
    ),
    (
        ":decomposition",
        ":decomposition { ... };",
        "One way to do the action. A plan uses exactly one of them, together with the rest of the body.",
    ),
    (
        "action",
        "action name(Type x) { ... };",
        "Something that can be done: what it needs, what it changes and which tasks it calls.",
    ),
    (
        "type",
        "type Name < Parent with { ... };",
        "A kind of thing. Its instances include those of its subtypes.",
    ),
    (
        "with",
        "type Name with { ... };",
        "Attributes: fluents and tables that every instance of the type has.",
    ),
    ("or", "(A or B)", "A union: an instance of either type."),
    (
        "instance",
        "instance Type a, b;",
        "The things of a type. They all differ, and there are no others.",
    ),
    (
        "constant",
        "constant Type k(Type x);",
        "With parameters or an owner, a table whose unlisted entries are undefined. Without, a variable that the planner chooses.",
    ),
    ("forall", "forall(Type x) { ... };", "The statements are copied for every instance."),
    ("boolean", "boolean", "The type of true and false."),
    (
        "integer",
        "integer [least, most]",
        "Whole numbers: for a level, a table, or a parameter or variable with a range.",
    ),
    ("float", "float [least, most]", "Any numbers, computed exactly: for a level or a table."),
    ("fluent", "fluent Type f(Type x);", FLUENT),
    ("variable", "variable Type f;", FLUENT),
    ("function", "function Type f(Type x);", FLUENT),
    (
        "predicate",
        "predicate f(Type x);",
        "A fluent that is true or false. It is neither until it is assigned.",
    ),
];

const LEVEL: &str =
    "A level: a number that rises and falls, and has no value until it is assigned.";
const FLUENT: &str = "A fluent: its value changes over time, and it has none until it is assigned.";

impl<'s> Analysis<'s> {
    pub fn hover(&self, file: u32, offset: u32) -> Option<Hover> {
        let name = self.occurrence_at(file, offset).filter(|at| at.symbol.is_declared());
        let on_name = |span: Span, symbol| self.describe(span, symbol);
        let inside =
            name.filter(|at| offset < at.span.end).and_then(|at| on_name(at.span, at.symbol));
        inside
            .or_else(|| self.explain_word(file, offset))
            .or_else(|| on_name(name?.span, name?.symbol))
    }

    pub fn signature(&self, file: u32, offset: u32) -> Option<Signature> {
        let cursor = Cursor::new(self, file, offset)?;
        let (open, active) = cursor
            .open_bracket(cursor.tokens.len())
            .filter(|&(open, _)| cursor.word(open) == "(")?;
        let callee = cursor.term_before(open)?;
        if open > 0
            && callee.declaration
                == Span::new(file, cursor.tokens[open - 1].start, cursor.tokens[open - 1].end)
        {
            return None;
        }
        let params =
            self.parameters(callee).into_iter().map(|(ty, name)| format!("{ty} {name}")).collect();
        let comment =
            self.checked.item_around(callee.declaration).and_then(|item| self.comment_on(item));
        Some(Signature { name: cursor.word_before(open).to_owned(), params, active, comment })
    }

    /// The type and name of each parameter.
    pub(super) fn parameters(&self, callee: Callee) -> Vec<(String, &'s str)> {
        let declared = self.checked.item_around(callee.declaration).map_or(&[][..], parameters_of);
        let owner = callee.params.first().filter(|_| callee.params.len() > declared.len());
        let owner = owner
            .and_then(|ty| self.checked.model.types.get(ty.index()))
            .map(|ty| (ty.name.clone(), "owner"));
        owner
            .into_iter()
            .chain(
                declared.iter().map(|param| (one_line(self.slice(param.ty.span)), param.name.text)),
            )
            .collect()
    }

    fn explain_word(&self, file: u32, offset: u32) -> Option<Hover> {
        let text = self.text(file);
        let is_language =
            |class| matches!(class, Class::Keyword | Class::Operator | Class::Time | Class::Type);
        let word = highlight(text)
            .into_iter()
            .find(|word| (word.start..word.end).contains(&offset) && is_language(word.class))?;
        let span = Span::new(file, word.start, word.end);
        let &(_, code, meaning) = VOCABULARY.iter().find(|(word, ..)| *word == self.slice(span))?;
        Some(Hover { span, code: code.to_owned(), meaning: meaning.to_owned(), comment: None })
    }

    fn describe(&self, span: Span, symbol: Symbol) -> Option<Hover> {
        let item = self.checked.item_around(symbol.declaration)?;
        let name = self.slice(symbol.declaration);
        let code = match (symbol.kind, &item.kind) {
            (SymbolKind::Point, _) => name.to_owned(),
            (SymbolKind::Label, _) => format!("start({name}), end({name})"),
            (SymbolKind::Parameter, _) => {
                let param = parameters_of(item)
                    .iter()
                    .find(|param| param.name.span == symbol.declaration)?;
                self.parameter_texts(std::slice::from_ref(param)).concat()
            }
            (_, ItemKind::Instances { ty, .. }) => format!("instance {} {name}", ty.text),
            (_, ItemKind::Type { parent: Some(parent), .. }) => {
                format!("type {name} < {}", parent.text)
            }
            (_, ItemKind::Type { .. }) => format!("type {name}"),
            (_, ItemKind::Action(action)) => {
                format!("action {name}({})", self.parameter_texts(&action.params).join(", "))
            }
            _ => one_line(self.slice(item.span).trim_end_matches(';')),
        };
        let has_own_item =
            !matches!(symbol.kind, SymbolKind::Parameter | SymbolKind::Point | SymbolKind::Label);
        let comment = self.comment_on(item).filter(|_| has_own_item);
        Some(Hover { span, code, meaning: self.meaning(symbol), comment })
    }

    fn meaning(&self, symbol: Symbol) -> String {
        let model = &self.checked.model;
        let place = symbol.declaration;
        match symbol.kind {
            SymbolKind::Type => {
                let objects =
                    model.types.iter().find(|ty| ty.span == place).map_or(0, |ty| ty.objects.len());
                format!("A type with {}.", counted(objects, "instance", "instances"))
            }
            SymbolKind::Table => {
                let entries = model
                    .tables
                    .iter()
                    .find(|table| table.span == place)
                    .map_or(0, |table| table.rows.count());
                let listed = counted(entries, "entry", "entries");
                format!(
                    "A constant table with {listed}. An unlisted entry is undefined, so nothing that mentions it can be used."
                )
            }
            SymbolKind::Action
                if model.actions.iter().any(|action| action.span == place && action.motivated) =>
            {
                "A motivated action: it enters a plan only to refine a task.".to_owned()
            }
            SymbolKind::Action => {
                "An action that the planner may add freely, or use to refine a task.".to_owned()
            }
            SymbolKind::Fluent => match model
                .levels
                .iter()
                .find(|level| level.span == place)
                .map(|it| it.range.text())
            {
                Some(range) if range.is_empty() => format!("{LEVEL} It may be any number."),
                Some(range) => format!("{LEVEL} At every instant it must be {range}."),
                None => FLUENT.to_owned(),
            },
            SymbolKind::Instance => "An instance, different from every other.".to_owned(),
            SymbolKind::Parameter => "A parameter.".to_owned(),
            SymbolKind::Variable => {
                "A variable: the planner chooses its value, which then never changes.".to_owned()
            }
            SymbolKind::Label => "A label, which names the two ends of its statement.".to_owned(),
            SymbolKind::Point => "A time point that the planner places.".to_owned(),
        }
    }

    /// The line comments just above an item, or else the one after it on its line.
    fn comment_on(&self, item: &Item) -> Option<String> {
        let text = self.text(item.span.file);
        let lines = LineIndex::new(text);
        let line = |number| &text[lines.line_range(number)];
        let above = (1..lines.line(item.span.start))
            .rev()
            .map_while(|number| line(number).trim().strip_prefix("//"));
        let mut parts: Vec<_> = above.collect();
        parts.reverse();
        if parts.is_empty() {
            let after = text[item.span.end as usize..].split(['\n', '\r']).next()?;
            let comment =
                tokenize(after).next().filter(|token| token.kind == TokenKind::LineComment)?;
            parts.push(&comment.text(after)[2..]);
        }
        Some(one_line(&parts.join(" "))).filter(|comment| !comment.is_empty())
    }
}

fn parameters_of<'a, 's>(item: &'a Item<'s>) -> &'a [Parameter<'s>] {
    match &item.kind {
        ItemKind::Action(action) => &action.params,
        ItemKind::Function(function) => &function.params,
        ItemKind::Forall { params, .. } => params,
        _ => &[],
    }
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
