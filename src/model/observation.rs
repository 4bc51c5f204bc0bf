//! Ends of uncertain delays that an executor does not simply see.
//!
//! An invisible point is never seen. A hidden one is seen in a plan that meets the conditions of
//! one of its lookouts. None of this makes a plan valid or invalid.

use std::ops::Range;

use super::source::Span;
use super::{
    Action, ActionId, Amount, AssertionKind, Body, Entry, Model, PointId, Quantity, Relation,
    Template, TemplateId, Term, Time, VariableId, VariableKind,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unseen {
    pub point: PointId,
    /// Each is enough to see it. An invisible point has none.
    pub lookouts: Vec<Lookout>,
    /// Set in a body that has taken in the conditions of a lookout.
    pub watched: Option<Watched>,
    pub span: Span,
}

/// The positions of a lookout's statements in the body that has taken them in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Watched {
    pub assertions: Range<usize>,
    pub levels: Range<usize>,
    pub span: Span,
}

/// The conditions of one `observation_conditions` note.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lookout {
    /// How many variables and points it has in common with the body that it stands in.
    shared: [usize; 2],
    /// Lists only its own variables and points, which are numbered after the shared ones.
    pub conditions: Body,
    pub span: Span,
}

/// A template that only a search has. An instance of it stands for a lookout in a partial plan,
/// and begins with all the variables and points of the instance whose point it watches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Watcher {
    pub template: TemplateId,
    /// That of the watched body.
    pub of: Option<TemplateId>,
    pub unseen: usize,
    pub lookout: usize,
}

impl Lookout {
    /// `conditions` begins with the variables and points of `owner`.
    pub(crate) fn new(owner: &Body, mut conditions: Body, span: Span) -> Self {
        let shared = owner.counts();
        conditions.variables.drain(..shared[0]);
        conditions.points.drain(..shared[1]);
        Self { shared, conditions, span }
    }

    /// The same for another body, given what the shared terms and times are there.
    pub(crate) fn moved(
        &self,
        shared: [usize; 2],
        shared_term: &dyn Fn(Term) -> Term,
        shared_time: &dyn Fn(Time) -> Time,
    ) -> Self {
        let term = |term: &mut Term| {
            *term = match *term {
                Term::Variable(id) if id.index() >= self.shared[0] => {
                    Term::Variable(VariableId::new(id.index() - self.shared[0] + shared[0]))
                }
                other => shared_term(other),
            }
        };
        let time = |time: &mut Time| match time.point.index().checked_sub(self.shared[1]) {
            Some(own) => time.point = PointId::new(own + shared[1]),
            None => *time = shared_time(*time),
        };
        let mut conditions = self.conditions.clone();
        conditions.times_mut().for_each(time);
        conditions.terms_mut().into_iter().for_each(term);
        Self { shared, conditions, span: self.span }
    }
}

impl Body {
    /// Of its variables and of its points.
    pub(crate) fn counts(&self) -> [usize; 2] {
        [self.variables.len(), self.points.len()]
    }

    /// Takes in the conditions of a lookout. Its own variables and points come last.
    pub(crate) fn watch(&mut self, unseen: usize, lookout: usize) {
        let Lookout { conditions, span, .. } =
            self.unseen[unseen].lookouts[lookout].moved(self.counts(), &|it| it, &|it| it);
        let (assertions, levels) = (self.assertions.len(), self.levels.len());
        self.variables.extend(conditions.variables);
        self.points.extend(conditions.points);
        self.assertions.extend(conditions.assertions);
        self.levels.extend(conditions.levels);
        self.value_constraints.extend(conditions.value_constraints);
        self.precedences.extend(conditions.precedences);
        self.delays.extend(conditions.delays);
        self.unseen[unseen].watched = Some(Watched {
            assertions: assertions..self.assertions.len(),
            levels: levels..self.levels.len(),
            span,
        });
    }

    /// Its variables and points, with the conditions of a lookout and nothing else.
    pub(crate) fn watcher(&self, unseen: usize, lookout: usize) -> Self {
        let own = &self.unseen[unseen];
        let lookouts = vec![own.lookouts[lookout].clone()];
        let mut body = Self {
            variables: self.variables.clone(),
            points: self.points.clone(),
            unseen: vec![Unseen { lookouts, watched: None, ..*own }],
            ..Self::default()
        };
        body.watch(0, 0);
        body
    }

    /// The point that an assertion is there to see, if it comes from a lookout.
    pub(crate) fn watched_by(&self, assertion: u32) -> Option<PointId> {
        let has_it = |it: &Watched| it.assertions.contains(&(assertion as usize));
        self.unseen.iter().find(|it| it.watched.as_ref().is_some_and(has_it)).map(|it| it.point)
    }

    /// Every time that a statement or a constraint mentions.
    pub(crate) fn times_mut(&mut self) -> impl Iterator<Item = &mut Time> {
        let assertions = self.assertions.iter_mut().map(|it| [&mut it.start, &mut it.end]);
        let levels = self.levels.iter_mut().map(|it| [&mut it.start, &mut it.end]);
        let tasks = self.tasks.iter_mut().map(|it| [&mut it.start, &mut it.end]);
        let delays = self.delays.iter_mut().map(|it| [&mut it.from, &mut it.to]);
        let precedences = self.precedences.iter_mut().map(|it| [&mut it.earlier, &mut it.later]);
        assertions.chain(levels).chain(tasks).chain(delays).chain(precedences).flatten()
    }

    /// Those of all that a lookout can hold.
    fn terms_mut(&mut self) -> Vec<&mut Term> {
        let mut terms = Vec::new();
        for variable in &mut self.variables {
            if let VariableKind::Lookup(entry) = &mut variable.kind {
                terms.extend(&mut entry.args);
            }
        }
        for assertion in &mut self.assertions {
            terms.extend(&mut assertion.args);
            if let AssertionKind::Persistence { value } = &mut assertion.kind {
                terms.push(value);
            }
        }
        let mut amounts = Vec::new();
        for statement in &mut self.levels {
            terms.extend(&mut statement.args);
            amounts.push(&mut statement.amount);
        }
        while let Some(amount) = amounts.pop() {
            match amount {
                Quantity::Entry(entry) => terms.extend(&mut entry.args),
                Quantity::Integer(term) => terms.push(term),
                Quantity::Operation(_, operands) => amounts.extend(operands),
                Quantity::Number(_) | Quantity::Duration => {}
            }
        }
        for constraint in &mut self.value_constraints {
            match &mut constraint.relation {
                Relation::Equal(a, b) | Relation::Different(a, b) => terms.extend([a, b]),
                Relation::OneOf(a, choices) => terms.extend(choices.iter_mut().chain([a])),
            }
        }
        for bound in self.delays.iter_mut().flat_map(|it| [&mut it.min, &mut it.max]) {
            if let Amount::Table(Entry { args, .. }) = bound {
                terms.extend(args);
            }
        }
        terms
    }
}

impl Model {
    /// Those of the templates, then the problem's.
    pub(crate) fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.templates.iter().map(|template| &template.body).chain([&self.problem])
    }

    pub(crate) fn has_unseen_points(&self) -> bool {
        self.bodies().any(|body| !body.unseen.is_empty())
    }

    /// The model for a search that plans what to watch. The templates keep their ids.
    pub(crate) fn with_watchers(&self) -> Self {
        let (mut model, mut watchers) = (self.clone(), Vec::new());
        let templates = (0..self.templates.len()).map(|index| Some(TemplateId::new(index)));
        for of in templates.chain([None]) {
            for (unseen, it) in self.body(of).unseen.iter().enumerate() {
                for (lookout, &Lookout { span, .. }) in it.lookouts.iter().enumerate() {
                    let template = TemplateId::new(model.templates.len());
                    let action = ActionId::new(model.actions.len());
                    watchers.push(Watcher { template, of, unseen, lookout });
                    model.derivation.hidden_actions.insert(action);
                    // Since the action lists no template, nothing grounds or inserts it.
                    model.actions.push(Action {
                        name: format!("watch {}", self.body(of).points[it.point.index()].name),
                        params: Vec::new(),
                        motivated: true,
                        templates: Vec::new(),
                        span,
                    });
                    let body = self.body(of).watcher(unseen, lookout);
                    model.templates.push(Template {
                        action,
                        decomposition: None,
                        method: None,
                        body,
                        span,
                    });
                }
            }
        }
        model.derivation.watchers = Some(watchers);
        model
    }

    pub(crate) fn watchers(&self) -> &[Watcher] {
        self.derivation.watchers.as_deref().unwrap_or_default()
    }

    pub(crate) fn watcher(&self, template: TemplateId) -> Option<&Watcher> {
        let watchers = self.watchers();
        watchers.get(template.index().checked_sub(watchers.first()?.template.index())?)
    }
}
