//! Results as Markdown tables, aligned so that they also read well in a terminal.

use super::results::{Row, Status};

const HEADINGS: [&str; 8] =
    ["Folder", "Problems", "Solved", "In 1 s", "Unsolvable", "Limit", "Refused", "Faults"];

pub fn outcomes(rows: &[&Row]) -> String {
    per_folder(&HEADINGS, rows, counts)
}

/// One line for each folder, and the total. The rows of a folder must be adjacent.
pub fn per_folder(headings: &[&str], rows: &[&Row], cells: fn(&[&Row]) -> Vec<String>) -> String {
    let folders = rows.chunk_by(|a, b| a.folder == b.folder).map(|rows| (&*rows[0].folder, rows));
    let line = |(label, rows): (&str, _)| [vec![label.replace('|', "\\|")], cells(rows)].concat();
    markdown(headings, &folders.chain([("Total", rows)]).map(line).collect::<Vec<_>>())
}

fn counts(rows: &[&Row]) -> Vec<String> {
    let count = |test: fn(&Row) -> bool| rows.iter().filter(|row| test(row)).count().to_string();
    vec![
        count(|_| true),
        count(|row| row.status == Status::Solved),
        count(|row| row.status == Status::Solved && row.seconds <= 1.0),
        count(|row| row.status == Status::Unsolvable),
        count(|row| row.status == Status::Limit),
        count(|row| row.status == Status::Error),
        count(|row| row.status.is_fault()),
    ]
}

/// The first column holds names, and the others numbers.
fn markdown(headings: &[&str], lines: &[Vec<String>]) -> String {
    let widest = |(column, heading): (usize, &&str)| {
        lines.iter().map(|line| line[column].chars().count()).fold(heading.len(), usize::max)
    };
    let widths: Vec<_> = headings.iter().enumerate().map(widest).collect();
    let format = |line: &[String]| {
        let cells = line.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column == 0 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        format!("| {} |\n", cells.collect::<Vec<_>>().join(" | "))
    };
    let rule = |(column, width): (usize, &usize)| {
        "-".repeat(width - 1) + if column == 0 { "-" } else { ":" }
    };
    let head = [
        headings.iter().map(|&heading| heading.to_owned()).collect(),
        widths.iter().enumerate().map(rule).collect::<Vec<_>>(),
    ];
    head.iter().chain(lines).map(|line| format(line)).collect()
}
