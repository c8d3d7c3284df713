//! Time against size, on log-log axes.

use std::path::Path;

use plotters::prelude::*;

use crate::Fallible;
use crate::results::Results;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and two more.
const COLOURS: [RGBColor; 9] = [
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(120, 60, 160),
    RGBColor(0, 0, 0),
    RGBColor(150, 150, 150),
    RGBColor(213, 94, 0),
];

/// One plot for each workload that was measured at more than one size.
pub(crate) fn draw_all(results: &Results, folder: &Path) -> Fallible<()> {
    std::fs::create_dir_all(folder)
        .map_err(|error| format!("cannot make {}: {error}", folder.display()))?;
    let mut systems: Vec<&str> = Vec::new();
    for row in &results.rows {
        systems.extend((!systems.contains(&row.system.as_str())).then_some(row.system.as_str()));
    }
    for rows in results.rows.chunk_by(|one, other| one.workload == other.workload) {
        let workload = &rows[0].workload;
        let series: Vec<_> =
            systems.iter().map(|&system| (system, results.points(workload, system))).collect();
        let file = folder
            .join(workload.replace(|character: char| !character.is_alphanumeric(), "-") + ".svg");
        match series.iter().any(|(_, points)| points.len() > 1) {
            true => draw(workload, &series, &file)?,
            false => eprintln!("{workload} has one size, and so no plot"),
        }
    }
    Ok(())
}

fn draw(title: &str, series: &[(&str, Vec<(f64, f64)>)], file: &Path) -> Fallible<()> {
    let range = |of: fn(&(f64, f64)) -> f64, margin: f64| {
        let values = || series.iter().flat_map(|(_, points)| points).map(of);
        values().fold(f64::MAX, f64::min) / margin..values().fold(f64::MIN, f64::max) * margin
    };
    let area = SVGBackend::new(file, (760, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let (plot, legend) = area.split_horizontally(620);
    let mut chart = ChartBuilder::on(&plot)
        .caption(title, ("sans-serif", 22))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(70)
        .build_cartesian_2d(
            range(|point| point.0, 1.3).log_scale(),
            range(|point| point.1 * 1e3, 2.0).log_scale(),
        )?;
    let number = |value: &f64| format!("{}", (value * 1e3).round() / 1e3);
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 15))
        .x_label_formatter(&number)
        .y_label_formatter(&number)
        .x_desc("size n")
        .y_desc("median time, ms")
        .draw()?;
    let drawn =
        series.iter().zip(COLOURS.iter().cycle()).filter(|((_, points), _)| !points.is_empty());
    for (line, ((system, points), colour)) in (0..).zip(drawn) {
        chart.draw_series(
            LineSeries::new(
                points.iter().map(|&(size, seconds)| (size, seconds * 1e3)),
                colour.filled().stroke_width(2),
            )
            .point_size(3),
        )?;
        legend.draw(&PathElement::new(
            [(0, 56 + 22 * line), (22, 56 + 22 * line)],
            colour.stroke_width(3),
        ))?;
        legend.draw(&Text::new(*system, (30, 50 + 22 * line), ("sans-serif", 16)))?;
    }
    Ok(area.present()?)
}
