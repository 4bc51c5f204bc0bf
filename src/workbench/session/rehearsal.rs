//! A throwaway run of what most visitors do first.

use super::{Answer, Ask, Command, Event, Lane, Query, Session, Sources};
use crate::planner::Options;
use crate::workbench::gallery::EXAMPLES;
use crate::workbench::stepper::Control;
use crate::workbench::views::{Grouping, View};

/// Solves, draws and steps the first example. A browser compiles each function of a WebAssembly
/// module at its first call, which would otherwise make the user's first click the slowest.
pub fn rehearse(mut hear: impl FnMut(&Answer)) {
    let (mut session, options) = (Session::default(), Options::default());
    let draw = Query::Scene { view: View::Gantt(Grouping::Action), filter: String::new() };
    session.command(Command::Load(Sources { files: EXAMPLES[0].files(), language: None }));
    let lane = Lane { options: options.clone(), index: 0, count: 1, memory_limit: u64::MAX };
    session.command(Command::Solve(lane));
    for event in session.work(|| true) {
        if let Event::Found(solution) = event {
            session.command(Command::Adopt(solution));
        }
    }
    hear(&session.answer(draw.clone()));
    let steps = std::iter::repeat_n(Ask::Steer(vec![Control::Step]), 4);
    for ask in [Ask::Begin { options, adopt: false }].into_iter().chain(steps) {
        hear(&session.answer(Query::Study(ask)));
        session.work(|| true);
    }
    hear(&session.answer(draw));
}
