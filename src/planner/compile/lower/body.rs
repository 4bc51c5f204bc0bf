//! The variables, value constraints and duration of one body.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::model::events::{At, Bound, Comparison, Domain, Expr, Number};
use crate::model::source::Span;
use crate::model::source::messages::Outcome;
use crate::model::{
    Amount, Body, Delay, Entry, MAX_TICKS, ObjectId, Precedence, Relation, Rows, Term, Time,
    TypeId, ValueConstraint, Variable, VariableId, VariableKind,
};
use crate::planner::compile::cases;
use crate::planner::compile::cases::{Case, Purpose, Step, Stop};

pub(super) struct Builder<'a> {
    pub lowering: &'a mut Lowering,
    pub case: &'a Case,
    pub body: Body,
    variables: FxHashMap<usize, VariableId>,
    names: FxHashSet<String>,
}

impl Lowering {
    /// The body of a case with what became of each declared variable, or the place that makes it
    /// impossible after all.
    pub(super) fn body(&mut self, case: &Case) -> Outcome<Result<(Body, Vec<Term>), Span>> {
        let declared: Vec<_> =
            (0..self.context.schema(case).variables.len()).map(cases::Term::Variable).collect();
        let (variables, names) = Default::default();
        let mut builder = Builder { lowering: self, case, body: Body::default(), variables, names };
        match builder.fill() {
            Ok(()) => {
                let terms = builder.terms(&declared);
                Ok(Ok((builder.body, terms)))
            }
            Err(Stop::Impossible(span)) => Ok(Err(span)),
            Err(Stop::Refused(error)) => Err(*error),
        }
    }
}

impl Builder<'_> {
    fn fill(&mut self) -> Step {
        self.declared_variables();
        self.case.statics.iter().try_for_each(|condition| self.static_condition(condition))?;
        self.duration()?;
        self.assertions()?;
        self.levels()?;
        self.network();
        Ok(())
    }

    fn declared_variables(&mut self) {
        let context = &self.lowering.context;
        let declared = context.schema(self.case).variables.clone();
        let parameters =
            self.case.schema.map_or(0, |(action, _)| context.problem.actions[action].params.len());
        for (slot, variable) in declared.iter().enumerate() {
            if slot < parameters {
                self.declare(slot, &variable.name, VariableKind::Parameter);
            } else if self.case.slots[slot].binding.is_none() {
                self.declare(slot, &variable.name, VariableKind::Local);
            }
        }
        for (slot, state) in self.case.slots.iter().enumerate().take(parameters) {
            if let Some(binding) = state.binding {
                let relation =
                    Relation::Equal(Term::Variable(VariableId::new(slot)), self.term(binding));
                self.constrain(relation, state.narrowed.unwrap_or(state.span));
            }
        }
    }

    fn declare(&mut self, slot: usize, name: &str, kind: VariableKind) -> VariableId {
        let state = &self.case.slots[slot];
        let narrowed = state.narrowed.filter(|_| state.binding.is_none());
        let is_lookup = matches!(kind, VariableKind::Lookup(_));
        let subtype =
            narrowed.and(self.lowering.types.get(&state.domain).copied()).filter(|_| !is_lookup);
        let id =
            self.add_variable(name, subtype.unwrap_or(TypeId::new(state.ty)), kind, state.span);
        self.variables.insert(slot, id);
        if let (Some(span), None) = (narrowed, subtype) {
            self.one_of(Term::Variable(id), &state.domain, span);
        }
        id
    }

    fn add_variable(
        &mut self,
        name: &str,
        ty: TypeId,
        kind: VariableKind,
        span: Span,
    ) -> VariableId {
        let id = VariableId::new(self.body.variables.len());
        let type_name = &self.lowering.model.types[ty.index()].name;
        let mut name = if name.is_empty() {
            type_name.split([' ', '[']).find(|it| !it.starts_with('(')).unwrap_or("value")
        } else {
            name
        }
        .to_owned();
        while !self.names.insert(name.clone()) {
            name.push('\'');
        }
        self.body.variables.push(Variable { name, ty, kind, span });
        id
    }

    pub fn term(&mut self, term: cases::Term) -> Term {
        match self.case.resolve(term) {
            cases::Term::Value(value) => Term::Object(self.lowering.object(value)),
            cases::Term::Variable(slot) => {
                let (known, name) =
                    (self.variables.get(&slot).copied(), self.case.slots[slot].name.as_deref());
                Term::Variable(known.unwrap_or_else(|| {
                    self.declare(slot, name.unwrap_or(""), VariableKind::Implicit)
                }))
            }
        }
    }

    pub fn terms(&mut self, terms: &[cases::Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn constrain(&mut self, relation: Relation, span: Span) {
        self.body.value_constraints.push(ValueConstraint { relation, span });
    }

    pub fn one_of(&mut self, term: Term, values: &Domain, span: Span) {
        let choices =
            values.iter().map(|&value| Term::Object(self.lowering.object(value))).collect();
        self.constrain(Relation::OneOf(term, choices), span);
    }

    fn static_condition(&mut self, condition: &Expr) -> Step {
        let span = condition.span;
        let Some((table, args)) = self.lowering.context.condition_table(self.case, condition)?
        else {
            let sides: Vec<_> =
                condition.atom().0.args.iter().filter_map(cases::Term::of).collect();
            // The first variable of the text reads best on the left.
            let (mut a, mut b) = (self.term(sides[0]), self.term(sides[1]));
            if matches!(b, Term::Variable(_)) {
                std::mem::swap(&mut a, &mut b);
            }
            self.constrain(Relation::Different(a, b), span);
            return Ok(());
        };
        let lookup = VariableKind::Lookup(Entry {
            table: self.lowering.table(table, None),
            args: self.terms(&args),
        });
        let (ty, required) = match self.case.definition(condition) {
            Some((slot, _)) if !self.variables.contains_key(&slot) => {
                self.declare(slot, "", lookup);
                return Ok(());
            }
            Some((slot, _)) => {
                (TypeId::new(self.case.slots[slot].ty), self.term(cases::Term::Variable(slot)))
            }
            None => (TypeId::BOOLEAN, Term::Object(ObjectId::TRUE)),
        };
        let entry = Term::Variable(self.add_variable("", ty, lookup, span));
        self.constrain(Relation::Equal(entry, required), span);
        Ok(())
    }

    pub fn time(&self, at: At) -> Time {
        let offset = self.lowering.model.scale.ticks(at.offset);
        match self.case.length {
            _ if at.from_end => Time::END.plus(offset),
            _ if self.case.schema.is_none() => Time::absolute(offset),
            Some(length) if length == at.offset && length != Number::ZERO => Time::END,
            _ => Time::START.plus(offset),
        }
    }

    /// When an effect at an instant is complete.
    pub fn after(&self, at: At) -> Time {
        let separation = self.lowering.separation;
        if self.case.is_instantaneous() && at == At::START {
            Time::END.plus(separation - 1)
        } else {
            self.time(at).plus(separation)
        }
    }

    fn duration(&mut self) -> Step {
        let context = &self.lowering.context;
        let span = context.duration_span(self.case);
        let contingent = context.schema(self.case).duration.as_ref().is_some_and(|d| d.contingent);
        if let Some(length) = self.case.length {
            let ticks = Amount::Literal(self.lowering.model.scale.ticks(length).max(1));
            self.delay(ticks.clone(), ticks, false, span);
        }
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for bound in &self.case.bounds {
            let amount = self.amount(bound)?;
            match (bound.comparison, amount) {
                (Comparison::Equal, amount) => {
                    self.delay(amount.clone(), amount, false, bound.span)
                }
                (Comparison::AtLeast | Comparison::Greater, amount) => lower.push(amount),
                (Comparison::AtMost | Comparison::Less, amount) => upper.push(amount),
            }
        }
        while !lower.is_empty() || !upper.is_empty() {
            match (lower.pop(), upper.pop()) {
                (Some(Amount::Literal(min)), Some(Amount::Literal(max))) if min > max => {
                    return Err(Stop::Impossible(span));
                }
                (Some(Amount::Literal(min)), None) => {
                    self.precede(Time::START.plus(min), Time::END, span)
                }
                (min, max) => {
                    let (min, max) = (
                        min.unwrap_or(Amount::Literal(1)),
                        max.unwrap_or(Amount::Literal(MAX_TICKS)),
                    );
                    self.delay(min, max, contingent, span);
                }
            }
        }
        Ok(())
    }

    fn amount(&mut self, bound: &Bound) -> Step<Amount> {
        let value = self.case.substitute(&bound.value);
        let (table, args) = self.lowering.context.table(self.case, &value, Purpose::Time)?;
        let impossible = Stop::Impossible(bound.span);
        if args.is_empty() {
            let row = self.lowering.context.tables.list[table].rows.first();
            let ticks = row
                .and_then(|&(_, value)| self.lowering.model.scale.bound(value, bound.comparison));
            return ticks.map(Amount::Literal).ok_or(impossible);
        }
        let table = self.lowering.table(table, Some(bound.comparison));
        if matches!(&self.lowering.model.tables[table.index()].rows, Rows::Integers(rows) if rows.is_empty())
        {
            return Err(impossible);
        }
        Ok(Amount::Table(Entry { table, args: self.terms(&args) }))
    }

    fn delay(&mut self, min: Amount, max: Amount, contingent: bool, span: Span) {
        self.body.delays.push(Delay {
            from: Time::START,
            to: Time::END,
            min,
            max,
            contingent,
            span,
        });
    }

    pub fn precede(&mut self, earlier: Time, later: Time, span: Span) {
        if earlier != later {
            self.body.precedences.push(Precedence { earlier, later, span });
        }
    }
}
