//! Garbage collection, and input that is deep or has no end.

use crate::Program;

#[test]
fn a_long_loop_runs_in_constant_space() {
    let mut program = Program::new(
        "count(0, S, S) :- !.
         count(N, s(A, _), Out) :- ( member(X, [1, 2]), X > 1 -> true ), B is A + X, M is N - 1, count(M, s(B, [N]), Out).",
    );
    program.session.limit_memory(4 << 20);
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
    program.session.limit_memory(8 << 20);
    let answer = "O = g(7), R = 8-f(1.5, \"text\", 1180591620717411303424)-t(s(7))";
    program.check("member(_, [1, 2]), run(O, R)", &[answer, answer]);
}

#[test]
fn runaway_recursion_is_a_resource_error() {
    let mut program =
        Program::new("deep :- deep, true, deep. wide :- ( wide ; true ). long(L) :- long([a|L]).");
    program.session.limit_memory(8 << 20);
    for goal in [
        "deep",
        "wide",
        "long([])",
        "findall(x, repeat, _)",
        "length(_, 1000000000000)",
    ] {
        assert!(
            program.answers(goal)[0].contains("stack limit of 8 MB"),
            "{goal}"
        );
        program.check(
            &format!("catch(({goal}), error(resource_error(R), _), true)"),
            &["R = stack_limit"],
        );
    }
    assert!(program.answers("_ is 7 ** (10 ** 12)")[0].contains("integer size"));
    program.check(
        "catch(call_with_time_limit(0.01, (repeat, fail)), B, true)",
        &["B = time_limit_exceeded"],
    );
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
fn nesting_works_up_to_its_limit_and_is_refused_beyond() {
    let nested = |open: &str, close: &str, depth| {
        format!("{}true{}", open.repeat(depth), close.repeat(depth))
    };
    Program::new(&format!(
        "p({}). q :- {}.",
        nested("f(", ")", 990),
        nested("(fail ; ", ")", 990)
    ))
    .check("p(_), q", &["true"]);
    for open in ["(", "[", "f(", "- "] {
        let mut program = Program::empty();
        assert!(
            program
                .session
                .consult_text("deep.pl", nested(open, "", 100_000))
                .is_err()
        );
        assert!(program.err.take().contains("nest 1000 deep"));
    }
}
