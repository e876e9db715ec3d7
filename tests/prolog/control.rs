//! Clauses, grammars, coroutines, cyclic terms and answers.

use crate::Program;

#[test]
fn arguments_may_be_passed_in_any_order() {
    let mut program = Program::new(
        "spin(0, A, B, C, [A, B, C]) :- !.
         spin(N, A, B, C, Out) :- M is N - 1, spin(M, C, A, B, Out).
         cross([X|Xs], [Y|Ys], Out) :- pair(Ys, Xs, Y, X, X, Out).
         pair(A, B, C, D, E, A-B-C-D-E).
         small([X|_], Y) :- X < Y.
         small(_, 0).",
    );
    program.check("spin(4, a, b, c, X)", &["X = [c, a, b]"]);
    program.check("cross([1|a], [2|b], X)", &["X = b-a-2-1-1"]);
    program.check("small([-1], 0)", &["true", "true"]);
}

#[test]
fn indexing_keeps_the_order_of_clauses_and_leaves_no_needless_choice() {
    let facts: String = (0..30).map(|key| format!("f({key}, v{key}). ")).collect();
    let mut program = Program::new(&format!(
        "f(_, first). {facts} f(7, again). f(g(_), record). f(2.5, float).
         sign(X, minus) :- X < 0. sign(X, zero) :- X =:= 0. sign(X, plus) :- X > 0."
    ));
    program.check("f(7, X)", &["X = first", "X = v7", "X = again"]);
    program.check("f(3.5, X)", &["X = first"]);
    program.check("f(X, record)", &["X = g(_A)"]);
    for query in [
        "f(K, v3)",
        "sign(-4, S)",
        "append([1], [2], L)",
        "member(X, [1]), nth1(2, [a, b], Y)",
    ] {
        let mut answers = program.session.query(query).unwrap();
        assert!(
            answers.advance().unwrap() && answers.is_finished(),
            "{query}"
        );
    }
}

#[test]
fn a_program_replaces_a_library_predicate_for_itself_only() {
    let mut program = Program::new(
        "select(mine, _, _). member(mine, _). format(mine, _). forall(_, _).
         integer(mine) --> [].",
    );
    program.check(
        "select(X, [], _), member(Y, []), format(Z, []), forall(true, fail)",
        &["X = mine, Y = mine, Z = mine"],
    );
    program.check("permutation([1, 2], P)", &["P = [1, 2]", "P = [2, 1]"]);
    program.check(
        "lists:member(X, [1]), maplist(member(Y), [[2]]), phrase(integer(Z), [])",
        &["X = 1, Y = mine, Z = mine"],
    );
}

#[test]
fn grammars_parse_and_generate() {
    let mut program = Program::new(
        r#"nested --> [] | ['('], nested, [')'], nested.
           sum(S) --> integer(A), blanks, ( "+" -> blanks, sum(B), { S is A + B } ; { S = A } ).
           peek(X), [X] --> [X].
           word([C|Cs]) --> [C], \+ { C == end }, !, word(Cs).
           word([]) --> []."#,
    );
    program.check(
        "length(_L, 10), aggregate_all(count, phrase(nested, _L), N)",
        &["N = 42"],
    );
    program.check("phrase(sum(S), `1 + 20+-3`)", &["S = 18"]);
    program.check(
        "phrase((peek(X), word(W)), [a, b, end], R)",
        &["X = a, W = [a, b], R = [end]"],
    );
}

#[test]
fn a_relation_runs_in_both_directions() {
    let mut program = Program::new(
        "zip([], [], []). zip([A|As], [B|Bs], [A, B|Cs]) :- zip(As, Bs, Cs).
         echo([quote|X], X). echo([twice|X], Y) :- echo(X, Z), append(Z, Z, Y).",
    );
    program.check("zip(A, B, [1, 2, 3, 4])", &["A = [1, 3], B = [2, 4]"]);
    program.check(
        "append([[a], X, [c], Y], [a, c, c])",
        &["X = [], Y = [c]", "X = [c], Y = []"],
    );
    program.check(
        "between(1, 4, _N), length(X, _N), echo(X, X)",
        &["X = [twice, quote, twice, quote]"],
    );
}

#[test]
fn cyclic_terms_unify_compare_and_print() {
    let mut program = Program::new("");
    program.check("X = [a|X], _Y = [a, a|_Y], X = _Y, X == _Y", &["X = [a|X]"]);
    program.check("X = Y, Y = [a, b|Y], X = [a|X]", &[]);
    program.check("dif(X, Y), X = f(X), Y = f(f(Y))", &[]);
    program.check(
        "A in 0..4, B in 4..9, _X = [A|_X], _X = [B, A|_]",
        &["A = 4, B = 4"],
    );
    program.check("unify_with_occurs_check(X-Y, f(Y)-g(X))", &[]);
    program.check("X = g(_Y), _Y = f(_Y)", &["X = g(_Y), _Y = f(_Y)"]);
    program.check("_X = f(_X), findall(_X, true, [_C]), write(_C)", &["true"]);
    assert_eq!(program.out.take(), "@(_S1,[_S1=f(_S1)])");
    for goal in [
        "_X = _X + 1, _ is _X",
        "_X = _X + 1, _ #= _X",
        "_X = (true, _X), call(_X)",
    ] {
        assert!(program.answers(goal)[0].contains("acyclic_term"), "{goal}");
    }
}

#[test]
fn a_disequality_needs_one_difference() {
    let mut program = Program::new("");
    program.check("dif(A-B, 0-1), A = 0, member(B, [1, 2])", &["A = 0, B = 2"]);
    program.check(
        "dif([A, B], [B, A]), [A, B] ins 1..2, label([A, B])",
        &["A = 1, B = 2", "A = 2, B = 1"],
    );
    program.check("dif(f(A, A), f(1, 2))", &["true"]);
}

#[test]
fn woken_goals_run_before_a_cut_and_between_decisions() {
    let mut program = Program::new("pick(1) :- !. pick(2).");
    program.check("freeze(X, X > 1), pick(X)", &["X = 2"]);
    program.check(
        "[_A, _B] ins 1..2, freeze(_A, write(_A)), freeze(_B, (write(b), _B > 1)), label([_A, _B])",
        &["true", "true"],
    );
    assert_eq!(program.out.take(), "1bb2bb");
}

#[test]
fn cleanup_runs_once_however_the_goal_ends() {
    let mut program = Program::new(
        "try(G) :- setup_call_cleanup(write(s), G, write(c)). cut :- try(member(_, [1, 2])), !, write(e).",
    );
    for (goal, expected) in [
        ("try(true), write(e)", "sce"),
        ("try(fail)", "sc"),
        ("try(member(X, [1, 2])), write(X)", "s1c2"),
        ("cut", "sce"),
        (
            "catch((try(member(_, [1, 2])), throw(b)), B, write(B))",
            "scb",
        ),
        ("catch(try(try(throw(b))), B, write(B))", "ssccb"),
    ] {
        program.answers(goal);
        assert_eq!(program.out.take(), expected, "{goal}");
    }
}

#[test]
fn a_destructive_assignment_outlasts_backtracking() {
    let query = "S = s([]), ( between(1, 3, _N), numlist(1, 50, _), arg(1, S, _L), nb_setarg(1, S, [_N|_L]), fail ; numlist(1, 99, _) )";
    Program::new("").check(query, &["S = s([3, 2, 1])"]);
}

#[test]
fn answers_show_what_remains() {
    let mut program = Program::new("");
    program.check(
        "X #> Y, Y in 1..2\\/7",
        &["X in 2..sup, X#>Y, Y in 1..2\\/7"],
    );
    program.check("X #> 3, X #< 9, X #\\= 5", &["X in 4\\/6..8"]);
    program.check(
        "X = Y, Z = f(X, _, \"s\", 'A b')",
        &["Y = X, Z = f(X, _A, \"s\", 'A b')"],
    );
    program.check(
        "dif(X, a), freeze(Y, go(X))",
        &["dif(X, a), freeze(Y, go(X))"],
    );
}
