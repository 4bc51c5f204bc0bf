//! The whole core: hosts a [`Session`] and owns its clock, or serves the editor in any language.

mod memory;
mod port;
#[path = "../wire.rs"]
mod wire;

use std::cell::RefCell;
use std::rc::Rc;

use almanac::workbench::session::{Desk, Event, Session};
use port::{listener, post, scope};
use wasm_bindgen::prelude::*;
use web_sys::{MessageChannel, Performance};
use wire::Topic;

/// How long the search runs before messages, such as Stop, get their turn.
const SLICE_MS: f64 = 8.0;
const PROGRESS_MS: f64 = 100.0;
const GOALS_MS: f64 = 500.0;

struct Host {
    session: Session,
    desk: Desk,
    /// The number of the search that events belong to.
    search: u32,
    clock: Performance,
    reported: f64,
    goals_reported: f64,
    /// As of the last command. A search that fits in memory that was free is within its limit.
    memory_bytes: u64,
    /// A message to itself wakes the worker without the 4 ms that a timer would wait.
    alarm: MessageChannel,
    alarm_set: bool,
}

impl Host {
    fn receive(&mut self, topic: Topic, number: u32, payload: JsValue) {
        match topic {
            Topic::Search => {
                self.search = number;
                [self.reported, self.goals_reported] = [self.clock.now(); 2];
                self.memory_bytes = memory::bytes();
                let events = self.session.command(wire::unpack(payload));
                self.tell(events);
            }
            Topic::Query => {
                post(topic, number, &wire::pack(&self.session.answer(wire::unpack(payload))));
                // A query can start a job that goes on by itself.
                self.tell(Vec::new());
            }
            Topic::Editor => {
                post(topic, number, &wire::encode(&self.desk.reply(wire::decode(payload))));
            }
            Topic::Rehearse => {
                almanac::workbench::session::rehearse(|answer| drop(wire::pack(answer)))
            }
            Topic::Panic => {}
        }
    }

    fn work(&mut self) {
        self.alarm_set = false;
        let end = self.clock.now() + SLICE_MS;
        let mut events = self.session.work(|| self.clock.now() < end);
        if memory::bytes() > self.memory_bytes {
            events.extend(self.session.grown_to(memory::bytes()));
        }
        if events.is_empty() && end - self.reported >= PROGRESS_MS {
            events.extend(self.session.progress());
            events.extend(self.session.bound());
            self.reported = end;
            if end - self.goals_reported >= GOALS_MS {
                events.extend(self.session.goals());
                self.goals_reported = end;
            }
        }
        self.tell(events);
    }

    fn tell(&mut self, events: Vec<Event>) {
        for mut event in events {
            if let Event::Progress(counters) = &mut event {
                counters.memory_bytes = memory::bytes();
            }
            post(Topic::Search, self.search, &wire::pack(&event));
        }
        if self.session.is_searching() && !self.alarm_set {
            self.alarm_set = self.alarm.port2().post_message(&JsValue::NULL).is_ok();
        }
    }
}

fn main() {
    port::report_panics();
    let alarm = MessageChannel::new().expect("workers have message channels");
    let bell = alarm.port1();
    let host = Rc::new(RefCell::new(Host {
        session: Session::default(),
        desk: Desk::default(),
        search: 0,
        clock: scope().performance().expect("workers have a clock"),
        reported: 0.0,
        goals_reported: 0.0,
        memory_bytes: 0,
        alarm,
        alarm_set: false,
    }));
    let sleeper = Rc::clone(&host);
    bell.set_onmessage(Some(&listener(move |_| sleeper.borrow_mut().work())));
    port::listen(move |topic, number, payload| host.borrow_mut().receive(topic, number, payload));
}
