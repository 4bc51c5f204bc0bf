//! Contingent delays, which a search treats as ordinary bounds unless their ranges must be kept.

use super::{ActionInstance, Chronicle};
use crate::model::plan::Owner;
use crate::model::{Amount, Delay, Term, Ticks, Time};

impl Chronicle {
    /// The owner of a contingent delay that can no longer take every length in its range.
    /// Constraints only ever tighten, so no plan below is even pseudo-controllable.
    pub fn squeezed_delay(&self) -> Option<Owner> {
        self.add_work(4 * self.instances.len());
        self.owners().find(|&owner| {
            let instance = self.instance(owner);
            let delays = &self.domain.model.body(instance.template).delays;
            delays.iter().any(|delay| delay.contingent && self.is_squeezed(instance, delay))
        })
    }

    fn is_squeezed(&self, instance: &ActionInstance, delay: &Delay) -> bool {
        let schema = self.schema_of(instance);
        let instant = |it: Time| instance.instant(schema.times[it.point.index()]).plus(it.offset);
        let (from, to) = (instant(delay.from), instant(delay.to));
        let bound = |amount| self.known_amount(instance, amount).map(i64::from);
        bound(&delay.min).is_some_and(|min| self.times.min_delay(from, to) > min)
            || bound(&delay.max).is_some_and(|max| self.times.max_delay(from, to) < max)
    }

    pub(super) fn known_amount(&self, instance: &ActionInstance, amount: &Amount) -> Option<Ticks> {
        let entry = match amount {
            Amount::Literal(ticks) => return Some(*ticks),
            Amount::Table(entry) => entry,
        };
        let schema = self.schema_of(instance);
        let value = |term: &Term| match *term {
            Term::Object(object) => Some(object),
            Term::Variable(id) => {
                self.bindings.value(instance.var(schema, schema.variables[id.index()]))
            }
        };
        let args: Option<Vec<_>> = entry.args.iter().map(value).collect();
        self.domain.model.tables[entry.table.index()].rows.integer(&args?)
    }
}
