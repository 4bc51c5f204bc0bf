//! Tiny random problems: the planner against the validator, on plans that are found and on plans
//! that are enumerated. The validator shares nothing with compilation but the evaluator.

use fastrand::Rng;

use super::convert::converted;
use super::*;

const PREDICATES: [(&str, usize); 5] = [("f", 0), ("g", 0), ("p", 1), ("q", 1), ("r", 2)];
const OBJECTS: [&str; 2] = ["a", "b"];
const ACTIONS: usize = 2;

#[derive(Clone, Copy, Debug)]
pub struct Kind {
    pub event: bool,
    pub temporal: bool,
    /// With derived predicates in PDDL, and with a counter and offsets in the event dialect.
    pub rich: bool,
}

pub fn random_problem(Kind { event, temporal, rich }: Kind, seed: u64) -> Vec<SourceFile> {
    let (rng, terms) = (Rng::with_seed(seed), OBJECTS.map(str::to_owned).into());
    Writer { rng, event, temporal, rich, moves: seed.is_multiple_of(2), terms }.problem()
}

/// All that can be true or false in a state.
pub(super) fn atoms(Kind { event, rich, .. }: Kind) -> Vec<String> {
    let facts = ["f", "g", "p a", "p b", "q a", "q b", "r a a", "r a b", "r b a", "r b b"];
    let written = |fact: &str| match fact.split_once(' ') {
        _ if !event => format!("({fact})"),
        Some((name, args)) => format!("{name}({})", args.replace(' ', ", ")),
        None => fact.to_owned(),
    };
    let more: &[&str] = if event { &["(n == 0)", "(n == 1)"] } else { &["(d a)", "(d b)", "(e)"] };
    facts
        .map(written)
        .into_iter()
        .chain(more.iter().filter(|_| rich).map(|it| it.to_string()))
        .collect()
}

/// Writes one problem, in PDDL or in the event dialect.
struct Writer {
    rng: Rng,
    event: bool,
    temporal: bool,
    rich: bool,
    /// Whether to favour actions that move a token, from which invariants arise.
    moves: bool,
    terms: Vec<String>,
}

impl Writer {
    fn call(&self, name: &str, args: &[String]) -> String {
        match self.event {
            true => format!("{name}({})", args.join(", ")),
            false => format!("({name} {})", args.join(" ")),
        }
    }

    fn variable(&self, name: &str) -> String {
        if self.event { name.to_owned() } else { format!("?{name}") }
    }

    fn term(&mut self) -> String {
        // Variables come last, and are likelier.
        let count = self.terms.len();
        self.terms[self.rng.usize(..count).max(self.rng.usize(..count))].clone()
    }

    fn atom(&mut self) -> String {
        let (name, arity) = self.rng.choice(PREDICATES).unwrap();
        let args: Vec<_> = (0..arity).map(|_| self.term()).collect();
        self.call(name, &args)
    }

    fn infix(&self, words: [&str; 2], a: &str, b: &str) -> String {
        if self.event {
            format!("({a} {} {b})", words[1])
        } else {
            format!("({} {a} {b})", words[0])
        }
    }

    fn quantified(&mut self, word: &str, body: impl FnOnce(&mut Self) -> String) -> String {
        let variable = self.variable(&format!("v{}", self.terms.len()));
        self.terms.push(variable.clone());
        let body = body(self);
        self.terms.pop();
        if self.event {
            format!("{word}(T {variable}) {{ {body}; }}")
        } else {
            format!("({word} ({variable}) {body})")
        }
    }

    fn formula(&mut self, depth: u8) -> String {
        if self.rich && self.rng.u8(..5) == 0 {
            let derived =
                [format!("(d {})", self.term()), "(e)".to_owned(), "(not (e))".to_owned()];
            let counted = ["(n < 2)", "(n != 1)", "(n + 1 == 2)"].map(str::to_owned);
            return self.rng.choice(if self.event { counted } else { derived }).unwrap();
        }
        match self.rng.u8(..if depth == 0 { 6 } else { 12 }) {
            0..=2 => self.atom(),
            3 | 4 => format!("(not {})", self.atom()),
            5 => {
                let (a, b) = (self.term(), self.term());
                self.infix(["=", "=="], &a, &b)
            }
            6 => format!("(not {})", self.formula(depth - 1)),
            7..=9 => {
                let words = self.rng.choice([["and"; 2], ["or"; 2], ["imply", "implies"]]).unwrap();
                let (a, b) = (self.formula(depth - 1), self.formula(depth - 1));
                self.infix(words, &a, &b)
            }
            choice => self.quantified(["forall", "exists"][usize::from(choice % 2)], |w| {
                w.formula(depth - 1)
            }),
        }
    }

    fn set(&self, atom: &str, truth: bool) -> String {
        match (self.event, truth) {
            (true, _) => format!("{atom} := {truth}"),
            (false, true) => atom.to_owned(),
            (false, false) => format!("(not {atom})"),
        }
    }

    fn effect(&mut self, depth: u8) -> String {
        if self.rich && self.event && self.rng.u8(..4) == 0 {
            return self.rng.choice(["n :increase 1", "n := 1", "n := 2 - n"]).unwrap().to_owned();
        }
        match self.rng.u8(..if depth == 0 { 5 } else { 8 }) {
            choice @ 0..=4 => {
                let atom = self.atom();
                self.set(&atom, choice < 3)
            }
            5 => self.quantified("forall", |w| w.effect(depth - 1)),
            _ => {
                let (condition, effect) = (self.formula(1), self.effect(depth - 1));
                if self.event {
                    format!("when {condition} {{ {effect}; }}")
                } else {
                    format!("(when {condition} {effect})")
                }
            }
        }
    }

    /// At the start, at the end, or over the open or the closed interval.
    fn timed(&self, when: usize, part: &str) -> String {
        match (self.event, self.temporal) {
            (true, _) => format!("{} {part};", ["[start]", "[end]", "(all)", "[all]"][when]),
            (false, true) => {
                format!("({} {part})", ["at start", "at end", "over all", "over all"][when])
            }
            (false, false) => part.to_owned(),
        }
    }

    fn action(&mut self, index: usize) -> String {
        self.terms.extend([self.variable("x"), self.variable("y")]);
        let (mut conditions, mut effects) = (String::new(), String::new());
        let depth = if self.moves { 0 } else { 2 };
        for _ in 0..if self.moves { self.rng.u8(1..3) } else { 0 } {
            let (from, to, [taken, given]) =
                (self.atom(), self.atom(), [self.rng.usize(..2), self.rng.usize(..2)]);
            conditions += &self.timed(taken.min(given) * self.rng.clone().usize(1..3), &from);
            effects += &self.timed(taken.min(given), &self.set(&from, false));
            effects += &self.timed(taken.max(given), &self.set(&to, true));
        }
        for _ in 0..self.rng.u8(..if self.moves { 2 } else { 3 }) {
            let (when, formula) = (self.rng.usize(..4), self.formula(depth));
            conditions += &self.timed(when, &formula);
        }
        for _ in 0..if self.moves { self.rng.u8(..4) / 3 } else { self.rng.u8(1..4) } {
            let (when, effect) = (self.rng.usize(..2), self.effect(depth));
            effects += &self.timed(when, &effect);
        }
        self.terms.truncate(OBJECTS.len());
        if self.rich && index == 1 && self.rng.bool() {
            effects = effects.replacen("[end]", "[start + 1]", 1);
        }
        let (head, length) = (format!("act{index} :parameters (?x ?y)"), index + 1);
        match (self.event, self.temporal) {
            (true, _) => format!(
                "action act{index}(T x, T y) {{ duration := {length}; {conditions} {effects} }};\n"
            ),
            (false, false) => format!(
                "(:action {head} :precondition (and {conditions}) :effect (and {effects}))\n"
            ),
            (false, true) => format!(
                "(:durative-action {head} :duration (= ?duration {length})
                  :condition (and {conditions}) :effect (and {effects}))\n"
            ),
        }
    }

    /// A recursive predicate, and one above it that may negate it.
    fn declare_more(&mut self) -> String {
        if !self.rich || self.event {
            return if self.rich { "fluent integer [0, 2] n := 0;" } else { "" }.to_owned();
        }
        self.rich = false;
        let above = self.formula(1);
        self.terms.push("?x".to_owned());
        let base = self.formula(1);
        (self.rich, _) = (true, self.terms.pop());
        format!(
            "(:predicates (d ?s) (e)) (:derived (e) (and {above} (not (d a))))
             (:derived (d ?x) (or {base} (exists (?y) (and (r ?x ?y) (d ?y)))))\n"
        )
    }

    fn problem(&mut self) -> Vec<SourceFile> {
        let actions =
            self.declare_more() + &(0..ACTIONS).map(|index| self.action(index)).collect::<String>();
        let facts: Vec<_> = (0..self.rng.u8(1..5)).map(|_| self.atom()).collect();
        let (first, second) = (self.atom(), if self.moves { self.atom() } else { self.formula(2) });
        let goal = self.infix(["and"; 2], &first, &second);
        let (atom, truth) = (self.atom(), self.rng.bool());
        let event = (self.temporal && self.rng.u8(..4) == 0).then(|| self.set(&atom, truth));
        if self.event {
            let declare = |(name, arity)| {
                format!("fluent boolean {name}({}) := false;", ["T s", "T t"][..arity].join(", "))
            };
            let facts: String = facts.iter().map(|fact| format!("{fact} := true;")).collect();
            let event = event.map(|event| format!("[2] {event};")).unwrap_or_default();
            return anml(&format!(
                "type T; instance T a, b; {}\n{actions}{facts} {event} goal {goal};",
                PREDICATES.map(declare).concat()
            ));
        }
        let event = event.map(|event| format!("(at 2 {event})")).unwrap_or_default();
        pddl(
            &format!("(:constants a b) (:predicates (f) (g) (p ?s) (q ?s) (r ?s ?t))\n{actions}"),
            &format!("(:init {} {event}) (:goal {goal})", facts.concat()),
        )
    }
}

/// Three actions of few lengths, all of which the goal needs, so that their events tend to meet.
fn crowded_problem(seed: u64) -> Vec<SourceFile> {
    let terms = ["a", "b", "?x"].map(str::to_owned).into();
    let mut writer = Writer {
        rng: Rng::with_seed(seed),
        event: false,
        temporal: true,
        rich: false,
        moves: false,
        terms,
    };
    let action = |index| {
        let length = writer.rng.choice(["1", "1", "2", "1.125"]).unwrap();
        let (formula, effect) = (writer.formula(2), writer.effect(2));
        let (when, also) = (writer.rng.usize(..3), writer.formula(1));
        let condition = writer.timed(when, &format!("(or {formula} {also})"));
        let when = writer.rng.usize(..2);
        format!(
            "(:durative-action act{index} :parameters (?x) :duration (= ?duration {length})
               :condition {condition} :effect (and {} (at end (done{index}))))\n",
            writer.timed(when, &effect)
        )
    };
    let actions: String = (0..3).map(action).collect();
    writer.terms.pop();
    let facts: std::collections::BTreeSet<_> = (0..8).map(|_| writer.atom()).collect();
    let event =
        if writer.rng.bool() { format!("(at 1 (not {}))", writer.atom()) } else { String::new() };
    pddl(
        &format!(
            "(:requirements :adl :durative-actions :timed-initial-literals) (:constants a b)
            (:predicates (f) (g) (p ?s) (q ?s) (r ?s ?t) (done0) (done1) (done2))\n{actions}"
        ),
        &format!(
            "(:init {} {event}) (:goal (and (done0) (done1) (done2)))",
            String::from_iter(facts)
        ),
    )
}

/// With `ALMANAC_RANDOM_PROBLEMS`, it leaves some in that folder for an outside validator.
#[test]
fn printed_temporal_plans_are_valid_as_written() {
    let (cases, mut solved) = (effort(150), 0);
    for seed in 0..cases {
        let files = crowded_problem(seed);
        let Some(plan) = search_within(&files, 300).text() else { continue };
        let verdict = check_plan(&files, &plan);
        assert!(
            verdict.is_ok(),
            "seed {seed}: {verdict:?}\n{plan}{}\n{}",
            files[0].text,
            files[1].text
        );
        solved += 1;
        if solved <= 20 {
            leave_for_outside_judge(&seed.to_string(), &files, &plan);
        }
    }
    assert!(solved > cases / 2, "{solved} of {cases}");
}

/// The earliest and the latest schedule of the flexible plan are both valid as written.
#[track_caller]
fn assert_flexible(model: &Arc<Model>, plan: &Plan, case: &str) {
    let mut dispatcher = almanac::Dispatcher::new(Arc::clone(model), plan).unwrap();
    let sketch = dispatcher.flexible().sketch();
    almanac::acting::play(&mut dispatcher, &[], i32::MAX, |_, _| ()).unwrap();
    let mut latest = plan.clone();
    for (action, sketched) in latest.actions.iter_mut().zip(&sketch.actions) {
        let shift = sketched.latitude.windows[1].latest.unwrap() - action.valuation.start();
        action.valuation.times[1..].iter_mut().for_each(|time| *time += shift);
    }
    for schedule in [dispatcher.schedule(), latest] {
        assert_eq!(
            almanac::validate(model, &schedule),
            Ok(()),
            "{case}\n{}",
            schedule.to_text(model)
        );
    }
}

/// Plans with coinciding events and with small gaps, which no search of ours would make.
#[test]
fn any_valid_plan_can_be_rescheduled_and_repaired() {
    let mut valid = 0;
    for seed in 0..effort(150) {
        let (files, mut rng) = (crowded_problem(seed), Rng::with_seed(seed));
        let (model, text) = (model_of(&files), &files[0].text);
        let lengths: Vec<_> =
            text.split("?duration ").skip(1).map(|it| it.split(')').next().unwrap()).collect();
        for _ in 0..6 {
            let line = |index: usize| {
                let (start, object) = (
                    rng.choice(["0", "0", "0.001", "0.5", "1", "1.001", "2"]).unwrap(),
                    rng.choice(OBJECTS).unwrap(),
                );
                format!("{start}: (act{index} {object}) [{}]\n", lengths[index])
            };
            let lines: String = [0, 1, 2, seed as usize % 3].map(line).concat();
            let Ok((model, plan)) = read_plan(&model, &lines) else { continue };
            valid += 1;
            assert_flexible(
                &model,
                &plan,
                &format!("seed {seed}: {text}\n{}\n{lines}", files[1].text),
            );
            // With nothing gone wrong, the plan is its own repair.
            let mut dispatcher = almanac::Dispatcher::new(model, &plan).unwrap();
            let now = rng.i32(1..plan.makespan());
            almanac::acting::play(&mut dispatcher, &[], now, |_, _| ()).unwrap();
            let options = crate::support::options(almanac::Controllability::Consistent, 300);
            let status = almanac::Repair::new(&dispatcher, now, &[], &options).unwrap().solve();
            assert_eq!(
                status,
                Status::Solved,
                "seed {seed} at {now}: {text}\n{}\n{lines}",
                files[1].text
            );
        }
    }
    assert!(valid > effort(100), "{valid}");
}

pub(super) fn ground_actions() -> Vec<(String, usize)> {
    let pairs = OBJECTS.iter().flat_map(|x| OBJECTS.map(|y| format!("{x} {y}")));
    pairs
        .flat_map(|args| (0..ACTIONS).map(move |index| (format!("(act{index} {args})"), index + 1)))
        .collect()
}

/// A sequence of at most `steps` more actions.
fn sequence(files: &[SourceFile], prefix: &str, steps: usize) -> Option<String> {
    match check_plan(files, prefix) {
        Ok(_) => Some(prefix.to_owned()),
        Err(PlanError::Invalid(fault)) if steps > 0 && fault.message.starts_with("the problem") => {
            ground_actions()
                .iter()
                .find_map(|(call, _)| sequence(files, &format!("{prefix}{call}\n"), steps - 1))
        }
        Err(_) => None,
    }
}

/// At most two actions, whose events all fall at different times.
fn schedule(model: &Arc<Model>) -> Option<String> {
    let lines = |starts: &[f64]| -> Vec<_> {
        let at = |start| {
            ground_actions()
                .into_iter()
                .map(move |(call, length)| format!("{start}: {call} [{length}]\n"))
        };
        starts.iter().flat_map(at).chain([String::new()]).collect()
    };
    let (firsts, seconds) = (lines(&[0.25]), lines(&[0.5, 1.5, 2.5]));
    let mut plans = firsts
        .iter()
        .flat_map(|first| seconds.iter().map(move |second| format!("{first}{second}")));
    plans.find(|plan| read_plan(model, plan).is_ok())
}

fn compare(event: bool, temporal: bool, cases: u64) {
    let (mut solved, mut refuted, mut missed) = (0, 0, 0);
    for seed in 0..cases {
        let files = random_problem(Kind { event, temporal, rich: false }, seed);
        let search = search_within(&files, 300);
        let texts: Vec<_> = files.iter().map(|file| file.text.as_str()).collect();
        let case = format!("seed {seed}: {}", texts.join("\n"));
        if !temporal {
            crate::textbook::assert_agrees(
                &search.model,
                (search.status, search.plan.as_ref()),
                &case,
            );
        }
        if let Some(plan) = search.text() {
            let verdict = check_plan(&files, &plan);
            assert!(verdict.is_ok(), "{case}\n{plan}{verdict:?}");
            assert_flexible(&search.model, search.plan.as_ref().unwrap(), &case);
            assert_ne!(search_within(&converted(&files), 300).status, Status::Unsolvable, "{case}");
            solved += 1;
            continue;
        }
        let known = if temporal { schedule(&search.model) } else { sequence(&files, "", 3) };
        if search.status == Status::Unsolvable {
            assert_eq!(known, None, "{case}");
            refuted += 1;
        }
        missed += u64::from(known.is_some());
    }
    println!(
        "{cases} problems: {solved} solved, {refuted} proven unsolvable, {missed} plans missed"
    );
    assert!(solved > cases / 10 && refuted > cases / 10 && missed <= cases / 100);
}

#[test]
fn classical_pddl() {
    compare(false, false, effort(120));
}

#[test]
fn temporal_pddl() {
    compare(false, true, effort(40));
}

#[test]
fn event_dialect() {
    compare(true, true, effort(40));
}
