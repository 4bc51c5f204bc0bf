//! The times to show for a run, even one that fails.

use crate::acting::{Dispatcher, Run, play, true_time};
use crate::model::flexible::ORIGIN;
use crate::model::plan::{Plan, Sketch, Window};
use crate::model::{PointId, Ticks};

/// Runs a copy of the dispatcher to its end or its failure.
///
/// The trace of a failed run is no valid plan. It has what took place, the true length of each
/// delay that began, and the rest as early as it could then have followed.
pub fn run(dispatcher: &Dispatcher, lengths: &[Ticks]) -> Run {
    let mut dispatcher = dispatcher.clone();
    let failure = play(&mut dispatcher, lengths, Ticks::MAX, |_, _| ()).err();
    let (schedule, flexible) = (dispatcher.trace(), dispatcher.flexible());
    let Some(failed_at) = failure.as_ref().map(|failure| failure.time) else {
        return Run::ended(&dispatcher, lengths);
    };
    let mut facts: Vec<_> =
        (0..flexible.points().len()).map(|node| true_time(&dispatcher, lengths, node)).collect();
    facts[ORIGIN] = Some(0);
    for (delay, &length) in dispatcher.delays().iter().zip(lengths) {
        let delay = &flexible.contingents()[delay.contingent];
        facts[delay.to] = facts[delay.to].or(facts[delay.from].map(|since| since + length));
    }
    let times = flexible.points().iter().zip(&facts).map(|(at, fact)| {
        let forecast = schedule.valuation(at.owner).times[at.point.index()];
        fact.unwrap_or(if at.point == PointId::START { forecast.max(failed_at) } else { forecast })
    });
    let mut paths = flexible.paths();
    paths.fixed = facts.iter().map(Option::is_some).collect();
    paths.raise(times.map(i64::from).enumerate()).expect("the constraints have a solution");
    let time = |node: usize| paths.times[node].min(Ticks::MAX.into()) as Ticks;
    Run { trace: flexible.rescheduled(time), failure, is_unnoticed: false }
}

/// The dispatcher's plan and links, at the times of a trace.
pub fn sketch(dispatcher: &Dispatcher, trace: &Plan) -> Sketch {
    let mut sketch = dispatcher.flexible().sketch();
    let actions = sketch.actions.iter_mut().map(|action| &mut action.latitude);
    let latitudes = std::iter::once(&mut sketch.problem).chain(actions);
    for (latitude, instance) in latitudes.zip(trace.instances(dispatcher.flexible().model())) {
        let fixed = |&time: &Ticks| Window { earliest: time, latest: Some(time) };
        latitude.windows = instance.valuation.times.iter().map(fixed).collect();
    }
    sketch
}
