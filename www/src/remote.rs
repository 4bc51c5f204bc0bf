//! The page's end of a worker.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

use gloo_timers::future::TimeoutFuture;
use js_sys::{Function, Promise};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{ErrorEvent, MessageEvent, Worker};

use crate::wire::{self, Topic};

#[wasm_bindgen(raw_module = "almanac-script")]
extern "C" {
    #[wasm_bindgen(js_name = spawnWorker)]
    fn spawn_worker(program: &str, name: &str) -> Worker;

    #[wasm_bindgen(js_name = plannerCompiled)]
    fn planner_compiled() -> Promise;
}

/// The programs in `www/worker`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Program {
    Editor,
    Planner,
}

impl Program {
    fn name(self) -> &'static str {
        match self {
            Self::Editor => "editor",
            Self::Planner => "planner",
        }
    }
}

/// What the owner of a worker does for it.
pub trait Owner {
    /// Tells a worker that is new, or out of date, all that it should hold.
    fn brief(&self, remote: &Remote);
    /// Takes an event of the search with this number.
    fn hear(&self, _search: u32, _event: JsValue) {}
    /// Learns that the worker died. The next message goes to a new one.
    fn mourn(&self, cause: String);
}

/// A worker that is started when needed, and again after it dies.
#[derive(Clone)]
pub struct Remote(Rc<Shared>);

struct Shared {
    program: Cell<Program>,
    name: String,
    owner: Box<dyn Owner>,
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    worker: Option<Worker>,
    briefed: bool,
    has_spoken: bool,
    last_number: u32,
    waiting: BTreeMap<u32, Question>,
}

struct Question {
    message: JsValue,
    /// That of its promise.
    resolve: Function,
}

impl Remote {
    pub fn new(program: Program, name: String, owner: impl Owner + 'static) -> Self {
        let (program, owner) = (Cell::new(program), Box::new(owner));
        Self(Rc::new(Shared { program, name, owner, state: RefCell::default() }))
    }

    /// Goes on with a worker of another program.
    pub fn turn_to(&self, program: Program) {
        self.0.program.set(program);
        self.restart();
    }

    /// Turns to the whole core once that is fetched, at a moment when no answer is awaited. Says
    /// whether it did.
    pub async fn outgrow(&self) -> bool {
        const RETRY_MS: u32 = 50;
        let is_small = || self.0.program.get() == Program::Editor;
        if !is_small() || JsFuture::from(planner_compiled()).await.is_err() {
            return false;
        }
        while !self.0.state.borrow().waiting.is_empty() {
            TimeoutFuture::new(RETRY_MS).await;
        }
        is_small().then(|| self.turn_to(Program::Planner)).is_some()
    }

    /// Starts and briefs the worker ahead of need.
    pub fn warm(&self) {
        self.start();
        if !std::mem::replace(&mut self.0.state.borrow_mut().briefed, true) {
            self.0.owner.brief(self);
        }
    }

    /// Has the worker briefed again before the next message.
    pub fn outdate(&self) {
        self.0.state.borrow_mut().briefed = false;
    }

    pub fn is_briefed(&self) -> bool {
        self.0.state.borrow().briefed
    }

    pub fn send(&self, topic: Topic, number: u32, payload: &JsValue) {
        self.warm();
        self.post(&wire::seal(topic, number, payload));
    }

    fn post(&self, message: &JsValue) {
        self.start().post_message(message).expect("plain data can be posted");
    }

    /// Sends at once. The reply is `None` if the worker dies first.
    pub fn ask(
        &self,
        topic: Topic,
        payload: &JsValue,
    ) -> impl Future<Output = Option<JsValue>> + use<> {
        let reply = JsFuture::from(self.promise(topic, payload));
        async { reply.await.ok().filter(|reply| !reply.is_null()) }
    }

    /// As [`Self::ask`], for scripts: resolves to `null` if the worker dies first.
    pub fn promise(&self, topic: Topic, payload: &JsValue) -> Promise {
        let number = {
            let mut state = self.0.state.borrow_mut();
            state.last_number += 1;
            state.last_number
        };
        self.send(topic, number, payload);
        Promise::new(&mut |resolve, _| {
            let question = Question { message: wire::seal(topic, number, payload), resolve };
            self.0.state.borrow_mut().waiting.insert(number, question);
        })
    }

    /// Ends the worker whatever it is doing, which also gives its memory back.
    pub fn terminate(&self) {
        let state = self.0.state.take();
        if let Some(worker) = state.worker {
            worker.set_onmessage(None);
            worker.set_onerror(None);
            worker.terminate();
        }
        for Question { resolve, .. } in state.waiting.values() {
            let _ = resolve.call1(&JsValue::NULL, &JsValue::NULL);
        }
    }

    pub fn restart(&self) {
        self.terminate();
        self.start();
    }

    /// Goes on with a new worker, which is asked whatever the old one has not answered.
    pub fn replace(&self) {
        let (waiting, last_number) = {
            let mut state = self.0.state.borrow_mut();
            (std::mem::take(&mut state.waiting), state.last_number)
        };
        self.restart();
        for question in waiting.values() {
            self.warm();
            self.post(&question.message);
        }
        let mut state = self.0.state.borrow_mut();
        (state.waiting, state.last_number) = (waiting, last_number);
    }

    fn start(&self) -> Worker {
        let mut state = self.0.state.borrow_mut();
        let worker = state.worker.get_or_insert_with(|| {
            let worker = spawn_worker(self.0.program.get().name(), &self.0.name);
            let shared = Rc::downgrade(&self.0);
            worker.set_onmessage(Some(&listener(shared.clone(), Self::receive)));
            worker.set_onerror(Some(&listener(shared, Self::fail)));
            worker
        });
        worker.clone()
    }

    fn receive(&self, event: JsValue) {
        let message = event.unchecked_into::<MessageEvent>().data();
        let Some((topic, number, payload)) = wire::open(message) else { return };
        self.0.state.borrow_mut().has_spoken = true;
        match topic {
            Topic::Search => self.0.owner.hear(number, payload),
            Topic::Panic => self.die(payload.as_string().unwrap_or_default()),
            Topic::Rehearse => {}
            Topic::Query | Topic::Editor => {
                let question = self.0.state.borrow_mut().waiting.remove(&number);
                if let Some(Question { resolve, .. }) = question {
                    let _ = resolve.call1(&JsValue::NULL, &payload);
                }
            }
        }
    }

    fn fail(&self, event: JsValue) {
        event.unchecked_ref::<web_sys::Event>().prevent_default();
        let message = event.dyn_ref::<ErrorEvent>().map(ErrorEvent::message);
        self.die(message.unwrap_or_else(|| "its script could not be loaded".to_owned()));
    }

    /// The new worker stays unbriefed, since the briefing may be what killed the old one. One
    /// that never spoke may be unable to start, and is not tried again until it is needed.
    fn die(&self, cause: String) {
        let has_spoken = self.0.state.borrow().has_spoken;
        if has_spoken {
            self.restart();
        } else {
            self.terminate();
        }
        self.0.owner.mourn(cause);
    }
}

fn listener(shared: Weak<Shared>, handle: fn(&Remote, JsValue)) -> Function {
    let closure = Closure::<dyn Fn(JsValue)>::new(move |event| {
        if let Some(shared) = shared.upgrade() {
            handle(&Remote(shared), event);
        }
    });
    closure.into_js_value().unchecked_into()
}
