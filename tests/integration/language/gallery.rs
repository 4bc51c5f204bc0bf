use almanac::language::editor::format;
use almanac::workbench::gallery::{EXAMPLES, Example};

use super::solve;

#[test]
fn every_example_is_quiet_formatted_and_has_its_outcome() {
    for example in EXAMPLES {
        let files = example.files();
        assert_eq!(almanac::read(&files).diagnostics, [], "{}", example.id);
        files.iter().for_each(|file| assert_eq!(format(&file.text).unwrap(), file.text));
        assert_eq!(solve(&files).is_some(), example.has_plan, "{}", example.id);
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
        assert!(is_listed || !name.ends_with(".anml"), "{name}");
    }
}

#[test]
fn the_experiments_that_the_comments_propose_work() {
    let edited = |id, from, to| {
        let mut files = Example::find(id).unwrap().files();
        files[1].text = files[1].text.replace(from, to);
        solve(&files)
    };
    assert!(edited("teatime", "[end]", "[17]").is_some());
    assert!(edited("teatime", "[end]", "[16]").is_none());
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
