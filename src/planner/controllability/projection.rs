//! Dynamic controllability when some points are not seen, after Bit-Monnot, Ghallab and Ingrand
//! ("Which Contingent Events to Observe for the Dynamic Controllability of a Plan", 2016).
//!
//! Each requirement on an unseen point becomes one on a seen point nearby, tight enough for every
//! length of the delays between them, and Morris's check runs on what is left. That is exact unless
//! a seen point follows the unseen one by a delay, and so tells something of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::{self, Cycle, Prerequisite};
use super::forest::Forest;
use super::network::{Network, Outline, Requirement, Uncertainty};
use crate::model::flexible::{Node, ORIGIN};
use crate::model::sorting::Sort;

/// Where the check is not exact, it tries this many choices of seen points.
const MOST_ATTEMPTS: usize = 8;

/// A way to time the points of an outline from the seen ones alone.
pub struct Guard {
    /// It has the same points. Its requirements are indexed alike, and touch no unseen point.
    pub seen: Outline,
    pub network: Network,
    pub prerequisites: Vec<Vec<Prerequisite>>,
    /// For each link of the network, the delay whose end it has.
    pub delays: Vec<usize>,
}

/// Why no guard was found.
#[derive(Clone, Debug)]
pub struct Breakdown {
    /// In terms of the outline's own requirements and delays.
    pub cycle: Cycle,
    /// The delays of which at least one must be seen to end. It is empty if seeing all will not do.
    pub unseen: Vec<usize>,
    /// Whether it is certain that there is no guard.
    pub is_proof: bool,
}

/// A guard under which every outcome meets every requirement.
pub fn check(outline: &Outline) -> Result<Guard, Breakdown> {
    let projector = Projector::new(outline);
    let (mut pending, mut first) = (vec![projector.tightest()], None);
    for _ in 0..MOST_ATTEMPTS {
        let Some(choices) = pending.pop() else { break };
        let (seen, delays) = projector.project(&choices);
        let network = Network::new(&seen);
        let cycle = match closure::guarded(&network) {
            Ok(prerequisites) => return Ok(Guard { seen, network, prerequisites, delays }),
            Err(cycle) => cycle,
        };
        let breakdown = projector.breakdown(&cycle, &choices, &delays);
        if breakdown.is_proof {
            first = Some(breakdown);
            break;
        }
        first.get_or_insert(breakdown);
        pending.extend(projector.alternatives(&cycle, &choices));
    }
    let breakdown = first.expect("the first attempt has failed");
    if !breakdown.unseen.is_empty()
        && let Err(cycle) = closure::guarded(&Network::new(outline))
    {
        return Err(Breakdown { cycle, unseen: Vec::new(), is_proof: true });
    }
    Err(breakdown)
}

/// A guard that hopes for kind durations. Where it cannot allow for every time of an unseen point,
/// it takes the one in `schedule`, which must meet all the requirements.
pub fn hope(outline: &Outline, schedule: impl Fn(Node) -> i64) -> Guard {
    let projector = Projector::new(outline);
    let (mut seen, delays) = projector.project(&projector.tightest());
    let assumed = |&Requirement { earlier, later, gap }: &Requirement| {
        let [first, second] = [earlier, later].map(|it| projector.forest.anchor(it));
        let gap =
            gap + (schedule(earlier) - schedule(first)) - (schedule(later) - schedule(second));
        Requirement { earlier: first, later: second, gap }
    };
    // The rest stand for delays that share an end, which no executor can help.
    seen.requirements.truncate(outline.requirements.len());
    loop {
        let network = Network::new(&seen);
        let cycle = match closure::hopeful(&network) {
            Ok(prerequisites) => return Guard { seen, network, prerequisites, delays },
            Err(cycle) => cycle,
        };
        let is_met = |it: &Requirement| schedule(it.earlier) + it.gap <= schedule(it.later);
        let unmet = cycle.requirements.into_iter().find(|&it| !is_met(&seen.requirements[it]));
        let index = unmet.expect("a schedule breaks some requirement of a negative cycle");
        seen.requirements[index] = assumed(&outline.requirements[index]);
    }
}

/// The seen points that stand in for the two ends of a requirement.
#[derive(Clone, Copy)]
struct Choice {
    ends: [Node; 2],
    /// For each end, another that is yet to be tried.
    spares: [Option<Node>; 2],
}

struct Projector<'a> {
    outline: &'a Outline,
    forest: Forest,
    /// The outline's, then those that keep a delay outside the forest within its range.
    requirements: Vec<Requirement>,
    /// By the top of some unseen points, the seen points that follow one of them.
    signs: FxHashMap<Node, Vec<Node>>,
}

impl<'a> Projector<'a> {
    fn new(outline: &'a Outline) -> Self {
        let (forest, mut requirements) = (Forest::new(outline), outline.requirements.clone());
        let mut signs = FxHashMap::<_, Vec<_>>::default();
        for (index, &Uncertainty { from, to, min, max, .. }) in
            outline.uncertainties.iter().enumerate()
        {
            let is_own = forest.parent(to).is_some_and(|(own, _)| own == index);
            if !is_own && (forest.is_unseen(from) || forest.is_unseen(to)) {
                requirements.push(Requirement { earlier: from, later: to, gap: max });
                requirements.push(Requirement { earlier: to, later: from, gap: -min });
            } else if let Some(top) = forest.top(from).filter(|_| !forest.is_unseen(to)) {
                signs.entry(top).or_default().push(to);
            }
        }
        Self { outline, forest, requirements, signs }
    }

    fn most(&self, earlier: Node, later: Node) -> Option<i64> {
        self.forest.most(earlier, later, &mut |_, _| ())
    }

    /// That of the unseen points which a node is among, or follows directly.
    fn top(&self, node: Node) -> Option<Node> {
        self.forest.top(node).or_else(|| self.forest.top(self.forest.parent(node)?.1.from))
    }

    /// The later seen point that tells most of an unseen one, if it tells more than its anchor.
    fn sign(&self, node: Node) -> Option<Node> {
        let doubt = |&other: &Node| Some(self.most(node, other)? + self.most(other, node)?);
        let best = self.signs.get(&self.forest.top(node)?)?.iter().copied().min_by_key(doubt)?;
        (doubt(&best) < doubt(&self.forest.anchor(node))).then_some(best)
    }

    fn tightest(&self) -> Vec<Choice> {
        let choice = |&Requirement { earlier, later, gap }: &Requirement| {
            let is_affected = self.top(earlier).or(self.top(later)).is_some();
            if is_affected && self.most(earlier, later).is_some() {
                return Choice { ends: [later; 2], spares: [None; 2] };
            }
            let mut choice = Choice {
                ends: [earlier, later].map(|it| self.forest.anchor(it)),
                spares: [earlier, later].map(|it| self.sign(it)),
            };
            // What must come before a sign cannot react to it.
            let may_react = |sign| self.most(later, sign).is_some_and(|most| gap + most <= 0);
            for side in 0..2 {
                if let Some(sign) = choice.spares[side].filter(|&it| side == 0 || may_react(it)) {
                    choice.spares[side] = Some(std::mem::replace(&mut choice.ends[side], sign));
                }
            }
            choice
        };
        self.requirements.iter().map(choice).collect()
    }

    /// Each differs in one end of one requirement of the cycle.
    fn alternatives(&self, cycle: &Cycle, choices: &[Choice]) -> Vec<Vec<Choice>> {
        let ends = cycle.requirements.iter().flat_map(|&index| [(index, 0), (index, 1)]);
        let switched = ends.filter_map(|(index, side)| {
            let spare = choices[index].spares[side]?;
            let mut choices = choices.to_vec();
            (choices[index].ends[side], choices[index].spares[side]) = (spare, None);
            Some(choices)
        });
        switched.collect()
    }

    /// How much a requirement must tighten to hold between other ends.
    fn margin(&self, index: usize, choices: &[Choice], blame: &mut dyn FnMut(usize, bool)) -> i64 {
        let (it, [first, second]) = (self.requirements[index], choices[index].ends);
        let moved = [(first, it.earlier), (it.later, second)].into_iter().filter(|(a, b)| a != b);
        moved.filter_map(|(earlier, later)| self.forest.most(earlier, later, blame)).sum()
    }

    fn project(&self, choices: &[Choice]) -> (Outline, Vec<usize>) {
        let requirement = |(index, it): (usize, &Requirement)| {
            let ([earlier, later], gap) =
                (choices[index].ends, it.gap + self.margin(index, choices, &mut |_, _| ()));
            if earlier == later {
                Requirement { earlier: ORIGIN, later: ORIGIN, gap }
            } else {
                Requirement { earlier, later, gap }
            }
        };
        let seen = self.outline.uncertainties.iter().enumerate().filter_map(|(index, &it)| {
            let is_own = self.forest.parent(it.to).is_some_and(|(own, _)| own == index);
            if self.forest.is_unseen(it.to) || self.forest.is_unseen(it.from) && !is_own {
                return None;
            }
            let from = self.forest.anchor(it.from);
            let (min, max) =
                (it.min - self.most(it.from, from)?, it.max + self.most(from, it.from)?);
            Some((Uncertainty { from, min, max, ..it }, index))
        });
        let (uncertainties, delays) = seen.unzip();
        let requirements = self.requirements.iter().enumerate().map(requirement).collect();
        (Outline { requirements, uncertainties, ..*self.outline }, delays)
    }

    fn breakdown(&self, cycle: &Cycle, choices: &[Choice], delays: &[usize]) -> Breakdown {
        let mut extremes = [Vec::new(), Vec::new()];
        let mut blame = |delay, is_longest: bool| extremes[usize::from(is_longest)].push(delay);
        for &index in &cycle.requirements {
            self.margin(index, choices, &mut blame);
        }
        for (links, is_longest) in [(&cycle.shortest, false), (&cycle.longest, true)] {
            for &link in links {
                let from = self.outline.uncertainties[delays[link]].from;
                blame(delays[link], is_longest);
                self.forest
                    .most(self.forest.anchor(from), from, &mut |it, _| blame(it, is_longest));
            }
        }
        let end = |delay: usize| self.outline.uncertainties[delay].to;
        let tops: FxHashSet<_> =
            extremes.iter().flatten().filter_map(|&it| self.top(end(it))).collect();
        let is_blamed =
            |&delay: &usize| self.forest.top(end(delay)).is_some_and(|it| tops.contains(&it));
        let unseen = (0..self.outline.uncertainties.len()).filter(is_blamed).collect();
        let [shortest, longest] = extremes.map(|mut list| {
            list.order();
            list.dedup();
            list
        });
        let mut requirements = cycle.requirements.clone();
        requirements.retain(|&index| index < self.outline.requirements.len());
        let is_proof = tops.iter().all(|top| !self.signs.contains_key(top));
        Breakdown { cycle: Cycle { requirements, shortest, longest }, unseen, is_proof }
    }
}
