//! Turns the actions of a source into operators.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arithmetic::compose;
use super::uses::{Use, Uses};
use super::{Hold, HoldKind, Operator, Operators, Part, Resources, Timetable, WindowUse};
use crate::model::sorting::Sort;
use crate::model::{Objective, Ticks};
use crate::planner::constraints::Groups;
use crate::planner::forward::job::Meter;
use crate::planner::forward::mutexes::SharedMutexes;
use crate::planner::forward::prices::{Prices, UNVALUED};
use crate::planner::forward::rules::Rules;
use crate::planner::forward::source::{NEVER, Reading, Role, Source, Statement, Timing};
use crate::planner::forward::task::{
    Condition, Conditional, FALSE, GroundTask, OperatorId, TRUE, Watched, is_fact,
};

/// An operator before it has its number.
#[derive(Default)]
struct Draft {
    uses: Uses,
    window_uses: SmallVec<[WindowUse; 2]>,
    formulas: SmallVec<[Condition; 2]>,
    conditionals: Vec<Conditional>,
    updates: Vec<u32>,
    holds: SmallVec<[Hold; 4]>,
}

struct Builder {
    task: GroundTask,
    list: Vec<Operator>,
    uses: Groups<Use>,
    window_uses: Groups<WindowUse>,
    resources: Resources,
    /// `None` without resources.
    holds: Option<Groups<Hold>>,
    timetable: Timetable,
    stretches: FxHashMap<OperatorId, u32>,
    /// The state variables that actions change or formulas read.
    tracked: FixedBitSet,
    /// The facts that an action may need.
    needed: FixedBitSet,
}

impl Operators {
    /// `None` if the problem asks for what no sequence of operators can give.
    pub async fn new(
        source: Arc<dyn Source>,
        objective: Objective,
        meter: Meter,
    ) -> Option<Arc<Self>> {
        let outline = source.outline();
        let numbers = &outline.vocabulary.numbers;
        let is_plain = |it: &Statement| match it.role {
            Role::Needs(test, _) if let Some((form, _)) = numbers.test(test) => {
                numbers.forms[form].weights.as_ref().is_some_and(|it| it.len() == 1)
            }
            Role::Updates(update) => {
                numbers.update(update).when == TRUE
                    && numbers.update(update).term.constant().is_some()
            }
            Role::Needs(condition, _) | Role::Gives { when: condition, .. } => {
                condition == TRUE || is_fact(condition) && !matches!(it.role, Role::Gives { .. })
            }
            Role::Reads(variable) => numbers.of_variable(variable).is_some(),
        };
        if !outline.is_searchable || !outline.timetable.iter().all(is_plain) {
            return None;
        }
        let mut builder = Builder::new(&*source, &meter).await;
        let (mut statements, mut envelopes) = (Vec::new(), Vec::new());
        for action in 0..source.actions() {
            statements.clear();
            let timing = source.read(action, &mut statements);
            let holds = builder.take_holds(&mut statements);
            let timing = timing.filter(|_| holds.is_some());
            let whole = timing
                .and(holds)
                .and_then(|holds| Some(Draft { holds, ..builder.draft(&statements)? }));
            if let Some(timing) = timing.filter(|it| {
                !it.remembers
                    && it.stretch.is_none()
                    && !outline.is_sequential
                    && outline.hierarchy.is_none()
            }) {
                envelopes.extend(
                    builder.cut(&statements, whole.is_some()).map(|cut| (action, timing, cut)),
                );
            }

            builder.push(
                Some(action),
                timing.unwrap_or(Timing::NONE),
                Part::Whole,
                whole.unwrap_or_else(Draft::never),
            );
            meter.spend(100 + 40 * statements.len()).await;
        }
        // Of two that give a fact equally soon, the first is taken, and more fits into a long one.
        envelopes
            .order_by_key(|(_, timing, _): &(_, Timing, _)| std::cmp::Reverse(timing.duration));
        for (action, timing, cut) in envelopes {
            statements.clear();
            source.read(action, &mut statements);
            let holds = builder.take_holds(&mut statements).unwrap_or_default();
            builder.add_envelope(action, timing, cut, &statements, holds);
            meter.spend(200 + 80 * statements.len()).await;
        }
        for uses in builder.timetable.appointments.clone() {
            let timing = Timing { latest: 0, ..Timing::NONE };
            let draft =
                builder.appointment(uses[0], &outline.timetable).unwrap_or_else(Draft::never);
            builder.push(
                None,
                timing,
                Part::Whole,
                Draft { uses: uses.into_iter().collect(), ..draft },
            );
        }

        let Builder {
            mut task,
            list,
            uses,
            window_uses,
            mut timetable,
            stretches,
            resources,
            holds,
            ..
        } = builder;
        timetable.cover(&task);
        let prices = Prices::new(&*source, &task, objective, list.iter().map(Operator::begun));
        let charges = (0..list.len() as OperatorId).flat_map(|it| prices.charges(it));
        task.watched = Watched {
            operators: prices.rewarding.clone(),
            conditions: charges.clone().map(|it| it.when).collect(),
            numbers: charges.flat_map(|it| it.term.numbers()).collect(),
        };
        let is_possible = |action: usize| task.needs[action].first() != Some(&FALSE);
        task.index(outline.hierarchy.as_ref().map(|it| it.usable(is_possible)));
        meter.spend(20 * uses.total()).await;
        let rules = Arc::new(Rules::new(&task, outline.hierarchy.as_ref()));
        let has_deadlines = window_uses.total() > 0 || list.iter().any(|it| it.latest < NEVER);
        let task = Arc::new(task);
        let lead = |uses: &[Use]| {
            let needed = uses
                .iter()
                .filter(|it| it.needed().is_some())
                .map(|it| it.start)
                .fold(0, Ticks::max);
            uses.iter().filter(|it| it.changes()).map(|it| it.change.1 - needed).min().unwrap_or(0)
        };
        let leads = (0..list.len()).map(|operator| lead(&uses[operator])).collect();
        let mutexes = SharedMutexes::new(&task);
        let operators = Self {
            efforts: efforts(&task, &list, &prices),
            prices,
            resources,
            holds: holds.unwrap_or_default(),
            source,
            task,
            rules,
            list,
            uses,
            leads,
            window_uses,
            stretches,
            timetable,
            has_deadlines,
            mutexes,
        };
        meter.hold(operators.memory_bytes());
        Some(Arc::new(operators))
    }
}

/// Only some of an action's duration adds to the makespan, since actions overlap.
fn efforts(task: &GroundTask, list: &[Operator], prices: &Prices) -> Vec<f32> {
    let (values, amounts) = (&task.vocabulary.initial, &task.vocabulary.numbers.initial);
    let effort = |(it, operator): (&Operator, OperatorId)| {
        let price = Some(prices.of(operator, &task.vocabulary, values, amounts))
            .filter(|&it| it != UNVALUED);
        let time = if it.begun().is_some() { prices.of_time(it.duration) / 2 } else { 0 };
        price.unwrap_or(prices.fixed[operator as usize]).saturating_add(time).max(0) as f32
    };
    let mut efforts: Vec<_> = list.iter().zip(0..).map(effort).collect();
    let dear = || task.useful.ones().map(|it| f64::from(efforts[it])).filter(|&it| it > 0.0);
    let mean = (dear().sum::<f64>() / dear().count().max(1) as f64) as f32;
    efforts.iter_mut().for_each(|it| *it = if mean > 0.0 { *it / mean } else { 1.0 });
    efforts
}

impl Draft {
    fn never() -> Self {
        Self { formulas: [FALSE].into_iter().collect(), ..Self::default() }
    }
}

impl Builder {
    async fn new(source: &dyn Source, meter: &Meter) -> Self {
        let (outline, mut task) = (source.outline(), GroundTask::default());
        let vocabulary = &outline.vocabulary;
        (task.vocabulary, task.goals) = (vocabulary.clone(), outline.goals.clone());
        let mut tracked = FixedBitSet::with_capacity(vocabulary.initial.len());
        let mut needed = FixedBitSet::with_capacity(vocabulary.variables.len());
        let (mut statements, mut reads) = (Vec::new(), false);
        for action in 0..source.actions() {
            statements.clear();
            let stretches =
                source.read(action, &mut statements).is_some_and(|it| it.stretch.is_some());
            for statement in &statements {
                match statement.role {
                    // Windows are fitted before the state is known.
                    Role::Needs(fact, _) if stretches && is_fact(fact) => {
                        needed.insert(fact as usize);
                        tracked.insert(vocabulary.variable(fact));
                    }
                    Role::Updates(_) => {}
                    Role::Needs(fact, _) => needed.extend(is_fact(fact).then_some(fact as usize)),
                    Role::Reads(variable) => {
                        tracked.insert(variable as usize);
                        reads |= vocabulary.numbers.of_variable(variable).is_none();
                    }
                    Role::Gives { fact, when } => {
                        tracked.insert(vocabulary.variable(fact));
                        needed.extend(is_fact(when).then_some(when as usize));
                    }
                }
            }
            meter.spend(20 + 5 * statements.len()).await;
        }
        let parts =
            vocabulary.formulas().filter_map(|it| vocabulary.formula(it)).flat_map(|it| it.1);
        let rules = vocabulary.axioms.iter().flat_map(|it| [&it.head, &it.body]);
        for &fact in parts.chain(rules).filter(|&&it| is_fact(it)) {
            needed.insert(fact as usize);
            tracked.insert(vocabulary.variable(fact));
        }
        tracked.extend(
            outline.goals.iter().filter(|&&it| is_fact(it)).map(|&it| vocabulary.variable(it)),
        );
        for level in &vocabulary.numbers.levels {
            needed.insert(level.token as usize);
            tracked.insert(vocabulary.variable(level.token));
        }
        needed.extend(
            vocabulary
                .numbers
                .updates
                .iter()
                .filter(|it| is_fact(it.when))
                .map(|it| it.when as usize),
        );
        let timetable = Timetable::new(&mut task, &outline.timetable, &tracked, &needed);
        let (list, uses, window_uses, stretches) = Default::default();
        let resources = match outline.hierarchy {
            None => Resources::find(source, reads, meter).await,
            Some(_) => Resources::default(),
        };
        let holds = (!resources.is_empty()).then(Groups::default);
        Self {
            task,
            list,
            uses,
            window_uses,
            resources,
            holds,
            timetable,
            stretches,
            tracked,
            needed,
        }
    }

    /// `None` if one is more than there ever is.
    fn take_holds(&self, statements: &mut Vec<Statement>) -> Option<SmallVec<[Hold; 4]>> {
        if self.holds.is_none() {
            return Some(SmallVec::new());
        }
        let holds = self.resources.extract(&self.task.vocabulary, statements);
        let fits = |it: &Hold| match (it.kind, self.resources.get(it.resource)) {
            (HoldKind::Share { amount, .. }, Some(resource)) => amount <= resource.capacity,
            _ => true,
        };
        holds.iter().all(fits).then_some(holds)
    }

    /// `None` if the statements contradict each other, or do not fit into one operator.
    fn draft(&mut self, statements: &[Statement]) -> Option<Draft> {
        let (mut draft, vocabulary) = (self.arithmetic(statements)?, &self.task.vocabulary);
        for statement in statements {
            match statement.role {
                Role::Needs(formula, _) if !is_fact(formula) && !vocabulary.has_tests(formula) => {
                    draft.formulas.push(formula)
                }
                Role::Gives { fact: gives, when } if when != TRUE => {
                    draft.conditionals.push(Conditional { when, gives })
                }
                _ => {}
            }
        }
        let is_conditional = |variable| {
            draft.conditionals.iter().any(|it| vocabulary.variable(it.gives) == variable)
        };
        for parts in Use::all(vocabulary, statements).chunk_by(|a, b| a.variable == b.variable) {
            let variable = parts[0].variable as usize;
            if vocabulary.numbers.of_variable(parts[0].variable).is_some() {
                draft.uses.extend(parts.iter().copied().reduce(Use::spanning));
                continue;
            } else if self.timetable.windowed.contains(variable) {
                let window_use =
                    |it: &Use| WindowUse { fact: it.needs, start: it.start, end: it.end };
                draft.window_uses.extend(parts.iter().map(window_use));
                continue;
            }
            let all = parts[1..].iter().try_fold(parts[0], |all, &next| all.then(next))?;
            // Nothing can rest on a conditional change, nor override it later.
            let follows = |first: &Use| {
                parts.iter().any(|it| it.start >= first.change.1 && it.start > first.start)
            };
            if parts.iter().find(|it| it.changes()).is_some_and(follows) && is_conditional(variable)
            {
                return None;
            }
            let is_fixed = !self.tracked[variable] && !self.timetable.has_appointments(variable);
            if is_fixed && all.needs != vocabulary.initial[variable] {
                return None;
            } else if !is_fixed || self.timetable.since[variable] > all.start {
                draft.uses.push(all);
            }
        }
        Some(draft)
    }

    /// A draft with only what concerns numbers.
    fn arithmetic(&mut self, statements: &[Statement]) -> Option<Draft> {
        let (vocabulary, mut draft) = (&mut self.task.vocabulary, Draft::default());
        if !vocabulary.numbers.is_empty() {
            let (needs, updates) = compose(vocabulary, statements)?;
            let all = vocabulary.junction(true, &needs);
            (all != FALSE).then_some(())?;
            draft.formulas.extend(vocabulary.conjuncts(&all).iter().copied());
            draft.updates = updates;
        }
        Some(draft)
    }

    /// The arithmetic of the problem's own statements that make one use of a number.
    fn appointment(&mut self, used: Use, timetable: &[Statement]) -> Option<Draft> {
        let numbers = &self.task.vocabulary.numbers;
        let Some(number) = numbers.of_variable(used.variable) else {
            return Some(Draft::default());
        };
        let is_own = |it: &&Statement| match it.role {
            _ if it.start < used.start || it.end > used.end => false,
            Role::Updates(update) => numbers.update(update).number == number,
            Role::Needs(test, _) => numbers
                .test(test)
                .is_some_and(|it| numbers.levels[number as usize].forms.contains(&(it.0 as u32))),
            _ => false,
        };
        self.arithmetic(&timetable.iter().filter(is_own).copied().collect::<Vec<_>>())
    }

    fn push(&mut self, action: Option<usize>, timing: Timing, part: Part, draft: Draft) {
        let Timing { earliest, latest, duration, stretch, .. } = timing;
        self.stretches.extend(stretch.map(|term| (self.list.len() as OperatorId, term)));
        self.list.push(Operator {
            action: action.map(|it| it as u32),
            earliest,
            latest,
            duration,
            part,
            stretches: stretch.is_some(),
        });
        let needs: SmallVec<[_; 16]> =
            draft.uses.iter().filter_map(Use::needed).chain(draft.formulas).collect();
        let gives: SmallVec<[_; 16]> = draft.uses.iter().filter_map(Use::given).collect();
        self.task.push(&needs, &gives, &draft.conditionals, &draft.updates);
        self.uses.push(draft.uses);
        self.window_uses.push(draft.window_uses);
        if let Some(holds) = &mut self.holds {
            holds.push(draft.holds);
        }
    }

    /// Where to cut an action in two, if something may have to happen inside it: it takes back a
    /// fact that others need, or gives one and then needs what it has not seen before.
    fn cut(&self, statements: &[Statement], fits_whole: bool) -> Option<Ticks> {
        let first = statements.iter().map(|it| it.start).min()?;
        let last = statements.iter().map(|it| it.start).max().filter(|&last| last > first)?;
        if !fits_whole {
            return Some(last);
        }
        let uses = Use::all(&self.task.vocabulary, statements);
        let is_offer = |it: &&Use| it.given().is_some_and(|fact| self.needed[fact as usize]);
        let offered = uses.iter().filter(is_offer).map(|it| it.end).min()?;
        let cuts = uses.chunk_by(|a, b| a.variable == b.variable).filter_map(|parts| {
            let is_awaited =
                parts[0].needed().is_some() && parts[0].start >= offered.max(last).max(1);
            let awaited = is_awaited && self.tracked[parts[0].variable as usize];
            let withdrawal = parts.iter().find(is_offer).and_then(|offer| {
                parts
                    .iter()
                    .find(|it| it.changes() && it.start >= offer.end && it.given() != offer.given())
            });
            // Others may need what it lends of a number, or may share what it uses.
            let is_number = self.task.vocabulary.numbers.of_variable(parts[0].variable).is_some();
            let returns =
                is_number && parts[0].start < last && parts.iter().any(|it| it.start == last);
            withdrawal.map(|it| it.start).or((awaited || returns).then_some(last))
        });
        cuts.min()
    }

    fn add_envelope(
        &mut self,
        action: usize,
        timing: Timing,
        cut: Ticks,
        statements: &[Statement],
        holds: SmallVec<[Hold; 4]>,
    ) -> Option<()> {
        let lasts = |it: &&Statement| match it.role {
            Role::Needs(_, reading) => it.end > cut || it.end == cut && reading == Reading::After,
            Role::Reads(_) => it.end >= cut,
            Role::Gives { .. } | Role::Updates(_) => false,
        };
        // A lasting formula is judged when the envelope closes, since nothing may touch it till then.
        let is_formula =
            |it: &&Statement| !matches!(it.role, Role::Needs(fact, _) if is_fact(fact));
        let early = statements.iter().filter(|it| it.start < cut && !(lasts(it) && is_formula(it)));
        let late = statements.iter().filter(|it| it.start >= cut || lasts(it));
        let mut opening = self.draft(&early.copied().collect::<Vec<_>>())?;
        let mut closing = self.draft(&late.copied().collect::<Vec<_>>())?;
        let (running, idle) = self.timetable.add_variable(&mut self.task, 2);
        self.task.goals.push(idle);
        opening.uses.push(Use::new(running, idle, idle + 1, 0, 0));
        closing.uses.push(Use::new(running, idle + 1, idle, 0, timing.duration));
        let may_wait = closing.window_uses.is_empty() && holds.is_empty() && cut == timing.duration;
        let slack = if may_wait { timing.slack } else { 0 };
        opening.holds = holds;
        self.push(Some(action), timing, Part::Opens, opening);
        self.push(Some(action), timing, Part::Closes { cut, slack }, closing);
        Some(())
    }
}
