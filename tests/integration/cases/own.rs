//! A known answer for each point of meaning in the FAPE dialect. Most come in pairs that differ in
//! that point alone.

use almanac::SourceFile;

/// One line, so that a case's own text begins on line 3.
const YARD: &str = "type Boat; type Berth; instance Boat tern, gull; instance Berth east, west; \
    fluent Berth at(Boat b); predicate tide(); predicate painted(Boat b);";

const PAINT: &str =
    "action paint(Boat b) { duration := 4; [all] tide == true; [end] painted(b) := true; };";
const TOW: &str = "action tow(Boat b, Berth to) { duration := 3; constant Berth from; \
    [all] at(b) == from :-> to; }; [start] at(tern) := east;";
const HOIST: &str = "action hoist() { motivated; duration := 3; [all] tide == true :-> true; }; \
    [start] tide := true;";
const REFIT: &str = "action refit() { motivated; :decomposition { duration := 8; }; \
    :decomposition { duration := 6; [start] tide == true; }; };";
const DRY: &str = "action dry() { motivated; duration :in [4, 9]; }; \
    action launch() { motivated; duration := 1; }; d: dry(); l: launch();";
const FIT: &str = "constant boolean fits(Boat b, Berth p); \
    action moor(Boat b, Berth p) { duration := 2; fits(b, p) != true; [end] at(b) := p; }; \
    [end] at(gull) == west;";

/// The point, the answer, and the parts of the text.
#[rustfmt::skip]
const CASES: &[(&str, &str, &[&str])] = &[
    // Values and time.
    ("a fluent starts without a value", "unsolvable", &["[end] painted(gull) == false;"]),
    ("an initial value lasts", "solved makespan=0", &["[start] tide := false; [end] tide == false;"]),
    ("a transition needs an earlier value", "unsolvable", &[TOW, "[end] at(gull) == west;"]),
    ("a value is usable at once", "solved makespan=10", &[PAINT, "[6] tide := true; [end] painted(tern) == true;"]),
    ("a deadline may be met exactly", "solved makespan=3", &[TOW, "[3] at(tern) == west;"]),
    ("a deadline may not be missed by a tick", "unsolvable", &[TOW, "[2] at(tern) == west;"]),
    ("a fluent has no value during a transition", "unsolvable", &[TOW, "[1] at(tern) == east; [3] at(tern) == west;"]),
    ("a window closes a tick before its event", "solved makespan=6", &[PAINT, "[2] tide := true; [7] tide := false; [end] painted(tern) == true;"]),
    ("a window that is a tick short", "unsolvable", &[PAINT, "[2] tide := true; [6] tide := false; [end] painted(tern) == true;"]),
    ("equal assignments at one time conflict", "unsolvable", &["[4] tide := true; [4] tide := true;"]),
    ("equal assignments a tick apart do not", "solved", &["[4] tide := true; [5] tide := true;"]),
    ("a goal at the end follows every event", "unsolvable", &["[start] tide := true; [30] tide := false; [end] tide == true;"]),
    ("an assignment at its start keeps an action from time 0", "solved makespan=3", &["action flood() { duration := 2; [start] tide := true; }; [start] tide := false; [end] tide == true;"]),
    ("a bare number is absolute time in an action", "solved makespan=12", &["action wait() { motivated; [12, end] tide == true; }; [start] tide := true; wait();"]),
    ("a statement without a span floats", "solved makespan=1", &["action note() { motivated; duration := 1; tide == true; }; [20] tide := true; note();"]),
    ("a statement may lie outside its action", "solved makespan=2", &["action order() { duration := 2; [end + 5] tide := true; }; [7] tide == true;"]),
    ("an action lasts at least a tick", "solved makespan=1", &["action nod() { motivated; }; nod();"]),
    ("an action supports itself", "solved", &["action prime() { duration := 2; [start] tide := true; [all] tide == true; [end] painted(gull) := true; }; [end] painted(gull) == true;"]),
    ("the makespan is the last end", "solved makespan=4", &[PAINT, TOW, "[start] tide := true; [4] painted(tern) == true; [4] painted(gull) == true; [4] at(tern) == west;"]),
    ("two actions may each need the other", "solved", &["action sluice() { duration := 7; [start + 1] tide := true; [end] painted(tern) == true; };", PAINT, "[end] painted(tern) == true;"]),
    ("but only if one fits inside", "no-plan", &["action sluice() { duration := 4; [start + 1] tide := true; [end] painted(tern) == true; };", PAINT, "[end] painted(tern) == true;"]),

    // Tables and variables.
    ("an unlisted entry is not false", "unsolvable", &[FIT]),
    ("a listed one is", "solved", &[FIT, "fits(gull, west) := false;"]),
    ("arguments are not joined into one name", "unsolvable", &["instance Boat s, sa; instance Berth ail, il; constant boolean fits(Boat b, Berth p); fits(s, ail) := true; action hail() { fits(sa, il); [end] tide := true; }; [end] tide == true;"]),
    ("two berths hold two boats", "solved", &["constant Berth p; constant Berth q; p != q;"]),
    ("and not three", "unsolvable", &["constant Berth p; constant Berth q; constant Berth r; p != q; q != r; r != p;"]),
    ("an unused parameter gets a value", "solved", &["action hail(Boat b, boolean loudly) { [end] tide := true; }; [end] tide == true;"]),
    ("unless its type is empty", "unsolvable", &["type Tug; action hail(Tug t) { [end] tide := true; }; [end] tide == true;"]),
    ("a type has the instances of its subtypes", "solved", &["type Yawl < Boat; instance Yawl auk;", PAINT, "[start] tide := true; [end] painted(auk) == true;"]),
    ("and not those of its parent", "unsolvable", &["type Yawl < Boat; instance Yawl auk; action rig(Yawl y) { [end] painted(y) := true; }; [end] painted(tern) == true;"]),

    // Tasks.
    ("a motivated action needs a task", "unsolvable", &["action flood() { motivated; [end] tide := true; }; [end] tide == true;"]),
    ("with one it serves a goal too", "solved", &["action flood() { motivated; [end] tide := true; }; flood(); [end] tide == true;"]),
    ("a task does not excuse a goal", "unsolvable", &[HOIST, "hoist(); [end] painted(gull) == true;"]),
    ("an action refines one task", "solved makespan=9", &[HOIST, "hoist(); hoist(); hoist();"]),
    ("a task has the times of its action", "unsolvable", &[HOIST, "[1, 5] hoist();"]),
    ("a free action may refine a task", "solved makespan=3", &[TOW, "tow(tern, west);"]),
    ("a later decomposition may be the one", "solved makespan=6", &[REFIT, "[start] tide := true; [0, 7] contains refit();"]),
    ("or none", "unsolvable", &[REFIT, "[start] tide := false; [0, 7] contains refit();"]),
    ("an event can break a subtask", "unsolvable", &[HOIST, "action overhaul() { motivated; [all] ordered(hoist(), hoist()); }; overhaul(); [5] tide := false;"]),
    ("a later event does not", "solved makespan=6", &[HOIST, "action overhaul() { motivated; [all] ordered(hoist(), hoist()); }; overhaul(); [7] tide := false;"]),
    ("a subtask may outlast its method", "solved makespan=3", &[HOIST, "action order() { motivated; duration := 1; [start, t] hoist(); }; order();"]),
    ("a recursion needs a base", "no-plan", &["action circle() { motivated; [start + 1, end] circle(); }; circle();"]),
    ("and ends at it", "solved", &["action circle() { motivated; :decomposition { [start + 1, end] circle(); }; :decomposition {}; }; circle();"]),

    // Uncertain durations.
    ("waiting for an end is controllable", "solved dynamic=yes", &[DRY, "start(l) >= end(d); start(l) <= end(d) + 1;"]),
    ("anticipating it is not", "solved dynamic=no", &[DRY, "end(l) = end(d);"]),
    ("nor is hoping for a short delay", "solved dynamic=no", &[DRY, "end(d) <= start + 8;"]),
    ("room for the longest is enough", "solved dynamic=yes", &[DRY, "end(d) <= start + 9;"]),

    // Names.
    ("a name may be used before it is declared", "solved", &["action outer() { motivated; [all] inner(auk); }; outer(); action inner(Yawl y) { motivated; }; instance Yawl auk; type Yawl;"]),
    ("a name may begin like a keyword", "solved", &["instance Boat starter, ending; predicate actionable(Boat allotted); [start] actionable(starter) := true; [end] actionable(starter) == true;"]),
    ("a misspelt instance is one error", "error line=4", &["[start] at(tern) := east;", "[end] at(turn) == east;", "[end] tide == true;"]),
    ("a value must fit its type", "error line=3", &["[start] at(tern) := gull;"]),
    ("a fluent is no value", "error line=3", &["[end] at(tern) == at(gull);"]),
];

pub fn cases() -> impl Iterator<Item = SourceFile> {
    CASES.iter().map(|&(point, answer, parts)| {
        SourceFile::new(point, format!("// expect: {answer}\n{YARD}\n{}\n", parts.join("\n")))
    })
}
