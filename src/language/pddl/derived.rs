//! The rules of derived predicates.

use super::Reader;
use super::formulas::scope;
use super::sexp::{Node, needs_and};
use crate::model::events::{Axiom, Expr, Op};
use crate::model::paths::Paths;
use crate::model::source::messages::{Outcome, check_arity, fail};
use crate::model::source::{Diagnostic, Span};

impl Reader<'_> {
    pub(super) fn axiom(&mut self, section: &Node) -> Outcome {
        let [head, body] = section.operands().map_err(needs_and)?;
        let Some(name) = head.items.first() else {
            return head.expected("a predicate with its variables, such as `(above ?a ?b)`");
        };
        let function = self.predicates.find("predicate", name.name("a predicate")?, name.span)?;
        let mut variables = self.distinct_variables(head.tail())?;
        let declared = &mut self.problem.functions[function];
        (declared.changes, declared.stratum) = (true, Some(0));
        check_arity(head.span, name.word, declared.params.len(), variables.len())?;
        // A variable that the head leaves untyped has the type that the predicate declares.
        for (variable, &ty) in variables.iter_mut().zip(&declared.params) {
            if self.problem.types.includes(variable.ty, ty) {
                variable.ty = ty;
            }
        }
        self.variables = scope(&variables);
        let body = self.formula(body)?;
        self.problem.functions[function].rules.push(Axiom { variables, body });
        Ok(())
    }

    /// Refuses to give a derived predicate or a type a value.
    pub(super) fn check_settable(&self, atom: &Expr) -> Outcome {
        match atom.op {
            Op::Apply(function) if self.type_tests.values().any(|&test| test == function) => {
                let name = &self.problem.functions[function].name;
                let error = Diagnostic::error(
                    atom.span,
                    format!("`{name}` is a type, so it cannot be set"),
                );
                Err(error
                    .with_help(format!("declare the object as `... - {name}`, or use a predicate")))
            }
            Op::Apply(function) if self.problem.functions[function].stratum.is_some() => {
                let name = &self.problem.functions[function].name;
                Err(Diagnostic::error(
                    atom.span,
                    format!("`{name}` is derived, so it cannot be set"),
                )
                .with_help("set the facts that its `:derived` rule reads"))
            }
            _ => Ok(()),
        }
    }

    /// Puts each derived predicate above those that it negates, and no lower than those it reads.
    pub(super) fn stratify(&mut self) -> Outcome {
        let functions = &mut self.problem.functions;
        let mut uses = Vec::new();
        for (user, function) in functions.iter().enumerate() {
            let mut atoms = Vec::new();
            function.rules.iter().for_each(|rule| collect_atoms(&rule.body, false, &mut atoms));
            atoms.retain(|&(used, ..)| functions[used].stratum.is_some());
            uses.extend(atoms.iter().map(|&(used, gap, span)| ((used, user, gap.into()), span)));
        }
        let mut strata = Paths::new(functions.len(), uses.iter().map(|it| it.0));
        if let Err(cycle) = strata.raise((0..functions.len()).map(|function| (function, 0))) {
            let negation = cycle.iter().map(|&edge| uses[edge]).max_by_key(|it| it.0.2);
            let ((used, ..), span) = negation.unwrap_or_default();
            let name = &functions[used].name;
            return fail(span, format!("`{name}` is derived from its own negation here"));
        }
        for (function, stratum) in functions.iter_mut().zip(strata.times) {
            function.stratum = function.stratum.and(Some(stratum as usize));
        }
        Ok(())
    }
}

/// Each atom's predicate, whether it stands under a negation, and its place.
fn collect_atoms(formula: &Expr, is_negated: bool, atoms: &mut Vec<(usize, bool, Span)>) {
    if let Op::Apply(function) = formula.op {
        atoms.push((function, is_negated, formula.span));
    }
    let is_negated = is_negated != (formula.op == Op::Not);
    formula.args.iter().for_each(|arg| collect_atoms(arg, is_negated, atoms));
}
