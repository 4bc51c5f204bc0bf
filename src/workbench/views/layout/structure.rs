//! Views of the model itself: its types, its calls, and how each fluent changes.

use std::collections::{BTreeMap, BTreeSet};

use super::Aspect;
use super::graph::{Graph, TreeNode, add_tree};
use super::subject::{Subject, listed};
use crate::model::sorting::Gather;
use crate::model::{
    ActionId, Assertion, FluentId, Meaning, Model, Notation, TemplateId, Term, TypeId,
};
use crate::workbench::views::text::{FONT_SIZE, shortened};
use crate::workbench::views::{
    Form, Item, Key, Label, Place, Point, Rect, Role, Scene, Swatch, text_width,
};

/// The most pixels that the names on a transition take.
const WIDEST_STEP: f64 = 240.0;
/// A larger graph could not be read, and its long edges would grow with the square of its size.
const MOST_CHANGES: usize = 150;

pub fn layout(subject: &Subject, aspect: Aspect) -> Scene {
    let mut scene = match aspect {
        Aspect::Types => types(subject),
        Aspect::Calls => calls(subject),
        Aspect::Transitions => transitions(subject),
    };
    scene.enclose_shapes();
    scene
}

fn types(subject: &Subject) -> Scene {
    let model = subject.model;
    let mut scene =
        Scene::new("Types", "This model declares no types.", &["Type", "Parent", "Objects"]);
    let mut children = BTreeMap::<Option<TypeId>, Vec<TypeId>>::new();
    for (index, ty) in model.types.iter().enumerate().skip(1) {
        children.entry(ty.parent).or_default().push(TypeId::new(index));
    }
    // A filter keeps the types that match, and those above them.
    let mut kept = BTreeSet::new();
    for index in (0..model.types.len()).filter(|&it| subject.matches(&model.types[it].name)) {
        let line =
            std::iter::successors(Some(TypeId::new(index)), |it| model.types[it.index()].parent);
        line.take_while(|&id| kept.insert(id)).for_each(drop);
    }
    let mut below = |ty: Option<TypeId>, parent: Option<usize>| {
        let all = children.remove(&ty).unwrap_or_default().into_iter().rev();
        all.filter(|id| kept.contains(id)).map(|id| (id, parent)).collect::<Vec<_>>()
    };
    let (mut pending, mut nodes) = (below(None, None), Vec::new());
    while let Some((id, parent)) = pending.pop() {
        let (ty, at) = (&model.types[id.index()], nodes.len());
        let objects = listed(ty.objects.iter().map(|&object| model.object_name(object)));
        let parent_name =
            ty.parent.map(|it| model.types[it.index()].name.clone()).unwrap_or_default();
        let item = scene.add_item(Item::new(
            Key::Type(id),
            vec![ty.span],
            vec![ty.name.clone(), parent_name, objects],
        ));
        nodes.push(TreeNode { text: ty.name.clone(), role: Role::Action, item, parent });
        scene.explain(Swatch::Box, Role::Action, "type");
        let own = ty.objects.iter().map(|it| &model.objects[it.index()]).filter(|it| it.ty == id);
        let own: Vec<_> = own.map(|object| &object.name).collect();
        if !own.is_empty() {
            nodes.push(TreeNode {
                text: listed(own.iter()),
                role: Role::Muted,
                item,
                parent: Some(at),
            });
            scene.explain(Swatch::Box, Role::Muted, "its objects");
        }
        pending.extend(below(Some(id), Some(at)));
    }
    add_tree(&mut scene, nodes);
    scene
}

fn calls(subject: &Subject) -> Scene {
    let model = subject.model;
    let columns = ["Action", "Kind", "Calls", "Called by"];
    let mut scene = Scene::new("Calls between actions", "This model has no actions.", &columns);
    let name =
        |id: &Option<ActionId>| id.map_or("the problem", |id| &model.actions[id.index()].name);

    let mut calls: BTreeSet<_> =
        model.problem.tasks.iter().map(|task| (None, Some(task.action))).gather();
    for template in &model.templates {
        calls.extend(
            template.body.tasks.iter().map(|task| (Some(template.action), Some(task.action))),
        );
    }
    calls.retain(|(from, to)| subject.matches(name(from)) || subject.matches(name(to)));
    let alone = (0..model.actions.len()).map(ActionId::new).map(Some);
    let mut shown: BTreeSet<_> = alone.filter(|id| subject.matches(name(id))).gather();
    shown.extend(calls.iter().flat_map(|&(from, to)| [from, to]));

    let mut graph = Graph::default();
    let mut nodes = BTreeMap::new();
    for id in shown {
        let callees: Vec<_> = calls.iter().filter(|it| it.0 == id).map(|it| name(&it.1)).collect();
        let callers: Vec<_> = calls.iter().filter(|it| it.1 == id).map(|it| name(&it.0)).collect();
        let (key, spans, text, kind, role) = match id {
            None => {
                let spans = model.problem.tasks.iter().map(|task| task.span).collect();
                (Key::Other(0), spans, name(&id).to_owned(), "problem", Role::Goal)
            }
            Some(id) => {
                let action = &model.actions[id.index()];
                let (kind, role) = if action.motivated {
                    ("only for a task", Role::Method)
                } else {
                    ("free action", Role::Action)
                };
                scene.explain(Swatch::Box, role, kind);
                (
                    Key::Declaration(id),
                    vec![action.span],
                    signature(model, &action.name, &action.params),
                    kind,
                    role,
                )
            }
        };
        let facts = vec![text, kind.to_owned(), listed(callees.iter()), listed(callers.iter())];
        let item = scene.add_item(Item::new(key, spans, facts));
        nodes.insert(id, graph.add_node(name(&id), role, item));
    }
    for (from, to) in calls {
        graph.add_edge(nodes[&from], nodes[&to], Role::Link, None);
        scene.explain(Swatch::Line, Role::Link, "calls");
    }
    graph.add_to(&mut scene, Point::default());
    scene
}

/// A change that a template makes.
type Change<'a> = (TemplateId, u32, &'a Assertion);

fn transitions(subject: &Subject) -> Scene {
    let model = subject.model;
    let columns = ["Name", "Fluent", "From", "To"];
    let mut scene = Scene::new("Transition graphs", "No action changes a fluent.", &columns);
    let mut changes = BTreeMap::<FluentId, Vec<Change>>::new();
    for (index, template) in model.templates.iter().enumerate() {
        let id = TemplateId::new(index);
        for (assertion, position) in template.body.assertions.iter().zip(0..) {
            // An action that watches a point has a copy of its template.
            let is_copy = template.body.unseen.iter().any(|it| it.watched.is_some());
            let is_hidden =
                is_copy || model.is_hidden_template(id) || model.is_hidden_fluent(assertion.fluent);
            if assertion.kind.effect().is_some() && !is_hidden {
                changes.entry(assertion.fluent).or_default().push((id, position, assertion));
            }
        }
    }
    let mut top = 0.0;
    for (id, mut changes) in changes {
        let fluent = &model.fluents[id.index()];
        let mut text = match model.notation {
            Notation::Fape => signature(model, &fluent.name, &fluent.params),
            _ => model.fluent_with(id, &type_names(model, &fluent.params)),
        };
        if subject.matches(if model.notation == Notation::Fape { &fluent.name } else { &text }) {
            if changes.len() > MOST_CHANGES {
                text = format!("{text}: the first {MOST_CHANGES} of {} changes", changes.len());
                changes.truncate(MOST_CHANGES);
            }
            let item =
                scene.add_item(Item::new(Key::Fluent(id), vec![fluent.span], vec![text.clone()]));
            let heading = Rect::new(0.0, top, text_width(&text) + 16.0, top + 22.0);
            scene.add(
                Form::Box(heading, Some(Label::new(text, Place::Centre))),
                Role::Method,
                item,
            );
            scene.explain(Swatch::Box, Role::Method, "fluent");
            top = transition_graph(model, &changes, &mut scene)
                .add_to(&mut scene, Point::new(24.0, top + 26.0))
                + 24.0;
        }
    }
    scene
}

/// Values joined by the actions that lead from one to another. A variable stands for its type.
fn transition_graph(model: &Model, changes: &[Change], scene: &mut Scene) -> Graph {
    let mut groups = BTreeMap::<(String, String), Vec<Change>>::new();
    for &change @ (template, _, assertion) in changes {
        let value = |term: Option<Term>, predicate: u8| {
            let name = match term {
                None => return "any value".to_owned(),
                Some(Term::Object(object)) => model.object_name(object).to_owned(),
                Some(Term::Variable(id)) => {
                    let ty = model.body(Some(template)).variables[id.index()].ty;
                    format!("some {}", model.types[ty.index()].name)
                }
            };
            let Some(Meaning::OneOf(predicates)) = model.meaning(assertion.fluent) else {
                return name;
            };
            let key = type_names(model, &model.fluents[assertion.fluent.index()].params);
            predicates.get(usize::from(predicate)).map_or("none of them".to_owned(), |it| {
                model.atom(it, &key, name.strip_prefix("some ").unwrap_or(&name))
            })
        };
        let Assertion { kind, atoms, .. } = assertion;
        let ends = (value(kind.condition(), atoms.needed), value(kind.effect(), atoms.given));
        groups.entry(ends).or_default().push(change);
    }
    let mut graph = Graph::default();
    let mut values = BTreeMap::new();
    for ((from, to), group) in &groups {
        let [source, target] = [from, to].map(|value| {
            *values.entry(value).or_insert_with(|| graph.add_node(value, Role::Value, None))
        });
        let names: BTreeSet<_> =
            group.iter().map(|it| model.action_of(it.0).name.as_str()).gather();
        let text = brief(&names);
        let fluent = group[0].2.fluent;
        let facts = vec![
            listed(names.iter()),
            match model.notation {
                Notation::Fape => model.fluents[fluent.index()].name.clone(),
                _ => model
                    .fluent_with(fluent, &type_names(model, &model.fluents[fluent.index()].params)),
            },
            from.clone(),
            to.clone(),
        ];
        let key = |change: &Change| Key::Statement(change.0, change.1);
        let item = Item::new(key(&group[0]), group.iter().map(|it| it.2.span).collect(), facts);
        let item = scene.add_item(item.related_to(group[1..].iter().map(key)));
        let step = graph.add_node(text, Role::Action, item);
        graph.add_edge(source, step, Role::Link, item);
        graph.add_edge(step, target, Role::Link, item);
    }
    scene.explain(Swatch::Box, Role::Value, "value");
    scene.explain(Swatch::Box, Role::Action, "action that changes it");
    graph
}

/// All the names if they are short, or else the first.
fn brief(names: &BTreeSet<&str>) -> String {
    let all = listed(names.iter());
    let first = names.first().and_then(|first| shortened(first, FONT_SIZE, WIDEST_STEP));
    match (first, names.len()) {
        (Some(first), 1) => first,
        (Some(first), count) if text_width(&all) > WIDEST_STEP => {
            format!("{first} and {} more", count - 1)
        }
        _ => all,
    }
}

/// Such as `move(Robot, Dock)`.
fn signature(model: &Model, name: &str, params: &[TypeId]) -> String {
    let types = type_names(model, params);
    match model.notation {
        Notation::Lisp => Notation::Lisp.call(name, &types),
        _ if types.is_empty() => name.to_owned(),
        notation => notation.call(name, &types),
    }
}

fn type_names(model: &Model, types: &[TypeId]) -> Vec<String> {
    types.iter().map(|ty| model.types[ty.index()].name.clone()).collect()
}
