//! What each construct means, shown by the plans that it allows.

use super::{file, solve};

const TASKS: &str = "
    action a() { motivated; duration := 2; };
    action b() { motivated; duration := 3; };
    action c() { motivated; duration := 5; };
";

const COLOURS: &str = "type Colour; instance Colour red, green, blue; fluent Colour lamp;";

fn makespan(prelude: &str, text: &str) -> Option<i32> {
    solve(&file(&format!("{prelude}\n{text}"))).map(|plan| plan.makespan())
}

fn expect(prelude: &str, table: &[(&str, Option<i32>)]) {
    for &(text, expected) in table {
        assert_eq!(makespan(prelude, text), expected, "{text}");
    }
}

#[test]
fn groups_order_and_pin_their_first_and_last_members() {
    expect(
        TASKS,
        &[
            ("ordered(a(), b(), c());", Some(10)),
            ("unordered(a(), b(), c());", Some(5)),
            ("ordered(unordered(a(), c()), b());", Some(8)),
            ("ordered(ordered(a(), b()), unordered(c(), a()));", Some(10)),
            ("[1, 20] ordered(a(), b());", Some(20)),
            ("[0, 4] ordered(a(), b());", None),
            ("[0, 5] unordered(a(), c());", None),
            ("[3, 8] contains unordered(a(), c());", Some(8)),
        ],
    );
}

#[test]
fn labels_and_points_may_be_mentioned_in_any_order() {
    expect(
        TASKS,
        &[
            ("end(x) < start(y); x: a(); y: b();", Some(6)),
            ("[end(y), t] x: a(); [4, u] y: b();", Some(9)),
            ("[start(y), t] x: a(); [start(x), u] y: b(); t = start + 7;", Some(8)),
            ("[p, q] a(); [r, s] b(); q < r;", Some(6)),
            ("[p, q] a(); [r, s] b(); r >= q + 4;", Some(9)),
            ("[p, q] a(); p :in start + [3, 6];", Some(5)),
            ("action d() { motivated; [7, end] a(); }; d();", Some(9)),
        ],
    );
}

#[test]
fn an_assignment_occupies_the_tick_before_it() {
    expect(
        COLOURS,
        &[
            ("[5] l: lamp := red; start(l) = start + 4; end(l) = start + 5;", Some(0)),
            ("[start] lamp := red; [0, 5] lamp == red; [5] lamp := red;", None),
            ("[start] lamp := red; [0, 4] lamp == red; [5] lamp := blue;", Some(0)),
            ("action paint() { [all] lamp := red; }; [end] lamp == red;", None),
            ("lamp := red; [start] lamp := blue; [3] lamp == red;", Some(0)),
        ],
    );
}

#[test]
fn a_test_on_a_fluent_holds_one_value() {
    let prelude = format!("{COLOURS} [start] lamp := red; [5] lamp := green;");
    expect(
        &prelude,
        &[
            ("[0, 4] lamp != blue;", Some(0)),
            ("[0, 9] lamp != blue;", None),
            ("[6] lamp in {green, blue};", Some(0)),
            ("[6] lamp in {red, blue};", None),
            ("[0, 9] contains lamp == green;", Some(0)),
            ("[0, 4] contains lamp == green;", None),
        ],
    );
}

#[test]
fn actions_see_the_variables_of_the_problem() {
    let prelude = format!(
        "{COLOURS} constant Colour favourite; [start] lamp := red;
         action paint() {{ duration := 4; [all] lamp == red :-> favourite; }};"
    );
    expect(
        &prelude,
        &[("[end] lamp == blue;", Some(4)), ("favourite == green; [end] lamp == blue;", None)],
    );
}

#[test]
fn tables_are_partial_and_only_the_chosen_decomposition_counts() {
    let prelude = format!(
        "{COLOURS} constant boolean warm(Colour c); constant integer drying(Colour c);
         action paint(Colour c) {{
           motivated;
           :decomposition {{ warm(c) != true; duration := 1; }};
           :decomposition {{ duration := drying(c); }};
         }};"
    );
    expect(
        &prelude,
        &[
            ("paint(red);", None),
            ("warm(red) := false; paint(red);", Some(1)),
            ("drying(red) := 7.9; paint(red);", Some(7)),
            ("drying(red) := 0; paint(red);", None),
            ("drying(red) := 2; drying(red) := 2; paint(red);", Some(2)),
            ("drying(red) := 2; drying(red) := 3; paint(red);", None),
            ("warm(red) := false; warm(red) := true;", None),
        ],
    );
}

#[test]
fn attributes_follow_the_declared_type_upward_and_chain() {
    let prelude = "
        type Cat < Pet; type Pet with { constant Home home; fluent boolean fed; };
        type Home with { fluent boolean fed; }; type Ghost < Pet;
        instance Cat tom; instance Home barn; tom.home := barn;
        forall((Cat or Ghost) p) { [start] p.fed := true; };
        forall(Ghost g) { [start] g.home.fed := true; };
        [start] Home.fed(barn) := false;";
    expect(
        prelude,
        &[
            ("[end] Pet.fed(tom) == true;", Some(0)),
            ("[end] tom.home.fed == false;", Some(0)),
            ("[end] tom.home.fed == true;", None),
        ],
    );
}

#[test]
fn the_oddities_of_published_models_are_accepted() {
    expect(
        COLOURS,
        &[
            (
                "//*** not a block\n predicate in(Colour c, Colour c); [start] in(red, red) := true;",
                Some(0),
            ),
            (
                "action Colour(Colour red) { motivated; red == blue; }; Colour(blue); // last",
                Some(1),
            ),
            (
                "constant Colour type; type in {red}; predicate contains(); [start] contains := true;",
                Some(0),
            ),
            ("constant Colour x; [start] x: lamp := red; [1, 2] lamp == x:-> blue;", Some(0)),
            ("constant integer[1, infinity] k(Colour c); instance Colour; k(red) := 0;", Some(0)),
            ("::(observation_conditions(p) { [p] lamp == red; }) ::(dispatchable(start))", Some(0)),
            ("instance Colour grün, 青; [start] lamp := 青;\u{a0}[end] lamp != grün;", Some(0)),
        ],
    );
}

#[test]
fn tasks_are_numbered_in_text_order_around_a_decomposition() {
    let text = format!(
        "{TASKS} action m() {{ motivated; [all] contains a(); :decomposition {{ [all] contains b(); }}; [all] c(); }}; m();"
    );
    let model = super::model(&file(&text));
    let json: serde_json::Value =
        serde_json::from_str(&solve(&file(&text)).unwrap().to_json(&model)).unwrap();
    let task = |name| {
        json["actions"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()["refines"]
            ["task"]
            .clone()
    };
    assert_eq!(["a", "b", "c"].map(task), [0, 1, 2]);
}
