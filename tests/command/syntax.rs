//! What FlatZinc text may hold, and how solutions are printed.

use ozspace::flatzinc::Problem;

use crate::support::{UNSATISFIABLE, solve};

#[track_caller]
fn assert_solutions(model: &str, expected: &[&str]) {
    assert_eq!(solve("-a", model).all_solutions(), expected);
}

#[test]
fn aliases_and_assignments_intersect_domains() {
    assert_solutions(
        "var {1,3,4,9}: y; var 2..5: x :: output_var = y; var 2..2: k :: output_var = 2;
         var bool: b :: output_var = true; solve satisfy;",
        &["x = 3; k = 2; b = true;", "x = 4; k = 2; b = true;"],
    );
    assert_solutions("var 1..2: x = 3; solve satisfy;", &[]);
    assert_solutions(
        "var 0..9: x :: output_var; array [1..2] of var {2,7}: a = [x,7]; solve satisfy;",
        &["x = 2;", "x = 7;"],
    );
}

#[test]
fn literals_come_in_every_notation() {
    assert_solutions(
        r#"% a comment; with a semicolon
        predicate p(array [int,int] of int: t, var set of int: s, var 1..3: x, var {1,2}: y);
        int: low = -0x1F; set of int: odd = {5,1,3,1}; float: unused = -1.5e+3;
        array [1..2] of set of int: sets = [odd, 9..8]; array [1..2] of int: pair = [0o17, low];
        var -100..100: _x :: output_var :: note("a \" ; b", [1.0..2.5, f(g)]); /* ; */
        var int: y :: output_var;
        constraint int_eq(_x, pair[2]) :: mzn_constraint_name("naïve") :: ctx_pos;
        constraint set_in(y, sets[1]); constraint int_lin_le([5],[y],pair[1]);
        solve satisfy;"#,
        &["_x = -31; y = 1;", "_x = -31; y = 3;"],
    );
}

#[test]
fn arrays_print_with_their_index_sets() {
    assert_solutions(
        "var 7..7: x; var bool: b = false;
         array [1..4] of var int: m :: output_array([0..1,3..4]) = [x,-2,x,5000000000];
         array [1..2] of var bool: f :: output_array([1..2]) = [b,true];
         array [1..0] of var int: e :: output_array([1..0]) = [];
         array [1..0] of var int: g :: output_array([1..2,1..0]) = [];
         solve satisfy;",
        &[
            "m = array2d(0..1,3..4,[7,-2,7,5000000000]); f = array1d(1..2,[false,true]); \
           e = array1d(1..0,[]); g = array2d(1..2,1..0,[]);",
        ],
    );
}

#[test]
fn degenerate_models_have_answers() {
    assert_eq!(
        solve("-a", "solve satisfy;").out,
        "----------\n==========\n"
    );
    assert_eq!(
        solve("", "int: c = 4; solve maximize c;").out,
        "----------\n==========\n"
    );
    for model in [
        "constraint bool_eq(false,true);",
        "var 3..2: x;",
        "var {}: x;",
    ] {
        let run = solve("", format!("{model} solve minimize 1;"));
        assert_eq!(run.out.trim(), UNSATISFIABLE);
    }
}

#[test]
fn solutions_are_distinct_on_the_output() {
    for search in [
        "",
        ":: int_search([hidden,x],input_order,indomain_min,complete)",
    ] {
        let model = format!(
            "var 1..4: hidden; var 1..5: x :: output_var;
             constraint int_lt(x,hidden); solve {search} satisfy;"
        );
        assert_solutions(&model, &["x = 1;", "x = 2;", "x = 3;"]);
    }
}

#[test]
fn hidden_variables_must_be_consistent_too() {
    assert_solutions(
        "var 1..2: x :: output_var; var 1..2: a; var 1..2: b; var 1..2: c;
         constraint int_ne(a,b); constraint int_ne(b,c); constraint int_ne(a,c); solve satisfy;",
        &[],
    );
}

#[test]
fn wide_domains_cost_nothing() {
    let run = solve(
        "",
        "var 0..1000000000000000000: x :: output_var; var {-4000000000000,3}: y :: output_var;
         constraint int_lin_eq([1,1],[x,y],5); solve maximize x;",
    );
    assert_eq!(
        run.all_solutions(),
        ["x = 4000000000005; y = -4000000000000;"]
    );
}

#[test]
fn introduced_names_stay_apart() {
    let names = [
        "1_",
        "01_",
        "1",
        "99999999999999999999999_",
        "4000000000_",
        "_",
    ];
    let mut model = String::new();
    for (value, name) in names.iter().enumerate() {
        model += &format!("var {value}..{value}: X_INTRODUCED_{name};");
    }
    let all = names.map(|name| format!("X_INTRODUCED_{name}")).join(",");
    model += &format!("array [1..6] of var int: a :: output_array([1..6]) = [{all}];");
    assert_solutions(
        &(model + "solve satisfy;"),
        &["a = array1d(1..6,[0,1,2,3,4,5]);"],
    );
}

/// The reader takes 64 KiB at a time: this puts the seam at every byte of every kind of token.
#[test]
fn a_token_may_straddle_two_reads() {
    let model = r#"var {1} union 3..0x10: x :: f("s\"", -1.5e+3, true); /* c */ % d
        array [1..1] of var int: a = [x]; constraint int_le(a[1], 12); solve satisfy; % end"#;
    for shift in 0..=model.len() {
        let padded = " ".repeat(65536 - shift) + model;
        assert!(Problem::read(padded.as_bytes()).is_ok(), "{shift}");
    }
}

#[test]
fn an_item_may_be_longer_than_many_reads() {
    let ones = vec!["1"; 300_000].join(",");
    let filler = "x".repeat(200_000);
    assert_solutions(
        &format!(
            "array [1..300000] of int: a = [{ones}]; /* {filler} */ % {filler}
             var int: x :: output_var :: note(\"{filler}\") = a[300000]; solve satisfy;"
        ),
        &["x = 1;"],
    );
}
