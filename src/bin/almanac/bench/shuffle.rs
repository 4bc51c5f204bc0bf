//! Rewrites an ANML problem so that only its names and its order of writing differ.

use std::collections::BTreeMap;
use std::path::Path;

use almanac::language::anml::syntax;
use almanac::language::anml::syntax::{ItemKind, TokenKind};
use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::input::Input;

/// These words are keywords in some places, where renaming them would change the meaning.
const CONTEXTUAL: [&str; 13] = [
    "action",
    "all",
    "constant",
    "contains",
    "fluent",
    "forall",
    "function",
    "in",
    "instance",
    "or",
    "predicate",
    "type",
    "with",
];

/// The problem and its domain as one text, with new names for the objects and with the top-level
/// declarations and statements, and the objects of each declaration, in a new order.
pub fn problem(path: &Path, seed: u64) -> Result<String> {
    let files = Input { paths: vec![path.to_owned()], language: None }.shared()?.files;
    let texts: Vec<_> = files.iter().map(|file| file.text.as_str()).collect();
    shuffle(&texts.join("\n"), &mut Rng::with_seed(seed)).context("cannot shuffle")
}

fn shuffle(text: &str, random: &mut Rng) -> Result<String> {
    let tree = syntax::parse(0, text);
    ensure!(tree.errors.is_empty(), "it is not well-formed ANML in the FAPE dialect");
    let mut objects = Vec::new();
    let mut items = Vec::new();
    for item in &tree.items {
        items.push(match &item.kind {
            ItemKind::Instances { ty, names } => {
                let mut names: Vec<_> = names.iter().map(|name| name.text).collect();
                random.shuffle(&mut names);
                objects.extend_from_slice(&names);
                format!("instance {} {};", ty.text, names.join(", "))
            }
            _ => text[item.span.start as usize..item.span.end as usize].to_owned(),
        });
    }
    random.shuffle(&mut items);
    objects.retain(|name| !CONTEXTUAL.contains(name) && !syntax::FUNCTION_KEYWORDS.contains(name));
    random.shuffle(&mut objects);
    Ok(rename(&(items.join("\n") + "\n"), &objects))
}

/// Replaces every use of each name, so that whatever shadowed it still does.
fn rename(text: &str, names: &[&str]) -> String {
    let mut prefix = "obj_".to_owned();
    while text.contains(&prefix) {
        prefix.push('x');
    }
    let numbers: BTreeMap<_, _> = names.iter().copied().zip(1..).collect();
    let (mut renamed, mut copied) = (String::new(), 0);
    for token in syntax::tokenize(text).filter(|token| token.kind == TokenKind::Word) {
        if let Some(number) = numbers.get(token.text(text)) {
            renamed += &format!("{}{prefix}{number}", &text[copied..token.start as usize]);
            copied = token.end as usize;
        }
    }
    renamed + &text[copied..]
}
