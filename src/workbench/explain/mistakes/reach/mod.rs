//! All that follows from the relaxation, and all that would follow from a little more.
//!
//! The planner's grounding finds the same atoms, but it cannot take an assumption and then take it
//! back, which is what makes thousands of guesses cheap.

mod formulas;
mod join;
mod store;

use fixedbitset::FixedBitSet;
pub use join::{Binding, instance};

use self::store::Store;
use crate::model::relaxed::{Atom, Id, Relaxation, Rule, Symbol};
use crate::planner::Meter;

/// What a change to the model adds to its relaxation. What it takes away is not followed.
#[derive(Clone, Default)]
pub struct Addition {
    pub atoms: Vec<Atom>,
    pub rules: Vec<Rule>,
}

/// What came of an addition.
#[derive(Clone, Copy)]
pub struct Gain {
    pub reaches_goals: bool,
    /// How many atoms follow that did not, and how many of those say that a rule applies.
    pub atoms: usize,
    pub rules: usize,
}

pub struct Reach<'r> {
    pub relaxation: &'r Relaxation<'r>,
    pub store: Store,
    /// By type.
    members: Vec<(Vec<Id>, FixedBitSet)>,
    /// By symbol: the rules with the position of a need for it, and the rules whose tests read it.
    triggers: Vec<Vec<(usize, usize)>>,
    testers: Vec<Vec<usize>>,
    /// Joins see only the atoms before this one, so that each is first reached by a short way.
    next: usize,
    /// In about nanoseconds, and how much of that the meter has been told.
    pub work: u64,
    told: u64,
    limit: u64,
}

impl<'r> Reach<'r> {
    /// `None` if the atoms are too many to find within `limit`.
    pub async fn new(relaxation: &'r Relaxation<'r>, limit: u64, meter: &Meter) -> Option<Self> {
        let types = relaxation.problem.types.iter().count();
        ((types * relaxation.value_count()) as u64 <= limit).then_some(())?;
        let members = (0..types).map(|ty| {
            let ids: Vec<_> = relaxation.members(ty).collect();
            let set = ids.iter().map(|&id| id as usize).collect();
            (ids, set)
        });
        let mut reach = Self {
            relaxation,
            store: Store::default(),
            members: members.collect(),
            triggers: vec![Vec::new(); relaxation.symbol_count()],
            testers: vec![Vec::new(); relaxation.symbol_count()],
            next: 0,
            work: 0,
            told: 0,
            limit,
        };
        let usable: Vec<_> = (0..relaxation.rules.len())
            .filter(|&it| relaxation.can_use(&relaxation.rules[it]))
            .collect();
        for &index in &usable {
            let rule = &relaxation.rules[index];
            for (position, need) in rule.needs.iter().enumerate() {
                reach.triggers[relaxation.index(need.symbol)].push((index, position));
            }
            rule.tests.iter().for_each(|test| {
                test.each_function(&mut |function| {
                    for symbol in [Symbol::Holds(function), Symbol::Fails(function)] {
                        reach.testers[relaxation.index(symbol)].push(index);
                    }
                })
            });
        }
        relaxation.initial_atoms().for_each(|(atom, _)| reach.store.insert(atom, || None));
        reach.next = reach.store.len();
        reach.saturate(usable, &[], meter).await.map(|()| reach)
    }

    /// Whether any condition mentions a symbol.
    pub fn is_read(&self, symbol: Symbol) -> bool {
        let index = self.relaxation.index(symbol);
        matches!(symbol, Symbol::Applies(_))
            || !self.triggers[index].is_empty()
            || !self.testers[index].is_empty()
    }

    pub fn members(&self, ty: usize) -> &[Id] {
        &self.members[ty].0
    }

    pub fn is_of(&self, ty: usize, id: Id) -> bool {
        self.members[ty].1.contains(id as usize)
    }

    /// Whether no atom of a symbol has a value in a slot.
    pub fn lacks_value(&self, symbol: Symbol, slot: usize, id: Id) -> bool {
        self.store.narrowest(symbol, (0..=slot).map(|at| (at == slot).then_some(id))).is_empty()
    }

    pub fn applies(&self, rule: usize) -> bool {
        self.store.has(&(Symbol::Applies(rule), Default::default()))
    }

    pub fn unreached_goals(&self) -> impl Iterator<Item = usize> {
        self.relaxation.goals().filter(|&goal| !self.applies(goal))
    }

    /// What would follow from some additions. `None` if finding that takes more than `allowance`.
    pub async fn suppose(
        &mut self,
        additions: &[&Addition],
        allowance: u64,
        meter: &Meter,
    ) -> Option<Gain> {
        let before = self.store.len();
        self.limit = self.work + allowance;
        additions
            .iter()
            .flat_map(|it| &it.atoms)
            .for_each(|atom| self.store.insert(atom.clone(), || None));
        let (assumed, rules) =
            (self.store.len(), Vec::from_iter(additions.iter().flat_map(|it| &it.rules)));
        let gain = self.saturate(Vec::new(), &rules, meter).await.map(|()| {
            let is_rule = |&at: &usize| matches!(self.store.get(at).0, Symbol::Applies(_));
            let rules = (assumed..self.store.len()).filter(is_rule).count();
            let reaches_goals =
                self.store.len() > before && self.unreached_goals().next().is_none();
            Gain { reaches_goals, atoms: self.store.len() - assumed, rules }
        });
        self.work += 500 + 100 * (self.store.len() - before) as u64;
        self.store.truncate(before);
        self.next = before;
        gain
    }

    /// Draws consequences until there are no more. The `pending` rules are joined in full, and so
    /// are the `extra` ones, which have no triggers.
    async fn saturate(
        &mut self,
        mut pending: Vec<usize>,
        extra: &[&Rule],
        meter: &Meter,
    ) -> Option<()> {
        let rules = &self.relaxation.rules;
        loop {
            let length = self.store.len();
            for rule in pending.drain(..).map(|index| &rules[index]).chain(extra.iter().copied()) {
                self.fire(rule, None);
                self.pause(meter).await?;
            }
            if self.next == self.store.len() && length == self.store.len() {
                return Some(());
            }
            let mut grown = FixedBitSet::with_capacity(self.testers.len());
            while self.next < self.store.len() {
                let symbol = self.relaxation.index(self.store.get(self.next).0);
                grown.insert(symbol);
                self.next += 1;
                for position in 0..self.triggers[symbol].len() {
                    let (rule, need) = self.triggers[symbol][position];
                    self.fire(&rules[rule], Some((need, self.next - 1)));
                }
                self.pause(meter).await?;
            }
            let testers: FixedBitSet =
                grown.ones().flat_map(|symbol| self.testers[symbol].iter().copied()).collect();
            pending.extend(testers.ones());
        }
    }

    /// `None` past the limit.
    async fn pause(&mut self, meter: &Meter) -> Option<()> {
        meter.spend((self.work - std::mem::replace(&mut self.told, self.work)) as usize).await;
        (self.work <= self.limit).then_some(())
    }
}
