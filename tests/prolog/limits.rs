//! Garbage collection, and input that is deep or has no end.

use crate::Program;

#[test]
fn a_long_loop_runs_in_constant_space() {
    let mut program = Program::new(
        "count(0, S, S) :- !.
         count(N, s(A, _), Out) :- ( member(X, [1, 2]), X > 1 -> true ), B is A + X, M is N - 1, count(M, s(B, [N]), Out).",
    );
    program.session.memory_limit(4 << 20);
    program.check("count(500000, s(0, _), S)", &["S = s(1000000, [1])"]);
    program.check("between(1, 1000000, N), N >= 1000000", &["N = 1000000"]);
}

#[test]
fn the_collector_keeps_constraints_suspensions_and_old_bindings() {
    let mut program = Program::new(
        "churn(0) :- !. churn(N) :- functor(_, f, 40), M is N - 1, churn(M).
         churn :- churn(20000).
         run(Old, Y-W-T) :-
             churn, X in 1..9, Y #= X * 2, churn, freeze(Y, W = f(1.5, \"text\", Big)), dif(P, Q), Big is 2^70,
             Old = g(New), T = t(0), churn, b_setval(key, [New]), setarg(1, T, s(New)), churn,
             \\+ P = Q, X = 4, b_getval(key, [7]), churn.",
    );
    program.session.memory_limit(8 << 20);
    let answer = "O = g(7), R = 8-f(1.5, \"text\", 1180591620717411303424)-t(s(7))";
    program.check("member(_, [1, 2]), run(O, R)", &[answer, answer]);
}

const GROWERS: &str = "
    deep :- deep, true, deep.
    wide :- ( wide ; true ).
    long(L) :- long([a|L]).
    double(X) :- copy_term(X, Y), double(f(X, Y)).
    longer(S) :- string_concat(S, S, T), longer(T).
    post(L) :- all_different(L), post(L).
    above(X) :- X #< Y, above(Y).
    shared(0, T, T) :- !.
    shared(N, T, Out) :- M is N - 1, shared(M, T + T, Out).
    name_of(A) :- between(1, inf, N), format(atom(A), 'made~`xt~200|~w', [N]).";

#[test]
fn whatever_a_query_grows_meets_the_memory_limit() {
    let mut program = Program::new(GROWERS);
    program.session.memory_limit(4 << 20);
    for goal in [
        "deep",
        "wide",
        "long([])",
        "double(_)",
        "longer(\"ab\")",
        "above(_)",
        "length(_L, 1000), post(_L)",
        "findall(x, repeat, _)",
        "findall(_B, (repeat, _B is 7 ** 9999), _)",
        "length(_, 1000000000000)",
        "functor(_, f, 1000000000000)",
        "numlist(1, 1000000000000, _)",
        "tab(1000000000000)",
        "format('~*c', [16000000, 0'x])",
        "shared(60, a, _T), print(_T)",
        "shared(60, _, _T), _ #= _T",
        "with_output_to(string(_), (repeat, tab(9999), fail))",
    ] {
        assert!(
            program.answers(goal)[0].contains("memory limit of 4 MB"),
            "{goal}"
        );
        let caught = format!("catch(({goal}), error(resource_error(R), _), true)");
        program.check(&caught, &["R = memory"]);
    }
    assert!(program.answers("shared(60, a, T)")[0].contains("memory limit"));
    program.check(
        "set_prolog_flag(stack_limit, 1 << 40), current_prolog_flag(stack_limit, L)",
        &["L = 4194304"],
    );
}

#[test]
fn whatever_outlasts_a_query_meets_the_memory_limit() {
    for goal in [
        "repeat, assertz(p(1))",
        "name_of(_)",
        "numlist(1, 999, _L), between(1, inf, _N), atom_number(_A, _N), nb_setval(_A, _L)",
        "repeat, open_string(abc, _)",
    ] {
        let mut program = Program::new(GROWERS);
        program.session.memory_limit(4 << 20);
        let error = &program.answers(&format!("{goal}, fail"))[0];
        assert!(
            error.contains("clauses, atoms, global variables"),
            "{goal}: {error}"
        );
    }
    let mut program =
        Program::new("fill :- catch((repeat, assertz(p(1)), fail), error(_, _), true).");
    program.session.memory_limit(4 << 20);
    program.check("fill, retractall(p(_)), numlist(1, 50000, _)", &["true"]);
    let error = program
        .session
        .consult_text("big.pl", "q(1).\n".repeat(50_000))
        .unwrap_err();
    assert!(
        error.to_string().contains("memory limit of 4 MB"),
        "{error}"
    );
}

#[test]
fn huge_numbers_are_refused() {
    let mut program = Program::new("");
    for expression in [
        "2 ** (10 ** 12)",
        "3 ** 16000000",
        "1 << (10 ** 12)",
        "(1 << 16000000) << 16000000",
    ] {
        assert!(program.answers(&format!("_ is {expression}"))[0].contains("over 16777216 bits"));
    }
    program.check(
        "X is 0 << (10 ** 12), Y is gcd(1 << 9999999, 24)",
        &["X = 0, Y = 8"],
    );
    program.check(
        "_X is 7 ** 30000, number_codes(_X, _C), number_codes(_Y, _C), _X == _Y",
        &["true"],
    );
    assert!(program.answers("format('~1000000000000|')")[0].contains("at most"));
}

#[test]
fn a_deadline_ends_a_loop_and_a_propagation() {
    for goal in [
        "repeat, fail",
        "_X * _Y #= 1000000007 * 998244353, [_X, _Y] ins 2..sup, label([_X])",
    ] {
        Program::new("").check(
            &format!("catch(call_with_time_limit(0.02, ({goal})), E, true)"),
            &["E = time_limit_exceeded"],
        );
    }
}

#[test]
fn the_best_cost_is_found_in_a_domain_of_any_width() {
    let mut program = Program::new("");
    for strategy in ["step", "enum", "bisect"] {
        program.check(
            &format!("[X, Y] ins 1..1000000000000000000, X + Y #=< 777777777777777, once(labeling([{strategy}, max(2 * X + Y)], [X, Y]))"),
            &["X = 777777777777776, Y = 1"],
        );
    }
    for top in 255..275 {
        let query =
            format!("findall(_X, limit(3, (_X in 0..{top}, labeling([max(_X)], [_X]))), L)");
        program.check(&query, &[&format!("L = [{top}, {}, {}]", top - 1, top - 2)]);
    }
}

#[test]
fn deep_terms_do_not_recurse() {
    let mut program =
        Program::new("nest(0, T, T) :- !. nest(N, T, Out) :- M is N - 1, nest(M, T + 1, Out).");
    let query = "nest(100000, 0, _T), A is _T, B #= _T, copy_term(_T, _C), _T == _C, assertz(kept(_T)), kept(_T),
        term_to_atom(_T, _Text), term_to_atom(_Read, _Text), compare(O, _T, _Read)";
    program.check(query, &["A = 100000, B = 100000, O = (=)"]);
    let mut program = Program::new(&format!(
        "p(X, [{}X]) :- {}true.",
        "a, ".repeat(3000),
        "atom(X), ".repeat(3000)
    ));
    program.check("p(b, _L), length(_L, N)", &["N = 3001"]);
}

#[test]
fn source_text_nests_to_any_depth() {
    const DEPTH: usize = 30_000;
    let nested =
        |open: &str, close: &str| format!("{}true{}", open.repeat(DEPTH), close.repeat(DEPTH));
    for (open, close) in [
        ("(", ")"),
        ("[", "]"),
        ("f(_, ", ")"),
        ("{", "}"),
        ("- ", ""),
    ] {
        let term = nested(open, close);
        Program::new(&format!("p({term}). q :- p({term}).")).check("q", &["true"]);
    }
    for (open, close) in [
        ("(fail ; ", ")"),
        ("(fail -> fail ; ", ")"),
        ("\\+ \\+ ", ""),
        ("(", ", true)"),
    ] {
        let body = nested(open, close);
        Program::new(&format!("p(1) :- {body}, !. p(2).")).check("p(X)", &["X = 1"]);
    }
    let steps: String = (0..DEPTH)
        .map(|n| format!("succ(X{n}, X{}), ", n + 1))
        .collect();
    Program::new(&format!("p(X0, X{DEPTH}) :- {steps}true.")).check("p(0, N)", &["N = 30000"]);
    let formula = nested("abs(", ")").replace("true", "_");
    assert!(Program::new("").answers(&format!("1 #= {formula}"))[0].contains("nest 500 deep"));
}
