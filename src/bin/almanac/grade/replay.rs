//! Each replay runs in a process of its own, so that no submission can stop or starve the others.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use almanac::workbench::homework::Replay;
use almanac::workbench::session::Doubt;
use anyhow::{Context, Result};

use crate::watchdog::{Limits, Watchdog};
use crate::{Exit, console};

type Verdict = Result<Option<usize>, Doubt>;

/// Has another process [`run`] the replay.
pub fn apart(replay: &Replay, timeout: Duration, megabytes: u32) -> Verdict {
    let attempt = || -> Result<Verdict> {
        let mut child = Command::new(std::env::current_exe()?)
            .args(["replay", "--timeout", &timeout.as_secs_f64().to_string()])
            .args(["--memory", &megabytes.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let input = child.stdin.take().context("it has no input");
        let sent = input.and_then(|mut it| Ok(it.write_all(&serde_json::to_vec(replay)?)?));
        let output = child.wait_with_output()?;
        // One that meets a limit while it reads has still said so.
        serde_json::from_slice(&output.stdout)
            .map_err(|_| sent.err().unwrap_or(anyhow::anyhow!("it ended with {}", output.status)))
    };
    attempt().unwrap_or_else(|error| Err(Doubt::Undecided(format!("the replay failed: {error}"))))
}

/// `almanac replay`, which reads a replay and prints its verdict, both as JSON.
pub fn run(limits: Limits) -> Result<Exit> {
    let job = || serde_json::from_reader(std::io::stdin().lock()).map(Replay::run);
    let verdict: Verdict = match Watchdog::start(limits)?.attend(job) {
        Ok(verdict) => verdict?,
        Err(stop) => Err(Doubt::Undecided(format!("the replay stopped: {stop}"))),
    };
    console::print(&serde_json::to_string(&verdict)?)?;
    Ok(Exit::Success)
}
