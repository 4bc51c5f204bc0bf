//! Completion: matching and ranking what a language finds fit for the place of the cursor.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{Analysis, SymbolKind};
use crate::language::index::{Declaration, Typed};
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

/// A keyword or a skeleton: its label, what it does, and the text that it expands to.
pub(super) type Snippet = (&'static str, &'static str, &'static str);

impl Analysis<'_> {
    pub fn completions(&self, file: u32, offset: u32) -> Completions {
        let offset = self.text(file).floor_char_boundary(offset as usize) as u32;
        (self.grammar.completions)(self, file, offset).unwrap_or_default()
    }
}

/// Lower is better: whether the match is loose, then whether the name only leads to what is wanted.
type Rank = (bool, bool);

/// How much of a bracketed list a choice must bring with it.
#[derive(Clone, Copy)]
pub(super) enum Brackets {
    Both,
    /// The list is begun, and has only its head.
    Inside,
    /// The list has its operands already.
    HeadOnly,
}

/// Collects the choices that match the word being typed.
pub(super) struct Offers<'a, 's> {
    analysis: &'a Analysis<'s>,
    replace: Span,
    typed: String,
    brackets: Brackets,
    /// Each name so far, and whether it takes arguments. A name hides later ones like it.
    seen: FxHashSet<(Cow<'s, str>, bool)>,
    items: Vec<(Rank, Completion)>,
}

impl<'a, 's> Offers<'a, 's> {
    pub fn new(analysis: &'a Analysis<'s>, replace: Span) -> Self {
        let typed = analysis.slice(replace).to_lowercase();
        let (seen, items) = Default::default();
        Self { analysis, replace, typed, brackets: Brackets::Both, seen, items }
    }

    pub fn bracketed(self, brackets: Brackets) -> Self {
        Self { brackets, ..self }
    }

    pub fn finish(mut self) -> Completions {
        self.items.order_by(|(a, first), (b, second)| {
            (a, first.kind, &first.label).cmp(&(b, second.kind, &second.label))
        });
        self.items.dedup();
        let items = self.items.into_iter().take(MOST_COMPLETIONS).map(|(_, item)| item).collect();
        Completions { replace: self.replace, items }
    }

    /// The declarations known at a place that match what is typed, those that hide others first.
    /// Attributes are not among them, nor a declaration that is itself being typed.
    pub fn visible(&self, at: Span) -> Vec<&'a Declaration<'s>> {
        let index = self.analysis.index();
        let mut visible = index.locals_at(at);
        visible.extend(index.declarations.iter().filter(|it| it.scope.is_none()));
        visible.retain(|it| {
            let is_being_typed =
                (it.span.file, it.span.start) == (self.replace.file, self.replace.start);
            it.owner.is_none()
                && (it.is_built_in() || !is_being_typed)
                && self.looseness(it.name()).is_some()
        });
        visible
    }

    /// Offers a declared name. With `params`, it comes as a call with a field for each.
    pub fn name(
        &mut self,
        declared: &Declaration<'s>,
        params: Option<&[Typed]>,
        is_indirect: bool,
    ) {
        let (name, grammar) = (declared.name(), self.analysis.grammar);
        if !self.seen.insert((self.analysis.index().key(name), params.is_some())) {
            return;
        }
        let kind = match declared.kind {
            SymbolKind::Type | SymbolKind::Domain => CompletionKind::Type,
            SymbolKind::Instance => CompletionKind::Instance,
            SymbolKind::Fluent => CompletionKind::Fluent,
            SymbolKind::Table => CompletionKind::Table,
            SymbolKind::Action | SymbolKind::Task | SymbolKind::Method => CompletionKind::Action,
            SymbolKind::Label | SymbolKind::Point => CompletionKind::Time,
            _ => CompletionKind::Variable,
        };
        let is_typed = kind != CompletionKind::Type && !declared.value.written.is_empty();
        let mut detail =
            if is_typed { super::one_line(declared.value.written) } else { declared.noun.into() };
        let mut snippet = name.to_owned();
        if let Some(params) = params {
            let [before, after, between] = grammar.punctuation;
            let written = |it: &Typed| match it.written {
                "" => it.name.to_owned(),
                written => super::one_line(written),
            };
            let types: Vec<_> = params.iter().map(written).collect();
            if !types.is_empty() {
                detail = format!("({}): {detail}", types.join(between));
            }
            let fields: Vec<_> = params.iter().map(|it| format!("${{{}}}", it.name)).collect();
            let call = format!("{before}{name}{after}{}", fields.join(between));
            snippet = format!("{})", call.trim_end());
        }
        self.offer(is_indirect, Completion { label: name.to_owned(), kind, detail, snippet });
    }

    /// Offers every visible name of a kind, without arguments.
    pub fn all(&mut self, kind: SymbolKind, at: Span) {
        for declared in self.visible(at).into_iter().filter(|it| it.kind == kind) {
            self.name(declared, None, false);
        }
    }

    pub fn keywords(&mut self, snippets: &[Snippet]) {
        for &(label, detail, snippet) in snippets {
            self.text(label, CompletionKind::Keyword, detail, snippet);
        }
    }

    pub fn text(&mut self, label: &str, kind: CompletionKind, detail: &str, snippet: &str) {
        let [label, detail, snippet] = [label, detail, snippet].map(str::to_owned);
        self.offer(false, Completion { label, kind, detail, snippet });
    }

    fn offer(&mut self, is_indirect: bool, mut completion: Completion) {
        let inside = completion.snippet.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
        match (self.brackets, inside) {
            (Brackets::Inside, Some(inside)) => completion.snippet = inside.to_owned(),
            (Brackets::HeadOnly, Some(inside)) => {
                let head = inside.split([' ', '\n']).next().unwrap_or_default();
                let has_label = inside.starts_with(&completion.label);
                completion.snippet = if has_label { &completion.label } else { head }.to_owned();
            }
            _ => {}
        }
        if let Some(is_loose) = self.looseness(&completion.label) {
            self.items.push(((is_loose, is_indirect), completion));
        }
    }

    /// Whether a label matches only loosely: by its middle, or as an abbreviation. `None` if not at all.
    fn looseness(&self, label: &str) -> Option<bool> {
        let label = label.to_lowercase();
        let is_untyped_mark = |first| matches!(first, ':' | '?') && !self.typed.starts_with(first);
        let label = label.trim_start_matches(is_untyped_mark);
        let mut letters = label.chars();
        let initial = |word: &str| word.trim_start_matches([':', '?']).chars().next();
        let is_scattered = initial(label) == initial(&self.typed)
            && self.typed.chars().all(|typed| letters.any(|letter| letter == typed));
        (is_scattered || label.contains(&self.typed)).then(|| !label.starts_with(&self.typed))
    }
}
