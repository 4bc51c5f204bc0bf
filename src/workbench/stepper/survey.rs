//! Running a search to learn about it: how it went, and what it kept failing on.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::record::flaw_of;
use super::replay::End;
use super::walk::Walk;
use super::words::names::subject_of;
use super::words::{Names, Remark};
use super::{Control, Stepper, Until};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::{Model, Term};
use crate::planner::chronicle::{AssertionId, Flaw};
use crate::planner::plan_space::{DeadEnd, NodeId, NodeState};
use crate::planner::{Options, Status, Strategy};

const MOST_NODES: u64 = 20_000;
const MOST_SAMPLES: usize = 400;
/// Each of these is replayed, which costs about as much as it did in the search.
const MOST_REPLAYED: usize = 120;
const MOST_TROUBLES: usize = 3;

/// A search that runs, in bounded pieces, to its first plan or a limit.
pub struct Survey(Stepper);

/// How a search went.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Profile {
    pub strategy: Strategy,
    /// `Running` if it was cut short.
    pub status: Status,
    /// Such as "3 actions, makespan 12".
    pub summary: Option<String>,
    pub generated: u64,
    pub steps: u32,
    pub dead_ends: u32,
    /// Evenly spaced, the last step included.
    pub samples: Vec<Sample>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sample {
    pub step: u32,
    pub depth: u32,
    pub is_dead: bool,
}

/// A statement that the search kept failing on. It is a hint, and proves nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trouble {
    pub remark: Remark,
    /// The cause of one of those dead ends.
    pub example: Option<String>,
}

impl Survey {
    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        let node_limit = Some(options.node_limit.unwrap_or(MOST_NODES).min(MOST_NODES));
        let mut options = Options { node_limit, ..options.clone() };
        let strategy = &mut options.configuration.strategy;
        // The paper's search infers more than the textbook's, so its dead ends say more.
        if *strategy != Strategy::Textbook {
            *strategy = super::by_timelines(&model, *strategy);
        }
        let mut stepper = Stepper::new(model, &options);
        stepper.control(Control::Run(Until::Plan));
        Self(stepper)
    }

    /// Searches a little, and says whether there is more to do. The host may stop at any time.
    pub fn work(&mut self) -> bool {
        self.0.work();
        self.0.is_busy()
    }

    pub fn profile(&mut self) -> Profile {
        let summary = self.0.step().and_then(|step| step.summary);
        let ending = self.0.ending().map_or(Status::Running, |ending| ending.status);
        let mut profile = Profile {
            strategy: self.0.configuration().strategy,
            status: if summary.is_some() { Status::Solved } else { ending },
            summary,
            generated: self.0.stats().generated,
            steps: 0,
            dead_ends: 0,
            samples: Vec::new(),
        };
        if let Some(walk) = self.0.walk() {
            let steps = walk.record.steps.iter().zip(0..).skip(1).map(|(entry, step)| {
                let node = &walk.replay.space.tree[entry.node];
                Sample { step, depth: node.depth, is_dead: node.state == NodeState::Dead }
            });
            let steps: Vec<_> = steps.collect();
            profile.steps = steps.len() as u32;
            profile.dead_ends = steps.iter().filter(|sample| sample.is_dead).count() as u32;
            profile.samples = spaced(&steps, MOST_SAMPLES);
        }
        profile
    }

    /// The statements behind most dead ends or, where those are rare, behind most choices.
    /// There are none once the search has an answer.
    pub fn troubles(&mut self) -> Vec<Trouble> {
        let is_open = matches!(self.profile().status, Status::Running | Status::Limit(_));
        let Some(walk) = self.0.walk().filter(|_| is_open) else { return Vec::new() };
        let nodes = walk.record.steps.iter().skip(1).map(|entry| entry.node);
        let (dead, live): (Vec<_>, Vec<_>) =
            nodes.partition(|&node| walk.state(node) == NodeState::Dead);
        if dead.len() * 10 >= live.len() {
            tally(walk, &dead, "dead ends")
        } else {
            tally(walk, &live, "choices")
        }
    }
}

fn spaced<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    let mut picked: Vec<_> =
        items.iter().rev().step_by(items.len().div_ceil(most).max(1)).copied().collect();
    picked.reverse();
    picked
}

fn tally(walk: &mut Walk, nodes: &[NodeId], noun: &str) -> Vec<Trouble> {
    let sample = spaced(nodes, MOST_REPLAYED);
    let mut counts = BTreeMap::<(Span, String), (usize, NodeId)>::new();
    for &node in &sample {
        let episode = walk.replay.episode_of(node);
        let flaw = match episode.end {
            End::Dead(DeadEnd::NoResolver(flaw) | DeadEnd::Unreachable(flaw)) => Some(flaw),
            End::Dead(DeadEnd::NoChain(id)) => Some(Flaw::OpenCondition(id)),
            End::Dead(_) => episode.script.last().copied().and_then(subject_of),
            _ => episode.branch.and_then(|(_, decision)| flaw_of(decision)),
        };
        if let Some(subject) = flaw.and_then(|flaw| as_written(&walk.replay.names(), flaw)) {
            counts.entry(subject).or_insert((0, node)).0 += 1;
        }
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.order_by_key(|&(_, (count, _))| std::cmp::Reverse(count));
    let troubles =
        counts.into_iter().take(MOST_TROUBLES).map(|((span, subject), (count, node))| {
            let episode = walk.replay.episode_of(node);
            let example = match episode.end {
                End::Dead(dead_end) => Some(walk.replay.cause(&episode, dead_end).summary.text),
                _ => None,
            };
            let text =
                format!("{count} of {} {noun} looked at were about {subject}.", sample.len());
            Trouble { remark: Remark::at(text, span), example }
        });
    troubles.collect()
}

/// A flaw's statement as the text has it, which all its instances share.
fn as_written(names: &Names, flaw: Flaw) -> Option<(Span, String)> {
    let span = names.flaw_span(flaw).filter(|_| !names.is_hidden(flaw))?;
    let wording = |owner| names.model.wording(names.template(owner));
    let statement = |id: AssertionId| {
        let owner = names.chronicle[id].source.owner;
        (owner, wording(owner).assertion(names.statement(id)))
    };
    let (kind, (owner, text)) = match flaw {
        Flaw::OpenCondition(id) => ("support for", statement(id)),
        Flaw::Threat(a, b) => ("a threat involving", statement(a.max(b))),
        Flaw::ThreatenedLink { change, .. } => ("a threat from", statement(change)),
        Flaw::UnrefinedTask(id) => {
            let at = names.chronicle[id].source;
            ("the task", (at.owner, wording(at.owner).task(names.call_at(at))))
        }
        Flaw::Level(id) => {
            let owner = names.chronicle[id].source.owner;
            ("the level in", (owner, wording(owner).on_level(names.chronicle.written(id))))
        }
        Flaw::Unobserved(at) => ("the need to see", (at.owner, wording(at.owner).point(at.point))),
        Flaw::Unbound(var) => {
            let (owner, id) = names.declaration(var)?;
            ("a value for", (owner, wording(owner).term(Term::Variable(id))))
        }
    };
    let template = names.template(owner).filter(|_| !names.is_hidden_owner(owner));
    let place = template.map(|it| format!(" in `{}`", names.model.action_of(it).name));
    Some((span, format!("{kind} `{text}`{}", place.unwrap_or_default())))
}
