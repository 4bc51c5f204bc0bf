//! Warnings about a sound problem as a whole: what is legal, but seldom meant.
//!
//! The traps that show in one statement are reported where it is lowered.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::anml::{Checked, SymbolKind, is_posed};
use crate::model::sorting::Sort;
use crate::model::source::{Diagnostic, Severity, SourceFile, Span, likely_name};
use crate::model::{
    Assertion, AssertionKind, Body, LevelKind, Model, PointId, TemplateId, Term, Time, TypeId,
};

/// The warnings for a problem that has no errors.
pub fn lint(files: &[SourceFile], checked: &Checked) -> Vec<Diagnostic> {
    let model = &checked.model;
    let mentions = checked.occurrences.iter().filter(|at| at.span != at.symbol.declaration);
    let used = mentions.map(|at| at.symbol.declaration).collect();
    let mut linter = Linter { files, checked, model, used, warnings: Vec::new() };
    linter.unused_names();
    linter.clashes(None);
    (0..model.templates.len()).for_each(|index| linter.clashes(Some(TemplateId::new(index))));
    (0..model.templates.len()).for_each(|index| linter.late_tests(TemplateId::new(index)));
    // A domain alone leaves values, entries and tasks to its problems.
    if is_posed(&model.problem) {
        linter.fluents_without_values();
        linter.levels_without_values();
        linter.empty_tables();
        linter.uncalled_actions();
    }
    let mut warnings = linter.warnings;
    warnings.order_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}

struct Linter<'a> {
    files: &'a [SourceFile],
    checked: &'a Checked<'a>,
    model: &'a Model,
    /// The declarations that some other place mentions.
    used: FxHashSet<Span>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Linter<'a> {
    fn warn(&mut self, span: Span, message: String, help: &str) {
        self.warnings.push(Diagnostic::new(Severity::Warning, span, message).with_help(help));
    }

    fn name(&self, span: Span) -> &'a str {
        self.files[span.file as usize].slice(span)
    }

    fn bodies(&self) -> impl Iterator<Item = &'a Body> + use<'a> {
        self.model.templates.iter().map(|template| &template.body).chain([&self.model.problem])
    }

    fn are_inhabited(&self, types: &[TypeId]) -> bool {
        types.iter().all(|ty| !self.model.types[ty.index()].objects.is_empty())
    }

    /// Instances are left alone, since the planner can choose one that nothing mentions.
    fn unused_names(&mut self) {
        let is_posed = is_posed(&self.model.problem);
        let subtypes: FxHashSet<_> =
            self.model.types.iter().filter(|ty| ty.parent.is_some()).map(|ty| ty.span).collect();
        for at in self.checked.occurrences.iter().filter(|at| at.span == at.symbol.declaration) {
            let (span, name) = (at.span, self.name(at.span));
            if self.used.contains(&span) || name.starts_with('_') {
                continue;
            }
            let what = match at.symbol.kind {
                SymbolKind::Type if is_posed && !subtypes.contains(&span) => "type",
                SymbolKind::Fluent if is_posed => "fluent",
                SymbolKind::Table if is_posed => "table",
                SymbolKind::Parameter => "parameter",
                SymbolKind::Variable => "variable",
                SymbolKind::Point => {
                    self.misspelt_point(span);
                    continue;
                }
                _ => continue,
            };
            let warning = Diagnostic::new(
                Severity::Warning,
                span,
                format!("the {what} `{name}` is never used"),
            );
            let warning = warning.with_help("remove it, or begin its name with `_`");
            let is_whole_item = at.symbol.kind != SymbolKind::Parameter;
            let item = self
                .checked
                .item_around(span)
                .filter(|item| is_whole_item && item.children().is_empty());
            self.warnings.push(match item {
                Some(item) => warning.with_fix(format!("Remove `{name}`"), item.span, ""),
                None => warning.with_fix(format!("Rename to `_{name}`"), span, format!("_{name}")),
            });
        }
    }

    /// Any name is a new point, so nothing else would catch `[strat]`.
    fn misspelt_point(&mut self, span: Span) {
        let name = self.name(span);
        if let Some(likely) = likely_name(name, ["start", "end", "all"]) {
            let message = format!("`{name}` is a new time point, which nothing else mentions");
            self.warnings
                .push(Diagnostic::new(Severity::Warning, span, message).with_suggestion(likely));
        }
    }

    /// Finds the assignments of one body that meet another statement on the same fluent.
    fn clashes(&mut self, template: Option<TemplateId>) {
        let body = self.model.body(template);
        let instant = |time: Time| match (template, time.point) {
            (None, PointId::START) => Time::absolute(time.offset),
            _ => time,
        };
        let key = |assertion: &'a Assertion| {
            (assertion.fluent, &assertion.args[..], instant(assertion.end))
        };
        let mut assigned = FxHashMap::default();
        for assertion in &body.assertions {
            let AssertionKind::Assignment { value } = assertion.kind else { continue };
            if let Entry::Vacant(entry) = assigned.entry(key(assertion)) {
                entry.insert(value);
                continue;
            }
            let fluent = self.model.wording(template).fluent(assertion);
            let message = match instant(assertion.end) == Time::absolute(0) {
                true => format!("`{fluent}` has two initial values"),
                false => format!("`{fluent}` is assigned twice at one time"),
            };
            self.warn(
                assertion.span,
                message,
                "the two conflict even if their values are equal; remove one",
            );
        }
        for assertion in &body.assertions {
            let AssertionKind::Persistence { value } = assertion.kind else { continue };
            let Some(&new) = assigned.get(&key(assertion)) else { continue };
            let lasts =
                template.is_some() && (assertion.start, assertion.end) == (Time::START, Time::END);
            if lasts
                || value != new && [value, new].iter().all(|term| matches!(term, Term::Object(_)))
            {
                let fluent = self.model.wording(template).fluent(assertion);
                let message = format!(
                    "this cannot hold, because `{fluent}` is assigned at the instant where it ends"
                );
                self.warn(assertion.span, message, "an assignment at t occupies [t - 1, t]: end this 1 earlier, or write a transition");
            }
        }
    }

    fn fluents_without_values(&mut self) {
        let assertions = || self.bodies().flat_map(|body| &body.assertions);
        let is_assignment = |assertion: &&Assertion| assertion.kind.condition().is_none();
        let mut settled: FxHashSet<_> =
            assertions().filter(is_assignment).map(|assertion| assertion.fluent).collect();
        let first_reads: Vec<_> =
            assertions().filter(|assertion| settled.insert(assertion.fluent)).collect();
        for read in first_reads {
            let fluent = &self.model.fluents[read.fluent.index()];
            if self.are_inhabited(&fluent.params) {
                let message =
                    format!("`{}` is read here, but nothing gives it a first value", fluent.name);
                self.warn(
                    read.span,
                    message,
                    "a fluent has no value, not even `false`, until `[start] f := v;` assigns one",
                );
            }
        }
    }

    fn levels_without_values(&mut self) {
        let statements = || self.bodies().flat_map(|body| &body.levels);
        let mut settled: FxHashSet<_> =
            statements().filter(|it| it.kind == LevelKind::Set).map(|it| it.level).collect();
        for first in statements().filter(|it| settled.insert(it.level)).collect::<Vec<_>>() {
            let level = &self.model.levels[first.level.index()];
            if self.are_inhabited(&level.params) {
                let message =
                    format!("`{}` is used here, but nothing gives it a first value", level.name);
                self.warn(
                    first.span,
                    message,
                    "a level has no value, whatever its range, until `[start] f := 3;` assigns one",
                );
            }
        }
    }

    /// Finds the tests that read a level just after their own action has changed it.
    fn late_tests(&mut self, template: TemplateId) {
        let statements = &self.model.body(Some(template)).levels;
        let mut changes = FxHashSet::default();
        for it in statements {
            let [first, last] = it.kind.signs().map(|sign| sign != 0 || it.kind == LevelKind::Set);
            let times = [first.then_some(it.start), last.then_some(it.end)];
            changes.extend(times.into_iter().flatten().map(|time| (it.level, &it.args, time)));
        }
        for test in statements.iter().filter(|it| !it.kind.is_change()) {
            if [test.start, test.end]
                .iter()
                .any(|&time| changes.contains(&(test.level, &test.args, time)))
            {
                let level = self.model.wording(Some(template)).level(test);
                let message = format!(
                    "this reads `{level}` after the action's own change at the same instant"
                );
                self.warn(
                    test.span,
                    message,
                    "to ask that there be enough, give the level a range instead of testing it",
                );
            }
        }
    }

    fn empty_tables(&mut self) {
        for table in &self.model.tables {
            if table.rows.count() == 0
                && self.used.contains(&table.span)
                && self.are_inhabited(&table.params)
            {
                let message = format!(
                    "the table `{}` is never filled, so nothing that mentions it can be used",
                    table.name
                );
                self.warn(
                    table.span,
                    message,
                    "an unlisted entry is undefined, not false; list entries as `k(a) := v;`",
                );
            }
        }
    }

    fn uncalled_actions(&mut self) {
        let called: FxHashSet<_> =
            self.bodies().flat_map(|body| &body.tasks).map(|task| task.action.index()).collect();
        for (index, action) in self.model.actions.iter().enumerate() {
            if action.motivated && !called.contains(&index) {
                let message = format!(
                    "`{}` is motivated, but no task calls it, so no plan can use it",
                    action.name
                );
                self.warn(
                    action.span,
                    message,
                    "call it from the problem or an action, or remove `motivated`",
                );
            }
        }
    }
}
