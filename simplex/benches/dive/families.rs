//! Seeded relaxations of common integer programs.

use fastrand::Rng;

const INF: f64 = f64::INFINITY;
type Terms = Vec<(usize, f64)>;

/// A linear program whose columns all start at zero.
#[derive(Default)]
pub struct Program {
    /// The cost and the upper bound of each column.
    pub columns: Vec<(f64, f64)>,
    /// The terms and the two sides of each row.
    pub rows: Vec<(Terms, f64, f64)>,
}

/// Every family, by name.
pub fn all() -> Vec<(&'static str, Program)> {
    let rng = &mut Rng::with_seed(1);
    vec![
        ("knapsack-5x100", knapsack(rng, 5, 100)),
        ("knapsack-30x500", knapsack(rng, 30, 500)),
        ("cover-200x1000", cover(rng, 200, 1000)),
        ("cover-500x5000", cover(rng, 500, 5000)),
        ("packing-100x500", packing(rng, 100, 500)),
        ("assignment-80x80", assignment(rng, 80)),
        ("generalised-10x100", generalised(rng, 10, 100)),
        ("facility-20x60", facility(rng, 20, 60)),
        ("lots-10x24", lots(rng, 10, 24)),
        ("roster", roster(rng, 30, 28)),
        ("sparse-20000x30000", sparse(rng, 20_000, 30_000)),
    ]
}

fn draw(rng: &mut Rng, low: i32, high: i32) -> f64 {
    f64::from(rng.i32(low..=high))
}

fn ones(columns: impl IntoIterator<Item = usize>) -> Terms {
    columns.into_iter().map(|j| (j, 1.0)).collect()
}

fn binaries(rng: &mut Rng, count: usize, low: i32, high: i32) -> Program {
    let columns = (0..count).map(|_| (draw(rng, low, high), 1.0)).collect();
    Program {
        columns,
        rows: Vec::new(),
    }
}

fn knapsack(rng: &mut Rng, m: usize, n: usize) -> Program {
    let mut lp = binaries(rng, n, -500, 0);
    for _ in 0..m {
        let terms: Terms = (0..n).map(|j| (j, draw(rng, 1, 1000))).collect();
        for &(j, weight) in &terms {
            lp.columns[j].0 -= (weight / m as f64).round();
        }
        let capacity = terms.iter().map(|term| term.1).sum::<f64>() / 4.0;
        lp.rows.push((terms, -INF, capacity.floor()));
    }
    lp
}

fn cover(rng: &mut Rng, m: usize, n: usize) -> Program {
    let mut lp = binaries(rng, n, 1, 100);
    for _ in 0..m {
        lp.rows
            .push((ones(rng.choose_multiple(0..n, n / 50)), 1.0, INF));
    }
    lp
}

fn packing(rng: &mut Rng, m: usize, n: usize) -> Program {
    let mut lp = binaries(rng, n, -20, -1);
    for _ in 0..m {
        lp.rows
            .push((ones(rng.choose_multiple(0..n, n / 20)), -INF, 1.0));
    }
    lp
}

fn assignment(rng: &mut Rng, n: usize) -> Program {
    let mut lp = binaries(rng, n * n, 1, 100);
    for i in 0..n {
        lp.rows.push((ones((0..n).map(|j| i * n + j)), 1.0, 1.0));
        lp.rows.push((ones((0..n).map(|j| j * n + i)), 1.0, 1.0));
    }
    lp
}

fn generalised(rng: &mut Rng, agents: usize, jobs: usize) -> Program {
    let mut lp = binaries(rng, agents * jobs, 101, 121);
    for job in 0..jobs {
        lp.rows
            .push((ones((0..agents).map(|a| a * jobs + job)), 1.0, 1.0));
    }
    for a in 0..agents {
        let terms: Terms = (0..jobs)
            .map(|j| (a * jobs + j, draw(rng, 1, 100)))
            .collect();
        for &(j, weight) in &terms {
            lp.columns[j].0 -= weight;
        }
        let capacity = 0.8 * terms.iter().map(|term| term.1).sum::<f64>() / agents as f64;
        lp.rows.push((terms, -INF, capacity.floor()));
    }
    lp
}

fn facility(rng: &mut Rng, sites: usize, clients: usize) -> Program {
    let mut lp = binaries(rng, sites, 300, 700);
    lp.columns
        .extend(binaries(rng, sites * clients, 10, 200).columns);
    let serves = |site: usize, client: usize| sites + site * clients + client;
    let demands: Vec<f64> = (0..clients).map(|_| draw(rng, 5, 35)).collect();
    for client in 0..clients {
        lp.rows
            .push((ones((0..sites).map(|s| serves(s, client))), 1.0, 1.0));
    }
    for site in 0..sites {
        let mut terms: Terms = (0..clients)
            .map(|c| (serves(site, c), demands[c]))
            .collect();
        terms.push((site, -draw(rng, 100, 260)));
        lp.rows.push((terms, -INF, 0.0));
        for client in 0..clients {
            lp.rows
                .push((vec![(serves(site, client), 1.0), (site, -1.0)], -INF, 0.0));
        }
    }
    lp
}

fn lots(rng: &mut Rng, items: usize, periods: usize) -> Program {
    const BIG: f64 = 2000.0;
    let mut lp = Program::default();
    for _ in 0..items {
        for period in 0..periods {
            let made = lp.columns.len();
            let (stock, setup) = (made + 1, made + 2);
            lp.columns.push((draw(rng, 1, 5), BIG));
            lp.columns.push((draw(rng, 1, 3), BIG));
            lp.columns.push((draw(rng, 200, 800), 1.0));
            let mut balance = vec![(made, 1.0), (stock, -1.0)];
            if period > 0 {
                balance.push((stock - 3, 1.0));
            }
            let demand = draw(rng, 20, 100);
            lp.rows.push((balance, demand, demand));
            lp.rows.push((vec![(made, 1.0), (setup, -BIG)], -INF, 0.0));
        }
    }
    for period in 0..periods {
        let made = ones((0..items).map(|item| 3 * (item * periods + period)));
        lp.rows.push((made, -INF, 95.0 * items as f64));
    }
    lp
}

/// Shift 0 is a day off and shift 3 a night.
fn roster(rng: &mut Rng, nurses: usize, days: usize) -> Program {
    let mut lp = binaries(rng, nurses * days * 4, 0, 2);
    let at = |nurse: usize, day: usize, shift: usize| (nurse * days + day) * 4 + shift;
    for n in 0..nurses {
        for d in 0..days {
            lp.rows.push((ones((0..4).map(|s| at(n, d, s))), 1.0, 1.0));
            if d + 1 < days {
                let rest = [at(n, d, 3), at(n, d + 1, 1), at(n, d + 1, 2)];
                lp.rows.push((ones(rest), -INF, 1.0));
            }
            if d + 8 < days {
                lp.rows
                    .push((ones((d..d + 5).map(|d| at(n, d, 0))), 1.0, 3.0));
            }
        }
        lp.rows
            .push((ones((0..days).map(|d| at(n, d, 3))), 4.0, 6.0));
    }
    for d in 0..days {
        for (shift, need) in [(1, 9.0), (2, 8.0), (3, 5.0)] {
            lp.rows
                .push((ones((0..nurses).map(|n| at(n, d, shift))), need, INF));
        }
    }
    lp
}

fn sparse(rng: &mut Rng, m: usize, n: usize) -> Program {
    let mut lp = binaries(rng, n, 1, 100);
    for i in 0..m {
        let near = rng.choose_multiple(0..40, 3).into_iter();
        let terms = near
            .map(|k| ((i * n / m + k) % n, draw(rng, 2, 5)))
            .collect();
        lp.rows.push((terms, 3.0, INF));
    }
    lp
}
