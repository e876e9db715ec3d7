//! Labelings that turn to the solver.

use ozspace::Learning;

use crate::Program;

const PROGRAM: &str = "
    queens(N, Qs) :- length(Qs, N), Qs ins 1..N, safe(Qs).
    safe([]).
    safe([Q|Qs]) :- apart(Qs, Q, 1), safe(Qs).
    apart([], _, _).
    apart([R|Rs], Q, D) :- Q #\\= R, abs(Q - R) #\\= D, E is D + 1, apart(Rs, Q, E).
    late_pigeons(Vs) :-
        length(Bs, 40), Bs ins 0..1, length(Ps, 4), Ps ins 1..3, all_different(Ps), append(Bs, Ps, Vs).
";

fn answers(learning: Learning, is_free: bool, query: &str) -> Vec<String> {
    let mut program = Program::new(PROGRAM);
    program.session.learning(learning);
    program.session.free(is_free);
    let mut answers = program.answers(query);
    answers.push(program.out.take());
    answers
}

#[test]
fn learning_keeps_the_answers_and_their_order() {
    for query in [
        "queens(7, Qs), label(Qs)",
        "queens(7, Qs), labeling([ff, down], Qs)",
        "queens(6, Qs), labeling([min, bisect], Qs)",
        "queens(7, Qs), Qs = [A, B|_], labeling([max(A - B), ff], Qs)",
        "queens(7, Qs), Qs = [A, B|_], labeling([min(A), max(B), enum], Qs)",
        "queens(6, Qs), Qs = [A|_], freeze(A, write(A)), label(Qs)",
        "queens(7, Qs), Qs = [A, B|_], dif(A - B, 2 - 4), labeling([min(A)], Qs)",
        "queens(7, Qs), Qs = [A|_], freeze(A, A > 2), labeling([min(A)], Qs)",
    ] {
        let mut plain = answers(Learning::Off, false, query);
        assert!(plain.len() > 4, "{query}: {plain:?}");
        assert_eq!(answers(Learning::On, false, query), plain, "{query}");
        assert_eq!(answers(Learning::Auto, false, query), plain, "{query}");
        let mut free = answers(Learning::Auto, true, query);
        free.sort();
        plain.sort();
        assert_eq!(free, plain, "{query}");
    }
}

#[test]
fn a_labeling_that_thrashes_is_refuted() {
    assert_eq!(
        answers(Learning::Auto, false, "late_pigeons(Vs), label(Vs)"),
        [""]
    );
}

#[test]
fn an_answer_can_be_read_as_a_term() {
    let mut program = Program::new(PROGRAM);
    let mut answers = program.session.query("queens(4, Qs), label(Qs)").unwrap();
    let answer = answers.next().unwrap().unwrap();
    assert_eq!(
        answer.term("Qs").unwrap().to::<Vec<i64>>().unwrap(),
        [2, 4, 1, 3]
    );
    assert!(answer.term("Other").is_none());
}
