//! Completion: what may be typed at the cursor, given the scope and the type that is wanted.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::cursor::{Callee, Cursor};
use super::snippets::{self, Snippet};
use super::{Analysis, SymbolKind};
use crate::language::anml::syntax::{FUNCTION_KEYWORDS, ItemKind, last_starting_by};
use crate::language::anml::{Function, Hierarchy, UNKNOWN_TYPE};
use crate::model::TypeId;
use crate::model::sorting::Sort;
use crate::model::source::Span;

const MOST_COMPLETIONS: usize = 200;

/// The choices that match what has been typed, best first. Ask again after each keystroke.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Completions {
    /// The text that a choice replaces. It ends at the cursor.
    pub replace: Span,
    pub items: Vec<Completion>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    /// The text to insert, where `${name}` and `${}` are fields and a tab is one indentation.
    pub snippet: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CompletionKind {
    Variable,
    Fluent,
    Action,
    Type,
    Instance,
    Table,
    Time,
    Keyword,
}

impl Analysis<'_> {
    pub fn completions(&self, file: u32, offset: u32) -> Completions {
        let Some(cursor) = Cursor::new(self, file, offset) else { return Completions::default() };
        let typed = self.slice(cursor.typed).to_lowercase();
        let mut offers =
            Offers { cursor: &cursor, typed, seen: FxHashSet::default(), items: Vec::new() };
        offers.for_place();
        let mut items = offers.items;
        items.order_by(|(a, first), (b, second)| {
            (a, first.kind, &first.label).cmp(&(b, second.kind, &second.label))
        });
        let items = items.into_iter().take(MOST_COMPLETIONS).map(|(_, item)| item).collect();
        Completions { replace: cursor.typed, items }
    }
}

/// Lower is better: whether the match is loose, then whether the name only leads to what is wanted.
type Rank = (bool, bool);

struct Offers<'c, 'a, 's> {
    cursor: &'c Cursor<'a, 's>,
    typed: String,
    seen: FxHashSet<(&'s str, bool)>,
    items: Vec<(Rank, Completion)>,
}

impl<'a, 's> Offers<'_, 'a, 's> {
    fn for_place(&mut self) {
        let cursor = self.cursor;
        let end = cursor.tokens.len();
        let (first, last) = (cursor.word(0), cursor.word_before(end));
        if last == "." {
            cursor
                .attributes(end - 1)
                .into_iter()
                .for_each(|(name, callee)| self.name(name, callee, false));
        } else if matches!(first, "type" | "instance" | "action" | "forall")
            || FUNCTION_KEYWORDS.contains(&first)
        {
            self.in_declaration(first, last);
        } else if let Some((open, commas)) = cursor.open_bracket(end) {
            self.in_brackets(open, commas);
        } else {
            self.in_statement(0);
        }
    }

    fn in_declaration(&mut self, keyword: &str, last: &str) {
        let count = self.cursor.tokens.len();
        let wants_type = match keyword {
            "type" => last == "<",
            "instance" => count == 1,
            _ => {
                matches!(last, "(" | "," | "or")
                    || count == 1 && !matches!(keyword, "action" | "predicate" | "forall")
            }
        };
        if wants_type {
            let checked = &self.cursor.analysis.checked;
            checked
                .names
                .types
                .keys()
                .for_each(|name| self.plain(name, CompletionKind::Type, "type"));
            if !matches!(keyword, "type" | "instance") {
                self.keywords(snippets::BUILT_IN_TYPES);
            }
            if !matches!(keyword, "type" | "instance") && last != "or" {
                self.keywords(snippets::NUMBER_TYPES);
            }
        } else if keyword == "type" && count > 1 && last != "with" {
            self.keywords(snippets::AFTER_TYPE_NAME);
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
                if commas == 0 {
                    self.keywords(snippets::WHOLE_INTERVAL);
                }
                self.times();
            }
            ("start" | "end", "(") => {
                self.time_names(SymbolKind::Label, |label| vec![label.to_owned()])
            }
            (_, "{") => self
                .values(cursor.term_before(open.saturating_sub(1)).and_then(|subject| subject.ty)),
            _ => match cursor.term_before(open) {
                Some(callee) => {
                    callee.params.get(commas).into_iter().for_each(|&ty| self.values(Some(ty)))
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
            cursor
                .term_before(end)
                .is_some_and(|it| it.kind == SymbolKind::Fluent && it.ty.is_none())
        };
        match cursor.word_before(end) {
            "" => self.item_start(),
            "]" if cursor.word(0) == "[" => {
                self.keywords(snippets::AFTER_INTERVAL);
                self.statement_start();
            }
            "contains" | ":" | "(" | "," => self.statement_start(),
            ":=" if cursor.word(0) == "duration" => self.numbers(),
            ":use" | ":consume" | ":produce" | ":lend" | "*" | "/" => self.amounts(),
            _ if is_level(end) => self.keywords(snippets::AFTER_LEVEL),
            "==" | ":=" | "<" | "<=" | ">" | ">=" if is_level(end - 1) => self.amounts(),
            "+" | "-" if (first..end).any(is_level) => self.amounts(),
            "==" | "!=" | ":=" | ":->" => {
                let operator =
                    (first..end).rfind(|&index| matches!(cursor.word(index), "==" | "!=" | ":="));
                match operator.and_then(|operator| cursor.term_before(operator)) {
                    Some(Callee { ty: None, .. }) => {}
                    subject => self.values(subject.and_then(|subject| subject.ty)),
                }
            }
            "=" | "<" | "<=" | ">" | ">=" | ":in" if cursor.word(0) != "duration" => self.times(),
            _ => {}
        }
    }

    fn item_start(&mut self) {
        let keywords: &[&[Snippet]] = match self.cursor.enclosing.last().map(|item| &item.kind) {
            Some(ItemKind::Type { .. }) => return self.keywords(snippets::FUNCTIONS),
            Some(ItemKind::Timed { .. }) => &[],
            Some(ItemKind::Forall { .. }) => &[snippets::TIMED],
            Some(ItemKind::Action(_)) => {
                &[snippets::ACTION, snippets::LOCAL, snippets::TIMED, snippets::TIMES]
            }
            Some(_) => &[snippets::LOCAL, snippets::TIMED, snippets::TIMES],
            None => &[snippets::TOP_LEVEL, snippets::FUNCTIONS, snippets::TIMED, snippets::TIMES],
        };
        keywords.iter().for_each(|snippets| self.keywords(snippets));
        self.statement_start();
    }

    fn statement_start(&mut self) {
        self.keywords(snippets::GROUPS);
        for (name, callee) in self.visible() {
            let begins_statement =
                callee.kind != SymbolKind::Instance || self.has_attributes(callee, |_| true);
            if begins_statement {
                self.name(name, callee, false);
            }
        }
    }

    /// Values of a type, and after them the owners of a constant attribute of that type.
    fn values(&mut self, wanted: Option<TypeId>) {
        let checked = &self.cursor.analysis.checked;
        let fits = |ty: Option<TypeId>| {
            ty.is_some_and(|ty| {
                checked.hierarchy.fits(&checked.model, ty, wanted.unwrap_or(UNKNOWN_TYPE))
            })
        };
        let leads_there =
            |attribute: Callee| attribute.kind == SymbolKind::Table && fits(attribute.ty);
        for (name, callee) in self.visible() {
            if callee.kind != SymbolKind::Fluent
                && (fits(callee.ty) || self.has_attributes(callee, leads_there))
            {
                self.name(name, callee, !fits(callee.ty));
            }
        }
    }

    fn amounts(&mut self) {
        self.numbers();
        if self.cursor.enclosing.iter().any(|item| matches!(item.kind, ItemKind::Action(_))) {
            self.keywords(snippets::IN_AMOUNT);
        }
    }

    fn numbers(&mut self) {
        let hierarchy = &self.cursor.analysis.checked.hierarchy;
        let is_number = |callee: Callee| {
            callee.ty.map_or(callee.kind == SymbolKind::Table, |ty| hierarchy.is_integer(ty))
        };
        for (name, callee) in self.visible() {
            if is_number(callee)
                || callee.kind != SymbolKind::Fluent && self.has_attributes(callee, is_number)
            {
                self.name(name, callee, !is_number(callee));
            }
        }
    }

    fn times(&mut self) {
        self.keywords(snippets::TIMES);
        self.time_names(SymbolKind::Point, |point| vec![point.to_owned()]);
        self.time_names(SymbolKind::Label, |label| {
            vec![format!("start({label})"), format!("end({label})")]
        });
    }

    /// Offers the labels or points of the action or problem around the cursor.
    fn time_names(&mut self, kind: SymbolKind, spellings: fn(&str) -> Vec<String>) {
        let cursor = self.cursor;
        let analysis = cursor.analysis;
        let is_action = |kind: &ItemKind| matches!(kind, ItemKind::Action(_));
        let here =
            cursor.enclosing.first().filter(|item| is_action(&item.kind)).map(|item| item.span);
        let action_around = |span: Span| {
            let item = last_starting_by(analysis.items(span.file), span.start);
            item.filter(|item| is_action(&item.kind)).map(|item| item.span)
        };
        for at in analysis.checked.occurrences.iter().filter(|at| at.symbol.kind == kind) {
            let is_being_typed =
                (at.span.file, at.span.start) == (cursor.typed.file, cursor.typed.start);
            let name = analysis.slice(at.span);
            if !is_being_typed
                && action_around(at.span) == here
                && self.seen.insert((name, kind == SymbolKind::Label))
            {
                let detail = if kind == SymbolKind::Label { "label" } else { "time point" };
                spellings(name)
                    .iter()
                    .for_each(|label| self.plain(label, CompletionKind::Time, detail));
            }
        }
    }

    /// The names in scope that match what has been typed, those that hide others first.
    fn visible(&self) -> Vec<(&'s str, Callee<'a>)> {
        let cursor = self.cursor;
        let names = &cursor.analysis.checked.names;
        let matching = |name: &&&'s str| self.looseness(name).is_some();
        let values = names.objects.keys().chain(names.variables.keys()).filter(matching);
        let callables = names.functions.keys().chain(names.actions.keys()).filter(matching);
        let mut visible = cursor.locals();
        visible.extend(values.filter_map(|&name| Some((name, cursor.global_value(name)?))));
        visible.extend(callables.filter_map(|&name| Some((name, cursor.callable(name)?))));
        visible
    }

    fn has_attributes(&self, owner: Callee, is_wanted: impl Fn(Callee) -> bool) -> bool {
        let checked = &self.cursor.analysis.checked;
        let Some(ty) = owner.ty else { return false };
        let is_offered = |(&(declarer, _), &function): (&(TypeId, &str), &Function)| {
            Hierarchy::ancestry(&checked.model, ty).any(|ty| ty == declarer)
                && is_wanted(self.cursor.function(function))
        };
        checked.names.attributes.iter().any(is_offered)
    }

    /// Whether a label matches only loosely: by its middle, or as an abbreviation. `None` if not at all.
    fn looseness(&self, label: &str) -> Option<bool> {
        let label = label.to_lowercase();
        let label = label.trim_start_matches(|first| first == ':' && !self.typed.starts_with(':'));
        let mut letters = label.chars();
        let is_scattered = label.chars().next() == self.typed.chars().next()
            && self.typed.chars().all(|typed| letters.any(|letter| letter == typed));
        (is_scattered || label.contains(&self.typed)).then(|| !label.starts_with(&self.typed))
    }

    fn name(&mut self, name: &'s str, callee: Callee, is_indirect: bool) {
        let is_call = callee.kind == SymbolKind::Action || !callee.params.is_empty();
        if !self.seen.insert((name, is_call)) {
            return;
        }
        let analysis = self.cursor.analysis;
        let type_name =
            |ty: TypeId| analysis.checked.model.types.get(ty.index()).map_or("?", |ty| &ty.name);
        let kind = match callee.kind {
            SymbolKind::Instance => CompletionKind::Instance,
            SymbolKind::Fluent => CompletionKind::Fluent,
            SymbolKind::Table => CompletionKind::Table,
            SymbolKind::Action => CompletionKind::Action,
            _ => CompletionKind::Variable,
        };
        let mut detail = callee
            .ty
            .map_or(
                match kind {
                    CompletionKind::Action => "task",
                    CompletionKind::Fluent => "level",
                    _ => "number",
                },
                type_name,
            )
            .to_owned();
        let mut snippet = name.to_owned();
        if is_call {
            let types: Vec<_> = callee.params.iter().map(|&ty| type_name(ty)).collect();
            detail = format!("({}): {detail}", types.join(", "));
            let fields: Vec<_> = analysis
                .parameters(callee)
                .into_iter()
                .map(|(_, name)| format!("${{{name}}}"))
                .collect();
            snippet = format!("{name}({})", fields.join(", "));
        }
        self.offer(is_indirect, Completion { label: name.to_owned(), kind, detail, snippet });
    }

    fn plain(&mut self, label: &str, kind: CompletionKind, detail: &str) {
        self.offer(
            false,
            Completion {
                label: label.to_owned(),
                kind,
                detail: detail.to_owned(),
                snippet: label.to_owned(),
            },
        );
    }

    fn keywords(&mut self, snippets: &[Snippet]) {
        for &(label, detail, snippet) in snippets {
            let [label, detail, snippet] = [label, detail, snippet].map(str::to_owned);
            self.offer(false, Completion { label, kind: CompletionKind::Keyword, detail, snippet });
        }
    }

    fn offer(&mut self, is_indirect: bool, completion: Completion) {
        if let Some(is_loose) = self.looseness(&completion.label) {
            self.items.push(((is_loose, is_indirect), completion));
        }
    }
}
