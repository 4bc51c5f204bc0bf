//! Types, objects, predicates, functions, and the signatures of actions and tasks.

use std::collections::BTreeSet;

use super::sexp::Node;
use super::{Reader, actions, named, slips};
use crate::model::events::limits;
use crate::model::events::{
    Action, ActionKind, BOOLEAN, Defaults, Function, Object, Value, Variable,
};
use crate::model::limits::MAX_DIAGNOSTICS;
use crate::model::source::messages::{Outcome, declared_twice, fail, unsupported};
use crate::model::source::{Diagnostic, Severity, Span};

/// A run of `a b - type`. It has several types after `either`, and none without a dash.
struct Typed<'a> {
    items: &'a [Node<'a>],
    types: Vec<(&'a str, Span)>,
}

fn typed_list<'a>(mut nodes: &'a [Node<'a>]) -> Outcome<Vec<Typed<'a>>> {
    let mut runs = Vec::new();
    while let Some(dash) = nodes.iter().position(|node| node.word.starts_with('-')) {
        let (items, mark) = (&nodes[..dash], &nodes[dash]);
        let (types, length) = match (&mark.word[1..], nodes.get(dash + 1)) {
            ("", None) => return fail(mark.span, "a type must follow this `-`"),
            ("", Some(ty)) => (type_names(ty)?, 2),
            (attached, _) => (vec![(attached, mark.span)], 1),
        };
        runs.push(Typed { items, types });
        nodes = &nodes[dash + length..];
    }
    runs.push(Typed { items: nodes, types: Vec::new() });
    Ok(runs)
}

fn type_names<'a>(ty: &'a Node<'a>) -> Outcome<Vec<(&'a str, Span)>> {
    let is_union = ty.starts_with("either") && !ty.tail().is_empty();
    let names = if is_union { ty.tail() } else { std::slice::from_ref(ty) };
    names.iter().map(|name| Ok((name.name("a type")?, name.span))).collect()
}

impl Reader<'_> {
    pub(super) fn declare_types(&mut self, section: &Node) -> Outcome {
        for run in typed_list(section.tail())? {
            limits::check_parameters(
                run.types.len(),
                run.types.first().map_or(section.span, |it| it.1),
            )?;
            let parents: Vec<_> =
                run.types.iter().map(|&(name, span)| self.mention_type(name, span)).collect();
            self.note_suspects(&run);
            for item in run.items {
                let ty = self.mention_type(item.name("a type")?, item.span);
                for &parent in parents.iter().filter(|&&parent| parent != ty) {
                    self.problem.types.add_parent(ty, parent);
                }
            }
        }
        Ok(())
    }

    /// Naming a type as a parent declares it too.
    fn mention_type(&mut self, name: &str, span: Span) -> usize {
        self.types.get(name).unwrap_or_else(|| {
            let ty = self.problem.types.declare(name, span);
            self.types.insert(name, ty);
            ty
        })
    }

    /// An object declared again, as constants often are, has all the types it is given.
    pub(super) fn declare_objects(&mut self, section: &Node) -> Outcome {
        for run in typed_list(section.tail())? {
            let types = self.find_types(&run)?;
            self.note_suspects(&run);
            for item in run.items {
                let name = item.name("an object")?;
                if let Some(object) = self.objects.get(name)
                    && self.problem.objects[object].ty != types[0]
                    && self.redeclared.len() < MAX_DIAGNOSTICS
                {
                    self.redeclared.push((object, types[0], name.to_owned(), item.span));
                }
                let object = self.objects.get(name).unwrap_or_else(|| {
                    let objects = &mut self.problem.objects;
                    self.objects.insert(name, objects.len());
                    objects.push(Object { name: name.to_owned(), ty: types[0], span: item.span });
                    objects.len() - 1
                });
                self.members.extend(types.iter().map(|&ty| (ty, object)));
            }
        }
        Ok(())
    }

    pub(super) fn finish_types(&mut self) {
        let types = &mut self.problem.types;
        let above_object = types[self.object].parents.clone();
        for ty in self.object + 1..types.iter().count() {
            if types[ty].parents.is_empty() && !above_object.contains(&ty) {
                types.add_parent(ty, self.object);
            }
        }
        self.members.extend((0..self.problem.objects.len()).map(|object| (self.object, object)));
        if self.report.keep(types.populate(&self.members)).is_some() {
            self.warn_of_two_types();
        }
    }

    /// An object is given several kinds of one supertype on purpose, but seldom unrelated types,
    /// or under two spellings.
    fn warn_of_two_types(&mut self) {
        let types = &self.problem.types;
        let lineage = |ty: usize| {
            let (mut found, mut pending) = (BTreeSet::new(), vec![ty]);
            while let Some(ty) = pending.pop() {
                pending.extend(types[ty].parents.iter().filter(|_| !found.contains(&ty)));
                found.insert(ty);
            }
            found
        };
        for (object, ty, name, span) in &self.redeclared {
            let first = &self.problem.objects[*object];
            let (own, other) = (lineage(first.ty), lineage(*ty));
            let are_kin = own.intersection(&other).any(|&it| it != self.object);
            if own.contains(ty) || other.contains(&first.ty) || are_kin && first.name == *name {
                continue;
            }
            let (earlier, later) = (&types[first.ty].name, &types[*ty].name);
            let message = format!(
                "`{name}` is given two types, `{earlier}` and `{later}`, so it is one object of both"
            );
            let help = match first.name == *name {
                true => "if two objects are meant, rename one".to_owned(),
                false => format!("letter case is ignored, so this is `{}`; rename one", first.name),
            };
            self.report.push(Diagnostic::new(Severity::Warning, *span, message).with_help(help));
        }
    }

    /// Notes the names that end in a dash, or in a dash and a type other than their own.
    fn note_suspects(&mut self, run: &Typed) {
        let is_other_type = |name: &str| {
            self.types.get(name).is_some()
                && !run.types.iter().any(|it| it.0.eq_ignore_ascii_case(name))
        };
        for item in run.items {
            let mut dashes = item.word.match_indices('-').map(|(at, _)| at);
            let is_glued =
                |&at: &usize| at + 1 == item.word.len() || is_other_type(&item.word[at + 1..]);
            if let Some(dash) =
                dashes.find(is_glued).filter(|_| self.suspects.len() < MAX_DIAGNOSTICS)
            {
                let suspect =
                    slips::glued_dash(item.word, item.span, item.span.start + dash as u32);
                // The parameters of an action are read twice.
                if !self.suspects.contains(&suspect) {
                    self.suspects.push(suspect);
                }
            }
        }
    }

    /// The predicate that holds of the objects of a type.
    pub(super) fn type_test(&mut self, ty: usize) -> usize {
        *self.type_tests.entry(ty).or_insert_with(|| {
            let declared = &self.problem.types[ty];
            let mut test =
                Function::new(&declared.name, vec![self.object], Some(BOOLEAN), declared.span);
            test.defaults.push(Defaults::everywhere(Value::FALSE));
            test.listed = declared
                .values
                .iter()
                .map(|&it| (vec![it], (Value::TRUE, declared.span)))
                .collect();
            self.problem.functions.push(test);
            self.problem.functions.len() - 1
        })
    }

    /// The error for a word among variables that is not one. `before` is what precedes it in its run.
    fn not_a_variable(&self, item: &Node, before: Option<&Node>) -> Diagnostic {
        if let Some(before) = before.filter(|it| it.word.ends_with('-')) {
            return slips::glued_dash(before.word, before.span, before.span.end - 1);
        }
        let error = item.mismatch("a variable such as `?x`");
        match item.word {
            ":" => error.with_suggestion("-"),
            word if self.types.get(word).is_some() => error
                .with_help(format!("a type follows its variable and a dash, as in `?x - {word}`")),
            word if word.starts_with(char::is_alphabetic) => {
                error.with_suggestion(&format!("?{word}"))
            }
            _ => error,
        }
    }

    fn find_types(&self, run: &Typed) -> Outcome<Vec<usize>> {
        if run.types.is_empty() {
            return Ok(vec![self.object]);
        }
        limits::check_parameters(run.types.len(), run.types[0].1)?;
        run.types.iter().map(|&(name, span)| self.types.find("type", name, span)).collect()
    }

    fn run_type(&mut self, run: &Typed) -> Outcome<usize> {
        let types = self.find_types(run)?;
        let span = run.types.first().map_or(Span::default(), |&(_, span)| span);
        self.problem.types.union(&types, span)
    }

    /// Variables such as `?a ?b - place`, without their question marks.
    pub(super) fn typed_variables(&mut self, nodes: &[Node]) -> Outcome<Vec<Variable>> {
        let mut variables = Vec::new();
        for run in typed_list(nodes)? {
            let ty = self.run_type(&run)?;
            self.note_suspects(&run);
            for (at, item) in run.items.iter().enumerate() {
                let Some(name) = item.word.strip_prefix('?').filter(|name| !name.is_empty()) else {
                    return Err(self.not_a_variable(item, run.items[..at].last()));
                };
                variables.push(Variable { name: name.to_owned(), ty, span: item.span });
                limits::check_parameters(variables.len(), item.span)?;
            }
        }
        Ok(variables)
    }

    /// The variables of a `:parameters` field, which must differ.
    pub(super) fn parameters(&mut self, list: Option<&Node>) -> Outcome<Vec<Variable>> {
        let Some(list) = list else { return Ok(Vec::new()) };
        self.distinct_variables(list.list("a list of parameters")?)
    }

    pub(super) fn distinct_variables(&mut self, nodes: &[Node]) -> Outcome<Vec<Variable>> {
        let variables = self.typed_variables(nodes)?;
        let mut seen = rustc_hash::FxHashSet::default();
        match variables.iter().find(|variable| !seen.insert(variable.name.to_lowercase())) {
            Some(again) => Err(declared_twice(again.span, &format!("?{}", again.name))),
            None => Ok(variables),
        }
    }

    pub(super) fn declare_predicates(&mut self, section: &Node) -> Outcome {
        for item in section.tail() {
            let outcome = self.declare_function(item, Some(BOOLEAN));
            self.report.keep(outcome);
        }
        Ok(())
    }

    pub(super) fn declare_functions(&mut self, section: &Node) -> Outcome {
        for run in typed_list(section.tail())? {
            let numeric = run.types.iter().all(|(name, _)| name.eq_ignore_ascii_case("number"));
            let range = if numeric { None } else { Some(self.run_type(&run)?) };
            for item in run.items {
                let outcome = self.declare_function(item, range);
                self.report.keep(outcome);
            }
        }
        Ok(())
    }

    fn declare_function(&mut self, item: &Node, range: Option<usize>) -> Outcome {
        let Some(head) = item.items.first() else {
            return item.expected("a declaration such as `(on ?a ?b)`");
        };
        let params = self.typed_variables(item.tail())?.iter().map(|param| param.ty).collect();
        let mut function = Function::new(head.name("a name")?, params, range, head.span);
        let names = if range == Some(BOOLEAN) {
            function.defaults.push(Defaults::everywhere(Value::FALSE));
            &mut self.predicates
        } else {
            &mut self.functions
        };
        names.declare(head.word, self.problem.functions.len(), head.span)?;
        self.problem.functions.push(function);
        Ok(())
    }

    pub(super) fn declare_action(&mut self, section: &Node) -> Outcome {
        let is_task = section.starts_with(":task");
        let (name, fields) = named(section, actions::fields(section))?;
        // Many HDDL domains give their tasks an empty precondition and an empty effect.
        for field in [":precondition", ":effect"].into_iter().filter_map(|key| fields.get(key)) {
            if is_task && !field.conjuncts().is_empty() {
                return Err(unsupported(field.span, "preconditions and effects of tasks"));
            }
        }
        let params = self.parameters(fields.get(":parameters"))?;
        self.actions.declare(name.word, self.problem.actions.len(), name.span)?;
        self.problem.actions.push(Action {
            name: name.word.to_owned(),
            params: params.iter().map(|param| param.ty).collect(),
            kind: if is_task { ActionKind::Task } else { ActionKind::Primitive },
            schemas: Vec::new(),
            span: name.span,
        });
        Ok(())
    }
}
