//! Puts the rules of derived predicates in their place, since timed statements have none.

use crate::model::events::limits::{Budget, too_deep};
use crate::model::events::{Expr, Function, Op, Problem};
use crate::model::limits::MAX_NESTING;
use crate::model::source::messages::{Outcome, fail};

struct Unfolder<'p> {
    functions: &'p [Function],
    /// The derived predicates whose rules are being copied.
    open: Vec<usize>,
    copies: Budget,
}

pub fn unfold(problem: &mut Problem) -> Outcome {
    if problem.axioms().next().is_none() {
        return Ok(());
    }
    let copies = Budget::new(1_000_000, "terms in the rules of derived predicates, written out");
    let mut unfolder = Unfolder { functions: &problem.functions, open: Vec::new(), copies };
    let schemas = problem.actions.iter_mut().flat_map(|action| &mut action.schemas);
    for schema in schemas.chain([&mut problem.root]) {
        let guards = schema.effects.iter_mut().flat_map(|effect| {
            let bound = effect.forall.len();
            effect.when.iter_mut().map(move |guard| (guard, bound))
        });
        for (condition, bound) in schema.conditions.iter_mut().map(|it| (it, 0)).chain(guards) {
            condition.formula = unfolder.copy(&condition.formula, None, bound, 0)?;
        }
    }
    Ok(())
}

impl Unfolder<'_> {
    /// `bound` counts the quantifiers around the copy. Inside a rule, `call` has its arguments and
    /// the number of quantifiers around the rule.
    fn copy(
        &mut self,
        expr: &Expr,
        call: Option<(&[Expr], usize)>,
        bound: usize,
        depth: usize,
    ) -> Outcome<Expr> {
        let (span, functions) = (expr.span, self.functions);
        self.copies.spend(call.is_some().into(), span)?;
        let op = match (expr.op, call) {
            (_, Some(_)) if depth > MAX_NESTING => return Err(too_deep(span)),
            (Op::Variable(at), Some((args, _))) => return Ok(args[at].clone()),
            (Op::Bound(level), Some((_, outer))) => Op::Bound(outer + level),
            (op, _) => op,
        };
        let inner = bound + usize::from(matches!(op, Op::Forall(_) | Op::Exists(_)));
        let args = expr.args.iter().map(|arg| self.copy(arg, call, inner, depth + 1));
        let args = args.collect::<Outcome<Vec<_>>>()?;
        let function = match op {
            Op::Apply(function) if functions[function].stratum.is_some() => function,
            _ => return Ok(Expr::new(op, args, span)),
        };
        if self.open.contains(&function) {
            return fail(
                span,
                format!(
                    "this would never end, since `{}` is derived from itself",
                    functions[function].name
                ),
            );
        }
        self.open.push(function);
        let mut ways = Vec::new();
        for rule in &functions[function].rules {
            let types = rule.variables.iter().map(|it| it.ty).zip(&functions[function].params);
            let narrowed = types.zip(&args).filter(|&((own, &declared), _)| own != declared);
            let is_member = |((ty, _), arg): ((usize, _), &Expr)| {
                let same = Expr::new(
                    Op::Equal,
                    vec![arg.clone(), Expr::leaf(Op::Bound(bound), span)],
                    span,
                );
                Expr::quantified(false, &[ty], same, span)
            };
            let mut parts: Vec<_> = narrowed.map(is_member).collect();
            parts.push(self.copy(&rule.body, Some((&args, bound)), bound, depth + 2)?);
            ways.push(Expr::junction(Op::And, parts, span));
        }
        self.open.pop();
        Ok(Expr::junction(Op::Or, ways, span))
    }
}
