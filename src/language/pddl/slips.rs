//! Turns the errors of a reading into the slips that caused them, one error for each.

use rustc_hash::FxHashSet;

use super::sexp::Node;
use super::{foreign, is_time_word};
use crate::model::source::messages::quoted;
use crate::model::source::{Diagnostic, Severity, SourceFile, Span};

/// Words the errors anew where the text around them shows a known slip, and drops the echoes.
pub fn name_slips(files: &[SourceFile], nodes: &[Node], found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    let named = found.into_iter().filter_map(|diagnostic| {
        if diagnostic.severity != Severity::Error {
            return Some(diagnostic);
        }
        let path = path_to(nodes, diagnostic.span);
        let file = files.get(diagnostic.span.file as usize);
        let error = file.and_then(|file| slip_at(file, &path)).unwrap_or(diagnostic);
        // A name that was never declared is missed once, and a variable once in each section.
        let scope = match error.message.strip_prefix("unknown ") {
            Some(rest) if rest.starts_with("variable") => {
                path.get(1).map(|(list, at)| list[*at].span)
            }
            Some(rest) if !rest.starts_with("field") => None,
            _ => Some(error.span),
        };
        seen.insert((scope, error.message.clone())).then_some(error)
    });
    named.collect()
}

/// A node, as its position among its siblings.
type Place<'a> = (&'a [Node<'a>], usize);

/// The nodes around a span, from the outermost in.
fn path_to<'a>(mut nodes: &'a [Node<'a>], span: Span) -> Vec<Place<'a>> {
    let mut path = Vec::new();
    loop {
        let at = nodes.partition_point(|it| (it.span.file, it.span.end) < (span.file, span.end));
        let is_around = |it: &&Node| it.span.file == span.file && it.span.start <= span.start;
        let Some(node) = nodes.get(at).filter(is_around) else { return path };
        path.push((nodes, at));
        nodes = &node.items;
    }
}

fn slip_at(file: &SourceFile, path: &[Place]) -> Option<Diagnostic> {
    let &(siblings, at) = path.last()?;
    let node = &siblings[at];
    if foreign::is_placeholder(node.word) {
        return Some(foreign::template_error(node.word, node.span));
    }
    if let Some(error) = split_word(siblings, at).or_else(|| bare_not(siblings, at)) {
        return Some(error);
    } else if let Some(error) =
        path.iter().rev().take(2).find_map(|&(list, at)| unbracketed(&list[at]))
    {
        return Some(error);
    }
    // An error may be at a list, at one of its items, or at the head of one of those.
    path.iter().rev().take(3).find_map(|&(siblings, at)| {
        let call = |at: usize| call_outside(siblings, at);
        let node = &siblings[at];
        call(at).or_else(|| call(at.checked_sub(1)?)).or_else(|| infix(file, node))
    })
}

/// `? x` for `?x`, and `: effect` for `:effect`.
fn split_word(siblings: &[Node], at: usize) -> Option<Diagnostic> {
    let (mark, name) = (&siblings[at], siblings.get(at + 1)?);
    let is_typing =
        mark.word == ":" && siblings[..at].last().is_some_and(|it| it.word.starts_with('?'));
    if !matches!(mark.word, "?" | ":") || is_typing || !name.word.starts_with(char::is_alphabetic) {
        return None;
    }
    let both = Span { end: name.span.end, ..mark.span };
    let error = Diagnostic::error(both, format!("no space belongs after this `{}`", mark.word));
    Some(error.with_suggestion(&format!("{mark}{name}")))
}

/// `not (p a)` for `(not (p a))`.
fn bare_not(siblings: &[Node], at: usize) -> Option<Diagnostic> {
    let (word, list) = (&siblings[at], siblings.get(at + 1)?);
    let both = Span { end: list.span.end, ..word.span };
    (at > 0 && word.is("not") && list.is_list()).then(|| {
        Diagnostic::error(both, "`not` needs brackets of its own")
            .with_suggestion(&format!("(not {list})"))
    })
}

/// `(not p a)` and `(!p a)` for `(not (p a))`, and a quantifier whose variables have no brackets.
fn unbracketed(node: &Node) -> Option<Diagnostic> {
    let text = |items: &[Node]| items.iter().map(Node::to_string).collect::<Vec<_>>().join(" ");
    let (message, likely) = match node.items.as_slice() {
        [head, rest @ ..]
            if head.is("not") && !rest.is_empty() && !rest.iter().any(Node::is_list) =>
        {
            ("the fact after `not` needs brackets of its own", format!("(not ({}))", text(rest)))
        }
        [head, ..]
            if head.word.starts_with(['!', '~'])
                && head.word[1..].starts_with(char::is_alphabetic) =>
        {
            ("a fact is negated with `not`", format!("(not ({}))", &text(&node.items)[1..]))
        }
        [head, first, .., body]
            if (head.is("forall") || head.is("exists")) && first.word.starts_with('?') =>
        {
            let variables = text(&node.items[1..node.items.len() - 1]);
            let span = Span { end: node.items[node.items.len() - 2].span.end, ..first.span };
            let error = Diagnostic::error(span, format!("the variables of `{head}` need brackets"));
            return body.is_list().then(|| error.with_suggestion(&format!("({variables})")));
        }
        _ => return None,
    };
    Some(Diagnostic::error(node.span, message).with_suggestion(&likely))
}

/// `clear(a)` for `(clear a)`.
fn call_outside(siblings: &[Node], at: usize) -> Option<Diagnostic> {
    let (name, list) = (&siblings[at], siblings.get(at + 1)?);
    let is_name = name.word.starts_with(char::is_alphabetic) && !is_time_word(name.word);
    let is_glued = list.is_list() && name.span.end == list.span.start;
    if at == 0 || !is_name || !is_glued || siblings[0].is(":metric") {
        return None;
    }
    let (both, word) = (Span { end: list.span.start + 1, ..name.span }, name.word);
    let error = Diagnostic::error(name.span, format!("{} goes inside the bracket", quoted(word)));
    Some(if at == 1 && siblings[0].word.ends_with("action") {
        let help = format!("write `{word} :parameters (...)`");
        Diagnostic::error(name.span, "`:parameters` is missing after the name")
            .with_help(help)
            .with_fix("Add `:parameters`", both, format!("{word} :parameters ("))
    } else {
        error.with_help(format!("write `({word} ...)`")).with_fix(
            "Move it inside",
            both,
            format!("({word} "),
        )
    })
}

/// `(a > b)` for `(> a b)`, and `(!= a b)` or `(== a b)`.
fn infix(file: &SourceFile, node: &Node) -> Option<Diagnostic> {
    const OPERATORS: [&str; 11] = ["=", "==", "!=", "<", "<=", ">", ">=", "+", "*", "and", "or"];
    let is_operator = |node: &Node| OPERATORS.iter().any(|it| node.is(it));
    let (operator, left, right, message) = match node.items.as_slice() {
        [first, a, b] if first.is("==") || first.is("!=") => {
            (first, a, b, format!("there is no `{}` in PDDL", first.word))
        }
        // HDDL may order two labels in this way.
        [a, middle, _] if middle.is("<") && a.word.starts_with(char::is_alphabetic) => return None,
        [a, middle, b] if is_operator(middle) && !is_operator(a) => {
            (middle, a, b, format!("`{}` goes first in its bracket", middle.word))
        }
        _ => return None,
    };
    let (left, right) = (file.slice(left.span), file.slice(right.span));
    let (text, form) = match operator.word {
        "!=" => (format!("(not (= {left} {right}))"), "(not (= a b))".to_owned()),
        "==" => (format!("(= {left} {right})"), "(= a b)".to_owned()),
        word => (format!("({word} {left} {right})"), format!("({word} a b)")),
    };
    let error = Diagnostic::error(operator.span, message).with_help(format!("write `{form}`"));
    Some(error.with_fix(format!("Write `{form}`"), node.span, text))
}

/// The error for a name with a dash that should stand apart, at the byte `dash` of its file.
pub fn glued_dash(word: &str, span: Span, dash: u32) -> Diagnostic {
    let (name, ty) = word.split_at((dash - span.start) as usize);
    let spaced = format!("{name} - {}", &ty[1..]);
    let spaced = spaced.trim_end();
    Diagnostic::error(span, format!("a space is missing before the dash in {}", quoted(word)))
        .with_help("a name may hold dashes, so the one before a type stands alone")
        .with_fix(format!("Change to `{spaced}`"), span, spaced)
}

/// The error for a call whose arguments are typed as its parameters were.
pub fn repeated_types(call: &Node) -> Option<Diagnostic> {
    let is_dash = |it: &Node| {
        it.word
            .strip_prefix('-')
            .is_some_and(|rest| !rest.starts_with(|c: char| !c.is_alphabetic()))
    };
    let dash = call.tail().iter().find(|it| is_dash(it))?;
    let error = Diagnostic::error(dash.span, "a type does not belong here")
        .with_help("types are given only where variables and objects are declared");
    let (mut words, mut items) = (Vec::new(), call.items.iter());
    while let Some(item) = items.next() {
        match item.word {
            "" => return Some(error),
            "-" => drop(items.next()),
            word => words.extend((!is_dash(item)).then_some(word)),
        }
    }
    Some(error.with_fix("Remove the types", call.span, format!("({})", words.join(" "))))
}
