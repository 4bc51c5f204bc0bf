//! The search tree around the node on show.

use almanac::workbench::stepper::{Control, Standing, TreeNode, TreeWindow};
use leptos::html;
use leptos::prelude::*;
use web_sys::{Element, KeyboardEvent, MouseEvent};

use super::Stepping;
use super::prose::counted;

/// In pixels.
const COLUMN: u32 = 52;
const ROW: u32 = 30;
const MARGIN: u32 = 28;

#[component]
pub fn TreeColumn() -> impl IntoView {
    let stepping = expect_context::<Stepping>();
    let tree = Memo::new(move |_| {
        stepping.frame.get().map(|frame| frame.tree.clone()).unwrap_or_default()
    });
    let visit = move |node: u32| stepping.steer(Control::Visit(node));
    let canvas = NodeRef::<html::Div>::new();
    Effect::new(move || {
        let (tree, Some(canvas)) = (tree.read(), canvas.get()) else { return };
        canvas.set_inner_html(&svg(&tree));
        let (x, y) = current(&tree).map_or((0, 0), |at| centre(&tree.nodes[at]));
        // Measuring now would lay the page out before the views have changed too.
        request_animation_frame(move || {
            canvas.set_scroll_left(x as i32 - canvas.client_width() * 2 / 3);
            canvas.set_scroll_top(y as i32 - canvas.client_height() / 2);
        });
    });
    let click = move |event: MouseEvent| {
        let target = event_target::<Element>(&event).closest("[data-node]").ok().flatten();
        if let Some(node) = target.and_then(|it| it.get_attribute("data-node")?.parse().ok()) {
            visit(node);
        }
    };
    let walk = move |event: KeyboardEvent| {
        if let Some(node) = neighbour(&tree.read_untracked(), &event.key()) {
            event.prevent_default();
            visit(node);
        }
    };
    let go = move |event| {
        if let Ok(node) = event_target_value(&event).parse() {
            visit(node);
        }
    };
    view! {
        <section class="tree" aria-label="Search tree">
            <header>
                <h2>"Tree · " {move || counted(tree.read().total, "node")}</h2>
                <input type="number" min="0" placeholder="Go to" aria-label="Go to node" on:change=go />
            </header>
            <div
                node_ref=canvas
                class="canvas"
                role="application"
                tabindex="0"
                aria-label="Nodes. The arrow keys go to the parent, a child or a sibling."
                on:click=click
                on:keydown=walk
            ></div>
            <p class="key">
                <span class="open">"open"</span>
                <span class="expanded">"expanded"</span>
                <span class="dead">"× dead"</span>
                <span class="solved">"✓ plan"</span>
                "Numbers are scores: lower is better."
            </p>
        </section>
    }
}

fn current(tree: &TreeWindow) -> Option<usize> {
    tree.nodes.iter().rposition(|node| node.is_on_path)
}

fn neighbour(tree: &TreeWindow, key: &str) -> Option<u32> {
    let at = current(tree)?;
    let parent = tree.nodes[at].parent;
    let found = match key {
        "ArrowLeft" => tree.nodes.get(parent? as usize),
        "ArrowRight" => tree.nodes.iter().find(|node| node.parent == Some(at as u32)),
        "ArrowUp" => tree.nodes[..at].iter().rfind(|node| node.parent == parent),
        "ArrowDown" => tree.nodes[at + 1..].iter().find(|node| node.parent == parent),
        _ => None,
    };
    found.map(|node| node.id)
}

fn centre(node: &TreeNode) -> (u32, u32) {
    (MARGIN + COLUMN * node.column, MARGIN + ROW * node.row)
}

/// It holds only numbers and fixed words, so nothing needs escaping.
fn svg(tree: &TreeWindow) -> String {
    let (mut edges, mut taken, mut nodes) = (String::new(), String::new(), String::new());
    let mut size = (0, 0);
    let current = current(tree);
    for (at, node) in tree.nodes.iter().enumerate() {
        let (x, y) = centre(node);
        size = (size.0.max(x + COLUMN + MARGIN), size.1.max(y + MARGIN));
        let from = node.parent.map(|parent| centre(&tree.nodes[parent as usize]));
        if let Some((left, top)) = from.or((tree.hidden_above > 0).then_some((0, y))) {
            let (path, bend) =
                (if node.is_on_path { &mut taken } else { &mut edges }, x - x.min(COLUMN / 2));
            *path += &format!("M{left} {top}H{bend}V{y}H{x}");
        }
        nodes += &node_svg(node, Some(at) == current);
    }
    format!(
        r#"<svg width="{}" height="{}" aria-hidden="true"><path d="{edges}"/><path class="taken" d="{taken}"/>{nodes}</svg>"#,
        size.0, size.1
    )
}

fn node_svg(node: &TreeNode, is_current: bool) -> String {
    let score = node.score.map(|score| score.to_string());
    let (state, label) = match node.standing {
        Standing::DeadEnd => ("dead", "×".to_owned()),
        Standing::Plan => ("solved", "✓".to_owned()),
        _ if node.is_expanded => ("expanded", score.clone().unwrap_or_default()),
        _ => ("open", score.clone().unwrap_or_default()),
    };
    let ((x, y), id) = (centre(node), node.id);
    let score = score.map(|score| format!(", score {score}")).unwrap_or_default();
    let ring = if is_current {
        r#"<rect class="ring" x="-19" y="-14" width="38" height="28" rx="14"/>"#
    } else {
        ""
    };
    let hidden = match node.hidden {
        0 => String::new(),
        count => format!(r#"<text class="more" x="17" y="-8">+{count}</text>"#),
    };
    format!(
        r#"<g class="{state}" data-node="{id}" transform="translate({x} {y})"><title>Node {id}: {state}{score}</title>{ring}<rect x="-15" y="-10" width="30" height="20" rx="10"/><text>{label}</text>{hidden}</g>"#
    )
}
