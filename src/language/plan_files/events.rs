//! From a listing to a plan, for a problem in PDDL, HDDL or the event dialect.

use std::collections::{BTreeMap, BTreeSet};

use super::hierarchy::{self, Node};
use super::{Entry, Listing, PlanError};
use crate::language::names::Names;
use crate::model::events::{
    ActionKind, Number, Op, Problem, Rules, Schema, Value, arithmetic, number_text, parse_number,
};
use crate::model::plan::Plan;
use crate::model::source::messages::{Outcome, check_arity, fail};
use crate::model::source::{Diagnostic, Span};
use crate::model::validator::replay::{Step, replay};
use crate::model::validator::{MAX_PLAN_TICKS, Rule, Violation, validate};
use crate::model::{MAX_TICKS, Model, TemplateId, Ticks, TimeScale};

/// The valid plan, and the ticks that it is in. Unless it `may_rescale`, those are the model's.
pub(super) fn resolve(
    model: &Model,
    problem: &Problem,
    listing: &Listing,
    may_rescale: bool,
) -> Result<(Plan, TimeScale), PlanError> {
    let vocabulary = Vocabulary::new(model, problem);
    let entries = vocabulary.written(&listing.entries);
    let mut nodes =
        vec![vocabulary.node(None, &[], &listing.problem).map_err(|it| shape("the problem", it))?];
    let mut times = vec![[None; 2]];
    for (entry, position) in entries.iter().zip(0..) {
        let subject = || {
            entry
                .line
                .map_or(format!("action {position}"), |line| format!("line {line} of the plan"))
        };
        let (mut node, own) =
            vocabulary.action(entry, position).map_err(|it| shape(&subject(), it))?;
        node.parent = node.parent.or((!listing.has_roots).then_some((None, position as usize)));
        nodes.push(node);
        times.push(own);
    }
    let calls_task = model
        .problem
        .tasks
        .iter()
        .any(|it| problem.actions[it.action.index()].kind == ActionKind::Task);
    if calls_task
        && !listing.has_roots
        && !entries.is_empty()
        && !nodes.iter().any(|it| it.is_method(model))
    {
        let cause = "the lines do not say how the tasks are decomposed; give the plan from `==>` to `<==`, or as JSON";
        return Err(PlanError::malformed(None, cause));
    }

    let (scale, ticks) = in_ticks(
        problem,
        model.scale,
        times.iter().flatten().flatten().copied().collect(),
        may_rescale,
    )?;
    let is_rounded =
        !vocabulary.is_sequential && ticks.iter().any(|(&time, &tick)| scale.exact(tick) != time);
    // The problem's own variables get their values from its tasks, which come later.
    let conditions = problem.root.conditions.iter().filter(|it| it.formula.variables().is_empty());
    let root = Schema { conditions: conditions.cloned().collect(), ..problem.root.clone() };
    let steps = |time: &dyn Fn(Number) -> Number| -> Vec<Step> {
        let actions = nodes[1..]
            .iter()
            .zip(&times[1..])
            .zip(0..)
            .filter(|((node, _), _)| !node.is_method(model));
        let actions =
            actions.map(|((node, own), id)| vocabulary.step(node, id, own.map(|it| it.map(time))));
        std::iter::once(Step::new(None, &root, Vec::new())).chain(actions).collect()
    };
    if is_rounded {
        replay(problem, &steps(&|time| time))?;
    }
    let too_fine = |violation| {
        if is_rounded {
            PlanError::malformed(
                None,
                format!(
                    "it is valid, but its events are too close to be told apart in ticks of {}",
                    scale.to_units(1)
                ),
            )
        } else {
            PlanError::Invalid(violation)
        }
    };
    let history = replay(problem, &steps(&|time| scale.exact(ticks[&time]))).map_err(too_fine)?;
    for (node, [start, end]) in nodes.iter_mut().zip(times) {
        let is_step = vocabulary.is_sequential && node.template.is_some() && !node.is_method(model);
        (node.start, node.end) =
            (start.map(|it| ticks[&it]), end.map(|it| ticks[&it] + Ticks::from(is_step)));
    }
    let model = &Model { scale, ..model.clone() };
    let plan = hierarchy::complete(model, problem, nodes, &history)?;
    validate(model, &plan)?;
    Ok((plan, scale))
}

fn shape(subject: &str, error: Diagnostic) -> Violation {
    let help = error.help.map(|help| format!("; {help}")).unwrap_or_default();
    Violation::new(Rule::Shape, format!("{subject}: {}{help}", error.message))
}

/// The coarsest ticks that state every time, and each time in them. Where none do, times are
/// rounded so that they keep their order.
fn in_ticks(
    problem: &Problem,
    own: TimeScale,
    times: BTreeSet<Number>,
    may_rescale: bool,
) -> Result<(TimeScale, BTreeMap<Number, Ticks>), Violation> {
    let last = times.last().copied().unwrap_or_default();
    let are_whole = |scale: TimeScale| times.iter().all(|&time| scale.is_whole(time));
    if problem.is_sequential() && !(are_whole(own) && own.floor(last) < MAX_TICKS.into()) {
        return Ok((own, times.into_iter().zip(0..).collect()));
    }
    let finer = (0..=TimeScale::MAX_DECIMALS).map(TimeScale::with_decimals).filter(|it| {
        may_rescale
            && it.ticks_per_unit() > own.ticks_per_unit()
            && it.floor(last.max(problem.longest_time)) <= MAX_TICKS.into()
    });
    let scale = finer.fold(own, |best, next| if are_whole(best) { best } else { next });
    if let Some(&time) = times.iter().find(|&&time| !may_rescale && !scale.is_whole(time)) {
        let message =
            format!("the time {} is not a multiple of {}", number_text(time), scale.to_units(1));
        return Err(Violation::new(Rule::Shape, message));
    } else if scale.floor(last) + times.len() as i128 > MAX_PLAN_TICKS.into() {
        return Err(Violation::new(
            Rule::Shape,
            format!("a time is beyond {}", scale.to_units(MAX_PLAN_TICKS)),
        ));
    }
    let mut previous = -1;
    let tick = |time| {
        previous = scale.ticks(time).max(previous + 1);
        (time, previous)
    };
    Ok((scale, times.into_iter().map(tick).collect()))
}

pub(super) struct Vocabulary<'p> {
    model: &'p Model,
    problem: &'p Problem,
    is_sequential: bool,
    actions: Names,
    objects: Names,
}

impl<'p> Vocabulary<'p> {
    pub fn new(model: &'p Model, problem: &'p Problem) -> Self {
        let namespace =
            || if problem.rules == Rules::Pddl { Names::ignoring_case() } else { Names::default() };
        let (mut actions, mut objects) = (namespace(), namespace());
        problem.actions.iter().enumerate().for_each(|(index, it)| actions.insert(&it.name, index));
        problem.objects.iter().enumerate().for_each(|(index, it)| objects.insert(&it.name, index));
        Self { model, problem, is_sequential: problem.is_sequential(), actions, objects }
    }

    /// Without the steps that FF adds for a disjunctive goal.
    pub fn written<'e>(&self, entries: &'e [Entry]) -> &'e [Entry] {
        let is_added =
            |it: &&Entry| it.name == "REACH-GOAL" && self.actions.get(&it.name).is_none();
        &entries[..entries.len() - entries.iter().rev().take_while(is_added).count()]
    }

    pub fn step(&self, node: &Node, position: u32, [start, end]: [Option<Number>; 2]) -> Step<'p> {
        let values = node.values.iter().flatten().map(|&it| self.problem.numbering.value(it));
        let schema = self.problem.schema_of(self.model, node.template);
        let step = Step::new(Some(position), schema, values.collect());
        Step { start: start.unwrap_or_default(), end, line: node.line, ..step }
    }

    /// An entry with its names looked up, and its start and end if it has them.
    pub fn action(&self, entry: &Entry, position: i64) -> Outcome<(Node, [Option<Number>; 2])> {
        let (span, name) = (Span::default(), &entry.name);
        let action = &self.model.actions[self.actions.find("action", name, span)?];
        check_arity(span, name, action.params.len(), entry.args.len())?;
        let template = self.template(entry, &action.templates)?;
        let node = self.node(Some(template), &entry.args, &entry.values)?;
        let node = Node { line: entry.line, parent: entry.parent, task: entry.task, ..node };
        let is_method = node.is_method(self.model);
        let Some(start) = entry.start.or((!is_method).then(|| i128::from(position).into())) else {
            return Ok((node, [None; 2]));
        };
        // Planners print a length for actions that have none.
        let has_length =
            is_method || self.problem.schema_of(self.model, Some(template)).duration.is_some();
        let length = entry.length.filter(|_| has_length).or((!is_method).then_some(Number::ZERO));
        if start < Number::ZERO || length.is_some_and(|length| length < Number::ZERO) {
            return fail(span, "a start or a duration is negative");
        }
        let end = length.map(|length| arithmetic(Op::Add, start, length, span)).transpose()?;
        Ok((node, [Some(start), end]))
    }

    fn template(&self, entry: &Entry, templates: &[TemplateId]) -> Outcome<TemplateId> {
        let mut methods = Names::ignoring_case();
        let names = templates.iter().filter_map(|&id| self.model.method_name(id));
        names.enumerate().for_each(|(index, name)| methods.insert(name, index));
        let index = match (entry.decomposition, &entry.method, templates) {
            (Some(number), ..) => (number as usize).wrapping_sub(1),
            (_, _, &[only]) if !self.model.is_method(only) => 0,
            (_, Some(name), _) => methods.find("method", name, Span::default())?,
            (_, None, [_]) => 0,
            (_, None, _) => {
                return fail(Span::default(), format!("`{}` needs a method", entry.name));
            }
        };
        templates.get(index).map_or_else(
            || fail(Span::default(), format!("`{}` has no such method", entry.name)),
            |&id| Ok(id),
        )
    }

    /// Values for names that the text does not declare, which compilation once added, are ignored.
    fn node(
        &self,
        template: Option<TemplateId>,
        args: &[String],
        values: &BTreeMap<String, String>,
    ) -> Outcome<Node> {
        let variables = self.problem.schema_of(self.model, template).variables.iter().enumerate();
        let values = variables.map(|(index, it)| {
            let value =
                args.get(index).or(values.get(&it.name)).map(|word| self.value(word, it.ty));
            Ok(value.transpose()?.map(|value| self.problem.numbering.object(value)))
        });
        Ok(Node { template, values: values.collect::<Outcome<_>>()?, ..Node::default() })
    }

    fn value(&self, word: &str, ty: usize) -> Outcome<Value> {
        let (span, ty) = (Span::default(), &self.problem.types[ty]);
        let value = match (self.objects.get(word), word.parse()) {
            (Some(object), _) => Value::Object(object),
            (None, Ok(truth)) => Value::Bool(truth),
            _ if ty.numeric => Value::Number(parse_number(word, span)?),
            _ => Value::Object(self.objects.find("object", word, span)?),
        };
        if ty.values.has(value) {
            Ok(value)
        } else {
            fail(span, format!("`{word}` is not of type `{}`", ty.name))
        }
    }
}
