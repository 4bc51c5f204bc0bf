//! Turns the expressions of a schema, with values for its variables, into ground conditions.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::relations::{Objects, Relations, Symbol};
use crate::model::events::{BOOLEAN, Expr, Function, Op, Problem, Value, operate};
use crate::model::{Model, ObjectId, Total};
use crate::planner::analysis::{Fact, StateVariable};
use crate::planner::forward::task::{Condition, FALSE, NumberId, TRUE, Term, Vocabulary};

/// The most terms that one action, rule or goal may be written out to.
const MOST_TERMS: usize = 4_000_000;

/// The values that a term can have, each with the condition for it. It is undefined otherwise.
pub type Cases<T = Value> = SmallVec<[(Condition, T); 2]>;

pub struct Instantiator<'p> {
    pub model: &'p Model,
    pub problem: &'p Problem,
    /// The true atoms of the listed predicates, or those that can become true.
    pub relations: Relations,
    /// The predicates that are false wherever `relations` has no atom.
    pub is_listed: Vec<bool>,
    members: Vec<FixedBitSet>,
    /// Until all reachable atoms are known, a condition on what changes counts as true.
    pub is_closed: bool,
    /// Whether an action reads all that it mentions, and so keeps others from changing it then.
    pub reads_all: bool,
    pub vocabulary: Vocabulary,
    /// The first fact of each state variable.
    variables: FxHashMap<(Symbol, Objects), Fact>,
    pub numbers: FxHashMap<(Symbol, Objects), NumberId>,
    /// Whether the problem has a level, or reads a duration.
    pub has_numbers: bool,
    /// By function, whether it is a level without bounds that is only ever added to, and never read.
    pub is_tally: Vec<bool>,
    /// That of the action which is being written out.
    pub duration: Option<Term>,
    /// Read in place of the facts behind a derived one, and set by whatever changes one of those.
    pub derivation: Option<Fact>,
    pub values: Vec<ObjectId>,
    pub bound: Vec<ObjectId>,
    pub mentions: Vec<StateVariable>,
    /// Counted since they were last taken.
    pub terms: usize,
    /// Whether something was too large to write out or to compute.
    pub has_failed: bool,
}

impl<'p> Instantiator<'p> {
    pub fn new(model: &'p Model, problem: &'p Problem) -> Self {
        let is_listed = |(index, function): (usize, &Function)| {
            function.range == Some(BOOLEAN) && function.is_total() && problem.is_sparse(index, true)
        };
        let mut is_listed: Vec<_> = problem.functions.iter().enumerate().map(is_listed).collect();
        for it in problem.schemas().chain([&problem.root]).flat_map(|it| it.assignments()) {
            is_listed[it.function] &=
                matches!(it.value.op, Op::Value(_)) && it.args.iter().all(is_plain);
        }
        let members = model.types.iter().map(|ty| ty.objects.iter().map(|it| it.index()).collect());
        let mut vocabulary = Vocabulary::default();
        let derivation = problem.axioms().next().map(|_| vocabulary.add_variable(1, Some(0)).start);
        Self {
            model,
            problem,
            relations: Relations::new(problem.functions.len() + problem.actions.len()),
            is_listed,
            members: members.collect(),
            is_closed: false,
            reads_all: false,
            vocabulary,
            variables: FxHashMap::default(),
            numbers: FxHashMap::default(),
            has_numbers: problem.has_levels() || problem.schemas().any(|it| it.reads_duration()),
            is_tally: tallies(model, problem),
            duration: None,
            derivation,
            values: Vec::new(),
            bound: Vec::new(),
            mentions: Vec::new(),
            terms: 0,
            has_failed: false,
        }
    }

    pub fn objects(&self, ty: usize) -> &'p [ObjectId] {
        &self.model.types[ty].objects
    }

    pub fn is_of(&self, ty: usize, object: ObjectId) -> bool {
        self.members[ty].contains(object.index())
    }

    /// The object for a value, if it is of a type.
    pub fn member(&self, ty: usize, value: Value) -> Option<ObjectId> {
        self.problem.types[ty].values.has(value).then(|| self.problem.numbering.object(value))
    }

    /// The value of a variable or a name.
    pub fn plain(&self, term: &Expr) -> Option<ObjectId> {
        match term.op {
            Op::Variable(variable) => Some(self.values[variable]),
            Op::Bound(level) => Some(self.bound[level]),
            Op::Value(value) if is_plain(term) => Some(self.problem.numbering.object(value)),
            _ => None,
        }
    }

    /// Grounding does this for every atom, and `collect` takes twice as long.
    #[inline]
    pub fn all_plain(&self, terms: &[Expr]) -> Objects {
        let mut objects = Objects::new();
        terms.iter().filter_map(|term| self.plain(term)).for_each(|object| objects.push(object));
        objects
    }

    /// Counts terms, and says whether there is room for more.
    pub fn count(&mut self, terms: usize) -> bool {
        self.terms = self.terms.saturating_add(terms).min(2 * MOST_TERMS);
        self.has_failed |= self.terms > MOST_TERMS;
        !self.has_failed
    }

    pub fn both(&mut self, a: Condition, b: Condition) -> Condition {
        match (a, b) {
            (TRUE, only) | (only, TRUE) => only,
            _ => self.vocabulary.junction(true, &[a, b]),
        }
    }

    /// The condition under which a formula is defined and has the `wanted` truth.
    pub fn truth(&mut self, formula: &Expr, wanted: bool) -> Condition {
        self.terms += 1;
        let constant = |holds| if holds { TRUE } else { FALSE };
        match (formula.op, &formula.args[..]) {
            (Op::Not, [inner]) => return self.truth(inner, !wanted),
            (Op::And | Op::Or, parts) => {
                let is_conjunction = (formula.op == Op::And) == wanted;
                return self
                    .junction(is_conjunction, parts.len(), |it, at| it.truth(&parts[at], wanted));
            }
            (Op::Forall(ty) | Op::Exists(ty), [body]) => {
                let (is_conjunction, objects) =
                    ((formula.op == Op::Forall(ty)) == wanted, self.objects(ty));
                return self.junction(is_conjunction, objects.len(), |it, at| {
                    it.bound.push(objects[at]);
                    let part = it.truth(body, wanted);
                    it.bound.pop();
                    part
                });
            }
            (Op::Apply(function), args) if args.iter().all(is_plain) => {
                return self.literal(
                    function,
                    self.all_plain(args),
                    if wanted { ObjectId::TRUE } else { ObjectId::FALSE },
                );
            }
            (Op::Equal | Op::Less | Op::AtMost | Op::Defined, sides)
                if sides.iter().any(|it| self.is_computed(it)) =>
            {
                return self.comparison(formula, wanted);
            }
            (Op::Equal, [a, b]) => match (a.op, self.plain(a), self.plain(b)) {
                (_, Some(a), Some(b)) => return constant((a == b) == wanted),
                (Op::Apply(function), _, Some(value)) if wanted && a.args.iter().all(is_plain) => {
                    return self.literal(function, self.all_plain(&a.args), value);
                }
                _ => {}
            },
            _ => {}
        }
        let cases = self.cases(formula);
        cases.iter().find(|it| it.1 == Value::Bool(wanted)).map_or(FALSE, |it| it.0)
    }

    fn junction(
        &mut self,
        is_conjunction: bool,
        count: usize,
        mut part: impl FnMut(&mut Self, usize) -> Condition,
    ) -> Condition {
        let (neutral, decisive) = if is_conjunction { (TRUE, FALSE) } else { (FALSE, TRUE) };
        let (mut parts, mentions) = (SmallVec::<[Condition; 8]>::new(), self.mentions.len());
        for at in 0..count {
            match part(self, at) {
                _ if !self.count(0) => return FALSE,
                next if next == decisive && !self.reads_all => {
                    self.mentions.truncate(mentions);
                    return decisive;
                }
                next if next == neutral => {}
                next => parts.push(next),
            }
        }
        self.vocabulary.junction(is_conjunction, &parts)
    }

    /// The condition under which an entry of a function has a value.
    fn literal(&mut self, function: usize, args: Objects, value: ObjectId) -> Condition {
        let declared = &self.problem.functions[function];
        let atom = (function as Symbol, args);
        let holds = if !atom.1.iter().zip(&declared.params).all(|(&arg, &ty)| self.is_of(ty, arg)) {
            false
        } else if !declared.changes && self.is_listed[function] {
            self.relations.find(&atom).is_some() == (value == ObjectId::TRUE)
        } else if !declared.changes {
            self.initial(&atom) == Some(self.problem.numbering.value(value))
        } else if !self.is_closed {
            true
        } else if let Some(first) = self.variable(&atom) {
            let read = self.derivation.filter(|_| declared.stratum.is_some()).unwrap_or(first);
            self.mentions.push(self.vocabulary.variables[read as usize]);
            return self.fact(function, first, value).unwrap_or(FALSE);
        } else {
            // Finding a derived fact false reads others too.
            let read = self.derivation.filter(|_| self.reads_all && declared.stratum.is_some());
            self.mentions.extend(read.map(|fact| self.vocabulary.variables[fact as usize]));
            value == ObjectId::FALSE
        };
        if holds { TRUE } else { FALSE }
    }

    pub fn initial(&self, (function, args): &(Symbol, Objects)) -> Option<Value> {
        let args: SmallVec<[_; 4]> =
            args.iter().map(|&it| self.problem.numbering.value(it)).collect();
        self.problem.functions[*function as usize].initial(&args)
    }

    /// The first fact of a state variable, unless it is false for ever and in nobody's way.
    pub fn variable(&mut self, atom: &(Symbol, Objects)) -> Option<Fact> {
        if let Some(&first) = self.variables.get(atom) {
            return Some(first);
        }
        let declared = &self.problem.functions[atom.0 as usize];
        let is_aside = !self.reads_all || declared.stratum.is_some();
        if self.is_listed[atom.0 as usize] && is_aside && self.relations.find(atom).is_none() {
            return None;
        }
        let range = self.objects(declared.range?);
        let initial = self.initial(atom).map(|value| self.problem.numbering.object(value));
        let initial = initial.and_then(|value| range.binary_search(&value).ok());
        let first = self.vocabulary.add_variable(range.len().max(1), initial).start;
        self.terms += range.len();
        self.variables.insert(atom.clone(), first);
        Some(first)
    }

    /// The fact for a value, given the first fact of the state variable.
    pub fn fact(&self, function: usize, first: Fact, value: ObjectId) -> Option<Fact> {
        let range = self.objects(self.problem.functions[function].range?);
        Some(first + range.binary_search(&value).ok()? as Fact)
    }

    /// Each value comes once.
    pub fn cases(&mut self, term: &Expr) -> Cases {
        let mut cases = Cases::new();
        match term.op {
            Op::Value(value) => return smallvec![(TRUE, value)],
            Op::Variable(_) | Op::Bound(_) => {
                return self
                    .plain(term)
                    .map(|it| (TRUE, self.problem.numbering.value(it)))
                    .into_iter()
                    .collect();
            }
            // A level can have too many values to be the argument of a function.
            _ if self.is_computed(term) => self.has_failed = true,
            op if matches!(op, Op::Not | Op::And | Op::Or | Op::Forall(_) | Op::Exists(_))
                || !matches!(op, Op::Apply(_))
                    && term.args.iter().any(|it| self.is_computed(it)) =>
            {
                cases.extend([true, false].map(|it| (self.truth(term, it), Value::Bool(it))));
            }
            Op::Apply(function) => {
                for (when, args) in self.tuples(&term.args) {
                    for (holds, value) in self.entry(function, &args) {
                        cases.push((self.both(when, holds), value));
                    }
                }
            }
            op => {
                for (when, args) in self.tuples(&term.args) {
                    match operate(op, &args, term.span) {
                        Ok(value) => cases.extend(value.map(|value| (when, value))),
                        Err(_) => self.has_failed = true,
                    }
                }
            }
        }
        cases.retain(|case| case.0 != FALSE);
        if cases.len() < 2 {
            return cases;
        }
        let mut by_value = BTreeMap::<_, Vec<_>>::new();
        cases.iter().for_each(|&(when, value)| by_value.entry(value).or_default().push(when));
        by_value
            .iter()
            .map(|(&value, ways)| (self.vocabulary.junction(false, ways), value))
            .collect()
    }

    /// The objects for the arguments of a function, if they are of its types.
    pub fn arguments(&self, function: usize, args: &[Value]) -> Option<Objects> {
        let params = &self.problem.functions[function].params;
        args.iter().zip(params).map(|(&arg, &ty)| self.member(ty, arg)).collect()
    }

    pub fn entry(&mut self, function: usize, args: &[Value]) -> Cases {
        let declared = &self.problem.functions[function];
        let Some(objects) = self.arguments(function, args) else { return Cases::new() };
        let Some(range) = declared.range.filter(|_| declared.changes).map(|ty| self.objects(ty))
        else {
            return declared.initial(args).map(|value| (TRUE, value)).into_iter().collect();
        };
        let range = if self.count(range.len()) { range } else { &[] };
        let case = |&value| {
            (self.literal(function, objects.clone(), value), self.problem.numbering.value(value))
        };
        range.iter().map(case).collect()
    }

    /// The combinations of values that some terms can have.
    pub fn tuples(&mut self, terms: &[Expr]) -> Cases<Vec<Value>> {
        let cases: SmallVec<[_; 4]> = terms.iter().map(|term| self.cases(term)).collect();
        self.product(cases)
    }

    pub fn product<T: Clone>(
        &mut self,
        factors: impl IntoIterator<Item = Cases<T>>,
    ) -> Cases<Vec<T>> {
        let mut tuples: Cases<Vec<T>> = smallvec![(TRUE, Vec::new())];
        for cases in factors {
            if !self.count(tuples.len().saturating_mul(cases.len()).saturating_mul(4)) {
                return Cases::new();
            }
            for (when, values) in std::mem::take(&mut tuples) {
                let copies = std::iter::repeat_n(values, cases.len());
                for ((also, value), mut values) in cases.iter().zip(copies) {
                    values.push(value.clone());
                    tuples.push((self.both(when, *also), values));
                }
            }
        }
        tuples
    }
}

fn tallies(model: &Model, problem: &Problem) -> Vec<bool> {
    let is_free = |function: usize| {
        problem.is_level(function) && problem.functions[function].numbers.bounds.is_empty()
    };
    let mut is_tally: Vec<_> = (0..problem.functions.len()).map(is_free).collect();
    if !is_tally.contains(&true) {
        return is_tally;
    }
    let schemas = || problem.schemas().chain([&problem.root]);
    let read = schemas().flat_map(|it| it.expressions().chain(it.bounds().map(|it| &it.value)));
    for expr in read.chain(problem.axioms().map(|it| &it.1.body)) {
        expr.each_function(&mut |function| is_tally[function] = false);
    }
    let costs = schemas().flat_map(|it| &it.costs);
    for expr in costs.flat_map(|it| it.when.iter().map(|it| &it.formula).chain([&it.amount])) {
        expr.each_function(&mut |function| is_tally[function] = false);
    }
    for total in model.metric.iter().flat_map(|it| it.formula.totals()) {
        if let Total::Fact((function, _)) = total {
            is_tally[*function] = false;
        }
    }
    schemas().flat_map(|it| it.assignments()).for_each(|it| is_tally[it.function] &= it.relative);
    is_tally
}

/// Whether a term is a variable or a name. A number need not be a value of any type.
pub fn is_plain(term: &Expr) -> bool {
    matches!(term.op, Op::Variable(_) | Op::Bound(_) | Op::Value(Value::Object(_) | Value::Bool(_)))
}
