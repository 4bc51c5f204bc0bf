//! Slips in ANML, of either dialect.

use std::ops::Range;

use super::{Kind, Sign, Slip, words};

pub fn slips(text: &str) -> Vec<Slip> {
    // Without comments, and with every byte in its place.
    let blanked = |line: &str| {
        line.find("//")
            .map_or(line.to_owned(), |at| line[..at].to_owned() + &" ".repeat(line.len() - at))
    };
    let code = text.split('\n').map(blanked).collect::<Vec<_>>().join("\n");
    let (mut slips, mut at, mut depth, mut action) = (Vec::new(), 0, 0, None);
    for clause in code.split_inclusive([';', '{', '}']) {
        let (own, range) =
            (clause.trim_start(), at + clause.len() - clause.trim_start().len()..at + clause.len());
        at = range.end;
        if own.starts_with("action") {
            let end = code[at..].find("\n};").map_or(code.len(), |end| at + end + 2);
            action = Some(range.start..end);
        }
        depth += i32::from(own.ends_with('{')) - i32::from(own.ends_with('}'));
        action = action.filter(|_| depth > 0);
        match (&action, own.strip_suffix(';')) {
            (Some(action), Some(statement)) => slips.extend(in_action(statement, range, action)),
            (None, Some(statement)) => slips.extend(in_problem(statement, range, &code)),
            _ => {}
        }
    }
    slips
}

/// The words of what a statement is about, without its interval.
fn subject(left: &str) -> Vec<String> {
    words(left.rsplit(']').next().unwrap_or(left))
}

fn in_action(statement: &str, range: Range<usize>, action: &Range<usize>) -> Vec<Slip> {
    let mut slips = Vec::new();
    if let Some(arrow) = statement.find(":->") {
        let sign = Sign::WritesIn(
            [subject(&statement[..arrow]), words(&statement[arrow + 3..])].concat(),
            action.clone(),
        );
        slips.push(Slip::new(
            Kind::MissingEffect,
            range.start + arrow..range.end - 1,
            "",
            vec![sign],
        ));
    } else if statement.contains(":=")
        && statement.starts_with('[')
        && !statement.ends_with("false")
    {
        let signs = vec![Sign::WritesIn(subject(statement), action.clone())];
        slips.push(Slip::new(Kind::MissingEffect, range.clone(), "", signs));
    }
    let list = statement.find("ordered(").filter(|_| !statement.contains("unordered"));
    let (mut calls, mut at) =
        (Vec::new(), range.start + list.map_or(0, |it| it + "ordered(".len()));
    for part in statement[at - range.start..]
        .split_inclusive(')')
        .filter(|it| list.is_some() && it.contains('('))
    {
        let call = part.trim_start_matches(|it: char| it == ',' || it.is_whitespace());
        at += part.len();
        calls.push((at - call.len()..at, call));
    }
    for pair in calls.windows(2) {
        let changes = [0, 1].map(|at| (pair[at].0.clone(), pair[1 - at].1.to_owned())).into();
        let signs = vec![Sign::Names(pair.iter().map(|it| format!("`{}`", it.1)).collect())];
        slips.push(Slip { kind: Kind::WrongOrder, changes, signs });
    }
    slips
}

fn in_problem(statement: &str, range: Range<usize>, code: &str) -> Vec<Slip> {
    let is_declaration = ["fluent", "constant"].iter().any(|it| statement.starts_with(it));
    let is_later = statement.starts_with('[') && !statement.starts_with("[start]");
    let is_in_forall =
        code[..range.start].rsplit('}').next().is_some_and(|it| it.contains("forall"));
    let Some((left, value)) =
        statement.split_once(":=").filter(|_| !is_declaration && !is_later && !is_in_forall)
    else {
        return Vec::new();
    };
    let signs = vec![Sign::Writes(subject(left))];
    match value.trim().parse::<f64>() {
        Err(_) => vec![Slip::new(Kind::MissingFact, range, "", signs)],
        Ok(_) => {
            let zero = Slip::new(
                Kind::ZeroValue,
                range.end - 1 - value.len()..range.end - 1,
                " 0",
                vec![Sign::Touches(range.start..range.end - value.len() + 1)],
            );
            vec![Slip::new(Kind::UnsetValue, range, "", signs), zero]
        }
    }
}
