//! The initial assignments, leaving out those that nothing can read.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Lowering;
use super::fluents::Encoded;
use crate::model::events::{Domain, Value};
use crate::model::sorting::Gather;
use crate::model::source::Span;
use crate::model::source::messages::Outcome;
use crate::model::{Assertion, AssertionKind, Term, Time};
use crate::planner::compile::cases::{Case, Term as CaseTerm};

/// The domains of the arguments with which a function is read, and the value wanted if it is one.
type Reads = IndexSet<(Vec<Domain>, Option<Value>), FxBuildHasher>;

impl Lowering {
    pub(super) fn initial_state<'a>(
        &mut self,
        cases: impl Iterator<Item = &'a Case>,
    ) -> Outcome<Vec<Assertion>> {
        let mut reads = BTreeMap::<usize, Reads>::new();
        for case in cases {
            for ((_, fact), read) in &case.reads {
                let value =
                    if let CaseTerm::Value(value) = read.value { Some(value) } else { None };
                reads.entry(fact.function).or_default().insert((case.domains(&fact.args), value));
            }
        }
        let mut assertions = Vec::new();
        for (function, reads) in reads {
            for (args, (value, span)) in self.readable_entries(function, &reads)? {
                assertions.extend(self.initial_assignment(function, &args, value, span));
            }
        }
        Ok(assertions)
    }

    fn readable_entries(
        &mut self,
        function: usize,
        reads: &Reads,
    ) -> Outcome<BTreeMap<Vec<Value>, (Value, Span)>> {
        let declared = &self.context.problem.functions[function];
        let wants_false =
            reads.iter().any(|(_, value)| value.is_none_or(|value| value == Value::FALSE));
        let mut entries = declared.listed.clone();
        entries.retain(|_, (value, _)| *value != Value::FALSE || wants_false);
        let defaults: BTreeSet<_> = declared.default_values().gather();
        for (domains, wanted) in reads {
            if wanted.map_or(defaults.is_empty(), |value| !defaults.contains(&value)) {
                continue;
            }
            let count = Domain::count_tuples(domains);
            // An assignment costs the planner far more than a row of a table.
            self.context
                .rows
                .spend(if count > 1 { count.saturating_mul(4) } else { 0 }, declared.span)?;
            Domain::each_tuple(domains, |args| {
                if let Some(value) =
                    declared.initial(args).filter(|&v| wanted.is_none_or(|w| w == v))
                {
                    entries.entry(args.to_vec()).or_insert((value, declared.span));
                }
                Outcome::Ok(())
            })?;
        }
        Ok(entries)
    }

    fn initial_assignment(
        &self,
        function: usize,
        args: &[Value],
        value: Value,
        span: Span,
    ) -> Option<Assertion> {
        let encoding = self.fluents.encodings.get(&function)?;
        let (args, value) = match &encoding.grouped {
            None => (args.to_vec(), value),
            Some(grouped) => {
                let value = match grouped.value {
                    Encoded::Argument(position, _) => args[position],
                    Encoded::Marker(marker) => marker,
                };
                (grouped.key.iter().map(|&position| args[position]).collect(), value)
            }
        };
        let term = |value| Term::Object(self.object(value));
        let (args, kind) = (
            args.into_iter().map(term).collect(),
            AssertionKind::Assignment { value: term(value) },
        );
        let mut assertion =
            Assertion::new(encoding.fluent, args, kind, [-1, 0].map(Time::absolute), span);
        assertion.atoms.given = encoding.grouped.as_ref().map_or(0, |it| it.member);
        Some(assertion)
    }
}
