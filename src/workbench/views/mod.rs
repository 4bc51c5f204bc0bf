//! The views of a plan and of a model, as plain data.
//!
//! [`layout`] turns a model and a sketch into a [`Scene`], which knows no pixels or colours and
//! can be sent between threads. A [`Viewport`] looks at part of a scene, a [`Picture`] is what it
//! sees, and plotters draws that as SVG, for the page and for files alike.

mod geometry;
mod layout;
mod order;
mod palette;
mod picture;
mod scene;
mod selection;
mod svg;
mod text;
mod viewport;

pub use geometry::{Point, Rect, Size};
pub use layout::*;
pub use order::{Activity, Linearisations, Orderless, StepOrder, numbered};
pub use palette::Theme;
pub use picture::{Emphasis, Picture};
pub use scene::*;
pub use selection::{Key, Selection, changes};
pub use svg::{export_svg, gantt_svg};
pub use text::text_width;
pub use viewport::{Camera, Viewport};
