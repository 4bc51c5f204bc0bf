//! A body together with the values and times that a plan gives it.

use super::{Owner, Plan, Valuation};
use crate::model::events::Number;
use crate::model::{
    Amount, Body, Entry, Model, NoValue, ObjectId, Quantity, Relation, TemplateId, Term, Ticks,
    Time, Wording,
};

/// One action of a plan, or the problem.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub model: &'a Model,
    pub owner: Owner,
    pub template: Option<TemplateId>,
    pub body: &'a Body,
    pub valuation: &'a Valuation,
}

impl Plan {
    pub(crate) fn instance<'a>(&'a self, model: &'a Model, owner: Owner) -> Instance<'a> {
        let action = owner.map(|index| &self.actions[index as usize]);
        let template = action.map(|action| action.template);
        let valuation = self.valuation(owner);
        Instance { model, owner, template, body: model.body(template), valuation }
    }

    /// The problem, then every action.
    pub(crate) fn instances<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = Instance<'a>> {
        let owners = std::iter::once(None).chain((0..self.actions.len() as u32).map(Some));
        owners.map(move |owner| self.instance(model, owner))
    }
}

impl<'a> Instance<'a> {
    pub fn value(&self, term: Term) -> ObjectId {
        self.valuation.value(term)
    }

    pub fn values(&self, terms: &[Term]) -> Vec<ObjectId> {
        terms.iter().map(|&term| self.value(term)).collect()
    }

    pub fn time(&self, time: Time) -> Ticks {
        self.valuation.time(time)
    }

    /// The arguments of the action, or none for the problem.
    pub fn args(&self) -> &'a [ObjectId] {
        let count = self.template.map_or(0, |id| self.model.action_of(id).params.len());
        &self.valuation.values[..count]
    }

    /// The object that a table lists for these arguments.
    pub fn lookup(&self, entry: &Entry) -> Option<ObjectId> {
        self.model.tables[entry.table.index()].rows.object(&self.values(&entry.args))
    }

    /// The length of a delay's bound, unless its table does not list it.
    pub fn amount(&self, amount: &Amount) -> Option<Ticks> {
        match amount {
            Amount::Literal(ticks) => Some(*ticks),
            Amount::Table(entry) => {
                self.model.tables[entry.table.index()].rows.integer(&self.values(&entry.args))
            }
        }
    }

    pub fn quantity(&self, quantity: &Quantity) -> Result<Number, NoValue> {
        let length = self.valuation.end().saturating_sub(self.valuation.start());
        quantity.value(self.model, &|term| self.value(term), self.model.scale.exact(length))
    }

    pub fn satisfies(&self, relation: &Relation) -> bool {
        match relation {
            Relation::Equal(a, b) => self.value(*a) == self.value(*b),
            Relation::Different(a, b) => self.value(*a) != self.value(*b),
            Relation::OneOf(term, choices) => {
                choices.iter().any(|&choice| self.value(choice) == self.value(*term))
            }
        }
    }

    pub fn wording(&self) -> Wording<'a> {
        self.model.wording(self.template).with_values(&self.valuation.values)
    }

    /// Such as `move(r1, d2)`, or `the problem`.
    pub fn name(&self) -> String {
        self.wording().action()
    }
}
