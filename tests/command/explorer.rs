//! What the explorer records, read back from its page.

use std::fs;

use ozspace::goals::{Query, disj, eq};
use ozspace::prelude::*;
use ozspace::{Gauge, Statistics};
use serde_json::{Value, json};

use crate::support::*;

const FAILED: usize = 1;
const SOLVED: usize = 2;
const REPEAT: usize = 3;
const BACKJUMP: usize = 1;
const RESTART: usize = 2;

struct Tree(Value);

impl Tree {
    fn read(page: &str) -> Tree {
        let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
        Tree(serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap())
    }

    fn of(explorer: &Explorer) -> Tree {
        let mut page = Vec::new();
        explorer.write(&mut page).unwrap();
        Tree::read(&String::from_utf8(page).unwrap())
    }

    fn get(&self, column: &str, node: usize) -> usize {
        self.0[column][node].as_u64().unwrap() as usize
    }

    fn text(&self, column: &str, node: usize) -> &str {
        self.0["texts"][self.get(column, node)].as_str().unwrap()
    }

    fn nodes(&self) -> std::ops::Range<usize> {
        1..self.0["parent"].as_array().unwrap().len()
    }

    fn with(&self, column: &str, value: usize) -> Vec<usize> {
        (self.nodes())
            .filter(|&node| self.get(column, node) == value)
            .collect()
    }

    /// From the node up to its root.
    fn path(&self, node: usize) -> Vec<usize> {
        let up = |&node: &usize| Some(self.get("parent", node)).filter(|&parent| parent > 0);
        std::iter::successors(Some(node), up).collect()
    }

    fn values(&self, node: usize) -> Vec<&str> {
        let mut values = vec![""; self.0["variables"].as_array().unwrap().len()];
        let all = self.0["changed"].as_array().unwrap().len() as u64;
        for step in self.path(node).into_iter().rev() {
            let end = self.0["firstChange"][step + 1].as_u64().unwrap_or(all);
            for change in self.get("firstChange", step)..end as usize {
                values[self.get("changed", change)] = self.text("changedTo", change);
            }
        }
        values
    }
}

pub fn queens_model(n: i64) -> (Model, Vec<Int>) {
    let mut model = Model::new();
    let q = model.int_vec(n as usize, 1..=n);
    model.label_all(&q, "q");
    model.named("columns", |m| m.all_different(q.iter().copied()));
    model.all_different(q.iter().zip(0_i64..).map(|(&x, i)| x + i));
    model.all_different(q.iter().zip(0_i64..).map(|(&x, i)| x - i));
    (model, q)
}

/// Checks the recording of a search against its solutions and its statistics.
fn record(engine: impl Engine, restarts: Restarts) -> (Tree, Statistics) {
    let ((model, q), explorer) = (queens_model(7), Explorer::new("queens"));
    let search = model.search(engine).restarts(restarts).explore(&explorer);
    let (report, tree) = (search.solve_all().unwrap(), Tree::of(&explorer));
    assert_eq!(tree.nodes().len() as u64, report.statistics.nodes);
    assert_eq!(
        tree.with("kind", FAILED).len() as u64,
        report.statistics.failures
    );
    let mut shown = Vec::new();
    for node in tree.with("kind", SOLVED) {
        let values: Vec<i64> = tree
            .values(node)
            .iter()
            .map(|v| v.parse().unwrap())
            .collect();
        for label in tree.path(node).iter().map(|&step| tree.text("label", step)) {
            let [name, sign, value] = label.split(' ').collect::<Vec<_>>()[..] else {
                continue;
            };
            let Some(place) = name.strip_prefix("q[") else {
                continue;
            };
            let (x, value) = (
                values[place[..1].parse::<usize>().unwrap()],
                value.parse().unwrap(),
            );
            let signs = [
                ("=", x == value),
                ("≠", x != value),
                ("≤", x <= value),
                ("≥", x >= value),
            ];
            assert!(signs.contains(&(sign, true)), "{label} above {values:?}");
        }
        shown.push(values);
    }
    let mut found: Vec<_> = report.value.iter().map(|s| s.values(&q)).collect();
    shown.sort();
    found.sort();
    assert_eq!((shown.len(), &shown), (40, &found));
    (tree, report.statistics)
}

#[test]
fn every_engine_records_the_tree_that_it_searched() {
    let engines: [Box<dyn Engine>; 10] = [
        Box::new(Dfs),
        Box::new(CloningDfs),
        Box::new(Bfs),
        Box::new(Interleave),
        Box::new(IterativeDeepening),
        Box::new(LimitedDiscrepancy),
        Box::new(Parallel::new(3)),
        Box::new(Adaptive::new().learning(Learning::On)),
        Box::new(Adaptive::new().restless()),
        Box::new(Adaptive::new().restless().threads(3)),
    ];
    engines
        .into_iter()
        .for_each(|engine| drop(record(engine, Restarts::Never)));
    record(Dfs, Restarts::Luby { scale: 1 });
    record(Adaptive::new().free(true), Restarts::Luby { scale: 1 });
}

#[test]
fn recording_does_not_change_the_search_and_blames_every_failure() {
    let (tree, recorded) = record(Adaptive::new().restless(), Restarts::Never);
    let plain = queens_model(7)
        .0
        .search(Adaptive::new().restless())
        .solve_all()
        .unwrap();
    assert_eq!(recorded.nodes, plain.statistics.nodes);
    assert!(!tree.with("isTrial", 1).is_empty());
    let rows = tree.0["constraints"].as_array().unwrap();
    let total = |at: usize| rows.iter().filter_map(|row| row[at].as_u64()).sum::<u64>();
    assert_eq!(total(3), recorded.failures);
    let named = rows.iter().filter(|row| row[0] == "columns");
    assert_eq!(named.count(), 1, "{rows:?}");
}

#[test]
fn restarts_and_backjumps_are_those_of_the_statistics() {
    let (mut model, explorer) = (Model::new(), Explorer::new("random clauses"));
    let (vars, mut random) = (model.bool_vec(80), fastrand::Rng::with_seed(1));
    for _ in 0..400 {
        let lit = |_| {
            vars[random.usize(..80)]
                .int()
                .var()
                .equals(random.i64(0..=1))
        };
        model.add(ozspace_propagators::Clause::new([(); 3].map(lit)));
    }
    let search = model
        .search(Adaptive::new())
        .restarts(Restarts::Luby { scale: 5 });
    let statistics = search.explore(&explorer).solve_one().unwrap().statistics;
    let tree = Tree::of(&explorer);
    assert!(
        statistics.restarts > 0 && statistics.backjumps > 0,
        "{statistics:?}"
    );
    assert_eq!(tree.with("edge", RESTART).len() as u64, statistics.restarts);
    let (jumps, depth) = (tree.with("edge", BACKJUMP), |node| tree.get("depth", node));
    assert!(
        jumps
            .iter()
            .all(|&to| tree.get("kind", tree.get("from", to)) == FAILED)
    );
    let long = jumps
        .iter()
        .filter(|&&to| depth(tree.get("from", to)) > depth(to) + 1);
    assert_eq!(long.count() as u64, statistics.backjumps);
}

#[test]
fn past_the_limit_it_still_counts() {
    let explorer = Explorer::new("").limit(20);
    let report = queens_model(8)
        .0
        .search(Dfs)
        .explore(&explorer)
        .count()
        .unwrap();
    let tree = Tree::of(&explorer);
    assert_eq!((tree.nodes().len(), &tree.0["solutions"]), (20, &json!(92)));
    assert_eq!(tree.0["visited"], report.statistics.nodes);
    assert_eq!(tree.get("isCut", 1), 1);
}

#[test]
fn goals_show_their_answers() {
    let explorer = Explorer::new("");
    let query = Query::new(|[x]| disj([eq(x, 1), eq(x, 2)])).explore(&explorer);
    assert_eq!(query.search(Interleave).count(), 2);
    let tree = Tree::of(&explorer);
    let answers: Vec<_> = (tree.with("kind", SOLVED).iter())
        .map(|&n| tree.values(n))
        .collect();
    assert_eq!(answers, [["1"], ["2"]]);
}

pub const FAMILY: &str = "\
parent(ann, bob).\nparent(ann, cem).\nparent(cem, dee).
grand(Old, Young) :- parent(Old, Middle), parent(Middle, Young).\n";

#[test]
fn prolog_records_goal_clause_and_substitution() {
    for order in ["dfs", "bfs"] {
        let page = scratch("proof").join("tree.html");
        let mut command = ozspace("-a -q grand(ann,Who) --search");
        let child = start(command.arg(order).arg("--explore").arg(&page), FAMILY);
        assert_eq!(
            Run::from(child.wait_with_output().unwrap()).out,
            "Who = dee.\n"
        );
        let tree = Tree::read(&fs::read_to_string(page).unwrap());
        let [solution] = tree.with("kind", SOLVED)[..] else {
            panic!("{}", tree.0)
        };
        let path = tree.path(solution);
        let goals: Vec<_> = path.iter().map(|&node| tree.text("label", node)).collect();
        assert_eq!(
            goals[..4],
            [
                "true",
                "parent(cem, dee)",
                "parent(ann, cem)",
                "grand(ann, Who)"
            ]
        );
        assert!(
            tree.text("note", path[3])
                .ends_with(&format!(":4\n{}", FAMILY.lines().last().unwrap()))
        );
        assert!(
            tree.text("substitution", path[3])
                .starts_with("Old = ann\nYoung = Who\n")
        );
        assert_eq!(tree.values(solution), ["dee"]);
        assert_eq!(
            tree.text("label", tree.with("kind", FAILED)[0]),
            "parent(ann, bob)"
        );
    }
}

#[test]
fn labeling_is_part_of_the_proof() {
    let page = scratch("labeling").join("tree.html");
    let mut command = ozspace("-a -q");
    run(command
        .arg("X in 1..3, X #\\= 2, label([X])")
        .arg("--explore")
        .arg(&page));
    let tree = Tree::read(&fs::read_to_string(page).unwrap());
    let steps = tree
        .nodes()
        .skip(1)
        .map(|n| (tree.text("label", n), tree.values(n)[0]));
    let expected = [
        ("labeling", "X{1, 3}"),
        ("X = 1", "1"),
        ("true", "1"),
        ("X ≠ 1", "3"),
        ("true", "3"),
    ];
    assert_eq!(steps.collect::<Vec<_>>(), expected);
}

#[test]
fn labeling_plots_its_improvements() {
    let page = scratch("improvements").join("tree.html");
    let query = "X in 1..3, labeling([max(X)], [X])";
    run(ozspace("-q").arg(query).arg("--explore").arg(&page));
    let tree = Tree::read(&fs::read_to_string(page).unwrap());
    let costs = tree.0["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| &point[2]);
    assert_eq!(costs.collect::<Vec<_>>(), ["-1", "-2", "-3"]);
    assert_eq!(tree.with("kind", REPEAT).len(), 3);
}

#[test]
fn flatzinc_has_its_own_names_and_its_objective() {
    let folder = scratch("names");
    let model = "var 1..3: a; var 1..3: b; var 0..9: total;
        array [1..4] of var int: m :: output_array([0..1,5..6]) = [a,2,b,a];
        constraint int_lin_eq([1,1,-1],[a,b,total],0) :: mzn_constraint_name(\"a \\\"sum\\\" & more\");
        solve maximize total;";
    let mut command = ozspace("--explore tree.html --dot graph.dot");
    assert!(
        start(command.current_dir(&folder), model)
            .wait()
            .unwrap()
            .success()
    );
    let tree = Tree::read(&fs::read_to_string(folder.join("tree.html")).unwrap());
    assert_eq!(
        tree.0["variables"],
        json!(["m[0,5]", "m[0,6]", "m[1,5]", "m[1,6]", "total"])
    );
    let best = tree.0["points"].as_array().unwrap().last().unwrap();
    assert_eq!(best[2], "6");
    assert_eq!(
        tree.values(best[0].as_u64().unwrap() as usize),
        ["3", "2", "3", "3", "6"]
    );
    let graph = fs::read_to_string(folder.join("graph.dot")).unwrap();
    assert!(
        graph.contains(r#"label = "a \"sum\" &amp; more" shape = box"#),
        "{graph}"
    );
    assert_eq!(graph.matches(" -- ").count(), 3);
}

#[test]
fn a_stopped_run_writes_its_page_and_a_wrong_path_is_an_error() {
    let folder = scratch("stopped");
    let mut command = ozspace("--count -t 300 --explore-limit 50 --explore tree.html");
    start(command.current_dir(&folder), queens(20) + "solve satisfy;")
        .wait()
        .unwrap();
    let tree = Tree::read(&fs::read_to_string(folder.join("tree.html")).unwrap());
    assert!(tree.nodes().len() <= 50);

    let missing = run(ozspace("--explore no/tree.html model.fzn").current_dir(&folder));
    missing.assert_error(&["cannot write no/tree.html"]);
    fs::write(folder.join("model.mzn"), "precious").unwrap();
    run(ozspace("--explore model.mzn data.dzn").current_dir(&folder)).assert_error(&["is a model"]);
    assert_eq!(
        fs::read_to_string(folder.join("model.mzn")).unwrap(),
        "precious"
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_driver_passes_the_explorer_on() {
    let folder = scratch("driver page");
    let mut command = ozspace("--explore-limit 9 --explore");
    let command = command
        .arg(folder.join("the tree.html"))
        .env("XDG_CACHE_HOME", &folder);
    assert_eq!(run(command.arg(example("job_shop.mzn"))).code, Some(0));
    let tree = Tree::read(&fs::read_to_string(folder.join("the tree.html")).unwrap());
    assert_eq!(
        (&tree.0["title"], tree.nodes().len()),
        (&json!("job_shop.mzn"), 9)
    );
    assert!(
        tree.0["variables"]
            .as_array()
            .unwrap()
            .contains(&json!("start[6,4]"))
    );
}

#[test]
fn a_gauge_follows_the_search() {
    let engines: [Box<dyn Engine>; 2] = [Box::new(Dfs), Box::new(Adaptive::new())];
    for engine in engines {
        let (mut model, gauge) = (Model::new(), Gauge::new());
        model.bool_vec(12);
        let mut solutions = model.search(engine).gauge(&gauge).solve().unwrap();
        assert_eq!(solutions.by_ref().take(1024).count(), 1024);
        let reading = gauge.read();
        assert_eq!(reading.solutions, 1024);
        assert!(reading.nodes.abs_diff(solutions.statistics().nodes) < 64);
        assert!(
            (reading.explored.unwrap() - 0.25).abs() < 0.01,
            "{reading:?}"
        );
    }
}
