//! A plan as the textbooks draw it: steps, causal links, orderings, open preconditions and threats.

mod cards;
mod grid;

use std::collections::BTreeMap;

use self::cards::{Card, LINE, TITLE};
use self::grid::{Course, Pin, Wire};
use super::subject::{Subject, listed};
use crate::model::plan::{AssertionRef, CausalLink};
use crate::workbench::views::{
    Form, Glyph, Item, ItemId, Key, Label, Orderless, Place, Point, Rect, Role, Route, Scene,
    StepOrder, Swatch, Tip, text_width,
};

const COLUMNS: [&str; 7] =
    ["Name", "Kind", "From", "To", "Just after", "Unordered with", "Variables"];
/// How far apart the crosses of the threats to one link are.
const CROSS_PITCH: f64 = 17.0;
/// Past this many steps the links from Start would hide the rest, and each is only a mark.
const MOST_WIRED: usize = 16;

pub fn layout(subject: &Subject) -> Scene {
    let scene = Scene::new("Partial order", "", &COLUMNS);
    let order = match subject.annotations.order.clone() {
        _ if !subject.model.is_untimed() => Err(Orderless::Timed),
        order => order.unwrap_or(Err(Orderless::Searching)),
    };
    match order {
        Ok(order) => Diagram::new(subject, &order, scene).draw(),
        Err(reason) => Scene { empty: reason.sentence(), ..scene },
    }
}

struct Diagram<'a> {
    subject: &'a Subject<'a>,
    order: &'a StepOrder,
    /// Start, the steps in their order, and Finish.
    cards: Vec<Card>,
    /// Where each condition and each effect is.
    conditions: BTreeMap<AssertionRef, Pin>,
    effects: BTreeMap<AssertionRef, Pin>,
    rects: Vec<Rect>,
    scene: Scene,
}

impl<'a> Diagram<'a> {
    fn new(subject: &'a Subject<'a>, order: &'a StepOrder, scene: Scene) -> Self {
        let mut cards = vec![Card::start(subject)];
        let actions = 0..subject.sketch.actions.len() as u32;
        let names: Vec<_> = actions.map(|action| subject.wording(Some(action)).action()).collect();
        cards.extend(order.steps.iter().map(|&step| Card::step(subject, step, &names)));
        cards.push(Card::finish(subject));
        let (mut conditions, mut effects) = (BTreeMap::new(), BTreeMap::new());
        for (index, card) in cards.iter().enumerate() {
            for (at, line) in card.conditions.iter().enumerate() {
                conditions
                    .extend(line.statement.map(|it| (it, (index, card.condition_middle(at)))));
            }
            for (at, line) in card.effects.iter().enumerate() {
                effects.extend(line.statement.map(|it| (it, (index, card.effect_middle(at)))));
            }
        }
        Self { subject, order, cards, conditions, effects, rects: Vec::new(), scene }
    }

    fn draw(mut self) -> Scene {
        let (mut links, mut wires, mut given) = (Vec::new(), Vec::new(), Vec::new());
        for &link in &self.subject.sketch.links {
            let pins = self.effects.get(&link.supporter).zip(self.conditions.get(&link.consumer));
            let Some((&from, &to)) = pins.filter(|(from, to)| self.precedes(from.0, to.0)) else {
                continue;
            };
            if from.0 == 0 && self.order.steps.len() > MOST_WIRED && !self.is_threatened(link) {
                given.push(to);
            } else {
                wires.push(Wire { from, to, label_width: text_width(&self.need(link.consumer)) });
                links.push(link);
            }
        }
        let title = |card: usize| (card, self.cards[card].title_top() + TITLE / 2.0);
        for second in 1..self.cards.len() {
            for first in self.just_before(second) {
                if !wires.iter().any(|wire| (wire.from.0, wire.to.0) == (first, second)) {
                    wires.push(Wire { from: title(first), to: title(second), label_width: 0.0 });
                }
            }
        }
        let sizes: Vec<_> = self.cards.iter().map(Card::size).collect();
        let (rects, courses) = grid::arrange(&sizes, &|a, b| self.precedes(a, b), &wires);
        self.rects = rects;
        (0..self.cards.len()).for_each(|card| self.add_card(card));
        for (card, y) in given {
            let at = Point::new(self.rects[card].left - 5.0, self.rects[card].top + y);
            self.scene.add(Form::Mark(at, Glyph::Square), Role::Event, None);
            self.scene.explain(Swatch::Mark(Glyph::Square), Role::Event, "given by Start");
        }
        let labels =
            links.iter().zip(&courses).map(|(link, it)| (link.consumer, it.label)).collect();
        for (index, (wire, course)) in wires.iter().zip(courses).enumerate() {
            match links.get(index) {
                Some(&link) => self.add_link(link, wire, course),
                None => self.add_ordering(index, wire, course),
            }
        }
        self.add_threats(labels);
        self.scene.enclose_shapes();
        self.scene
    }

    fn precedes(&self, first: usize, second: usize) -> bool {
        first < second
            && (first == 0
                || second + 1 == self.cards.len()
                || self.order.precedes(first - 1, second - 1))
    }

    fn just_before(&self, card: usize) -> Vec<usize> {
        let finish = self.cards.len() - 1;
        let is_last = |&step: &usize| !(step..finish).any(|it| self.precedes(step, it));
        let steps: Vec<_> = match card {
            0 => return Vec::new(),
            _ if card == finish => (1..finish).filter(is_last).collect(),
            _ => self.order.just_before(card - 1).into_iter().map(|step| step + 1).collect(),
        };
        if steps.is_empty() { vec![0] } else { steps }
    }

    fn need(&self, condition: AssertionRef) -> String {
        self.subject.wording(condition.owner).condition(self.subject.assertion(condition))
    }

    fn title(&self, card: usize) -> String {
        self.cards[card].title.clone()
    }

    fn card_item(&self, card: usize) -> Item {
        let step = card.checked_sub(1).and_then(|step| self.order.steps.get(step));
        let (item, kind) = match (step, self.cards[card].role) {
            (Some(step), Role::Pending) => (step.item(self.subject), "unrefined task"),
            (Some(step), Role::Method) => (step.item(self.subject), "precondition of a method"),
            (Some(step), _) => (step.item(self.subject), "step"),
            (None, _) => {
                let kind = if card == 0 { "the initial state" } else { "the goals" };
                (
                    Item::new(Key::Other(u32::from(card > 0)), Vec::new(), vec![self.title(card)]),
                    kind,
                )
            }
        };
        let is_unordered =
            |&it: &usize| it != card && !self.precedes(it, card) && !self.precedes(card, it);
        let titles = |cards: Vec<usize>| listed(cards.into_iter().map(|it| self.title(it)));
        let facts = vec![
            item.facts[0].clone(),
            kind.to_owned(),
            String::new(),
            String::new(),
            titles(self.just_before(card)),
            titles((0..self.cards.len()).filter(is_unordered).collect()),
            step.and(item.facts.last()).cloned().unwrap_or_default(),
        ];
        Item { facts, ..item }
    }

    fn add_card(&mut self, index: usize) {
        let item = self.card_item(index);
        let item = self.scene.add_item(item);
        let (card, rect, scene) = (&self.cards[index], self.rects[index], &mut self.scene);
        scene.add(Form::Box(rect, None), Role::Card, item);
        let top = rect.top + card.title_top();
        let title = Some(Label::new(&card.title, Place::Centre));
        scene.add(Form::Box(Rect { top, bottom: top + TITLE, ..rect }, title), card.role, None);
        match card.role {
            Role::Action => {
                scene.explain(Swatch::Box, card.role, "step: preconditions above, effects below")
            }
            Role::Method => scene.explain(Swatch::Box, card.role, "precondition of a method"),
            Role::Pending => scene.explain(Swatch::Box, card.role, "unrefined task"),
            _ => {}
        }
        let conditions =
            card.conditions.iter().zip((0..).map(|at| (card.condition_middle(at), true)));
        let effects = card.effects.iter().zip((0..).map(|at| (card.effect_middle(at), false)));
        let lines: Vec<_> = conditions
            .chain(effects)
            .map(|(it, place)| (it.text.clone(), it.statement, place))
            .collect();
        for (text, statement, (middle, is_condition)) in lines {
            let row = Rect::around(
                Point::new(rect.centre().x, rect.top + middle),
                rect.width() - 8.0,
                LINE,
            );
            let open = statement.filter(|_| is_condition).and_then(|it| self.add_open(it, index));
            let role = if open.is_some() { Role::Open } else { Role::Caption };
            self.scene.add(Form::Box(row, Some(Label::new(text, Place::Start))), role, open);
            if open.is_some() {
                self.scene.add(
                    Form::Mark(Point::new(rect.left - 4.0, row.centre().y), Glyph::Triangle),
                    role,
                    open,
                );
                self.scene.explain(Swatch::Mark(Glyph::Triangle), role, "open precondition");
            }
        }
    }

    /// The item of a condition, if it is open.
    fn add_open(&mut self, condition: AssertionRef, card: usize) -> Option<ItemId> {
        self.subject.sketch.open_conditions.iter().find(|it| it.assertion == condition)?;
        let facts = vec![
            self.need(condition),
            "open precondition".to_owned(),
            String::new(),
            self.title(card),
        ];
        let span = self.subject.assertion(condition).condition_span();
        self.scene.add_item(Item::new(Key::Assertion(condition), vec![span], facts))
    }

    fn is_link_threat(&self, (a, b): (AssertionRef, AssertionRef)) -> bool {
        self.order.has_threatened_links && a.owner != b.owner
    }

    fn is_threatened(&self, link: CausalLink) -> bool {
        self.subject
            .sketch
            .threats
            .iter()
            .any(|&it| it.0 == link.consumer && self.is_link_threat(it))
    }

    fn add_link(&mut self, link: CausalLink, wire: &Wire, course: Course) {
        let (subject, text) = (self.subject, self.need(link.consumer));
        let spans = vec![
            subject.assertion(link.consumer).condition_span(),
            subject.assertion(link.supporter).span,
        ];
        let facts = vec![
            text.clone(),
            "causal link".to_owned(),
            self.title(wire.from.0),
            self.title(wire.to.0),
        ];
        let ends = [link.supporter, link.consumer].map(|it| it.owner.map(Key::Action));
        let item = Item::new(Key::Link(link.consumer), spans, facts)
            .related_to(ends.into_iter().flatten());
        let item = self.scene.add_item(item);
        let (role, kind) = match self.is_threatened(link) {
            true => (Role::Threat, "threatened link"),
            false => (Role::Link, "causal link"),
        };
        self.scene.add(Form::Line(course.points, Route::Smooth, Tip::Arrow), role, item);
        self.scene.add(
            Form::Box(course.label, Some(Label::new(text, Place::Centre))),
            Role::Note,
            item,
        );
        self.scene.explain(Swatch::Line, role, kind);
    }

    fn add_ordering(&mut self, index: usize, wire: &Wire, course: Course) {
        let (first, second) = (self.title(wire.from.0), self.title(wire.to.0));
        let facts = vec![format!("{first} before {second}"), "ordering".to_owned(), first, second];
        // Start and Finish have the first two numbers.
        let item = self.scene.add_item(Item::new(Key::Other(index as u32 + 2), Vec::new(), facts));
        self.scene.add(Form::Line(course.points, Route::Smooth, Tip::Arrow), Role::Ordering, item);
        self.scene.explain(Swatch::Line, Role::Ordering, "ordering");
    }

    /// Each is a line from the effect to the link that it threatens, or else to the other effect.
    fn add_threats(&mut self, labels: BTreeMap<AssertionRef, Rect>) {
        let mut crosses = BTreeMap::<AssertionRef, f64>::new();
        for &(victim, change) in &self.subject.sketch.threats {
            let own = self.effects.get(&victim).or(self.conditions.get(&victim));
            let Some((&(card, y), &(other, other_y))) = self.effects.get(&change).zip(own) else {
                continue;
            };
            let (rect, rank) =
                (self.rects[card], *crosses.entry(victim).and_modify(|it| *it += 1.0).or_default());
            let target = match labels.get(&victim).filter(|_| self.is_link_threat((victim, change)))
            {
                Some(label) => {
                    let side = if rect.top + y < label.top { -1.0 } else { 1.0 };
                    label.centre().moved(0.0, side * CROSS_PITCH)
                }
                None => Point::new(
                    self.rects[other].right + CROSS_PITCH,
                    self.rects[other].top + other_y,
                ),
            };
            let cross = target.moved(CROSS_PITCH * rank, 0.0);
            let source =
                Point::new(if cross.x < rect.left { rect.left } else { rect.right }, rect.top + y);
            let statement = self.subject.assertion(change);
            let effect = self.subject.wording(change.owner).effect(statement);
            let facts = vec![effect, "threat".to_owned(), self.title(card), self.title(other)];
            let item = self.scene.add_item(Item::new(
                Key::Threat(victim, change),
                vec![statement.span],
                facts,
            ));
            self.scene.add(Form::Mark(cross, Glyph::Cross), Role::Threat, item);
            self.scene.add(
                Form::Line(vec![source, cross], Route::Straight, Tip::None),
                Role::Danger,
                item,
            );
            self.scene.add(Form::Mark(source, Glyph::Dot), Role::Threat, None);
            self.scene.explain(Swatch::Mark(Glyph::Cross), Role::Threat, "threat");
        }
    }
}
