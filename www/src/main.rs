//! Almanac's page. It holds text and draws; reading and searching happen in workers.

mod analyst;
mod browser;
mod by_hand;
mod course;
mod editor;
mod notices;
mod planner;
mod preferences;
mod remote;
mod results;
mod selection;
mod shell;
mod stepping;
mod views;
mod widgets;
#[path = "../wire.rs"]
mod wire;
mod work;

use leptos::prelude::*;

fn main() {
    console_error_panic_hook::set_once();
    leptos::mount::mount_to_body(shell::App);
    if let Some(message) = document().get_element_by_id("loading") {
        message.remove();
    }
}
