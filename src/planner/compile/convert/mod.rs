//! Prints a compiled model as ANML in the FAPE dialect.

mod statements;
mod vocabulary;

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use self::statements::{Line, Statements};
use self::vocabulary::{Scope, Vocabulary};
use super::{Exclusions, Settings, compile_with};
use crate::model::source::Diagnostic;
use crate::model::source::messages::Outcome;
use crate::model::{Action, ActionId, Model, Rows, TypeId};

const WIDTH: usize = 100;

/// The text of a problem with the same plans as a model read from PDDL, HDDL or the event dialect.
pub fn to_anml(model: &Model) -> Outcome<String> {
    if let Some(level) = model.levels.first() {
        let message =
            format!("`{}` is a number that changes, which cannot be converted", level.name);
        let help = "the FAPE dialect cannot keep the reads and the changes of a level apart";
        return Err(Diagnostic::error(level.span, message).with_help(help));
    }
    // An assignment of the FAPE dialect takes one tick.
    let model = &compile_with(model, Settings { separation: 1, exclusions: Exclusions::Merged })?;
    let mut printer = Printer { model, words: Vocabulary::new(model), helpers: Vec::new() };
    let mut sections = vec![header(model), printer.types(), printer.functions()];
    let bodies = model.templates.iter().map(|template| &template.body).chain([&model.problem]);
    let called: FxHashSet<_> =
        bodies.flat_map(|body| &body.tasks).map(|task| task.action).collect();
    for (index, action) in model.actions.iter().enumerate() {
        if action.templates.is_empty() && !called.contains(&ActionId::new(index)) {
            sections.push(format!(
                "// The conditions of {} can never hold.\n",
                printer.words.actions[index]
            ));
            continue;
        }
        sections.push(printer.action(index, action));
        sections.append(&mut printer.helpers);
    }
    sections.extend([printer.instances(), printer.entries(), printer.problem()]);
    sections.retain(|section| !section.is_empty());
    Ok(sections.join("\n"))
}

fn header(model: &Model) -> String {
    let mut text = "// Converted to ANML, in the FAPE dialect, by Almanac.\n".to_owned();
    let per_unit = model.time_scale().ticks_per_unit();
    if per_unit > 1 {
        let _ = writeln!(
            text,
            "// Times are {per_unit} times the original ones, and an effect takes 1."
        );
    }
    text + &model.caveat().map(|caveat| format!("// {caveat}\n")).unwrap_or_default()
}

struct Printer<'m> {
    model: &'m Model,
    words: Vocabulary,
    /// Actions that the one just printed calls only for their durations.
    helpers: Vec<String>,
}

impl Printer<'_> {
    fn types(&self) -> String {
        let declaration = |ty: TypeId| match self.words.parent(ty) {
            Some(parent) => {
                format!("type {} < {};\n", self.words.type_name(ty), self.words.type_name(parent))
            }
            None => format!("type {};\n", self.words.type_name(ty)),
        };
        self.words.declared_types().into_iter().map(declaration).collect()
    }

    fn instances(&self) -> String {
        let mut lines = vec![Vec::<String>::new(); self.model.types.len()];
        for (object, name) in self.model.objects.iter().zip(&self.words.objects).skip(2) {
            let lines = &mut lines[object.ty.index()];
            match lines.last_mut() {
                Some(line) if line.len() + name.len() + 3 <= WIDTH => *line += &format!(", {name}"),
                _ => lines.push(format!("instance {} {name}", self.words.type_name(object.ty))),
            }
        }
        lines.into_iter().flatten().map(|line| line + ";\n").collect()
    }

    /// Typed parameters named after their types, as in `(place p, place p_2)`.
    fn signature(&self, types: &[TypeId]) -> (String, Vec<String>) {
        let mut scope = Scope::default();
        let initial = |ty| self.words.ty(ty).chars().find(|c| c.is_alphabetic()).unwrap_or('x');
        let names: Vec<_> = types
            .iter()
            .map(|&ty| self.words.local(&mut scope, &initial(ty).to_lowercase().to_string()))
            .collect();
        (self.parameters(types, &names), names)
    }

    fn parameters(&self, types: &[TypeId], names: &[String]) -> String {
        let typed: Vec<_> = types
            .iter()
            .zip(names)
            .map(|(&ty, name)| format!("{} {name}", self.words.ty(ty)))
            .collect();
        format!("({})", typed.join(", "))
    }

    fn functions(&self) -> String {
        let fluents = self.model.fluents.iter().zip(&self.words.fluents).map(|(fluent, name)| {
            let (value, params) = (self.words.ty(fluent.value), self.signature(&fluent.params).0);
            match (fluent.params.is_empty(), fluent.value) {
                (true, _) => format!("variable {value} {name};\n"),
                (false, TypeId::BOOLEAN) => format!("predicate {name}{params};\n"),
                (false, _) => format!("function {value} {name}{params};\n"),
            }
        });
        let tables = self.model.tables.iter().zip(&self.words.tables).map(|(table, name)| {
            let value = match table.rows {
                Rows::Objects { ty, .. } => self.words.ty(ty),
                Rows::Integers(_) => "integer",
                Rows::Numbers(_) => "float",
            };
            let formula = if table.name.contains("{1}") {
                format!(" // {}", table.name)
            } else {
                String::new()
            };
            format!("constant {value} {name}{};{formula}\n", self.signature(&table.params).0)
        });
        fluents.chain(tables).collect()
    }

    fn entries(&self) -> String {
        let mut text = String::new();
        let object = |object: &crate::model::ObjectId| self.words.objects[object.index()].clone();
        for (table, name) in self.model.tables.iter().zip(&self.words.tables) {
            let rows: Vec<_> = match &table.rows {
                Rows::Objects { entries, .. } => {
                    entries.iter().map(|(args, value)| (args, object(value))).collect()
                }
                Rows::Numbers(entries) => entries
                    .iter()
                    .map(|(args, &it)| (args, format!("{} / {}", it.numer(), it.denom())))
                    .collect(),
                Rows::Integers(entries) => {
                    entries.iter().map(|(args, ticks)| (args, ticks.to_string())).collect()
                }
            };
            for (args, value) in rows {
                let _ = writeln!(
                    text,
                    "{name}({}) := {value};",
                    args.iter().map(object).collect::<Vec<_>>().join(", ")
                );
            }
        }
        text
    }

    fn problem(&mut self) -> String {
        let model = self.model;
        indented(&Statements::of(self, &model.problem, Scope::default(), &[], false), "")
    }

    fn action(&mut self, index: usize, action: &Action) -> String {
        let model = self.model;
        let bodies: Vec<_> = action.templates.iter().map(|&id| model.body(Some(id))).collect();
        let mut scope = Scope::default();
        let own_name = |at: usize| bodies.first().map_or("x", |body| &body.variables[at].name);
        let names: Vec<_> =
            (0..action.params.len()).map(|at| self.words.local(&mut scope, own_name(at))).collect();
        let parameters: Vec<_> = names.iter().cloned().zip(action.params.iter().copied()).collect();
        let mut text = format!(
            "action {}{} {{\n",
            self.words.actions[index],
            self.parameters(&action.params, &names)
        );
        if action.motivated {
            text += "  motivated;\n";
        }
        // A decomposition cannot state a duration, so alternatives may only share one.
        let alike =
            bodies.windows(2).all(|pair| statements::same_duration(pair[0], pair[1], names.len()));
        let mut alternatives: Vec<_> = bodies
            .iter()
            .map(|body| Statements::of(self, body, scope.clone(), &parameters, alike))
            .collect();
        let is_method = action.templates.iter().any(|&id| model.method_name(id).is_some());
        match &alternatives[..] {
            [] => text += "  false == true; // Its conditions can never hold.\n",
            [only] if !is_method => text += &indented(only, "  "),
            _ => {
                text += &indented(&take_common(&mut alternatives, is_method), "  ");
                for (&id, lines) in action.templates.iter().zip(&alternatives) {
                    let method =
                        model.method_name(id).map(|name| format!(" // {name}")).unwrap_or_default();
                    let _ = writeln!(
                        text,
                        "  :decomposition {{{method}\n{}  }};",
                        indented(lines, "    ")
                    );
                }
            }
        }
        text + "};\n"
    }
}

/// Removes and returns the lines that every alternative has, except that methods stay whole.
fn take_common(alternatives: &mut [Vec<Line>], is_method: bool) -> Vec<Line> {
    let mut counts = FxHashMap::<String, (usize, usize)>::default();
    for (index, lines) in alternatives.iter().enumerate() {
        for line in lines.iter().filter(|line| line.can_be_shared && !is_method) {
            let (count, last) = counts.entry(line.text.clone()).or_insert((0, usize::MAX));
            *count += usize::from(std::mem::replace(last, index) != index);
        }
    }
    let total = alternatives.len();
    let is_common = |line: &Line| counts.get(&line.text).is_some_and(|&(count, _)| count == total);
    let common = alternatives[0].iter().filter(|line| is_common(line)).cloned().collect();
    alternatives.iter_mut().for_each(|lines| lines.retain(|line| !is_common(line)));
    common
}

fn indented(lines: &[Line], indent: &str) -> String {
    lines.iter().map(|line| format!("{indent}{};\n", line.text)).collect()
}
