//! From formulas to chronicles: each schema becomes a few cases that hold only literals.
//!
//! 1. [`levels`] takes out what concerns numbers that change, and [`goals`] moves what the
//!    problem's single body cannot say into hidden actions.
//! 2. [`prepare`] starts a case, with formulas whose quantifiers [`normal`] has removed.
//! 3. [`split`] branches on disjunctions, on conditional effects, and on whether two facts that
//!    an action touches are the same one. [`settle`] draws the consequences of each branch.
//! 4. [`invariants`] proves that some facts exclude each other, and [`groups`] makes one
//!    multi-valued fluent of each such set.
//! 5. [`quiet`] lets an effect restate a value that another action is relying on.
//! 6. [`mentions`] finds the facts that PDDL counts as read though no case relies on them.

mod bindings;
mod case;
mod facts;
mod goals;
mod groups;
mod invariants;
mod levels;
mod mentions;
mod normal;
mod prepare;
mod quiet;
mod settle;
mod split;
mod tables;
mod unfold;

pub use case::{Case, Fact, Read, Step, Stop, Term, Write};
pub use groups::{Group, Member};
pub use levels::{LevelRole, LevelUse};
pub use mentions::Mention;
pub use tables::{Purpose, Tables};

use crate::model::events::limits::Budget;
use crate::model::events::{ActionKind, Problem, Rules, Schema};
use crate::model::source::Span;
use crate::model::source::messages::Outcome;

/// What is made of facts that exclude each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exclusions {
    /// Nothing, since they do so only as long as the world keeps to the model.
    Ignored,
    /// The cases that need two of them are dropped, and each fact stays as it is written.
    Pruned,
    /// They also become one fluent, which helps every search by timelines.
    Merged,
}

/// A problem whose logic is gone.
pub struct Compiled {
    pub context: Context,
    /// The alternatives of every action and method.
    pub cases: Vec<Case>,
    /// The problem's own conditions and effects, or the place of one that can never hold.
    pub root: Result<Case, Span>,
    pub groups: Vec<Group>,
}

pub struct Context {
    pub problem: Problem,
    pub tables: Tables,
    /// By schema, as [`Case::schema`] names it.
    pub levels: rustc_hash::FxHashMap<Option<(usize, usize)>, Vec<LevelUse>>,
    pub sequential: bool,
    /// Why some plans may be missing, if they may.
    pub loss: Option<String>,
    pub steps: Budget,
    pub rows: Budget,
    instances: Budget,
}

impl Context {
    pub fn lose(&mut self, reason: impl FnOnce() -> String) {
        self.loss.get_or_insert_with(reason);
    }

    pub fn schema(&self, case: &Case) -> &Schema {
        let problem = &self.problem;
        case.schema.map_or(&problem.root, |(action, index)| &problem.actions[action].schemas[index])
    }

    /// Where a case's duration is stated, or else where its action is.
    pub fn duration_span(&self, case: &Case) -> Span {
        let schema = self.schema(case);
        let bound = schema.duration.as_ref().and_then(|duration| duration.bounds.first());
        bound.map_or(schema.span, |bound| bound.span)
    }

    /// Whether reading a fact at an instant keeps others from writing it then.
    pub fn reads_exclude_writes(&self) -> bool {
        self.sequential || self.problem.rules == Rules::Pddl
    }
}

pub fn compile(mut problem: Problem, exclusions: Exclusions) -> Outcome<Compiled> {
    unfold::unfold(&mut problem)?;
    let mut context = Context {
        sequential: problem.is_sequential(),
        steps: Budget::steps(problem.size()),
        problem,
        tables: Tables::default(),
        levels: Default::default(),
        loss: None,
        rows: Budget::rows(),
        instances: Budget::instances(),
    };
    levels::extract(&mut context)?;
    goals::extract_choices(&mut context)?;
    let mut cases = Vec::new();
    for action in 0..context.problem.actions.len() {
        for index in 0..context.problem.actions[action].schemas.len() {
            let owner = &context.problem.actions[action];
            let (schema, is_method) =
                (owner.schemas[index].clone(), owner.kind == ActionKind::Task);
            if !is_method || context.problem.hierarchical {
                let owner = split::Owner { schema: Some((action, index)), is_method };
                cases.extend(split::cases(&mut context, &schema, owner)?);
            }
        }
    }
    let mut root = split::root_case(&mut context)?;
    let invariants = if exclusions != Exclusions::Ignored {
        invariants::prove(&context.problem, &mut cases, root.as_ref().ok())
    } else {
        Vec::new()
    };
    let merged = if exclusions == Exclusions::Merged { &invariants[..] } else { &[] };
    let groups = groups::choose(&context.problem, merged, &cases, root.as_ref().ok());
    let cases = quiet::allow_restating(&mut context, &invariants, cases, root.as_mut().ok())?;
    let cases = mentions::add(&mut context, cases)?;
    Ok(Compiled { context, cases, root, groups })
}
