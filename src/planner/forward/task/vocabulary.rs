//! State variables, their values, and the formulas and rules over them.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Numbers;
use crate::planner::analysis::{Fact, StateVariable};

/// A fact, or a conjunction or disjunction of conditions. Negation is another fact of a variable.
pub type Condition = u32;

const FORMULA: Condition = 1 << 31;
pub const TRUE: Condition = FORMULA;
pub const FALSE: Condition = FORMULA + 1;
/// The value of a state variable that has none, or none that matters.
pub const NO_FACT: Fact = FORMULA - 1;

/// A derived fact holds where the body of one of its axioms does.
#[derive(Clone, Copy, Debug)]
pub struct Axiom {
    pub stratum: u32,
    /// The fact before it says that it is false.
    pub head: Fact,
    pub body: Condition,
}

#[derive(Clone, Debug)]
pub struct Vocabulary {
    /// By fact.
    pub variables: Vec<StateVariable>,
    /// By state variable, with every derived fact false.
    pub initial: Vec<Fact>,
    /// By stratum.
    pub axioms: Vec<Axiom>,
    pub numbers: Numbers,
    /// Whether each is a conjunction, and its parts. Equal formulas are kept once.
    formulas: IndexSet<(bool, Box<[Condition]>), FxBuildHasher>,
}

impl Default for Vocabulary {
    fn default() -> Self {
        let formulas = [true, false].map(|truth| (truth, Box::default())).into_iter().collect();
        Self {
            variables: Vec::new(),
            initial: Vec::new(),
            axioms: Vec::new(),
            numbers: Numbers::default(),
            formulas,
        }
    }
}

pub fn is_fact(condition: Condition) -> bool {
    condition < FORMULA
}

impl Vocabulary {
    /// Adds a state variable, which starts with the value at `initial` among its facts.
    pub fn add_variable(&mut self, values: usize, initial: Option<usize>) -> Range<Fact> {
        let first = self.variables.len() as Fact;
        self.variables.resize(first as usize + values, self.initial.len() as StateVariable);
        self.initial.push(initial.map_or(NO_FACT, |at| first + at as Fact));
        first..first + values as Fact
    }

    #[inline(always)]
    pub fn variable(&self, fact: Fact) -> usize {
        self.variables[fact as usize] as usize
    }

    /// The state variables whose values follow from axioms or from numbers.
    pub fn derived_variables(&self) -> FixedBitSet {
        let facts = self
            .axioms
            .iter()
            .map(|axiom| axiom.head)
            .chain(self.numbers.tests().map(|it| it.fact));
        facts.map(|fact| self.variable(fact)).collect()
    }

    /// How many facts and formulas there are.
    pub fn conditions(&self) -> usize {
        self.variables.len() + self.formulas.len()
    }

    /// A number below that count.
    pub fn position(&self, condition: Condition) -> usize {
        let formula = condition.checked_sub(FORMULA);
        formula.map_or(condition as usize, |index| self.variables.len() + index as usize)
    }

    pub fn formulas(&self) -> Range<Condition> {
        FORMULA..FORMULA + self.formulas.len() as Condition
    }

    /// Whether a formula is a conjunction, and its parts.
    pub fn formula(&self, condition: Condition) -> Option<(bool, &[Condition])> {
        let (is_conjunction, parts) = &self.formulas[condition.checked_sub(FORMULA)? as usize];
        Some((*is_conjunction, parts))
    }

    /// A conjunction or a disjunction, flattened and without constant parts.
    pub fn junction(&mut self, is_conjunction: bool, parts: &[Condition]) -> Condition {
        let decisive = if is_conjunction { FALSE } else { TRUE };
        if parts.contains(&decisive) {
            return decisive;
        }
        let mut flat = smallvec::SmallVec::<[Condition; 16]>::new();
        for &part in parts {
            match self.formula(part) {
                Some((kind, inner)) if kind == is_conjunction => flat.extend_from_slice(inner),
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] if is_conjunction => TRUE,
            [] => FALSE,
            [only] => only,
            _ => FORMULA + self.formulas.insert_full((is_conjunction, flat[..].into())).0 as u32,
        }
    }

    pub fn conjuncts<'a>(&'a self, condition: &'a Condition) -> &'a [Condition] {
        match self.formula(*condition) {
            Some((true, parts)) => parts,
            _ => std::slice::from_ref(condition),
        }
    }

    /// Whether a condition holds, given the fact of each state variable.
    #[inline(always)]
    pub fn holds(&self, values: &[Fact], condition: Condition) -> bool {
        match is_fact(condition) {
            true => values[self.variable(condition)] == condition,
            false => self.formula_holds(values, condition),
        }
    }

    fn formula_holds(&self, values: &[Fact], formula: Condition) -> bool {
        self.formula(formula).is_some_and(|(is_conjunction, parts)| {
            parts.iter().any(|&part| self.holds(values, part) != is_conjunction) != is_conjunction
        })
    }

    /// The facts that a condition mentions.
    pub fn facts(&self, condition: Condition) -> impl Iterator<Item = Fact> {
        let (mut pending, mut seen) = (vec![condition], FxHashSet::default());
        std::iter::from_fn(move || {
            loop {
                let next = pending.pop()?;
                let Some((_, parts)) = self.formula(next) else { return Some(next) };
                pending.extend(parts.iter().filter(|&&part| seen.insert(part)));
            }
        })
    }

    pub fn memory_bytes(&self) -> usize {
        4 * (self.variables.len() + self.initial.len())
            + 12 * self.axioms.len()
            + 80 * self.formulas.len()
            + 150
                * (self.numbers.tests().count()
                    + self.numbers.updates.len()
                    + self.numbers.levels.len())
    }
}
