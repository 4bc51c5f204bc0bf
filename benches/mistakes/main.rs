//! How often "Why is there no plan?" points at a slip that was made on purpose.
//!
//! `cargo bench --bench mistakes -- FOLDER...` takes the smallest problem of each domain under the
//! folders, and the gallery. `SEED` picks other slips, `SECONDS` changes the limit of 2, `ONLY` keeps
//! the models whose names contain it, and `SHOW` lists each miss.

mod slips;
mod trial;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

use almanac::workbench::gallery::EXAMPLES;
use fastrand::Rng;

/// Slips of each kind in each model.
const EACH: usize = 2;

#[derive(Default)]
struct Tally {
    slips: usize,
    first: usize,
    among_three: usize,
    unanswered: usize,
}

impl Tally {
    fn add(&mut self, rank: Option<usize>, suggestions: usize) {
        self.slips += 1;
        self.first += usize::from(rank == Some(0));
        self.among_three += usize::from(rank.is_some_and(|it| it < 3));
        self.unanswered += usize::from(suggestions == 0);
    }

    fn print(&self, name: &str) {
        let [first, three] =
            [self.first, self.among_three].map(|it| 100.0 * it as f64 / self.slips as f64);
        println!("| {name} | {} | {first:.0}% | {three:.0}% | {} |", self.slips, self.unanswered);
    }
}

fn setting<T: std::str::FromStr>(name: &str, usual: T) -> T {
    std::env::var(name).ok().and_then(|it| it.parse().ok()).unwrap_or(usual)
}

fn main() {
    let (seconds, seed, only) =
        (setting("SECONDS", 2.0), setting("SEED", 1), setting("ONLY", String::new()));
    let joined = |files: Vec<almanac::SourceFile>| {
        files.into_iter().map(|it| it.text + "\n").collect::<String>()
    };
    let mut models: Vec<_> =
        EXAMPLES.iter().map(|it| (it.id.to_owned(), joined(it.files()))).collect();
    let folders = std::env::args().skip(1).filter(|it| !it.starts_with('-'));
    folders.for_each(|folder| find_models(Path::new(&folder), &mut models));
    let (mut by_kind, mut total) = (BTreeMap::<_, Tally>::new(), Tally::default());
    let (mut used, mut undecided, mut false_ones, mut times) = (0, 0, 0, Vec::new());
    for (name, text) in models.iter().filter(|it| it.0.contains(&only)) {
        let Some((cases, open)) = trial::cases(text, EACH, &mut Rng::with_seed(seed)) else {
            continue;
        };
        (used, undecided) = (used + usize::from(!cases.is_empty()), undecided + open);
        for case in cases {
            let started = Instant::now();
            let suggestions = case.suggestions(|| started.elapsed().as_secs_f64() < seconds);
            times.push(started.elapsed().as_secs_f64());
            let rank = case.rank(&suggestions);
            false_ones += suggestions.iter().filter(|it| !case.is_mended_by(it)).count();
            total.add(rank, suggestions.len());
            by_kind.entry(case.slip.kind).or_default().add(rank, suggestions.len());
            if rank != Some(0) && std::env::var_os("SHOW").is_some() {
                println!(
                    "{name}: {}, rank {rank:?}, {:.2} s",
                    case.slip.describe(text),
                    times[times.len() - 1]
                );
                suggestions.iter().for_each(|it| println!("    {:.1} {}", it.score, it.title));
            }
        }
    }
    println!("| Slip | Made | First | In three | No suggestion |\n|---|---|---|---|---|");
    by_kind.iter().for_each(|(kind, tally)| tally.print(&format!("{kind:?}")));
    total.print("All");
    times.sort_by(f64::total_cmp);
    println!(
        "{used} models, {false_ones} false suggestions, median {:.2} s",
        times[times.len() / 2]
    );
    println!("{undecided} more slips were left out, as neither solved nor refuted");
}

/// A domain is a folder with a `domain` file, or with a folder for each problem.
fn find_models(folder: &Path, models: &mut Vec<(String, String)>) {
    let text_in = |folder: &Path| {
        let (domains, problems): (Vec<_>, Vec<_>) = entries(folder)
            .into_iter()
            .partition(|it| it.file_stem().is_some_and(|it| it == "domain"));
        let read = |path: &PathBuf| std::fs::read_to_string(path).ok();
        Some(
            read(domains.first()?)?
                + "\n"
                + &problems.iter().filter_map(read).min_by_key(String::len)?,
        )
    };
    let inner = entries(folder);
    let is_by_problem =
        inner.iter().any(|it| it.join("problem.pddl").exists() || it.join("problem.hddl").exists());
    let smallest = || {
        inner.iter().filter(|_| is_by_problem).filter_map(|it| text_in(it)).min_by_key(String::len)
    };
    match text_in(folder).or_else(smallest) {
        Some(text) => models.push((folder.display().to_string(), text)),
        None => inner.iter().for_each(|it| find_models(it, models)),
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        folder.read_dir().into_iter().flatten().flatten().map(|it| it.path()).collect();
    paths.sort();
    paths
}
