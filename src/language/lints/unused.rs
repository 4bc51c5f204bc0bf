//! Names that are declared and never used.
//!
//! The model leaves out some uses, such as costs without a metric, so the words of the text decide.

use rustc_hash::{FxHashMap, FxHashSet};

use super::warning;
use crate::language::event::lexer;
use crate::language::pddl::sexp;
use crate::model::Notation;
use crate::model::events::ActionKind;
use crate::model::relaxed::Relaxation;
use crate::model::sorting::Sort;
use crate::model::source::{Diagnostic, SourceFile, Span};

pub fn warnings(
    relaxation: &Relaxation,
    files: &[SourceFile],
    has_instance: bool,
) -> Vec<Diagnostic> {
    let problem = relaxation.problem;
    let mut declared: Vec<(&str, String, Span)> = Vec::new();
    for schema in problem.schemas() {
        let named = schema.variables.iter().filter(|it| !it.name.contains(' '));
        declared
            .extend(named.map(|it| ("parameter", relaxation.notation.variable(&it.name), it.span)));
    }
    if has_instance {
        let types =
            problem.types.iter().filter(|it| it.span != Span::default() && it.values.is_empty());
        declared.extend(types.map(|it| ("type", it.name.clone(), it.span)));
        for it in problem.functions.iter().filter(|it| it.listed.is_empty()) {
            let lisp_noun = if it.defaults.is_empty() { "function" } else { "predicate" };
            let noun = if relaxation.notation == Notation::Lisp { lisp_noun } else { "fluent" };
            declared.push((noun, it.name.clone(), it.span));
        }
        declared.extend(unchosen_objects(relaxation));
    }
    let mentions = Mentions::new(files, relaxation.notation, declared.iter().map(|it| &*it.1));
    let mut starts: Vec<_> = problem.schemas().map(|it| it.span).collect();
    starts.order();
    let is_unused = |(noun, name, span): &(&str, String, Span)| {
        let next =
            starts.get(starts.partition_point(|it| it < span)).filter(|_| *noun == "parameter");
        !name.trim_start_matches('?').starts_with('_')
            && mentions.is_alone(name, *span, *noun == "parameter", next)
    };
    let unused = declared.into_iter().filter(is_unused).map(|(noun, name, span)| {
        warning(span, format!("the {noun} `{name}` is never used"), "remove it, or use it")
    });
    unused.chain(uncalled(relaxation).filter(|_| has_instance)).collect()
}

/// The objects that no variable can stand for.
fn unchosen_objects(relaxation: &Relaxation) -> Vec<(&'static str, String, Span)> {
    let problem = relaxation.problem;
    let mut types = FxHashSet::default();
    for schema in problem.schemas().chain([&problem.root]) {
        types.extend(schema.variables.iter().map(|it| it.ty));
    }
    // Quantifiers and defaults reach objects through the parameters of functions.
    types.extend(problem.functions.iter().flat_map(|it| it.params.iter().copied().chain(it.range)));
    let chosen: FxHashSet<_> = types.into_iter().flat_map(|ty| relaxation.members(ty)).collect();
    let objects = (2..).zip(&problem.objects).filter(|(id, _)| !chosen.contains(id));
    objects.map(|(_, it)| ("object", it.name.clone(), it.span)).collect()
}

fn uncalled(relaxation: &Relaxation) -> impl Iterator<Item = Diagnostic> {
    let problem = relaxation.problem;
    let actions = problem.actions.iter().zip(&relaxation.is_called);
    actions.filter(|(_, is_called)| problem.hierarchical && !**is_called).map(|(action, _)| {
        let noun = if action.kind == ActionKind::Task { "task" } else { "action" };
        let message = format!("nothing calls the {noun} `{}`, so no plan can use it", action.name);
        warning(action.span, message, "make it a subtask of a method or of the problem")
    })
}

/// Where some names are written, in text order.
struct Mentions {
    places: FxHashMap<String, Vec<Span>>,
    ignores_case: bool,
}

impl Mentions {
    fn new<'n>(
        files: &[SourceFile],
        notation: Notation,
        names: impl Iterator<Item = &'n str>,
    ) -> Self {
        let mut mentions =
            Self { places: FxHashMap::default(), ignores_case: notation == Notation::Lisp };
        mentions.places = names.map(|name| (mentions.key(name), Vec::new())).collect();
        for (index, file) in (0..).zip(files) {
            if notation != Notation::Lisp {
                lexer::tokens(&file.text, index)
                    .for_each(|token| mentions.note(token.text, token.span));
                continue;
            }
            for (_, range) in sexp::tokens(&file.text).filter(|it| it.0 == sexp::Token::Word) {
                let span = Span::new(index, range.start as u32, range.end as u32);
                // A type may be glued to its dash.
                mentions.note(file.text[range].trim_start_matches('-'), span);
            }
        }
        mentions
    }

    fn key(&self, name: &str) -> String {
        if self.ignores_case { name.to_lowercase() } else { name.to_owned() }
    }

    fn note(&mut self, word: &str, span: Span) {
        let is_plain = word.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
        let key = (!is_plain).then(|| self.key(word));
        self.places
            .get_mut(key.as_deref().unwrap_or(word))
            .into_iter()
            .for_each(|it| it.push(span));
    }

    /// Whether a declaration is its name's only mention: in all the text, or for a local one, from
    /// there to the next schema.
    fn is_alone(&self, name: &str, declaration: Span, is_local: bool, next: Option<&Span>) -> bool {
        let places = &self.places[&self.key(name)];
        let Ok(own) = places.binary_search(&declaration) else { return false };
        let is_beyond = |later: &Span| next.is_some_and(|next| next < later);
        (own == 0 || is_local) && places.get(own + 1).is_none_or(is_beyond)
    }
}
