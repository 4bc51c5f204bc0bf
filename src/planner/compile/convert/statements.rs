//! The statements of one body.

use rustc_hash::FxHashMap;

use super::Printer;
use super::vocabulary::Scope;
use crate::model::{
    Amount, Assertion, AssertionKind, Body, Delay, Entry, MAX_TICKS, PointId, Relation, Term, Time,
    TypeId, VariableKind,
};

#[derive(Clone)]
pub struct Line {
    pub text: String,
    /// Whether it mentions nothing of its own body's, such as a local constant.
    pub can_be_shared: bool,
}

/// Whether two bodies state the same duration, in terms of their parameters alone.
pub fn same_duration(a: &Body, b: &Body, parameters: usize) -> bool {
    let is_shared = |amount: &Amount| match amount {
        Amount::Literal(_) => true,
        Amount::Table(entry) => entry.args.iter().all(|arg| match arg {
            Term::Variable(variable) => {
                variable.index() < parameters
                    && a.variables[variable.index()].ty == b.variables[variable.index()].ty
            }
            Term::Object(_) => true,
        }),
    };
    a.delays.first() == b.delays.first()
        && a.delays.first().is_none_or(|d| is_shared(&d.min) && is_shared(&d.max))
}

/// A variable as printed.
#[derive(Clone)]
struct Value {
    text: String,
    ty: TypeId,
    is_local: bool,
}

pub struct Statements<'a, 'm> {
    printer: &'a mut Printer<'m>,
    body: &'a Body,
    scope: Scope,
    values: Vec<Value>,
    points: Vec<String>,
    /// The local constants that restate a variable under a narrower type.
    narrowed: FxHashMap<(usize, TypeId), String>,
    lines: Vec<Line>,
    /// Whether the line being written mentions something local.
    is_local: bool,
}

impl<'a, 'm> Statements<'a, 'm> {
    pub fn of(
        printer: &'a mut Printer<'m>,
        body: &'a Body,
        scope: Scope,
        parameters: &[(String, TypeId)],
        states_duration: bool,
    ) -> Vec<Line> {
        let (values, points, narrowed, lines) = Default::default();
        let mut this =
            Self { printer, body, scope, values, points, narrowed, lines, is_local: false };
        this.declare(parameters);
        for (index, delay) in body.delays.iter().enumerate() {
            this.delay(delay, states_duration && index == 0);
        }
        body.value_constraints.iter().for_each(|constraint| this.relation(&constraint.relation));
        body.assertions.iter().for_each(|assertion| this.assertion(assertion));
        this.tasks();
        for precedence in &body.precedences {
            this.add_local(format!(
                "{} <= {}",
                this.time(precedence.earlier),
                this.time(precedence.later)
            ));
        }
        this.lines
    }

    fn add(&mut self, text: String) {
        self.lines.push(Line { text, can_be_shared: !std::mem::take(&mut self.is_local) });
    }

    fn add_local(&mut self, text: String) {
        self.lines.push(Line { text, can_be_shared: false });
    }

    fn declare(&mut self, parameters: &[(String, TypeId)]) {
        let (model, body) = (self.printer.model, self.body);
        let mut points = Scope::default();
        self.points = ["start", "start", "end"].map(str::to_owned).into();
        self.points.extend(
            body.points[3..].iter().map(|point| self.printer.words.local(&mut points, &point.name)),
        );
        for (index, variable) in body.variables.iter().enumerate() {
            let value = match (&variable.kind, parameters.get(index)) {
                (_, Some((name, ty))) => Value { text: name.clone(), ty: *ty, is_local: false },
                (VariableKind::Lookup(entry), _) => {
                    let text = self.entry(entry);
                    Value { text, ty: variable.ty, is_local: std::mem::take(&mut self.is_local) }
                }
                _ => Value {
                    text: self.constant(&variable.name, variable.ty),
                    ty: variable.ty,
                    is_local: true,
                },
            };
            let words = &self.printer.words;
            let needs_set = value.ty != variable.ty && !words.fits(value.ty, variable.ty)
                || !words.is_exact(variable.ty);
            let is_lookup = matches!(variable.kind, VariableKind::Lookup(_));
            self.values.push(value);
            if needs_set && !is_lookup {
                let objects =
                    model.types[variable.ty.index()].objects.iter().copied().map(Term::Object);
                let variable = Term::Variable(crate::model::VariableId::new(index));
                self.relation(&Relation::OneOf(variable, objects.collect()));
            }
        }
    }

    fn constant(&mut self, wish: &str, ty: TypeId) -> String {
        let name = self.printer.words.local(&mut self.scope, wish);
        self.add_local(format!("constant {} {name}", self.printer.words.ty(ty)));
        name
    }

    fn term(&mut self, term: Term) -> String {
        match term {
            Term::Object(object) => self.printer.words.objects[object.index()].clone(),
            Term::Variable(variable) => {
                let value = &self.values[variable.index()];
                self.is_local |= value.is_local;
                value.text.clone()
            }
        }
    }

    /// A term that ANML accepts where a type is expected.
    fn typed(&mut self, term: Term, expected: TypeId) -> String {
        let text = self.term(term);
        let Term::Variable(variable) = term else { return text };
        if self.printer.words.fits(self.values[variable.index()].ty, expected) {
            return text;
        }
        self.is_local = true;
        if let Some(name) = self.narrowed.get(&(variable.index(), expected)) {
            return name.clone();
        }
        let name = self.constant(&text, expected);
        self.add_local(format!("{name} == {text}"));
        self.narrowed.insert((variable.index(), expected), name.clone());
        name
    }

    fn arguments(&mut self, args: &[Term], types: &[TypeId]) -> String {
        args.iter().zip(types).map(|(&arg, &ty)| self.typed(arg, ty)).collect::<Vec<_>>().join(", ")
    }

    fn entry(&mut self, entry: &Entry) -> String {
        let model = self.printer.model;
        let args = self.arguments(&entry.args, &model.tables[entry.table.index()].params);
        format!("{}({args})", self.printer.words.tables[entry.table.index()])
    }

    fn tasks(&mut self) {
        let (model, body) = (self.printer.model, self.body);
        let mut uses = vec![0; body.points.len()];
        body.tasks
            .iter()
            .flat_map(|task| [task.start, task.end])
            .for_each(|time| uses[time.point.index()] += 1);
        let is_own = |time: Time| time.point > PointId::END && uses[time.point.index()] == 1;
        for (index, task) in body.tasks.iter().enumerate() {
            let args = self.arguments(&task.args, &model.actions[task.action.index()].params);
            let prefix = if is_own(task.start) && is_own(task.end) {
                let label = format!("task{}", index + 1);
                self.points[task.start.point.index()] = format!("start({label})");
                self.points[task.end.point.index()] = format!("end({label})");
                label + ":"
            } else {
                self.interval(task.start, task.end)
            };
            self.add_local(format!(
                "{prefix} {}({args})",
                self.printer.words.actions[task.action.index()]
            ));
        }
    }

    fn relation(&mut self, relation: &Relation) {
        let text = match relation {
            Relation::Equal(a, b) => format!("{} == {}", self.term(*a), self.term(*b)),
            Relation::Different(a, b) => format!("{} != {}", self.term(*a), self.term(*b)),
            Relation::OneOf(term, choices) => {
                let choices: Vec<_> = choices.iter().map(|&choice| self.term(choice)).collect();
                format!("{} in {{{}}}", self.term(*term), choices.join(", "))
            }
        };
        self.add(text);
    }

    fn assertion(&mut self, assertion: &Assertion) {
        let (model, index) = (self.printer.model, assertion.fluent.index());
        let (ty, args) = (
            model.fluents[index].value,
            self.arguments(&assertion.args, &model.fluents[index].params),
        );
        let name = &self.printer.words.fluents[index];
        let fluent = if args.is_empty() { name.clone() } else { format!("{name}({args})") };
        let interval = self.interval(assertion.start, assertion.end);
        let text = match assertion.kind {
            AssertionKind::Persistence { value } => {
                format!("{interval} {fluent} == {}", self.typed(value, ty))
            }
            AssertionKind::Transition { from, to } => {
                format!(
                    "{interval} {fluent} == {} :-> {}",
                    self.typed(from, ty),
                    self.typed(to, ty)
                )
            }
            AssertionKind::Assignment { value } => {
                format!("[{}] {fluent} := {}", self.time(assertion.end), self.typed(value, ty))
            }
        };
        self.add(text);
    }

    /// Only the problem has absolute times, and its start is 0.
    fn time(&self, Time { point, offset }: Time) -> String {
        let name = &self.points[point.index()];
        match offset {
            0 => name.clone(),
            ..0 => format!("{name} - {}", -offset),
            _ if point == PointId::ORIGIN => offset.to_string(),
            _ => format!("{name} + {offset}"),
        }
    }

    fn interval(&self, start: Time, end: Time) -> String {
        match (start, end) {
            (Time::START, Time::END) => "[all]".to_owned(),
            _ if start == end => format!("[{}]", self.time(start)),
            _ => format!("[{}, {}]", self.time(start), self.time(end)),
        }
    }

    fn delay(&mut self, delay: &Delay, may_state: bool) {
        match (&delay.min, &delay.max) {
            (Amount::Literal(min), Amount::Literal(max)) if min == max && !may_state => {
                self.add(format!("end = start + {min}"));
            }
            (Amount::Literal(min), Amount::Literal(max))
                if min != max && !(delay.contingent && may_state) =>
            {
                self.add(format!("end >= start + {min}"));
                if *max < MAX_TICKS {
                    self.add(format!("end <= start + {max}"));
                }
            }
            _ => self.duration(delay, may_state),
        }
    }

    fn duration(&mut self, delay: &Delay, may_state: bool) {
        let model = self.printer.model;
        let bounds =
            [&delay.min, &delay.max].into_iter().take(if delay.min == delay.max { 1 } else { 2 });
        let entries = bounds.filter_map(|amount| match amount {
            Amount::Table(entry) => Some(
                entry
                    .args
                    .iter()
                    .copied()
                    .zip(model.tables[entry.table.index()].params.iter().copied()),
            ),
            Amount::Literal(_) => None,
        });
        let (args, types): (Vec<_>, Vec<_>) = entries.flatten().unzip();
        let (signature, mut names) = self.printer.signature(&types);
        let mut amount = |amount: &Amount| match amount {
            Amount::Literal(ticks) => ticks.to_string(),
            Amount::Table(entry) if may_state => self.entry(entry),
            Amount::Table(entry) => {
                let own: Vec<_> = names.drain(..entry.args.len()).collect();
                format!("{}({})", self.printer.words.tables[entry.table.index()], own.join(", "))
            }
        };
        let text = match delay.min == delay.max {
            true => format!("duration := {}", amount(&delay.min)),
            false => format!("duration :in [{}, {}]", amount(&delay.min), amount(&delay.max)),
        };
        if may_state {
            return self.add(text);
        }
        let helper = self.printer.words.global("lasts");
        self.printer
            .helpers
            .push(format!("action {helper}{signature} {{\n  motivated;\n  {text};\n}};\n"));
        let args = self.arguments(&args, &types);
        self.add_local(format!("[all] {helper}({args})"));
    }
}
