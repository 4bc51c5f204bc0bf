//! Examines each problem on a thread of its own, and publishes what is found.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use almanac::language::check_as;
use almanac::{Diagnostic, Reading, Severity};
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{DiagnosticSeverity, PublishDiagnosticsParams, Uri};

use super::pairs::Problem;
use super::positions::Positions;
use super::{no_plan, wire};

/// All that is said of a problem comes from here. Each call of `report` replaces what was reported
/// before. Slow work belongs after the first, and must end soon once the job is cancelled, because
/// the next version of the text waits for it.
fn examine(job: &Job, report: &dyn Fn(Vec<Diagnostic>)) {
    let Reading { model, diagnostics, .. } = check(&job.problem);
    report(diagnostics.clone());
    let files = &job.problem.files;
    if let Some(conflict) =
        model.and_then(|model| no_plan::inquire(model, files, || job.is_cancelled()))
    {
        report([diagnostics, conflict.diagnostics(files)].concat());
    }
}

fn check(problem: &Problem) -> Reading {
    check_as(&problem.files, Some(problem.language()))
}

/// One version of a problem.
pub struct Job {
    problem: Problem,
    /// Set when its text has changed or been closed.
    cancelled: AtomicBool,
}

impl Job {
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

/// What the thread of a job tells the server.
pub enum Progress {
    Found(Arc<Job>, Vec<Diagnostic>),
    Ended(Arc<Job>),
}

struct Entry {
    job: Arc<Job>,
    is_started: bool,
    found: Option<Vec<Diagnostic>>,
}

pub struct Diagnostics {
    tell: Arc<dyn Fn(Progress) + Send + Sync>,
    entries: Vec<Entry>,
    /// No two have the same files, so that typing in a large text does not pile up threads.
    running: Vec<Arc<Job>>,
    published: Vec<PublishDiagnosticsParams>,
    has_news: bool,
}

impl Diagnostics {
    /// `tell` must bring its argument to [`record`](Self::record).
    pub fn new(tell: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        let (entries, running, published) = Default::default();
        Self { tell: Arc::new(tell), entries, running, published, has_news: false }
    }

    /// Examines those of the present problems that have changed, and gives up on all others.
    pub fn follow(&mut self, problems: Vec<Problem>) {
        let mut earlier = std::mem::take(&mut self.entries);
        for problem in problems {
            self.entries.push(match earlier.iter().position(|it| it.job.problem == problem) {
                Some(unchanged) => earlier.swap_remove(unchanged),
                None => {
                    let job = Arc::new(Job { problem, cancelled: AtomicBool::new(false) });
                    Entry { job, is_started: false, found: None }
                }
            });
        }
        earlier.iter().for_each(|entry| entry.job.cancelled.store(true, Ordering::Relaxed));
        self.has_news = true;
        self.start_jobs();
    }

    pub fn record(&mut self, progress: Progress) {
        match progress {
            Progress::Found(job, found) => {
                if let Some(entry) = self.entries.iter_mut().find(|it| Arc::ptr_eq(&it.job, &job)) {
                    (entry.found, self.has_news) = (Some(found), true);
                }
            }
            Progress::Ended(job) => {
                self.running.retain(|other| !Arc::ptr_eq(other, &job));
                self.start_jobs();
            }
        }
    }

    fn start_jobs(&mut self) {
        for entry in self.entries.iter_mut().filter(|entry| !entry.is_started) {
            if self.running.iter().any(|job| job.problem.uris == entry.job.problem.uris) {
                continue;
            }
            entry.is_started = true;
            self.running.push(Arc::clone(&entry.job));
            let (job, tell) = (Arc::clone(&entry.job), Arc::clone(&self.tell));
            std::thread::spawn(move || {
                let report = |found| tell(Progress::Found(Arc::clone(&job), found));
                // After a fault, the next version of the text is still examined.
                if !job.is_cancelled() {
                    let _ = catch_unwind(AssertUnwindSafe(|| examine(&job, &report)));
                }
                tell(Progress::Ended(job));
            });
        }
    }

    /// What is known of each problem that a file is in. One that is not examined yet is checked now.
    pub fn about(&self, uri: &Uri) -> impl Iterator<Item = (&Problem, Vec<Diagnostic>)> {
        let entries = self.entries.iter().filter(|entry| entry.job.problem.file_of(uri).is_some());
        entries.map(|Entry { job, found, .. }| {
            (&job.problem, found.clone().unwrap_or_else(|| check(&job.problem).diagnostics))
        })
    }

    /// Sends what has changed. A domain has the diagnostics of all its problems, so it waits for all.
    pub fn publish(&mut self) {
        if !std::mem::take(&mut self.has_news) {
            return;
        }
        let mut places: BTreeMap<&str, Vec<(&Entry, usize)>> = BTreeMap::new();
        for entry in &self.entries {
            for (file, uri) in entry.job.problem.uris.iter().enumerate() {
                places.entry(uri.as_str()).or_default().push((entry, file));
            }
        }
        for gone in self.published.extract_if(.., |it| !places.contains_key(it.uri.as_str())) {
            let cleared = PublishDiagnosticsParams::new(gone.uri, Vec::new(), None);
            wire::notify::<PublishDiagnostics>(cleared);
        }
        for params in places.values().filter_map(|places| of_file(places)) {
            if !self.published.contains(&params) {
                self.published.retain(|earlier| earlier.uri != params.uri);
                self.published.push(params.clone());
                wire::notify::<PublishDiagnostics>(params);
            }
        }
    }
}

/// Given its position in each problem that it is in. `None` while any of them is being read.
fn of_file(places: &[(&Entry, usize)]) -> Option<PublishDiagnosticsParams> {
    let &(first, file) = places.first()?;
    let Problem { files, uris, versions } = &first.job.problem;
    let (positions, mut all) = (Positions::new(&files[file].text), Vec::new());
    for &(entry, file) in places {
        for found in entry.found.as_ref()?.iter().filter(|it| it.span.file as usize == file) {
            let converted = convert(found, &positions);
            if !all.contains(&converted) {
                all.push(converted);
            }
        }
    }
    Some(PublishDiagnosticsParams::new(uris[file].clone(), all, versions[file]))
}

pub fn convert(found: &Diagnostic, positions: &Positions) -> lsp_types::Diagnostic {
    let help = found.help.iter().map(|help| format!("\n{help}"));
    lsp_types::Diagnostic {
        range: positions.range(found.span),
        severity: Some(match found.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            _ => DiagnosticSeverity::INFORMATION,
        }),
        source: Some("almanac".to_owned()),
        message: found.message.clone() + &help.collect::<String>(),
        ..lsp_types::Diagnostic::default()
    }
}
