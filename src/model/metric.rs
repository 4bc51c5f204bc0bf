//! What makes one plan better than another.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::events::{Fact, Number, Op, Value, arithmetic, as_float};
use super::{LevelId, Model, ObjectId, Quantity, Term};
use crate::model::source::Span;

/// What a search minimises or maximises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Objective {
    /// The latest end of an action.
    Makespan,
    /// The number of primitive actions.
    Actions,
    /// The metric or the costs that the problem states.
    Metric,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Metric {
    pub formula: Formula,
    pub is_maximised: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    /// It mentions no variable.
    Fixed(Quantity),
    Total(Total),
    /// Arithmetic, folded from the left.
    Operation(Op, Vec<Formula>),
}

/// A number that a plan decides.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Total {
    Makespan,
    Actions,
    /// The sum of the costs that actions state in ANML.
    Cost,
    /// The last value of a number, in a model of point events.
    Fact(Fact),
    /// The same in a model of timed statements.
    Level(LevelId, Vec<ObjectId>),
}

/// A metric as a weighted sum, turned so that less is better.
#[derive(Clone, Debug, Default)]
pub struct WeightedSum {
    pub constant: Number,
    /// None of them is 0.
    pub weights: BTreeMap<Total, Number>,
}

/// A plan's place in the order of a metric: its value, negated if that is maximised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Valued(Number),
    /// The metric has no value for it, which is worse than any.
    Unvalued,
}

fn calculate(op: Op, a: Number, b: Number) -> Option<Number> {
    (op != Op::Divide || b != Number::ZERO).then(|| arithmetic(op, a, b, Span::default()).ok())?
}

impl Total {
    /// What a word means in a metric of either dialect of ANML, unless the text declares it.
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "makespan" => Some(Self::Makespan),
            "actions" => Some(Self::Actions),
            "cost" => Some(Self::Cost),
            _ => None,
        }
    }
}

impl Formula {
    pub fn number(number: Number) -> Self {
        Self::Fixed(Quantity::Number(number))
    }

    /// `None` if a part has no value, a divisor is 0, or arithmetic passes its limit.
    pub fn value(&self, model: &Model, total: &dyn Fn(&Total) -> Option<Number>) -> Option<Number> {
        match self {
            Self::Total(own) => total(own),
            Self::Fixed(quantity) => {
                let object = |term| match term {
                    Term::Object(object) => object,
                    Term::Variable(_) => unreachable!("the reader refuses a variable in a metric"),
                };
                quantity.value(model, &object, Number::ZERO).ok()
            }
            Self::Operation(op, operands) => {
                let mut values = operands.iter().map(|it| it.value(model, total));
                let first = values.next()??;
                values.try_fold(first, |value, next| calculate(*op, value, next?))
            }
        }
    }

    pub fn totals(&self) -> Vec<&Total> {
        match self {
            Self::Fixed(_) => Vec::new(),
            Self::Total(total) => vec![total],
            Self::Operation(_, operands) => operands.iter().flat_map(Self::totals).collect(),
        }
    }

    fn weighted_sum(&self, model: &Model) -> Option<WeightedSum> {
        match self {
            Self::Fixed(_) => {
                Some(WeightedSum { constant: self.value(model, &|_| None)?, ..Default::default() })
            }
            Self::Total(total) => Some(WeightedSum {
                constant: Number::ZERO,
                weights: [(total.clone(), Number::ONE)].into(),
            }),
            Self::Operation(op, operands) => {
                let mut sums = operands.iter().map(|it| it.weighted_sum(model));
                let first = sums.next()??;
                sums.try_fold(first, |sum, next| sum.combined(*op, next?))
            }
        }
    }
}

impl WeightedSum {
    pub fn weight(&self, total: &Total) -> Number {
        self.weights.get(total).copied().unwrap_or_default()
    }

    fn combined(mut self, op: Op, other: Self) -> Option<Self> {
        if op == Op::Multiply && self.weights.is_empty() && !other.weights.is_empty() {
            return other.combined(op, self);
        }
        if matches!(op, Op::Multiply | Op::Divide) {
            other.weights.is_empty().then_some(())?;
            for weight in self.weights.values_mut() {
                *weight = calculate(op, *weight, other.constant)?;
            }
        }
        for (total, weight) in other.weights {
            let own = self.weights.entry(total).or_default();
            *own = calculate(op, *own, weight)?;
        }
        self.constant = calculate(op, self.constant, other.constant)?;
        Some(self)
    }
}

impl Metric {
    pub fn least(total: Total) -> Self {
        Self { formula: Formula::Total(total), is_maximised: false }
    }

    pub fn is_least(&self, total: Total) -> bool {
        *self == Self::least(total)
    }

    pub fn reads_makespan(&self) -> bool {
        self.formula.totals().contains(&&Total::Makespan)
    }

    /// `None` if it is not linear.
    pub fn weighted_sum(&self, model: &Model) -> Option<WeightedSum> {
        let sign = WeightedSum { constant: self.turned(Number::ONE), ..Default::default() };
        let mut sum = self.formula.weighted_sum(model)?.combined(Op::Multiply, sign)?;
        sum.weights.retain(|_, weight| *weight != Number::ZERO);
        Some(sum)
    }

    /// Its weighted sum, or else weights that point the same way as it does where each total is 1.
    /// Also says which of the two that is.
    pub fn slope(&self, model: &Model) -> (WeightedSum, bool) {
        if let Some(sum) = self.weighted_sum(model) {
            return (sum, true);
        }
        let at = |moved: Option<&Total>| {
            self.formula.value(model, &|it| Some((1 + i128::from(Some(it) == moved)).into()))
        };
        let weight = |total: &Total| {
            let rise = calculate(Op::Subtract, at(Some(total))?, at(None)?)?;
            (rise != Number::ZERO).then(|| (total.clone(), self.turned(rise)))
        };
        let weights = self.formula.totals().into_iter().filter_map(weight).collect();
        (WeightedSum { constant: Number::ZERO, weights }, false)
    }

    fn turned(&self, number: Number) -> Number {
        if self.is_maximised { -number } else { number }
    }

    pub fn rank(&self, value: Option<Number>) -> Rank {
        value.map_or(Rank::Unvalued, |value| Rank::Valued(self.turned(value)))
    }

    /// The value that a rank stands for.
    pub fn value(&self, rank: Rank) -> Option<f64> {
        let Rank::Valued(number) = rank else { return None };
        Some(as_float(self.turned(number)))
    }

    /// What sentences call it.
    pub fn name(&self) -> &'static str {
        match self.formula {
            _ if self.is_maximised => "value",
            Formula::Total(Total::Makespan) => "makespan",
            Formula::Total(Total::Actions) => "number of actions",
            _ => "cost",
        }
    }
}

impl Model {
    /// What is optimised unless the options say otherwise: the problem's metric, or else the
    /// makespan if actions take time, and the number of actions if they do not.
    pub fn objective(&self) -> Objective {
        let takes_time = |problem: &super::events::Problem| {
            let zero = Op::Value(Value::Number(Number::ZERO));
            problem.schemas().flat_map(|it| it.bounds()).any(|bound| bound.value.op != zero)
                || problem
                    .schemas()
                    .any(|it| it.duration.as_ref().is_some_and(|it| it.bounds.is_empty()))
        };
        match &self.metric {
            Some(_) => Objective::Metric,
            None if self.events.as_deref().is_none_or(takes_time) => Objective::Makespan,
            None => Objective::Actions,
        }
    }

    /// The objective that a search follows if it is asked for this one. Only a problem that has a
    /// metric can be asked for that.
    #[doc(hidden)]
    pub fn objective_for(&self, chosen: Option<Objective>) -> Objective {
        let exists = |&chosen: &Objective| chosen != Objective::Metric || self.metric.is_some();
        chosen.filter(exists).unwrap_or_else(|| self.objective())
    }

    #[doc(hidden)]
    pub fn metric_for(&self, objective: Objective) -> Metric {
        match (self.objective_for(Some(objective)), &self.metric) {
            (Objective::Metric, Some(metric)) => metric.clone(),
            (Objective::Actions, _) => Metric::least(Total::Actions),
            _ => Metric::least(Total::Makespan),
        }
    }
}

/// A value to six decimals, so that a sum of thirds stays short.
pub fn value_text(value: f64) -> String {
    let text = format!("{value:.6}");
    match text.trim_end_matches('0').trim_end_matches('.') {
        "0" | "-0" if value != 0.0 => format!("{value:.2e}"),
        "-0" => "0".to_owned(),
        // A float has no more digits than these.
        _ if value.abs() >= 1e15 => format!("{value:e}"),
        short => short.to_owned(),
    }
}
