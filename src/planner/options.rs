//! What a caller can choose about a search.

use serde::{Deserialize, Serialize};

use crate::model::Objective;

/// How to search. The default is a portfolio that needs no tuning.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The strategy and its techniques.
    pub configuration: Configuration,
    /// Stop after generating this many nodes.
    pub node_limit: Option<u64>,
    /// Go on after a plan, looking for better ones.
    pub anytime: bool,
    /// How uncertain durations are read.
    pub controllability: Controllability,
    /// What makes a plan better, in place of [the model's own](crate::Model::objective). A problem
    /// without a metric ignores [`Objective::Metric`].
    pub objective: Option<Objective>,
}

/// Everything that decides which nodes a search visits, so that a result can be replayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Configuration {
    /// The order in which flaws and nodes are taken.
    pub strategy: Strategy,
    /// Ground the actions, which reachability and the causal network need.
    pub grounding: bool,
    /// Which reachability analysis prunes actions and raises earliest times.
    pub reachability: Reachability,
    /// Repeat that analysis after each refinement, where the ground problem is small.
    pub incremental_reachability: bool,
    /// Use transition graphs for possible supporters, time bounds and the estimate.
    pub causal_network: bool,
    /// Accept support from a task only when there is time for its effect.
    pub delay_check: bool,
    /// Narrow a task's arguments to those of the ground actions that can refine it.
    pub refinement_variables: bool,
    /// Start again in another order when a search stalls.
    pub restarts: bool,
    /// In a progression, try the whole relaxed plan at once.
    pub lookahead: bool,
    /// The epsilon of A-epsilon, in percent; 0 gives A*.
    pub epsilon: u32,
    /// Varies how ties are broken; 0 keeps the order of the text.
    pub seed: u32,
    /// Find the pairs of facts that never hold together, to refute goals and prune actions.
    pub mutexes: bool,
    /// Have those pairs prune plan-space search too. The portfolio sets this for its members; a
    /// search that is stepped does without, so that a link to a step leads where it always has.
    pub mutex_pruning: bool,
}

impl Default for Configuration {
    fn default() -> Self {
        Self {
            strategy: Strategy::Portfolio,
            grounding: true,
            reachability: Reachability::Full,
            incremental_reachability: true,
            causal_network: true,
            delay_check: true,
            refinement_variables: true,
            restarts: true,
            lookahead: true,
            epsilon: 30,
            seed: 0,
            mutexes: true,
            mutex_pruning: false,
        }
    }
}

/// The order in which flaws and nodes are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Several of the others side by side, chosen from the shape of the problem.
    Portfolio,
    /// Plan-space search by A-epsilon, abstract conditions first.
    General,
    /// Depth-first plan-space search, earliest flaw first, decompositions as written.
    Hierarchical,
    /// Plan-space search that finishes one task or goal before the next, by A-epsilon within each.
    Agenda,
    /// The same, depth-first within each.
    DeepAgenda,
    /// Greedy search that appends ground actions to the timelines. It never proves anything.
    Progression,
    /// The same, guided by earliest times instead of numbers of actions.
    TimedProgression,
    /// Breadth-first search through every state, which proves that no plan exists if it runs dry.
    /// With times or tasks it searches the problem without them, and so finds no plan.
    Exhaustive,
    /// Greedy search that refines tasks in the order in which they are carried out.
    TaskProgression,
    /// The same, depth-first, with methods as written.
    DeepTaskProgression,
    /// A progression that prefers states with a new fact or pair of facts, and then more goals.
    Width,
    /// Proves that totally ordered tasks without times cannot be carried out. It finds no plan.
    Tabulation,
    /// A* with the LM-cut heuristic. Its plan is optimal. With times it only proves bounds.
    AStar,
    /// Weighted A*, which starts again with a lower weight after each plan.
    WeightedAStar,
    /// Improves a plan by taking a part out and planning that again. A progression finds the first.
    LocalSearch,
    /// Plan-space search by the textbook's rules, for problems without durations: only a step that
    /// could undo a causal link is a threat.
    Textbook,
}

impl Strategy {
    /// Whether it searches partial plans, and so can be stepped through.
    pub fn is_plan_space(self) -> bool {
        matches!(
            self,
            Self::General | Self::Hierarchical | Self::Agenda | Self::DeepAgenda | Self::Textbook
        )
    }

    /// Whether it is there for its proofs, and may end without looking for a plan.
    pub(crate) fn is_prover(self) -> bool {
        matches!(self, Self::Exhaustive | Self::Tabulation | Self::AStar)
    }

    /// Whether it is steered by what the plans cost.
    pub(crate) fn is_optimiser(self) -> bool {
        matches!(self, Self::AStar | Self::WeightedAStar | Self::LocalSearch)
    }

    pub(crate) fn has_agenda(self) -> bool {
        matches!(self, Self::Agenda | Self::DeepAgenda)
    }

    pub(crate) fn is_depth_first(self) -> bool {
        matches!(self, Self::Hierarchical | Self::DeepAgenda)
    }
}

/// How thoroughly reachability treats conditions that follow an action's effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reachability {
    /// No analysis.
    Off,
    /// R+: such conditions are ignored.
    Plus,
    /// R1: one round of enforcing them.
    One,
    /// R5: five rounds.
    Five,
    /// R∞: until nothing changes.
    Full,
}

impl Reachability {
    #[doc(hidden)]
    pub fn rounds(self) -> Option<crate::planner::analysis::Rounds> {
        match self {
            Self::Off => None,
            Self::Plus => Some(0),
            Self::One => Some(1),
            Self::Five => Some(5),
            Self::Full => Some(u32::MAX),
        }
    }
}

/// What a plan must guarantee about durations that the world picks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Controllability {
    /// Some duration in each range works.
    #[default]
    Consistent,
    /// No uncertain range is narrowed by the plan's constraints.
    Pseudo,
    /// The plan works for all durations, using only what has been observed so far.
    Dynamic,
}
