//! One worker of the search.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use almanac::workbench::session::{Command, Ending, Event, OUT_OF_MEMORY};
use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use wasm_bindgen::JsValue;

use super::Planner;
use crate::remote::{Owner, Program, Remote};
use crate::wire::{self, Topic};

/// A worker that has not obeyed Stop by then is stuck in one long piece of work, and is ended.
const GRACE_MS: u32 = 1000;
/// Wasm memory never shrinks, so a worker that has grown to more than this is replaced.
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
        self.recycle();
        self.state.busy_with.set(Some(search));
        self.send(search, command);
    }

    /// Has the worker start afresh with the text and the plan on show, before the next message.
    pub fn outdate(&self) {
        self.remote.outdate();
        if self.state.busy_with.get().is_none() {
            self.recycle();
        }
    }

    /// Gives the memory of a large search back. The briefing of the new worker holds the plan.
    fn recycle(&self) {
        if self.state.memory_bytes.take() > RECYCLE_BYTES {
            self.remote.replace();
        }
    }

    pub fn stop(&self, search: u32) {
        if self.state.busy_with.get().is_none() {
            return;
        }
        self.send(search, &Command::Stop);
        let runner = self.clone();
        self.state.grace.replace(Some(Timeout::new(GRACE_MS, move || {
            runner.state.busy_with.set(None);
            runner.state.memory_bytes.take();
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

    fn tell(&self, search: u32, event: Event) {
        if search == self.planner.number.get_value() {
            self.planner.hear(self.index, event);
        }
    }

    fn is_stepping(&self) -> bool {
        self.index == 0 && self.planner.stepping.get_untracked()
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
        let has_ended = matches!(event, Event::Ended(_));
        if let Event::Progress(counters) = &event {
            self.state.memory_bytes.set(counters.memory_bytes);
        } else if has_ended {
            self.rest();
        }
        self.tell(search, event);
        // A search that Pause has turned over to stepping lives on in its worker.
        if has_ended && !self.is_stepping() {
            self.planner.runner(self.index).recycle();
        }
    }

    /// The other workers go on with the search.
    fn mourn(&self, cause: String) {
        let search = self.state.busy_with.get();
        self.rest();
        self.state.memory_bytes.take();
        let is_limit = cause == OUT_OF_MEMORY && search.is_some() && !self.is_stepping();
        if !is_limit {
            let text = format!(
                "The planner's worker died and was restarted. Your text is safe. ({cause})"
            );
            self.planner.notices.warn("planner", text);
        }
        if self.is_stepping() {
            self.planner.end_stepping();
        }
        if let Some(search) = search {
            let ending = if is_limit { Ending::Limit(cause) } else { Ending::Crashed(cause) };
            self.tell(search, Event::Ended(ending));
        }
    }
}
