//! Plans as text, one action a line: `START: (name args) [DURATION]`.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::language::plan_files::json::{ActionEntry, PlanError, PlanFile, Units};
use crate::model::Model;
use crate::model::plan::{Plan, ScheduledAction};

/// Deeper tasks are drawn at this depth, or a long recursion would print quadratically.
const MAX_INDENT: usize = 40;

impl Plan {
    /// One action a line, in order of start. PDDL and HDDL get the competition's formats.
    pub fn to_text(&self, model: &Model) -> String {
        // Those formats cannot say that an action has failed.
        if model.compilation.failed_actions.is_empty()
            && let Some(text) = self.competition_text(model)
        {
            return text;
        }
        self.actions(model).iter().fold(String::new(), |text, action| text + &format!("{action}\n"))
    }

    /// The same lines, each action indented below the one whose task it refines.
    pub fn to_tree(&self, model: &Model) -> String {
        let mut children = BTreeMap::<Option<u32>, Vec<ScheduledAction>>::new();
        for action in self.actions(model) {
            children.entry(self.visible_parent(model, action)).or_default().push(action);
        }
        let mut below = |parent, depth: usize| {
            let actions = children.remove(&parent).unwrap_or_default();
            actions.into_iter().rev().map(move |action| (action, depth))
        };
        let mut text = String::new();
        let mut pending: Vec<_> = below(None, 0).collect();
        while let Some((action, depth)) = pending.pop() {
            let indent = "  ".repeat(depth.min(MAX_INDENT));
            let _ = writeln!(text, "{indent}{action}{}", self.method_note(model, action));
            pending.extend(below(Some(action.id()), depth + 1));
        }
        text
    }

    /// Reads and validates the lines of [`to_text`](Self::to_text). A `;` starts a comment.
    ///
    /// # Errors
    ///
    /// If a line is malformed or the plan is invalid. The lines do not say which action refines
    /// which task, so a plan with tasks must come [as JSON](Self::from_json).
    pub fn from_text(model: &Model, text: &str) -> Result<Self, PlanError> {
        let mut actions = Vec::new();
        for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
            let content = line.split(';').next().unwrap_or_default();
            if !content.trim().is_empty() {
                let entry = parse_line(model, content).map_err(|(rest, expected)| {
                    let column = content[..content.len() - rest.len()].chars().count() + 1;
                    PlanError::malformed(Some((index + 1, column)), format!("expected {expected}"))
                })?;
                actions.push(entry);
            }
        }
        let hierarchical = |entry: &ActionEntry| {
            let action = model.actions.iter().find(|action| action.name == entry.name);
            let mut templates = action.into_iter().flat_map(|action| &action.templates);
            templates.any(|&id| !model.body(Some(id)).tasks.is_empty())
        };
        let has_tasks = model.templates.iter().any(|template| !template.body.tasks.is_empty());
        if !model.problem.tasks.is_empty() || (has_tasks && actions.iter().any(hierarchical)) {
            let cause = "lines do not say which action refines which task; give the plan as JSON";
            return Err(PlanError::malformed(None, cause));
        }
        PlanFile { actions, ..PlanFile::default() }.resolve(model)
    }

    fn visible_parent(&self, model: &Model, action: ScheduledAction) -> Option<u32> {
        let above = |&id: &u32| self.action(model, id).parent();
        std::iter::successors(action.parent(), above)
            .find(|&id| !model.is_hidden_template(self.actions[id as usize].template))
    }

    fn method_note(&self, model: &Model, action: ScheduledAction) -> String {
        let template = self.actions[action.id() as usize].template;
        match (model.method_name(template), action.decomposition()) {
            (Some(name), _) => format!(" ; {name}"),
            (None, Some(number)) => format!(" ; decomposition {number}"),
            (None, None) => String::new(),
        }
    }
}

/// The rest of the line, and what should have come there.
type Expectation<'a> = (&'a str, &'static str);

fn parse_line<'a>(model: &Model, line: &'a str) -> Result<ActionEntry, Expectation<'a>> {
    let (start, rest) = number(line)?;
    let rest = symbol(symbol(rest, ':', "`:` after the start")?, '(', "`(` before the action")?;
    let (call, rest) = rest.split_once(')').ok_or(("", "`)` after the arguments"))?;
    let mut words = call.split_whitespace().map(str::to_owned);
    let name = words.next().ok_or((rest, "an action's name"))?;
    let mut entry = ActionEntry::new(name, words.collect(), Units(start));
    if rest.trim().is_empty() {
        return Ok(entry);
    }
    let (duration, rest) = number(symbol(rest, '[', "`[` before the duration")?)?;
    let rest = symbol(rest, ']', "`]` after the duration")?.trim_start();
    if !rest.is_empty() {
        return Err((rest, "the end of the line"));
    }
    // Adding ticks avoids the rounding of decimal fractions.
    let scale = model.time_scale();
    let ticks = scale.to_ticks(start).zip(scale.to_ticks(duration));
    let end = ticks.and_then(|(start, duration)| start.checked_add(duration));
    entry.end = Some(Units(end.map_or(start + duration, |end| scale.to_units(end))));
    Ok(entry)
}

fn number(text: &str) -> Result<(f64, &str), Expectation<'_>> {
    let text = text.trim_start();
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
    let value = text[..text.len() - rest.len()].parse().map_err(|_| (text, "a number"))?;
    Ok((value, rest))
}

fn symbol<'a>(text: &'a str, symbol: char, name: &'static str) -> Result<&'a str, Expectation<'a>> {
    let text = text.trim_start();
    text.strip_prefix(symbol).ok_or((text, name))
}
