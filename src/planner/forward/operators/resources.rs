//! Numbers that actions only borrow, such as a crew.
//!
//! Such a number is no part of the state. An action takes the first gap in which there is enough
//! of it, even before actions that were appended earlier.

use num_integer::Integer;
use smallvec::SmallVec;

use super::glances::Glances;
use super::load::{Hold, HoldKind, Load};
use crate::model::Ticks;
use crate::model::events::{Comparison, Number};
use crate::model::sorting::Sort;
use crate::planner::forward::job::Meter;
use crate::planner::forward::source::{Role, Source, Statement};
use crate::planner::forward::task::{Condition, NumberId, TRUE, Term, Vocabulary, is_fact};

/// Amounts are counted in parts of which at most this many make 1.
const FINEST: i128 = 1 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Resource {
    pub capacity: i64,
    /// Whether actions test it, where a range would do.
    pub is_tested: bool,
    parts: i128,
}

/// One more after the numbers stands for all the facts that are glanced at.
#[derive(Debug, Default)]
pub struct Resources {
    by_number: Vec<Option<Resource>>,
    glances: Glances,
    lag: Ticks,
}

/// What one action does with a number that it gives back.
struct Loan {
    /// What it adds at first, and over which times it does that and takes it back.
    shift: Number,
    changes: [(Ticks, Ticks); 2],
    /// Each test, as a weight of 1 or -1 and what the weighted number must then reach once the
    /// action has its share, and whether it must pass that.
    floors: SmallVec<[(Number, Number, bool); 2]>,
}

impl Resources {
    /// Glances are sought only where some statement `reads` a fact.
    pub async fn find(source: &dyn Source, reads: bool, meter: &Meter) -> Self {
        Self {
            by_number: Self::borrowed(source, meter).await,
            glances: if reads { Glances::find(source, meter).await } else { Glances::default() },
            lag: source.outline().lag,
        }
    }

    async fn borrowed(source: &dyn Source, meter: &Meter) -> Vec<Option<Resource>> {
        let (outline, mut statements) = (source.outline(), Vec::new());
        let (vocabulary, numbers) = (&outline.vocabulary, &outline.vocabulary.numbers);
        if numbers.is_empty() || outline.is_sequential {
            return Vec::new();
        }
        let mut loans: Vec<_> = numbers.levels.iter().map(|_| Some(Vec::new())).collect();
        let mut read: Vec<_> = numbers.lengths.iter().flat_map(Term::numbers).collect();
        read.extend(numbers.updates.iter().flat_map(|it| it.term.numbers()));
        let bodies = vocabulary.axioms.iter().map(|it| it.body);
        let whens = numbers.updates.iter().map(|it| it.when);
        let others = outline.goals.iter().copied().chain(bodies).chain(whens);
        read.extend(others.flat_map(|it| tested(vocabulary, it)));
        read.extend(outline.timetable.iter().flat_map(|it| concerned(vocabulary, it)));
        for action in 0..source.actions() {
            statements.clear();
            let timing = source.read(action, &mut statements);
            if timing.is_none() {
                source.read_in_order(action, &mut statements);
            }
            let is_plain = timing.is_none_or(|it| it.stretch.is_none());
            let mut own: SmallVec<[_; 8]> =
                statements.iter().flat_map(|it| concerned(vocabulary, it)).collect();
            own.sort_unstable();
            own.dedup();
            for number in own {
                let Some(known) = &mut loans[number as usize] else { continue };
                match loan(vocabulary, &statements, number).filter(|_| is_plain) {
                    Some(loan) => known.push(loan),
                    None => read.push(number),
                }
            }
            let charges = outline.tariff.of(action).iter();
            read.extend(
                charges.flat_map(|it| {
                    it.term.numbers().into_iter().chain(tested(vocabulary, it.when))
                }),
            );
            read.drain(..).for_each(|number| loans[number as usize] = None);
            meter.spend(50 + 30 * statements.len()).await;
        }
        let resource = |(loans, number): (Option<Vec<_>>, _)| resource(vocabulary, number, &loans?);
        loans.into_iter().zip(0..).map(resource).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.by_number.iter().all(Option::is_none) && self.glances.is_empty()
    }

    /// An empty load for each.
    pub fn loads(&self) -> Vec<Load> {
        let capacities =
            self.by_number.iter().chain([&None]).map(|it| it.map_or(0, |it| it.capacity));
        capacities
            .filter(|_| !self.is_empty())
            .map(|capacity| Load::new(capacity, self.lag))
            .collect()
    }

    pub fn get(&self, number: NumberId) -> Option<Resource> {
        self.by_number.get(number as usize).copied().flatten()
    }

    /// Takes from an action's statements those on resources.
    pub fn extract(
        &self,
        vocabulary: &Vocabulary,
        statements: &mut Vec<Statement>,
    ) -> SmallVec<[Hold; 4]> {
        let mut holds = SmallVec::<[Hold; 4]>::new();
        for number in statements.iter().flat_map(|it| concerned(vocabulary, it)) {
            if let Some(resource) = self.get(number)
                && holds.iter().all(|it| it.resource != number)
                && let Some(Loan { shift, changes: [taken, given], .. }) =
                    loan(vocabulary, statements, number)
            {
                let amount = (shift * resource.parts).to_integer().abs() as i64;
                let from = if resource.is_tested { taken.0 } else { taken.1 };
                let instants =
                    [HoldKind::Test(taken.0), HoldKind::Change(taken.0), HoldKind::Change(given.0)];
                let kinds = instants
                    .into_iter()
                    .filter(|_| resource.is_tested)
                    .chain([HoldKind::Share { amount, from, until: given.1 }]);
                holds.extend(kinds.map(|kind| Hold { resource: number, kind }));
            }
        }
        statements.retain(|it| concerned(vocabulary, it).iter().all(|&it| self.get(it).is_none()));
        let [glances, changes] = self.glances.extract(vocabulary, statements, self.lag);
        let kinds = glances
            .into_iter()
            .map(HoldKind::Test)
            .chain(changes.into_iter().map(HoldKind::Change));
        holds.extend(kinds.map(|kind| Hold { resource: self.by_number.len() as NumberId, kind }));
        holds
    }
}

fn tested(vocabulary: &Vocabulary, condition: Condition) -> SmallVec<[NumberId; 2]> {
    let numbers = &vocabulary.numbers;
    let read = |fact| Some(numbers.forms.get_index(numbers.test(fact)?.0)?.0.numbers());
    match condition {
        TRUE => SmallVec::new(),
        fact if is_fact(fact) => read(fact).unwrap_or_default().into(),
        formula => vocabulary.facts(formula).filter_map(read).flatten().collect(),
    }
}

fn concerned(vocabulary: &Vocabulary, statement: &Statement) -> SmallVec<[NumberId; 2]> {
    match statement.role {
        Role::Updates(update) => [vocabulary.numbers.update(update).number].into_iter().collect(),
        Role::Reads(variable) => vocabulary.numbers.of_variable(variable).into_iter().collect(),
        Role::Needs(condition, _) | Role::Gives { when: condition, .. } => {
            tested(vocabulary, condition)
        }
    }
}

fn loan(vocabulary: &Vocabulary, statements: &[Statement], number: NumberId) -> Option<Loan> {
    let numbers = &vocabulary.numbers;
    let own = || statements.iter().filter(|it| concerned(vocabulary, it).contains(&number));
    let mut changes = SmallVec::<[_; 2]>::new();
    for it in own() {
        let Role::Updates(update) = it.role else { continue };
        let update = Some(numbers.update(update)).filter(|it| it.is_relative && it.when == TRUE)?;
        changes.push(((it.start, it.end), update.term.constant()?));
    }
    changes.order_by_key(|it| it.0);
    let &[(taken, shift), (given, back)] = &changes[..] else { return None };
    (shift == -back && taken.1 <= given.0 && taken.1 < given.1).then_some(())?;
    let mut floors = SmallVec::new();
    for it in own().filter(|it| !matches!(it.role, Role::Updates(_))) {
        let is_before = it.start == taken.0 && it.end <= taken.1 && taken.0 < taken.1;
        (is_before || it.start >= taken.1 && it.end <= given.0 && taken.0 < taken.1)
            .then_some(())?;
        match it.role {
            Role::Reads(_) => {}
            Role::Needs(fact, _) => {
                let (form, test) = numbers.test(fact)?;
                let &[(_, weight)] = numbers.forms[form].weights.as_deref()? else { return None };
                let taken = if is_before { weight * shift } else { Number::ZERO };
                (is_small(test.threshold) && is_small(shift)).then_some(())?;
                floors.push((weight, test.threshold + taken, test.is_strict));
            }
            _ => return None,
        }
    }
    is_small(shift).then_some(Loan { shift, changes: [taken, given], floors })
}

fn is_small(number: Number) -> bool {
    number.numer().abs() < 1 << 30 && *number.denom() <= FINEST
}

/// All must take from the same side, and be content to leave the same least amount.
fn resource(vocabulary: &Vocabulary, number: NumberId, loans: &[Loan]) -> Option<Resource> {
    let first = vocabulary.numbers.initial.exact[number as usize].filter(|&it| is_small(it))?;
    let range = &vocabulary.numbers.levels[number as usize].range;
    let falls = loans.iter().find(|it| it.shift != Number::ZERO)?.shift < Number::ZERO;
    let side = if falls { Number::ONE } else { -Number::ONE };
    let parts = loans.iter().try_fold(*first.denom(), |parts, it| {
        Some(parts.lcm(it.shift.denom()))
            .filter(|&parts| parts <= FINEST && it.shift * side <= Number::ZERO)
    })?;
    (parts == 1 || !range.is_whole).then_some(())?;
    let least = |floor: Number, is_strict: bool| match floor * parts {
        floor if is_strict => floor.floor().to_integer() + 1,
        floor => floor.ceil().to_integer(),
    };
    let mut bound = None;
    for &(comparison, limit) in range.bounds.iter().filter(|it| it.0.is_lower_bound() == falls) {
        is_small(limit).then_some(())?;
        let is_strict = matches!(comparison, Comparison::Less | Comparison::Greater);
        bound = bound.max(Some(least(limit * side, is_strict)));
    }
    let floor = |loan: &Loan| {
        let floors = loan.floors.iter().map(|it| least(it.1, it.2));
        floors.max().max(bound).filter(|_| loan.floors.iter().all(|it| it.0 == side))
    };
    let common =
        floor(&loans[0]).filter(|&common| loans.iter().all(|it| floor(it) == Some(common)))?;
    Some(Resource {
        capacity: ((first * side * parts).to_integer() - common) as i64,
        is_tested: loans.iter().any(|it| !it.floors.is_empty()),
        parts,
    })
}
