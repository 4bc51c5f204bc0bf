//! The orderings that keep each level valid in every schedule.
//!
//! A range is kept by chaining, after Policella and others: each fall takes its amount from the
//! assigned value or from earlier rises, and follows only those. A test orders just enough of the
//! changes around it to leave it no way to fail.

use std::collections::VecDeque;

use crate::model::events::{Comparison, Number, Op, arithmetic};
use crate::model::plan::{Entered, Profile, Step};
use crate::model::sorting::Sort;
use crate::model::{LevelKind, Model, Ticks};

/// A position among a profile's statements, and 0 for its start or 1 for its end.
pub type Side = (usize, usize);

/// `first + gap <= second`
pub type Ordering = (Side, Side, Ticks);

pub fn orderings(model: &Model, profile: &Profile) -> Vec<Ordering> {
    let mut orderer = Orderer { profile, found: Vec::new() };
    let range = &model.levels[profile.level.index()].range;
    let epochs: Vec<_> = profile.steps.chunk_by(|_, next| next.shift.is_some()).collect();
    for (index, epoch) in epochs.iter().enumerate() {
        orderer.enclose(epoch, epochs.get(index + 1).map(|next| &next[0]));
        for &(comparison, bound) in &range.bounds {
            orderer.chain(epoch, Demand::new(comparison, bound));
        }
        // Parts that are not whole must stay with those that make them whole.
        let is_part = |it: &&Step| range.is_whole && it.shift.is_some_and(|it| !it.is_integer());
        orderer.freeze(&epoch.iter().filter(is_part).collect::<Vec<_>>());
    }
    for (index, test) in profile.statements.iter().enumerate() {
        let LevelKind::Test(comparison) = test.statement.kind else { continue };
        if !orderer.is_quiet(index) {
            let sides = [Comparison::AtLeast, Comparison::AtMost];
            let sides = if comparison == Comparison::Equal { &sides[..] } else { &[comparison] };
            sides.iter().for_each(|&it| orderer.protect(index, Demand::new(it, test.amount)));
        }
    }
    orderer.keep_quiet();
    // A disturbance may fall inside a quiet interval, and then neither comes first.
    let time = |(statement, side): Side| profile.statements[statement].times[side];
    orderer.found.retain(|&(a, b, gap)| time(a) + gap <= time(b));
    // A statement starts before it ends anyway, but one that fits only by taking no time must not grow.
    orderer.found.retain(|&(a, b, _)| a.0 != b.0 || a.1 > b.1);
    orderer.found.order();
    orderer.found.dedup();
    orderer.found
}

/// One side of a range or a test, seen as a least value.
#[derive(Clone, Copy)]
struct Demand {
    is_lower: bool,
    is_strict: bool,
    bound: Number,
}

impl Demand {
    fn new(comparison: Comparison, bound: Number) -> Self {
        let is_strict = matches!(comparison, Comparison::Less | Comparison::Greater);
        Self { is_lower: comparison.is_lower_bound(), is_strict, bound }
    }

    /// What a step adds to the room that is left.
    fn gain(self, step: &Step) -> Number {
        step.shift.map_or(Number::ZERO, |shift| if self.is_lower { shift } else { -shift })
    }

    fn room(self, value: Option<Number>) -> Number {
        let room = value.and_then(|value| less(value, self.bound)).unwrap_or_default();
        if self.is_lower { room } else { -room }
    }

    /// What is left of some room after a loss, if that is enough.
    fn after(self, room: Number, loss: Number) -> Option<Number> {
        less(room, loss)
            .filter(|&left| left > Number::ZERO || left == Number::ZERO && !self.is_strict)
    }
}

/// `None` on overflow, which only ever costs a further ordering.
fn less(a: Number, b: Number) -> Option<Number> {
    arithmetic(Op::Subtract, a, b, Default::default()).ok()
}

fn side(step: &Step) -> Side {
    (step.statement, step.side)
}

struct Orderer<'a> {
    profile: &'a Profile<'a>,
    found: Vec<Ordering>,
}

impl Orderer<'_> {
    fn is_initial(&self, step: &Step) -> bool {
        let it = &self.profile.statements[step.statement];
        it.id.owner.is_none() && it.statement.is_initial()
    }

    /// The steps after an assignment stay between it and the next.
    fn enclose(&mut self, epoch: &[Step], next: Option<&Step>) {
        let gap = Ticks::from(!self.is_initial(&epoch[0]));
        self.found.extend(epoch[1..].iter().map(|step| (side(&epoch[0]), side(step), gap)));
        let ends =
            next.into_iter().flat_map(|next| epoch.iter().map(|it| (side(it), side(next), 1)));
        self.found.extend(ends);
    }

    fn freeze(&mut self, steps: &[&Step]) {
        for pair in steps.windows(2) {
            self.found.push((side(pair[0]), side(pair[1]), 0));
            self.found
                .extend((pair[0].time == pair[1].time).then(|| (side(pair[1]), side(pair[0]), 0)));
        }
    }

    fn chain(&mut self, epoch: &[Step], demand: Demand) {
        let mut steps: Vec<_> = epoch[1..].iter().collect();
        steps.order_by_key(|step| (step.time, demand.gain(step) < Number::ZERO));
        // What is there to be taken, the longest free first. A strict bound keeps some of it.
        let mut stock = VecDeque::from([(&epoch[0], demand.room(epoch[0].value))]);
        for &step in &steps {
            let mut wanted = -demand.gain(step);
            if wanted <= Number::ZERO {
                stock.push_back((step, -wanted));
                continue;
            }
            // Giving back what one has added oneself needs no ordering.
            if let Some(own) = stock.iter().rposition(|it| it.0.statement == step.statement) {
                stock.make_contiguous()[..=own].rotate_right(1);
            }
            while let Some((source, left)) = stock.front_mut() {
                self.found.push((side(source), side(step), 0));
                if let Some(rest) = demand.after(*left, wanted) {
                    *left = rest;
                    stock.pop_front_if(|_| rest == Number::ZERO);
                    break;
                }
                let Some(rest) = less(wanted, *left) else {
                    return self.freeze(&steps);
                };
                wanted = rest;
                stock.pop_front();
            }
        }
    }

    fn protect(&mut self, test: usize, demand: Demand) {
        let (profile, [start, end]) = (self.profile, self.profile.statements[test].times);
        let (steps, from, to) = (&profile.steps, profile.taken_by(start), profile.taken_by(end));
        let base = steps[..from].iter().rposition(|step| step.shift.is_none()).unwrap_or(0);
        let next = steps[to..].iter().position(|it| it.shift.is_none()).map(|it| to + it);
        self.found.push((side(&steps[base]), (test, 0), 0));
        self.found.extend(next.map(|next| ((test, 1), side(&steps[next]), 1)));
        // The least room if nothing that the test spans helps it.
        let mut losses = steps[from..to].iter().map(|it| -demand.gain(it).min(Number::ZERO));
        let mut room = losses
            .try_fold(demand.room(profile.value_at(start)), |room, loss| demand.after(room, loss));
        if room.is_none() || steps[from..to].iter().any(|step| step.shift.is_none()) {
            room = None;
            self.freeze(&steps[from..to].iter().collect::<Vec<_>>());
            let inside = steps[from..to].iter().filter(|it| demand.gain(it) <= Number::ZERO);
            self.found.extend(inside.map(|step| ((test, 0), side(step), 1)));
        }
        let before = steps[base + 1..from].iter().rev().map(|step| (step, demand.gain(step), true));
        let after = steps[to..next.unwrap_or(steps.len())].iter();
        for (step, loss, is_before) in before.chain(after.map(|it| (it, -demand.gain(it), false))) {
            match room.and_then(|room| demand.after(room, loss)) {
                _ if loss <= Number::ZERO => {}
                Some(left) => room = Some(left),
                None if is_before => self.found.push((side(step), (test, 0), 0)),
                None => self.found.push(((test, 1), side(step), 1)),
            }
        }
    }

    /// Whether a test is of one instant, around which its action keeps all changes in place.
    fn is_quiet(&self, test: usize) -> bool {
        let Entered { id, statement, .. } = self.profile.statements[test];
        let (before, after) = self.profile.statements.split_at(test);
        let is_own = |it: &&Entered| it.id.owner == id.owner;
        let mut own = before.iter().rev().take_while(is_own).chain(after.iter().take_while(is_own));
        statement.start == statement.end
            && own.any(|it| {
                it.statement.kind == LevelKind::Quiet && it.statement.start == statement.start
            })
    }

    /// Keeps each change on its side of each quiet interval. Only neighbouring runs of the two are
    /// ordered, and the rest follows from that.
    fn keep_quiet(&mut self) {
        let Profile { statements, steps, .. } = self.profile;
        let quiet =
            statements.iter().enumerate().filter(|it| it.1.statement.kind == LevelKind::Quiet);
        let mut events: Vec<_> = quiet.map(|(index, it)| (it.times[0], true, (index, 0))).collect();
        events.extend(steps.iter().map(|step| (step.time, false, side(step))));
        events.order();
        let runs: Vec<_> = events.chunk_by(|a, b| a.1 == b.1).collect();
        for pair in runs.windows(2) {
            for (&(_, is_quiet, first), &(_, _, second)) in
                pair[0].iter().flat_map(|a| pair[1].iter().map(move |b| (a, b)))
            {
                // An action's own change may lie inside its quiet interval.
                let is_own = statements[first.0].id.owner == statements[second.0].id.owner;
                if !is_quiet || !is_own {
                    self.found.push((if is_quiet { (first.0, 1) } else { first }, second, 0));
                }
            }
        }
    }
}
