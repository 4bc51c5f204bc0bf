use std::path::{Path, PathBuf};

use almanac::language::editor::{format, format_as};
use almanac::{Language, SourceFile};

use super::without_spans;
use crate::support::{file, shared};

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
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("untidy.anml");
    std::fs::write(&path, "type  A ;\r\ntype B;").unwrap();
    let fmt = |flags: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_almanac"));
        command.arg("fmt").args(flags).arg(&path).output().unwrap().status.code()
    };
    assert_eq!([fmt(&["--check"]), fmt(&[]), fmt(&["--check"])], [Some(1), Some(0), Some(0)]);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "type A;\r\ntype B;\r\n");
}

#[test]
fn lists_are_indented_and_each_section_and_field_gets_a_line() {
    let written = ";; Boats.  \r\n( define(domain  d)(:predicates(p ?a?b) ; first
(q))



(
\t:action a :parameters(?a - t
?b - t):precondition
(and(p ?a ?b)
  ; why
      (forall(?c)
(q))) :effect (and
   (q)

   (not(p ?a ?b) )
)))";
    let expected = ";; Boats.
(define (domain d)
  (:predicates (p ?a ?b) ; first
               (q))

  (:action a
    :parameters (?a - t
                 ?b - t)
    :precondition
      (and (p ?a ?b)
           ; why
           (forall (?c)
             (q)))
    :effect (and
      (q)

      (not (p ?a ?b))
    )))
";
    assert_eq!(format_as(written, Language::Pddl).unwrap(), expected);
    assert_eq!(format_as(expected, Language::Pddl).unwrap(), expected);
    assert!(format_as("(define (domain d)", Language::Pddl).is_err());
}

#[test]
fn a_long_list_is_wrapped_between_its_items() {
    let many = |item: &str| item.repeat(40);
    let text = format!(
        "(define (problem p) (:objects {}) (:init {}))",
        many("a b - t "),
        many("(on a b)")
    );
    let formatted = format_as(&text, Language::Pddl).unwrap();
    for line in formatted.lines() {
        assert!(line.len() <= 102 && !line.ends_with(['-', 'n']) && !line.trim().starts_with('-'));
    }
    assert_eq!(formatted.lines().count(), 9, "{formatted}");
}

#[test]
fn the_event_dialect_is_laid_out_like_the_other() {
    let written = "action a(T x)::(\"cost // not a comment\",2){(start,end]not(f(x)or g);\n[end]n:increase -1;when[start]g{[end]n:+=2;};};goal(g);";
    let expected = "action a(T x) ::(\"cost // not a comment\", 2) {
  (start, end] not (f(x) or g);
  [end] n :increase -1;
  when [start] g { [end] n :+= 2; };
};
goal (g);
";
    assert_eq!(format_as(written, Language::EventAnml).unwrap(), expected);
    assert!(format_as("goal f\ngoal g;", Language::EventAnml).is_err());
}

/// The problems in `tests/samples`, each with its domain.
pub fn samples() -> Vec<Vec<SourceFile>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    let problems = paths.chunk_by(|a, b| a.file_prefix() == b.file_prefix());
    problems.map(|paths| paths.iter().map(|path| file(path)).collect()).collect()
}

fn shared_files(folder: &Path) -> Vec<PathBuf> {
    let within = |path: PathBuf| match path.is_dir() {
        true => shared_files(&folder.join(path.file_name().unwrap())),
        false => vec![path],
    };
    let mut paths: Vec<_> =
        shared(folder.to_str().unwrap()).into_iter().flatten().flat_map(within).collect();
    paths.retain(|it| {
        ["anml", "pddl", "hddl"].map(|it| Some(it.as_ref())).contains(&it.extension())
    });
    paths
}

/// Each file of `../shared` with the `domain` file beside it, if together they have so few bytes.
pub fn shared_problems(most_bytes: u64) -> impl Iterator<Item = Vec<SourceFile>> {
    shared_files(Path::new("")).into_iter().filter_map(move |path| {
        let domain = path.with_file_name("domain").with_extension(path.extension()?);
        let paths: Vec<_> = (domain.exists() && domain != path)
            .then_some(domain)
            .into_iter()
            .chain([path])
            .collect();
        let bytes: u64 = paths.iter().map(|path| path.metadata().unwrap().len()).sum();
        (bytes <= most_bytes).then(|| paths.iter().map(|path| file(path)).collect())
    })
}

/// `ALMANAC_ALL_BENCHMARKS=1` takes the large files too.
#[test]
fn formatting_keeps_comments_and_meaning_and_is_stable() {
    let limit = std::env::var_os("ALMANAC_ALL_BENCHMARKS").map_or(8_000, |_| u64::MAX);
    for files in samples().into_iter().chain(shared_problems(limit)) {
        let (before, mut formatted) = (almanac::read(&files), files.clone());
        let comment =
            if matches!(before.language, Language::Pddl | Language::Hddl) { ";" } else { "//" };
        for SourceFile { name, text, .. } in &mut formatted {
            let Ok(tidy) = format_as(text, before.language) else {
                assert!(before.model.is_none(), "{name}");
                continue;
            };
            let ink = |text: &str| text.split_whitespace().collect::<String>();
            let comments = |text: &str| -> Vec<String> {
                text.lines()
                    .filter_map(|it| Some(it.split_once(comment)?.1.trim().into()))
                    .collect()
            };
            assert!(ink(text) == ink(&tidy) && comments(text) == comments(&tidy), "{name}");
            assert!(format_as(&tidy, before.language).as_ref() == Ok(&tidy), "{name}");
            *text = tidy;
        }
        let after = almanac::read(&formatted);
        let [before, after] =
            [before, after].map(|it| (it.language, it.model.as_ref().map(without_spans)));
        assert!(before == after, "{}", files.last().unwrap().name);
    }
}
