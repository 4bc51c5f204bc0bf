//! Telling a step: the flaw, why it was picked, the resolver, and the moves that it forced.

use super::conclusions::conclusions;
use super::names::subject_of;
use super::{Cause, Names, Remark, capitalised, counted, joined, sentence};
use crate::model::plan::{AssertionRef, Owner, Plan, Sketch, TaskRef};
use crate::model::{Notation, TemplateId};
use crate::planner::Refusal;
use crate::planner::chronicle::{Decision, EffectSource, Flaw};
use crate::planner::plan_space::Preference;
use crate::workbench::stepper::record::{Author, flaw_of, listed_flaw};
use crate::workbench::stepper::replay::{End, Episode, Replay};
use crate::workbench::stepper::{Standing, Step};

/// Only the latest so many forced moves of a step are worded, and the first so many resolvers.
const MOST_LISTED: usize = 100;

impl Replay {
    /// Tells an episode up to `moves`. With `by_move`, the sentence is about the latest move.
    /// Without an author, it says what would happen.
    pub fn tell(
        &mut self,
        episode: &Episode,
        moves: Option<usize>,
        by_move: bool,
        author: Option<Author>,
    ) -> Step {
        let own = usize::from(episode.branch.is_some());
        let made = moves.unwrap_or(episode.moves.len());
        self.seek(episode, 0);
        let mut before = self.outline();
        let mut step = self.opening(episode, moves, author);
        step.forced_count = (episode.moves.len() - own) as u32;
        let mut applied = 0;
        let first = own.max(made.saturating_sub(MOST_LISTED));
        for (range, count) in episode.moves[..made].iter().zip(1..).skip(first) {
            self.apply(&episode.script[applied..range.start]);
            applied = range.start;
            step.forced.push(self.forced(&episode.script[range.clone()]));
            if by_move && count == made {
                before = self.outline();
            }
        }
        if let Some(latest) = step.forced.last().filter(|_| by_move) {
            (step.sentence, step.resolvers, step.taken) = (latest.clone(), Vec::new(), None);
        }
        self.seek(episode, episode.extent(moves));
        step.conclusions = conclusions(&self.names(), &before, &self.outline());
        if moves.is_none() {
            self.close(episode, &mut step);
        }
        step
    }

    /// A resolver as an order, such as "link it to the initial value `r1.at := d1`".
    pub fn resolver_text(&mut self, decision: Decision) -> String {
        let Some(template) = decision.template() else {
            return plain_resolver(&self.names(), decision);
        };
        // An action is named best with the arguments that applying the resolver gives it.
        let chronicle = &mut self.space.chronicle;
        let (mark, action) = (chronicle.mark(), chronicle.actions().len() as u32);
        let fits = chronicle.apply(decision).is_ok();
        if !fits {
            chronicle.undo(mark);
        }
        let names = Names { rejected: (!fits).then_some(template), ..self.names() };
        let text = match decision {
            Decision::Insert { source, .. } => insertion(&names, action, source),
            Decision::Observe { owner, .. } => {
                names.watching(names.chronicle.watched_point(owner, template), Some(action))
            }
            Decision::Supply { before, .. } => {
                format!(
                    "add a new action {}, in time for {}",
                    names.action(Some(action)),
                    names.level_moment(before)
                )
            }
            _ => refinement(&names, action, template),
        };
        self.space.chronicle.undo(mark);
        text
    }

    /// A clause that follows "because".
    pub fn preference_text(&self, flaw: Flaw) -> &'static str {
        match (self.space.preference(flaw), flaw) {
            (Preference::Alone, Flaw::Unbound(_)) => "only unbound variables are left",
            (Preference::Alone, _) => "it is the only flaw",
            (_, Flaw::Unobserved(_)) => "what has to be seen goes before the other flaws",
            (Preference::Agenda, _) => "it belongs to the goal or task whose turn it is",
            (Preference::Earliest, _) if self.chronicle().is_textbook => {
                "it comes first in the plan"
            }
            (Preference::Earliest, _) => "it is the earliest in time",
            (Preference::Kind, Flaw::Threat(..) | Flaw::ThreatenedLink { .. }) => {
                "this strategy takes threats first"
            }
            (Preference::Kind, Flaw::UnrefinedTask(_)) => "tasks go before the other flaws",
            (Preference::Kind, Flaw::Level(_)) => "only levels are left to mend",
            (Preference::Kind, _) => "open conditions go before the other flaws",
            (Preference::WithinKind, Flaw::Threat(..)) => "both sides are surely on one fluent",
            (Preference::WithinKind, _) => "it has waited the longest",
            (Preference::Abstract, _) => {
                "changing its fluent may need the others, so it is best settled first"
            }
            (Preference::FewestResolvers, _) => "no equally urgent flaw has fewer resolvers",
        }
    }

    /// The chronicle is before the episode.
    fn opening(&mut self, episode: &Episode, moves: Option<usize>, author: Option<Author>) -> Step {
        let mut step = Step {
            number: None,
            node: 0,
            depth: 0,
            generated: 0,
            standing: Standing::Unsettled,
            sentence: Remark::new(""),
            resolvers: Vec::new(),
            taken: None,
            forced: Vec::new(),
            forced_count: 0,
            conclusions: Vec::new(),
            cause: None,
            summary: None,
        };
        match episode.branch {
            Some((_, decision)) => self.tell_choice(decision, author, &mut step),
            None if moves == Some(0) => step.sentence.text = statement_of_problem(&self.names()),
            None if episode.moves.is_empty() && self.chronicle().is_textbook => {
                step.sentence.text = statement_of_problem(&self.names())
            }
            None if episode.moves.is_empty() => {
                step.sentence.text = "No move is forced: the planner has to choose.".to_owned();
            }
            None => {
                let moves = counted(episode.moves.len(), "forced move");
                step.sentence.text =
                    format!("The planner first does what it has no choice about: {moves}.");
            }
        }
        if episode.script.is_empty() && moves.is_none() && !matches!(episode.end, End::Flawed) {
            step.sentence.text = "The planner looks at the flaws of the problem.".to_owned();
        }
        step
    }

    fn tell_choice(&mut self, decision: Decision, author: Option<Author>, step: &mut Step) {
        let Some(flaw) = listed_flaw(self.chronicle(), decision).or(flaw_of(decision)) else {
            return;
        };
        let resolvers = self.space.resolvers(flaw);
        let taken = resolvers.iter().position(|&resolver| resolver == decision);
        let which = match (taken, resolvers.len()) {
            (_, 1) => "its only resolver".to_owned(),
            (Some(at), count) => format!("resolver {} of {count}", at + 1),
            (None, _) => "a resolver".to_owned(),
        };
        let (name, why) = (self.names().flaw(flaw), self.preference_text(flaw));
        let choice = match author {
            Some(Author::Search) => format!("The planner picks {name}, because {why}, and tries"),
            Some(Author::User) => format!("You pick {name}, and take"),
            Some(Author::Sender) => format!("The link picks {name}, and takes"),
            None => format!("For {name}, this is"),
        };
        let text =
            format!("{choice} {which}: {}{}.", self.resolver_text(decision), self.upshot(decision));
        step.sentence = Remark { text, span: self.names().flaw_span(flaw) };
        step.taken = taken.map(|at| at as u32);
        let resolvers = resolvers.into_iter().take(MOST_LISTED);
        step.resolvers = resolvers.map(|it| capitalised(&self.resolver_text(it))).collect();
    }

    /// The flaws that a resolver brings, and the first thing that propagation concludes from it.
    fn upshot(&mut self, decision: Decision) -> String {
        let (mark, before) = (self.chronicle().mark(), self.outline());
        let mut text = String::new();
        if self.space.chronicle.apply(decision).is_ok() {
            let after = self.outline();
            let brought = new_flaws(&self.names(), &before, &after);
            if !brought.is_empty() {
                text = format!(", which brings {}", joined(brought, "and"));
            }
            if let Some(first) = conclusions(&self.names(), &before, &after).first() {
                text = format!("{text}; so {first}");
            }
        }
        self.space.chronicle.undo(mark);
        text
    }

    /// The chronicle is before the move.
    fn forced(&mut self, decisions: &[Decision]) -> Remark {
        let (names, decision) = (self.names(), decisions[0]);
        let flaw = subject_of(decision);
        let subject = flaw.map(|flaw| names.flaw(flaw)).unwrap_or_default();
        let span = flaw.and_then(|flaw| names.flaw_span(flaw));
        let time = |ticks| names.model.time_text(ticks);
        let text = match decision {
            Decision::ConditionNotBefore { time: at, .. } => {
                format!("analysis shows that {subject} cannot hold before {}", time(at))
            }
            Decision::TaskNotBefore { time: at, .. } => {
                format!("analysis shows that {subject} cannot start before {}", time(at))
            }
            Decision::MomentNotBefore { moment, time: at } => {
                format!(
                    "{} leaves no room for {} before {}",
                    names.level(moment.statement()),
                    names.level_moment(moment),
                    time(at)
                )
            }
            Decision::Sequence { second, .. } => {
                format!(
                    "{} allows only one order: {}",
                    names.level(second.statement()),
                    plain_resolver(&names, decision)
                )
            }
            Decision::Follow { supporter, gap, .. } => {
                let source = names.change(names.chronicle[supporter].source);
                let delay =
                    if gap > 0 { format!("at least {} ", time(gap)) } else { String::new() };
                format!("{subject} can only stem from {source}, so it comes {delay}after that")
            }
            Decision::Exclude { var, .. } => {
                let objects = decisions.iter().filter_map(|decision| match decision {
                    Decision::Exclude { object, .. } => Some(*object),
                    _ => None,
                });
                let objects = names.objects(&objects.collect::<Vec<_>>(), "and");
                format!("reachability rules out {objects} for {}", names.variable(var))
            }
            Decision::Order { first: id, .. } | Decision::Separate { a: id, .. } => {
                let fluent = names.fluent(names.chronicle[id].source);
                format!(
                    "a threat on {fluent} has only one resolver: {}",
                    self.resolver_text(decision)
                )
            }
            _ => format!("{subject} has only one resolver: {}", self.resolver_text(decision)),
        };
        Remark { text: sentence(&text), span }
    }

    /// The chronicle is at the episode's end.
    fn close(&mut self, episode: &Episode, step: &mut Step) {
        step.standing = Standing::DeadEnd;
        match &episode.end {
            End::Flawed => step.standing = Standing::Open,
            End::Plan(plan, _) => {
                (step.standing, step.summary) = (Standing::Plan, Some(self.summary(plan)))
            }
            End::Dead(dead_end) => step.cause = Some(self.cause(episode, *dead_end)),
            End::Refused(refusal) => {
                let text = match refusal {
                    Refusal::Invalid => "No flaw is left, but the validator refuses the result.",
                    Refusal::Uncontrollable | Refusal::Undispatchable => {
                        "No flaw is left, but some of the durations that the world may pick would \
                         break this plan."
                    }
                };
                step.cause = Some(Cause::new(Remark::new(text)));
            }
        }
    }

    fn summary(&self, plan: &Plan) -> String {
        let searched = self.names().model;
        plan.summary(searched.derivation.source.as_deref().unwrap_or(searched))
    }
}

fn statement_of_problem(names: &Names) -> String {
    let flaws = names.chronicle.flaws();
    let count = |is_of_kind: fn(&Flaw) -> bool| {
        flaws.iter().filter(|&flaw| is_of_kind(flaw) && !names.is_hidden(*flaw)).count()
    };
    let kinds = listed_counts([
        (count(|flaw| matches!(flaw, Flaw::OpenCondition(_))), "open goal"),
        (count(|flaw| matches!(flaw, Flaw::UnrefinedTask(_))), "unrefined task"),
        (count(|flaw| matches!(flaw, Flaw::Threat(..))), "threat"),
    ]);
    let flaws =
        if kinds.is_empty() { "no open goal or task".to_owned() } else { joined(kinds, "and") };
    let plan = match names.chronicle.is_textbook {
        true => "leads from Start, which gives the initial state, to Finish, which needs the goals",
        false => "is the problem itself, with no actions yet",
    };
    format!("The first partial plan {plan}. It has {flaws}.")
}

fn listed_counts(counts: [(usize, &str); 3]) -> Vec<String> {
    counts.into_iter().filter(|&(count, _)| count > 0).map(|(n, noun)| counted(n, noun)).collect()
}

fn new_flaws(names: &Names, before: &Sketch, after: &Sketch) -> Vec<String> {
    let is_new = |owner: Option<u32>| owner.is_some_and(|it| it as usize >= before.actions.len());
    let is_shown = |at: AssertionRef| !names.model.is_hidden_fluent(names.statement_at(at).fluent);
    let conditions = after.open_conditions.iter().map(|open| open.assertion);
    let threats = after.threats.iter().filter(|&&(a, b)| {
        let was_mirrored = !names.chronicle.is_textbook && before.threats.contains(&(b, a));
        is_shown(a) && !before.threats.contains(&(a, b)) && !was_mirrored
    });
    listed_counts([
        (conditions.filter(|&at| is_new(at.owner) && is_shown(at)).count(), "open condition"),
        (after.unrefined_tasks.iter().filter(|task| is_new(task.owner)).count(), "task"),
        (threats.count(), "threat"),
    ])
}

fn plain_resolver(names: &Names, decision: Decision) -> String {
    let chronicle = names.chronicle;
    if let Some(text) = names.level_resolver(decision) {
        return text;
    }
    match decision {
        Decision::Link { supporter, .. } => {
            format!("link it to {}", names.change(chronicle[supporter].source))
        }
        Decision::Await { task, .. } => format!("leave it to {}", names.task(task)),
        Decision::Order { first, second } => {
            let (first, second) = (names.timeline(first), names.change(chronicle[second].source));
            format!("put {first} before {second}")
        }
        Decision::Separate { a, b, position } => {
            format!("keep {}", names.difference([a, b], position))
        }
        Decision::Protect { consumer, change, by } => names.protection(consumer, change, by),
        Decision::Bind { object, .. } => format!("give it the value {}", names.object(object)),
        Decision::Exclude { object, .. } => format!("rule out the value {}", names.object(object)),
        _ => "narrow its time".to_owned(),
    }
}

fn insertion(names: &Names, action: u32, source: EffectSource) -> String {
    let owner = Some(action);
    let method =
        method(names, names.template(owner)).map(|it| format!(" by {it}")).unwrap_or_default();
    if names.is_hidden_owner(owner) {
        let needs = differences(names, owner);
        return if needs.is_empty() {
            "end the plan's changes".to_owned()
        } else {
            format!("meet it by {}", joined(needs, "and"))
        };
    }
    let added = format!("add a new action {}{method}{}", names.action(owner), case(names, owner));
    let statements = &names.body(owner).assertions;
    match source {
        EffectSource::Subtask(task) => {
            format!("{added}, and leave it to {}", names.task_at(TaskRef { owner, task }))
        }
        EffectSource::Statement(assertion) => {
            let own = &statements[assertion as usize];
            let rivals = statements
                .iter()
                .filter(|it| it.fluent == own.fluent && it.kind.effect().is_some());
            if rivals.count() == 1 || names.model.is_hidden_fluent(own.fluent) {
                return added;
            }
            format!(
                "{added}, for its `{}`",
                names.word(owner, |wording| if names.model.notation == Notation::Fape {
                    wording.assertion(own)
                } else {
                    wording.effect(own)
                })
            )
        }
    }
}

fn refinement(names: &Names, action: u32, template: TemplateId) -> String {
    let owner = Some(action);
    let case = case(names, owner);
    let Some(method) = method(names, Some(template)) else {
        let means = if names.is_hidden_owner(owner) {
            String::new()
        } else {
            format!(" with the action {}", names.action(owner))
        };
        return format!("carry it out{means}{case}");
    };
    let subtasks: Vec<_> = names
        .body(owner)
        .tasks
        .iter()
        .map(|call| format!("`{}`", names.word(owner, |wording| wording.task(call))))
        .collect();
    if subtasks.is_empty() {
        format!("refine it by {method} (no subtasks){case}")
    } else {
        format!("refine it by {method} into {}{case}", joined(subtasks, "and"))
    }
}

/// What tells an action from the other ways to meet its conditions, as a clause that begins with a comma.
fn case(names: &Names, owner: Owner) -> String {
    let needs = differences(names, owner);
    if needs.is_empty() { String::new() } else { format!(", where {}", joined(needs, "and")) }
}

/// The conditions of an action that some other case of it lacks. A goal's are all its own.
fn differences(names: &Names, owner: Owner) -> Vec<String> {
    let (model, Some(template)) = (names.model, names.template(owner)) else { return Vec::new() };
    let written = |template: TemplateId| -> Vec<String> {
        let (body, wording) = (model.body(Some(template)), model.wording(Some(template)));
        let conditions =
            body.assertions.iter().filter(|it| it.kind.condition().is_some() && model.is_shown(it));
        let relations = body.value_constraints.iter().map(|it| wording.relation(&it.relation));
        conditions.map(|it| wording.condition(it)).chain(relations).collect()
    };

    let others: Vec<_> = model
        .variants(template)
        .filter(|&it| it != template)
        .take(MOST_LISTED)
        .map(written)
        .collect();
    let is_own = |text: &String| {
        names.is_hidden_owner(owner) || others.iter().any(|other| !other.contains(text))
    };
    // The variables keep their names, since `(= a a)` would not say which of them are equal.
    written(template).into_iter().filter(is_own).map(|text| format!("`{text}`")).collect()
}

fn method(names: &Names, template: Option<TemplateId>) -> Option<String> {
    let named = names.model.method_name(template?).map(|name| format!("the method `{name}`"));
    let number = names.model.templates[template?.index()].decomposition;
    named.or_else(|| number.map(|number| format!("decomposition {number}")))
}
