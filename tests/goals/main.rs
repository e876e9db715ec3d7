//! Relational programming, through the public API.

mod basics;
mod depth;
mod domains;
mod fairness;
mod limits;
mod lists;
mod random;
mod selection;
mod subsearch;
mod tasks;

use ozspace::goals::*;
use ozspace::prelude::*;

relation! {
    /// Runs for ever without an answer or a choice.
    fn never() {
        never()
    }

    /// Makes choices for ever without an answer.
    fn thrash() {
        disj([thrash(), thrash()])
    }

    /// Has infinitely many answers.
    fn always() {
        disj([succeed(), always()])
    }

    fn numeral(n) {
        disj([eq(n, "z"), fresh!(m => eq(n, term!(s(m))), numeral(m))])
    }
}

fn texts(answers: impl Iterator<Item = Result<Answer, QueryError>>) -> Vec<String> {
    answers.map(|answer| answer.unwrap().to_string()).collect()
}

fn sorted(mut texts: Vec<String>) -> Vec<String> {
    texts.sort();
    texts
}

fn engines() -> Vec<Box<dyn Engine>> {
    vec![
        Box::new(Dfs),
        Box::new(CloningDfs),
        Box::new(Interleave),
        Box::new(Bfs),
        Box::new(Adaptive::new()),
        Box::new(IterativeDeepening),
        Box::new(LimitedDiscrepancy),
        Box::new(BestFirst::new(|_, depth| depth % 3)),
        Box::new(Parallel::new(2)),
    ]
}

/// All answers in depth-first order, having checked that every engine finds the same ones.
#[track_caller]
fn all<const N: usize>(goal: impl FnOnce([Var; N]) -> Goal) -> Vec<String> {
    let query = Query::new(goal);
    let expected = texts(query.search(Dfs));
    for (index, engine) in engines().iter().enumerate() {
        let mut answers = query.search(engine);
        assert_eq!(
            sorted(texts(answers.by_ref())),
            sorted(expected.clone()),
            "engine {index}"
        );
        assert_eq!(answers.outcome().unwrap(), Outcome::Exhausted);
    }
    expected
}

fn first<const N: usize>(count: usize, goal: impl FnOnce([Var; N]) -> Goal) -> Vec<String> {
    texts(
        Query::new(goal)
            .node_limit(2_000_000)
            .search(Interleave)
            .take(count),
    )
}

fn error<const N: usize>(goal: impl FnOnce([Var; N]) -> Goal) -> String {
    run_all(goal).unwrap_err().to_string()
}

const NONE: [&str; 0] = [];
