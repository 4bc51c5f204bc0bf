//! PDDL and HDDL, read into the intermediate form.

mod actions;
mod brackets;
mod declarations;
mod derived;
mod foreign;
mod formulas;
mod hierarchy;
mod metric;
mod problem;
pub mod sexp;
mod slips;

use std::collections::{BTreeMap, BTreeSet};

use self::sexp::Node;
use super::names::Names;
use crate::model::events::limits::Budget;
use crate::model::events::{Expr, Problem, Rules};
use crate::model::sorting::Sort;
use crate::model::source::messages::{Outcome, Report, declared_twice, fail, unknown, unsupported};
use crate::model::source::{Diagnostic, Fix, SourceFile, Span};

/// Reads a domain and a problem, in any order and in any number of files. With the problem comes
/// the place of the domain's name, if the domain stands alone.
pub fn read(files: &[SourceFile], report: &mut Report) -> Option<(Problem, Option<Span>)> {
    let (mut own, mut suspects) = (Report::default(), Vec::new());
    let read = read_as_written(files, &mut own, &mut suspects);
    let culprits = read.is_none().then(|| culprits(files, &suspects)).flatten();
    culprits.map_or(own.diagnostics, <[_]>::to_vec).into_iter().for_each(|it| report.push(it));
    read
}

/// `?t-truck` is a good name, so it is blamed only if the text reads well with `?t - truck`.
fn culprits<'a>(files: &[SourceFile], suspects: &'a [Diagnostic]) -> Option<&'a [Diagnostic]> {
    const TRIED_ALONE: usize = 3;
    let alone = suspects.chunks(1).take(if suspects.len() > 1 { TRIED_ALONE } else { 0 });
    alone.chain([suspects]).filter(|it| !it.is_empty()).find(|suspects| {
        let mut fixes: Vec<_> = suspects.iter().filter_map(|it| it.fix.as_deref()).collect();
        fixes.order_by_key(|fix| std::cmp::Reverse(fix.span));
        let mut mended = files.to_vec();
        for Fix { span, replacement, .. } in fixes {
            let text = &mut mended[span.file as usize].text;
            text.replace_range(span.start as usize..span.end as usize, replacement);
        }
        read_as_written(&mended, &mut Report::default(), &mut Vec::new()).is_some()
    })
}

fn read_as_written(
    files: &[SourceFile],
    report: &mut Report,
    suspects: &mut Vec<Diagnostic>,
) -> Option<(Problem, Option<Span>)> {
    let parse = |(index, file): (usize, _)| sexp::parse(file, index as u32, report);
    let texts = files.iter().map(|file| file.text.as_str());
    let nodes: Vec<_> = texts.enumerate().flat_map(parse).collect();
    if report.has_errors() {
        return None;
    }
    let (domain, problem) = report.keep(definitions(&nodes))?;
    let mut found = Report::default();
    let mut reader = Reader::new(&mut found);
    let sections: Vec<_> =
        domain.sections.iter().chain(problem.iter().flat_map(|p| p.sections)).collect();
    reader.sections(&sections);
    if let Some(problem) = &problem {
        reader.check_pair(&domain, problem);
    }
    *suspects = reader.suspects;
    let read = (reader.problem, problem.is_none().then_some(domain.name.span));
    slips::name_slips(files, &nodes, found.diagnostics).into_iter().for_each(|it| report.push(it));
    (!report.has_errors()).then_some(read)
}

fn is_time_word(word: &str) -> bool {
    ["start", "end", "all"].iter().any(|it| word.eq_ignore_ascii_case(it))
}

fn refuse_shop(list: &Node) -> Outcome {
    let error = list.items.first().and_then(|head| foreign::shop_error(head.word, head.span));
    error.map_or(Ok(()), Err)
}

/// `(define (domain name) sections...)`, or the same for a problem.
struct Definition<'a> {
    name: &'a Node<'a>,
    sections: &'a [Node<'a>],
}

fn definitions<'a>(nodes: &'a [Node<'a>]) -> Outcome<(Definition<'a>, Option<Definition<'a>>)> {
    let (mut domain, mut problem) = (None, None);
    // The oldest competition files begin with a Lisp package line.
    for node in nodes.iter().filter(|node| !node.starts_with("in-package")) {
        refuse_shop(node)?;
        let (true, [title, sections @ ..]) = (node.starts_with("define"), node.tail()) else {
            return node.expected("`(define (domain ...) ...)` or `(define (problem ...) ...)`");
        };
        let slot = match title.head().as_str() {
            "domain" => &mut domain,
            "problem" => &mut problem,
            _ => return title.expected("`(domain name)` or `(problem name)`"),
        };
        let [name] = title.operands()?;
        if slot.replace(Definition { name, sections }).is_some() {
            let message = format!("this is a second {}; give one of each", title.head());
            return fail(title.span, message);
        }
    }
    match (domain, problem) {
        (Some(domain), problem) => Ok((domain, problem)),
        (None, Some(problem)) => {
            Err(Diagnostic::error(problem.name.span, "this is a problem without its domain")
                .with_help("add the file that begins `(define (domain ...)`"))
        }
        (None, None) => fail(Span::default(), "there is no `(define ...)` here"),
    }
}

struct Reader<'r> {
    problem: Problem,
    report: &'r mut Report,
    types: Names,
    objects: Names,
    predicates: Names,
    functions: Names,
    actions: Names,
    /// The type of all objects.
    object: usize,
    /// Pairs of a type and an object declared to be of it.
    members: Vec<(usize, usize)>,
    /// The variables of the schema being read, and those of the quantifiers around this place.
    variables: Vec<(String, usize)>,
    bound: Vec<(String, usize)>,
    /// Whether `?duration` may be mentioned here.
    has_duration: bool,
    /// The functions that a condition, a duration or the value of an effect reads.
    read_numbers: BTreeSet<usize>,
    /// The bounds on durations that are read at the end of their action.
    late_bounds: Vec<Expr>,
    /// The functions that the metric mentions.
    costs: BTreeSet<usize>,
    copies: Budget,
    /// The predicate that stands for each type that is used as one.
    type_tests: BTreeMap<usize, usize>,
    /// The objects that are declared again: each with its other type, and the name there.
    redeclared: Vec<(usize, usize, String, Span)>,
    /// The names that may have swallowed the dash before their type.
    suspects: Vec<Diagnostic>,
}

type Stage<'r> = fn(&mut Reader<'r>, &Node) -> Outcome;

impl<'r> Reader<'r> {
    fn new(report: &'r mut Report) -> Self {
        let mut problem = Problem::new(Rules::Pddl);
        let object = problem.types.declare("object", Span::default());
        let mut types = Names::ignoring_case();
        types.insert("object", object);
        Self {
            problem,
            report,
            types,
            objects: Names::ignoring_case(),
            predicates: Names::ignoring_case(),
            functions: Names::ignoring_case(),
            actions: Names::ignoring_case(),
            object,
            members: Vec::new(),
            variables: Vec::new(),
            bound: Vec::new(),
            has_duration: false,
            read_numbers: BTreeSet::new(),
            late_bounds: Vec::new(),
            costs: BTreeSet::new(),
            copies: Budget::copies(),
            type_tests: BTreeMap::new(),
            redeclared: Vec::new(),
            suspects: Vec::new(),
        }
    }

    /// Declarations come first, whatever the order of the text. Errors in them end the reading,
    /// since every use of a lost name would repeat them.
    fn sections(&mut self, sections: &[&Node]) {
        for section in sections {
            let outcome = self.other_section(section);
            self.report.keep(outcome);
        }
        if self.report.has_errors() {
            return;
        }
        self.stage(sections, &[":types"], Self::declare_types);
        self.stage(sections, &[":constants", ":objects"], Self::declare_objects);
        self.finish_types();
        self.stage(sections, &[":predicates"], Self::declare_predicates);
        self.stage(sections, &[":functions"], Self::declare_functions);
        self.stage(sections, &[":task", ":action", ":durative-action"], Self::declare_action);
        if self.report.has_errors() {
            return;
        }
        self.stage(sections, &[":derived"], Self::axiom);
        let strata = self.stratify();
        self.report.keep(strata);
        self.stage(sections, &[":action", ":durative-action"], Self::action);
        self.stage(sections, &[":method"], Self::method);
        self.stage(sections, &[":init"], Self::init);
        self.stage(sections, &[":goal"], Self::goal);
        self.stage(sections, &[":htn"], Self::initial_network);
        self.stage(sections, &[":metric"], Self::metric);
        for bound in self.late_bounds.iter().filter(|it| self.problem.reads_level(it)) {
            self.report
                .push(unsupported(bound.span, "durations that read a changing number `at end`"));
        }
        self.set_costs_aside();
        self.check_tasks();
    }

    fn stage(&mut self, sections: &[&Node], keywords: &[&str], read: Stage<'r>) {
        for section in sections {
            if !self.report.is_full() && keywords.iter().any(|word| section.starts_with(word)) {
                self.variables.clear();
                self.bound.clear();
                self.has_duration = false;
                let outcome = read(self, section);
                self.report.keep(outcome);
            }
        }
    }

    /// Refuses every section that no stage reads.
    fn other_section(&mut self, section: &Node) -> Outcome {
        let Some(keyword) = section.items.first().filter(|head| !head.is_list()) else {
            return section.expected("a section such as `(:init ...)`");
        };
        refuse_shop(section)?;
        let features = match section.head().as_str() {
            known if sexp::SECTIONS.contains(&known) => return Ok(()),
            ":length" => {
                self.report.note(keyword.span, "the plan length is a hint, and is not used");
                return Ok(());
            }
            ":constraints" if section.tail().iter().all(|c| c.conjuncts().is_empty()) => {
                return Ok(());
            }
            ":constraints" => "trajectory constraints and preferences",
            ":axiom" => {
                let help = "write `(:derived (predicate ?x) condition)`";
                return Err(unsupported(keyword.span, "the axioms of PDDL 1.2").with_help(help));
            }
            ":process" => "processes with continuous effects",
            ":event" => "triggered events",
            ":durative-method" => "durative methods",
            ":timeless" => "timeless facts",
            ":extends" => "domains that extend others",
            _ => {
                let known = sexp::SECTIONS.iter().copied();
                return Err(unknown(keyword.span, "section", keyword.word, known));
            }
        };
        Err(unsupported(keyword.span, features))
    }

    fn check_pair(&mut self, domain: &Definition, problem: &Definition) {
        let section = |keyword| problem.sections.iter().find(|node| node.starts_with(keyword));
        if let Some(named) = section(":domain").and_then(|node| node.tail().first())
            && named.word.to_lowercase() != domain.name.word.to_lowercase()
        {
            let (asked, given) = (named.word, domain.name.word);
            let message = format!("the problem names the domain `{asked}`, but `{given}` is used");
            self.report.warn(named.span, message);
        }
        // After an error, a section that seems to be missing may only be misspelt.
        if section(":htn").is_some() || self.report.has_errors() {
            return;
        }
        if section(":goal").is_none() {
            self.report.warn(problem.name.span, "the problem has no `:goal`");
        }
        if domain.sections.iter().any(|node| node.starts_with(":method")) {
            let message = "the problem has no `:htn`, so methods are unused and actions are free";
            self.report.warn(problem.name.span, message);
        }
    }
}

/// The `:keyword value` pairs of an action, a task, a method or a task network.
struct Fields<'a> {
    pairs: Vec<(&'a Node<'a>, &'a Node<'a>)>,
}

impl<'a> Fields<'a> {
    fn new(items: &'a [Node<'a>], allowed: &[&str]) -> Outcome<Self> {
        let mut fields = Self { pairs: Vec::new() };
        for pair in items.chunks(2) {
            let key = &pair[0];
            if key.is(":vars") {
                return Err(unsupported(key.span, "`:vars` lists"));
            } else if key.is(":observe") {
                return Err(unsupported(key.span, "sensing actions"));
            } else if let Some(error) = misnamed_field(key, allowed) {
                return Err(error);
            } else if !key.word.starts_with(':') {
                let follows_list = fields.pairs.last().is_some_and(|(_, value)| value.is_list());
                let refusal = key.expected(&format!("one of `{}`", allowed.join("`, `")));
                let is_more = follows_list && key.is_list();
                return if is_more { refusal.map_err(sexp::needs_and) } else { refusal };
            } else if !allowed.iter().any(|word| key.is(word)) {
                return Err(unknown(key.span, "field", key.word, allowed.iter().copied()));
            } else if fields.get(key.word).is_some() {
                return Err(declared_twice(key.span, key.word));
            }
            match pair.get(1) {
                Some(value) if key.is(":parameters") && value.word.starts_with('?') => {
                    return fail(value.span, "the parameters need brackets around them all");
                }
                Some(value) if !value.word.starts_with(':') => fields.pairs.push((key, value)),
                _ => return fail(key.span, format!("`{}` has no value", key.word)),
            }
        }
        Ok(fields)
    }

    fn get(&self, keyword: &str) -> Option<&'a Node<'a>> {
        self.pairs.iter().find(|(key, _)| key.is(keyword)).map(|&(_, value)| value)
    }
}

/// The error for a field without its colon, or for one of the other kind of action.
fn misnamed_field(key: &Node, allowed: &[&str]) -> Option<Diagnostic> {
    if allowed.iter().any(|word| key.is(word)) {
        return None;
    }
    let error = |message: &str| Diagnostic::error(key.span, message);
    if let Some(field) = allowed
        .iter()
        .find(|word| key.is(word.trim_start_matches(':')) || key.is(&format!("{}:", &word[1..])))
    {
        return Some(error("the name of a field begins with a colon").with_suggestion(field));
    }
    match key.word.to_lowercase().as_str() {
        ":precondition" if allowed.contains(&":condition") => Some(
            error("a durative action has a `:condition` instead").with_suggestion(":condition"),
        ),
        ":duration" if allowed.contains(&":effect") => {
            let help =
                "begin it with `:durative-action`, and give its conditions and effects times";
            Some(error("only a durative action has a `:duration`").with_help(help))
        }
        _ => None,
    }
}

/// The name of an action, a task or a method, and its fields.
fn named<'a>(section: &'a Node<'a>, allowed: &[&str]) -> Outcome<(&'a Node<'a>, Fields<'a>)> {
    let [name, fields @ ..] = section.tail() else {
        return fail(section.span, format!("this `{}` has no name", section.head()));
    };
    name.name("a name")?;
    Ok((name, Fields::new(fields, allowed)?))
}
