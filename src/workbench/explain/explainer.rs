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
    model: Arc<Model>,
    options: Options,
    conflict: Inquiry,
    findings: Receiver<Finding>,
    finding: Finding,
    /// It takes its first step once there is a proof.
    diagnoser: Option<Diagnoser>,
}

impl Explainer {
    /// `options` govern the first search. The variants take only its controllability.
    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        let (sender, findings) = channel();
        let conflict = Inquiry::new(conflict::inquire(Arc::clone(&model), options.clone(), sender));
        Self {
            model,
            options: options.clone(),
            conflict,
            findings,
            finding: Finding::Searching,
            diagnoser: None,
        }
    }

    /// Also looks for the slip in the text that the model was read from.
    pub fn with_text(self, files: &[SourceFile]) -> Self {
        let subject = Subject::new(Arc::clone(&self.model), files, &self.options, true);
        Self { diagnoser: Some(Diagnoser::of(subject)), ..self }
    }

    /// Does about as much as a few steps of a search, and says whether there is more to do.
    pub fn step(&mut self) -> bool {
        let was_narrowing = self.conflict.0.is_some();
        let is_narrowing = self.conflict.step();
        if let Some(finding) = self.findings.try_iter().last() {
            self.finding = finding;
        }
        let (Finding::NoPlan(conflict), Some(diagnoser)) = (&mut self.finding, &mut self.diagnoser)
        else {
            return is_narrowing;
        };
        if conflict.is_of_sight {
            return is_narrowing;
        }
        if was_narrowing && !is_narrowing {
            diagnoser.try_also(&conflict.adjustments);
        }
        let is_diagnosing = (0..DIAGNOSIS_SHARE).all(|_| diagnoser.step());
        conflict.adopt(diagnoser.diagnosis());
        is_narrowing || is_diagnosing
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

impl Conflict {
    fn adopt(&mut self, diagnosis: &Diagnosis) {
        // A waiver shows some condition that is in the way, and a chain the one that matters.
        if !diagnosis.chain.is_empty() && !self.is_shortage {
            self.obstacles.clear();
        }
        if self.diagnosis != *diagnosis {
            self.diagnosis = diagnosis.clone();
        }
    }
}

/// Looks for the slip in a problem's text.
pub struct Diagnoser {
    subject: Subject,
    inquiries: Vec<Inquiry>,
    clues: (Sender<Clue>, Receiver<Clue>),
    diagnosis: Diagnosis,
}

impl Diagnoser {
    /// For a problem that may only be hard. It tries only the edits that some evidence speaks for.
    pub fn without_proof(model: Arc<Model>, files: &[SourceFile], options: &Options) -> Self {
        Self::of(Subject::new(model, files, options, false))
    }

    fn of(subject: Subject) -> Self {
        let clues = channel();
        let inquiries = vec![Inquiry::new(mistakes::diagnose(subject.clone(), clues.0.clone()))];
        Self { subject, inquiries, clues, diagnosis: Diagnosis::default() }
    }

    fn try_also(&mut self, adjustments: &[Adjustment]) {
        let candidate = |Adjustment { subject, span, from, to }: &Adjustment| {
            let edit = renumbering(&self.subject.files, *span, from, to)?;
            Some(Candidate::new(
                format!("Change {subject} from {from} to {to}"),
                [edit],
                ADJUSTMENT,
            ))
        };
        let candidates = adjustments.iter().filter_map(candidate).collect();
        self.inquiries.push(Inquiry::new(mistakes::confirm(
            self.subject.clone(),
            candidates,
            self.clues.0.clone(),
        )));
    }

    /// Does about as much as one step of a search, and says whether there is more to do.
    pub fn step(&mut self) -> bool {
        self.inquiries.retain_mut(Inquiry::step);
        self.clues.1.try_iter().for_each(|clue| self.diagnosis.add(clue));
        !self.inquiries.is_empty()
    }

    /// What is known so far.
    pub fn diagnosis(&self) -> &Diagnosis {
        &self.diagnosis
    }
}
