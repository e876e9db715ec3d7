//! Random schedules and routes with side constraints, in each of their spellings.

use crate::draft::Draft;
use fastrand::Rng;

use ozspace::spaces::{IntVar, Lit};

use ozspace_propagators::*;

use crate::generator::Case;

/// `early + lag <= late`
fn precedence(early: IntVar, lag: i64, late: IntVar) -> Linear {
    Linear::new([(1, early), (-1, late)], Relation::AtMost, -lag)
}

impl Draft {
    fn precede(&mut self, early: IntVar, lag: i64, late: IntVar, condition: Condition) {
        self.add(precedence(early, lag, late).when(condition));
    }

    /// The same where a 0/1 view is 1, by its literal or by a big constant.
    fn switch(&mut self, flag: IntVar, is_big_m: bool, early: IntVar, lag: i64, late: IntVar) {
        match is_big_m {
            true => self.add(Linear::new(
                [(1, early), (-1, late), (9, flag)],
                Relation::AtMost,
                9 - lag,
            )),
            false => self.precede(early, lag, late, Condition::If(flag.lit())),
        }
    }

    fn complement(&self, flag: IntVar) -> IntVar {
        self.model.domains().shifted(-flag, 1).unwrap()
    }

    /// Adds constraints that no sketch knows, and the cost.
    fn with_side_constraints(mut self, decisions: &[IntVar], rng: &mut Rng) -> Case {
        for _ in 0..rng.usize(..3) {
            let terms = rng
                .choose_multiple(decisions, 2)
                .into_iter()
                .map(|&x| (rng.i64(1..3), x));
            let side = Linear::new(terms.collect::<Vec<_>>(), Relation::Differs, rng.i64(0..8));
            self.add(side);
        }
        self.finish()
    }
}

pub fn schedule(rng: &mut Rng) -> Case {
    let (mut draft, count, is_makespan) = (Draft::default(), rng.usize(3..6), rng.bool());
    let starts: Vec<_> = (0..count)
        .map(|_| {
            draft.var(
                rng.i64(2..5) + 2 * i64::from(count == 5),
                if is_makespan { 0 } else { rng.i64(-1..4) },
            )
        })
        .collect();
    let lengths: Vec<_> = (0..count)
        .map(|_| rng.choice([0, 1, 1, 2, 2]).unwrap())
        .collect();
    let mut tasks: Vec<_> = starts
        .iter()
        .zip(&lengths)
        .map(|(&start, &length)| Task::new(start, IntVar::constant(length)))
        .collect();
    for _ in 0..rng.usize(..3) {
        let (early, late) = (rng.usize(..count), rng.usize(..count));
        draft.precede(
            starts[early],
            if early < late {
                lengths[early].into()
            } else {
                rng.i64(-3..1)
            },
            starts[late],
            Condition::Always,
        );
    }
    if rng.u8(..4) == 0 {
        tasks.push(Task::new(
            IntVar::constant(rng.i32(0..5)),
            IntVar::constant(1),
        ));
    }
    let disjunctive = |tasks: Vec<Task>, rng: &mut Rng| Disjunctive {
        tasks,
        is_strict: rng.bool(),
    };
    let cumulative = |tasks: Vec<Task>, capacity: i32| Cumulative {
        tasks,
        capacity: IntVar::constant(capacity),
        strength: Strength::Default,
    };
    match rng.u8(..6) {
        0 => draft.add(disjunctive(tasks, rng)),
        1 => {
            tasks
                .iter_mut()
                .for_each(|task| task.demand = IntVar::constant(rng.i32(0..3)));
            draft.add(cumulative(tasks, rng.i32(2..4)));
        }
        2 => {
            let is_big_m = rng.bool();
            for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let is_first = draft.var(1, 0);
                for (early, late, flag) in [(a, b, is_first), (b, a, draft.complement(is_first))] {
                    let lag = i64::from(lengths[early]) + rng.i64(0..2);
                    draft.switch(flag, is_big_m, starts[early], lag, starts[late]);
                }
            }
        }
        3 => {
            let mode = draft.var(2, 0);
            let values = (0..3).map(|_| rng.i64(0..3)).collect();
            tasks[0].duration = draft.var(2, rng.i64(-1..1));
            draft.add(Lookup {
                index: mode,
                first: 0,
                values,
                result: tasks[0].duration,
            });
            draft.add(cumulative(tasks, rng.i32(1..3)));
        }
        spelling => {
            let choices: Vec<Lit> = (0..2).map(|_| draft.var(1, rng.i64(0..2)).lit()).collect();
            for machine in [true, false] {
                let mut tasks = tasks.clone();
                tasks.truncate(if machine { 5 } else { 2 });
                for (task, &choice) in tasks.iter_mut().zip(&choices) {
                    let flag = if machine {
                        choice.var()
                    } else {
                        draft.complement(choice.var())
                    };
                    if spelling == 4 {
                        task.present = flag.lit()
                    } else {
                        task.demand = flag
                    }
                }
                if spelling == 4 {
                    draft.add(disjunctive(tasks, rng))
                } else {
                    draft.add(cumulative(tasks, 1))
                }
            }
        }
    }
    if is_makespan {
        let makespan = draft.var(6, 1);
        (0..count).for_each(|task| {
            draft.precede(
                starts[task],
                lengths[task].into(),
                makespan,
                Condition::Always,
            )
        });
    }
    draft.with_side_constraints(&starts, rng)
}

pub fn routes(rng: &mut Rng) -> Case {
    let (mut draft, count, strength) = (Draft::default(), rng.usize(4..6), Strength::Default);
    let next: Vec<_> = (0..count).map(|_| draft.var(count as i64 - 1, 0)).collect();
    match rng.u8(..3) {
        0 => draft.add(Subcircuit {
            successors: next.clone(),
            first: 0,
            strength,
        }),
        _ => draft.add(Circuit {
            successors: next.clone(),
            first: 0,
            strength,
        }),
    }
    for &index in &next {
        let result = draft.var(9, 1);
        draft.add(Lookup {
            index,
            first: 0,
            values: (0..count).map(|_| rng.i64(0..10)).collect(),
            result,
        });
    }
    let (spelling, depots) = (rng.u8(..4), rng.usize(1..3));
    let load = |node| {
        if node < depots || spelling == 0 {
            IntVar::ZERO
        } else {
            draft.var(3, rng.i64(0..2))
        }
    };
    let loads: Vec<_> = (0..count).map(load).collect();
    for tail in (0..count).filter(|_| spelling > 0) {
        if spelling == 1 && tail >= depots {
            let items = (0..count).map(|head| {
                if head < depots {
                    IntVar::constant(4)
                } else {
                    loads[head]
                }
            });
            let result = draft.var(4, 0);
            draft.add(Element {
                index: next[tail],
                first: 0,
                items: items.collect(),
                result,
                strength,
            });
            draft.precede(loads[tail], rng.i64(0..2), result, Condition::Always);
            continue;
        }
        for head in (depots..count).filter(|&head| head != tail) {
            let relation = if spelling == 3 {
                Relation::Equals
            } else {
                Relation::AtMost
            };
            let step = Linear::new(
                [(1, loads[tail]), (-1, loads[head])],
                relation,
                -rng.i64(0..3),
            );
            draft.add(step.when(Condition::If(next[tail].equals(head as i64))));
        }
    }
    draft.with_side_constraints(&next, rng)
}

/// Routes from copies of a depot, with stops that must share a vehicle, must not, or have an order.
pub fn linked_routes(rng: &mut Rng) -> Case {
    let (mut draft, nodes, stops) = (Draft::default(), 5, 3);
    let next: Vec<_> = (0..nodes).map(|_| draft.var(nodes as i64 - 1, 0)).collect();
    draft.add(Circuit {
        successors: next.clone(),
        first: 0,
        strength: Strength::Default,
    });
    let (mut vehicles, mut times) = (Vec::new(), Vec::new());
    for (node, &index) in next.iter().enumerate() {
        let result = draft.var(3, 1);
        draft.add(Lookup {
            index,
            first: 0,
            values: (0..nodes).map(|_| rng.i64(0..4)).collect(),
            result,
        });
        let is_stop = node < stops;
        vehicles.push(if is_stop {
            draft.var(1, 0)
        } else {
            IntVar::constant((node - stops) as i32)
        });
        times.push(if is_stop {
            draft.var(3, 0)
        } else {
            IntVar::ZERO
        });
    }
    let pair = |xs: &[IntVar], a: usize, b: usize, relation| {
        Linear::new([(1, xs[a]), (-1, xs[b])], relation, 0)
    };
    for (tail, head) in (0..nodes).flat_map(|tail| (0..stops).map(move |head| (tail, head))) {
        let is_taken = Condition::If(next[tail].equals(head as i64));
        draft.add(pair(&vehicles, tail, head, Relation::Equals).when(is_taken));
        draft.precede(times[tail], 1, times[head], is_taken);
    }
    draft.add(pair(
        &vehicles,
        0,
        1,
        rng.choice([Relation::Equals, Relation::Differs]).unwrap(),
    ));
    draft.precede(times[rng.usize(..2)], 1, times[2], Condition::Always);
    draft.with_side_constraints(&next, rng)
}

/// Routes in 0/1 variables alone. Node 0 is the depot, and an arc from a stop to itself leaves it out.
pub fn routes_of_literals(rng: &mut Rng) -> Case {
    let (mut draft, nodes, may_skip) = (Draft::default(), 5, rng.u8(..4) == 0);
    let mut arcs = vec![vec![IntVar::ZERO; nodes]; nodes];
    for (tail, head) in (0..nodes).flat_map(|tail| (0..nodes).map(move |head| (tail, head))) {
        if if tail == head {
            may_skip && tail > 0
        } else {
            rng.u8(..8) > 0
        } {
            arcs[tail][head] = draft.var(1, rng.i64(0..10));
        }
    }
    let count = |arcs: Vec<IntVar>, relation, count| {
        Linear::new(arcs.into_iter().map(|x| (1, x)), relation, count)
    };
    for stop in 1..nodes {
        draft.add(count(arcs[stop].clone(), Relation::Equals, 1));
        draft.add(count(
            arcs.iter().map(|row| row[stop]).collect(),
            Relation::Equals,
            1,
        ));
    }
    let fleet = rng.choice([Relation::Equals, Relation::AtMost]).unwrap();
    draft.add(count(arcs[0].clone(), fleet, rng.i64(1..4)));
    let (loads, is_big_m): (Vec<_>, _) =
        ((1..nodes).map(|_| draft.var(2, 0)).collect(), rng.bool());
    for (tail, head) in (1..nodes).flat_map(|tail| (1..nodes).map(move |head| (tail, head))) {
        // A demand of 0 lets cycles avoid the depot, which no sketch expects.
        let demand = i64::from(rng.u8(..8) > 0);
        if tail != head {
            draft.switch(
                arcs[tail][head],
                is_big_m,
                loads[tail - 1],
                demand,
                loads[head - 1],
            );
        }
    }
    draft.with_side_constraints(&loads, rng)
}

/// Vehicles of a small capacity, with loads that are bounded by implications or computed by them.
pub fn deliveries(rng: &mut Rng) -> Case {
    let (mut draft, depots, strength) = (Draft::default(), rng.usize(2..4), Strength::Default);
    let (count, capacity) = (depots + rng.usize(3..5), rng.i64(2..5));
    let next: Vec<_> = (0..count).map(|_| draft.var(count as i64 - 1, 0)).collect();
    draft.add(Circuit {
        successors: next.clone(),
        first: 0,
        strength,
    });
    for (tail, &index) in next.iter().enumerate() {
        let result = draft.var(9, 1);
        let is_far = |head| (tail < depots) != (head < depots);
        let values = (0..count)
            .map(|head| rng.i64(0..4) + 5 * i64::from(is_far(head)))
            .collect();
        draft.add(Lookup {
            index,
            first: 0,
            values,
            result,
        });
    }
    let (relation, is_uneven) = (
        rng.choice([Relation::AtMost, Relation::Equals]).unwrap(),
        rng.u8(..4) == 0,
    );
    let loads: Vec<_> = (0..count)
        .map(|node| {
            if node < depots {
                IntVar::ZERO
            } else {
                draft.var(capacity, 0)
            }
        })
        .collect();
    for head in depots..count {
        let demand = rng.i64(1..3);
        draft.precede(
            IntVar::ZERO,
            rng.i64(demand - 1..=demand),
            loads[head],
            Condition::Always,
        );
        for tail in (0..count).filter(|&tail| tail != head) {
            let gain = demand - i64::from(is_uneven && rng.bool());
            let step = Linear::new([(1, loads[tail]), (-1, loads[head])], relation, -gain);
            draft.add(step.when(Condition::If(next[tail].equals(head as i64))));
        }
    }
    draft.finish()
}
