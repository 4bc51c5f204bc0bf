//! The binding network: variables over objects, kept arc consistent.
//!
//! Equal variables form a class with one domain. Every object is also a variable, and a class
//! that has one value left joins that object's, so "equal" and "bound" are each one comparison.

use std::sync::Arc;

use smallvec::SmallVec;

use super::object_set::{contains, count, intersect, members, signature};
use super::table::{TableConstraint, TableState};
use super::{Conflict, Consistent, ObjectSet, Relation};
use crate::model::{ObjectId, Ticks};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl From<ObjectId> for Var {
    fn from(object: ObjectId) -> Self {
        Self(object.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConstraintId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BindingMark {
    variables: u32,
    constraints: u32,
    rows: u32,
    trail: u32,
}

#[derive(Debug)]
pub(super) enum Constraint {
    Different(Var, Var),
    OneOf(Var, Vec<Var>),
    Table(TableConstraint),
}

#[derive(Clone, Copy, Debug)]
struct Links {
    /// The next member in the ring of a class.
    peer: u32,
    /// The newest of this variable's watches.
    watch: u32,
}

#[derive(Clone, Copy, Debug)]
struct Watch {
    constraint: u32,
    older: u32,
}

#[derive(Debug)]
pub(super) enum Change {
    Word { at: u32, old: u64 },
    Class { var: u32, old: u32 },
    Rings(u32, u32),
    Watch(u32),
    Table(ConstraintId, TableState),
}

#[derive(Debug)]
pub struct BindingNetwork {
    pub(super) objects: usize,
    width: usize,
    class: Vec<u32>,
    links: Vec<Links>,
    /// The domains of the variables that are not objects, `width` words each.
    words: Vec<u64>,
    watches: Vec<Watch>,
    pub(super) constraints: Vec<Constraint>,
    /// Lists of the rows still allowed in tables, stacked in order of creation.
    pub(super) rows: Vec<u32>,
    pub(super) trail: Vec<Change>,
    queue: Vec<u32>,
    queued: Vec<bool>,
    pub(super) work: u64,
}

impl BindingNetwork {
    pub fn new(objects: usize) -> Self {
        Self {
            objects,
            width: objects.div_ceil(64),
            class: (0..objects as u32).collect(),
            links: (0..objects as u32).map(|peer| Links { peer, watch: NONE }).collect(),
            words: Vec::new(),
            watches: Vec::new(),
            constraints: Vec::new(),
            rows: Vec::new(),
            trail: Vec::new(),
            queue: Vec::new(),
            queued: Vec::new(),
            work: 0,
        }
    }

    pub fn add_variable(&mut self, domain: &ObjectSet) -> Consistent<Var> {
        let var = Var(self.class.len() as u32);
        self.class.push(var.0);
        self.links.push(Links { peer: var.0, watch: NONE });
        self.words.extend_from_slice(&domain.words);
        self.domain_changed(var).map(|()| var)
    }

    /// One variable from each class that has several values left.
    pub fn unbound(&self) -> impl Iterator<Item = Var> + '_ {
        (self.objects as u32..self.class.len() as u32)
            .map(Var)
            .filter(|&var| self.class(var) == var)
    }

    /// The variable that stands for all those equal to `var`.
    #[inline(always)]
    pub fn class(&self, var: Var) -> Var {
        Var(self.class[var.0 as usize])
    }

    #[inline(always)]
    pub fn value(&self, var: Var) -> Option<ObjectId> {
        let class = self.class(var).0;
        ((class as usize) < self.objects).then_some(ObjectId(class))
    }

    pub fn values(&self, var: Var) -> impl Iterator<Item = ObjectId> + '_ {
        let value = self.value(var);
        let words = if value.is_some() { &[] } else { self.domain_words(var) };
        value.into_iter().chain(members(words))
    }

    pub fn size(&self, var: Var) -> usize {
        self.value(var).map_or_else(|| count(self.domain_words(var)), |_| 1)
    }

    pub fn domain(&self, var: Var) -> ObjectSet {
        match self.value(var) {
            Some(object) => ObjectSet::of(self.objects, [object]),
            None => ObjectSet { words: SmallVec::from_slice(self.domain_words(var)) },
        }
    }

    #[inline(always)]
    pub fn allows(&self, var: Var, object: ObjectId) -> bool {
        match self.value(var) {
            Some(value) => value == object,
            None => contains(self.domain_words(var), object),
        }
    }

    #[inline(always)]
    pub fn allows_any(&self, var: Var, objects: &ObjectSet) -> bool {
        match self.value(var) {
            Some(value) => objects.contains(value),
            None => intersect(self.domain_words(var), &objects.words),
        }
    }

    /// The [`ObjectSet::signature`] of the values that a variable has left.
    pub fn signature(&self, var: Var) -> u64 {
        match self.value(var) {
            Some(value) => 1 << (value.0 % 64),
            None => signature(self.domain_words(var)),
        }
    }

    #[inline(always)]
    pub fn equal(&self, a: Var, b: Var) -> bool {
        self.class(a) == self.class(b)
    }

    #[inline(always)]
    pub fn unifiable(&self, a: Var, b: Var) -> bool {
        let (a, b) = (self.class(a), self.class(b));
        let (low, high) = (a.min(b), a.max(b));
        low == high || (high.0 as usize >= self.objects && self.overlap(low, high))
    }

    pub fn unify(&mut self, a: Var, b: Var) -> Consistent {
        let (a, b) = (self.class(a), self.class(b));
        let (kept, merged) = (a.min(b), a.max(b));
        if kept == merged {
            return Ok(());
        }
        if !self.unifiable(kept, merged) {
            return Err(Conflict::Clash(a, b));
        }
        self.wake(merged);
        if self.value(kept).is_some() {
            self.relabel(merged, kept);
            return Ok(());
        }
        let domain = self.domain(merged);
        self.wake(kept);
        self.relabel(merged, kept);
        self.swap_peers(kept.0, merged.0);
        self.trail.push(Change::Rings(kept.0, merged.0));
        self.restrict(kept, &domain)
    }

    pub fn separate(&mut self, a: Var, b: Var) -> Consistent {
        if !self.unifiable(a, b) {
            return Ok(());
        }
        if self.value(a).is_some() || self.value(b).is_some() {
            return self.revise_difference(a, b);
        }
        self.post(Constraint::Different(a, b), &[a, b]);
        Ok(())
    }

    pub fn restrict(&mut self, var: Var, allowed: &ObjectSet) -> Consistent {
        if let Some(value) = self.value(var) {
            return if allowed.contains(value) { Ok(()) } else { Err(Conflict::NoValue(var)) };
        }
        let (first, before) = (self.first_word(var), self.trail.len());
        for (at, mask) in (first..).zip(&allowed.words) {
            self.mask_word(at, *mask);
        }
        if self.trail.len() == before { Ok(()) } else { self.domain_changed(var) }
    }

    pub fn require_one_of(&mut self, var: Var, options: Vec<Var>) {
        let watched: Vec<Var> = options.iter().copied().chain([var]).collect();
        self.post(Constraint::OneOf(var, options), &watched);
    }

    /// Requires the variables to spell a row of the relation.
    pub fn require_row(&mut self, relation: &Arc<Relation>, vars: &[Var]) -> ConstraintId {
        self.post(Constraint::Table(TableConstraint::new(relation, vars)), vars)
    }

    /// Drops a table's rows whose amount is outside `least..=most`.
    pub fn restrict_amounts(&mut self, table: ConstraintId, least: Ticks, most: Ticks) {
        if self.narrow_amounts(table, least, most) {
            self.enqueue(table.0);
        }
    }

    pub fn is_propagated(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn propagate(&mut self) -> Consistent {
        while let Some(id) = self.queue.pop() {
            self.work += 8;
            let outcome = match &self.constraints[id as usize] {
                // A table's own pruning cannot disturb it, so it stays flagged while it runs.
                Constraint::Table(_) => {
                    let outcome = self.revise_table(ConstraintId(id));
                    self.queued[id as usize] = false;
                    outcome
                }
                &Constraint::Different(a, b) => {
                    self.queued[id as usize] = false;
                    self.revise_difference(a, b)
                }
                Constraint::OneOf(var, options) => {
                    let (var, options) = (*var, options.clone());
                    self.queued[id as usize] = false;
                    self.revise_one_of(var, &options)
                }
            };
            outcome?;
        }
        Ok(())
    }

    pub fn mark(&self) -> BindingMark {
        BindingMark {
            variables: self.class.len() as u32,
            constraints: self.constraints.len() as u32,
            rows: self.rows.len() as u32,
            trail: self.trail.len() as u32,
        }
    }

    pub fn undo(&mut self, mark: BindingMark) {
        self.queue.drain(..).for_each(|id| self.queued[id as usize] = false);
        while self.trail.len() > mark.trail as usize {
            let Some(change) = self.trail.pop() else { break };
            match change {
                Change::Word { at, old } => self.words[at as usize] = old,
                Change::Class { var, old } => self.class[var as usize] = old,
                Change::Rings(a, b) => self.swap_peers(a, b),
                Change::Watch(var) => {
                    self.links[var as usize].watch =
                        self.watches.pop().map_or(NONE, |watch| watch.older);
                }
                Change::Table(id, state) => self.table_mut(id).state = state,
            }
        }
        self.class.truncate(mark.variables as usize);
        self.links.truncate(mark.variables as usize);
        self.words.truncate((mark.variables as usize - self.objects) * self.width);
        self.constraints.truncate(mark.constraints as usize);
        self.queued.truncate(mark.constraints as usize);
        self.rows.truncate(mark.rows as usize);
    }

    /// A count of elementary operations, which stands in for a clock.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.words[..])
            + size_of_val(&self.rows[..])
            + size_of_val(&self.trail[..])
            + size_of_val(&self.constraints[..])
    }

    #[inline(always)]
    fn first_word(&self, var: Var) -> usize {
        (self.class(var).0 as usize - self.objects) * self.width
    }

    #[inline(always)]
    fn domain_words(&self, var: Var) -> &[u64] {
        let first = self.first_word(var);
        &self.words.as_slice()[first..first + self.width]
    }

    fn mask_word(&mut self, at: usize, mask: u64) {
        let old = self.words[at];
        if old & !mask != 0 {
            self.trail.push(Change::Word { at: at as u32, old });
            self.words[at] = old & mask;
        }
    }

    /// Whether two distinct classes, of which `high` is unbound, can take the same value.
    fn overlap(&self, low: Var, high: Var) -> bool {
        if let Some(object) = self.value(low) {
            return contains(self.domain_words(high), object);
        }
        let keeps_apart = |id: u32| match self.constraints[id as usize] {
            Constraint::Different(a, b) => self.class(a) == low || self.class(b) == low,
            _ => false,
        };
        intersect(self.domain_words(low), self.domain_words(high))
            && !self.watchers(high).any(keeps_apart)
    }

    fn ring(&self, class: Var) -> impl Iterator<Item = u32> + '_ {
        std::iter::successors(Some(class.0), move |&member| {
            Some(self.links[member as usize].peer).filter(|&peer| peer != class.0)
        })
    }

    fn watchers(&self, class: Var) -> impl Iterator<Item = u32> + '_ {
        self.ring(class).flat_map(|member| {
            let newest = self.watches.get(self.links[member as usize].watch as usize);
            std::iter::successors(newest, |watch| self.watches.get(watch.older as usize))
                .map(|watch| watch.constraint)
        })
    }

    fn wake(&mut self, class: Var) {
        let watchers: SmallVec<[u32; 16]> = self.watchers(class).collect();
        watchers.into_iter().for_each(|id| self.enqueue(id));
    }

    fn enqueue(&mut self, id: u32) {
        if !std::mem::replace(&mut self.queued[id as usize], true) {
            self.queue.push(id);
        }
    }

    fn relabel(&mut self, class: Var, to: Var) {
        let members: SmallVec<[u32; 16]> = self.ring(class).collect();
        for var in members {
            self.trail.push(Change::Class { var, old: class.0 });
            self.class[var as usize] = to.0;
        }
    }

    /// Joins two rings, or splits them again.
    fn swap_peers(&mut self, a: u32, b: u32) {
        let peer = self.links[a as usize].peer;
        self.links[a as usize].peer = std::mem::replace(&mut self.links[b as usize].peer, peer);
    }

    fn domain_changed(&mut self, var: Var) -> Consistent {
        let class = self.class(var);
        let (first, second) = {
            let mut values = members(self.domain_words(class));
            (values.next().ok_or(Conflict::NoValue(var))?, values.next())
        };
        self.wake(class);
        if second.is_none() {
            self.relabel(class, first.into());
        }
        Ok(())
    }

    fn post(&mut self, constraint: Constraint, watched: &[Var]) -> ConstraintId {
        let id = self.constraints.len() as u32;
        self.constraints.push(constraint);
        self.queued.push(false);
        self.enqueue(id);
        for &var in watched {
            if self.value(var).is_none() {
                let older = std::mem::replace(
                    &mut self.links[var.0 as usize].watch,
                    self.watches.len() as u32,
                );
                self.watches.push(Watch { constraint: id, older });
                self.trail.push(Change::Watch(var.0));
            }
        }
        ConstraintId(id)
    }

    fn revise_difference(&mut self, a: Var, b: Var) -> Consistent {
        if self.equal(a, b) {
            return Err(Conflict::Clash(a, b));
        }
        match (self.value(a), self.value(b)) {
            (Some(object), None) => self.exclude(b, object),
            (None, Some(object)) => self.exclude(a, object),
            _ => Ok(()),
        }
    }

    fn exclude(&mut self, unbound: Var, object: ObjectId) -> Consistent {
        if !self.allows(unbound, object) {
            return Ok(());
        }
        self.mask_word(self.first_word(unbound) + object.index() / 64, !(1 << (object.0 % 64)));
        self.domain_changed(unbound)
    }

    fn revise_one_of(&mut self, var: Var, options: &[Var]) -> Consistent {
        let open: SmallVec<[Var; 8]> =
            options.iter().copied().filter(|&option| self.unifiable(var, option)).collect();
        if let [only] = open[..] {
            return self.unify(var, only);
        }
        let mut allowed = ObjectSet::empty(self.objects);
        for option in open {
            allowed.union_with(&self.domain(option));
        }
        self.restrict(var, &allowed)
    }
}
