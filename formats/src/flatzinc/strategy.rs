//! The solve item: the goal, and the annotations that say how to search.

use super::scope::Value;
use ozspace_search::{Branch, Distribution, Engine, Objective, Restarts, Select, warm_start};
use ozspace_spaces::IntVar;
use rustc_hash::FxHashSet;

use super::arguments::without_index_sets;
use super::builder::Builder;
use super::expr::{Expr, Parsed};
use super::syntax::{Goal, Kind, NodeId};
use ozspace_input::Result;
use ozspace_model::Search;

/// A model can repeat an annotation for each of its variables; a few warnings say enough.
const MAX_WARNINGS: usize = 10;

#[derive(Clone, Default)]
pub(super) struct Strategy {
    pub objective: Option<Objective>,
    distributions: Vec<Distribution>,
    restarts: Restarts,
    /// The variables of `relax_and_reconstruct`, and the chance in percent of keeping each.
    neighbourhood: Option<(Vec<IntVar>, u32)>,
}

impl Strategy {
    pub fn read(
        builder: &mut Builder,
        parsed: &Parsed,
        goal: Goal,
        annotations: NodeId,
    ) -> Result<Strategy> {
        let objective = match goal {
            Goal::Satisfy => builder
                .solve_decimals(None, parsed.expr(annotations))
                .map(|_| None)?,
            Goal::Minimize(x) => Some(Objective::Minimize(objective(builder, parsed.expr(x))?)),
            Goal::Maximize(x) => Some(Objective::Maximize(objective(builder, parsed.expr(x))?)),
        };
        let mut strategy = Strategy {
            objective,
            ..Strategy::default()
        };
        // These annotations have no order, and a hint is of no use after a search.
        let mut annotations: Vec<_> = parsed.expr(annotations).children().collect();
        annotations.sort_by_key(|annotation| !annotation.name().starts_with(b"warm_start"));
        for annotation in annotations {
            strategy.annotation(builder, annotation)?;
        }
        let decisions = decisions(builder, objective);
        strategy
            .distributions
            .push(Distribution::default().over(decisions));
        Ok(strategy)
    }

    pub fn apply<E: Engine>(self, search: Search<'_, E>) -> Search<'_, E> {
        let mut search = (self.distributions.into_iter()).fold(search, Search::distribute);
        if let Some((vars, percent)) = self.neighbourhood {
            search = search.relax_and_reconstruct(vars, percent);
        }
        match self.objective {
            Some(Objective::Minimize(x)) => search.minimize(x),
            Some(Objective::Maximize(x)) => search.maximize(x),
            None => search,
        }
        .restarts(self.restarts)
    }

    fn annotation(&mut self, builder: &mut Builder, annotation: Expr) -> Result<()> {
        let mut scale = || builder.get(annotation.arguments::<1>()?[0]);
        match annotation.name() {
            b"restart_none" => self.restarts = Restarts::Never,
            b"restart_constant" => self.restarts = Restarts::Constant { scale: scale()? },
            b"restart_linear" => self.restarts = Restarts::Linear { scale: scale()? },
            b"restart_luby" => self.restarts = Restarts::Luby { scale: scale()? },
            b"restart_geometric" => {
                let [base, scale] = annotation.arguments()?;
                let (base, scale) = (builder.get(base)?, builder.get(scale)?);
                self.restarts = Restarts::Geometric { base, scale };
            }
            b"seq_search" | b"warm_start_array" => {
                let [steps] = annotation.arguments()?;
                let steps = without_index_sets(steps);
                let Kind::Array { .. } = steps.kind() else {
                    return Err(steps.fault("expected an array of annotations"));
                };
                for step in steps.children() {
                    self.annotation(builder, step)?;
                }
            }
            b"int_search" | b"bool_search" => self.search(builder, annotation)?,
            b"warm_start" => {
                let [vars, values] = annotation.arguments()?;
                match (
                    builder.get::<Vec<IntVar>>(vars),
                    builder.get::<Vec<i64>>(values),
                ) {
                    (Ok(vars), Ok(values)) => {
                        self.distributions
                            .push(warm_start(vars.into_iter().zip(values)));
                    }
                    _ => warn(
                        builder,
                        annotation,
                        "ignoring a warm start that is not on integers",
                    ),
                }
            }
            b"relax_and_reconstruct" => {
                // Gecode's form has a third argument: a first solution, as a hint.
                let has_hint = annotation.children().count() == 3;
                let ([vars, percent], hint) = annotation.arguments_and_more(has_hint.into())?;
                let vars: Vec<IntVar> = builder.get(vars)?;
                if has_hint {
                    let values: Vec<i64> = builder.get(hint)?;
                    let hints = warm_start(vars.iter().copied().zip(values));
                    self.distributions.insert(0, hints);
                }
                self.neighbourhood = Some((vars, builder.get::<u64>(percent)?.min(100) as u32));
            }
            b"constraint_name" | b"expression_name" | b"empty_annotation" => {}
            name if name.starts_with(b"mzn_") || name.starts_with(b"ctx_") => {}
            _ => {
                let name = annotation.display_name();
                let message = format!("ignoring the unknown search annotation `{name}`");
                warn(builder, annotation, &message);
            }
        }
        Ok(())
    }

    fn search(&mut self, builder: &mut Builder, annotation: Expr) -> Result<()> {
        // The fourth argument is `complete`, which every search is.
        let more = usize::from(annotation.children().count() != 3);
        let ([vars, select, branch], _) = annotation.arguments_and_more(more)?;
        let vars: Vec<IntVar> = builder.get(vars)?;
        let select = choice(
            builder,
            select,
            Select::from_name,
            ("first_fail", Select::FirstFail),
        );
        let branch = choice(
            builder,
            branch,
            Branch::from_name,
            ("indomain_min", Branch::Min),
        );
        self.distributions
            .push(Distribution::new(select, branch).over(vars));
        Ok(())
    }
}

fn objective(builder: &mut Builder, expr: Expr) -> Result<IntVar> {
    let is_float = matches!(
        builder.scope.value(expr)?,
        Value::Float(_) | Value::FloatVar(_)
    );
    let operand = is_float.then(|| builder.get(expr)).transpose()?;
    builder
        .solve_decimals(operand, expr)?
        .map_or_else(|| builder.get(expr), Ok)
}

/// What to branch on after the annotations: the variables that no constraint defines.
fn decisions(builder: &mut Builder, objective: Option<Objective>) -> Vec<IntVar> {
    let mut decisions = std::mem::take(&mut builder.decisions);
    if let Some(objective) = objective {
        decisions.retain(|x| x.index() != objective.cost().index());
    } else {
        // Branching on a hidden variable would make an enumeration remember its solutions.
        let shown: FxHashSet<_> = builder.output.variables().collect();
        decisions.retain(|x| shown.contains(x));
    }
    decisions
}

fn choice<T>(
    builder: &mut Builder,
    expr: Expr,
    from_name: fn(&str) -> Option<T>,
    (fallback_name, fallback): (&str, T),
) -> T {
    let name = expr.display_name();
    from_name(&name).unwrap_or_else(|| {
        warn(
            builder,
            expr,
            &format!("unknown choice `{name}`; using `{fallback_name}`"),
        );
        fallback
    })
}

fn warn(builder: &mut Builder, place: Expr, message: &str) {
    let warnings = &mut builder.warnings;
    if warnings.len() < MAX_WARNINGS && warnings.iter().all(|old| old.message() != message) {
        warnings.push(place.warning(message));
    }
}
