//! Diagrams of labelled boxes: trees, and directed graphs in layers from left to right.

use crate::model::sorting::Sort;
use crate::workbench::views::{
    Form, ItemId, Label, Place, Point, Rect, Role, Route, Scene, Tip, text_width,
};

const BOX_HEIGHT: f64 = 22.0;
const PITCH: f64 = 30.0;
const LAYER_GAP: f64 = 44.0;
const TREE_GAP: f64 = 26.0;
const TREE_INDENT: f64 = 24.0;
/// A tree whose parents would take more than this in columns is drawn as an outline instead.
const WIDEST_TREE: f64 = 700.0;
const SWEEPS: usize = 4;

fn box_width(text: &str) -> f64 {
    text_width(text).ceil() + 16.0
}

fn add_box(scene: &mut Scene, rect: Rect, text: String, role: Role, item: Option<ItemId>) {
    scene.add(Form::Box(rect, Some(Label::new(text, Place::Centre))), role, item);
}

pub struct TreeNode {
    pub text: String,
    pub role: Role,
    pub item: Option<ItemId>,
    pub parent: Option<usize>,
}

/// Draws a forest given in reading order: each node, then everything below it.
pub fn add_tree(scene: &mut Scene, nodes: Vec<TreeNode>) {
    let (mut depths, mut widths) = (Vec::<usize>::new(), Vec::<f64>::new());
    // Nothing lies to the right of a leaf, so only parents decide how wide a column is.
    for node in &nodes {
        depths.push(node.parent.map_or(0, |parent| depths[parent] + 1));
        if let Some(parent) = node.parent {
            let depth = depths[parent];
            widths.resize(widths.len().max(depth + 1), 0.0);
            widths[depth] = widths[depth].max(box_width(&nodes[parent].text) + TREE_GAP);
        }
    }
    let is_outline = widths.iter().sum::<f64>() > WIDEST_TREE;
    let mut rects: Vec<Rect> = Vec::new();
    for (index, node) in nodes.into_iter().enumerate() {
        let parent = node.parent.map(|parent| (rects[parent], widths[depths[parent]]));
        let beside_parent = !is_outline && node.parent.is_some_and(|parent| parent + 1 == index);
        let top =
            rects.last().map_or(0.0, |last| last.top + if beside_parent { 0.0 } else { PITCH });
        let left = parent
            .map_or(0.0, |(it, width)| it.left + if is_outline { TREE_INDENT } else { width });
        let rect = Rect::new(left, top, left + box_width(&node.text), top + BOX_HEIGHT);
        if let Some((parent, _)) = parent {
            let (x, y) = (left - TREE_GAP / 2.0 + 0.5, rect.centre().y + 0.5);
            let level = parent.centre().y + 0.5;
            let mut elbow = vec![Point::new(x, y), Point::new(left, y)];
            if is_outline {
                elbow.insert(0, Point::new(x, parent.bottom));
            } else {
                elbow.splice(0..0, [Point::new(parent.right, level), Point::new(x, level)]);
            }
            scene.add(Form::Line(elbow, Route::Straight, Tip::None), Role::Slack, None);
        }
        add_box(scene, rect, node.text, node.role, node.item);
        rects.push(rect);
    }
}

/// A directed graph of labelled boxes. To label an edge, route it through a box of its own.
#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

struct Node {
    text: String,
    role: Role,
    item: Option<ItemId>,
}

struct Edge {
    from: usize,
    to: usize,
    role: Role,
    item: Option<ItemId>,
}

/// The nodes, and after them a bend wherever an edge crosses a layer.
struct Layers {
    layer_of: Vec<usize>,
    members: Vec<Vec<usize>>,
    /// For each edge, the nodes and bends that it passes, from left to right.
    routes: Vec<Vec<usize>>,
}

impl Graph {
    /// Earlier nodes tend to the left and to the top.
    pub fn add_node(&mut self, text: impl Into<String>, role: Role, item: Option<ItemId>) -> usize {
        self.nodes.push(Node { text: text.into(), role, item });
        self.nodes.len() - 1
    }

    pub fn add_edge(&mut self, from: usize, to: usize, role: Role, item: Option<ItemId>) {
        self.edges.push(Edge { from, to, role, item });
    }

    /// Draws the graph with its top left at `corner`, and returns its bottom.
    pub fn add_to(self, scene: &mut Scene, corner: Point) -> f64 {
        let mut layers = self.layers();
        layers.untangle();
        let rects = self.place(&layers, corner);
        for (edge, route) in self.edges.iter().zip(&layers.routes) {
            let is_backward = route[0] != edge.from;
            let rect = rects[edge.from];
            let (points, route) = if edge.from == edge.to {
                let offsets =
                    [(-24.0, 0.0), (-24.0, -6.0), (-21.0, -9.0), (-8.0, -9.0), (-8.0, 0.0)];
                (
                    offsets.map(|(dx, dy)| Point::new(rect.right + dx, rect.top + dy)).to_vec(),
                    Route::Straight,
                )
            } else {
                (course(route, &rects, is_backward), Route::Smooth)
            };
            scene.add(Form::Line(points, route, Tip::Arrow), edge.role, edge.item);
        }
        for (node, &rect) in self.nodes.into_iter().zip(&rects) {
            add_box(scene, rect, node.text, node.role, node.item);
        }
        rects.iter().map(|rect| rect.bottom).fold(corner.y, f64::max)
    }

    /// The position of each node in an order that few edges go against.
    fn ranks(&self) -> Vec<usize> {
        let mut successors = vec![Vec::new(); self.nodes.len()];
        self.edges.iter().for_each(|edge| successors[edge.from].push(edge.to));
        let (mut ranks, mut seen) = (vec![0; self.nodes.len()], vec![false; self.nodes.len()]);
        let mut next = self.nodes.len();
        for root in 0..self.nodes.len() {
            let mut path =
                if std::mem::replace(&mut seen[root], true) { vec![] } else { vec![root] };
            while let Some(&node) = path.last() {
                if let Some(successor) = successors[node].pop() {
                    if !std::mem::replace(&mut seen[successor], true) {
                        path.push(successor);
                    }
                } else {
                    next -= 1;
                    ranks[node] = next;
                    path.pop();
                }
            }
        }
        ranks
    }

    fn layers(&self) -> Layers {
        let ranks = self.ranks();
        let forward = |edge: &Edge| {
            if ranks[edge.from] <= ranks[edge.to] {
                (edge.from, edge.to)
            } else {
                (edge.to, edge.from)
            }
        };
        let mut ordered: Vec<_> =
            self.edges.iter().map(forward).filter(|(from, to)| from != to).collect();
        ordered.order_by_key(|&(from, _)| ranks[from]);
        let mut layer_of = vec![0; self.nodes.len()];
        for (from, to) in ordered {
            layer_of[to] = usize::max(layer_of[to], layer_of[from] + 1);
        }
        let mut routes = Vec::new();
        for (from, to) in self.edges.iter().map(forward) {
            let first_bend = layer_of.len();
            layer_of.extend(layer_of[from] + 1..layer_of[to]);
            routes.push([from].into_iter().chain(first_bend..layer_of.len()).chain([to]).collect());
        }
        let mut members = vec![Vec::new(); layer_of.iter().max().map_or(0, |last| last + 1)];
        layer_of.iter().enumerate().for_each(|(node, &layer)| members[layer].push(node));
        Layers { layer_of, members, routes }
    }

    /// A bend is as wide as its layer, so that its edge passes between the boxes.
    fn place(&self, layers: &Layers, corner: Point) -> Vec<Rect> {
        let width = |node: usize| self.nodes.get(node).map(|node| box_width(&node.text));
        let pitch = |&node: &usize| if node < self.nodes.len() { PITCH + 4.0 } else { PITCH / 2.0 };
        let height = |members: &Vec<usize>| members.iter().map(pitch).sum::<f64>();
        let tallest = layers.members.iter().map(height).fold(0.0, f64::max);
        let mut rects = vec![Rect::default(); layers.layer_of.len()];
        let mut left = corner.x;
        for members in &layers.members {
            let widest = members.iter().filter_map(|&node| width(node)).fold(0.0, f64::max);
            let mut top = corner.y + ((tallest - height(members)) / 2.0).round();
            for &node in members {
                let centre = Point::new(left + widest / 2.0, top + pitch(&node) / 2.0);
                let height = if node < self.nodes.len() { BOX_HEIGHT } else { 0.0 };
                rects[node] = Rect::around(centre, widest, height);
                top += pitch(&node);
            }
            left += widest + LAYER_GAP + (tallest / 12.0).min(120.0);
        }
        rects
    }
}

impl Layers {
    /// Moves each node towards the mean height of its neighbours, which uncrosses most edges.
    fn untangle(&mut self) {
        let mut neighbours = [0, 1].map(|_| vec![Vec::new(); self.layer_of.len()]);
        for pair in
            self.routes.iter().flat_map(|route| route.windows(2)).filter(|it| it[0] != it[1])
        {
            neighbours[0][pair[1]].push(pair[0]);
            neighbours[1][pair[0]].push(pair[1]);
        }
        let mut heights = vec![0.0; self.layer_of.len()];
        let record = |members: &[usize], heights: &mut [f64]| {
            let middle = members.len() as f64 / 2.0;
            members.iter().enumerate().for_each(|(at, &node)| heights[node] = at as f64 - middle);
        };
        self.members.iter().for_each(|members| record(members, &mut heights));
        for sweep in 0..=SWEEPS {
            let (side, count) = (sweep % 2, self.members.len());
            for step in 0..count {
                let members = &mut self.members[if side == 0 { step } else { count - 1 - step }];
                let mean = |node: usize| match &neighbours[side][node][..] {
                    [] => heights[node],
                    near => near.iter().map(|&it| heights[it]).sum::<f64>() / near.len() as f64,
                };
                let mut keyed: Vec<_> = members.iter().map(|&node| (mean(node), node)).collect();
                keyed.order_by(|a, b| a.0.total_cmp(&b.0));
                *members = keyed.into_iter().map(|(_, node)| node).collect();
                record(members, &mut heights);
            }
        }
    }
}

/// The points of an edge. A backward one runs lower, apart from a forward one between the same boxes.
fn course(route: &[usize], rects: &[Rect], is_backward: bool) -> Vec<Point> {
    let drop = if is_backward { 6.5 } else { -1.5 };
    let sides = |&node: &usize| {
        let (rect, y) = (rects[node], rects[node].centre().y + drop);
        [Point::new(rect.left, y), Point::new(rect.right, y)]
    };
    let mut points: Vec<_> = route.iter().flat_map(sides).skip(1).collect();
    points.pop();
    if is_backward {
        points.reverse();
    }
    points
}
