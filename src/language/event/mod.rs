//! The event dialect of ANML, as unified-planning and TAMER use it, read into the intermediate form.

mod expressions;
mod initial;
pub mod lexer;
mod notes;
mod parser;
mod slips;
mod statements;
mod terms;
mod tree;

pub use parser::first_syntax_error;

use self::lexer::Token;
use self::tree::{Item, Note, Param};
use super::names::Names;
use crate::model::events::limits;
use crate::model::events::limits::Budget;
use crate::model::events::{
    Action, ActionKind, BOOLEAN, Comparison, Function, Number, NumberRange, Object, Problem, Rules,
    Variable,
};
use crate::model::source::SourceFile;
use crate::model::source::messages::{Outcome, Report, declared_twice, fail, unsupported};

pub fn read(files: &[SourceFile], report: &mut Report) -> Option<Problem> {
    let parse = |(index, text)| parser::parse(text, index as u32, report);
    let items: Vec<_> =
        files.iter().map(|file| file.text.as_str()).enumerate().flat_map(parse).collect();
    slips::name_slips(files, &mut report.diagnostics);
    let mut reader = Reader::new(report);
    reader.stage(&items, Reader::declare_types);
    reader.stage(&items, Reader::declare_instances);
    if !reader.report.has_errors() {
        reader.report.keep(reader.problem.types.populate(&reader.members));
    }
    reader.stage(&items, Reader::declare_function);
    // Errors so far end the reading, since every use of a lost name would repeat them.
    if reader.report.has_errors() {
        return None;
    }
    reader.each(&items, Reader::initial_values);
    reader.each(&items, Reader::define);
    reader.check_levels();
    reader.each(&items, Reader::problem_note);
    reader.finish_costs();
    (!reader.report.has_errors()).then_some(reader.problem)
}

struct Reader<'r> {
    problem: Problem,
    report: &'r mut Report,
    types: Names,
    objects: Names,
    functions: Names,
    actions: Names,
    /// Whether each function was declared `constant`.
    constant: Vec<bool>,
    /// Pairs of a type and an object declared to be of it.
    members: Vec<(usize, usize)>,
    /// The parameters of the action being read, and the quantified variables around this place.
    variables: Vec<Variable>,
    bound: Vec<Variable>,
    in_action: bool,
    copies: Budget,
    rows: Budget,
}

impl<'r> Reader<'r> {
    fn new(report: &'r mut Report) -> Self {
        let mut types = Names::default();
        types.insert("boolean", BOOLEAN);
        Self {
            problem: Problem::new(Rules::Event),
            report,
            types,
            objects: Names::default(),
            functions: Names::default(),
            actions: Names::default(),
            constant: Vec::new(),
            members: Vec::new(),
            variables: Vec::new(),
            bound: Vec::new(),
            in_action: false,
            copies: Budget::copies(),
            rows: Budget::rows(),
        }
    }

    fn stage(&mut self, items: &[Item], read: fn(&mut Self, &Item) -> Outcome) {
        if !self.report.has_errors() {
            self.each(items, read);
        }
    }

    fn each(&mut self, items: &[Item], read: fn(&mut Self, &Item) -> Outcome) {
        for item in items {
            if self.report.is_full() {
                return;
            }
            self.variables.clear();
            self.bound.clear();
            self.in_action = matches!(item, Item::Action(_));
            let outcome = read(self, item);
            self.report.keep(outcome);
        }
    }

    fn declare_types(&mut self, item: &Item) -> Outcome {
        let Item::Types(chain) = item else { return Ok(()) };
        let mut child = None;
        for name in chain {
            if matches!(name.text, "boolean" | "integer" | "float") {
                return fail(name.span, format!("`{}` is a built-in type", name.text));
            }
            let ty = self.types.get(name.text).unwrap_or_else(|| {
                let ty = self.problem.types.declare(name.text, name.span);
                self.types.insert(name.text, ty);
                ty
            });
            if let Some(child) = child.replace(ty) {
                self.problem.types.add_parent(child, ty);
            }
        }
        Ok(())
    }

    fn declare_instances(&mut self, item: &Item) -> Outcome {
        let Item::Instances(ty, names) = item else { return Ok(()) };
        if ty.text == "boolean" {
            return fail(ty.span, "the only booleans are `true` and `false`");
        }
        let ty = self.types.find("type", ty.text, ty.span)?;
        for &Token { text, span, .. } in names {
            let object = self.problem.objects.len();
            self.objects.declare(text, object, span)?;
            self.problem.objects.push(Object { name: text.to_owned(), ty, span });
            self.members.push((ty, object));
        }
        Ok(())
    }

    fn declare_function(&mut self, item: &Item) -> Outcome {
        let Item::Function(tree::Function { constant, ty, name, params, .. }) = item else {
            return Ok(());
        };
        let params = self.parameters(params)?.iter().map(|param| param.ty).collect();
        let mut function = Function::new(name.text, params, self.ty(ty)?, name.span);
        function.numbers = self.number_range(ty)?;
        self.functions.declare(name.text, self.problem.functions.len(), name.span)?;
        self.problem.functions.push(function);
        self.constant.push(*constant);
        Ok(())
    }

    /// A finite type, or `None` for numbers that are not small bounded integers.
    fn ty(&mut self, ty: &tree::Type) -> Outcome<Option<usize>> {
        if !matches!(ty.name.text, "integer" | "float") {
            return self.types.find("type", ty.name.text, ty.name.span).map(Some);
        }
        match (self.number_range(ty)?, &ty.range) {
            (NumberRange { bounds, is_whole: true }, Some(range)) if bounds.len() == 2 => self
                .problem
                .types
                .integers(bounds[0].1.to_integer(), bounds[1].1.to_integer(), range.span),
            _ => Ok(None),
        }
    }

    /// The bounds of a whole number are whole, and are included.
    fn number_range(&mut self, ty: &tree::Type) -> Outcome<NumberRange> {
        let mut numbers = NumberRange { bounds: Vec::new(), is_whole: ty.name.text == "integer" };
        let Some(range) = &ty.range else { return Ok(numbers) };
        let Some(high) = &range.high else { return fail(range.span, "a range has two bounds") };
        for (term, is_open, is_lower) in
            [(&range.low, range.open_low, true), (high, range.open_high, false)]
        {
            if term.args.first().unwrap_or(term).is_name("infinity") {
                continue;
            }
            // An upper bound is a lower one on the negated number.
            let mirror = |number: Number| if is_lower { number } else { -number };
            let (comparison, least) =
                match (mirror(self.fixed_number(term)?), numbers.is_whole, is_open) {
                    (bound, true, true) => (Comparison::AtLeast, bound.floor() + Number::ONE),
                    (bound, true, false) => (Comparison::AtLeast, bound.ceil()),
                    (bound, false, true) => (Comparison::Greater, bound),
                    (bound, false, false) => (Comparison::AtLeast, bound),
                };
            numbers
                .bounds
                .push((if is_lower { comparison } else { comparison.flipped() }, mirror(least)));
        }
        Ok(numbers)
    }

    fn parameters(&mut self, params: &[Param]) -> Outcome<Vec<Variable>> {
        let variable = |Param { ty, name }: &Param| match self.ty(ty)? {
            Some(ty) => Ok(Variable { name: name.text.to_owned(), ty, span: name.span }),
            None => Err(unsupported(ty.name.span, "parameters with endless values")
                .with_help(small_integers())),
        };
        params.iter().map(variable).collect()
    }

    fn define(&mut self, item: &Item) -> Outcome {
        match item {
            Item::Action(action) => self.action(action)?,
            Item::Statement(statement) => self.problem_statement(statement)?,
            _ => {}
        }
        Ok(())
    }

    fn action(&mut self, action: &tree::Action) -> Outcome {
        let Token { text: name, span, .. } = action.name;
        self.actions.declare(name, self.problem.actions.len(), span)?;
        for param in self.parameters(&action.params)? {
            if self.variables.iter().any(|earlier| earlier.name == param.name) {
                return Err(declared_twice(param.span, &param.name));
            }
            self.variables.push(param);
        }
        let is_mark = |note: &&Note| note.title == "InstantaneousAction";
        let (marks, notes): (Vec<_>, Vec<_>) = action.notes.iter().partition(is_mark);
        let mut schema = self.action_schema(action, !marks.is_empty())?;
        schema.costs.extend(notes.into_iter().filter_map(|note| self.action_note(note)));
        let params = schema.variables.iter().map(|param| param.ty).collect();
        let (name, kind) = (name.to_owned(), ActionKind::Primitive);
        self.problem.actions.push(Action { name, params, kind, schemas: vec![schema], span });
        Ok(())
    }
}

fn small_integers() -> String {
    let limit = limits::INTEGER_VALUES;
    format!(
        "an integer with bounds, such as `integer[0, 9]`, works if it has at most {limit} values"
    )
}
