//! The explorer's page in headless Chromium. Screenshots are left in `target/tmp/browser-*`.

use std::process::Command;
use std::{env, fs};

use ozspace::prelude::*;

use crate::explorer::{FAMILY, plans, queens_model};
use crate::support::*;

/// Opens the page, and runs one function of `browser.js` in it.
fn check(explorer: &Explorer, scenario: &str) {
    let folder = scratch(&format!("browser-{scenario}"));
    let mut page = Vec::new();
    explorer.write(&mut page).unwrap();
    let script = include_str!("browser.js");
    page.extend(format!("<script>{script}\nreport({scenario})</script>").bytes());
    fs::write(folder.join("page.html"), page).unwrap();

    let mut browser = Command::new(env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
        --disable-background-networking --disable-component-update --user-data-dir=profile \
        --window-size=1280,800 --screenshot=page.png --dump-dom page.html";
    // Chromium refuses to start as root with its sandbox.
    if run(Command::new("id").arg("-u")).out.trim() == "0" {
        browser.arg("--no-sandbox");
    }
    let Run { out, err, .. } = run(browser.args(flags.split_whitespace()).current_dir(&folder));
    let verdict = out
        .split_once("data-verdict=\"")
        .and_then(|(_, rest)| rest.split('"').next());
    assert_eq!(verdict, Some("passed"), "{err}");
}

#[test]
#[ignore = "needs Chromium"]
fn keys_and_pointer_move_through_the_tree() {
    let ((mut model, q), explorer) = (queens_model(8), Explorer::new("queens"));
    let cost = model.define(q[0] * 8 + q[1]);
    let search = model.search(Dfs).distribute(naive()).maximize(cost);
    search.explore(&explorer).solve_best().unwrap();
    check(&explorer, "moving");
}

#[test]
#[ignore = "needs Chromium"]
fn names_stay_text() {
    let name = "</script><img src=x onerror=\"document.title='run'\"><!-- \\ ' &amp; \u{2028} 変数";
    let (mut model, explorer) = (Model::new(), Explorer::new(name));
    let xs = model.int_vec(4, 1..=4);
    xs.iter().for_each(|x| model.label(x, name));
    model.named(name, |m| m.all_different(xs.iter().copied()));
    model.search(Dfs).explore(&explorer).solve_one().unwrap();
    check(&explorer, "naming");
}

#[test]
#[ignore = "needs Chromium"]
fn a_frame_of_a_large_tree_draws_few_nodes() {
    let explorer = Explorer::new("queens").limit(100_000);
    let search = queens_model(14).0.into_search(Dfs).node_limit(101_000);
    search.explore(&explorer).count().unwrap();
    check(&explorer, "large");
}

#[test]
#[ignore = "needs Chromium"]
fn a_proof_shows_its_clauses() {
    let (mut session, explorer) = (ozspace::prolog::Session::new(), Explorer::new("family"));
    session.consult_text("family.pl", FAMILY).unwrap();
    session.explore(&explorer);
    assert_eq!(session.query("grand(ann, Who)").unwrap().count(), 1);
    check(&explorer, "proof");
}

#[test]
#[ignore = "needs Chromium"]
fn a_proof_shows_its_constraints() {
    let (mut session, explorer) = (ozspace::prolog::Session::new(), Explorer::new("sum"));
    session.explore(&explorer);
    let query = "Vs = [A, B, _], Vs ins 1..4, all_different(Vs), sum(Vs, #=, 9), A #> B, label(Vs)";
    assert_eq!(session.query(query).unwrap().count(), 3);
    check(&explorer, "labeling");
}

#[test]
#[ignore = "needs Chromium"]
fn a_solution_is_drawn_as_a_schedule_and_as_routes() {
    let explorer = Explorer::new("plan");
    plans::explore_a_plan(&explorer);
    check(&explorer, "planning");
}
