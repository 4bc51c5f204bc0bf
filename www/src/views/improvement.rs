//! The chart of Improve: the best plan's value and the proven bound, against time.

use almanac::model::value_text;
use almanac::workbench::session::{Race, Sample};
use almanac::workbench::standing::Standing;
use leptos::prelude::*;

use crate::planner::Planner;
use crate::widgets::{Icon, IconButton};

/// Most gains come early, so time runs on a logarithmic axis, which starts here.
const EARLIEST: f64 = 0.01;
const TICKS: [(f64, &str); 6] = [
    (0.01, "0.01 s"),
    (0.1, "0.1 s"),
    (1.0, "1 s"),
    (10.0, "10 s"),
    (100.0, "100 s"),
    (1000.0, "1000 s"),
];

#[derive(Clone, PartialEq)]
struct Curves {
    standing: Standing,
    samples: Vec<Sample>,
    seconds: f64,
}

impl Curves {
    fn of(race: &Race, seconds: f64) -> Option<Self> {
        let standing = race.standing().filter(|_| !race.history().is_empty())?;
        // A bound of 0 says nothing, and would flatten the values.
        let telling = |it: &Sample| Sample {
            bound: it.bound.filter(|&bound| bound != 0.0 || it.value == 0.0),
            ..*it
        };
        Some(Self { standing, samples: race.history().iter().map(telling).collect(), seconds })
    }

    fn range(&self) -> (f64, f64) {
        let all = self.samples.iter().flat_map(|it| it.bound.into_iter().chain([it.value]));
        all.fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it), high.max(it)))
    }

    /// In percent of the width.
    fn x(&self, seconds: f64) -> f64 {
        let decades = |seconds: f64| (seconds / EARLIEST).max(1.0).log10();
        100.0 * decades(seconds) / decades(self.seconds.max(0.1))
    }

    /// An SVG path in steps, on a square of 100.
    fn path(&self, read: fn(&Sample) -> Option<f64>) -> String {
        let (low, high) = self.range();
        let mut path = String::new();
        for (index, sample) in self.samples.iter().enumerate() {
            let Some(value) = read(sample) else { continue };
            let x = if index == 0 { 0.0 } else { self.x(sample.seconds) };
            let y = if high > low { 100.0 * (high - value) / (high - low) } else { 50.0 };
            path += &match path.is_empty() {
                true => format!("M{x:.2} {y:.2}"),
                false => format!("H{x:.2}V{y:.2}"),
            };
        }
        if path.is_empty() { path } else { path + "H100" }
    }

    fn value(&self) -> String {
        let (first, last) = (self.samples[0].value, self.samples[self.samples.len() - 1].value);
        let was =
            if first == last { String::new() } else { format!(", was {}", value_text(first)) };
        self.standing.named(last) + &was
    }

    fn bound(&self) -> String {
        match self.standing.gap() {
            Some(gap) => gap,
            None if self.standing.bound == self.standing.value => "proven optimal".to_owned(),
            None => "no bound yet".to_owned(),
        }
    }
}

#[component]
pub fn ImprovementChart() -> impl IntoView {
    let planner = expect_context::<Planner>();
    let is_closed = RwSignal::new(false);
    Effect::new(move || {
        if planner.searching.get() {
            is_closed.set(false);
        }
    });
    let curves = Memo::new(move |_| {
        let race = planner.race.read();
        Curves::of(race.as_ref().filter(|_| !is_closed.get())?, planner.milliseconds.get() / 1000.0)
    });
    let text = move |read: fn(&Curves) -> String| move || curves.read().as_ref().map(read);
    let ticks = move || {
        let curves = curves.get()?;
        let places = TICKS.iter().map(|&(seconds, label)| (curves.x(seconds), label));
        let tick = |(x, label)| view! { <span style:left=format!("{x:.2}%")>{label}</span> };
        Some(places.filter(|it| it.0 <= 100.0).map(tick).collect_view())
    };
    view! {
        <Show when=move || curves.read().is_some()>
            <figure class="improvement" aria-label="The best plan and the bound over time">
                <figcaption>
                    <span class="value">{text(Curves::value)}</span>
                    <span class="bound">{text(Curves::bound)}</span>
                    <IconButton icon=Icon::Close label="Close the chart" on:click=move |_| is_closed.set(true) />
                </figcaption>
                <div class="range" aria-hidden="true">
                    <span>{text(|it| value_text(it.range().1))}</span>
                    <span>{text(|it| if it.range().0 < it.range().1 { value_text(it.range().0) } else { String::new() })}</span>
                </div>
                <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
                    <path class="bound" d=text(|it| it.path(|sample| sample.bound)) />
                    <path class="value" d=text(|it| it.path(|sample| Some(sample.value))) />
                </svg>
                <div class="ticks" aria-hidden="true">{ticks}</div>
            </figure>
        </Show>
    }
}
