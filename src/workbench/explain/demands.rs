//! Splits a problem into the parts that an explanation can name, and builds it again from some.

use rustc_hash::FxHashMap;

use super::{Demand, DemandKind};
use crate::model::source::Span;
use crate::model::{
    Action, ActionId, Assertion, AssertionKind, Body, LevelKind, LevelStatement, Meaning, Model,
    Notation, PointId, Task, Template, TemplateId, Term, Ticks, Time, Variable, VariableId,
    VariableKind,
};

/// The goals, tasks, constraints and changes of a problem, initial values included.
pub fn demands(model: &Model) -> Vec<Demand> {
    split(model).iter().map(|part| part.demand(model)).collect()
}

/// One statement of the problem, with the constraints that it brings, as positions in its body.
#[derive(Clone, Debug, Default)]
pub(super) struct Part {
    pub span: Span,
    pub assertion: Option<usize>,
    pub task: Option<usize>,
    /// A statement on a level, after the quiet intervals that go with it.
    pub levels: Vec<usize>,
    pub precedences: Vec<usize>,
    pub delays: Vec<usize>,
    pub value_constraints: Vec<usize>,
}

/// The parts of the problem, in the order of its body.
pub(super) fn split(model: &Model) -> Vec<Part> {
    let body = &model.problem;
    let assertions = body.assertions.iter().enumerate().map(|(index, it)| Part {
        span: it.span,
        assertion: Some(index),
        ..Part::default()
    });
    let tasks = body.tasks.iter().enumerate().map(|(index, it)| Part {
        span: it.span,
        task: Some(index),
        ..Part::default()
    });
    let positions = Vec::from_iter(0..body.levels.len());
    let runs = positions.split_inclusive(|&at| body.levels[at].kind != LevelKind::Quiet);
    let levels = runs.map(|run| Part {
        span: body.levels[run[0]].span,
        levels: run.to_vec(),
        ..Part::default()
    });
    let mut parts: Vec<_> = assertions.chain(tasks).chain(levels).collect();
    // The copies of a `forall` share a span, so their constraints make one part of their own.
    let mut owners = FxHashMap::default();
    for (index, part) in parts.iter().enumerate() {
        owners.entry(part.span).and_modify(|owner| *owner = None).or_insert(Some(index));
    }
    let mut attach = |span: Span, list: fn(&mut Part) -> &mut Vec<usize>, index| {
        let owner = *owners.entry(span).or_default().get_or_insert_with(|| {
            parts.push(Part { span, ..Part::default() });
            parts.len() - 1
        });
        list(&mut parts[owner]).push(index);
    };
    body.precedences
        .iter()
        .enumerate()
        .for_each(|(index, it)| attach(it.span, |part| &mut part.precedences, index));
    body.delays
        .iter()
        .enumerate()
        .for_each(|(index, it)| attach(it.span, |part| &mut part.delays, index));
    body.value_constraints
        .iter()
        .enumerate()
        .for_each(|(index, it)| attach(it.span, |part| &mut part.value_constraints, index));
    parts
}

/// The time on the clock that a time of the problem names, if it names one.
pub(super) fn clock(time: Time) -> Option<Ticks> {
    matches!(time.point, PointId::ORIGIN | PointId::START).then_some(time.offset)
}

impl Part {
    pub fn assertion<'m>(&self, model: &'m Model) -> Option<&'m Assertion> {
        self.assertion.map(|index| &model.problem.assertions[index])
    }

    pub fn on_level<'m>(&self, model: &'m Model) -> Option<&'m LevelStatement> {
        self.levels.last().map(|&index| &model.problem.levels[index])
    }

    pub fn is_event(&self, model: &Model) -> bool {
        self.assertion(model).is_some_and(|assertion| assertion.kind.effect().is_some())
            || self.on_level(model).is_some_and(|it| it.kind.is_change())
    }

    pub fn is_constraint(&self) -> bool {
        self.assertion.is_none() && self.task.is_none() && self.levels.is_empty()
    }

    pub fn is_hidden(&self, model: &Model) -> bool {
        let is_hidden_task = |index: usize| {
            model.derivation.hidden_actions.contains(&model.problem.tasks[index].action)
        };
        self.assertion(model)
            .is_some_and(|it| it.kind.effect().is_some() && model.is_hidden_fluent(it.fluent))
            || self.task.is_some_and(is_hidden_task)
    }

    /// The time on the clock by which it must be over, as the text gives it.
    pub fn due(&self, model: &Model) -> Option<Ticks> {
        let body = &model.problem;
        let ends = self
            .assertion(model)
            .map(|it| it.end)
            .into_iter()
            .chain(self.on_level(model).map(|it| it.end))
            .chain(self.task.map(|index| body.tasks[index].end));
        ends.chain(self.precedences.iter().map(|&index| body.precedences[index].later))
            .find_map(clock)
            .map(|end| if self.is_event(model) { model.effect_time(end) } else { end })
    }

    pub fn demand(&self, model: &Model) -> Demand {
        let (body, wording) = (&model.problem, model.wording(None));
        let if_due =
            |otherwise| if self.due(model).is_some() { DemandKind::Deadline } else { otherwise };
        let kind = if self.is_event(model) { DemandKind::Event } else { if_due(DemandKind::Goal) };
        let (kind, text) = if let Some(assertion) = self.assertion(model) {
            (kind, self.assertion_text(model, assertion))
        } else if let Some(statement) = self.on_level(model) {
            (kind, wording.on_level(statement))
        } else if let Some(index) = self.task {
            // A timed part of the problem that has a choice is compiled to a task.
            let task = &body.tasks[index];
            let mut parts = model.actions[task.action.index()]
                .templates
                .iter()
                .flat_map(|&it| &model.body(Some(it)).assertions);
            let kind = match self.is_hidden(model) {
                true if parts.any(|it| it.kind.effect().is_some()) => DemandKind::Event,
                true => DemandKind::Goal,
                false => DemandKind::Task,
            };
            (kind, wording.task(task))
        } else if let Some(goal) = &model.derivation.impossible_goal {
            (DemandKind::Goal, goal.clone())
        } else {
            let precedences =
                self.precedences.iter().map(|&index| wording.precedence(&body.precedences[index]));
            let delays = self.delays.iter().map(|&index| wording.delay(&body.delays[index]));
            let values = self
                .value_constraints
                .iter()
                .map(|&index| wording.relation(&body.value_constraints[index].relation));
            (
                if_due(DemandKind::Constraint),
                precedences.chain(delays).chain(values).take(3).collect::<Vec<_>>().join(", "),
            )
        };
        let text = if self.is_hidden(model) { format!("the {}", kind.noun()) } else { text };
        Demand { kind, text, span: self.span }
    }

    /// Words `f != v` as it was written, not by the variable that stands for the value.
    fn assertion_text(&self, model: &Model, assertion: &Assertion) -> String {
        let wording = model.wording(None);
        match (assertion.kind, &self.value_constraints[..]) {
            _ if matches!(model.meaning(assertion.fluent), Some(Meaning::Goal(_))) => {
                wording.fluent(assertion)
            }
            _ if model.notation != Notation::Fape => wording.assertion(assertion),
            (AssertionKind::Persistence { value }, &[test]) => {
                let test = wording.relation(&model.problem.value_constraints[test].relation);
                test.replacen(&wording.term(value), &wording.fluent(assertion), 1)
            }
            _ => wording.assertion(assertion),
        }
    }
}

/// The model whose problem holds only the parts that are `kept`.
pub(super) fn restricted(model: &Model, parts: &[Part], kept: &[bool]) -> Model {
    let mut variant = model.clone();
    variant.problem = restricted_body(&model.problem, parts, kept);
    variant
}

pub(super) fn restricted_body(whole: &Body, parts: &[Part], kept: &[bool]) -> Body {
    let mut body = Body {
        variables: whole.variables.clone(),
        points: whole.points.clone(),
        unseen: whole.unseen.clone(),
        ..Body::default()
    };
    for (part, _) in parts.iter().zip(kept).filter(|(_, is_kept)| **is_kept) {
        body.assertions.extend(part.assertion.map(|index| whole.assertions[index].clone()));
        body.tasks.extend(part.task.map(|index| whole.tasks[index].clone()));
        body.levels.extend(part.levels.iter().map(|&index| whole.levels[index].clone()));
        body.precedences.extend(part.precedences.iter().map(|&index| whole.precedences[index]));
        body.delays.extend(part.delays.iter().map(|&index| whole.delays[index].clone()));
        body.value_constraints.extend(
            part.value_constraints.iter().map(|&index| whole.value_constraints[index].clone()),
        );
    }
    body
}

/// Lets a plan do `task` at any time, or not at all.
///
/// Leaving a task out is not always a relaxation, since its effects may be what a goal needs.
pub(super) fn add_optional_task(variant: &mut Model, task: &Task) {
    let called = variant.actions[task.action.index()].clone();
    let id = ActionId::new(variant.actions.len());
    let parameter = |(index, &ty)| Variable {
        name: format!("#{index}"),
        ty,
        kind: VariableKind::Parameter,
        span: task.span,
    };
    let skip = Body {
        variables: called.params.iter().enumerate().map(parameter).collect(),
        ..Body::default()
    };
    let args =
        (0..called.params.len()).map(|index| Term::Variable(VariableId::new(index))).collect();
    let perform = Body {
        tasks: vec![Task { args, start: Time::START, end: Time::END, ..*task }],
        ..skip.clone()
    };
    let mut templates = Vec::new();
    for (decomposition, body) in (1..).zip([skip, perform]) {
        templates.push(TemplateId::new(variant.templates.len()));
        variant.templates.push(Template {
            action: id,
            decomposition: Some(decomposition),
            method: None,
            body,
            span: task.span,
        });
    }
    variant.actions.push(Action {
        name: format!("{}#{}", called.name, id.0),
        motivated: true,
        templates,
        ..called
    });
    let [start, end] = [(); 2].map(|()| variant.problem.add_unnamed_point());
    variant.problem.tasks.push(Task { action: id, start, end, ..task.clone() });
}
