//! From a wrong model to its mistake: warnings, root causes and the edits that mend them.

mod causes;
mod soundness;
mod warnings;

#[path = "../../../benches/mistakes/slips/mod.rs"]
mod slips;
#[path = "../../../benches/mistakes/trial.rs"]
mod trial;

use almanac::workbench::gallery::EXAMPLES;
use almanac::{Diagnostic, Severity, SourceFile};
use fastrand::Rng;

/// A ferry takes sheep to the island, one at a time.
const FERRY: &str = "(define (domain ferry)
  (:types boat - craft craft sheep bank)
  (:predicates (moored ?b - craft ?k - bank) (grazes ?s - sheep ?k - bank)
               (aboard ?s - sheep ?b - craft) (clear ?b - craft) (crossing ?a ?k - bank))
  (:action sail :parameters (?b - boat ?from ?to - bank)
    :precondition (and (moored ?b ?from) (crossing ?from ?to))
    :effect (and (not (moored ?b ?from)) (moored ?b ?to)))
  (:action embark :parameters (?s - sheep ?b - craft ?k - bank)
    :precondition (and (moored ?b ?k) (grazes ?s ?k) (clear ?b))
    :effect (and (not (grazes ?s ?k)) (not (clear ?b)) (aboard ?s ?b)))
  (:action land :parameters (?s - sheep ?b - craft ?k - bank)
    :precondition (and (moored ?b ?k) (aboard ?s ?b))
    :effect (and (not (aboard ?s ?b)) (clear ?b) (grazes ?s ?k))))
(define (problem spring) (:domain ferry)
  (:objects punt - boat dolly molly - sheep farm ford isle - bank)
  (:init (moored punt farm) (clear punt) (grazes dolly farm) (grazes molly farm)
    (crossing farm ford) (crossing ford farm) (crossing ford isle) (crossing isle ford))
  (:goal (and (grazes dolly isle) (grazes molly isle))))";

const OVEN: &str = "(define (domain oven)
  (:types loaf)
  (:predicates (free) (baked ?l - loaf))
  (:functions (weight ?l - loaf) (heat))
  (:durative-action bake :parameters (?l - loaf)
    :duration (= ?duration (/ (weight ?l) (heat)))
    :condition (and (at start (free)))
    :effect (and (at start (not (free))) (at end (free)) (at end (baked ?l)))))
(define (problem dawn) (:domain oven)
  (:objects rye spelt - loaf)
  (:init (free) (= (weight rye) 8) (= (weight spelt) 6) (= (heat) 2))
  (:goal (and (baked rye) (baked spelt))))";

const STAIRS: &str = "(define (domain stairs)
  (:types floor)
  (:predicates (on ?f - floor) (below ?a ?b - floor) (swept ?f - floor))
  (:task tidy :parameters (?f - floor))
  (:task get-to :parameters (?f - floor))
  (:method go-and-sweep :parameters (?f - floor) :task (tidy ?f)
    :subtasks (and (first (get-to ?f)) (second (sweep ?f))) :ordering (and (< first second)))
  (:method there :parameters (?f - floor) :task (get-to ?f) :precondition (on ?f) :subtasks ())
  (:method one-up :parameters (?a ?b ?f - floor) :task (get-to ?f)
    :ordered-subtasks (and (climb ?a ?b) (get-to ?f)))
  (:action climb :parameters (?a ?b - floor)
    :precondition (and (on ?a) (below ?a ?b)) :effect (and (not (on ?a)) (on ?b)))
  (:action sweep :parameters (?f - floor) :precondition (on ?f) :effect (swept ?f)))
(define (problem friday) (:domain stairs)
  (:objects cellar hall attic - floor)
  (:htn :ordered-subtasks (tidy attic))
  (:init (on cellar) (below cellar hall) (below hall attic)))";

/// In the event dialect.
const WELL: &str = "type Pail;
fluent boolean rope_free := false;
fluent boolean full(Pail p) := false;
constant float depth(Pail p);
action draw(Pail p) {
  duration := depth(p);
  [start] rope_free;
  [start] rope_free := false;
  [end] rope_free := true;
  [end] full(p) := true;
};
instance Pail tin, oak;
[start] rope_free := true;
[start] depth(tin) := 3;
[start] depth(oak) := 4;
goal [end] full(tin);
goal [end] full(oak);
";

fn example(id: &str) -> String {
    let files = EXAMPLES.iter().find(|it| it.id == id).unwrap().files();
    files.into_iter().map(|it| it.text + "\n").collect()
}

/// The text with one slip.
fn with(text: &str, old: &str, new: &str) -> [SourceFile; 1] {
    assert!(text.contains(old), "{old}");
    [SourceFile::new("model", text.replacen(old, new, 1))]
}

fn warnings_of(files: &[SourceFile]) -> Vec<Diagnostic> {
    let diagnostics = almanac::read(files).diagnostics;
    assert!(diagnostics.iter().all(|it| it.severity != Severity::Error), "{diagnostics:#?}");
    diagnostics.into_iter().filter(|it| it.severity == Severity::Warning).collect()
}

/// A quick share of `benches/mistakes`.
#[test]
fn suggestions_point_at_seeded_slips_and_none_is_false() {
    let sample = |name: &str| {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples");
        let read = |part| std::fs::read_to_string(folder.join(name.replace('*', part))).unwrap();
        read("domain") + &read("problem")
    };
    let samples = ["barrow.*.pddl", "dairy.*.pddl", "kiln.*.pddl", "laundry.*.hddl", "post.*.hddl"];
    let texts = [FERRY, OVEN, STAIRS, WELL].map(str::to_owned).into_iter();
    let (mut ranks, mut misses) = (Vec::new(), String::new());
    for text in texts.chain(samples.map(sample)).chain(["teatime", "islands"].map(example)) {
        for case in trial::cases(&text, 1, &mut Rng::with_seed(3)).expect("a sound model").0 {
            let (suggestions, slip) = (case.suggestions(|| true), case.slip.describe(&text));
            assert!(suggestions.iter().all(|it| case.is_mended_by(it)), "{slip}: {suggestions:#?}");
            ranks.push(case.rank(&suggestions));
            if ranks.last() != Some(&Some(0)) {
                misses += &format!(
                    "{slip}: {:?}\n",
                    Vec::from_iter(suggestions.iter().map(|it| &it.title))
                );
            }
        }
    }
    let share =
        |most| 100 * ranks.iter().flatten().filter(|&&rank| rank < most).count() / ranks.len();
    assert!(ranks.len() >= 40, "{}", ranks.len());
    assert!(share(1) >= 80 && share(3) >= 90, "{}% and {}%\n{misses}", share(1), share(3));
}
