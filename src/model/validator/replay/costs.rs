//! Adds up the costs of one instant. A cost without a value spoils its account, and not the plan.

use super::Replay;
use super::agenda::Happening;
use crate::model::events::{Cost, Expr, Number, Op, Value, arithmetic};

impl Replay<'_> {
    pub(super) fn add_costs(&mut self, happening: &Happening) {
        for &(effect, guard) in &happening.cost_guards {
            self.effects[effect].is_enabled &= self.peek(effect, guard) == Some(Value::TRUE);
        }
        for &(effect, Cost { account, amount, .. }) in &happening.costs {
            if !self.effects[effect].is_enabled {
                continue;
            }
            let account = account.as_ref().map(|(function, args)| {
                (*function, args.iter().filter_map(|arg| self.peek(effect, arg)).collect())
            });
            let added = self.peek(effect, amount);
            let sum = self.history.costs.entry(account).or_insert(Some(Number::ZERO));
            *sum = match (*sum, added) {
                (Some(sum), Some(Value::Number(added))) => {
                    arithmetic(Op::Add, sum, added, amount.span).ok()
                }
                _ => None,
            };
        }
    }

    /// Evaluates without noting what that reads.
    fn peek(&mut self, effect: usize, expr: &Expr) -> Option<Value> {
        let (step, bound) = (self.effects[effect].step, self.effects[effect].bound.clone());
        self.evaluate(step, &bound, expr).ok()?.0
    }
}
