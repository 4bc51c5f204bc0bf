//! Turns a schema into cases, by branching wherever a chronicle cannot say "or".

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::{Case, Fact, Guarded, Step, Stop, Term, possible};
use super::{Context, prepare};
use crate::model::events::limits::ALTERNATIVES;
use crate::model::events::{At, Condition, Op, Schema};
use crate::model::sorting::Sort;
use crate::model::source::messages::Outcome;
use crate::model::source::{Diagnostic, Span};

/// Past this many cases, an action's facts are taken to be different ones.
const ALIASED_CASES: usize = 1024;

#[derive(Clone, Copy)]
pub struct Owner {
    pub schema: Option<(usize, usize)>,
    pub is_method: bool,
}

pub fn cases(context: &mut Context, schema: &Schema, owner: Owner) -> Outcome<Vec<Case>> {
    let mut all = Vec::new();
    for start in prepare::starts(context, schema, owner)? {
        let cases = match branch(context, schema, start.clone())? {
            Some(cases) => Some(cases),
            None => branch(context, schema, Case { tabulate: true, ..start })?,
        };
        let cases = cases.ok_or_else(|| too_many(schema))?;
        for case in separated(context, schema, cases)? {
            if is_useful(context, &case) && context.has_rows(&case)? {
                note_fixed_choices(context, schema, &case);
                all.push(case);
            }
        }
    }
    Ok(all)
}

/// The problem's own case. What would need a branch has gone into hidden actions.
pub fn root_case(context: &mut Context) -> Outcome<Result<Case, Span>> {
    let schema = context.problem.root.clone();
    let build = |context: &mut Context| -> Step<Case> {
        let mut case =
            prepare::start(context, &schema, Owner { schema: None, is_method: false }, None)?;
        finish(context, &mut case)?;
        Ok(case)
    };
    match build(context) {
        Ok(case) => {
            note_fixed_choices(context, &schema, &case);
            Ok(Ok(case))
        }
        Err(Stop::Impossible(span)) => Ok(Err(span)),
        Err(Stop::Refused(error)) => Err(*error),
    }
}

fn too_many(schema: &Schema) -> Diagnostic {
    let message = format!("{} passes the limit of {ALTERNATIVES} alternatives", owner_text(schema));
    Diagnostic::error(schema.span, message)
        .with_help("each conditional effect that no constant decides doubles them")
}

/// The cases without open disjunctions or conditional effects, unless they are too many.
fn branch(context: &mut Context, schema: &Schema, start: Case) -> Outcome<Option<Vec<Case>>> {
    let (mut pending, mut done) = (vec![start], Vec::new());
    let allowance = context.steps.used() + context.steps.limit() / 4;
    while let Some(mut case) = pending.pop() {
        if !possible(case.settle(context))? {
            continue;
        }
        let can_retry = !case.tabulate && case.agenda.len() > 1;
        if pending.len() + done.len() >= ALTERNATIVES
            || can_retry && context.steps.used() > allowance
        {
            return Ok(None);
        }
        let branches = if !case.agenda.is_empty() {
            let disjunction = case.agenda.remove(0);
            if !disjunction.interval.is_point() {
                context.lose(|| fixed_choice(schema));
            }
            alternatives(context, &case, disjuncts(&disjunction))?
        } else if !case.guarded.is_empty() {
            let guarded = case.guarded.remove(0);
            outcomes(context, case, &guarded, schema.span)?
        } else {
            done.push(case);
            continue;
        };
        pending.extend(branches.into_iter().rev());
    }
    Ok(Some(done))
}

fn disjuncts(Condition { interval, formula }: &Condition) -> Vec<Condition> {
    let parts = if formula.op == Op::Or { &formula.args } else { std::slice::from_ref(formula) };
    parts.iter().map(|part| Condition { interval: *interval, formula: part.clone() }).collect()
}

/// A case for each option. Later ones exclude the earlier options that test a single variable,
/// so that `forall x: link(x, p) implies ...` gives a case for each `p`, not for each subset.
fn alternatives(
    context: &mut Context,
    case: &Case,
    mut options: Vec<Condition>,
) -> Outcome<Vec<Case>> {
    let is_test = |context: &Context, option: &Condition| {
        context.problem.is_static(&option.formula) && option.formula.variables().len() == 1
    };
    options.order_by_key(|option| !is_test(context, option));
    let (mut rest, mut branches) = (case.clone(), Vec::new());
    for option in options {
        context.steps.spend(rest.size(), option.formula.span)?;
        let mut branch = rest.clone();
        if possible(branch.assume(context, &option))? {
            branches.push(branch);
        }
        if is_test(context, &option) && !possible(rest.exclude(context, &option.formula))? {
            break;
        }
    }
    Ok(branches)
}

/// The cases in which a conditional effect happens, and those in which it does not.
fn outcomes(
    context: &mut Context,
    case: Case,
    guarded: &Rc<Guarded>,
    span: Span,
) -> Outcome<Vec<Case>> {
    context.steps.spend(case.size(), span)?;
    let mut branches =
        alternatives(context, &case, guarded.fails.iter().flat_map(disjuncts).collect())?;
    let mut happens = case;
    if possible(happens.apply(context, guarded))? {
        branches.insert(0, happens);
    }
    Ok(branches)
}

/// Settles a case that has no choices left, until its writes are merged too.
pub(super) fn finish(context: &mut Context, case: &mut Case) -> Step {
    loop {
        case.settle(context)?;
        case.merge_writes(context)?;
        if !case.stale {
            return Ok(());
        }
    }
}

/// The cases for all the ways in which facts can coincide, or else for none.
pub(super) fn separated(
    context: &mut Context,
    schema: &Schema,
    cases: Vec<Case>,
) -> Outcome<Vec<Case>> {
    if let Some(cases) = separate(context, schema, cases.clone(), true)? {
        return Ok(cases);
    }
    context.lose(|| format!("the facts that `{}` touches were taken to be different", schema.name));
    Ok(separate(context, schema, cases, false)?.unwrap_or_default())
}

/// Decides, for each pair of facts that would conflict if they were one, whether they are.
fn separate(
    context: &mut Context,
    schema: &Schema,
    cases: Vec<Case>,
    alias: bool,
) -> Outcome<Option<Vec<Case>>> {
    let limit = cases.len() + ALIASED_CASES;
    let (mut pending, mut done): (Vec<_>, _) = (cases.into_iter().rev().collect(), Vec::new());
    'cases: while let Some(mut case) = pending.pop() {
        if pending.len() + done.len() > limit {
            return Ok(None);
        }
        if !possible(finish(context, &mut case))? {
            continue;
        }
        let pairs = rivals(context, &case, schema.span)?;
        if pairs.is_empty() {
            done.push(case);
            continue;
        }
        for (a, b, span) in pairs {
            if alias {
                context.steps.spend(case.size(), span)?;
                let mut same = Case { aliased: true, ..case.clone() };
                if possible(a.iter().zip(&b).try_for_each(|(&a, &b)| same.unify(a, b, span)))? {
                    pending.push(same);
                }
            }
            if !possible(case.keep_apart(context, &a, &b, span))? {
                continue 'cases;
            }
        }
        pending.push(case);
    }
    Ok(Some(done))
}

type Rivals = (Vec<Term>, Vec<Term>, Span);

/// The arguments of each write and of another use of its function at that instant, where it is
/// still open whether they are equal.
fn rivals(context: &mut Context, case: &Case, span: Span) -> Outcome<Vec<Rivals>> {
    let is_ground = |fact: &Fact| fact.args.iter().all(|arg| matches!(arg, Term::Value(_)));
    // The facts with variables, and those without, for each instant and function.
    let mut used = FxHashMap::<(At, usize), [Vec<&Fact>; 2]>::default();
    let reads = case
        .reads
        .keys()
        .filter(|(interval, _)| interval.is_point() && context.reads_exclude_writes());
    let resolved = |it: &Fact| Fact { function: it.function, args: case.resolve_all(&it.args) };
    let mentions: Vec<_> = case.mentions.iter().map(|it| (it.at, resolved(&it.fact))).collect();
    let reads = reads.map(|(interval, fact)| (interval.from, fact));
    let reads = reads.chain(mentions.iter().map(|(at, fact)| (*at, fact)));
    for (at, fact) in case.writes.iter().map(|write| (write.at, &write.fact)).chain(reads) {
        used.entry((at, fact.function)).or_default()[usize::from(is_ground(fact))].push(fact);
    }
    let mut seen: FxHashSet<_> = case.apart.iter().map(|(a, b)| (a.min(b), a.max(b))).collect();
    let mut pairs = Vec::new();
    for write in &case.writes {
        let [lifted, ground] = &used[&(write.at, write.fact.function)];
        let ground = if is_ground(&write.fact) { [].as_slice() } else { ground };
        context.steps.spend((lifted.len() + ground.len()) as u64 / 8, span)?;
        for other in lifted.iter().chain(ground) {
            let (a, b) = (&write.fact.args, &other.args);
            if a != b && case.may_coincide(&write.fact, other) && seen.insert((a.min(b), a.max(b)))
            {
                context.steps.spend(a.len() as u64, span)?;
                pairs.push((a.clone(), b.clone(), write.span));
            }
        }
    }
    Ok(pairs)
}

/// Moving from a place to the same place is legal, but only a task could need it.
fn is_useful(context: &Context, case: &Case) -> bool {
    let idle = case.aliased && case.writes.iter().all(|write| write.changes_nothing());
    !idle
        || context.levels.contains_key(&case.schema)
        || !context.sequential
        || context.problem.hierarchical
}

/// A variable has one value throughout an interval, though the text may let that value vary.
fn note_fixed_choices(context: &mut Context, schema: &Schema, case: &Case) {
    let is_choice = |term: &Term| match case.resolve(*term) {
        Term::Variable(slot) => slot >= schema.variables.len() && case.slots[slot].domain.len() > 1,
        Term::Value(_) => false,
    };
    let mut lasting = case.reads.iter().filter(|((interval, _), _)| !interval.is_point());
    if lasting.any(|((_, fact), read)| is_choice(&read.value) || fact.args.iter().any(is_choice)) {
        context.lose(|| fixed_choice(schema));
    }
}

fn fixed_choice(schema: &Schema) -> String {
    format!("a lasting condition of {} was taken to hold in one way throughout", owner_text(schema))
}

fn owner_text(schema: &Schema) -> String {
    if schema.name.is_empty() { "the problem".to_owned() } else { format!("`{}`", schema.name) }
}
