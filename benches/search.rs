//! The figures of `docs/performance.md` that `almanac bench` does not give.
//!
//! `cargo bench --bench search -- BENCHMARKS` prints the share of ground actions that reachability
//! removes in each folder, the memory of a node, how a solve grows with its problem, and the time
//! to check controllability.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use almanac::planner::analysis::Analyser;
use almanac::planner::chronicle::{Chronicle, Domain};
use almanac::planner::plan_space::{NodeState, PlanSpace};
use almanac::{
    Assessment, Configuration, Controllability, Model, Options, Solver, SourceFile, Status,
    Strategy,
};

fn main() {
    match std::env::args().skip(1).find(|argument| !argument.starts_with('-')) {
        Some(folder) => unreachable_shares(Path::new(&folder)),
        None => println!("No folder of benchmarks given: skipping the unreachable shares."),
    }
    memory_per_node();
    growth();
    controllability();
}

fn model_of(files: &[SourceFile]) -> Arc<Model> {
    Arc::new(almanac::read(files).model.expect("a valid problem"))
}

fn initial_chronicle(model: Arc<Model>) -> Option<Chronicle> {
    Chronicle::new(Arc::new(Domain::new(model).ok()?), true, None).ok()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The mean over the first five problems of each folder.
fn unreachable_shares(benchmarks: &Path) {
    let load = |path: &Path| {
        SourceFile::new(path.to_string_lossy(), std::fs::read_to_string(path).expect("a text file"))
    };
    for folder in entries(benchmarks).into_iter().filter(|path| path.is_dir()) {
        let problems = entries(&folder)
            .into_iter()
            .filter(|path| path.to_string_lossy().ends_with(".pb.anml"));
        let shares: Vec<f64> = (problems.take(5))
            .filter_map(|problem| {
                let domain =
                    format!("{}.dom.anml", problem.file_name()?.to_str()?.split('.').next()?);
                let chronicle =
                    initial_chronicle(model_of(&[load(&folder.join(domain)), load(&problem)]))?;
                let knowledge = Analyser::new(chronicle, Some(u32::MAX), true)
                    .grounding_everything()
                    .finish()?;
                let actions = &knowledge.reachable.actions;
                Some(100.0 * actions.count_zeroes(..) as f64 / actions.len() as f64)
            })
            .collect();
        let mean = shares.iter().sum::<f64>() / shares.len() as f64;
        println!("{}: {mean:.1}% unreachable", folder.file_name().unwrap_or_default().display());
    }
}

/// Couriers who each carry their own parcels along one street.
fn deliveries(parcels: usize, with_tasks: bool) -> Vec<SourceFile> {
    let motivated = if with_tasks { "motivated;" } else { "" };
    let mut text = format!(
        "type Spot; type Stop < Spot; type Courier < Spot; type Parcel;
         instance Stop s0, s1, s2, s3, s4; instance Courier c0, c1, c2;
         function Stop at(Courier c); function Spot place(Parcel p);
         action ride(Courier c, Stop a, Stop b) {{ duration := 5; a != b; [all] at(c) == a :-> b; }};
         action take(Courier c, Parcel p, Stop s) {{ {motivated} duration := 1; [all] {{ at(c) == s; place(p) == s :-> c; }}; }};
         action give(Courier c, Parcel p, Stop s) {{ {motivated} duration := 1; [all] {{ at(c) == s; place(p) == c :-> s; }}; }};
         action deliver(Parcel p, Stop to) {{
           motivated; constant Courier c; constant Stop from;
           [all] ordered(take(c, p, from), give(c, p, to));
         }};
         forall(Courier c) {{ [start] at(c) := s0; }};"
    );
    for parcel in 0..parcels {
        let (from, to) = (parcel % 5, (parcel + 1 + parcel / 5 % 4) % 5);
        let goal = if with_tasks {
            format!("deliver(p{parcel}, s{to})")
        } else {
            format!("[end] place(p{parcel}) == s{to}")
        };
        text +=
            &format!("instance Parcel p{parcel}; [start] place(p{parcel}) := s{from}; {goal};\n");
    }
    vec![SourceFile::new("deliveries.anml", text)]
}

/// All that the search holds, its chronicle included, over its nodes. Dead ones are kept too.
fn memory_per_node() {
    let chronicle =
        initial_chronicle(model_of(&deliveries(12, false))).expect("a consistent problem");
    let mut configuration = Configuration::default();
    (configuration.strategy, configuration.epsilon) = (Strategy::General, 0);
    let mut search = PlanSpace::new(chronicle, None, configuration);
    while search.stats().generated < 50_000 {
        search.step();
    }
    let open =
        search.tree.nodes().iter().filter(|node| node.state == NodeState::Open).count() as u64;
    let (nodes, bytes) = (search.stats().generated, search.stats().memory_bytes);
    println!("{nodes} nodes, {open} of them open: {} bytes a node", bytes / nodes);
}

fn growth() {
    for (with_tasks, parcels) in [(false, 20), (false, 200), (false, 2000), (true, 20), (true, 200)]
    {
        let (files, started) = (deliveries(parcels, with_tasks), Instant::now());
        let mut solver = Solver::new(model_of(&files), &Options::default());
        while solver.step() == Status::Running && started.elapsed().as_secs() < 20 {}
        let (seconds, megabytes) =
            (started.elapsed().as_secs_f64(), solver.stats().memory_bytes as f64 / 1e6);
        println!(
            "{parcels} parcels, tasks {with_tasks}: solved {}, {seconds:.3} s, {megabytes:.2} MB",
            solver.plan().is_some()
        );
    }
}

/// 50 jobs in a row, each with an event, an action that follows it within 3, and a point of its own.
/// That is 200 points with 50 uncertain delays.
fn controllability() {
    let kinds = [
        ("visible", "[2, 8]", ""),
        ("hidden", "[2, 8]", "::(observation_conditions(e#) { [e#] lit == true; })"),
        ("invisible, controllable", "[2, 4]", "::(invisible(e#))"),
        ("invisible, not controllable", "[2, 8]", "::(invisible(e#))"),
    ];
    let job = |range: &str, note: &str| {
        format!(
            "e# :in t# + {range}; {note} j#: work(); start(j#) >= e#; start(j#) <= e# + 3; end(j#) <= t@;"
        )
    };
    let signed = "e# :in t# + [2, 8]; ::(invisible(e#)) s# :in e# + [0, 2]; j#: work(); k#: work();
        start(j#) >= e#; start(j#) <= e# + 3; end(j#) <= t@;"
        .to_owned();
    let jobs = kinds.map(|(name, range, note)| (name, job(range, note), 50));
    for (name, job, count) in jobs.into_iter().chain([("invisible, with a later sign", signed, 25)])
    {
        let numbered = |index: usize| {
            job.replace('#', &index.to_string()).replace('@', &(index + 1).to_string())
        };
        let text = "predicate lit(); [start] lit := true; t0 >= start; action work() { motivated; duration := 2; };"
            .to_owned() + &(0..count).map(numbered).collect::<String>();
        let model = model_of(&[SourceFile::new("jobs.anml", text)]);
        let mut solver = Solver::new(Arc::clone(&model), &Options::default());
        solver.solve();
        let (plan, started) = (solver.plan().expect("a consistent plan"), Instant::now());
        let is_safe =
            Assessment::of(&model, plan).is_some_and(|it| it.level == Controllability::Dynamic);
        println!("{name}: dynamic {is_safe}, {:.1} ms", started.elapsed().as_secs_f64() * 1e3);
    }
}
