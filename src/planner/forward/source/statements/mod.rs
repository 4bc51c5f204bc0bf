//! The ground actions of a model of timed statements, from the grounding that both engines share.

mod numbers;

use std::sync::Arc;

use smallvec::SmallVec;

use super::levels::LevelNumbers;
use super::{
    Arguments, Extent, Hierarchy, NEVER, Order, Outline, Reading, Role, Source, Statement, Tariff,
    Timing,
};
use crate::model::plan::Valuation;
use crate::model::{Body, LevelKind, ObjectId, TemplateId, Ticks};
use crate::planner::analysis::{Fact, Grounding, Knowledge};
use crate::planner::chronicle::{self, Chronicle, Domain, Schema};
use crate::planner::constraints::{Groups, Instant, TemporalNetwork, UNBOUNDED, Var};
use crate::planner::forward::task::{NO_FACT, TRUE, Vocabulary};

type Offsets = SmallVec<[Ticks; 4]>;

#[derive(Debug)]
pub struct Statements {
    outline: Outline,
    grounding: Arc<Grounding>,
    /// The reachable ones. With tasks, the problem follows them.
    pub ground_actions: Vec<u32>,
    /// By timing of the grounding.
    layouts: Vec<Option<Layout>>,
    /// The position of each goal among the problem's assertions, and then its statements on levels.
    goal_assertions: Vec<usize>,
    /// By position among the ground actions, if the model has levels.
    on_levels: Groups<Statement>,
}

/// What the instances of a template with the same durations share.
#[derive(Debug)]
struct Layout {
    /// Each point's earliest delay from the start.
    offsets: Offsets,
    timing: Timing,
    /// Whether each point has no other delay than that.
    is_rigid: bool,
    /// Whether each statement always begins in the same order with the changes, unless the changes
    /// themselves do not.
    in_order: Option<Vec<bool>>,
}

/// Whether the problem has only timed assertions and final goals, and no variables.
pub fn is_ground_and_timed(domain: &Domain) -> bool {
    let problem = &domain.problem;
    let fits = |it: &chronicle::Statement| is_timed(it) || is_final(problem, it);
    problem.domains.is_empty()
        && (problem.points <= 2 || !problem.calls.is_empty())
        && problem.statements.iter().all(fits)
        && problem.levels.iter().zip(&domain.model.problem.levels).all(|(it, written)| {
            let lasts = it.end == problem.end() && [Instant::ORIGIN, it.end].contains(&it.start);
            it.start.point == 0 && it.end.point == 0
                || lasts && matches!(written.kind, LevelKind::Test(_))
        })
}

/// Whether the forward searches can take the problem and its methods.
pub fn is_searchable(domain: &Domain) -> bool {
    is_ground_and_timed(domain) && (domain.problem.calls.is_empty() || has_plain_methods(domain))
}

/// Whether every method reads the state only at its start, and leaves changes to its subtasks.
fn has_plain_methods(domain: &Domain) -> bool {
    let mut methods = domain.schemas().filter(|(_, schema)| !schema.calls.is_empty());
    methods.all(|(template, method)| {
        let start = method.start();
        let written = &domain.model.body(Some(template)).levels;
        written.iter().all(|it| !it.kind.is_change())
            && method.levels.iter().all(|it| [it.start, it.end] == [start; 2])
            && method
                .statements
                .iter()
                .all(|it| it.effect.is_none() && [it.start, it.end] == [start; 2])
    })
}

fn is_timed(statement: &chronicle::Statement) -> bool {
    statement.start.point == 0 && statement.end.point == 0
}

fn is_final(problem: &Schema, statement: &chronicle::Statement) -> bool {
    statement.effect.is_none() && statement.start == problem.end()
}

/// One assertion as statements.
fn assertion(
    needs: Option<Fact>,
    gives: Option<Fact>,
    start: Ticks,
    end: Ticks,
) -> impl Iterator<Item = Statement> {
    let (reading, until) = match gives {
        Some(_) => (Reading::Alone, start),
        None => (if end > start { Reading::Alone } else { Reading::Racing }, end),
    };
    let needs = needs.map(|fact| Statement { role: Role::Needs(fact, reading), start, end: until });
    let gives = gives.map(|fact| Statement { role: Role::Gives { fact, when: TRUE }, start, end });
    needs.into_iter().chain(gives)
}

impl Layout {
    /// `None` if a point is not tied to the start.
    fn new(schema: &Schema, network: &TemporalNetwork, horizon: i64) -> Option<Self> {
        let offset =
            |point: u32| match network.min_delay(schema.start(), Instant { point, offset: 0 }) {
                delay if delay > -UNBOUNDED => Some(delay as Ticks),
                _ if point == 0
                    && schema.levels.iter().all(|it| it.start.point != 0 && it.end.point != 0)
                    && schema.statements.iter().all(|s| s.start.point != 0 && s.end.point != 0) =>
                {
                    Some(0)
                }
                _ => None,
            };
        let offsets: Offsets = (0..schema.points as u32).map(offset).collect::<Option<_>>()?;
        let at = |instant: Instant| i64::from(offsets[instant.point as usize] + instant.offset);
        let own = schema.last_instants.iter().filter(|last| last.point != 0).copied();
        let own = own.chain([schema.start()]);
        let ticks = |time: i64| time.clamp(-1, NEVER.into()) as Ticks;
        let timing = Timing {
            earliest: ticks(own.clone().map(|it| network.earliest(it) - at(it)).max()?),
            latest: ticks(own.map(|it| network.latest(it).min(horizon) - at(it)).min()?),
            duration: at(schema.end()) as Ticks,
            ..Timing::NONE
        };
        let starts = || schema.statements.iter().map(|it| it.start);
        let is_before = |a, b| network.min_delay(a, b) > 0;
        let is_with = |a, b| network.must_precede(a, b) && network.must_precede(b, a);
        let is_ordered = |a, b| is_before(a, b) || is_before(b, a) || is_with(a, b);
        let mut kept: Vec<_> = schema.statements.iter().map(|it| it.effect.is_some()).collect();
        let mut in_order =
            schema.statements.iter().all(|it| it.effect.is_none() || network.earliest(it.end) >= 0);
        for (index, start) in starts().enumerate() {
            let fits =
                starts().zip(&kept).all(|(other, &is_kept)| !is_kept || is_ordered(start, other));
            in_order &= fits || !kept[index];
            kept[index] |= fits;
        }
        let is_rigid = schema.times.iter().all(|&it| {
            it.point == 0
                || network.min_delay(schema.start(), it) == network.max_delay(schema.start(), it)
        });
        Some(Self { timing, is_rigid, in_order: in_order.then_some(kept), offsets })
    }

    fn at(&self, instant: Instant) -> Ticks {
        self.offsets[instant.point as usize] + instant.offset
    }
}

impl Statements {
    /// From the initial chronicle.
    pub fn new(knowledge: &Knowledge, chronicle: &Chronicle) -> Self {
        let (grounding, domain) = (Arc::clone(knowledge.grounding()), &chronicle.domain);
        let mut vocabulary = Vocabulary::default();
        vocabulary.variables =
            (0..grounding.facts.len() as Fact).map(|it| grounding.facts.variable(it)).collect();
        vocabulary.initial = vec![NO_FACT; grounding.facts.state_variables()];
        let has_tasks = !domain.problem.calls.is_empty();
        let outline = Outline {
            model: Arc::clone(&domain.model),
            vocabulary,
            timetable: Vec::new(),
            goals: Vec::new(),
            floating_goals: Vec::new(),
            lag: 0,
            hierarchy: None,
            tariff: Tariff::new(&domain.model),
            is_searchable: is_searchable(domain),
            is_complete: !domain.truncated,
            are_numbers_exact: true,
            is_sequential: false,
            is_serial: false,
            reads_race: false,
        };
        let horizon = chronicle.times.latest(chronicle.horizon());
        let layout =
            |(template, network): &_| Layout::new(grounding.schema(*template), network, horizon);
        let mut source = Self {
            outline,
            ground_actions: knowledge.reachable.actions.ones().map(|it| it as u32).collect(),
            layouts: grounding.timings.iter().map(layout).collect(),
            goal_assertions: Vec::new(),
            on_levels: Groups::default(),
            grounding,
        };
        source.add_problem(chronicle);
        let numbers = if domain.model.levels.is_empty() {
            LevelNumbers::default()
        } else {
            source.add_levels()
        };
        source.add_charges(&numbers);
        if has_tasks && source.outline.is_searchable {
            source.outline.hierarchy = source.hierarchy(chronicle);
            source.outline.is_searchable = source.outline.hierarchy.is_some();
            source.outline.is_serial = source.is_serial();
        }
        source
    }

    fn add_problem(&mut self, chronicle: &Chronicle) {
        let (outline, problem) = (&mut self.outline, &chronicle.domain.problem);
        for (own, statement) in chronicle.assertions().iter().zip(&problem.statements) {
            let mut vars = own.args.iter().chain(&own.condition).chain(&own.effect);
            let is_ground = vars.all(|&var| chronicle.bindings.value(var).is_some());
            let fact = |value| {
                self.grounding
                    .facts
                    .matching(own.fluent, &own.args, value, &chronicle.bindings)
                    .next()
            };
            let (needs, gives) = (own.condition.and_then(fact), own.effect.and_then(fact));
            if is_ground && is_timed(statement) {
                outline.is_complete &= gives.is_none() || own.end.offset >= 0;
                outline.timetable.extend(assertion(needs, gives, own.start.offset, own.end.offset));
            } else if is_ground && is_final(problem, statement) {
                outline.goals.extend(needs);
                self.goal_assertions.extend(needs.map(|_| own.source.assertion as usize));
            } else {
                outline.floating_goals.extend(needs.filter(|_| is_ground));
                outline.is_complete &= own.effect.is_none();
            }
        }
    }

    fn on_levels(&self, action: usize) -> &[Statement] {
        if action < self.on_levels.len() { &self.on_levels[action] } else { &[] }
    }

    fn hierarchy(&self, chronicle: &Chronicle) -> Option<Hierarchy> {
        let order = |spans: Vec<[Instant; 2]>, network: &TemporalNetwork| {
            let pairs = (0..spans.len()).flat_map(|a| (0..spans.len()).map(move |b| (a, b)));
            let pairs = pairs.filter(|&(a, b)| network.must_precede(spans[a][1], spans[b][0]));
            Order::new(spans.len(), &pairs.collect::<Vec<_>>())
        };
        let (grounding, mut hierarchy) = (&self.grounding, Hierarchy::default());
        for (template, network) in &grounding.timings {
            let spans = grounding.schema(*template).calls.iter().map(|it| [it.start, it.end]);
            hierarchy.orders.push(order(spans.collect(), network)?);
        }
        let spans = chronicle.tasks().iter().map(|it| [it.start, it.end]);
        hierarchy.orders.push(order(spans.collect(), &chronicle.times)?);
        hierarchy.root = grounding.tasks.len() as u32;
        let mut refinements = vec![(hierarchy.root as usize, self.ground_actions.len() as u32)];
        let mut add = |order: u32, calls: &[u32]| {
            let sequence = &hierarchy.orders[order as usize].sequence;
            hierarchy.calls.push(sequence.iter().map(|&subtask| calls[subtask]));
            hierarchy.order_of.push(order);
        };
        for (&action, index) in self.ground_actions.iter().zip(0..) {
            let (ground, calls) =
                (grounding.actions[action as usize], &grounding.calls[action as usize]);
            add(ground.timing, calls);
            refinements.extend(ground.task.map(|task| (task as usize, index)));
            hierarchy.free.extend(
                (grounding.domain.is_free(ground.template) && calls.is_empty()).then_some(index),
            );
        }
        let call = |it: &chronicle::Task| {
            grounding.tasks.matching(it.action.0, &it.args, &chronicle.bindings).next()
        };
        let calls: Option<Vec<_>> = chronicle.tasks().iter().map(call).collect();
        add(grounding.timings.len() as u32, &calls?);
        hierarchy.refiners =
            Groups::by_key(grounding.tasks.len() + 1, || refinements.iter().copied());
        Some(hierarchy)
    }

    /// Either no two primitive actions overlap, or each does all that matters at its start.
    fn is_serial(&self) -> bool {
        let Self { outline, grounding, .. } = self;
        let Some(hierarchy) = outline
            .hierarchy
            .as_ref()
            .filter(|_| outline.is_complete && outline.model.levels.is_empty())
        else {
            return false;
        };
        let is_alone =
            hierarchy.free.is_empty() && hierarchy.orders.iter().all(|it| it.before.is_none());
        let fits =
            |((template, network), layout): (&(TemplateId, TemporalNetwork), &Option<Layout>)| {
                let schema = grounding.schema(*template);
                let is_inside = |start, end| {
                    network.must_precede(schema.start(), start)
                        && network.must_precede(end, schema.end())
                };
                let is_rigid = |a, b| network.min_delay(a, b) == network.max_delay(a, b);
                let changes = schema.statements.iter().any(|it| it.effect.is_some());
                let is_whole = |it: &chronicle::Statement| match is_alone {
                    true => {
                        is_rigid(schema.start(), it.start)
                            && (is_rigid(schema.start(), it.end)
                                || schema.statements.iter().all(|other| other.start == it.start))
                    }
                    false => {
                        it.start == schema.start()
                            && (!changes || network.min_delay(it.start, it.end) > 0)
                    }
                };
                layout.is_some()
                    && (schema.calls.is_empty() || !grounding.domain.is_free(*template))
                    && schema.calls.iter().all(|it| is_inside(it.start, it.end))
                    && schema
                        .statements
                        .iter()
                        .all(|it| is_inside(it.start, it.end) && is_whole(it))
            };
        outline.timetable.iter().all(|it| it.start == -1 && it.end == 0)
            && grounding.timings.iter().zip(&self.layouts).all(fits)
    }

    fn layout(&self, action: usize) -> Option<&Layout> {
        self.layouts[self.grounding.actions[action].timing as usize].as_ref()
    }

    fn add_statements(
        &self,
        action: usize,
        layout: &Layout,
        is_kept: impl Fn(usize) -> bool,
        statements: &mut Vec<Statement>,
    ) {
        let pairs = self.grounding.statements[action]
            .iter()
            .zip(&self.grounding.timing(action).0.statements);
        for (_, (ground, own)) in pairs.enumerate().filter(|&(index, _)| is_kept(index)) {
            let (start, end) = (layout.at(own.start), layout.at(own.end));
            statements.extend(assertion(ground.condition(), ground.effect(), start, end));
        }
    }
}

impl Source for Statements {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn actions(&self) -> usize {
        self.ground_actions.len() + usize::from(self.outline.hierarchy.is_some())
    }

    fn read(&self, action: usize, statements: &mut Vec<Statement>) -> Option<Timing> {
        let on_levels = self.on_levels(action);
        let Some(action) = self.ground_actions.get(action).map(|&it| it as usize) else {
            return Some(Timing::NONE);
        };
        let template = self.grounding.actions[action].template;
        let is_plain =
            self.grounding.domain.is_free(template) && self.grounding.calls[action].is_empty();
        let layout =
            self.layout(action).filter(|_| is_plain || self.outline.hierarchy.is_some())?;
        self.add_statements(action, layout, |_| true, statements);
        statements.extend(on_levels);
        Some(layout.timing)
    }

    fn read_in_order(&self, action: usize, statements: &mut Vec<Statement>) -> bool {
        let on_levels = if self.outline.are_numbers_exact { self.on_levels(action) } else { &[] };
        let Some(action) = self.ground_actions.get(action).map(|&it| it as usize) else {
            return true;
        };
        let (schema, network) = self.grounding.timing(action);
        let Some((layout, kept)) =
            self.layout(action).and_then(|it| Some((it, it.in_order.as_ref()?)))
        else {
            return on_levels.is_empty() && schema.statements.iter().all(|it| it.effect.is_none());
        };
        self.add_statements(action, layout, |index| kept[index], statements);
        statements.extend(on_levels);
        // A persistence that lasts in the earliest schedule may be an instant in another.
        if schema.statements.iter().any(|it| {
            network.min_delay(it.start, it.end) < 1 && layout.at(it.start) < layout.at(it.end)
        }) {
            for statement in statements {
                if let Role::Needs(_, reading) = &mut statement.role {
                    *reading = Reading::Racing;
                }
            }
        }
        true
    }

    fn extent(&self, action: usize) -> Option<Extent> {
        let Some(&action) = self.ground_actions.get(action) else { return Some(Extent::NONE) };
        let (schema, layout) =
            (self.grounding.timing(action as usize).0, self.layout(action as usize)?);
        // A statement at a time of the clock has no one distance from the start.
        let is_anchored =
            schema.statements.iter().any(|it| it.start.point == 0 || it.end.point == 0);
        let (written, is_rigid) = (layout.timing.duration, layout.is_rigid);
        (!is_anchored).then_some(Extent { written, shortest: written, is_rigid })
    }

    fn head(&self, action: usize) -> (Option<TemplateId>, Arguments) {
        let Some(action) = self.ground_actions.get(action).map(|&it| it as usize) else {
            return (None, Arguments::new());
        };
        let variables = self.grounding.timing(action).0.variables.iter();
        let values = variables.map(|&var| self.grounding.value(action, var)).collect();
        (Some(self.grounding.actions[action].template), values)
    }

    fn instance(&self, action: usize, start: Ticks, end: Ticks) -> (Option<TemplateId>, Valuation) {
        let (template, values) = self.head(action);
        let Some(action) = self.ground_actions.get(action).map(|&it| it as usize) else {
            return (None, self.problem(end));
        };
        let schema = self.grounding.timing(action).0;
        let layout = self.layout(action).expect("an action without a layout is never applied");
        let time = |&at: &Instant| if at.point == 0 { at.offset } else { start + layout.at(at) };
        (
            template,
            Valuation { values: values.to_vec(), times: schema.times.iter().map(time).collect() },
        )
    }

    fn problem(&self, horizon: Ticks) -> Valuation {
        let problem = &self.grounding.domain.problem;
        let earliest = problem.network().map_or(0, |network| network.earliest(problem.end()));
        let end = horizon.max(earliest as Ticks) - problem.end().offset;
        let time = |at: &Instant| at.offset + if at.point == 0 { 0 } else { end };
        let values = problem.variables.iter().map(|&Var(object)| ObjectId(object)).collect();
        Valuation { values, times: problem.times.iter().map(time).collect() }
    }

    fn goal_text(&self, goal: usize) -> String {
        let model = &self.outline.model;
        let (index, Body { assertions, levels, .. }) = (self.goal_assertions[goal], &model.problem);
        let on_level = || model.wording(None).on_level(&levels[index - assertions.len()]);
        assertions.get(index).map_or_else(on_level, |it| model.wording(None).assertion(it))
    }
}
