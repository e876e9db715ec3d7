//! Programs under the engines.

use fastrand::Rng;
use ozspace::prolog::Error;
use ozspace::{Bfs, CloningDfs, Dfs, Engine, Interleave, IterativeDeepening, Parallel};

use crate::{Program, lines};

fn sorted(mut answers: Vec<String>) -> Vec<String> {
    answers.sort();
    answers
}

impl Program {
    fn search(&mut self, query: &str, engine: impl Engine) -> Vec<String> {
        lines(self.session.search(query, engine).unwrap())
    }
}

#[test]
fn fair_engines_answer_a_left_recursive_program() {
    let mut program =
        Program::new("reach(A, C) :- reach(A, B), C is B + 1. reach(A, A). spin :- spin.");
    let engines: [fn() -> Box<dyn Engine>; 3] = [
        || Box::new(Bfs),
        || Box::new(Interleave),
        || Box::new(IterativeDeepening),
    ];
    for engine in engines {
        let answers = program
            .session
            .search("reach(0, X)", engine())
            .unwrap()
            .take(3);
        assert_eq!(
            sorted(answers.map(|answer| answer.unwrap().to_string()).collect()),
            ["X = 0", "X = 1", "X = 2"]
        );
    }
    let first = program.session.search("spin ; X = 1", Bfs).unwrap().next();
    assert_eq!(first.unwrap().unwrap().to_string(), "X = 1");
}

#[test]
fn labeling_is_searched_by_the_engine() {
    let (mut program, query) = (
        Program::new(""),
        "length(L, 5), L ins 1..5, circuit(L), labeling([ff], L)",
    );
    let expected = program.answers(query);
    assert_eq!(expected.len(), 24);
    assert_eq!(program.search(query, Parallel::new(3).in_order()), expected);
    let mut answers = program.session.search(query, Bfs).unwrap();
    assert_eq!(answers.by_ref().count(), 24);
    assert!(answers.statistics().nodes >= 47);
}

#[test]
fn side_effects_are_refused_by_name() {
    let mut program = Program::new("p(X) :- member(X, [1, 2]). q :- limit(1, p(_)).");
    for (goal, name) in [
        ("limit(1, p(_))", "limit/2"),
        ("q", "limit/2"),
        ("findnsols(1, X, p(X), _)", "findnsols/4"),
        ("gensym(a, _)", "gensym/2"),
        ("call_cleanup(p(_), true)", "call_cleanup/2"),
        ("maplist(read, [_])", "read/1"),
        ("use_module(library(lists))", "use_module/1"),
        ("write(a)", "write/1"),
        ("catch(assertz(p), _, true)", "assertz/1"),
        ("format(user_error, a, [])", "format/3"),
    ] {
        assert!(
            program.search(goal, Bfs)[0].contains(&format!("{name} has a side effect")),
            "{goal}"
        );
    }
    let refusal = program.session.search("nl", Bfs).unwrap().advance();
    assert!(matches!(refusal, Err(Error::Refused(_))));
    assert_eq!(
        program.search("format(atom(X), '~w', [1])", Bfs),
        ["X = '1'"]
    );
}

#[test]
fn many_threads_lose_and_repeat_nothing() {
    let mut program = Program::new(":- dynamic p/1. p(1). p(2). p(3).");
    let query = "p(A), (B = x ; B = y), length(L, 4), L ins 1..4, all_different(L), label(L)";
    let expected = program.answers(query);
    assert_eq!(expected.len(), 144);
    for _ in 0..5 {
        assert_eq!(
            program.search(query, Parallel::new(16).in_order()),
            expected
        );
        assert_eq!(
            sorted(program.search(query, Parallel::new(16))),
            sorted(expected.clone())
        );
    }
}

/// A body that may call the predicates before `p{level}`.
fn body(rng: &mut Rng, level: u32, depth: u32) -> String {
    let (x, y, n) = (
        rng.choice(["A", "B", "C"]).unwrap(),
        rng.choice(["A", "B", "C"]).unwrap(),
        rng.u8(..3),
    );
    let kind = if depth == 0 {
        rng.u8(..8)
    } else {
        rng.u8(4..20)
    };
    let callee = rng.u32(..level.max(1));
    let mut inner = || body(rng, level, depth - 1);
    match kind {
        0 => format!("{x} = {n}"),
        1 => format!("{x} == {y}"),
        2 => format!("dif({x}, {y})"),
        3 => "!".into(),
        4 | 5 if level > 0 => format!("p{callee}({x}, {y})"),
        4..7 => format!("member({x}, [0, 1, 2])"),
        7 => format!("({x} in 0..{n}, indomain({x}))"),
        8..12 => format!("({}, {})", inner(), inner()),
        12 | 13 => format!("({} ; {})", inner(), inner()),
        14 => format!("({} -> {} ; {})", inner(), inner(), inner()),
        15 => format!("({} *-> {} ; {})", inner(), inner(), inner()),
        16 => format!("(\\+ {})", inner()),
        17 => format!("call({})", inner()),
        18 => format!(
            "catch(({}, ({x} == {n} -> throw(ball) ; true)), ball, {})",
            inner(),
            inner()
        ),
        _ => format!("aggregate_all(count, {}, {x})", inner()),
    }
}

#[test]
fn cut_means_the_same_compiled_interpreted_and_under_every_engine() {
    let query = "p2(X, Y), ignore(X = 7), ignore(Y = 8)";
    let mut total = 0;
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let mut clause = |level| {
            format!(
                "p{level}({}, B) :- {}.\n",
                rng.choice(["A", "A", "1"]).unwrap(),
                body(&mut rng, level, 2)
            )
        };
        let text = [0, 0, 1, 1, 2, 2, 2].map(&mut clause).concat();
        let (mut compiled, mut interpreted) = (
            Program::new(&text),
            Program::new(&format!(":- dynamic p0/2, p1/2, p2/2.\n{text}")),
        );
        let expected = compiled.answers(query);
        total += expected.len();
        assert_eq!(interpreted.answers(query), expected, "{text}");
        let program = if seed % 3 == 0 {
            &mut interpreted
        } else {
            &mut compiled
        };
        match seed % 4 {
            0 => assert_eq!(program.search(query, Dfs), expected, "{text}"),
            1 => assert_eq!(program.search(query, CloningDfs), expected, "{text}"),
            2 => assert_eq!(
                sorted(program.search(query, Bfs)),
                sorted(expected),
                "{text}"
            ),
            _ => assert_eq!(
                sorted(program.search(query, Parallel::new(2))),
                sorted(expected),
                "{text}"
            ),
        }
    }
    assert!(total > 300, "{total}");
}

#[test]
fn an_engine_knows_the_library_s_predicates() {
    let query = "member(_G, [append(_, _, _), absent]), predicate_property(_G, built_in), functor(_G, N, _)";
    assert_eq!(Program::new("").search(query, Bfs), ["N = append"]);
}
