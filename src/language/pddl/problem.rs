//! The initial state, timed literals, the goal and the metric.

use super::Reader;
use super::actions::is_update;
use super::sexp::{Node, needs_and};
use crate::model::events::{
    At, Condition, Effect, Expr, Interval, Number, Op, Value, is_number, parse_number,
};
use crate::model::source::messages::{Outcome, fail, unsupported};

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

    /// Sets the costs aside: the numbers that change, and that nothing but the metric reads.
    pub(super) fn check_numbers(&mut self) {
        for bound in self.late_bounds.iter().filter(|it| self.problem.reads_level(it)) {
            self.report
                .push(unsupported(bound.span, "durations that read a changing number `at end`"));
        }
        let is_cost = |&function: &usize| {
            let is_usual = self.problem.functions[function].name.eq_ignore_ascii_case("total-cost");
            self.problem.is_level(function)
                && !self.read_numbers.contains(&function)
                && (is_usual || self.costs.contains(&function))
        };
        let costs: Vec<_> = (0..self.problem.functions.len()).filter(is_cost).collect();
        let schemas = self.problem.actions.iter_mut().flat_map(|action| &mut action.schemas);
        let mut unmeasured = None;
        for schema in schemas.chain([&mut self.problem.root]) {
            for effect in &mut schema.effects {
                let is_certain = effect.forall.is_empty() && effect.when.is_empty();
                for cost in effect.assignments.extract_if(.., |it| costs.contains(&it.function)) {
                    unmeasured =
                        unmeasured.or((!self.costs.contains(&cost.function)).then_some(cost.span));
                    let mut amount = cost.value;
                    if !cost.relative
                        && amount.args.first().is_some_and(|it| it.op == Op::Apply(cost.function))
                    {
                        amount = amount.args.swap_remove(1);
                    }
                    // An action whose cost is not listed does not exist.
                    if is_certain && !amount.reads_duration() {
                        let (span, interval) = (amount.span, Interval::point(cost.at));
                        schema.conditions.push(Condition {
                            interval,
                            formula: Expr::new(Op::Defined, vec![amount], span),
                        });
                    }
                }
            }
            schema.effects.retain(|effect| !effect.assignments.is_empty());
        }
        costs.iter().for_each(|&cost| self.problem.functions[cost].changes = false);
        unmeasured
            .into_iter()
            .for_each(|span| self.report.note(span, "action costs are not optimised"));
    }
}
