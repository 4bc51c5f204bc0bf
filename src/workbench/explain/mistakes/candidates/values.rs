//! Slips in numbers: a value that is 0, and what to put for one that is missing.

use super::{Addition, Candidate, Clues, best, when};
use crate::model::events::{Number, Op, Value, arithmetic};
use crate::model::relaxed::Symbol;
use crate::model::sorting::Sort;
use crate::model::source::Span;

const ZERO: f64 = 0.5;
/// A constant that is 0 is odder than a level that starts there.
const CONSTANT: f64 = 1.5;
/// Each further guess at a number counts a little less, so that the plainest is shown.
const NEXT_GUESS: f64 = -0.2;

impl Clues<'_> {
    /// Values for an entry, each with how much less likely it is than the first.
    pub(super) fn likely_numbers(&self, function: usize, args: &[Value]) -> Vec<(f64, Number)> {
        let declared = &self.problem.functions[function];
        let number = |value: Value| if let Value::Number(it) = value { Some(it) } else { None };
        let reversed: Vec<_> = args.iter().rev().copied().collect();
        let mirrored = declared.listed.get(&reversed).and_then(|it| number(it.0));
        let mut others: Vec<_> =
            declared.listed.values().take(1000).filter_map(|it| number(it.0)).collect();
        others.order();
        let usual =
            others.get(others.len() / 2).copied().or(declared.changes.then_some(Number::ZERO));
        let most = others.last().copied().unwrap_or(Number::ONE).max(Number::ONE);
        let plenty =
            |factor: i128| arithmetic(Op::Multiply, most, factor.into(), Span::default()).ok();
        let ceiling =
            declared.numbers.bounds.iter().find(|it| !it.0.is_lower_bound()).map(|it| it.1);
        let mut guesses = Vec::new();
        for guess in [
            mirrored,
            usual,
            Some(most),
            others.first().copied(),
            ceiling,
            Some(Number::ONE),
            plenty(10),
            plenty(100),
            plenty(1000),
            Some(Number::ZERO),
        ]
        .into_iter()
        .flatten()
        {
            let is_new =
                Some(Value::Number(guess)) != declared.initial(args) && !guesses.contains(&guess);
            guesses.extend((is_new && declared.numbers.has(guess)).then_some(guess));
        }
        (0..).map(|rank| NEXT_GUESS * f64::from(rank)).zip(guesses).collect()
    }

    pub(super) fn zeros(&self) -> Vec<Candidate> {
        let mut scored = Vec::new();
        for (function, declared) in self.problem.functions.iter().enumerate() {
            let is_zero = |value: Value| value == Value::Number(Number::ZERO);
            let zeros: Vec<_> =
                declared.listed.iter().filter(|it| is_zero(it.1.0)).map(|it| it.0).collect();
            let others = declared.listed.len() - zeros.len();
            let rarity = ((others + 1) as f64 / zeros.len() as f64).ln().clamp(-3.0, 2.5);
            let score = ZERO + rarity + when(!declared.changes, CONSTANT);
            if self.reach.is_none_or(|reach| reach.is_read(Symbol::Holds(function))) {
                scored.extend(zeros.into_iter().map(|args| (score, (function, args))));
            }
        }
        let raised = |(score, (function, args)): (f64, (usize, &'_ Vec<Value>))| {
            let guesses = self.likely_numbers(function, args).into_iter();
            let candidates = guesses.filter_map(|(doubt, number)| {
                let (_, ids) = self.relaxation.atom(function, args, Value::Number(number))?;
                let addition =
                    Addition { atoms: vec![(Symbol::Fails(function), ids)], rules: Vec::new() };
                let topic = self.ground_setting(function, args, Value::TRUE).term;
                Some(
                    self.listing(function, args, Value::Number(number), score + doubt)?
                        .adding(addition)
                        .about(topic),
                )
            });
            candidates.collect::<Vec<_>>()
        };
        best(scored, 40).into_iter().flat_map(raised).collect()
    }
}
