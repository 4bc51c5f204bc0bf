//! Reads the lines of a plan, as Almanac and other planners print them.

use std::collections::BTreeMap;

use super::{Entry, Listing, PlanError};
use crate::language::anml::syntax::is_blank;
use crate::model::events::{Number, is_number, parse_number};
use crate::model::sorting::Gather;
use crate::model::source::{LineIndex, Span};

/// In a planner's whole output, the plan follows the last line with one of these.
const HEADINGS: [&str; 5] = [
    "found legal plan as follows",
    "Solution Found",
    "Plan found with metric",
    "Plan computed:",
    "Actual search time",
];

#[derive(Clone, Copy)]
struct Line<'t> {
    number: u32,
    whole: &'t str,
    code: &'t str,
    comment: &'t str,
}

/// The rest of a line, and what should have come there.
type Expected<'t, T> = Result<T, (&'t str, &'static str)>;

impl<'t> Line<'t> {
    fn new(number: u32, whole: &'t str) -> Self {
        // LPG has a `;` between square brackets.
        let is_outside = |&at: &usize| whole[..at].rfind('[') <= whole[..at].rfind(']');
        let split = whole.match_indices(';').take(2).map(|(at, _)| at).find(is_outside);
        let (code, comment) = whole.split_at(split.unwrap_or(whole.len()));
        Self { number, whole, code: trim(code), comment: trim(comment.trim_start_matches(';')) }
    }

    fn error(&self, rest: &str, message: String) -> PlanError {
        let offset = (rest.as_ptr() as usize).saturating_sub(self.whole.as_ptr() as usize);
        let column = self.whole.get(..offset).unwrap_or(self.whole).chars().count() + 1;
        PlanError::malformed(Some((self.number as usize, column)), message)
    }

    fn action(&self) -> Result<Entry, PlanError> {
        let entry = action(self.code)
            .map_err(|(rest, what)| self.error(rest, format!("expected {what}")))?;
        Ok(Entry { line: Some(self.number), ..entry })
    }
}

fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| is_blank(c) || "(),".contains(c)).filter(|word| !word.is_empty())
}

/// Indentation and comments say which task an action refines, if the problem `has_tasks`.
pub(super) fn parse(text: &str, has_tasks: bool) -> Result<Listing, PlanError> {
    let text = text.trim_start_matches('\u{feff}');
    let index = LineIndex::new(text);
    let lines =
        (1..=index.line(text.len() as u32)).map(|at| Line::new(at, &text[index.line_range(at)]));
    let lines: Vec<_> = lines.collect();
    let mut listing = Listing::default();
    if let Some(start) = lines.iter().position(|line| line.code == "==>") {
        let block = lines[start + 1..].iter().take_while(|line| line.code != "<==");
        add_tasks(&mut listing, block.map(|line| (line, line.code)))?;
        return Ok(listing);
    }
    let (lines, mut above) = (plan_among(&lines), Vec::<(usize, u32)>::new());
    for line in lines.iter().filter(|line| !line.code.is_empty()) {
        let mut entry = line.action()?;
        if listing
            .entries
            .first()
            .is_some_and(|first| first.start.is_some() != entry.start.is_some())
        {
            return Err(line
                .error(line.code, "either every action has a start time, or none has".to_owned()));
        }
        let (position, indent) =
            (listing.entries.len(), line.whole.len() - line.whole.trim_start().len());
        above.truncate(above.partition_point(|&(other, _)| other < indent));
        entry.parent =
            above.last().filter(|_| has_tasks).map(|&(_, parent)| (Some(parent), position));
        above.push((indent, position as u32));
        line.comment.split(';').for_each(|note| _ = read_note(&mut entry, position, note));
        listing.entries.push(entry);
    }
    let comments =
        lines.iter().filter(|line| line.code.is_empty()).map(|line| (line, line.comment));
    listing.problem.extend(
        comments
            .clone()
            .filter_map(|(_, it)| match words(it).collect::<Vec<_>>()[..] {
                ["the", "problem", "with", ..] => values(it),
                _ => None,
            })
            .flatten(),
    );
    let is_root =
        |text: &str| text.strip_prefix("root").is_some_and(|ids| words(ids).all(is_number));
    if has_tasks && comments.clone().any(|(_, text)| is_root(text)) {
        listing.entries.iter_mut().for_each(|entry| entry.parent = None);
        add_tasks(
            &mut listing,
            comments.filter(|(_, it)| is_root(it) || words(it).any(|word| word == "->")),
        )?;
    }
    Ok(listing)
}

/// Whether a text is no planner's whole output, and has no block of tasks.
pub(super) fn is_plain(text: &str) -> bool {
    !HEADINGS.iter().chain(&["==>"]).any(|mark| text.contains(mark))
}

/// All the lines, unless they are a planner's whole output.
fn plan_among<'a, 't>(lines: &'a [Line<'t>]) -> &'a [Line<'t>] {
    let is_action = |line: &Line| action(line.code).is_ok();
    let is_prose = |line: &Line| !line.code.is_empty() && !is_action(line);
    let heading = lines.iter().rposition(|line| HEADINGS.iter().any(|it| line.whole.contains(it)));
    let Some(heading) = heading else { return lines };
    let rest = &lines[heading + 1..];
    // After a heading in a comment, a line that is no action is a slip and not more output.
    if !lines[..=heading].iter().any(is_prose) {
        return rest;
    }
    let rest = &rest[rest.iter().take(12).position(is_action).unwrap_or(rest.len())..];
    &rest[..rest.iter().position(is_prose).unwrap_or(rest.len())]
}

/// `[START:] (name args) [[DURATION]]`, FF's `step 0: NAME ARGS`, or Fast Downward's `name args (1)`.
fn action(code: &str) -> Expected<'_, Entry> {
    let is_numbered =
        |text: &&str| text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
    let mut rest = code.strip_prefix("step").map(trim).filter(is_numbered).unwrap_or(code);
    let mut entry = Entry::default();
    if is_numbered(&rest) || rest.split('(').next().is_some_and(|head| head.contains(':')) {
        (entry.start, rest) = number(rest).map(|(start, rest)| (Some(start), rest))?;
        rest = trim(rest.strip_prefix(':').ok_or((rest, "`:` after the start"))?);
    }
    let (call, rest) = match (rest.split_once('('), entry.start) {
        (Some((head, tail)), _) => {
            let (inside, after) =
                tail.split_once(')').ok_or((&tail[tail.len()..], "`)` after the arguments"))?;
            let is_cost = head.ends_with(' ') && is_number(inside);
            if inside.contains('(')
                || !is_cost && words(head).count() > 1
                || head.contains([':', '['])
            {
                return Err((rest, "an action such as `(move a b)`"));
            }
            (if is_cost { head } else { &rest[..rest.len() - after.len()] }, trim(after))
        }
        (None, Some(_)) => rest.split_at(rest.find('[').unwrap_or(rest.len())),
        (None, None) => return Err((rest, "an action such as `(move a b)`")),
    };
    let mut names = words(call).map(str::to_owned);
    entry.name = names.next().ok_or((rest, "an action's name"))?;
    entry.args = names.collect();
    if !rest.is_empty() {
        let inside = trim(rest.strip_prefix('[').ok_or((rest, "`[` before the duration"))?);
        let (length, rest) = number(inside.strip_prefix("D:").unwrap_or(inside))?;
        let rest =
            if rest.starts_with("; C:") { rest.trim_start_matches(|c| c != ']') } else { rest };
        let rest = trim(rest.strip_prefix(']').ok_or((rest, "`]` after the duration"))?);
        // LPG closes a bracket that it never opened.
        if !rest.is_empty() && rest != ")" {
            return Err((rest, "the end of the line"));
        }
        entry.length = Some(length);
    }
    Ok(entry)
}

fn number(text: &str) -> Expected<'_, (Number, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || ".-+eE".contains(c));
    let number = parse_number(&text[..text.len() - rest.len()], Span::default());
    Ok((number.map_err(|_| (text, "a number of at most 36 digits"))?, trim(rest)))
}

/// Takes in what [`write`](super::write) says in a comment. Any other comment is ignored.
fn read_note(entry: &mut Entry, position: usize, note: &str) -> Option<()> {
    let ordinal = |word: &str| word.parse::<u32>().ok()?.checked_sub(1);
    match words(note).collect::<Vec<_>>()[..] {
        ["decomposition", number] => entry.decomposition = Some(number.parse().ok()?),
        ["task", task, "of", "the", "problem"] => {
            (entry.task, entry.parent) = (Some(ordinal(task)?), Some((None, position)))
        }
        ["task", task, "of", "action", owner] => {
            (entry.task, entry.parent) =
                (Some(ordinal(task)?), Some((Some(ordinal(owner)?), position)));
        }
        ["with", ..] => entry.values = values(note)?,
        [method] => entry.method = Some(method.to_owned()),
        _ => {}
    }
    Some(())
}

/// The pairs of a note that goes on `with x = a, t = 4`.
fn values(note: &str) -> Option<BTreeMap<String, String>> {
    let pair = |text: &str| {
        text.split_once('=').map(|(name, value)| (trim(name).to_owned(), trim(value).to_owned()))
    };
    note.split_once("with")?.1.split(',').map(pair).collect()
}

/// Reads the format of the 2020 competition: `ID action args`, `root IDS` and
/// `ID task args -> method IDS`. The actions that are there already count from 0. In a comment,
/// `; with x = a` may follow, for the variables of the method.
fn add_tasks<'a, 't: 'a>(
    Listing { entries, has_roots, .. }: &mut Listing,
    lines: impl Iterator<Item = (&'a Line<'t>, &'t str)>,
) -> Result<(), PlanError> {
    let mut positions: BTreeMap<_, _> = (0..entries.len()).map(|at| (at.to_string(), at)).gather();
    let (mut families, mut top) = (Vec::new(), None);
    *has_roots = true;
    for (line, text) in lines.filter(|(_, text)| !text.is_empty()) {
        let (text, note) = text.split_once(';').unwrap_or((text, ""));
        let (head, tail) = text.split_once("->").unwrap_or((text, ""));
        let (mut head, mut tail) = (words(head), words(tail));
        let (id, method) = (head.next().unwrap_or_default(), tail.next().map(str::to_owned));
        if id.eq_ignore_ascii_case("root") {
            families.push((line, None, head.collect::<Vec<_>>()));
            continue;
        }
        let name =
            head.next().ok_or_else(|| line.error(text, "expected an id and a name".to_owned()))?;
        // pandaPI wraps the problem's tasks in one of its own.
        if name == "__top" {
            families.push((line, None, tail.collect()));
            top = Some(id);
            continue;
        } else if positions.insert(id.to_owned(), entries.len()).is_some() {
            return Err(line.error(text, format!("two lines have the id {id}")));
        }
        families.push((line, Some(entries.len() as u32), tail.collect()));
        let (name, args) = (name.to_owned(), head.map(str::to_owned).collect());
        let (line, values) = (Some(line.number), values(note).unwrap_or_default());
        entries.push(Entry { line, name, args, method, values, ..Entry::default() });
    }
    for (line, parent, children) in families {
        for (place, id) in children.into_iter().enumerate().filter(|&(_, id)| Some(id) != top) {
            let child = *positions
                .get(id)
                .ok_or_else(|| line.error(id, format!("no line has the id {id}")))?;
            if entries[child].parent.replace((parent, place)).is_some() {
                return Err(line.error(id, format!("{id} is the subtask of two tasks")));
            }
        }
    }
    Ok(())
}
