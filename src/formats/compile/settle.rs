//! Adds conditions and effects to a case, and draws the consequences that need no branching.

use std::mem::take;

use super::Context;
use super::case::{Case, Fact, Guarded, Read, Slot, Step, Stop, Term, Write, difference};
use crate::formats::ir::{Assignment, Condition, Domain, Evaluator, Expr, Interval, Op, Value};
use crate::formats::messages::Outcome;
use crate::source::Span;

/// A static disjunction over more combinations than this is split instead of tabulated.
const LARGEST_DISJUNCTION_TABLE: u64 = 20_000;

impl Case {
    pub(super) fn settle(&mut self, context: &mut Context) -> Step {
        loop {
            self.progress = false;
            for condition in take(&mut self.agenda) {
                self.assume(context, &condition)?;
            }
            for guarded in take(&mut self.guarded) {
                if !self.decide(context, &guarded)? {
                    self.guarded.push(guarded);
                }
            }
            while take(&mut self.stale) {
                self.rewrite(context)?;
            }
            if !self.progress {
                return Ok(());
            }
        }
    }

    pub(super) fn assume(&mut self, context: &mut Context, condition: &Condition) -> Step {
        let formula = self.reduce(context, &condition.formula, condition.interval)?;
        self.require(context, formula, condition.interval)
    }

    /// Applies or drops a conditional effect, if what is known allows.
    fn decide(&mut self, context: &mut Context, guarded: &Guarded) -> Step<bool> {
        let (mut certain, mut excluded) = (true, false);
        for Condition { interval, formula } in &guarded.holds {
            let formula = self.reduce(context, formula, *interval)?;
            (certain, excluded) = (certain && formula.is(true), excluded || formula.is(false));
        }
        if certain {
            self.apply(context, guarded)?;
        } else if let (true, [only]) = (excluded, guarded.fails.as_slice()) {
            // A condition that reads an undefined value neither holds nor fails.
            self.assume(context, only)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    pub(super) fn apply(&mut self, context: &mut Context, guarded: &Guarded) -> Step {
        guarded.holds.iter().try_for_each(|condition| self.assume(context, condition))?;
        guarded.assignments.iter().try_for_each(|assignment| self.assign(context, assignment))
    }

    /// Simplifies a formula by what the case knows.
    fn reduce(&self, context: &mut Context, formula: &Expr, interval: Interval) -> Outcome<Expr> {
        if let Op::And | Op::Or = formula.op {
            let parts = formula.args.iter().map(|part| self.reduce(context, part, interval));
            return Ok(Expr::junction(formula.op, parts.collect::<Outcome<_>>()?, formula.span));
        }
        context.steps.spend(formula.size(), formula.span)?;
        let literal = self.substitute(formula);
        let (atom, truth) = literal.atom();
        let known = |term: &Expr| {
            let Op::Apply(function) = term.op else { return Term::of(term) };
            let args = term.args.iter().map(Term::of).collect::<Option<_>>()?;
            Some(self.resolve(self.reads.get(&(interval, Fact { function, args }))?.value))
        };
        let sides = match (atom.op, atom.args.as_slice()) {
            (Op::Equal, [a, b]) => known(a).zip(known(b)),
            _ => known(atom).zip(Some(Term::TRUE)),
        };
        match sides {
            Some((a, b)) if a == b => Ok(Expr::truth(truth, literal.span)),
            Some((a, b)) if !self.may_equal(a, b) => Ok(Expr::truth(!truth, literal.span)),
            _ => self.reduce_static(context, literal),
        }
    }

    /// Replaces a literal by its truth, if no state and no open variable can change that.
    pub(super) fn reduce_static(&self, context: &mut Context, literal: Expr) -> Outcome<Expr> {
        if !context.problem.is_static(&literal) {
            return Ok(literal);
        }
        let truth = match literal.variables()[..] {
            [] => Some(
                Evaluator::new(&context.problem, |_| None, &mut context.steps).holds(&literal)?,
            ),
            _ if self.statics.contains(&literal) => Some(true),
            _ if self.statics.contains(&literal.clone().negated()) => Some(false),
            [variable] => match self.satisfying(context, variable, &literal)?.len() {
                0 => Some(false),
                count => (count == self.slots[variable].domain.len()).then_some(true),
            },
            _ => None,
        };
        Ok(truth.map(|truth| Expr::truth(truth, literal.span)).unwrap_or(literal))
    }

    /// The values of the only variable of a static formula for which it holds.
    fn satisfying(
        &self,
        context: &mut Context,
        variable: usize,
        formula: &Expr,
    ) -> Outcome<Domain> {
        let domain = &self.slots[variable].domain;
        if formula.op == Op::Equal && formula.args.iter().all(|side| Term::of(side).is_some()) {
            let value = formula.args.iter().find_map(|side| match side.op {
                Op::Value(value) => Some(value),
                _ => None,
            });
            return Ok(value
                .map_or(domain.clone(), |v| [v].into_iter().filter(|&v| domain.has(v)).collect()));
        }
        context.steps.spend(domain.len() as u64 * formula.size() / 4, formula.span)?;
        let mut kept = Vec::new();
        for &value in domain.iter() {
            if Evaluator::new(&context.problem, |_| Some(value), &mut context.steps)
                .holds(formula)?
            {
                kept.push(value);
            }
        }
        Ok(kept.into_iter().collect())
    }

    fn require(&mut self, context: &mut Context, formula: Expr, interval: Interval) -> Step {
        let span = formula.span;
        match formula.op {
            Op::And => {
                formula.args.into_iter().try_for_each(|part| self.require(context, part, interval))
            }
            Op::Or if !self.is_tabulated(context, &formula) => {
                self.agenda.push(Condition { interval, formula });
                Ok(())
            }
            _ => {
                let (atom, truth) = formula.atom();
                let changing = |term: &Expr| match term.op {
                    Op::Apply(function) if context.problem.functions[function].changes => {
                        Some((function, context.problem.functions[function].range?))
                    }
                    _ => None,
                };
                let constant = Expr::truth(truth, span);
                let (term, value) = match (atom.op, atom.args.as_slice()) {
                    (Op::Equal, [a, b] | [b, a]) if truth && changing(a).is_some() => (a, b),
                    _ => (atom, &constant),
                };
                let Some((function, range)) = changing(term) else {
                    let formula = self.flatten(context, &formula, interval)?;
                    return self.require_static(context, formula);
                };
                let fact = self.fact(context, function, &term.args, interval)?;
                let value = self.term(context, value, range, interval)?;
                self.add_read(interval, fact, Read { value, span })
            }
        }
    }

    fn is_tabulated(&self, context: &Context, disjunction: &Expr) -> bool {
        if context.problem.is_static(disjunction) {
            let variables: Vec<_> =
                disjunction.variables().into_iter().map(Term::Variable).collect();
            return variables.len() <= 1
                || self.schema.is_none()
                || Domain::count_tuples(&self.domains(&variables)) <= LARGEST_DISJUNCTION_TABLE;
        }
        let functions = &context.problem.functions;
        let mut partial = |part: &Expr| matches!(part.op, Op::Apply(f) if functions[f].changes && !functions[f].is_total());
        self.tabulate && !disjunction.any(&mut partial)
    }

    pub(super) fn require_static(&mut self, context: &mut Context, formula: Expr) -> Step {
        let formula = self.substitute(&formula);
        let (span, (atom, truth)) = (formula.span, formula.atom());
        let terms: Option<Vec<_>> = atom.args.iter().map(Term::of).collect();
        // What the model can say as it stands is kept, even when a domain already implies it.
        let (formula, is_plain) = match (atom.op, terms.as_deref(), truth) {
            (Op::Equal, Some(&[a, b]), true) => return self.unify(a, b, span),
            (Op::Equal, Some(&[a, b]), false) if a == b => return Err(Stop::Impossible(span)),
            (Op::Equal, Some(&[a, b]), false) => (difference(a, b, span), true),
            (Op::Apply(function), Some(args), true) => {
                for (position, &arg) in args.iter().enumerate() {
                    let ty = context.problem.functions[function].params[position];
                    self.restrict(context, arg, ty, span)?;
                }
                (formula, true)
            }
            _ => (formula, false),
        };
        match formula.variables()[..] {
            [] if self.reduce_static(context, formula.clone())?.is(true) => return Ok(()),
            [] => return Err(Stop::Impossible(span)),
            [variable] => {
                let domain = self.satisfying(context, variable, &formula)?;
                self.narrow(variable, domain, span, is_plain)?;
                if !is_plain {
                    return Ok(());
                }
            }
            _ => {}
        }
        self.progress |= self.statics.insert(formula);
        Ok(())
    }

    /// Rules out the values of its only variable for which a static formula holds.
    pub(super) fn exclude(&mut self, context: &mut Context, formula: &Expr) -> Step {
        let formula = self.substitute(formula);
        let [variable] = formula.variables()[..] else { return Ok(()) };
        let excluded = self.satisfying(context, variable, &formula)?;
        let domain = &self.slots[variable].domain;
        context.steps.spend(domain.len() as u64 / 8, formula.span)?;
        let rest = domain.iter().copied().filter(|&value| !excluded.has(value)).collect();
        self.narrow(variable, rest, formula.span, false)
    }

    /// Shrinks a domain. Unless a kept condition implies that, the slot must say so itself.
    fn narrow(&mut self, variable: usize, domain: Domain, span: Span, implied: bool) -> Step {
        let slot = &mut self.slots[variable];
        if domain.is_empty() {
            return Err(Stop::Impossible(span));
        } else if domain.len() == slot.domain.len() {
            return Ok(());
        }
        self.progress = true;
        slot.domain = domain;
        if !implied {
            slot.narrowed = Some(span);
            if let [only] = *slot.domain {
                return self.unify(Term::Variable(variable), Term::Value(only), span);
            }
        }
        Ok(())
    }

    pub(super) fn restrict(
        &mut self,
        context: &mut Context,
        term: Term,
        ty: usize,
        span: Span,
    ) -> Step {
        let types = &mut context.problem.types;
        match self.resolve(term) {
            Term::Value(value) if types[ty].values.has(value) => Ok(()),
            Term::Value(_) => Err(Stop::Impossible(span)),
            Term::Variable(variable) if types.includes(ty, self.slots[variable].ty) => Ok(()),
            Term::Variable(variable) => {
                let domain = &self.slots[variable].domain;
                context.steps.spend(domain.len() as u64 / 8, span)?;
                self.narrow(variable, domain.meet(&types[ty].values), span, false)
            }
        }
    }

    /// Binds the later variable, so that parameters outlive the others.
    pub(super) fn unify(&mut self, a: Term, b: Term, span: Span) -> Step {
        let (a, b) = (self.resolve(a), self.resolve(b));
        let (kept, lost) = (a.min(b), a.max(b));
        if a == b {
            return Ok(());
        }
        let (Term::Variable(lost), true) = (lost, self.may_equal(a, b)) else {
            return Err(Stop::Impossible(span));
        };
        (self.progress, self.stale) = (true, true);
        self.slots[lost].binding = Some(kept);
        self.slots[lost].narrowed = Some(span);
        match kept {
            Term::Value(_) => Ok(()),
            Term::Variable(kept) => {
                let domain = self.slots[kept].domain.meet(&self.slots[lost].domain);
                self.narrow(kept, domain, span, false)
            }
        }
    }

    /// Writes the literals again after variables were bound, which may make some of them meet.
    fn rewrite(&mut self, context: &mut Context) -> Step {
        let span = self.slots.first().map_or(Span::default(), |slot| slot.span);
        context.steps.spend(self.size(), span)?;
        for ((interval, fact), read) in take(&mut self.reads) {
            self.add_read(interval, fact, read)?;
        }
        for formula in take(&mut self.statics) {
            self.require_static(context, formula)?;
        }
        for (a, b) in take(&mut self.apart) {
            self.keep_apart(context, &a, &b, span)?;
        }
        Ok(())
    }

    /// Requires two lists of arguments to differ somewhere.
    pub(super) fn keep_apart(
        &mut self,
        context: &mut Context,
        a: &[Term],
        b: &[Term],
        span: Span,
    ) -> Step {
        let (a, b) = (self.resolve_all(a), self.resolve_all(b));
        let mut open: Vec<_> =
            a.iter().zip(&b).filter(|(x, y)| x != y).map(|(&x, &y)| (x.min(y), x.max(y))).collect();
        open.dedup();
        match open[..] {
            _ if open.iter().any(|&(x, y)| !self.may_equal(x, y)) => Ok(()),
            [] => Err(Stop::Impossible(span)),
            [(x, y)] => self.require_static(context, difference(x, y, span)),
            // The model need not be told: the two assertions would conflict.
            _ => {
                self.apart.push((a, b));
                Ok(())
            }
        }
    }

    pub(super) fn add_variable(&mut self, context: &Context, ty: usize, span: Span) -> Term {
        let domain = context.problem.types[ty].values.clone();
        self.slots.push(Slot { ty, domain, binding: None, narrowed: None, span });
        Term::Variable(self.slots.len() - 1)
    }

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

    fn fact(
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
