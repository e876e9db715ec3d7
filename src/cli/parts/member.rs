//! `--member`: one portfolio among those of a cluster. It writes its finds as comments, and reads
//! the others' from standard input, in the same lines.

use std::io;
use std::sync::Arc;
use std::thread;

use ozspace::Adaptive;
use ozspace_solver::{Letter, Member};
use signal_hook::consts::SIGTERM;

use crate::cli::printer::Printer;

/// The search stops when standard input closes.
pub fn engine(settings: Adaptive, number: usize, printer: &Arc<Printer>) -> io::Result<Member> {
    let printer = Arc::clone(printer);
    let (member, inbox) = Member::new(settings, number, move |letter| {
        printer.lock().comment(write(letter))
    });
    thread::Builder::new().spawn(move || {
        let letters = io::stdin()
            .lines()
            .map_while(Result::ok)
            .filter_map(|line| read(&line));
        letters.for_each(|letter| drop(inbox.send(letter)));
        signal_hook::low_level::raise(SIGTERM)
    })?;
    Ok(member)
}

fn write(letter: Letter) -> String {
    match letter {
        Letter::Solution(objective, values) => {
            let values = values.iter().map(|value| format!(" {value}"));
            format!("solution {objective}{}", String::from_iter(values))
        }
        Letter::Bound(bound) => format!("bound {bound}"),
        Letter::Refusal => "refusal".to_owned(),
    }
}

fn read(line: &str) -> Option<Letter> {
    let mut words = line.split_whitespace();
    let (kind, objective) = (words.next()?, words.next()?.parse().ok()?);
    match kind {
        "solution" => Some(Letter::Solution(
            objective,
            words.map(|word| word.parse().ok()).collect::<Option<_>>()?,
        )),
        "bound" => Some(Letter::Bound(objective)),
        _ => None,
    }
}
