//! Checks the names and types of parsed ANML and lowers it to a [`Model`].
//!
//! Lowering goes on after a mistake, so that one reading reports them all and the editor still
//! knows what the sound names mean. A type that could not be resolved fits everything.

mod bodies;
mod claims;
mod computed;
mod declarations;
mod forall;
mod halves;
pub(super) mod lints;
mod metric;
mod notes;
mod numbers;
mod scope;
mod statements;
mod symbols;
pub mod syntax;
mod tables;
mod terms;
mod times;
mod traps;
mod types;

pub use halves::is_posed;
use rustc_hash::{FxHashMap, FxHashSet};
pub use symbols::{Function, Names, Occurrence, Symbol, SymbolKind};
pub use types::{Hierarchy, UNKNOWN_TYPE};

use crate::language::anml::syntax::{Item, Name, Tree};
use crate::model::limits::{MAX_DIAGNOSTICS, MAX_MODEL_SIZE};
use crate::model::source::{Diagnostic, Severity, SourceFile, Span, likely_name};
use crate::model::{FluentId, Model, ObjectId, Term};
use scope::Scope;

/// All that is known about a problem's text, however faulty.
pub struct Checked<'s> {
    pub trees: Vec<Tree<'s>>,
    /// Fit to solve only when no diagnostic is an error.
    pub model: Model,
    pub hierarchy: Hierarchy,
    pub names: Names<'s>,
    /// Every name that was resolved, declarations included, in no order and perhaps repeated.
    pub occurrences: Vec<Occurrence>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'s> Checked<'s> {
    pub fn item_around(&self, span: Span) -> Option<&Item<'s>> {
        self.trees.get(span.file as usize)?.item_around(span)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

/// Reads `files` as one problem in the FAPE dialect.
pub fn check(files: &[SourceFile]) -> Checked<'_> {
    let trees: Vec<Tree> =
        (0..).zip(files).map(|(index, file)| syntax::parse(index, &file.text)).collect();
    let mut lowering = Lowering::default();
    for tree in &trees {
        lowering.diagnostics.extend(tree.errors.iter().cloned());
        lowering.skipped_words.extend(&tree.skipped_words);
    }
    let items: Vec<&Item> = trees.iter().flat_map(|tree| &tree.items).collect();
    lowering.declare_types(&items);
    lowering.declare_instances(&items);
    lowering.declare_functions(&items);
    lowering.lower_bodies(&items);
    lowering.fill_computed();
    let Lowering { model, hierarchy, names, occurrences, diagnostics, .. } = lowering;
    let mut checked = Checked { trees, model, hierarchy, names, occurrences, diagnostics };
    checked.report_missing_half();
    checked
}

#[derive(Default)]
struct Lowering<'s> {
    model: Model,
    hierarchy: Hierarchy,
    names: Names<'s>,
    /// The body being lowered.
    scope: Scope<'s>,
    occurrences: Vec<Occurrence>,
    /// Set while a `forall` makes its later copies, whose names were noted with the first.
    is_repeating: bool,
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    /// Shared bodies and `forall` are lowered many times, but each place is reported once.
    reported_places: FxHashSet<(Severity, Span)>,
    reported_names: FxHashSet<(&'static str, &'s str, Option<Span>)>,
    skipped_words: FxHashSet<&'s str>,
    /// Actions whose parameter list has a syntax error, so that calls cannot be checked.
    unsure_actions: FxHashSet<&'s str>,
    problem_variables: FxHashMap<&'s str, Term>,
    /// The fluents through which actions read variables of the problem.
    carriers: FxHashMap<&'s str, FluentId>,
    /// The numbers that the problem assigns, which are constants and not the planner's to choose.
    assigned_numbers: FxHashSet<&'s str>,
    /// The word that declares each level.
    level_keywords: Vec<&'s str>,
    integer_objects: FxHashMap<i128, ObjectId>,
    size: u64,
    forall_copies: u64,
}

impl<'s> Lowering<'s> {
    /// Returns `None`, for the caller to give up with.
    fn report<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        let count = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            _ => &mut self.warnings,
        };
        if *count <= MAX_DIAGNOSTICS
            && self.reported_places.insert((diagnostic.severity, diagnostic.span))
        {
            *count += 1;
            self.diagnostics.push(diagnostic);
        }
        None
    }

    fn emit(&mut self, diagnostic: Diagnostic) {
        self.report::<()>(diagnostic);
    }

    fn refuse<T>(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.report(Diagnostic::error(span, message).with_help(help))
    }

    /// Reports a name that nothing declares, once in the whole text or once `within` an action.
    fn unknown<T>(
        &mut self,
        what: &'static str,
        name: Name<'s>,
        within: Option<Span>,
        candidates: impl FnOnce(&Self) -> Vec<&'s str>,
    ) -> Option<T> {
        if self.errors > MAX_DIAGNOSTICS
            || self.skipped_words.contains(name.text)
            || !self.reported_names.insert((what, name.text, within))
        {
            return None;
        }
        let error = Diagnostic::error(name.span, format!("unknown {what} `{}`", name.text));
        self.report(match likely_name(name.text, candidates(self)) {
            Some(likely) => error.with_suggestion(likely),
            None => error,
        })
    }

    fn declared_twice(&mut self, what: &str, name: Name) {
        let message = format!("the {what} `{}` is declared twice", name.text);
        self.emit(Diagnostic::error(name.span, message).with_help("remove or rename one of them"));
    }

    fn mention(&mut self, name: Name, kind: SymbolKind, declaration: Span) {
        if !self.is_repeating {
            self.occurrences
                .push(Occurrence { span: name.span, symbol: Symbol { kind, declaration } });
        }
    }

    /// Counts `amount` more parts of the model, and returns `None` once there are too many.
    fn grow(&mut self, amount: u64, span: Span) -> Option<()> {
        let had_room = self.size <= MAX_MODEL_SIZE;
        self.size = self.size.saturating_add(amount);
        if self.size <= MAX_MODEL_SIZE {
            return Some(());
        }
        if had_room {
            let message =
                format!("written out, the model passes the limit of {MAX_MODEL_SIZE} terms here");
            self.emit(Diagnostic::error(span, message));
        }
        None
    }
}
