//! Loads FlatZinc, as text or JSON.

mod arguments;
pub(crate) mod assumptions;
mod builder;
mod decimals;
mod expr;
mod functions;
mod globals;
mod json;
mod output;
mod packing;
mod relations;
mod scanner;
mod scope;
mod strategy;
mod syntax;
mod text;

use std::fmt;
use std::io::Read;
use std::path::Path;

use crate::dimacs;
use builder::Builder;
pub use output::Output;
use ozspace_input::{Diagnostic, Fault, Source};
use ozspace_model::Building;
use ozspace_model::{Model, Search};
use ozspace_search::Engine;
use strategy::Strategy;

/// A FlatZinc model with its goal, its search annotations and its output.
pub struct Problem {
    model: Model,
    strategy: Strategy,
    output: Output,
    warnings: Vec<Diagnostic>,
    size: Size,
    scope: scope::Scope,
    /// How many of the last constraints are assumptions.
    assumptions: usize,
}

/// How much a FlatZinc model declares, before any simplification.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// Integer variables, apart from aliases.
    pub int_variables: usize,
    /// Boolean variables, apart from aliases.
    pub bool_variables: usize,
    /// Constraint items.
    pub constraints: usize,
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut problem = f.debug_struct("Problem");
        problem.field("size", &self.size).finish_non_exhaustive()
    }
}

impl Problem {
    /// Loads a file. Its contents decide whether it is read as text or as JSON.
    pub fn open(path: impl AsRef<Path>) -> Result<Problem, Diagnostic> {
        let path = path.as_ref();
        let mut problem = ozspace_input::load(path, Problem::read)?;
        let warnings = problem.warnings.into_iter();
        problem.warnings = warnings.map(|warning| warning.in_file(path)).collect();
        Ok(problem)
    }

    /// Loads text or JSON from a reader, which need not be buffered.
    pub fn read(reader: impl Read) -> Result<Problem, Diagnostic> {
        let mut source = Source::new(reader)?;
        let mut builder = Builder::default();
        if json::is_json(source.window()) {
            source.read_rest()?;
            json::read(&source, &mut builder).map_err(|fault| fault.locate(&source))?;
        } else if dimacs::is_dimacs(source.window()) {
            let cause = "this is DIMACS, not FlatZinc: name the file .cnf, or give `--input cnf`";
            return Err(Fault::new(0, cause).locate(&source));
        } else {
            text::read(&mut source, &mut builder)?;
        }
        builder.post_assumptions();
        Ok(Problem {
            assumptions: builder.assumptions.len(),
            model: builder.model,
            strategy: builder.strategy.unwrap_or_default(),
            output: builder.output,
            warnings: builder.warnings,
            size: builder.size,
            scope: builder.scope,
        })
    }

    /// What was ignored in loading, such as unknown search annotations.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The numbers of variables and constraints.
    pub fn size(&self) -> Size {
        self.size
    }

    /// [Labels](Model::label) the variables with the names that the file gives them: the outputs
    /// first, then the others that the compiler did not introduce.
    pub fn label_variables(&mut self) {
        let mut labels = self.output.labels();
        let is_shown: rustc_hash::FxHashSet<_> = labels.iter().map(|(x, _)| *x).collect();
        let others = self.scope.labels().into_iter();
        labels.extend(others.filter(|(x, _)| !is_shown.contains(x)));
        self.model.set_labels(labels);
    }

    /// The variables and constraints.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Whether it minimises or maximises, so that each solution is better than the last.
    pub fn has_objective(&self) -> bool {
        self.strategy.objective.is_some()
    }

    /// The search that the model asks for, and the means to read its solutions, which are
    /// distinct on the output variables.
    pub fn into_search<E: Engine>(self, engine: E) -> (Search<'static, E>, Output) {
        let search = self.strategy.apply(self.model.into_search(engine));
        (search.project(self.output.variables()), self.output)
    }
}
