//! Annotations: the costs of actions, and the metric.

use super::Reader;
use super::tree::{Form, Item, Note, Term};
use crate::model::events::{At, Cost, Expr, Number, Op};
use crate::model::source::Diagnostic;
use crate::model::source::messages::{Outcome, fail};
use crate::model::{Formula, Metric, Total};

const METRICS: &str = "write `\"minimize-makespan\"`, `\"minimize-action-cost\"`, \
    `\"minimize-plan-length\"`, or `\"minimize\"` or `\"maximize\"` and then a number";

fn cost(amount: Expr) -> Cost {
    Cost { forall: Vec::new(), when: Vec::new(), at: At::START, account: None, amount }
}

impl Reader<'_> {
    /// A problem can be solved without its costs, so a slip in one is only a warning.
    pub(super) fn action_note(&mut self, note: &Note) -> Option<Cost> {
        self.bound.clear();
        let amount = match (note.title, &note.terms[..]) {
            ("cost", [amount]) => self.expect(amount, None),
            ("cost", _) => fail(note.span, "a cost is one number, as in `::(\"cost\", 2)`"),
            _ => {
                self.ignore(note);
                return None;
            }
        };
        amount.map(cost).map_err(|slip| self.report.leave_out("this cost", slip)).ok()
    }

    fn ignore(&mut self, note: &Note) {
        self.report.note(note.span, "this annotation has no effect on planning");
    }

    pub(super) fn problem_note(&mut self, item: &Item) -> Outcome {
        match item {
            Item::Note(note) if note.title == "metric" => match self.metric(note) {
                Ok(metric) if self.problem.metric.replace(metric.clone()).is_some() => {
                    self.report.warn(note.span, "this replaces an earlier metric");
                }
                Ok(_) => {}
                Err(slip) => self.report.leave_out("the metric", slip),
            },
            Item::Note(note) => self.ignore(note),
            _ => {}
        }
        Ok(())
    }

    /// Costs that no metric speaks of are minimised.
    pub(super) fn finish_costs(&mut self) {
        if self.problem.schemas().any(|schema| !schema.costs.is_empty()) {
            self.problem.metric.get_or_insert(Metric::least(Total::Cost));
        }
    }

    fn metric(&mut self, note: &Note) -> Outcome<Metric> {
        let kind = note.words.first().map(|word| word.replace('_', "-")).unwrap_or_default();
        Ok(match (kind.as_str(), &note.terms[..]) {
            ("minimize-makespan", []) => Metric::least(Total::Makespan),
            ("minimize-plan-length", []) => Metric::least(Total::Actions),
            ("minimize-action-cost" | "minimize-action-costs", default @ ([] | [_])) => {
                if let [default] = default {
                    let amount = Expr::number(self.fixed_number(default)?, default.span);
                    let schemas = self.problem.actions.iter_mut().flat_map(|it| &mut it.schemas);
                    for schema in schemas.filter(|schema| schema.costs.is_empty()) {
                        schema.costs.push(cost(amount.clone()));
                    }
                }
                Metric::least(Total::Cost)
            }
            ("minimize" | "maximize", [formula]) => {
                Metric { formula: self.metric_formula(formula)?, is_maximised: kind == "maximize" }
            }
            _ => {
                return Err(
                    Diagnostic::error(note.span, "this is no known metric").with_help(METRICS)
                );
            }
        })
    }

    fn metric_formula(&mut self, term: &Term) -> Outcome<Formula> {
        let op = match term.form {
            Form::Name(name)
                if self.functions.get(name).is_none()
                    && let Some(total) = Total::named(name) =>
            {
                return Ok(Formula::Total(total));
            }
            Form::Operator("+") => Op::Add,
            Form::Operator("-") => Op::Subtract,
            Form::Operator("*") => Op::Multiply,
            Form::Operator("/") => Op::Divide,
            _ => return self.expect(term, None).and_then(|it| self.problem.metric_term(&it)),
        };
        let sign = (term.args.len() == 1).then(|| Ok(Formula::number(Number::ZERO)));
        let operands = sign.into_iter().chain(term.args.iter().map(|it| self.metric_formula(it)));
        Ok(Formula::Operation(op, operands.collect::<Outcome<_>>()?))
    }
}
