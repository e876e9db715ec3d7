//! Runs the command and takes its output apart.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const EXHAUSTED: &str = "==========";
pub const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====";
pub const UNKNOWN: &str = "=====UNKNOWN=====";

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        Run {
            code: output.status.code(),
            out: String::from_utf8_lossy(&output.stdout).into_owned(),
            err: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Run {
    /// Checks that the command line was refused with this in the message.
    #[track_caller]
    pub fn assert_misuse(&self, part: &str) {
        assert_eq!((self.code, self.out.as_str()), (Some(2), ""), "{self:?}");
        assert!(self.err.contains(part), "no {part:?} in {}", self.err);
    }

    /// The solutions of a successful run in their order, each on one line.
    #[track_caller]
    pub fn solutions(&self) -> Vec<String> {
        assert_eq!(self.code, Some(0), "{}", self.err);
        let mut blocks: Vec<_> = self.out.split("----------\n").collect();
        blocks.pop();
        let one_line = |block: &str| block.lines().collect::<Vec<_>>().join(" ");
        blocks.into_iter().map(one_line).collect()
    }

    /// The solutions of a run that claims to have found all, sorted.
    #[track_caller]
    pub fn all_solutions(&self) -> Vec<String> {
        let mut solutions = self.solutions();
        let expected = match solutions.is_empty() {
            true => UNSATISFIABLE,
            false => EXHAUSTED,
        };
        assert_eq!(self.status(), Some(expected), "{self:?}");
        solutions.sort();
        solutions
    }

    pub fn status(&self) -> Option<&str> {
        self.out.lines().find(|line| line.starts_with("====="))
    }

    #[track_caller]
    pub fn statistic(&self, name: &str) -> &str {
        let prefix = format!("%%%mzn-stat: {name}=");
        let mut lines = self.out.lines();
        let value = lines.find_map(|line| line.strip_prefix(&prefix));
        value.unwrap_or_else(|| panic!("no {name} in {}", self.out))
    }

    /// Checks that the run failed cleanly, and that its message has each of these parts.
    #[track_caller]
    pub fn assert_error(&self, parts: &[&str]) {
        assert_eq!((self.code, self.out.as_str()), (Some(1), ""), "{self:?}");
        for part in parts {
            assert!(self.err.contains(part), "no {part:?} in {}", self.err);
        }
    }
}

pub fn ozspace(flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ozspace"));
    command.args(flags.split_whitespace());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run(command: &mut Command) -> Run {
    command.output().expect("the program starts").into()
}

/// Starts the command on a model given on standard input.
pub fn start(command: &mut Command, model: impl AsRef<[u8]>) -> std::process::Child {
    let mut child = command.arg("-").stdin(Stdio::piped()).spawn().unwrap();
    // The command stops reading at the first error.
    let _ = child.stdin.take().unwrap().write_all(model.as_ref());
    child
}

pub fn solve(flags: &str, model: impl AsRef<[u8]>) -> Run {
    let child = start(&mut ozspace(flags), model);
    child.wait_with_output().unwrap().into()
}

/// An empty folder for one test.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

pub fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("examples")
        .join(name)
}

/// FlatZinc for `n` queens, up to the solve item.
pub fn queens(n: i64) -> String {
    let names: Vec<_> = (0..n).map(|i| format!("q{i}")).collect();
    let mut text: String = names
        .iter()
        .map(|q| format!("var 1..{n}: {q};\n"))
        .collect();
    text += &format!(
        "array [1..{n}] of var int: q :: output_array([1..{n}]) = [{}];\n",
        names.join(",")
    );
    for i in 0..n {
        for j in 0..i {
            for gap in [0, i - j, j - i] {
                text += &format!("constraint int_lin_ne([1,-1],[q{i},q{j}],{gap});\n");
            }
        }
    }
    text
}

/// With `x` at 0 there is a solution at once. At 1 the pigeons lack a hole, which takes for ever
/// to find out: sums hide the disequalities from any reasoning about cliques.
pub fn pigeons(goal: &str) -> String {
    let mut text = "var 0..1: x :: output_var; var 0..1: zero;".to_owned();
    for i in 0..30 {
        text += &format!("var 1..30: p{i}; constraint int_lin_le([1,1],[p{i},x],30);");
        for j in 0..i {
            text += &format!("constraint int_lin_ne([1,-1,100],[p{i},p{j},zero],0);");
        }
    }
    text += "constraint int_lin_le([1,1,1],[zero,x,p0],31); constraint int_times(zero,p1,0);";
    text + "solve :: int_search([x],input_order,indomain_min,complete) " + goal
}
