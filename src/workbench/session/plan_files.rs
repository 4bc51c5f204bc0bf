//! The plan files that the page writes and reads.

use std::sync::Arc;

use super::{Origin, PlanFormat, Refusal};
use crate::language::plan_files::{PlanError, read_plan};
use crate::model::Model;
use crate::model::plan::Plan;
use crate::workbench::report::watch_comments;
use crate::workbench::report::{Effort, Report, Verdict};
use crate::workbench::standing::Standing;

pub fn write(
    model: &Arc<Model>,
    plan: &Plan,
    origin: Option<&Origin>,
    format: PlanFormat,
) -> String {
    match format {
        PlanFormat::Text => plan.to_text(model) + &watch_comments(model, plan),
        PlanFormat::Json => json(model, plan, origin),
        PlanFormat::Csv => csv(model, plan),
    }
}

pub fn read(model: &Arc<Model>, text: &str) -> Result<(Arc<Model>, Plan), Refusal> {
    read_plan(model, text).map_err(|error| match error {
        PlanError::Malformed { place, message } => {
            let place = place.map(|(line, column)| format!(" (line {line}, column {column})"));
            let reason = format!("cannot be read: {message}{}.", place.unwrap_or_default());
            Refusal { reason, span: None }
        }
        PlanError::Invalid(violation) => Refusal {
            reason: format!("is not a valid plan: {violation}."),
            span: violation.places.first().map(|place| place.span),
        },
    })
}

/// What `almanac solve --json` prints.
fn json(model: &Arc<Model>, plan: &Plan, origin: Option<&Origin>) -> String {
    let mut report = Report::new(Verdict::Solved, None);
    let objective = origin.and_then(|it| it.options.objective);
    report.set_plan(model, plan, &Standing::of(model, objective, plan));
    if let Some(&Origin { ref options, stats, seconds }) = origin {
        report.options = Some(options.clone());
        report.stats = Effort {
            generated: stats.generated,
            expanded: stats.expanded,
            seconds,
            megabytes: None,
        };
    }
    report.to_json() + "\n"
}

fn csv(model: &Model, plan: &Plan) -> String {
    let number = |number: Option<u32>| number.map(|number| number.to_string()).unwrap_or_default();
    let mut text = "id,start,end,duration,action,arguments,decomposition,parent\r\n".to_owned();
    for action in plan.actions(model) {
        let cells = [
            action.id().to_string(),
            model.time_text(action.start()),
            model.time_text(action.end()),
            model.time_text(action.end() - action.start()),
            text_cell(action.name()),
            text_cell(&action.args().join(" ")),
            number(action.decomposition()),
            number(action.parent()),
        ];
        text += &(cells.join(",") + "\r\n");
    }
    text
}

/// Quoted as RFC 4180 asks, and kept from being run as a formula by a spreadsheet. One that parts
/// cells at semicolons does not see the quotes, so what follows a semicolon is guarded too.
pub fn text_cell(text: &str) -> String {
    let guarded = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    let text = text.replace(char::is_control, " ");
    let text = text.split(';').map(guarded).collect::<Vec<_>>().join(";");
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
