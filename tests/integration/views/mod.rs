//! The flexible plan, and the views that draw it.

mod drawing;
mod flexible;
mod layouts;
mod plans;
mod playback;
