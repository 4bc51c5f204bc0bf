//! The one gate between a search and its caller.

use std::sync::Arc;

use super::Options;
use super::controllability::{meets, verdict};
use crate::model::Model;
use crate::model::plan::Plan;
use crate::model::validator::{Totals, judge};

/// Why a partial plan without flaws is still no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The search is at fault, so its running dry proves nothing.
    Invalid,
    /// Other bindings and orders are other leaves, so passing this one over keeps a proof whole.
    Uncontrollable,
    /// It is controllable as compiled but not as it would be dispatched, or the check cannot tell.
    /// That proves nothing.
    Undispatchable,
}

pub struct Accepted {
    pub plan: Plan,
    /// The position that each of the search's actions has in it.
    pub positions: Vec<Option<u32>>,
    pub totals: Totals,
}

/// The plan of a search as one of the problem that the user wrote, once the validator has accepted
/// it there.
pub fn accept(searched: &Arc<Model>, options: &Options, found: &Plan) -> Result<Accepted, Refusal> {
    let written = searched.derivation.source.as_ref().unwrap_or(searched);
    let (mut plan, mut positions) = found.lifted(searched);
    let sorted = plan.sort_by_start();
    positions.iter_mut().flatten().for_each(|position| *position = sorted[*position as usize]);
    let totals = judge(written, &plan).map_err(|_| Refusal::Invalid)?;
    let level = options.controllability;
    match verdict(written, &plan, level) {
        Some(true) => Ok(Accepted { plan, positions, totals }),
        None => Err(Refusal::Undispatchable),
        // The orderings that dispatch gives a level are not the only ones that would do.
        _ if !written.levels.is_empty() => Err(Refusal::Undispatchable),
        _ if written.events.is_some() && meets(searched, found, level) => {
            Err(Refusal::Undispatchable)
        }
        _ => Err(Refusal::Uncontrollable),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::read;
    use crate::model::source::SourceFile;

    #[test]
    fn only_a_valid_plan_passes() {
        let problem = |lit: bool| {
            let text = format!(
                "variable boolean lit; [start] lit := {lit}; [end] lit == true;
                action Strike() {{ duration := 1; [all] lit == false :-> true; }};"
            );
            Arc::new(read(&[SourceFile::new("match.anml", text)]).model.unwrap())
        };
        let plan = Plan::from_text(&problem(false), "0: Strike() [1]").unwrap();
        let refusal = |lit| accept(&problem(lit), &Options::default(), &plan).err();
        assert_eq!((refusal(false), refusal(true)), (None, Some(Refusal::Invalid)));
    }
}
