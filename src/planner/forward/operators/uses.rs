//! What an operator does with each state variable, and when.

use smallvec::SmallVec;

use crate::model::Ticks;
use crate::planner::analysis::{Fact, StateVariable};
use crate::planner::forward::source::{NEVER, Role, Statement};
use crate::planner::forward::task::{NO_FACT, TRUE, Vocabulary, is_fact};

/// What a use gives when that depends on the state.
const SOME_FACT: Fact = NO_FACT - 1;

/// All that one operator does with one state variable, timed from the operator's start.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub variable: StateVariable,
    pub needs: Fact,
    gives: Fact,
    pub start: Ticks,
    pub end: Ticks,
    /// From the start of the first change to the end of the last, if there is one.
    pub change: (Ticks, Ticks),
}

pub type Uses = SmallVec<[Use; 16]>;

impl Use {
    pub fn new(
        variable: StateVariable,
        needs: Fact,
        gives: Fact,
        start: Ticks,
        end: Ticks,
    ) -> Self {
        Self { variable, needs, gives, start, end, change: (start, end) }
    }

    /// One for each statement on a state variable, by variable and then by time.
    pub fn all(vocabulary: &Vocabulary, statements: &[Statement]) -> Uses {
        let simple = |&Statement { role, start, end }: &Statement| {
            let variable = |fact| vocabulary.variables[fact as usize];
            let (variable, needs, gives) = match role {
                Role::Updates(update) => {
                    let token = vocabulary.numbers.levels
                        [vocabulary.numbers.update(update).number as usize]
                        .token;
                    (variable(token), NO_FACT, token)
                }
                Role::Needs(fact, _) if is_fact(fact) && !vocabulary.numbers.is_test(fact) => {
                    (variable(fact), fact, NO_FACT)
                }
                Role::Needs(..) => return None,
                Role::Reads(variable) => (variable, NO_FACT, NO_FACT),
                Role::Gives { fact, when } => {
                    (variable(fact), NO_FACT, if when == TRUE { fact } else { SOME_FACT })
                }
            };
            Some(Self::new(variable, needs, gives, start, end))
        };
        let mut uses: Uses = statements.iter().filter_map(simple).collect();
        uses.sort_unstable_by_key(|it| (it.variable, it.start, it.changes(), it.end, it.gives));
        uses
    }

    /// An appointment's step of its counter. It lies before all times, so that it delays nothing.
    pub fn count(counter: StateVariable, from: Fact) -> Self {
        Self::new(counter, from, from + 1, -NEVER, -NEVER)
    }

    pub fn is_count(&self) -> bool {
        self.change.1 == -NEVER
    }

    pub fn changes(&self) -> bool {
        self.gives != NO_FACT
    }

    /// The fact that it gives, unless a conditional effect overrides that.
    #[inline(always)]
    pub fn given(&self) -> Option<Fact> {
        (self.gives < SOME_FACT).then_some(self.gives)
    }

    #[inline(always)]
    pub fn needed(&self) -> Option<Fact> {
        (self.needs != NO_FACT).then_some(self.needs)
    }

    /// Joins two uses of a number, whose values are followed elsewhere.
    pub fn spanning(self, next: Self) -> Self {
        let change = match (self.changes(), next.changes()) {
            (true, true) => (self.change.0, self.change.1.max(next.change.1)),
            (true, false) => self.change,
            (false, _) => next.change,
        };
        Self { gives: self.gives.min(next.gives), change, end: self.end.max(next.end), ..self }
    }

    /// With all times from `cut` on moved by `more`.
    pub fn stretched(self, cut: Ticks, more: Ticks) -> Self {
        let moved = |time: Ticks| if time >= cut { time + more } else { time };
        Self {
            start: moved(self.start),
            end: moved(self.end),
            change: (moved(self.change.0), moved(self.change.1)),
            ..self
        }
    }

    /// Appends a later use of the same state variable, unless the two disagree.
    pub fn then(self, next: Self) -> Option<Self> {
        let end = self.end.max(next.end);
        if !self.changes() {
            let needs = self.needed().unwrap_or(next.needs);
            let fits = next.needed().is_none_or(|it| it == needs)
                && (!next.changes() || self.end <= next.start);
            return fits.then_some(Self {
                needs,
                gives: next.gives,
                change: next.change,
                end,
                ..self
            });
        }
        if next.gives == SOME_FACT && next.change == self.change {
            return Some(self);
        }
        // A formula is judged before the operator, so it cannot follow the operator's own change.
        let fits = match next.changes() {
            true => self.end <= next.start && next.needed().is_none_or(|it| it == self.gives),
            false => self.change.1 <= next.start && next.needs == self.gives,
        };
        let (gives, last) =
            if next.changes() { (next.gives, next.change.1) } else { (self.gives, self.change.1) };
        fits.then_some(Self { gives, change: (self.change.0, last), end, ..self })
    }
}
