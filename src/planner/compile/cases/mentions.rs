//! The facts that a case mentions without relying on them.
//!
//! In temporal PDDL an action reads every fact of its conditions, even one in a disjunct that it
//! does not need or under an implication that a constant decides. Nothing else may change such a
//! fact at that instant.

use rustc_hash::FxHashSet;

use super::case::{Case, Fact, Term, possible};
use super::{Context, split};
use crate::model::events::{ActionKind, At, Domain, Expr, Interval, Op, Rules, arithmetic};
use crate::model::source::Span;
use crate::model::source::messages::Outcome;

#[derive(Clone, Debug)]
pub struct Mention {
    pub at: At,
    pub fact: Fact,
    pub span: Span,
}

/// Gives each case its mentions. Where one may be a fact that the case itself writes, a further
/// case has the two coincide. Those come last, since step links number the cases.
pub fn add(context: &mut Context, cases: Vec<Case>) -> Outcome<Vec<Case>> {
    if context.sequential || context.problem.rules != Rules::Pddl {
        return Ok(cases);
    }
    let (mut all, mut coinciding) = (Vec::new(), Vec::new());
    for mut case in cases {
        let kind = case.schema.map(|(action, _)| context.problem.actions[action].kind);
        if kind == Some(ActionKind::Primitive) {
            case.mentions = mentions(context, &case)?;
            case.drop_stated_mentions();
        }
        if case.mentions.is_empty() {
            all.push(case);
            continue;
        }
        let schema = context.schema(&case).clone();
        case.aliased = false;
        for mut case in split::separated(context, &schema, vec![case])? {
            if possible(split::finish(context, &mut case))? && context.has_rows(&case)? {
                case.drop_stated_mentions();
                let count = case.mentions.len() as u64;
                context.steps.spend(count * count / 64, schema.span)?;
                if case.aliased { &mut coinciding } else { &mut all }.push(case);
            }
        }
    }
    all.extend(coinciding);
    Ok(all)
}

fn mentions(context: &mut Context, case: &Case) -> Outcome<Vec<Mention>> {
    let schema = context.schema(case).clone();
    let conditions = schema.conditions.iter().map(|condition| (&[][..], condition));
    let guards =
        schema.effects.iter().flat_map(|it| it.when.iter().map(|guard| (&it.forall[..], guard)));
    let mut found = Vec::new();
    for (forall, condition) in conditions.chain(guards).filter(|(_, it)| it.interval.is_point()) {
        let at = match (case.length, condition.interval.from) {
            (Some(length), At { from_end: true, offset }) => {
                At::after_start(arithmetic(Op::Add, length, offset, condition.formula.span)?)
            }
            (_, at) => at,
        };
        collect(context, &condition.formula, at, &mut forall.to_vec(), &mut found)?;
    }
    Ok(found)
}

/// `bound` holds the types of the quantifiers around the expression.
fn collect(
    context: &mut Context,
    expr: &Expr,
    at: At,
    bound: &mut Vec<usize>,
    found: &mut Vec<Mention>,
) -> Outcome {
    let depth = bound.len();
    bound.extend(if let Op::Forall(ty) | Op::Exists(ty) = expr.op { Some(ty) } else { None });
    expr.args.iter().try_for_each(|arg| collect(context, arg, at, bound, found))?;
    bound.truncate(depth);
    let Op::Apply(function) = expr.op else { return Ok(()) };
    let (declared, types) = (&context.problem.functions[function], &context.problem.types);
    if !declared.changes || bound.iter().any(|&ty| types[ty].values.is_empty()) {
        return Ok(());
    }
    // An argument that is not a plain term stands for each value that it could have.
    let mut open: Vec<(&Expr, Domain)> = Vec::new();
    for (arg, &ty) in expr.args.iter().zip(&declared.params) {
        if Term::of(arg).is_none() && open.iter().all(|(known, _)| *known != arg) {
            open.push((
                arg,
                types[if let Op::Bound(level) = arg.op { bound[level] } else { ty }].values.clone(),
            ));
        }
    }
    let domains: Vec<_> = open.iter().map(|(_, domain)| domain.clone()).collect();
    context.steps.spend(Domain::count_tuples(&domains), expr.span)?;
    Domain::each_tuple(&domains, |values| {
        let value =
            |arg| Some(Term::Value(values[open.iter().position(|(known, _)| *known == arg)?]));
        let args =
            expr.args.iter().filter_map(|arg| Term::of(arg).or_else(|| value(arg))).collect();
        found.push(Mention { at, fact: Fact { function, args }, span: expr.span });
        Ok(())
    })
}

impl Case {
    /// A number for each mention, which differs for two that may be of one fact at one instant.
    pub fn turns(&self) -> Vec<usize> {
        let is_lifted =
            |it: &Mention| it.fact.args.iter().any(|arg| matches!(arg, Term::Variable(_)));
        let (mut turns, mut lifted): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
        for (index, own) in self.mentions.iter().enumerate() {
            // Two ground mentions are of different facts.
            let rivals = if is_lifted(own) { (0..index).collect() } else { lifted.clone() };
            let meets = |&&other: &&usize| {
                self.mentions[other].at == own.at
                    && self.may_coincide(&self.mentions[other].fact, &own.fact)
            };
            turns.push(
                rivals.iter().filter(meets).map(|&other| turns[other] + 1).max().unwrap_or(0),
            );
            lifted.extend(is_lifted(own).then_some(index));
        }
        turns
    }

    /// A read or a write at the same instant keeps others off the fact already.
    fn drop_stated_mentions(&mut self) {
        let mut stated: FxHashSet<_> =
            self.writes.iter().map(|it| (it.at, it.fact.clone())).collect();
        for mut mention in std::mem::take(&mut self.mentions) {
            mention.fact.args = self.resolve_all(&mention.fact.args);
            let is_read =
                self.reads.contains_key(&(Interval::point(mention.at), mention.fact.clone()));
            if !is_read && stated.insert((mention.at, mention.fact.clone())) {
                self.mentions.push(mention);
            }
        }
    }
}
