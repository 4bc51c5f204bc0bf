//! Each text is a second file, after `DOMAIN`.

use almanac::SourceFile;
use almanac::language::editor::{Analysis, Class, RenameError, folds, highlight};

const DOMAIN: &str = "type Room;
type Robot with {
  fluent Room at;
  constant Room home;
};
instance Room hall, kitchen;
instance Robot pip;
// How far it is,
// in steps.
constant integer far(Room from, Room to);
predicate lit(Room r); // Whether the lamp is on.
action go(Robot r, Room to) {
  [end] r.at := to;
};
";

fn ask<T>(text: &str, question: impl FnOnce(&Analysis, u32, &[SourceFile]) -> T) -> T {
    let files =
        [SourceFile::new("domain", DOMAIN), SourceFile::new("problem", text.replace('§', ""))];
    question(&Analysis::new(&files), text.find('§').unwrap() as u32, &files)
}

fn labels(text: &str) -> Vec<String> {
    ask(text, |analysis, at, _| {
        analysis.completions(1, at).items.into_iter().map(|it| it.label).collect()
    })
}

#[test]
fn completion_offers_what_fits_the_place() {
    for (text, expected) in [
        ("[end] pip.§", &["at", "home"][..]),
        ("[end] pip.at == §", &["hall", "kitchen", "pip"]),
        ("[end] pip.at == k§", &["kitchen"]),
        ("[end] lit(pip.home) == §;", &["false", "true"]),
        ("go(§", &["pip"]),
        ("[all] ordered(go(pip, hall), go(pip, ki§", &["kitchen"]),
        ("pip.home in {hall, kit§", &["kitchen"]),
        (
            "action a(Room x) { constant Room y; [all] pip.at == x :-> §",
            &["x", "y", "hall", "kitchen", "pip"],
        ),
        ("action a(Robot x) {\n  [all] x.h§\n  [all] lit(hall) == true;\n};", &["home"]),
        ("action a() { :decomposition { constant Room zed; }; :decomposition { lit(z§ }; };", &[]),
        ("action a(Room zed) {}; lit(z§", &[]),
        ("forall(Robot x) { [start] x.§ };", &["at", "home"]),
        ("action a() { duration := §", &["far"]),
        ("action a(Ro§", &["Robot", "Room"]),
        ("action a(Room §", &[]),
        (
            "action a() { [t, end] l: go(pip, hall); [§",
            &["end(l)", "start(l)", "t", "all", "end", "start"],
        ),
        ("action a() { [all] l: go(pip, hall); end(§", &["l"]),
        ("action a() { :de§", &[":decomposition"]),
        ("fluent integer oil; action a() { [all] oil :consume §", &["far", "duration"]),
        ("action a() { moti§", &["motivated"]),
        ("moti§", &[]),
        ("// pip.§", &[]),
    ] {
        assert_eq!(labels(text), expected, "{text}");
    }
}

#[test]
fn a_call_completes_with_a_field_for_each_parameter() {
    let completions = ask("[all] go§", |analysis, at, _| analysis.completions(1, at));
    assert_eq!((completions.replace.start, completions.replace.end), (6, 8));
    assert_eq!(completions.items[0].snippet, "go(${r}, ${to})");
}

#[test]
fn signature_help_follows_the_innermost_call() {
    let signature = |text| ask(text, |analysis, at, _| analysis.signature(1, at));
    let far = signature("action a() { duration := far(pip.home, §").unwrap();
    assert_eq!((far.params.join(", "), far.active), ("Room from, Room to".to_owned(), 1));
    assert_eq!(far.comment.unwrap(), "How far it is, in steps.");
    assert_eq!(signature("go(pip, Robot.home(§").unwrap().params, ["Robot owner"]);
    assert_eq!(signature("go(pip, hall)§"), None);
}

#[test]
fn hover_gives_declarations_and_the_meaning_of_operators() {
    let hover = |text| ask(text, |analysis, at, _| analysis.hover(1, at)).unwrap();
    let lit = hover("[end] l§it(hall) == true;");
    assert_eq!(
        (&*lit.code, lit.comment.as_deref()),
        ("predicate lit(Room r)", Some("Whether the lamp is on."))
    );
    assert_eq!(hover("go(pip, hall§);").code, "instance Room hall");
    assert_eq!(hover("action a(Robot x) { go(§x, hall); };").code, "Robot x");
    assert!(hover("fluent integer [0, 3] oil; [end] o§il >= 1;").meaning.contains("at most 3"));
    assert!(hover("[all] pip.at == hall :§-> ").meaning.starts_with("A transition"));
}

#[test]
fn definitions_and_uses_cross_files_and_respect_scope() {
    ask("[end] pip.a§t == hall;", |analysis, at, files| {
        let definition = analysis.definition(1, at).unwrap();
        assert_eq!((definition.file, files[0].position(definition.start).line), (0, 3));
        assert_eq!(analysis.uses(1, at).iter().map(|it| it.file).collect::<Vec<_>>(), [0, 0, 1]);
    });
    let text = "action a(Room hall) { [all] lit(§hall) == true; :decomposition {}; :decomposition {}; }; go(pip, hall);";
    assert_eq!(ask(text, |analysis, at, _| analysis.uses(1, at).len()), 2);
}

#[test]
fn renaming_never_changes_what_a_name_means() {
    let rename = |text, name: &str| {
        ask(text, |analysis, at, _| analysis.rename(1, at, name).map(|it| it.len()))
    };
    assert_eq!(rename("go(pip, §hall);", "lobby"), Ok(2));
    assert_eq!(rename("go(pip, §hall);", "kitchen"), Err(RenameError::Taken("kitchen".into())));
    assert_eq!(
        rename("action a(Room §x) { go(pip, hall); };", "hall"),
        Err(RenameError::Taken("hall".into()))
    );
    assert!(matches!(rename("go(pip, §hall);", "end"), Err(RenameError::BadName(..))));
    assert_eq!(
        rename("go(pip, §hall); go(hall,", "lobby"),
        Err(RenameError::Unreadable("hall".into()))
    );
    assert_eq!(rename("[end] lit(hall) == §true;", "yes"), Err(RenameError::NoName));
}

#[test]
fn the_outline_and_folds_follow_the_structure() {
    let outline = ask("§", |analysis, _, _| analysis.outline(0));
    let names: Vec<_> = outline.iter().map(|it| (&*it.name, it.children.len())).collect();
    assert_eq!(
        names,
        [("Room", 0), ("Robot", 2), ("Room", 0), ("Robot", 0), ("far", 0), ("lit", 0), ("go", 0)]
    );
    let folded: Vec<_> =
        folds(DOMAIN).iter().map(|it| DOMAIN[it.start as usize..it.end as usize].trim()).collect();
    assert_eq!(
        folded,
        ["fluent Room at;\n  constant Room home;", "// in steps.", "[end] r.at := to;"]
    );
}

#[test]
fn comments_fold_only_on_lines_of_their_own_and_lists_fold_too() {
    let folded = |text: &'static str| -> Vec<_> {
        folds(text).iter().map(|it| &text[it.start as usize..it.end as usize]).collect()
    };
    assert_eq!(folded("a; // 1\n// 2\n// 3\nb; // 4\n// 5\n\n// 6\n"), ["\n// 3"]);
    assert_eq!(folded("(define (a)\n(b\n))"), ["define (a)\n(b\n)", "b\n"]);
}

#[test]
fn highlights_tell_keywords_from_names_that_look_like_them() {
    use Class::*;
    let classes = ask("constant Room type; [all] lit(type) == true; // §", |analysis, _, _| {
        analysis.highlights(1)
    });
    let classes: Vec<_> = classes.iter().map(|it| it.class).collect();
    assert_eq!(
        classes,
        [Keyword, Type, Variable, Time, Fluent, Variable, Operator, Literal, Comment]
    );
    let classes: Vec<_> = highlight("(:action go (at start (at ?r - room))) ; why")
        .iter()
        .map(|it| it.class)
        .collect();
    assert_eq!(classes[..2], [Keyword, Action]);
    assert_eq!(classes[3..], [Time, Fluent, Variable, Operator, Type, Comment]);
}
