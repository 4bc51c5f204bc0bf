//! The parts of a model as text, in the user's names. Messages, views and exports all use this.

use super::{
    Amount, Assertion, AssertionKind, Body, Delay, Entry, FluentId, Model, ObjectId, PointId,
    Precedence, Relation, Task, TemplateId, Term, Ticks, Time, VariableKind,
};

impl Model {
    /// A time or a delay in the unit that the user wrote.
    pub fn time_text(&self, ticks: Ticks) -> String {
        self.time_scale().to_units(ticks).to_string()
    }

    pub(crate) fn object_name(&self, object: ObjectId) -> &str {
        &self.objects[object.index()].name
    }

    /// A ground fluent, such as `r1.at` or `link(a, b)`.
    pub(crate) fn fluent_text(&self, fluent: FluentId, args: &[ObjectId]) -> String {
        let args: Vec<_> = args.iter().map(|&arg| self.object_name(arg).to_owned()).collect();
        application(&self.fluents[fluent.index()].name, &args)
    }

    /// Words the statements of a template, or of the problem for `None`.
    pub(crate) fn wording(&self, template: Option<TemplateId>) -> Wording<'_> {
        Wording {
            model: self,
            template,
            body: self.body(template),
            known: Known::Nothing,
            symbols: &[],
        }
    }
}

/// Words the statements of one body. A variable shows as its value once that is known.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    model: &'a Model,
    template: Option<TemplateId>,
    body: &'a Body,
    known: Known<'a>,
    symbols: &'a [String],
}

#[derive(Clone, Copy)]
enum Known<'a> {
    Nothing,
    Values(&'a [ObjectId]),
    Domains(&'a [Vec<ObjectId>]),
}

impl<'a> Wording<'a> {
    /// With a value for each variable.
    pub fn with_values(self, values: &'a [ObjectId]) -> Self {
        Self { known: Known::Values(values), ..self }
    }

    /// With the values still open to each variable. An undecided one shows as `?name`.
    pub fn with_domains(self, domains: &'a [Vec<ObjectId>]) -> Self {
        Self { known: Known::Domains(domains), ..self }
    }

    /// With other names for the undecided variables, to tell those of several actions apart.
    pub fn with_symbols(self, symbols: &'a [String]) -> Self {
        Self { symbols, ..self }
    }

    /// The call that this body answers, such as `move(r1, d2)`, or `the problem`.
    pub fn action(&self) -> String {
        let Some(template) = self.template else { return "the problem".to_owned() };
        let action = self.model.action_of(template);
        let parameters: Vec<_> = (0..action.params.len())
            .map(|index| Term::Variable(super::VariableId::new(index)))
            .collect();
        let note = if self.model.is_failed_template(template) { " (failed)" } else { "" };
        self.call(&action.name, &parameters) + note
    }

    /// An object, a variable, or the table entry that a variable stands for.
    pub fn term(&self, term: Term) -> String {
        let id = match term {
            Term::Object(object) => return self.model.object_name(object).to_owned(),
            Term::Variable(id) => id,
        };
        let value = match self.known {
            Known::Nothing => None,
            Known::Values(values) => values.get(id.index()).copied(),
            Known::Domains(domains) => match domains.get(id.index()).map(Vec::as_slice) {
                Some(&[only]) => Some(only),
                _ => None,
            },
        };
        let variable = &self.body.variables[id.index()];
        match (value, &variable.kind, self.known) {
            (Some(value), ..) => self.model.object_name(value).to_owned(),
            (None, VariableKind::Lookup(entry), _) => self.entry(entry),
            (None, _, Known::Nothing) => variable.name.clone(),
            (None, ..) => format!("?{}", self.symbols.get(id.index()).unwrap_or(&variable.name)),
        }
    }

    /// Such as `distance(a, b)`.
    pub fn entry(&self, entry: &Entry) -> String {
        application(&self.model.tables[entry.table.index()].name, &self.terms(&entry.args))
    }

    /// The fluent that an assertion is about, such as `r1.at`.
    pub fn fluent(&self, assertion: &Assertion) -> String {
        let name = &self.model.fluents[assertion.fluent.index()].name;
        application(name, &self.terms(&assertion.args))
    }

    /// An assertion without its span, such as `r1.at == d1 :-> d2`.
    pub fn assertion(&self, assertion: &Assertion) -> String {
        let fluent = self.fluent(assertion);
        match assertion.kind {
            AssertionKind::Persistence { value } => format!("{fluent} == {}", self.term(value)),
            AssertionKind::Assignment { value } => format!("{fluent} := {}", self.term(value)),
            AssertionKind::Transition { from, to } => {
                format!("{fluent} == {} :-> {}", self.term(from), self.term(to))
            }
        }
    }

    /// Such as `deliver(p1, d2)`.
    pub fn task(&self, task: &Task) -> String {
        self.call(&self.model.actions[task.action.index()].name, &task.args)
    }

    /// Such as `a != b`. A table entry shows as the entry, since its value alone explains nothing.
    pub fn relation(&self, relation: &Relation) -> String {
        match relation {
            Relation::Equal(a, b) => format!("{} == {}", self.operand(*a), self.operand(*b)),
            Relation::Different(a, b) => format!("{} != {}", self.operand(*a), self.operand(*b)),
            Relation::OneOf(term, choices) => {
                let choices: Vec<_> = choices.iter().map(|&choice| self.operand(choice)).collect();
                format!("{} in {{{}}}", self.operand(*term), choices.join(", "))
            }
        }
    }

    /// A point with its offset, such as `end - 1`, or an absolute time.
    pub fn time(&self, time: Time) -> String {
        if time.point == PointId::ORIGIN {
            return self.model.time_text(time.offset);
        }
        let name = &self.body.points[time.point.index()].name;
        match time.offset {
            0 => name.clone(),
            offset if offset < 0 => format!("{name} - {}", self.model.time_text(-offset)),
            offset => format!("{name} + {}", self.model.time_text(offset)),
        }
    }

    /// Such as `start + 2 <= t`.
    pub fn precedence(&self, precedence: &Precedence) -> String {
        format!("{} <= {}", self.time(precedence.earlier), self.time(precedence.later))
    }

    /// Such as `duration := 4` or `t :in start + [2, 5]`.
    pub fn delay(&self, delay: &Delay) -> String {
        let (min, max) = (self.amount(&delay.min), self.amount(&delay.max));
        let is_duration = delay.from == Time::START && delay.to == Time::END;
        let (from, to) = (self.time(delay.from), self.time(delay.to));
        match (is_duration, delay.min == delay.max) {
            (true, true) => format!("duration := {min}"),
            (true, false) => format!("duration :in [{min}, {max}]"),
            (false, true) => format!("{to} = {from} + {min}"),
            (false, false) => format!("{to} :in {from} + [{min}, {max}]"),
        }
    }

    pub fn amount(&self, amount: &Amount) -> String {
        match amount {
            Amount::Literal(ticks) => self.model.time_text(*ticks),
            Amount::Table(entry) => self.entry(entry),
        }
    }

    fn operand(&self, term: Term) -> String {
        if let Term::Variable(id) = term
            && let VariableKind::Lookup(entry) = &self.body.variables[id.index()].kind
        {
            return self.entry(entry);
        }
        self.term(term)
    }

    fn call(&self, name: &str, args: &[Term]) -> String {
        format!("{name}({})", self.terms(args).join(", "))
    }

    fn terms(&self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|&term| self.term(term)).collect()
    }
}

/// A function applied to arguments. An attribute, named `Owner.name`, follows its first argument.
fn application(name: &str, args: &[String]) -> String {
    // A table that compilation made is named by its formula, with `{1}` for its first argument.
    if name.contains("{1}") {
        let fill =
            |text: String, (arg, place): (&String, u32)| text.replace(&format!("{{{place}}}"), arg);
        return args.iter().zip(1..).fold(name.to_owned(), fill);
    }
    match (name.split_once('.'), args) {
        (_, []) => name.to_owned(),
        (Some((_, attribute)), [owner]) => format!("{owner}.{attribute}"),
        (Some((_, attribute)), [owner, rest @ ..]) => {
            format!("{owner}.{attribute}({})", rest.join(", "))
        }
        (None, _) => format!("{name}({})", args.join(", ")),
    }
}
