//! Warnings for PDDL, HDDL and the event dialect: what is legal, but probably not meant.

use crate::model::events::Problem;
use crate::model::source::SourceFile;
use crate::model::source::messages::Report;

/// Looks over a text that was read without errors. A domain alone has no `instance`.
pub fn lint(_problem: &Problem, _files: &[SourceFile], _has_instance: bool, _report: &mut Report) {}
