//! Picks slips that are proven to leave no plan, and asks for each what went wrong.

use std::collections::BTreeMap;
use std::sync::Arc;

use almanac::language::rewrite::edited;
use almanac::workbench::explain::{Explainer, Finding, Suggestion};
use almanac::{Model, Options, Solver, SourceFile, Status};
use fastrand::Rng;

use super::slips::{Slip, slips};

/// The nodes in which a model must be solved, or proven to have no plan.
const NODES: u64 = 3_000;
/// The slips of one kind that are tried for each one that is wanted.
const TRIES: usize = 6;

pub struct Case {
    pub slip: Slip,
    pub file: SourceFile,
    model: Arc<Model>,
}

fn solve(files: &[SourceFile], nodes: u64) -> Option<(Arc<Model>, Status)> {
    let (model, mut options) = (Arc::new(almanac::read(files).model?), Options::default());
    options.node_limit = Some(nodes);
    let mut solver = Solver::new(Arc::clone(&model), &options);
    let status = solver.solve();
    assert!(solver.plan().is_none_or(|plan| almanac::validate(&model, plan).is_ok()));
    Some((model, status))
}

/// Up to `each` slips of every kind, and how many others were left undecided. `None` if the sound
/// model is not solved quickly.
pub fn cases(text: &str, each: usize, random: &mut Rng) -> Option<(Vec<Case>, usize)> {
    solve(&[SourceFile::new("model", text)], NODES).filter(|it| it.1 == Status::Solved)?;
    let (mut by_kind, mut cases, mut undecided) = (BTreeMap::<_, Vec<_>>::new(), Vec::new(), 0);
    slips(text).into_iter().for_each(|slip| by_kind.entry(slip.kind).or_default().push(slip));
    for mut slips in by_kind.into_values() {
        random.shuffle(&mut slips);
        let fatal = slips.into_iter().take(TRIES * each).filter_map(|slip| {
            let file = slip.made_in(text);
            let (model, status) = solve(std::slice::from_ref(&file), NODES)?;
            undecided += usize::from(matches!(status, Status::Limit(_)));
            (status == Status::Unsolvable).then_some(Case { slip, file, model })
        });
        cases.extend(fatal.take(each));
    }
    Some((cases, undecided))
}

impl Case {
    /// What is suggested by the end, or by when `has_time` first says no. The proof is included.
    pub fn suggestions(&self, has_time: impl Fn() -> bool) -> Vec<Suggestion> {
        let files = std::slice::from_ref(&self.file);
        let mut explainer =
            Explainer::new(Arc::clone(&self.model), &Options::default()).with_text(files);
        while has_time() && explainer.step() {}
        match explainer.finding() {
            Finding::NoPlan(conflict) => conflict.diagnosis.suggestions.clone(),
            _ => Vec::new(),
        }
    }

    /// The position of the first suggestion that points at the slip.
    pub fn rank(&self, suggestions: &[Suggestion]) -> Option<usize> {
        suggestions.iter().position(|it| self.slip.is_found_by(it))
    }

    /// Whether the edited text, read afresh, has a valid plan.
    pub fn is_mended_by(&self, suggestion: &Suggestion) -> bool {
        let files = edited(std::slice::from_ref(&self.file), &suggestion.edits);
        solve(&files, 1000 * NODES).is_some_and(|it| it.1 == Status::Solved)
    }
}
