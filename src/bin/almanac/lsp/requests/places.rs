//! Places in the text: definitions, uses, the outline, folds and colours.

use almanac::Span;
use almanac::language::editor::{self, OutlineEntry};
use lsp_types::request::*;
use lsp_types::*;

use super::{Answer, Requests};
use crate::lsp::capabilities::TOKEN_TYPES;
use crate::lsp::pairs::Problem;
use crate::lsp::positions::Positions;

impl Requests<'_> {
    pub(super) fn definition(&self, params: GotoDefinitionParams) -> Answer<GotoDefinition> {
        let (subject, offset) = self.subject_at(&params.text_document_position_params)?;
        let found = subject.problem.analysis().definition(subject.file, offset);
        Ok(found.map(|span| locations(&subject.problem, &[span]).into()))
    }

    pub(super) fn references(&self, params: ReferenceParams) -> Answer<References> {
        let (subject, offset) = self.subject_at(&params.text_document_position)?;
        let analysis = subject.problem.analysis();
        let Some(declaration) = analysis.definition(subject.file, offset) else { return Ok(None) };
        let mut uses = analysis.uses(subject.file, offset);
        uses.retain(|&span| params.context.include_declaration || span != declaration);
        let mut found = locations(&subject.problem, &uses);
        for (other, offset) in self.sharing(&subject, &analysis, offset) {
            let mut uses = other.analysis().uses(0, offset);
            uses.retain(|span| span.file > 0);
            found.extend(locations(&other, &uses));
        }
        Ok(Some(found))
    }

    pub(super) fn uses_in_file(
        &self,
        params: DocumentHighlightParams,
    ) -> Answer<DocumentHighlightRequest> {
        let (subject, offset) = self.subject_at(&params.text_document_position_params)?;
        let (uses, positions) =
            (subject.problem.analysis().uses(subject.file, offset), subject.positions());
        let here = uses.into_iter().filter(|span| span.file == subject.file);
        Ok(Some(
            here.map(|it| DocumentHighlight { range: positions.range(it), kind: None }).collect(),
        ))
    }

    pub(super) fn outline(&self, params: DocumentSymbolParams) -> Answer<DocumentSymbolRequest> {
        let subject = self.subject(&params.text_document.uri)?;
        let nested =
            symbols(subject.problem.analysis().outline(subject.file), &subject.positions());
        if self.client.has_nested_symbols {
            return Ok(Some(nested.into()));
        }
        let mut flat = Vec::new();
        flatten(nested, None, &params.text_document.uri, &mut flat);
        Ok(Some(flat.into()))
    }

    /// Editors fold whole lines, so a closing bracket that begins its line stays on show.
    pub(super) fn folds(&self, params: FoldingRangeParams) -> Answer<FoldingRangeRequest> {
        let subject = self.subject(&params.text_document.uri)?;
        let (text, positions) = (subject.text(), subject.positions());
        let lines = |fold: editor::Fold| FoldingRange {
            start_line: positions.position(fold.start).line,
            end_line: positions.position(text[..fold.end as usize].trim_end().len() as u32).line,
            ..FoldingRange::default()
        };
        let folds = subject.problem.analysis().folds(subject.file).into_iter().map(lines);
        Ok(Some(folds.filter(|fold| fold.start_line < fold.end_line).collect()))
    }

    /// A token may not span lines, so a long comment is cut at each line end.
    pub(super) fn colours(
        &self,
        params: SemanticTokensParams,
    ) -> Answer<SemanticTokensFullRequest> {
        let subject = self.subject(&params.text_document.uri)?;
        let (positions, mut data, mut last) =
            (subject.positions(), Vec::new(), Position::default());
        for highlight in subject.problem.analysis().highlights(subject.file) {
            let known = TOKEN_TYPES.iter().position(|(class, _)| *class == highlight.class);
            let mut offset = highlight.start;
            for piece in subject.text()[offset as usize..highlight.end as usize].split(['\n', '\r'])
            {
                if let Some(token_type) = known.filter(|_| !piece.is_empty()) {
                    let at = positions.position(offset);
                    data.push(SemanticToken {
                        delta_line: at.line - last.line,
                        delta_start: at.character
                            - if at.line == last.line { last.character } else { 0 },
                        length: piece.encode_utf16().count() as u32,
                        token_type: token_type as u32,
                        token_modifiers_bitset: 0,
                    });
                    last = at;
                }
                offset += piece.len() as u32 + 1;
            }
        }
        Ok(Some(SemanticTokens { result_id: None, data }.into()))
    }
}

fn locations(problem: &Problem, spans: &[Span]) -> Vec<Location> {
    let positions: Vec<_> = problem.files.iter().map(|file| Positions::new(&file.text)).collect();
    let locate = |span: &Span| {
        let file = span.file as usize;
        Location::new(problem.uris[file].clone(), positions[file].range(*span))
    };
    spans.iter().map(locate).collect()
}

#[expect(deprecated, reason = "the field `deprecated` must be given, if only as `None`")]
fn symbols(entries: Vec<OutlineEntry>, positions: &Positions) -> Vec<DocumentSymbol> {
    let symbol = |entry: OutlineEntry| DocumentSymbol {
        name: entry.name,
        detail: Some(entry.detail),
        kind: symbol_kind(entry.kind),
        range: positions.range(entry.extent),
        selection_range: positions.range(entry.span),
        children: Some(symbols(entry.children, positions)),
        tags: None,
        deprecated: None,
    };
    entries.into_iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the field `deprecated` must be given, if only as `None`")]
fn flatten(
    nested: Vec<DocumentSymbol>,
    owner: Option<&str>,
    uri: &Uri,
    flat: &mut Vec<SymbolInformation>,
) {
    for DocumentSymbol { name, kind, range, children, .. } in nested {
        flat.push(SymbolInformation {
            name: name.clone(),
            kind,
            location: Location::new(uri.clone(), range),
            container_name: owner.map(str::to_owned),
            tags: None,
            deprecated: None,
        });
        flatten(children.unwrap_or_default(), Some(&name), uri, flat);
    }
}

fn symbol_kind(kind: editor::SymbolKind) -> SymbolKind {
    use editor::SymbolKind::*;
    match kind {
        Type => SymbolKind::CLASS,
        Instance => SymbolKind::OBJECT,
        Fluent => SymbolKind::PROPERTY,
        Table => SymbolKind::CONSTANT,
        Action | Task => SymbolKind::FUNCTION,
        Method => SymbolKind::METHOD,
        Domain => SymbolKind::MODULE,
        Section => SymbolKind::NAMESPACE,
        Parameter | Variable | Label | Point => SymbolKind::VARIABLE,
    }
}
