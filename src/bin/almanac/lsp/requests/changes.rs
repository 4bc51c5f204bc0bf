//! The requests that change the text: renaming, quick fixes, formatting and indentation.

use almanac::language::editor::Edit;
use lsp_server::ErrorCode;
use lsp_types::request::*;
use lsp_types::*;

use super::{Answer, Requests};
use crate::lsp::diagnostics::convert;
use crate::lsp::pairs::Problem;
use crate::lsp::positions::Positions;
use crate::lsp::wire::error;

impl Requests<'_> {
    pub(super) fn prepare_rename(
        &self,
        at: TextDocumentPositionParams,
    ) -> Answer<PrepareRenameRequest> {
        let (subject, offset) = self.subject_at(&at)?;
        let name = subject.problem.analysis().name_at(subject.file, offset);
        Ok(name.map(|span| PrepareRenameResponse::Range(subject.positions().range(span))))
    }

    /// A name that a domain declares changes in all its problems, or in none.
    pub(super) fn rename(&self, params: RenameParams) -> Answer<Rename> {
        let (subject, offset) = self.subject_at(&params.text_document_position)?;
        let (analysis, name) = (subject.problem.analysis(), &params.new_name);
        let refusal = |cause| error(ErrorCode::RequestFailed, cause);
        let edits =
            analysis.rename(subject.file, offset, name).map_err(|it| refusal(it.to_string()))?;
        let mut changes = by_file(&subject.problem, edits);
        for (other, offset) in self.sharing(&subject, &analysis, offset) {
            let edits = other.analysis().rename(0, offset, name);
            let mut edits =
                edits.map_err(|it| refusal(format!("In {}: {it}", other.files[1].name)))?;
            edits.retain(|edit| edit.span.file > 0);
            changes.extend(by_file(&other, edits));
        }
        Ok(Some(WorkspaceEdit::new(changes.into_iter().collect())))
    }

    /// The fixes of the diagnostics on the lines of a range. A fix may change the other file.
    pub(super) fn quick_fixes(&self, params: CodeActionParams) -> Answer<CodeActionRequest> {
        let uri = &params.text_document.uri;
        let subject = self.subject(uri)?;
        let (positions, mut actions) = (subject.positions(), Vec::new());
        if params.context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
            return Ok(Some(actions));
        }
        for (problem, found) in self.diagnostics.about(uri) {
            let file = problem.file_of(uri);
            for found in found.into_iter().filter(|it| Some(it.span.file) == file) {
                let diagnostic = convert(&found, &positions);
                let is_near = diagnostic.range.start.line <= params.range.end.line
                    && params.range.start.line <= diagnostic.range.end.line;
                let Some(fix) = found.fix.filter(|_| is_near) else { continue };
                let changes =
                    by_file(problem, vec![Edit { span: fix.span, text: fix.replacement }]);
                let action = CodeActionOrCommand::CodeAction(CodeAction {
                    title: fix.title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![diagnostic]),
                    edit: Some(WorkspaceEdit::new(changes.into_iter().collect())),
                    ..CodeAction::default()
                });
                if !actions.contains(&action) {
                    actions.push(action);
                }
            }
        }
        Ok(Some(actions))
    }

    pub(super) fn format(&self, params: DocumentFormattingParams) -> Answer<Formatting> {
        let subject = self.subject(&params.text_document.uri)?;
        let edits = subject.problem.analysis().format(subject.file);
        let edits = edits.map_err(|cause| error(ErrorCode::RequestFailed, cause))?;
        let positions = subject.positions();
        Ok(Some(edits.into_iter().map(|edit| positions.edit(edit)).collect()))
    }

    /// A closing bracket moves only when it is the first thing on its line.
    pub(super) fn indent(
        &self,
        params: DocumentOnTypeFormattingParams,
    ) -> Answer<OnTypeFormatting> {
        let (subject, offset) = self.subject_at(&params.text_document_position)?;
        let edit = subject.problem.analysis().indent(subject.file, offset);
        let is_wanted = (params.ch == "\n" || offset == edit.span.end + 1)
            && subject.problem.files[subject.file as usize].slice(edit.span) != edit.text;
        Ok(Some(is_wanted.then(|| subject.positions().edit(edit)).into_iter().collect()))
    }
}

/// The edits of each file that has some, given them in text order.
fn by_file(problem: &Problem, edits: Vec<Edit>) -> Vec<(Uri, Vec<TextEdit>)> {
    let of_file = |edits: &[Edit]| {
        let file = edits[0].span.file as usize;
        let positions = Positions::new(&problem.files[file].text);
        (problem.uris[file].clone(), edits.iter().map(|it| positions.edit(it.clone())).collect())
    };
    edits.chunk_by(|a, b| a.span.file == b.span.file).map(of_file).collect()
}
