//! FlatZinc JSON.

use crate::support::solve;

pub const MODEL: &str = r#"{
  "variables": {
    "x": {"type": "int", "domain": [[1, 2], [5, 6]]},
    "y": {"type": "int", "defined": true, "ann": ["is_defined_var"]},
    "b": {"type": "bool", "introduced": true}
  },
  "arrays": {"c": {"a": [2, -1]}, "v": {"a": ["x", 7, "y"]}, "f": {"a": ["b", false]}},
  "constraints": [
    {"id": "int_lin_eq", "args": ["c", ["x", "y"], 0], "defines": "y", "ann": ["domain"]},
    {"id": "set_in_reif", "args": ["y", {"set": [[2, 2], [12, 20]]}, "b"],
     "ann": [{"id": "mzn_constraint_name", "args": [{"string": "a \"name\" \u00e9"}]}]}
  ],
  "output": ["x", "v", "f"],
  "solve": {"method": "maximize", "objective": "y", "ann": [
    {"id": "int_search", "args": [["x"], "input_order", "indomain_min", "complete"]}]},
  "version": "1.0"
}"#;

const SAME_AS_TEXT: &str = "
    var {1,2,5,6}: x :: output_var; var int: y; var bool: b;
    array [1..3] of var int: v :: output_array([1..3]) = [x,7,y];
    array [1..2] of var bool: f :: output_array([1..2]) = [b,false];
    constraint int_lin_eq([2,-1],[x,y],0); constraint set_in_reif(y,{2} union 12..20,b);
    solve :: int_search([x],input_order,indomain_min,complete) maximize y;";

#[test]
fn json_and_text_give_the_same_output() {
    let run = solve("-a", MODEL);
    assert_eq!(run.all_solutions().len(), 4);
    assert_eq!(run.out, solve("-a", SAME_AS_TEXT).out);
}

#[test]
fn members_may_come_in_any_order() {
    let model = r#"{
      "constraints": [{"args": ["a", 3], "id": "int_ne"}],
      "extra": {"nested": [null, {"deep": "]"}], "n": -1.5e3},
      "output": ["a", "k"],
      "solve": {"method": "satisfy"},
      "variables": {
        "a": {"domain": [[2, 9]], "rhs": "z", "type": "int"},
        "k": {"rhs": true, "type": "bool"},
        "z": {"domain": [[0, 4]], "type": "int"}}}"#;
    let expected = ["a = 2; k = true;", "a = 4; k = true;"];
    assert_eq!(solve("-a", model).all_solutions(), expected);
}

#[test]
fn errors_have_a_place() {
    for (from, to, place, cause) in [
        (r#""bool""#, r#""set of int""#, ":5:", "set variable `b`"),
        ("int_lin_eq", "mine", ":9:", "unknown constraint `mine`"),
        (r#""x", 7"#, r#""w", 7"#, ":7:", "`w` is not declared"),
        (
            r#""objective""#,
            r#""goal""#,
            ":14:",
            r#"lacks "objective""#,
        ),
        ("constraints", "Constraints", ":1:", "lacks \"constraints"),
        (r#""version""#, r#""output""#, ":16:", "given twice"),
    ] {
        solve("", MODEL.replace(from, to)).assert_error(&[place, cause]);
    }
}

#[test]
fn a_boolean_keeps_its_domain() {
    for domain in ["1, 1", "true, true"] {
        let model = format!(
            r#"{{"variables": {{"on": {{"type": "bool", "domain": [[{domain}]]}}}}, "constraints": [],
            "output": ["on"], "solve": {{"method": "satisfy"}}}}"#
        );
        assert_eq!(solve("-a", model).all_solutions(), ["on = true;"]);
    }
}
