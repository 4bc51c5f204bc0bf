//! What appears beside the cursor: completions, explanations and the signature of a call.

use almanac::language::editor::{self, CompletionKind};
use lsp_types::request::{Completion, HoverRequest, SignatureHelpRequest};
use lsp_types::*;

use super::{Answer, Requests};

impl Requests<'_> {
    /// The core matches and ranks, so the list is asked for again at each key and keeps its order.
    pub(super) fn complete(&self, params: CompletionParams) -> Answer<Completion> {
        let (subject, offset) = self.subject_at(&params.text_document_position)?;
        let found = subject.problem.analysis().completions(subject.file, offset);
        let range = subject.positions().range(found.replace);
        let has_snippets = self.client.has_snippets;
        let item = |(rank, item): (usize, editor::Completion)| CompletionItem {
            kind: Some(item_kind(item.kind)),
            detail: Some(item.detail),
            sort_text: Some(format!("{rank:04}")),
            insert_text_format: has_snippets.then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, expand(&item.snippet, has_snippets)).into()),
            label: item.label,
            ..CompletionItem::default()
        };
        let items = found.items.into_iter().enumerate().map(item).collect();
        Ok(Some(CompletionList { is_incomplete: true, items }.into()))
    }

    pub(super) fn hover(&self, params: HoverParams) -> Answer<HoverRequest> {
        let (subject, offset) = self.subject_at(&params.text_document_position_params)?;
        Ok(subject.problem.analysis().hover(subject.file, offset).map(|hover| {
            let prose = hover.comment.into_iter().chain([hover.meaning]);
            let (kind, parts): (_, Vec<_>) = if self.client.has_markdown {
                let prose = prose.map(|text| as_markdown(&text));
                (MarkupKind::Markdown, [fenced(&hover.code)].into_iter().chain(prose).collect())
            } else {
                (MarkupKind::PlainText, [hover.code].into_iter().chain(prose).collect())
            };
            let contents = HoverContents::Markup(MarkupContent { kind, value: parts.join("\n\n") });
            Hover { contents, range: Some(subject.positions().range(hover.span)) }
        }))
    }

    pub(super) fn signature(&self, params: SignatureHelpParams) -> Answer<SignatureHelpRequest> {
        let (subject, offset) = self.subject_at(&params.text_document_position_params)?;
        Ok(subject.problem.analysis().signature(subject.file, offset).map(|call| {
            let units = |text: &str| text.encode_utf16().count() as u32;
            let mut start = units(&call.opening);
            let parameter = |param: &String| {
                let label = ParameterLabel::LabelOffsets([start, start + units(param)]);
                start += units(param) + units(&call.separator);
                ParameterInformation { label, documentation: None }
            };
            let plain = |value| MarkupContent { kind: MarkupKind::PlainText, value };
            let signature = SignatureInformation {
                label: format!("{}{})", call.opening, call.params.join(&call.separator)),
                parameters: Some(call.params.iter().map(parameter).collect()),
                documentation: call.comment.map(|it| Documentation::MarkupContent(plain(it))),
                active_parameter: None,
            };
            let active_parameter = Some(call.active as u32);
            SignatureHelp {
                signatures: vec![signature],
                active_signature: Some(0),
                active_parameter,
            }
        }))
    }
}

fn item_kind(kind: CompletionKind) -> CompletionItemKind {
    match kind {
        CompletionKind::Variable => CompletionItemKind::VARIABLE,
        CompletionKind::Fluent => CompletionItemKind::FUNCTION,
        CompletionKind::Action => CompletionItemKind::METHOD,
        CompletionKind::Type => CompletionItemKind::CLASS,
        CompletionKind::Instance => CompletionItemKind::ENUM_MEMBER,
        CompletionKind::Table => CompletionItemKind::CONSTANT,
        CompletionKind::Time => CompletionItemKind::EVENT,
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
    }
}

/// A snippet of the core in the protocol's form, where fields of one name share a number, or else
/// as plain text.
fn expand(snippet: &str, has_snippets: bool) -> String {
    let literal = |text| escaped(text, |it| has_snippets && matches!(it, '$' | '\\'));
    let mut pieces = snippet.split("${");
    let (mut text, mut fields) = (literal(pieces.next().unwrap_or_default()), Vec::new());
    for (field, rest) in pieces.filter_map(|piece| piece.split_once('}')) {
        let earlier = fields.iter().position(|&other| other == field && !field.is_empty());
        let number = earlier.unwrap_or_else(|| {
            fields.push(field);
            fields.len() - 1
        }) + 1;
        text += &match field {
            _ if !has_snippets => field.to_owned(),
            "" => format!("${{{number}}}"),
            _ => format!("${{{number}:{}}}", literal(field)),
        };
        text += &literal(rest);
    }
    text.replace('\t', "  ")
}

fn escaped(text: &str, is_special: impl Fn(char) -> bool) -> String {
    text.chars().flat_map(|it| is_special(it).then_some('\\').into_iter().chain([it])).collect()
}

/// A line of text that stays text. Some editors show the escapes, so there are no more than needed:
/// most punctuation is markup only near the start, as in a list or a heading.
fn as_markdown(text: &str) -> String {
    let begins_plainly = text.starts_with(char::is_alphabetic);
    escaped(text, |it| "\\`*_[]<>&~|$".contains(it) || !begins_plainly && it.is_ascii_punctuation())
}

/// The fence is longer than any run of backticks in the code.
fn fenced(code: &str) -> String {
    let longest = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}\n{code}\n{fence}")
}
