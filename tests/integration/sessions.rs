//! The protocol of the page's workers, driven as the page drives it.

use almanac::language::editor::Edit;
use almanac::workbench::gallery::{EXAMPLES, Example};
use almanac::workbench::session::{
    Answer, Ask, Change, Command, Desk, Ending, Event, Lane, PlanFormat, Point, Query, Race, Reply,
    Request, Session, Solution, Sources, StudyReply, apply_edit, text_cell,
};
use almanac::workbench::stepper::Control;
use almanac::workbench::views::{Grouping, Key, View};
use almanac::{Options, SourceFile, Span};

const ENDLESS: &str = include_str!("../fixtures/endless.anml");
const TWO_WAYS: &str = include_str!("../fixtures/two-ways.anml");

/// A message as it arrives at the other end.
pub fn posted<T: serde::Serialize + serde::de::DeserializeOwned>(message: &T) -> T {
    postcard::from_bytes(&postcard::to_allocvec(message).unwrap()).unwrap()
}

struct Host {
    sessions: Vec<Session>,
    race: Race,
    options: Options,
    memory_limit: u64,
}

impl Host {
    fn new(files: Vec<SourceFile>, lanes: usize) -> Self {
        let mut host = Self {
            sessions: (0..lanes).map(|_| Session::default()).collect(),
            race: Race::new(lanes, None),
            options: Options::default(),
            memory_limit: u64::MAX,
        };
        host.tell_all(&Command::Load(Sources { files, language: None }));
        host
    }

    fn of(text: &str, lanes: usize) -> Self {
        Self::new(vec![SourceFile::new("test.anml", text)], lanes)
    }

    fn tell_all(&mut self, command: &Command) {
        self.sessions.iter_mut().for_each(|session| drop(session.command(posted(command))));
    }

    fn hear(&mut self, lane: usize, events: Vec<Event>) {
        for event in events {
            let (plans, was_running) = (self.race.plans(), self.race.is_running());
            self.race.hear(lane, posted(&event));
            if self.race.plans() > plans {
                self.adopt(self.race.best().unwrap().clone());
            }
            self.race.sample(0.0);
            if was_running && !self.race.is_running() {
                self.tell_all(&Command::Stop);
            }
        }
    }

    fn adopt(&mut self, solution: Solution) {
        self.tell_all(&Command::Adopt(Box::new(solution)));
    }

    /// Gives each lane at most `steps` steps, in turns.
    fn run(&mut self, command: fn(Lane) -> Command, steps: usize) -> String {
        let (count, memory_limit) = (self.sessions.len(), self.memory_limit);
        for index in 0..count {
            let lane = Lane { options: self.options.clone(), index, count, memory_limit };
            let events = self.sessions[index].command(posted(&command(lane)));
            self.hear(index, events);
        }
        for turn in 0..steps * count {
            let events = self.sessions[turn % count].work(|| false);
            self.hear(turn % count, events);
            if !self.race.is_running() {
                break;
            }
        }
        self.race.sentence()
    }

    fn solve(&mut self) -> String {
        self.run(Command::Solve, 1_000_000)
    }

    fn export(&mut self, format: PlanFormat) -> String {
        match self.sessions[0].answer(Query::Export(format)) {
            Answer::Text(text) => text,
            other => panic!("{other:?}"),
        }
    }

    fn read_plan(&mut self, text: &str) -> Result<Solution, String> {
        match self.sessions[0].answer(Query::ReadPlan(text.to_owned())) {
            Answer::Solution(solution) => Ok(*solution),
            Answer::Refusal(refusal) => Err(refusal.reason),
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn three_lanes_answer_the_gallery_and_the_first_shows_the_plan() {
    for example in EXAMPLES {
        let mut host = Host::new(example.files(), 3);
        let sentence = host.solve();
        let start = if example.has_plan { "Solved: " } else { "No plan" };
        assert!(sentence.starts_with(start), "{}: {sentence}", example.id);
        assert!(!host.sessions.iter().any(Session::is_searching));
        let best = host.race.best().map(|best| best.plan.clone());
        assert_eq!(host.sessions[0].shown().unwrap().plan, best.as_ref());
        if let Some(best) = best {
            let json = host.export(PlanFormat::Json);
            assert_eq!(host.read_plan(&json).unwrap().plan.makespan(), best.makespan());
        }
    }
}

#[test]
fn the_gallery_settles_on_one_optimum_with_any_number_of_lanes() {
    for example in EXAMPLES.iter().filter(|it| it.has_plan) {
        let plans = [1, 2, 4].map(|lanes| {
            let mut host = Host::new(example.files(), lanes);
            let sentence = host.solve();
            assert!(sentence.contains("proven optimal"), "{}: {sentence}", example.id);
            host.export(PlanFormat::Text)
        });
        assert!(plans.iter().all(|it| *it == plans[0]), "{plans:#?}");
    }
}

#[test]
fn a_plan_with_uncertain_durations_says_what_it_promises() {
    let mut host = Host::new(Example::find("breakfast").unwrap().files(), 1);
    host.options.controllability = almanac::Controllability::Dynamic;
    assert!(host.solve().contains("valid, dynamically controllable"));
}

#[test]
fn limits_are_never_reported_as_proofs() {
    let mut host = Host::of(ENDLESS, 2);
    host.options.node_limit = Some(20);
    assert_eq!(host.solve(), "Stopped: the node limit was reached. A plan may still exist");
    assert!(host.race.lanes().iter().all(|lane| lane.generated >= 20));

    let mut host = Host::of(ENDLESS, 1);
    host.memory_limit = 1;
    assert_eq!(host.run(Command::Solve, 30), "Searching…");
    assert_eq!(host.sessions[0].grown_to(1), []);
    let events = host.sessions[0].grown_to(2);
    host.hear(0, events);
    assert!(host.race.sentence().starts_with("Stopped: the memory limit"));
}

#[test]
fn a_lane_that_dies_leaves_the_others_to_answer() {
    let death = || vec![Event::Ended(Ending::Crashed("unreachable".to_owned()))];
    for dead in 0..2 {
        let mut host = Host::new(Example::find("teatime").unwrap().files(), 2);
        host.run(Command::Solve, 0);
        host.hear(dead, death());
        while host.race.is_running() {
            assert!(host.sessions[1 - dead].is_searching());
            let events = host.sessions[1 - dead].work(|| false);
            host.hear(1 - dead, events);
        }
        assert!(host.race.sentence().starts_with("Solved: "), "{}", host.race.sentence());
    }
    let mut host = Host::of(ENDLESS, 2);
    [1, 0].into_iter().for_each(|lane| host.hear(lane, death()));
    assert!(host.race.sentence().starts_with("Stopped: the planner failed"));
}

#[test]
fn stop_ends_a_search_once() {
    let mut host = Host::of(ENDLESS, 1);
    assert_eq!(host.run(Command::Solve, 30), "Searching…");
    let session = &mut host.sessions[0];
    assert_eq!(session.command(Command::Stop).last(), Some(&Event::Ended(Ending::Stopped)));
    assert!(session.command(Command::Stop).is_empty() && session.work(|| true).is_empty());
}

#[test]
fn errors_are_named_instead_of_searched() {
    let sentence = Host::of(&TWO_WAYS.replace("[end] there", "[end] their"), 2).solve();
    assert!(sentence.starts_with("Cannot search") && sentence.contains("their"), "{sentence}");
}

#[test]
fn improve_shortens_a_plan_from_a_file() {
    let mut host = Host::of(TWO_WAYS, 2);
    assert!(host.read_plan("0: (stroll) [9]").unwrap_err().starts_with("is not a valid plan"));
    assert!(host.read_plan("0: (stroll) 10").unwrap_err().contains("line 1, column 13"));
    let slow = host.read_plan("0: (stroll) [10]").unwrap();
    host.adopt(slow.clone());
    host.race = Race::new(2, Some(slow));
    let sentence = host.run(Command::Improve, 100_000);
    assert_eq!(sentence, "Solved: 1 action, makespan 2, valid, proven optimal makespan");
    assert_eq!(host.export(PlanFormat::Text), "0: (dash) [2]\n");
    let [first, .., last] = host.race.history() else { panic!("no chart") };
    assert_eq!((first.value, last.value, last.bound), (10.0, 2.0, Some(2.0)));
    assert_eq!(host.export(PlanFormat::Csv).lines().nth(1), Some("0,0,2,2,dash,,,"));
}

#[test]
fn a_plan_of_another_problem_is_not_adopted() {
    let slow = Host::of(TWO_WAYS, 1).read_plan("0: (stroll) [10]").unwrap();
    let mut host = Host::of(&TWO_WAYS.replace(":= 10", ":= 11"), 1);
    host.adopt(slow);
    assert_eq!(host.sessions[0].shown().unwrap().plan, None);
}

#[test]
fn the_rehearsal_draws_a_plan_and_takes_steps() {
    let (mut drawn, mut last_step) = (0, 0);
    almanac::workbench::session::rehearse(|answer| match posted(answer) {
        Answer::Scene(scene) => drawn += usize::from(!scene.items.is_empty()),
        Answer::Study(StudyReply::Frame(stepped)) => last_step = stepped.frame.last_step,
        other => panic!("{other:?}"),
    });
    assert_eq!(drawn, 2);
    assert!(last_step >= 3, "{last_step}");
}

/// The names that are drawn at each step to the first plan, each with whether it is highlighted.
fn stepped_scenes(example: &str) -> Vec<Vec<(String, bool)>> {
    let mut session = Host::new(Example::find(example).unwrap().files(), 1).sessions.remove(0);
    session.answer(Query::Study(Ask::Begin { options: Options::default(), adopt: false }));
    let mut scenes = Vec::new();
    while session.shown().unwrap().plan.is_none() {
        session.work(|| true);
        posted(&session.answer(posted(&Query::Study(Ask::Steer(vec![Control::Step])))));
        let query = Query::Scene { view: View::Gantt(Grouping::Action), filter: String::new() };
        let Answer::Scene(scene) = session.answer(query) else { panic!() };
        let actions = scene.items.iter().filter(|item| matches!(item.key, Key::Action(_)));
        scenes.push(actions.map(|item| (item.facts[0].clone(), item.changed)).collect());
    }
    scenes
}

#[test]
fn every_step_highlights_the_actions_that_it_adds_or_binds() {
    for example in ["teatime", "islands", "bakery"] {
        for pair in stepped_scenes(example).windows(2) {
            // A step that jumps to another branch is compared with its own parent instead.
            let is_last = pair[1].iter().all(|(name, _)| !name.contains('?'));
            for (name, is_changed) in pair[1].iter().filter(|_| is_last) {
                let is_new = pair[0].iter().all(|(old, _)| old != name);
                assert!(*is_changed || !is_new, "{example}: {name}");
            }
        }
    }
}

#[test]
fn the_views_tell_variables_apart_as_the_steps_do() {
    let scenes = stepped_scenes("teatime");
    assert!(scenes.iter().flatten().any(|(name, _)| name.contains('₂')), "{scenes:?}");
}

#[test]
fn the_small_desk_checks_the_fape_dialect_and_declines_the_rest() {
    let check = |text: &str| {
        let mut desk = Desk::for_fape_dialect();
        let files = vec![SourceFile::new("a", text)];
        desk.reply(Request::Open(Sources { files, language: None }));
        desk.reply(Request::Check)
    };
    let broken = TWO_WAYS.replace("[end] there", "[end] their");
    assert_eq!(check(&broken), desk(vec![SourceFile::new("a", &broken)]).reply(Request::Check));
    assert_eq!(check("(define (domain d))"), Reply::Nothing);
}

fn desk(files: Vec<SourceFile>) -> Desk {
    let mut desk = Desk::default();
    desk.reply(Request::Open(Sources { files, language: None }));
    desk
}

fn change(reply: Reply) -> Change {
    let Reply::Change(change) = reply else { panic!("{reply:?}") };
    change
}

fn edited(text: &str, edits: &[Edit]) -> String {
    let mut text = text.to_owned();
    edits.iter().rev().for_each(|edit| assert!(apply_edit(&mut text, edit.span, &edit.text)));
    text
}

#[test]
fn the_desk_follows_edits() {
    let mut desk = desk(vec![SourceFile::new("test.anml", TWO_WAYS)]);
    let mut lines_after = |end, text: &str| {
        desk.reply(Request::Edit { span: Span::new(0, 0, end), text: text.to_owned() });
        let Reply::Report(report) = desk.reply(Request::Check) else { panic!() };
        report.findings.iter().map(|finding| finding.line).collect::<Vec<_>>()
    };
    assert_eq!(lines_after(0, "\n\ntype é < Missing;\n"), [3]);
    assert_eq!(lines_after(8, "inside a character"), [3]);
    assert_eq!(lines_after(21, ""), [0; 0]);
}

#[test]
fn formatting_edits_only_the_spacing() {
    let messy = TWO_WAYS.replace(" := ", ":=").replace("\n  ", "\n\t\t");
    let edits =
        change(desk(vec![SourceFile::new("a.anml", &messy)]).reply(Request::Format { file: 0 }))
            .edits;
    assert_eq!(edited(&messy, &edits), TWO_WAYS);
    assert!(edits.iter().all(|edit| edit.text.trim().is_empty()));
}

#[test]
fn a_rename_reaches_the_problems_that_are_not_open() {
    let files = Example::find("teatime").unwrap().files();
    let other = Example::find("late-tea").unwrap().files().remove(1);
    let at = Point { file: 0, offset: files[0].text.find("walk(Room").unwrap() as u32 };
    let request = Request::Rename { at, name: "hike".into(), others: vec![other.clone()] };
    let others = change(desk(files).reply(request)).others;
    assert_eq!(others[0].text, other.text.replace("walk(", "hike("));
}

#[test]
fn csv_cells_stay_text() {
    assert_eq!(text_cell("move"), "move");
    assert_eq!(text_cell("=1+1"), "'=1+1");
    assert_eq!(text_cell("-2 x"), "'-2 x");
    assert_eq!(text_cell("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
}
