use ozspace::goals::*;
use ozspace::prelude::*;

use crate::{NONE, texts};

#[test]
fn determinate_goals_first_avoids_needless_choices() {
    let goal =
        |[x]: [Var; 1]| fresh!(y, z => appendo(x, y, z), eq(z, [1]), neq(y, [1]), eq(y, term!([])));
    let query = Query::new(goal).node_limit(1000);
    let mut leftmost = query.clone().search(Dfs);
    assert_eq!(texts(leftmost.by_ref()), ["[1]"]);
    assert_eq!(leftmost.outcome().unwrap(), Outcome::Stopped(Limit::Nodes));
    let mut determinate = query.goal_selection(DeterminateFirst).search(Dfs);
    assert_eq!(texts(determinate.by_ref()), ["[1]"]);
    assert_eq!(determinate.outcome().unwrap(), Outcome::Exhausted);
    assert_eq!(determinate.statistics().nodes, 1);
}

#[test]
fn impure_goals_keep_their_place() {
    let run = |query: Query| texts(query.goal_selection(DeterminateFirst).search(Dfs));
    assert_eq!(
        run(Query::new(|[x]| conj([membero(x, [1, 2]), not(eq(x, 1))]))),
        ["2"]
    );
    assert_eq!(
        run(Query::new(|[x, y]| conj([
            membero(y, [1, 2]),
            not(eq(x, 1)),
            eq(x, 2)
        ]))),
        NONE
    );
    let late_list = |[x]: [Var; 1]| conj([membero(x, term!([[1], [5]])), all_within(x, 4..=6)]);
    assert_eq!(run(Query::new(late_list)), ["[5]"]);
}

struct Always(fn(&[Candidate]) -> usize);

impl GoalSelection for Always {
    fn postpones(&self, _: Candidate) -> bool {
        true
    }

    fn select(&self, candidates: &[Candidate]) -> usize {
        self.0(candidates)
    }
}

#[test]
fn selections_of_the_users_own() {
    let bit = |x| choice([eq(x, 0), eq(x, 1)]);
    let query = Query::new(|[x, y]| conj([bit(x), bit(y)]));
    let rightmost = query
        .clone()
        .goal_selection(Always(|candidates| candidates.len() - 1));
    assert_eq!(
        texts(rightmost.search(Dfs)),
        ["[0,0]", "[1,0]", "[0,1]", "[1,1]"]
    );
    let backwards = query.clone().rule_selection(|_: &str, rule| -(rule as i64));
    assert_eq!(
        texts(backwards.search(Dfs)),
        ["[1,1]", "[1,0]", "[0,1]", "[0,0]"]
    );
    let error = query
        .goal_selection(Always(<[_]>::len))
        .search(Dfs)
        .next()
        .unwrap()
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "the goal selection chose index 2 among 2 goals"
    );
}
