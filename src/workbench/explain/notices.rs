//! A conflict as diagnostics, for an editor that has no other way to show it.

use super::Conflict;
use crate::language::rewrite::merged;
use crate::model::source::{Diagnostic, Severity, SourceFile, Span};

impl Conflict {
    /// A warning with the chain, and a note with a fix for each suggestion. All stand at the goal.
    pub fn diagnostics(&self, files: &[SourceFile]) -> Vec<Diagnostic> {
        let place = |span: Span| {
            let file = &files[span.file as usize];
            format!(
                "{}:{}",
                file.name.rsplit(['/', '\\']).next().unwrap_or_default(),
                file.position(span.start).line
            )
        };
        let links = self.diagnosis.chain.iter().chain(&self.obstacles);
        let goal = self
            .members
            .iter()
            .map(|it| it.span)
            .chain(links.clone().map(|it| it.span))
            .next()
            .unwrap_or_default();
        let links: Vec<_> = links.map(|it| format!("{}: {}", place(it.span), it.text)).collect();
        let mut warning =
            Diagnostic::new(Severity::Warning, goal, format!("No plan exists. {}", self.reason));
        warning.help = (!links.is_empty()).then(|| links.join("\n"));
        let notes = self.diagnosis.suggestions.iter().map(|it| {
            let message = format!("{} ({}).", it.title, place(it.span()));
            let note = Diagnostic::new(Severity::Note, goal, message).with_help(it.remark());
            match merged(files, &it.edits) {
                Some(edit) => note.with_fix(&it.title, edit.span, edit.text),
                None => note,
            }
        });
        [warning].into_iter().chain(notes).collect()
    }
}
