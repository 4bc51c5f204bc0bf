//! Steps on the timed statements of the FAPE dialect.

use std::collections::{BTreeMap, BTreeSet};

use super::Row;
use super::bindings::Test;
use super::world::{self, Fault, World};
use crate::language::plan_files::{Layout, read_actions};
use crate::model::events::{Number, number_text};
use crate::model::plan::{Instance, Plan, Profile, Valuation};
use crate::model::validator::{Rule, Violation, earliest_fault};
use crate::model::{
    Amount, Assertion, AssertionKind, Entry, FluentId, LevelKind, MAX_TICKS, Model, ObjectId,
    PointId, Relation, Rows, TableId, TemplateId, Term, Ticks, Time, ValueConstraint, VariableId,
    VariableKind,
};

pub struct Timelines<'a> {
    model: &'a Model,
    /// The same without its goals and tasks.
    bare: Model,
    pub plan: Plan,
    layout: Layout,
    pub now: Ticks,
    fault: Option<Fault>,
    /// The steps that have begun by now, but for one that fails, as a plan and as text.
    begun: Plan,
    text: String,
    state: BTreeMap<(FluentId, Vec<ObjectId>), Held>,
}

/// The last change of a fluent that has begun.
struct Held {
    from: Option<ObjectId>,
    to: ObjectId,
    end: Ticks,
    is_by_action: bool,
}

fn variables(terms: impl IntoIterator<Item = Term>) -> Vec<usize> {
    let index = |term| if let Term::Variable(id) = term { Some(id.index()) } else { None };
    BTreeSet::from_iter(terms.into_iter().filter_map(index)).into_iter().collect()
}

fn value(values: &[ObjectId], term: Term) -> ObjectId {
    match term {
        Term::Object(object) => object,
        Term::Variable(id) => values[id.index()],
    }
}

fn all(values: &[ObjectId], terms: &[Term]) -> Vec<ObjectId> {
    terms.iter().map(|&term| value(values, term)).collect()
}

impl<'a> Timelines<'a> {
    pub fn new(model: &'a Model, text: &str, waited: Number, is_over: bool) -> Self {
        let mut bare = model.clone();
        bare.problem.assertions.retain(|it| it.kind.effect().is_some());
        bare.problem.levels.retain(|it| it.kind.is_change());
        bare.problem.tasks.clear();
        let (plan, layout) = read_actions(&bare, text);
        let reached = |it: &Valuation| if is_over { it.end() } else { it.start() };
        let waited = model.scale.ticks(waited).min(MAX_TICKS);
        let mut now = plan.actions.iter().map(|it| reached(&it.valuation)).fold(waited, Ticks::max);
        let mut begun = plan.clone();
        let fault = earliest_fault(&bare, &plan).map(|violation| {
            // Of two actions that get in each other's way, the later is to blame.
            let involved = violation.places.iter().filter_map(|place| place.action);
            let culprit =
                involved.max_by_key(|&it| (plan.actions[it as usize].valuation.start(), it));
            let is_ahead = violation.time.is_some_and(|time| time > now);
            if !is_ahead {
                now = violation.time.unwrap_or(0).max(0);
                culprit.into_iter().for_each(|it| drop(begun.actions.remove(it as usize)));
            }
            Fault { line: culprit.and_then(|it| layout.lines[it as usize]), violation, is_ahead }
        });
        begun.actions.retain(|it| it.valuation.start() <= now);
        let mut state = BTreeMap::<_, Held>::new();
        for it in begun.instances(&bare) {
            for change in &it.body.assertions {
                let (start, end) = (it.time(change.start), it.time(change.end));
                let from = change.kind.condition().map(|term| it.value(term));
                let has_begun = end <= now || from.is_some() && start <= now;
                let Some(to) = change.kind.effect().filter(|_| has_begun) else { continue };
                let fluent = (change.fluent, it.values(&change.args));
                if state.get(&fluent).is_none_or(|held| held.end <= end) {
                    state.insert(
                        fluent,
                        Held { from, to: it.value(to), end, is_by_action: it.owner.is_some() },
                    );
                }
            }
        }
        let text = begun.instances(&bare).skip(1).map(|it| line(it, true) + "\n").collect();
        Self { model, bare, plan, layout, now, fault, begun, text, state }
    }

    /// Whether a condition finds its value now.
    fn finds(&self, condition: &Assertion, values: &[ObjectId]) -> bool {
        let held = self.state.get(&(condition.fluent, all(values, &condition.args)));
        let needed = condition.kind.condition().map(|term| value(values, term));
        held.is_some_and(|held| held.end <= self.now && Some(held.to) == needed)
    }

    /// Reads a line after those of the steps, and gives it back with its duration.
    fn add(&self, new: &str, has_values: bool) -> Result<String, Violation> {
        let (plan, layout) = read_actions(&self.bare, &format!("{}{new}", self.text));
        if let Some((_, message)) = layout.slip {
            return Err(Violation::new(Rule::Shape, message));
        }
        let added = plan.instance(&self.bare, Some(plan.actions.len() as u32 - 1));
        match earliest_fault(&self.bare, &plan)
            .filter(|it| it.time.is_none_or(|time| time <= self.now))
        {
            Some(violation) => Err(violation),
            None => Ok(line(added, has_values)),
        }
    }
}

/// That the entries which an action mentions are listed, and that its value constraints hold.
fn fixed_tests(model: &Model, template: TemplateId) -> Vec<Test<'_>> {
    let (body, wording) = (model.body(Some(template)), move || model.wording(Some(template)));
    let rows = move |entry: &Entry| &model.tables[entry.table.index()].rows;
    let mut tests = Vec::new();
    for (index, variable) in body.variables.iter().enumerate() {
        let VariableKind::Lookup(entry) = &variable.kind else { continue };
        tests.push(Test {
            variables: variables(
                entry.args.iter().copied().chain([Term::Variable(VariableId::new(index))]),
            ),
            holds: Box::new(move |values| {
                rows(entry).object(&all(values, &entry.args)) == Some(values[index])
            }),
            text: Box::new(move |values| wording().with_values(values).entry(entry)),
            span: variable.span,
        });
    }
    for delay in &body.delays {
        let ((Amount::Table(entry), _) | (_, Amount::Table(entry))) = (&delay.min, &delay.max)
        else {
            continue;
        };
        tests.push(Test {
            variables: variables(entry.args.iter().copied()),
            holds: Box::new(move |values| rows(entry).integer(&all(values, &entry.args)).is_some()),
            text: Box::new(move |values| wording().with_values(values).entry(entry)),
            span: delay.span,
        });
    }
    for ValueConstraint { relation, span } in &body.value_constraints {
        let (term, others, is_among) = match relation {
            Relation::Equal(a, b) => (*a, vec![*b], true),
            Relation::Different(a, b) => (*a, vec![*b], false),
            Relation::OneOf(a, choices) => (*a, choices.clone(), true),
        };
        tests.push(Test {
            variables: variables(others.iter().copied().chain([term])),
            holds: Box::new(move |values| {
                all(values, &others).contains(&value(values, term)) == is_among
            }),
            text: Box::new(move |values| wording().with_values(values).relation(relation)),
            span: *span,
        });
    }
    tests
}

/// With `has_values`, the line also says what the action's own variables are.
fn line(it: Instance, has_values: bool) -> String {
    let [start, end] =
        [it.valuation.start(), it.valuation.end()].map(|time| it.model.scale.exact(time));
    let template = it.template.unwrap_or(TemplateId(0));
    noted_line(it.model, template, &it.valuation.values, (start, Some(end - start)), has_values)
}

fn noted_line(
    model: &Model,
    template: TemplateId,
    values: &[ObjectId],
    (start, length): (Number, Option<Number>),
    has_values: bool,
) -> String {
    let (action, own) = (model.action_of(template), &model.templates[template.index()]);
    let names: Vec<_> = values.iter().map(|&value| model.object_name(value)).collect();
    let mut text = world::line(&action.name, &names[..action.params.len()], Some(start), length);
    text.extend(own.decomposition.map(|number| format!(" ; decomposition {number}")));
    let locals = own
        .body
        .variables
        .iter()
        .zip(names)
        .filter(|it| has_values && it.0.kind == VariableKind::Local);
    let pairs: Vec<_> =
        locals.map(|(variable, name)| format!("{} = {name}", variable.name)).collect();
    if pairs.is_empty() { text } else { format!("{text} ; with {}", pairs.join(", ")) }
}

impl World for Timelines<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }

    fn now(&self) -> Option<Number> {
        Some(self.model.scale.exact(self.now))
    }

    fn moment(&self) -> String {
        format!("at time {}", self.model.time_text(self.now))
    }

    fn is_extensible(&self) -> bool {
        self.layout.is_plain && self.layout.has_starts != Some(false)
    }

    fn lines(&self) -> Vec<(Option<u32>, String)> {
        let lines = self.plan.instances(&self.bare).skip(1).map(|it| line(it, true));
        self.layout.lines.iter().copied().zip(lines).collect()
    }

    fn facts(&self, visit: &mut dyn FnMut(String, bool)) -> bool {
        let model = self.model;
        let since = self.begun.actions.iter().map(|it| it.valuation.start()).max().unwrap_or(0);
        let is_recent = |time: Ticks| time > since || time == since && time == self.now && time > 0;
        for ((fluent, args), held) in &self.state {
            let (name, to) = (model.fluent_text(*fluent, args), model.object_name(held.to));
            let text = match held.from.filter(|_| held.end > self.now) {
                Some(from) => format!("{name} == {} :-> {to}", model.object_name(from)),
                None => format!("{name} == {to}"),
            };
            visit(text, held.end > since || held.is_by_action && is_recent(held.end));
        }
        for profile in Profile::all(&self.bare, &self.begun) {
            let Some(level) = profile.value_at(self.now) else { continue };
            let earlier =
                if since > 0 { profile.value_at(since - 1) } else { profile.steps[0].value };
            let name = model.level_text(profile.level, &profile.args);
            visit(format!("{name} == {}", number_text(level)), earlier != Some(level));
        }
        // A table that stands for a formula is not the user's.
        let is_written =
            |&(_, id): &(_, u32)| !model.derivation.formulas.contains_key(&TableId(id));
        for (table, _) in model.tables.iter().zip(0..).filter(is_written) {
            let mut list = |args: &[ObjectId], value: &str| {
                let args: Vec<_> =
                    args.iter().map(|&it| model.object_name(it).to_owned()).collect();
                visit(format!("{} == {value}", model.notation.term(&table.name, &args)), false);
            };
            match &table.rows {
                Rows::Objects { entries, .. } => {
                    entries.iter().for_each(|(args, &it)| list(args, model.object_name(it)))
                }
                Rows::Integers(entries) => {
                    entries.iter().for_each(|(args, it)| list(args, &it.to_string()))
                }
                Rows::Numbers(entries) => {
                    entries.iter().for_each(|(args, &it)| list(args, &number_text(it)))
                }
            }
        }
        true
    }

    fn goals(&self) -> Vec<Row> {
        let (body, wording) = (&self.model.problem, self.model.wording(None));
        let problem = self.begun.instance(self.model, None);
        let when = |start: Time, end: Time| match (start, end) {
            (Time::END, _) => String::new(),
            _ if [start, end].iter().any(|it| it.point.index() > PointId::END.index()) => {
                "at some time".to_owned()
            }
            _ if start == end => format!("at {}", wording.time(start)),
            _ => format!("from {} to {}", wording.time(start), wording.time(end)),
        };
        let row = |text, note, span, is_marked| Row {
            text,
            note,
            span: Some(span),
            is_marked,
            ..Row::default()
        };
        let mut goals: Vec<_> = world::tasks(self.model).collect();
        for it in
            body.assertions.iter().filter(|it| matches!(it.kind, AssertionKind::Persistence { .. }))
        {
            let holds = self.finds(it, &problem.valuation.values);
            goals.push(row(wording.assertion(it), when(it.start, it.end), it.span, holds));
        }
        let profiles = Profile::all(&self.bare, &self.begun);
        for it in &body.levels {
            let LevelKind::Test(comparison) = it.kind else { continue };
            let args = problem.values(&it.args);
            let profile =
                profiles.iter().find(|other| other.level == it.level && other.args == args);
            let sides =
                profile.and_then(|it| it.value_at(self.now)).zip(problem.quantity(&it.amount).ok());
            let holds = sides.is_some_and(|(level, amount)| comparison.holds(level, amount));
            goals.push(row(wording.on_level(it), when(it.start, it.end), it.span, holds));
        }
        goals
    }

    fn waits(&self) -> Vec<(Number, String)> {
        let mut waits = Vec::new();
        for it in self.begun.instances(&self.bare) {
            let changes =
                it.body.assertions.iter().filter(|it| it.kind.effect().is_some()).map(|it| it.end);
            let times = changes.chain(it.body.levels.iter().map(|it| it.end));
            let note = match it.owner {
                Some(_) => {
                    waits.push((it.valuation.end(), format!("when `{}` ends", it.name())));
                    format!("for an effect of `{}`", it.name())
                }
                None => "for a scheduled change".to_owned(),
            };
            waits.extend(
                times
                    .map(|time| it.time(time))
                    .filter(|&time| time > self.now)
                    .map(|time| (time, note.clone())),
            );
        }
        waits.retain(|it| it.0 > self.now);
        // An assignment takes the tick before it, so an action may have to wait for just that.
        if waits.is_empty() {
            waits.push((self.now + 1, String::new()));
        }
        waits.into_iter().map(|(time, note)| (self.model.scale.exact(time), note)).collect()
    }

    fn tests(&self, template: TemplateId) -> Vec<Test<'_>> {
        let (model, body) = (self.model, self.model.body(Some(template)));
        let mut tests = fixed_tests(model, template);
        // An action may give itself at its start the value that it needs.
        let gives = |it: &Assertion| it.end.point == PointId::START && it.kind.effect().is_some();
        let is_given = |fluent| body.assertions.iter().any(|it| it.fluent == fluent && gives(it));
        for it in
            body.assertions.iter().filter(|it| it.start == Time::START && !is_given(it.fluent))
        {
            let Some(needed) = it.kind.condition() else { continue };
            tests.push(Test {
                variables: variables(it.args.iter().copied().chain([needed])),
                holds: Box::new(move |values| self.finds(it, values)),
                text: Box::new(move |values| {
                    model.wording(Some(template)).with_values(values).condition(it)
                }),
                span: it.span,
            });
        }
        tests
    }

    fn attempt(&self, template: TemplateId, values: &[ObjectId]) -> Result<String, Violation> {
        let times = (self.model.scale.exact(self.now), None);
        let [plain, full] =
            [false, true].map(|it| noted_line(self.model, template, values, times, it));
        match self.add(&plain, false) {
            Err(_) if full != plain => self.add(&full, true),
            outcome => outcome,
        }
    }

    fn effort(&self) -> u64 {
        let statements = self.begun.instances(&self.bare).map(|it| 8 + it.body.assertions.len());
        (200 + self.model.objects.len() + 8 * statements.sum::<usize>()) as u64
    }
}
