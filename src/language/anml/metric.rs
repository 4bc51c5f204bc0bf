//! Lowers the costs of actions, and the problem's metric.

use super::Lowering;
use super::terms::Meaning;
use crate::language::anml::syntax::{self, Name, TermKind};
use crate::model::source::Span;
use crate::model::{Formula, Metric, Term, Total};

impl<'s> Lowering<'s> {
    pub(super) fn lower_valuation(
        &mut self,
        name: Name<'s>,
        amount: &syntax::Term<'s>,
        span: Span,
    ) -> Option<()> {
        match (name.text == "cost", self.scope.action.is_some()) {
            (true, true) => {
                let cost = self.quantity(amount)?;
                self.scope.body.costs.push(cost);
            }
            (true, false) => {
                let help =
                    "the problem says what to optimise, as in `::(minimize(cost + makespan))`";
                return self.refuse(span, "only an action has a cost", help);
            }
            (false, true) => {
                let help = "an action states what it costs, as in `::(cost(2))`";
                return self.refuse(span, "the metric belongs at the top level", help);
            }
            (false, false) => {
                let formula = self.metric_formula(amount)?;
                let metric = Metric { formula, is_maximised: name.text == "maximize" };
                if self.model.metric.replace(metric).is_some() {
                    return self.refuse(span, "this is a second metric", "add the two up in one");
                }
            }
        }
        Some(())
    }

    /// Costs that no metric speaks of are minimised.
    pub(super) fn finish_costs(&mut self) {
        if self.model.templates.iter().any(|template| !template.body.costs.is_empty()) {
            self.model.metric.get_or_insert(Metric::least(Total::Cost));
        }
    }

    fn metric_formula(&mut self, term: &syntax::Term<'s>) -> Option<Formula> {
        match &term.kind {
            TermKind::Apply { owner: None, name, args: None }
                if !self.names.functions.contains_key(name.text)
                    && let Some(total) = Total::named(name.text) =>
            {
                return Some(Formula::Total(total));
            }
            TermKind::Operation(op, operands) => {
                let operands: Vec<_> = operands.iter().map(|it| self.metric_formula(it)).collect();
                return Some(Formula::Operation(*op, operands.into_iter().collect::<Option<_>>()?));
            }
            _ => {}
        }
        let formula = match self.resolve(term)? {
            Meaning::Level(level, args) => {
                let args = args.into_iter().map(Term::object).collect::<Option<_>>();
                args.map(|args| Formula::Total(Total::Level(level, args)))
            }
            other => {
                let quantity = self.as_quantity(other, term.span)?;
                let is_ground = quantity.terms().all(|term| term.object().is_some());
                is_ground.then_some(Formula::Fixed(quantity))
            }
        };
        let help = "name the instance, or let the actions state the cost";
        formula.or_else(|| self.refuse(term.span, "a metric cannot mention a variable", help))
    }
}
