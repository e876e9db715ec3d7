//! The page: its assets, and the recording as JSON in columns.

use std::io::{self, Write};
use std::time::Duration;

use super::plans::Plans;
use super::profile::Line;
use super::recording::{Node, Point, Recording};
use serde::Serializer;
use serde::ser::SerializeMap;
use serde_json::ser::Formatter;

const VERSION: u32 = 1;
const MARKUP: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/style.css");
const SCRIPTS: [&str; 5] = [
    include_str!("page/tree.js"),
    include_str!("page/canvas.js"),
    include_str!("page/panels.js"),
    include_str!("page/plans.js"),
    include_str!("page/controls.js"),
];

type Column = (&'static str, fn(&Node) -> u32);

const COLUMNS: [Column; 16] = [
    ("parent", |node| node.parent),
    ("edge", |node| node.edge as u32),
    ("kind", |node| node.kind as u32),
    ("label", |node| node.label),
    ("clause", |node| node.clause),
    ("cause", |node| node.cause),
    ("substitution", |node| node.substitution),
    ("alternatives", |node| node.alternatives),
    ("alternative", |node| node.alternative),
    ("firstSide", |node| node.sides[0]),
    ("secondSide", |node| node.sides[1]),
    ("from", |node| node.from),
    ("depth", |node| node.depth),
    ("isTrial", |node| node.is_trial.into()),
    ("isCut", |node| node.is_cut.into()),
    ("firstChange", |node| node.first_change as u32),
];

/// Whatever comes from the model is in the JSON, and the scripts only ever show it as text.
pub fn write(title: &str, recording: &Recording, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{MARKUP}<style>\n{STYLE}</style>")?;
    writeln!(out, r#"<script id="recording" type="application/json">"#)?;
    write_data(title, recording, out)?;
    writeln!(
        out,
        "\n</script>\n<script>\n{}</script>",
        SCRIPTS.join("\n")
    )
}

fn write_data(title: &str, recording: &Recording, out: &mut impl Write) -> io::Result<()> {
    let mut json = serde_json::Serializer::with_formatter(out, InScript);
    let mut data = json.serialize_map(None)?;
    data.serialize_entry("version", &VERSION)?;
    data.serialize_entry("title", title)?;
    data.serialize_entry("isProof", &recording.is_proof)?;
    data.serialize_entry("visited", &recording.visited)?;
    data.serialize_entry("failures", &recording.failures)?;
    data.serialize_entry("solutions", &recording.solutions)?;
    for (name, read) in COLUMNS {
        data.serialize_entry(name, &Vec::from_iter(recording.nodes.iter().map(read)))?;
    }
    data.serialize_entry("variables", &recording.variables)?;
    let texts = recording.texts.iter().map(|text| &**text);
    data.serialize_entry("texts", &Vec::from_iter(texts))?;
    let changes = recording.changes.iter();
    let (changed, to): (Vec<_>, Vec<_>) =
        changes.map(|change| (change.variable, change.new)).unzip();
    data.serialize_entry("changed", &changed)?;
    data.serialize_entry("changedTo", &to)?;
    // A JavaScript number would round a large objective.
    let point = |point: &Point| {
        (
            point.node,
            point.time.as_secs_f32(),
            point.objective.to_string(),
        )
    };
    data.serialize_entry(
        "points",
        &Vec::from_iter(recording.points.iter().map(point)),
    )?;
    let bound = |(time, bound): &(Duration, i64)| (time.as_secs_f32(), bound.to_string());
    data.serialize_entry(
        "bounds",
        &Vec::from_iter(recording.bounds.iter().map(bound)),
    )?;
    let row = |line: Line| {
        (
            line.name,
            line.kind,
            line.variables,
            line.failures,
            line.runs,
        )
    };
    data.serialize_entry(
        "constraints",
        &Vec::from_iter(recording.profile.top().into_iter().map(row)),
    )?;
    data.serialize_entry("plans", &recording.plans.as_ref().map(Plans::json))?;
    Ok(data.end()?)
}

/// Writes JSON that cannot end the HTML `script` element that it stands in.
struct InScript;

impl Formatter for InScript {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        out.write_all(text.replace('<', "\\u003c").as_bytes())
    }
}
