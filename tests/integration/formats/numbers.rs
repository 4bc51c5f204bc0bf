//! Numbers in the text, and times in the text's unit.

use almanac::TimeScale;

use super::*;

/// A problem that is solved from the start if `word` is exactly `value`.
fn equation(word: &str, value: &str) -> Vec<SourceFile> {
    pddl("(:functions (n))", &format!("(:init (= (n) {word})) (:goal (= (n) {value}))"))
}

#[test]
fn decimals_are_exact() {
    for (word, fraction) in [
        ("2.5", "(/ 5 2)"),
        ("-.001", "(/ (- 1) 1000)"),
        ("1e-3", "(/ 1 1000)"),
        ("0.30000000000000004", "(/ 3 10)"),
        ("0.7999999999999999", "(/ 4 5)"),
    ] {
        assert_eq!(solved(&equation(word, fraction)), "", "{word}");
    }
    assert_unsolvable(&equation("0.333333333333333", "(/ 1 3)"));
}

#[test]
fn an_initial_value_may_be_a_fraction() {
    assert_eq!(solved(&equation("(/ -1 3)", "(/ 2 -6)")), "");
    for value in ["(/ 1 0)", "(/ (n) 2)", "(+ 1 2)"] {
        assert_error(&equation(value, "0"), "takes only objects, numbers and fractions");
    }
}

#[test]
fn what_is_no_exact_decimal_is_refused() {
    for word in ["1e99", &"1234567890".repeat(4), "1e-40"] {
        assert_error(&equation(word, "0"), &format!("{word}: this passes the limit of 36 digits"));
    }
    for word in ["inf", "1.2.3", "-"] {
        assert_error(&equation(word, "0"), &format!("{word}: unknown object"));
        let plan = check_plan(&samples()[1], &format!("{word}: (burn)"));
        assert!(plan.unwrap_err().to_string().contains("expected a number"), "{word}");
    }
}

#[test]
fn times_print_exactly_and_read_back() {
    let scale = TimeScale::with_decimals(3);
    for (ticks, text) in [(9000, "9"), (2500, "2.5"), (1, "0.001"), (99_999_999, "99999.999")] {
        assert_eq!(scale.to_units(ticks).to_string(), text);
        assert_eq!(scale.to_ticks(text.parse().unwrap()), Some(ticks));
    }
    assert_eq!(scale.to_ticks(0.0005), None);
    assert_eq!(scale.to_ticks(1e12), None);
    assert_eq!(scale.to_ticks(f64::NAN), None);
}
