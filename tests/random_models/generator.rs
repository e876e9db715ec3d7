//! Random models. Most constraints hold on one hidden assignment, so that many have solutions.

use fastrand::Rng;
use ozspace::Model;
use ozspace::spaces::{IntSet, IntVar, Lit};
use ozspace_model::Building;
use ozspace_propagators::*;

/// The greatest magnitude of the sum that is optimised.
const MAX_TOTAL: i64 = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    /// Full of what simplification looks for.
    Small,
    /// Large enough for conflicts, backjumps and restarts.
    Medium,
}

pub struct Case {
    pub model: Model,
    /// The last is a weighted sum of others, to optimise.
    pub vars: Vec<IntVar>,
    pub weights: Vec<i64>,
    pub constraints: Vec<Constraint>,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    case: &'a Case,
    size: Size,
}

impl Case {
    pub fn random(rng: &mut Rng, size: Size) -> Case {
        let mut case = Case {
            model: Model::new(),
            vars: Vec::new(),
            weights: Vec::new(),
            constraints: Vec::new(),
        };
        let mut hidden = vec![0];
        let count = if size == Size::Small {
            rng.usize(2..9)
        } else {
            rng.usize(10..17)
        };
        for _ in 0..count {
            let domain = random_domain(rng, size);
            hidden.push(rng.choice(domain.values().collect::<Vec<_>>()).unwrap());
            case.vars.push(case.model.int(domain).var());
        }
        let hidden = Assignment::new(hidden);
        let wanted = if size == Size::Small {
            rng.usize(1..=count + 2)
        } else {
            2 * count
        };
        while case.constraints.len() < wanted {
            let batch = Generator {
                rng,
                case: &case,
                size,
            }
            .constraints();
            if batch.iter().all(|c| c.holds(&hidden)) || rng.usize(..12 * wanted) == 0 {
                case.constraints.extend(batch);
            }
        }
        let mut terms: Vec<_> = case.vars.iter().map(|&x| (rng.i64(-2..=2), x)).collect();
        case.weights = terms.iter().map(|term| term.0).collect();
        let total = case.model.int(-MAX_TOTAL..=MAX_TOTAL).var();
        terms.push((-1, total));
        case.vars.push(total);
        case.constraints
            .push(Linear::new(terms, Relation::Equals, 0).into());
        case.constraints
            .iter()
            .for_each(|c| case.model.add(c.clone()));
        case
    }
}

fn random_domain(rng: &mut Rng, size: Size) -> IntSet {
    match rng.u8(..10) {
        0..3 => (0..=1).into(),
        3 if size == Size::Small => (0..rng.usize(1..3)).map(|_| rng.i64(-2..3)).collect(),
        4 => [-40, 0, 1, 3, 45].into(),
        5 => (0..4).map(|_| rng.i64(-3..6)).collect(),
        _ => (0..rng.i64(3..6)).into(),
    }
}

impl Generator<'_> {
    fn plain_var(&mut self) -> IntVar {
        *self.rng.choice(&self.case.vars).unwrap()
    }

    fn var(&mut self) -> IntVar {
        let x = self.plain_var();
        match self.rng.u8(..12) {
            0 => IntVar::constant(self.rng.i32(-1..4)),
            1 => -x,
            2 => self
                .case
                .model
                .domains()
                .shifted(x, self.rng.i64(-2..3))
                .unwrap(),
            _ => x,
        }
    }

    fn vars(&mut self, count: std::ops::Range<usize>) -> Vec<IntVar> {
        (0..self.rng.usize(count)).map(|_| self.var()).collect()
    }

    fn lit(&mut self) -> Lit {
        let x = self.plain_var();
        let values: Vec<_> = self.case.model.domains().values(x).collect();
        let value = self.rng.choice(values).unwrap();
        let lit = if self.rng.bool() {
            x.equals(value)
        } else {
            x.at_least(value.max(1))
        };
        if self.rng.bool() { lit } else { !lit }
    }

    fn lits(&mut self, count: std::ops::Range<usize>) -> Vec<Lit> {
        (0..self.rng.usize(count)).map(|_| self.lit()).collect()
    }

    fn condition(&mut self) -> Condition {
        match self.rng.u8(..3) {
            0 => Condition::Always,
            1 => Condition::If(self.lit()),
            _ => Condition::Iff(self.lit()),
        }
    }

    fn strength(&mut self) -> Strength {
        let all = [
            Strength::Default,
            Strength::Value,
            Strength::Bounds,
            Strength::Domain,
        ];
        self.rng.choice(all).unwrap()
    }

    fn values(&mut self) -> IntSet {
        (0..self.rng.usize(..5))
            .map(|_| self.rng.i64(-1..5))
            .collect()
    }

    fn linear(&mut self) -> Linear {
        let counts = if self.size == Size::Small {
            [1, 2, 2, 3]
        } else {
            [2, 3, 4, 7]
        };
        let (count, largest) = (
            self.rng.choice(counts).unwrap(),
            self.rng.choice([1, 1, 3]).unwrap(),
        );
        let mut term = || {
            (
                self.rng.i64(1..=largest) * self.rng.choice([1, -1]).unwrap(),
                self.var(),
            )
        };
        let terms: Vec<_> = (0..count).map(|_| term()).collect();
        let relations = [Relation::AtMost, Relation::Equals, Relation::Differs];
        let linear = Linear::new(
            terms,
            self.rng.choice(relations).unwrap(),
            self.rng.i64(-3..4),
        );
        linear.with_strength(self.strength()).when(self.condition())
    }

    /// One constraint, or a few that belong together.
    fn constraints(&mut self) -> Vec<Constraint> {
        let shortest = if self.size == Size::Small { 0 } else { 2 };
        match self.rng.u8(..16) {
            0..5 => vec![self.linear().into()],
            5 => {
                let linear = self.linear();
                vec![linear.clone().when(self.condition()).into(), linear.into()]
            }
            6..9 => vec![
                Clause::new(self.lits(shortest..shortest + 4))
                    .when(self.condition())
                    .into(),
            ],
            9 => vec![
                Parity::odd(self.lits(shortest..6))
                    .when(self.condition())
                    .into(),
            ],
            10 => vec![
                Member {
                    x: self.var(),
                    values: self.values(),
                    condition: self.condition(),
                }
                .into(),
            ],
            11 => {
                let xs = self.rng.choose_multiple(self.case.vars.iter().copied(), 5);
                let differs = |x, y| Linear::new([(1, x), (-1, y)], Relation::Differs, 0).into();
                let pairs = (1..xs.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
                pairs.map(|(i, j)| differs(xs[i], xs[j])).collect()
            }
            _ => vec![self.global()],
        }
    }

    fn global(&mut self) -> Constraint {
        let (x, y, result) = (self.var(), self.var(), self.var());
        let (xs, strength, first) = (self.vars(2..6), self.strength(), self.rng.i64(0..2));
        match self.rng.u8(..27) {
            0 => Times { x, y, result }.into(),
            1 => Divide { x, y, result }.into(),
            2 => Remainder { x, y, result }.into(),
            3 => Absolute {
                x,
                result,
                strength,
            }
            .into(),
            4 => Maximum { xs, result }.into(),
            5 => Minimum { xs, result }.into(),
            6 => Element {
                index: x,
                first,
                items: xs,
                result,
                strength,
            }
            .into(),
            7 => {
                let values = (0..5).map(|_| self.rng.i64(-1..5)).collect();
                Lookup {
                    index: x,
                    first,
                    values,
                    result,
                }
                .into()
            }
            8 => AllDifferentExcept {
                xs,
                except: self.values(),
            }
            .into(),
            9 => ArgMax {
                xs,
                index: x,
                first,
            }
            .into(),
            10..13 => AllDifferent { xs, strength }.into(),
            13 => {
                let cells = (0..12 * xs.len()).map(|_| self.rng.i64(0..3)).collect();
                Table {
                    rows: Rows::new(xs.len(), cells),
                    xs,
                }
                .into()
            }
            14 => Regular {
                xs,
                first_symbol: 0,
                symbols: 5,
                transitions: (0..15).map(|_| self.rng.u32(0..=3)).collect(),
                start: 1,
                accepting: [1, 3].into(),
            }
            .into(),
            15 => Cumulative {
                tasks: self.tasks(),
                capacity: x,
                strength,
            }
            .into(),
            16 => Disjunctive {
                tasks: self.tasks(),
                is_strict: self.rng.bool(),
            }
            .into(),
            17 => Subcircuit {
                successors: xs,
                first: 0,
                strength,
            }
            .into(),
            18 => Circuit {
                successors: xs,
                first: 0,
                strength,
            }
            .into(),
            19 => {
                let rectangle = |_| Rectangle {
                    x: self.var(),
                    y: self.var(),
                    width: self.length(),
                    height: self.length(),
                };
                NoOverlap {
                    rectangles: (0..3).map(rectangle).collect(),
                    is_strict: first == 0,
                }
                .into()
            }
            20 => Cardinality {
                xs,
                values: vec![0, 2],
                counts: vec![x, y],
                is_closed: false,
            }
            .into(),
            21 => Count {
                xs,
                value: x,
                count: y,
            }
            .into(),
            22 => DistinctCount { xs, count: x }.into(),
            23 => Lex {
                xs,
                ys: self.vars(2..5),
                is_strict: first == 0,
                condition: self.condition(),
            }
            .into(),
            24 => SequencePrecedence { xs }.into(),
            25 => {
                let weights = xs.iter().map(|_| self.rng.i64(0..3)).collect();
                BinPacking {
                    bins: xs,
                    weights,
                    loads: vec![x, y, result],
                    first: 0,
                }
                .into()
            }
            _ => Inverse {
                forward: vec![x, y],
                forward_first: 0,
                backward: self.vars(2..3),
                backward_first: first,
                strength,
            }
            .into(),
        }
    }

    fn length(&mut self) -> IntVar {
        if self.rng.u8(..4) == 0 {
            self.plain_var()
        } else {
            IntVar::constant(self.rng.i32(0..3))
        }
    }

    fn tasks(&mut self) -> Vec<Task> {
        let count = self.rng.usize(2..5);
        let task = |_| Task {
            start: self.var(),
            duration: self.length(),
            demand: self.length(),
            present: if self.rng.u8(..4) == 0 {
                self.lit()
            } else {
                Lit::TRUE
            },
        };
        (0..count).map(task).collect()
    }
}
