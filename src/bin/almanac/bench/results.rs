//! One row for each problem, kept in a CSV file that grows as the benchmark runs.

use std::fmt;
use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use super::problems::Problem;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Row {
    pub folder: String,
    pub problem: String,
    pub status: Status,
    /// From the start of the process to its end.
    pub seconds: f64,
    pub megabytes: Option<u64>,
    pub generated: Option<u64>,
    pub expanded: Option<u64>,
    pub actions: Option<usize>,
    pub makespan: Option<f64>,
    pub strategy: Option<String>,
    /// Which limit was reached, or what went wrong.
    pub detail: Option<String>,
    pub disturbance: Option<String>,
    pub repair_seconds: Option<f64>,
    /// The actions dropped and added.
    pub repair_changes: Option<usize>,
    pub afresh_seconds: Option<f64>,
    pub afresh_changes: Option<usize>,
    pub settings: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Solved,
    Unsolvable,
    Limit,
    /// The problem was refused.
    Error,
    /// The validator refused the plan.
    Invalid,
    /// The process ran more than a second past its time limit.
    Overrun,
    #[default]
    Crash,
}

impl Status {
    /// Whether it shows a fault in the planner.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Invalid | Self::Overrun | Self::Crash)
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let status = format!("{:?}", self.status).to_lowercase();
        write!(f, "{}/{}: {status}, {:.3} s", self.folder, self.problem, self.seconds)?;
        self.generated.iter().try_for_each(|nodes| write!(f, ", {nodes} nodes"))?;
        self.strategy.iter().chain(&self.detail).try_for_each(|text| write!(f, ", {text}"))
    }
}

pub struct Results {
    rows: Vec<Row>,
    writer: csv::Writer<File>,
}

impl Results {
    /// Earlier results are moved to `results.previous.csv`, and carried over when resuming.
    pub fn open(folder: &Path, settings: &str, resume: bool) -> Result<Self> {
        let path = folder.join("results.csv");
        let unwritable = || format!("cannot write {}", path.display());
        let earlier = if resume && path.exists() { read(&path)? } else { Vec::new() };
        if let Some(row) = earlier.iter().find(|row| row.settings != settings) {
            bail!(
                "cannot resume: {} was made with `{}`, not `{settings}`",
                path.display(),
                row.settings
            );
        }
        if path.exists() {
            std::fs::rename(&path, path.with_extension("previous.csv")).with_context(unwritable)?;
        }
        let writer = csv::Writer::from_path(&path).with_context(unwritable)?;
        let mut results = Self { rows: Vec::new(), writer };
        earlier.into_iter().try_for_each(|row| results.record(row))?;
        Ok(results)
    }

    pub fn find(&self, problem: &Problem) -> Option<&Row> {
        self.rows.iter().find(|row| row.problem == problem.name && row.folder == problem.folder)
    }

    pub fn record(&mut self, row: Row) -> Result<()> {
        self.writer.serialize(&row)?;
        self.rows.push(row);
        self.writer.flush().context("cannot write the results")
    }
}

/// The complete rows. A run that was killed may have left half of one.
fn read(path: &Path) -> Result<Vec<Row>> {
    let unreadable = || format!("cannot resume from {}", path.display());
    let bytes = std::fs::read(path).with_context(unreadable)?;
    let complete = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
    let rows = csv::Reader::from_reader(&bytes[..complete]).into_deserialize();
    rows.collect::<Result<_, _>>().with_context(unreadable)
}
