//! The warnings that need no search.

use almanac::SourceFile;
use almanac::language::rewrite::{Edit, edited};

use super::{FERRY, OVEN, STAIRS, WELL, example, warnings_of, with};

#[test]
fn a_sound_model_has_no_warning() {
    for text in [FERRY, OVEN, STAIRS, WELL] {
        assert_eq!(warnings_of(&with(text, "", "")), []);
    }
}

#[test]
fn each_slip_gets_one_warning_at_its_place() {
    let (teatime, islands) = (example("teatime"), example("islands"));
    for (text, old, new, place, message) in [
        (
            FERRY,
            "(clear punt)",
            "",
            "(clear ?b)",
            "`(clear ?b)` never holds, so the action `embark` can never apply",
        ),
        (
            FERRY,
            "(grazes molly isle)",
            "(crossing farm isle)",
            "(crossing farm isle)",
            "the goal `(crossing farm isle)` never holds",
        ),
        (
            FERRY,
            "punt - boat",
            "punt - craft",
            "?b",
            "there is no object of type `boat`, so the action `sail`",
        ),
        (
            FERRY,
            "(aboard ?s ?b))\n",
            "(aboard ?s ?b) (not (aboard ?s ?b)))\n",
            "(not (aboard ?s ?b))",
            "needs both",
        ),
        (
            FERRY,
            "(not (moored ?b ?from))",
            "",
            "(moored ?b ?to)",
            "leaves `(moored ?b ?from)` true as well",
        ),
        (
            FERRY,
            "(clear ?b - craft)",
            "(clear ?b - craft) (shorn)",
            "shorn",
            "the predicate `shorn` is never used",
        ),
        (FERRY, "sheep bank", "sheep bank dog", "dog", "the type `dog` is never used"),
        (
            FERRY,
            "?from ?to - bank",
            "?from ?via ?to - bank",
            "?via",
            "the parameter `?via` is never used",
        ),
        (FERRY, "isle - bank", "isle - bank rex", "rex", "the object `rex` is never used"),
        (OVEN, "(= (heat) 2)", "", "(heat)", "`(heat)` never has a value"),
        (OVEN, "(at start (free))", "(over all (free))", "(free)", "makes it false at its start"),
        (
            STAIRS,
            ":precondition (on ?f) :subtasks ()",
            ":subtasks (get-to ?f)",
            "(get-to ?f)",
            "every method of `get-to` calls it again",
        ),
        (
            STAIRS,
            "(< first second)",
            "(< first second) (< second first)",
            "(< second first)",
            "in a cycle",
        ),
        (
            STAIRS,
            "(:action sweep",
            "(:action rest) (:action sweep",
            "rest",
            "nothing calls the action `rest`",
        ),
        (
            WELL,
            "[start] rope_free := true;",
            "",
            "rope_free",
            "`rope_free` never holds, so the action `draw`",
        ),
        (
            &teatime,
            "[all] r.at == room;",
            "[all] r.at == room; [start] r.free == false;",
            "[all] r.free == true :-> false",
            "needs both",
        ),
        (
            &islands,
            "[all] b.at == to;",
            "[all] bring(b, to); }; :decomposition { [all] bring(b, to);",
            "",
            "",
        ),
    ] {
        let files = with(text, old, new);
        let warnings = warnings_of(&files);
        let found: Vec<_> = warnings
            .iter()
            .map(|it| (files[0].slice(it.span).trim_end_matches(';'), it.message.contains(message)))
            .collect();
        let wanted = if message.is_empty() { Vec::new() } else { vec![(place, true)] };
        assert_eq!(found, wanted, "{new}: {warnings:#?}");
    }
}

#[test]
fn a_condition_over_no_time_is_void() {
    let text = OVEN
        .replace("(/ (weight ?l) (heat))", "0")
        .replace("(at start (free))", "(over all (free))");
    let files = [SourceFile::new("model", text)];
    let [warning] = &warnings_of(&files)[..] else { panic!("{:#?}", warnings_of(&files)) };
    assert_eq!(files[0].slice(warning.span), "(= ?duration 0)");
    assert!(warning.message.contains("`(free)`, which it needs throughout, is never checked"));
}

#[test]
fn the_fix_of_a_forgetful_move_adds_its_delete() {
    let files = with(FERRY, "(not (moored ?b ?from)) ", "");
    let fix = warnings_of(&files).remove(0).fix.unwrap();
    let mended = edited(&files, &[Edit::replacing(fix.span, fix.replacement)]);
    assert!(mended[0].text.contains("(and (moored ?b ?to) (not (moored ?b ?from)))"));
    assert_eq!(warnings_of(&mended), []);
}

#[test]
fn a_domain_alone_is_warned_only_of_what_no_problem_can_mend() {
    let warnings = |text: &str, old, new| {
        let domain = with(&text[..text.find("(define (problem").unwrap()], old, new);
        let diagnostics = almanac::language::check_as(&domain, None).diagnostics.into_iter();
        Vec::from_iter(
            diagnostics.filter(|it| it.severity == almanac::Severity::Warning).map(|it| it.message),
        )
    };
    for text in [FERRY, OVEN, STAIRS] {
        assert_eq!(warnings(text, "", ""), [""; 0]);
    }
    assert_eq!(
        warnings(STAIRS, ":precondition (on ?f) :subtasks ()", ":subtasks (get-to ?f)"),
        ["every method of `get-to` calls it again, so it never ends"]
    );
}
