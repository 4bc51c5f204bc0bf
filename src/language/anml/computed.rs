//! Arithmetic outside amounts: each comparison or duration becomes a table over its variables.

use super::Lowering;
use crate::model::events::limits::ARITHMETIC;
use crate::model::events::{Comparison, Number, number_text};
use crate::model::source::{Diagnostic, Span};
use crate::model::{
    Amount, Computation, Entry, MAX_TICKS, NoValue, Notation, ObjectId, Quantity, Relation, Rows,
    Table, TableId, Term, Ticks, TypeId, VariableId,
};

impl Lowering<'_> {
    pub(super) fn compare(
        &mut self,
        sides: [Quantity; 2],
        comparison: Comparison,
        is_wanted: bool,
        span: Span,
    ) -> Option<()> {
        let entry = self.compute(sides.into(), Some((comparison, is_wanted)), span)?;
        let truth = self.lookup(entry, span)?.term;
        self.scope.require(Relation::Equal(truth, Term::Object(ObjectId::TRUE)), span);
        Some(())
    }

    pub(super) fn computed_time(&mut self, quantity: Quantity, span: Span) -> Option<Amount> {
        self.compute(vec![quantity], None, span).map(Amount::Table)
    }

    fn compute(
        &mut self,
        sides: Vec<Quantity>,
        test: Option<(Comparison, bool)>,
        span: Span,
    ) -> Option<Entry> {
        if sides.iter().any(Quantity::reads_duration) {
            let help = "bound it with a time constraint, as in `end <= start + n`";
            return self.refuse(span, "`duration` is a number only in the amount of a level", help);
        }
        let mut args = Vec::new();
        for term in sides.iter().flat_map(Quantity::terms) {
            args.extend(
                (matches!(term, Term::Variable(_)) && !args.contains(&term)).then_some(term),
            );
        }
        let position = |term| match args.iter().position(|&arg| arg == term) {
            Some(at) => Term::Variable(VariableId::new(at)),
            None => term,
        };
        let sides: Vec<_> = sides.iter().map(|side| side.with_terms(&position)).collect();
        let texts: Vec<_> = sides.iter().map(|side| self.formula(side)).collect();
        let (formula, rows) = match test {
            Some((comparison, is_wanted)) => (
                texts.join(&format!(" {} ", if is_wanted { comparison.symbol() } else { "!=" })),
                Rows::Objects { ty: TypeId::BOOLEAN, entries: Default::default() },
            ),
            None => (texts.concat(), Rows::Integers(Default::default())),
        };
        let ty = |term: &Term| match term {
            Term::Variable(id) => self.scope.body.variables[id.index()].ty,
            Term::Object(id) => self.model.objects[id.index()].ty,
        };
        let (table, params) =
            (TableId::new(self.model.tables.len()), args.iter().map(ty).collect());
        self.model.tables.push(Table { name: format!("({formula})"), params, rows, span });
        self.model.derivation.formulas.insert(table, formula);
        if !self.scope.is_trial || self.scope.is_lookout {
            self.model.derivation.computations.insert(table, Computation { sides, test });
        }
        Some(Entry { table, args })
    }

    /// With `{1}` for the first variable.
    fn formula(&self, quantity: &Quantity) -> String {
        let term = |term: &Term| match term {
            Term::Variable(id) => format!("{{{}}}", id.0 + 1),
            Term::Object(id) => self.model.object_name(*id).to_owned(),
        };
        quantity.text(Notation::Fape, &term, &|entry| {
            let args: Vec<_> = entry.args.iter().map(term).collect();
            Notation::Fape.term(&self.model.tables[entry.table.index()].name, &args)
        })
    }

    /// A computed table is filled once the text has filled its own.
    pub(super) fn fill_computed(&mut self) {
        for (table, computation) in self.model.derivation.computations.clone() {
            if self.errors == 0 {
                self.fill_rows(table, &computation);
            }
        }
    }

    fn fill_rows(
        &mut self,
        table: TableId,
        Computation { sides, test }: &Computation,
    ) -> Option<()> {
        let Table { ref params, span, .. } = self.model.tables[table.index()];
        let objects = |ty: &TypeId| Some(self.model.types.get(ty.index())?.objects.clone());
        let domains: Vec<_> = params.iter().map(objects).collect::<Option<_>>()?;
        let count = domains.iter().fold(1_u64, |count, it| count.saturating_mul(it.len() as u64));
        let size = sides.iter().map(|side| side.leaves().len() as u64).sum::<u64>();
        self.grow(count.saturating_mul(size + 1), span)?;
        for mut number in 0..count as usize {
            let pick = |domain: &Vec<ObjectId>| {
                let object = domain[number % domain.len()];
                number /= domain.len();
                object
            };
            let args: Vec<_> = domains.iter().map(pick).collect();
            let object = |term| match term {
                Term::Variable(id) => args[id.index()],
                Term::Object(object) => object,
            };
            let values = sides.iter().map(|side| side.value(&self.model, &object, Number::ZERO));
            let values = match values.collect::<Result<Vec<_>, _>>() {
                Ok(values) => values,
                Err(NoValue::Undefined) => continue,
                Err(NoValue::Overflow) => {
                    let message = format!("this passes {ARITHMETIC}");
                    return self.report(Diagnostic::error(span, message));
                }
            };
            match (&mut self.model.tables[table.index()].rows, *test) {
                (Rows::Objects { entries, .. }, Some((comparison, is_wanted))) => {
                    let holds = comparison.holds(values[0], values[1]) == is_wanted;
                    entries.insert(args, if holds { ObjectId::TRUE } else { ObjectId::FALSE });
                }
                (Rows::Integers(entries), _)
                    if values[0].to_integer().abs() <= MAX_TICKS.into() =>
                {
                    entries.insert(args, values[0].to_integer() as Ticks);
                }
                _ => {
                    let time = number_text(values[0]);
                    let message = format!("this can be {time}, above the limit of {MAX_TICKS}");
                    return self.report(Diagnostic::error(span, message));
                }
            }
        }
        Some(())
    }
}
