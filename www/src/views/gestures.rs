//! Mouse, touch, wheel and keyboard on a stage.

use almanac::workbench::views::{Key, Point};
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent, MouseEvent, PointerEvent, WheelEvent};

use super::stage::Stage;

pub const ZOOM_STEP: f64 = 1.5;
const PAN_STEP: f64 = 60.0;
/// A press that moves less than this many pixels is a click.
const CLICK_SLOP: f64 = 4.0;
const LINE_HEIGHT: f64 = 20.0;

pub const KEYS_HELP: &str = "Arrow keys pan, plus and minus zoom, 0 fits. \
    N and P select the next and the previous item, and Escape selects nothing.";

/// Lets a view's owner take over a drag. It answers whether the drag is its own.
pub type DragHandler = Callback<Drag, bool>;

#[derive(Clone, Copy)]
pub struct Drag {
    /// The item that was pressed.
    pub key: Option<Key>,
    /// Whether the press was on the axis above the plot.
    pub on_axis: bool,
    /// Where the pointer is now, in the scene's units.
    pub x: f64,
}

#[derive(Clone, Copy)]
pub struct Gestures {
    stage: Stage,
    on_drag: Option<DragHandler>,
    press: StoredValue<Press>,
}

#[derive(Default)]
struct Press {
    /// The pointers that are down, each where it was last seen.
    pointers: Vec<(i32, Point)>,
    origin: Point,
    has_moved: bool,
    drag: Option<Drag>,
}

impl Gestures {
    pub fn new(stage: Stage, on_drag: Option<DragHandler>) -> Self {
        Self { stage, on_drag, press: StoredValue::default() }
    }

    pub fn down(self, event: PointerEvent) {
        let Some((element, at)) = self.locate(&event).filter(|_| event.button() == 0) else {
            return;
        };
        let _ = element.set_pointer_capture(event.pointer_id());
        let (stage, viewport) = (self.stage, self.stage.viewport.get_untracked());
        let key = stage.item_at(at).map(|id| stage.scene.read_untracked().items[id as usize].key);
        let drag = Drag { key, on_axis: at.y < viewport.plot.top, x: viewport.to_scene(at).x };
        let mut press = self.press.write_value();
        press.pointers.push((event.pointer_id(), at));
        (press.origin, press.has_moved, press.drag) = (at, press.pointers.len() > 1, Some(drag));
    }

    pub fn moved(self, event: PointerEvent) {
        let Some((_, at)) = self.locate(&event) else { return };
        let (stage, mut press) = (self.stage, self.press.write_value());
        let Some(index) = press.pointers.iter().position(|&(id, _)| id == event.pointer_id())
        else {
            return stage.point_at(stage.item_at(at).map(|item| (item, at)));
        };
        press.has_moved |= at.distance(press.origin) > CLICK_SLOP;
        if !press.has_moved {
            return;
        }
        let last = std::mem::replace(&mut press.pointers[index].1, at);
        if let [first, second] = press.pointers[..] {
            let (_, other) = if index == 0 { second } else { first };
            let factor = at.distance(other).max(1.0) / last.distance(other).max(1.0);
            stage.adjust(|viewport| viewport.zoomed(factor, other));
        } else if !press.drag.is_some_and(|drag| self.offer(drag, at)) {
            stage.adjust(|viewport| viewport.panned(at.x - last.x, at.y - last.y));
        }
    }

    pub fn up(self, event: PointerEvent) {
        let (was_down, has_moved, drag) = {
            let mut press = self.press.write_value();
            let count = press.pointers.len();
            press.pointers.retain(|&(id, _)| id != event.pointer_id());
            (press.pointers.len() < count, press.has_moved, press.drag)
        };
        let is_click = was_down && !has_moved && event.type_() == "pointerup";
        let Some((_, at)) = self.locate(&event).filter(|_| is_click) else { return };
        if !drag.is_some_and(|drag| drag.on_axis && self.offer(drag, at)) {
            let item = self.stage.item_at(at);
            self.stage.pick(item);
            self.stage.point_at(item.map(|item| (item, at)));
        }
    }

    /// A finger leaves as it lifts, and its tooltip should stay.
    pub fn left(self, event: PointerEvent) {
        if event.pointer_type() != "touch" {
            self.stage.point_at(None);
        }
    }

    /// Scrolls, or zooms with Ctrl, which is also how a touchpad reports a pinch.
    pub fn wheel(self, event: WheelEvent) {
        let Some((_, at)) = self.locate(&event) else { return };
        let unit =
            if event.delta_mode() == WheelEvent::DOM_DELTA_PIXEL { 1.0 } else { LINE_HEIGHT };
        let (dx, dy) = (-event.delta_x() * unit, -event.delta_y() * unit);
        let zooms = event.ctrl_key() || event.meta_key();
        let moved = self.stage.adjust(|viewport| match (zooms, event.shift_key()) {
            (true, _) => viewport.zoomed((dy.clamp(-30.0, 30.0) / 100.0).exp(), at),
            (false, true) => viewport.panned(dx + dy, 0.0),
            (false, false) => viewport.panned(dx, dy),
        });
        if moved || zooms {
            event.prevent_default();
        }
    }

    pub fn key(self, event: KeyboardEvent) {
        if event.ctrl_key() || event.meta_key() || event.alt_key() {
            return;
        }
        let stage = self.stage;
        let page = stage.viewport.get_untracked().plot.height() * 0.9;
        let pan = |dx: f64, dy: f64| _ = stage.adjust(|viewport| viewport.panned(dx, dy));
        match event.key().as_str() {
            "ArrowLeft" => pan(PAN_STEP, 0.0),
            "ArrowRight" => pan(-PAN_STEP, 0.0),
            "ArrowUp" => pan(0.0, PAN_STEP),
            "ArrowDown" => pan(0.0, -PAN_STEP),
            "PageUp" => pan(0.0, page),
            "PageDown" => pan(0.0, -page),
            "Home" => pan(f64::INFINITY, f64::INFINITY),
            "End" => pan(f64::NEG_INFINITY, f64::NEG_INFINITY),
            "+" | "=" => stage.zoom(ZOOM_STEP),
            "-" => stage.zoom(1.0 / ZOOM_STEP),
            "0" => stage.fit(),
            "n" | "N" => stage.walk(true),
            "p" | "P" => stage.walk(false),
            "Escape" => {
                stage.point_at(None);
                return stage.spotlight.clear();
            }
            _ => return,
        }
        event.prevent_default();
    }

    fn offer(self, drag: Drag, at: Point) -> bool {
        let x = self.stage.viewport.get_untracked().to_scene(at).x;
        self.on_drag.is_some_and(|handler| handler.run(Drag { x, ..drag }))
    }

    /// The stage's element, and where in its picture the event happened.
    fn locate(self, event: &MouseEvent) -> Option<(Element, Point)> {
        let element: Element = event.current_target()?.dyn_into().ok()?;
        let corner = element.get_bounding_client_rect();
        let (x, y) = (f64::from(event.client_x()), f64::from(event.client_y()));
        let scale = self.stage.scale.get_untracked();
        Some((element, Point::new((x - corner.left()) / scale, (y - corner.top()) / scale)))
    }
}
