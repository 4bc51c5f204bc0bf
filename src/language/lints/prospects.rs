//! Which rules may ever apply, judged by the values that each slot of a symbol can take.
//!
//! Slots are followed one by one, so this takes no more time than reading does. It misses what only
//! their combinations rule out.

use fixedbitset::FixedBitSet;

use crate::model::events::Value;
use crate::model::relaxed::{Pattern, Relaxation, Rule, Slot, Symbol};

/// The most words of sets that are held or compared. Past that, nothing is concluded.
const EFFORT: usize = 5_000_000;

/// Why a rule cannot apply.
pub enum Obstacle {
    Fault,
    /// The type of this variable has no objects.
    EmptyType(usize),
    Never(Pattern),
    /// The values that suit this need do not suit the earlier ones.
    NeverTogether(Pattern),
}

/// For each slot its values, or `None` if the symbol has no atom.
type Extent = Option<Vec<FixedBitSet>>;

pub struct Prospects<'r> {
    relaxation: &'r Relaxation<'r>,
    /// Without one, any object and any initial state may yet be given.
    has_instance: bool,
    members: Vec<FixedBitSet>,
    /// By symbol: all that may hold, and the part of that which effects give.
    possible: Vec<Extent>,
    given: Vec<Extent>,
    readers: Vec<Vec<usize>>,
    pub applies: Vec<bool>,
    effort: usize,
}

impl<'r> Prospects<'r> {
    pub fn new(relaxation: &'r Relaxation, has_instance: bool) -> Option<Self> {
        let (problem, symbols) = (relaxation.problem, relaxation.symbol_count());
        let slots = problem.functions.iter().map(|it| 4 * (it.params.len() + 1)).sum::<usize>();
        let sets = slots
            + problem.types.iter().count()
            + problem.actions.iter().map(|it| 2 * it.params.len()).sum::<usize>();
        let effort =
            sets.checked_mul(relaxation.value_count().div_ceil(64)).filter(|&it| it < EFFORT)?;
        let members = (0..problem.types.iter().count()).map(|ty| {
            let mut set = FixedBitSet::with_capacity(relaxation.value_count());
            set.extend(relaxation.members(ty).map(|id| id as usize));
            set
        });
        let mut readers = vec![Vec::new(); symbols];
        for (index, rule) in relaxation.rules.iter().enumerate() {
            for need in needs(relaxation, rule) {
                readers[relaxation.index(need.symbol)].push(index);
            }
        }
        readers.iter_mut().for_each(Vec::dedup);
        let mut prospects = Self {
            relaxation,
            has_instance,
            members: members.collect(),
            possible: vec![None; symbols],
            given: vec![None; symbols],
            readers,
            applies: vec![false; relaxation.rules.len()],
            effort,
        };
        for ((symbol, ids), _) in relaxation.initial_atoms() {
            let blank = || vec![FixedBitSet::with_capacity(relaxation.value_count()); ids.len()];
            let slots = prospects.possible[relaxation.index(symbol)].get_or_insert_with(blank);
            slots.iter_mut().zip(&ids).for_each(|(values, &id)| values.insert(id as usize));
        }
        prospects.spread((0..relaxation.rules.len()).rev().collect()).map(|()| prospects)
    }

    /// Goes on as if some rules applied, to see what else is wrong.
    pub fn excuse(&mut self, rules: &[usize]) -> Option<()> {
        let mut pending = Vec::new();
        for &rule in rules {
            let anything = |_| {
                let mut all = FixedBitSet::with_capacity(self.relaxation.value_count());
                all.insert_range(..);
                all
            };
            let domains: Vec<_> =
                self.relaxation.rules[rule].variables.iter().map(anything).collect();
            self.apply(rule, &domains, &mut pending);
        }
        self.spread(pending)
    }

    pub fn has_any(&self, symbol: Symbol) -> bool {
        self.possible[self.relaxation.index(symbol)].is_some()
    }

    /// How many rules need a symbol.
    pub fn readers(&self, symbol: Symbol) -> usize {
        self.readers[self.relaxation.index(symbol)].len()
    }

    pub fn is_usable(&self, rule: &Rule) -> bool {
        !self.has_instance || self.relaxation.can_use(rule)
    }

    fn spread(&mut self, mut pending: Vec<usize>) -> Option<()> {
        while let Some(index) = pending.pop() {
            let rule = &self.relaxation.rules[index];
            let size = rule.variables.len() + 4 * (rule.needs.len() + rule.gives.len());
            self.effort += size * (4 + self.relaxation.value_count() / 64);
            (self.effort < EFFORT).then_some(())?;
            if self.is_usable(rule)
                && let Ok(domains) = self.domains(rule)
            {
                self.apply(index, &domains, &mut pending);
            }
        }
        Some(())
    }

    fn apply(&mut self, rule: usize, domains: &[FixedBitSet], pending: &mut Vec<usize>) {
        self.applies[rule] = true;
        for Pattern { symbol, slots, .. } in &self.relaxation.rules[rule].gives {
            let symbol = self.relaxation.index(*symbol);
            let mut grows = self.given[symbol].is_none();
            for extent in [&mut self.given[symbol], &mut self.possible[symbol]] {
                let blank =
                    || vec![FixedBitSet::with_capacity(self.relaxation.value_count()); slots.len()];
                for (values, slot) in extent.get_or_insert_with(blank).iter_mut().zip(slots) {
                    match *slot {
                        Slot::Value(id) => grows |= !values.put(id as usize),
                        Slot::Variable(variable) => {
                            grows |= !domains[variable].is_subset(values);
                            values.union_with(&domains[variable]);
                        }
                    }
                }
            }
            if grows {
                pending.extend(&self.readers[symbol]);
            }
        }
    }

    /// The values that each variable of a rule may take.
    pub fn domains(&self, rule: &Rule) -> Result<Vec<FixedBitSet>, Obstacle> {
        if rule.fault.is_some() {
            return Err(Obstacle::Fault);
        }
        let of_type = |variable: usize| &self.members[rule.variables[variable].ty];
        let mut domains: Vec<_> = (0..rule.variables.len()).map(|at| of_type(at).clone()).collect();
        if !self.has_instance {
            let is_never =
                |it: &&Pattern| matches!(it.symbol, Symbol::Done(_)) && self.extent(it).is_none();
            return rule
                .needs
                .iter()
                .find(is_never)
                .map_or(Ok(domains), |it| Err(Obstacle::Never(it.clone())));
        } else if let Some(variable) = domains.iter().position(FixedBitSet::is_clear) {
            return Err(Obstacle::EmptyType(variable));
        }
        let mut clash = None;
        for need in needs(self.relaxation, rule).filter(|it| !self.holds_at_first(it)) {
            let Some(extent) = self.extent(&need) else { return Err(Obstacle::Never(need)) };
            for (values, slot) in extent.iter().zip(&need.slots) {
                match *slot {
                    Slot::Value(id) if values.contains(id as usize) => {}
                    Slot::Variable(variable) if !values.is_disjoint(of_type(variable)) => {
                        domains[variable].intersect_with(values);
                        if clash.is_none() && domains[variable].is_clear() {
                            clash = Some(Obstacle::NeverTogether(need.clone()));
                        }
                    }
                    _ => return Err(Obstacle::Never(need.clone())),
                }
            }
        }
        clash.map_or(Ok(domains), Err)
    }

    /// A ground need that does not hold at first must come of an effect.
    fn extent(&self, need: &Pattern) -> &Extent {
        let extents = if is_ground(need) { &self.given } else { &self.possible };
        &extents[self.relaxation.index(need.symbol)]
    }

    fn holds_at_first(&self, need: &Pattern) -> bool {
        let Some(function) = need.symbol.function().filter(|_| is_ground(need)) else {
            return false;
        };
        let value = |slot: &Slot| match *slot {
            Slot::Value(id) => self.relaxation.value(id),
            Slot::Variable(_) => unreachable!("the need is ground"),
        };
        let (declared, values) = (
            &self.relaxation.problem.functions[function],
            Vec::from_iter(need.slots.iter().map(value)),
        );
        let (args, wanted) = values.split_at(declared.params.len());
        declared.initial(args).is_some_and(|initial| match wanted {
            [wanted] => initial == *wanted,
            _ => (initial == Value::FALSE) == (need.symbol == Symbol::Fails(function)),
        })
    }
}

fn is_ground(pattern: &Pattern) -> bool {
    pattern.slots.iter().all(|slot| matches!(slot, Slot::Value(_)))
}

/// A rule's patterns, and those of its tests that are ground literals.
fn needs<'a>(relaxation: &'a Relaxation, rule: &'a Rule) -> impl Iterator<Item = Pattern> {
    let literals = rule.tests.iter().filter_map(|test| relaxation.literal(test)).filter(is_ground);
    rule.needs.iter().cloned().chain(literals)
}
