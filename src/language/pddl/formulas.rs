//! Conditions and terms.

use super::sexp::{Node, needs_and};
use super::{Reader, slips};
use crate::model::events::limits;
use crate::model::events::{Comparison, Expr, Op, Value, Variable, is_number, parse_number};
use crate::model::source::Diagnostic;
use crate::model::source::messages::{Outcome, check_arity, fail, unknown, unsupported};

/// A term with its type, which is `None` for a number.
pub(super) type Term = (Expr, Option<usize>);

pub(super) fn comparison(word: &str) -> Option<Comparison> {
    Some(match word {
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        "=" => Comparison::Equal,
        ">=" => Comparison::AtLeast,
        ">" => Comparison::Greater,
        _ => return None,
    })
}

impl Reader<'_> {
    pub(super) fn formula(&mut self, node: &Node) -> Outcome<Expr> {
        let span = node.span;
        if node.list("a condition in brackets")?.is_empty() {
            return Ok(Expr::truth(true, span));
        }
        if self.is_atom(node) {
            return self.atom(node);
        }
        let head = node.head();
        match head.as_str() {
            "and" | "or" => {
                let parts = node.tail().iter().map(|part| self.formula(part));
                let op = if head == "and" { Op::And } else { Op::Or };
                Ok(Expr::new(op, parts.collect::<Outcome<_>>()?, span))
            }
            "not" => Ok(Expr { span, ..self.formula(&node.operands::<1>()?[0])?.negated() }),
            "imply" => {
                let [premise, conclusion] = node.operands()?;
                let parts = vec![self.formula(premise)?.negated(), self.formula(conclusion)?];
                Ok(Expr::new(Op::Or, parts, span))
            }
            "forall" | "exists" => {
                let [variables, body] = node.operands()?;
                let types = self.bind(variables)?;
                let body = self.formula(body)?;
                self.unbind(&types);
                Ok(Expr::quantified(head == "forall", &types, body, span))
            }
            "when" => {
                let error = Diagnostic::error(node.items[0].span, "`when` belongs in an effect");
                Err(error.with_suggestion("imply"))
            }
            "sortof" => self.sort_test(node),
            "preference" => Err(unsupported(span, "preferences")),
            "at" | "over" if super::actions::timed(node).is_some() => {
                fail(span, "a time belongs only at the top of a durative action's condition")
            }
            _ => match comparison(&head) {
                Some(comparison) => self.compare(node, comparison),
                None => self.atom(node),
            },
        }
    }

    /// A predicate may be named like a keyword. Keywords have a list among their operands.
    pub(super) fn is_atom(&self, node: &Node) -> bool {
        node.items.first().is_some_and(|head| self.predicates.get(head.word).is_some())
            && !node.tail().iter().any(Node::is_list)
    }

    fn compare(&mut self, node: &Node, comparison: Comparison) -> Outcome<Expr> {
        let [left, right] = node.operands()?;
        let (a, b) = if comparison == Comparison::Equal {
            let ((a, a_type), (b, b_type)) = (self.term(left)?, self.term(right)?);
            if a_type.is_some() != b_type.is_some() {
                return fail(node.span, "this compares an object with a number");
            }
            (a, b)
        } else {
            (self.number(left)?, self.number(right)?)
        };
        Ok(comparison.between(a, b, node.span))
    }

    /// HDDL's `(sortof ?x - type)`.
    fn sort_test(&mut self, node: &Node) -> Outcome<Expr> {
        let [term, _, name] = node.operands()?;
        let ty = self.types.find("type", name.name("a type")?, name.span)?;
        let member = Expr::leaf(Op::Bound(self.bound.len()), node.span);
        let same = Comparison::Equal.between(self.term(term)?.0, member, node.span);
        Ok(Expr::quantified(false, &[ty], same, node.span))
    }

    /// Brings quantified variables into scope, and gives their types.
    pub(super) fn bind(&mut self, list: &Node) -> Outcome<Vec<usize>> {
        let variables = self.typed_variables(list.list("a list of variables")?)?;
        self.bound.extend(scope(&variables));
        if self.bound.len() > crate::model::limits::MAX_NESTING {
            return Err(limits::too_deep(list.span));
        }
        Ok(variables.iter().map(|variable| variable.ty).collect())
    }

    pub(super) fn unbind(&mut self, types: &[usize]) {
        self.bound.truncate(self.bound.len() - types.len());
    }

    pub(super) fn atom(&mut self, node: &Node) -> Outcome<Expr> {
        let Some(head) = node.items.first() else {
            return node.expected("a fact such as `(on a b)`");
        };
        if head.is_list() {
            return head.expected("a predicate").map_err(needs_and);
        }
        let error = match self.predicates.find("predicate", head.name("a predicate")?, head.span) {
            Ok(predicate) => return self.application(predicate, node),
            Err(error) => error,
        };
        if let Some(ty) = self
            .types
            .get(head.word)
            .filter(|_| node.tail().len() == 1 && self.functions.get(head.word).is_none())
        {
            let test = self.type_test(ty);
            return self.application(test, node);
        }
        Err(match node.head().as_str() {
            "and" | "or" | "not" | "imply" | "forall" | "exists" | "when" => {
                return node.expected("a single fact");
            }
            "implies" => error.with_suggestion("imply"),
            "if" => {
                error.with_help("write `(when ...)` in an effect, or `(imply ...)` in a condition")
            }
            name if self.functions.get(name).is_some() => {
                error.with_help(format!("it is a function: write `(= ({name} ...) value)`"))
            }
            _ => error,
        })
    }

    /// A function applied to arguments. One without parameters may go without brackets.
    pub(super) fn function_term(&mut self, node: &Node) -> Outcome<(usize, Expr)> {
        let head = node.items.first().unwrap_or(node);
        let function = self.functions.find("function", head.name("a function")?, head.span);
        let function = function.map_err(|error| match self.predicates.get(head.word) {
            Some(_) => {
                Diagnostic::error(head.span, format!("`{head}` is a predicate, not a function"))
                    .with_help(format!("it has no value: write `{node}` or `(not {node})`"))
            }
            None => error,
        })?;
        Ok((function, self.application(function, node)?))
    }

    fn application(&mut self, function: usize, node: &Node) -> Outcome<Expr> {
        let declared = &self.problem.functions[function];
        check_arguments(node, &declared.name, declared.params.len())?;
        let mut args = Vec::with_capacity(node.tail().len());
        for (position, arg) in node.tail().iter().enumerate() {
            let expected = self.problem.functions[function].params[position];
            let (arg, fits) = self.argument(arg, expected)?;
            if !fits {
                // Domains often pass a variable of a supertype, and planners let them.
                self.problem.functions[function].params[position] = self.object;
            }
            args.push(arg);
        }
        Ok(Expr::new(Op::Apply(function), args, node.span))
    }

    /// A term that can be of the expected type, and whether it always is.
    pub(super) fn argument(&mut self, node: &Node, expected: usize) -> Outcome<(Expr, bool)> {
        let (term, ty) = self.term(node)?;
        let Some(ty) = ty else { return node.expected("an object") };
        let types = &mut self.problem.types;
        let (possible, certain) = match term.op {
            Op::Value(value) => (types[expected].values.has(value), true),
            _ => (types.compatible(expected, ty), types.includes(expected, ty)),
        };
        if !possible {
            let (wanted, found) = (&types[expected].name, &types[ty].name);
            return fail(
                node.span,
                format!("expected type `{wanted}`, but this has type `{found}`"),
            );
        }
        Ok((term, certain))
    }

    pub(super) fn number(&mut self, node: &Node) -> Outcome<Expr> {
        if is_number(node.word) {
            return Ok(Expr::number(parse_number(node.word, node.span)?, node.span));
        }
        match self.term(node)? {
            (number, None) => Ok(number),
            _ => node.expected("a number"),
        }
    }

    pub(super) fn term(&mut self, node: &Node) -> Outcome<Term> {
        if node.is("?duration") && self.has_duration {
            return Ok((Expr::leaf(Op::Duration, node.span), None));
        } else if node.word.starts_with('?') {
            let term = self.variable(node)?;
            if let Op::Bound(_) = term.0.op {
                self.problem.bound_names.insert(node.span, node.word[1..].to_owned());
            }
            return Ok(term);
        } else if let Some(object) = self.objects.get(node.word) {
            let ty = self.problem.objects[object].ty;
            return Ok((Expr::value(Value::Object(object), node.span), Some(ty)));
        } else if is_number(node.word) {
            return Ok((self.number(node)?, None));
        } else if node.is("#t") {
            return Err(unsupported(node.span, "continuous effects"));
        } else if !node.is_list() && self.functions.get(node.word).is_none() {
            let error = unknown(node.span, "object", node.word, self.objects.spellings());
            let marked = format!("?{}", node.word.to_lowercase());
            let is_variable = self.variables.iter().chain(&self.bound).any(|it| it.0 == marked);
            return Err(if is_variable { error.with_suggestion(&marked) } else { error });
        }
        let op = match node.head().as_str() {
            "+" => Op::Add,
            "-" => Op::Subtract,
            "*" => Op::Multiply,
            "/" => Op::Divide,
            _ => {
                let (function, term) = self.function_term(node)?;
                let range = self.problem.functions[function].range;
                self.read_numbers.insert(function);
                return Ok((term, range));
            }
        };
        let args = node.tail().iter().map(|arg| self.number(arg));
        let mut args = args.collect::<Outcome<Vec<_>>>()?;
        match args.len() {
            1 if op == Op::Subtract => Ok((args.swap_remove(0).minus(node.span), None)),
            0 | 1 => fail(node.span, format!("`{}` takes two operands", node.head())),
            _ => Ok((Expr::new(op, args, node.span), None)),
        }
    }

    fn variable(&self, node: &Node) -> Outcome<Term> {
        let name = node.word.to_lowercase();
        let find = |scope: &[(String, usize)], op: fn(usize) -> Op| {
            let index = scope.iter().rposition(|(known, _)| *known == name)?;
            Some((Expr::leaf(op(index), node.span), Some(scope[index].1)))
        };
        find(&self.bound, Op::Bound).or_else(|| find(&self.variables, Op::Variable)).ok_or_else(
            || {
                if name == "?duration" {
                    let message =
                        "`?duration` belongs in the conditions and effects of a durative action";
                    return Diagnostic::error(node.span, message);
                }
                if self.objects.get(&name[1..]).is_some() && self.variables.is_empty() {
                    let message = format!("`{}` is an object, so it takes no `?`", &node.word[1..]);
                    return Diagnostic::error(node.span, message).with_suggestion(&node.word[1..]);
                }
                let known = self.variables.iter().chain(&self.bound).map(|(name, _)| name.as_str());
                unknown(node.span, "variable", node.word, known)
            },
        )
    }
}

pub(super) fn check_arguments(call: &Node, name: &str, expected: usize) -> Outcome {
    check_arity(call.span, name, expected, call.tail().len())
        .map_err(|error| slips::repeated_types(call).unwrap_or(error))
}

/// Variables under the names that formulas use for them.
pub(super) fn scope(variables: &[Variable]) -> Vec<(String, usize)> {
    variables
        .iter()
        .map(|variable| (format!("?{}", variable.name.to_lowercase()), variable.ty))
        .collect()
}
