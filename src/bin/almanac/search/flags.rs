//! The flags that choose how to search.

use std::path::{Path, PathBuf};

use almanac::{Configuration, Controllability, Objective, Options, Reachability, Strategy};
use anyhow::{Context, Result, ensure};

use crate::input::{self, Input, Problem};
use crate::watchdog::{Stop, Watchdog};

/// More lanes than this add little, and each needs its own memory.
const MAX_DEFAULT_THREADS: usize = 4;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// Search on this many threads [default: the cores, at most 4; 1 for a named strategy]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// Stop each thread after this many nodes. With one thread, the run is exactly repeatable
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Go on after the first plan, looking for better ones until one is proven optimal
    #[arg(long)]
    anytime: bool,
    /// What makes a plan better [default: the metric; else the makespan, or without durations the actions]
    #[arg(long)]
    objective: Option<Objective>,
    /// What the plan must guarantee about durations that the world picks [default: consistent]
    #[arg(long, value_name = "LEVEL")]
    controllability: Option<Controllability>,
    /// Search as recorded in this output of `solve --json`. Other flags override it
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
    #[command(flatten)]
    techniques: Techniques,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Techniques")]
struct Techniques {
    /// The order in which flaws and nodes are taken [default: portfolio]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// Which reachability analysis prunes actions and raises earliest times [default: full]
    #[arg(long, value_name = "LEVEL")]
    reachability: Option<Reachability>,
    /// Search lifted, without reachability or the causal network
    #[arg(long)]
    no_grounding: bool,
    /// Do without transition graphs for supporters, time bounds and the estimate
    #[arg(long)]
    no_causal_network: bool,
    /// Accept support from a task even when there is no time for its effect
    #[arg(long)]
    no_delay_check: bool,
    /// Do not narrow a task's arguments to those of the actions that can refine it
    #[arg(long)]
    no_refinement_variables: bool,
    /// Analyse reachability once, not again after each refinement
    #[arg(long)]
    no_incremental_reachability: bool,
    /// Never start again in another order when a search stalls
    #[arg(long)]
    no_restarts: bool,
    /// In a progression, do not try the whole relaxed plan at once
    #[arg(long)]
    no_lookahead: bool,
    /// Do not look for pairs of facts that never hold together
    #[arg(long)]
    no_mutexes: bool,
    /// Have those pairs prune a named plan-space strategy too, as they do in the portfolio
    #[arg(long)]
    mutex_pruning: bool,
    /// The epsilon of A-epsilon; 0 gives A* [default: 30]
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u32).range(..=10_000))]
    epsilon: Option<u32>,
    /// Vary how ties are broken; 0 keeps the order of the text [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
}

impl SearchFlags {
    /// Reads a problem, and the options to solve it with.
    pub fn load(&self, input: &Input) -> Result<(Options, Problem)> {
        let problem = input.read()?;
        let lacks_metric =
            problem.reading.model.as_ref().is_some_and(|it| it.objective() != Objective::Metric);
        ensure!(
            !(lacks_metric && self.objective == Some(Objective::Metric)),
            "`--objective metric` needs a problem that states a metric or costs, and this one does not"
        );
        Ok((self.options_over(problem.options.clone())?, problem))
    }

    /// As [`load`](Self::load), unless a limit or Ctrl-C comes first.
    pub fn load_within(
        &self,
        input: &Input,
        watchdog: &Watchdog,
    ) -> Result<Result<(Options, Problem)>, Stop> {
        let (flags, input) = (self.clone(), input.clone());
        watchdog.attend(move || flags.load(&input))
    }

    /// The flags that were given override `base`.
    pub fn options_over(&self, base: Options) -> Result<Options> {
        let (node_limit, anytime) =
            (self.node_limit.or(base.node_limit), self.anytime || base.anytime);
        let mut options = self.replay.as_deref().map_or(Ok(base), recorded)?;
        (options.node_limit, options.anytime) = (node_limit, anytime);
        options.controllability = self.controllability.unwrap_or(options.controllability);
        options.objective = self.objective.or(options.objective);
        self.techniques.apply(&mut options.configuration);
        Ok(options)
    }

    pub fn threads(&self, options: &Options) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let is_portfolio = options.configuration.strategy == Strategy::Portfolio;
        let default = if is_portfolio { cores.min(MAX_DEFAULT_THREADS) } else { 1 };
        self.threads.map_or(default, usize::from)
    }
}

impl Techniques {
    fn apply(&self, configuration: &mut Configuration) {
        configuration.strategy = self.strategy.unwrap_or(configuration.strategy);
        configuration.reachability = self.reachability.unwrap_or(configuration.reachability);
        configuration.grounding &= !self.no_grounding;
        configuration.causal_network &= !self.no_causal_network;
        configuration.delay_check &= !self.no_delay_check;
        configuration.refinement_variables &= !self.no_refinement_variables;
        configuration.incremental_reachability &= !self.no_incremental_reachability;
        configuration.restarts &= !self.no_restarts;
        configuration.lookahead &= !self.no_lookahead;
        configuration.mutexes &= !self.no_mutexes;
        configuration.mutex_pruning |= self.mutex_pruning;
        configuration.epsilon = self.epsilon.unwrap_or(configuration.epsilon);
        configuration.seed = self.seed.unwrap_or(configuration.seed);
    }
}

fn recorded(path: &Path) -> Result<Options> {
    #[derive(serde::Deserialize)]
    struct Record {
        options: Options,
    }
    let file = input::load(path)?;
    let record = serde_json::from_str::<Record>(&file.text);
    Ok(record.with_context(|| format!("{} records no search", file.name))?.options)
}
