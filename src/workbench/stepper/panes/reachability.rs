//! What reachability analysis removed, and how early the rest can be.

use super::{Listing, ListingRow};
use crate::model::sorting::Sort;
use crate::model::{Model, Ticks};
use crate::planner::Reachability;
use crate::planner::analysis::{Fact, Knowledge};
use crate::planner::plan_space::PlanSpace;

pub fn listings(space: &PlanSpace) -> Vec<Listing> {
    let is_on = space.configuration().reachability != Reachability::Off;
    let Some(knowledge) = space.settler.knowledge.as_deref().filter(|_| is_on) else {
        let note = "This search has no reachability analysis: it or grounding is switched off in \
                    the options, or the problem is too large to ground.";
        return vec![Listing::new("Reachability", note, &[])];
    };
    vec![removed(space, knowledge), values(knowledge)]
}

fn removed(space: &PlanSpace, knowledge: &Knowledge) -> Listing {
    let (grounding, model) = (knowledge.grounding(), &knowledge.domain.model);
    let at_root = &knowledge.reachable.actions;
    let left = space.tree.reachable_actions().map_or(at_root, |actions| actions);
    let shown = (0..grounding.actions.len())
        .filter(|&action| !model.is_hidden_template(grounding.actions[action].template));
    let (total, gone) = (shown.clone().count(), shown.filter(|&action| !left[action]));
    let note = format!(
        "{} of the {total} ground actions can be in no plan from here, so the search never tries them.",
        gone.clone().count()
    );
    let mut listing = Listing::new("Actions removed", note, &["Action", "Why"]);
    for action in gone {
        listing.add(|| {
            let template = grounding.actions[action].template;
            let vars = grounding.schema(template).variables.iter();
            let values: Vec<_> = vars.map(|&var| grounding.value(action, var)).collect();
            let name = model.wording(Some(template)).with_values(&values).action();
            let why = if at_root[action] {
                "The choices made so far leave no way to use it.".to_owned()
            } else {
                obstacle(knowledge, action)
            };
            let span = model.templates[template.index()].span;
            ListingRow { cells: vec![format!("`{name}`"), why], span, changed: at_root[action] }
        });
    }
    listing
}

fn obstacle(knowledge: &Knowledge, action: usize) -> String {
    let mut needs = knowledge.grounding().statements[action].iter().filter_map(|it| it.condition());
    let missing = needs.find_map(|fact| {
        fact_text(knowledge, fact).filter(|_| knowledge.reachable.earliest(fact).is_none())
    });
    missing.map_or_else(
        || "No usable task calls it, or what it needs cannot be had in time.".to_owned(),
        |fact| format!("It needs {fact}, which can never hold."),
    )
}

fn values(knowledge: &Knowledge) -> Listing {
    let (facts, model) = (&knowledge.grounding().facts, &knowledge.domain.model);
    let note = "The earliest time for each value from the initial state, if no action ever undid \
                another's work. A real plan can be later, but never earlier.";
    let mut listing = Listing::new("Earliest times", note, &["Value", "Not before"]);
    let fluent = |fact| facts.atom(facts.variable(fact)).0;
    let mut all: Vec<Fact> =
        (0..facts.len() as Fact).filter(|&it| fact_text(knowledge, it).is_some()).collect();
    all.order_by_key(|&fact| {
        (knowledge.reachable.earliest(fact).unwrap_or(i64::MAX), facts.variable(fact))
    });
    for fact in all {
        listing.add(|| {
            let time = knowledge.reachable.earliest(fact).map(|time| time_text(model, time));
            let cells = vec![
                fact_text(knowledge, fact).unwrap_or_default(),
                time.unwrap_or_else(|| "never".into()),
            ];
            ListingRow { cells, span: model.fluents[fluent(fact).index()].span, changed: false }
        });
    }
    listing
}

fn time_text(model: &Model, time: i64) -> String {
    model.time_text(time.clamp(0, Ticks::MAX.into()) as Ticks)
}

fn fact_text(knowledge: &Knowledge, fact: Fact) -> Option<String> {
    let (facts, model) = (&knowledge.grounding().facts, &knowledge.domain.model);
    let (fluent, args) = facts.atom(facts.variable(fact));
    model.fact_text(fluent, args, facts.value(fact)).map(|text| format!("`{text}`"))
}
