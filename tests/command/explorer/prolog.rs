//! Proofs of Prolog programs, with their constraints.

use super::*;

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
            tree.text("clause", path[3])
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

const QUEENS: &str = ":- use_module(library(clpfd)).
main :- queens(6, Qs), writeln(Qs).
queens(N, Queens) :- length(Queens, N), Queens ins 1..N, safe(Queens), all_distinct(Queens), label(Queens).
safe([]).
safe([Q|Qs]) :- foldl(apart(Q), Qs, 1, _), safe(Qs).
apart(Q, R, Gap, Next) :- ( wider(Gap, Next) -> abs(Q - R) #\\= Gap ; fail ).
wider(Gap, Next) :- Next is Gap + 1.
";

/// Runs a program as `q.pl`, and reads a file that the run has written.
fn written(name: &str, program: &str, flags: &[&str], file: &str) -> (Run, String) {
    let folder = scratch(name);
    fs::write(folder.join("q.pl"), program).unwrap();
    let run = run(ozspace("q.pl").args(flags).current_dir(&folder));
    (run, fs::read_to_string(folder.join(file)).unwrap())
}

fn proof(name: &str, program: &str, flags: &[&str]) -> Tree {
    let flags = [flags, &["--explore", "tree.html"]].concat();
    Tree::read(&written(name, program, &flags, "tree.html").1)
}

#[test]
fn labeling_in_a_program_has_the_names_of_its_clauses() {
    let tree = proof("own names", QUEENS, &[]);
    let solution = tree.with("kind", SOLVED)[0];
    assert!(tree.labels(solution).contains(&"Qs[1] ≠ 1"), "{}", tree.0);
    assert_eq!(tree.0["variables"][5], "Qs[6]");
    assert_eq!(tree.values(solution), ["2", "4", "6", "1", "3", "5"]);
}

#[test]
fn every_failure_of_labeling_is_in_the_table() {
    let mut tables = Vec::new();
    for engine in ["--search=dfs", "--search=bfs", "--parallel=2"] {
        let tree = proof("table", QUEENS, &["-a", "-q", "queens(6, Row)", engine]);
        let (mut rows, failed) = (tree.rows(), tree.with("kind", FAILED));
        let failures: u64 = rows.iter().map(|row| row.3).sum();
        assert_eq!(failures, failed.len() as u64, "{rows:?}");
        assert!(
            failed
                .iter()
                .all(|&node| tree.text("cause", node).starts_with("q.pl:"))
        );
        let distinct = rows.iter().find(|row| row.0 == "q.pl:3: all_distinct(Row)");
        assert!(distinct.unwrap().4 > Some(10), "{rows:?}");
        let pair = |row: &(String, _, String, _, _)| {
            row.0.starts_with("q.pl:6: abs(Row[") && row.2.starts_with("Row[")
        };
        assert!(rows.iter().any(pair), "{rows:?}");
        rows.sort();
        tables.push(Vec::from_iter(rows.into_iter().map(|row| (row.0, row.3))));
    }
    assert!(tables.iter().all(|table| *table == tables[0]), "{tables:?}");
}

#[test]
fn a_constraint_that_backtracking_has_undone_takes_no_blame() {
    let query = "[X, Y] ins 1..9, ( X #\\= Y, fail ; X #< Y, ( Y #< X ; X #> 8 ) )";
    let rows = proof("undone", "", &["-q", query]).rows();
    let blamed: Vec<_> = rows.iter().map(|row| (&*row.0, &*row.1, row.3)).collect();
    let expected = [
        ("X#<Y or Y#<X", "binary or clause", 1),
        ("X#>8", "when posted", 1),
    ];
    assert_eq!(blamed, expected);
}

#[test]
fn the_graph_is_the_store_at_the_first_labeling() {
    let (run, graph) = written("graph", QUEENS, &["--dot", "g.dot"], "g.dot");
    assert_eq!((&*run.out, &*run.err), ("[2,4,6,1,3,5]\n", ""));
    for label in ["Qs[6]", "all_distinct(Qs)", r"abs(Qs[2]-Qs[5])#\\=3"] {
        assert!(graph.contains(&format!("label = \"{label}\"")), "{graph}");
    }
    assert_eq!(graph.matches("shape = box").count(), 15 + 1);
    assert_eq!(graph.matches(" -- ").count(), 2 * 15 + 6);
}

#[test]
fn without_labeling_the_graph_is_that_of_the_first_answer() {
    let draw = |query| {
        written(
            "answer graph",
            "",
            &["--dot", "g.dot", "-q", query],
            "g.dot",
        )
    };
    let (_, graph) = draw("dif(A, B), P = p(_, _), P = p(C, _), arg(2, P, D), C #< D");
    for label in ["dif(A, B)", "C#<D"] {
        assert!(
            graph.contains(&format!("\"{label}\" shape = box")),
            "{graph}"
        );
    }
    let (run, graph) = draw("X = 1");
    assert!(run.err.contains("the graph is empty"), "{run:?}");
    assert_eq!((run.code, &*graph), (Some(0), "graph {\n}\n"));
}

#[test]
fn recording_leaves_cuts_and_conditions_as_they_are() {
    let program = "p(1). p(2). p(3).
        first(X) :- p(X), !.
        soft(X) :- ( p(X), X > 1 *-> true ; X = none ).
        all(X) :- G = p(Y), findall(Y, ( G, \\+ ( first(F), F = Y ) ), X), forall(p(Z), once(p(Z))).
        all(X) :- ( user:p(X), X > 2 -> true ; fail ) ; soft(X).";
    let flags = ["-a", "-q", "all(X)", "--explore", "tree.html"];
    let (run, _) = written("control", program, &flags, "tree.html");
    assert_eq!(run.out, "X = [2, 3].\nX = 3.\nX = 2.\nX = 3.\n");
}

#[test]
fn constraints_that_propagation_has_solved_are_drawn_as_they_were_posted() {
    let program =
        "main :- Vs = [X, Y], Vs ins 1..9, X + Y #= 10, X #> Y, X #< 7, Y #< 5, label(Vs).";
    let program = format!(":- use_module(library(clpfd)).\n{program}");
    let (_, graph) = written("solved graph", &program, &["--dot", "g.dot"], "g.dot");
    for label in ["X+Y#=10", "X#>Y"] {
        assert!(
            graph.contains(&format!("\"{label}\" shape = box")),
            "{graph}"
        );
    }
}
