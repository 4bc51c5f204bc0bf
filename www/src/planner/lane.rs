//! One worker of the search.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use almanac::workbench::session::{Command, Event};
use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use wasm_bindgen::JsValue;

use super::Planner;
use crate::remote::{Owner, Program, Remote};
use crate::wire::{self, Topic};

/// A worker that has not obeyed Stop by then is stuck in one long piece of work, and is ended.
const GRACE_MS: u32 = 1000;
/// Wasm memory never shrinks, so a helper that has held more than this is replaced.
const RECYCLE_BYTES: u64 = 128 << 20;

#[derive(Clone)]
pub struct Runner {
    pub remote: Remote,
    state: Rc<State>,
}

#[derive(Default)]
struct State {
    /// The search that the worker has been given and has not ended.
    busy_with: Cell<Option<u32>>,
    memory_bytes: Cell<u64>,
    grace: RefCell<Option<Timeout>>,
}

impl Runner {
    pub fn new(planner: Planner, index: usize) -> Self {
        let state = Rc::new(State::default());
        let owner = Listener { planner, index, state: Rc::clone(&state) };
        Self { remote: Remote::new(Program::Planner, format!("search {index}"), owner), state }
    }

    pub fn send(&self, search: u32, command: &Command) {
        self.remote.send(Topic::Search, search, &wire::pack(command));
    }

    pub fn start(&self, search: u32, command: &Command) {
        self.state.grace.take();
        self.state.busy_with.set(Some(search));
        self.send(search, command);
    }

    pub fn stop(&self, search: u32) {
        if self.state.busy_with.get().is_none() {
            return;
        }
        self.send(search, &Command::Stop);
        let runner = self.clone();
        self.state.grace.replace(Some(Timeout::new(GRACE_MS, move || {
            runner.state.busy_with.set(None);
            runner.remote.restart();
        })));
    }
}

struct Listener {
    planner: Planner,
    index: usize,
    state: Rc<State>,
}

impl Listener {
    fn rest(&self) {
        self.state.busy_with.set(None);
        self.state.grace.take();
    }
}

impl Owner for Listener {
    fn brief(&self, remote: &Remote) {
        let load = Command::Load(self.planner.loaded.get_untracked());
        let adopt = self.planner.best().map(|best| Command::Adopt(Box::new(best)));
        for command in [load].into_iter().chain(adopt) {
            remote.send(Topic::Search, self.planner.number.get_value(), &wire::pack(&command));
        }
    }

    fn hear(&self, search: u32, event: JsValue) {
        if self.state.busy_with.get() != Some(search) {
            return;
        }
        let event: Event = wire::unpack(event);
        match &event {
            Event::Progress(counters) => self.state.memory_bytes.set(counters.memory_bytes),
            Event::Goals(_) | Event::Found(_) | Event::Unled | Event::Standing(_) => {}
            Event::Ended(_) => {
                self.rest();
                if self.index > 0 && self.state.memory_bytes.take() > RECYCLE_BYTES {
                    self.planner.runner(self.index).remote.restart();
                }
            }
        }
        if search == self.planner.number.get_value() {
            self.planner.hear(self.index, event);
        }
    }

    fn mourn(&self, cause: String) {
        self.rest();
        self.planner.mourn(cause);
    }
}
