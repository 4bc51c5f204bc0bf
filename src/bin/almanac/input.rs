//! From paths to a model.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use almanac::limits::MAX_FILE_BYTES;
use almanac::link::{Link, Shared};
use almanac::{Language, Model, Options, Plan, PlanError, Reading, SourceFile};
use anyhow::{Context, Result, anyhow, bail};

use crate::console;
use crate::diagnostics::Sources;

const STDIN: &str = "-";

#[derive(clap::Args, Clone)]
pub struct Input {
    /// The files of one problem, a link to it, or - for standard input. A lone D.X.pb.anml brings in D.dom.anml
    #[arg(value_name = "FILE", required = true)]
    pub paths: Vec<PathBuf>,
    /// Read the files in this language instead of the one that they appear to use
    #[arg(long, value_parser = language)]
    pub language: Option<Language>,
}

/// A problem's files, and what came of reading them.
pub struct Problem {
    pub files: Vec<SourceFile>,
    pub reading: Reading,
    /// Those of the link that it came from, or the default.
    pub options: Options,
}

impl Input {
    pub fn read(&self) -> Result<Problem> {
        let Shared { files, settings, .. } = self.shared()?;
        let reading = almanac::read_as(&files, settings.language);
        Ok(Problem { files, reading, options: settings.options })
    }

    pub fn files(&self) -> Result<Vec<SourceFile>> {
        Ok(self.shared()?.files)
    }

    /// The files with their settings. A link is only decoded: nothing is fetched.
    pub fn shared(&self) -> Result<Shared> {
        let mut shared = match self.paths.iter().find_map(|path| as_link(path)) {
            Some(_) if self.paths.len() > 1 => bail!("a link is a whole problem, so give it alone"),
            Some(link) => open_link(link)?,
            None => match self.load_all()? {
                files if files.len() == 1 && Link::is_link(&files[0].text) => {
                    open_link(&files[0].text)?
                }
                files => Shared { files, ..Shared::default() },
            },
        };
        shared.settings.language = self.language.or(shared.settings.language);
        Ok(shared)
    }

    fn load_all(&self) -> Result<Vec<SourceFile>> {
        if let [path] = &self.paths[..] {
            let problem = load(path)?;
            let Some(domain) = domain_of(path)? else { return Ok(vec![problem]) };
            let context = || format!("{} needs its domain", path.display());
            return Ok(vec![load(&domain).with_context(context)?, problem]);
        }
        // A shell pattern may name a file twice, which would declare everything twice.
        let mut seen = std::collections::BTreeSet::new();
        let identity = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
        self.paths.iter().filter(|path| seen.insert(identity(path))).map(|it| load(it)).collect()
    }

    pub fn uses_stdin(&self) -> bool {
        self.paths.iter().any(|path| is_stdin(path))
    }
}

impl Problem {
    /// Prints the diagnostics. There is a model unless one of them is an error.
    pub fn report(&self) -> Option<&Model> {
        // The same text may mean something else in the other dialect.
        if self.reading.language == Language::EventAnml {
            console::note("Read as ANML in the event dialect; --language anml selects FAPE's.");
        }
        if !self.reading.diagnostics.is_empty() {
            let sources = Sources::new(&self.files);
            self.reading.diagnostics.iter().for_each(|it| console::note(&sources.diagnostic(it)));
        }
        self.reading.model.as_ref()
    }

    /// Like [`report`](Self::report), for a caller that shares the model between threads.
    pub fn take_model(&mut self) -> Option<Arc<Model>> {
        self.report();
        self.reading.model.take().map(Arc::new)
    }
}

/// The argument as a link, if it is one and not a path.
pub fn as_link(path: &Path) -> Option<&str> {
    path.to_str().filter(|text| Link::is_link(text))
}

pub fn open_link(address: &str) -> Result<Shared> {
    Ok(Link::parse(address)?.into_shared()?)
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new(STDIN)
}

/// Reads and decodes one file, but never more of it than the limit.
pub fn load(path: &Path) -> Result<SourceFile> {
    let name = if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() };
    let read = || -> Result<SourceFile> {
        let reader: Box<dyn Read> = if is_stdin(path) {
            Box::new(std::io::stdin())
        } else if path.is_dir() {
            bail!("it is a folder")
        } else {
            Box::new(std::fs::File::open(path)?)
        };
        let mut bytes = Vec::new();
        reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(SourceFile::decode(&name, &bytes)?)
    };
    read().with_context(|| format!("cannot read {name}"))
}

/// A plan file, as JSON or as lines.
pub struct PlanText {
    pub file: SourceFile,
    pub is_json: bool,
}

/// The inner error says why a well-formed plan is invalid.
pub type Judged<T> = Result<Result<T, almanac::Violation>>;

impl PlanText {
    pub fn load(path: &Path) -> Result<Self> {
        let file = match load(path) {
            // A plan without actions has no lines.
            Err(error)
                if error.downcast_ref() == Some(&almanac::ReadError::Empty) && !is_json(path) =>
            {
                SourceFile::new(path.display().to_string(), "")
            }
            file => file?,
        };
        let is_json = is_json(path) || file.text.trim_start().starts_with(['{', '[']);
        Ok(Self { file, is_json })
    }

    pub fn plan(&self, model: &Model) -> Judged<Plan> {
        let read = if self.is_json { Plan::from_json } else { Plan::from_text };
        self.judge(read(model, &self.file.text))
    }

    pub fn judge<T>(&self, outcome: Result<T, PlanError>) -> Judged<T> {
        match outcome {
            Ok(plan) => Ok(Ok(plan)),
            Err(PlanError::Invalid(violation)) => Ok(Err(violation)),
            Err(PlanError::Malformed { place: Some((line, column)), message }) => {
                bail!("{}:{line}:{column}: {message}", self.file.name)
            }
            Err(error) => bail!("{}: {error}", self.file.name),
        }
    }
}

fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

/// Whether a file's name says that it is a domain, which is no problem by itself.
pub fn is_domain(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.contains(".dom.") || name.split(['.', '-', '_']).any(|word| word == "domain")
}

/// The domain that a lone problem file brings in from its folder.
fn domain_of(path: &Path) -> Result<Option<PathBuf>> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match name.split('.').collect::<Vec<_>>()[..] {
        [domain, _, "pb", "anml"] => Ok(Some(path.with_file_name(format!("{domain}.dom.anml")))),
        [.., "pb", "anml"] => bail!(
            "{} is not named DOMAIN.PROBLEM.pb.anml, so give its domain file too",
            path.display()
        ),
        [.., extension @ ("pddl" | "hddl")] if !is_domain(path) => {
            Ok(Some(path.with_file_name(format!("domain.{extension}"))).filter(|it| it.is_file()))
        }
        _ => Ok(None),
    }
}

fn language(name: &str) -> Result<Language> {
    serde_json::from_value(name.into())
        .map_err(|error| anyhow!(error.to_string().replace("variant", "language")))
}
