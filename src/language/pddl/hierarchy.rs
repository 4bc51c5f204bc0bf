//! HDDL's methods and task networks.

use super::formulas::{check_arguments, scope};
use super::sexp::{Node, needs_and};
use super::{Fields, Reader, named};
use crate::language::names::Names;
use crate::model::events::{
    ActionKind, At, Comparison, Condition, Expr, Interval, Op, Schema, Subtask, Variable,
};
use crate::model::source::messages::{Outcome, declared_twice, fail};

/// The fields of a method. A task network has all but the first two.
const FIELDS: &[&str] = &[
    ":task",
    ":precondition",
    ":parameters",
    ":subtasks",
    ":tasks",
    ":ordered-subtasks",
    ":ordered-tasks",
    ":ordering",
    ":order",
    ":constraints",
];

impl Reader<'_> {
    pub(super) fn method(&mut self, section: &Node) -> Outcome {
        let (name, fields) = named(section, FIELDS)?;
        let Some(head) = fields.get(":task") else {
            return fail(name.span, format!("the method `{}` has no `:task`", name.word));
        };
        let declared = self.parameters(fields.get(":parameters"))?;
        self.variables = scope(&declared);
        let task = self.call(head)?.action;
        if self.problem.actions[task].kind != ActionKind::Task {
            return fail(head.span, "this is an action, and only a `:task` has methods");
        }
        let variables = self.task_variables_first(task, head, declared);
        self.variables = scope(&variables);
        let mut schema =
            Schema { name: name.word.to_owned(), variables, span: name.span, ..Schema::default() };
        for (position, arg) in self.call(head)?.args.into_iter().enumerate() {
            let parameter = Expr::leaf(Op::Variable(position), arg.span);
            let formula = Comparison::Equal.between(parameter, arg, head.span);
            schema.conditions.push(Condition { interval: Interval::point(At::START), formula });
        }
        self.network(&fields, &mut schema)?;
        self.problem.actions[task].schemas.push(schema);
        Ok(())
    }

    /// Puts a variable for each argument of the task before the method's other variables.
    fn task_variables_first(
        &self,
        task: usize,
        head: &Node,
        mut declared: Vec<Variable>,
    ) -> Vec<Variable> {
        let mut variables = Vec::new();
        for (arg, &ty) in head.tail().iter().zip(&self.problem.actions[task].params) {
            let name = arg.word.to_lowercase();
            variables.push(match scope(&declared).iter().position(|(known, _)| *known == name) {
                Some(index) => declared.remove(index),
                // No word holds a space, so the text cannot mention this one.
                None => {
                    let name = format!("argument {}", variables.len() + 1);
                    Variable { name, ty, span: arg.span }
                }
            });
        }
        variables.extend(declared);
        variables
    }

    pub(super) fn initial_network(&mut self, section: &Node) -> Outcome {
        if std::mem::replace(&mut self.problem.hierarchical, true) {
            return Err(declared_twice(section.items[0].span, ":htn"));
        }
        let fields = Fields::new(section.tail(), &FIELDS[2..])?;
        let mut root = std::mem::take(&mut self.problem.root);
        root.variables = self.parameters(fields.get(":parameters"))?;
        self.variables = scope(&root.variables);
        self.network(&fields, &mut root)?;
        self.problem.root = root;
        Ok(())
    }

    /// Warns of the tasks that are called but cannot be done.
    pub(super) fn check_tasks(&mut self) {
        // A method with an error is missing from its task.
        if self.report.has_errors() {
            return;
        }
        let problem = &self.problem;
        for call in problem.schemas().chain([&problem.root]).flat_map(|schema| &schema.subtasks) {
            let task = &problem.actions[call.action];
            if task.schemas.is_empty() {
                let message = format!("`{}` has no method, so this can never be done", task.name);
                self.report.warn(call.span, message);
            }
        }
    }

    fn network(&mut self, fields: &Fields, schema: &mut Schema) -> Outcome {
        let mut labels = Names::ignoring_case();
        for &(key, value) in &fields.pairs {
            let key = key.word.to_lowercase();
            if key.ends_with("tasks") {
                self.subtasks(value, key.starts_with(":ordered"), &mut labels, schema)?;
            } else if key == ":precondition" || key == ":constraints" {
                let formula = self.formula(value)?;
                let is_constraint = key == ":constraints";
                if is_constraint && formula.any(&mut |part| matches!(part.op, Op::Apply(_))) {
                    return fail(
                        value.span,
                        "`:constraints` may only compare variables and objects",
                    );
                }
                // Constraints hold at any time; the end is where the problem's goals stand.
                let at = if is_constraint { At::END } else { At::START };
                schema.conditions.push(Condition { interval: Interval::point(at), formula });
            }
        }
        let orderings = [":ordering", ":order"].into_iter().filter_map(|key| fields.get(key));
        for pair in orderings.flat_map(Node::conjuncts) {
            let (earlier, later) = match pair.items.as_slice() {
                [a, b, c] if a.is("<") => (b, c),
                [a, b, c] if b.is("<") => (a, c),
                [a, b, c] if a.is(">") => (c, b),
                _ => return pair.expected("an ordering such as `(< first second)`"),
            };
            let find = |label: &Node| labels.find("subtask", label.name("a label")?, label.span);
            schema.ordering.push((find(earlier)?, find(later)?, pair.span));
        }
        Ok(())
    }

    fn subtasks(
        &mut self,
        list: &Node,
        ordered: bool,
        labels: &mut Names,
        schema: &mut Schema,
    ) -> Outcome {
        for (position, node) in list.conjuncts().iter().enumerate() {
            let index = schema.subtasks.len();
            let subtask = match node.items.as_slice() {
                [first, ..] if first.is_list() => {
                    return first.expected("a task").map_err(needs_and);
                }
                [label, call] if call.is_list() => {
                    labels.declare(label.name("a label")?, index, label.span)?;
                    Subtask { label: Some(label.word.to_owned()), ..self.call(call)? }
                }
                _ => self.call(node)?,
            };
            let subtask = self.name_computed_arguments(subtask, schema);
            schema.subtasks.push(subtask);
            if ordered && position > 0 {
                schema.ordering.push((index - 1, index, node.span));
            }
        }
        Ok(())
    }

    /// An argument that is a function's value becomes a variable, which has that value at the start.
    fn name_computed_arguments(&self, mut subtask: Subtask, schema: &mut Schema) -> Subtask {
        for arg in &mut subtask.args {
            if let Op::Apply(function) = arg.op {
                let (declared, span, at) =
                    (&self.problem.functions[function], arg.span, schema.variables.len());
                let (name, ty) =
                    (format!("{} {at}", declared.name), declared.range.unwrap_or(self.object));
                schema.variables.push(Variable { name, ty, span });
                let value = std::mem::replace(arg, Expr::leaf(Op::Variable(at), span));
                let formula = Comparison::Equal.between(arg.clone(), value, span);
                schema.conditions.push(Condition { interval: Interval::point(At::START), formula });
            }
        }
        subtask
    }

    fn call(&mut self, node: &Node) -> Outcome<Subtask> {
        let Some(head) = node.items.first() else {
            return node.expected("a task such as `(deliver ?p)`");
        };
        let action = self.actions.find("task", head.name("a task")?, head.span)?;
        let params = self.problem.actions[action].params.clone();
        check_arguments(node, head.word, params.len())?;
        let args = node.tail().iter().zip(params).map(|(arg, ty)| Ok(self.argument(arg, ty)?.0));
        Ok(Subtask { action, args: args.collect::<Outcome<_>>()?, label: None, span: node.span })
    }
}
