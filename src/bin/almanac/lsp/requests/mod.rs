//! Answers each request with one of the core's services.

mod changes;
mod hints;
mod places;

use almanac::Span;
use almanac::language::editor::Analysis;
use lsp_server::{ErrorCode, ResponseError};
use lsp_types::request::*;
use lsp_types::{TextDocumentPositionParams, Uri};
use serde_json::{Value, json};

use super::capabilities::Client;
use super::diagnostics::Diagnostics;
use super::documents::{Documents, not_open};
use super::pairs::Problem;
use super::positions::Positions;
use super::uri;
use super::wire::{error, parse};

pub struct Requests<'a> {
    pub client: Client,
    pub documents: &'a Documents,
    pub diagnostics: &'a Diagnostics,
}

type Answer<R> = Result<<R as Request>::Result, ResponseError>;

impl Requests<'_> {
    pub fn answer(&self, method: &str, params: Value) -> Result<Value, ResponseError> {
        Ok(match method {
            Completion::METHOD => json!(self.complete(parse(params)?)?),
            HoverRequest::METHOD => json!(self.hover(parse(params)?)?),
            SignatureHelpRequest::METHOD => json!(self.signature(parse(params)?)?),
            GotoDefinition::METHOD => json!(self.definition(parse(params)?)?),
            References::METHOD => json!(self.references(parse(params)?)?),
            DocumentHighlightRequest::METHOD => json!(self.uses_in_file(parse(params)?)?),
            DocumentSymbolRequest::METHOD => json!(self.outline(parse(params)?)?),
            FoldingRangeRequest::METHOD => json!(self.folds(parse(params)?)?),
            SemanticTokensFullRequest::METHOD => json!(self.colours(parse(params)?)?),
            PrepareRenameRequest::METHOD => json!(self.prepare_rename(parse(params)?)?),
            Rename::METHOD => json!(self.rename(parse(params)?)?),
            CodeActionRequest::METHOD => json!(self.quick_fixes(parse(params)?)?),
            Formatting::METHOD => json!(self.format(parse(params)?)?),
            OnTypeFormatting::METHOD => json!(self.indent(parse(params)?)?),
            _ => {
                return Err(error(ErrorCode::MethodNotFound, format!("unknown method `{method}`")));
            }
        })
    }

    fn subject(&self, uri: &Uri) -> Result<Subject, ResponseError> {
        let path = uri::to_path(uri);
        let problem = self.documents.is_open(&path).then(|| self.documents.problem_of(&path));
        let subject =
            problem.and_then(|problem| Some(Subject { file: problem.file_of(uri)?, problem }));
        subject.ok_or_else(|| not_open(uri))
    }

    /// With the offset of the position.
    fn subject_at(&self, at: &TextDocumentPositionParams) -> Result<(Subject, u32), ResponseError> {
        let subject = self.subject(&at.text_document.uri)?;
        let offset = subject.positions().offset(at.position);
        Ok((subject, offset))
    }

    /// The other problems that share the name at an offset, each with the offset of its declaration.
    fn sharing(
        &self,
        subject: &Subject,
        analysis: &Analysis,
        offset: u32,
    ) -> impl Iterator<Item = (Problem, u32)> {
        let in_domain = analysis.global_definition(subject.file, offset).filter(|it| it.file == 0);
        let with_siblings = |declaration: Span| {
            self.documents.siblings(&subject.problem).map(move |other| (other, declaration.start))
        };
        in_domain.map(with_siblings).into_iter().flatten()
    }
}

/// The file that a request is about, in its problem.
struct Subject {
    problem: Problem,
    file: u32,
}

impl Subject {
    fn text(&self) -> &str {
        &self.problem.files[self.file as usize].text
    }

    fn positions(&self) -> Positions<'_> {
        Positions::new(self.text())
    }
}
