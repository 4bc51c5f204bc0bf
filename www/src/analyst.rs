//! The worker of the editor services, kept up to date with the text.

use almanac::Span;
use almanac::workbench::session::{Heading, Report, Request};
use gloo_timers::callback::Timeout;
use js_sys::Promise;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsValue;

use crate::browser;
use crate::notices::Notices;
use crate::remote::{Owner, Program, Remote};
use crate::wire::{self, Topic};
use crate::work::Workspace;

/// A text that takes longer than this to check is checked in the pauses of typing, and not after
/// every key, so that the worker is free for highlighting.
const QUICK_MS: f64 = 60.0;
/// So is a small text that takes longer than this twice running. Once may be a worker loading.
const SLOW_MS: f64 = 250.0;
const PAUSE_MS: u32 = 400;

#[derive(Clone, Copy)]
pub struct Analyst {
    pub report: RwSignal<Option<Report>>,
    /// Whether the report's spans are about the text as it is now.
    pub is_fresh: RwSignal<bool>,
    remote: StoredValue<Remote, LocalStorage>,
    pace: StoredValue<Pace, LocalStorage>,
    workspace: Workspace,
}

#[derive(Default)]
struct Pace {
    version: u32,
    is_checking: bool,
    is_slow: bool,
    /// How long the last check took.
    last_ms: f64,
    pause: Option<Timeout>,
}

impl Analyst {
    pub fn new(workspace: Workspace, notices: Notices) -> Self {
        let remote =
            Remote::new(Program::Editor, "editor".to_owned(), Secretary { workspace, notices });
        Self {
            report: RwSignal::new(None),
            is_fresh: RwSignal::new(false),
            remote: StoredValue::new_local(remote),
            pace: StoredValue::new_local(Pace::default()),
            workspace,
        }
    }

    /// Follows a change of the files, or of their language.
    pub fn reopen(self) {
        self.remote.read_value().outdate();
        self.report.set(None);
        self.pace.write_value().is_slow = false;
        self.changed();
    }

    /// Follows an edit that the workspace has taken.
    pub fn edit(self, span: Span, text: String) {
        let remote = self.remote.get_value();
        // A briefing would hold the edit already.
        if remote.is_briefed() {
            remote.send(Topic::Editor, 0, &wire::encode(&Request::Edit { span, text }));
        }
        self.changed();
    }

    /// Leaves the small worker of the first load for one that has every warning.
    pub fn deepen(self) {
        spawn_local(async move {
            if self.remote.get_value().outgrow().await {
                self.check().await;
            }
        });
    }

    /// Passes on a request of the editor's.
    pub fn relay(self, request: &JsValue) -> Promise {
        self.remote.get_value().promise(Topic::Editor, request)
    }

    /// `None` if the worker dies first.
    pub async fn outline(self) -> Option<Vec<Heading>> {
        let reply = self.remote.get_value().ask(Topic::Editor, &wire::encode(&Request::Outline));
        reply.await.map(wire::decode)
    }

    fn changed(self) {
        self.is_fresh.set(false);
        self.pace.write_value().version += 1;
        self.schedule();
    }

    fn schedule(self) {
        let mut pace = self.pace.write_value();
        if pace.is_slow {
            pace.pause = Some(Timeout::new(PAUSE_MS, move || spawn_local(self.check())));
        } else {
            spawn_local(self.check());
        }
    }

    async fn check(self) {
        if std::mem::replace(&mut self.pace.write_value().is_checking, true) {
            return;
        }
        let version = self.pace.read_value().version;
        let asked = browser::now();
        let reply = self.remote.get_value().ask(Topic::Editor, &wire::encode(&Request::Check));
        let reply = reply.await;
        self.pace.update_value(|pace| {
            pace.is_checking = false;
            let taken = browser::now() - asked;
            pace.is_slow =
                taken > QUICK_MS && self.workspace.is_large() || taken.min(pace.last_ms) > SLOW_MS;
            pace.last_ms = taken;
        });
        if version != self.pace.read_value().version {
            self.schedule();
        } else if reply.as_ref().is_some_and(JsValue::is_undefined) {
            // Only the whole core reads this language.
            self.remote.read_value().turn_to(Program::Planner);
            self.pace.write_value().last_ms = 0.0;
            spawn_local(self.check());
        } else if let Some(reply) = reply {
            self.workspace.editor().set_report(&reply);
            self.report.set(Some(wire::decode(reply)));
            self.is_fresh.set(true);
        }
    }
}

struct Secretary {
    workspace: Workspace,
    notices: Notices,
}

impl Owner for Secretary {
    fn brief(&self, remote: &Remote) {
        let open = Request::Open(self.workspace.project.read_untracked().sources());
        remote.send(Topic::Editor, 0, &wire::encode(&open));
    }

    fn mourn(&self, cause: String) {
        let text =
            format!("The editor's worker died and was restarted. Your text is safe. ({cause})");
        self.notices.warn("analyst", text);
    }
}
