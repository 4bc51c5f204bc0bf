//! Links that carry a whole problem in their fragment, which browsers send to no server.
//!
//! A fragment is `&`-separated fields: `example=NAME`, `lesson=NAME` or `KIND=VERSION.DATA`, then
//! perhaps `view=TAB`, `solve` and `embed`. DATA is a [`Shared`] as JSON, compressed by zlib, in
//! URL-safe base 64. KIND is `problem`, `lesson` or `submission`, and tells a person what it holds.
//! Readers skip fields that they do not know, in both, so only a change of meaning needs a new
//! version.

mod packing;

use std::collections::BTreeMap;

pub use packing::MAX_INFLATED_BYTES;
use serde::{Deserialize, Serialize};
use thiserror::Error;

use crate::model::source::SourceFile;
use crate::workbench::gallery::{EXAMPLES, Example};
use crate::workbench::project::{Project, Settings};
use crate::workbench::stepper::Bookmark;

const VERSION: u32 = 1;

/// The most files that a link may carry.
pub const MAX_FILES: usize = 256;

/// Mail and chat programs tend to cut links longer than this.
const LONG_LINK: usize = 8000;
/// The longest addresses that these browsers open.
const FIREFOX_LIMIT: usize = 1 << 20;
const CHROMIUM_LIMIT: usize = 2 << 20;

/// What a link carries.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Shared {
    pub name: String,
    /// Those of the current problem, whose own file is the last.
    pub files: Vec<SourceFile>,
    /// The project's other problems.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub others: Vec<SourceFile>,
    /// How many of those stand before the current one.
    pub position: usize,
    pub settings: Settings,
    pub view: ViewState,
    /// The reader's page searches at once, unless there is a plan or a step to show.
    pub solve: bool,
    /// The plan that the sender had on show, as a plan file. It is only a claim until it is validated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<String>,
    /// The sender was stepping, and the reader's page goes to the same partial plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<Bookmark>,
    /// The pages of a lesson on the problem, as a lesson file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lesson: Option<String>,
    /// What a student hands in with the problem, as JSON with a format of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub submission: Option<String>,
}

impl Shared {
    /// All of a project's problems, with its settings.
    pub fn of(project: &Project) -> Self {
        Self {
            name: project.name.clone(),
            files: project.active_files().cloned().collect(),
            others: project.other_problems().cloned().collect(),
            position: project.problem() - project.shared(),
            settings: project.settings.clone(),
            ..Self::default()
        }
    }

    /// The sender's project, at the same problem.
    pub fn project(&self) -> Project {
        let (common, current) = self.files.split_at(self.files.len().saturating_sub(1));
        let (before, after) = self.others.split_at(self.position.min(self.others.len()));
        let mut problems = before.iter().chain(current).chain(after).cloned();
        let first = common.iter().cloned().chain(problems.next()).collect();
        let mut project = Project::new(self.name.clone(), first);
        problems.for_each(|problem| project.add_problem(problem));
        project.choose(common.len() + before.len());
        project.settings = self.settings.clone();
        project
    }
}

/// What to tell the sender of an address of this many bytes, if it may not arrive.
pub fn caution(length: usize) -> Option<String> {
    let fate = match length {
        _ if length <= LONG_LINK => return None,
        _ if length <= FIREFOX_LIMIT => "to travel well: mail and chat programs may cut",
        _ if length <= CHROMIUM_LIMIT => "for Firefox, which takes 1 MiB and will not open",
        _ => "for browsers: Firefox takes 1 MiB, Chromium 2 MiB, and neither will open",
    };
    Some(format!("This link is too long {fate} its {length} characters."))
}

/// The view on show.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ViewState {
    /// Empty for the first tab.
    pub tab: String,
    /// The views' own choices, such as how the Gantt chart groups its rows.
    pub settings: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// A problem of the gallery, with the default settings.
    Example {
        id: String,
        tab: String,
        solve: bool,
    },
    /// A lesson of the course.
    Lesson {
        id: String,
    },
    Problem(Box<Shared>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub content: Content,
    /// Show the compact form, for a frame in another page.
    pub embed: bool,
}

#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub enum LinkError {
    #[error("the link holds no problem")]
    Empty,
    #[error("the link is cut off; ask for the whole of it, or for a file")]
    CutOff,
    #[error("the link is damaged; ask for it again, or for a file")]
    Damaged,
    #[error("the link was made by a newer release of Almanac (link format {0})")]
    Newer(u32),
    #[error("the link unpacks to more than the limit of {} MB", MAX_INFLATED_BYTES >> 20)]
    TooLarge,
    #[error("the link holds more than the limit of {MAX_FILES} files")]
    TooManyFiles,
    #[error("the link names an example, `{0}`, that the gallery does not have")]
    UnknownExample(String),
    #[error("the link names a lesson, `{0}`, that the course does not have")]
    UnknownLesson(String),
}

impl Link {
    /// The shortest link for `shared`: an unchanged example goes by its name.
    pub fn to(shared: Shared) -> Self {
        let extras = [&shared.plan, &shared.lesson, &shared.submission];
        let is_plain = shared.settings == Settings::default()
            && shared.view.settings.is_empty()
            && shared.others.is_empty()
            && extras.iter().all(|extra| extra.is_none());
        let example = EXAMPLES.iter().find(|each| each.files() == shared.files);
        let content = match example {
            Some(example) if is_plain && shared.step.is_none() => Content::Example {
                id: example.id.to_owned(),
                tab: shared.view.tab,
                solve: shared.solve,
            },
            _ => Content::Problem(Box::new(shared)),
        };
        Self { content, embed: false }
    }

    /// Whether a command-line argument is a link rather than a file's name.
    pub fn is_link(text: &str) -> bool {
        ["http://", "https://", "#problem=", "#example=", "#lesson=", "#submission="]
            .iter()
            .any(|start| text.starts_with(start))
    }

    /// Reads a whole address or just its fragment.
    pub fn parse(address: &str) -> Result<Self, LinkError> {
        let (_, fragment) = address.split_once('#').ok_or(LinkError::Empty)?;
        // Mail wraps long lines, and some programs escape what needs no escaping.
        let fragment: String = fragment.split_whitespace().collect();
        let fragment = fragment.replace("%3D", "=").replace("%26", "&").replace("&amp;", "&");
        let fragment = fragment.replace("%20", "").replace("%0A", "").replace("%0D", "");
        let field = |name: &str| {
            let mut fields =
                fragment.split('&').map(|field| field.split_once('=').unwrap_or((field, "")));
            fields.find_map(|(key, value)| (key == name).then_some(value))
        };
        let data = field("problem").or(field("submission")).or(field("lesson"));
        let content = match (data, field("example")) {
            (Some(id), _) if field("lesson") == data && id.starts_with(char::is_alphabetic) => {
                Content::Lesson { id: id.trim_end_matches(|c: char| !c.is_alphanumeric()).into() }
            }
            (Some(data), _) => Content::Problem(Box::new(unpack(data)?)),
            (None, Some(id)) => Content::Example {
                id: id.to_owned(),
                tab: field("view").unwrap_or_default().to_owned(),
                solve: field("solve").is_some(),
            },
            (None, None) => return Err(LinkError::Empty),
        };
        Ok(Self { content, embed: field("embed").is_some() })
    }

    /// The fragment, with its `#`.
    pub fn fragment(&self) -> String {
        let mut fragment = match &self.content {
            Content::Problem(shared) => {
                let json = serde_json::to_vec(shared).expect("plain data with string keys");
                let kind = match (&shared.lesson, &shared.submission) {
                    (Some(_), _) => "lesson",
                    (None, Some(_)) => "submission",
                    (None, None) => "problem",
                };
                format!("#{kind}={VERSION}.{}", packing::pack(&json))
            }
            Content::Lesson { id } => format!("#lesson={id}"),
            Content::Example { id, tab, solve } => {
                let is_word = !tab.is_empty() && tab.bytes().all(|b| b.is_ascii_lowercase());
                let view = if is_word { format!("&view={tab}") } else { String::new() };
                format!("#example={id}{view}{}", if *solve { "&solve" } else { "" })
            }
        };
        if self.embed {
            fragment.push_str("&embed");
        }
        fragment
    }

    pub fn is_lesson(&self) -> bool {
        match &self.content {
            Content::Problem(shared) => shared.lesson.is_some(),
            Content::Lesson { .. } => true,
            Content::Example { .. } => false,
        }
    }

    /// What the link stands for, with an example looked up in the gallery. The lessons of the
    /// course are files, which a host must look up itself.
    pub fn into_shared(self) -> Result<Shared, LinkError> {
        match self.content {
            Content::Problem(shared) => Ok(*shared),
            Content::Lesson { id } => Err(LinkError::UnknownLesson(id)),
            Content::Example { id, tab, solve } => {
                let example = Example::find(&id).ok_or(LinkError::UnknownExample(id))?;
                Ok(Shared {
                    name: example.title.to_owned(),
                    files: example.files(),
                    view: ViewState { tab, ..ViewState::default() },
                    solve,
                    ..Shared::default()
                })
            }
        }
    }
}

fn unpack(field: &str) -> Result<Shared, LinkError> {
    let (version, data) = field.split_once('.').ok_or(LinkError::CutOff)?;
    match version.parse::<u32>() {
        Ok(VERSION) => {}
        Ok(newer) if newer > VERSION => return Err(LinkError::Newer(newer)),
        _ => return Err(LinkError::Damaged),
    }
    let json = packing::unpack(data)?;
    let mut shared: Shared = serde_json::from_slice(&json).map_err(|_| LinkError::Damaged)?;
    // Names are printed on terminals and become the names of downloads.
    for file in shared.files.iter_mut().chain(&mut shared.others) {
        file.name = file.name.replace(|c: char| c.is_control() || c == '/' || c == '\\', "_");
    }
    match shared.files.len() + shared.others.len() {
        _ if shared.files.is_empty() => Err(LinkError::Empty),
        ..=MAX_FILES => Ok(shared),
        _ => Err(LinkError::TooManyFiles),
    }
}
