//! Finds a number of which there is too little, and how much more would do.
//!
//! A plan for the problem with more of it, checked against the problem itself, shows where it runs out.

use std::slice::from_ref;

use super::supplies::{Supply, SupplyKind, raised, supplies};
use super::trials::{Trials, Verdict};
use super::{Adjustment, Conflict, Remark};
use crate::model::events::{Comparison, Number, as_float};
use crate::model::plan::{Plan, Profile};
use crate::model::source::Span;
use crate::model::validator::levels::lack_text;
use crate::model::validator::validate;
use crate::model::{LevelKind, Model};

const MOST_SUPPLIES: usize = 12;
const MOST_SINGLES: usize = 50;
/// How much more is tried at first. Too much can spoil a plan, as when a duration grows with it.
const PLENTY: [i128; 2] = [100, 1_000_000];
/// What is not whole is raised in hundredths.
const PARTS: i128 = 100;

pub(super) struct Shortage {
    /// A sentence that names the level.
    summary: String,
    remarks: Vec<Remark>,
    adjustment: Option<Adjustment>,
}

impl Conflict {
    pub(super) fn with(mut self, shortage: Option<&Shortage>) -> Self {
        if let Some(Shortage { summary, remarks, adjustment }) = shortage {
            self.is_shortage = true;
            self.adjustments.extend(adjustment.clone());
            self.reason = format!("{} {summary}", self.reason);
            self.obstacles.extend_from_slice(remarks);
        }
        self
    }
}

pub(super) async fn find(model: &Model, mut trials: Trials) -> Option<Shortage> {
    let mut all = supplies(model);
    all.truncate(MOST_SUPPLIES);
    for plenty in PLENTY {
        for supply in &all {
            if let Some(plan) =
                trials.run(raised(model, from_ref(supply), plenty.into())).await.plan()
            {
                let works = if supply.is_whole { plenty } else { plenty * PARTS };
                let mut search = Search { model, supply: supply.clone(), plan, works, refuted: 0 };
                search.minimise(&mut trials).await;
                let within_bound = Supply { keeps_bound: true, ..search.supply.clone() };
                search.supply.keeps_bound = search.suits_plan(&within_bound, search.works);
                return Some(search.conclude());
            }
        }
    }
    all.retain(|it| !matches!(it.kind, SupplyKind::Ceiling(_)));
    let variant = (all.len() > 1).then(|| raised(model, &all, PLENTY[1].into()))?;
    let plan = trials.run(variant).await.plan()?;
    let remarks = vec![running_out(model, &plan, "more of every level")?];
    Some(Shortage { summary: "The levels run short.".to_owned(), remarks, adjustment: None })
}

/// Where a plan for a variant fails on the problem itself.
fn running_out(model: &Model, plan: &Plan, change: &str) -> Option<Remark> {
    let fault = validate(model, plan).err()?;
    let (message, span) = match oversized_use(model, plan) {
        Some(found) => found,
        None => (fault.message, fault.places.first()?.span),
    };
    let text = format!("There would be a plan with {change}. As it is, {message}.");
    Some(Remark { text, span, action: None })
}

/// The largest use that is too much even alone. That says more than the first clash of a schedule.
fn oversized_use(model: &Model, plan: &Plan) -> Option<(String, Span)> {
    model.events.is_none().then_some(())?;
    Profile::all(model, plan).iter().find_map(|profile| {
        let peak = profile.steps.iter().filter_map(|step| step.value).max()?;
        let uses = profile.statements.iter().filter(|it| it.statement.kind == LevelKind::Use);
        let largest = uses.max_by_key(|it| it.amount).filter(|it| it.amount > peak)?;
        let bounds = &model.levels[profile.level.index()].range.bounds;
        bounds.contains(&(Comparison::AtLeast, Number::ZERO)).then_some(())?;
        let (who, name) = (largest.instance.name(), model.level_text(profile.level, &profile.args));
        let message = format!("{who} {}", lack_text(largest.amount, &format!("`{name}`"), peak));
        Some((message, largest.statement.span))
    })
}

/// Amounts are counted in the supply's steps.
struct Search<'m> {
    model: &'m Model,
    supply: Supply,
    /// For the problem with `works` more.
    plan: Plan,
    works: i128,
    /// With this much more, it is proven that there is no plan.
    refuted: i128,
}

impl Search<'_> {
    fn amount(&self, steps: i128) -> Number {
        Number::new(steps, if self.supply.is_whole { 1 } else { PARTS })
    }

    fn variant(&self, supply: &Supply, steps: i128) -> Model {
        raised(self.model, from_ref(supply), self.amount(steps))
    }

    fn suits_plan(&self, supply: &Supply, steps: i128) -> bool {
        validate(&self.variant(supply, steps), &self.plan).is_ok()
    }

    /// Takes away what the plan at hand does not need, which costs no search.
    fn trim(&mut self) {
        let mut lacking = self.refuted;
        while lacking + 1 < self.works {
            let middle = lacking.midpoint(self.works);
            *(if self.suits_plan(&self.supply, middle) { &mut self.works } else { &mut lacking }) =
                middle;
        }
    }

    async fn minimise(&mut self, trials: &mut Trials) {
        self.trim();
        let (mut tried, mut steps) = (0, self.works - 1);
        while tried < steps {
            match trials.run(self.variant(&self.supply, steps)).await {
                Verdict::Plan(plan) => {
                    (self.plan, self.works) = (plan, steps);
                    self.trim();
                }
                Verdict::NoPlan => (tried, self.refuted) = (steps, steps),
                Verdict::Unknown => tried = steps,
            }
            steps = tried.midpoint(self.works);
        }
        let singles = self.supply.singles(self.model);
        let is_alone = singles.len() == 1;
        let single =
            singles.into_iter().take(MOST_SINGLES).find(|it| self.suits_plan(it, self.works));
        let Some(single) = single else { return };
        self.supply = single;
        // What was refuted is more of all the values, which need not be more help than more of one.
        if !is_alone && !self.is_monotone() && self.refuted > 0 {
            let verdict = trials.run(self.variant(&self.supply, self.refuted)).await;
            self.refuted = if matches!(verdict, Verdict::NoPlan) { self.refuted } else { 0 };
        }
    }

    /// Whether more can never spoil a plan, so that one failure covers all smaller amounts.
    fn is_monotone(&self) -> bool {
        let SupplyKind::Level(level, _) = self.supply.kind else {
            return matches!(self.supply.kind, SupplyKind::Ceiling(_));
        };
        let mut statements =
            self.model.bodies().flat_map(|it| &it.levels).filter(|it| it.level == level);
        statements.all(|it| {
            !matches!(
                it.kind,
                LevelKind::Test(Comparison::Less | Comparison::AtMost | Comparison::Equal)
            )
        })
    }

    fn conclude(self) -> Shortage {
        let Supply { name, span, value, is_whole, kind, .. } = &self.supply;
        // Floats cannot overflow, and the rounding keeps their noise out of the text.
        let plus = |old: Number, steps| {
            ((as_float(old) + as_float(self.amount(steps))) * 1e9).round() / 1e9
        };
        let (summary, change, subject) = match kind {
            SupplyKind::Ceiling(_) => (
                format!("`{name}` has too little room."),
                format!("more room in `{name}`"),
                format!("the upper bound of `{name}`"),
            ),
            _ => (
                format!("There is too little of `{name}`."),
                format!("more of `{name}`"),
                format!("`{name}`"),
            ),
        };
        let mut text = match *value {
            Some(old) => {
                format!("Raise {subject} from {} to {}", plus(old, 0), plus(old, self.works))
            }
            None => format!("Raise every value of {subject} by {}", plus(Number::ZERO, self.works)),
        };
        if let Some(bound) = self.supply.upper_bound(self.model) {
            text += &format!(", and its upper bound to {}", plus(bound, self.works));
        }
        let is_tight = self.refuted + 1 == self.works && value.is_some();
        let ending = match is_tight {
            true if *is_whole && (self.refuted == 0 || self.is_monotone()) => {
                "That is the smallest whole number that would do.".to_owned()
            }
            true => format!("With {} it has none.", plus(value.unwrap_or_default(), self.refuted)),
            false => "Less may do too.".to_owned(),
        };
        text += &format!(". The problem then has a plan. {ending}");
        let capacity = Remark { text, span: *span, action: None };
        let remarks = running_out(self.model, &self.plan, &change).into_iter().chain([capacity]);
        let adjustment = value.map(|old| {
            let [from, to] = [0, self.works].map(|steps| plus(old, steps).to_string());
            Adjustment { subject, span: *span, from, to }
        });
        Shortage { summary, remarks: remarks.collect(), adjustment }
    }
}
