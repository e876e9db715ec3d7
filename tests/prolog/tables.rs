//! The built-in predicates and the libraries, one goal at a time.
//!
//! In a table each goal is followed by the first values of `X`, `Y` and `Z`, by `no`, or by the
//! error that it raises.

use crate::Program;

const DRIVER: &str = "
    show(Text) :- catch((atom_to_term(Text, Goal, Names), (Goal -> values(Names) ; write(no))), Ball, ball(Ball)).
    values(Names) :- findall(V, (member(N, ['X', 'Y', 'Z']), memberchk(N = W, Names), copy_term_nat(W, V)), Vs), plain(Vs).
    ball(Ball) :- ( Ball = error(Formal, _) -> plain(Formal) ; plain(Ball) ).
    plain(Term) :- copy_term_nat(Term, Copy), numbervars(Copy), writeq(Copy).";

fn check(table: &str) {
    let (mut program, lines) = (Program::new(DRIVER), table.lines().collect::<Vec<_>>());
    for case in lines.chunks(2) {
        let quoted = case[0].replace('\\', "\\\\").replace('"', "\\\"");
        program.check(&format!("show(\"{quoted}\")"), &["true"]);
        assert_eq!(program.out.take(), case[1].trim_start(), "{}", case[0]);
    }
}

#[test]
fn syntax_and_arithmetic() {
    check(include_str!("tables/arithmetic.txt"));
}

#[test]
fn text_and_formatting() {
    check(include_str!("tables/text.txt"));
}

#[test]
fn terms_lists_and_control() {
    check(include_str!("tables/terms.txt"));
}

#[test]
fn finite_domains() {
    check(include_str!("tables/clpfd.txt"));
}

/// The results are those of SWI-Prolog 9.0.4.
#[test]
fn input_libraries_and_errors() {
    check(include_str!("tables/libraries.txt"));
}
