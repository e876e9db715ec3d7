//! Deep recursion and nesting, which must not use the stack.

use ozspace::goals::*;
use ozspace::prelude::*;

const MILLION: usize = 1_000_000;

relation! {
    /// Not tail recursive: a continuation waits for each cell.
    fn wrap_each(list, wrapped) {
        disj([
            conj([eq(list, term!([])), eq(wrapped, "z")]),
            fresh!(rest, inner => eq(list, term!([_ | rest])), wrap_each(rest, inner), eq(wrapped, term!(s(inner)))),
        ])
    }

    fn last_first(item, list) {
        fresh!(head, tail => conso(head, tail, list), choice([last_first(item, tail), eq(item, head)]))
    }
}

#[test]
fn recursion_a_million_deep() {
    let query = Query::new(|[n]| wrap_each(vec![0; MILLION], n));
    for engine in [&Dfs as &dyn Engine, &Interleave] {
        let answer = query.search(engine).next().unwrap().unwrap();
        assert_eq!(answer.to_string().len(), 3 * MILLION + 1);
    }
}

#[test]
fn deeply_nested_open_choices() {
    const DEPTH: usize = 100_000;
    let query = Query::new(|[x]| last_first(x, (0..DEPTH).collect::<Vec<_>>()));
    for engine in [&Dfs as &dyn Engine, &Interleave] {
        assert_eq!(
            query.search(engine).next().unwrap().unwrap().to(),
            Ok(DEPTH - 1)
        );
    }
}

#[test]
fn delayed_recursion_a_million_deep() {
    fn count(n: usize, result: Var) -> Goal {
        match n {
            0 => eq(result, "done"),
            _ => conj([delay(move || count(n - 1, result)), succeed()]),
        }
    }
    assert_eq!(
        run_all(|[x]| count(MILLION, x)).unwrap()[0].to(),
        Ok("done")
    );
}

#[test]
fn goals_nested_deeply() {
    let nested = |x| {
        (0..100_000).fold(eq(x, 1), |goal, _| {
            disj([fail(), conj([goal, integero(x)])])
        })
    };
    assert_eq!(run_all(|[x]| nested(x)).unwrap().len(), 1);
}
