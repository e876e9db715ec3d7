use ozspace::goals::*;
use ozspace::prelude::*;
use ozspace::search::Tree;
use ozspace::spaces::{Space, SpaceError, Status};

use crate::{NONE, all, error, first, numeral, texts};

#[test]
fn the_simplest_goals() {
    assert_eq!(all(|[_]| succeed()), ["_0"]);
    assert_eq!(all(|[]| succeed()), ["[]"]);
    assert_eq!(all(|[_]| fail()), NONE);
    assert_eq!(
        all(|[x, y, z]| conj([eq(x, z), eq(y, term!(f(_, x)))])),
        ["[_0,f(_1,_0),_0]"]
    );
    assert_eq!(
        all(|[x]| choice([eq(x, 2), fail(), eq(x, 1), eq(x, 2)])),
        ["2", "1", "2"]
    );
    assert_eq!(
        all(|[x]| disj((0..9).map(|i| eq(x, i)))).concat(),
        "012345678"
    );
}

#[test]
fn solving_is_lazy() {
    assert_eq!(
        texts(solve(|[n]| numeral(n)).take(3)),
        ["z", "s(z)", "s(s(z))"]
    );
    assert!(run(0, |[]| crate::never()).unwrap().is_empty());
}

#[test]
fn a_goal_has_new_variables_at_each_use() {
    let twice = |[x, y]: [Var; 2]| {
        let boxed = fresh!(inner => disj([eq(x, [inner]), eq(y, [inner])]));
        conj([boxed.clone(), boxed])
    };
    assert_eq!(
        all(twice),
        ["[[_0],_1]", "[[_0],[_1]]", "[[_0],[_1]]", "[_0,[_1]]"]
    );
}

#[test]
fn the_occurs_check_is_chosen_for_each_run() {
    let query = Query::new(|[x]| eq(x, term!([1 | x])));
    assert_eq!(texts(query.search(Dfs)), ["C0=[1|C0]"]);
    assert_eq!(texts(query.occurs_check(true).search(Dfs)), NONE);
    let local = Query::new(|[]| fresh!(y => eq(y, term!(f(y))))).occurs_check(true);
    assert_eq!(texts(local.search(Dfs)), NONE);
}

#[test]
fn answers_list_their_constraints() {
    assert_eq!(
        all(|[x, y]| conj([atomo(x), integero(y), neq(x, y)])),
        ["[_0,_1] where atom(_0), integer(_1)"]
    );
    assert_eq!(
        all(|[x, y]| neq([x, y], [1, 2])),
        ["[_0,_1] where dif([_0,_1],[1,2])"]
    );
    assert_eq!(
        all(|[x]| conj([absento("a", x), eq(x, term!(f(_)))])),
        ["f(_0) where absent(a,_0)"]
    );
    assert_eq!(
        all(|[x]| conj([absento("a", x), atomo(x)])),
        ["_0 where atom(_0), dif(_0,a)"]
    );
    assert_eq!(
        all(|[x, y]| conj([absento(x, y), eq(y, [1, 2]), membero(x, [1, 3])])),
        ["[3,[1,2]]"]
    );
    assert_eq!(all(|[x]| conj([atomo(x), eq(x, term!([]))])), NONE);
}

#[test]
fn delayed_goals_see_the_variables_around_them() {
    fn count_down(n: u32, last: Var, list: Var) -> Goal {
        match n {
            0 => delay(move || eq(list, [last])),
            _ => fresh!(rest => conso(n, rest, list), delay(move || count_down(n - 1, last, rest))),
        }
    }
    fn ones(list: Var) -> Goal {
        disj([
            eq(list, term!([])),
            fresh!(rest => conso(1, rest, list), delay(move || ones(rest))),
        ])
    }
    assert_eq!(
        all(|[last, list]| count_down(3, last, list)),
        ["[_0,[3,2,1,_0]]"]
    );
    assert_eq!(first(3, |[list]| ones(list)), ["[]", "[1]", "[1,1]"]);
}

#[test]
fn more_variables_than_registers() {
    let chain = |[end]: [Var; 1]| {
        fresh_many(100, |xs| {
            let links = xs.windows(2).map(|pair| eq(pair[0], pair[1]));
            let (head, last) = (xs[0], xs[99]);
            let read = project(last, move |value| {
                Ok(eq(end, (head, value.to::<i64>()? + 1)))
            });
            conj([
                conj(links),
                once(fresh!(y => eq(y, 0))),
                fresh!(y => membero(y, [1, 5]), eq(y, head)),
                read,
            ])
        })
    };
    assert_eq!(all(chain), ["[1,2]", "[5,6]"]);
}

#[test]
fn misuse_is_an_error_that_names_the_place() {
    relation! {
        fn double(x, y) {
            project(x, move |x| Ok(eq(y, 2 * x.to::<i64>()?)))
        }
    }
    assert_eq!(
        error(|[x, y]| double(x, y)),
        "in the relation `double`: expected an integer, found `_0`"
    );
    assert_eq!(
        error(|[x]| eq(x, term!(f(a: 1, a: 2)))),
        "in the query: the record `f` has the feature `a` twice"
    );
    let mut escaped = None;
    let leak = fresh(|[x]| eq(*escaped.insert(x), 1));
    let message = "in the query: a variable is used outside the `fresh` that made it";
    assert_eq!(error(|[]| conj([leak, eq(escaped.unwrap(), 2)])), message);
}

#[test]
fn goals_run_in_any_space() {
    let mut parent = Space::new(|space, root| spawn(space, &membero(root, [1, 2, 3]))).unwrap();
    assert_eq!(parent.ask(), Ok(Status::Alternatives(2)));
    let root = parent.root();
    let child =
        parent.child(|space, own| spawn(space, &disj([eq([own, root], [7, 3]), eq(own, 8)])));
    let child = child.unwrap();
    assert_eq!(parent.merge(child.clone()), Err(SpaceError::Unfinished));
    let solution = Tree::new(child).unwrap().child(0).unwrap().into_space();
    let merged = parent.merge(solution).unwrap();
    parent
        .inject(|space| spawn(space, &neq(merged, root)))
        .unwrap();
    assert_eq!(parent.ask(), Ok(Status::Succeeded));
    assert_eq!(Answer::of(&parent).to(), Ok(3));
}

#[test]
fn an_infinite_tree_is_viewed_lazily() {
    let tree = Tree::new(Query::new(|[n]| numeral(n)).space().unwrap()).unwrap();
    let found = tree
        .find_first(|node| node.is_solved() && node.depth() == 3)
        .unwrap()
        .unwrap();
    assert_eq!(Answer::of(found.space()).to_string(), "s(s(z))");
    assert_eq!(tree.level(50).count(), 2);
}

#[test]
fn goals_and_answers_are_send() {
    let goal = Query::new(|[x]| eq(x, "far"));
    let answers = std::thread::spawn(move || goal.search(Interleave))
        .join()
        .unwrap();
    assert_eq!(texts(answers), ["far"]);
}
