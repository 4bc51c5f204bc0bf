use almanac::Status;
use almanac::language::editor::format_as;
use almanac::workbench::gallery::{EXAMPLES, Example};

use super::{options, solve};
use crate::support::{model_of, search};

#[test]
fn every_example_is_quiet_formatted_and_has_its_outcome() {
    for example in EXAMPLES {
        let files = example.files();
        let reading = almanac::read(&files);
        assert_eq!((reading.language, reading.diagnostics), (example.language, vec![]));
        for file in &files {
            assert_eq!(format_as(&file.text, example.language).unwrap(), file.text);
        }
        let outcome = if example.has_plan { Status::Solved } else { Status::Unsolvable };
        assert_eq!(search(&model_of(&files), &options()).0, outcome, "{}", example.id);
    }
}

#[test]
fn every_line_fits_the_editor_of_the_page() {
    for (name, text) in EXAMPLES.iter().flat_map(|it| it.sources) {
        assert_eq!(text.lines().find(|line| line.chars().count() > 68), None, "{name}");
    }
}

#[test]
fn every_file_of_the_folder_is_in_the_index() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/domains")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let is_listed = EXAMPLES.iter().flat_map(|it| it.sources).any(|(listed, _)| listed == name);
        assert!(is_listed || ["index.rs", "skeletons"].contains(&name.as_str()), "{name}");
    }
}

#[test]
fn the_experiments_that_the_comments_propose_work() {
    let edited = |id, from, to| {
        let mut files = Example::find(id).unwrap().files();
        files[1].text = files[1].text.replace(from, to);
        let (status, plan) = search(&model_of(&files), &options());
        assert!(matches!(status, Status::Solved | Status::Unsolvable), "{id}: {status:?}");
        plan
    };
    assert!(edited("teatime", "[end]", "[17]").is_some());
    assert!(edited("teatime", "[end]", "[16]").is_none());
    assert!(edited("bindery", "(at 100", "(at 90").is_none());
    assert!(edited("puppets", "dragon.scene := 9", "dragon.scene := 12").unwrap().makespan() > 30);
}

#[test]
fn the_examples_of_the_manual_are_read_without_remarks() {
    let manual = include_str!("../../../docs/language.md");
    let blocks: Vec<_> =
        manual.split("```anml\n").skip(1).map(|it| it.split("```").next().unwrap()).collect();
    let files = super::file(&blocks.concat());
    assert_eq!(almanac::read(&files).diagnostics, []);
    assert!(solve(&files).unwrap().makespan() > 0);
}
