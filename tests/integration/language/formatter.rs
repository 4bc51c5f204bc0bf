use almanac::language::editor::format;

#[test]
fn layout_is_regular_and_comments_stay_where_they_were() {
    let written = "

// Rooms.  
type  Room<Place with{fluent(A or B)x;   // trailing
/* block */ constant integer[-1,infinity] d ( ) ;};



action go (Room a,Room b)
{

\tmotivated;duration:in[1,a . d];
a in{ b,c } ;[start+1,end -1]{f==a:->b;};
  :decomposition{
  };
[all]ordered(l : x(),
        unordered(y(),
 z()));
        // last

};::(structural(p))
k(a):=-3;[ -1 ]f:=a;";
    let expected = "// Rooms.
type Room < Place with {
  fluent (A or B) x; // trailing
  /* block */
  constant integer [-1, infinity] d();
};

action go(Room a, Room b) {
  motivated;
  duration :in [1, a.d];
  a in {b, c};
  [start + 1, end - 1] { f == a :-> b; };
  :decomposition {};
  [all] ordered(l: x(),
    unordered(y(),
      z()));
  // last
};
::(structural(p))
k(a) := -3;
[-1] f := a;
";
    assert_eq!(format(written).unwrap(), expected);
    assert_eq!(format(expected).unwrap(), expected);
}

#[test]
fn a_cost_keeps_its_semicolon() {
    let tidy =
        "action go() {\n  ::(cost(2));\n  duration := 1;\n};\n::(minimize(cost + 2 * makespan))\n";
    assert_eq!(format(&tidy.replace("));", ")) ;")).unwrap(), tidy);
}

#[test]
fn text_with_a_syntax_error_is_left_alone() {
    assert_eq!(format("type A;\ntype B\n").unwrap_err().message, "missing `;`");
}

#[test]
fn the_command_checks_and_rewrites_files() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("untidy.anml");
    std::fs::write(&path, "type  A ;\r\ntype B;").unwrap();
    let fmt = |flags: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_almanac"));
        command.arg("fmt").args(flags).arg(&path).output().unwrap().status.code()
    };
    assert_eq!([fmt(&["--check"]), fmt(&[]), fmt(&["--check"])], [Some(1), Some(0), Some(0)]);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "type A;\r\ntype B;\r\n");
}
