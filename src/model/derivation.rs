//! How a model of timed statements relates to the problem that it was derived from.
//!
//! Compiling a problem for search derives one, and so does replaying a plan on it. Whatever speaks
//! to the user goes through this, and so says only what the text says.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use super::events::Comparison;
use super::source::{Diagnostic, Span};
use super::{
    ActionId, Assertion, FluentId, Model, ObjectId, Quantity, TableId, Template, TemplateId, Term,
    Ticks, Time, Watcher,
};

/// The default describes a model that says exactly what its text says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Derivation {
    /// The model as it was read. A variant that poses another problem has none.
    pub source: Option<Arc<Model>>,
    /// What each template stands for. The problem is under `None`, and hidden actions are absent.
    pub origins: BTreeMap<Option<TemplateId>, Origin>,
    /// Why some plans of the text may be missing, so that an exhausted search proves nothing.
    pub loss: Option<String>,
    /// How long after its time in the text an effect is complete. Dependent events are this far
    /// apart. It is 0 where plans are sequences.
    pub effect_lag: Ticks,
    pub hidden_actions: BTreeSet<ActionId>,
    /// For the fluents that the text does not declare.
    pub meanings: BTreeMap<FluentId, Meaning>,
    /// The formula of each computed table, with `{1}` for its first argument.
    pub formulas: BTreeMap<TableId, String>,
    /// What each computed table of the FAPE dialect is filled from.
    pub computations: BTreeMap<TableId, Computation>,
    /// A goal that is false in every state, for which the problem has a false constraint.
    pub impossible_goal: Option<String>,
    /// Made by a repair, under the name of the action whose failed attempts they record.
    pub failed_actions: BTreeSet<ActionId>,
    /// These take no time in the text, and one tick in the model.
    pub instantaneous: BTreeSet<TemplateId>,
    /// The last templates, in order, if a search is to plan what to watch.
    pub watchers: Option<Vec<Watcher>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub template: Option<TemplateId>,
    /// What became of each of its variables.
    pub terms: Vec<Term>,
}

/// What a made-up fluent stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Which of some facts is true, where at most one ever is.
    OneOf(Vec<Predicate>),
    /// Whose turn it is to touch a fact of the function of this name.
    Turn(String),
    /// Whether the goal with this text has been checked.
    Goal(String),
    /// Whether the plan has made its last change to what the goals read.
    Closed,
    /// Whether the last scheduled effect is past.
    EventsOver,
}

/// How a predicate's facts are values of a merged fluent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Predicate {
    pub name: String,
    /// Where the fluent's arguments go among the predicate's.
    pub key: Vec<usize>,
    /// Where the fluent's value goes, unless that only marks the predicate.
    pub counted: Option<usize>,
    /// The values that belong to it, ascending.
    pub values: Vec<ObjectId>,
}

impl Predicate {
    /// Its arguments, from those of the fluent and its value.
    pub fn arguments<T: Clone>(&self, key: &[T], value: T) -> Vec<T> {
        let mut args = vec![value; key.len() + usize::from(self.counted.is_some())];
        self.key.iter().zip(key).for_each(|(&at, arg)| args[at].clone_from(arg));
        args
    }
}

/// The atoms of the text that a derived statement stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Atoms {
    /// On a merged fluent, the positions of the predicates that are needed and given. A change
    /// that only deletes gives one past the last.
    pub needed: u8,
    pub given: u8,
    /// Where a transition's condition is written, if not with its effect.
    pub condition: Option<Span>,
    /// Whether it only keeps events apart, since the plan does not rely on the value.
    pub is_aside: bool,
}

/// Where the planner keeps what it has compiled a model to, for all its lanes and questions.
#[derive(Clone, Debug, Default)]
pub struct Compiled(pub OnceLock<Result<Arc<Model>, Diagnostic>>);

impl PartialEq for Compiled {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Compiled {}

impl Model {
    /// The start of a model that is derived from this one: its names, without any statement.
    pub(crate) fn derive(&self) -> Self {
        let source = Self { compiled: Compiled::default(), ..self.clone() };
        let mut model =
            Self { events: None, metric: None, templates: Vec::new(), ..source.clone() };
        model.actions.iter_mut().for_each(|action| action.templates.clear());
        model.derivation.source = Some(Arc::new(source));
        model
    }

    /// The value that the text gives a fact at first, for a model whose facts are not merged.
    pub(crate) fn initial_value(&self, fluent: FluentId, args: &[ObjectId]) -> Option<ObjectId> {
        let problem = self.derivation.source.as_ref()?.events.as_ref()?;
        let function = problem.numbering.function(fluent)?;
        let args: Vec<_> = args.iter().map(|&arg| problem.numbering.value(arg)).collect();
        Some(problem.numbering.object(problem.functions[function].initial(&args)?))
    }

    /// The first and the last time of a statement as the text gives them.
    pub(crate) fn written_times(&self, assertion: &Assertion) -> [Time; 2] {
        let (Assertion { start, end, kind, .. }, lag) = (assertion, self.derivation.effect_lag);
        match kind.condition() {
            None if *end == Time::absolute(0) => [*end; 2],
            None => [end.plus(-lag); 2],
            Some(_) if kind.effect().is_some() || *end == start.plus(lag) => {
                [*start, end.plus(-lag)]
            }
            Some(_) if start.offset == lag && start.point != end.point => [start.plus(-lag), *end],
            Some(_) => [*start, *end],
        }
    }

    /// The time that the text gives a change which ends at `end` in the model.
    pub(crate) fn effect_time(&self, end: Ticks) -> Ticks {
        if end > 0 { end - self.derivation.effect_lag } else { end }
    }

    /// Whether a plan can take longer here than in the text, in which hidden actions and methods
    /// without subtasks need no time.
    pub(crate) fn pads_makespan(&self) -> bool {
        let is_empty = |it: &Template| it.method.is_some() && it.body.tasks.is_empty();
        self.derivation.hidden_actions.len() > self.watchers().len()
            || self.templates.iter().any(is_empty)
    }

    /// Whether compilation made the action, so that it is never shown.
    pub(crate) fn is_hidden_template(&self, template: TemplateId) -> bool {
        self.derivation.hidden_actions.contains(&self.templates[template.index()].action)
    }

    /// Whether it adds to a plan's number of actions.
    pub(crate) fn is_counted(&self, template: TemplateId) -> bool {
        !self.is_method(template) && !self.is_hidden_template(template)
    }

    /// Whether it is what a repair recorded of an action that failed.
    pub(crate) fn is_failed_template(&self, template: TemplateId) -> bool {
        self.derivation.failed_actions.contains(&self.templates[template.index()].action)
    }

    pub(crate) fn meaning(&self, fluent: FluentId) -> Option<&Meaning> {
        self.derivation.meanings.get(&fluent)
    }

    /// Whether the fluent holds no fact of the text, so that it is never drawn.
    pub(crate) fn is_hidden_fluent(&self, fluent: FluentId) -> bool {
        self.meaning(fluent).is_some_and(|meaning| !matches!(meaning, Meaning::OneOf(_)))
    }

    pub(crate) fn is_shown(&self, assertion: &Assertion) -> bool {
        !assertion.atoms.is_aside && !self.is_hidden_fluent(assertion.fluent)
    }

    pub(crate) fn is_instantaneous(&self, template: TemplateId) -> bool {
        self.derivation.instantaneous.contains(&template)
    }

    /// Whether an action, or any task for `None`, may end a tick later here than in the text.
    pub(crate) fn may_end_in_an_instant(&self, template: Option<TemplateId>) -> bool {
        let instants = &self.derivation.instantaneous;
        !instants.is_empty()
            && template.is_none_or(|it| instants.contains(&it) || self.is_method(it))
    }

    /// The templates that share an action and a decomposition with this one, itself included.
    /// Compiling a disjunction makes several, and so does a repair that changes an action.
    pub(crate) fn variants(&self, template: TemplateId) -> impl Iterator<Item = TemplateId> {
        let decomposition = self.templates[template.index()].decomposition;
        let siblings = self.action_of(template).templates.iter().copied();
        siblings.filter(move |other| self.templates[other.index()].decomposition == decomposition)
    }
}

/// Arithmetic over the arguments of a table, which are its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Computation {
    pub sides: Vec<Quantity>,
    /// How two sides compare, and whether they should. One side alone is a time.
    pub test: Option<(Comparison, bool)>,
}
