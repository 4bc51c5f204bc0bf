//! The facts that a case reads and writes, with plain terms for arguments and values.

use std::mem::take;

use super::Context;
use super::case::{Case, Fact, Read, Step, Stop, Term, Write};
use crate::model::events::{Assignment, Evaluator, Expr, Interval, Op, Value};

impl Case {
    pub(super) fn add_read(&mut self, interval: Interval, fact: Fact, read: Read) -> Step {
        let key = (interval, Fact { args: self.resolve_all(&fact.args), ..fact });
        if let Some(known) = self.reads.get(&key) {
            return self.unify(known.value, read.value, read.span);
        }
        self.progress = true;
        self.reads.insert(key, Read { value: self.resolve(read.value), ..read });
        Ok(())
    }

    /// Reads every fluent of an expression into a variable, which leaves it static.
    pub(super) fn flatten(
        &mut self,
        context: &mut Context,
        expr: &Expr,
        interval: Interval,
    ) -> Step<Expr> {
        let span = expr.span;
        if let Op::Apply(function) = expr.op
            && let declared = &context.problem.functions[function]
            && let (true, Some(range)) = (declared.changes, declared.range)
        {
            let fact = self.fact(context, function, &expr.args, interval)?;
            let known = self.reads.get(&(interval, fact.clone())).map(|read| read.value);
            let value = known.unwrap_or_else(|| self.add_variable(context, range, span));
            self.add_read(interval, fact, Read { value, span })?;
            return Ok(Expr::leaf(value.op(), span));
        }
        let args = expr.args.iter().map(|arg| self.flatten(context, arg, interval));
        Ok(Expr::new(expr.op, args.collect::<Step<_>>()?, span))
    }

    /// A value or a variable, of the given type, that equals an expression.
    pub(super) fn term(
        &mut self,
        context: &mut Context,
        expr: &Expr,
        ty: usize,
        interval: Interval,
    ) -> Step<Term> {
        let flat = self.flatten(context, expr, interval)?;
        let (flat, span) = (self.substitute(&flat), expr.span);
        let term = match Term::of(&flat).or_else(|| self.named.get(&flat).copied()) {
            Some(term) => term,
            None if flat.variables().is_empty() => {
                let value =
                    Evaluator::new(&context.problem, |_| None, &mut context.steps).value(&flat)?;
                Term::Value(value.ok_or(Stop::Impossible(span))?)
            }
            None => {
                let name = self.add_variable(context, ty, span);
                self.named.insert(flat.clone(), name);
                let definition =
                    Expr::new(Op::Equal, vec![Expr::leaf(name.op(), span), flat], span);
                self.require_static(context, definition)?;
                name
            }
        };
        self.restrict(context, term, ty, span)?;
        Ok(self.resolve(term))
    }

    pub(super) fn fact(
        &mut self,
        context: &mut Context,
        function: usize,
        args: &[Expr],
        interval: Interval,
    ) -> Step<Fact> {
        let args = args.iter().enumerate().map(|(position, arg)| {
            let ty = context.problem.functions[function].params[position];
            self.term(context, arg, ty, interval)
        });
        let args = args.collect::<Step<Vec<_>>>()?;
        Ok(Fact { function, args: self.resolve_all(&args) })
    }

    pub(super) fn assign(&mut self, context: &mut Context, assignment: &Assignment) -> Step {
        let Assignment { at, function, ref args, ref value, relative, span } = *assignment;
        let Some(range) = context.problem.functions[function].range else {
            return Err(Stop::Impossible(span));
        };
        let (mut value, now) = (value.clone(), Interval::point(at));
        if relative {
            let old = Expr::new(Op::Apply(function), args.clone(), span);
            value = Expr::new(Op::Add, vec![old, value], span);
        }
        let fact = self.fact(context, function, args, now)?;
        let value = self.term(context, &value, range, now)?;
        self.writes.push(Write { at, fact, value, before: None, relative, quiet: false, span });
        Ok(())
    }

    /// Leaves one write for each fact and instant, and finds the value that each replaces.
    pub(super) fn merge_writes(&mut self, context: &mut Context) -> Step {
        let mut merged = indexmap::IndexMap::with_hasher(rustc_hash::FxBuildHasher);
        for write in take(&mut self.writes) {
            let fact = Fact { args: self.resolve_all(&write.fact.args), ..write.fact };
            let write = Write { fact: fact.clone(), value: self.resolve(write.value), ..write };
            let Some(first): Option<&mut Write> = merged.get_mut(&(write.at, fact.clone())) else {
                merged.insert((write.at, fact), write);
                continue;
            };
            if write.relative || first.relative {
                context.lose(|| "an action may change one number twice at one instant".to_owned());
                return Err(Stop::Impossible(write.span));
            }
            match write.value {
                // Adding a fact wins over deleting it.
                Term::Value(Value::TRUE) => *first = write,
                Term::Value(Value::FALSE) => {}
                _ => self.unify(first.value, write.value, write.span)?,
            }
        }
        let mut reads = rustc_hash::FxHashMap::<_, Vec<_>>::default();
        for ((interval, fact), read) in &self.reads {
            reads.entry(fact).or_default().push((*interval, read.value));
        }
        for write in merged.values_mut() {
            let reads = reads.get(&write.fact).map_or([].as_slice(), Vec::as_slice);
            context.steps.spend(reads.len() as u64 / 8, write.span)?;
            write.before =
                reads.iter().find(|(interval, _)| interval.covers(write.at)).map(|read| read.1);
        }
        self.writes = merged.into_values().collect();
        Ok(())
    }
}
