use almanac::Severity;

use super::{diagnostics, with_fix};

const QUIET: &str = "predicate lit(); [start] lit := false; [end] lit == true; action light() { [end] lit := true; };\n";

#[test]
fn each_trap_gets_one_warning_and_a_fix_removes_it() {
    assert_eq!(diagnostics(QUIET, Severity::Warning), []);
    for (text, cause, has_fix) in [
        ("action a() { lit == false :-> true; };", "has no interval", true),
        ("action a() { b(); }; action b() {};", "has no interval", true),
        ("action a() { [all] lit := true; };", "happens at one instant", true),
        ("action a() { [start] lit == false :-> true; };", "a transition takes", true),
        ("action a() { [all] lit == true; [end] lit := false; };", "cannot hold", false),
        ("action a() { [start] lit == true; [start] lit := false; };", "cannot hold", false),
        ("action a() { [strat] lit == true; };", "new time point", true),
        ("action a() { duration := 0; };", "can never be used", false),
        ("action a() { duration := 2.5; };", "read as 2", false),
        ("action a() { motivated; };", "no task calls it", false),
        ("action a(boolean spare) {};", "parameter `spare` is never used", true),
        ("predicate on(); [end] on == false;", "nothing gives it a first value", false),
        ("[0] lit := true;", "two initial values", false),
        ("constant boolean k(boolean b); action a() { k(true); };", "never filled", false),
        ("predicate on(); [end] on := true;", "this is no goal", false),
        ("[10, 5] lit == false;", "ends before it starts", false),
        ("constant boolean k(boolean b); [9] k(true) := true;", "holds at all times", false),
        ("predicate idle();", "fluent `idle` is never used", true),
        ("type Idle;", "type `Idle` is never used", true),
    ] {
        let text = format!("{QUIET}{text}");
        let warnings = diagnostics(&text, Severity::Warning);
        assert!(
            matches!(&warnings[..], [only] if only.message.contains(cause)),
            "{text}: {warnings:?}"
        );
        assert_eq!(warnings[0].fix.is_some(), has_fix, "{text}");
        if has_fix {
            assert_eq!(
                super::read(&super::file(&with_fix(&text, &warnings[0]))).diagnostics,
                [],
                "{text}"
            );
        }
    }
}

#[test]
fn a_domain_alone_is_not_blamed_for_what_its_problems_supply() {
    for example in almanac::workbench::gallery::EXAMPLES {
        let checked = almanac::language::check_as(&example.files()[..1], Some(example.language));
        let warnings = checked.diagnostics.iter().filter(|it| it.severity == Severity::Warning);
        assert_eq!(warnings.count(), 0, "{}: {:?}", example.id, checked.diagnostics);
    }
}
