//! The cactus plot: how many problems are solved within each time.

use anyhow::Result;
use plotters::prelude::*;

use super::results::{Row, Status};

const SHORTEST: f64 = 0.001;
const ACCENT: RGBColor = RGBColor(37, 99, 235);
const GRID: RGBColor = RGBColor(229, 231, 235);

pub fn cactus(rows: &[&Row], timeout: f64) -> Result<String> {
    let solved = rows.iter().filter(|row| row.status == Status::Solved);
    let mut times: Vec<_> = solved.map(|row| row.seconds.max(SHORTEST)).collect();
    times.sort_by(f64::total_cmp);
    let longest = times.iter().copied().fold(timeout.clamp(SHORTEST * 10.0, 1e6), f64::max);
    let steps = times.iter().zip(0..).flat_map(|(&time, count)| [(time, count), (time, count + 1)]);
    let curve = [(SHORTEST, 0)].into_iter().chain(steps).chain([(longest, times.len())]);

    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (720, 440)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .caption(
                format!("{} of {} problems solved", times.len(), rows.len()),
                ("sans-serif", 22),
            )
            .margin(24)
            .x_label_area_size(44)
            .y_label_area_size(56)
            .build_cartesian_2d((SHORTEST..longest).log_scale(), 0..rows.len())?;
        chart
            .configure_mesh()
            .x_desc("Time for each problem, in seconds")
            .y_desc("Problems solved")
            .x_label_formatter(&|seconds| {
                format!("{}", (seconds / SHORTEST).round() / SHORTEST.recip())
            })
            .label_style(("sans-serif", 16))
            .bold_line_style(GRID)
            .light_line_style(TRANSPARENT)
            .draw()?;
        chart.draw_series([PathElement::new(curve.collect::<Vec<_>>(), ACCENT.stroke_width(2))])?;
        area.present()?;
    }
    Ok(svg)
}
