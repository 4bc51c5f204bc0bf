//! The state of one scene on screen: its size, its camera and what the pointer is over.

use std::sync::Arc;

use almanac::workbench::views::{
    Camera, Emphasis, ItemId, Key, Picture, Point, Scene, Size, Viewport,
};
use leptos::prelude::*;

use super::Spotlight;
use crate::preferences::Preferences;

#[derive(Clone, Copy)]
pub struct Stage {
    pub scene: Signal<Arc<Scene>>,
    /// In the page's pixels.
    pub size: RwSignal<Size>,
    /// How many of those make one of the picture, by the reader's choice of text size.
    pub scale: Signal<f64>,
    /// `None` until the user moves, so that a growing plan stays in view.
    pub camera: RwSignal<Option<Camera>>,
    /// The item whose tooltip shows, and where.
    pub pointed: RwSignal<Option<(ItemId, Point)>>,
    pub viewport: Memo<Viewport>,
    pub picture: Memo<Picture>,
    pub spotlight: Spotlight,
    on_pick: Option<Callback<Key>>,
}

impl Stage {
    pub fn new(
        scene: Signal<Arc<Scene>>,
        cursor: Signal<Option<f64>>,
        on_pick: Option<Callback<Key>>,
    ) -> Self {
        let spotlight = expect_context::<Spotlight>();
        let (size, camera) = (RwSignal::new(Size::default()), RwSignal::new(None));
        let text_size = expect_context::<Preferences>().text_size;
        let scale = Signal::derive(move || f64::from(text_size.get()) / 100.0);
        let viewport = Memo::new(move |_| {
            let (Size { width, height }, scale) = (size.get(), scale.get());
            Viewport::new(
                &scene.read(),
                Size { width: width / scale, height: height / scale },
                camera.get(),
            )
        });
        let picture = Memo::new(move |_| {
            let emphasis = Emphasis { selection: spotlight.lit.get(), cursor: cursor.get() };
            Picture::new(&scene.read(), &viewport.get(), &emphasis)
        });
        let pointed = RwSignal::new(None);
        Self { scene, size, scale, camera, pointed, viewport, picture, spotlight, on_pick }
    }

    /// Returns whether anything moved.
    pub fn adjust(self, change: impl FnOnce(&Viewport) -> Viewport) -> bool {
        let before = self.viewport.get_untracked();
        let after = change(&before);
        if after != before {
            self.camera.set(Some(after.camera()));
            self.point_at(None);
        }
        after != before
    }

    pub fn zoom(self, factor: f64) {
        self.adjust(|viewport| viewport.zoomed(factor, viewport.plot.centre()));
    }

    pub fn fit(self) {
        self.camera.set(Some(Camera::FIT));
        self.point_at(None);
    }

    pub fn item_at(self, pixel: Point) -> Option<ItemId> {
        self.picture.read_untracked().item_at(pixel)
    }

    pub fn point_at(self, pointed: Option<(ItemId, Point)>) {
        if self.pointed.get_untracked() != pointed {
            self.pointed.set(pointed);
        }
    }

    pub fn pick(self, id: Option<ItemId>) {
        let scene = self.scene.get_untracked();
        match (id.and_then(|id| scene.items.get(id as usize)), self.on_pick) {
            (Some(item), Some(on_pick)) => on_pick.run(item.key),
            (Some(item), None) => self.spotlight.pick(item),
            (None, _) => self.spotlight.clear(),
        }
    }

    /// Picks the item after or before the one picked last, and shows its tooltip.
    pub fn walk(self, forwards: bool) {
        let (scene, key) = (self.scene.get_untracked(), self.spotlight.lit.read_untracked().key());
        let count = scene.items.len();
        let pointed = self.pointed.get_untracked().map(|(id, _)| id as usize);
        let next = match pointed.or(scene.items.iter().position(|item| Some(item.key) == key)) {
            _ if count == 0 => return,
            Some(at) if forwards => (at + 1) % count,
            None if forwards => 0,
            at => (at.unwrap_or(0) + count - 1) % count,
        } as ItemId;
        self.pick(Some(next));
        if let Some(place) = scene.place_of(next) {
            self.adjust(|viewport| viewport.revealing(place));
            let viewport = self.viewport.get_untracked();
            let seen = viewport.rect_to_pixels(place).intersection(viewport.plot);
            self.point_at(Some((next, seen.centre())));
        }
    }

    /// Pans to what is lit, unless some of it is in view.
    pub fn seek_lit(self) {
        let (scene, lit) = (self.scene.get_untracked(), self.spotlight.lit.get_untracked());
        self.adjust(|viewport| viewport.seeking(&scene, &lit));
    }
}
