//! The initial state, timed literals, the goal and the metric.

use super::Reader;
use super::sexp::{Node, needs_and};
use crate::model::events::{
    At, Condition, Effect, Expr, Interval, Number, Op, Value, is_number, parse_number,
};
use crate::model::source::messages::{Outcome, fail, unsupported};

const CHANGING_NUMBERS: &str = "numeric fluents that change";

impl Reader<'_> {
    pub(super) fn init(&mut self, section: &Node) -> Outcome {
        for node in section.tail().iter().flat_map(Node::conjuncts) {
            if self.report.is_full() {
                break;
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
            _ => {
                let (atom, truth) = self.literal(node)?;
                (atom, Expr::truth(truth, node.span))
            }
        };
        let constant = |expr: &Expr| match expr.op {
            Op::Value(value) => Ok(value),
            _ => fail(expr.span, "the initial state takes only objects and plain numbers"),
        };
        let args = target.args.iter().map(constant).collect::<Outcome<Vec<Value>>>()?;
        let Op::Apply(function) = target.op else { return node.expected("a fact") };
        self.problem.functions[function].list(args, constant(&value)?, node.span)
    }

    fn timed_literal(&mut self, time: &Node, literal: &Node) -> Outcome {
        let offset = parse_number(time.word, time.span)?;
        if offset < Number::ZERO {
            return fail(time.span, "a timed literal cannot come before time 0");
        } else if literal.starts_with("=") {
            return Err(unsupported(literal.span, CHANGING_NUMBERS));
        }
        let assignments = vec![self.literal_effect(literal, At::after_start(offset))?];
        self.problem.root.effects.push(Effect { assignments, ..Effect::default() });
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

    pub(super) fn metric(&mut self, section: &Node) -> Outcome {
        let [direction, measure] = section.operands()?;
        if !direction.is("minimize") && !direction.is("maximize") {
            return direction.expected("`minimize` or `maximize`");
        }
        self.find_costs(measure)?;
        let is_makespan = measure.is("total-time") || measure.starts_with("total-time");
        let message = if is_makespan && direction.is("minimize") {
            "the metric is optimised only when you ask the search to improve its plan"
        } else {
            "the metric is not optimised: any valid plan may be returned"
        };
        self.report.note(section.span, message);
        Ok(())
    }

    fn find_costs(&mut self, measure: &Node) -> Outcome {
        if measure.is("is-violated") {
            return Err(unsupported(measure.span, "preferences"));
        }
        self.costs.extend(self.functions.get(measure.word));
        measure.items.iter().try_for_each(|item| self.find_costs(item))
    }

    /// A number may change only if it is a cost, which nothing but the metric reads.
    pub(super) fn check_numbers(&mut self) {
        for (function, &span) in &self.changed_numbers {
            let name = &self.problem.functions[*function].name;
            let in_metric = self.costs.contains(function);
            let is_cost = in_metric || name.eq_ignore_ascii_case("total-cost");
            if !is_cost || self.read_numbers.contains_key(function) {
                let help = format!("`{name}` changes here; only a cost that nothing reads may");
                self.report.push(unsupported(span, CHANGING_NUMBERS).with_help(help));
            } else if !in_metric {
                self.report.note(span, "action costs are not optimised");
            }
        }
    }
}
