//! Solutions that are drawn as schedules and routes.

use super::*;

/// The best solution of a model with a machine, a crew, and two vans that take two stops each.
pub fn explore_a_plan(explorer: &Explorer) -> (Vec<i64>, Vec<i64>) {
    let mut model = Model::new();
    let (starts, end) = (model.int_vec(4, 0..=20), model.int(0..=30));
    model.label_all(&starts, "start");
    let task = |place: usize| Task::new(starts[place], place as i64 + 1);
    model.named("lathe", |m| m.disjunctive([task(0), task(1), task(2)]));
    model.cumulative([task(1).demand(2), task(2).demand(1), task(3).demand(2)], 3);
    model.post((starts[0] + 1).le(starts[3]));
    (0..4).for_each(|place| model.post((starts[place] + place as i64 + 1).le(end)));
    let (next, loads) = (model.int_vec(6, 0..6), model.int_vec(6, 0..=2));
    model.circuit(&next);
    for (a, b) in (0..6).flat_map(|a| (0..4).map(move |b| (a, b))) {
        model.post(next[a].eq(b as i64).implies(loads[b].gt(loads[a])));
    }
    let report = model
        .search(Adaptive::new())
        .minimize(end)
        .explore(explorer)
        .solve_best();
    let best = report.unwrap().value.unwrap();
    (best.values(&starts), best.values(&next))
}

#[test]
fn the_best_solution_is_drawn_even_past_the_limit() {
    let explorer = Explorer::new("plan").limit(1);
    let (starts, next) = explore_a_plan(&explorer);
    let tree = Tree::of(&explorer);
    assert!(
        tree.rows()
            .iter()
            .any(|row| (&*row.0, &*row.1) == ("lathe", "disjunctive"))
    );
    let plans = &tree.0["plans"];
    let (lathe, best) = (
        &plans["lanes"][0],
        plans["drawings"].as_array().unwrap().last().unwrap(),
    );
    assert_eq!(
        (&lathe["name"], &lathe["tasks"][2][0]),
        (&json!("lathe"), &json!("start[2]"))
    );
    assert_eq!(best["objective"], "7");
    assert_eq!(best["bars"][0][2], json!([2, starts[2], 3, 1]));
    assert_eq!(
        (&plans["lanes"][1]["capacity"], &best["bars"][1][2]),
        (&json!(3), &json!([2, starts[3], 4, 2]))
    );
    let route = |depot: i64| {
        Vec::from_iter(std::iter::successors(Some(depot), |&at| Some(next[at as usize])).take(4))
    };
    assert_eq!(best["routes"], json!([route(4), route(5)]));
}

#[test]
fn a_model_without_tasks_or_routes_has_no_drawing() {
    let explorer = Explorer::new("queens");
    queens_model(5)
        .0
        .search(Dfs)
        .explore(&explorer)
        .solve_one()
        .unwrap();
    assert!(Tree::of(&explorer).0["plans"].is_null());
}
