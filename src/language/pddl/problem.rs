//! The initial state, timed literals and the goal.

use super::Reader;
use super::actions::is_update;
use super::sexp::{Node, needs_and};
use crate::model::events::{
    At, Condition, Effect, Expr, Interval, Number, Op, Value, is_number, operate, parse_number,
};
use crate::model::source::messages::{Outcome, fail, unsupported};

impl Reader<'_> {
    pub(super) fn init(&mut self, section: &Node) -> Outcome {
        let mut follows_word = false;
        for node in section.tail().iter().flat_map(Node::conjuncts) {
            if self.report.is_full() {
                break;
            } else if std::mem::replace(&mut follows_word, !node.is_list()) && !node.is_list() {
                // A fact without its brackets is one slip.
                continue;
            }
            let outcome = match node.items.as_slice() {
                [at, time, literal] if at.is("at") && is_number(time.word) && literal.is_list() => {
                    self.timed_literal(time, literal)
                }
                _ => self.initial_value(node),
            };
            self.report.keep(outcome);
        }
        Ok(())
    }

    fn initial_value(&mut self, node: &Node) -> Outcome {
        let (target, value) = match node.head().as_str() {
            "=" => {
                let [target, value] = node.operands()?;
                let (function, target) = self.function_term(target)?;
                match self.problem.functions[function].range {
                    Some(range) => (target, self.argument(value, range)?.0),
                    None => (target, self.number(value)?),
                }
            }
            "oneof" | "unknown" | "or" if !self.is_atom(node) => {
                return Err(unsupported(node.span, "uncertain initial states"));
            }
            _ if self.restates_type(node) => return Ok(()),
            _ => {
                let (atom, truth) = self.literal(node)?;
                (atom, Expr::truth(truth, node.span))
            }
        };
        let args = target.args.iter().map(constant).collect::<Outcome<Vec<Value>>>()?;
        let Op::Apply(function) = target.op else { return node.expected("a fact") };
        self.problem.functions[function].list(args, constant(&value)?, node.span)
    }

    /// Whether it is such as `(truck t1)`, for an object that was declared to be a truck.
    fn restates_type(&self, node: &Node) -> bool {
        let [head, name] = node.items.as_slice() else { return false };
        let ty = self.types.get(head.word).filter(|_| self.predicates.get(head.word).is_none());
        ty.zip(self.objects.get(name.word))
            .is_some_and(|(ty, object)| self.problem.types[ty].values.has(Value::Object(object)))
    }

    fn timed_literal(&mut self, time: &Node, literal: &Node) -> Outcome {
        let offset = parse_number(time.word, time.span)?;
        if offset < Number::ZERO {
            return fail(time.span, "a timed literal cannot come before time 0");
        }
        let (at, mut effect) = (At::after_start(offset), Effect::default());
        if literal.starts_with("=") || is_update(literal) && !self.is_atom(literal) {
            self.update(literal, at, &mut effect)?;
        } else {
            effect.add(self.literal_effect(literal, at)?)?;
        }
        self.problem.root.effects.push(effect);
        Ok(())
    }

    pub(super) fn goal(&mut self, section: &Node) -> Outcome {
        if section.tail().is_empty() {
            return Ok(());
        }
        for goal in section.operands::<1>().map_err(needs_and)?[0].conjuncts() {
            if self.report.is_full() {
                break;
            }
            self.bound.clear();
            let formula = self.formula(goal);
            let interval = Interval::point(At::END);
            let goal = self.report.keep(formula).map(|formula| Condition { interval, formula });
            self.problem.root.conditions.extend(goal);
        }
        Ok(())
    }
}

fn constant(expr: &Expr) -> Outcome<Value> {
    let value = match (expr.op, &expr.args[..]) {
        (Op::Value(value), _) => Some(value),
        // A third has no decimal form.
        (Op::Divide, &[Expr { op: Op::Value(a), .. }, Expr { op: Op::Value(b), .. }]) => {
            operate(Op::Divide, &[a, b], expr.span)?
        }
        _ => None,
    };
    match value {
        Some(value) => Ok(value),
        None => fail(expr.span, "the initial state takes only objects, numbers and fractions"),
    }
}
