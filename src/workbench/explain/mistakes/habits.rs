//! The regularities of an initial state, against which a slip stands out.
//!
//! Like objects take part in like facts, and some facts go together: a road with its way back, or
//! with its length. All evidence is the logarithm of a ratio of likelihoods.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::events::Value;
use crate::model::relaxed::{Atom, Id, Ids, Relaxation, Symbol};
use crate::model::sorting::Sort;

/// An object is compared with the commonest of its type's profiles.
const MOST_PROFILES: usize = 48;
/// A profile is copied for each role that is weighed, so a larger one than this counts as empty.
const MOST_ROLES: usize = 100;
/// How much a peer counts for each role in which it differs.
const LIKENESS: f64 = 0.2;
/// The most that one regularity can say.
const STRONG: f64 = 3.5;
/// More facts than this on one tuple of objects are not paired.
const MOST_COMPANIONS: usize = 16;

/// A symbol and one of its slots.
pub type Role = (Symbol, usize);
/// How often an object takes each role.
type Profile = BTreeMap<Role, u32>;
/// For each slot of one atom, the slot of another that has the same value.
type Order = SmallVec<[usize; 4]>;

pub struct Habits<'r> {
    relaxation: &'r Relaxation<'r>,
    profiles: FxHashMap<Id, Profile>,
    /// By declared type, the profiles of its objects with their numbers.
    peers: FxHashMap<usize, Vec<(Profile, usize)>>,
    known: RefCell<FxHashMap<(usize, Profile, Profile), f64>>,
    /// The initial atoms with several slots, by their values in order of size.
    tuples: FxHashMap<Ids, Vec<Atom>>,
    totals: FxHashMap<Symbol, usize>,
    /// By symbol, how many of its atoms have each kind of companion.
    companions: BTreeMap<Symbol, BTreeMap<(Symbol, Order), usize>>,
}

impl<'r> Habits<'r> {
    pub fn new(relaxation: &'r Relaxation) -> Self {
        let (profiles, peers, known, tuples, totals, companions) = Default::default();
        let mut habits = Self { relaxation, profiles, peers, known, tuples, totals, companions };
        for (atom, _) in relaxation.initial_atoms() {
            *habits.totals.entry(atom.0).or_default() += 1;
            for (slot, &id) in atom.1.iter().enumerate() {
                *habits.profiles.entry(id).or_default().entry((atom.0, slot)).or_default() += 1;
            }
            if atom.1.len() > 1 {
                habits.tuples.entry(sorted(&atom.1)).or_default().push(atom);
            }
        }
        for atoms in habits.tuples.values().filter(|it| it.len() <= MOST_COMPANIONS) {
            for (one, other) in
                atoms.iter().flat_map(|one| atoms.iter().map(move |other| (one, other)))
            {
                if one != other {
                    let kind = (other.0, order(&other.1, &one.1));
                    *habits.companions.entry(one.0).or_default().entry(kind).or_default() += 1;
                }
            }
        }
        let mut counts = BTreeMap::<_, usize>::new();
        for (id, object) in (2..).zip(&relaxation.problem.objects) {
            *counts.entry((object.ty, habits.profile(id))).or_default() += 1;
        }
        counts.into_iter().for_each(|((ty, profile), count)| {
            habits.peers.entry(ty).or_default().push((profile, count))
        });
        for peers in habits.peers.values_mut() {
            peers.order_by_key(|it| std::cmp::Reverse(it.1));
            peers.truncate(MOST_PROFILES);
        }
        habits
    }

    pub fn total(&self, symbol: Symbol) -> usize {
        self.totals.get(&symbol).copied().unwrap_or(0)
    }

    fn profile(&self, id: Id) -> Profile {
        self.profiles.get(&id).filter(|it| it.len() <= MOST_ROLES).cloned().unwrap_or_default()
    }

    /// How much more like its peers an object would be with one role more, one less, or both.
    pub fn likeness(&self, id: Id, gained: Option<Role>, lost: Option<Role>) -> f64 {
        let Value::Object(object) = self.relaxation.value(id) else { return 0.0 };
        let (ty, old) = (self.relaxation.problem.objects[object].ty, self.profile(id));
        let mut new = old.clone();
        gained.into_iter().for_each(|role| *new.entry(role).or_default() += 1);
        lost.into_iter().for_each(|role| _ = new.entry(role).and_modify(|count| *count -= 1));
        new.retain(|_, count| *count > 0);
        *self.known.borrow_mut().entry((ty, old, new)).or_insert_with_key(|(_, old, new)| {
            let [before, after] = [old, new].map(|it| self.support(ty, it, Some(old)));
            let gain = before.zip(after).map_or(0.0, |(before, after)| (after / before).ln());
            // One or two peers are little to go by.
            let peers = self.peers[&ty].iter().map(|it| it.1).sum::<usize>() as f64 - 1.0;
            gain.clamp(-STRONG, STRONG) * peers / (peers + 1.0)
        })
    }

    /// How much more an object is like those of another type than like those of its own.
    pub fn kinship(&self, id: Id, own: usize, other: usize) -> f64 {
        let profile = self.profile(id);
        match (self.support(own, &profile, Some(&profile)), self.support(other, &profile, None)) {
            (Some(own), Some(other)) => (other / own).ln().clamp(-STRONG, STRONG),
            (None, other) => STRONG + other.map_or(0.0, |it| it.ln().max(-STRONG) / 2.0),
            (_, None) => 0.0,
        }
    }

    /// The mean likeness of a profile to those of a type, without one that is `own`.
    fn support(&self, ty: usize, profile: &Profile, own: Option<&Profile>) -> Option<f64> {
        let (mut sum, mut peers) = (0.0, 0.0);
        for (peer, count) in self.peers.get(&ty)? {
            let count = (count - usize::from(Some(peer) == own)) as f64;
            let roles =
                profile.keys().chain(peer.keys().filter(|role| !profile.contains_key(role)));
            let distance = |role| match [profile, peer].map(|it| it.get(role).copied().unwrap_or(0))
            {
                [a, b] if a == b => 0.0,
                // Having a role at all says more than having it once more.
                [0, _] | [_, 0] => 1.0,
                [a, b] => 1.0 - f64::from(a.min(b)) / f64::from(a.max(b)),
            };
            sum += count * LIKENESS.powf(roles.map(distance).sum());
            peers += count;
        }
        (peers > 0.0).then(|| sum / peers + f64::MIN_POSITIVE)
    }

    /// The odds that an atom of one symbol has a kind of companion, judged by all but one of them.
    fn odds(&self, symbol: Symbol, kind: &(Symbol, Order)) -> f64 {
        let with = self.companions.get(&symbol).and_then(|it| it.get(kind)).copied().unwrap_or(0);
        let without = self.total(symbol).saturating_sub(with + 1);
        ((with as f64 + 0.5) / (without as f64 + 0.5)).ln()
    }

    /// How well an atom goes with the others on the same objects, and the one that most asks for it.
    pub fn company(&self, atom: &Atom, ignored: Option<&Atom>) -> (f64, Option<&Atom>) {
        let present = self.tuples.get(&sorted(&atom.1)).map_or(&[][..], Vec::as_slice);
        let present: Vec<_> = present
            .iter()
            .take(MOST_COMPANIONS)
            .filter(|&it| it != atom && Some(it) != ignored)
            .collect();
        let askers = present
            .iter()
            .map(|&other| (self.odds(other.0, &(atom.0, order(&atom.1, &other.1))), other));
        let asker = askers.max_by(|a, b| a.0.total_cmp(&b.0));
        let kinds: FxHashSet<_> =
            present.iter().map(|other| (other.0, order(&other.1, &atom.1))).collect();
        let usual = self.companions.get(&atom.0).into_iter().flat_map(BTreeMap::keys);
        let missed = usual
            .filter(|kind| !kinds.contains(kind))
            .map(|kind| self.odds(atom.0, kind))
            .fold(0.0, f64::max);
        let asked = asker.map_or(0.0, |it| it.0.clamp(-1.5, STRONG + 1.0));
        (asked - missed.min(STRONG), asker.filter(|it| it.0 > 0.5).map(|it| it.1))
    }

    /// The atoms that the listed ones usually bring along. Most of them are listed too.
    pub fn expected(&self) -> impl Iterator<Item = Atom> {
        self.relaxation.initial_atoms().flat_map(move |((symbol, ids), _)| {
            let usual = self.companions.get(&symbol).into_iter().flat_map(BTreeMap::keys);
            let usual = usual.filter(move |kind| self.odds(symbol, kind) > 0.0);
            usual.map(move |(other, order)| (*other, order.iter().map(|&slot| ids[slot]).collect()))
        })
    }
}

fn sorted(ids: &Ids) -> Ids {
    let mut ids = ids.clone();
    ids.order();
    ids
}

fn order(one: &Ids, other: &Ids) -> Order {
    one.iter().filter_map(|id| other.iter().position(|it| it == id)).collect()
}
