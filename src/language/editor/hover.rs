//! Explains the name, operator or call at a place.

use serde::{Deserialize, Serialize};

use super::{Analysis, Class, SymbolKind, one_line};
use crate::language::index::{Declaration, Type, Typed};
use crate::model::source::{LineIndex, Span};

/// All of it is plain text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hover {
    pub span: Span,
    /// A name's declaration, or the form in which an operator is used.
    pub code: String,
    pub meaning: String,
    /// The author's comment on the declaration.
    pub comment: Option<String>,
}

/// The call whose arguments are being typed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    /// What comes before the parameters, such as `go(` or `(go `. A `)` comes after them.
    pub opening: String,
    /// What stands between two parameters.
    pub separator: String,
    /// Such as `Robot r`.
    pub params: Vec<String>,
    /// The argument at the cursor, which is past the parameters when there are too many.
    pub active: usize,
    pub comment: Option<String>,
}

/// An operator or a keyword, the form in which it is used, and what it means.
pub(super) type Explanation = (&'static str, &'static str, &'static str);

/// What a language finds of the call around the cursor.
pub(super) struct Call<'a, 's> {
    pub callee: &'a Declaration<'s>,
    /// Those that are written as arguments.
    pub params: &'a [Typed<'s>],
    pub active: usize,
}

impl Analysis<'_> {
    pub fn hover(&self, file: u32, offset: u32) -> Option<Hover> {
        let name = self.name_and_declaration(file, offset);
        let on_name = |(span, declared)| self.describe(span, declared);
        let inside = name.filter(|(span, _)| offset < span.end).map(on_name);
        inside.or_else(|| self.explain_word(file, offset)).or_else(|| name.map(on_name))
    }

    pub fn signature(&self, file: u32, offset: u32) -> Option<Signature> {
        let offset = self.text(file).floor_char_boundary(offset as usize) as u32;
        let Call { callee, params, active } = (self.grammar.call)(self, file, offset)?;
        let [before, after, between] = self.grammar.punctuation;
        Some(Signature {
            opening: [before, callee.name(), after].concat(),
            separator: between.to_owned(),
            params: params.iter().map(self.grammar.parameter).collect(),
            active,
            comment: self.comment_on(callee),
        })
    }

    fn explain_word(&self, file: u32, offset: u32) -> Option<Hover> {
        let is_language = |class| !matches!(class, Class::Comment | Class::Literal);
        let word = (self.grammar.highlight)(self.text(file))
            .into_iter()
            .find(|word| (word.start..word.end).contains(&offset) && is_language(word.class))?;
        let span = Span::new(file, word.start, word.end);
        let key = self.index().key(self.slice(span));
        let mut entries = self.grammar.vocabulary.iter().copied().flatten();
        let &(_, code, meaning) = entries.find(|(word, ..)| *word == key)?;
        Some(Hover { span, code: code.to_owned(), meaning: meaning.to_owned(), comment: None })
    }

    fn describe(&self, span: Span, declared: &Declaration) -> Hover {
        let meaning = match declared.kind {
            SymbolKind::Type => self.population(declared),
            SymbolKind::Parameter if declared.meaning.is_empty() => "A parameter.".to_owned(),
            _ => declared.meaning.to_string(),
        };
        let code = (self.grammar.declaration)(self, declared);
        Hover { span, code, meaning, comment: self.comment_on(declared) }
    }

    fn population(&self, ty: &Declaration) -> String {
        let wanted = Type::union([self.index().global_of(SymbolKind::Type, ty.name())].into_iter());
        let is_member = |it: &&Declaration| {
            it.kind == SymbolKind::Instance
                && *it.ty() != Type::Any
                && self.index().fits(it.ty(), &wanted)
        };
        let count = self.index().declarations.iter().filter(is_member).count();
        let noun = self.grammar.instance;
        format!("A type with {count} {noun}{}.", if count == 1 { "" } else { "s" })
    }

    /// The line comments just above a declaration that begins its line, or else the one after it.
    fn comment_on(&self, declared: &Declaration) -> Option<String> {
        if matches!(declared.kind, SymbolKind::Parameter | SymbolKind::Point | SymbolKind::Label) {
            return None;
        }
        let (extent, mark) = (declared.extent, self.language.line_comment());
        let text = self.text(extent.file);
        let lines = LineIndex::new(text);
        let comment = |rest| Some(str::strip_prefix(rest, mark)?.trim_start_matches(mark));
        let first = lines.line(extent.start);
        let before = text.get(lines.line_range(first).start..extent.start as usize)?;
        let above = (1..first).rev().filter(|_| before.trim().is_empty());
        let mut parts: Vec<_> =
            above.map_while(|line| comment(text[lines.line_range(line)].trim())).collect();
        parts.reverse();
        let beside = |end: u32| {
            let rest = text.get(end as usize..lines.line_range(lines.line(end)).end)?;
            comment(rest.trim_start_matches([' ', '\t', ')']))
        };
        if parts.is_empty() {
            parts.push(beside(declared.span.end).or_else(|| beside(extent.end))?);
        }
        Some(one_line(&parts.join(" "))).filter(|comment| !comment.is_empty())
    }
}
