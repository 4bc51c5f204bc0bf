//! States, stored whole in a few words each.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Amounts, GroundTask, NO_FACT, OperatorId, Registry};
use crate::model::NoValue;
use crate::model::events::Number;
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;

/// Where a state variable stands in a packed state, and what stands there for one fact.
#[derive(Clone, Copy, Debug, Default)]
struct Field {
    word: u32,
    mask: u32,
    bits: u32,
}

/// Keeps the facts that matter to a goal. The other values of a variable count as one.
#[derive(Debug)]
struct Packing {
    words: usize,
    /// By fact.
    fields: Vec<Field>,
    /// The variables that are kept, and for each the fact that every code stands for.
    variables: Vec<(usize, Field)>,
    /// By word, the positions of its variables among those.
    by_word: Groups<usize>,
    decoded: Groups<Fact>,
}

impl Packing {
    fn new(task: &GroundTask) -> Self {
        let vocabulary = &task.vocabulary;
        let derived = vocabulary.derived_variables();
        let mut fields = vec![Field::default(); vocabulary.variables.len()];
        let (mut variables, mut decoded, mut used) = (Vec::new(), Groups::default(), 0_u32);
        let live = task.live_variables.iter().map(|&variable| variable as usize);
        for variable in live.filter(|&variable| !derived.contains(variable)) {
            let all = &task.facts_of[variable];
            let mut facts: Vec<_> =
                all.iter().copied().filter(|&it| task.wanted[it as usize]).collect();
            if facts.len() < all.len() || vocabulary.initial[variable] == NO_FACT {
                facts.insert(0, NO_FACT);
            }
            let width = facts.len().next_power_of_two().ilog2().max(1);
            if used % 32 + width > 32 {
                used = used.next_multiple_of(32);
            }
            let field = Field { word: used / 32, mask: ((1 << width) - 1) << (used % 32), bits: 0 };
            all.iter().for_each(|&fact| fields[fact as usize] = field);
            for (code, &fact) in (0..).zip(&facts).filter(|&(_, &fact)| fact != NO_FACT) {
                fields[fact as usize].bits = code << (used % 32);
            }
            variables.push((variable, field));
            decoded.push(facts);
            used += width;
        }
        let words = used.div_ceil(32).max(1) as usize;
        let by_word =
            Groups::by_key(words, || variables.iter().map(|it| it.1.word as usize).zip(0..));
        Self { words, fields, variables, by_word, decoded }
    }

    fn pack(&self, values: &[Fact]) -> Vec<u32> {
        let mut words = vec![0; self.words];
        values.iter().filter(|&&fact| fact != NO_FACT).for_each(|&fact| self.set(&mut words, fact));
        words
    }

    /// Turns the `values` of one packed state into those of another, and returns the work that took.
    fn update(&self, [old, new]: [&[u32]; 2], values: &mut [Fact]) -> u64 {
        let mut work = self.words;
        for word in (0..self.words).filter(|&word| old[word] != new[word]) {
            for &index in &self.by_word[word] {
                let (variable, Field { mask, .. }) = self.variables[index];
                values[variable] =
                    self.decoded[index][((new[word] & mask) >> mask.trailing_zeros()) as usize];
                work += 3;
            }
        }
        work as u64
    }

    #[inline(always)]
    fn set(&self, words: &mut [u32], fact: Fact) {
        let Field { word, mask, bits } = self.fields[fact as usize];
        words[word as usize] = words[word as usize] & !mask | bits;
    }
}

/// The states that a search has found, numbered from the initial one, and the one that it is at.
#[derive(Debug)]
pub struct States {
    task: Arc<GroundTask>,
    packing: Packing,
    /// Each with the state that it was first reached from.
    registry: Registry,
    current: u32,
    pub values: Vec<Fact>,
    pub amounts: Amounts,
    /// The values that numbers have had, as fractions. A key ends with a position here for each number.
    known: IndexSet<Option<(i128, i128)>, FxBuildHasher>,
    /// Whether some arithmetic passed its limit, so that a state may be missing.
    pub has_overflowed: bool,
    words: Vec<u32>,
    pub work: u64,
}

impl States {
    pub fn new(task: &Arc<GroundTask>) -> Self {
        let (packing, values) = (Packing::new(task), task.initial_values());
        let (numbers, mut words, mut known) =
            (&task.vocabulary.numbers, packing.pack(&values), IndexSet::default());
        let first = task.live_numbers.iter().map(|&number| numbers.initial.exact[number as usize]);
        words.extend(first.map(|value| known.insert_full(value.map(Number::into_raw)).0 as u32));
        let mut registry = Registry::new(words.len(), 1);
        registry.insert(&words, &[0]);
        Self {
            task: Arc::clone(task),
            packing,
            registry,
            current: 0,
            values,
            amounts: numbers.initial.clone(),
            known,
            has_overflowed: numbers.has_overflowed,
            words,
            work: 0,
        }
    }

    pub fn len(&self) -> u32 {
        self.registry.len()
    }

    pub fn parent(&self, state: u32) -> u32 {
        self.registry.notes(state)[0]
    }

    pub fn visit(&mut self, state: u32) {
        let keys = [std::mem::replace(&mut self.current, state), state];
        if keys[0] == state {
            return;
        }
        let (task, vocabulary, [old, new]) =
            (&self.task, &self.task.vocabulary, keys.map(|it| self.registry.key(it)));
        self.work += self.packing.update([old, new], &mut self.values);
        let changed = || {
            task.live_numbers
                .iter()
                .zip(self.packing.words..)
                .filter(|&(_, word)| old[word] != new[word])
        };
        for (&number, word) in changed() {
            self.amounts.set(
                number,
                self.known[new[word] as usize].map(|(numer, denom)| Number::new_raw(numer, denom)),
            );
        }
        for (&number, _) in changed() {
            let (work, is_exact) = vocabulary.retest(number, &self.amounts, |fact| {
                self.values[vocabulary.variable(fact)] = fact
            });
            self.work += work;
            self.has_overflowed |= !is_exact;
        }
        self.work += task.derive(&mut self.values);
    }

    /// The state after an operator, from the one that was last visited, unless an update fails.
    pub fn successor(&mut self, operator: OperatorId) -> Option<u32> {
        let (task, updates) = (&self.task, &self.task.updates[operator as usize]);
        let is_idle = task.gives[operator as usize].is_empty()
            && task.conditionals[operator as usize].is_empty();
        if is_idle && updates.is_empty() {
            return Some(self.current);
        }
        self.words.copy_from_slice(self.registry.key(self.current));
        let effects = task.effects(&self.values, operator);
        effects.for_each(|fact| self.packing.set(&mut self.words, fact));
        self.work += (50 + 2 * self.words.len() + 100 * updates.len()) as u64;
        if !updates.is_empty() {
            let outcome = self.task.vocabulary.outcome(updates, &self.values, &self.amounts);
            self.has_overflowed |= outcome == Err(NoValue::Overflow);
            for (number, value) in outcome.ok()? {
                let word =
                    self.packing.words + self.task.live_numbers.binary_search(&number).ok()?;
                self.words[word] = self.known.insert_full(Some(value.into_raw())).0 as u32;
            }
        }
        Some(self.registry.insert(&self.words, &[self.current]).0)
    }

    pub fn memory_bytes(&self) -> usize {
        self.registry.memory_bytes() + 12 * self.packing.fields.len() + 80 * self.known.len()
    }
}
