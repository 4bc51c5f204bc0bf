//! Fills the index for PDDL and HDDL, from the likeliest tree of each file.

use super::parse;
use super::places::{Form, Place, SCHEMAS, is_dashed, is_function, is_labelled, is_predicate};
use super::vocabulary;
use crate::language::index::{Declaration, Id, Index, SymbolKind, Type, Typed};
use crate::language::pddl::sexp::Node;
use crate::model::limits::MAX_NAME_LENGTH;
use crate::model::source::{SourceFile, Span};

pub fn index(files: &[SourceFile]) -> Index<'_> {
    let nodes: Vec<_> = (0..).zip(files).flat_map(|(file, it)| parse(&it.text, file)).collect();
    let mut filler = Filler { files, index: Index::ignoring_case() };
    let definitions = || nodes.iter().filter(|node| node.starts_with("define"));
    let sections = |keyword: &'static str| {
        definitions().flat_map(Node::tail).filter(move |section| section.starts_with(keyword))
    };
    definitions().for_each(|definition| filler.declare_title(definition));
    sections(":types").for_each(|section| filler.declare_types(section));
    sections(":types").for_each(|section| filler.declare_parents(section));
    sections(":constants").for_each(|section| filler.declare_objects(section, "constant"));
    sections(":objects").for_each(|section| filler.declare_objects(section, "object"));
    definitions().flat_map(Node::tail).for_each(|section| filler.declare(section));
    for node in nodes.iter().filter(|node| !node.starts_with("in-package")) {
        let place = if node.starts_with("define") { Place::Definition } else { Place::Unknown };
        filler.resolve(node, place);
    }
    filler.index
}

/// Some items with the type that follows them, if one does.
struct Run<'n, 's> {
    items: &'n [Node<'s>],
    ty: Option<&'n Node<'s>>,
}

fn runs<'n, 's>(mut rest: &'n [Node<'s>]) -> impl Iterator<Item = Run<'n, 's>> {
    std::iter::from_fn(move || {
        let dash = rest.iter().position(|node| node.word.starts_with('-'));
        let items = rest.split_off(..dash.unwrap_or(rest.len()))?;
        let ty = match rest.split_off_first() {
            Some(dash) if dash.word == "-" => rest.split_off_first(),
            dashed => dashed,
        };
        (dash.is_some() || !items.is_empty()).then_some(Run { items, ty })
    })
}

impl<'s> Run<'_, 's> {
    fn names(&self) -> impl Iterator<Item = &Node<'s>> {
        self.items.iter().filter(|item| !item.is_list() && !item.word.starts_with(':'))
    }

    fn extent(&self) -> Span {
        let last = self.ty.or(self.items.last()).map(|last| last.span).unwrap_or_default();
        Span { start: self.items.first().map_or(last.start, |first| first.span.start), ..last }
    }

    /// The name of its type, or those of an `either`.
    fn types(&self) -> impl Iterator<Item = (&'s str, Span)> {
        let members =
            self.ty.map(|ty| if ty.is_list() { ty.tail() } else { std::slice::from_ref(ty) });
        members.unwrap_or_default().iter().filter(|it| !it.is_list()).map(type_name)
    }
}

fn type_name<'s>(node: &Node<'s>) -> (&'s str, Span) {
    let dash = usize::from(is_dashed(node));
    (&node.word[dash..], Span { start: node.span.start + dash as u32, ..node.span })
}

struct Filler<'s> {
    files: &'s [SourceFile],
    index: Index<'s>,
}

impl<'s> Filler<'s> {
    fn declare_title(&mut self, definition: &Node<'s>) {
        let title = definition.items.get(1).map_or(&[][..], |title| &title.items);
        let [keyword, name, ..] = title else { return };
        let noun = ["domain", "problem"].into_iter().find(|noun| keyword.is(noun));
        if let Some(noun) = noun.filter(|_| !name.is_list()) {
            let extent = Span { end: definition.items[1].span.end, ..definition.span };
            self.index.declare(named(SymbolKind::Domain, noun, name, extent));
        }
    }

    fn declare_types(&mut self, section: &Node<'s>) {
        for run in runs(section.tail()) {
            for name in run.names().filter(|name| !name.is("object")) {
                self.index.declare(named(SymbolKind::Type, "type", name, run.extent()));
            }
        }
    }

    /// Naming a type as a parent declares it too.
    fn declare_parents(&mut self, section: &Node<'s>) {
        for run in runs(section.tail()) {
            let declared = run.types().filter(|(name, _)| !name.eq_ignore_ascii_case("object"));
            let declare = |(name, span)| {
                let ty = Declaration::new(SymbolKind::Type, "type", name, span);
                self.index.declare(Declaration { extent: run.extent(), ..ty })
            };
            let parents: Vec<Id> = declared.map(declare).collect();
            for name in run.names().filter(|_| run.ty.is_some()) {
                let Some(id) = self.index.global_of(SymbolKind::Type, name.word) else { continue };
                let written = self.written(&run);
                let value = &mut self.index.declarations[id].value;
                let all = value.ty.members().iter().chain(&parents).copied();
                (value.ty, value.written) = (Type::union(all.map(Some)), written);
            }
        }
    }

    /// An object that is declared again, as constants often are, is the same object.
    fn declare_objects(&mut self, section: &Node<'s>, noun: &'static str) {
        for run in runs(section.tail()) {
            for name in run.names() {
                if let Some(earlier) = self.index.global_of(SymbolKind::Instance, name.word) {
                    self.index.mention(name.span, earlier);
                } else {
                    let declared = named(SymbolKind::Instance, noun, name, run.extent());
                    self.index.declare(Declaration { value: self.typed(name, &run), ..declared });
                }
            }
        }
    }

    fn declare(&mut self, section: &Node<'s>) {
        let keyword = section.head();
        match keyword.as_str() {
            ":predicates" | ":functions" => {
                for run in runs(section.tail()) {
                    run.items.iter().for_each(|it| self.declare_function(it, &run, &keyword));
                }
            }
            ":action" => self.declare_schema(section, SymbolKind::Action, "action"),
            ":durative-action" => {
                self.declare_schema(section, SymbolKind::Action, "durative action")
            }
            ":task" => self.declare_schema(section, SymbolKind::Task, "task"),
            ":method" => self.declare_schema(section, SymbolKind::Method, "method"),
            ":derived" => {
                let head = section.items.get(1).and_then(|head| head.items.first());
                head.into_iter().for_each(|name| self.declare_section(name, "rule", section));
            }
            ":init" | ":goal" | ":htn" | ":metric" => {
                self.declare_section(&section.items[0], "section", section);
            }
            _ => {}
        }
    }

    fn declare_section(&mut self, name: &Node<'s>, noun: &'static str, section: &Node) {
        self.index.add(named(SymbolKind::Section, noun, name, section.span));
    }

    fn declare_function(&mut self, item: &Node<'s>, run: &Run<'_, 's>, section: &str) {
        let Some(name) = item.items.first().filter(|name| !name.is_list()) else { return };
        let mut value = self.typed(name, run);
        let noun = if section == ":predicates" { "predicate" } else { "function" };
        if noun == "predicate" {
            value = Typed { ty: Type::Boolean, written: "", ..value };
        } else if run.types().all(|(name, _)| name.eq_ignore_ascii_case("number")) {
            value.ty = Type::Number;
        }
        let is_alone = run.items.len() == 1;
        let declared =
            named(SymbolKind::Fluent, noun, name, if is_alone { run.extent() } else { item.span });
        self.index.declare(Declaration { value, params: self.variables(item.tail()), ..declared });
    }

    /// Methods may share a name, so each is a declaration of its own.
    fn declare_schema(&mut self, section: &Node<'s>, kind: SymbolKind, noun: &'static str) {
        let is_name = |name: &&Node| name.name("").is_ok();
        let Some(name) = section.items.get(1).filter(is_name) else { return };
        let lists = values(section, Place::Variables);
        let params = lists.take(1).flat_map(|list| self.variables(&list.items)).collect();
        let id = self.index.add(Declaration { params, ..named(kind, noun, name, section.span) });
        self.index.mention(name.span, id);
    }

    /// Notes what each word of a node stands for.
    fn resolve(&mut self, node: &Node<'s>, place: Place) {
        if !node.is_list() {
            return self.resolve_word(node, place);
        }
        let form = place.form(node, &self.index);
        match (form, node.tail()) {
            (Form::Fields(_), _) => self.open_schema(node),
            (Form::Operands(Place::Variables, _), [list, ..]) => self.bind(&list.items, node.span),
            (Form::Operands(Place::Derived, _), [head, ..]) => self.bind(head.tail(), node.span),
            (_, variables) if place == Place::Signature => self.bind(variables, node.span),
            _ => {}
        }
        for (position, item) in node.items.iter().enumerate() {
            match (form.place(node, position), form) {
                (Some(inner), _) => self.resolve(item, inner),
                (None, Form::Call(Some(callee))) => self.index.mention(item.span, callee),
                (None, Form::Operands(Place::Unknown, Place::Unknown)) => {
                    self.index.unread.push(item.word)
                }
                (None, _) if place == Place::Derived => self.resolve_word(item, place),
                (None, _) => {}
            }
        }
        if matches!(place, Place::DomainSection | Place::ProblemSection | Place::Signature) {
            self.index.leave_scopes();
        }
    }

    fn resolve_word(&mut self, word: &Node<'s>, place: Place) {
        let (index, name) = (&self.index, word.word);
        let found = match place {
            Place::Type => {
                let (name, span) = type_name(word);
                let ty = index.global_of(SymbolKind::Type, name);
                return ty.into_iter().for_each(|ty| self.index.mention(span, ty));
            }
            Place::DomainName => index.global(name, |it| it.noun == "domain"),
            Place::Derived => index.global(name, is_predicate),
            Place::Label => index.local(name, word.span),
            Place::Argument | Place::Value | Place::Number | Place::Target => {
                match name.starts_with('?') {
                    true => index.local(name, word.span),
                    false => index
                        .global_of(SymbolKind::Instance, name)
                        .or_else(|| index.global(name, is_function)),
                }
            }
            Place::NewName | Place::Requirement | Place::Time | Place::Direction => None,
            // A word stands where a list or a keyword belongs.
            _ => return self.index.unread.push(name),
        };
        found.into_iter().for_each(|id| self.index.mention(word.span, id));
    }

    /// Fields come in any order, so parameters and labels are declared before any is read.
    fn open_schema(&mut self, section: &Node<'s>) {
        values(section, Place::Variables).for_each(|list| self.bind(&list.items, section.span));
        for subtask in values(section, Place::Subtasks).flat_map(Node::conjuncts) {
            if is_labelled(subtask, &self.index) {
                let label = named(SymbolKind::Label, "label", &subtask.items[0], subtask.span);
                self.index.declare(Declaration { scope: Some(section.span), ..label });
            }
        }
    }

    fn bind(&mut self, nodes: &[Node<'s>], scope: Span) {
        for run in runs(nodes) {
            for name in run.names() {
                let value = self.typed(name, &run);
                let declared = named(SymbolKind::Parameter, "variable", name, name.span);
                self.index.declare(Declaration { value, scope: Some(scope), ..declared });
            }
        }
    }

    fn variables(&self, nodes: &[Node<'s>]) -> Vec<Typed<'s>> {
        let mut variables = Vec::new();
        for run in runs(nodes) {
            variables.extend(run.names().map(|name| self.typed(name, &run)));
        }
        variables
    }

    fn typed(&self, name: &Node<'s>, run: &Run<'_, 's>) -> Typed<'s> {
        let members = run.types().map(|(name, _)| self.index.global_of(SymbolKind::Type, name));
        Typed { name: name.word, ty: Type::union(members), written: self.written(run) }
    }

    /// It is shown for each name of the run, so a huge `either` is cut short.
    fn written(&self, run: &Run) -> &'s str {
        let text = run.ty.map_or("", |ty| self.files[ty.span.file as usize].slice(type_name(ty).1));
        &text[..text.floor_char_boundary(MAX_NAME_LENGTH)]
    }
}

/// The lists that a schema has in one kind of field.
fn values<'n, 's>(schema: &'n Node<'s>, wanted: Place) -> impl Iterator<Item = &'n Node<'s>> {
    let form = Form::Fields(if SCHEMAS.iter().any(|it| schema.starts_with(it)) { 2 } else { 1 });
    let is_wanted = move |&(position, item): &(usize, &Node)| {
        item.is_list() && form.place(schema, position) == Some(wanted)
    };
    schema.items.iter().enumerate().filter(is_wanted).map(|(_, item)| item)
}

fn named<'s>(
    kind: SymbolKind,
    noun: &'static str,
    name: &Node<'s>,
    extent: Span,
) -> Declaration<'s> {
    let meaning = vocabulary::of_noun(noun).into();
    Declaration { extent, meaning, ..Declaration::new(kind, noun, name.word, name.span) }
}
