//! Programs for Scryer, GNU and SICStus Prolog.

use ozspace::Bfs;

use crate::{Program, lines};

/// Loads a text as it stands, without a message.
fn load(text: &str) -> Program {
    let mut program = Program::empty();
    let _ = program.session.consult_text("test.pl", text);
    assert_eq!(program.err.take(), "");
    program
}

#[test]
fn scryer_has_clpz_and_lists_of_characters() {
    let mut program = load(
        r#":- use_module(library(clpz)). :- use_module(library(reif)). :- use_module(library(dcgs)).
        :- use_module(library(lambda)).
        half(X, Y) :- #Y #= #X / 2.
        sign(X, S) :- if_(#<(X, 0), S = minus, S = plus).
        key(K) :- phrase((seq(K), "=", ...), "ab=c")."#,
    );
    program.check("half(8, Y), \\+ half(7, _)", &["Y = 4"]);
    program.check(
        "sign(X, S)",
        &["S = plus, X in 0..sup", "S = minus, X in inf.. -1"],
    );
    program.check("key(K)", &["K = [a, b]"]);
    program.check(
        "tfilter(=(a), [X, b], L)",
        &["X = a, L = [a]", "L = [], dif(X, a)"],
    );
    program.check(
        "maplist(\\_X^_Y^(_Y #= _X + 1), [1, 2], L)",
        &["L = [2, 3]"],
    );
    program.check("maplist(Z+\\_X^(_X = Z), [1, Y])", &["Z = 1, Y = 1"]);
}

/// The results are those of GNU Prolog 1.4.5.
#[test]
fn gnu_has_its_own_operators_and_natural_numbers() {
    let mut program = load(
        r#"pair(X, Y) :- fd_domain([X, Y], 1, 4), fd_all_different([X, Y]), X + Y #=# 6, fd_labeling([X, Y]).
        split(X, Y) :- X + Y #= 2, fd_labeling([X, Y]).
        table(Name, Rows) :- Goal =.. [Name, A, B], findall(T, (Goal #<=> T, fd_labeling([A, B])), Rows).
        order(Method, Xs) :- fd_domain(X, 1, 6), findall(X, fd_labeling(X, [value_method(Method)]), Xs).
        text("ab")."#,
    );
    program.check("pair(X, Y)", &["X = 2, Y = 4", "X = 4, Y = 2"]);
    program.check(
        "findall(_X, split(_X, _), L), \\+ _ #= 3 - 5",
        &["L = [0, 1, 2]"],
    );
    for (name, rows) in [
        ("##", "0, 1, 1, 0"),
        (r"#\<=>", "0, 1, 1, 0"),
        (r"#\==>", "0, 0, 1, 0"),
        (r"#\/\", "1, 1, 1, 0"),
        (r"#\\/", "1, 0, 0, 0"),
    ] {
        program.check(&format!("table(({name}), L)"), &[&format!("L = [{rows}]")]);
    }
    for (query, answer) in [
        ("order(middle, L)", "L = [3, 2, 4, 1, 5, 6]"),
        ("order(max, L)", "L = [6, 5, 4, 3, 2, 1]"),
        (
            "text(L), X #= 2 ** 5 / 4 + dist(1, 3), \\+ _ #= 7 / 2",
            "L = [97, 98], X = 10",
        ),
        (
            "fd_domain(_X, 0, 12), fd_prime(_X), fd_dom(_X, L)",
            "L = [2, 3, 5, 7, 11]",
        ),
        (
            "fd_domain([X, Y], 1, 2), fd_exactly(2, [X, Y], 2)",
            "X = 2, Y = 2",
        ),
        ("fd_domain(X, 1, 2), fd_only_one([X #= 1, X #< 3])", "X = 2"),
        ("fd_maximize(pair(X, Y), X)", "X = 4, Y = 2"),
        (
            "g_assign(n, 4), g_inc(n), g_read(n, X), g_read(unset, Y)",
            "X = 5, Y = 0",
        ),
        (
            "g_assign(a, g_array(3, x)), g_assign(a(1), y), g_read(a, X)",
            "X = g_array([x, y, x])",
        ),
        (
            "format_to_atom(X, '%4d|%-5.1f|', [7, 2.5])",
            "X = '   7|2.5  |'",
        ),
    ] {
        program.check_values(query, &[answer]);
    }
}

#[test]
fn sicstus_loops_have_variables_of_their_own() {
    let mut program = Program::new(
        "squares(N, L) :- ( for(I, 1, N), foreach(S, L) do S is I * I ).
         total(L, Sum, N) :- ( foreach(X, L), fromto(0, A, B, Sum), count(_, 1, N) do B is A + X ).
         grid(N, Rows) :- ( for(I, 1, N), foreach(Row, Rows), param(N) do
             ( for(J, N, 1, -1), foreach(I-J, Row), param(I) do true ) ).
         local(X, L) :- X = outer, ( foreacharg(X, f(a, b), I), foreach(I-X, L) do true ).
         text(\"ab\").",
    );
    for (query, answer) in [
        ("squares(3, L), squares(0, E)", "L = [1, 4, 9], E = []"),
        ("total([4, 5], S, N)", "S = 9, N = 2"),
        ("grid(2, G)", "G = [[1-2, 1-1], [2-2, 2-1]]"),
        ("local(X, L)", "X = outer, L = [1-a, 2-b]"),
        ("text(T), X #= 7 / 2", "T = [97, 98], X = 3"),
        (
            "K = 10, ( foreach(_X, [1, 2]), foreach(_Y, L), param(K) do _Y is _X + K )",
            "K = 10, L = [11, 12]",
        ),
    ] {
        program.check_values(query, &[answer]);
    }
}

#[test]
fn sicstus_has_its_constraints_and_labeling_options() {
    let mut program = Program::new(
        "pair([X, Y], Cost) :- domain([X, Y], 1, 4), X #< Y #<=> 1, X #> 1 #=> Y #= 4, Cost #= X - 2 * Y.
         best(L) :- pair(L, Cost), labeling([ff, bisect, maximize(Cost)], L).",
    );
    for (query, answer) in [
        ("best(L)", "L = [1, 2]"),
        (
            "pair(L, _C), labeling([anti_first_fail, median, minimize(_C)], L)",
            "L = [1, 4]",
        ),
        (
            "pair(L, _C), minimize(maplist(indomain, L), _C)",
            "L = [1, 4]",
        ),
        ("pair(L, _C), maximize(labeling([], L), _C)", "L = [1, 2]"),
        (
            "pair(L, _C), labeling([minimize(_C), time_out(100000, F)], L)",
            "L = [1, 4], F = optimality",
        ),
        (
            "_X in {1, 5, 6}, findall(_X, labeling([median], [_X]), L)",
            "L = [5, 1, 6]",
        ),
        (
            "minimum(X, [3, 1, 2]), maximum(Y, [3, 1]), nvalue(Z, [3, 1, 3])",
            "X = 1, Y = 3, Z = 2",
        ),
        (
            "assignment([2, 3, 1], L), count(1, [1, 2, 1], #=, N)",
            "L = [3, 1, 2], N = 2",
        ),
        (
            "sorting([7, 5, 6], P, S), domain(S, 0, 9), label(P)",
            "P = [3, 1, 2], S = [5, 6, 7]",
        ),
        ("table([[X, 4]], [[1, 1..3], [2, {4, 5}]])", "X = 2"),
        ("X in 0..1, lex_chain([[1, 0], [1, X]], [op(#<)])", "X = 1"),
        (
            "C in 0..9, cumulative([task(0, 2, _, 3, a), task(1, 2, _, 2, b)], [limit(C)]), labeling([minimize(C)], [C])",
            "C = 5",
        ),
        ("bb_put(k, 1), bb_update(k, 1, 2), bb_get(k, X)", "X = 2"),
        (
            "new_mutdict(_D), mutdict_put(_D, a, 1), mutdict_get(_D, a, X)",
            "X = 1",
        ),
    ] {
        program.check_values(query, &[answer]);
    }
    let count = "pair(_L, _), aggregate_all(count, labeling([_S, _O, _B], _L), N)";
    program.check_values(
        &format!("member(_S, [max_regret, occurrence, smallest]), member(_O, [down, middle]), member(_B, [step, enum, bisect]), {count}"),
        &["N = 5"; 18],
    );
    assert_eq!(
        lines(program.session.search("best(L)", Bfs).unwrap()),
        ["L = [1, 2]"]
    );
    assert!(program.answers("labeling([fastest], [])")[0].contains("labeling_option"));
}

#[test]
fn a_program_keeps_the_names_that_a_dialect_also_has() {
    let mut program = load(
        r#":- use_module(library(clpfd)). :- dynamic domain/3.
        fd_domain(X, L, H) :- X in L..H.
        fd_labeling(Xs) :- label(Xs).
        =(X, Y, T) :- ( X == Y -> T = same ; T = other ).
        plan([do, mode - 1, block, do - it]) :- \+ domain(_, _, _), foreach(member(_, []), true).
        negative(X, "text") :- fd_domain(X, -2, -1), fd_labeling([X]), !.
        late(X) :- \+ retract(maximum(_, _)), assertz(maximum(1, 2)), maximum(X, _)."#,
    );
    program.check(
        "plan(P), negative(X, T), =(a, b, R), late(Y)",
        &["P = [do, mode-1, block, do-it], X = -2, T = \"text\", R = other, Y = 1"],
    );
    load(r#":- op(700, xfx, do). rule(X do Y, "s") :- foreach(X, Y)."#)
        .check("rule(true do true, S)", &["S = \"s\""]);
}
