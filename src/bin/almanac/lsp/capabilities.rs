//! What the server and its client can do.

use almanac::language::editor::Class;
use lsp_types::*;
use serde_json::{Value, json};

/// The standard token type that stands for each class, so that every colour scheme has one.
pub const TOKEN_TYPES: [(Class, SemanticTokenType); 11] = [
    (Class::Comment, SemanticTokenType::COMMENT),
    (Class::Keyword, SemanticTokenType::KEYWORD),
    (Class::Literal, SemanticTokenType::NUMBER),
    (Class::Operator, SemanticTokenType::OPERATOR),
    (Class::Time, SemanticTokenType::EVENT),
    (Class::Type, SemanticTokenType::TYPE),
    (Class::Instance, SemanticTokenType::ENUM_MEMBER),
    (Class::Fluent, SemanticTokenType::FUNCTION),
    (Class::Table, SemanticTokenType::PROPERTY),
    (Class::Action, SemanticTokenType::METHOD),
    (Class::Variable, SemanticTokenType::PARAMETER),
];

#[derive(Clone, Copy)]
pub struct Client {
    pub has_snippets: bool,
    pub has_markdown: bool,
    pub has_nested_symbols: bool,
}

impl Client {
    /// Only what is needed is read, so that no oddity elsewhere in the parameters stops the start.
    pub fn of(params: &Value) -> Self {
        let text = &params["capabilities"]["textDocument"];
        let formats = text["hover"]["contentFormat"].as_array();
        Self {
            has_snippets: text["completion"]["completionItem"]["snippetSupport"] == true,
            has_markdown: formats.is_some_and(|it| it.iter().any(|format| format == "markdown")),
            has_nested_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
        }
    }
}

pub fn of_server() -> Value {
    let characters = |all: &str| Some(all.chars().map(String::from).collect());
    let capabilities = ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        })),
        completion_provider: Some(CompletionOptions {
            trigger_characters: characters("(:?."),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: characters("(, "),
            ..Default::default()
        }),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        code_action_provider: Some(true.into()),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_on_type_formatting_provider: Some(DocumentOnTypeFormattingOptions {
            first_trigger_character: "\n".to_owned(),
            more_trigger_character: characters(")}"),
        }),
        semantic_tokens_provider: Some(
            SemanticTokensOptions {
                legend: SemanticTokensLegend {
                    token_types: TOKEN_TYPES.map(|(_, ty)| ty).into(),
                    token_modifiers: Vec::new(),
                },
                full: Some(SemanticTokensFullOptions::Bool(true)),
                ..Default::default()
            }
            .into(),
        ),
        ..Default::default()
    };
    let info =
        ServerInfo { name: "almanac".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    json!(InitializeResult { capabilities, server_info: Some(info) })
}
