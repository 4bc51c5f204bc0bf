//! Projects: opening files into them, and keeping them in a storage.

use std::cell::RefCell;
use std::collections::BTreeMap;

use almanac::SourceFile;
use almanac::workbench::project::store;
use almanac::workbench::project::store::{Label, Shelf, StoreError};
use almanac::workbench::project::{Opened, Project};

#[derive(Default)]
struct Memory(RefCell<BTreeMap<String, String>>);

impl Shelf for Memory {
    fn keys(&self) -> Vec<String> {
        self.0.borrow().keys().cloned().collect()
    }

    fn get(&self, key: &str) -> Option<String> {
        self.0.borrow().get(key).cloned()
    }

    fn set(&self, key: &str, value: &str) -> Result<(), StoreError> {
        self.0.borrow_mut().insert(key.into(), value.into());
        Ok(())
    }

    fn remove(&self, key: &str) {
        self.0.borrow_mut().remove(key);
    }
}

const FROZEN_ID: &str = "00c0ffee00c0ffee";

fn frozen(change: impl Fn(&str) -> String) -> Memory {
    let entries = change(include_str!("../fixtures/storage-v1.json"));
    Memory(RefCell::new(serde_json::from_str(&entries).unwrap()))
}

fn files(names: &[&str]) -> Vec<SourceFile> {
    names.iter().map(|name| SourceFile::new(*name, "")).collect()
}

fn names<'a>(files: impl IntoIterator<Item = &'a SourceFile>) -> Vec<&'a str> {
    files.into_iter().map(|file| file.name.as_str()).collect()
}

#[test]
fn the_frozen_storage_opens() {
    let shelf = frozen(str::to_owned);
    assert_eq!(store::list(&shelf)[0].name, "Lamps");
    let (project, _) = store::load(&shelf, FROZEN_ID).unwrap();
    assert_eq!(names(project.active_files()), ["lamps.dom.anml", "lamps.two.pb.anml"]);
    assert_eq!(project.settings.workers, Some(1));
    assert_eq!(store::free_name(&shelf, "Lamps"), "Lamps 2");
}

#[test]
fn a_record_that_cannot_be_read_says_why() {
    let load = |old, new| store::load(&frozen(|text| text.replace(old, new)), FROZEN_ID).err();
    assert_eq!(load(r#"format\":1"#, r#"format\":2"#), Some(StoreError::Newer));
    assert_eq!(load(r#"problem\":2"#, r#"problem\":3"#), Some(StoreError::Damaged));
    assert_eq!(load("almanac/label", "lost"), None);
}

#[test]
fn a_save_never_replaces_a_version_that_it_has_not_seen() {
    let shelf = frozen(str::to_owned);
    let (project, seen) = store::load(&shelf, FROZEN_ID).unwrap();
    let (first, second) = (Label { stamp: 8, ..seen.clone() }, Label { stamp: 9, ..seen.clone() });
    assert_eq!(store::save(&shelf, &project, Some(&seen), &first), Ok(()));
    let late = store::save(&shelf, &Project::blank(), Some(&seen), &second);
    assert_eq!(late, Err(StoreError::Conflict));
    assert_eq!(store::load(&shelf, FROZEN_ID), Ok((project, first)));
}

#[test]
fn problems_join_their_domain_in_either_order() {
    let (domain, problem) = (files(&["a.dom.anml"]), files(&["a.p1.pb.anml"]));
    for (first, second) in [(&domain, &problem), (&problem, &domain)] {
        let mut project = Project::of_files(first.clone());
        assert_eq!(project.open(second.clone()), Opened::Added);
        assert_eq!(project.open(problem.clone()), Opened::Added);
        assert_eq!(names(project.files()), ["a.dom.anml", "a.p1.pb.anml", "a.p2.pb.anml"]);
        assert_eq!(names(project.active_files()), ["a.dom.anml", "a.p2.pb.anml"]);
        assert!(matches!(project.open(files(&["b.p1.pb.anml"])), Opened::Project(_)));
    }
}

#[test]
fn pddl_files_are_told_apart_by_their_text() {
    let problem =
        |domain| format!("; (define (domain x))\n(DEFINE (problem p) (:domain {domain}))");
    let domain = SourceFile::new("z.pddl", "(define\r\n(domain Trucks))");
    let mut project = Project::of_files(vec![SourceFile::new("a.pddl", problem("trucks")), domain]);
    assert_eq!(names(project.active_files()), ["z.pddl", "a.pddl"]);
    assert_eq!(project.files()[0].text, "(define\n(domain Trucks))");
    assert_eq!(project.open(vec![SourceFile::new("b.pddl", problem("TRUCKS"))]), Opened::Added);
    assert_ne!(project.open(vec![SourceFile::new("c.pddl", problem("boats"))]), Opened::Added);
}

#[test]
fn a_project_always_keeps_a_problem() {
    let mut project = Project::blank();
    project.copy_problem();
    assert_eq!(project.remove(0), None);
    assert!(project.remove(2).is_some());
    assert_eq!((project.problem(), project.remove(1)), (1, None));
}
