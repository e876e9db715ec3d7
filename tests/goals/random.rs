//! Random programs over small integers, against a direct evaluation of each assignment.

use fastrand::Rng;
use ozspace::goals::*;
use ozspace::prelude::*;

use crate::{engines, sorted, texts};

const VALUES: i64 = 3;

#[derive(Clone, Copy)]
enum Operand {
    Var(usize),
    Int(i64),
}

enum Program {
    Equal([Operand; 2], [Operand; 2]),
    Differ([Operand; 2], [Operand; 2]),
    Less(Operand, Operand),
    Member(Operand, [Operand; 2]),
    All(Vec<Program>),
    Any(Vec<Program>, bool),
    /// Adds a variable that takes every value.
    Exists(Box<Program>),
    Delayed(Box<Program>),
    Guarded(Box<Program>),
    /// Runs once all variables are known.
    Not(Box<Program>),
}

fn program(random: &mut Rng, vars: usize, depth: u32) -> Program {
    let [a, b, c, d] = [(); 4].map(|()| match random.u32(..3) {
        0 => Operand::Int(random.i64(0..VALUES)),
        _ => Operand::Var(random.usize(..vars)),
    });
    let (kind, count) = (
        random.u32(if depth == 0 { 0..4 } else { 2..14 }),
        random.usize(1..4),
    );
    let mut part = |vars| program(random, vars, depth - 1);
    match kind {
        0 => Program::Equal([a, b], [c, b]),
        1 => Program::Differ([a, b], [c, d]),
        2 => Program::Less(a, b),
        3 => Program::Member(a, [b, c]),
        4..=6 => Program::All((0..count).map(|_| part(vars)).collect()),
        7..=9 => Program::Any((0..=count).map(|_| part(vars)).collect(), kind == 7),
        10 => Program::Exists(Box::new(part(vars + 1))),
        11 => Program::Delayed(Box::new(part(vars))),
        12 => Program::Guarded(Box::new(part(vars))),
        _ => Program::Not(Box::new(part(vars))),
    }
}

impl Program {
    /// The number of ways in which it holds.
    fn proofs(&self, values: &[i64]) -> usize {
        let value = |operand: Operand| match operand {
            Operand::Var(index) => values[index],
            Operand::Int(value) => value,
        };
        match self {
            Program::Equal(a, b) => usize::from(a.map(value) == b.map(value)),
            Program::Differ(a, b) => usize::from(a.map(value) != b.map(value)),
            Program::Less(a, b) => usize::from(value(*a) < value(*b)),
            Program::Member(a, list) => list.iter().filter(|b| value(**b) == value(*a)).count(),
            Program::All(parts) => parts.iter().map(|part| part.proofs(values)).product(),
            Program::Any(parts, _) => parts.iter().map(|part| part.proofs(values)).sum(),
            Program::Exists(part) => (0..VALUES)
                .map(|v| part.proofs(&[values, &[v]].concat()))
                .sum(),
            Program::Delayed(part) | Program::Guarded(part) => part.proofs(values),
            Program::Not(part) => usize::from(part.proofs(values) == 0),
        }
    }

    /// In a `child` space a task that waits would be stuck, so variables are labelled instead.
    fn goal(&self, vars: &[Var], child: bool) -> Goal {
        let value = |operand: Operand| match operand {
            Operand::Var(index) => Value::from(vars[index]),
            Operand::Int(value) => value.into(),
        };
        let goals = |parts: &[Program]| {
            parts
                .iter()
                .map(|p| p.goal(vars, child))
                .collect::<Vec<_>>()
        };
        match self {
            Program::Equal(a, b) => eq(a.map(value), b.map(value)),
            Program::Differ(a, b) => neq(a.map(value), b.map(value)),
            Program::Less(a, b) => {
                constrain([*a, *b].map(value), |model, [a, b]| model.post(a.lt(b)))
            }
            Program::Member(a, list) => membero(value(*a), list.map(value)),
            Program::All(parts) => conj(goals(parts)),
            Program::Any(parts, true) => choice(goals(parts)),
            Program::Any(parts, false) => disj(goals(parts)),
            Program::Exists(part) => {
                fresh!(new => part.goal(&[vars, &[new]].concat(), child), label(&[new]))
            }
            Program::Delayed(part) => {
                let goal = part.goal(vars, child);
                delay(move || goal.clone())
            }
            Program::Guarded(part) => if_then_else(part.goal(vars, true), succeed(), fail()),
            Program::Not(part) if child => conj([label(vars), not(part.goal(vars, true))]),
            Program::Not(part) => vars.iter().fold(not(part.goal(vars, true)), |goal, var| {
                when_determined(var, goal)
            }),
        }
    }
}

fn label(vars: &[Var]) -> Goal {
    let select = [Select::FirstFail, Select::DomWDeg, Select::Impact][vars.len() % 3];
    let strategy = Distribution::new(select, Branch::Min);
    conj([all_within(vars, 0..VALUES), distribute(vars, strategy)])
}

#[test]
fn every_engine_and_selection_finds_each_proof_once() {
    let mut total = 0;
    for seed in 0..300 {
        let program = program(&mut Rng::with_seed(seed), 2, 4);
        let pairs = (0..VALUES).flat_map(|x| (0..VALUES).map(move |y| (x, y)));
        let expected: Vec<_> = pairs
            .flat_map(|(x, y)| vec![format!("[{x},{y}]"); program.proofs(&[x, y])])
            .collect();
        if expected.len() > 300 {
            continue;
        }
        total += expected.len();
        let padding = if seed % 3 == 0 { 20 } else { 0 };
        let query = Query::new(|vars: [Var; 2]| {
            fresh_many(padding, |_| {
                conj([program.goal(&vars, false), label(&vars)])
            })
        });
        for (index, engine) in engines().iter().enumerate() {
            let query = match (seed as usize + index) % 3 {
                0 => query.clone().goal_selection(DeterminateFirst),
                _ => query.clone(),
            };
            assert_eq!(
                sorted(texts(query.search(engine))),
                expected,
                "seed {seed}, engine {index}"
            );
        }
    }
    assert!(total > 2500, "only {total} answers");
}
