//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, Parser, Subcommand, ValueEnum};
use ozspace::Learning;
use ozspace::search::Limits;

use super::memory;
use super::parts::{PartFlags, Split};

const EXAMPLES: &str = "\
Examples:
  ozspace model.fzn             the first solution, or the best one
  ozspace -a -p 4 model.fzn     every solution, on four threads
  ozspace model.mzn data.dzn    compile with MiniZinc, then solve
  ozspace -g main puzzle.pl     run a goal of a Prolog program
  ozspace -a -q 'p(X)' p.pl     print every answer to a query
  ozspace --explore t.html m.fzn
                                draw the search tree as a web page
  ozspace --json -a model.fzn   one JSON object on each line
  ozspace minizinc install      make `minizinc --solver ozspace` work

Exit codes:
  FlatZinc, MiniZinc  0 the run ended, with or without a solution; 1 error
  DIMACS              10 satisfiable; 20 unsatisfiable; 0 unknown; 1 error
  Prolog              0 the goal succeeded; 1 it failed; 2 error
  A wrong command line gives 2.";

/// A constraint solver built on Oz's computation spaces
#[derive(Parser)]
#[command(
    name = "ozspace",
    version,
    after_help = EXAMPLES,
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    subcommand_negates_reqs = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// Prolog (.pl), FlatZinc (.fzn, .fzn.json, or - for standard input), DIMACS (.cnf), or a MiniZinc model and its data
    #[arg(value_name = "FILE", required_unless_present_any = ["goal", "query"])]
    pub files: Vec<PathBuf>,

    /// Run a Prolog goal once; exit with 0 if it succeeds, 1 if it fails and 2 on an error
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    pub goal: Vec<String>,

    /// Print the answers to a Prolog query
    #[arg(
        id = "query",
        short,
        long,
        value_name = "QUERY",
        allow_hyphen_values = true
    )]
    pub queries: Vec<String>,

    #[command(flatten)]
    pub flags: Flags,

    /// Data for a MiniZinc model, such as "n=8"
    #[arg(short = 'D', long, value_name = "DATA")]
    pub data: Vec<OsString>,

    /// Further arguments for the MiniZinc driver
    #[arg(last = true, value_name = "MINIZINC ARGUMENTS")]
    pub driver_arguments: Vec<OsString>,

    #[command(flatten)]
    pub part: PartFlags,
}

impl Cli {
    pub fn query(&self) -> Option<&str> {
        self.queries.first().map(String::as_str)
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Ask Prolog queries interactively
    Repl {
        /// Programs to load first
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Work with the MiniZinc driver
    #[command(subcommand)]
    Minizinc(MinizincCommand),
    /// Cut the search of a FlatZinc model into parts, for --part
    Split(Split),

    /// Print a script that makes a shell complete this command's flags
    Completions { shell: clap_complete::Shell },
}

#[derive(Subcommand)]
pub enum MinizincCommand {
    /// Register this program as the MiniZinc solver `ozspace`
    Install {
        /// Where to write ozspace.msc and the library [default: ~/.minizinc/solvers]
        #[arg(long)]
        dir: Option<PathBuf>,
    },
}

/// How to search, and what to print.
#[derive(Args)]
pub struct Flags {
    /// Print every solution; when optimising, every improvement
    #[arg(short, long)]
    pub all_solutions: bool,

    /// Stop after K solutions; 0 means all
    #[arg(short, long, value_name = "K")]
    pub num_solutions: Option<u64>,

    /// When optimising, print every improvement
    #[arg(short, long)]
    pub intermediate: bool,

    /// Let the solver depart from the model's search annotations
    #[arg(short, long)]
    pub free_search: bool,

    /// Print statistics
    #[arg(short, long)]
    pub statistics: bool,

    /// Log sizes and times on standard error
    #[arg(short, long)]
    pub verbose: bool,

    /// Search on K threads; 0 means one for each core
    #[arg(short, long, value_name = "K", value_parser = clap::value_parser!(u16).range(..=1024))]
    pub parallel: Option<u16>,

    /// Seed for random choices
    #[arg(short, long, value_name = "SEED", value_parser = seed, allow_negative_numbers = true)]
    pub random_seed: Option<u64>,

    /// Stop after MS milliseconds, loading included; 0 means no limit
    // MiniZinc's driver sends a negative one if compiling has used it up.
    #[arg(short, long, value_name = "MS", allow_negative_numbers = true)]
    pub time_limit: Option<i128>,

    /// Stop when the run takes more memory, in megabytes or as 500M or 2G; 0 means no limit
    #[arg(long, value_name = "SIZE", value_parser = memory::parse_size)]
    pub memory_limit: Option<usize>,

    /// dfs (depth first), cloning (the same, with a clone at each choice) or bfs (breadth first)
    #[arg(long, value_name = "ORDER", default_value = "dfs")]
    pub search: Order,

    /// Learn clauses from failures; auto does while that pays
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub learning: Learn,

    /// Print the number of solutions instead of the solutions, ignoring any objective
    #[arg(long)]
    pub count: bool,

    /// If there is no solution, name a minimal set of constraints that conflict
    #[arg(long, conflicts_with = "count")]
    pub explain: bool,

    /// With -p, print solutions in the order that one thread would
    #[arg(long)]
    pub in_order: bool,

    /// With -p, give the same solutions in the same order in every run
    #[arg(long)]
    pub deterministic: bool,
    /// Stop once the best solution is proved to be this close to the optimum
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    pub gap: Option<f64>,
    /// Do without the linear relaxation
    #[arg(long)]
    pub no_relaxation: bool,
    /// The only workers of the portfolio, for tuning.
    #[arg(long, hide = true, value_delimiter = ',')]
    pub workers: Vec<String>,
    /// The number of this process among the portfolios of `ozspace-cluster`.
    #[arg(long, hide = true)]
    pub member: Option<usize>,
    /// Verify each solution against the model's constraints before printing it
    #[arg(long)]
    pub check: bool,

    /// Print solutions, the status and statistics as JSON, one object on each line
    #[arg(long)]
    pub json: bool,

    /// The kind of the input, where its name does not tell, as with -
    #[arg(long, value_name = "KIND")]
    pub input: Option<Input>,

    /// Accept a DIMACS file whose header declares the wrong number of clauses
    #[arg(long)]
    pub ignore_clause_count: bool,

    /// Write the search tree as a web page
    #[arg(long, value_name = "PAGE", conflicts_with = "explain")]
    pub explore: Option<PathBuf>,

    /// The most nodes on that page [default: 200000]
    #[arg(long, value_name = "NODES", requires = "explore", value_parser = clap::value_parser!(u32).range(1..=5_000_000))]
    pub explore_limit: Option<u32>,

    /// Write the constraint graph in Graphviz's DOT language
    #[arg(long, value_name = "FILE")]
    pub dot: Option<PathBuf>,

    /// The MiniZinc driver hides the model's name.
    #[arg(long, hide = true)]
    pub explore_title: Option<String>,

    /// It also hides the terminal behind a pipe.
    #[arg(long, hide = true)]
    pub on_terminal: bool,
}

impl Flags {
    pub fn solution_limit(&self, has_objective: bool) -> Option<u64> {
        match self.num_solutions {
            Some(limit) => Some(limit).filter(|&limit| limit > 0),
            None if has_objective || self.all_solutions || self.count => None,
            None => Some(1),
        }
    }

    /// Whether every improvement of an objective is printed.
    pub fn asks_for_each(&self) -> bool {
        self.all_solutions || self.intermediate || self.num_solutions.is_some()
    }

    pub fn deadline(&self, started: Instant) -> Option<Instant> {
        let limit = self.time_limit.filter(|&limit| limit != 0)?;
        started.checked_add(Duration::from_millis(limit.max(0).try_into().ok()?))
    }

    /// The bytes that the process may take.
    pub fn process_limit(&self) -> usize {
        self.memory_limit
            .or_else(memory::available)
            .unwrap_or(usize::MAX)
    }

    /// The bytes that the spaces of one thread may take.
    pub fn space_limit(&self) -> usize {
        (self.memory_limit).unwrap_or_else(|| self.process_limit().min(Limits::default().memory))
    }

    /// Refuses what no engine can do, rather than ignoring a flag.
    pub fn check_combination(&self) -> Result<(), &'static str> {
        let is_default_order = self.search == Order::Dfs;
        if !is_default_order && self.parallel.is_some_and(|threads| threads != 1) {
            return Err("this --search order runs on one thread; leave out -p");
        }
        if self.learning == Learn::On && (!is_default_order || self.in_order) {
            return Err("--learning on needs --search dfs, without --in-order");
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Input {
    Fzn,
    Cnf,
    Mzn,
    Pl,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Order {
    Dfs,
    Cloning,
    Bfs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Learn {
    Auto,
    On,
    Off,
}

/// MiniZinc passes a negative seed on as its two's complement, so both spellings mean the same.
fn seed(text: &str) -> Result<u64, std::num::ParseIntError> {
    text.parse()
        .or_else(|_| text.parse().map(i64::cast_unsigned))
}

/// A share, from a number with or without `%`.
fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('%').unwrap_or(text).trim().parse().ok();
    let number: Option<f64> = number.filter(|number| (0.0..=100.0).contains(number));
    number
        .map(|number| number / 100.0)
        .ok_or("expected a number from 0 to 100")
}

impl From<Learn> for Learning {
    fn from(when: Learn) -> Learning {
        match when {
            Learn::Auto => Learning::Auto,
            Learn::On => Learning::On,
            Learn::Off => Learning::Off,
        }
    }
}
