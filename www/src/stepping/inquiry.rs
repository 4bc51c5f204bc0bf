//! Follows a job of the worker's that takes a while: an explanation, or surveys of searches.

use almanac::workbench::session::{Ask, Inquiry, StudyReply};
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::ask;
use crate::browser;
use crate::planner::Planner;

const POLL_MS: u32 = 40;

/// Keeps `progress` up to date until the job ends, its time is up, or the signal is disposed of.
pub fn inquire(planner: Planner, job: Ask, seconds: f64, progress: RwSignal<Option<Inquiry>>) {
    let deadline = browser::now() + seconds * 1000.0;
    progress.set(Some(Inquiry::default()));
    spawn_local(async move {
        let mut question = job;
        loop {
            let inquiry = match ask(planner, question).await {
                Some(StudyReply::Progress(inquiry)) => *inquiry,
                _ => Inquiry { is_finished: true, ..Inquiry::default() },
            };
            let is_finished = inquiry.is_finished;
            if progress.try_with_untracked(|old| old.as_ref() != Some(&inquiry)) == Some(true) {
                progress.set(Some(inquiry));
            }
            if is_finished {
                return;
            }
            TimeoutFuture::new(POLL_MS).await;
            if progress.is_disposed() {
                return;
            }
            question = if browser::now() < deadline { Ask::Progress } else { Ask::Conclude };
        }
    });
    // Sent at once, this comes before any job that the next view starts.
    on_cleanup(move || {
        drop(planner.ask(&almanac::workbench::session::Query::Study(Ask::Conclude)))
    });
}
