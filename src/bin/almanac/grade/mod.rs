//! `almanac grade`

pub mod replay;

use std::path::{Path, PathBuf};
use std::time::Duration;

use almanac::workbench::homework::{Handout, Row, Status, Submission, mark, table};
use almanac::workbench::link::Link;
use anyhow::{Context, Error, Result, ensure};
use walkdir::{DirEntry, WalkDir};

use crate::{Exit, console, input, watchdog};

#[derive(clap::Args)]
pub struct Args {
    /// The lesson's link, or the file that holds it
    lesson: PathBuf,
    /// What students handed in: links, files of one or more links, or folders of such files
    #[arg(value_name = "SUBMISSION", required = true)]
    submissions: Vec<PathBuf>,
    /// Write the table to this file, marked as UTF-8 for spreadsheets, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The most time for the replay of one page
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = watchdog::seconds)]
    timeout: Duration,
    /// The most memory for the replay of one page
    #[arg(long, value_name = "MB", default_value_t = 2048)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
}

/// Where a submission was found, and its link.
type Found = (String, Result<String>);

pub fn run(args: &Args) -> Result<Exit> {
    let handout = lesson(&args.lesson).context("cannot open the lesson")?;
    if let Some(out) = args.out.as_ref().and_then(|out| out.canonicalize().ok()) {
        let mut inputs = args.submissions.iter().chain([&args.lesson]);
        let is_input = inputs.any(|path| path.canonicalize().is_ok_and(|path| path == out));
        ensure!(!is_input, "--out would overwrite {}, which is an input", out.display());
    }
    let found = args.submissions.iter().zip(1..).flat_map(|(path, number)| find(path, number));
    // The table of an earlier run may lie among the submissions.
    let found = found.filter(|(source, _)| args.out.as_deref() != Some(Path::new(source)));
    let mut rows: Vec<_> = found.map(|found| grade(args, &handout, found)).collect();
    ensure!(!rows.is_empty(), "there are no submissions: the folders are empty");
    note_namesakes(&mut rows);
    let csv = table(&handout, &rows);
    match &args.out {
        Some(path) => std::fs::write(path, format!("\u{feff}{csv}"))
            .with_context(|| format!("cannot write {}", path.display()))?,
        None => drop(console::print(&csv)?),
    }
    console::note(&summary(&rows));
    Ok(Exit::Success)
}

fn lesson(path: &Path) -> Result<Handout> {
    let link = match input::as_link(path) {
        Some(link) => link.to_owned(),
        None => input::load(path)?.text,
    };
    ensure!(Link::is_link(link.trim_start()), "{} holds no link", path.display());
    Handout::of_link(input::open_link(&link)?).map_err(Error::msg)
}

/// The submissions that the `number`-th argument stands for.
fn find(path: &Path, number: usize) -> Vec<Found> {
    if let Some(link) = input::as_link(path) {
        return vec![(format!("link {number}"), Ok(link.to_owned()))];
    }
    if !path.is_dir() {
        return links_in(path);
    }
    let is_visible = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    };
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible);
    let of_entry = |entry: Result<DirEntry, walkdir::Error>| match entry {
        Ok(entry) if entry.path().is_file() => links_in(entry.path()),
        Ok(_) => Vec::new(),
        Err(error) => vec![(error.path().unwrap_or(path).display().to_string(), Err(error.into()))],
    };
    entries.flat_map(of_entry).collect()
}

/// A link begins at the start of a word. It ends with its line, unless mail has wrapped it.
fn links_in(path: &Path) -> Vec<Found> {
    let name = path.display().to_string();
    let text = match input::load(path) {
        Ok(file) => file.text,
        Err(error) => return vec![(name, Err(error))],
    };
    let (mut links, mut goes_on) = (Vec::<(usize, String)>::new(), false);
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        let is_link = |word: &&str| Link::is_link(word) && word.contains('#');
        let is_data = |c: char| c.is_ascii_alphanumeric() || "-_.=".contains(c);
        if let Some(link) = line.split([' ', '\t', ',', ';', '"', '<', '>']).find(is_link) {
            links.push((number, link.to_owned()));
            goes_on = line.ends_with(link);
        } else if let Some((_, link)) = links.last_mut().filter(|_| goes_on) {
            goes_on = !line.is_empty() && line.chars().all(is_data);
            link.push_str(if goes_on { line } else { "" });
        }
    }
    match links.len() {
        0 => vec![(name, Err(Error::msg("it holds no link, so it is not what Hand in gives")))],
        1 => vec![(name, Ok(links.remove(0).1))],
        _ => links.into_iter().map(|(line, link)| (format!("{name}:{line}"), Ok(link))).collect(),
    }
}

fn grade(args: &Args, handout: &Handout, (source, link): Found) -> Row {
    let read = |link: String| Submission::of_link(&input::open_link(&link)?).map_err(Error::msg);
    let submission = match link.and_then(read) {
        Ok(submission) => submission,
        Err(error) => {
            let notes = vec![format!("{error:#}")];
            return Row { source, status: Status::Unreadable, notes, ..Row::default() };
        }
    };
    let student = submission.student.trim().to_owned();
    match mark(handout, &submission, |it| replay::apart(&it, args.timeout, args.memory)) {
        Some(marks) => Row::marked(source, student, marks),
        None => {
            let note = match submission.title {
                title if title == handout.problem.name => "it is for another version".to_owned(),
                title => format!("it is for “{title}”"),
            };
            Row {
                source,
                student,
                status: Status::OtherLesson,
                notes: vec![note],
                marks: Vec::new(),
            }
        }
    }
}

fn note_namesakes(rows: &mut [Row]) {
    let names: Vec<_> = rows.iter().map(|row| row.student.to_lowercase()).collect();
    for (row, name) in rows.iter_mut().zip(&names) {
        if !name.is_empty() && names.iter().filter(|other| *other == name).count() > 1 {
            row.notes.insert(0, "another submission has this name".to_owned());
        }
    }
}

/// Such as `12 submissions: 11 graded, 1 unreadable`.
fn summary(rows: &[Row]) -> String {
    let mut statuses: Vec<_> = rows.iter().map(|row| row.status).collect();
    statuses.sort();
    let groups = statuses.chunk_by(|a, b| a == b);
    let counts: Vec<_> = groups.map(|all| format!("{} {}", all.len(), all[0].name())).collect();
    format!("{}: {}", console::count(rows.len(), "submission"), counts.join(", "))
}
