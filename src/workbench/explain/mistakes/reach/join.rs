//! Finds the instances of a rule whose needs are all reached.

use smallvec::SmallVec;

use super::Reach;
use crate::model::relaxed::{Atom, Id, Pattern, Rule, Slot};

/// The value of each variable of a rule, if it has one yet.
pub type Binding = SmallVec<[Option<Id>; 8]>;

/// The values of a pattern's slots, as far as they are known.
pub fn instance<'a>(
    pattern: &'a Pattern,
    binding: &'a Binding,
) -> impl Iterator<Item = Option<Id>> + 'a {
    pattern.slots.iter().map(|slot| match *slot {
        Slot::Value(id) => Some(id),
        Slot::Variable(variable) => binding[variable],
    })
}

fn ground(pattern: &Pattern, binding: &Binding) -> Option<Atom> {
    Some((pattern.symbol, instance(pattern, binding).collect::<Option<_>>()?))
}

/// The choice that a join makes next.
enum Choice<'p> {
    Match(&'p Pattern),
    Value(usize),
    None,
}

impl Reach<'_> {
    /// Adds what a rule gives. A `trigger` is one of its needs, with the atom that it must match.
    pub(super) fn fire(&mut self, rule: &Rule, trigger: Option<(usize, usize)>) {
        self.work += 30;
        let mut binding = Binding::from_elem(None, rule.variables.len());
        let fits = trigger.is_none_or(|(need, atom)| {
            self.unify(
                rule,
                &rule.needs[need],
                self.store.get(atom).1.iter().copied().map(Some),
                &mut binding,
            )
        });
        if fits && rule.fault.is_none() {
            let gives: SmallVec<[_; 8]> =
                rule.gives.iter().filter(|it| self.is_read(it.symbol)).collect();
            self.extend(rule, &gives, &binding, false);
        }
    }

    /// Binds the variables of a pattern to some values, if their types and earlier values allow.
    pub fn unify(
        &self,
        rule: &Rule,
        pattern: &Pattern,
        values: impl Iterator<Item = Option<Id>>,
        binding: &mut Binding,
    ) -> bool {
        pattern.slots.iter().zip(values).all(|pair| match pair {
            (_, None) => true,
            (&Slot::Value(own), Some(id)) => own == id,
            (&Slot::Variable(at), Some(id)) => {
                *binding[at].get_or_insert(id) == id && self.is_of(rule.variables[at].ty, id)
            }
        })
    }

    /// The bindings under which a need is reached.
    pub fn matches(
        &self,
        rule: &Rule,
        need: &Pattern,
        binding: &Binding,
    ) -> impl Iterator<Item = Binding> {
        let atoms = self.store.narrowest(need.symbol, instance(need, binding)).iter();
        atoms.take_while(|&&atom| (atom as usize) < self.next).filter_map(move |&atom| {
            let (values, mut next) = (&self.store.get(atom as usize).1, binding.clone());
            self.unify(rule, need, values.iter().copied().map(Some), &mut next).then_some(next)
        })
    }

    /// Says whether the binding has a completion. Once it decides what is given, `one_will_do`.
    fn extend(
        &mut self,
        rule: &Rule,
        gives: &[&Pattern],
        binding: &Binding,
        mut one_will_do: bool,
    ) -> bool {
        self.work += 60 + 25 * (rule.needs.len() + gives.len()) as u64;
        if self.work > self.limit {
            return false;
        }
        if !one_will_do && gives.iter().all(|it| instance(it, binding).all(|it| it.is_some())) {
            if gives.iter().filter_map(|it| ground(it, binding)).all(|atom| self.store.has(&atom)) {
                return false;
            }
            one_will_do = true;
        }
        let next: Vec<_> = match self.choose(rule, gives, binding) {
            None => return false,
            Some(Choice::Match(need)) => {
                self.work +=
                    15 * self.store.narrowest(need.symbol, instance(need, binding)).len() as u64;
                self.matches(rule, need, binding).collect()
            }
            Some(Choice::Value(variable)) => {
                let bound = |&id: &Id| {
                    let mut next = binding.clone();
                    next[variable] = Some(id);
                    next
                };
                self.work += 15 * self.members(rule.variables[variable].ty).len() as u64;
                self.members(rule.variables[variable].ty).iter().map(bound).collect()
            }
            Some(Choice::None) => return self.conclude(rule, gives, binding),
        };
        next.iter().any(|next| self.extend(rule, gives, next, one_will_do) && one_will_do)
    }

    /// The need with the fewest candidates, or else a variable. `None` if a need has failed.
    fn choose<'p>(
        &self,
        rule: &'p Rule,
        gives: &[&Pattern],
        binding: &Binding,
    ) -> Option<Choice<'p>> {
        let mut best = None;
        for need in &rule.needs {
            if let Some(atom) = ground(need, binding) {
                self.store.find(&atom).filter(|&index| index < self.next)?;
                continue;
            }
            let count = self.store.narrowest(need.symbol, instance(need, binding)).len();
            (count > 0).then_some(())?;
            best = best.filter(|&(least, _)| least <= count).or(Some((count, need)));
        }
        let given = gives.iter().flat_map(|it| &it.slots).filter_map(|slot| match *slot {
            Slot::Variable(variable) => Some(variable),
            Slot::Value(_) => None,
        });
        let mut open =
            given.chain(0..binding.len()).filter(|&variable| binding[variable].is_none());
        Some(
            best.map(|it| Choice::Match(it.1))
                .or_else(|| open.next().map(Choice::Value))
                .unwrap_or(Choice::None),
        )
    }

    fn conclude(&mut self, rule: &Rule, gives: &[&Pattern], binding: &Binding) -> bool {
        let (passes, work) = self.passes(&rule.tests, binding, self.limit - self.work);
        self.work += work;
        for atom in gives.iter().filter(|_| passes).filter_map(|it| ground(it, binding)) {
            self.work += 100;
            self.store
                .insert(atom, || Some((rule.owner, binding.iter().flatten().copied().collect())));
        }
        passes
    }
}
