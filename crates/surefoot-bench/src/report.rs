//! The table and the chart.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::cases::Case;
use crate::measure::Comparison;

/// A case, with its result at the standard size and perhaps at ten times that.
pub(crate) type Row = (&'static Case, Vec<Comparison>);

/// The page's table stands between two of these.
const MARKER: &str = "<!-- cargo xtask bench --write -->\n";

pub(crate) fn table(rows: &[Row]) -> String {
    let mut table = String::from(
        "| Work | Peer | Ours | Theirs | Ratio | Ratio at 10× | Our time at 10× | Peak MiB, 1× and 10× |\n\
         |---|---|--:|--:|--:|--:|--:|--:|\n",
    );
    for (case, results) in rows {
        let [usual, larger @ ..] = &results[..] else { continue };
        let growth =
            |large: &Comparison| format!("{:.1}×", large.ours.div_duration_f64(usual.ours));
        let peaks = results.iter().filter_map(|result| result.peak_memory);
        let peaks: Vec<String> =
            peaks.map(|bytes| format!("{:.1}", bytes as f64 / 1_048_576.0)).collect();
        let cells = [
            case.work.to_owned(),
            case.peer.to_owned(),
            time(usual.ours),
            time(usual.theirs),
            format!("**{}**", ratio(usual)),
            larger.iter().map(ratio).collect(),
            larger.iter().map(growth).collect(),
            peaks.join(", "),
        ];
        table += &format!("| {} |\n", cells.join(" | "));
    }
    table
}

fn time(time: Duration) -> String {
    let millis = time.as_secs_f64() * 1000.0;
    format!("{millis:.*} ms", if millis < 10.0 { 2 } else { 0 })
}

fn ratio(result: &Comparison) -> String {
    format!("{:.*}", if result.ratio() < 0.1 { 3 } else { 2 }, result.ratio())
}

/// Puts the table into the Markdown file `page`, and the chart beside it.
pub(crate) fn write(page: &Path, rows: &[Row]) -> Result<()> {
    surefoot_file::update(page, |old| {
        let mut parts = str::from_utf8(old)?.split(MARKER);
        let (before, after) = parts.next().zip(parts.nth(1)).context("it lacks the two markers")?;
        Ok([before, &format!("\n{}\n", table(rows)), after].join(MARKER).into())
    })?;
    Ok(surefoot_file::overwrite(page.with_extension("svg"), chart(rows))?)
}

fn chart(rows: &[Row]) -> String {
    const LEFT: f64 = 350.0;
    let x = |ratio: f64| LEFT + 300.0 * ratio.min(1.3);
    let (bottom, peer) = (52 + 24 * rows.len(), x(1.0));
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 {height}" font-family="sans-serif" font-size="13">
<rect width="800" height="{height}" fill="white"/>
<text x="12" y="24" font-weight="bold">Surefoot's time over its peer's: shorter is faster</text>
<line x1="{peer}" x2="{peer}" y1="44" y2="{bottom}" stroke="#999" stroke-dasharray="3"/>
<text x="{peer}" y="{label}" text-anchor="middle" fill="#666">the peer</text>
"##,
        height = bottom + 26,
        label = bottom + 16,
    );
    for ((case, results), y) in rows.iter().zip((50..).step_by(24)) {
        let Some(result) = results.first() else { continue };
        let end = x(result.ratio());
        let colour = if end > peer { "#d9822b" } else { "#2b7bba" };
        svg += &format!(
            r##"<text x="{}" y="{baseline}" text-anchor="end">{}</text>
<rect x="{LEFT}" y="{y}" width="{:.1}" height="16" fill="{colour}"/>
<text x="790" y="{baseline}" text-anchor="end">{}</text>
"##,
            LEFT - 8.0,
            case.work.replace('`', "").replace('&', "&amp;"),
            end - LEFT,
            ratio(result),
            baseline = y + 13,
        );
    }
    svg + "</svg>\n"
}
