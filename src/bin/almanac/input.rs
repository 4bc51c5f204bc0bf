//! From paths to a model.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use almanac::model::limits::MAX_FILE_BYTES;
use almanac::workbench::link::{Content, Link, Shared};
use almanac::{Language, Model, Options, Reading, SourceFile};
use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::diagnostics::Sources;
use crate::{console, lessons};

const STDIN: &str = "-";

#[derive(clap::Args, Clone)]
pub struct Input {
    /// The files of one problem, a link to it, or - for standard input. A lone D.X.pb.anml brings in D.dom.anml
    #[arg(value_name = "FILE", required = true)]
    pub paths: Vec<PathBuf>,
    /// Read the files as anml, event-anml, pddl or hddl, whatever they appear to use
    #[arg(long, value_parser = language)]
    pub language: Option<Language>,
}

/// A problem's files, and what came of reading them.
pub struct Problem {
    pub files: Vec<SourceFile>,
    pub reading: Reading,
    /// Those of the link that it came from, or the default.
    pub options: Options,
    is_language_guessed: bool,
}

impl Input {
    pub fn read(&self) -> Result<Problem> {
        self.read_with(almanac::read_as)
    }

    pub fn read_with(
        &self,
        read: fn(&[SourceFile], Option<Language>) -> Reading,
    ) -> Result<Problem> {
        Ok(Problem::of(self.shared()?, read))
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
            let Some(domain) = domain_of(path, &problem.text)? else { return Ok(vec![problem]) };
            let context = || format!("{} needs its domain", path.display());
            return Ok(vec![load(&domain).with_context(context)?, problem]);
        }
        // A shell pattern may name a file twice, which would declare everything twice.
        let mut seen = std::collections::BTreeSet::new();
        let identity = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
        self.paths.iter().filter(|path| seen.insert(identity(path))).map(|it| load(it)).collect()
    }
}

impl Problem {
    pub fn of(shared: Shared, read: fn(&[SourceFile], Option<Language>) -> Reading) -> Self {
        let Shared { files, settings, .. } = shared;
        let reading = read(&files, settings.language);
        Self {
            reading,
            files,
            options: settings.options,
            is_language_guessed: settings.language.is_none(),
        }
    }

    /// Prints the diagnostics. There is a model unless one of them is an error.
    pub fn report(&self) -> Option<&Model> {
        // The same text may mean something else in the other dialect.
        if self.is_language_guessed && self.reading.language == Language::EventAnml {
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
    match Link::parse(address)? {
        Link { content: Content::Lesson { id }, .. } => Ok(lessons::of_course(&id)?.shared()),
        link => Ok(link.into_shared()?),
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new(STDIN)
}

/// Standard input, for the first to ask. A second would find it empty, and might not notice.
pub fn take_stdin() -> Result<std::io::Stdin> {
    static IS_TAKEN: AtomicBool = AtomicBool::new(false);
    ensure!(!IS_TAKEN.swap(true, Ordering::Relaxed), "only one input can come from standard input");
    Ok(std::io::stdin())
}

/// Reads and decodes one file, but never more of it than the limit.
pub fn load(path: &Path) -> Result<SourceFile> {
    let name = if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() };
    let read = || -> Result<SourceFile> {
        let reader: Box<dyn Read> = if is_stdin(path) {
            Box::new(take_stdin()?)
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

/// The domain that a lone problem file brings in from its folder.
fn domain_of(path: &Path, text: &str) -> Result<Option<PathBuf>> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match name.split('.').collect::<Vec<_>>()[..] {
        [domain, _, "pb", "anml"] => Ok(Some(path.with_file_name(format!("{domain}.dom.anml")))),
        [.., "pb", "anml"] => bail!(
            "{} is not named DOMAIN.PROBLEM.pb.anml, so give its domain file too",
            path.display()
        ),
        [.., extension @ ("pddl" | "hddl")] if !defines_domain(text) => {
            Ok(Some(path.with_file_name(format!("domain.{extension}"))).filter(|it| it.is_file()))
        }
        _ => Ok(None),
    }
}

/// Whether PDDL or HDDL text has a `(define (domain` of its own.
fn defines_domain(text: &str) -> bool {
    let code = text.lines().filter_map(|line| line.split(';').next());
    let words = code.flat_map(|line| line.split('(')).flat_map(str::split_whitespace);
    let mut pairs = words.clone().zip(words.skip(1));
    pairs.any(|(a, b)| a.eq_ignore_ascii_case("define") && b.eq_ignore_ascii_case("domain"))
}

fn language(name: &str) -> Result<Language> {
    serde_json::from_value(name.to_lowercase().into())
        .map_err(|error| anyhow!(error.to_string().replace("variant", "language")))
}
