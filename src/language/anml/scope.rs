//! A body under construction, with the names that only it sees.

use rustc_hash::{FxHashMap, FxHashSet};

use super::SymbolKind;
use crate::model::source::Span;
use crate::model::{
    Body, Entry, Point, PointId, Precedence, Relation, Term, Time, TypeId, ValueConstraint,
    Variable, VariableId, VariableKind,
};

#[derive(Clone, Default)]
pub(super) struct Scope<'s> {
    pub body: Body,
    /// The name of the action in its declaration, or `None` in the problem.
    pub action: Option<Span>,
    /// Set while text is only checked: a note, or a `forall` over no instances.
    pub is_trial: bool,
    /// Set in the trial of conditions for seeing a point, which are kept.
    pub is_lookout: bool,
    /// The points that a note says are always seen.
    pub visible: Vec<PointId>,
    pub values: FxHashMap<&'s str, Binding>,
    /// The variables that stand for those of the problem.
    pub globals: FxHashMap<&'s str, Term>,
    pub lookups: FxHashMap<Entry, VariableId>,
    pub points: FxHashMap<&'s str, NamedPoint>,
    pub labels: FxHashMap<&'s str, Label>,
    /// Comparisons of two names that are also values, to be judged once all points are known.
    pub doubtful_comparisons: Vec<([&'s str; 2], Span)>,
    pub unlabelled_statements: u32,
    variable_names: FxHashSet<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub term: Term,
    pub ty: TypeId,
    pub kind: SymbolKind,
    pub declaration: Span,
}

#[derive(Clone, Copy)]
pub(super) struct NamedPoint {
    pub id: PointId,
    pub mentions: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub declaration: Span,
    /// Which copy of a `forall` it belongs to.
    pub copy: Option<u64>,
    /// Its start and end, each set by the labelled statement or by an earlier mention.
    pub ends: [Option<Time>; 2],
}

impl Scope<'_> {
    pub fn for_action(name: Span) -> Self {
        Self { action: Some(name), ..Self::default() }
    }

    /// A scope that knows the same names but holds no statements.
    pub fn trial(&self) -> Self {
        let (variables, points) = (self.body.variables.clone(), self.body.points.clone());
        Self {
            body: Body { variables, points, ..Body::default() },
            action: self.action,
            is_trial: true,
            values: self.values.clone(),
            globals: self.globals.clone(),
            points: self.points.clone(),
            labels: self.labels.clone(),
            ..Self::default()
        }
    }

    pub fn add_variable(
        &mut self,
        mut name: String,
        ty: TypeId,
        kind: VariableKind,
        span: Span,
    ) -> VariableId {
        let id = VariableId::new(self.body.variables.len());
        if !self.variable_names.insert(name.clone()) && kind != VariableKind::Parameter {
            name = format!("{name}#{}", id.0);
        }
        self.body.variables.push(Variable { name, ty, kind, span });
        id
    }

    pub fn add_point(&mut self, name: String, span: Span) -> Time {
        self.body.points.push(Point { name, span });
        Time::at(PointId::new(self.body.points.len() - 1))
    }

    pub fn require(&mut self, relation: Relation, span: Span) {
        self.body.value_constraints.push(ValueConstraint { relation, span });
    }

    pub fn order(&mut self, earlier: Time, later: Time, span: Span) {
        self.body.precedences.push(Precedence { earlier, later, span });
    }

    pub fn equate(&mut self, left: Time, right: Time, span: Span) {
        if left != right {
            self.order(left, right, span);
            self.order(right, left, span);
        }
    }
}
