//! The Gantt chart: a bar for each action, with its slack and what is uncertain about it.
//! The levels follow below, on the same axis.

use std::collections::BTreeMap;

use super::hierarchy::{activities, forest};
use super::milestones::Milestones;
use super::series::Series;
use super::stack::{LANE, Stack, bar, pack, time_axis};
use super::subject::{ACTION_COLUMNS, Subject};
use super::{Grouping, levels, sight};
use crate::model::sorting::Sort;
use crate::model::{ObjectId, Term, Ticks, Time, TypeId, VariableId};
use crate::workbench::views::{
    Activity, Form, Glyph, ItemId, Label, Place, Point, Rect, Role, Route, Scene, Swatch, Tip,
};

pub fn layout(subject: &Subject, grouping: Grouping) -> Scene {
    let mut scene = Scene::new("Gantt chart", "This plan has no actions.", &ACTION_COLUMNS);
    scene.has_tasks = subject.actions().into_iter().any(|action| subject.is_method(action));
    let grouping = match grouping {
        Grouping::Usual if scene.has_tasks => Grouping::Task,
        Grouping::Usual => Grouping::Action,
        chosen => chosen,
    };
    let milestones = Milestones::new(subject);
    let (all, events) = (activities(subject), sight::events(subject));
    let end = milestones.chart_end(
        all.iter()
            .map(|&it| reach(subject, it))
            .chain(events.iter().map(sight::Event::latest))
            .fold(subject.annotations.run_horizon.unwrap_or(0), Ticks::max),
    );
    // Room for the windows of a partial plan to show that they go on, and for a level's last value.
    let profiles = levels::shown(subject);
    let room = if profiles.is_empty() { 1.0 } else { 1.07 };
    let right = subject.x(end) * if subject.is_finished() { room } else { 1.15 };
    let mut chart =
        Gantt { subject, scene, series: Series::new(subject), stack: Stack::default(), right };
    milestones.add(subject, &mut chart.scene, &mut chart.stack, grouping != Grouping::Action);
    sight::add_rows(
        subject,
        &events,
        &mut chart.scene,
        &mut chart.stack,
        grouping != Grouping::Action,
    );
    match grouping {
        Grouping::Usual | Grouping::Action => chart.add_actions(&all),
        Grouping::Object => chart.add_objects(&all),
        Grouping::Task => chart.add_forest(),
    }
    let Gantt { mut scene, mut stack, .. } = chart;
    profiles.iter().for_each(|it| levels::add_row(subject, it, &mut scene, &mut stack, right));
    stack.finish(&mut scene, time_axis(subject.model), right);
    scene
}

/// The latest time at which anything but slack is drawn for an activity.
fn reach(subject: &Subject, activity: Activity) -> Ticks {
    let (owner, _, end) = activity.interval(subject);
    let mut reach = subject.earliest(owner, end);
    if let Activity::Action(action) = activity {
        let waits = subject.annotations.waits.iter().filter(|wait| wait.action == action);
        let uncertain = subject.uncertainties(owner).map(|it| it.latest);
        reach = uncertain.chain(waits.map(|wait| wait.until)).fold(reach, Ticks::max);
    }
    reach
}

struct Gantt<'a> {
    subject: &'a Subject<'a>,
    scene: Scene,
    series: Series,
    stack: Stack,
    right: f64,
}

impl Gantt<'_> {
    fn add_actions(&mut self, all: &[Activity]) {
        for &activity in all {
            if self.subject.matches(&activity.text(self.subject)) {
                self.add_row(activity, "", 0);
            }
        }
    }

    fn add_forest(&mut self) {
        for branch in forest(self.subject) {
            self.add_row(branch.activity, branch.activity.name(self.subject), branch.depth);
        }
    }

    fn add_row(&mut self, activity: Activity, heading: &str, indent: u32) {
        let subject = self.subject;
        let item = self.scene.add_item(activity.item(subject));
        let top = self.stack.add(heading, LANE, indent, item);
        let mut text = activity.text(subject);
        let mut waits = subject.annotations.waits.iter();
        if let Some(wait) = waits.find(|wait| Activity::Action(wait.action) == activity) {
            text = format!("{text} waits {}", wait.text);
        }
        let label = Label::new(text, Place::Beside(subject.x(reach(subject, activity))));
        let role = self.series.role(subject, activity, &mut self.scene);
        self.add_bar(activity, top, label, role, item);
        self.add_slack(activity, top, item);
    }

    /// A row for each object, with the actions that have it as an argument.
    fn add_objects(&mut self, all: &[Activity]) {
        let subject = self.subject;
        let mut rows = BTreeMap::<Option<ObjectId>, Vec<(Activity, Option<ItemId>)>>::new();
        let name = |object: Option<ObjectId>| {
            object.map_or("no object", |it| subject.model.object_name(it))
        };
        for &activity in all {
            if matches!(activity, Activity::Action(action) if subject.is_method(action)) {
                continue;
            }
            let mut objects = objects_of(subject, activity);
            objects
                .retain(|&it| subject.matches(name(it)) || subject.matches(activity.name(subject)));
            if !objects.is_empty() {
                let item = self.scene.add_item(activity.item(subject));
                objects
                    .into_iter()
                    .for_each(|it| rows.entry(it).or_default().push((activity, item)));
            }
        }
        for (object, members) in rows {
            let extent = |&(activity, _): &(Activity, _)| {
                let (owner, start, _) = activity.interval(subject);
                let start = subject.earliest(owner, start);
                (subject.x(start), subject.x(reach(subject, activity).max(start + 1)))
            };
            let (lanes, count) = pack(&members.iter().map(extent).collect::<Vec<_>>(), usize::MAX);
            let top = self.stack.add(name(object), LANE * count as f64, 0, None);
            for ((activity, item), lane) in members.into_iter().zip(lanes) {
                let label = Label::new(activity.text(subject), Place::Centre)
                    .or_just(activity.name(subject));
                let role = self.series.role(subject, activity, &mut self.scene);
                self.add_bar(activity, top + LANE * lane as f64, label, role, item);
            }
        }
    }

    fn add_bar(
        &mut self,
        activity: Activity,
        top: f64,
        label: Label,
        role: Role,
        item: Option<ItemId>,
    ) {
        let subject = self.subject;
        let (owner, start, end) = activity.interval(subject);
        let [left, right] = [start, end].map(|time| subject.x(subject.earliest(owner, time)));
        if let Activity::Action(action) = activity {
            self.add_uncertainty(action, top, item);
        }
        self.scene.add(Form::Box(bar(left, right, top), Some(label)), role, item);
    }

    fn add_uncertainty(&mut self, action: u32, top: f64, item: Option<ItemId>) {
        let (subject, scene) = (self.subject, &mut self.scene);
        for range in subject.uncertainties(Some(action)) {
            let rect = bar(subject.x(range.earliest), subject.x(range.latest), top);
            if range.point == Time::END {
                scene.add(Form::Box(rect, None), Role::Uncertain, item);
                scene.explain(Swatch::Box, Role::Uncertain, "uncertain end");
                // The bar hides as much of the range as it has used.
                let end = subject.x(subject.earliest(Some(action), Time::END));
                if end > rect.left {
                    let ends = [rect.top, rect.bottom].map(|y| Point::new(rect.left, y));
                    scene.add(
                        Form::Line(ends.to_vec(), Route::Straight, Tip::None),
                        Role::Uncertain,
                        item,
                    );
                }
                if subject.annotations.run_horizon.is_some() {
                    scene.add(
                        Form::Mark(Point::new(end, rect.centre().y), Glyph::Ring),
                        Role::Action,
                        item,
                    );
                    scene.explain(Swatch::Mark(Glyph::Ring), Role::Action, "drag to change");
                }
            } else {
                let ends = [rect.left, rect.right].map(|x| Point::new(x, rect.top - 2.0));
                scene.add(
                    Form::Line(ends.to_vec(), Route::Straight, Tip::None),
                    Role::Uncertain,
                    item,
                );
                scene.explain(Swatch::Line, Role::Uncertain, "uncertain point");
            }
        }
        for wait in subject.annotations.waits.iter().filter(|wait| wait.action == action) {
            let start = subject.x(subject.earliest(Some(action), Time::START));
            let ends = [start, subject.x(wait.until)].map(|x| Point::new(x, top + 2.0));
            scene.add(Form::Line(ends.to_vec(), Route::Straight, Tip::None), Role::Wait, item);
            scene.add(Form::Mark(ends[1], Glyph::Ring), Role::Wait, item);
            scene.explain(Swatch::Mark(Glyph::Ring), Role::Wait, "end of wait");
        }
    }

    /// A strip under the bar, as far as its end can move.
    fn add_slack(&mut self, activity: Activity, top: f64, item: Option<ItemId>) {
        let subject = self.subject;
        let (owner, start, end) = activity.interval(subject);
        let (start, end) = (subject.window(owner, start), subject.window(owner, end));
        let latest = match start.latest {
            Some(latest) if subject.is_finished() => Some(end.earliest + (latest - start.earliest)),
            _ => end.latest,
        };
        let left = subject.x(end.earliest);
        let right = latest.map_or(self.right, |latest| subject.x(latest).min(self.right));
        if left < right {
            let bottom = bar(left, right, top).bottom;
            let strip = Rect::new(left, bottom - 2.0, right, bottom);
            self.scene.add(Form::Box(strip, None), Role::Slack, item);
            if latest.is_some_and(|latest| subject.x(latest) <= self.right) {
                let stop = Rect { left: right, top: bottom - 7.0, ..strip };
                self.scene.add(Form::Box(stop, None), Role::Slack, item);
            }
            let text = if subject.is_finished() { "slack" } else { "time window" };
            self.scene.explain(Swatch::Strip, Role::Slack, text);
        }
    }
}

/// The decided arguments other than truth values, or just `None`.
fn objects_of(subject: &Subject, activity: Activity) -> Vec<Option<ObjectId>> {
    let (owner, args) = match activity {
        Activity::Unrefined(id) => (id.owner, subject.task(id).args.clone()),
        Activity::Action(action) => {
            let declared =
                subject.model.action_of(subject.sketch.actions[action as usize].template);
            let parameters = (0..declared.params.len()).map(VariableId::new);
            (Some(action), parameters.map(Term::Variable).collect())
        }
    };
    let is_thing = |object: &ObjectId| subject.model.objects[object.index()].ty != TypeId::BOOLEAN;
    let values = args.into_iter().filter_map(|term| subject.value(owner, term));
    let mut objects: Vec<_> = values.filter(is_thing).map(Some).collect();
    objects.order();
    objects.dedup();
    if objects.is_empty() { vec![None] } else { objects }
}
