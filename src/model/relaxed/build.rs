//! From schemas, axioms and goals to rules.

use super::faults::{binding_conditions, find_fault};
use super::{Owner, Pattern, Relaxation, Rule, Slot, Symbol};
use crate::model::Notation;
use crate::model::events::{
    ActionKind, Assignment, At, BOOLEAN, Condition, Effect, Expr, Number, Op, Problem, Schema,
    Subtask, Value, Variable,
};
use crate::model::sorting::Sort;
use crate::model::source::Span;

/// Each effect may need a copy of its action's conditions. This bounds the terms in those.
const MOST_COPIES: u64 = 2_000_000;

impl<'p> Relaxation<'p> {
    /// `None` if the rules would be far larger than the text.
    pub fn new(problem: &'p Problem, notation: Notation) -> Option<Self> {
        let size = |schema: &Schema| {
            let conditions = schema.conditions.iter().map(|it| it.formula.size()).sum::<u64>();
            let guards = schema
                .effects
                .iter()
                .map(|it| it.size() * it.assignments.len() as u64)
                .sum::<u64>();
            let repeated = schema.variables.len() as u64
                + if std::ptr::eq(schema, &problem.root) { 0 } else { conditions };
            guards + repeated * schema.assignments().count() as u64
        };
        (problem.schemas().chain([&problem.root]).map(size).sum::<u64>() <= MOST_COPIES)
            .then_some(())?;
        let values = problem.types.iter().filter(|ty| ty.numeric).flat_map(|ty| ty.values.iter());
        let mut integers: Vec<_> = values
            .filter_map(|it| if let Value::Number(it) = it { Some(*it) } else { None })
            .collect();
        integers.order();
        integers.dedup();
        let mut is_called = vec![false; problem.actions.len()];
        let calls = problem.schemas().chain([&problem.root]).flat_map(|it| &it.subtasks);
        calls.for_each(|call| is_called[call.action] = true);
        let (rules, is_usable) = (Vec::new(), usable_actions(problem, notation));
        let mut relaxation = Self { problem, notation, rules, is_usable, is_called, integers };
        for (index, action) in problem.actions.iter().enumerate() {
            for (position, schema) in action.schemas.iter().enumerate() {
                relaxation.add_schema(index, position, schema);
            }
        }
        relaxation.add_axioms();
        relaxation.add_problem();
        Some(relaxation)
    }

    fn add_schema(&mut self, action: usize, position: usize, schema: &Schema) {
        let mut blank = Rule::new(Owner::Schema(action, position), schema.variables.clone());
        blank.fault = find_fault(self, schema);
        let conjuncts: Vec<_> = binding_conditions(self.problem, schema)
            .flat_map(|it| it.formula.conjuncts().into_iter().map(move |part| (it, part)))
            .collect();
        let is_ready = |&(condition, part): &(&Condition, &Expr), at: At| {
            self.problem.is_static(part) || is_read_before(condition, at)
        };
        let rule_for = |at: Option<At>| {
            let mut rule = blank.clone();
            for (_, part) in conjuncts.iter().filter(|it| at.is_none_or(|at| is_ready(it, at))) {
                self.require(&mut rule, part);
            }
            schema.bounds().for_each(|bound| self.require_value(&mut rule, &bound.value));
            rule
        };

        let mut main = rule_for(None);
        let mut others: Vec<(Option<At>, Rule)> = Vec::new();
        for effect in &schema.effects {
            let is_plain = effect.forall.is_empty() && effect.when.is_empty();
            for assignment in &effect.assignments {
                let at = assignment.at;
                if !is_plain {
                    others.push((None, self.with_effect(rule_for(Some(at)), effect, assignment)));
                    continue;
                }
                self.require_operands(&mut main, assignment);
                if schema.subtasks.is_empty() && conjuncts.iter().all(|it| is_ready(it, at)) {
                    self.give(&mut main, assignment);
                    continue;
                }
                if others.iter().all(|it| it.0 != Some(at)) {
                    others.push((Some(at), rule_for(Some(at))));
                }
                others
                    .iter_mut()
                    .filter(|it| it.0 == Some(at))
                    .for_each(|it| self.give(&mut it.1, assignment));
            }
        }
        schema.subtasks.iter().for_each(|call| self.require_task(&mut main, call));
        if self.is_called[action] {
            let slots =
                (0..self.problem.actions[action].params.len()).map(Slot::Variable).collect();
            main.gives.push(Pattern { symbol: Symbol::Done(action), slots, span: schema.span });
        }
        self.add_main(main, schema.span);
        self.rules.extend(others.into_iter().map(|it| it.1).filter(|it| !it.gives.is_empty()));
    }

    fn add_axioms(&mut self) {
        for (function, declared) in self.problem.functions.iter().enumerate() {
            for (position, axiom) in declared.rules.iter().enumerate() {
                let mut rule = Rule::new(Owner::Axiom(function, position), axiom.variables.clone());
                axiom.body.conjuncts().into_iter().for_each(|part| self.require(&mut rule, part));
                let (symbol, span) = (Symbol::Holds(function), axiom.body.span);
                let slots = (0..axiom.variables.len()).map(Slot::Variable).collect();
                rule.gives.push(Pattern { symbol, slots, span });
                self.rules.push(rule);
            }
        }
    }

    /// Each goal and task is a rule of its own, over the variables that it mentions.
    fn add_problem(&mut self) {
        let root = &self.problem.root;
        for effect in &root.effects {
            for assignment in &effect.assignments {
                let rule = Rule::new(Owner::Event, root.variables.clone());
                let rule = self.with_effect(rule, effect, assignment);
                self.rules.push(rule);
            }
        }
        let alone = |expr: &Expr| {
            let used = expr.variables();
            let renumber = |op| match op {
                Op::Variable(old) => Op::Variable(used.iter().take_while(|&&it| it != old).count()),
                _ => op,
            };
            let variables = used.iter().map(|&at| root.variables[at].clone()).collect();
            (Rule::new(Owner::Goal, variables), expr.map(&renumber))
        };
        for goal in binding_conditions(self.problem, root).flat_map(|it| it.formula.conjuncts()) {
            let (mut rule, goal) = alone(goal);
            self.require(&mut rule, &goal);
            self.add_main(rule, goal.span);
        }
        for call in &root.subtasks {
            let (mut rule, all) = alone(&Expr::new(Op::And, call.args.clone(), call.span));
            self.require_task(&mut rule, &Subtask { args: all.args, ..call.clone() });
            self.add_main(rule, call.span);
        }
        if let Some(fault) = find_fault(self, root) {
            let span = fault.span();
            self.add_main(Rule { fault: Some(fault), ..Rule::new(Owner::Goal, Vec::new()) }, span);
        }
    }

    fn add_main(&mut self, mut rule: Rule, span: Span) {
        let symbol = Symbol::Applies(self.rules.len());
        rule.gives.push(Pattern { symbol, slots: Default::default(), span });
        self.rules.push(Rule { is_main: true, ..rule });
    }

    /// Makes a rule give one assignment of an effect, whose quantified variables become its own.
    fn with_effect(&self, mut rule: Rule, effect: &Effect, assignment: &Assignment) -> Rule {
        let (first, count) = (rule.variables.len(), effect.forall.len());
        let all = Expr::new(Op::And, assignment.args.clone(), assignment.span);
        for (level, &ty) in effect.forall.iter().enumerate() {
            let name = self.problem.bound_name(level, &all).unwrap_or("_").to_owned();
            rule.variables.push(Variable { name, ty, span: assignment.span });
        }
        let free = |op| match op {
            Op::Bound(level) if level < count => Op::Variable(first + level),
            Op::Bound(level) => Op::Bound(level - count),
            _ => op,
        };
        for part in effect.when.iter().flat_map(|it| it.formula.conjuncts()) {
            self.require(&mut rule, &part.map(&free));
        }
        let (args, value) = (all.map(&free).args, assignment.value.map(&free));
        self.give(&mut rule, &Assignment { args, value, ..assignment.clone() });
        rule
    }

    fn require(&self, rule: &mut Rule, conjunct: &Expr) {
        match self.literal(conjunct).filter(|it| self.is_listed_in_full(it.symbol)) {
            Some(pattern) => rule.needs.push(pattern),
            None if conjunct.is(true) => {}
            None => {
                if matches!(conjunct.op, Op::Less | Op::AtMost | Op::Equal | Op::Defined) {
                    conjunct.args.iter().for_each(|side| self.require_entries(rule, side));
                }
                rule.tests.push(conjunct.clone());
            }
        }
    }

    /// Whether no default gives a symbol, so that a pattern can be matched against a list.
    fn is_listed_in_full(&self, symbol: Symbol) -> bool {
        let Some(function) = symbol.function() else { return true };
        let gives = |value: Value| (value == Value::FALSE) == (symbol == Symbol::Fails(function));
        !self.problem.functions[function].default_values().any(gives)
    }

    fn require_operands(&self, rule: &mut Rule, assignment: &Assignment) {
        let Assignment { function, args, value, relative, span, .. } = assignment;
        if self.problem.functions[*function].range.is_none() && assignment.at == At::START {
            self.require_value(rule, value);
            if *relative {
                self.require_entries(rule, &Expr::new(Op::Apply(*function), args.clone(), *span));
            }
        } else if self.problem.is_static(value) {
            self.require_value(rule, value);
        }
    }

    fn require_value(&self, rule: &mut Rule, number: &Expr) {
        self.require_entries(rule, number);
        if number.any(&mut |part| part.op == Op::Divide) {
            rule.tests.push(Expr::new(Op::Defined, vec![number.clone()], number.span));
        }
    }

    /// Arithmetic has a value only if every entry in it has.
    fn require_entries(&self, rule: &mut Rule, number: &Expr) {
        match number.op {
            Op::Apply(function) if self.problem.functions[function].range.is_none() => {
                let (symbol, span) = (Symbol::Holds(function), number.span);
                let slots = number.args.iter().map(|arg| self.slot(arg)).collect::<Option<_>>();
                let slots = slots.filter(|_| self.is_listed_in_full(symbol));
                rule.needs.extend(slots.map(|slots| Pattern { symbol, slots, span }));
            }
            op if op.is_arithmetic() => {
                number.args.iter().for_each(|operand| self.require_entries(rule, operand));
            }
            _ => {}
        }
    }

    fn require_task(&self, rule: &mut Rule, call: &Subtask) {
        let (symbol, span) = (Symbol::Done(call.action), call.span);
        let slots = call.args.iter().map(|arg| self.slot(arg)).collect::<Option<_>>();
        rule.needs.extend(slots.map(|slots| Pattern { symbol, slots, span }));
    }

    /// What is computed may be any value of its type.
    fn give(&self, rule: &mut Rule, assignment: &Assignment) {
        let Assignment { function, ref args, ref value, relative, span, .. } = *assignment;
        let declared = &self.problem.functions[function];
        if relative && declared.range.is_none() {
            return;
        }
        let mut slot = |known: Option<Slot>, ty: usize| {
            known.unwrap_or_else(|| {
                rule.variables.push(Variable { name: "_".to_owned(), ty, span });
                Slot::Variable(rule.variables.len() - 1)
            })
        };
        let args = args.iter().zip(&declared.params).map(|(arg, &ty)| (self.slot(arg), ty));
        let own =
            self.valued_range(function).map(|ty| (self.slot(value).filter(|_| !relative), ty));
        let slots: smallvec::SmallVec<_> =
            args.chain(own).map(|(known, ty)| slot(known, ty)).collect();
        let may_be_false = declared.range == Some(BOOLEAN) && !value.is(true);
        let symbols =
            [(!value.is(false), Symbol::Holds(function)), (may_be_false, Symbol::Fails(function))];
        for (_, symbol) in symbols.into_iter().filter(|it| it.0) {
            rule.gives.push(Pattern { symbol, slots: slots.clone(), span });
        }
    }
}

impl Rule {
    fn new(owner: Owner, variables: Vec<Variable>) -> Self {
        let (needs, tests, gives) = Default::default();
        Self { owner, variables, needs, tests, gives, is_main: false, fault: None }
    }
}

/// Whether a condition is surely read before an effect, which then cannot be what supports it.
fn is_read_before(condition: &Condition, effect: At) -> bool {
    let (from, is_open) = (condition.interval.from, condition.interval.open);
    if effect == At::END {
        from == At::START || from == At::END && !is_open
    } else {
        from == At::START && !is_open && !effect.from_end && effect.offset >= Number::ZERO
    }
}

fn usable_actions(problem: &Problem, notation: Notation) -> Vec<bool> {
    // In the FAPE dialect each action says for itself whether it needs a task.
    let is_free = |kind| {
        kind == ActionKind::Primitive && (notation == Notation::Fape || !problem.hierarchical)
    };
    let mut is_usable: Vec<_> = problem.actions.iter().map(|it| is_free(it.kind)).collect();
    let free = problem.actions.iter().filter(|it| is_free(it.kind)).flat_map(|it| &it.schemas);
    let mut pending: Vec<_> = free.chain([&problem.root]).collect();
    while let Some(schema) = pending.pop() {
        for action in schema.subtasks.iter().map(|it| it.action) {
            if !std::mem::replace(&mut is_usable[action], true) {
                pending.extend(&problem.actions[action].schemas);
            }
        }
    }
    is_usable
}
