//! What propagation concluded between two states of a partial plan.

use super::Names;
use crate::model::plan::{Latitude, Owner, Sketch, Window};
use crate::model::{PointId, VariableId};

const MOST_CONCLUSIONS: usize = 12;

/// Clauses on values, then on times. The chronicle of `names` is the one that `after` shows.
pub fn conclusions(names: &Names, before: &Sketch, after: &Sketch) -> Vec<String> {
    let owners = || names.owners().filter(|&owner| !names.is_hidden_owner(owner));
    let mut said = Vec::new();
    let values = owners().flat_map(|owner| {
        let pair = latitude(before, owner).zip(latitude(after, owner));
        let domains = pair.into_iter().flat_map(|(old, new)| old.domains.iter().zip(&new.domains));
        let changed = domains.enumerate().filter(|(_, (old, new))| old != new);
        changed.map(move |(index, (_, new))| (owner, VariableId::new(index), new))
    });
    let values = values.filter_map(|(owner, id, domain)| {
        let var = names.vars(owner)[id.index()];
        if !names.is_declared(owner, id) || said.contains(&var) {
            return None;
        }
        said.push(var);
        Some(format!("{} must be {}", names.declared(owner, id), names.objects(domain, "or")))
    });
    let times = owners().filter(|_| !names.chronicle.is_textbook).filter_map(|owner| {
        let point = if owner.is_some() { PointId::START } else { PointId::END };
        let window = |sketch| latitude(sketch, owner).map(|it| it.windows[point.index()]);
        narrowing(names, owner, window(before), window(after)?)
    });
    values.chain(times).take(MOST_CONCLUSIONS).collect()
}

pub fn latitude(sketch: &Sketch, owner: Owner) -> Option<&Latitude> {
    owner.map_or(Some(&sketch.problem), |action| {
        sketch.actions.get(action as usize).map(|action| &action.latitude)
    })
}

fn narrowing(names: &Names, owner: Owner, old: Option<Window>, new: Window) -> Option<String> {
    let old = old.unwrap_or(Window { earliest: 0, latest: None });
    if old == new {
        return None;
    }
    let (who, verb) = if owner.is_some() {
        (names.action(owner), "start")
    } else {
        ("the plan".to_owned(), "end")
    };
    let first = names.model.time_text(new.earliest);
    Some(match new.latest.map(|latest| names.model.time_text(latest)) {
        Some(last) if last == first => format!("{who} must {verb} at {first}"),
        Some(last) => format!("{who} must {verb} between {first} and {last}"),
        None => format!("{who} cannot {verb} before {first}"),
    })
}
