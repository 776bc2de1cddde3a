//! Time and memory beside the baseline's, as SVG: a row for each input, on two logarithmic axes.

use crate::measure::Run;

/// In pixels.
const NAMES_WIDTH: f64 = 190.0;
const AXIS_WIDTH: f64 = 240.0;
const GAP: f64 = 36.0;
const TOP: f64 = 52.0;
const ROW_HEIGHT: f64 = 20.0;

const OURS: &str = "#0b6bcb";
const BASELINE: &str = "#c2570c";

pub struct Row {
    pub name: String,
    pub text_bytes: f64,
    pub ours: Run,
    pub baseline: Run,
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x=\"{x:.0}\" y=\"{y:.0}\" text-anchor=\"{anchor}\">{text}</text>\n")
}

fn line([x1, y1]: [f64; 2], [x2, y2]: [f64; 2], colour: &str) -> String {
    format!("<path d=\"M{x1:.0} {y1:.0}L{x2:.0} {y2:.0}\" stroke=\"{colour}\"/>\n")
}

/// The baseline's dot is hollow, so that the two differ without colour too.
fn dot(x: f64, y: f64, colour: &str) -> String {
    let fill = if colour == OURS { colour } else { "none" };
    format!(
        "<circle cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"4\" stroke=\"{colour}\" stroke-width=\"1.5\" fill=\"{fill}\"/>\n"
    )
}

fn middle(row: usize) -> f64 {
    TOP + (row as f64 + 0.5) * ROW_HEIGHT
}

fn axis(rows: &[Row], left: f64, title: &str, figure: fn(&Run) -> f64) -> String {
    let powers =
        rows.iter().flat_map(|row| [&row.ours, &row.baseline]).map(|run| figure(run).log10());
    let least = powers.clone().fold(f64::MAX, f64::min).floor();
    let most = powers.fold(least + 1.0, f64::max);
    let x = |power: f64| left + AXIS_WIDTH * (power - least) / (most - least);
    let bottom = TOP + rows.len() as f64 * ROW_HEIGHT;
    let mut svg = label(left + AXIS_WIDTH / 2.0, TOP - 10.0, "middle", title);
    for power in least as i32..=most.floor() as i32 {
        let x = x(power.into());
        svg += &line([x, TOP], [x, bottom], "#ddd");
        svg += &label(x, bottom + 14.0, "middle", &10_f64.powi(power).to_string());
    }
    for (index, row) in rows.iter().enumerate() {
        let y = middle(index);
        let [ours, baseline] = [&row.ours, &row.baseline].map(|run| x(figure(run).log10()));
        svg += &[
            line([ours, y], [baseline, y], "#999"),
            dot(baseline, y, BASELINE),
            dot(ours, y, OURS),
        ]
        .concat();
    }
    svg
}

pub fn draw(mut rows: Vec<Row>) -> String {
    rows.sort_by(|a, b| a.text_bytes.total_cmp(&b.text_bytes));
    let width = NAMES_WIDTH + 2.0 * (AXIS_WIDTH + GAP);
    let height = middle(rows.len()) + 14.0;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" font-family=\"sans-serif\" \
         font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    for (x, colour, name) in [
        (NAMES_WIDTH, OURS, "rlz2lz77"),
        (NAMES_WIDTH + 90.0, BASELINE, "suffix array of the expanded text"),
    ] {
        svg += &(dot(x, 14.0, colour) + &label(x + 10.0, 18.0, "start", name));
    }
    for (index, Row { name, text_bytes, .. }) in rows.iter().enumerate() {
        svg += &label(
            NAMES_WIDTH - 12.0,
            middle(index) + 4.0,
            "end",
            &format!("{name}, {:.0} MB", text_bytes / 1e6),
        );
    }
    svg += &axis(&rows, NAMES_WIDTH, "seconds", |run| run.seconds);
    svg += &axis(&rows, NAMES_WIDTH + AXIS_WIDTH + GAP, "peak memory, MB", |run| run.megabytes);
    svg + "</svg>\n"
}
