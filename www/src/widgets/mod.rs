//! Controls that know nothing of planning.

mod dialog;
mod icon;
mod outbox;
mod popover;
mod prose;
mod split;
mod tabs;

pub use dialog::{Dialog, NameDialog};
pub use icon::{Icon, IconButton};
pub use outbox::Outbox;
pub use popover::{MenuItem, Popover};
pub use prose::{coded, prose};
pub use split::Split;
pub use tabs::Tabs;
