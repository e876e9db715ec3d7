//! Checks the quines with an ordinary interpreter that shares nothing with the relational one.

use std::collections::HashSet;

use ozspace::Interleave;
use ozspace::goals::{Kind, TermView};

type Environment = Vec<(String, Datum)>;

#[derive(Clone, Debug, PartialEq)]
enum Datum {
    Symbol(String),
    List(Vec<Datum>),
    Closure(String, Box<Datum>, Environment),
}

/// Each free variable becomes a symbol of its own, which meets all the answer's constraints.
fn read(term: TermView) -> Datum {
    match (term.items(), term.kind()) {
        (Ok(items), _) => Datum::List(items.into_iter().map(read).collect()),
        (_, Kind::Var(var)) => Datum::Symbol(format!("{var:?}")),
        _ => Datum::Symbol(term.to().unwrap()),
    }
}

fn evaluate(expression: &Datum, environment: &Environment) -> Datum {
    let lookup = |name: &str| environment.iter().rfind(|entry| entry.0 == name);
    let items = match expression {
        Datum::Symbol(name) => return lookup(name).expect("a bound name").1.clone(),
        Datum::List(items) => items,
        Datum::Closure(..) => panic!("a closure is not a program"),
    };
    let form = match &items[0] {
        Datum::Symbol(name) if lookup(name).is_none() => name,
        _ => "",
    };
    match (form, &items[1..]) {
        ("quote", [datum]) => datum.clone(),
        ("list", operands) => {
            Datum::List(operands.iter().map(|o| evaluate(o, environment)).collect())
        }
        ("lambda", [Datum::List(parameters), body]) => {
            let [Datum::Symbol(name)] = &parameters[..] else {
                panic!("bad parameters")
            };
            Datum::Closure(name.clone(), Box::new(body.clone()), environment.clone())
        }
        ("", [operand]) => {
            let Datum::Closure(name, body, mut captured) = evaluate(&items[0], environment) else {
                panic!("only a closure can be applied")
            };
            captured.push((name, evaluate(operand, environment)));
            evaluate(&body, &captured)
        }
        _ => panic!("bad program: {expression:?}"),
    }
}

#[test]
fn a_hundred_different_programs_evaluate_to_themselves() {
    let mut texts = HashSet::new();
    for quine in crate::interpreter::quines().search(Interleave).take(100) {
        let quine = quine.unwrap();
        let program = read(quine.term());
        assert_eq!(evaluate(&program, &Vec::new()), program);
        texts.insert(quine.to_string());
    }
    assert_eq!(texts.len(), 100);
}
