//! A ground task without its deletions, as rules that reach nodes.
//!
//! A node is a fact, a formula, a task that is done, or an operator with conditional effects that
//! has been applied. The first rules are the operators, under the same numbers.

use super::source::Hierarchy;
use super::subgoals::{Gain, gains};
use super::task::{Condition, GroundTask};
use crate::planner::constraints::Groups;

pub type Node = u32;

#[derive(Debug)]
pub struct Rules {
    /// By rule.
    pub needs: Groups<Node>,
    pub gives: Groups<Node>,
    /// By node.
    pub consumers: Groups<u32>,
    pub achievers: Groups<u32>,
    /// The useful rules that need nothing.
    pub unconditional: Vec<u32>,
    /// The rules before this one count as steps. Those after the operators make a derived fact
    /// false, which the relaxation takes to be always possible.
    pub steps: usize,
    pub first_task: Node,
    /// By operator, if the task has numbers.
    pub gains: Groups<Gain>,
}

impl Rules {
    pub fn new(task: &GroundTask, hierarchy: Option<&Hierarchy>) -> Self {
        let vocabulary = &task.vocabulary;
        let node = |&condition: &Condition| vocabulary.position(condition) as Node;
        let is_wanted = |&node: &Node| task.wanted.contains(node as usize);
        let first_task = vocabulary.conditions() as Node;
        let mut nodes = first_task + hierarchy.map_or(0, |it| it.refiners.len() as Node);
        let refined = hierarchy.map(|it| it.refiners.inverted(it.calls.len()));
        let (mut needs, mut gives) = (Groups::default(), Groups::default());
        let mut triggers = Vec::new();
        for operator in 0..task.len() {
            if !task.useful.contains(operator) {
                needs.push([]);
                gives.push([]);
                continue;
            }
            let tasks = |tasks: Option<&Groups<u32>>| {
                let mut tasks: Vec<_> = tasks
                    .map_or(&[][..], |it| &it[operator])
                    .iter()
                    .map(|it| first_task + it)
                    .collect();
                tasks.sort_unstable();
                tasks.dedup();
                tasks
            };
            let trigger = (!task.conditionals[operator].is_empty()).then_some(nodes);
            triggers.extend(trigger.map(|trigger| (operator, trigger)));
            nodes += Node::from(trigger.is_some());
            needs.push(
                task.needs[operator].iter().map(node).chain(tasks(hierarchy.map(|it| &it.calls))),
            );
            let facts = task.gives[operator].iter().copied().filter(is_wanted);
            gives.push(facts.chain(tasks(refined.as_ref())).chain(trigger));
        }
        let mut add = |all: &[Node], given: Node| {
            if is_wanted(&given) {
                needs.push(all.iter().copied());
                gives.push([given]);
            }
            needs.len()
        };
        let mut heads: Vec<_> = vocabulary.axioms.iter().map(|it| it.head).collect();
        heads.sort_unstable();
        heads.dedup();
        let steps = heads.iter().fold(task.len(), |_, head| add(&[], head - 1));
        for (operator, trigger) in triggers {
            for effect in &task.conditionals[operator] {
                add(&[trigger, node(&effect.when)], effect.gives);
            }
        }
        for axiom in &vocabulary.axioms {
            add(&[node(&axiom.body)], axiom.head);
        }
        for formula in vocabulary.formulas() {
            let Some((is_conjunction, parts)) = vocabulary.formula(formula) else { continue };
            let parts: Vec<_> = parts.iter().map(node).collect();
            if is_conjunction {
                add(&parts, node(&formula));
            } else {
                parts.chunks(1).for_each(|part| _ = add(part, node(&formula)));
            }
        }
        let is_useful = |&rule: &usize| rule >= task.len() || task.useful[rule];
        let unconditional =
            (0..needs.len()).filter(is_useful).filter(|&rule| needs[rule].is_empty());
        Self {
            unconditional: unconditional.map(|rule| rule as u32).collect(),
            consumers: needs.inverted(nodes as usize),
            achievers: gives.inverted(nodes as usize),
            needs,
            gives,
            steps,
            first_task,
            gains: gains(task),
        }
    }

    pub fn nodes(&self) -> usize {
        self.consumers.len()
    }

    pub fn memory_bytes(&self) -> usize {
        2 * (self.needs.memory_bytes() + self.gives.memory_bytes())
    }
}
