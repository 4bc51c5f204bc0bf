//! Changes to PDDL and HDDL.

use super::{Edit, Method, Rewriter, Setting, deletion, indentation, newline};
use crate::language::pddl::sexp::{self, Node};
use crate::model::Notation;
use crate::model::events::Schema;
use crate::model::source::messages::Report;
use crate::model::source::{SourceFile, Span};

pub struct Lisp<'s> {
    files: &'s [SourceFile],
    definitions: Vec<Node<'s>>,
}

impl<'s> Lisp<'s> {
    pub fn new(files: &'s [SourceFile]) -> Self {
        let parse = |(index, file): (u32, &'s SourceFile)| {
            sexp::parse(&file.text, index, &mut Report::default())
        };
        Self { files, definitions: (0..).zip(files).flat_map(parse).collect() }
    }

    /// The nodes around a place, from its `define` down to itself.
    fn path(&self, place: Span) -> Vec<&Node<'s>> {
        let (mut path, mut nodes) = (Vec::new(), &self.definitions[..]);
        loop {
            let after = nodes
                .partition_point(|it| (it.span.file, it.span.start) <= (place.file, place.start));
            let around = |it: &&Node| it.span.file == place.file && place.end <= it.span.end;
            let Some(node) = nodes[..after].last().filter(around) else { return path };
            path.push(node);
            nodes = &node.items;
        }
    }

    fn problem(&self) -> Option<&Node<'s>> {
        self.definitions
            .iter()
            .find(|it| it.tail().first().is_some_and(|it| it.starts_with("problem")))
    }

    /// Adds to a section of the problem, which is made if it is missing.
    fn add_to_section(&self, keyword: &str, text: &str, goes_first: bool) -> Option<Edit> {
        let problem = self.problem()?;
        Some(match problem.items.iter().find(|it| it.starts_with(keyword)) {
            Some(section) if goes_first => Edit::after(section.items[0].span, format!(" {text}")),
            Some(section) => Edit::after(section.items.last()?.span, format!(" {text}")),
            None => {
                let early = [":domain", ":requirements", ":objects"];
                let last =
                    problem.items.iter().rfind(|it| early.iter().any(|word| it.starts_with(word)));
                Edit::after(last.or(problem.items.get(1))?.span, format!(" ({keyword} {text})"))
            }
        })
    }

    /// Adds a conjunct to a field of an action.
    fn add_to_field(&self, schema: &Schema, keyword: &str, text: &str) -> Option<Edit> {
        let section = *self.path(schema.span).get(1)?;
        let Some([_, value]) = section.items.array_windows().find(|[key, _]| key.is(keyword))
        else {
            return Some(Edit::after(section.items.last()?.span, format!(" {keyword} {text}")));
        };
        Some(match value.items.last() {
            None => Edit::replacing(value.span, text),
            Some(last) if value.starts_with("and") => Edit::after(last.span, format!(" {text}")),
            Some(_) => {
                Edit::replacing(value.span, format!("(and {} {text})", self.slice(value.span)))
            }
        })
    }

    fn slice(&self, span: Span) -> &'s str {
        self.files[span.file as usize].slice(span)
    }
}

fn is_timed(node: &Node) -> bool {
    matches!(&node.items[..], [word, _, content] if (word.is("at") || word.is("over")) && content.is_list())
}

impl Rewriter for Lisp<'_> {
    fn initial_text(&self, setting: &Setting, _is_constant: bool) -> String {
        Notation::Lisp.test(&setting.term, &setting.value, setting.truth)
    }

    fn add_initial(&self, statement: &str, beside: Option<Span>) -> Option<Edit> {
        match beside {
            Some(sibling) => Some(Edit::after(sibling, format!(" {statement}"))),
            None => self.add_to_section(":init", statement, false),
        }
    }

    fn locate_initial(&self, _term: &str) -> Option<Span> {
        None
    }

    fn replace_initial(&self, place: Span, setting: &Setting) -> Option<Edit> {
        match setting.truth {
            Some(false) => self.remove(place),
            _ => Some(Edit::replacing(place, self.initial_text(setting, false))),
        }
    }

    fn effect_text(&self, schema: &Schema, setting: &Setting, is_at_start: bool) -> String {
        let change = Notation::Lisp.assignment(&setting.term, &setting.value, setting.truth);
        match schema.duration {
            None => change,
            Some(_) => format!("(at {} {change})", if is_at_start { "start" } else { "end" }),
        }
    }

    fn add_effect(&self, schema: &Schema, effect: &str) -> Option<Edit> {
        self.add_to_field(schema, ":effect", effect)
    }

    fn remove(&self, place: Span) -> Option<Edit> {
        let mut path = self.path(place);
        let mut node = path.pop().filter(|node| node.span == place)?;
        if let Some(timed) = path.pop_if(|parent| is_timed(parent)) {
            node = timed;
        }
        let parent = path.last()?;
        Some(if parent.starts_with("and") || parent.starts_with(":init") {
            deletion(&self.files[place.file as usize], node.span)
        } else {
            Edit::replacing(node.span, "(and)")
        })
    }

    fn need_at_start(&self, schema: &Schema, condition: Span) -> Option<Vec<Edit>> {
        let moved = format!("(at start {})", self.slice(condition));
        match self.path(condition)[..] {
            [.., parent, _] if is_timed(parent) => Some(vec![Edit::replacing(parent.span, moved)]),
            [.., timed, _, _] if is_timed(timed) => {
                let removal = self.remove(condition)?;
                let path = self.path(timed.span);
                Some(match path[path.len() - 2].starts_with("and") {
                    true => vec![Edit::before(timed.span, moved + " "), removal],
                    false => vec![
                        Edit::before(timed.span, format!("(and {moved} ")),
                        removal,
                        Edit::after(timed.span, ")"),
                    ],
                })
            }
            _ => Some(vec![
                self.remove(condition)?,
                self.add_to_field(schema, ":condition", &moved)?,
            ]),
        }
    }

    fn add_objects(&self, names: &[String], ty: &str) -> Option<Edit> {
        // At the end, it would give its type to any names that have none.
        self.add_to_section(":objects", &format!("{} - {ty}", names.join(" ")), true)
    }

    fn retype(&self, object: Span, ty: &str) -> Option<Vec<Edit>> {
        let section = *self.path(object).get(1)?;
        let at = section.items.iter().position(|it| it.span == object)?;
        let is_first = at == 1 || at > 2 && section.items[at - 2].is("-");
        match &section.items[at + 1..] {
            [dash, old, ..] if is_first && dash.is("-") => {
                Some(vec![Edit::replacing(old.span, ty)])
            }
            _ if is_first => Some(vec![Edit::after(object, format!(" - {ty}"))]),
            _ => {
                let declaration = format!(" {} - {ty}", self.slice(object));
                let removal = deletion(&self.files[object.file as usize], object);
                Some(vec![Edit::after(section.items[0].span, declaration), removal])
            }
        }
    }

    fn add_method(&self, sibling: &Schema, method: &Method) -> Option<Edit> {
        let section = self.path(sibling.span).get(1)?.span;
        let file = &self.files[section.file as usize];
        let typed: Vec<_> =
            method.variables.iter().map(|(name, ty)| format!("?{name} - {ty}")).collect();
        let args: Vec<_> =
            method.variables[..method.arity].iter().map(|it| format!("?{}", it.0)).collect();
        let all = |parts: &[String]| match parts {
            [] => "()".to_owned(),
            [only] => only.clone(),
            _ => Notation::Lisp.call("and", parts),
        };
        let mut lines = vec![
            format!("(:method {}", method.name),
            format!("  :parameters ({})", typed.join(" ")),
            format!("  :task {}", Notation::Lisp.call(&method.task, &args)),
        ];
        if !method.conditions.is_empty() {
            lines.push(format!("  :precondition {}", all(&method.conditions)));
        }
        lines.push(format!("  :ordered-subtasks {})", all(&method.subtasks)));
        let gap = [newline(file), indentation(file, section.start)].concat();
        Some(Edit::after(
            section,
            lines.iter().map(|line| format!("{gap}{line}")).collect::<String>(),
        ))
    }
}
