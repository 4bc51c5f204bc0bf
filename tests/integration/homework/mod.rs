//! Homework: honest work earns its marks, and no claim earns any by itself.

mod forgeries;
mod replays;

use almanac::workbench::course::Check;
use almanac::workbench::homework::{Handout, Mark, Progress, Record, Replay, Submission, mark};
use almanac::workbench::link::Link;
use almanac::workbench::session::{
    Answer, Ask, Command, Ending, Event, Lane, Query, Session, Sources, StudyReply,
};
use almanac::workbench::stepper::{Choice, Control, Frame};
use almanac::{Options, SourceFile};
use serde_json::{Value, json};

use crate::sessions::posted;

const TWO_WAYS: &str = include_str!("../../fixtures/two-ways.anml");

pub fn two_ways() -> Vec<SourceFile> {
    vec![SourceFile::new("ways.anml", TWO_WAYS)]
}

/// A lesson of these pages, in which `expect` is short for checks without advice.
pub fn lesson(files: Vec<SourceFile>, mut pages: Value) -> Handout {
    for page in pages.as_array_mut().unwrap() {
        if let Some(expectations) = page.as_object_mut().unwrap().remove("expect") {
            page["checks"] = serde_json::to_value(checks(expectations)).unwrap();
        }
    }
    let text = json!({ "format": 1, "pages": pages }).to_string();
    Handout::of_file("Homework".into(), text, files).unwrap()
}

fn checks(expectations: Value) -> Vec<Check> {
    let check = |expect| serde_json::from_value(json!({ "expect": expect, "otherwise": "No." }));
    expectations.as_array().unwrap().iter().map(|it| check(it).unwrap()).collect()
}

/// Drives a session as the page does.
pub struct Student {
    session: Session,
    files: Vec<SourceFile>,
    is_unsolvable: bool,
}

impl Student {
    pub fn at(files: &[SourceFile]) -> Self {
        let mut session = Session::default();
        session.command(Command::Load(Sources { files: files.to_vec(), language: None }));
        Self { session, files: files.to_vec(), is_unsolvable: false }
    }

    fn ask(&mut self, ask: Ask) -> StudyReply {
        let Answer::Study(reply) = self.session.answer(posted(&Query::Study(ask))) else {
            panic!("the model has errors")
        };
        while self.session.is_searching() {
            self.session.work(|| true);
        }
        posted(&reply)
    }

    /// Searches up to the first plan.
    pub fn solve(mut self) -> Self {
        let lane = Lane { options: Options::default(), index: 0, count: 1, memory_limit: u64::MAX };
        self.session.command(Command::Solve(lane));
        while self.session.is_searching() {
            for event in self.session.work(|| true) {
                self.is_unsolvable |= matches!(event, Event::Ended(Ending::Unsolvable { .. }));
                if let Event::Found(solution) = event {
                    self.session.command(Command::Adopt(solution));
                    self.session.command(Command::Stop);
                }
            }
        }
        self
    }

    fn begin(mut self, options: Options) -> Self {
        self.ask(Ask::Begin { options, adopt: false });
        self
    }

    fn steer(&mut self, control: Control) -> Frame {
        self.ask(Ask::Steer(vec![control]));
        let StudyReply::Frame(stepped) = self.ask(Ask::Steer(Vec::new())) else { panic!() };
        stepped.frame
    }

    /// Steps once, and takes the resolver with this in its text.
    fn choose(self, text: &str) -> Self {
        let mut student = self.begin(Options::default());
        let Frame { step, flaws, .. } = student.steer(Control::Step);
        let resolver = flaws.resolvers.iter().position(|it| it.text.contains(text)).unwrap() as u32;
        let (node, flaw) = (step.unwrap().node, flaws.selected.unwrap());
        student.steer(Control::Choose(Choice { node, flaw, resolver }));
        student
    }

    /// What Check would record.
    pub fn check(&mut self, checks: &[Check], answer: &str) -> Record {
        let (checks, answer, is_unsolvable) =
            (checks.to_vec(), answer.to_owned(), self.is_unsolvable);
        let options = Options::default();
        let question = Ask::Check { checks, answer: answer.clone(), is_unsolvable, options };
        let StudyReply::Checked { failure, snapshot } = self.ask(question) else { panic!() };
        let files = self.files.clone();
        Record { answer, wrong: Vec::new(), is_done: failure.is_none(), files, snapshot }
    }
}

pub fn submission(handout: &Handout, pages: Vec<Record>) -> Submission {
    let mut submission = Submission::new(handout);
    submission.pages = pages;
    submission
}

fn marks(handout: &Handout, pages: Vec<Record>) -> Vec<Mark> {
    mark(handout, &submission(handout, pages), Replay::run).unwrap()
}

#[test]
fn a_lesson_that_cannot_be_done_is_refused_with_its_page() {
    let refusal = |pages: Value| {
        let text = json!({ "format": 1, "pages": pages }).to_string();
        Handout::of_file(String::new(), text, two_ways()).unwrap_err()
    };
    let (right, wrong) = (json!([{ "text": "a" }]), json!([{ "text": "a", "wrong": "" }]));
    let number = json!([{ "expect": { "answer": "makespan" }, "otherwise": "" }]);
    assert!(refusal(json!([])).contains("from 1 to 200 pages"));
    assert!(refusal(json!([{ "choices": right }, {}])).starts_with("page 2 needs a check"));
    assert!(refusal(json!([{ "choices": wrong }])).starts_with("page 1 has no choice that"));
    assert!(refusal(json!([{ "choices": right, "checks": number }])).contains("only one answer"));
    assert!(refusal(json!([{ "choices": right, "editable": ["x"] }])).contains("no such file"));
}

#[test]
fn the_frozen_lesson_submission_and_progress_are_read_whole() {
    let open = |text| Link::parse(text).unwrap().into_shared().unwrap();
    let handout = Handout::of_link(open(include_str!("../../fixtures/lesson-link-1.txt"))).unwrap();
    let handed_in = open(include_str!("../../fixtures/submission-link-1.txt"));
    let stored: Value =
        serde_json::from_str(include_str!("../../fixtures/lesson-storage-1.json")).unwrap();
    let key = format!("{}{}", Progress::KEY, handout.fingerprint());
    let progress = Progress::parse(stored[&key].as_str().unwrap()).unwrap();
    for work in [Submission::of_link(&handed_in).unwrap(), progress.work] {
        let marks = mark(&handout, &work, Replay::run).unwrap();
        assert!(marks.len() == 6 && marks.iter().all(|mark| mark.is_right), "{marks:#?}");
        assert_eq!(marks[0].wrong_answers, ["`stroll()`"]);
    }
}
