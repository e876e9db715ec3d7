//! The graph against the constraints' own definitions, on small random models.

use fastrand::Rng;
use ozspace_propagators::*;
use ozspace_search::toolkit::Posing;
use ozspace_search::{Limits, Monitor, Objective};
use ozspace_spaces::{IntVar, Network};

use super::graph::{Graph, View};
use super::moves::{Decision, Decisions, MOVES};
use super::operations::Operation;
use super::penalties::Penalties;
use super::translation::Translation;
use crate::portfolio::Context;
use crate::{Adaptive, Formulation, Query};

const KINDS: u32 = 22;

fn constraint(kind: u32, vars: &[IntVar], flags: &[IntVar], rng: &mut Rng) -> Constraint {
    let mut pick = || {
        let x = vars[rng.usize(..vars.len())];
        if rng.u8(..6) == 0 { -x } else { x }
    };
    let (x, y, z, result) = (pick(), pick(), pick(), pick());
    let (xs, strength, flag) = (
        vec![x, y, z],
        Strength::Default,
        flags[rng.usize(..flags.len())].lit(),
    );
    let condition = [
        Condition::Always,
        Condition::If(flag),
        Condition::Iff(!flag),
    ][rng.usize(..3)];
    let relation = [Relation::AtMost, Relation::Equals, Relation::Differs][rng.usize(..3)];
    let mut numbers = |len: usize| Vec::from_iter((0..len).map(|_| rng.i64(-1..=2)));
    match kind {
        0 | 1 => Linear::new(numbers(3).into_iter().zip(xs), relation, numbers(1)[0])
            .when(condition)
            .into(),
        2 => Clause {
            lits: vec![x.equals(1), y.at_least(1), z.differs(0)],
            condition,
        }
        .into(),
        3 => Parity {
            lits: vec![x.at_most(0), y.equals(2)],
            condition,
        }
        .into(),
        4 => Member {
            x,
            values: [-1, 1].into(),
            condition,
        }
        .into(),
        5 => Times { x, y, result }.into(),
        6 => Divide { x, y, result }.into(),
        7 => Remainder { x, y, result }.into(),
        8 => Absolute {
            x,
            result,
            strength,
        }
        .into(),
        9 => Maximum { xs, result }.into(),
        10 => Minimum { xs, result }.into(),
        11 => Lookup {
            index: x,
            first: -1,
            values: numbers(3).into(),
            result,
        }
        .into(),
        12 => Element {
            index: x,
            first: 0,
            items: vec![y, z],
            result,
            strength,
        }
        .into(),
        13 => AllDifferent { xs, strength }.into(),
        14 => Table {
            xs,
            rows: Rows::new(3, numbers(36)),
        }
        .into(),
        15 => Count {
            xs: vec![x, y],
            value: z,
            count: result,
        }
        .into(),
        16 => Cardinality {
            xs: vec![x, y],
            values: vec![0, 1],
            counts: vec![z, result],
            is_closed: flag == flags[0].lit(),
        }
        .into(),
        17 => BinPacking {
            bins: vec![x, y],
            weights: vec![1, 2],
            loads: vec![z, result],
            first: 0,
        }
        .into(),
        18 => DistinctCount { xs, count: result }.into(),
        19 => Inverse {
            forward: vec![x, y],
            forward_first: 0,
            backward: vec![z, result],
            backward_first: 1,
            strength,
        }
        .into(),
        20 => Lex {
            xs: vec![x, y],
            ys: vec![z, result],
            is_strict: true,
            condition,
        }
        .into(),
        _ => {
            let transitions = numbers(6)
                .into_iter()
                .map(|state| state.unsigned_abs() as u32)
                .collect();
            Regular {
                xs,
                first_symbol: -1,
                symbols: 3,
                transitions,
                start: 1,
                accepting: [2].into(),
            }
            .into()
        }
    }
}

/// Two constraints on a few variables, and the cost of two of those. `None` if propagation refutes them.
fn context(seed: u64) -> Option<Context> {
    let (mut rng, mut domains) = (Rng::with_seed(seed), Network::new());
    let vars: Vec<_> = (0..5).map(|_| domains.new_var(-1, 2)).collect();
    let (flags, cost) = (
        [domains.new_var(0, 1), domains.new_var(0, 1)],
        domains.new_var(-9, 9),
    );
    let kinds = [seed as u32 % KINDS, rng.u32(..KINDS)];
    let mut constraints = Vec::from(kinds.map(|kind| constraint(kind, &vars, &flags, &mut rng)));
    constraints.push(
        Linear::new(
            [(2, vars[3]), (-1, vars[4]), (-1, cost)],
            Relation::Equals,
            0,
        )
        .into(),
    );
    let query = Query {
        objective: Some(Objective::Minimize(cost)),
        outputs: Some(vars[..3].to_vec()),
        ..Query::default()
    };
    let monitor = Monitor::new(Limits::default());
    let (search, _) = query
        .prepare(
            Formulation {
                domains,
                constraints,
            },
            &monitor,
        )?
        .search(Adaptive::new());
    let problem = search.into_problem(&monitor);
    (!problem.root.network().is_failed()).then(|| Context::new(problem, true, true))
}

/// Every way to give these variables values from their domains.
fn assignments(vars: impl Iterator<Item = IntVar>, root: &Network) -> Vec<Vec<i64>> {
    vars.fold(vec![Vec::new()], |points, x| {
        let extended = |point: &Vec<i64>| {
            Vec::from_iter(root.values(x).map(|value| [&point[..], &[value]].concat()))
        };
        points.iter().flat_map(extended).collect()
    })
}

#[test]
fn the_graph_accepts_only_solutions_and_keeps_the_best() {
    let (mut optimal, mut solvable) = (0, 0);
    for (seed, context) in (0..1500).filter_map(|seed| Some((seed, context(seed)?))) {
        let (root, monitor) = (
            context.problem.root.network(),
            Monitor::new(Limits::default()),
        );
        let all = || (0..root.var_count()).map(IntVar::from_index);
        let is_solution = |point: &Assignment| {
            context
                .constraints
                .iter()
                .all(|constraint| constraint.holds(point))
        };
        let solutions = assignments(all().filter(|x| x.index() != 0), root).into_iter();
        let solutions = solutions
            .map(|values| Assignment::new([vec![0], values].concat()))
            .filter(is_solution);
        let least = solutions.map(|point| point.value(context.cost)).min();
        let mut translation = Translation::of(&context, &monitor)
            .unwrap_or_else(|| panic!("seed {seed}: {:?}", context.constraints));
        let views: Vec<View> = all()
            .map(|x| translation.expressions.view(x).unwrap())
            .collect();
        let (graph, mut found) = (&mut translation.expressions.graph, Vec::new());
        graph.seal();
        for values in assignments(
            translation.decisions.iter().map(|decision| decision.0),
            root,
        ) {
            translation
                .decisions
                .iter()
                .zip(values)
                .for_each(|(&(_, node), value)| graph.set(node, value));
            graph.propagate();
            if translation
                .violations
                .iter()
                .all(|&node| graph.values[node] == 0)
            {
                let point =
                    Assignment::new(views.iter().map(|view| view.of(&graph.values)).collect());
                assert!(
                    is_solution(&point) && all().all(|x| root.contains(x, point.value(x))),
                    "seed {seed}"
                );
                found.push(point.value(context.cost));
            }
        }
        solvable += usize::from(least.is_some());
        optimal += usize::from(least.is_some() && found.into_iter().min() == least);
    }
    // A term of the cost is kept at its floor, where another constraint may not want it.
    assert!(
        solvable > 700 && 100 * optimal > 97 * solvable,
        "{optimal} of {solvable}"
    );
}

fn is_consistent(graph: &Graph) -> bool {
    let mut nodes = graph.operations.iter().zip(&graph.values).enumerate();
    nodes.all(|(node, (operation, &value))| {
        let (min, max) = graph.range(View::whole(node));
        (min..=max).contains(&value)
            && (matches!(operation, Operation::Input) || operation.evaluate(&graph.values) == value)
    })
}

#[test]
fn moves_stay_within_the_domains_and_keep_every_node_up_to_date() {
    for (seed, context) in (0..300).filter_map(|seed| Some((seed, context(seed)?))) {
        let (root, mut rng) = (context.problem.root.network(), Rng::with_seed(seed));
        let translation = Translation::of(&context, &Monitor::new(Limits::default())).unwrap();
        let mut graph = translation.expressions.graph;
        graph.seal();
        let decision = |&(x, node): &(IntVar, usize)| Decision {
            x,
            node,
            domain: root.domain(x),
        };
        let decisions =
            Decisions::new(translation.decisions.iter().map(decision).collect(), &graph);
        let mut penalties = Penalties::new(&translation.violations, &graph);
        for &kind in MOVES
            .iter()
            .cycle()
            .take(100)
            .filter(|_| !decisions.all.is_empty())
        {
            let before = graph.values.clone();
            decisions.make(kind, &mut graph, &penalties, &mut rng);
            assert!(is_consistent(&graph), "seed {seed}, {kind:?}");
            assert!(
                decisions
                    .all
                    .iter()
                    .all(|own| own.domain.contains(graph.values[own.node]))
            );
            if rng.bool() {
                penalties.commit(&mut graph);
            } else {
                graph.undo();
                assert_eq!(graph.values, before, "seed {seed}, {kind:?}");
            }
            let violated = translation
                .violations
                .iter()
                .filter(|&&node| graph.values[node] > 0);
            assert_eq!(penalties.violated().len(), violated.count(), "seed {seed}");
        }
    }
}
