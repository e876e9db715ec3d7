//! Random schedules and routes with side constraints, in each of their spellings.

use fastrand::Rng;
use ozspace::Model;
use ozspace::spaces::{IntVar, Lit};
use ozspace_model::Building;
use ozspace_propagators::*;

use crate::generator::Case;

#[derive(Default)]
struct Draft {
    model: Model,
    vars: Vec<IntVar>,
    weights: Vec<i64>,
    constraints: Vec<Constraint>,
}

impl Draft {
    fn var(&mut self, max: i64, weight: i64) -> IntVar {
        self.vars.push(self.model.int(0..=max).var());
        self.weights.push(weight);
        self.vars[self.vars.len() - 1]
    }

    fn add(&mut self, constraint: impl Into<Constraint>) {
        self.constraints.push(constraint.into());
    }

    /// `early + lag <= late`
    fn precede(&mut self, early: IntVar, lag: i64, late: IntVar, condition: Condition) {
        self.add(Linear::new([(1, early), (-1, late)], Relation::AtMost, -lag).when(condition));
    }

    /// Adds constraints that no sketch knows, and the cost.
    fn finish(mut self, decisions: &[IntVar], rng: &mut Rng) -> Case {
        for _ in 0..rng.usize(..3) {
            let terms = rng
                .choose_multiple(decisions, 2)
                .into_iter()
                .map(|&x| (rng.i64(1..3), x));
            let side = Linear::new(terms.collect::<Vec<_>>(), Relation::Differs, rng.i64(0..8));
            self.add(side);
        }
        let terms: Vec<_> = self
            .weights
            .iter()
            .copied()
            .zip(self.vars.iter().copied())
            .collect();
        let total = self.model.int(-400..=400).var();
        self.add(Linear::new(
            terms.into_iter().chain([(-1, total)]),
            Relation::Equals,
            0,
        ));
        let Draft {
            mut model,
            mut vars,
            weights,
            constraints,
        } = self;
        vars.push(total);
        constraints
            .iter()
            .for_each(|constraint| model.add(constraint.clone()));
        Case {
            model,
            vars,
            weights,
            constraints,
        }
    }
}

pub fn schedule(rng: &mut Rng) -> Case {
    let (mut draft, count, is_makespan) = (Draft::default(), rng.usize(3..5), rng.bool());
    let starts: Vec<_> = (0..count)
        .map(|_| draft.var(rng.i64(2..5), if is_makespan { 0 } else { rng.i64(-1..4) }))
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
            for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let is_first = draft.var(1, 0).lit();
                for (early, late, lit) in [(a, b, is_first), (b, a, !is_first)] {
                    draft.precede(
                        starts[early],
                        i64::from(lengths[early]) + rng.i64(0..2),
                        starts[late],
                        Condition::If(lit),
                    );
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
                        draft.model.domains().shifted(-choice.var(), 1).unwrap()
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
    draft.finish(&starts, rng)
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
    draft.finish(&next, rng)
}
