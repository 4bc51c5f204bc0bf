//! A problem in the FAPE dialect, changed so that its plans include given actions.
//!
//! Each of them becomes one more alternative of its action, pinned to its values and times, which
//! alone can reach a new goal. It may then refine any task that the action could.

use crate::model::plan::Plan;
use crate::model::source::Span;
use crate::model::{
    Assertion, AssertionKind, Fluent, FluentId, Model, ObjectId, Precedence, Relation, TemplateId,
    Term, Ticks, Time, TypeId, ValueConstraint, VariableId,
};

/// The copies follow the model's own templates, in the order of `steps`. No other primitive
/// action starts before `now`.
pub fn include(written: &Model, steps: &Plan, now: Ticks) -> Model {
    let (mut model, span) =
        (Model { compiled: Default::default(), ..written.clone() }, Span::default());
    let before = |earlier, later| Precedence { earlier, later, span };
    for (template, id) in model.templates.iter_mut().zip(0..) {
        if now > 0 && !written.is_method(TemplateId(id)) {
            template.body.precedences.push(before(Time::absolute(now), Time::START));
        }
    }
    for (step, number) in steps.actions.iter().zip(1..) {
        let mut copy = written.templates[step.template.index()].clone();
        // The end and the variables of a method depend on subtasks that may be yet to come.
        let (points, count) = match copy.body.tasks.is_empty() {
            true => (&[Time::START, Time::END][..], step.valuation.values.len()),
            false => (&[Time::START][..], written.action_of(step.template).params.len()),
        };
        for &point in points {
            let time = Time::absolute(step.valuation.time(point));
            copy.body.precedences.extend([before(point, time), before(time, point)]);
        }
        for (index, &value) in step.valuation.values[..count].iter().enumerate() {
            let relation =
                Relation::Equal(Term::Variable(VariableId::new(index)), Term::Object(value));
            copy.body.value_constraints.push(ValueConstraint { relation, span });
        }
        let (taken, value) = (FluentId::new(model.fluents.len()), Term::Object(ObjectId::TRUE));
        let name = format!("step {number} taken");
        model.fluents.push(Fluent { name, params: Vec::new(), value: TypeId::BOOLEAN, span });
        let state = |kind, times| Assertion::new(taken, Vec::new(), kind, times, span);
        copy.body
            .assertions
            .push(state(AssertionKind::Assignment { value }, [Time::END.plus(-1), Time::END]));
        model.problem.assertions.push(state(AssertionKind::Persistence { value }, [Time::END; 2]));
        model.actions[copy.action.index()].templates.push(TemplateId::new(model.templates.len()));
        model.templates.push(copy);
    }
    model
}
