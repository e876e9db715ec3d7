//! The command `ozspace`.

mod cli;
mod json;

fn main() -> std::process::ExitCode {
    cli::main()
}
