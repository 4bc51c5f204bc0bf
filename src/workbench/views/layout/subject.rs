//! A sketch read together with its model, without what compilation made.

use super::Annotations;
use crate::model::plan::{AssertionRef, Latitude, Owner, Plan, Profile, Sketch, TaskRef, Window};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::validator::levels::first_fault;
use crate::model::{
    Amount, Assertion, Body, LevelStatement, Model, Notation, ObjectId, Rows, Task, TemplateId,
    Term, Ticks, Time, Variable, VariableId, VariableKind, Wording,
};
use crate::workbench::views::{Item, Key, Role, Scene, Swatch};

/// The columns of [`Subject::action_item`] and [`Subject::task_item`].
pub const ACTION_COLUMNS: [&str; 9] =
    ["Name", "Kind", "Start", "End", "Slack", "Uncertain", "Waits", "Part of", "Variables"];

/// A list in a tooltip stops after this many entries.
const LONGEST_LIST: usize = 8;

pub struct Subject<'a> {
    pub model: &'a Model,
    pub sketch: &'a Sketch,
    pub annotations: &'a Annotations,
    filter: String,
    /// The earliest schedule, if the model has levels.
    schedule: Option<Plan>,
    misses_a_level: bool,
}

/// The times between which the world picks a point.
pub struct Uncertainty {
    pub point: Time,
    pub earliest: Ticks,
    pub latest: Ticks,
}

impl<'a> Subject<'a> {
    pub fn new(
        model: &'a Model,
        sketch: &'a Sketch,
        filter: &str,
        annotations: &'a Annotations,
    ) -> Self {
        let has_times = !sketch.problem.windows.is_empty();
        let schedule = (has_times && !model.levels.is_empty()).then(|| sketch.earliest());
        let filter = filter.trim().to_lowercase();
        let subject = Self { model, sketch, annotations, filter, schedule, misses_a_level: false };
        let misses_a_level = subject.profiles().iter().any(|it| first_fault(model, it).is_some());
        Self { misses_a_level, ..subject }
    }

    /// The levels in the earliest schedule, without the statements whose variables are undecided.
    pub fn profiles(&self) -> Vec<Profile<'_>> {
        let is_decided = |owner, it: &LevelStatement| {
            let mut terms = it.args.iter().copied().chain(it.amount.terms());
            terms.all(|term| self.value(owner, term).is_some())
        };
        self.schedule.iter().flat_map(|it| Profile::of_some(self.model, it, &is_decided)).collect()
    }

    pub fn matches(&self, name: &str) -> bool {
        self.filter.is_empty() || name.to_lowercase().contains(&self.filter)
    }

    /// Whether the plan has no flaw left.
    pub fn is_finished(&self) -> bool {
        let Sketch { open_conditions, threats, unrefined_tasks, .. } = self.sketch;
        open_conditions.is_empty()
            && threats.is_empty()
            && unrefined_tasks.is_empty()
            && !self.misses_a_level
    }

    pub fn template(&self, owner: Owner) -> Option<TemplateId> {
        owner.map(|action| self.sketch.actions[action as usize].template)
    }

    pub fn body(&self, owner: Owner) -> &'a Body {
        self.model.body(self.template(owner))
    }

    fn latitude(&self, owner: Owner) -> &'a Latitude {
        owner.map_or(&self.sketch.problem, |action| &self.sketch.actions[action as usize].latitude)
    }

    pub fn wording(&self, owner: Owner) -> Wording<'a> {
        let symbols = self.annotations.symbols.get(owner.map_or(0, |action| action as usize + 1));
        let wording =
            self.model.wording(self.template(owner)).with_domains(&self.latitude(owner).domains);
        wording.with_symbols(symbols.map_or(&[], Vec::as_slice))
    }

    pub fn assertion(&self, id: AssertionRef) -> &'a Assertion {
        &self.body(id.owner).assertions[id.assertion as usize]
    }

    pub fn task(&self, id: TaskRef) -> &'a Task {
        &self.body(id.owner).tasks[id.task as usize]
    }

    pub fn is_hidden(&self, owner: Owner) -> bool {
        self.template(owner).is_some_and(|template| self.model.is_hidden_template(template))
    }

    /// The actions to show, in the order of their starts.
    pub fn actions(&self) -> Vec<u32> {
        let all = 0..self.sketch.actions.len() as u32;
        let mut actions: Vec<_> = all.filter(|&action| !self.is_hidden(Some(action))).collect();
        let earliest = |action: u32, time: Time| self.earliest(Some(action), time);
        actions.order_by_key(|&it| {
            (earliest(it, Time::START), !self.is_method(it), earliest(it, Time::END))
        });
        actions
    }

    /// The assertions of one body, except those that the text does not state.
    pub fn assertions(&self, owner: Owner) -> impl Iterator<Item = (AssertionRef, &'a Assertion)> {
        let all = self.body(owner).assertions.iter().zip(0..);
        all.filter(|(it, _)| self.model.is_shown(it))
            .map(move |(it, assertion)| (AssertionRef { owner, assertion }, it))
    }

    pub fn is_method(&self, action: u32) -> bool {
        self.model.is_method(self.sketch.actions[action as usize].template)
    }

    /// The role of an action's box, which this adds to the legend.
    pub fn action_role(&self, action: u32, scene: &mut Scene) -> Role {
        let (role, text) = if self.annotations.failed.contains(&action) {
            (Role::Threat, "failed")
        } else if self.is_method(action) {
            (Role::Method, "method")
        } else {
            (Role::Action, "action")
        };
        scene.explain(Swatch::Box, role, text);
        role
    }

    /// The name without the arguments.
    pub fn action_name(&self, action: u32) -> &'a str {
        &self.model.action_of(self.sketch.actions[action as usize].template).name
    }

    /// The term's value, once it is decided.
    pub fn value(&self, owner: Owner, term: Term) -> Option<ObjectId> {
        match term {
            Term::Object(object) => Some(object),
            Term::Variable(id) => match self.latitude(owner).domains[id.index()][..] {
                [only] => Some(only),
                _ => None,
            },
        }
    }

    /// Whether an effect is a delete.
    pub fn deletes(&self, id: AssertionRef) -> bool {
        let value = self.assertion(id).kind.effect().and_then(|it| self.value(id.owner, it));
        value == Some(ObjectId::FALSE) && self.model.notation == Notation::Lisp
    }

    pub fn window(&self, owner: Owner, time: Time) -> Window {
        let Window { earliest, latest } = self.latitude(owner).windows[time.point.index()];
        let shifted = |ticks: Ticks| ticks.saturating_add(time.offset);
        Window { earliest: shifted(earliest), latest: latest.map(shifted) }
    }

    pub fn earliest(&self, owner: Owner, time: Time) -> Ticks {
        self.window(owner, time).earliest
    }

    /// The point at which the action ends in the user's text.
    pub fn end_of(&self, action: u32) -> Time {
        let instantaneous =
            self.model.is_instantaneous(self.sketch.actions[action as usize].template);
        if instantaneous { Time::START } else { Time::END }
    }

    /// Where a time lies on a chart, which begins at 0.
    pub fn x(&self, ticks: Ticks) -> f64 {
        self.model.time_scale().to_units(ticks.max(0))
    }

    /// The scheduled time of a finished plan, or the window of a partial one.
    pub fn time_text(&self, owner: Owner, time: Time) -> String {
        let Window { earliest, latest } = self.window(owner, time);
        let first = self.model.time_text(earliest);
        match latest {
            _ if self.is_finished() || latest == Some(earliest) => first,
            Some(latest) => format!("{first} to {}", self.model.time_text(latest)),
            None => format!("{first} or later"),
        }
    }

    pub fn uncertainties(&self, owner: Owner) -> impl Iterator<Item = Uncertainty> {
        self.body(owner).delays.iter().filter(|delay| delay.contingent).filter_map(move |delay| {
            let from = self.earliest(owner, delay.from);
            let after = |amount| Some(from.saturating_add(self.amount(owner, amount)?));
            let (earliest, latest) = (after(&delay.min)?, after(&delay.max)?);
            (earliest < latest).then_some(Uncertainty { point: delay.to, earliest, latest })
        })
    }

    fn amount(&self, owner: Owner, amount: &Amount) -> Option<Ticks> {
        let entry = match amount {
            Amount::Literal(ticks) => return Some(*ticks),
            Amount::Table(entry) => entry,
        };
        let Rows::Integers(rows) = &self.model.tables[entry.table.index()].rows else {
            return None;
        };
        let args: Option<Vec<_>> = entry.args.iter().map(|&term| self.value(owner, term)).collect();
        rows.get(&args?).copied()
    }

    /// Such as "decomposition 2", or the name of an HDDL method.
    pub fn method_text(&self, template: TemplateId) -> Option<String> {
        let numbered = self.model.templates[template.index()].decomposition;
        let named = self.model.method_name(template).map(str::to_owned);
        named.or_else(|| numbered.map(|number| format!("decomposition {number}")))
    }

    /// The action's name, its alternative, the statements of that, and the call that it answers.
    pub fn action_spans(&self, action: u32) -> Vec<Span> {
        let sketched = &self.sketch.actions[action as usize];
        let template = &self.model.templates[sketched.template.index()];
        let mut spans = vec![template.span, self.model.action_of(sketched.template).span];
        spans.extend(template.body.assertions.iter().flat_map(|it| [it.condition_span(), it.span]));
        spans.extend(template.body.levels.iter().map(|it| it.span));
        spans.extend(template.body.tasks.iter().map(|it| it.span));
        spans.extend(template.body.delays.iter().map(|it| it.span));
        spans.extend(sketched.refines.map(|task| self.task(task).span));
        spans.dedup();
        spans
    }

    pub fn action_item(&self, action: u32) -> Item {
        let (owner, sketched) = (Some(action), &self.sketch.actions[action as usize]);
        let (wording, start) = (self.wording(owner), self.window(owner, Time::START));
        let kind = if self.is_method(action) { "method" } else { "action" };
        let slack = start
            .latest
            .filter(|_| self.is_finished() && self.annotations.run_horizon.is_none())
            .map(|it| it - start.earliest);
        let uncertain = self.uncertainties(owner).map(|it| {
            let [first, last] = [it.earliest, it.latest].map(|time| self.model.time_text(time));
            format!("{} between {first} and {last}", wording.time(it.point))
        });
        let waits = self.annotations.waits.iter().filter(|wait| wait.action == action);
        let facts = vec![
            wording.action(),
            self.method_text(sketched.template).unwrap_or_else(|| kind.to_owned()),
            self.time_text(owner, Time::START),
            self.time_text(owner, self.end_of(action)),
            slack.map(|slack| self.model.time_text(slack)).unwrap_or_default(),
            uncertain.collect::<Vec<_>>().join("; "),
            waits.map(|wait| wait.text.as_str()).collect::<Vec<_>>().join("; "),
            self.parent_text(sketched.refines.and_then(|task| task.owner)),
            self.variables_text(owner, None),
        ];
        Item::new(Key::Action(action), self.action_spans(action), facts)
            .related_to([Key::Template(sketched.template)])
            .related_to([Key::Declaration(self.model.templates[sketched.template.index()].action)])
            .related_to(sketched.refines.map(Key::Task))
    }

    pub fn task_item(&self, id: TaskRef) -> Item {
        let task = self.task(id);
        let mut facts = vec![
            self.wording(id.owner).task(task),
            "unrefined task".to_owned(),
            self.time_text(id.owner, task.start),
            self.time_text(id.owner, task.end),
        ];
        facts.resize(ACTION_COLUMNS.len() - 2, String::new());
        facts.extend([self.parent_text(id.owner), self.variables_text(id.owner, Some(&task.args))]);
        Item::new(Key::Task(id), vec![task.span], facts).related_to([Key::Declaration(task.action)])
    }

    fn parent_text(&self, parent: Owner) -> String {
        let shown = parent.is_some() && !self.is_hidden(parent);
        if shown { self.wording(parent).action() } else { String::new() }
    }

    /// The values left to undecided variables, and those of an action's local constants.
    /// With `among`, only the undecided variables among those terms.
    pub fn variables_text(&self, owner: Owner, among: Option<&[Term]>) -> String {
        let variables = self.body(owner).variables.iter().zip(&self.latitude(owner).domains);
        let describe = |(index, (variable, domain)): (usize, (&Variable, &Vec<ObjectId>))| {
            let term = Term::Variable(VariableId::new(index));
            let (is_local, is_declared) =
                (variable.kind == VariableKind::Local, variable.is_declared());
            let names = domain.iter().map(|&object| self.model.object_name(object));
            match domain[..] {
                _ if !among.map_or(is_declared, |terms| terms.contains(&term)) => None,
                [_] if is_local && among.is_none() => Some(format!(
                    "{} = {}",
                    self.model.notation.variable(&variable.name),
                    listed(names)
                )),
                [_] => None,
                _ => Some(format!("{} in {{{}}}", self.wording(owner).term(term), listed(names))),
            }
        };
        variables.enumerate().filter_map(describe).collect::<Vec<_>>().join("; ")
    }
}

/// The first few names, and how many more there are.
pub fn listed<T: AsRef<str>>(names: impl ExactSizeIterator<Item = T>) -> String {
    let more = names.len().saturating_sub(LONGEST_LIST);
    let first: Vec<_> = names.take(LONGEST_LIST).map(|name| name.as_ref().to_owned()).collect();
    let first = first.join(", ");
    if more == 0 { first } else { format!("{first} and {more} more") }
}
