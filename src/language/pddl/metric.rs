//! The metric, and the numbers that only it reads.

use super::Reader;
use super::sexp::Node;
use crate::model::events::{Condition, Cost, Expr, Interval, Op};
use crate::model::source::messages::{Outcome, fail, unsupported};
use crate::model::{Formula, Metric, Total};

impl Reader<'_> {
    /// A problem can be solved without its metric, so a slip in one is only a warning.
    pub(super) fn metric(&mut self, section: &Node) -> Outcome {
        let [direction, measure] = section.operands()?;
        if !direction.is("minimize") && !direction.is("maximize") {
            return direction.expected("`minimize` or `maximize`");
        }
        self.find_costs(measure)?;
        let read_numbers = self.read_numbers.clone();
        match self.metric_formula(measure) {
            Ok(formula) => {
                let metric = Metric { formula, is_maximised: direction.is("maximize") };
                if self.problem.metric.replace(metric).is_some() {
                    self.report.warn(section.span, "this replaces an earlier metric");
                }
            }
            Err(slip) => self.report.leave_out("the metric", slip),
        }
        self.read_numbers = read_numbers;
        Ok(())
    }

    fn metric_formula(&mut self, node: &Node) -> Outcome<Formula> {
        let op = match node.head().as_str() {
            // VAL gives each action of a sequence one unit of time.
            _ if node.is("total-time") || node.starts_with("total-time") => {
                let is_sequence = self.problem.is_sequential();
                return Ok(Formula::Total(if is_sequence {
                    Total::Actions
                } else {
                    Total::Makespan
                }));
            }
            "+" => Op::Add,
            "-" => Op::Subtract,
            "*" => Op::Multiply,
            "/" => Op::Divide,
            _ => return self.number(node).and_then(|term| self.problem.metric_term(&term)),
        };
        let operands = node.tail().iter().map(|operand| self.metric_formula(operand));
        let mut operands = operands.collect::<Outcome<Vec<_>>>()?;
        match operands.len() {
            1 if op == Op::Subtract => operands.insert(0, Formula::number(0.into())),
            0 => return fail(node.span, format!("`{}` takes two operands", node.head())),
            _ => {}
        }
        Ok(Formula::Operation(op, operands))
    }

    fn find_costs(&mut self, measure: &Node) -> Outcome {
        if measure.is("is-violated") {
            return Err(unsupported(measure.span, "preferences"));
        }
        self.costs.extend(self.functions.get(measure.word));
        measure.items.iter().try_for_each(|item| self.find_costs(item))
    }

    /// Takes out of the state the numbers that are only added to, and that only the metric reads.
    pub(super) fn set_costs_aside(&mut self) {
        let problem = &mut self.problem;
        let is_account = |function: usize| {
            let is_usual = problem.functions[function].name.eq_ignore_ascii_case("total-cost");
            problem.is_level(function)
                && !self.read_numbers.contains(&function)
                && (is_usual || self.costs.contains(&function))
        };
        let mut is_account: Vec<_> = (0..problem.functions.len()).map(is_account).collect();
        for it in problem.schemas().chain([&problem.root]).flat_map(|it| it.assignments()) {
            is_account[it.function] &= it.relative;
        }
        let schemas = problem.actions.iter_mut().flat_map(|action| &mut action.schemas);
        let mut unmeasured = None;
        for schema in schemas.chain([&mut problem.root]) {
            for effect in &mut schema.effects {
                let is_certain = effect.forall.is_empty() && effect.when.is_empty();
                for it in effect.assignments.extract_if(.., |it| is_account[it.function]) {
                    // An action whose cost is not listed does not exist.
                    if is_certain && !it.value.reads_duration() {
                        schema.conditions.push(Condition {
                            interval: Interval::point(it.at),
                            formula: Expr::new(Op::Defined, vec![it.value.clone()], it.value.span),
                        });
                    }
                    if !self.costs.contains(&it.function) {
                        unmeasured.get_or_insert(it.span);
                        continue;
                    }
                    schema.costs.push(Cost {
                        forall: effect.forall.clone(),
                        when: effect.when.clone(),
                        at: it.at,
                        account: Some((it.function, it.args)),
                        amount: it.value,
                    });
                }
            }
            schema.effects.retain(|effect| !effect.assignments.is_empty());
        }
        for (function, is_account) in problem.functions.iter_mut().zip(is_account) {
            function.changes &= !is_account;
        }
        if let Some(span) = unmeasured.filter(|_| self.costs.is_empty() || problem.metric.is_some())
        {
            self.report.note(span, "these costs count only with `(:metric minimize (total-cost))`");
        }
    }
}
