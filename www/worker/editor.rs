//! The small worker of the first load: the editor services for the FAPE dialect, until the
//! whole core has been fetched.

mod port;
#[path = "../wire.rs"]
#[expect(dead_code, reason = "this worker has no session to send bytes to")]
mod wire;

use almanac::workbench::session::Desk;

fn main() {
    port::report_panics();
    let mut desk = Desk::for_fape_dialect();
    port::listen(move |topic, number, request| {
        port::post(topic, number, &wire::encode(&desk.reply(wire::decode(request))));
    });
}
