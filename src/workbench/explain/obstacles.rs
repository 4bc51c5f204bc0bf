//! Finds what, outside the conflicting set, keeps it from a plan.
//!
//! One requirement of one action is waived at a time. If the set then has a plan, that plan shows
//! an instance of the action that the requirement rules out.

use rustc_hash::FxHashSet;

use super::Remark;
use super::conflict::Inquiry;
use super::demands::restricted_body;
use crate::model::plan::{Instance, Plan};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::{
    ActionId, Amount, Assertion, AssertionKind, Body, Entry, FluentId, LevelKind, Model, Notation,
    Rows, TemplateId, Term, TypeId, VariableKind,
};

const MOST_WAIVERS: usize = 40;

/// In the order in which they are tried: a gap in a table is a deeper cause than the conditions
/// that it leaves unreachable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Waiver {
    Motivation(ActionId),
    Requirement(Requirement, TemplateId, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Requirement {
    Delay,
    Values,
    Lookup,
    /// A condition on a fluent that nothing assigns.
    Unassigned,
    Condition,
    Level,
    Precedence,
}

impl Inquiry<'_> {
    pub(super) async fn find_obstacles(&mut self) {
        let model = self.model;
        if self.members.is_empty() {
            self.obstacles.extend(impossible_variables(model));
            return;
        }
        // Compiling drops the actions that never apply, so a derived model cannot tell this.
        if let ([member], Notation::Fape) = (&self.members[..], model.notation)
            && let Some(goal) =
                self.parts[*member].assertion(model).filter(|goal| !has_source(model, goal))
        {
            let (fluent, goal) =
                (model.wording(None).fluent(goal), self.parts[*member].demand(model).text);
            self.reason = Some(format!(
                "`{goal}` can never hold: no action, event or initial value gives `{fluent}` that value."
            ));
            return;
        }
        for waiver in self.waivers().into_iter().take(MOST_WAIVERS) {
            let mut variant = self.relaxed(&self.kept);
            waive(&mut variant, waiver);
            if let Some(plan) = self.trials.run(variant).await.plan() {
                self.obstacles.extend(remark(model, &plan, waiver));
                return;
            }
        }
    }

    /// The waivers in the actions that the members may depend on, nearest first within each kind.
    fn waivers(&self) -> Vec<Waiver> {
        let model = self.model;
        let called: FxHashSet<_> =
            model.bodies().flat_map(|body| &body.tasks).map(|task| task.action).collect();
        let assignments = model
            .bodies()
            .flat_map(|body| &body.assertions)
            .filter(|it| it.kind.condition().is_none());
        let assigned: FxHashSet<_> = assignments.map(|it| it.fluent).collect();
        let mut waivers = Vec::new();
        for id in self.relevant_templates().into_iter().filter(|&id| !model.is_hidden_template(id))
        {
            let (template, action) = (&model.templates[id.index()], model.action_of(id));
            if action.motivated && !called.contains(&template.action) && action.templates[0] == id {
                waivers.push(Waiver::Motivation(template.action));
            }
            let requirements = requirements(model, &template.body, &assigned);
            waivers.extend(
                requirements
                    .map(|(requirement, index)| Waiver::Requirement(requirement, id, index)),
            );
        }
        waivers.order_by_key(|waiver| match waiver {
            Waiver::Motivation(_) => None,
            Waiver::Requirement(requirement, ..) => Some(*requirement),
        });
        waivers
    }

    fn relevant_templates(&self) -> Vec<TemplateId> {
        let model = self.model;
        let mut producers = vec![Vec::new(); model.fluents.len()];
        let mut suppliers = vec![Vec::new(); model.levels.len()];
        for (index, template) in model.templates.iter().enumerate() {
            let changes = template.body.assertions.iter().filter(|it| it.kind.effect().is_some());
            changes
                .for_each(|change| producers[change.fluent.index()].push(TemplateId::new(index)));
            let changes = template.body.levels.iter().filter(|it| it.kind.is_change());
            changes.for_each(|change| suppliers[change.level.index()].push(TemplateId::new(index)));
        }
        let members = restricted_body(&model.problem, &self.parts, &self.kept);
        let (mut relevant, mut seen) = (Vec::<TemplateId>::new(), FxHashSet::default());
        let mut body = Some(&members);
        for next in 0.. {
            let Some(Body { assertions, levels, tasks, .. }) = body else { break };
            let conditions = assertions.iter().filter(|it| it.kind.condition().is_some());
            let supporters =
                conditions.flat_map(|it| std::mem::take(&mut producers[it.fluent.index()]));
            let refiners = tasks
                .iter()
                .flat_map(|task| model.actions[task.action.index()].templates.iter().copied());
            let needs = levels.iter().filter(|it| it.kind != LevelKind::Set);
            let suppliers = needs.flat_map(|it| std::mem::take(&mut suppliers[it.level.index()]));
            relevant
                .extend(refiners.chain(supporters).chain(suppliers).filter(|&id| seen.insert(id)));
            body = relevant.get(next).map(|&id| model.body(Some(id)));
        }
        relevant
    }
}

fn requirements(
    model: &Model,
    body: &Body,
    assigned: &FxHashSet<FluentId>,
) -> impl Iterator<Item = (Requirement, usize)> {
    let is_tabled = |&index: &usize| matches!(body.delays[index].min, Amount::Table(_));
    let is_lookup = |&index: &usize| matches!(body.variables[index].kind, VariableKind::Lookup(_));
    let condition = |(index, it): (usize, &Assertion)| {
        let requirement = if assigned.contains(&it.fluent) {
            Requirement::Condition
        } else {
            Requirement::Unassigned
        };
        it.kind
            .condition()
            .filter(|_| !model.is_hidden_fluent(it.fluent))
            .map(|_| (requirement, index))
    };
    let delays = (0..body.delays.len()).filter(is_tabled).map(|index| (Requirement::Delay, index));
    let values = (0..body.value_constraints.len()).map(|index| (Requirement::Values, index));
    let lookups =
        (0..body.variables.len()).filter(is_lookup).map(|index| (Requirement::Lookup, index));
    let precedences = (0..body.precedences.len()).map(|index| (Requirement::Precedence, index));
    let is_stated = |&index: &usize| body.levels[index].kind != LevelKind::Quiet;
    let levels = (0..body.levels.len()).filter(is_stated).map(|index| (Requirement::Level, index));
    delays
        .chain(levels)
        .chain(values)
        .chain(lookups)
        .chain(body.assertions.iter().enumerate().filter_map(condition))
        .chain(precedences)
}

fn waive(variant: &mut Model, waiver: Waiver) {
    let (requirement, body, index) = match waiver {
        Waiver::Motivation(action) => return variant.actions[action.index()].motivated = false,
        Waiver::Requirement(requirement, id, index) => {
            (requirement, &mut variant.templates[id.index()].body, index)
        }
    };
    match requirement {
        Requirement::Delay => _ = body.delays.remove(index),
        Requirement::Values => _ = body.value_constraints.remove(index),
        Requirement::Level => _ = body.levels.remove(index),
        Requirement::Lookup => body.variables[index].kind = VariableKind::Implicit,
        Requirement::Precedence => _ = body.precedences.remove(index),
        Requirement::Unassigned | Requirement::Condition => {
            let condition = body.assertions.remove(index);
            if let Some(value) = condition.kind.effect() {
                let (kind, start) = (AssertionKind::Assignment { value }, condition.end.plus(-1));
                body.assertions.insert(index, Assertion { kind, start, ..condition });
            }
        }
    }
}

/// `plan` is one of the variant, whose templates have the variables of the model's own.
fn remark(model: &Model, plan: &Plan, waiver: Waiver) -> Option<Remark> {
    let (requirement, template, index) = match waiver {
        Waiver::Requirement(requirement, template, index) => (requirement, template, index),
        Waiver::Motivation(action) => {
            let action = &model.actions[action.index()];
            let bound =
                if model.notation == Notation::Fape { "it is `motivated` and " } else { "" };
            let text = format!("`{}` would do it, but {bound}no task calls it.", action.name);
            return Some(Remark { text, span: action.span, action: None });
        }
    };
    let uses =
        (0..plan.actions.len() as u32).filter(|&id| plan.actions[id as usize].template == template);
    let needs = uses.filter_map(|id| {
        let instance = plan.instance(model, Some(id));
        Some((instance.name(), need(instance, requirement, index)?))
    });
    let (name, (need, span, _)) = needs.min_by_key(|(_, (.., is_sure))| !is_sure)?;
    Some(Remark {
        text: format!("There would be a plan with `{name}`, but that needs {need}."),
        span,
        action: None,
    })
}

/// What an instance needs, where that is written, and whether this instance surely lacks it.
fn need(
    instance: Instance,
    requirement: Requirement,
    index: usize,
) -> Option<(String, Span, bool)> {
    let (body, wording) = (instance.body, instance.wording());
    let unlisted = |entry: &Entry| {
        format!("`{}`, which {}", wording.entry(entry), absence(instance.model, entry))
    };
    Some(match requirement {
        Requirement::Delay => {
            let delay = &body.delays[index];
            match &delay.min {
                Amount::Table(entry) if instance.amount(&delay.min).is_none() => {
                    (unlisted(entry), delay.span, true)
                }
                _ => (format!("`{}`", wording.delay(delay)), delay.span, false),
            }
        }
        Requirement::Lookup => {
            let variable = &body.variables[index];
            let VariableKind::Lookup(entry) = &variable.kind else { return None };
            match instance.lookup(entry) {
                None => (unlisted(entry), variable.span, true),
                Some(_) => {
                    (format!("another value for `{}`", wording.entry(entry)), variable.span, false)
                }
            }
        }
        Requirement::Values => {
            let constraint = &body.value_constraints[index];
            let fails = !instance.satisfies(&constraint.relation);
            (format!("`{}`", wording.relation(&constraint.relation)), constraint.span, fails)
        }
        Requirement::Level => {
            let (statement, problem) = (&body.levels[index], &instance.model.problem);
            let args: Vec<_> =
                instance.values(&statement.args).into_iter().map(Term::Object).collect();
            let is_set = problem.levels.iter().any(|it| {
                (it.level, it.kind) == (statement.level, LevelKind::Set)
                    && may_equal(&it.args, &args)
            });
            let lack = match instance.quantity(&statement.amount) {
                Err(_) => format!(", and `{}` has no value", wording.quantity(&statement.amount)),
                Ok(_) if !is_set => {
                    format!(", and `{}` has no initial value", wording.level(statement))
                }
                Ok(_) => String::new(),
            };
            (format!("`{}`{lack}", wording.on_level(statement)), statement.span, !lack.is_empty())
        }
        Requirement::Precedence => (
            format!("`{}`", wording.precedence(&body.precedences[index])),
            body.precedences[index].span,
            false,
        ),
        Requirement::Unassigned | Requirement::Condition => {
            let condition = &body.assertions[index];

            let args: Vec<_> =
                instance.values(&condition.args).into_iter().map(Term::Object).collect();
            let is_set = instance.model.problem.assertions.iter().any(|it| {
                it.fluent == condition.fluent
                    && it.kind.effect().is_some()
                    && may_equal(&it.args, &args)
            });
            let remark = match instance.model.notation {
                _ if is_set => String::new(),
                Notation::Fape => {
                    format!(", and `{}` has no initial value", wording.fluent(condition))
                }
                _ => ", which does not hold at first".to_owned(),
            };
            (
                format!("`{}`{remark}", wording.condition(condition)),
                condition.condition_span(),
                !is_set,
            )
        }
    })
}

/// What it means that a table lacks an entry. One that was compiled from a formula lists where that holds.
fn absence(model: &Model, entry: &Entry) -> &'static str {
    let is_test =
        matches!(model.tables[entry.table.index()].rows, Rows::Objects { ty: TypeId::BOOLEAN, .. });
    if is_test && model.notation != Notation::Fape { "does not hold" } else { "is not listed" }
}

/// Whether any change, of the problem or of an action, might give a goal its value.
fn has_source(model: &Model, goal: &Assertion) -> bool {
    let provides = |change: &Assertion| {
        let values = change.kind.effect().zip(goal.kind.condition());
        change.fluent == goal.fluent
            && may_equal(&change.args, &goal.args)
            && values.is_some_and(|(given, needed)| may_equal(&[given], &[needed]))
    };
    model.bodies().flat_map(|body| &body.assertions).any(provides)
}

fn may_equal(left: &[Term], right: &[Term]) -> bool {
    left.iter().zip(right).all(|pair| !matches!(pair, (Term::Object(a), Term::Object(b)) if a != b))
}

/// The variables of the problem that can have no value, whatever it asks for.
fn impossible_variables(model: &Model) -> impl Iterator<Item = Remark> {
    model.problem.variables.iter().filter_map(move |variable| {
        let ty = &model.types[variable.ty.index()];
        let text = match &variable.kind {
            VariableKind::Lookup(entry) => {
                let args: Vec<_> =
                    entry.args.iter().map(|it| it.object()).collect::<Option<_>>()?;
                let is_unlisted = model.tables[entry.table.index()].rows.object(&args).is_none();
                is_unlisted.then(|| {
                    format!(
                        "The problem mentions `{}`, which {}.",
                        model.wording(None).entry(entry),
                        absence(model, entry)
                    )
                })?
            }
            _ if ty.objects.is_empty() => {
                format!("`{}` needs a value, but `{}` has no instances.", variable.name, ty.name)
            }
            _ => return None,
        };
        Some(Remark { text, span: variable.span, action: None })
    })
}
