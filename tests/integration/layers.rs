//! Imports in `src` go one way: between the layers, and among the modules of each.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const LAYERS: [&str; 5] = ["model", "language", "planner", "acting", "workbench"];

/// The paths that some code names from `crate` or `super`, with the lists of a `use` written out.
fn paths(code: &str, module: &[&str]) -> Vec<Vec<String>> {
    let code: Vec<_> = code.lines().map(|line| line.split("//").next().unwrap()).collect();
    let code = code.join(" ");
    let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
    let starts = starts.filter(|&(at, _)| !code[..at].ends_with("::"));
    let mut found = Vec::new();
    for (at, _) in starts {
        let length = code[at..].find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap();
        let (head, rest) = code[at..].split_at(length);
        let list = rest.strip_prefix('{').map_or("", |rest| rest.split('}').next().unwrap());
        for item in list.split(',') {
            let mut path: Vec<_> = module.iter().map(|it| it.to_string()).collect();
            for part in head.split("::").chain(item.trim().split("::")).filter(|it| !it.is_empty())
            {
                match part {
                    "crate" => path.clear(),
                    "super" => drop(path.pop()),
                    part => path.push(part.to_owned()),
                }
            }
            found.push(path);
        }
    }
    found
}

/// Every import that breaks the order, among files given by their path from `src`.
fn faults(files: &[(String, String)]) -> Vec<String> {
    let (mut faults, mut uses) = (Vec::new(), BTreeMap::<String, BTreeSet<String>>::new());
    for (file, code) in files {
        let module: Vec<_> =
            file.trim_end_matches(".rs").split('/').filter(|&it| it != "mod").collect();
        let rank = |layer: &str| LAYERS.iter().position(|&it| it == layer);
        for path in paths(code, &module).into_iter().filter(|path| !path.is_empty()) {
            if rank(&path[0]).is_none() || rank(&path[0]) > rank(module[0]) {
                faults.push(format!("{file} imports {}", path.join("::")));
            } else if module.len() > 1 && path.len() > 1 && module[..2] != path[..2] {
                uses.entry(module[..2].join("::")).or_default().insert(path[..2].join("::"));
            }
        }
    }
    // What is left once every module that uses none of the others is gone lies on or before a cycle.
    while let Some(leaf) =
        uses.iter().find(|(_, used)| used.iter().all(|it| !uses.contains_key(it)))
    {
        uses.remove(&leaf.0.clone());
    }
    faults.extend(uses.into_keys().map(|module| format!("{module} leads to a cycle")));
    faults
}

#[test]
fn imports_go_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut files, mut pending) = (Vec::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        if path.is_dir() && name != "bin" {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if name.ends_with(".rs") && name != "lib.rs" {
            assert!(LAYERS.contains(&name.split('/').next().unwrap()), "{name} is in no layer");
            files.push((name, std::fs::read_to_string(path).unwrap()));
        }
    }
    assert!(files.len() > 100);
    assert_eq!(faults(&files), [""; 0]);
}

#[test]
fn each_kind_of_wrong_import_is_found() {
    let of = |files: &[(&str, &str)]| {
        faults(&files.iter().map(|&(a, b)| (a.into(), b.into())).collect::<Vec<_>>())
    };
    assert_eq!(
        of(&[("model/a.rs", "use crate::{model::B, planner::C};")]),
        ["model/a.rs imports planner::C"]
    );
    assert_eq!(
        of(&[("acting/mod.rs", "fn f() { crate::validate(); }")]),
        ["acting/mod.rs imports validate"]
    );
    let cycle =
        of(&[("model/a/mod.rs", "use super::b::B;"), ("model/b.rs", "use crate::model::a::A;")]);
    assert_eq!(cycle, ["model::a leads to a cycle", "model::b leads to a cycle"]);
}
