//! The page: its assets, and the recording as JSON in columns.

use std::io::{self, Write};

use super::recording::{Node, Recording};
use crate::json::{List, Quoted};

const VERSION: u32 = 1;
const MARKUP: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/style.css");
const SCRIPTS: [&str; 4] = [
    include_str!("page/tree.js"),
    include_str!("page/canvas.js"),
    include_str!("page/panels.js"),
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
    writeln!(out, "</script>\n<script>\n{}</script>", SCRIPTS.join("\n"))
}

fn write_data(title: &str, recording: &Recording, out: &mut impl Write) -> io::Result<()> {
    let Recording {
        is_proof,
        visited,
        failures,
        solutions,
        changes,
        ..
    } = recording;
    writeln!(
        out,
        r#"{{"version":{VERSION},"title":{},"isProof":{is_proof},"#,
        Quoted(title)
    )?;
    writeln!(
        out,
        r#""visited":{visited},"failures":{failures},"solutions":{solutions},"#
    )?;
    for (name, read) in COLUMNS {
        writeln!(
            out,
            r#""{name}":{},"#,
            List(recording.nodes.iter().map(read))
        )?;
    }
    let variables = recording.variables.iter().map(|name| Quoted(name));
    writeln!(out, r#""variables":{},"#, List(variables))?;
    writeln!(
        out,
        r#""texts":{},"#,
        List(recording.texts.iter().map(|text| Quoted(text)))
    )?;
    writeln!(
        out,
        r#""changed":{},"#,
        List(changes.iter().map(|change| change.variable))
    )?;
    writeln!(
        out,
        r#""changedTo":{},"#,
        List(changes.iter().map(|change| change.new))
    )?;
    // A JavaScript number would round a large objective.
    let points = recording.points.iter().map(|point| {
        let seconds = point.time.as_secs_f64();
        format!(r#"[{},{seconds:.6},"{}"]"#, point.node, point.objective)
    });
    writeln!(out, r#""points":{},"#, List(points))?;
    let lines = recording.profile.top();
    let rows = lines.iter().map(|line| {
        let runs = line.runs.map_or("null".into(), |runs| runs.to_string());
        let [name, kind, variables] = [&line.name, line.kind, &line.variables].map(Quoted);
        format!("[{name},{kind},{variables},{},{runs}]", line.failures)
    });
    writeln!(out, r#""constraints":{}}}"#, List(rows))
}
