//! Lowers points, labels, durations and constraints between points.

use super::scope::{Label, NamedPoint};
use super::terms::Meaning;
use super::{Lowering, SymbolKind};
use crate::language::anml::syntax;
use crate::language::anml::syntax::{
    Comparison, Item, ItemKind, Name, Operator, Point, Statement, StatementKind, TermKind,
};
use crate::model::events::{self, Op};
use crate::model::source::{Diagnostic, Severity, Span};
use crate::model::{Amount, Delay, MAX_TICKS, Rows, Ticks, Time};

/// Indexes a statement's two ends.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Start,
    End,
}

impl Side {
    pub fn point_name(self, statement: &str) -> String {
        format!("{}({statement})", ["start", "end"][self as usize])
    }
}

impl<'s> Lowering<'s> {
    /// Labels are declared ahead, since a time may mention a later statement.
    pub(super) fn declare_labels(&mut self, item: &Item<'s>, copy: Option<u64>) {
        for name in labels(item) {
            self.mention(name, SymbolKind::Label, name.span);
            let label = Label { declaration: name.span, copy, ends: [None; 2] };
            if self.scope.labels.insert(name.text, label).is_some() {
                self.declared_twice("label", name);
            }
        }
    }

    pub(super) fn forget_labels(&mut self, item: &Item<'s>) {
        for name in labels(item) {
            self.scope.labels.remove(name.text);
        }
    }

    /// One end of a labelled statement. It gets a point of its own only if it has no time yet
    /// and `pinned` gives none.
    pub(super) fn label_end(
        &mut self,
        name: Name<'s>,
        side: Side,
        pinned: Option<Time>,
    ) -> Option<Time> {
        let Some(&label) = self.scope.labels.get(name.text) else {
            return self.unknown("label", name, self.scope.action, |this| {
                this.scope.labels.keys().copied().collect()
            });
        };
        let time = label.ends[side as usize].or(pinned).unwrap_or_else(|| {
            let unique =
                label.copy.map_or(name.text.to_owned(), |copy| format!("{}#{copy}", name.text));
            self.scope.add_point(side.point_name(&unique), label.declaration)
        });
        self.scope.labels.get_mut(name.text)?.ends[side as usize] = Some(time);
        Some(time)
    }

    pub(super) fn time(&mut self, time: &syntax::Time<'s>) -> Option<Time> {
        let base = match time.point {
            Point::Origin => Time::absolute(0),
            Point::Start => Time::START,
            Point::End => Time::END,
            Point::Named(name) => self.named_point(name),
            Point::StartOf(label) => self.mention_label(label, Side::Start)?,
            Point::EndOf(label) => self.mention_label(label, Side::End)?,
        };
        // Offsets add up along a chain of labels.
        let sum = base.plus(time.offset);
        if sum.offset.abs() > MAX_TICKS {
            let message = format!("this time is beyond the limit of {MAX_TICKS}");
            return self.report(Diagnostic::error(time.span, message));
        }
        Some(sum)
    }

    fn mention_label(&mut self, name: Name<'s>, side: Side) -> Option<Time> {
        let time = self.label_end(name, side, None)?;
        self.mention(name, SymbolKind::Label, self.scope.labels[name.text].declaration);
        Some(time)
    }

    fn named_point(&mut self, name: Name<'s>) -> Time {
        let mut point = self.scope.points.get(name.text).copied().unwrap_or_else(|| NamedPoint {
            id: self.scope.add_point(name.text.to_owned(), name.span).point,
            mentions: 0,
        });
        point.mentions += 1;
        self.scope.points.insert(name.text, point);
        self.mention(name, SymbolKind::Point, self.scope.body.points[point.id.index()].span);
        Time::at(point.id)
    }

    pub(super) fn lower_time_constraint(
        &mut self,
        [left, right]: [&syntax::Time<'s>; 2],
        comparison: Comparison,
        delay: Option<(&syntax::Term<'s>, bool)>,
        span: Span,
    ) {
        if let (Point::Named(a), Point::Named(b)) = (left.point, right.point)
            && [a, b]
                .iter()
                .all(|it| self.is_number_name(it.text) && !self.scope.points.contains_key(it.text))
            && comparison != Comparison::Simultaneous
        {
            return self.lower_sums([(a, left.offset), (b, right.offset)], comparison, delay, span);
        }
        if let (Point::Named(a), Point::Named(b)) = (left.point, right.point)
            && [a, b].iter().all(|name| self.is_value_name(name.text))
            && a.span == left.span
            && b.span == right.span
        {
            self.scope.doubtful_comparisons.push(([a.text, b.text], span));
        }
        let (Some(left), Some(right)) = (self.time(left), self.time(right)) else { return };
        if let Some((term, is_right)) = delay {
            return self.lower_delayed([left, right], comparison, term, is_right, span);
        }
        match comparison {
            Comparison::Before => self.scope.order(left.plus(1), right, span),
            Comparison::NoLater => self.scope.order(left, right, span),
            Comparison::Simultaneous => self.scope.equate(left, right, span),
            Comparison::NoEarlier => self.scope.order(right, left, span),
            Comparison::After => self.scope.order(right.plus(1), left, span),
        }
    }

    /// What looked like a constraint on times compares two numbers.
    fn lower_sums(
        &mut self,
        sides: [(Name<'s>, Ticks); 2],
        comparison: Comparison,
        delay: Option<(&syntax::Term<'s>, bool)>,
        span: Span,
    ) {
        let [left, right] = [false, true].map(|is_right| {
            let (name, offset) = sides[usize::from(is_right)];
            let term = |kind| syntax::Term { kind, span: name.span, height: 0 };
            let mut sum = vec![term(TermKind::Apply { owner: None, name, args: None })];
            sum.extend((offset != 0).then(|| term(TermKind::Number(i128::from(offset).into()))));
            sum.extend(delay.filter(|it| it.1 == is_right).map(|it| it.0.clone()));
            if sum.len() > 1 { term(TermKind::Operation(Op::Add, sum)) } else { sum.swap_remove(0) }
        });
        let comparison = match comparison {
            Comparison::Before => events::Comparison::Less,
            Comparison::NoLater => events::Comparison::AtMost,
            Comparison::Simultaneous => events::Comparison::Equal,
            Comparison::NoEarlier => events::Comparison::AtLeast,
            Comparison::After => events::Comparison::Greater,
        };
        let kind = StatementKind::Binary(left, Operator::Compare(comparison), right);
        self.lower_timed(None, &[Statement { label: None, kind, span }], span);
    }

    /// A constraint in which a computed delay is added to one side.
    fn lower_delayed(
        &mut self,
        [left, right]: [Time; 2],
        comparison: Comparison,
        term: &syntax::Term<'s>,
        is_right: bool,
        span: Span,
    ) {
        let Some(amount) = self.amount(term) else { return };
        let (from, to) = if is_right { (right, left) } else { (left, right) };
        let is_strict = Ticks::from(matches!(comparison, Comparison::Before | Comparison::After));
        let is_least = matches!(comparison, Comparison::After | Comparison::NoEarlier) == is_right;
        let (from, min, max) = match comparison {
            Comparison::Simultaneous => (from, amount.clone(), amount),
            _ if is_least => (from.plus(is_strict), amount, Amount::Literal(MAX_TICKS)),
            _ => (from.plus(-is_strict), Amount::Literal(-MAX_TICKS), amount),
        };
        self.add_delay(Delay { from, to, min, max, contingent: false, span });
    }

    /// Refuses `x < y` and `x = y` between values, unless those names are also used as points.
    pub(super) fn judge_comparisons(&mut self) {
        let comparisons = std::mem::take(&mut self.scope.doubtful_comparisons);
        for name in comparisons.iter().flat_map(|(names, _)| names) {
            self.scope.points.entry(name).and_modify(|point| point.mentions -= 1);
        }
        for (names, span) in comparisons {
            if names.iter().all(|name| self.scope.points[name].mentions == 0) {
                let message = format!(
                    "`{}` and `{}` are values, but this compares times",
                    names[0], names[1]
                );
                self.emit(
                    Diagnostic::error(span, message)
                        .with_help("values are compared with `==`, `!=` and `in`"),
                );
            }
        }
    }

    pub(super) fn lower_contingent(
        &mut self,
        from: &syntax::Time<'s>,
        to: &syntax::Time<'s>,
        bounds: [Ticks; 2],
        span: Span,
    ) {
        if let (Some(to), Some(from)) = (self.time(to), self.time(from)) {
            let [min, max] = bounds.map(Amount::Literal);
            self.add_delay(Delay { from, to, min, max, contingent: true, span });
        }
    }

    pub(super) fn lower_duration(
        &mut self,
        min: &syntax::Term<'s>,
        max: Option<&syntax::Term<'s>>,
        span: Span,
    ) {
        let contingent = max.is_some();
        let min = self.amount(min);
        let max = max.map_or_else(|| min.clone(), |max| self.amount(max));
        let (Some(min), Some(max)) = (min, max) else { return };
        if matches!(max, Amount::Literal(..1)) {
            let message = "an action lasts at least 1, so this one can never be used";
            self.emit(Diagnostic::new(Severity::Warning, span, message));
        }
        self.add_delay(Delay { from: Time::START, to: Time::END, min, max, contingent, span });
    }

    fn add_delay(&mut self, delay: Delay) {
        if matches!((&delay.min, &delay.max), (Amount::Literal(min), Amount::Literal(max)) if min > max)
        {
            let message = "this range is empty, so no delay satisfies it";
            self.emit(Diagnostic::new(Severity::Warning, delay.span, message));
        }
        self.scope.body.delays.push(delay);
    }

    fn amount(&mut self, term: &syntax::Term<'s>) -> Option<Amount> {
        match self.resolve(term)? {
            Meaning::Number(_) => self.whole_number(term).map(Amount::Literal),
            Meaning::Entry(entry)
                if matches!(self.model.tables[entry.table.index()].rows, Rows::Integers(_)) =>
            {
                Some(Amount::Table(entry))
            }
            Meaning::Level(..) => self.refuse(
                term.span,
                "a duration cannot read a level",
                "give the action an integer parameter, and test the level against that",
            ),
            meaning => {
                let quantity = self.as_quantity(meaning, term.span)?;
                self.computed_time(quantity, term.span)
            }
        }
    }
}

fn labels<'s>(item: &Item<'s>) -> Vec<Name<'s>> {
    fn collect<'s>(statements: &[Statement<'s>], labels: &mut Vec<Name<'s>>) {
        for statement in statements {
            labels.extend(statement.label);
            if let StatementKind::Group { parts, .. } = &statement.kind {
                collect(parts, labels);
            }
        }
    }
    let mut labels = Vec::new();
    if let ItemKind::Timed { statements, .. } = &item.kind {
        collect(statements, &mut labels);
    }
    labels
}
