//! Between a plan file and the listing that lines are read into.

use std::collections::BTreeMap;

use super::{ActionEntry, PlanFile, ProblemEntry, TaskEntry, Units};
use crate::language::plan_files::hierarchy::match_tasks;
use crate::language::plan_files::{Entry, Listing, PlanError};
use crate::model::events::{Op, arithmetic, as_float, parse_number};
use crate::model::plan::Owner;
use crate::model::sorting::Gather;
use crate::model::source::Span;
use crate::model::validator::{Rule, Violation};
use crate::model::{ActionId, Model, ObjectId, TemplateId};

impl PlanFile {
    /// Format 1 may list actions that compilation made, whose names are in brackets.
    pub(in crate::language::plan_files) fn listing(&self) -> Result<Listing, PlanError> {
        let fault = |cause: String| PlanError::from(Violation::new(Rule::Shape, cause));
        let written = || self.actions.iter().zip(0..).filter(|(it, _)| !it.name.starts_with('('));
        let mut positions = BTreeMap::new();
        for (id, position) in written().map(|(it, at)| it.id.unwrap_or(at)).zip(0..) {
            positions
                .insert(id, position)
                .map_or(Ok(()), |_| Err(fault(format!("two actions have the id {id}"))))?;
        }
        let exact = |Units(time)| parse_number(&time.to_string(), Span::default());
        let entry = |(it, place): (&ActionEntry, i64)| {
            if it.failed {
                return Err(fault(format!(
                    "`{}` failed in a run, which no plan for this problem allows",
                    it.name
                )));
            }
            let position = |id| {
                positions
                    .get(&id)
                    .copied()
                    .ok_or_else(|| fault(format!("no action has the id {id}")))
            };
            let parent =
                it.refines.map(|task| task.parent.map(position).transpose()).transpose()?;
            let start = exact(it.start).map_err(|error| fault(error.message))?;
            let length =
                it.end.map(|end| arithmetic(Op::Subtract, exact(end)?, start, Span::default()));
            Ok(Entry {
                name: it.name.clone(),
                args: it.args.clone(),
                start: Some(start),
                length: length.transpose().map_err(|error| fault(error.message))?,
                decomposition: it.decomposition,
                parent: parent.map(|owner| (owner, place as usize)),
                task: it.refines.map(|it| it.task),
                values: it.locals.clone(),
                ..Entry::default()
            })
        };
        Ok(Listing {
            entries: written().map(entry).collect::<Result<_, _>>()?,
            has_roots: true,
            problem: self.problem.locals.clone(),
        })
    }

    /// The file that says what some lines in the FAPE dialect do.
    pub(in crate::language::plan_files) fn of_listing(
        model: &Model,
        mut listing: Listing,
    ) -> Result<Self, PlanError> {
        if listing.entries.iter().all(|it| it.task.is_none()) {
            find_tasks(model, &mut listing.entries)?;
        }
        let entry = |it: Entry| {
            let place = it.line.map(|line| (line as usize, 1));
            let start = it.start.ok_or_else(|| {
                PlanError::malformed(place, "expected a start, as in `0: (move a b)`")
            })?;
            let end = it
                .length
                .map(|length| arithmetic(Op::Add, start, length, Span::default()))
                .transpose();
            let end = end.map_err(|error| PlanError::malformed(place, error.message))?;
            let (locals, points) = split(it.values);
            let refines = it
                .parent
                .zip(it.task)
                .map(|((owner, _), task)| TaskEntry { parent: owner.map(i64::from), task });
            let (start, end) = (Units(as_float(start)), end.map(|end| Units(as_float(end))));
            Ok(ActionEntry {
                name: it.name,
                args: it.args,
                start,
                end,
                decomposition: it.decomposition,
                locals,
                points,
                refines,
                ..ActionEntry::default()
            })
        };
        let (locals, points) = split(listing.problem);
        let actions = listing.entries.into_iter().map(entry).collect::<Result<_, PlanError>>()?;
        Ok(Self { makespan: None, problem: ProblemEntry { end: None, locals, points }, actions })
    }
}

/// No object of the FAPE dialect has a name that begins as a number does.
fn split(
    mut values: BTreeMap<String, String>,
) -> (BTreeMap<String, String>, BTreeMap<String, Units>) {
    let time =
        |value: &str| parse_number(value, Span::default()).ok().map(|it| Units(as_float(it)));
    let points: BTreeMap<_, _> =
        values.iter().filter_map(|(name, value)| Some((name.clone(), time(value)?))).gather();
    values.retain(|name, _| !points.contains_key(name));
    (values, points)
}

/// Gives each task one of the lines that are indented below its owner.
fn find_tasks(model: &Model, entries: &mut [Entry]) -> Result<(), PlanError> {
    let objects: BTreeMap<_, _> =
        model.objects.iter().zip(0..).map(|(it, id)| (&it.name, ObjectId(id))).gather();
    let actions: BTreeMap<_, _> =
        model.actions.iter().zip(0..).map(|(it, id)| (&it.name, ActionId(id))).gather();
    let (mut families, mut calls) =
        (BTreeMap::<Owner, Vec<usize>>::from([(None, Vec::new())]), Vec::new());
    for (index, entry) in entries.iter().enumerate() {
        // Reading the file names what is unknown.
        let Some(&action) = actions.get(&entry.name) else { return Ok(()) };
        calls.push((
            action,
            entry.args.iter().map(|arg| objects.get(arg).copied()).collect::<Vec<_>>(),
        ));
        families.entry(entry.parent.and_then(|it| it.0)).or_default().push(index);
    }
    let templates = |index: usize| model.actions[calls[index].0.index()].templates.iter().copied();
    let has_tasks = |index: usize| {
        entries[index].decomposition.is_none()
            && templates(index).any(|it| !model.body(Some(it)).tasks.is_empty())
    };
    if families.len() == 1 && (0..entries.len()).any(has_tasks) {
        let cause = "the lines do not say which action refines which task; give the plan as `solve` prints it, or as JSON";
        return Err(PlanError::malformed(None, cause));
    }
    for (owner, children) in families {
        let owner_index = owner.map(|it| it as usize);
        let is_meant = |index: usize, it: &TemplateId| {
            entries[index]
                .decomposition
                .is_none_or(|n| model.templates[it.index()].decomposition == Some(n))
        };
        let body = match owner_index.map(|index| templates(index).find(|it| is_meant(index, it))) {
            Some(None) => continue,
            template => model.body(template.flatten()),
        };
        let mut values = owner_index.map_or_else(Vec::new, |index| calls[index].1.clone());
        values.resize(body.variables.len(), None);
        let (order, own): (Vec<_>, Vec<_>) = (
            (0..body.tasks.len()).collect(),
            children.iter().map(|&it| (calls[it].0, &calls[it].1[..])).collect(),
        );
        for (task, call) in (0..)
            .zip(match_tasks(body, &order, &own, values, |_| true, |_, _| true).unwrap_or_default())
        {
            (entries[children[call]].parent, entries[children[call]].task) =
                (Some((owner, call)), Some(task));
        }
    }
    Ok(())
}
