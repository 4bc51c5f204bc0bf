//! From a problem without a plan to the slip in its text.
//!
//! The relaxation shows where the chain from a goal breaks. Edits that might mend it are ranked by
//! how likely their slips are, and one is suggested only once the edited text has been read and solved.

mod candidates;
mod chain;
mod groups;
mod habits;
mod reach;
mod screening;
mod verification;

use std::sync::Arc;
use std::sync::mpsc::Sender;

pub(super) use candidates::Candidate;
use serde::{Deserialize, Serialize};

use self::chain::{Guide, chain};
use self::reach::Reach;
use self::verification::{MOST_SHOWN, TOO_FAR_BEHIND, Verified, Verifier};
use super::Remark;
use crate::language::rewrite::{Edit, edited, overlap};
use crate::language::{Language, read_as};
use crate::model::relaxed::{Relaxation, as_events};
use crate::model::sorting::Sort;
use crate::model::source::{SourceFile, Span};
use crate::model::validator::validate;
use crate::model::{Model, Notation};
use crate::planner::{Meter, Options};

/// A longer text is not searched for slips, since each edit means reading it again.
const MOST_BYTES: usize = 2 << 20;
/// The work to find all that is within reach, and to read one byte, in about nanoseconds.
const REACH_EFFORT: u64 = 400_000_000;
const READING: usize = 100;
/// Many edits make a hard problem easy. Without a proof, one needs this score to be tried.
const SUSPICIOUS: f64 = 1.0;

/// Where a model goes wrong, and what would mend it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Diagnosis {
    /// From a goal or a task back to the cause, each link with its place. If every goal is within
    /// reach, it says where the plan of the first suggestion fails on the problem as it is.
    pub chain: Vec<Remark>,
    /// The likeliest first.
    pub suggestions: Vec<Suggestion>,
}

/// An edit of the text with which a plan was found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suggestion {
    /// Such as ``Add `(empty t1)` to the initial state``.
    pub title: String,
    /// What makes it likely, if that is not plain.
    pub evidence: Option<String>,
    /// In text order, and never empty.
    pub edits: Vec<Edit>,
    /// The size of that plan, such as "6 actions".
    pub outcome: String,
    /// How likely its slip is, as the logarithm of its odds.
    pub score: f64,
}

impl Suggestion {
    /// A sentence or two to show under the title.
    pub fn remark(&self) -> String {
        let evidence = self.evidence.iter().map(|it| format!("{it} ")).collect::<String>();
        format!("{evidence}The plan then has {}.", self.outcome)
    }

    pub fn span(&self) -> Span {
        self.edits[0].span
    }
}

/// What the search for a slip has found.
pub(super) enum Clue {
    Chain(Vec<Remark>),
    Suggestion(Suggestion),
}

impl Diagnosis {
    pub(super) fn add(&mut self, clue: Clue) {
        match clue {
            Clue::Chain(chain) => self.chain = chain,
            Clue::Suggestion(suggestion) => {
                self.suggestions.push(suggestion);
                self.suggestions.order_by(|a, b| b.score.total_cmp(&a.score));
                let floor = self.suggestions[0].score - TOO_FAR_BEHIND;
                self.suggestions.retain(|it| it.score >= floor);
                self.suggestions.truncate(MOST_SHOWN);
            }
        }
    }
}

/// A problem with its text.
#[derive(Clone)]
pub(super) struct Subject {
    pub files: Arc<[SourceFile]>,
    model: Arc<Model>,
    /// Those with which an edited model is solved.
    options: Options,
    /// Whether it is proven to have no plan.
    is_refuted: bool,
}

struct Edited {
    files: Vec<SourceFile>,
    model: Arc<Model>,
}

impl Subject {
    pub fn new(model: Arc<Model>, files: &[SourceFile], first: &Options, is_refuted: bool) -> Self {
        let options = Options { controllability: first.controllability, ..Options::default() };
        Self { files: files.into(), model, options, is_refuted }
    }

    /// `None` if the edited text has an error.
    async fn edited(&self, edits: &[Edit], meter: &Meter) -> Option<Edited> {
        meter.spend(READING * self.bytes()).await;
        let files = (!overlap(edits)).then(|| edited(&self.files, edits))?;
        let language = match self.model.notation {
            Notation::Fape => Language::Anml,
            Notation::Infix => Language::EventAnml,
            Notation::Lisp => Language::Hddl,
        };
        let model = Arc::new(read_as(&files, Some(language)).model?);
        Some(Edited { files, model })
    }

    fn bytes(&self) -> usize {
        self.files.iter().map(|file| file.text.len()).sum()
    }
}

/// Where a byte of an edited file was before the edits.
fn original_offset(edits: &[Edit], file: u32, offset: u32) -> u32 {
    edits.iter().filter(|it| it.span.file == file).fold(offset, |offset, Edit { span, text }| {
        match offset.checked_sub(span.start + text.len() as u32) {
            Some(past) => span.end + past,
            None => offset.min(span.start),
        }
    })
}

pub(super) async fn diagnose(subject: Subject, clues: Sender<Clue>) {
    if subject.bytes() > MOST_BYTES {
        return;
    }
    let (meter, problem) = (Meter::default(), as_events(&subject.model));
    let Some(relaxation) = Relaxation::new(&problem, subject.model.notation) else { return };
    let mut reach = Reach::new(&relaxation, REACH_EFFORT, &meter).await;
    let mut candidates = candidates::candidates(&subject.files, &relaxation, reach.as_ref());
    let mut stuck = reach.as_mut().filter(|it| it.unreached_goals().next().is_some());
    if let Some(reach) = &mut stuck {
        clues.send(Clue::Chain(chain(reach, None))).ok();
        candidates = screening::screen(candidates, reach, &meter).await;
    }
    candidates.extend(screening::with_new_objects(&subject, &relaxation, &meter).await);
    if !subject.is_refuted && stuck.is_none() {
        candidates.retain(|it| it.score >= SUSPICIOUS);
    }
    let (mut verifier, mut best) = (Verifier::new(&subject, candidates, &meter), f64::MIN);
    while let Some(verified) = verifier.next().await {
        let is_best = verified.suggestion.score > best;
        best = best.max(verified.suggestion.score);
        clues.send(Clue::Suggestion(verified.suggestion.clone())).ok();
        let chain = match &stuck {
            Some(reach) if is_best => guided_chain(reach, &verified.model, &meter).await,
            None if is_best => Some(Clue::Chain(breakdown(&subject.model, &verified))),
            _ => None,
        };
        chain.into_iter().for_each(|chain| _ = clues.send(chain));
    }
}

/// Suggests those of some edits that work.
pub(super) async fn confirm(subject: Subject, candidates: Vec<Candidate>, clues: Sender<Clue>) {
    let meter = Meter::default();
    let mut verifier = Verifier::new(&subject, candidates, &meter);
    while let Some(verified) = verifier.next().await {
        clues.send(Clue::Suggestion(verified.suggestion)).ok();
    }
}

async fn guided_chain(reach: &Reach<'_>, edited: &Model, meter: &Meter) -> Option<Clue> {
    let problem = as_events(edited);
    let relaxation = Relaxation::new(&problem, edited.notation)?;
    let edited_reach = Reach::new(&relaxation, REACH_EFFORT, meter).await?;
    Some(Clue::Chain(chain(reach, Some(&Guide::new(reach.relaxation, &edited_reach)))))
}

/// Where the plan of an edited model fails on the model itself, if the two can share a plan.
fn breakdown(model: &Model, Verified { model: edited, plan, .. }: &Verified) -> Vec<Remark> {
    let shape = |model: &Model| {
        let bodies = model.templates.iter().map(|it| &it.body).chain([&model.problem]);
        let sizes = bodies.map(|it| {
            (
                it.variables.len(),
                it.points.len(),
                it.tasks.iter().map(|it| it.action).collect::<Vec<_>>(),
            )
        });
        (
            model.scale,
            Vec::from_iter(model.objects.iter().map(|it| it.name.clone())),
            sizes.collect::<Vec<_>>(),
        )
    };
    let fault = (shape(model) == shape(edited)).then(|| validate(model, plan).err()).flatten();
    let link = fault.and_then(|it| {
        let text = format!("With the first edit there is a plan. Without it, {}.", it.message);
        Some(Remark { text, span: it.places.first()?.span, action: None })
    });
    Vec::from_iter(link)
}
