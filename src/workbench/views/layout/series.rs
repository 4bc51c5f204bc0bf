//! A colour for each action of the domain, since a short bar has no room for its name.

use std::cmp::Reverse;

use super::subject::Subject;
use crate::model::sorting::Sort;
use crate::workbench::views::{Activity, Role, Scene, Swatch};

/// The actions that have a colour, by their positions in the model.
pub struct Series(Vec<usize>);

impl Series {
    /// Where the colours suffice, an action has the same one in every plan of its domain.
    /// Otherwise they go to the actions that this plan uses most.
    pub fn new(subject: &Subject) -> Self {
        let model = subject.model;
        let written = model.derivation.source.as_deref().unwrap_or(model);
        let is_primitive = |&action: &usize| {
            written.actions[action].templates.iter().any(|&it| !written.is_method(it))
        };
        let mut actions: Vec<_> = (0..written.actions.len()).filter(is_primitive).collect();
        if actions.len() > Role::SERIES {
            let mut uses = vec![0_usize; model.actions.len()];
            for action in &subject.sketch.actions {
                uses[model.templates[action.template.index()].action.index()] += 1;
            }
            actions.order_by_key(|&action| Reverse(uses[action]));
            actions.truncate(Role::SERIES);
        }
        Self(actions)
    }

    /// The role of a bar, which this adds to the legend.
    pub fn role(&self, subject: &Subject, activity: Activity, scene: &mut Scene) -> Role {
        let action = match activity {
            Activity::Action(it)
                if !subject.is_method(it) && !subject.annotations.failed.contains(&it) =>
            {
                it
            }
            _ => return activity.role(subject, scene),
        };
        let template = subject.sketch.actions[action as usize].template;
        let declared = subject.model.templates[template.index()].action.index();
        let (role, text) = match self.0.iter().position(|&it| it == declared) {
            Some(series) => (Role::Series(series as u8), activity.name(subject)),
            None => (Role::Value, "other actions"),
        };
        scene.explain(Swatch::Box, role, text);
        role
    }
}
