//! Bad input gets a message with the place and the cause.

use std::fs;

use crate::support::{ozspace, queens, run, scratch, solve};

#[test]
fn an_error_shows_file_line_column_and_source() {
    let file = scratch("syntax error").join("bad model.FZN");
    fs::write(
        &file,
        "var 1..3: x;\nconstraint int_le(x 2);\nsolve satisfy;\n",
    )
    .unwrap();
    let expected = format!(
        "error: {}:2:21: expected `,` or `)`, found `2`\n\
         2 | constraint int_le(x 2);\n  |                     ^\n",
        file.display()
    );
    run(ozspace("").arg(&file)).assert_error(&[&expected]);
    run(&mut ozspace("absent.fzn")).assert_error(&["absent.fzn: "]);
}

#[test]
fn places_are_right_far_into_a_file() {
    let model = queens(60);
    let place = format!(":{}:19: ", model.lines().count() + 1);
    for line_end in ["\n", "\r\n", "\r"] {
        let text = model.replace('\n', line_end) + "constraint int_le(nobody,1);";
        solve("", text).assert_error(&[&place, "`nobody` is not declared"]);
    }
    let one_line = model.replace('\n', " ");
    let run = solve("", one_line.clone() + "?");
    run.assert_error(&[&format!(":1:{}: ", one_line.len() + 1)]);
    assert!(run.err.len() < 400);
}

#[test]
fn each_fault_is_named() {
    #[rustfmt::skip]
    let cases = [
        ("var float: speed;", "float variable `speed`"),
        ("var 0.0..1.0: share;", "float variable `share`"),
        ("var set of 1..3: team;", "set variable `team`"),
        ("constraint my_global(x);", "unknown constraint `my_global`"),
        ("constraint int_times_reif(x,x,x,b);", "unknown constraint `int_times_reif`"),
        ("constraint int_le(x);", "`int_le` takes 2 arguments, not 1"),
        ("constraint int_le_reif(x,x);", "`int_le_reif` takes 3 arguments, not 2"),
        ("constraint int_le(x,[1]);", "expected an integer"),
        ("constraint bool_not(x,b);", "expected a Boolean"),
        ("constraint int_lin_le([x],[x],1);", "expected an integer constant"),
        ("constraint int_lin_le([1,2],[x],1);", "expected 2 elements, found 1"),
        ("constraint ozspace_table([x,x],[1,2,3]);", "3 values do not make rows of 2"),
        ("constraint ozspace_regular([x],1,2,[1,2],1,{1});", "state 2 is outside 0..1"),
        ("constraint ozspace_regular([x],1,0,[],1,{1});", "do not make rows of 0"),
        ("constraint fzn_cumulative([x,x],[1,1],[1],2);", "expected 2 elements, found 1"),
        ("constraint fzn_global_cardinality([x],[1],[]);", "expected 1 element, found 0"),
        ("constraint set_in(x,3);", "expected a set"),
        ("var 1..2: x;", "`x` is declared twice"),
        ("int: c;", "`c` has no value"),
        ("int: c = x;", "expected an integer constant"),
        ("array [1..1] of int: a = [1]; int: c = a[2];", "index 2 is outside"),
        ("array [0..1] of int: a = [1,2];", "indexed from 1"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "index sets"),
        ("int: c = 99999999999999999999;", "does not fit in 64 bits"),
        ("var 0..4611686018427387904: y;", "outside the range"),
        ("constraint int_le(x,-4611686018427387904);", "outside the range"),
        ("var 1..2: y :: note(\"open);", "never closed"),
        ("/* open", "never closed"),
        ("var 1..2:\u{A0}y;", "non-breaking space"),
        ("var 1..2: y :: note(\u{201C}a\u{201D});", "typographic quote"),
        ("solve satisfy;", "after the solve item"),
    ];
    for (item, cause) in cases {
        let model = format!("var 1..3: x; var bool: b;\n{item} solve satisfy;");
        solve("", model).assert_error(&[":2:", cause]);
    }
}

#[test]
fn a_late_constraint_is_not_ignored() {
    let model = "var 1..2: x :: output_var; solve satisfy; constraint int_eq(x,2);";
    solve("", model).assert_error(&["after the solve item"]);
}

#[test]
fn overflow_is_an_error_and_no_answer() {
    let model = "var 4000000000..4000000001: x; var int: y :: output_var;
        constraint int_times(x,x,y); solve satisfy;";
    solve("", model).assert_error(&["overflow"]);
}

#[test]
fn an_unknown_search_annotation_warns_and_falls_back() {
    for (annotation, name) in [
        ("my_search(q)", "my_search"),
        ("int_search(q,my_order,indomain_min,complete)", "my_order"),
        (
            "seq_search([int_search(q,first_fail,my_value,complete)])",
            "my_value",
        ),
    ] {
        let run = solve("-a", queens(6) + &format!("solve :: {annotation} satisfy;"));
        assert_eq!(run.all_solutions().len(), 4);
        assert!(run.err.starts_with("warning: ") && run.err.contains(&format!("`{name}`")));
    }
}
