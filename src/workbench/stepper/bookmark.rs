//! The decisions that lead to a partial plan, stored by what they mean.
//!
//! Nothing here is a position in a list that the search orders. An action is known by its name and
//! by the task or condition that it was added for, and a statement by its text. Forced resolvers
//! are stored too, so that the partial plan is the same when other moves are forced.

use serde::{Deserialize, Serialize};

use super::Stepper;
use super::record::{Author, lineage, listed_flaw};
use super::walk::Walk;
use super::words::{Names, Remark};
use crate::model::plan::{AssertionRef, LevelRef, Owner, TaskRef};
use crate::model::{Body, Model, ObjectId, TemplateId, Ticks, VariableId};
use crate::planner::chronicle::{
    AssertionId, Decision, EffectSource, Moment, Protection, TaskId, UseId,
};
use crate::planner::constraints::Var;
use crate::planner::plan_space::NodeState;

const FORMAT: u32 = 1;

/// A place in a search that outlives a change of heuristic. It is kept as JSON text, so that a
/// link still opens when this release cannot read its steps.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bookmark(pub String);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
struct Route {
    format: u32,
    /// Whether the moves follow the textbook's rules.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    textbook: bool,
    moves: Vec<Move>,
    /// How many moves of the last step had been made, if not all.
    #[serde(skip_serializing_if = "Option::is_none")]
    made: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Move {
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    forced: bool,
    does: Resolver,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Resolver {
    Link {
        from: Part,
        to: Part,
    },
    Await {
        task: Part,
        to: Part,
    },
    /// `through` is the new action's own statement or task that gives the support.
    Insert {
        action: String,
        through: String,
        to: Part,
    },
    Refine {
        task: Part,
        action: String,
    },
    Order {
        first: Part,
        second: Part,
    },
    Separate {
        a: Part,
        b: Part,
        argument: u32,
    },
    /// The link to a condition is kept safe from a change, in each of the textbook's three ways.
    Promote {
        link: Part,
        from: Part,
    },
    Demote {
        link: Part,
        from: Part,
    },
    SeparateLink {
        link: Part,
        from: Part,
        argument: u32,
    },
    Bind {
        variable: Part,
        object: String,
    },
    Exclude {
        variable: Part,
        object: String,
    },
    /// Each statement on a level comes with whether its end is meant.
    Sequence {
        first: (Part, bool),
        second: (Part, bool),
        gap: Ticks,
    },
    Supply {
        action: String,
        through: String,
        before: (Part, bool),
    },
    Last {
        statement: Part,
        length: Ticks,
        is_least: bool,
    },
    /// `way` counts the notes that let the point be seen.
    Observe {
        point: Part,
        way: usize,
    },
}

/// A statement, task, variable or point, by its text. It belongs to the problem if the number is 0,
/// and else to the n-th action or watcher that the bookmark adds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Part(u32, String);

impl Bookmark {
    pub(super) fn is_textbook(&self) -> bool {
        self.route().textbook
    }

    fn route(&self) -> Route {
        serde_json::from_str(&self.0).unwrap_or_default()
    }
}

impl Stepper {
    /// The way to the partial plan on show.
    pub fn bookmark(&mut self) -> Option<Bookmark> {
        let walk = self.walk()?;
        let episode = walk.episode();
        let extent = episode.extent(walk.cursor.moves);
        walk.replay.seek(&episode, extent);
        let (names, tree) = (walk.replay.names(), &walk.replay.space.tree);
        let ancestors = lineage(tree, walk.node()).into_iter().rev().skip(1).rev();
        let scripts =
            ancestors.filter_map(|node| tree.script(node)).chain([&episode.script[..extent]]);
        let catalogue = Catalogue { names, owners: names.owners().map(Some).collect() };
        let mut moves = Vec::new();
        for (depth, script) in scripts.enumerate() {
            for (at, &decision) in script.iter().enumerate() {
                let forced = depth == 0 || at > 0;
                let is_inferred = forced && matches!(decision, Decision::Exclude { .. });
                let does = catalogue.describe(decision).filter(|_| !is_inferred);
                moves.extend(does.map(|does| Move { forced, does }));
            }
        }
        let made = walk.cursor.moves.map(|made| made as u32);
        let route = Route { format: FORMAT, textbook: names.chronicle.is_textbook, moves, made };
        serde_json::to_string(&route).ok().map(Bookmark)
    }
}

impl Walk {
    pub fn restore(&mut self, bookmark: &Bookmark, author: Author) {
        self.restart();
        let bookmark = bookmark.route();
        if bookmark.format != FORMAT {
            let text = "This release of Almanac cannot read the link's steps, so the search is at its start.";
            return self.notice = Some(Remark::new(text));
        }
        if bookmark.moves.is_empty() && bookmark.made == Some(0) {
            return;
        }
        self.cut();
        self.judge();
        let mut owners = vec![Some(None)];
        let choices = |moves: &[Move]| moves.iter().filter(|it| !it.forced).count();
        for (at, Move { does, .. }) in bookmark.moves.iter().enumerate() {
            // The forced moves that ran into a dead end have been made with the choice before them.
            if self.state(self.node()) == NodeState::Dead && choices(&bookmark.moves[at..]) == 0 {
                break;
            }
            if !self.redo(does, &mut owners, author) {
                let (made, all) = (choices(&bookmark.moves[..at]), choices(&bookmark.moves));
                let text = format!(
                    "A decision of the link no longer applies. This is the last step that does, \
                     after {made} of its {all} choices."
                );
                return self.notice = Some(Remark::new(text));
            }
        }
        let moves = self.episode().moves.len();
        self.cursor.moves =
            bookmark.made.map(|made| made as usize).filter(|made| (1..moves).contains(made));
    }

    /// Makes a stored resolver hold, unless it does already. Says whether that could be done.
    fn redo(&mut self, stored: &Resolver, owners: &mut Vec<Option<Owner>>, author: Author) -> bool {
        if self.replay.space.visit(self.node()).is_err() {
            return false;
        }
        let catalogue = Catalogue { names: self.replay.names(), owners: owners.clone() };
        let Some(decision) = catalogue.find(stored) else { return false };
        let mut action = self.action_added_by(decision);
        if action.is_none() && !self.holds(decision) {
            let Some(flaw) = listed_flaw(self.replay.chronicle(), decision) else { return false };
            let is_it = |&other: &Decision| other == decision || mirrored(other) == Some(decision);
            let Some(resolver) = self.replay.space.resolvers(flaw).into_iter().find(is_it) else {
                return false;
            };
            action = Some(self.replay.chronicle().actions().len() as u32);
            self.take(resolver, author);
        }
        if decision.adds_action() {
            owners.push(action.map(Some));
        }
        true
    }

    fn action_added_by(&self, decision: Decision) -> Option<u32> {
        let tree = &self.replay.space.tree;
        let scripts = lineage(tree, self.node()).into_iter().filter_map(|node| tree.script(node));
        let position =
            scripts.flatten().filter(|it| it.adds_action()).position(|&it| it == decision);
        position.map(|action| action as u32)
    }

    fn holds(&self, decision: Decision) -> bool {
        let (chronicle, bindings) = (self.replay.chronicle(), &self.replay.chronicle().bindings);
        match decision {
            Decision::Link { supporter, consumer } => {
                chronicle[consumer].supporter() == Some(supporter)
            }
            Decision::Await { task, consumer } => {
                chronicle[consumer].awaited().is_some_and(|own| own >= task)
                    || !chronicle[consumer].is_open()
            }
            Decision::Order { first, second } => {
                !chronicle.is_threat(first, second)
                    && chronicle.times.must_precede(chronicle[first].end, chronicle[second].start)
            }
            Decision::Separate { a, b, position } => {
                let [a, b] = [a, b].map(|id| chronicle[id].args.get(position as usize));
                a.zip(b).is_some_and(|(&a, &b)| !bindings.unifiable(a, b))
            }
            Decision::Protect { consumer, change, .. } => {
                !chronicle[consumer].is_open() && !chronicle.is_threat(consumer, change)
            }
            Decision::Sequence { first, second, gap } => {
                chronicle.times.min_delay(chronicle.instant(first), chronicle.instant(second))
                    >= gap.into()
            }
            Decision::Bind { var, object } => bindings.value(var) == Some(object),
            Decision::Exclude { var, object } => !bindings.allows(var, object),
            _ => false,
        }
    }
}

fn mirrored(decision: Decision) -> Option<Decision> {
    let Decision::Separate { a, b, position } = decision else { return None };
    Some(Decision::Separate { a: b, b: a, position })
}

/// Translates between a chronicle's numbers and a bookmark's names.
struct Catalogue<'a> {
    names: Names<'a>,
    /// By the bookmark's number.
    owners: Vec<Option<Owner>>,
}

impl Catalogue<'_> {
    fn describe(&self, decision: Decision) -> Option<Resolver> {
        let (names, chronicle) = (&self.names, self.names.chronicle);
        let part = |owner: Owner, kind: Kind, index: u32| {
            Part(
                owner.map_or(0, |it| it + 1),
                label(names.model, names.template(owner), kind, index as usize),
            )
        };
        let statement = |id: AssertionId| {
            part(chronicle[id].source.owner, Kind::Statement, chronicle[id].source.assertion)
        };
        let call =
            |id: TaskId| part(chronicle[id].source.owner, Kind::Task, chronicle[id].source.task);
        let variable =
            |var| names.declaration(var).map(|(owner, id)| part(owner, Kind::Variable, id.0));
        let on_level = |id: UseId| {
            part(chronicle[id].source.owner, Kind::Level, chronicle[id].source.statement)
        };
        let moment = |it: Moment| (on_level(it.statement()), it.is_end());
        let through = |template, source, own| match source {
            EffectSource::Statement(index) => {
                label(names.model, Some(template), own, index as usize)
            }
            EffectSource::Subtask(index) => {
                label(names.model, Some(template), Kind::Task, index as usize)
            }
        };
        let name = |object| names.model.object_name(object).to_owned();
        Some(match decision {
            Decision::Observe { owner, template } => Resolver::Observe {
                point: part(owner, Kind::Point, chronicle.watched_point(owner, template).point.0),
                way: names.model.watcher(template)?.lookout,
            },
            Decision::Link { supporter, consumer } => {
                Resolver::Link { from: statement(supporter), to: statement(consumer) }
            }
            Decision::Await { task, consumer } => {
                Resolver::Await { task: call(task), to: statement(consumer) }
            }
            Decision::Insert { template, source, consumer } => Resolver::Insert {
                action: template_label(names.model, template),
                through: through(template, source, Kind::Statement),
                to: statement(consumer),
            },
            Decision::Supply { template, source, before } => Resolver::Supply {
                action: template_label(names.model, template),
                through: through(template, source, Kind::Level),
                before: moment(before),
            },
            Decision::Sequence { first, second, gap } => {
                Resolver::Sequence { first: moment(first), second: moment(second), gap }
            }
            Decision::Last { statement, length, is_least } => {
                Resolver::Last { statement: on_level(statement), length, is_least }
            }
            Decision::Refine { task, template } => {
                Resolver::Refine { task: call(task), action: template_label(names.model, template) }
            }
            Decision::Order { first, second } => {
                Resolver::Order { first: statement(first), second: statement(second) }
            }
            Decision::Separate { a, b, position } => {
                Resolver::Separate { a: statement(a), b: statement(b), argument: position }
            }
            Decision::Protect { consumer, change, by } => {
                let (link, from) = (statement(consumer), statement(change));
                match by {
                    Protection::Promotion => Resolver::Promote { link, from },
                    Protection::Demotion => Resolver::Demote { link, from },
                    Protection::Separation(argument) => {
                        Resolver::SeparateLink { link, from, argument }
                    }
                }
            }
            Decision::Bind { var, object } => {
                Resolver::Bind { variable: variable(var)?, object: name(object) }
            }
            Decision::Exclude { var, object } => {
                Resolver::Exclude { variable: variable(var)?, object: name(object) }
            }
            _ => return None,
        })
    }

    fn find(&self, stored: &Resolver) -> Option<Decision> {
        let model = self.names.model;
        let template = |name: &String| {
            (0..model.templates.len())
                .map(TemplateId::new)
                .find(|&it| template_label(model, it) == *name)
        };
        let object =
            |name: &String| model.objects.iter().position(|it| it.name == *name).map(ObjectId::new);
        let source = |template, own, through: &String| {
            let index = |kind| position(model, Some(template), kind, through);
            index(own)
                .map(EffectSource::Statement)
                .or_else(|| index(Kind::Task).map(EffectSource::Subtask))
        };
        let moment = |(part, is_end): &(Part, bool)| {
            self.level_use(part).map(if *is_end { UseId::end } else { UseId::start })
        };
        let protect = |link, from, by| {
            Some(Decision::Protect {
                consumer: self.statement(link)?,
                change: self.statement(from)?,
                by,
            })
        };
        Some(match stored {
            Resolver::Observe { point, way } => {
                let (owner, point) = self.locate(point, Kind::Point)?;
                let of = self.names.template(owner);
                let mut watchers =
                    model.watchers().iter().filter(|it| it.of == of && it.lookout == *way);
                let watcher =
                    watchers.find(|it| model.body(of).unseen[it.unseen].point.0 == point)?;
                Decision::Observe { owner, template: watcher.template }
            }
            Resolver::Promote { link, from } => protect(link, from, Protection::Promotion)?,
            Resolver::Demote { link, from } => protect(link, from, Protection::Demotion)?,
            Resolver::SeparateLink { link, from, argument } => {
                protect(link, from, Protection::Separation(*argument))?
            }
            Resolver::Sequence { first, second, gap } => {
                Decision::Sequence { first: moment(first)?, second: moment(second)?, gap: *gap }
            }
            Resolver::Supply { action, through, before } => {
                let template = template(action)?;
                Decision::Supply {
                    template,
                    source: source(template, Kind::Level, through)?,
                    before: moment(before)?,
                }
            }
            &Resolver::Last { ref statement, length, is_least } => {
                Decision::Last { statement: self.level_use(statement)?, length, is_least }
            }
            Resolver::Link { from, to } => {
                Decision::Link { supporter: self.statement(from)?, consumer: self.statement(to)? }
            }
            Resolver::Await { task, to } => {
                Decision::Await { task: self.task(task)?, consumer: self.statement(to)? }
            }
            Resolver::Insert { action, through, to } => {
                let template = template(action)?;
                let source = source(template, Kind::Statement, through)?;
                Decision::Insert { template, source, consumer: self.statement(to)? }
            }
            Resolver::Refine { task, action } => {
                Decision::Refine { task: self.task(task)?, template: template(action)? }
            }
            Resolver::Order { first, second } => {
                Decision::Order { first: self.statement(first)?, second: self.statement(second)? }
            }
            Resolver::Separate { a, b, argument } => Decision::Separate {
                a: self.statement(a)?,
                b: self.statement(b)?,
                position: *argument,
            },
            Resolver::Bind { variable, object: name } => {
                Decision::Bind { var: self.class(variable)?, object: object(name)? }
            }
            Resolver::Exclude { variable, object: name } => {
                Decision::Exclude { var: self.class(variable)?, object: object(name)? }
            }
        })
    }

    fn locate(&self, Part(number, text): &Part, kind: Kind) -> Option<(Owner, u32)> {
        let owner = (*self.owners.get(*number as usize)?)?;
        Some((owner, position(self.names.model, self.names.template(owner), kind, text)?))
    }

    fn statement(&self, part: &Part) -> Option<AssertionId> {
        let (owner, assertion) = self.locate(part, Kind::Statement)?;
        let mut all = self.names.chronicle.assertions().iter();
        all.position(|it| it.source == AssertionRef { owner, assertion })
            .map(|at| AssertionId(at as u32))
    }

    fn level_use(&self, part: &Part) -> Option<UseId> {
        let ((owner, statement), chronicle) =
            (self.locate(part, Kind::Level)?, self.names.chronicle);
        chronicle.level_uses().find(|&id| chronicle[id].source == LevelRef { owner, statement })
    }

    fn task(&self, part: &Part) -> Option<TaskId> {
        let (owner, task) = self.locate(part, Kind::Task)?;
        let mut all = self.names.chronicle.tasks().iter();
        all.position(|it| it.source == TaskRef { owner, task }).map(|at| TaskId(at as u32))
    }

    fn class(&self, part: &Part) -> Option<Var> {
        let (owner, index) = self.locate(part, Kind::Variable)?;
        Some(self.names.chronicle.bindings.class(*self.names.vars(owner).get(index as usize)?))
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Statement,
    Level,
    Task,
    Variable,
    Point,
}

impl Kind {
    fn count(self, body: &Body) -> usize {
        match self {
            Self::Statement => body.assertions.len(),
            Self::Level => body.levels.len(),
            Self::Task => body.tasks.len(),
            Self::Variable => body.variables.len(),
            Self::Point => body.points.len(),
        }
    }

    fn text(self, model: &Model, template: Option<TemplateId>, index: usize) -> String {
        let (wording, body) = (model.wording(template).verbatim(), model.body(template));
        match self {
            Self::Statement => wording.assertion(&body.assertions[index]),
            Self::Level => wording.on_level(&body.levels[index]),
            Self::Task => wording.task(&body.tasks[index]),
            Self::Variable => wording.variable_key(VariableId::new(index)),
            Self::Point => body.points[index].name.clone(),
        }
    }
}

/// A part's text, followed by ` #2` if it is the second of its body to read so.
fn label(model: &Model, template: Option<TemplateId>, kind: Kind, index: usize) -> String {
    let text = kind.text(model, template, index);
    match (0..index).filter(|&other| kind.text(model, template, other) == text).count() {
        0 => text,
        twins => format!("{text} #{}", twins + 1),
    }
}

fn position(model: &Model, template: Option<TemplateId>, kind: Kind, label: &str) -> Option<u32> {
    let numbered = label.rsplit_once(" #").and_then(|(text, nth)| Some((text, nth.parse().ok()?)));
    let (text, nth): (_, usize) = numbered.unwrap_or((label, 1));
    let mut twins =
        (0..kind.count(model.body(template))).filter(|&it| kind.text(model, template, it) == text);
    twins.nth(nth.checked_sub(1)?).map(|index| index as u32)
}

/// Such as `move`, or `deliver/2` for a second decomposition.
fn template_label(model: &Model, template: TemplateId) -> String {
    let mut label = model.action_of(template).name.clone();
    match (model.method_name(template), model.templates[template.index()].decomposition) {
        (Some(method), _) => label += &format!("/{method}"),
        (None, Some(number)) => label += &format!("/{number}"),
        (None, None) => {}
    }
    match model.variants(template).position(|other| other == template) {
        Some(variant @ 1..) => format!("{label} #{}", variant + 1),
        _ => label,
    }
}
