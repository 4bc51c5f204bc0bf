//! Links: the format, its failures, and the command line's use of it.

use almanac::workbench::gallery::EXAMPLES;
use almanac::workbench::link::{Content, Link, LinkError, MAX_INFLATED_BYTES, Shared, caution};
use almanac::workbench::project::Project;
use almanac::{Reachability, SourceFile, Strategy};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use miniz_oxide::deflate::compress_to_vec_zlib;

const FROZEN: &str = include_str!("../fixtures/link-v1.txt").trim_ascii();

fn open(address: &str) -> Result<Shared, LinkError> {
    Link::parse(address)?.into_shared()
}

fn link_of_bytes(bytes: &[u8]) -> String {
    format!("#problem=1.{}", BASE64_URL_SAFE_NO_PAD.encode(compress_to_vec_zlib(bytes, 1)))
}

#[test]
fn the_frozen_link_opens() {
    let shared = open(FROZEN).unwrap();
    assert_eq!((shared.name.as_str(), shared.view.tab.as_str()), ("Lamps", "text"));
    assert!(shared.files[0].text.starts_with("// Lamps <b>&amp;</b> \"switches\", café ☕\n"));
    let options = &shared.settings.options;
    assert_eq!(options.configuration.strategy, Strategy::General);
    assert_eq!(options.configuration.reachability, Reachability::Five);
    assert_eq!((options.node_limit, shared.settings.time_limit), (Some(5000), Some(60)));
    assert!(shared.solve && almanac::read(&shared.files).model.is_some());
}

#[test]
fn the_frozen_link_with_a_plan_and_several_problems_opens() {
    let shared = open(include_str!("../fixtures/link-v1-project.txt")).unwrap();
    let project = shared.project();
    assert_eq!((project.files().len(), project.shared(), project.problem()), (4, 1, 2));
    let model = almanac::read(&shared.files).model.unwrap();
    assert_eq!(almanac::Plan::from_json(&model, &shared.plan.unwrap()).unwrap().makespan(), 10);
}

#[test]
fn a_project_comes_back_whole_at_any_of_its_problems() {
    let file = |name: &str| SourceFile::new(name, name);
    let mut project = Project::new("All", vec![file("types"), file("domain"), file("a")]);
    ["b", "c"].into_iter().for_each(|name| project.add_problem(file(name)));
    for position in 2..5 {
        project.choose(position);
        let mut shared = open(&Link::to(Shared::of(&project)).fragment()).unwrap();
        assert_eq!((shared.project(), &shared.files), (project.clone(), &project.sources().files));
        shared.position = usize::MAX;
        assert_eq!(shared.project().sources(), project.sources());
    }
}

#[test]
fn the_sender_hears_which_limit_a_link_passes() {
    assert_eq!(caution(8000), None);
    assert!(caution(1 << 20).unwrap().contains("mail and chat"));
    assert!(caution((1 << 20) + 1).unwrap().contains("too long for Firefox"));
    assert!(caution((2 << 20) + 1).unwrap().contains("Chromium"));
}

#[test]
fn any_text_comes_back_as_it_went() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let text: String = (0..random.usize(..200)).map(|_| random.char(..)).collect();
        let mut shared = Shared { name: "=\"<&#>".into(), ..Shared::default() };
        shared.view.settings.insert("rows".into(), text.clone());
        shared.files.push(SourceFile::new("a b.anml", text));
        let link = Link { embed: random.bool(), ..Link::to(shared) };
        let fragment = link.fragment();
        assert!(fragment.ends_with(|c: char| c.is_ascii_alphanumeric()), "{fragment}");
        assert_eq!(Link::parse(&fragment), Ok(link));
    }
}

#[test]
fn examples_have_short_links_until_they_are_changed() {
    for example in EXAMPLES {
        let mut shared = Shared { files: example.files(), ..Shared::default() };
        let fragment = Link::to(shared.clone()).fragment();
        assert_eq!(fragment, format!("#example={}", example.id));
        assert_eq!(open(&fragment).unwrap().files, shared.files);
        shared.settings.workers = Some(1);
        assert!(matches!(Link::to(shared).content, Content::Problem(_)));
    }
    assert_eq!(open("#example=no-such"), Err(LinkError::UnknownExample("no-such".into())));
}

#[test]
fn a_link_cut_anywhere_says_so() {
    for length in "#problem".len()..FROZEN.len() {
        assert_eq!(open(&FROZEN[..length]), Err(LinkError::CutOff), "at {length}");
    }
}

#[test]
fn a_link_survives_mail() {
    let (head, tail) = FROZEN.split_at(70);
    for mangled in [format!("{head}\r\n {tail}"), format!("{FROZEN})."), FROZEN.replace('=', "%3D")]
    {
        assert_eq!(open(&mangled), open(FROZEN));
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_its_cause() {
    assert_eq!(open(&FROZEN.replace("=1.", "=2.")), Err(LinkError::Newer(2)));
    assert_eq!(open("#heading"), Err(LinkError::Empty));
    assert_eq!(open(&link_of_bytes(&[b'['; 100_000])), Err(LinkError::Damaged));
    let files = vec![SourceFile::new("a", ""); 1000];
    let many = Link::to(Shared { files, ..Shared::default() }).fragment();
    assert_eq!(open(&many), Err(LinkError::TooManyFiles));
    assert_eq!(open(&link_of_bytes(&vec![b' '; MAX_INFLATED_BYTES + 1])), Err(LinkError::TooLarge));
}

#[test]
fn names_in_a_link_cannot_be_paths_or_terminal_codes() {
    let link = link_of_bytes(br#"{"files":[{"name":"../\u001b[2Ja","text":""}],"later":1}"#);
    assert_eq!(open(&link).unwrap().files[0].name, "..__[2Ja");
}

/// `ALMANAC_FUZZ_ROUNDS` makes it a long run.
#[test]
fn damage_never_panics_and_never_passes_for_another_problem() {
    let rounds = std::env::var("ALMANAC_FUZZ_ROUNDS").map_or(2000, |text| text.parse().unwrap());
    let original = open(FROZEN).unwrap();
    let json = serde_json::to_vec(&original).unwrap();
    let mut random = fastrand::Rng::with_seed(2);
    let mut damage = |bytes: &[u8]| {
        let mut bytes = bytes.to_vec();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
            match random.u8(..4) {
                0 => bytes[at] = random.u8(..),
                1 => bytes.insert(at, bytes[other]),
                2 => drop(bytes.remove(at)),
                _ => bytes.swap(at, other),
            }
        }
        bytes
    };
    let mut unnoticed = 0;
    for _ in 0..rounds {
        let outside = open(&String::from_utf8_lossy(&damage(FROZEN.as_bytes())));
        unnoticed += usize::from(outside.is_ok_and(|shared| shared != original));
        // Damage under the checksum reaches the JSON reader, and whatever passes must be usable.
        if let Ok(shared) = open(&link_of_bytes(&damage(&json))) {
            assert_eq!(open(&Link::to(shared.clone()).fragment()), Ok(shared));
        }
    }
    // Adler-32 misses a few changes in a hundred thousand of a text this short.
    assert!(unnoticed <= rounds / 10_000, "{unnoticed} of {rounds}");
}

#[cfg(feature = "cli")]
fn almanac(args: &[&str]) -> (Option<i32>, String, String) {
    let std::process::Output { status, stdout, stderr } =
        std::process::Command::new(env!("CARGO_BIN_EXE_almanac")).args(args).output().unwrap();
    (status.code(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

#[cfg(feature = "cli")]
#[test]
fn commands_take_a_link_in_place_of_files() {
    let (code, link, _) =
        almanac(&["link", "tests/fixtures/two-ways.anml", "--strategy", "general"]);
    assert_eq!(code, Some(0));
    assert_eq!(open(&link).unwrap().files[0].name, "two-ways.anml");
    assert_eq!(almanac(&["check", link.trim()]).0, Some(0));
    let (code, json, _) = almanac(&["solve", link.trim(), "--json"]);
    let report: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(
        (code, &report["options"]["configuration"]["strategy"]),
        (Some(0), &"general".into())
    );

    assert_eq!(almanac(&["solve", "tests/fixtures/link-v1.txt"]).1, "0: (light hall) [3]\n");
    let (code, plan, _) = almanac(&["solve", "tests/fixtures/link-v1-project.txt", "--anytime"]);
    assert_eq!((code, plan.as_str()), (Some(0), "0: (dash) [2]\n"), "the second of three problems");
    let files = ["tests/fixtures/workshop.anml", "tests/fixtures/workshop.plan.json"];
    assert!(open(&almanac(&["link", files[0], "--plan", files[1]]).1).unwrap().plan.is_some());
    assert_ne!(almanac(&["link", "tests/fixtures/two-ways.anml", "--plan", files[1]]).0, Some(0));
    let (_, link, _) = almanac(&["link", "domains/teatime.garden.pb.anml"]);
    assert!(link.ends_with("/#example=teatime\n"), "{link}");
    let (code, _, message) = almanac(&["solve", &FROZEN[..90]]);
    assert!(code == Some(2) && message.contains("cut off"), "{message}");
}
