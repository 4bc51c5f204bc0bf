//! The decomposition tree.

use super::graph::{TreeNode, add_tree};
use super::hierarchy::forest;
use super::subject::{ACTION_COLUMNS, Subject};
use crate::workbench::views::{Activity, Scene};

pub fn layout(subject: &Subject) -> Scene {
    let mut scene = Scene::new("Task tree", "This plan has no actions.", &ACTION_COLUMNS);
    let mut nodes = Vec::new();
    for branch in forest(subject) {
        let mut text = branch.activity.text(subject);
        if let Activity::Action(action) = branch.activity {
            let template = subject.sketch.actions[action as usize].template;
            let number = subject.model.templates[template.index()].decomposition;
            match (subject.model.method_name(template), number) {
                (Some(name), _) => text = format!("{text} · {name}"),
                (None, Some(number)) => text = format!("{text} #{number}"),
                (None, None) => {}
            }
        }
        let role = branch.activity.role(subject, &mut scene);
        let item = scene.add_item(branch.activity.item(subject));
        nodes.push(TreeNode { text, role, item, parent: branch.parent });
    }
    add_tree(&mut scene, nodes);
    scene.enclose_shapes();
    scene
}
