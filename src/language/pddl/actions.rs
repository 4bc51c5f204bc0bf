//! Instantaneous and durative actions.

use super::formulas::{comparison, scope};
use super::sexp::Node;
use super::{Reader, named};
use crate::model::events::{
    Assignment, At, Bound, Condition, Duration, Effect, Expr, Interval, Op, Schema, is_number,
};
use crate::model::source::messages::{Outcome, fail, unsupported};
use crate::model::source::{Diagnostic, Span};

pub(super) fn fields(section: &Node) -> &'static [&'static str] {
    if section.starts_with(":durative-action") {
        &[":parameters", ":duration", ":condition", ":effect"]
    } else {
        &[":parameters", ":precondition", ":effect"]
    }
}

/// The interval and the content of `(at start x)`, `(at end x)` or `(over all x)`.
pub(super) fn timed<'a>(node: &'a Node<'a>) -> Option<(Interval, &'a Node<'a>)> {
    let [first, second, content] = node.items.as_slice() else { return None };
    let interval = match () {
        () if first.is("at") && second.is("start") => Interval::point(At::START),
        () if first.is("at") && second.is("end") => Interval::point(At::END),
        () if first.is("over") && second.is("all") => Interval::OVER_ALL,
        () => return None,
    };
    content.is_list().then_some((interval, content))
}

/// The error for a part of a durative action that lacks its time, or has it misspelt or misplaced.
fn untimed(node: &Node, expected: &str, usual: &str) -> Diagnostic {
    let error = node.mismatch(expected);
    let [words @ .., content] = node.items.as_slice() else { return error };
    let (Some(first), Some(last)) = (words.first(), words.last()) else {
        return wrapped(error, node, usual);
    };
    if first.is("not")
        && let Some((_, fact)) = timed(content)
    {
        let time = Span { end: fact.span.start, ..first.span };
        let swapped = format!("{} {} (not ", content.items[0].word, content.items[1].word);
        return Diagnostic::error(node.span, "the time goes outside the `not`")
            .with_help(format!("write `({swapped}...))`"))
            .with_fix("Move the time outside", time, swapped);
    }
    let joined: String = words.iter().flat_map(|it| it.word.split(['-', '_'])).collect();
    let likely = match joined.to_lowercase().as_str() {
        _ if !content.is_list() => return wrapped(error, node, usual),
        "atstart" | "start" | "atbegin" | "atbeginning" | "overstart" => "at start",
        "atend" | "end" | "overend" => "at end",
        "overall" | "atall" | "all" | "over" | "during" | "always" => "over all",
        _ => return wrapped(error, node, usual),
    };
    Diagnostic { span: Span { end: last.span.end, ..first.span }, ..error }.with_suggestion(likely)
}

fn wrapped(error: Diagnostic, node: &Node, time: &str) -> Diagnostic {
    error.with_fix(format!("Put it `{time}`"), node.span, format!("({time} {node})"))
}

/// Where in an action's effect the reader stands.
#[derive(Clone, Copy)]
struct Place {
    /// Unknown in a durative action until `at start` or `at end`.
    at: Option<At>,
    /// The effect of the schema that collects the assignments.
    effect: usize,
}

impl Reader<'_> {
    pub(super) fn action(&mut self, section: &Node) -> Outcome {
        let (name, fields) = named(section, fields(section))?;
        let variables = self.parameters(fields.get(":parameters"))?;
        self.variables = scope(&variables);
        let mut schema =
            Schema { name: name.word.to_owned(), variables, span: name.span, ..Schema::default() };
        let mut at = Some(At::START);
        if section.starts_with(":durative-action") {
            let Some(constraint) = fields.get(":duration") else {
                return fail(name.span, format!("`{}` has no `:duration`", name.word));
            };
            let mut duration = Duration::default();
            self.duration(constraint, &mut duration.bounds)?;
            (schema.duration, at, self.has_duration) = (Some(duration), None, true);
        }
        if let Some(condition) = fields.get(":precondition").or(fields.get(":condition")) {
            let conditions = self.conditions(condition, at);
            schema.conditions = self.report.keep(conditions).unwrap_or_default();
            self.bound.clear();
        }
        if let Some(effect) = fields.get(":effect") {
            schema.effects.push(Effect::default());
            self.effect(effect, Place { at, effect: 0 }, &mut schema)?;
            schema.effects.retain(|effect| !effect.assignments.is_empty());
        }
        let action = self.actions.find("action", name.word, name.span)?;
        self.problem.actions[action].schemas.push(schema);
        Ok(())
    }

    fn duration(&mut self, node: &Node, bounds: &mut Vec<Bound>) -> Outcome {
        if node.starts_with("and") || node.is_list() && node.items.is_empty() {
            return node.tail().iter().try_for_each(|part| self.duration(part, bounds));
        }
        if let Some((interval, content)) = timed(node) {
            let first = bounds.len();
            self.duration(content, bounds)?;
            // Where no number changes, it does not matter when a bound is read.
            let late = bounds[first..].iter().filter(|_| interval.from.from_end);
            self.late_bounds.extend(late.map(|bound| bound.value.clone()));
            return Ok(());
        }
        let (comparison, value) = match (comparison(&node.head()), node.tail()) {
            (Some(comparison), [left, value]) if left.is("?duration") => (comparison, value),
            (Some(comparison), [value, right]) if right.is("?duration") => {
                (comparison.flipped(), value)
            }
            (is_bound, _) => {
                let error = node.mismatch("a duration such as `(= ?duration 5)`");
                let is_amount = is_number(node.word) || self.functions.get(&node.head()).is_some();
                return Err(match is_amount && is_bound.is_none() {
                    true => error.with_suggestion(&format!("(= ?duration {node})")),
                    false => error,
                });
            }
        };
        bounds.push(Bound { comparison, value: self.number(value)?, span: node.span });
        Ok(())
    }

    /// A formula read at a known instant, or else one whose parts give their own times.
    fn conditions(&mut self, node: &Node, at: Option<At>) -> Outcome<Vec<Condition>> {
        if let Some((interval, formula)) = at.map(|at| (Interval::point(at), node)).or(timed(node))
        {
            return Ok(vec![Condition { interval, formula: self.formula(formula)? }]);
        }
        let mut conditions = Vec::new();
        match node.head().as_str() {
            "" if node.conjuncts().is_empty() => {}
            "and" => {
                for part in node.tail() {
                    conditions.extend(self.conditions(part, None)?);
                }
            }
            "forall" => {
                let [variables, body] = node.operands()?;
                let types = self.bind(variables)?;
                for Condition { interval, formula } in self.conditions(body, None)? {
                    let formula = Expr::quantified(true, &types, formula, node.span);
                    conditions.push(Condition { interval, formula });
                }
                self.unbind(&types);
            }
            "preference" => return Err(unsupported(node.span, "preferences")),
            _ => {
                let expected = "`(at start ...)`, `(over all ...)` or `(at end ...)`";
                return Err(untimed(node, expected, "at start"));
            }
        }
        Ok(conditions)
    }

    fn effect(&mut self, node: &Node, place: Place, schema: &mut Schema) -> Outcome {
        node.list("an effect in brackets")?;
        if let (None, Some((interval, content))) = (place.at, timed(node)) {
            if !interval.is_point() && mentions(content, "#t") {
                return Err(unsupported(node.span, "continuous effects"));
            } else if !interval.is_point() {
                let time = Span { end: node.items[1].span.end, ..node.items[0].span };
                return Err(Diagnostic::error(
                    time,
                    "an effect happens `at start` or `at end`, not `over all`",
                )
                .with_help(
                    "for it to last while the action runs, make it `at start` and undo it `at end`",
                )
                .with_fix("Change to `at start`", time, "at start"));
            }
            return self.effect(content, Place { at: Some(interval.from), ..place }, schema);
        }
        if timed(node).is_some() {
            let message = "a time belongs only at the top of a durative action's effect";
            return fail(node.span, message);
        }
        let head = if self.is_atom(node) { "atom".to_owned() } else { node.head() };
        match head.as_str() {
            "" if node.items.is_empty() => Ok(()),
            "and" => node.tail().iter().try_for_each(|part| self.effect(part, place, schema)),
            "forall" | "when" => self.nested_effect(node, place, schema),
            "imply" | "if" => {
                let error = Diagnostic::error(
                    node.items[0].span,
                    "an effect with a condition is written with `when`",
                );
                Err(error.with_suggestion("when"))
            }
            "=" => {
                let error = Diagnostic::error(
                    node.items[0].span,
                    "`=` compares, and an effect sets a value with `assign`",
                );
                Err(error.with_suggestion("assign"))
            }
            "oneof" | "probabilistic" => Err(unsupported(node.span, "uncertain effects")),
            _ if mentions(node, "#t") => Err(unsupported(node.span, "continuous effects")),
            _ => {
                let Some(at) = place.at else {
                    return Err(untimed(node, "`(at start ...)` or `(at end ...)`", "at end"));
                };
                if is_update(node) && head != "atom" {
                    return self.update(node, at, &mut schema.effects[place.effect]);
                }
                schema.effects[place.effect].add(self.literal_effect(node, at)?)
            }
        }
    }

    fn nested_effect(&mut self, node: &Node, place: Place, schema: &mut Schema) -> Outcome {
        let [first, body] = node.operands()?;
        let (types, when) = if node.starts_with("forall") {
            (self.bind(first)?, Vec::new())
        } else {
            (Vec::new(), self.conditions(first, place.at)?)
        };
        let nested = schema.effects[place.effect].nested(&types, when);
        self.copies.spend(nested.size(), node.span)?;
        schema.effects.push(nested);
        self.effect(body, Place { effect: schema.effects.len() - 1, ..place }, schema)?;
        self.unbind(&types);
        Ok(())
    }

    /// `(fact ...)` or `(not (fact ...))`.
    pub(super) fn literal_effect(&mut self, node: &Node, at: At) -> Outcome<Assignment> {
        let (atom, truth) = self.literal(node)?;
        let Op::Apply(function) = atom.op else { return node.expected("a fact") };
        self.problem.functions[function].changes = true;
        let (value, span) = (Expr::truth(truth, node.span), node.span);
        Ok(Assignment { at, function, args: atom.args, value, relative: false, span })
    }

    /// A fact that is set, and its value.
    pub(super) fn literal(&mut self, node: &Node) -> Outcome<(Expr, bool)> {
        let is_negated = node.starts_with("not") && !self.is_atom(node);
        let atom = self.atom(if is_negated { &node.operands::<1>()?[0] } else { node })?;
        self.check_settable(&atom)?;
        Ok((atom, !is_negated))
    }

    /// A new value for a function.
    pub(super) fn update(&mut self, node: &Node, at: At, effect: &mut Effect) -> Outcome {
        let [target, value] = node.operands()?;
        let (function, target) = self.function_term(target)?;

        if let Some(range) = self.problem.functions[function].range {
            if !node.starts_with("assign") && !node.starts_with("=") {
                return fail(node.span, "a function whose values are objects takes only `assign`");
            }
            self.problem.functions[function].changes = true;
            let (args, value) = (target.args, self.argument(value, range)?.0);
            let span = node.span;
            return effect.add(Assignment { at, function, args, value, relative: false, span });
        }
        self.problem.functions[function].changes = true;
        let (value, span) = (self.number(value)?, node.span);
        let scaled = |op, factor| Expr::new(op, vec![target.clone(), factor], span);
        let (value, relative) = match node.head().as_str() {
            "assign" | "=" => (value, false),
            "increase" => (value, true),
            "decrease" => (value.minus(span), true),
            "scale-up" => (scaled(Op::Multiply, value), false),
            _ => (scaled(Op::Divide, value), false),
        };
        effect.add(Assignment { at, function, args: target.args, value, relative, span })
    }
}

pub(super) fn is_update(node: &Node) -> bool {
    matches!(node.head().as_str(), "assign" | "increase" | "decrease" | "scale-up" | "scale-down")
}

fn mentions(node: &Node, word: &str) -> bool {
    node.is(word) || node.items.iter().any(|item| mentions(item, word))
}
