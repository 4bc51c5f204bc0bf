//! The parts of a chronicle as noun phrases, in the user's names.

use super::joined;
use crate::model::plan::{AssertionRef, Owner, TaskRef};
use crate::model::source::Span;
use crate::model::{
    self, Body, Meaning, Model, ObjectId, PointId, TemplateId, Term, Ticks, Time, VariableId,
    Wording,
};
use crate::planner::chronicle::{AssertionId, Chronicle, Decision, Flaw, TaskId};
use crate::planner::constraints::Var;
use crate::workbench::stepper::record::flaw_of;
use crate::workbench::views::numbered;

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub model: &'a Model,
    pub chronicle: &'a Chronicle,
    /// An action that failed on its way into the chronicle. It counts as the last one.
    pub rejected: Option<TemplateId>,
}

impl<'a> Names<'a> {
    pub fn new(chronicle: &'a Chronicle) -> Self {
        Self { model: &chronicle.domain.model, chronicle, rejected: None }
    }

    /// The problem, then every action.
    pub fn owners(&self) -> impl Iterator<Item = Owner> + use<> {
        let actions = self.chronicle.actions().len() + usize::from(self.rejected.is_some());
        std::iter::once(None).chain((0..actions as u32).map(Some))
    }

    pub fn template(&self, owner: Owner) -> Option<TemplateId> {
        self.chronicle.actions().get(owner? as usize).map_or(self.rejected, |it| it.template)
    }

    pub fn body(&self, owner: Owner) -> &'a Body {
        self.model.body(self.template(owner))
    }

    /// What each variable of a body has become. A rejected action has none.
    pub fn vars(&self, owner: Owner) -> Vec<Var> {
        if owner.is_some_and(|action| action as usize >= self.chronicle.actions().len()) {
            return Vec::new();
        }
        let instance = self.chronicle.instance(owner);
        let schema = self.chronicle.schema_of(instance);
        schema.variables.iter().map(|&local| instance.var(schema, local)).collect()
    }

    pub fn word(&self, owner: Owner, say: impl FnOnce(Wording) -> String) -> String {
        let (vars, bindings) = (self.vars(owner), &self.chronicle.bindings);
        let domains: Vec<Vec<_>> =
            vars.iter().map(|&var| bindings.value(var).into_iter().collect()).collect();
        let symbols = self.symbols(owner);
        say(self.model.wording(self.template(owner)).with_domains(&domains).with_symbols(&symbols))
    }

    /// What each variable of a body goes by while it is undecided.
    pub fn symbols(&self, owner: Owner) -> Vec<String> {
        let bindings = &self.chronicle.bindings;
        let symbol = |(index, var): (usize, Var)| {
            if bindings.value(var).is_some() {
                return String::new();
            }
            let first = self.declaration(bindings.class(var));
            let (owner, id) = first.unwrap_or((owner, VariableId::new(index)));
            self.symbol(owner, id)
        };
        self.vars(owner).into_iter().enumerate().map(symbol).collect()
    }

    /// `r` for the first body that has a variable of that name, `r₂` for the second, and so on.
    /// Equal variables all go by the first of them, so a name tells which variable is meant.
    fn symbol(&self, owner: Owner, id: VariableId) -> String {
        let name = &self.body(owner).variables[id.index()].name;
        let has_it = |&other: &Owner| self.body(other).variables.iter().any(|it| it.name == *name);
        let earlier = self.owners().take_while(|&other| other != owner).filter(has_it).count();
        let subscript = |digit: char| char::from_u32(u32::from('₀') + digit.to_digit(10)?);
        let number = if earlier == 0 { String::new() } else { (earlier + 1).to_string() };
        name.chars().chain(number.chars().filter_map(subscript)).collect()
    }

    pub fn is_hidden_owner(&self, owner: Owner) -> bool {
        self.template(owner).is_some_and(|template| self.model.is_hidden_template(template))
    }

    pub fn action(&self, owner: Owner) -> String {
        match owner {
            None => "the problem".to_owned(),
            _ if let Some(watch) = self.watch(owner) => watch,
            // Compilation moves parts of the problem into actions: the timed ones, and goals with a choice.
            _ if self.is_hidden_owner(owner) => {
                let is_timed =
                    self.template(owner).is_some_and(|it| self.model.action_of(it).motivated);
                if is_timed { "the problem" } else { "the goal" }.to_owned()
            }
            Some(action) => {
                let twins = if self.chronicle.is_textbook { self.twins_before(action) } else { 0 };
                numbered(format!("`{}`", self.word(owner, |wording| wording.action())), twins)
            }
        }
    }

    pub fn statement(&self, id: AssertionId) -> &'a model::Assertion {
        self.statement_at(self.chronicle[id].source)
    }

    pub fn statement_at(&self, at: AssertionRef) -> &'a model::Assertion {
        &self.body(at.owner).assertions[at.assertion as usize]
    }

    pub fn call_at(&self, at: TaskRef) -> &'a model::Task {
        &self.body(at.owner).tasks[at.task as usize]
    }

    fn meaning(&self, at: AssertionRef) -> Option<&'a Meaning> {
        self.model.meaning(self.statement_at(at).fluent)
    }

    /// The value that a statement needs.
    pub fn need(&self, at: AssertionRef) -> String {
        let statement = self.statement_at(at);
        match (self.meaning(at), statement.kind.condition()) {
            (Some(Meaning::Closed), Some(Term::Object(ObjectId::FALSE))) => {
                "the freedom to make changes".to_owned()
            }
            (Some(Meaning::Closed | Meaning::EventsOver), _) => "the final state".to_owned(),
            (Some(Meaning::Goal(_) | Meaning::Turn(_)), _) => self.fluent(at),
            _ => format!("`{}`", self.word(at.owner, |wording| wording.condition(statement))),
        }
    }

    pub fn fluent(&self, at: AssertionRef) -> String {
        match self.meaning(at) {
            Some(Meaning::Closed | Meaning::EventsOver) => "the final state".to_owned(),
            _ => format!(
                "`{}`",
                self.word(at.owner, |wording| wording.fluent(self.statement_at(at)))
            ),
        }
    }

    pub fn condition(&self, at: AssertionRef) -> String {
        match (at.owner, self.meaning(at)) {
            (None, _) => format!("the goal {}", self.need(at)),
            (_, Some(Meaning::Closed | Meaning::EventsOver)) => {
                format!("the need of {} for {}", self.action(at.owner), self.need(at))
            }
            _ if self.chronicle.is_textbook => {
                format!("the precondition {} of {}", self.need(at), self.action(at.owner))
            }
            _ => format!("the condition {} of {}", self.need(at), self.action(at.owner)),
        }
    }

    pub fn change(&self, at: AssertionRef) -> String {
        let statement = self.statement_at(at);
        let effect = || self.word(at.owner, |wording| wording.effect(statement));
        let is_initial = at.owner.is_none() && absolute(None, statement.end) == Some(0);
        match (self.meaning(at), at.owner) {
            (Some(Meaning::Turn(_)), owner) => {
                format!("the use of {} by {}", self.fluent(at), self.action(owner))
            }
            (Some(Meaning::Goal(_) | Meaning::Closed | Meaning::EventsOver), _) if is_initial => {
                "the start of the plan".to_owned()
            }
            (Some(Meaning::Goal(_)), _) => format!("the meeting of the goal {}", self.fluent(at)),
            (Some(Meaning::Closed), _) => "the end of the plan's changes".to_owned(),
            (Some(Meaning::EventsOver), _) => "the last scheduled event".to_owned(),
            _ if is_initial => format!("the initial value `{}`", effect()),
            (_, None) => format!("the scheduled event `{}`", effect()),
            (_, owner) => format!("the effect `{}` of {}", effect(), self.action(owner)),
        }
    }

    pub fn task(&self, id: TaskId) -> String {
        self.task_at(self.chronicle[id].source)
    }

    pub fn task_at(&self, at: TaskRef) -> String {
        let call = self.call_at(at);
        if self.model.derivation.hidden_actions.contains(&call.action) {
            return "a timed part of the problem".to_owned();
        }
        format!("the task `{}`", self.word(at.owner, |wording| wording.task(call)))
    }

    /// The first variable of the text that has become `var`, a declared one if there is any.
    pub fn declaration(&self, var: Var) -> Option<(Owner, VariableId)> {
        let owners = Self::new(self.chronicle).owners();
        let holders = owners.filter(|&owner| self.chronicle.instance(owner).vars.contains(&var));
        let mut all = holders.flat_map(|owner| {
            let vars = self.vars(owner).into_iter().enumerate();
            vars.filter(move |&(_, other)| other == var)
                .map(move |(at, _)| (owner, VariableId::new(at)))
        });
        let first = all.next()?;
        std::iter::once(first)
            .chain(all)
            .find(|&(owner, id)| self.is_declared(owner, id))
            .or(Some(first))
    }

    pub fn is_declared(&self, owner: Owner, id: VariableId) -> bool {
        let is_watcher = || self.template(owner).is_some_and(|it| self.model.watcher(it).is_some());
        self.body(owner).variables[id.index()].is_declared()
            && (!self.is_hidden_owner(owner) || is_watcher())
    }

    pub fn variable(&self, var: Var) -> String {
        let class = self.chronicle.bindings.class(var);
        let var = if self.chronicle.bindings.value(var).is_some() { var } else { class };
        match self.declaration(var) {
            Some((owner, id)) if self.is_declared(owner, id) => self.declared(owner, id),
            Some((owner, _)) => format!("a value that {} needs", self.action(owner)),
            None if (var.0 as usize) < self.model.objects.len() => self.object(ObjectId(var.0)),
            None => "a variable of the new action".to_owned(),
        }
    }

    pub fn declared(&self, owner: Owner, id: VariableId) -> String {
        format!("`?{}` of {}", self.symbol(owner, id), self.action(owner))
    }

    pub fn object(&self, object: ObjectId) -> String {
        format!("`{}`", self.model.object_name(object))
    }

    pub fn objects(&self, objects: &[ObjectId], conjunction: &str) -> String {
        joined(objects.iter().map(|&object| self.object(object)).collect(), conjunction)
    }

    /// Such as "`?x` of `move(?x)` different from `b`", for an argument of two statements.
    pub fn difference(&self, pair: [AssertionId; 2], position: u32) -> String {
        let [a, b] = pair.map(|id| self.chronicle[id].args[position as usize]).map(|var| {
            let value = self.chronicle.bindings.value(var);
            value.map_or_else(|| self.variable(var), |object| self.object(object))
        });
        format!("{a} different from {b}")
    }

    /// A change with all that is linked after it, which nothing else may interrupt.
    pub fn timeline(&self, first: AssertionId) -> String {
        let chronicle = self.chronicle;
        let last =
            if chronicle.starts_timeline(first) { chronicle.other_end(first) } else { first };
        let readers = chronicle.assertions().iter().filter(|it| it.supporter() == Some(last));
        let reader = readers.max_by_key(|it| chronicle.times.earliest(it.end));
        let (start, end) = (chronicle[first].source, reader.unwrap_or(&chronicle[last]).source);
        match end.owner {
            _ if start == end => self.change(start),
            None => format!("{} (linked onwards to a goal)", self.change(start)),
            owner if owner == start.owner => self.change(start),
            owner => format!("{} (linked onwards to {})", self.change(start), self.action(owner)),
        }
    }

    pub fn flaw(&self, flaw: Flaw) -> String {
        match flaw {
            Flaw::OpenCondition(id) => self.condition(self.chronicle[id].source),
            Flaw::UnrefinedTask(id) => self.task(id),
            Flaw::ThreatenedLink { consumer, change } => self.threat_to_link(consumer, change),
            Flaw::Threat(a, b) if self.chronicle.is_textbook => self.clash([a, b]),
            Flaw::Threat(a, b) => {
                let [a, b] = [a.min(b), a.max(b)].map(|first| self.timeline(first));
                format!("the threat between {a} and {b}")
            }
            Flaw::Level(id) => self.level_flaw(id),
            Flaw::Unobserved(point) => self.need_to_see(point),
            Flaw::Unbound(var) => format!("the variable {}", self.variable(var)),
        }
    }

    pub fn flaw_span(&self, flaw: Flaw) -> Option<Span> {
        let span = match flaw {
            Flaw::OpenCondition(id) => self.statement(id).condition_span(),
            Flaw::UnrefinedTask(id) => self.call_at(self.chronicle[id].source).span,
            Flaw::Threat(a, b) => self.statement(a.max(b)).span,
            Flaw::ThreatenedLink { change, .. } => self.statement(change).span,
            Flaw::Level(id) => self.chronicle.written(id).span,
            Flaw::Unobserved(point) => self.note_span(point)?,
            Flaw::Unbound(var) => {
                let (owner, id) = self.declaration(var)?;
                self.body(owner).variables[id.index()].span
            }
        };
        (span.start < span.end).then_some(span)
    }

    /// Whether compilation made the flaw.
    pub fn is_hidden(&self, flaw: Flaw) -> bool {
        match flaw {
            Flaw::OpenCondition(id)
            | Flaw::Threat(id, _)
            | Flaw::ThreatenedLink { consumer: id, .. } => {
                let meaning = self.model.meaning(self.chronicle[id].fluent);
                matches!(meaning, Some(Meaning::Turn(_) | Meaning::Closed | Meaning::EventsOver))
            }
            Flaw::UnrefinedTask(id) => {
                self.model.derivation.hidden_actions.contains(&self.chronicle[id].action)
            }
            Flaw::Level(_) | Flaw::Unobserved(_) => false,
            Flaw::Unbound(var) => {
                self.declaration(var).is_none_or(|(owner, id)| !self.is_declared(owner, id))
            }
        }
    }

    pub fn is_hidden_decision(&self, decision: Decision) -> bool {
        subject_of(decision).is_some_and(|flaw| self.is_hidden(flaw))
    }

    /// Such as "the end of `move(r1, d2)`" or "time 12".
    pub fn moment(&self, owner: Owner, time: Time) -> String {
        if let Some(ticks) = absolute(owner, time) {
            return format!("time {}", self.model.time_text(ticks));
        }
        if let Some(watch) = self.chronicle.watches().iter().find(|it| Some(it.action) == owner)
            && time.point.index() < self.body(watch.point.owner).points.len()
        {
            return self.moment(watch.point.owner, time);
        }
        let whose = if owner.is_some() { self.action(owner) } else { "the plan".to_owned() };
        let point = match time.point {
            _ if self.is_hidden_owner(owner) => format!("the moment of {whose}"),
            PointId::START => format!("the start of {whose}"),
            PointId::END => format!("the end of {whose}"),
            point => format!(
                "`{}` in {}",
                self.word(owner, |wording| wording.point(point)),
                self.action(owner)
            ),
        };
        match time.offset {
            0 => point,
            ticks if ticks < 0 => format!("{} before {point}", self.model.time_text(-ticks)),
            ticks => format!("{} after {point}", self.model.time_text(ticks)),
        }
    }

    /// A delay or a time that the temporal network gave.
    pub fn time(&self, ticks: i64) -> String {
        self.model.time_text(ticks.clamp(Ticks::MIN.into(), Ticks::MAX.into()) as Ticks)
    }
}

/// The flaw that a decision resolves or says something about.
pub fn subject_of(decision: Decision) -> Option<Flaw> {
    match decision {
        Decision::ConditionNotBefore { condition: id, .. }
        | Decision::Follow { consumer: id, .. } => Some(Flaw::OpenCondition(id)),
        Decision::TaskNotBefore { task, .. } => Some(Flaw::UnrefinedTask(task)),
        Decision::MomentNotBefore { moment, .. } => Some(Flaw::Level(moment.statement())),
        _ => flaw_of(decision),
    }
}

/// The time on the clock, if the text fixes it.
pub fn absolute(owner: Owner, time: Time) -> Option<Ticks> {
    let is_origin =
        time.point == PointId::ORIGIN || (owner.is_none() && time.point == PointId::START);
    is_origin.then_some(time.offset)
}
