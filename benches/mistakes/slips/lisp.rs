//! Slips in PDDL and HDDL.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Kind, Sign, Slip, words};

#[derive(Default)]
struct Node {
    /// In lower case, and empty for a list.
    word: String,
    items: Vec<Node>,
    range: Range<usize>,
}

fn parse(text: &str) -> Node {
    let (mut open, mut at) = (vec![Node::default()], 0);
    while let Some(next) = text[at..].chars().next() {
        let until =
            |stop: fn(char) -> bool| text[at..].find(stop).map_or(text.len(), |end| at + end);
        let end = match next {
            ';' => until(|it| it == '\n'),
            '(' | ')' => at + 1,
            _ => until(|it| it.is_whitespace() || "();".contains(it)).max(at + next.len_utf8()),
        };
        let node = match next {
            '(' => {
                open.push(Node { range: at..end, ..Node::default() });
                None
            }
            ')' => open.pop().map(|list| Node { range: list.range.start..end, ..list }),
            _ if next == ';' || next.is_whitespace() => None,
            _ => {
                Some(Node { word: text[at..end].to_lowercase(), items: Vec::new(), range: at..end })
            }
        };
        open.last_mut().unwrap().items.extend(node);
        at = end;
    }
    open.swap_remove(0)
}

impl Node {
    fn head(&self) -> &str {
        self.items.first().map_or("", |it| &it.word)
    }

    fn field(&self, keys: &[&str]) -> Option<&Node> {
        self.items.windows(2).find(|pair| keys.contains(&&*pair[0].word)).map(|pair| &pair[1])
    }

    fn conjuncts(&self) -> Vec<&Node> {
        match self.head() {
            "and" => self.items[1..].iter().flat_map(Node::conjuncts).collect(),
            "" => Vec::new(),
            _ => vec![self],
        }
    }

    fn is_atom(&self) -> bool {
        !self.items.is_empty()
            && self.head() != "="
            && self.items.iter().all(|it| !it.word.is_empty())
    }

    fn words(&self) -> Vec<String> {
        self.items.iter().map(|it| it.word.clone()).collect()
    }

    /// `start`, `end`, `all` or nothing, and what is said of that time.
    fn timed(&self) -> (&str, &Node) {
        match &self.items[..] {
            [at, time, inner] if ["at", "over"].contains(&&*at.word) && inner.word.is_empty() => {
                (&time.word, inner)
            }
            _ => ("", self),
        }
    }

    /// Each name of a typed list, with its type.
    fn typed(&self) -> Vec<(&Node, &Node)> {
        let (mut pairs, mut rest) = (Vec::new(), &self.items[1..]);
        while let Some(dash) = rest.iter().position(|it| it.word == "-") {
            pairs.extend(rest[..dash].iter().map(|name| (name, &rest[dash + 1])));
            rest = &rest[dash + 2..];
        }
        pairs
    }
}

struct Model<'t> {
    text: &'t str,
    sections: Vec<&'t Node>,
}

pub fn slips(text: &str) -> Vec<Slip> {
    let tree = parse(text);
    let model = Model { text, sections: tree.items.iter().flat_map(|it| &it.items).collect() };
    let actions = model.all(&[":action", ":durative-action"]).flat_map(|it| model.in_action(it));
    let networks = model.all(&[":method"]).flat_map(|it| model.in_network(it));
    let whole = [model.in_facts(), model.in_objects(), model.in_goals(), model.in_recursions()];
    actions.chain(networks).chain(whole.into_iter().flatten()).collect()
}

impl<'t> Model<'t> {
    fn all(&self, heads: &[&str]) -> impl Iterator<Item = &'t Node> {
        self.sections.iter().copied().filter(move |it| heads.contains(&it.head()))
    }

    fn slice(&self, node: &Node) -> &str {
        &self.text[node.range.clone()]
    }

    fn facts(&self) -> Vec<&'t Node> {
        self.all(&[":init"]).flat_map(|it| &it.items[1..]).collect()
    }

    fn changes(&self, predicate: &str) -> bool {
        let effects =
            self.all(&[":action", ":durative-action"]).filter_map(|it| it.field(&[":effect"]));
        effects.flat_map(|it| words(self.slice(it))).any(|word| word == predicate)
    }

    fn in_facts(&self) -> Vec<Slip> {
        let (facts, mut slips) = (self.facts(), Vec::new());
        let listed: BTreeSet<_> = facts.iter().map(|it| it.words()).collect();
        for fact in facts {
            let (range, own) = (fact.range.clone(), fact.words());
            if let [_, term, value] = &fact.items[..]
                && fact.head() == "="
                && term.is_atom()
            {
                slips.push(Slip::new(
                    Kind::UnsetValue,
                    range,
                    "",
                    vec![Sign::Writes(term.words())],
                ));
                if value.word.parse() != Ok(0.0) {
                    let signs = vec![Sign::Touches(value.range.start..value.range.start + 1)];
                    slips.push(Slip::new(Kind::ZeroValue, value.range.clone(), "0", signs));
                }
                continue;
            } else if !fact.is_atom() {
                continue;
            }
            let mut signs = vec![Sign::Writes(own.clone())];
            // Nothing in the text can tell where a thing that moves was meant to start.
            if self.changes(fact.head()) && (own.len() > 2 || own.len() == 2 && self.is_only(fact))
            {
                signs.push(Sign::Writes([&own[..own.len() - 1], &["*".to_owned()]].concat()));
            }
            let reverse = if let [name, a, b] = &own[..] {
                vec![name.clone(), b.clone(), a.clone()]
            } else {
                Vec::new()
            };
            let kind = if listed.contains(&reverse) { Kind::OneWayTrap } else { Kind::MissingFact };
            slips.push(Slip::new(kind, range.clone(), "", signs));
            if !reverse.is_empty() && !listed.contains(&reverse) {
                let signs = vec![Sign::Writes(own), Sign::Touches(range.start..range.start + 1)];
                slips.push(Slip::new(
                    Kind::ReversedFact,
                    range,
                    &format!("({})", reverse.join(" ")),
                    signs,
                ));
            }
        }
        slips
    }

    fn is_only(&self, fact: &Node) -> bool {
        self.facts().iter().filter(|it| it.head() == fact.head()).count() == 1
    }

    fn in_objects(&self) -> Vec<Slip> {
        let Some(section) = self.all(&[":objects"]).next() else { return Vec::new() };
        let (objects, mut slips) = (section.typed(), Vec::new());
        let parents: Vec<_> = self.all(&[":types"]).flat_map(Node::typed).collect();
        let declare = |objects: &mut dyn Iterator<Item = (&str, &str)>| {
            (
                section.range.clone(),
                format!(
                    "(:objects{})",
                    objects.map(|(name, ty)| format!(" {name} - {ty}")).collect::<String>()
                ),
            )
        };
        let pairs = || objects.iter().map(|it| (&*it.0.word, &*it.1.word));
        for (name, ty) in pairs() {
            let parent =
                parents.iter().find(|it| it.0.word == ty).map_or("object", |it| &it.1.word);
            let changes = vec![declare(
                &mut pairs().map(|it| if it.0 == name { (name, parent) } else { it }),
            )];
            let signs = vec![Sign::Names(vec![format!("`{name}`"), format!("type `{ty}`")])];
            slips.push(Slip { kind: Kind::Supertype, changes, signs });
        }
        for ty in BTreeSet::from_iter(pairs().map(|it| it.1)) {
            let is_gone = |word: &String| pairs().any(|it| it == (word, ty));
            let mut changes = vec![declare(&mut pairs().filter(|it| it.1 != ty))];
            let facts = self
                .facts()
                .into_iter()
                .filter(|it| words(self.slice(it))[1..].iter().any(is_gone));
            changes.extend(facts.map(|it| (it.range.clone(), String::new())));
            let signs = vec![Sign::Names(vec!["declare".to_owned(), format!("type `{ty}`")])];
            slips.push(Slip { kind: Kind::NoObjects, changes, signs });
        }
        slips
    }

    /// Asks for the same thing to be somewhere else as well.
    fn in_goals(&self) -> Vec<Slip> {
        let Some(all) = self.all(&[":goal"]).filter_map(|it| it.items.get(1)).next() else {
            return Vec::new();
        };
        let others: Vec<_> = self.facts().into_iter().chain(all.conjuncts()).collect();
        let slip = |goal: &Node| {
            let own = Some(goal.words()).filter(|it| goal.is_atom() && it.len() > 2)?;
            let other = others
                .iter()
                .find(|it| it.head() == goal.head() && it.words().last() != own.last())?;
            let rival =
                format!("({} {})", own[..own.len() - 1].join(" "), other.items.last()?.word);
            let (start, end) = (all.range.start, all.range.end + "(and  ".len());
            let signs = [goal.range.start + 5..goal.range.end + 5, end..end + rival.len()]
                .map(Sign::Touches);
            Some(Slip::new(
                Kind::ExclusiveGoals,
                start..all.range.end,
                &format!("(and {} {rival})", self.slice(all)),
                signs.into(),
            ))
        };
        all.conjuncts().into_iter().filter_map(slip).collect()
    }

    fn in_action(&self, action: &Node) -> Vec<Slip> {
        let parts = |keys: &[&str]| action.field(keys).map(Node::conjuncts).unwrap_or_default();
        let (conditions, effects, mut slips) =
            (parts(&[":precondition", ":condition"]), parts(&[":effect"]), Vec::new());
        for effect in effects.iter().filter(|it| it.timed().1.is_atom()) {
            let signs = vec![Sign::WritesIn(effect.timed().1.words(), action.range.clone())];
            slips.push(Slip::new(Kind::MissingEffect, effect.range.clone(), "(and)", signs));
        }
        for condition in conditions.iter().filter(|it| it.timed().1.is_atom()) {
            let ((time, atom), range, own) =
                (condition.timed(), condition.range.clone(), self.slice(condition));
            let denial = own.replace(self.slice(atom), &format!("(not {})", self.slice(atom)));
            let both = format!("(and {own} {denial})");
            let signs = vec![Sign::Touches(range.start..range.start + both.len())];
            slips.push(Slip::new(Kind::Contradiction, range.clone(), &both, signs));
            let deletes = |it: &&&Node| matches!(it.timed(), ("start", not) if not.head() == "not" && not.items[1].words() == atom.words());
            if time == "start" && effects.iter().any(|it| deletes(&it)) {
                let lasting = format!("(over all {})", self.slice(atom));
                let signs = vec![Sign::Touches(range.start..range.start + lasting.len())];
                slips.push(Slip::new(Kind::DeletesItsNeed, range, &lasting, signs));
            }
        }
        slips
    }

    /// The calls of a method, without their labels.
    fn calls(method: &Node) -> Vec<&Node> {
        let list = method.field(&[":subtasks", ":tasks", ":ordered-subtasks", ":ordered-tasks"]);
        let entries = list.map(Node::conjuncts).unwrap_or_default().into_iter();
        entries.map(|it| if it.is_atom() { it } else { &it.items[1] }).collect()
    }

    fn in_network(&self, method: &Node) -> Vec<Slip> {
        let (ordering, mut slips) = (method.field(&[":ordering"]), Vec::new());
        let is_ordered =
            ordering.or(method.field(&[":ordered-subtasks", ":ordered-tasks"])).is_some();
        for pair in Self::calls(method).windows(2).filter(|_| is_ordered) {
            let changes =
                [0, 1].map(|at| (pair[at].range.clone(), self.slice(pair[1 - at]).to_owned()));
            let signs = vec![Sign::Names(
                [pair[0], pair[1], &method.items[1]]
                    .map(|it| {
                        format!(
                            "`{}`",
                            self.slice(it).split_whitespace().collect::<Vec<_>>().join(" ")
                        )
                    })
                    .into(),
            )];
            slips.push(Slip { kind: Kind::WrongOrder, changes: changes.into(), signs });
        }
        let edges = ordering.map(Node::conjuncts).unwrap_or_default();
        if let (Some(all), Some(first), Some(last)) = (ordering, edges.first(), edges.last())
            && first.head() == "<"
        {
            let back = format!("(< {} {})", last.items[2].word, first.items[1].word);
            let kept: String = edges.iter().map(|it| format!("{} ", self.slice(it))).collect();
            let start = all.range.start + "(and ".len() + kept.len();
            let signs = vec![Sign::Touches(start..start + back.len())];
            let text = format!("(and {kept}{back})");
            slips.push(Slip::new(Kind::OrderCycle, all.range.clone(), &text, signs));
        }
        slips
    }

    fn in_recursions(&self) -> Vec<Slip> {
        let slip = |task: &Node| {
            let name = &task.items[1].word;
            let methods = self
                .all(&[":method"])
                .filter(|it| it.field(&[":task"]).is_some_and(|it| it.head() == name));
            let (recursive, bases): (Vec<_>, Vec<_>) =
                methods.partition(|it| Self::calls(it).iter().any(|call| call.head() == name));
            let changes: Vec<_> =
                bases.iter().map(|it| (it.range.clone(), String::new())).collect();
            let signs = vec![Sign::Writes(vec!["task".to_owned(), name.clone()])];
            (!recursive.is_empty() && !changes.is_empty()).then_some(Slip {
                kind: Kind::NoBaseCase,
                changes,
                signs,
            })
        };
        self.all(&[":task"]).filter_map(slip).collect()
    }
}
