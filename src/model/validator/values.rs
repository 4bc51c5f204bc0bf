//! Types, table entries and value constraints.

use super::{Rule, Violation};
use crate::model::plan::Instance;
use crate::model::source::Span;
use crate::model::{Amount, Entry, ObjectId, Variable, VariableKind};

pub(super) fn check(instance: Instance) -> Result<(), Violation> {
    for (variable, &value) in instance.body.variables.iter().zip(&instance.valuation.values) {
        check_variable(instance, variable, value)?;
    }
    for delay in &instance.body.delays {
        for bound in [&delay.min, &delay.max] {
            if let (Amount::Table(entry), None) = (bound, instance.amount(bound)) {
                return Err(unlisted(instance, entry, delay.span));
            }
        }
    }
    super::levels::check_amounts(instance)?;
    let mut constraints = instance.body.value_constraints.iter();
    let Some(broken) = constraints.find(|c| !instance.satisfies(&c.relation)) else {
        return Ok(());
    };
    let relation = instance.wording().relation(&broken.relation);
    let message = format!("{} needs `{relation}`, which does not hold", instance.name());
    Err(Violation::new(Rule::Values, message).stated(instance, broken.span))
}

fn check_variable(
    instance: Instance,
    variable: &Variable,
    value: ObjectId,
) -> Result<(), Violation> {
    let model = instance.model;
    let fault =
        |message| Err(Violation::new(Rule::Values, message).stated(instance, variable.span));
    let name = model.object_name(value);
    if let VariableKind::Lookup(entry) = &variable.kind {
        let listed =
            instance.lookup(entry).ok_or_else(|| unlisted(instance, entry, variable.span))?;
        if listed != value {
            let (entry, listed) = (instance.wording().entry(entry), model.object_name(listed));
            return fault(format!("`{entry}` is {listed}, but {} takes {name}", instance.name()));
        }
    }
    let ty = &model.types[variable.ty.index()];
    if ty.objects.binary_search(&value).is_err() {
        let (variable, owner) = (&variable.name, instance.name());
        return fault(format!(
            "`{variable}` of {owner} is {name}, which is not of type {}",
            ty.name
        ));
    }
    Ok(())
}

fn unlisted(instance: Instance, entry: &Entry, span: Span) -> Violation {
    let entry = instance.wording().entry(entry);
    let message = format!("{} mentions `{entry}`, which is not listed", instance.name());
    Violation::new(Rule::Values, message).stated(instance, span)
}
