//! Lowers levels, amounts, integer variables and the comparisons of numbers.

use super::claims::Claim;
use super::terms::{Meaning, Value};
use super::{Lowering, UNKNOWN_TYPE};
use crate::language::anml::syntax::{self, Operator, TermKind};
use crate::model::events::limits::INTEGER_VALUES;
use crate::model::events::{Comparison, Number, NumberRange, Op, number_text};
use crate::model::sorting::Sort;
use crate::model::source::{Diagnostic, Span};
use crate::model::{LevelId, LevelKind, Object, ObjectId, Quantity, Rows, Term, Type, TypeId};

/// The values that a numeric type states.
pub(super) fn number_range(ty: &syntax::Type) -> NumberRange {
    let sides = [Comparison::AtLeast, Comparison::AtMost].into_iter().zip(ty.range);
    let bounds = sides.filter_map(|(comparison, bound)| Some((comparison, bound?))).collect();
    NumberRange { bounds, is_whole: ty.members[0].text == "integer" }
}

impl<'s> Lowering<'s> {
    /// The type of a variable or parameter that is a number. Each of its values is an object.
    pub(super) fn integer_type(&mut self, ty: &syntax::Type<'s>) -> TypeId {
        let help = format!(
            "write a range of at most {INTEGER_VALUES} whole numbers, as in `integer [1, 5]`"
        );
        let found = match (ty.members[0].text, ty.range) {
            ("integer", [Some(low), Some(high)]) => {
                self.integers(low.ceil().to_integer(), high.floor().to_integer(), ty.span)
            }
            _ => None,
        };
        let message = "the planner can choose only among a few whole numbers";
        found.or_else(|| self.refuse(ty.span, message, help)).unwrap_or(UNKNOWN_TYPE)
    }

    fn integers(&mut self, low: i128, high: i128, span: Span) -> Option<TypeId> {
        if let Some(&known) = self.hierarchy.integers.get(&(low, high)) {
            return Some(known);
        }
        (high - low < INTEGER_VALUES).then_some(())?;
        self.grow((high - low).max(0) as u64, span)?;
        let (id, model) = (TypeId::new(self.model.types.len()), &mut self.model);
        let object = |integer: i128| {
            *self.integer_objects.entry(integer).or_insert_with(|| {
                let object = ObjectId::new(model.objects.len());
                model.objects.push(Object { name: integer.to_string(), ty: id, span });
                model.integers.insert(object, integer.into());
                object
            })
        };
        let mut objects: Vec<_> = (low..=high).map(object).collect();
        objects.order();
        let name = if low == high { low.to_string() } else { format!("integer [{low}, {high}]") };
        self.model.types.push(Type { name, parent: None, objects, span });
        self.hierarchy.add_integers(low, high, id);
        Some(id)
    }

    pub(super) fn integer_value(&mut self, number: Number, span: Span) -> Option<Value> {
        if !number.is_integer() || self.hierarchy.integers.is_empty() {
            let help = "numbers serve as times and amounts, and whole ones as integer arguments";
            return self.refuse(span, "a number is not a value", help);
        }
        let ty = self.integers(number.to_integer(), number.to_integer(), span)?;
        Some(Value { term: Term::Object(self.model.types[ty.index()].objects[0]), ty, span })
    }

    /// Whether a term is a number that no integer variable holds.
    pub(super) fn is_computed(&self, meaning: &Meaning) -> bool {
        match meaning {
            Meaning::Entry(entry) => {
                !matches!(self.model.tables[entry.table.index()].rows, Rows::Objects { .. })
            }
            other => matches!(other, Meaning::Quantity(_) | Meaning::Level(..)),
        }
    }

    /// Whether a difference is names with no space between them, of which the first is no number.
    fn is_hyphenated(&self, parts: &[syntax::Term<'s>]) -> bool {
        let is_word = matches!(&parts[0].kind,
            TermKind::Apply { owner: None, name, args: None } if !self.is_number_name(name.text));
        is_word && parts.windows(2).all(|pair| pair[0].span.end + 1 == pair[1].span.start)
    }

    pub(super) fn arithmetic(&mut self, term: &syntax::Term<'s>) -> Option<Meaning> {
        Some(match &term.kind {
            TermKind::Number(number) => Meaning::Number(*number),
            TermKind::Operation(Op::Subtract, parts) if self.is_hyphenated(parts) => {
                let help = "write `_` in its place; between two numbers, `-` subtracts";
                return self.refuse(term.span, "a name cannot contain `-`", help);
            }
            TermKind::Operation(op, operands) => {
                let operands: Vec<_> = operands.iter().map(|it| self.quantity(it)).collect();
                let operands = operands.into_iter().collect::<Option<_>>()?;
                Meaning::Quantity(Quantity::Operation(*op, operands))
            }
            _ if self.scope.action.is_some() => Meaning::Quantity(Quantity::Duration),
            _ => return self.report(Diagnostic::error(term.span, "only an action has a duration")),
        })
    }

    pub(super) fn quantity(&mut self, term: &syntax::Term<'s>) -> Option<Quantity> {
        let meaning = self.resolve(term)?;
        self.as_quantity(meaning, term.span)
    }

    pub(super) fn as_quantity(&mut self, meaning: Meaning, span: Span) -> Option<Quantity> {
        match meaning {
            Meaning::Number(number) => Some(Quantity::Number(number)),
            Meaning::Quantity(quantity) => Some(quantity),
            Meaning::Level(id, _) => self.refuse(
                span,
                format!("the level `{}` changes over time, so it is no amount", self.model.levels[id.index()].name),
                "an amount is arithmetic over numbers, tables, integer parameters and `duration`",
            ),
            Meaning::Value(value) if self.hierarchy.is_integer(value.ty) => {
                Some(Quantity::Integer(value.term))
            }
            _ if self.has_unknown_type(&meaning) => None,
            Meaning::Entry(ref entry) if self.is_computed(&meaning) => {
                Some(Quantity::Entry(entry.clone()))
            }
            _ => self.refuse(
                span,
                "expected a number",
                "arithmetic takes numbers, tables of numbers and integer variables; a name cannot contain `-`",
            ),
        }
    }

    /// A statement with a level or a computed number on either side.
    pub(super) fn numeric_claim(
        &mut self,
        [(left, left_span), (right, right_span)]: [(Meaning, Span); 2],
        operator: Operator,
        span: Span,
    ) -> Option<Claim> {
        let comparison = match operator {
            Operator::Compare(comparison) => comparison,
            _ => Comparison::Equal,
        };
        let is_test = !matches!(operator, Operator::Assign | Operator::Change(_));
        let (level, args, comparison, amount) = match (left, right) {
            (Meaning::Level(level, args), right) => {
                (level, args, comparison, self.as_quantity(right, right_span)?)
            }
            (left, Meaning::Level(level, args)) if is_test => {
                (level, args, comparison.flipped(), self.as_quantity(left, left_span)?)
            }
            (left, right) if is_test => {
                let sides =
                    [self.as_quantity(left, left_span)?, self.as_quantity(right, right_span)?];
                self.compare(sides, comparison, operator != Operator::NotEqual, span)?;
                return Some(Claim::Timeless);
            }
            _ => {
                let help = "declare it as a level, as in `fluent integer [0, 3] hands;`";
                return self.refuse(left_span, "only a level takes an amount", help);
            }
        };
        let kind = match operator {
            Operator::NotEqual => {
                return self.refuse(span, "a level is not tested with `!=`", "use `<` or `>`");
            }
            Operator::Assign => LevelKind::Set,
            Operator::Change(kind) => self.permitted(level, kind, span)?,
            _ => LevelKind::Test(comparison),
        };
        let declared = &self.model.levels[level.index()];
        if let (LevelKind::Set, &Quantity::Number(value)) = (kind, &amount)
            && !declared.range.has(value)
        {
            let (name, value, range) = (&declared.name, number_text(value), declared.range.text());
            let message = format!("this sets `{name}` to {value}, but it must be {range}");
            return self.report(Diagnostic::error(right_span, message));
        }
        Some(Claim::Level(level, args, kind, amount))
    }

    /// Refuses a change that the kind of a resource rules out.
    fn permitted(&mut self, level: LevelId, kind: LevelKind, span: Span) -> Option<LevelKind> {
        let keyword = self.level_keywords[level.index()];
        let (allowed, words): (&[_], _) = match keyword {
            "reusable" => (&[LevelKind::Use], "`:use`"),
            "consumable" => (&[LevelKind::Consume], "`:consume`"),
            "producible" => (&[LevelKind::Produce], "`:produce`"),
            "replenishable" => {
                (&[LevelKind::Consume, LevelKind::Produce], "`:consume` and `:produce`")
            }
            _ => return Some(kind),
        };
        if allowed.contains(&kind) {
            return Some(kind);
        }
        let name = &self.model.levels[level.index()].name;
        let message = format!("`{name}` is {keyword}, so it takes only {words}");
        self.refuse(span, message, "declare it as a `fluent` to allow every change")
    }
}
