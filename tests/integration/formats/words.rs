//! Everything that is shown of a problem is in its own words, and leads to its own places.

use std::collections::BTreeSet;

use almanac::acting::{Durations, random_disturbance};
use almanac::workbench::explain::{Explainer, Finding};
use almanac::workbench::session::{
    Answer, Ask, Command, Cue, Event, Lane, PlanFormat, Query, Session, Sources,
};
use almanac::workbench::stepper::{Control, Network};
use almanac::workbench::views::{Aspect, Grouping, View};
use almanac::{Dispatcher, Disturbance};
use serde_json::Value;

use super::*;

const CAUSAL: View = View::Causal { goal: None, possible_supporters: true };
const VIEWS: [View; 5] = [
    View::Gantt(Grouping::Task),
    View::Gantt(Grouping::Object),
    View::Timelines { unused: true },
    CAUSAL,
    View::Tasks,
];

/// The words of the notations themselves.
const KEYWORDS: [&str; 13] = [
    "and", "or", "not", "forall", "exists", "assign", "in", "true", "false", "start", "end", "of",
    "_",
];

fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_part = |c: char| c.is_ascii_alphanumeric() || "-_/#'".contains(c);
    text.split(move |c| !is_part(c))
        .map(|word| word.trim_end_matches('\''))
        .filter(|word| word.contains(|c: char| c.is_alphabetic() || c == '_' || c == '#'))
}

/// A session, and every text that it has answered with.
struct Visit {
    session: Session,
    texts: BTreeSet<String>,
}

impl Visit {
    fn new(files: &[SourceFile]) -> Self {
        let mut session = Session::default();
        session.command(Command::Load(Sources { files: files.to_vec(), language: None }));
        Self { session, texts: BTreeSet::new() }
    }

    fn hear(&mut self, value: Value) {
        match value {
            Value::String(text) => drop(self.texts.insert(text)),
            Value::Array(parts) => parts.into_iter().for_each(|part| self.hear(part)),
            Value::Object(parts) => parts.into_iter().for_each(|(_, part)| self.hear(part)),
            _ => {}
        }
    }

    fn ask(&mut self, query: Query) -> Answer {
        let answer = self.session.answer(query);
        self.session.work(|| true);
        match &answer {
            Answer::Text(text) if text.starts_with('{') => {
                self.hear(serde_json::from_str(text).unwrap())
            }
            Answer::Text(_) => {}
            answer => self.hear(serde_json::to_value(answer).unwrap()),
        }
        answer
    }

    fn look(&mut self, views: &[View]) {
        for &view in views {
            assert!(matches!(
                self.ask(Query::Scene { view, filter: String::new() }),
                Answer::Scene(_)
            ));
        }
    }

    fn solve(&mut self) -> Plan {
        self.session.command(Command::Solve(Lane {
            options: Options::default(),
            index: 0,
            count: 1,
            memory_limit: u64::MAX,
        }));
        let found = self
            .session
            .work(|| true)
            .into_iter()
            .find_map(|it| if let Event::Found(it) = it { Some(it) } else { None });
        let plan = found.as_ref().unwrap().plan.clone();
        self.session.command(Command::Adopt(found.unwrap()));
        plan
    }

    fn step(&mut self) {
        self.ask(Query::Study(Ask::Begin { options: Options::default(), adopt: false }));
        self.ask(Query::Study(Ask::Steer(vec![Control::ShowForced(true)])));
        for _ in 0..40 {
            self.ask(Query::Study(Ask::Steer(vec![Control::Step])));
            for ask in [
                Ask::TemporalNetwork,
                Ask::Listings(Network::Bindings),
                Ask::Listings(Network::Reachability),
            ] {
                self.ask(Query::Study(ask));
            }
            self.look(&VIEWS);
        }
    }

    /// The texts with a name that the files do not have. Names stand between backticks, before an
    /// opening bracket, or after one.
    fn strangers(&self, files: &[SourceFile]) -> Vec<&String> {
        let known: BTreeSet<_> =
            files.iter().flat_map(|file| words(&file.text)).chain(KEYWORDS).collect();
        let is_lisp = files[0].text.contains("(define");
        let is_strange = |text: &&String| {
            let quoted = text.split('`').skip(1).step_by(2).flat_map(words);
            let called = text
                .match_indices('(')
                .filter(|(at, _)| text[..*at].ends_with(char::is_alphanumeric));
            let callers = called
                .filter_map(|(at, _)| words(&text[..at]).last())
                .filter(|it| !["start", "end"].contains(it));
            let is_atom = text.starts_with('(')
                && text.ends_with(')')
                && !text.contains("may overlap")
                && !text.ends_with("(failed)");
            let mut names = quoted
                .chain(callers.clone())
                .chain(words(text).filter(|it| is_atom || it.contains('/')));
            let is_foreign = is_lisp
                && (callers.count() > 0 || ["==", ":=", ":->"].iter().any(|it| text.contains(it)));
            is_foreign
                || names.any(|name| !known.contains(name))
                || ["implied", "variant", "(goal "].iter().any(|it| text.contains(it))
        };
        self.texts.iter().filter(is_strange).collect()
    }
}

#[test]
fn solving_stepping_and_simulating_show_only_names_of_the_text() {
    let mut strangers = Vec::new();
    for files in SAMPLES.map(sample) {
        let mut visit = Visit::new(&files);
        let (model, plan) = (model_of(&files), visit.solve());
        visit.look(&VIEWS);
        visit.look(&[Aspect::Transitions, Aspect::Types, Aspect::Calls].map(View::Model));
        visit.ask(Query::Export(PlanFormat::Json));
        (0..plan.size() as u32)
            .for_each(|action| drop(visit.ask(Query::Study(Ask::Why(Some(action))))));
        let (dispatcher, time) = (Dispatcher::new(model, &plan).unwrap(), plan.makespan() / 2);
        for seed in 0..4 {
            visit.ask(Query::Cue(Cue::Begin));
            visit.ask(Query::Cue(Cue::Pick(Durations::Longest)));
            let disturbance = random_disturbance(&dispatcher, time, seed);
            visit.ask(Query::Cue(Cue::Repair { time, disturbance, options: Options::default() }));
            (0..20).for_each(|_| drop(visit.ask(Query::Cue(Cue::GoOnRepairing))));
            visit.look(&VIEWS);
        }
        visit.ask(Query::Cue(Cue::Close));
        visit.step();
        assert!(visit.texts.len() > 100);
        strangers.extend(visit.strangers(&files).into_iter().take(12).cloned());
    }
    assert!(strangers.is_empty(), "{strangers:#?}");
}

#[test]
fn compiled_names_would_be_found() {
    let (files, mut visit) = (sample("barrow"), Visit::new(&[]));
    let leaks = [
        "the goal `lies/carried(peat) == beds`",
        "`(none)`",
        "(lies peat _3)",
        "add a new action an implied step",
        "parked == shed",
    ];
    visit.texts.extend(leaks.map(str::to_owned));
    assert_eq!(visit.strangers(&files).len(), leaks.len());
}

#[test]
fn a_problem_without_a_plan_is_explained_in_its_own_words() {
    for (name, right, wrong, expected) in [
        (
            "barrow",
            "(lies peat beds) (or",
            "(path beds beds) (or",
            "The goal `(path beds beds)` cannot be reached.",
        ),
        ("barrow", "(path shed beds)", "", "`(lies peat beds)`"),
        ("dairy", "(float-at farm)", "", "`(or (stands cream creamery) (stands whey creamery))`"),
        ("kiln", "(cold)", "", "`(cold)`, which does not hold at first"),
        ("laundry", "(vacant porch)", "", "`(vacant porch)`"),
        ("post", "(open manse)", "", "(deliver bill manse)"),
        ("orchard", "(:goal (and", "(:goal (and (path press press)", "`(path press press)`"),
        ("lock", "[6] open", "[1] open", "goal"),
    ] {
        let mut files = sample(name);
        let problem = &mut files.last_mut().unwrap().text;
        assert!(problem.contains(right), "{name}");
        *problem = problem.replace(right, wrong);
        let finding = Explainer::new(model_of(&files), &Options::default()).finish().clone();
        assert!(matches!(finding, Finding::NoPlan(_)), "{name}: {finding:?}");
        let mut visit = Visit::new(&files);
        visit.hear(serde_json::to_value(&finding).unwrap());
        assert!(
            visit.texts.iter().any(|text| text.contains(expected)),
            "{name}: {:#?}",
            visit.texts
        );
        visit.ask(Query::Study(Ask::Begin { options: Options::default(), adopt: false }));
        (0..10).for_each(|_| drop(visit.ask(Query::Study(Ask::Steer(vec![Control::Step])))));
        assert_eq!(visit.strangers(&files), [""; 0], "{name}");
    }
}

#[test]
fn a_condition_and_the_effect_that_deletes_it_have_their_own_places() {
    let files = sample("barrow");
    let mut visit = Visit::new(&files);
    visit.solve();
    let Answer::Scene(scene) =
        visit.ask(Query::Scene { view: CAUSAL, filter: "parked shed".to_owned() })
    else {
        panic!()
    };
    let place = |text: &str, kind: &str| {
        let item = scene
            .items
            .iter()
            .find(|it| it.facts[..2] == [text, kind] && it.facts[4] == "(wheel shed beds)");
        let span = item.unwrap().spans[0];
        (files[0].slice(span), files[0].position(span.start).line)
    };
    assert_eq!(place("(parked shed)", "condition"), ("(parked ?from)", 9));
    assert_eq!(place("(not (parked shed))", "effect"), ("(not (parked ?from))", 10));
}

#[test]
fn a_fact_that_is_not_listed_is_false_in_a_run_and_after_a_repair() {
    let mut visit = Visit::new(&sample("barrow"));
    visit.solve();
    let disturbance = Some(Disturbance::Goal {
        fluent: "(planked shed)".to_owned(),
        value: "true".to_owned(),
        by: None,
    });
    let repair = [Cue::Repair { time: 1, disturbance, options: Options::default() }];
    let repair = repair.into_iter().chain(std::iter::repeat_with(|| Cue::GoOnRepairing).take(20));
    let states = [Cue::Begin].into_iter().chain(repair).map(|cue| visit.ask(Query::Cue(cue)));
    let states: Vec<_> =
        states.map(|answer| if let Answer::Run(run) = answer { run } else { panic!() }).collect();
    for (run, fact) in [(&states[0], "(planked beds)"), (&states[21], "(planked shed)")] {
        let history = run.fluents.iter().find(|it| it.fluent == fact).unwrap();
        assert_eq!([history.value_at(0), history.value_at(run.end)], ["false", "true"]);
    }
}
