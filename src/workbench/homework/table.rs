//! The marks of a class, as CSV.

use super::{Handout, Mark, Status};
use crate::workbench::course::Page;
use crate::workbench::session::text_cell;

/// A student's text is cut here. Spreadsheets hold some 32,000 characters in a cell.
const LONGEST_CELL: usize = 2000;

/// One submission.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Row {
    /// Where it was found.
    pub source: String,
    pub student: String,
    pub status: Status,
    /// For each page, or none if it could not be marked.
    pub marks: Vec<Mark>,
    pub notes: Vec<String>,
}

type Column = (&'static str, fn(&Page, &Mark) -> String);

impl Row {
    pub fn marked(source: String, student: String, marks: Vec<Mark>) -> Self {
        let status = marks.iter().map(|mark| mark.status).max().unwrap_or_default();
        let note = |(mark, number): (&Mark, u32)| {
            mark.note.as_ref().map(|note| format!("page {number}: {}", cut(note, LONGEST_CELL / 4)))
        };
        let notes = marks.iter().zip(1..).filter_map(note).collect();
        Self { source, student, status, marks, notes }
    }
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Graded => "graded",
            Self::Undecided => "undecided",
            Self::Disputed => "disputed",
            Self::OtherLesson => "other lesson",
            Self::Unreadable => "unreadable",
        }
    }
}

/// A heading and a line for each row, safe to open in a spreadsheet.
pub fn table(handout: &Handout, rows: &[Row]) -> String {
    let pages = &handout.pages;
    let columns: Vec<_> = pages.iter().map(|page| columns(handout, page)).collect();
    let fixed = ["submission", "student", "status", "total", "total at first answer", "out of"];
    let mut heading = fixed.map(str::to_owned).to_vec();
    for (columns, number) in columns.iter().zip(1..) {
        heading.extend(columns.iter().map(|(name, _)| format!("page {number} {name}")));
    }
    heading.push("notes".to_owned());
    let cells = |row: &Row| {
        let total = |counts: fn(&Mark) -> bool| {
            let earned = pages.iter().zip(&row.marks).filter(|(_, mark)| counts(mark));
            let sum: u32 = earned.map(|(page, _)| page.worth()).sum();
            // Work that could not be marked has not earned a 0.
            if row.marks.is_empty() { String::new() } else { sum.to_string() }
        };
        let mut cells = vec![row.source.clone(), row.student.clone(), row.status.name().into()];
        cells.extend([total(|it| it.is_right), total(|it| it.is_right_at_once)]);
        cells.push(pages.iter().map(Page::worth).sum::<u32>().to_string());
        for (at, (page, columns)) in pages.iter().zip(&columns).enumerate() {
            let mark = row.marks.get(at);
            cells.extend(
                columns.iter().map(|(_, cell)| mark.map_or(String::new(), |it| cell(page, it))),
            );
        }
        cells.push(row.notes.join(" | "));
        cells
    };
    let line = |cells: Vec<String>| {
        let cells: Vec<_> = cells.iter().map(|it| text_cell(&cut(it, LONGEST_CELL))).collect();
        cells.join(",") + "\r\n"
    };
    [heading].into_iter().chain(rows.iter().map(cells)).map(line).collect()
}

fn columns(handout: &Handout, page: &Page) -> Vec<Column> {
    let mut columns: Vec<Column> =
        vec![("mark", |page, mark| (page.worth() * u32::from(mark.is_right)).to_string())];
    if page.is_question() {
        columns.push(("answer", |_, mark| mark.answer.clone()));
        columns.push(("wrong answers", |_, mark| mark.wrong_answers.join(" | ")));
    }
    if handout.problem.files.iter().any(|file| page.may_edit(&file.name)) {
        columns.push(("edits", |_, mark| mark.edits.join(" | ")));
    }
    columns
}

fn cut(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
