//! Static expressions as tables over their variables.

use rustc_hash::FxHashMap;

use super::Context;
use super::case::{Case, Term};
use crate::model::Notation;
use crate::model::events::{Domain, Expr, Op, Problem, Value};
use crate::model::source::Span;
use crate::model::source::messages::Outcome;

/// A function with defaults gets one table for all its uses, up to this many entries.
const LARGEST_SHARED_TABLE: u64 = 20_000;

/// Which rows a table has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// Those for which a formula is true.
    Holds,
    /// Those for which a term has a value of this type.
    Value(usize),
    /// Those for which it is a number.
    Time,
}

pub struct Table {
    pub name: String,
    /// Unless it is a function's own table, what it holds, with `{1}` for its first argument.
    pub formula: Option<String>,
    pub params: Vec<usize>,
    pub purpose: Purpose,
    pub rows: Vec<(Vec<Value>, Value)>,
    pub span: Span,
}

#[derive(Default)]
pub struct Tables {
    pub list: Vec<Table>,
    known: FxHashMap<(Expr, Vec<usize>, Vec<Domain>, Purpose), usize>,
}

impl Case {
    /// Reads a static condition as "this variable equals this term", when it has that shape.
    pub fn definition<'a>(&self, condition: &'a Expr) -> Option<(usize, &'a Expr)> {
        let (Op::Equal, [a, b]) = (condition.op, condition.args.as_slice()) else { return None };
        [(a, b), (b, a)].into_iter().find_map(|(variable, term)| match variable.op {
            Op::Variable(variable) if !term.variables().contains(&variable) => {
                Some((variable, term))
            }
            _ => None,
        })
    }
}

impl Context {
    /// Whether no table of a case is empty.
    pub(super) fn has_rows(&mut self, case: &Case) -> Outcome<bool> {
        for condition in &case.statics {
            if let Some((table, _)) = self.condition_table(case, condition)?
                && self.tables.list[table].rows.is_empty()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The table and the arguments that a static condition needs, or `None` for a plain `!=`.
    pub fn condition_table(
        &mut self,
        case: &Case,
        condition: &Expr,
    ) -> Outcome<Option<(usize, Vec<Term>)>> {
        let (atom, _) = condition.atom();
        if atom.op == Op::Equal && atom.args.iter().all(|side| Term::of(side).is_some()) {
            return Ok(None);
        }
        let entry = match case.definition(condition) {
            Some((variable, term)) => {
                self.table(case, term, Purpose::Value(case.slots[variable].ty))
            }
            None => self.table(case, condition, Purpose::Holds),
        };
        entry.map(Some)
    }

    pub fn table(
        &mut self,
        case: &Case,
        expr: &Expr,
        purpose: Purpose,
    ) -> Outcome<(usize, Vec<Term>)> {
        let (general, params, domains, args) = match self.whole_function(expr, purpose) {
            Some((function, args)) => {
                let variables = (0..args.len()).map(|at| Expr::leaf(Op::Variable(at), expr.span));
                let declared = &self.problem.functions[function];
                let general = Expr::new(expr.op, variables.collect(), declared.span);
                (
                    general,
                    declared.params.clone(),
                    self.problem.types.domains(&declared.params),
                    args,
                )
            }
            None => {
                let variables = expr.variables();
                let positions: FxHashMap<_, _> = variables.iter().copied().zip(0..).collect();
                let general = expr.map(&|op| match op {
                    Op::Variable(variable) => Op::Variable(positions[&variable]),
                    _ => op,
                });
                let params = variables.iter().map(|&variable| case.slots[variable].ty).collect();
                let args: Vec<_> = variables.into_iter().map(Term::Variable).collect();
                (general, params, case.domains(&args), args)
            }
        };
        let key = (general, params, domains, purpose);
        if let Some(&table) = self.tables.known.get(&key) {
            return Ok((table, args));
        }
        let (general, params, domains, _) = &key;
        let rows = self.rows_of(general, domains, purpose, expr.span)?;
        let (name, formula) = table_name(&self.problem, general);
        self.tables.list.push(Table {
            name,
            formula,
            params: params.clone(),
            purpose,
            rows,
            span: general.span,
        });
        self.tables.known.insert(key, self.tables.list.len() - 1);
        Ok((self.tables.list.len() - 1, args))
    }

    /// A function applied to plain terms, if its own table is worth having whole.
    fn whole_function(&self, expr: &Expr, purpose: Purpose) -> Option<(usize, Vec<Term>)> {
        let Op::Apply(function) = expr.op else { return None };
        let domains = self.problem.types.domains(&self.problem.functions[function].params);
        let is_small = Domain::count_tuples(&domains) <= LARGEST_SHARED_TABLE;
        let args = expr.args.iter().map(Term::of).collect::<Option<_>>()?;
        (is_small || self.problem.is_sparse(function, purpose == Purpose::Holds))
            .then_some((function, args))
    }

    fn rows_of(
        &mut self,
        expr: &Expr,
        domains: &[Domain],
        purpose: Purpose,
        span: Span,
    ) -> Outcome<Vec<(Vec<Value>, Value)>> {
        let (Self { problem, rows: budget, .. }, mut rows) = (&mut *self, Vec::new());
        problem.each_row(expr, domains, purpose == Purpose::Holds, budget, |tuple, value| {
            let is_wanted = match purpose {
                Purpose::Holds => value == Value::TRUE,
                Purpose::Value(ty) => problem.types[ty].values.has(value),
                Purpose::Time => true,
            };
            rows.extend(is_wanted.then(|| (tuple.to_vec(), value)));
        })?;
        self.steps.spend(rows.len() as u64, span)?;
        Ok(rows)
    }
}

/// A function's own name, or else a name made of the formula, and that formula as it is written.
fn table_name(problem: &Problem, expr: &Expr) -> (String, Option<String>) {
    let is_whole = expr.args.iter().zip(0..).all(|(arg, at)| arg.op == Op::Variable(at));
    let text = |notation| -> String {
        problem
            .expr_text(expr, notation, &|at| format!("{{{}}}", at + 1))
            .chars()
            .take(300)
            .collect()
    };
    match expr.op {
        Op::Apply(function) if is_whole => (problem.functions[function].name.clone(), None),
        _ => (format!("({})", text(Notation::Infix)), Some(text(problem.notation()))),
    }
}
