//! Programs that evaluate to themselves, from an interpreter run backwards:
//! `cargo run --release --example quines [COUNT]`.

#[cfg(test)]
mod evaluation;
mod interpreter;

use std::error::Error;

use ozspace::Interleave;

fn main() -> Result<(), Box<dyn Error>> {
    let count = std::env::args().nth(1).unwrap_or("5".into());
    let count = count
        .parse()
        .map_err(|_| format!("\"{count}\" is not a number of quines"))?;
    for quine in interpreter::quines().search(Interleave).take(count) {
        println!("{}", quine?);
    }
    Ok(())
}
