//! The files that the command writes for a model.

use super::*;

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
    for flags in ["--dot -", "--explore -", "--explore both --dot both"] {
        run(ozspace(flags).arg("m.fzn").current_dir(&folder)).assert_misuse("need a file");
    }
    run(ozspace("--dot a.fzn.json b.fzn.json").current_dir(&folder)).assert_misuse("is a model");
    fs::write(folder.join("p.pro"), "precious").unwrap();
    run(ozspace("--explore p.pro -g main").current_dir(&folder)).assert_misuse("not overwritten");
    for _ in 0..2 {
        let mut command = ozspace("--explore again.html --dot again.dot");
        let run = run(command.arg(example("job_shop.fzn")).current_dir(&folder));
        assert_eq!(run.code, Some(0), "{run:?}");
    }
    fs::write(folder.join("model.mzn"), "precious").unwrap();
    run(ozspace("--explore model.mzn data.dzn").current_dir(&folder)).assert_misuse("is a model");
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
