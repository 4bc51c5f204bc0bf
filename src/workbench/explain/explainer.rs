//! Runs the inquiries into a problem side by side, a small step at a time.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::task::{Context, Waker};

use super::mistakes::{self, Candidate, Clue, Subject};
use super::{Adjustment, Conflict, Diagnosis, Finding, conflict};
use crate::language::rewrite::renumbering;
use crate::model::Model;
use crate::model::source::SourceFile;
use crate::planner::Options;

/// The score of moving a number as far as a search has shown to be needed.
const ADJUSTMENT: f64 = 2.0;
/// The steps that the search for a slip takes for each one of the search for a conflict.
const DIAGNOSIS_SHARE: usize = 3;

/// An inquiry is written as plain sequential code that pauses after each step of a search.
#[derive(Default)]
struct Inquiry(Option<Pin<Box<dyn Future<Output = ()> + Send>>>);

impl Inquiry {
    fn new(code: impl Future<Output = ()> + Send + 'static) -> Self {
        Self(Some(Box::pin(code)))
    }

    /// Says whether there is more to do.
    fn step(&mut self) -> bool {
        let mut context = Context::from_waker(Waker::noop());
        self.0.take_if(|inquiry| inquiry.as_mut().poll(&mut context).is_ready());
        self.0.is_some()
    }
}

/// Solves a problem and, if it has no plan, works out why.
///
/// The [`finding`](Self::finding) is true at every step and only gets sharper, so a host may stop
/// whenever it likes.
pub struct Explainer {
    subject: Subject,
    conflict: Inquiry,
    /// These two begin once there is a proof, and once the conflict is known.
    diagnosis: Option<Inquiry>,
    adjustments: Option<Inquiry>,
    findings: Receiver<Finding>,
    clues: (Sender<Clue>, Receiver<Clue>),
    diagnosed: Diagnosis,
    finding: Finding,
}

impl Explainer {
    /// `options` govern the first search. The variants take only its controllability.
    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        let (sender, findings) = channel();
        let conflict = Inquiry::new(conflict::inquire(Arc::clone(&model), options.clone(), sender));
        let options = Options { controllability: options.controllability, ..Options::default() };
        Self {
            subject: Subject { files: Arc::default(), model, options },
            conflict,
            diagnosis: None,
            adjustments: None,
            findings,
            clues: channel(),
            diagnosed: Diagnosis::default(),
            finding: Finding::Searching,
        }
    }

    /// Also looks for the slip in the text that the model was read from.
    pub fn with_text(mut self, files: &[SourceFile]) -> Self {
        self.subject.files = files.into();
        self
    }

    /// Does about as much as a few steps of a search, and says whether there is more to do.
    pub fn step(&mut self) -> bool {
        let is_narrowing = self.conflict.step();
        let finding = self.findings.try_iter().last();
        let mut has_changed = finding.is_some();
        finding.into_iter().for_each(|finding| self.finding = finding);
        let Finding::NoPlan(conflict) = &mut self.finding else { return is_narrowing };

        let (subject, clues) = (&self.subject, &self.clues.0);
        let diagnosis = self.diagnosis.get_or_insert_with(|| {
            Inquiry::new(mistakes::diagnose(subject.clone(), clues.clone()))
        });
        let mut goes_on = (0..DIAGNOSIS_SHARE).all(|_| diagnosis.step()) || is_narrowing;
        if !is_narrowing {
            let confirm = || {
                let candidates =
                    conflict.adjustments.iter().filter_map(|it| candidate(&subject.files, it));
                Inquiry::new(mistakes::confirm(
                    subject.clone(),
                    candidates.collect(),
                    clues.clone(),
                ))
            };
            goes_on |= self.adjustments.get_or_insert_with(confirm).step();
        }
        for clue in self.clues.1.try_iter() {
            self.diagnosed.add(clue);
            has_changed = true;
        }
        if has_changed {
            conflict.adopt(self.diagnosed.clone());
        }
        goes_on
    }

    /// Steps to the end, which without a node limit the first search may never reach.
    pub fn finish(&mut self) -> &Finding {
        while self.step() {}
        &self.finding
    }

    pub fn finding(&self) -> &Finding {
        &self.finding
    }
}

fn candidate(
    files: &[SourceFile],
    Adjustment { subject, span, from, to }: &Adjustment,
) -> Option<Candidate> {
    let edit = renumbering(files, *span, from, to)?;
    Some(Candidate::new(format!("Change {subject} from {from} to {to}"), [edit], ADJUSTMENT))
}

impl Conflict {
    fn adopt(&mut self, diagnosis: Diagnosis) {
        // A waiver shows some condition that is in the way, and a chain the one that matters.
        if !diagnosis.chain.is_empty() && !self.is_shortage {
            self.obstacles.clear();
        }
        self.diagnosis = diagnosis;
    }
}
