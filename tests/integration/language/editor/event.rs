use almanac::Language;
use almanac::language::editor::RenameError;

use super::{Scene, indentation};

const DOMAIN: &str = "type Punt < Boat;
type Jetty;
// Where it is tied up.
fluent Jetty at(Boat b);
fluent boolean dry(Punt p) := true;
constant float [0, 9] gap(Jetty a, Jetty b);
instance Punt pip;
instance Jetty home, isle;
action row(Boat b, Jetty to) ::(\"cost\", gap(at(b), to)) {
  [end] at(b) := to;
};
";

fn scene(text: &str) -> Scene {
    Scene::new(Language::EventAnml, [DOMAIN, text])
}

#[test]
fn completion_offers_what_fits_the_place() {
    for (text, expected) in [
        ("goal [end] dry(§", &["pip"][..]),
        ("goal [end] at(pip) == §", &["home", "isle", "at"]),
        ("goal dry(pip) and not d§", &["dry"]),
        ("goal dry(pip) a§", &["and"]),
        ("goal exists(§", &["Boat", "Jetty", "Punt", "boolean", "float", "integer"]),
        ("goal dry(pip) or exists(Punt x) { dry(§", &["x", "pip"]),
        ("goal forall(Punt x) { dry(x) } and dry(§", &["pip"]),
        ("action a(Punt x, Boat y) {\n  [start] dry(§\n};", &["x", "pip"]),
        ("action a(Punt x) { (all) d§", &["dry"]),
        ("action a(Punt x) { [§", &["all", "end", "start"]),
        ("action a(Punt x) { duration := §", &["gap"]),
        ("action a(Punt x) { wh§", &["when"]),
        ("action a(Punt x) { [end] dry(x) := true;\naction b() { dry(§", &["pip"]),
        ("fluent integer n; action a() { [end] n :i§", &[":increase"]),
        ("fluent Jetty last := h§", &["home"]),
        ("fluent J§", &["Jetty"]),
        ("go§", &["goal"]),
        ("::(\"dry§\");", &[]),
    ] {
        assert_eq!(scene(text).labels(), expected, "{text}");
    }
}

#[test]
fn names_are_found_in_statements_that_do_not_parse() {
    let half_typed = scene("action a(Boat b) {\n  [start] §at(b) == \n");
    assert_eq!(half_typed.uses(), [(0, 4), (0, 9), (0, 10), (1, 2)]);
    let hover = half_typed.ask(|it, file, at| it.hover(file, at)).unwrap();
    assert_eq!(
        (&*hover.code, &*hover.comment.unwrap()),
        ("fluent Jetty at(Boat b)", "Where it is tied up.")
    );
    assert_eq!(scene("action a(Punt pip) { dry(§pip); }; goal dry(pip);").uses(), [(1, 1), (1, 1)]);
    assert_eq!(scene("instance §Boat log;").uses(), [(0, 1), (0, 4), (0, 9), (1, 1)]);
    let call = scene("goal gap(home, §").ask(|it, file, at| it.signature(file, at)).unwrap();
    assert_eq!(call.params[call.active], "Jetty b");
}

#[test]
fn keywords_are_explained_as_this_dialect_means_them() {
    let hover = scene("action a() { §duration := 1; };").ask(|it, file, at| it.hover(file, at));
    assert!(hover.unwrap().meaning.contains("lasts 0"));
}

#[test]
fn renaming_never_changes_what_a_name_means() {
    let texts = scene("goal §at(pip) == home;").renamed("berth").unwrap();
    assert_eq!(texts, [&DOMAIN.replace("at(", "berth("), "goal berth(pip) == home;"]);
    let captured = scene("goal forall(Jetty §j) { gap(j, home) > 0 };").renamed("home");
    assert_eq!(captured, Err(RenameError::Taken("home".into())));
    assert!(matches!(scene("goal §dry(pip);").renamed("xor"), Err(RenameError::BadName(..))));
}

#[test]
fn the_outline_lists_the_declarations() {
    let outline = Scene::new(Language::EventAnml, [&format!("§{DOMAIN}"), ""]).outline();
    let expected = [
        "type: Punt < Boat",
        "type: Boat",
        "type: Jetty",
        "fluent: at (Boat b): Jetty",
        "fluent: dry (Punt p): boolean",
        "constant: gap (Jetty a, Jetty b): float [0, 9]",
        "instances: Punt pip",
        "instances: Jetty home, isle",
        "action: row (Boat b, Jetty to)",
    ];
    assert_eq!(outline, expected);
}

#[test]
fn a_new_line_is_indented_by_its_block_in_both_dialects() {
    for (text, expected) in [
        ("action a() {\n§\n};", "  "),
        ("action a() {\n\t[all] f; // {\n§", "\t"),
        ("action a() {\r\n    [all] f ==\r\n§", "      "),
        ("action a() {\n  [all] f;\n  }§", ""),
        ("action a(T x,\n§", "  "),
        ("type A;\n  §", ""),
        ("/* a\n   §b */", "   "),
    ] {
        for language in [Language::Anml, Language::EventAnml] {
            assert_eq!(indentation(language, text), expected, "{text}");
        }
    }
}
