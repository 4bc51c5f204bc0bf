//! The time constraints of a partial plan, each with its reason.
//!
//! The temporal network keeps only distances. To say why one cannot hold, the constraints are
//! listed again from the text and the decisions, and searched for a cycle.

use rustc_hash::FxHashMap;

use super::names::absolute;
use super::{Names, Remark, sentence};
use crate::model::paths::positive_cycle;
use crate::model::plan::{AssertionRef, Owner, TaskRef};
use crate::model::source::Span;
use crate::model::{Amount, Entry, PointId, Rows, Term, Ticks, Time};
use crate::planner::chronicle::{
    self, AssertionId, Decision, EffectSource, Protection, TaskId, UseId,
};

pub type Moment = (Owner, Time);

/// `later` follows `earlier` by at least `gap`.
#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub earlier: Moment,
    pub later: Moment,
    pub gap: Ticks,
    pub ground: Ground,
    pub span: Span,
}

/// Why a constraint is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// The text says so.
    Stated,
    Shortest,
    Longest,
    /// A rule of the language, as a clause.
    Rule(&'static str),
    TaskLength(TaskRef),
    Refines(TaskRef),
    Link(AssertionRef),
    /// The value that this statement needs must last until it is done.
    Protects(AssertionRef),
    /// A threat on this statement's fluent was resolved.
    Order(AssertionRef),
    /// A threat to the link of this statement was resolved, in one way or the other.
    Promotion(AssertionRef),
    Demotion(AssertionRef),
    Promise(AssertionRef),
    /// The level of this statement needs it.
    Level(UseId),
    /// Analysis bounded this condition.
    Condition(AssertionRef),
    /// Analysis bounded an action or a task.
    Reachability,
    /// A watcher shares it, which needs no telling.
    SamePoint,
}

pub struct Timing<'a> {
    pub names: Names<'a>,
    pub constraints: Vec<Constraint>,
    /// By assertion, those that it supports.
    followers: Vec<Vec<AssertionId>>,
}

const ZERO: Moment = (None, Time::absolute(0));

impl<'a> Timing<'a> {
    /// `decisions` are all those that made the chronicle.
    pub fn new(names: Names<'a>, decisions: &[Decision]) -> Self {
        let chronicle = names.chronicle;
        let ids = || (0..chronicle.assertions().len() as u32).map(AssertionId);
        let mut followers = vec![Vec::new(); chronicle.assertions().len()];
        for id in ids() {
            chronicle[id].supporter().inspect(|supporter| followers[supporter.0 as usize].push(id));
        }
        let mut timing = Self { names, constraints: Vec::new(), followers };
        names.owners().for_each(|owner| timing.add_body(owner));
        for (action, index) in chronicle.actions().iter().zip(0..) {
            action.refines.inspect(|&task| timing.add_refinement(task, index));
        }
        for watch in chronicle.watches() {
            timing.add_watch(Some(watch.action), watch.point.owner);
        }
        chronicle.unrefined_tasks().for_each(|task| timing.add_task(chronicle[task].source));
        if names.rejected.is_some() {
            let owner = Some(chronicle.actions().len() as u32);
            let tasks = 0..names.body(owner).tasks.len() as u32;
            tasks.for_each(|task| timing.add_task(TaskRef { owner, task }));
        }
        for id in ids() {
            chronicle[id].supporter().inspect(|&supporter| timing.add_link(supporter, id));
            chronicle[id].awaited().inspect(|&task| timing.add_promise(task, id, false));
        }
        decisions.iter().for_each(|&decision| timing.add_decision(decision, false));
        timing
    }

    /// Adds the constraints of a decision that the chronicle lacks. Its action, if it has one,
    /// is the last of `names`.
    pub fn attempt(&mut self, decision: Decision) {
        let action = self.names.owners().last().flatten();
        match decision {
            Decision::Link { supporter, consumer } => self.add_link(supporter, consumer),
            Decision::Await { task, consumer } => self.add_promise(task, consumer, true),
            Decision::Refine { task, .. } => self.add_refinement(task, action.unwrap_or(0)),
            Decision::Insert { source: EffectSource::Statement(assertion), consumer, .. } => {
                let consumer = self.source(consumer);
                self.sequence(
                    AssertionRef { owner: action, assertion },
                    consumer,
                    Ground::Link(consumer),
                );
            }
            _ => self.add_decision(decision, true),
        }
    }

    /// A cycle of constraints that cannot all hold, and by how much it misses.
    pub fn cycle(&self) -> Option<(Vec<Constraint>, i64)> {
        let mut numbers = FxHashMap::default();
        let mut number = |moment| {
            let next = numbers.len();
            *numbers.entry(point_of(moment)).or_insert(next)
        };
        let edges: Vec<_> = self
            .constraints
            .iter()
            .map(|it| (number(it.earlier), number(it.later), it.weight()))
            .collect();
        let mut cycle: Vec<_> = positive_cycle(numbers.len(), &edges)?
            .into_iter()
            .map(|at| self.constraints[at])
            .collect();
        let first = cycle.iter().position(|it| point_of(it.earlier) == point_of(ZERO));
        cycle.rotate_left(first.unwrap_or(0));
        let excess = cycle.iter().map(Constraint::weight).sum();
        cycle.retain(|it| it.ground != Ground::SamePoint);
        Some((cycle, excess))
    }

    pub fn describe(&self, constraint: &Constraint) -> Remark {
        let (names, &Constraint { earlier, later, gap, ground, span }) = (&self.names, constraint);
        let amount = names.model.time_text(gap.saturating_abs());
        let is_duration = |from: Moment, to: Moment| (from.1, to.1) == (Time::START, Time::END);
        let reason = match ground {
            Ground::Shortest if is_duration(earlier, later) => {
                return Remark::at(
                    sentence(&format!("{} takes at least {amount}", names.action(later.0))),
                    span,
                );
            }
            Ground::Longest if is_duration(later, earlier) => {
                return Remark::at(
                    sentence(&format!("{} takes at most {amount}", names.action(later.0))),
                    span,
                );
            }
            Ground::TaskLength(task) => {
                return Remark::at(
                    sentence(&format!("{} takes at least {amount}", names.task_at(task))),
                    span,
                );
            }
            Ground::Condition(at) if earlier.0.is_none() && earlier.1 == ZERO.1 => {
                let due = absolute(later.0, later.1).map(|due| names.model.time_text(due));
                let due = due.map(|due| format!(", but it is needed at {due}")).unwrap_or_default();
                let text = format!(
                    "Analysis shows that {} cannot hold before {amount}{due}.",
                    names.condition(at)
                );
                return Remark::at(text, span);
            }
            Ground::Stated | Ground::Shortest | Ground::Longest | Ground::SamePoint => {
                "the text says so".to_owned()
            }
            Ground::Rule(rule) => rule.to_owned(),
            Ground::Refines(task) => format!("an action has the times of {}", names.task_at(task)),
            Ground::Link(at) => format!("it supports {}", names.condition(at)),
            Ground::Protects(at) => format!("{} must last until then", names.need(at)),
            Ground::Order(at) => format!("that order keeps them apart on {}", names.fluent(at)),
            Ground::Promotion(at) | Ground::Demotion(at) => {
                format!("that protects {}", names.condition(at))
            }
            Ground::Level(id) => format!("{} needs that", names.level(id)),
            Ground::Promise(at) => format!("the task needs that long to give {}", names.need(at)),
            Ground::Condition(at) => format!("it takes that long to get to {}", names.need(at)),
            Ground::Reachability => "reachability shows that it cannot be sooner".to_owned(),
        };
        let shifted = |(owner, time): Moment, ticks: Ticks| {
            names.moment(owner, Time { offset: time.offset.saturating_add(ticks), ..time })
        };
        let (first, second) = (shifted(earlier, 0), shifted(later, 0));
        let clause = match gap {
            _ if absolute(later.0, later.1).is_some() => {
                format!("{first} must come by {}", shifted(later, -gap))
            }
            _ if absolute(earlier.0, earlier.1).is_some() => {
                format!("{second} cannot come before {}", shifted(earlier, gap))
            }
            0 => format!("{first} must come by {second}"),
            1.. => format!("{first} must come at least {amount} before {second}"),
            _ => format!("{first} must come at most {amount} after {second}"),
        };
        let reason = match ground {
            Ground::Link(at) if absolute(earlier.0, earlier.1).is_some() => {
                format!("only then is {} true", names.need(at))
            }
            _ => reason,
        };
        Remark::at(sentence(&format!("{clause}: {reason}")), span)
    }

    fn source(&self, id: AssertionId) -> AssertionRef {
        self.names.chronicle[id].source
    }

    fn require(&mut self, [earlier, later]: [Moment; 2], gap: Ticks, ground: Ground, span: Span) {
        let constraint = Constraint { earlier, later, gap, ground, span };
        if point_of(earlier) != point_of(later) || constraint.weight() > 0 {
            self.constraints.push(constraint);
        }
    }

    fn sequence(&mut self, first: AssertionRef, second: AssertionRef, ground: Ground) {
        let (end, next) = (self.names.statement_at(first).end, self.names.statement_at(second));
        self.require(
            [(first.owner, end), (second.owner, next.start)],
            0,
            ground,
            next.condition_span(),
        );
    }

    /// The start and the end of a statement's step, as the textbook orders it.
    fn step_of(&self, id: AssertionId) -> [Moment; 2] {
        let (owner, own) = (self.source(id).owner, self.names.statement(id));
        let is_whole = self.names.template(owner).is_some_and(|it| !self.names.model.is_method(it));
        if is_whole { [Time::START, Time::END] } else { [own.start, own.end] }.map(|it| (owner, it))
    }

    /// `None` stands for time 0.
    fn for_level(&mut self, moments: [Option<chronicle::Moment>; 2], gap: Ticks, id: UseId) {
        let names = self.names;
        let moments = moments.map(|it| {
            it.map_or(ZERO, |it| {
                (names.chronicle[it.statement()].source.owner, names.written_time(it))
            })
        });
        self.require(moments, gap, Ground::Level(id), names.chronicle.written(id).span);
    }

    fn add_body(&mut self, owner: Owner) {
        let (body, both) = (self.names.body(owner), |a, b| [(owner, a), (owner, b)]);
        for delay in &body.delays {
            if let Some(least) = self.amounts(owner, &delay.min).into_iter().min() {
                self.require(both(delay.from, delay.to), least, Ground::Shortest, delay.span);
            }
            if let Some(most) = self.amounts(owner, &delay.max).into_iter().max() {
                self.require(both(delay.to, delay.from), -most, Ground::Longest, delay.span);
            }
        }
        for stated in &body.precedences {
            self.require(both(stated.earlier, stated.later), 0, Ground::Stated, stated.span);
        }
        let (horizon, last) =
            ((None, Time::END), Ground::Rule("nothing follows the end of the plan"));
        for it in &body.assertions {
            let rule = if it.kind.effect().is_some() {
                "a change takes time"
            } else {
                "an interval runs forwards"
            };
            self.require(
                both(it.start, it.end),
                it.kind.effect().is_some().into(),
                Ground::Rule(rule),
                it.span,
            );
            if owner.is_none() || it.end.point > PointId::END || it.end.offset > 0 {
                self.require([(owner, it.end), horizon], 0, last, it.span);
            }
        }
        for call in &body.tasks {
            let early = Ground::Rule("no task starts before 0");
            self.require([ZERO, (owner, call.start)], 0, early, call.span);
            self.require([(owner, call.end), horizon], 0, last, call.span);
        }
        let Some(template) = self.names.template(owner) else { return };
        let (span, start) = (self.names.model.action_of(template).span, (owner, Time::START));
        self.require([ZERO, start], 0, Ground::Rule("no action starts before 0"), span);
        self.require(both(Time::START, Time::END), 1, Ground::Rule("an action takes time"), span);
        self.require([(owner, Time::END), horizon], 0, last, span);
        let schema = self.names.chronicle.domain.schema(template);
        let reached = schema.and_then(|schema| {
            let (earlier, later) = *schema.precedences.last()?;
            (earlier.point == 0 && later == schema.start()).then_some(earlier.offset)
        });
        if let Some(time) = reached.filter(|&time| time > 0) {
            self.require([ZERO, start], time, Ground::Reachability, span);
        }
    }

    /// The lengths that a bound can still have.
    fn amounts(&self, owner: Owner, amount: &Amount) -> Vec<Ticks> {
        let Entry { table, args } = match amount {
            Amount::Literal(ticks) => return vec![*ticks],
            Amount::Table(entry) => entry,
        };
        let Rows::Integers(rows) = &self.names.model.tables[table.index()].rows else {
            return Vec::new();
        };
        let (vars, bindings) = (self.names.vars(owner), &self.names.chronicle.bindings);
        let allows = |term: Term, object| match term {
            Term::Object(own) => own == object,
            Term::Variable(id) => {
                vars.get(id.index()).is_none_or(|&var| bindings.allows(var, object))
            }
        };
        let fitting = rows
            .iter()
            .filter(|(row, _)| args.iter().zip(*row).all(|(&term, &it)| allows(term, it)));
        fitting.map(|(_, &ticks)| ticks).collect()
    }

    fn add_refinement(&mut self, task: TaskId, action: u32) {
        let at = self.names.chronicle[task].source;
        let call = self.names.call_at(at);
        for (outer, inner) in [(call.start, Time::START), (call.end, Time::END)] {
            let (outer, inner) = ((at.owner, outer), (Some(action), inner));
            self.require([outer, inner], 0, Ground::Refines(at), call.span);
            self.require([inner, outer], 0, Ground::Refines(at), call.span);
        }
    }

    /// A watcher has the points of the owner that it watches.
    fn add_watch(&mut self, watcher: Owner, owner: Owner) {
        for (point, written) in self.names.body(owner).points.iter().enumerate() {
            let [own, shared] = [watcher, owner].map(|it| (it, Time::at(PointId::new(point))));
            self.require([own, shared], 0, Ground::SamePoint, written.span);
            self.require([shared, own], 0, Ground::SamePoint, written.span);
        }
    }

    /// A task takes as long as its quickest refinement.
    fn add_task(&mut self, at: TaskRef) {
        let (chronicle, call) = (self.names.chronicle, self.names.call_at(at));
        let lengths = chronicle.domain.alternatives(call.action).filter_map(|(_, schema)| {
            Some(schema.network().ok()?.min_delay(schema.start(), schema.end()))
        });
        let least = lengths.min().unwrap_or(1) as Ticks;
        let moments = [(at.owner, call.start), (at.owner, call.end)];
        self.require(moments, least, Ground::TaskLength(at), call.span);
    }

    fn add_link(&mut self, supporter: AssertionId, consumer: AssertionId) {
        let (chronicle, at) = (self.names.chronicle, self.source(consumer));
        self.sequence(self.source(supporter), at, Ground::Link(at));
        if chronicle.is_textbook {
            return;
        }
        let changes = |id: AssertionId| chronicle[id].effect.is_some();
        let is_new = chronicle[consumer].supporter().is_none();
        for other in self.followers[supporter.0 as usize].clone() {
            let (beside, is_reader) = (self.source(other), !changes(other));
            if changes(consumer) && is_reader {
                self.sequence(beside, at, Ground::Protects(beside));
            } else if is_new && !changes(consumer) && !is_reader {
                self.sequence(at, beside, Ground::Protects(at));
            }
        }
    }

    fn add_promise(&mut self, task: TaskId, consumer: AssertionId, is_attempt: bool) {
        let (chronicle, at) = (self.names.chronicle, self.source(consumer));
        let effects =
            chronicle.domain.task_effects(chronicle[task].action, chronicle[consumer].fluent);
        let fitting = chronicle.effects_for(task, consumer).map(|effect| effect.delay).min();
        let delay = fitting.or_else(|| effects.iter().map(|effect| effect.delay).min());
        let known = chronicle.times.min_delay(chronicle[task].start, chronicle[consumer].start);
        let delay = delay.map(|delay| if is_attempt { delay } else { delay.min(known) });
        if let Some(delay) = delay.and_then(|delay| Ticks::try_from(delay).ok()) {
            let (call, statement) = (chronicle[task].source, self.names.statement_at(at));
            let moments =
                [(call.owner, self.names.call_at(call).start), (at.owner, statement.start)];
            self.require(moments, delay, Ground::Promise(at), statement.span);
        }
    }

    fn add_decision(&mut self, decision: Decision, is_attempt: bool) {
        let (names, chronicle) = (self.names, self.names.chronicle);
        let start = |id: AssertionId| (chronicle[id].source.owner, names.statement(id).start);
        match decision {
            Decision::Order { first, second } => {
                let (mut members, at) = (vec![first], self.source(second));
                while let Some(member) = members.pop() {
                    // The timeline may have grown since, and the order says nothing of the rest.
                    if is_attempt
                        || chronicle
                            .times
                            .must_precede(chronicle[member].end, chronicle[second].start)
                    {
                        self.sequence(self.source(member), at, Ground::Order(at));
                        members.extend(&self.followers[member.0 as usize]);
                    }
                }
            }
            Decision::Protect { consumer, change, by } => {
                let Some([first, second]) = chronicle.ordered_by(consumer, change, by) else {
                    return;
                };
                let ground =
                    if by == Protection::Promotion { Ground::Promotion } else { Ground::Demotion };
                let moments = [self.step_of(first)[1], self.step_of(second)[0]];
                self.require(
                    moments,
                    0,
                    ground(self.source(consumer)),
                    names.statement(change).span,
                );
            }
            Decision::ConditionNotBefore { condition: id, time } => {
                self.require(
                    [ZERO, start(id)],
                    time,
                    Ground::Condition(self.source(id)),
                    names.statement(id).condition_span(),
                );
            }
            Decision::Follow { supporter, consumer: id, gap } => {
                let end = (self.source(supporter).owner, names.statement(supporter).end);
                self.require(
                    [end, start(id)],
                    gap,
                    Ground::Condition(self.source(id)),
                    names.statement(id).condition_span(),
                );
            }
            Decision::Sequence { first, second, gap } => {
                self.for_level([Some(first), Some(second)], gap, second.statement())
            }
            Decision::MomentNotBefore { moment, time } => {
                self.for_level([None, Some(moment)], time, moment.statement())
            }
            Decision::Last { statement, length, is_least } => {
                let [start, end] =
                    [Time::START, Time::END].map(|it| (chronicle[statement].source.owner, it));
                let (ends, gap) =
                    if is_least { ([start, end], length) } else { ([end, start], -length) };
                self.require(
                    ends,
                    gap,
                    Ground::Level(statement),
                    chronicle.written(statement).span,
                );
            }
            Decision::Observe { owner, .. } if is_attempt => {
                let watcher = names.owners().last().flatten();
                self.add_watch(watcher, owner);
            }
            Decision::TaskNotBefore { task, time } => {
                let (at, call) = (chronicle[task].source, names.call_at(chronicle[task].source));
                self.require([ZERO, (at.owner, call.start)], time, Ground::Reachability, call.span);
            }
            _ => {}
        }
    }
}

impl Constraint {
    /// The least delay from the earlier point to the later, offsets included.
    pub fn weight(&self) -> i64 {
        i64::from(self.earlier.1.offset) + i64::from(self.gap) - i64::from(self.later.1.offset)
    }
}

/// Every body has the same origin.
pub fn point_of((owner, time): Moment) -> (Owner, PointId) {
    if absolute(owner, time).is_some() { (None, PointId::ORIGIN) } else { (owner, time.point) }
}
