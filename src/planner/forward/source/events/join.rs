//! Finds the values of a schema's variables for which its atoms are among those found so far.

use std::task::Poll;

use smallvec::SmallVec;

use super::formulas::{Instantiator, is_plain};
use super::relations::Symbol;
use crate::model::events::{Expr, Op};
use crate::model::{ObjectId, Term, VariableId};
use crate::planner::forward::task::FALSE;

pub const OPEN: ObjectId = ObjectId(u32::MAX);

pub struct Pattern {
    pub symbol: Symbol,
    args: SmallVec<[Term; 4]>,
}

#[derive(Default)]
pub struct Query {
    /// By variable.
    pub types: Vec<usize>,
    pub patterns: Vec<Pattern>,
    /// Conditions that can fail on what never changes, each with its variables.
    tests: Vec<(Expr, Vec<usize>)>,
    /// The variables that stay open.
    pub unchosen: Vec<usize>,
}

impl Query {
    pub fn new(types: impl Iterator<Item = usize>) -> Self {
        Self { types: types.collect(), ..Self::default() }
    }

    /// Adds a conjunct. An atom that changes counts only if it `must_be_reached` first.
    pub fn require(
        &mut self,
        world: &Instantiator,
        conjunct: &Expr,
        must_be_reached: impl Fn(usize) -> bool,
    ) {
        let functions = &world.problem.functions;
        let mut can_fail = |part: &Expr| match part.op {
            Op::Apply(function) => !functions[function].changes,
            Op::Equal => part.args.iter().all(is_plain),
            op => matches!(op, Op::Less | Op::AtMost) || part.is(false),
        };
        match conjunct.op {
            Op::Apply(function)
                if world.is_listed[function]
                    && conjunct.args.iter().all(is_plain)
                    && (!functions[function].changes || must_be_reached(function)) =>
            {
                self.add_pattern(world, function as Symbol, &conjunct.args)
            }
            _ if conjunct.any(&mut can_fail) => {
                self.tests.push((conjunct.clone(), conjunct.variables()))
            }
            _ => {}
        }
    }

    pub fn add_pattern(&mut self, world: &Instantiator, symbol: Symbol, args: &[Expr]) {
        let term = |arg: &Expr| match arg.op {
            Op::Value(value) => Term::Object(world.problem.numbering.object(value)),
            Op::Variable(variable) => Term::Variable(VariableId::new(variable)),
            _ => unreachable!("a pattern has only variables and names"),
        };
        self.patterns.push(Pattern { symbol, args: args.iter().map(term).collect() });
    }
}

enum Choice {
    /// A pattern, and the list of atoms to match it with.
    Atom(usize, usize),
    Value(usize),
}

/// A depth-first enumeration that can be left and taken up again, while atoms are added.
pub struct Join<'q> {
    query: &'q Query,
    pub values: Vec<ObjectId>,
    /// By variable, how many choices there were when it got its value.
    depths: Vec<usize>,
    /// Each with the position of its next alternative.
    choices: Vec<(Choice, usize)>,
    /// Only the atoms before this one count.
    pub horizon: u32,
    /// The patterns before this one do without the last of those, so that no match comes twice.
    trigger: usize,
    is_descending: bool,
    pub work: usize,
}

impl<'q> Join<'q> {
    pub fn new(query: &'q Query, horizon: u32) -> Self {
        let (values, depths) = (vec![OPEN; query.types.len()], vec![0; query.types.len()]);
        Self {
            query,
            values,
            depths,
            choices: Vec::new(),
            horizon,
            trigger: 0,
            is_descending: true,
            work: 60,
        }
    }

    /// The matches in which an atom is the newest, and stands first for a given pattern.
    pub fn triggered(query: &'q Query, world: &Instantiator, pattern: usize, atom: u32) -> Self {
        let mut join = Self { trigger: pattern, ..Self::new(query, atom + 1) };
        join.is_descending = join.unify(world, pattern, atom);
        join
    }

    /// Does one step, and may then say whether `values` is a match or there are no more.
    pub fn poll(&mut self, world: &mut Instantiator) -> Poll<bool> {
        if std::mem::take(&mut self.is_descending) && self.is_consistent(world) {
            match self.choose(world) {
                Some(choice) => self.choices.push((choice, 0)),
                None => return Poll::Ready(true),
            }
        }
        self.work += 10 + self.values.len();
        let depth = self.choices.len();
        let Some((choice, next)) = self.choices.last_mut() else { return Poll::Ready(false) };
        for (value, _) in self.values.iter_mut().zip(&self.depths).filter(|it| *it.1 >= depth) {
            *value = OPEN;
        }
        let position = std::mem::replace(next, *next + 1);
        let outcome = match *choice {
            Choice::Atom(pattern, list) => {
                let atom = world.relations.list(list).get(position);
                let atom = atom.filter(|&&atom| self.counts(pattern, atom));
                atom.map(|&atom| self.unify(world, pattern, atom))
            }
            Choice::Value(variable) => {
                let object = world.objects(self.query.types[variable]).get(position);
                object.map(|&object| self.bind(world, variable, object))
            }
        };
        match outcome {
            Some(fits) => self.is_descending = fits,
            None => drop(self.choices.pop()),
        }
        Poll::Pending
    }

    /// Gives a variable a value, and says whether that fits its type or the value that it has.
    pub fn bind(&mut self, world: &Instantiator, variable: usize, object: ObjectId) -> bool {
        if self.values[variable] != OPEN {
            return self.values[variable] == object;
        }
        (self.values[variable], self.depths[variable]) = (object, self.choices.len());
        world.is_of(self.query.types[variable], object)
    }

    fn counts(&self, pattern: usize, atom: u32) -> bool {
        atom + u32::from(pattern < self.trigger) < self.horizon
    }

    fn unify(&mut self, world: &Instantiator, pattern: usize, atom: u32) -> bool {
        let mut pairs = self.query.patterns[pattern].args.iter().zip(world.relations.get(atom).1);
        pairs.all(|(&term, &object)| match term {
            Term::Object(own) => own == object,
            Term::Variable(variable) => self.bind(world, variable.index(), object),
        })
    }

    fn value(&self, term: Term) -> Option<ObjectId> {
        match term {
            Term::Object(object) => Some(object),
            Term::Variable(variable) => {
                Some(self.values[variable.index()]).filter(|&it| it != OPEN)
            }
        }
    }

    /// Whether the last choice gave the last of some variables its value.
    fn completes(&self, mut variables: impl Iterator<Item = usize>) -> bool {
        let deepest = variables.try_fold(0, |it, variable| {
            (self.values[variable] != OPEN).then(|| self.depths[variable].max(it))
        });
        deepest == Some(self.choices.len())
    }

    fn is_consistent(&mut self, world: &mut Instantiator) -> bool {
        for (index, Pattern { symbol, args }) in self.query.patterns.iter().enumerate() {
            self.work += 8;
            let variable =
                |term: &Term| if let Term::Variable(it) = term { Some(it.index()) } else { None };
            let is_matched =
                matches!(self.choices.last(), Some(&(Choice::Atom(own, _), _)) if own == index);
            if !is_matched && self.completes(args.iter().filter_map(variable)) {
                self.work += 40;
                let atom = (*symbol, args.iter().filter_map(|&arg| self.value(arg)).collect());
                if !world.relations.find(&atom).is_some_and(|atom| self.counts(index, atom)) {
                    return false;
                }
            }
        }
        let mut tests = self.query.tests.iter().filter(|it| self.completes(it.1.iter().copied()));
        tests.all(|(test, _)| {
            world.values.clone_from(&self.values);
            world.truth(test, true) != FALSE
        })
    }

    /// The pattern with the fewest candidates, or else a variable that no pattern has.
    fn choose(&mut self, world: &Instantiator) -> Option<Choice> {
        let query = self.query;
        let open = query.patterns.iter().enumerate();
        let open = open.filter(|(_, it)| it.args.iter().any(|&arg| self.value(arg).is_none()));
        let lists = open.map(|(index, it)| {
            (
                index,
                world.relations.narrowest(it.symbol, it.args.iter().map(|&arg| self.value(arg))),
            )
        });
        let best = lists.min_by_key(|&(_, list)| world.relations.list(list).len());
        self.work += if best.is_some() { 20 * query.patterns.len() } else { 0 };
        let is_open =
            |variable: &usize| self.values[*variable] == OPEN && !query.unchosen.contains(variable);
        let value = || (0..self.values.len()).find(is_open).map(Choice::Value);
        best.map(|(pattern, list)| Choice::Atom(pattern, list)).or_else(value)
    }
}
