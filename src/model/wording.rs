//! The parts of a model as text, in the user's names. Messages, views and exports all use this.

use super::events::Comparison;
use super::{
    Amount, Assertion, AssertionKind, Body, Delay, Entry, FluentId, LevelId, LevelKind,
    LevelStatement, Meaning, Model, Notation, ObjectId, PointId, Precedence, Predicate, Quantity,
    Relation, Task, TemplateId, Term, Ticks, Time, VariableId, VariableKind, Watched,
};

impl Model {
    /// A time or a delay in the unit that the user wrote.
    pub fn time_text(&self, ticks: Ticks) -> String {
        self.time_scale().to_units(ticks).to_string()
    }

    pub(crate) fn object_name(&self, object: ObjectId) -> &str {
        &self.objects[object.index()].name
    }

    fn names(&self, objects: &[ObjectId]) -> Vec<String> {
        objects.iter().map(|&object| self.object_name(object).to_owned()).collect()
    }

    /// A ground fluent, such as `r1.at` or `link(a, b)`.
    pub(crate) fn fluent_text(&self, fluent: FluentId, args: &[ObjectId]) -> String {
        self.fluent_with(fluent, &self.names(args))
    }

    /// A ground level, such as `r1.battery`.
    pub(crate) fn level_text(&self, level: LevelId, args: &[ObjectId]) -> String {
        self.notation.term(&self.levels[level.index()].name, &self.names(args))
    }

    /// A merged fluent shows as its facts, such as `(on a _), (holding a)`.
    pub(crate) fn fluent_with(&self, fluent: FluentId, args: &[String]) -> String {
        match self.meaning(fluent) {
            Some(Meaning::OneOf(predicates)) => {
                let facts = predicates.iter().map(|it| self.atom(it, args, "_"));
                facts.collect::<Vec<_>>().join(", ")
            }
            Some(Meaning::Turn(name)) => self.notation.term(name, args),
            Some(Meaning::Goal(text)) => text.clone(),
            _ => self.notation.term(&self.fluents[fluent.index()].name, args),
        }
    }

    pub(crate) fn atom(&self, predicate: &Predicate, key: &[String], value: &str) -> String {
        self.notation.term(&predicate.name, &predicate.arguments(key, value.to_owned()))
    }

    /// That a ground fluent has a value, unless that is no fact of the text.
    pub(crate) fn fact_text(
        &self,
        fluent: FluentId,
        args: &[ObjectId],
        value: ObjectId,
    ) -> Option<String> {
        let name = self.object_name(value);
        match self.meaning(fluent) {
            None => {
                Some(self.notation.test(&self.fluent_text(fluent, args), name, truth(Some(value))))
            }
            Some(Meaning::OneOf(predicates)) => {
                let predicate =
                    predicates.iter().find(|it| it.values.binary_search(&value).is_ok())?;
                Some(self.atom(predicate, &self.names(args), name))
            }
            Some(_) => None,
        }
    }

    /// Words the statements of a template, or of the problem for `None`.
    pub(crate) fn wording(&self, template: Option<TemplateId>) -> Wording<'_> {
        Wording {
            model: self,
            template,
            body: self.body(template),
            known: Known::Nothing,
            symbols: &[],
            is_verbatim: false,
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
    is_verbatim: bool,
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

    /// In the model's own terms, even if it is compiled. Step links name statements this way.
    pub fn verbatim(self) -> Self {
        Self { is_verbatim: true, ..self }
    }

    fn notation(&self) -> Notation {
        if self.is_verbatim { Notation::Fape } else { self.model.notation }
    }

    /// The call that this body answers, such as `move(r1, d2)`, or `the problem`.
    pub fn action(&self) -> String {
        let Some(template) = self.template else { return "the problem".to_owned() };
        let action = self.model.action_of(template);
        let parameters: Vec<_> =
            (0..action.params.len()).map(|index| Term::Variable(VariableId::new(index))).collect();
        let note = if self.model.is_failed_template(template) { " (failed)" } else { "" };
        self.call(&action.name, &parameters) + note
    }

    fn object(&self, term: Term) -> Option<ObjectId> {
        match (term, self.known) {
            (Term::Object(object), _) => Some(object),
            (_, Known::Nothing) => None,
            (Term::Variable(id), Known::Values(values)) => values.get(id.index()).copied(),
            (Term::Variable(id), Known::Domains(domains)) => {
                domains.get(id.index()).filter(|domain| domain.len() == 1).map(|domain| domain[0])
            }
        }
    }

    /// An object, a variable, or the table entry that a variable stands for.
    pub fn term(&self, term: Term) -> String {
        let id = match (self.object(term), term) {
            (Some(object), _) | (_, Term::Object(object)) => {
                return self.model.object_name(object).to_owned();
            }
            (None, Term::Variable(id)) => id,
        };
        let variable = &self.body.variables[id.index()];
        match (&variable.kind, self.known) {
            (VariableKind::Lookup(entry), _) => self.entry(entry),
            (_, Known::Nothing) if self.is_verbatim => self.variable_key(id),
            (_, Known::Nothing) => self.notation().variable(&variable.name),
            _ => format!("?{}", self.symbols.get(id.index()).unwrap_or(&variable.name)),
        }
    }

    /// What step links call a variable. One that compilation added goes by its position.
    pub fn variable_key(&self, id: VariableId) -> String {
        let variable = &self.body.variables[id.index()];
        let is_added = matches!(variable.kind, VariableKind::Implicit | VariableKind::Lookup(_));
        if is_added && self.model.notation != Notation::Fape {
            format!("_{}", id.0 + 1)
        } else {
            variable.name.clone()
        }
    }

    /// Such as `distance(a, b)`.
    pub fn entry(&self, entry: &Entry) -> String {
        let (name, args) = (&self.model.tables[entry.table.index()].name, self.terms(&entry.args));
        let Some(formula) = self.model.derivation.formulas.get(&entry.table) else {
            return self.notation().term(name, &args);
        };
        let fill =
            |text: String, (arg, place): (&String, u32)| text.replace(&format!("{{{place}}}"), arg);
        args.iter().zip(1..).fold(if self.is_verbatim { name } else { formula }.clone(), fill)
    }

    /// The fluent that an assertion is about, such as `r1.at`.
    pub fn fluent(&self, assertion: &Assertion) -> String {
        let args = self.terms(&assertion.args);
        if self.is_verbatim {
            return Notation::Fape.term(&self.model.fluents[assertion.fluent.index()].name, &args);
        }
        self.model.fluent_with(assertion.fluent, &args)
    }

    /// The term of the text that an assertion needs or gives a value of, the value, and its truth.
    fn side(&self, assertion: &Assertion, is_effect: bool) -> (String, String, Option<bool>) {
        let (kind, atoms) = (assertion.kind, assertion.atoms);
        let value = if is_effect { kind.effect() } else { kind.condition() };
        let value = value.or(kind.condition()).or(kind.effect()).expect("it has one side");
        let meaning = self.model.meaning(assertion.fluent).filter(|_| !self.is_verbatim);
        let Some(Meaning::OneOf(predicates)) = meaning else {
            return (self.fluent(assertion), self.term(value), truth(self.object(value)));
        };
        // A value of no predicate says that the fact which was needed is deleted.
        let given = predicates.get(usize::from(atoms.given)).filter(|_| is_effect);
        let (predicate, value) = match given {
            Some(predicate) => (predicate, value),
            None => (&predicates[usize::from(atoms.needed)], kind.condition().unwrap_or(value)),
        };
        let holds = given.is_some() || !is_effect;
        let atom = self.model.atom(predicate, &self.terms(&assertion.args), &self.term(value));
        (atom, holds.to_string(), Some(holds))
    }

    /// What an assertion needs, such as `r1.at == d1` or `(at r1 d1)`.
    pub fn condition(&self, assertion: &Assertion) -> String {
        let (term, value, truth) = self.side(assertion, false);
        self.notation().test(&term, &value, truth)
    }

    /// What it gives, such as `r1.at :-> d2` or `(at r1 d2)`.
    pub fn effect(&self, assertion: &Assertion) -> String {
        let (term, value, truth) = self.side(assertion, true);
        if self.notation() == Notation::Fape && assertion.kind.condition().is_some() {
            return format!("{term} :-> {value}");
        }
        self.notation().assignment(&term, &value, truth)
    }

    /// The value that it gives or needs, for a place where its fluent is named already.
    pub fn value(&self, assertion: &Assertion, is_effect: bool) -> String {
        let (term, value, truth) = self.side(assertion, is_effect);
        let is_merged = self.model.meaning(assertion.fluent).is_some();
        if is_merged { self.notation().test(&term, &value, truth) } else { value }
    }

    /// An assertion without its span, such as `r1.at == d1 :-> d2`.
    pub fn assertion(&self, assertion: &Assertion) -> String {
        match assertion.kind {
            AssertionKind::Persistence { .. } => self.condition(assertion),
            AssertionKind::Assignment { .. } => self.effect(assertion),
            AssertionKind::Transition { to, .. } if self.notation() == Notation::Fape => {
                format!("{} :-> {}", self.condition(assertion), self.term(to))
            }
            AssertionKind::Transition { .. } => {
                format!("{} → {}", self.condition(assertion), self.effect(assertion))
            }
        }
    }

    /// The level that a statement is about, such as `r1.battery`.
    pub fn level(&self, statement: &LevelStatement) -> String {
        let name = &self.model.levels[statement.level.index()].name;
        self.notation().term(name, &self.terms(&statement.args))
    }

    /// A statement on a level without its span, such as `hands :use 2` or `(>= (fuel t1) 5)`.
    pub fn on_level(&self, statement: &LevelStatement) -> String {
        let (level, amount) = (self.level(statement), self.quantity(&statement.amount));
        let (fape, infix, lisp) = match statement.kind {
            LevelKind::Set => (":=", ":=", "assign"),
            LevelKind::Consume => (":consume", ":decrease", "decrease"),
            LevelKind::Use => (":use", ":decrease", "decrease"),
            LevelKind::Produce => (":produce", ":increase", "increase"),
            LevelKind::Lend => (":lend", ":increase", "increase"),
            LevelKind::Test(Comparison::Equal) => ("==", "==", "="),
            LevelKind::Test(it) => (it.symbol(), it.symbol(), it.symbol()),
            LevelKind::Quiet => return level,
        };
        match self.notation() {
            Notation::Fape => format!("{level} {fape} {amount}"),
            Notation::Infix => format!("{level} {infix} {amount}"),
            Notation::Lisp => format!("({lisp} {level} {amount})"),
        }
    }

    pub fn quantity(&self, quantity: &Quantity) -> String {
        quantity.text(self.notation(), &|&term| self.term(term), &|entry| self.entry(entry))
    }

    /// The conditions that the body keeps true in order to see a point.
    pub fn watch(&self, watched: &Watched) -> Vec<String> {
        let body = self.body;
        let on_fluents =
            body.assertions[watched.assertions.clone()].iter().map(|it| self.condition(it));
        on_fluents
            .chain(body.levels[watched.levels.clone()].iter().map(|it| self.on_level(it)))
            .collect()
    }

    /// Such as `deliver(p1, d2)`.
    pub fn task(&self, task: &Task) -> String {
        self.call(&self.model.actions[task.action.index()].name, &task.args)
    }

    /// Such as `a != b`. A table entry shows as the entry, since its value alone explains nothing.
    pub fn relation(&self, relation: &Relation) -> String {
        let equal = |a, b| self.notation().test(&self.operand(a), &self.operand(b), None);
        match relation {
            Relation::Equal(Term::Object(_), Term::Object(_))
                if let Some(goal) = &self.model.derivation.impossible_goal =>
            {
                goal.clone()
            }
            Relation::Equal(Term::Variable(id), Term::Object(ObjectId::TRUE))
                if let VariableKind::Lookup(entry) = &self.body.variables[id.index()].kind
                    && self.model.notation == Notation::Fape
                    && self.model.derivation.formulas.contains_key(&entry.table) =>
            {
                self.entry(entry)
            }
            Relation::Equal(a, Term::Object(ObjectId::TRUE)) => {
                self.notation().test(&self.operand(*a), "true", Some(true))
            }
            Relation::Equal(a, b) => equal(*a, *b),
            Relation::Different(a, b) if self.notation() == Notation::Lisp => {
                Notation::Lisp.negation(&equal(*a, *b))
            }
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
        let name = self.point(time.point);
        match time.offset {
            0 => name,
            offset if offset < 0 => format!("{name} - {}", self.model.time_text(-offset)),
            offset => format!("{name} + {}", self.model.time_text(offset)),
        }
    }

    /// A point's name. HDDL has none for the ends of a subtask, which go by the subtask.
    pub fn point(&self, point: PointId) -> String {
        let is_unnamed = self.notation() != Notation::Fape && point > PointId::END;
        let mut tasks = self.body.tasks.iter().filter(|_| is_unnamed);
        match tasks.find(|task| task.start.point == point || task.end.point == point) {
            Some(task) if task.end.point == point => format!("end of {}", self.task(task)),
            Some(task) => format!("start of {}", self.task(task)),
            None => self.body.points[point.index()].name.clone(),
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
            (true, true) if self.notation() == Notation::Lisp => format!("(= ?duration {min})"),
            (true, false) if self.notation() == Notation::Lisp => {
                format!("(<= {min} ?duration {max})")
            }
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
        self.notation().call(name, &self.terms(args))
    }

    fn terms(&self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|&term| self.term(term)).collect()
    }
}

fn truth(value: Option<ObjectId>) -> Option<bool> {
    value.filter(|&it| it <= ObjectId::TRUE).map(|it| it == ObjectId::TRUE)
}
