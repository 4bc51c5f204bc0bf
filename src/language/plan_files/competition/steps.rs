//! Reads the lines of a plan: `[START:] (name args) [[DURATION]]`.

use crate::language::anml::syntax::is_blank;
use crate::language::names::Names;
use crate::language::plan_files::PlanError;
use crate::model::events::{Number, Op, Problem, Rules, Schema, Value, arithmetic, parse_number};
use crate::model::source::messages::{Outcome, check_arity, fail, quoted};
use crate::model::source::{Diagnostic, LineIndex, Span};
use crate::model::validator::{Rule, Violation};

pub struct Step<'p> {
    pub schema: &'p Schema,
    pub args: Vec<Value>,
    pub start: Number,
    pub end: Number,
    pub line: u32,
}

/// A line as written.
struct Line<'t> {
    start: Option<Number>,
    words: Vec<&'t str>,
    duration: Option<Number>,
}

pub fn read<'p>(problem: &'p Problem, text: &str) -> Result<Vec<Step<'p>>, PlanError> {
    let (index, names) = (LineIndex::new(text), Vocabulary::new(problem));
    let (mut steps, mut timed) = (Vec::new(), None);
    for number in 1..=index.line(text.len() as u32) {
        let content = text[index.line_range(number)]
            .split(';')
            .next()
            .unwrap_or_default()
            .trim_matches(is_blank);
        if content.is_empty() {
            continue;
        }
        let malformed = |message: String| PlanError::malformed(Some((number as usize, 1)), message);
        let line = parse_line(content).map_err(|error| malformed(error.message))?;
        if *timed.get_or_insert(line.start.is_some()) != line.start.is_some() {
            return Err(malformed("either every action has a start time, or none has".to_owned()));
        }
        let step = names.step(&line, steps.len(), number).map_err(|error| {
            let help = error.help.map(|help| format!("; {help}")).unwrap_or_default();
            Violation::new(
                Rule::Shape,
                format!("line {number} of the plan: {}{help}", error.message),
            )
        });
        steps.push(step.map_err(PlanError::Invalid)?);
    }
    Ok(steps)
}

fn parse_line(content: &str) -> Outcome<Line<'_>> {
    let span = Span::default();
    let number = |text: &str| parse_number(text.trim_matches(is_blank), span);
    let (start, rest) = match content.split_once(':') {
        Some((start, rest)) if !start.contains('(') => (Some(number(start)?), rest),
        _ => (None, content),
    };
    let Some((call, rest)) =
        rest.split_once(')').filter(|(call, _)| call.matches('(').count() == 1)
    else {
        return fail(
            span,
            format!("expected an action such as `(move a b)`, found {}", quoted(rest.trim())),
        );
    };
    let duration = match rest.trim_matches(is_blank) {
        "" => None,
        rest => match rest.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(duration) => Some(number(duration)?),
            None => {
                return fail(
                    span,
                    format!("expected a duration such as `[2.5]`, found {}", quoted(rest)),
                );
            }
        },
    };
    let words = call.split(|c| is_blank(c) || c == '(' || c == ',').filter(|word| !word.is_empty());
    let words: Vec<_> = words.collect();
    if words.is_empty() {
        return fail(span, "expected an action's name");
    }
    Ok(Line { start, words, duration })
}

struct Vocabulary<'p> {
    problem: &'p Problem,
    actions: Names,
    objects: Names,
}

impl<'p> Vocabulary<'p> {
    fn new(problem: &'p Problem) -> Self {
        let namespace =
            || if problem.rules == Rules::Pddl { Names::ignoring_case() } else { Names::default() };
        let (mut actions, mut objects) = (namespace(), namespace());
        for (index, action) in problem.actions.iter().enumerate() {
            if action.kind == crate::model::events::ActionKind::Primitive {
                actions.insert(&action.name, index);
            }
        }
        problem
            .objects
            .iter()
            .enumerate()
            .for_each(|(index, object)| objects.insert(&object.name, index));
        Self { problem, actions, objects }
    }

    fn step(&self, line: &Line, position: usize, number: u32) -> Outcome<Step<'p>> {
        let (span, name) = (Span::default(), line.words[0]);
        let action = &self.problem.actions[self.actions.find("action", name, span)?];
        check_arity(span, name, action.params.len(), line.words.len() - 1)?;
        let args =
            line.words[1..].iter().zip(&action.params).map(|(word, &ty)| self.value(word, ty));
        let (args, schema) = (args.collect::<Outcome<_>>()?, &action.schemas[0]);
        let start = line.start.unwrap_or(Number::from(position as i64));
        // Planners print a length of 1 for the steps of a classical plan.
        let length = line.duration.filter(|_| schema.duration.is_some()).unwrap_or(Number::ZERO);
        if start < Number::ZERO || length < Number::ZERO {
            return Err(Diagnostic::error(span, "a start or a duration is negative"));
        }
        Ok(Step {
            schema,
            args,
            start,
            end: arithmetic(Op::Add, start, length, span)?,
            line: number,
        })
    }

    fn value(&self, word: &str, ty: usize) -> Outcome<Value> {
        let (span, ty) = (Span::default(), &self.problem.types[ty]);
        let value = match (self.objects.get(word), word.parse()) {
            (Some(object), _) => Value::Object(object),
            (None, Ok(truth)) => Value::Bool(truth),
            _ if ty.numeric => Value::Number(parse_number(word, span)?),
            _ => Value::Object(self.objects.find("object", word, span)?),
        };
        if ty.values.has(value) {
            Ok(value)
        } else {
            fail(span, format!("`{word}` is not of type `{}`", ty.name))
        }
    }
}
