//! Numbers for ground state variables, ground tasks and facts.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::model::{FluentId, ObjectId};
use crate::planner::constraints::{BindingNetwork, Var};

pub type Objects = SmallVec<[ObjectId; 4]>;

/// A fluent with objects for arguments.
pub type StateVariable = u32;

/// A state variable with one of its values.
pub type Fact = u32;

/// Numbers the applications of symbols to objects, in order of first sight.
#[derive(Debug)]
pub struct Atoms {
    atoms: IndexSet<(u32, Objects), FxBuildHasher>,
    by_symbol: Vec<Vec<u32>>,
}

impl Atoms {
    pub fn new(symbols: usize) -> Self {
        Self { atoms: IndexSet::default(), by_symbol: vec![Vec::new(); symbols] }
    }

    pub fn intern(&mut self, symbol: u32, args: Objects) -> u32 {
        let (atom, new) = self.atoms.insert_full((symbol, args));
        if new {
            self.by_symbol[symbol as usize].push(atom as u32);
        }
        atom as u32
    }

    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    #[inline(always)]
    pub fn get(&self, atom: u32) -> (u32, &[ObjectId]) {
        let (symbol, args) = &self.atoms[atom as usize];
        (*symbol, args)
    }

    pub fn of_symbol(&self, symbol: u32) -> &[u32] {
        &self.by_symbol[symbol as usize]
    }

    pub fn fits(&self, atom: u32, args: &[Var], bindings: &BindingNetwork) -> bool {
        args.iter().zip(self.get(atom).1).all(|(&var, &object)| bindings.allows(var, object))
    }

    /// The known atoms that a lifted one may become.
    pub fn matching<'a>(
        &'a self,
        symbol: u32,
        args: &'a [Var],
        bindings: &'a BindingNetwork,
    ) -> impl Iterator<Item = u32> {
        let bound: Option<Objects> = args.iter().map(|&var| bindings.value(var)).collect();
        let candidates = if bound.is_some() { &[] } else { self.of_symbol(symbol) };
        let only = bound.and_then(|objects| self.atoms.get_index_of(&(symbol, objects)));
        let others =
            candidates.iter().copied().filter(move |&atom| self.fits(atom, args, bindings));
        only.map(|atom| atom as u32).into_iter().chain(others)
    }
}

#[derive(Debug)]
pub struct Facts {
    pub(super) variables: Atoms,
    facts: IndexSet<(StateVariable, ObjectId), FxBuildHasher>,
    by_variable: Vec<SmallVec<[Fact; 2]>>,
}

impl Facts {
    pub(super) fn new(fluents: usize) -> Self {
        Self { variables: Atoms::new(fluents), facts: IndexSet::default(), by_variable: Vec::new() }
    }

    pub(super) fn intern_variable(&mut self, fluent: FluentId, args: Objects) -> StateVariable {
        let variable = self.variables.intern(fluent.0, args);
        self.by_variable.resize(self.variables.len(), SmallVec::new());
        variable
    }

    pub(super) fn intern(&mut self, variable: StateVariable, value: ObjectId) -> Fact {
        let (fact, new) = self.facts.insert_full((variable, value));
        if new {
            self.by_variable[variable as usize].push(fact as Fact);
        }
        fact as Fact
    }

    pub fn len(&self) -> usize {
        self.facts.len()
    }

    pub fn is_empty(&self) -> bool {
        self.facts.is_empty()
    }

    pub fn state_variables(&self) -> usize {
        self.variables.len()
    }

    #[inline(always)]
    pub fn variable(&self, fact: Fact) -> StateVariable {
        self.facts[fact as usize].0
    }

    #[inline(always)]
    pub fn value(&self, fact: Fact) -> ObjectId {
        self.facts[fact as usize].1
    }

    /// A state variable's fluent and arguments.
    pub fn atom(&self, variable: StateVariable) -> (FluentId, &[ObjectId]) {
        let (fluent, args) = self.variables.get(variable);
        (FluentId(fluent), args)
    }

    /// Ascending.
    pub fn of_variable(&self, variable: StateVariable) -> &[Fact] {
        &self.by_variable[variable as usize]
    }

    /// The facts of a state variable whose value `value` may take.
    pub fn with_value<'a>(
        &'a self,
        variable: StateVariable,
        value: Var,
        bindings: &'a BindingNetwork,
    ) -> impl Iterator<Item = Fact> {
        let bound = bindings.value(value);
        let candidates = if bound.is_some() { &[] } else { self.of_variable(variable) };
        let only = bound.and_then(|object| self.facts.get_index_of(&(variable, object)));
        let others = candidates
            .iter()
            .copied()
            .filter(move |&fact| bindings.allows(value, self.value(fact)));
        only.map(|fact| fact as Fact).into_iter().chain(others)
    }

    /// The known facts that `fluent(args) = value` may become.
    pub fn matching<'a>(
        &'a self,
        fluent: FluentId,
        args: &'a [Var],
        value: Var,
        bindings: &'a BindingNetwork,
    ) -> impl Iterator<Item = Fact> {
        let variables = self.variables.matching(fluent.0, args, bindings);
        variables.flat_map(move |variable| self.with_value(variable, value, bindings))
    }
}
