//! What may be typed at the cursor, and the call that it is in.

use super::places::{Form, Place, is_function, is_predicate, is_task};
use super::{parse, snippets};
use crate::language::editor::completion::{Brackets, Offers, Snippet};
use crate::language::editor::hover::Call;
use crate::language::editor::{Analysis, CompletionKind, Completions};
use crate::language::index::{Declaration, Index, SymbolKind, Type};
use crate::language::pddl::sexp::{self, Node, Token};
use crate::model::source::Span;

pub fn completions(analysis: &Analysis, file: u32, offset: u32) -> Option<Completions> {
    at_cursor(analysis, file, offset, &mut |cursor| {
        let offers = Offers::new(analysis, cursor.typed).bracketed(cursor.brackets());
        let mut completer = Completer { cursor, index: analysis.index(), offers };
        completer.for_place();
        Some(completer.offers.finish())
    })
}

pub fn call<'a, 's>(analysis: &'a Analysis<'s>, file: u32, offset: u32) -> Option<Call<'a, 's>> {
    at_cursor(analysis, file, offset, &mut |cursor| {
        let Some(Form::Call(Some(id))) = cursor.form.filter(|_| !cursor.is_head) else {
            return None;
        };
        let callee = &analysis.index().declarations[id];
        let active = cursor.position.checked_sub(1)?;
        (!callee.params.is_empty()).then_some(Call { callee, params: &callee.params, active })
    })
}

struct Cursor<'n> {
    /// The part of a word that has been typed just before the cursor, which may be empty.
    typed: Span,
    /// What belongs at the cursor. At the head of a list, what belongs where that list stands.
    place: Place,
    is_head: bool,
    /// The lists around the cursor, outermost first.
    lists: Vec<&'n Node<'n>>,
    /// The form of the innermost list, and the cursor's position among its items.
    form: Option<Form>,
    position: usize,
}

/// Where no word is begun, one is put at the cursor, so that it has a place in the tree even when
/// its lists are not closed yet. There is no answer inside a comment.
fn at_cursor<T>(
    analysis: &Analysis,
    file: u32,
    offset: u32,
    answer: &mut dyn FnMut(&Cursor) -> Option<T>,
) -> Option<T> {
    let (text, at) = (analysis.text(file), offset as usize);
    let last = sexp::tokens(&text[..at]).last();
    let (start, filler) = match last {
        Some((Token::Comment, range)) if range.end == at => return None,
        Some((Token::Word, range)) if range.end == at => (range.start as u32, ""),
        Some((Token::Open, _)) => (offset, "x"),
        _ => (offset, "?"),
    };
    let text = [&text[..at], filler, &text[at..]].concat();
    let nodes = parse(&text, file);
    let typed = Span::new(file, start, offset);
    let place = Place::Definition;
    let mut cursor =
        Cursor { typed, place, is_head: false, lists: Vec::new(), form: None, position: 0 };
    let mut items = &nodes[..];
    loop {
        cursor.position = items.partition_point(|item| item.span.start <= start).checked_sub(1)?;
        if let Some((list, form)) = cursor.lists.last().zip(cursor.form) {
            let place = form.place(list, cursor.position);
            (cursor.place, cursor.is_head) = (place.unwrap_or(cursor.place), place.is_none());
        }
        let item = &items[cursor.position];
        if !item.is_list() {
            return answer(&cursor);
        }
        cursor.form = Some(cursor.place.form(item, analysis.index()));
        cursor.lists.push(item);
        items = &item.items;
    }
}

impl Cursor<'_> {
    fn brackets(&self) -> Brackets {
        match self.lists.last().filter(|_| self.is_head) {
            Some(list) if list.items.len() > 1 => Brackets::HeadOnly,
            Some(_) => Brackets::Inside,
            None => Brackets::Both,
        }
    }

    /// A place in the innermost scope. The cursor itself may be past the end of an unclosed one.
    fn anchor(&self) -> Span {
        self.lists.last().map_or(self.typed, |list| Span { end: list.span.start, ..list.span })
    }

    fn section(&self) -> String {
        self.lists.get(1).map(|section| section.head()).unwrap_or_default()
    }
}

struct Completer<'c, 'a, 's> {
    cursor: &'c Cursor<'c>,
    index: &'a Index<'s>,
    offers: Offers<'a, 's>,
}

impl Completer<'_, '_, '_> {
    fn for_place(&mut self) {
        use Place::*;
        let (cursor, section) = (self.cursor, self.cursor.section());
        let (snippets, names): (&[Snippet], fn(&Declaration) -> bool) = match cursor.place {
            Definition => return self.skeletons(),
            Field => return self.fields(&section),
            Argument | Value | Number | Target => return self.values(&section),
            Type if !cursor.is_head => return self.types(&section),
            DomainName | Label => {
                let is_wanted = |it: &Declaration| match cursor.place {
                    Label => it.kind == SymbolKind::Label,
                    _ => it.noun == "domain",
                };
                return self.names(&is_wanted, false);
            }
            Title => (snippets::TITLES, |_| false),
            DomainSection => (snippets::DOMAIN_SECTIONS, |_| false),
            ProblemSection => (snippets::PROBLEM_SECTIONS, |_| false),
            Requirement => return self.unused(snippets::REQUIREMENTS),
            Type => (snippets::EITHER, |_| false),
            Condition => (snippets::CONDITIONS, is_predicate),
            TimedCondition => (snippets::TIMED_CONDITIONS, |_| false),
            Effect => (snippets::EFFECTS, is_predicate),
            TimedEffect => (snippets::TIMED_EFFECTS, |_| false),
            Duration => (snippets::DURATIONS, |_| false),
            Fact => (snippets::FACTS, is_predicate),
            Atom | Derived => (&[], is_predicate),
            Direction => (snippets::DIRECTIONS, |_| false),
            Subtasks => (snippets::AND, is_task),
            Task if section == ":method" && self.is_directly_in_section() => {
                (&[], |it| it.kind == SymbolKind::Task)
            }
            Subtask | Task => (&[], is_task),
            Ordering => (snippets::ORDERINGS, |_| false),
            Time if cursor.lists.last().is_some_and(|it| it.starts_with("over")) => {
                (snippets::OVER, |_| false)
            }
            Time => (snippets::AT, |_| false),
            NewName | Variables | Signature | Unknown => return,
        };
        self.offers.keywords(snippets);
        self.names(&names, true);
    }

    fn is_directly_in_section(&self) -> bool {
        self.cursor.lists.len() == 2 + usize::from(self.cursor.is_head)
    }

    fn names(&mut self, is_wanted: &dyn Fn(&Declaration) -> bool, are_lists: bool) {
        for declared in self.offers.visible(self.cursor.anchor()) {
            if is_wanted(declared) {
                self.offers.name(declared, are_lists.then_some(&declared.params), false);
            }
        }
    }

    /// A problem's skeleton names the domain, where there is one.
    fn skeletons(&mut self) {
        let domain = self.index.declarations.iter().find(|it| it.noun == "domain");
        for (label, detail, snippet) in snippets::DEFINITIONS {
            let snippet = snippet.replace("${domain}", domain.map_or("${domain}", |it| it.name()));
            self.offers.text(label, CompletionKind::Keyword, detail, &snippet);
        }
    }

    fn fields(&mut self, section: &str) {
        self.unused(match section {
            ":action" => snippets::ACTION_FIELDS,
            ":durative-action" => snippets::DURATIVE_FIELDS,
            ":task" => &snippets::ACTION_FIELDS[..1],
            ":method" => snippets::METHOD_FIELDS,
            _ => &snippets::METHOD_FIELDS[2..],
        });
    }

    /// Offers the keywords that the list does not have yet. One that has its value comes alone.
    fn unused(&mut self, snippets: &[Snippet]) {
        let items = self.cursor.lists.last().map_or(&[][..], |list| &list.items);
        let (before, after) = items.split_at(self.cursor.position);
        let has_value = after.get(1).is_some_and(Node::is_list);
        for &(label, detail, snippet) in snippets {
            if !before.iter().chain(&after[1..]).any(|item| item.is(label)) {
                let snippet = if has_value { label } else { snippet };
                self.offers.text(label, CompletionKind::Keyword, detail, snippet);
            }
        }
    }

    fn types(&mut self, section: &str) {
        self.offers.all(SymbolKind::Type, self.cursor.anchor());
        self.offers.keywords(snippets::OBJECT);
        if section == ":functions" && self.is_directly_in_section() {
            self.offers.keywords(snippets::NUMBER);
        }
    }

    /// The variables and objects that fit, and the functions whose values do.
    fn values(&mut self, section: &str) {
        let (cursor, index) = (self.cursor, self.index);
        let wanted = self.wanted();
        let fits = |it: &Declaration| wanted.as_ref().is_none_or(|ty| index.fits(it.ty(), ty));
        let allows_numbers = wanted.as_ref().is_none_or(|ty| *ty == Type::Number);
        if !cursor.is_head && cursor.place != Place::Target {
            // A domain cannot name the objects of a problem.
            let is_in_problem = matches!(section, ":init" | ":goal" | ":htn" | ":metric");
            let is_known = |it: &Declaration| match it.kind {
                SymbolKind::Instance => is_in_problem || it.noun == "constant",
                kind => kind == SymbolKind::Parameter,
            };
            self.names(&|it| is_known(it) && fits(it), false);
            if allows_numbers && section == ":durative-action" {
                self.offers.keywords(snippets::DURATION);
            }
        }
        self.names(&|it| is_function(it) && fits(it), true);
        if allows_numbers && section == ":metric" {
            self.offers.keywords(snippets::TOTAL_TIME);
        }
        if allows_numbers && cursor.is_head && cursor.place != Place::Target {
            self.offers.keywords(snippets::ARITHMETIC);
        }
    }

    /// The type that belongs at the cursor, or `None` where any will do.
    fn wanted(&self) -> Option<Type> {
        let (cursor, index) = (self.cursor, self.index);
        let declared = |id: usize| &index.declarations[id];
        match (cursor.place, cursor.form.filter(|_| !cursor.is_head)) {
            (Place::Number, _) => Some(Type::Number),
            (Place::Argument, Some(Form::Call(Some(id))))
                if declared(id).kind != SymbolKind::Type =>
            {
                let param = declared(id).params.get(cursor.position.checked_sub(1)?);
                Some(param.map_or(Type::Void, |param| param.ty.clone()))
            }
            (Place::Argument, _) => Some(Type::Any),
            (Place::Value, _) => {
                let list = cursor.lists.iter().nth_back(usize::from(cursor.is_head))?;
                let left = list.items.get(1).filter(|it| it.span.end < cursor.typed.start)?;
                let Some(head) = left.items.first() else {
                    return Some(if left.is("?duration") { Type::Number } else { Type::Any });
                };
                Some(
                    index
                        .global(head.word, is_function)
                        .map_or(Type::Number, |id| declared(id).ty().clone()),
                )
            }
            _ => None,
        }
    }
}
