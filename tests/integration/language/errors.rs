use almanac::Severity;
use almanac::model::limits::{MAX_DIAGNOSTICS, MAX_FILE_BYTES};

use super::{diagnostics, file, read, with_fix};

const DOMAIN: &str = "type Room; type Cup with { fluent Room at; constant Room home; };
instance Room hall, kitchen; instance Cup mug; predicate lit(); constant integer far(Room r);\n";

/// The text that each error points at, and its message.
fn errors(text: &str) -> Vec<(String, String)> {
    let text = format!("{DOMAIN}{text}");
    diagnostics(&text, Severity::Error)
        .into_iter()
        .map(|it| (file(&text)[0].slice(it.span).to_owned(), it.message))
        .collect()
}

#[test]
fn one_mistake_gives_one_error_at_its_place() {
    for (text, place, cause) in [
        ("[end] mug.at == mug;", "mug", "of type `Room`, but this is of type `Cup`"),
        ("[end] mug.place == hall;", "place", "`Cup` has no attribute `place`"),
        ("[end] lit(hall) == true;", "lit", "takes 0 arguments, not 1"),
        ("[end] mug.home == mug.at;", "mug.at", "is not a value"),
        ("[end] lit;", "lit", "a fluent alone"),
        ("[end] lit = true;", "=", "compares times"),
        ("[all] lit :-> true;", ":->", "names the value it starts from"),
        ("[all] contains lit == true :-> false;", "lit == true :-> false", "not to changes"),
        ("[all] mug.home == hall :-> kitchen;", "mug.home", "cannot change"),
        ("[2.5] lit := true;", "2.5", "whole numbers"),
        ("end <= 10;", "10", "relates two points"),
        ("start(nobody) < end;", "nobody", "unknown label"),
        ("hall < kitchen;", "hall < kitchen;", "are values"),
        ("[all] mug.at == hall :-> dining-room;", "dining-room", "cannot contain `-`"),
        ("far(hall) := far(kitchen);", "far(kitchen)", "expected a number"),
        ("action a() { [all] lit :use 1; };", "lit", "only a level takes an amount"),
        ("action a(Cup c) { c.home := hall; };", "c.home := hall", "cannot assign"),
        ("action a() { duration := hall; };", "hall", "expected a number"),
        (
            "action a() { :decomposition {}; :decomposition {}; [all] lot == true; };",
            "lot",
            "unknown name",
        ),
        ("action a(Rom r) { [all] r.x == r; }; a(hall);", "Rom", "unknown type"),
        ("action a(Room r, ) { [all] mug.at == r; }; a(hall, hall);", ")", "expected a type"),
        ("action a() { [all] lit == true;\naction b() {};", "{", "never closed"),
        ("action a() { [all] mug.\n[all] lit == true; };", ".", "expected an attribute"),
        ("action a() { hall in {hall, ; }; a();", ";", "expected a value"),
        ("instnce Room attic; [end] mug.at == attic;", "instnce", "unknown keyword"),
        ("instance Room end;", "end", "reserved word"),
        ("instance Room hall;", "hall", "declared twice"),
        ("type A < B; type B < A;", "B", "descends from itself"),
        ("forall(Room r) { [start] mug.at := attic; };", "attic", "unknown name"),
        ("type None; forall(None n) { [start] mug.at := n; };", "n", "of type `None`"),
        ("g: ordered(a(), b());", "ordered", "cannot be labelled"),
        ("motivated;", "motivated;", "belongs directly in an action"),
        ("/* open", "/*", "never closed"),
        ("[end] mug.at == “hall”;", "“", "curly quote"),
        ("[all] lit == true :–> false;", "–", "en dash"),
        ("[end – 1] lit == true;", "–", "en dash"),
    ] {
        let errors = errors(text);
        assert!(
            matches!(&errors[..], [(at, message)] if at == place && message.contains(cause)),
            "{text}: {errors:?}"
        );
    }
}

#[test]
fn a_habit_from_another_language_gets_one_error_that_says_what_to_write() {
    for (text, advice) in [
        ("action a() { duration >= 2; };", "`end <= start + 5`"),
        ("action a() { duration := [2, 3]; };", "`duration :in [2, 5]`"),
        ("[end] !lit;", "`f == false`"),
        ("[end] not lit;", "`f == false`"),
        ("[end] lit == true && lit == true;", "a statement of its own"),
        ("[end] mug.at == hall or mug.at == kitchen;", "`f in {a, b}`"),
        ("# the goal", "`//`"),
        ("action pick-up() {};", "cannot contain `-`"),
        ("instance Room room-1;", "cannot contain `-`"),
        ("type Attic extends Room;", "`type Child < Parent;`"),
        ("[over all] lit == true;", "`[all]`"),
        ("action a(c: Cup) {};", "the type comes first"),
        ("[end] at(mug) == hall;", "`x.at`"),
    ] {
        let errors = diagnostics(&format!("{DOMAIN}{text}"), Severity::Error);
        let helps: Vec<_> = errors.iter().map(|it| it.help.as_deref()).collect();
        assert!(matches!(helps[..], [Some(help)] if help.contains(advice)), "{text}: {errors:?}");
    }
}

#[test]
fn independent_mistakes_are_all_reported() {
    let text = "[start] mug.at := ;\n[start] lit := true\n[start] { mug.at := hal; lit == ; mug.at := mug; };\n[end] mug.at == hal;";
    let places: Vec<_> = errors(text).into_iter().map(|(place, _)| place).collect();
    assert_eq!(places, [";", "true", "hal", ";", "mug"]);
}

#[test]
fn a_fix_mends_its_error() {
    for (text, mended) in [
        ("[end] mug.at == kitchn;", "[end] mug.at == kitchen;"),
        ("[end] mug.at == Hall;", "[end] mug.at == hall;"),
        ("[end] mug.hom == hall;", "[end] mug.home == hall;"),
        ("[end] lit == true\n", "[end] lit == true;\n"),
        ("[end] lit;", "[end] lit == true;"),
        ("fluent bool on;", "fluent boolean on;"),
        ("const Room spot;", "constant Room spot;"),
        ("action a() { decomposition {}; };", "action a() { :decomposition {}; };"),
        ("[end − 1] lit == true;", "[end - 1] lit == true;"),
    ] {
        let text = format!("{DOMAIN}{text}");
        assert_eq!(
            with_fix(&text, &diagnostics(&text, Severity::Error)[0]),
            format!("{DOMAIN}{mended}")
        );
    }
}

#[test]
fn half_a_problem_is_recognised() {
    let errors =
        diagnostics("instance Room hall; [start] at := hall; [end] lit == true;", Severity::Error);
    assert!(matches!(&errors[..], [only] if only.message.contains("without its domain")));
    let notes =
        diagnostics("predicate lit(); action light() { [end] lit := true; };", Severity::Note);
    assert!(matches!(&notes[..], [only] if only.message.contains("without its problem")));
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let many = |count: usize, item: fn(usize) -> String| (0..count).map(item).collect::<String>();
    let group = format!("unordered({}a())", "a(), ".repeat(4000));
    for (text, cause) in [
        ("far(".repeat(10_000), "nested more than"),
        (format!("{}mug{}", "far(".repeat(40), ").home.home".repeat(40)), "nested more than"),
        ("ordered(".repeat(10_000), "nested more than"),
        (":decomposition {".repeat(10_000), "nested more than"),
        (format!("mug{};", ".home".repeat(10_000)), "nested more than"),
        ("[99999999999999999999] lit := true;".to_owned(), "above the limit"),
        ("[100000000] a: lit := true; [end(a) + 1] lit == true;".to_owned(), "beyond the limit"),
        (format!("type {};", "x".repeat(5000)), "at most 1000 characters"),
        (many(80, |n| format!("type T{n} < T{};", n + 1)) + "type T80;", "levels deep"),
        (
            format!(
                "forall({}Room r) {{ [end] lit == true; }};",
                many(70, |n| format!("Room r{n}, "))
            ),
            "copies",
        ),
        (format!("action a() {{}}; ordered({group}, {group});"), "passes the limit"),
        (" ".repeat(MAX_FILE_BYTES), "larger than the limit"),
    ] {
        let errors = errors(&text);
        assert!(
            errors.iter().any(|(_, message)| message.contains(cause)),
            "{cause}: {:?}",
            errors.first()
        );
    }
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let diagnostics = read(&file(&"[end] ;\n".repeat(10_000))).diagnostics;
    assert_eq!(diagnostics.len(), MAX_DIAGNOSTICS + 1);
    assert!(diagnostics[MAX_DIAGNOSTICS].message.starts_with("only the first"));
}
