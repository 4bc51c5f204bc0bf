//! Tries every plan up to a few actions and a short horizon.
//!
//! It lists every ground, scheduled instance of every template. It then builds sets of them,
//! skipping only additions that cannot mend the first thing wrong, and lets the validator decide.

use almanac::model::plan::{Instance, Plan, PlannedAction, TaskRef, Valuation};
use almanac::model::validator::{Rule, check_alone, validate};
use almanac::model::{Body, FluentId, Model, ObjectId, PointId, TemplateId, Ticks, Time};
use rustc_hash::FxHashMap;

pub const MAX_ACTIONS: usize = 4;
pub const HORIZON: Ticks = 6;
/// Past this many sets or instances, the answer is [`Answer::Unknown`].
const BUDGET: usize = 8000;

pub enum Answer {
    Plan(Plan),
    /// None within the bounds.
    None,
    Unknown,
}

/// A plan that `accepts` takes, whose makespan is at most `makespan`.
pub fn enumerate(model: &Model, makespan: Ticks, accepts: &dyn Fn(&Plan) -> bool) -> Answer {
    let templates = (0..model.templates.len()).map(|index| Some(TemplateId::new(index)));
    let actions: Option<Vec<_>> = templates.map(|template| instances(model, template)).collect();
    let (Some(actions), Some(problems)) = (actions, instances(model, None)) else {
        return Answer::Unknown;
    };
    let mut actions: Vec<_> = actions.into_iter().flatten().collect();
    actions.retain(|action| action.valuation.end() <= makespan);
    let index = Index::new(&actions);
    let mut search = Search { model, index: &index, accepts, chosen: Vec::new(), visited: 0 };
    for limit in [2, MAX_ACTIONS] {
        for problem in problems.iter().rev() {
            search.chosen = vec![(problem, None)];
            if let Some(plan) = search.extend(limit) {
                return Answer::Plan(plan);
            }
        }
    }
    if search.visited > BUDGET { Answer::Unknown } else { Answer::None }
}

/// An action applied to objects over an interval.
type Call = (usize, Vec<ObjectId>, Ticks, Ticks);

struct Ground {
    template: Option<TemplateId>,
    valuation: Valuation,
    call: Option<Call>,
    tasks: Vec<Call>,
    statements: Vec<Statement>,
    /// The start of its first statement that changes a level.
    first_shift: Option<Ticks>,
    last: Ticks,
}

struct Statement {
    fluent: (FluentId, Vec<ObjectId>),
    start: Ticks,
    end: Ticks,
    needs: Option<ObjectId>,
    gives: Option<ObjectId>,
}

impl Statement {
    fn clashes(&self, other: &Self) -> bool {
        let changes = self.gives.is_some() || other.gives.is_some();
        changes && self.start < other.end && other.start < self.end && self.fluent == other.fluent
    }

    fn precedes(&self, condition: &Self) -> bool {
        self.gives.is_some() && self.end <= condition.start && self.fluent == condition.fluent
    }
}

/// Every tuple with one item from each list.
fn product<T: Copy>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |tuples, list| {
        let longer =
            |tuple: &Vec<T>| list.iter().map(|&it| [tuple, &[it][..]].concat()).collect::<Vec<_>>();
        tuples.iter().flat_map(longer).collect()
    })
}

fn instances(model: &Model, template: Option<TemplateId>) -> Option<Vec<Ground>> {
    let body = model.body(template);
    let domains: Vec<_> =
        body.variables.iter().map(|it| model.types[it.ty.index()].objects.clone()).collect();
    let (tuples, schedules) = (product(&domains), schedules(body, template.is_none())?);
    if tuples.len() * schedules.len() > BUDGET {
        return None;
    }
    let pairs = tuples.iter().flat_map(|values| schedules.iter().map(move |times| (values, times)));
    let valid = pairs.filter_map(|(values, times)| {
        let valuation = &Valuation { values: values.clone(), times: times.clone() };
        let instance = Instance { model, owner: template.map(|_| 0), template, body, valuation };
        let horizon = if template.is_some() { HORIZON } else { valuation.end() };
        check_alone(instance, horizon).is_ok().then(|| ground(instance))
    });
    Some(valid.collect())
}

/// Times for all points, leaving out early those that break a precedence.
fn schedules(body: &Body, is_problem: bool) -> Option<Vec<Vec<Ticks>>> {
    let tasks = body.tasks.iter().map(|task| (task.start.plus(1), task.end));
    let statements = body.assertions.iter().map(|assertion| (assertion.start, assertion.end));
    let stated = body.precedences.iter().map(|it| (it.earlier, it.later));
    let pairs: Vec<_> = tasks.chain(statements).chain(stated).collect();
    (1..body.points.len()).try_fold(vec![vec![0]], |schedules, point| {
        let range = match PointId::new(point) {
            PointId::START if is_problem => 0..=0,
            PointId::END if is_problem && !has_timed_end(body) => HORIZON..=HORIZON,
            PointId::START | PointId::END => 0..=HORIZON,
            _ => -1..=HORIZON,
        };
        let holds = |times: &Vec<Ticks>| {
            let at = |time: Time| Some(times.get(time.point.index())? + time.offset);
            pairs.iter().all(|&(a, b)| at(a).zip(at(b)).is_none_or(|(a, b)| a <= b))
        };
        let longer =
            schedules.iter().flat_map(|it| range.clone().map(|time| [it, &[time][..]].concat()));
        Some(longer.filter(holds).collect::<Vec<_>>()).filter(|it| it.len() <= BUDGET)
    })
}

/// Whether anything but plain goals mentions the problem's end. If not, the latest end is best.
fn has_timed_end(body: &Body) -> bool {
    let others = body.assertions.iter().filter(|it| (it.start, it.end) != (Time::END, Time::END));
    let times = (others.map(|it| [it.start, it.end]))
        .chain(body.levels.iter().map(|it| [it.start, it.end]).filter(|it| *it != [Time::END; 2]))
        .chain(body.tasks.iter().map(|it| [it.start, it.end]))
        .chain(body.precedences.iter().map(|it| [it.earlier, it.later]))
        .chain(body.delays.iter().map(|it| [it.from, it.to]));
    times.flatten().any(|time| time.point == PointId::END)
}

fn ground(it: Instance) -> Ground {
    let statements = it.body.assertions.iter().map(|assertion| Statement {
        fluent: (assertion.fluent, it.values(&assertion.args)),
        start: it.time(assertion.start),
        end: it.time(assertion.end),
        needs: assertion.kind.condition().map(|term| it.value(term)),
        gives: assertion.kind.effect().map(|term| it.value(term)),
    });
    let statements: Vec<_> = statements.collect();
    let tasks = it.body.tasks.iter().map(|task| {
        (task.action.index(), it.values(&task.args), it.time(task.start), it.time(task.end))
    });
    let action = it.template.map(|template| it.model.templates[template.index()].action.index());
    let times = it.valuation.times.iter().copied().chain(statements.iter().map(|it| it.end));
    let times = times.chain(it.body.levels.iter().map(|level| it.time(level.end)));
    let shifts = it.body.levels.iter().filter(|level| level.kind.is_change());
    Ground {
        first_shift: shifts.map(|level| it.time(level.start)).min(),
        template: it.template,
        valuation: it.valuation.clone(),
        call: action
            .map(|action| (action, it.args().to_vec(), it.valuation.start(), it.valuation.end())),
        tasks: tasks.collect(),
        last: times.max().unwrap_or(0),
        statements,
    }
}

/// The instances that could mend each kind of fault.
#[derive(Default)]
struct Index<'a> {
    refiners: FxHashMap<&'a Call, Vec<&'a Ground>>,
    callers: FxHashMap<&'a Call, Vec<&'a Ground>>,
    producers: FxHashMap<&'a (FluentId, Vec<ObjectId>), Vec<&'a Ground>>,
    shifters: Vec<&'a Ground>,
    all: Vec<&'a Ground>,
}

impl<'a> Index<'a> {
    fn new(actions: &'a [Ground]) -> Self {
        let mut index = Self { all: actions.iter().collect(), ..Self::default() };
        for action in actions {
            index.shifters.extend(action.first_shift.map(|_| action));
            action.call.iter().for_each(|it| index.refiners.entry(it).or_default().push(action));
            action.tasks.iter().for_each(|it| index.callers.entry(it).or_default().push(action));
            for change in action.statements.iter().filter(|it| it.gives.is_some()) {
                index.producers.entry(&change.fluent).or_default().push(action);
            }
        }
        index
    }
}

struct Search<'a> {
    model: &'a Model,
    index: &'a Index<'a>,
    accepts: &'a dyn Fn(&Plan) -> bool,
    /// The problem, then the actions, each with the task that it refines.
    chosen: Vec<(&'a Ground, Option<TaskRef>)>,
    visited: usize,
}

impl<'a> Search<'a> {
    /// Completes the set with at most `room` more actions.
    fn extend(&mut self, room: usize) -> Option<Plan> {
        self.visited += 1;
        if self.visited > BUDGET {
            return None;
        }
        if let Some((reference, call)) = self.unrefined_task() {
            let answers = |action: &Ground| action.call.as_ref() == Some(call);
            let adopted = (1..self.chosen.len()).find_map(|index| {
                let (action, refines) = self.chosen[index];
                (refines.is_none() && answers(action))
                    .then(|| self.adopt(index, reference, room))?
            });
            return adopted.or_else(|| {
                self.add(room, Some(reference), self.index.refiners.get(call)?.iter())
            });
        }
        if let Some(condition) = self.unmet_condition() {
            let producers = self.index.producers.get(&condition.fluent)?.iter();
            let gives = |it: &Statement| it.gives == condition.needs && it.precedes(condition);
            return self.add(
                room,
                None,
                producers.filter(|action| action.statements.iter().any(gives)),
            );
        }
        if let Some(orphan) = self.orphan() {
            return self.add(room, None, self.index.callers.get(orphan)?.iter());
        }
        let actions = self.chosen.iter().filter_map(|&(action, refines)| {
            Some(PlannedAction {
                template: action.template?,
                valuation: action.valuation.clone(),
                refines,
            })
        });
        let plan = Plan { problem: self.chosen[0].0.valuation.clone(), actions: actions.collect() };
        match validate(self.model, &plan) {
            Err(fault) if fault.rule == Rule::Levels => {
                let is_in_time = |it: &&&Ground| it.first_shift <= fault.time;
                self.add(room, None, self.index.shifters.iter().filter(is_in_time))
            }
            Err(_) => None,
            Ok(()) if (self.accepts)(&plan) => Some(plan),
            // An action that no goal needs may still serve the metric, or let a point be seen.
            Ok(()) => {
                let is_rewarded = self.model.metric_for(self.model.objective()).is_maximised;
                let notes =
                    self.chosen.iter().flat_map(|(it, _)| &self.model.body(it.template).unseen);
                let conditions =
                    notes.flat_map(|it| &it.lookouts).flat_map(|it| &it.conditions.assertions);
                let watched: Vec<_> = conditions.map(|it| it.fluent).collect();
                let helps = |it: &Statement| it.gives.is_some() && watched.contains(&it.fluent.0);
                self.add(
                    room,
                    None,
                    self.index
                        .all
                        .iter()
                        .filter(|it| is_rewarded || it.statements.iter().any(helps)),
                )
            }
        }
    }

    fn adopt(&mut self, index: usize, task: TaskRef, room: usize) -> Option<Plan> {
        self.chosen[index].1 = Some(task);
        let plan = self.extend(room);
        self.chosen[index].1 = None;
        plan
    }

    fn add(
        &mut self,
        room: usize,
        refines: Option<TaskRef>,
        candidates: impl Iterator<Item = &'a &'a Ground>,
    ) -> Option<Plan> {
        let (room, horizon) = (room.checked_sub(1)?, self.chosen[0].0.valuation.end());
        candidates.filter(|action| action.last <= horizon).find_map(|action| {
            if self.visited > BUDGET
                || self.statements().any(|old| action.statements.iter().any(|new| new.clashes(old)))
            {
                return None;
            }
            self.chosen.push((action, refines));
            let plan = self.extend(room);
            self.chosen.pop();
            plan
        })
    }

    fn statements(&self) -> impl Iterator<Item = &'a Statement> {
        self.chosen.iter().flat_map(|&(ground, _)| &ground.statements)
    }

    fn unrefined_task(&self) -> Option<(TaskRef, &'a Call)> {
        let mut tasks = self.chosen.iter().zip(0u32..).flat_map(|(&(ground, _), index)| {
            (0..).map(move |task| TaskRef { owner: index.checked_sub(1), task }).zip(&ground.tasks)
        });
        tasks.find(|&(task, _)| self.chosen.iter().all(|&(_, refines)| refines != Some(task)))
    }

    fn unmet_condition(&self) -> Option<&'a Statement> {
        self.statements().filter(|it| it.needs.is_some()).find(|condition| {
            let last =
                self.statements().filter(|it| it.precedes(condition)).max_by_key(|it| it.end);
            last.and_then(|change| change.gives) != condition.needs
        })
    }

    fn orphan(&self) -> Option<&'a Call> {
        let mut free = self.chosen.iter().filter(|(_, refines)| refines.is_none());
        free.find_map(|&(it, _)| {
            it.call.as_ref().filter(|call| self.model.actions[call.0].motivated)
        })
    }
}
