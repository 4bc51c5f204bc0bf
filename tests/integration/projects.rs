//! Projects: opening files into them, and keeping them in a storage.

use std::cell::RefCell;
use std::collections::BTreeMap;

use almanac::language::editor::format_as;
use almanac::workbench::project::backup::{self, BackupError, Entry};
use almanac::workbench::project::store;
use almanac::workbench::project::store::{Label, Shelf, StoreError};
use almanac::workbench::project::{Opened, Project};
use almanac::{Controllability, Language, SourceFile};

use crate::support::{model_of, plan};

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

#[test]
fn each_skeleton_is_in_its_language_quiet_formatted_and_solved() {
    for &language in Language::ALL {
        let project = Project::skeleton(language);
        let reading = almanac::read(project.files());
        assert_eq!((reading.language, reading.diagnostics), (language, vec![]));
        assert_eq!(Project::of_files(project.files().to_vec()).files(), project.files());
        for file in project.files() {
            assert_eq!(format_as(&file.text, language).unwrap(), file.text);
        }
        let model = model_of(project.files());
        assert!(plan(&model, Controllability::Consistent).to_text(&model).contains("move"));
    }
}

/// The names after the skeleton of a language has been pasted over the project's files.
fn pasted(project: &mut Project, language: Language) -> Vec<&str> {
    for (position, file) in Project::skeleton(language).files().iter().enumerate() {
        project.text_mut(position).unwrap().clone_from(&file.text);
        project.fit_ending(position);
    }
    names(project.files())
}

#[test]
fn endings_follow_the_text() {
    let mut project = Project::blank();
    let anml = ["untitled.dom.anml", "untitled.p1.pb.anml"];
    assert_eq!(pasted(&mut project, Language::Pddl), ["untitled.domain.pddl", "untitled.p1.pddl"]);
    assert_eq!(pasted(&mut project, Language::Hddl), ["untitled.domain.hddl", "untitled.p1.hddl"]);
    assert_eq!(pasted(&mut project, Language::EventAnml), anml);
    assert_eq!(pasted(&mut project, Language::Anml), anml);

    let mut project = Project::new("", files(&["domain.PDDL", "p01.pddl"]));
    assert_eq!(pasted(&mut project, Language::Pddl), ["domain.PDDL", "p01.pddl"]);
    assert_eq!(pasted(&mut project, Language::Anml), ["domain.dom.anml", "domain.p01.pb.anml"]);
    assert_eq!(pasted(&mut project, Language::Pddl), ["domain.pddl", "domain.p01.pddl"]);
    let mut project = Project::new("", files(&["notes.txt", "pfile1"]));
    assert_eq!(pasted(&mut project, Language::Hddl), ["notes.txt", "pfile1"]);
}

#[test]
fn half_typed_text_keeps_its_ending() {
    for language in [Language::Anml, Language::EventAnml, Language::Pddl] {
        let mut project = Project::skeleton(language);
        for (position, file) in project.files().to_vec().iter().enumerate() {
            for length in 0..=file.text.len() {
                *project.text_mut(position).unwrap() = file.text[..length].to_owned();
                assert_eq!(project.fitting_name(position), file.name, "{}", &file.text[..length]);
            }
        }
    }
}

#[test]
fn a_new_name_gets_the_ending_of_its_language() {
    for (language, position, typed, name) in [
        (Language::Anml, 0, "café", "café.dom.anml"),
        (Language::Anml, 1, "evening", "untitled.evening.pb.anml"),
        (Language::Anml, 1, "evening.anml", "evening.anml"),
        (Language::Pddl, 1, "evening", "evening.pddl"),
        (Language::Pddl, 1, "evening.txt", "evening.txt"),
        (Language::Pddl, 1, "untitled.domain", "untitled.domain2.pddl"),
        (Language::Pddl, 1, "untitled.p1", "untitled.p1.pddl"),
        (Language::Hddl, 1, "evening.pb.anml", "evening.hddl"),
    ] {
        let mut project = Project::skeleton(language);
        project.rename(position, typed);
        assert_eq!(project.files()[position].name, name);
    }
    let mut project = Project::skeleton(Language::Hddl);
    project.copy_problem();
    assert_eq!(project.files()[2].name, "untitled.p2.hddl");
}

const BACKUP: &str = include_str!("../fixtures/projects-v1.almanac");

#[test]
fn the_frozen_backup_opens_however_it_was_saved() {
    let restored = backup::read(&Memory::default(), BACKUP).unwrap();
    let [post, lamps] = &restored.projects[..] else { panic!("{restored:?}") };
    assert_eq!(names(post.project.active_files()), ["post.domain.pddl", "post.p1.pddl"]);
    assert_eq!(lamps.project, store::load(&frozen(str::to_owned), FROZEN_ID).unwrap().0);

    let resaved = format!("\u{feff}{}", BACKUP.replace('\n', "\r\n\r\n"));
    let bytes: Vec<_> = resaved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let text = SourceFile::decode("backup", &bytes).unwrap().text;
    assert!(backup::is_backup(&text));
    assert_eq!(backup::read(&Memory::default(), &text), Ok(restored));
}

#[test]
fn a_backup_holds_everything_and_restores_only_what_is_new() {
    let shelf = frozen(str::to_owned);
    let unsaved = Project::skeleton(Language::Pddl);
    let text = backup::write(&shelf, std::slice::from_ref(&unsaved));
    let restored = backup::read(&shelf, &text).unwrap();
    let unsaved = Entry { project: unsaved, draft: None };
    assert_eq!((restored.projects, restored.known, restored.missing), (vec![unsaved], 1, 0));

    let changed = frozen(|text| text.replace("duration := 3", "duration := 4"));
    assert_eq!(backup::read(&changed, &text).unwrap().projects[1].project.name, "Lamps 2");
}

#[test]
fn a_lesson_being_written_goes_with_its_project() {
    let text = include_str!("../fixtures/projects-draft-v1.almanac");
    let shelf = frozen(str::to_owned);
    let restored = backup::read(&shelf, text).unwrap();
    let [Entry { project, draft: Some(draft) }] = &restored.projects[..] else { panic!() };
    assert!(project.name == "Lamps 2" && draft.contains("Two ways"));

    store::save_draft(&shelf, FROZEN_ID, draft).unwrap();
    assert_eq!(backup::write(&shelf, &[]), text);
    assert_eq!(backup::read(&shelf, text).unwrap().known, 1);
    let cut = backup::read(&Memory::default(), &text[..text.len() - 9]).unwrap();
    assert_eq!((&cut.projects[0].draft, cut.unreadable), (&None, vec![(3, StoreError::Damaged)]));
}

#[test]
fn a_damaged_backup_gives_what_it_can_and_says_what_it_cannot() {
    let read = |text: &str| backup::read(&Memory::default(), text);
    for end in (0..BACKUP.trim_end().len()).filter(|&end| BACKUP.is_char_boundary(end)) {
        let Ok(restored) = read(&BACKUP[..end]) else { continue };
        assert!(restored.projects.len() < 2);
        assert_eq!(restored.projects.len() + restored.unreadable.len() + restored.missing, 2);
    }
    let restored = read(&BACKUP.replacen(r#""format":1"#, r#""format":2"#, 1)).unwrap();
    assert_eq!((restored.projects.len(), restored.unreadable), (1, vec![(2, StoreError::Newer)]));
    assert_eq!(read("almanac-projects 2"), Err(BackupError::Newer));
    assert_eq!(read("almanac-projects one"), Err(BackupError::Damaged));
    assert_eq!(read(&format!("{BACKUP}{}", "x\n".repeat(999))), Err(BackupError::TooMany));
}
