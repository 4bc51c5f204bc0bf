//! Trying a problem by hand, through the questions that the page asks.

use almanac::workbench::by_hand::{Attempt, Position, Row, Verdict};
use almanac::workbench::gallery::{EXAMPLES, Example};
use almanac::workbench::session::{Answer, Command, Finish, Finished, Query, Session, Sources};
use almanac::{Options, SourceFile};
use fastrand::Rng;

use crate::formats::{SAMPLES, sample};
use crate::support::{effort, model_of, search};

struct Hand {
    session: Session,
    plan: String,
}

impl Hand {
    fn new(files: Vec<SourceFile>) -> Self {
        let mut session = Session::default();
        session.command(Command::Load(Sources { files, language: None }));
        Self { session, plan: String::new() }
    }

    fn of(text: &str) -> Self {
        Self::new(vec![SourceFile::new("problem", text)])
    }

    fn filtered(&mut self, filter: &str) -> Position {
        let attempt = Attempt {
            plan: self.plan.clone(),
            action_filter: filter.to_owned(),
            ..Attempt::default()
        };
        let Answer::Tried(tried) = self.session.answer(Query::Try(0, attempt)) else {
            panic!("the problem has errors")
        };
        assert_eq!(tried.solution.is_some(), tried.position.verdict == Verdict::Valid);
        tried.position
    }

    fn look(&mut self) -> Position {
        self.filtered("")
    }

    fn typed(&mut self, plan: &str) -> Position {
        plan.clone_into(&mut self.plan);
        self.look()
    }

    fn take_row(&mut self, position: &Position, row: &Row) -> Position {
        self.typed(&format!("{}{}\n{}", position.around[0], row.line, position.around[1]))
    }

    #[track_caller]
    fn take(&mut self, text: &str) -> Position {
        let position = self.look();
        let row = position.moves.iter().find(|row| row.text.starts_with(text));
        self.take_row(&position, row.unwrap_or_else(|| panic!("{text}: {position:#?}")))
    }

    fn finish_within(&mut self, nodes: u64) -> Finished {
        let mut options = Options::default();
        options.node_limit = Some(nodes);
        self.session.answer(Query::Finish(Finish::Begin(self.plan.clone(), options)));
        while self.session.is_searching() {
            let mut steps = 0..100;
            self.session.work(|| steps.next().is_some());
        }
        let Answer::Finished(result) = self.session.answer(Query::Finish(Finish::Progress)) else {
            panic!()
        };
        result
    }

    #[track_caller]
    fn finish(&mut self) -> String {
        let result = self.finish_within(20_000);
        let Finished::Plan(plan) = result else { panic!("{result:?}\n{}", self.plan) };
        assert_eq!(self.typed(&plan).verdict, Verdict::Valid);
        plan
    }
}

fn texts(rows: &[Row]) -> Vec<&str> {
    rows.iter().map(|row| row.text.as_str()).collect()
}

fn marked(rows: &[Row]) -> Vec<&str> {
    rows.iter().filter(|row| row.is_marked).map(|row| row.text.as_str()).collect()
}

const ROOMS: &str = "(define (domain rooms) (:types room key)
  (:predicates (in ?r - room) (door ?a ?b - room) (lit ?r - room)) (:functions (oil))
  (:action go :parameters (?a ?b - room) :precondition (and (in ?a) (door ?a ?b))
    :effect (and (not (in ?a)) (in ?b)))
  (:action light :parameters (?r - room) :precondition (and (in ?r) (>= (oil) 2))
    :effect (and (lit ?r) (decrease (oil) 2)))
  (:action turn :parameters (?k - key)))
(define (problem p) (:domain rooms) (:objects hall den pit - room)
  (:init (in hall) (door hall den) (door den hall) (door hall pit) (= (oil) 3))
  (:goal (and (lit den) (in hall))))";

#[test]
fn actions_are_taken_until_the_plan_is_valid() {
    let mut hand = Hand::of(ROOMS);
    let start = hand.look();
    assert_eq!(texts(&start.moves), ["(go hall den)", "(go hall pit)", "(light hall)"]);
    assert_eq!(texts(&start.facts)[..3], ["(in hall)", "(= (oil) 3)", "(door hall den)"]);
    assert_eq!(marked(&start.goals), ["(in hall)"]);
    assert_eq!(marked(&hand.take("(go hall den)").facts), ["(not (in hall))", "(in den)"]);
    let lit = hand.take("(light den)");
    assert_eq!((lit.verdict, &*lit.moment), (Verdict::Unfinished, "after step 2"));
    assert_eq!(marked(&lit.facts), ["(lit den)", "(= (oil) 1)"]);
    assert!(lit.sentence.contains("the goal `(in hall)`"), "{}", lit.sentence);
    assert_eq!(hand.take("(go den hall)").verdict, Verdict::Valid);
    assert_eq!(hand.plan, "(go hall den)\n(light den)\n(go den hall)\n");
}

#[test]
fn an_action_that_does_not_apply_names_its_unmet_condition() {
    let mut hand = Hand::of(ROOMS);
    let reason = |position: Position| {
        let row = &position.blocked[0];
        let place = row.span.map(|it| &ROOMS[it.start as usize..it.end as usize]);
        format!("{} {} at {}", row.text, row.note, place.unwrap())
    };
    assert_eq!(reason(hand.look()), "turn needs an object of type `key`, and there is none at ?k");
    assert_eq!(
        reason(hand.filtered("(GO den hall")),
        "(go den hall) needs `(in den)`, which does not hold at (in ?a)"
    );
    assert_eq!(hand.filtered("go den pit").blocked[1].note, "also needs `(door den pit)`");
    assert_eq!(texts(&hand.filtered("pi").moves), ["(go hall pit)"]);
    hand.take("(light hall)");
    assert!(
        reason(hand.filtered("light"))
            .contains("(light hall) needs `(>= (oil) 2)`, which does not hold: `(oil)` is 1")
    );
}

#[test]
fn a_typed_plan_shows_its_failing_step_and_the_state_there() {
    let mut hand = Hand::of(ROOMS);
    for line_end in ["\n", "\r\n"] {
        let plan = "\u{feff}; première\n(go hall den)\n(light hall)\n(go den hall)"
            .replace('\n', line_end);
        let position = hand.typed(&plan);
        assert_eq!((position.verdict, position.line), (Verdict::Broken, Some(3)));
        assert_eq!(
            position.sentence,
            "Line 3 fails: (light hall) needs `(in hall)`, which does not hold."
        );
        assert_eq!(marked(&position.facts), ["(not (in hall))", "(in den)"]);
        assert_eq!(hand.take("(go den hall)").line, Some(5), "it goes before the failing step");
    }
    for (plan, words) in [
        ("(go hall den)\n(ligh", "expected `)`"),
        ("(go hall den)\n(lihgt den)", "did you mean `light`"),
    ] {
        let position = hand.typed(plan);
        assert_eq!((position.line, &*position.moment), (Some(2), "after step 1"));
        assert!(position.sentence.contains(words), "{}", position.sentence);
    }
    hand.typed(
        "ff: found legal plan as follows\nstep 0: GO HALL DEN\n 1: LIGHT DEN\ntime spent: 0",
    );
    assert_eq!(hand.take("(go den hall)").verdict, Verdict::Valid);
}

#[test]
fn the_planner_finishes_a_plan_or_proves_that_it_cannot() {
    let mut hand = Hand::of(ROOMS);
    let detour = "(go hall den)\n(go den hall)\n";
    hand.typed(detour);
    assert!(hand.finish().starts_with(detour));
    for (plan, words) in
        [("(go hall pit)", "No plan goes on from here"), ("(light den)", "must apply first")]
    {
        hand.typed(plan);
        assert!(matches!(hand.finish_within(1000), Finished::Nothing(it) if it.contains(words)));
    }
    hand.typed("");
    hand.session.answer(Query::Finish(Finish::Begin(String::new(), Options::default())));
    let stopped = hand.session.answer(Query::Finish(Finish::Conclude));
    assert!(
        matches!(stopped, Answer::Finished(Finished::Nothing(it)) if it.starts_with("Stopped"))
    );
}

const CELLAR: &str =
    "(define (domain cellar) (:predicates (match) (light) (mended) (open) (dry) (sooty))
  (:durative-action strike :duration (= ?duration 5) :condition (at start (match))
    :effect (and (at start (not (match))) (at start (light)) (at end (not (light)))
                 (when (at start (dry)) (at end (sooty)))))
  (:durative-action mend :duration (= ?duration 3)
    :condition (and (at start (open)) (over all (light))) :effect (at end (mended))))
(define (problem p) (:domain cellar) (:init (match) (dry) (at 1 (open)) (at 2 (not (dry))))
  (:goal (and (mended) (sooty))))";

#[test]
fn time_passes_only_by_waiting_and_running_actions_are_heeded() {
    let mut hand = Hand::of(CELLAR);
    let struck = hand.take("(strike)");
    assert_eq!(texts(&struck.moves), ["Wait until 1.01", "Wait until 2.01", "Wait until 5.01"]);
    hand.take("Wait until 1.01");
    assert_eq!(hand.take("(mend)").verdict, Verdict::Valid);
    assert_eq!(hand.plan, "0: (strike) [5]\n; wait until 1.01\n1.01: (mend) [3]\n");

    let late = hand.typed("0: (strike) [5]\n3: (mend) [3]");
    assert_eq!((late.verdict, late.line), (Verdict::Threatened, Some(2)));
    let dark = hand.take("Wait until 5.01");
    assert_eq!((dark.verdict, &*dark.moment), (Verdict::Broken, "at time 5"));
    assert!(marked(&dark.facts).contains(&"(not (light))"));

    hand.typed("0: (strike) [5]");
    assert!(hand.finish().contains(": (mend) [3]"), "it must start while the match burns");
    hand.typed("0: (strike) [5]\n; wait until 2.5");
    assert!(matches!(hand.finish_within(1000), Finished::Nothing(it) if it.starts_with("No plan")));
}

#[test]
fn actions_taken_by_hand_are_fitted_into_the_tasks() {
    let mut hand = Hand::new(sample("laundry"));
    assert!(hand.take("(hang wool porch)").sentence.contains("tasks"));
    hand.take("(wash whites)");
    let plan = hand.finish();
    assert!(plan.starts_with("==>\n0 hang wool porch\n1 wash whites\n"), "{plan}");
    let broken = hand.typed(&plan.replace("1 wash whites", "1 wash wool"));
    assert_eq!((broken.verdict, broken.line), (Verdict::Broken, Some(3)));
    hand.typed("(hang whites porch)");
    assert!(matches!(hand.finish_within(1000), Finished::Nothing(it) if it.starts_with("No plan")));
}

#[test]
fn the_fape_dialect_is_stepped_through_its_timelines() {
    let milk = EXAMPLES.iter().find(|it| it.files()[0].name.starts_with("milk")).unwrap();
    let mut hand = Hand::new(milk.files());
    let driving = hand.take("drive(van, dairy, hill)");
    assert_eq!(marked(&driving.facts), ["van.at == dairy :-> hill"]);
    assert_eq!(texts(&driving.moves), ["Wait until 6"]);
    assert!(hand.filtered("load van milk dairy").blocked[0].note.contains("`van.at == dairy`"));
    assert_eq!(marked(&hand.take("Wait").facts), ["van.at == hill"]);
    let plan = hand.finish();
    assert!(plan.starts_with("0: (drive van dairy hill) [6]\n6: "), "{plan}");
    let broken = hand.typed("0: (drive van dairy ford)\n4: (load van milk dairy)");
    assert_eq!(
        (broken.verdict, broken.line, &*broken.moment),
        (Verdict::Broken, Some(2), "at time 4")
    );
    assert!(texts(&broken.facts).contains(&"milk.at == dairy"));
}

fn all_problems() -> impl Iterator<Item = Vec<SourceFile>> {
    SAMPLES.into_iter().map(sample).chain(EXAMPLES.iter().map(Example::files))
}

#[test]
fn the_first_actions_of_a_plan_are_offered_and_can_be_finished() {
    for files in all_problems() {
        let model = model_of(&files);
        let mut options = Options::default();
        options.node_limit = Some(20_000);
        let Some(plan) = search(&model, &options).1 else { continue };
        let mut hand = Hand::new(files.clone());
        for text in [plan.to_text(&model), plan.to_json(&model)] {
            assert_eq!(hand.typed(&text).verdict, Verdict::Valid);
        }
        let actions = plan.actions(&model);
        let is_parent = |id| actions.iter().any(|it| it.parent() == Some(id));
        let primitives =
            actions.iter().filter(|it| it.decomposition().is_none() && !is_parent(it.id()));
        hand.plan.clear();
        for action in primitives.take(2) {
            hand.plan += &format!("; wait until {}\n", model.time_text(action.start()));
            let position = hand.filtered(&action.call());
            let row = position.moves.iter().find(|row| row.text == action.call());
            let Some(row) = row else { panic!("{} {action}\n{position:#?}", files[0].name) };
            hand.take_row(&position, row);
        }
        hand.finish();
    }
}

#[test]
fn no_move_that_is_offered_breaks_the_plan_and_no_text_panics() {
    let mut random = Rng::with_seed(3);
    for files in all_problems() {
        let mut hand = Hand::new(files);
        for _ in 0..effort(2) {
            let mut position = hand.typed("");
            for _ in 0..10 {
                let Some(row) = random.choice(position.moves.clone()) else { break };
                position = hand.take_row(&position, &row);
                let has_waited = row.text.starts_with("Wait");
                assert!(
                    has_waited || position.verdict != Verdict::Broken,
                    "{}{position:#?}",
                    hand.plan
                );
            }
            let plan = hand.plan.clone();
            for junk in [
                "9".repeat(35),
                format!(".{}", "1".repeat(33)),
                "é(".into(),
                "-".into(),
                "\n{".into(),
                "\n==>\n".into(),
            ] {
                let at = random
                    .choice(plan.match_indices([':', ']', '\n']).collect::<Vec<_>>())
                    .map_or(0, |it| it.0);
                assert!(
                    !hand.typed(&[&plan[..at], &junk, &plan[at..]].concat()).sentence.is_empty()
                );
                hand.finish_within(1);
            }
        }
    }
}

#[test]
fn a_large_problem_is_listed_in_part_and_the_filter_finds_the_rest() {
    let objects: Vec<_> = (0..400).map(|number| format!("o{number}")).collect();
    let facts: String = objects.iter().map(|it| format!("(free {it})")).collect();
    let mut hand = Hand::of(&format!(
        "(define (domain d) (:predicates (free ?x) (tied ?x ?y))
           (:action tie :parameters (?a ?b ?c ?d) :precondition (and (free ?a) (free ?d)) :effect (tied ?a ?b))
           (:action cut :parameters (?a ?b ?c ?d) :precondition (or (tied ?a ?b) (tied ?c ?d)) :effect (free ?a)))
         (define (problem p) (:domain d) (:objects {}) (:init {facts}) (:goal (tied o1 o2)))",
        objects.join(" ")
    ));
    let position = hand.look();
    assert!(position.moves.len() == 200 && position.facts.len() <= 300);
    assert!(position.omissions.iter().all(|it| !it.is_empty()));
    assert!(hand.filtered("tie o399").moves[0].text.starts_with("(tie o399 "));
    assert_eq!(position.blocked, [], "a search that was cut short proves nothing");
    assert_eq!(
        texts(&hand.filtered("tie o399 o398 o397 o396").moves),
        ["(tie o399 o398 o397 o396)"]
    );
}
