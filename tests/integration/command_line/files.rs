//! Which files the commands read, and in which language.

use super::{almanac, almanac_with, scratch, write};

const DOMAIN: &str = "(define (domain lamp) (:predicates (wired) (lit))
    (:action wire :effect (wired)) (:action light :precondition (wired) :effect (lit)))";
const PROBLEM: &str = "; Not (define (domain lamp)).
    (define (problem dusk) (:domain lamp) (:goal (lit)))";
const KILN: [&str; 2] = ["tests/samples/kiln.domain.pddl", "tests/samples/kiln.problem.pddl"];

#[test]
fn a_lone_file_brings_in_the_domain_beside_it_unless_it_has_its_own() {
    let folder = scratch("lone");
    write(&folder, "domain.pddl", DOMAIN);
    let whole = format!("{PROBLEM}\n{}", DOMAIN.replace("wire ", "plug "));
    for (name, text, plan) in [
        ("dusk.pddl", PROBLEM, "(wire)\n(light)\n"),
        ("small-domain-test.pddl", PROBLEM, "(wire)\n(light)\n"),
        ("whole.pddl", &whole, "(plug)\n(light)\n"),
    ] {
        assert_eq!(almanac(&["solve", &write(&folder, name, text)]).exits(0).out, plan);
    }
}

#[test]
fn every_command_reads_the_classical_plan_that_solve_prints() {
    let lamp = write(&scratch("classical"), "lamp.pddl", &format!("{DOMAIN}{PROBLEM}"));
    let plan = almanac(&["solve", &lamp]).exits(0).out;
    for (command, flag, said) in [
        ("validate", "--controllability=dynamic", "valid: 2 actions"),
        ("explain", "--action=wire", "which `(light)` needs"),
        ("run", "--seed=1", "makespan 2, and the trace is valid"),
    ] {
        let args = [command, &lamp, flag, "--plan=-"];
        almanac_with(&args, &plan).exits(0).says(said);
        almanac_with(&args, "(light)").exits(1).says("needs `(wired)`");
    }
}

#[test]
fn a_temporal_plan_is_reported_and_read_back_in_the_units_of_its_text() {
    let [domain, problem] = KILN;
    let flags = ["--anytime", "--threads=1", "--node-limit=500"];
    let solved = almanac(&[&["solve", domain, problem], &flags[..]].concat()).exits(0);
    let solved = solved.says("Found makespan 14.25 at");
    let run = almanac_with(&["run", domain, problem, "--plan=-"], &solved.out);
    run.exits(0).says("makespan 14.25, and the trace is valid");
}

#[test]
fn only_one_input_comes_from_standard_input() {
    for (command, flag) in [
        ("validate", "--plan=-"),
        ("explain", "--plan=-"),
        ("solve", "--replay=-"),
        ("run", "--script=-"),
        ("run", "--live"),
    ] {
        almanac_with(&[command, "-", flag], "type T;").exits(2).says("only one input");
    }
}

#[test]
fn convert_gives_the_own_dialect_back_unchanged() {
    let folder = scratch("convert");
    let first = write(&folder, "first.anml", "type  A; // No line end.");
    let second = write(&folder, "second.anml", "type B;\n\n");
    let converted = almanac(&["convert", &first, &second, "--language=ANML"]).exits(0);
    assert_eq!(converted.out, "type  A; // No line end.\ntype B;\n\n");
}

#[test]
fn fmt_lays_out_each_language_and_names_a_syntax_error() {
    let fmt = |text| almanac_with(&["fmt", "-"], text);
    assert_eq!(
        fmt("(define(domain d)(:types  a))").exits(0).out,
        "(define (domain d)\n  (:types a))\n"
    );
    assert_eq!(fmt("goal[end]not(f);").exits(0).out, "goal [end] not (f);\n");
    fmt("(define (domain d)").exits(2).says("never closed");
    almanac_with(&["fmt", "-"], "type A").exits(2).says("missing `;`");
}

#[test]
fn fmt_keeps_the_line_ends_of_a_file_in_utf16() {
    let path = scratch("utf16").join("wide.anml");
    let bytes: Vec<_> = "\u{feff}type  A;\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(&path, bytes).unwrap();
    almanac(&["fmt", path.to_str().unwrap()]).exits(0);
    assert_eq!(std::fs::read_to_string(path).unwrap(), "type A;\r\n");
}
