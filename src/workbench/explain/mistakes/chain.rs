//! From a goal that is out of reach, back through what could give it, to where the chain breaks.
//!
//! Many chains lead back from a goal. If an edit is known to work, the one to follow is the way by
//! which the edited model reaches the goal.

use rustc_hash::{FxHashMap, FxHashSet};

use super::reach::{Binding, Reach, instance};
use crate::model::Notation;
use crate::model::relaxed::{Atom, Id, Owner, Pattern, Relaxation, Rule, Slot, Symbol};
use crate::model::source::Span;
use crate::workbench::explain::Remark;

/// A longer chain is shown by its two ends.
const MOST_LINKS: usize = 8;
const LONGEST_WALK: usize = 500;

/// An atom that is not reached. A slot without a value stands for every value.
#[derive(Clone)]
struct Want {
    symbol: Symbol,
    values: Vec<Option<Id>>,
    text: String,
    span: Span,
}

/// What keeps an instance of a rule from applying.
enum Block {
    Want(Want),
    /// What follows "but" in a sentence that ends the chain.
    Flaw(String, Span),
}

/// The reach of an edited model, with its objects under the numbers of the original.
pub struct Guide<'g> {
    reach: &'g Reach<'g>,
    own_ids: Vec<Option<Id>>,
    edited_ids: FxHashMap<Id, Id>,
}

impl<'g> Guide<'g> {
    pub fn new(original: &Relaxation, reach: &'g Reach) -> Self {
        let ids = |relaxation: &Relaxation| 0..relaxation.value_count() as Id;
        let by_name: FxHashMap<_, _> = ids(original).map(|id| (original.name(id), id)).collect();
        let own_ids: Vec<_> = ids(reach.relaxation)
            .map(|id| by_name.get(&reach.relaxation.name(id)).copied())
            .collect();
        let edited_ids =
            own_ids.iter().zip(0..).filter_map(|(own, edited)| Some(((*own)?, edited))).collect();
        Self { reach, own_ids, edited_ids }
    }

    /// How early the edited model reaches a want.
    fn rank(&self, want: &Want) -> Option<usize> {
        let ids = want
            .values
            .iter()
            .map(|it| self.edited_ids.get(it.as_ref()?).copied())
            .collect::<Option<_>>()?;
        self.reach.store.find(&(want.symbol, ids))
    }

    /// Whether the edited model has a want from the start.
    fn lists(&self, want: &Want) -> bool {
        self.rank(want).is_some_and(|rank| self.reach.store.cause(rank).is_none())
    }

    fn giver(&self, want: &Want) -> Option<(Owner, Binding)> {
        let (owner, ids) = self.reach.store.cause(self.rank(want)?)?;
        Some((*owner, ids.iter().map(|&id| self.own_ids[id as usize]).collect()))
    }
}

/// Empty if every goal is within reach.
pub fn chain(reach: &Reach, guide: Option<&Guide>) -> Vec<Remark> {
    let walk = Walk { reach, relaxation: reach.relaxation, guide };
    let Some(goal) = reach.unreached_goals().next().map(|goal| &reach.relaxation.rules[goal])
    else {
        return Vec::new();
    };
    let mut links = walk.links(goal);
    if links.len() > MOST_LINKS {
        let skipped: Vec<_> = links.drain(2..links.len() + 3 - MOST_LINKS).collect();
        links.insert(
            2,
            remark(
                format!("It goes on like this for {} more links.", skipped.len()),
                skipped[0].span,
            ),
        );
    }
    links
}

fn remark(text: String, span: Span) -> Remark {
    Remark { text, span, action: None }
}

struct Walk<'w> {
    reach: &'w Reach<'w>,
    relaxation: &'w Relaxation<'w>,
    guide: Option<&'w Guide<'w>>,
}

impl Walk<'_> {
    fn links(&self, goal: &Rule) -> Vec<Remark> {
        let mut binding = Binding::from_elem(None, goal.variables.len());
        let mut want = match self.block(goal, &mut binding, &FxHashSet::default()).map(|it| it.1) {
            Some(Block::Want(want)) => want,
            Some(Block::Flaw(text, span)) => {
                return vec![remark(format!("The problem is stuck from the start: {text}."), span)];
            }
            None => return Vec::new(),
        };
        let first = match want.symbol {
            Symbol::Done(_) => format!("The task `{}` can never be carried out.", want.text),
            _ => format!("The goal needs `{}`, which {}.", want.text, self.never(&want)),
        };
        let (mut links, mut seen) = (vec![remark(first, want.span)], FxHashSet::default());
        let mut is_circle = false;
        while links.len() < LONGEST_WALK {
            is_circle = !seen.insert((want.symbol, want.values.clone()));
            let is_break = is_circle || self.guide.is_some_and(|it| it.lists(&want));
            let Some((rule, binding, block)) =
                self.nearest_giver(&want, &seen).filter(|_| !is_break)
            else {
                break;
            };
            let subject = self.subject(rule, &binding, &want);
            match block {
                Block::Want(next)
                    if (next.symbol, &next.values) == (want.symbol, &want.values)
                        && want.symbol.function().is_some() =>
                {
                    break;
                }
                Block::Want(next) => {
                    links.push(remark(format!("{subject} it needs `{}`.", next.text), next.span));
                    want = next;
                }
                Block::Flaw(text, span) => {
                    links.push(remark(format!("{subject} {text}."), span));
                    return links;
                }
            }
        }
        links.push(self.ending(&want, is_circle));
        links
    }

    fn never(&self, want: &Want) -> &'static str {
        let is_number = want
            .symbol
            .function()
            .is_some_and(|it| self.relaxation.problem.functions[it].range.is_none());
        if is_number { "never has a value" } else { "never holds" }
    }

    /// Such as ``The action `(load t1 atlas)` would give that, but``.
    fn subject(&self, rule: &Rule, binding: &Binding, want: &Want) -> String {
        let problem = self.relaxation.problem;
        let is_method = |action: usize| {
            problem.actions[action].schemas.len() > 1
                || problem.actions[action].schemas[0].name != problem.actions[action].name
        };
        match (rule.owner, want.symbol) {
            (Owner::Schema(action, _), Symbol::Done(_)) if !is_method(action) => {
                "For that,".to_owned()
            }
            (Owner::Schema(action, _), Symbol::Holds(_) | Symbol::Fails(_)) => {
                let params = (0..problem.actions[action].params.len())
                    .map(|at| self.slot_text(rule, binding, Slot::Variable(at)));
                format!(
                    "`{}` would give that, but",
                    self.relaxation.text(Symbol::Done(action), &Vec::from_iter(params))
                )
            }
            (owner, symbol) => {
                let mut title = self.relaxation.title(owner);
                title[..1].make_ascii_uppercase();
                format!(
                    "{title} would {} that, but",
                    if symbol.function().is_some() { "give" } else { "do" }
                )
            }
        }
    }

    fn ending(&self, want: &Want, is_circle: bool) -> Remark {
        let (problem, text) = (self.relaxation.problem, &want.text);
        let givers: Vec<_> = self.givers(want).collect();
        let Some(function) = want.symbol.function() else {
            let Symbol::Done(task) = want.symbol else { unreachable!("nothing needs a rule") };
            let action = &problem.actions[task];
            let noun =
                if self.relaxation.notation == Notation::Fape { "decomposition" } else { "method" };
            let is_endless =
                action.schemas.iter().all(|it| it.subtasks.iter().any(|call| call.action == task));
            let reason = match () {
                () if givers.is_empty() => {
                    format!("No {noun} of `{}` takes these arguments.", action.name)
                }
                () if is_endless => format!(
                    "Every {noun} of `{}` calls it again: the recursion has no base case.",
                    action.name
                ),
                () if !is_circle => format!("`{text}` can never be carried out."),
                () => format!(
                    "That leads back to `{text}`, and no {noun} of `{}` that can apply ends the recursion.",
                    action.name
                ),
            };
            return remark(reason, action.span);
        };
        let declared = &problem.functions[function];
        let lack = match (declared.range, want.symbol) {
            (None, _) => format!("`{text}` has no initial value"),
            _ if let Some(entry) = self.unset_entry(function, want) => {
                format!("`{entry}` has no initial value")
            }
            _ if want.values.contains(&None) => format!("No fact like `{text}` holds at first"),
            _ => format!("`{text}` does not hold at first"),
        };
        let mentions = |rule: &&Rule| rule.gives.iter().any(|it| it.symbol == want.symbol);
        let rest = match (givers.is_empty(), self.relaxation.rules.iter().find(mentions)) {
            (false, _) => "nothing that would give it can ever apply".to_owned(),
            (true, None) => "no action gives it".to_owned(),
            (true, Some(rule)) if !self.relaxation.can_use(rule) => format!(
                "no task leads to {}, which could give it",
                self.relaxation.title(rule.owner)
            ),
            (true, Some(rule)) => {
                format!("{} gives only other facts of its kind", self.relaxation.title(rule.owner))
            }
        };
        remark(format!("{lack}, and {rest}."), declared.span)
    }

    /// The entry that a want is about, if it has no initial value at all.
    fn unset_entry(&self, function: usize, want: &Want) -> Option<String> {
        let (relaxation, declared) =
            (self.relaxation, &self.relaxation.problem.functions[function]);
        let ids: Vec<_> =
            want.values[..declared.params.len()].iter().copied().collect::<Option<_>>()?;
        let (args, names): (Vec<_>, Vec<_>) =
            ids.iter().map(|&id| (relaxation.value(id), relaxation.name(id))).unzip();
        declared.initial(&args).is_none().then(|| relaxation.notation.term(&declared.name, &names))
    }

    /// The rules that give something like a want, each with the variables that this binds.
    fn givers<'a>(&'a self, want: &'a Want) -> impl Iterator<Item = (&'a Rule, Binding)> {
        let usable = self.relaxation.rules.iter().filter(|rule| self.relaxation.can_use(rule));
        usable.flat_map(move |rule| {
            rule.gives.iter().filter(move |it| it.symbol == want.symbol).filter_map(move |given| {
                let mut binding = Binding::from_elem(None, rule.variables.len());
                let fits = given.slots.iter().zip(&want.values).all(|pair| match pair {
                    (_, None) => true,
                    (&Slot::Value(own), &Some(id)) => own == id,
                    (&Slot::Variable(at), &Some(id)) => *binding[at].get_or_insert(id) == id,
                });
                fits.then_some((rule, binding))
            })
        })
    }

    /// The giver that the guide uses, or else the one that lacks the least.
    fn nearest_giver<'a>(
        &'a self,
        want: &'a Want,
        seen: &FxHashSet<(Symbol, Vec<Option<Id>>)>,
    ) -> Option<(&'a Rule, Binding, Block)> {
        let hint = self.guide.and_then(|it| it.giver(want));
        let options = self.givers(want).take(200).filter_map(|(rule, mut binding)| {
            let hint = hint.as_ref().filter(|it| it.0 == rule.owner && it.1.len() == binding.len());
            if let Some((_, values)) = hint {
                binding.iter_mut().zip(values).for_each(|(own, &value)| *own = own.or(value));
            }
            let (lacks, block) = self.block(rule, &mut binding, seen)?;
            Some(((hint.is_none(), lacks), (rule, binding, block)))
        });
        let ((is_unguided, _), option) = options.min_by_key(|it| it.0)?;
        // The edited model has a giver that this one lacks, so the chain breaks here.
        let is_new_effect =
            is_unguided && hint.is_some_and(|it| self.givers(want).all(|own| own.0.owner != it.0));
        (!is_new_effect || want.symbol.function().is_none() && matches!(option.2, Block::Want(_)))
            .then_some(option)
    }

    /// Binds as much of a rule as is reached, and says how much is lacking and what lacks first.
    fn block(
        &self,
        rule: &Rule,
        binding: &mut Binding,
        seen: &FxHashSet<(Symbol, Vec<Option<Id>>)>,
    ) -> Option<(usize, Block)> {
        let types = &self.relaxation.problem.types;
        if let Some(fault) = &rule.fault {
            return Some((0, Block::Flaw(format!("it {}", fault.text), fault.span())));
        }
        for (variable, &value) in rule.variables.iter().zip(binding.iter()) {
            let ty = &types[variable.ty].name;
            match value {
                Some(id) if !self.reach.is_of(variable.ty, id) => {
                    return Some((
                        50,
                        Block::Flaw(
                            format!("`{}` is not of type `{ty}`", self.relaxation.name(id)),
                            variable.span,
                        ),
                    ));
                }
                None if self.reach.members(variable.ty).is_empty() => {
                    return Some((
                        1,
                        Block::Flaw(format!("there is no object of type `{ty}`"), variable.span),
                    ));
                }
                _ => {}
            }
        }
        let (mut open, mut lacking): (Vec<_>, _) = (rule.needs.iter().collect(), Vec::new());
        while let Some(at) = (0..open.len())
            .min_by_key(|&at| instance(open[at], binding).filter(Option::is_none).count())
        {
            let need = open.remove(at);
            let matched = self.reach.matches(rule, need, binding).next();
            match matched {
                Some(matched) => *binding = matched,
                None => lacking.push(need),
            }
        }
        let mut wants: Vec<_> =
            lacking.into_iter().map(|need| self.want(rule, need, binding)).collect();
        for test in rule.tests.iter().filter(|_| wants.is_empty()).collect::<Vec<_>>() {
            match self.reach.lacks(test, binding) {
                None => {}
                Some(lacks) if lacks.is_empty() => {
                    let name = |at: usize| self.slot_text(rule, binding, Slot::Variable(at));
                    let text =
                        self.relaxation.problem.expr_text(test, self.relaxation.notation, &name);
                    let fault = if test.is_formula() { "is never so" } else { "divides by 0" };
                    return Some((
                        40,
                        Block::Flaw(format!("it needs `{text}`, which {fault}"), test.span),
                    ));
                }
                Some(lacks) => wants.extend(
                    lacks.iter().take(100).map(|(atom, span)| self.ground_want(atom, *span)),
                ),
            }
        }
        let is_seen = |want: &Want| seen.contains(&(want.symbol, want.values.clone()));
        let is_given = |want: &Want| self.givers(want).next().is_some();
        let count = wants.len().min(20);
        let order = |want: &Want| {
            (
                self.guide.and_then(|it| it.rank(want)).unwrap_or(usize::MAX),
                is_seen(want),
                is_given(want),
            )
        };
        let want = wants.into_iter().min_by_key(order)?;
        Some((count + 20 * usize::from(is_seen(&want)), Block::Want(want)))
    }

    fn want(&self, rule: &Rule, need: &Pattern, binding: &Binding) -> Want {
        let slots: Vec<_> =
            need.slots.iter().map(|&slot| self.slot_text(rule, binding, slot)).collect();
        let text = self.relaxation.text(need.symbol, &slots);
        Want {
            symbol: need.symbol,
            values: instance(need, binding).collect(),
            text,
            span: need.span,
        }
    }

    fn ground_want(&self, atom: &Atom, span: Span) -> Want {
        Want {
            symbol: atom.0,
            values: atom.1.iter().copied().map(Some).collect(),
            text: self.relaxation.atom_text(atom),
            span,
        }
    }

    fn slot_text(&self, rule: &Rule, binding: &Binding, slot: Slot) -> String {
        match slot {
            Slot::Value(id) => self.relaxation.name(id),
            Slot::Variable(at) => binding[at].map_or_else(
                || self.relaxation.notation.variable(&rule.variables[at].name),
                |id| self.relaxation.name(id),
            ),
        }
    }
}
