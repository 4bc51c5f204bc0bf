//! Types as sets of values.

use std::hash::{Hash, Hasher};
use std::ops::{Deref, Index};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Number, Value};
use crate::model::events::limits;
use crate::model::events::limits::Budget;
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::source::messages::{Outcome, fail};

pub const BOOLEAN: usize = 0;

/// A sorted set of values that is cheap to copy.
#[derive(Clone, Debug, Default)]
pub struct Domain(Arc<[Value]>);

impl Domain {
    pub fn has(&self, value: Value) -> bool {
        self.0.binary_search(&value).is_ok()
    }

    pub fn meet(&self, other: &Self) -> Self {
        if self == other {
            return self.clone();
        }
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        small.iter().copied().filter(|&value| large.has(value)).collect()
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        small.iter().any(|&value| large.has(value))
    }

    /// The number of tuples with one value from each domain.
    pub fn count_tuples(domains: &[Self]) -> u64 {
        domains.iter().fold(1, |count, domain| count.saturating_mul(domain.len() as u64))
    }

    /// Visits those tuples in order, until a visit fails.
    pub fn each_tuple<E>(
        domains: &[Self],
        mut visit: impl FnMut(&[Value]) -> Result<(), E>,
    ) -> Result<(), E> {
        let firsts: Option<Vec<_>> = domains.iter().map(|domain| domain.first().copied()).collect();
        let Some(mut tuple) = firsts else { return Ok(()) };
        let mut indices = vec![0; domains.len()];
        loop {
            visit(&tuple)?;
            let can_advance = |&at: &usize| indices[at] + 1 < domains[at].len();
            let Some(moved) = (0..domains.len()).rfind(can_advance) else { return Ok(()) };
            indices[moved] += 1;
            indices[moved + 1..].fill(0);
            for at in moved..domains.len() {
                tuple[at] = domains[at][indices[at]];
            }
        }
    }
}

impl FromIterator<Value> for Domain {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.order();
        values.dedup();
        Self(values.into())
    }
}

impl Deref for Domain {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl PartialEq for Domain {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Eq for Domain {}

impl Hash for Domain {
    /// Looks at a few values only, so that hashing takes constant time.
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.len(), self.first(), self.get(self.len() / 2), self.last()).hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub name: String,
    pub parents: Vec<usize>,
    pub values: Domain,
    /// Whether its values are integers.
    pub numeric: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Types {
    list: Vec<Type>,
    /// Unions and integer ranges, which are made on demand.
    derived: FxHashMap<String, usize>,
    inclusions: FxHashMap<(usize, usize), bool>,
    budget: Budget,
}

impl Default for Types {
    fn default() -> Self {
        let (derived, inclusions) = Default::default();
        let mut types =
            Self { list: Vec::new(), derived, inclusions, budget: Budget::memberships() };
        types.declare("boolean", Span::default());
        types.list[BOOLEAN].values = [Value::FALSE, Value::TRUE].into_iter().collect();
        types
    }
}

impl Index<usize> for Types {
    type Output = Type;

    fn index(&self, ty: usize) -> &Type {
        &self.list[ty]
    }
}

impl Types {
    pub fn iter(&self) -> impl Iterator<Item = &Type> {
        self.list.iter()
    }

    pub fn declare(&mut self, name: &str, span: Span) -> usize {
        let (name, values) = (name.to_owned(), Domain::default());
        self.list.push(Type { name, parents: Vec::new(), values, numeric: false, span });
        self.list.len() - 1
    }

    pub fn add_parent(&mut self, ty: usize, parent: usize) {
        self.list[ty].parents.push(parent);
    }

    pub fn domains(&self, types: &[usize]) -> Vec<Domain> {
        types.iter().map(|&ty| self[ty].values.clone()).collect()
    }

    /// Gives the declared types their objects, from pairs of a type and an object.
    pub fn populate(&mut self, members: &[(usize, usize)]) -> Outcome {
        let mut direct = vec![Vec::new(); self.list.len()];
        for &(ty, object) in members {
            direct[ty].push(Value::Object(object));
        }
        let mut values = vec![Vec::new(); self.list.len()];
        for (ty, objects) in direct.iter().enumerate().skip(1) {
            for ancestor in self.ancestors(ty)? {
                self.budget.spend(objects.len() as u64, self.list[ty].span)?;
                values[ancestor].extend(objects);
            }
        }
        for (ty, values) in self.list.iter_mut().zip(values).skip(1) {
            ty.values = values.into_iter().collect();
        }
        Ok(())
    }

    /// A type and all its supertypes.
    fn ancestors(&mut self, ty: usize) -> Outcome<Vec<usize>> {
        let (mut found, mut seen, mut next) = (vec![ty], FxHashSet::default(), 0);
        let Type { name, span, .. } = &self.list[ty];
        while let Some(&current) = found.get(next) {
            next += 1;
            for &parent in &self.list[current].parents {
                self.budget.spend(1, *span)?;
                if parent == ty {
                    return fail(*span, format!("the type `{name}` is its own supertype"));
                }
                if seen.insert(parent) {
                    found.push(parent);
                }
            }
        }
        Ok(found)
    }

    pub fn union(&mut self, members: &[usize], span: Span) -> Outcome<usize> {
        if let &[only] = members {
            return Ok(only);
        }
        let names: Vec<_> = members.iter().map(|&ty| self[ty].name.as_str()).collect();
        let name = format!("({})", names.join(" or "));
        if let Some(&known) = self.derived.get(&name) {
            return Ok(known);
        }
        self.budget.spend(members.iter().map(|&ty| self[ty].values.len() as u64).sum(), span)?;
        let values = members.iter().flat_map(|&ty| self[ty].values.iter().copied()).collect();
        Ok(self.derive(name, values, span))
    }

    /// The integers from `low` to `high`, or `None` if they are too many.
    pub fn integers(&mut self, low: i128, high: i128, span: Span) -> Outcome<Option<usize>> {
        let count = high.saturating_sub(low).saturating_add(1);
        if count > limits::INTEGER_VALUES {
            return Ok(None);
        }
        let name = format!("integer[{low}, {high}]");
        if let Some(&known) = self.derived.get(&name) {
            return Ok(Some(known));
        }
        self.budget.spend(count.max(0) as u64, span)?;
        let values = (low..=high).map(|integer| Value::Number(Number::from(integer))).collect();
        let ty = self.derive(name, values, span);
        self.list[ty].numeric = true;
        Ok(Some(ty))
    }

    /// One of the types if it includes the others, and else their union.
    pub fn covering(&mut self, types: &[usize], span: Span) -> Outcome<usize> {
        let mut widest: Vec<usize> = Vec::new();
        for &ty in types {
            if !widest.iter().any(|&outer| self.includes(outer, ty)) {
                widest.retain(|&inner| !self.includes(ty, inner));
                widest.push(ty);
            }
        }
        self.union(&widest, span)
    }

    /// A type that the text does not declare.
    pub fn of_values(&mut self, name: String, values: Domain, span: Span) -> usize {
        let ty = self.declare(&name, span);
        self.list[ty].values = values;
        ty
    }

    fn derive(&mut self, name: String, values: Domain, span: Span) -> usize {
        let ty = self.of_values(name.clone(), values, span);
        self.derived.insert(name, ty);
        ty
    }

    /// Whether every value of `inner` is one of `outer`.
    pub fn includes(&mut self, outer: usize, inner: usize) -> bool {
        let list = &self.list;
        outer == inner
            || *self.inclusions.entry((outer, inner)).or_insert_with(|| {
                list[inner].values.iter().all(|&value| list[outer].values.has(value))
            })
    }

    /// Whether a term of one type might stand where the other is expected.
    pub fn compatible(&mut self, a: usize, b: usize) -> bool {
        self.includes(a, b) || self.includes(b, a) || self[a].values.overlaps(&self[b].values)
    }
}
