//! Loads a model from any of the flat formats.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use ozspace::dimacs::Formula;
use ozspace::flatzinc::{Output, Problem, Size};
use ozspace::spaces::IntVar;
use ozspace::{Adaptive, Bfs, Bool, CloningDfs, Engine, Model, Parallel, Search, SolutionView};
use ozspace_formats::Assuming;
use ozspace_model::NamingOverflows;
use ozspace_solver::Tuning;

use super::args::{Flags, Input, Order};
use super::parts::member;
use super::printer::Printer;
use super::{Failure, has_extension, json, log, page};

pub type AnySearch = Search<'static, Box<dyn Engine>>;

/// The kind of a file, which also decides how its answers are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    FlatZinc,
    Dimacs,
}

impl Format {
    pub fn of(file: &Path, flags: &Flags) -> Format {
        if (flags.input).map_or(has_extension(file, "cnf"), |input| input == Input::Cnf) {
            Format::Dimacs
        } else {
            Format::FlatZinc
        }
    }
}

pub struct Loaded {
    pub search: AnySearch,
    pub shown: Shown,
    pub size: Size,
    pub has_objective: bool,
    /// See [`Assuming::model_for_core`].
    pub model_for_core: Option<Model>,
}

/// What is printed of a solution.
pub enum Shown {
    Outputs(Output),
    Literals(Vec<Bool>),
}

impl Shown {
    pub fn write(&self, solution: &SolutionView, is_json: bool, out: &mut Vec<u8>) {
        match is_json {
            true => self.write_json(solution, out),
            false => self.write_text(solution, out),
        }
    }

    fn write_json(&self, solution: &SolutionView, out: &mut Vec<u8>) {
        json::solution(out, |out| match self {
            Shown::Outputs(output) => output.write_json(solution, out),
            Shown::Literals(variables) => {
                let values = variables.iter().map(|x| solution.value(x) == 1);
                out.extend(
                    serde_json::json!({"x": Vec::from_iter(values)})
                        .to_string()
                        .bytes(),
                );
            }
        });
    }

    fn write_text(&self, solution: &SolutionView, out: &mut Vec<u8>) {
        const PER_LINE: usize = 10;
        match self {
            Shown::Outputs(output) => {
                output.write(solution, out);
                out.extend_from_slice(b"----------\n");
            }
            Shown::Literals(variables) => {
                let signed = |(number, x): (i64, &Bool)| {
                    if solution.value(x) == 1 {
                        number
                    } else {
                        -number
                    }
                };
                let literals: Vec<i64> = (1_i64..).zip(variables).map(signed).chain([0]).collect();
                for line in literals.chunks(PER_LINE) {
                    out.push(b'v');
                    line.iter()
                        .for_each(|literal| drop(write!(out, " {literal}")));
                    out.push(b'\n');
                }
            }
        }
    }
}

pub fn load(file: &Path, flags: &Flags, printer: &Arc<Printer>) -> Result<Loaded, Failure> {
    let format = Format::of(file, flags);
    // An explanation shows no solution, so the model's search has no order to keep.
    let is_free = flags.free_search || flags.explain || format == Format::Dimacs;
    let engine = match flags.member {
        Some(number) => Box::new(member::engine(adaptive(flags, is_free), number, printer)?),
        None => engine(flags, is_free),
    };
    match format {
        Format::FlatZinc => load_flatzinc(file, flags, engine),
        Format::Dimacs => load_dimacs(file, flags, engine),
    }
}

pub fn read_flatzinc(file: &Path) -> Result<Problem, Failure> {
    let problem = if file == Path::new("-") {
        let problem = Problem::read(io::stdin().lock());
        problem.map_err(|error| error.in_file("<stdin>"))?
    } else {
        Problem::open(file)?
    };
    for warning in problem.warnings() {
        log(format_args!("warning: {warning}"));
    }
    Ok(problem)
}

fn load_flatzinc(file: &Path, flags: &Flags, engine: Box<dyn Engine>) -> Result<Loaded, Failure> {
    let mut problem = read_flatzinc(file)?;
    let domains = problem.model().domains();
    let may_overflow =
        (1..domains.var_count()).any(|var| !domains.is_bounded(IntVar::from_index(var)));
    if may_overflow || flags.explore.is_some() || flags.dot.is_some() {
        problem.label_variables();
    }
    page::write_dot(problem.model(), flags)?;
    let (size, has_objective) = (problem.size(), problem.has_objective());
    let model_for_core = problem.model_for_core();
    let (search, output) = problem.into_search(engine);
    Ok(Loaded {
        search: search.name_overflows(),
        model_for_core,
        shown: Shown::Outputs(output),
        size,
        has_objective,
    })
}

fn load_dimacs(file: &Path, flags: &Flags, engine: Box<dyn Engine>) -> Result<Loaded, Failure> {
    let read = |reader: Box<dyn io::Read>| match flags.ignore_clause_count {
        true => Formula::read_ignoring_clause_count(reader),
        false => Formula::read(reader),
    };
    let mut formula = if file == Path::new("-") {
        read(Box::new(io::stdin().lock())).map_err(|error| error.in_file("<stdin>"))?
    } else {
        ozspace_input::load(file, |file| read(Box::new(file)))?
    };
    if flags.explain || flags.explore.is_some() || flags.dot.is_some() {
        formula.name_clauses();
    }
    page::write_dot(&formula.model, flags)?;
    let mut size = Size::default();
    (size.bool_variables, size.constraints) = (formula.variables.len(), formula.clauses);
    Ok(Loaded {
        search: formula.model.into_search(engine),
        shown: Shown::Literals(formula.variables),
        size,
        has_objective: false,
        model_for_core: None,
    })
}

pub fn adaptive(flags: &Flags, is_free: bool) -> Adaptive {
    let is_wanted =
        |name: &str| flags.workers.is_empty() || flags.workers.iter().any(|wanted| wanted == name);
    let engine = Adaptive::new()
        .learning(flags.learning.into())
        .free(is_free);
    engine
        .deterministic(flags.deterministic)
        .relaxation(!flags.no_relaxation)
        .workers(is_wanted)
}

fn engine(flags: &Flags, is_free: bool) -> Box<dyn Engine> {
    let threads = flags.parallel.unwrap_or(1).into();
    match flags.search {
        Order::Bfs => Box::new(Bfs),
        Order::Cloning => Box::new(CloningDfs),
        Order::Dfs if flags.in_order => Box::new(Parallel::new(threads).in_order()),
        Order::Dfs => Box::new(adaptive(flags, is_free).threads(threads)),
    }
}
