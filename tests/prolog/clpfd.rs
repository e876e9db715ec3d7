//! CLP(FD) against plain arithmetic.

use fastrand::Rng;

use crate::Program;

/// `holds/1` gives a formula its meaning without any constraint.
pub const ORACLE: &str = r"
    holds(#\ A) :- !, \+ holds(A).
    holds(A #/\ B) :- !, holds(A), holds(B).
    holds(A #\/ B) :- !, ( holds(A) -> true ; holds(B) ).
    holds(A #==> B) :- !, holds(#\ A #\/ B).
    holds(A #<== B) :- !, holds(B #==> A).
    holds(A #<==> B) :- !, holds((A #==> B) #/\ (B #==> A)).
    holds(A #\ B) :- !, \+ holds(A #<==> B).
    holds(X in Low..High) :- !, between(Low, High, X).
    holds(Goal) :-
        Goal =.. [Name, A, B], value(A, X), value(B, Y),
        memberchk(Name-Test, [(#=)-(=:=), (#\=)-(=\=), (#<)-(<), (#>)-(>), (#=<)-(=<), (#>=)-(>=)]), call(Test, X, Y).
    value(N, N) :- integer(N), !.
    value(E, V) :- E =.. [F|As], maplist(value, As, Vs), T =.. [F|Vs], catch(V is T, error(_, _), fail), integer(V).
    solutions(Vars, Goal, All) :- findall(Vars, Goal, All).
    agree(Vars, Formula) :-
        solutions(Vars, (maplist(between(-3, 3), Vars), holds(Formula)), Expected),
        solutions(Vars, (Vars ins -3..3, Formula, label(Vars)), Expected),
        solutions(Vars, (Formula, Vars ins -3..3, label(Vars)), Expected),
        solutions(Vars, (Vars ins -3..3, label(Vars), Formula), Expected),
        solutions(Vars, (Vars ins -3..3, B #<==> Formula, label(Vars), B == 1), Expected).";

fn expression(rng: &mut Rng, depth: u32) -> String {
    let mut operand = || expression(&mut rng.fork(), depth.saturating_sub(1));
    if depth == 0 {
        return match rng.u8(..5) {
            0 | 1 => format!("({})", rng.i32(-3..=3)),
            index => ["_X", "_Y", "_Z"][usize::from(index) - 2].into(),
        };
    }
    let (left, right) = (operand(), operand());
    match rng
        .choice([
            "+", "-", "*", "//", "div", "mod", "rem", "min", "max", "abs", "^", "",
        ])
        .unwrap()
    {
        "" => left,
        "abs" => format!("abs({left})"),
        "^" => format!("({left} ^ {})", expression(rng, 0)),
        name => format!("{name}({left}, {right})"),
    }
}

pub fn formula(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..8) {
        0 if depth > 0 => format!("(#\\ {})", formula(rng, depth - 1)),
        1..5 if depth > 0 => {
            let connective = rng
                .choice(["#/\\", "#\\/", "#==>", "#<==", "#<==>", "#\\"])
                .unwrap();
            format!(
                "({} {connective} {})",
                formula(rng, depth - 1),
                formula(rng, depth - 1)
            )
        }
        5 => format!("(_X in {}..{})", rng.i32(-3..=1), rng.i32(0..=3)),
        _ => {
            let comparison = rng
                .choice(["#=", "#\\=", "#<", "#>", "#=<", "#>="])
                .unwrap();
            let depths = (rng.u32(..3), rng.u32(..2));
            format!(
                "({} {comparison} {})",
                expression(rng, depths.0),
                expression(rng, depths.1)
            )
        }
    }
}

#[test]
fn random_formulas_mean_what_arithmetic_says_whenever_they_are_posted() {
    let mut program = Program::new(ORACLE);
    for seed in 0..400 {
        let formula = formula(&mut Rng::with_seed(seed), seed as u32 % 3);
        program.check(&format!("agree([_X, _Y, _Z], {formula})"), &["true"]);
    }
}

#[test]
fn every_strategy_finds_the_same_solutions() {
    let query = "member(_S, [leftmost, ff, ffc, min, max]), member(_O, [up, down]), member(_B, [step, enum, bisect]),
        findall(_V, (_V = [_X, _Y, _], _V ins -2..1\\/4, _X #< _Y, all_different(_V), labeling([_S, _O, _B], _V)), _All),
        length(_All, N), sort(_All, _Set), length(_Set, N)";
    Program::new("").check(query, &["N = 30"; 30]);
}

#[test]
fn optimisation_gives_every_solution_best_first() {
    let mut program = Program::new(
        "pairs(Options, X, Y, All) :- findall(X-Y, ([X, Y] ins 0..2, X #\\= Y, labeling(Options, [X, Y])), All).",
    );
    program.check(
        "pairs([max(_X - _Y)], _X, _Y, L)",
        &["L = [2-0, 1-0, 2-1, 0-1, 1-2, 0-2]"],
    );
    program.check(
        "pairs([min(_X + _Y), max(_X)], _X, _Y, L)",
        &["L = [1-0, 0-1, 2-0, 0-2, 2-1, 1-2]"],
    );
    program.check("X in 1..3, X * X #= 5, labeling([min(X)], [X])", &[]);
}

#[test]
fn a_table_sees_columns_that_are_one_variable() {
    let mut program = Program::new("rows([[1, 2], [2, 1], [3, 3]]).");
    for query in [
        "rows(_R), tuples_in([[X, X]], _R)",
        "rows(_R), tuples_in([[X, _Y]], _R), X = _Y",
        "rows(_R), tuples_in([[X, _Y]], _R), X #= _Y",
    ] {
        program.check(&format!("{query}, label([X])"), &["X = 3"]);
    }
    program.check("tuples_in([[X, Y]], [[0, 1], [1, 0]]), tuples_in([[X, Y]], [[0, 0], [1, 1]]), label([X, Y])", &[]);
}

#[test]
fn ground_arithmetic_is_exact() {
    let mut program = Program::new(
        "factorial(0, 1). factorial(N, F) :- N #> 0, M #= N - 1, factorial(M, G), F #= N * G.",
    );
    program.check("factorial(25, F)", &["F = 15511210043330985984000000"]);
    program.check(
        "2^80 #> 2^79, B #<==> 2^80 #= 4^40, _N #= 2^80, _N in 0..sup",
        &["B = 1"],
    );
}
