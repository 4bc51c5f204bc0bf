//! Repair for a problem with point events.
//!
//! The plan under way is a trace, whose actions say what they read and changed. The actions that
//! a repair may add are compiled, on the same unmerged facts, and the result is replayed on the text.

use rustc_hash::FxHashSet;

use super::situation::{Situation, statement};
use crate::model::events::{Assignment, At, Effect, Expr, Problem, Schema, Value};
use crate::model::plan::{Instance, Plan};
use crate::model::source::Span;
use crate::model::validator::replay::{Step, replay};
use crate::model::{
    Assertion, AssertionKind, Body, LevelKind, LevelStatement, Meaning, Model, ObjectId, PointId,
    TemplateId, Term,
};
use crate::planner::compile::{Exclusions, Settings, compile_with};

/// The trace's model with the actions that can be planned. No action lists the trace's own
/// templates, which keep their ids.
pub(super) fn open_to_planning(source: &Model, trace: &Model) -> Model {
    let usual = source.events.as_ref().map_or(1, |it| source.scale.ticks(it.separation));
    let settings = Settings {
        separation: trace.derivation.effect_lag.min(usual).max(1),
        exclusions: Exclusions::Ignored,
    };
    let mut model = compile_with(source, settings).unwrap_or_else(|obstacle| {
        let mut bare = source.derive();
        (bare.derivation.loss, bare.derivation.effect_lag) =
            (Some(obstacle.message), trace.derivation.effect_lag);
        bare
    });
    let moved = |id: TemplateId| TemplateId::new(id.index() + trace.templates.len());
    model
        .actions
        .iter_mut()
        .flat_map(|action| &mut action.templates)
        .for_each(|id| *id = moved(*id));
    let derivation = &mut model.derivation;
    derivation.instantaneous = derivation.instantaneous.iter().copied().map(moved).collect();
    derivation.instantaneous.extend(&trace.derivation.instantaneous);
    derivation.origins = std::mem::take(&mut derivation.origins)
        .into_iter()
        .map(|(id, it)| (id.map(moved), it))
        .collect();
    derivation.origins.extend(trace.derivation.origins.clone());

    let (mut problem, mut templates) = (trace.problem.clone(), trace.templates.clone());
    take_turns(&model, &mut problem, false);
    templates.iter_mut().for_each(|template| take_turns(&model, &mut template.body, true));
    adopt_problem(&mut model, problem);
    model.templates.splice(..0, templates);
    model
}

/// Makes a traced body's changes respect what compiled actions and goals use to stay out of the way.
fn take_turns(model: &Model, body: &mut Body, is_action: bool) {
    let mut added = Vec::new();
    for change in body.assertions.iter().filter(|it| it.kind.effect().is_some() && !it.is_initial())
    {
        for (&fluent, meaning) in &model.derivation.meanings {
            let [no, yes] = [ObjectId::FALSE, ObjectId::TRUE].map(Term::Object);
            match meaning {
                Meaning::Turn(name) if *name == model.fluents[change.fluent.index()].name => {
                    added.push(Assertion {
                        fluent,
                        kind: AssertionKind::Assignment { value: yes },
                        ..change.clone()
                    });
                }
                Meaning::Closed if is_action => {
                    added.push(statement(
                        &(fluent, Vec::new()),
                        AssertionKind::Persistence { value: no },
                        change.start,
                        change.end,
                    ));
                }
                _ => {}
            }
        }
    }
    body.assertions.extend(added);
}

/// Replaces the compiled problem by the traced one, whose statements keep their positions. It gains
/// the other initial values, and goals that can be met in any way and not just in the old one.
fn adopt_problem(model: &mut Model, mut problem: Body) {
    let is_goal = |it: &Assertion| it.start.point == PointId::END;
    let compiled = &model.problem;
    let goal =
        compiled.assertions.iter().find(|it| is_goal(it)).filter(|_| compiled.variables.is_empty());
    if let Some(goal) = goal {
        let mut filler = goal.clone();
        filler.atoms.is_aside = true;
        problem
            .assertions
            .iter_mut()
            .filter(|it| is_goal(it))
            .for_each(|it| it.clone_from(&filler));
    }
    let known: FxHashSet<_> = problem
        .assertions
        .iter()
        .filter(|it| it.is_initial())
        .map(|it| (it.fluent, it.args.clone()))
        .collect();
    let is_wanted = |it: &&Assertion| match model.meaning(it.fluent) {
        _ if is_goal(it) => goal.is_some(),
        Some(Meaning::Turn(_)) => false,
        Some(_) => true,
        None => it.is_initial() && !known.contains(&(it.fluent, it.args.clone())),
    };
    problem.assertions.extend(compiled.assertions.iter().filter(is_wanted).cloned());
    adopt_levels(compiled, &mut problem);
    let has_other_ways =
        !compiled.variables.is_empty() || compiled.tasks.len() > problem.tasks.len();
    let has_goals = problem.assertions.iter().any(|it| it.kind.condition().is_some())
        || problem.levels.iter().any(|it| matches!(it.kind, LevelKind::Test(_)));
    if has_other_ways && has_goals {
        model.derivation.loss.get_or_insert("the goals were taken to be met as before".to_owned());
    }
    model.problem = problem;
}

fn adopt_levels(compiled: &Body, traced: &mut Body) {
    let is_goal = |it: &LevelStatement| it.start.point == PointId::END;
    if compiled.variables.is_empty() && compiled.levels.iter().any(is_goal) {
        traced.levels.retain(|it| !is_goal(it));
        traced.levels.extend(compiled.levels.iter().filter(|it| is_goal(it)).cloned());
    }
    let initial = traced.levels.iter().filter(|it| it.is_initial());
    let known: FxHashSet<_> = initial.map(|it| (it.level, it.args.clone())).collect();
    let is_new =
        |it: &&LevelStatement| it.is_initial() && !known.contains(&(it.level, it.args.clone()));
    traced.levels.extend(compiled.levels.iter().filter(is_new).cloned());
}

/// A change of a level that no action of the text accounts for, as an effect.
fn level_effect(problem: &Problem, it: Instance, change: &LevelStatement) -> Option<Assignment> {
    let (scale, span) = (it.model.scale, change.span);
    // Between two ticks, the world's doing meets no action.
    let time = match span == Span::default() {
        true => scale.exact(2 * it.time(change.start) - 1) / 2,
        false => scale.exact(it.model.effect_time(it.time(change.end))),
    };
    let constant = |&term: &Term| Expr::value(problem.numbering.value(it.value(term)), span);
    Some(Assignment {
        at: At::after_start(time),
        function: problem.numbering.function_of_level(change.level)?,
        args: change.args.iter().map(constant).collect(),
        value: Expr::value(Value::Number(it.quantity(&change.amount).ok()?), span),
        relative: change.kind != LevelKind::Set,
        span,
    })
}

/// Whether the text allows a repaired plan, given what the world and the failed actions did.
pub(super) fn is_valid_as_written(situation: &Situation, plan: &Plan) -> bool {
    let model = &situation.model;
    let Some((source, problem)) =
        model.derivation.source.as_ref().and_then(|it| Some((it, it.events.as_ref()?)))
    else {
        return true;
    };
    let mut assignments = Vec::new();
    for it in plan.instances(model) {
        let has_failed = it.template.is_some_and(|template| model.is_failed_template(template));
        let is_unplanned = |change: &&Assertion| {
            has_failed || it.owner.is_none() && change.span == Span::default()
        };
        let on_levels = it.body.levels.iter().filter(|change| {
            change.kind.is_change() && (has_failed || change.span == Span::default())
        });
        assignments.extend(on_levels.filter_map(|change| level_effect(problem, it, change)));
        for change in it.body.assertions.iter().filter(is_unplanned) {
            let Some((function, value)) =
                problem.numbering.function(change.fluent).zip(change.kind.effect())
            else {
                continue;
            };
            let (at, span) =
                (At::after_start(model.scale.exact(it.time(change.start))), change.span);
            let constant =
                |&term: &Term| Expr::value(problem.numbering.value(it.value(term)), span);
            let args = change.args.iter().map(constant).collect();
            assignments.push(Assignment {
                at,
                function,
                args,
                value: constant(&value),
                relative: false,
                span,
            });
        }
    }
    let world =
        Schema { effects: vec![Effect { assignments, ..Effect::default() }], ..Schema::default() };
    // A disturbance overrides a scheduled effect at its time.
    let (mut root, stated): (_, FxHashSet<_>) =
        (problem.root.clone(), model.problem.intervals().map(|(.., span)| span).collect());
    root.effects
        .iter_mut()
        .for_each(|effect| effect.assignments.retain(|it| stated.contains(&it.span)));

    let mut steps = Step::all(source, problem, &plan.lifted(model).0);
    steps
        .iter_mut()
        .for_each(|step| step.is_observed = step.start < model.scale.exact(situation.now));
    steps[0].schema = &root;
    steps.push(Step::new(None, &world, Vec::new()));
    replay(problem, &steps).is_ok()
}
