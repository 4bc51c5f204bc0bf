//! The model's fluents: one for each group of predicates, and one for each other function.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use crate::model::events::{BOOLEAN, Domain, Object, Problem, Value, type_ids};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::source::messages::Outcome;
use crate::model::{Fluent, FluentId, Meaning, Model, Predicate, TypeId};
use crate::planner::compile::cases::{Case, Context, Group, Member, Write};

#[derive(Default)]
pub struct Fluents {
    declarations: Vec<Fluent>,
    meanings: BTreeMap<FluentId, Meaning>,
    /// For each function that changes.
    pub encodings: BTreeMap<usize, Encoding>,
    pub groups: Vec<Group>,
    /// For each group, the value that says that none of its facts is true.
    pub nothing: Vec<Value>,
    /// What the quiet effects on a function take turns on.
    pub locks: BTreeMap<usize, FluentId>,
    /// What the mentions of a function take turns on with all its effects. Mentions of one case
    /// that may be of one fact take different locks.
    pub mention_locks: BTreeMap<usize, Vec<FluentId>>,
    names: FxHashSet<String>,
}

pub struct Encoding {
    pub fluent: FluentId,
    pub grouped: Option<Grouped>,
}

/// How a predicate's facts become values of its group's fluent.
pub struct Grouped {
    pub group: usize,
    /// Its position among the group's predicates.
    pub member: u8,
    pub key: Vec<usize>,
    pub value: Encoded,
}

pub enum Encoded {
    /// The argument at this position, which must be among these.
    Argument(usize, Domain),
    /// An object that stands for the predicate.
    Marker(Value),
}

impl Fluents {
    pub fn new(
        context: &mut Context,
        groups: Vec<Group>,
        cases: &[Case],
        model: &mut Model,
    ) -> Outcome<Self> {
        let problem = &mut context.problem;
        let names = problem.objects.iter().map(|object| object.name.clone()).collect();
        let mut fluents = Self { names, ..Self::default() };
        let mut writers = BTreeMap::<usize, BTreeSet<usize>>::new();
        for (index, case) in cases.iter().enumerate() {
            for write in &case.writes {
                writers.entry(write.fact.function).or_default().insert(index);
            }
        }
        for group in &groups {
            let writers =
                group.members.iter().filter_map(|member| writers.get(&member.part.function));
            let empties = writers
                .flatten()
                .any(|&case| group.changes(&cases[case]).iter().any(|(_, add)| add.is_none()));
            fluents.add_group(problem, group, empties)?;
        }
        fluents.groups = groups;
        for (index, function) in problem.functions.iter().enumerate() {
            if let (true, Some(range), false) =
                (function.changes, function.range, fluents.encodings.contains_key(&index))
            {
                let fluent =
                    fluents.declare(function.name.clone(), &function.params, range, function.span);
                fluents.meanings.extend(function.hidden.clone().map(|meaning| (fluent, meaning)));
                fluents.encodings.insert(index, Encoding { fluent, grouped: None });
            }
        }
        for Write { fact, .. } in
            cases.iter().flat_map(|case| &case.writes).filter(|write| write.quiet)
        {
            if !fluents.locks.contains_key(&fact.function) {
                let lock = fluents.declare_lock(problem, fact.function, "touched");
                fluents.locks.insert(fact.function, lock);
            }
        }
        for case in cases {
            for (mention, turn) in case.mentions.iter().zip(case.turns()) {
                let function = mention.fact.function;
                if fluents.mention_locks.get(&function).map_or(0, Vec::len) == turn {
                    let lock =
                        fluents.declare_lock(problem, function, &format!("read {}", turn + 1));
                    fluents.mention_locks.entry(function).or_default().push(lock);
                }
            }
        }
        model.fluents = std::mem::take(&mut fluents.declarations);
        model.derivation.meanings = std::mem::take(&mut fluents.meanings);
        Ok(fluents)
    }

    fn declare_lock(&mut self, problem: &Problem, function: usize, role: &str) -> FluentId {
        let function = &problem.functions[function];
        let lock = self.declare(
            format!("({} {role})", function.name),
            &function.params,
            BOOLEAN,
            function.span,
        );
        self.meanings.insert(lock, Meaning::Turn(function.name.clone()));
        lock
    }

    fn declare(&mut self, name: String, params: &[usize], value: usize, span: Span) -> FluentId {
        self.declarations.push(Fluent {
            name,
            params: type_ids(params),
            value: TypeId::new(value),
            span,
        });
        FluentId::new(self.declarations.len() - 1)
    }

    fn add_group(&mut self, problem: &mut Problem, group: &Group, empties: bool) -> Outcome {
        let functions: Vec<_> =
            group.members.iter().map(|member| &problem.functions[member.part.function]).collect();
        let name =
            functions.iter().map(|function| function.name.as_str()).collect::<Vec<_>>().join("/");
        let span = functions[0].span;
        let key_types = |position: usize| -> Vec<_> {
            group
                .members
                .iter()
                .zip(&functions)
                .map(|(member, f)| f.params[member.part.key[position]])
                .collect()
        };
        let keys: Vec<_> = (0..group.members[0].part.key.len()).map(key_types).collect();
        let params = keys
            .iter()
            .map(|types| problem.types.covering(types, span))
            .collect::<Outcome<Vec<_>>>()?;
        let (meanings, nothing, value) = match &group.members[..] {
            [only] if only.part.counted.is_none() => {
                (vec![Encoded::Marker(Value::TRUE)], Value::FALSE, BOOLEAN)
            }
            members => self.values(problem, members, empties, &name, span)?,
        };
        let fluent = self.declare(name, &params, value, span);
        let mut predicates = Vec::new();
        for ((Member { part, .. }, value), member) in group.members.iter().zip(meanings).zip(0..) {
            let mut values = problem.numbering.objects(match &value {
                Encoded::Argument(_, values) => values,
                Encoded::Marker(marker) => std::slice::from_ref(marker),
            });
            values.order();
            let (name, key) = (problem.functions[part.function].name.clone(), part.key.clone());
            predicates.push(Predicate { name, key: key.clone(), counted: part.counted, values });
            let grouped = Some(Grouped { group: self.nothing.len(), member, key, value });
            self.encodings.insert(part.function, Encoding { fluent, grouped });
        }
        self.meanings.insert(fluent, Meaning::OneOf(predicates));
        self.nothing.push(nothing);
        Ok(())
    }

    /// What each member means, the value for none of them, and the type of all those values.
    fn values(
        &mut self,
        problem: &mut Problem,
        members: &[Member],
        empties: bool,
        name: &str,
        span: Span,
    ) -> Outcome<(Vec<Encoded>, Value, usize)> {
        let declared = |member: &Member| {
            Some(problem.functions[member.part.function].params[member.part.counted?])
        };
        let declared: Vec<_> = members.iter().map(declared).collect();
        let (mut meanings, mut types, mut markers) = (Vec::new(), Vec::new(), Vec::new());
        for (index, member) in members.iter().enumerate() {
            let predicate = problem.functions[member.part.function].name.clone();
            let (Some(position), Some(mut ty)) = (member.part.counted, declared[index]) else {
                meanings.push(Encoded::Marker(self.marker(
                    problem,
                    &predicate,
                    span,
                    &mut markers,
                )));
                continue;
            };
            // Without types to tell the members apart, the values that occur do.
            let mut others = declared
                .iter()
                .enumerate()
                .filter(|&(other, _)| other != index)
                .filter_map(|(_, ty)| *ty);
            if others.any(|other| problem.types[other].values.overlaps(&problem.types[ty].values)) {
                ty = problem.types.of_values(
                    format!("{predicate} value"),
                    member.values.clone(),
                    span,
                );
            }
            meanings.push(Encoded::Argument(position, problem.types[ty].values.clone()));
            types.push(ty);
        }
        let nothing =
            if empties { self.marker(problem, "none", span, &mut markers) } else { Value::FALSE };
        if !markers.is_empty() {
            let values = markers.iter().copied().map(Value::Object).collect();
            let ty = problem.types.of_values(format!("{name} state"), values, span);
            markers.iter().for_each(|&marker| problem.objects[marker].ty = ty);
            types.push(ty);
        }
        Ok((meanings, nothing, problem.types.union(&types, span)?))
    }

    fn marker(
        &mut self,
        problem: &mut Problem,
        name: &str,
        span: Span,
        markers: &mut Vec<usize>,
    ) -> Value {
        let mut name = name.to_owned();
        if self.names.contains(&name) {
            name = format!("{name} ({})", self.declarations.len() + 1);
        }
        while !self.names.insert(name.clone()) {
            name.push('\'');
        }
        markers.push(problem.objects.len());
        problem.objects.push(Object { name, ty: BOOLEAN, span });
        Value::Object(problem.objects.len() - 1)
    }
}
