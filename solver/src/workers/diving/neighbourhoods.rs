//! Neighbourhoods from the relaxation, each searched by a small branch and bound of its own.
//! After Danna, Rothberg and Le Pape, "Exploring relaxation induced neighborhoods".

use fixedbitset::FixedBitSet;
use ozspace_propagators::Item;
use ozspace_search::SearchError;
use ozspace_spaces::Lit;

use super::Dive;
use crate::descent::Descent;
use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};
use crate::relaxation::{Brancher, Relaxation, Steering};
use crate::workers::shapes::Size;

/// The conflicts of the first neighbourhoods. Each one without a solution adds a few.
const CONFLICTS: u64 = 60;

/// How the columns to free are picked.
#[derive(Clone, Copy)]
enum Kind {
    /// Those on which the relaxation and the best solution differ, then those that it is least sure of.
    Doubtful,
    /// Those that it is least sure of, with all others as it has them.
    Rounded,
    /// Those near each other in the constraint graph.
    Near,
}

const KINDS: [Kind; 3] = [Kind::Doubtful, Kind::Rounded, Kind::Near];

#[derive(Default)]
struct Dives {
    sizes: [Size; 3],
    kind: usize,
    current: Option<Dive>,
    /// What earlier dives have found out about branching.
    brancher: Brancher,
    fruitless: u64,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    bench
        .context
        .is_optimising()
        .then(|| Box::new(Dives::default()) as _)
}

impl Dives {
    /// The literals that fix the other columns.
    fn kept(&self, root: &Relaxation, bench: &mut Bench) -> Vec<Lit> {
        let (columns, values) = (&root.program.columns, root.values());
        let best = bench
            .pool
            .best()
            .filter(|_| !matches!(KINDS[self.kind], Kind::Rounded));
        let target = |place: usize| match (columns[place].item, best) {
            (Item::Var(x), Some(best)) => best.value(x),
            (Item::Lit(lit), Some(best)) => lit.accepts(best.value(lit.var())).into(),
            _ => values[place].round() as i64,
        };
        let var = |place: usize| columns[place].at_least(1).map(|lit| lit.var().index());
        // Wide columns mostly follow from the binary ones, and are best left to.
        let mut places: Vec<_> = (0..columns.len())
            .filter(|&place| var(place).is_some() && columns[place].min < columns[place].max)
            .collect();
        if 3 * places
            .iter()
            .filter(|&&place| columns[place].is_binary())
            .count()
            >= places.len() / 2
        {
            places.retain(|&place| columns[place].is_binary());
        }
        let count = self.sizes[self.kind].of(places.len());
        let mut work = 40 * places.len() as u64;
        if matches!(KINDS[self.kind], Kind::Near) && best.is_some() {
            let vars = bench.context.problem.root.network().var_count();
            let (mut weights, mut reached, mut left) =
                (vec![0; vars], FixedBitSet::with_capacity(vars), count);
            places
                .iter()
                .filter_map(|&place| var(place))
                .for_each(|index| weights[index] += 1);
            while left > 0
                && let Some(seed) = bench.random.choice(&places).and_then(|&place| var(place))
            {
                left -= 1;
                work +=
                    4 * bench
                        .context
                        .graph()
                        .spread(seed, &mut reached, bench.random, |index| {
                            left = left.saturating_sub(weights[index]);
                            left > 0
                        });
            }
            places.retain(|&place| var(place).is_some_and(|index| !reached[index]));
        } else {
            let usual = places
                .iter()
                .map(|&place| root.reduced_cost(place).abs())
                .sum::<f64>()
                / places.len() as f64;
            let mut ranked: Vec<_> = (places.iter())
                .map(|&place| {
                    let (differs, noise) = (
                        (values[place] - target(place) as f64).abs() > 0.01,
                        bench.random.f64(),
                    );
                    let certainty =
                        (root.reduced_cost(place).abs() + 0.02 * usual + 1e-9) * noise.sqrt();
                    (
                        if differs {
                            certainty * noise.powi(8)
                        } else {
                            certainty
                        },
                        place,
                    )
                })
                .collect();
            ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            places = ranked
                .into_iter()
                .skip(count)
                .map(|(_, place)| place)
                .collect();
        }

        let lit = |place: usize| match (columns[place].item, target(place)) {
            (Item::Var(x), value) => Some(x.equals(value)),
            (Item::Lit(lit), value) => Some(if value == 1 { lit } else { !lit }),
            (Item::Extra(_), _) => None,
        };
        let kept = places.into_iter().filter_map(lit).collect();
        bench.spend(work);
        kept
    }

    fn begin(&mut self, bench: &mut Bench) -> Option<Dive> {
        let root = bench.pool.relaxed.clone()?;
        self.kind = Size::choose(&self.sizes, bench.random);
        let kept = self.kept(&root, bench);
        let mut confined = Dive::start(&root, bench);
        confined.keep_what_fits(kept, bench);
        let guide = bench.pool.best().map(|best| best.values.clone());
        let conflicts = CONFLICTS + 3 * self.fruitless;
        let descent = || Descent {
            ends_at_solution: false,
            ..Descent::active(conflicts, guide.clone())
        };
        let network = confined.search.path.space.network();
        let relaxation = Some(network)
            .filter(|network| !network.is_failed())
            .and_then(|network| root.within(network));
        bench.spend(relaxation.as_ref().map_or(0, Relaxation::work));
        self.brancher.start_over();
        let steering = relaxation.map(|relaxation| {
            Steering::new(relaxation, std::mem::take(&mut self.brancher), descent())
        });
        Some(Dive::new(confined, steering, descent()))
    }
}

impl Worker for Dives {
    fn share(&self, pool: &Pool) -> f64 {
        match (&pool.relaxed, pool.best()) {
            (None, _) => 0.0,
            (_, None) => 0.3,
            _ => 0.05 + 8.0 * pool.closure().powi(4) / (1.0 + self.fruitless as f64 / 100.0),
        }
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        let Some(mut dive) = self.current.take().or_else(|| self.begin(bench)) else {
            return Ok(Turn::Over);
        };
        if let Some(turn) = dive.advance(bench)? {
            self.current = Some(dive);
            return Ok(turn);
        }
        let Dive {
            confined, steering, ..
        } = dive;
        let has_improved = confined.solution.is_some();
        self.sizes[self.kind].note_result(has_improved, confined.is_exhausted, 1.25);
        self.fruitless = if has_improved {
            self.fruitless / 2
        } else {
            self.fruitless + 1
        };
        if let Some(steering) = steering {
            self.brancher = steering.brancher;
        }
        Ok(Turn::Over)
    }
}
