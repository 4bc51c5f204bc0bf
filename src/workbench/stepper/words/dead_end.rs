//! The cause of a dead end.

use super::names::subject_of;
use super::timing::Timing;
use super::{Cause, Names, Reason, Remark, capitalised, sentence};
use crate::model::{Notation, TemplateId, Term};
use crate::planner::chronicle::{AssertionId, Decision, Flaw, TaskId, UseId};
use crate::planner::constraints::{Conflict, UNBOUNDED, Var};
use crate::planner::plan_space::DeadEnd;
use crate::workbench::stepper::replay::{Episode, Replay};

/// Of the changes and of the actions that fail to support a condition, this many each are told.
const MOST_CANDIDATES: usize = 3;

impl Replay {
    /// The chronicle is at the episode's end, and is left there.
    pub fn cause(&mut self, episode: &Episode, dead_end: DeadEnd) -> Cause {
        let mut decisions = self.past(episode.branch);
        decisions.extend(&episode.script[..episode.sound()]);
        let inquest = Inquest { names: self.names(), decisions: &decisions };
        match (dead_end, episode.script.last()) {
            (DeadEnd::Conflict(conflict), Some(&failed)) if conflict != Conflict::Overflow => {
                self.conflict(failed, conflict, &decisions)
            }
            (DeadEnd::Conflict(_), _) => Cause::new(Remark::new(
                "The partial plan grew past the planner's limits on time or size. That proves nothing.",
            )),
            (DeadEnd::Squeezed(owner), _) => {
                let names = inquest.names;
                let delay = names.body(owner).delays.iter().find(|delay| delay.contingent);
                let text = format!(
                    "The other constraints leave {} less room than the world may take for it.",
                    names.action(owner)
                );
                Cause::new(Remark { text, span: delay.map(|delay| delay.span) })
            }
            (DeadEnd::Needless(point), _) => inquest.names.needless(point),
            (DeadEnd::Unbalanced(id), _) => inquest.unbalanced(id),
            (DeadEnd::NoResolver(flaw), _) => inquest.no_resolver(flaw),
            (DeadEnd::NoChain(id), _) => inquest.unsupported(id, "No chain of changes can lead to"),
            (DeadEnd::Unreachable(Flaw::OpenCondition(id)), _) => {
                inquest.unsupported(id, "Reachability shows that nothing can ever bring about")
            }
            (DeadEnd::Unreachable(flaw), _) => inquest
                .about(flaw, |it| format!("Reachability shows that nothing can carry out {it}.")),
        }
    }

    fn conflict(&mut self, failed: Decision, conflict: Conflict, decisions: &[Decision]) -> Cause {
        let span = subject_of(failed).and_then(|flaw| self.names().flaw_span(flaw));
        let (mark, actions) = (self.chronicle().mark(), self.chronicle().actions().len());
        // What the decision had done by the time it failed is part of the cause.
        let conflict = self.space.chronicle.apply(failed).err().unwrap_or(conflict);
        let rejected = match failed {
            _ if self.chronicle().actions().len() > actions => None,
            _ => failed.template(),
        };
        let inquest = Inquest { names: Names { rejected, ..self.names() }, decisions };
        let mut cause = inquest.conflict(failed, conflict);
        cause.summary.span = span;
        self.space.chronicle.undo(mark);
        cause
    }
}

struct Inquest<'a> {
    names: Names<'a>,
    decisions: &'a [Decision],
}

impl Inquest<'_> {
    fn about(&self, flaw: Flaw, say: impl FnOnce(String) -> String) -> Cause {
        Cause::new(Remark { text: say(self.names.flaw(flaw)), span: self.names.flaw_span(flaw) })
    }

    fn unbalanced(&self, id: UseId) -> Cause {
        let (level, statement) = (self.names.level(id), self.names.level_use(id));
        let why = "too much must come before it, and nothing more can help";
        let text = format!("Whatever the order, {level} has no room for {statement}: {why}.");
        self.about(Flaw::Level(id), |_| text)
    }

    fn conflict(&self, failed: Decision, conflict: Conflict) -> Cause {
        let names = &self.names;
        let as_declared = |var: Var| match names.declaration(var) {
            Some((owner, id)) if names.is_declared(owner, id) => names.declared(owner, id),
            _ => names.variable(var),
        };
        let text = match conflict {
            Conflict::NoValue(var) => format!("no value is left for {}", names.variable(var)),
            Conflict::Clash(a, b) if names.chronicle.bindings.equal(a, b) => {
                format!(
                    "{} and {} must differ, but would be the same",
                    as_declared(a),
                    as_declared(b)
                )
            }
            Conflict::Clash(a, b) => {
                format!("{} and {} must be the same, but cannot be", as_declared(a), as_declared(b))
            }
            Conflict::NoRow(table) => {
                let vars = names.chronicle.bindings.table_variables(table).iter();
                let owner =
                    vars.filter_map(|&var| names.declaration(var)).map(|(owner, _)| owner).max();
                let action = names.action(owner.or_else(|| names.owners().last()).flatten());
                let limits = match names.model.is_untimed() {
                    true => "the facts that never change",
                    false => "both the constants and the time available",
                };
                format!("no values are left for the variables of {action} that fit {limits}")
            }
            Conflict::Time { .. } if names.model.is_untimed() => {
                "the steps cannot be put in any order".to_owned()
            }
            Conflict::Time { .. } | Conflict::Overflow => {
                "the times cannot be made to fit".to_owned()
            }
        };
        let mut cause = Cause::new(Remark::new(sentence(&text)));
        if matches!(conflict, Conflict::Time { .. } | Conflict::NoRow(_)) {
            cause.reasons.extend(self.too_tight("These constraints cannot all hold", failed));
        }
        cause
    }

    /// The cycle that a decision would close, under a clause that introduces it.
    fn too_tight(&self, clause: &str, attempt: Decision) -> Option<Reason> {
        let mut timing = Timing::new(self.names, self.decisions);
        timing.attempt(attempt);
        let (cycle, excess) = timing.cycle()?;
        if self.names.model.is_untimed() {
            let remark = Remark::new(format!("{clause}; the orderings would form a cycle:"));
            return Some(Reason { remark, cycle: self.names.orderings(&cycle) });
        }
        let remark = Remark::new(format!("{clause}; they miss by {}:", self.names.time(excess)));
        Some(Reason { remark, cycle: cycle.iter().map(|it| timing.describe(it)).collect() })
    }

    fn no_resolver(&self, flaw: Flaw) -> Cause {
        match flaw {
            Flaw::OpenCondition(id) => self.unsupported(id, "Nothing can support"),
            Flaw::UnrefinedTask(task) => self.unrefinable(task),
            Flaw::ThreatenedLink { consumer, change } => {
                let mut cause = self.about(flaw, |it| format!("Nothing resolves {it}."));
                for (text, attempt) in self.names.missing_protections(consumer, change, &[]) {
                    let cycle = attempt.and_then(|attempt| self.too_tight(&text, attempt));
                    cause
                        .reasons
                        .push(cycle.unwrap_or_else(|| plain(Remark::new(sentence(&text)))));
                }
                cause
            }
            Flaw::Threat(..) if self.names.chronicle.is_textbook => self
                .about(flaw, |it| format!("Nothing resolves {it}: they are about the same fact.")),
            Flaw::Threat(a, b) => {
                let mut cause = self.about(flaw, |it| format!("Neither order resolves {it}."));
                for (first, second) in [(a.min(b), a.max(b)), (a.max(b), a.min(b))] {
                    cause.reasons.extend(self.why_not_before(first, second));
                }
                cause
            }
            Flaw::Unobserved(point) => self.names.unseeable(point),
            Flaw::Level(_) => {
                self.about(flaw, |it| format!("No order, argument or new action resolves {it}."))
            }
            Flaw::Unbound(var) => {
                self.about(flaw, |_| format!("No value is left for {}.", self.names.variable(var)))
            }
        }
    }

    fn why_not_before(&self, first: AssertionId, second: AssertionId) -> Option<Reason> {
        let (names, chronicle) = (&self.names, self.names.chronicle);
        if chronicle[second].source.owner.is_none()
            && chronicle.times.latest(chronicle[second].end) == 0
        {
            return Some(plain(Remark::new("Nothing can come before an initial value.")));
        }
        let clause = format!(
            "{} cannot go first, as these cannot all hold",
            capitalised(&names.timeline(first))
        );
        self.too_tight(&clause, Decision::Order { first, second })
    }

    fn unrefinable(&self, task: TaskId) -> Cause {
        let (names, chronicle) = (&self.names, self.names.chronicle);
        let mut cause = self.about(Flaw::UnrefinedTask(task), |it| {
            format!("No action or decomposition fits {it}.")
        });
        let promised =
            chronicle.open_conditions().filter(|&id| chronicle[id].awaited() == Some(task));
        cause.reasons.extend(promised.map(|id| {
            let text =
                format!("It would have to support {}.", names.condition(chronicle[id].source));
            plain(Remark::at(text, names.statement(id).condition_span()))
        }));
        cause
    }

    fn unsupported(&self, id: AssertionId, opening: &str) -> Cause {
        let (names, chronicle) = (&self.names, self.names.chronicle);
        let latest = chronicle.times.latest(chronicle[id].start);
        let due = if latest == UNBOUNDED || names.model.is_untimed() {
            String::new()
        } else {
            format!(" by time {}", names.time(latest))
        };
        let mut cause = self.about(Flaw::OpenCondition(id), |it| format!("{opening} {it}{due}."));
        if let Some(task) = chronicle[id].awaited() {
            let text = format!(
                "It was left to {}, so its support has to come from there.",
                names.task(task)
            );
            cause.reasons.push(plain(Remark::new(text)));
            return cause;
        }
        let gives = |&change: &AssertionId| {
            let values = chronicle[change].effect.zip(chronicle[id].condition);
            values.is_some_and(|(given, needed)| chronicle.bindings.unifiable(given, needed))
                && !(chronicle.is_textbook && chronicle.share_owner(change, id))
        };
        let changes = chronicle.changes_near(id).filter(gives).take(MOST_CANDIDATES);
        cause.reasons.extend(changes.map(|change| self.why_not_linked(change, id)));
        cause.reasons.extend(self.why_no_action(id).into_iter().map(plain));
        if chronicle.independent_tasks {
            let text =
                "In this attempt, the problem's tasks of one action may not count on each other.";
            cause.reasons.push(plain(Remark::new(text)));
        }
        cause
    }

    fn why_not_linked(&self, supporter: AssertionId, consumer: AssertionId) -> Reason {
        let (names, chronicle) = (&self.names, self.names.chronicle);
        let change = capitalised(&names.change(chronicle[supporter].source));
        let clause = match names.model.is_untimed() {
            true => format!("{change} gives that value too late"),
            false => {
                format!("{change} gives that value at the wrong time, as these cannot all hold")
            }
        };
        self.too_tight(&clause, Decision::Link { supporter, consumer }).unwrap_or_else(|| {
            let obstacle = if chronicle.predecessors(consumer, |_| true).contains(&supporter) {
                "has an unsupported condition of its own before it"
            } else {
                "gives that value, but another change of the fluent would come in between"
            };
            plain(Remark::at(format!("{change} {obstacle}."), names.statement(supporter).span))
        })
    }

    fn why_no_action(&self, id: AssertionId) -> Vec<Remark> {
        let (model, chronicle) = (self.names.model, self.names.chronicle);
        let gives = |template: &TemplateId| {
            model.body(Some(*template)).assertions.iter().any(|it| {
                let fits = match (it.kind.effect(), chronicle[id].condition) {
                    (Some(Term::Object(value)), Some(needed)) => {
                        chronicle.bindings.allows(needed, value)
                    }
                    (effect, _) => effect.is_some(),
                };
                fits && it.fluent == chronicle[id].fluent
            })
        };
        let mut templates: Vec<_> =
            (0..model.templates.len()).map(TemplateId::new).filter(gives).collect();
        templates.dedup_by_key(|template| model.templates[template.index()].action);
        if templates.is_empty() {
            return vec![Remark::new("No action of the domain gives that value.")];
        }
        templates.retain(|&template| !model.is_hidden_template(template));
        let obstacle = |template: TemplateId| {
            let action = model.action_of(template);
            let obstacle = match chronicle.domain.schema(template) {
                _ if action.motivated && model.notation == Notation::Fape => {
                    "it is motivated, and no task that could lead to it is left"
                }
                _ if action.motivated => "no task that could lead to it is left",
                None => "it can never be carried out in this problem",
                Some(_) if model.is_untimed() => "not with these arguments",
                Some(_) => "not with these arguments, or not in the time available",
            };
            Remark::at(
                format!("`{}` can change that fluent, but {obstacle}.", action.name),
                action.span,
            )
        };
        templates.into_iter().take(MOST_CANDIDATES).map(obstacle).collect()
    }
}

fn plain(remark: Remark) -> Reason {
    Reason { remark, cycle: Vec::new() }
}
