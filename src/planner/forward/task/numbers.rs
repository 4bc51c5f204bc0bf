//! The numbers of a ground task, their comparisons and their updates.
//!
//! Each comparison is a fact that follows from the numbers, as a derived fact follows from others.
//! So all that works on facts works on comparisons too. Arithmetic is exact, which a proof needs.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::term::{NumberId, Term, calculate};
use super::{Condition, FALSE, TRUE, Vocabulary};
use crate::model::NoValue;
use crate::model::events::{Comparison, Number, NumberRange, Op, as_float};
use crate::planner::analysis::{Fact, StateVariable};

#[derive(Clone, Debug)]
pub struct Level {
    pub range: NumberRange,
    /// The only fact of a state variable that stands for the number on the timelines.
    pub token: Fact,
    /// Those that read it.
    pub forms: Vec<u32>,
}

/// What some comparisons have in common: each says that the form reaches a threshold.
#[derive(Clone, Debug)]
pub struct Form {
    /// By number, if it is a weighted sum.
    pub weights: Option<Vec<(NumberId, Number)>>,
    pub tests: Vec<Test>,
}

#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub threshold: Number,
    pub rough: f64,
    pub is_strict: bool,
    /// The fact before it says that the comparison fails.
    pub fact: Fact,
}

/// It happens if a condition held before the operator, and its term is read then too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Update {
    pub number: NumberId,
    pub term: Term,
    /// Whether the term is added to the number.
    pub is_relative: bool,
    pub when: Condition,
}

/// The value of each number in a state.
#[derive(Clone, Debug, Default)]
pub struct Amounts {
    pub exact: Vec<Option<Number>>,
    /// Not a number where there is no value.
    pub rough: Vec<f64>,
}

pub type Outcome = SmallVec<[(NumberId, Number); 2]>;

impl Amounts {
    pub fn set(&mut self, number: NumberId, value: Option<Number>) -> Option<Number> {
        self.rough[number as usize] = value.map_or(f64::NAN, as_float);
        std::mem::replace(&mut self.exact[number as usize], value)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Numbers {
    pub levels: Vec<Level>,
    pub initial: Amounts,
    pub forms: IndexMap<Term, Form, FxBuildHasher>,
    pub updates: IndexSet<Update, FxBuildHasher>,
    /// The durations that depend on the state.
    pub lengths: IndexSet<Term, FxBuildHasher>,
    /// By the fact of a comparison, its form and its position there.
    places: FxHashMap<Fact, (u32, u32)>,
    facts: FxHashMap<(usize, i128, i128, bool), Fact>,
    tokens: FxHashMap<StateVariable, NumberId>,
    /// Whether a comparison could not be computed, and was taken to fail.
    pub has_overflowed: bool,
}

impl Test {
    fn holds(&self, value: Number, rough: f64) -> bool {
        match rough - self.rough {
            gap if gap.abs() > 1e-9 * rough.abs() => gap > 0.0,
            _ if self.is_strict => value > self.threshold,
            _ => value >= self.threshold,
        }
    }
}

impl Numbers {
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    /// The form of a comparison, and the comparison.
    pub fn test(&self, fact: Condition) -> Option<(usize, &Test)> {
        let &(form, position) = self.places.get(&fact)?;
        Some((form as usize, &self.forms[form as usize].tests[position as usize]))
    }

    pub fn is_test(&self, fact: Condition) -> bool {
        !self.places.is_empty() && self.places.contains_key(&fact)
    }

    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.forms.values().flat_map(|form| &form.tests)
    }

    /// The number that a state variable stands for.
    pub fn of_variable(&self, variable: StateVariable) -> Option<NumberId> {
        self.tokens.get(&variable).copied()
    }

    pub fn add_update(&mut self, update: Update) -> u32 {
        self.updates.insert_full(update).0 as u32
    }

    pub fn update(&self, update: u32) -> &Update {
        &self.updates[update as usize]
    }
}

impl Vocabulary {
    pub fn add_number(&mut self, initial: Option<Number>, range: NumberRange) -> NumberId {
        let (number, token) =
            (self.numbers.levels.len() as NumberId, self.add_variable(1, Some(0)).start);
        self.numbers.tokens.insert(self.variables[token as usize], number);
        self.numbers.levels.push(Level { range, token, forms: Vec::new() });
        self.numbers.initial.exact.push(initial);
        self.numbers.initial.rough.push(initial.map_or(f64::NAN, as_float));
        number
    }

    pub fn number_variable(&self, number: NumberId) -> StateVariable {
        self.variables[self.numbers.levels[number as usize].token as usize]
    }

    /// The condition under which both sides have values that compare so.
    pub fn compare(&mut self, left: Term, comparison: Comparison, right: Term) -> Condition {
        match comparison {
            Comparison::Equal => {
                let sides = [Comparison::AtLeast, Comparison::AtMost];
                let sides = sides.map(|it| self.compare(left.clone(), it, right.clone()));
                self.junction(true, &sides)
            }
            Comparison::Less | Comparison::AtMost => {
                self.compare(right, comparison.flipped(), left)
            }
            _ => self.positive(
                Term::operation(Op::Subtract, left, right),
                comparison == Comparison::Greater,
            ),
        }
    }

    /// The condition under which a term has a value.
    pub fn defined(&mut self, term: Term) -> Condition {
        let initial = &self.numbers.initial.exact;
        if term.linear().is_some_and(|it| it.0.iter().all(|it| initial[it.0 as usize].is_some())) {
            return TRUE;
        }
        self.positive(Term::operation(Op::Multiply, term, Term::ZERO), false)
    }

    fn positive(&mut self, term: Term, is_strict: bool) -> Condition {
        let numbers = &mut self.numbers;
        let normal = term.linear().and_then(|(mut weights, constant)| {
            let is_absent = |it: &(NumberId, Number)| it.1 == Number::ZERO;
            weights.retain(|it| !is_absent(it) || numbers.initial.exact[it.0 as usize].is_none());
            (!weights.iter().any(is_absent)).then_some(())?;
            // Multiples of one number share a form.
            if let [(_, weight)] = &mut weights[..] {
                let size = (*weight).max(-*weight);
                *weight /= size;
                return Some((weights, calculate(Op::Divide, -constant, size).ok()?));
            }
            Some((weights, -constant))
        });
        let weighted = |&(number, weight): &(NumberId, Number)| match weight {
            _ if weight == Number::ONE => Term::Number(number),
            _ if weight == -Number::ONE => {
                Term::operation(Op::Subtract, Term::ZERO, Term::Number(number))
            }
            _ => Term::operation(Op::Multiply, Term::Constant(weight), Term::Number(number)),
        };
        let (term, weights, threshold) = match normal {
            Some((weights, threshold)) => (
                Term::sum(&weights.iter().map(weighted).collect::<Vec<_>>()),
                Some(weights),
                threshold,
            ),
            None => (term, None, Number::ZERO),
        };
        let mut test = Test { threshold, rough: as_float(threshold), is_strict, fact: 0 };
        let (first, read) = (term.value(&numbers.initial.exact), term.numbers());
        let holds = first.is_ok_and(|value| test.holds(value, as_float(value)));
        numbers.has_overflowed |= first == Err(NoValue::Overflow);
        if read.is_empty() {
            return if holds { TRUE } else { FALSE };
        }
        let entry = numbers.forms.entry(term);
        let form = entry.index();
        entry.or_insert_with(|| {
            read.iter().for_each(|&number| numbers.levels[number as usize].forms.push(form as u32));
            Form { weights, tests: Vec::new() }
        });
        let key = (form, *threshold.numer(), *threshold.denom(), is_strict);
        if let Some(&known) = numbers.facts.get(&key) {
            return known;
        }
        test.fact = self.add_variable(2, Some(holds.into())).start + 1;
        let tests = &mut self.numbers.forms[form].tests;
        self.numbers.places.insert(test.fact, (form as u32, tests.len() as u32));
        tests.push(test);
        self.numbers.facts.insert(key, test.fact);
        test.fact
    }

    pub fn has_tests(&self, condition: Condition) -> bool {
        !self.numbers.is_empty() && self.facts(condition).any(|fact| self.numbers.is_test(fact))
    }

    /// A condition with a term in place of each number, unless one is not known.
    pub fn substituted(
        &mut self,
        condition: Condition,
        replace: &dyn Fn(NumberId) -> Option<Term>,
    ) -> Option<Condition> {
        if let Some((form, &Test { threshold, is_strict, .. })) = self.numbers.test(condition) {
            let term = self.numbers.forms.get_index(form)?.0.substituted(replace)?;
            return Some(self.positive(
                Term::operation(Op::Subtract, term, Term::Constant(threshold)),
                is_strict,
            ));
        }
        let Some((is_conjunction, parts)) =
            self.formula(condition).filter(|_| self.has_tests(condition))
        else {
            return Some(condition);
        };
        let mut parts = parts.to_vec();
        for part in &mut parts {
            *part = self.substituted(*part, replace)?;
        }
        Some(self.junction(is_conjunction, &parts))
    }

    /// The new values that some updates give. They are undefined if they clash or leave a range.
    pub fn outcome(
        &self,
        updates: &[u32],
        values: &[Fact],
        amounts: &Amounts,
    ) -> Result<Outcome, NoValue> {
        let (mut outcome, mut relative) = (Outcome::new(), SmallVec::<[bool; 8]>::new());
        for update in updates.iter().map(|&it| self.numbers.update(it)) {
            if update.when != TRUE && !self.holds(values, update.when) {
                continue;
            }
            let (number, value) = (update.number, update.term.value(&amounts.exact)?);
            match outcome.iter().position(|it| it.0 == number) {
                Some(at) if update.is_relative && relative[at] => {
                    outcome[at].1 = calculate(Op::Add, outcome[at].1, value)?;
                }
                Some(at) if !update.is_relative && !relative[at] && outcome[at].1 == value => {}
                Some(_) => return Err(NoValue::Undefined),
                None => {
                    let old = || amounts.exact[number as usize].ok_or(NoValue::Undefined);
                    outcome.push((
                        number,
                        if update.is_relative { calculate(Op::Add, old()?, value)? } else { value },
                    ));
                    relative.push(update.is_relative);
                }
            }
        }
        let fits = |&(number, value): &(NumberId, Number)| {
            self.numbers.levels[number as usize].range.has(value)
        };
        if outcome.iter().all(fits) { Ok(outcome) } else { Err(NoValue::Undefined) }
    }

    /// Gives `set` the fact of each comparison that reads a number. Returns the work that took, and
    /// whether all could be computed.
    pub fn retest(
        &self,
        number: NumberId,
        amounts: &Amounts,
        mut set: impl FnMut(Fact),
    ) -> (u64, bool) {
        let (mut work, mut is_exact) = (0, true);
        for &form in &self.numbers.levels[number as usize].forms {
            let Some((term, Form { tests, weights })) = self.numbers.forms.get_index(form as usize)
            else {
                continue;
            };
            let value = term.value(&amounts.exact);
            is_exact &= value != Err(NoValue::Overflow);
            let value = value.ok().map(|value| (value, as_float(value)));
            for test in tests {
                set(test.fact
                    - Fact::from(!value.is_some_and(|(value, rough)| test.holds(value, rough))));
            }
            work += 60 * weights.as_ref().map_or(4, Vec::len) + 4 * tests.len();
        }
        (work as u64, is_exact)
    }
}
