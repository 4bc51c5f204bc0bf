//! What each step of a sequence is there for, and which steps must keep their order.

use crate::model::ObjectId;
use crate::planner::Random;
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;
use crate::planner::forward::operators::{Operators, Part};
use crate::planner::forward::source::Arguments;
use crate::planner::forward::task::{NO_FACT, OperatorId, is_fact};

const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub operator: OperatorId,
    /// The fact that best tells what it achieves, or `NO_FACT` if none is used.
    pub purpose: Fact,
    pub gives_goal: bool,
    /// Whether it needs a fact that it leaves alone. A drive does not, and loading does.
    pub is_anchored: bool,
}

#[derive(Debug, Default)]
pub struct Anatomy {
    pub steps: Vec<Step>,
    /// By step, the steps whose effects it uses.
    pub supporters: Groups<u32>,
    /// By step, those that it must follow directly.
    pub before: Groups<u32>,
}

/// Of some effects, the one that the fewest operators give.
pub fn rarest(operators: &Operators, facts: impl Iterator<Item = Fact>) -> Fact {
    facts.min_by_key(|&fact| operators.rules.achievers[fact as usize].len()).unwrap_or(NO_FACT)
}

pub fn is_anchored(operators: &Operators, operator: OperatorId) -> bool {
    let uses = &operators.uses[operator as usize];
    operators.list[operator as usize].part != Part::Whole
        || uses
            .iter()
            .any(|it| it.needed().is_some() && it.given().is_none_or(|fact| fact == it.needs))
        || operators.task.needs[operator as usize].iter().any(|&need| !is_fact(need))
}

pub fn arguments(operators: &Operators, operator: OperatorId) -> Arguments {
    let action = operators.list[operator as usize].action;
    action.map(|it| operators.source.head(it as usize).1).unwrap_or_default()
}

pub fn mentions(operators: &Operators, operator: OperatorId, object: ObjectId) -> bool {
    arguments(operators, operator).contains(&object)
}

impl Anatomy {
    pub fn new(operators: &Operators, sequence: &[OperatorId], work: &mut u64) -> Self {
        let (task, vocabulary) = (&operators.task, &operators.task.vocabulary);
        let variables = vocabulary.initial.len();
        // By state variable: who changed it last, and the newest entry of those who have read it since.
        let (mut changers, mut newest, mut readers) =
            (vec![NOBODY; variables], vec![NOBODY; variables], Vec::new());
        let mut it = Self::default();
        let (mut supporters, mut before) = (Vec::new(), Vec::new());
        for (&operator, position) in sequence.iter().zip(0..) {
            for used in &operators.uses[operator as usize] {
                let variable = used.variable as usize;
                let changer = Some(changers[variable]).filter(|&it| it != NOBODY);
                before.extend(changer);
                if let (Some(changer), true) = (changer, used.needed().is_some() || !used.changes())
                {
                    supporters.push(changer);
                    it.steps[changer as usize].serve(operators, used.variable, false);
                }
                if used.changes() {
                    let mut entry = std::mem::replace(&mut newest[variable], NOBODY);
                    while let Some(&(reader, older)) = readers.get(entry as usize) {
                        before.push(reader);
                        entry = older;
                    }
                    changers[variable] = position;
                } else {
                    readers.push((
                        position,
                        std::mem::replace(&mut newest[variable], readers.len() as u32),
                    ));
                }
            }
            let is_anchored = is_anchored(operators, operator);
            it.steps.push(Step { operator, purpose: NO_FACT, gives_goal: false, is_anchored });
            it.supporters.push(supporters.drain(..));
            it.before.push(before.drain(..));
        }
        let goals =
            operators.source.outline().goals.iter().flat_map(|goal| vocabulary.conjuncts(goal));
        for variable in goals.filter(|&&goal| is_fact(goal)).map(|&goal| vocabulary.variable(goal))
        {
            if let Some(step) = it.steps.get_mut(changers[variable] as usize) {
                step.serve(operators, variable as u32, true);
            }
        }
        *work += (variables / 2 + 5 * task.goals.len() + 200 * sequence.len()) as u64;
        it
    }

    pub fn sequence(&self) -> Vec<OperatorId> {
        self.steps.iter().map(|step| step.operator).collect()
    }

    /// Another order of the same steps: always the ready one that `urgency` puts first. That also
    /// learns how many steps were taken when the step became ready.
    pub fn reordered(&self, mut urgency: impl FnMut(usize, usize) -> u64) -> Vec<OperatorId> {
        let (after, mut order) = (self.before.inverted(self.steps.len()), Vec::new());
        let mut waiting: Vec<_> =
            (0..self.steps.len()).map(|step| self.before[step].len()).collect();
        let first = (0..waiting.len()).filter(|&step| waiting[step] == 0);
        let mut ready: std::collections::BinaryHeap<_> =
            first.map(|step| (urgency(step, 0), std::cmp::Reverse(step))).collect();
        while let Some((_, std::cmp::Reverse(step))) = ready.pop() {
            order.push(self.steps[step].operator);
            for next in after[step].iter().map(|&next| next as usize) {
                waiting[next] -= 1;
                ready.extend(
                    (waiting[next] == 0)
                        .then(|| (urgency(next, order.len()), std::cmp::Reverse(next))),
                );
            }
        }
        order
    }

    /// An order in which a step tends to follow at once what it has waited for.
    pub fn shuffled(&self, random: &mut Random) -> Vec<OperatorId> {
        self.reordered(|_, taken| (taken as u64) << 16 | random.below(1 << 16) as u64)
    }
}

impl Step {
    /// Notes that its effect on a variable is used.
    fn serve(&mut self, operators: &Operators, variable: u32, is_goal: bool) {
        let (task, operator) = (&operators.task, self.operator as usize);
        // The later variables only count envelopes and appointments.
        if variable as usize >= operators.source.outline().vocabulary.initial.len() {
            return;
        }
        let effects = task.gives[operator]
            .iter()
            .copied()
            .chain(task.conditionals[operator].iter().map(|it| it.gives));
        let mut effects =
            effects.filter(|&fact| task.vocabulary.variables[fact as usize] == variable);
        let Some(fact) = effects.find(|&fact| task.wanted[fact as usize]) else { return };
        let known = (self.purpose != NO_FACT && self.gives_goal == is_goal).then_some(self.purpose);
        self.purpose = rarest(operators, known.into_iter().chain([fact]));
        self.gives_goal = is_goal;
    }
}
