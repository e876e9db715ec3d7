//! Proofs of goals that are written in Rust.

use ozspace::goals::*;

use super::*;

relation! {
    fn parent(elder, child) {
        conde!([eq(elder, "ann"), eq(child, "bob")], [eq(elder, "bob"), eq(child, "cy")])
    }

    fn grandparent(old, young) {
        fresh!(middle => parent(old, middle), parent(middle, young))
    }
}

/// The proof tree of all answers, which must be those of a search that is not recorded.
fn prove(query: Query, engine: impl Engine) -> Tree {
    let explorer = Explorer::new("");
    let [plain, recorded] = [query.clone(), query.explore(&explorer)].map(|query| {
        let mut answers = query.search(&engine);
        let texts = answers.by_ref().map(|answer| answer.unwrap().to_string());
        let mut texts: Vec<_> = texts.collect();
        texts.sort();
        (texts, answers.statistics().nodes)
    });
    assert_eq!(recorded, plain);
    let tree = Tree::of(&explorer);
    let solved = tree.with("kind", SOLVED).into_iter();
    let mut shown: Vec<_> = solved.map(|node| tree.values(node)[0]).collect();
    shown.sort();
    assert_eq!(shown, plain.0);
    tree
}

#[test]
fn a_step_has_its_goal_clause_and_substitution() {
    let engines: [Box<dyn Engine>; 5] = [
        Box::new(Dfs),
        Box::new(Bfs),
        Box::new(Interleave),
        Box::new(IterativeDeepening),
        Box::new(Parallel::new(2)),
    ];
    for engine in engines {
        let tree = prove(Query::new(|[who]| grandparent(who, "cy")), engine);
        let solution = tree.with("kind", SOLVED)[0];
        let goals = [
            r#"grandparent(answer, "cy")"#,
            "grandparent(_0, cy)",
            "parent(ann, bob)",
            "parent(bob, cy)",
            "true",
        ];
        assert_eq!(tree.labels(solution), goals);
        let step = |up: usize, column| tree.text(column, tree.path(solution)[up]);
        assert_eq!(
            step(1, "clause"),
            "// parent(elder, child), branch 2 of 2\neq(elder, \"bob\"),\neq(child, \"cy\")"
        );
        assert_eq!(step(3, "substitution"), "old = _0\nyoung = cy\nmiddle = _1");
        let failed = tree.with("kind", FAILED)[0];
        assert_eq!(tree.text("label", failed), "parent(bob, cy)");
    }
}

#[test]
fn every_kind_of_goal_is_recorded_without_a_change_to_its_search() {
    fn countdown(n: i64, x: Var) -> Goal {
        match n {
            0 => fail(),
            _ => disj([eq(x, n), delay(move || countdown(n - 1, x))]),
        }
    }
    let wide = |x| {
        fresh_many(20, |vars| {
            conj([eq(vars[19], x), membero(vars[19], [1, 2])])
        })
    };
    let queries = [
        Query::new(|[x, y]| appendo(x, y, (0..700).collect::<Vec<_>>().split_off(690))),
        Query::new(|[x]| conj([lengtho(x, 3), permuteo(x, [1, 2, 3])])),
        Query::new(|[x]| fresh!(y => appendo(vec![0; 2000], [x], y), membero(x, [1, 2]))),
        Query::new(|[x]| conj([membero(x, [1, 2, 3]), not(membero(x, [2]))])),
        Query::new(|[x, y]| if_then_else(membero(x, [1, 2]), eq(y, 0), fail())),
        Query::new(|[all]| fresh!(x => find_all(x, countdown(4, x), all))),
        Query::new(|[x]| conj([eq(x, term!([1 | x])), once(membero(1, x))])),
        Query::new(|[x, y]| conj([neq(x, y), atomo(x), absento("a", y)])),
        Query::new(|[x]| wide(x)),
    ];
    for query in queries {
        prove(query.clone(), Interleave);
        prove(query.goal_selection(DeterminateFirst), Dfs);
    }
    let waiting = prove(Query::new(|[x]| when_determined(x, succeed())), Dfs);
    assert_eq!(waiting.with("kind", STUCK).len(), 1);
}

#[test]
fn distribution_has_decisions_domains_and_a_table() {
    let line = line!() + 2;
    let queens = |q: [Var; 6]| {
        let apart = constrain(q, |model, q| {
            for sign in [0, 1, -1] {
                model.all_different(q.iter().zip(0_i64..).map(|(&x, i)| x + sign * i));
            }
        });
        conj([all_within(q, 1..=6), apart, distribute(q, naive())])
    };
    let tree = prove(Query::new(queens), Dfs);
    let solution = tree.with("kind", SOLVED)[0];
    let decisions = ["distribute", "answer[0] ≠ 1", "answer[0] = 2"];
    assert_eq!(tree.labels(solution)[1..4], decisions);
    assert_eq!(tree.values(solution)[1..], ["2", "4", "6", "1", "3", "5"]);
    let (rows, name) = (tree.rows(), format!("goals.rs:{line}: constrain"));
    let is_named = |row: &(String, _, String, _, _)| row.0 == name && row.2.starts_with("answer[");
    assert!(rows.iter().all(is_named), "{rows:?}");
    let failures: u64 = rows.iter().map(|row| row.3).sum();
    assert_eq!(failures, tree.with("kind", FAILED).len() as u64);
    assert!(failures > 10);
}

#[test]
fn a_search_that_stops_leaves_its_other_branches_unexplored() {
    let explorer = Explorer::new("");
    let query = Query::new(|[x]| disj([eq(x, 1), eq(x, 2), eq(x, 3)])).explore(&explorer);
    assert!(query.search(Dfs).next().is_some());
    let tree = Tree::of(&explorer);
    assert_eq!(
        (tree.get("alternatives", 1), tree.with("parent", 1).len()),
        (3, 1)
    );
}
