//! Subtasks and their order.

use super::body::Builder;
use crate::model::events::{ActionKind, Schema};
use crate::model::source::Span;
use crate::model::{ActionId, Point, PointId, Task, Time};
use crate::planner::compile::cases::Context;

/// Whether every network is a sequence, so that nothing can come between consecutive subtasks.
pub fn is_totally_ordered(context: &Context) -> bool {
    let problem = &context.problem;
    context.sequential
        && problem.schemas().chain([&problem.root]).all(|schema| schema.subtask_order().1)
}

impl Builder<'_> {
    pub fn network(&mut self) {
        if self.case.calls.is_empty() {
            return;
        }
        let schema = self.lowering.context.schema(self.case);
        let (subtasks, ordering) = (schema.subtasks.clone(), schema.ordering.clone());
        let schema = Schema { subtasks, ordering, ..Schema::default() };
        let extents = match schema.subtask_order() {
            (order, true) if self.lowering.totally_ordered => self.back_to_back(&schema, &order),
            _ => self.partially_ordered(&schema),
        };
        for ((subtask, args), [start, end]) in
            schema.subtasks.iter().zip(&self.case.calls).zip(extents)
        {
            let (action, args) = (ActionId::new(subtask.action), self.terms(args));
            self.body.tasks.push(Task { action, args, start, end, span: subtask.span });
        }
    }

    /// Each subtask starts where the one before it ends.
    fn back_to_back(&mut self, schema: &Schema, order: &[usize]) -> Vec<[Time; 2]> {
        let mut extents = vec![[Time::START; 2]; order.len()];
        let mut previous = Time::START;
        for &task in order {
            let ends_method = self.case.schema.is_some() && Some(&task) == order.last();
            let end = if ends_method { Time::END } else { self.point("end", schema, task) };
            extents[task] = [std::mem::replace(&mut previous, end), end];
        }
        extents
    }

    fn partially_ordered(&mut self, schema: &Schema) -> Vec<[Time; 2]> {
        let count = schema.subtasks.len();
        let (mut is_first, mut is_last) = (vec![true; count], vec![true; count]);
        for &(earlier, later, _) in &schema.ordering {
            (is_last[earlier], is_first[later]) = (false, false);
        }
        let is_method = self.case.schema.is_some();
        let is_unique =
            |flags: &[bool]| is_method && flags.iter().filter(|&&flag| flag).count() == 1;
        // Other tasks may act between a method's precondition and its first subtask.
        let (pin_start, pin_end) =
            (is_unique(&is_first) && self.case.reads.is_empty(), is_unique(&is_last));
        let mut extents = Vec::new();
        for (task, subtask) in schema.subtasks.iter().enumerate() {
            if let Some(extent) = self.scheduled_extent(subtask.action) {
                extents.push(extent);
                continue;
            }
            let start = if is_first[task] && pin_start {
                Time::START
            } else {
                self.point("start", schema, task)
            };
            let end =
                if is_last[task] && pin_end { Time::END } else { self.point("end", schema, task) };
            self.keep_inside(is_method && is_first[task], Time::START, start, subtask.span);
            self.keep_inside(is_method && is_last[task], end, Time::END, subtask.span);
            extents.push([start, end]);
        }
        for &(earlier, later, span) in &schema.ordering {
            self.precede(extents[earlier][1], extents[later][0], span);
        }
        extents
    }

    fn keep_inside(&mut self, needed: bool, earlier: Time, later: Time, span: Span) {
        if needed {
            self.precede(earlier, later, span);
        }
    }

    /// A hidden part of the problem has the problem's start, and its end too if it mentions that.
    fn scheduled_extent(&self, action: usize) -> Option<[Time; 2]> {
        let action = &self.lowering.context.problem.actions[action];
        (action.kind == ActionKind::Scheduled).then(|| {
            let mut conditions = action.schemas.iter().flat_map(|schema| &schema.conditions);
            let lasts = conditions.any(|condition| condition.interval.to.from_end);
            [Time::START, if lasts { Time::END } else { Time::START.plus(1) }]
        })
    }

    fn point(&mut self, side: &str, schema: &Schema, task: usize) -> Time {
        let subtask = &schema.subtasks[task];
        let label = subtask.label.clone().unwrap_or_else(|| format!("#{}", task + 1));
        self.body.points.push(Point { name: format!("{side}({label})"), span: subtask.span });
        Time::at(PointId::new(self.body.points.len() - 1))
    }
}
