//! Numbers that a machine turns into themselves, found without being told how long they are.

mod machines;

use std::error::Error;

use machines::{lock, mcculloch};
use ozspace::goals::*;

fn digits(answer: &Answer) -> Result<String, TermError> {
    Ok(answer.to::<Vec<u8>>()?.iter().map(u8::to_string).collect())
}

fn lines() -> Result<Vec<String>, Box<dyn Error>> {
    // Without the occurs check, endless numbers such as 222... would be answers too.
    let search = |query: Query| query.occurs_check(true).search(ozspace::Interleave);
    let machine = search(Query::new(|[number]| mcculloch(number, number))).take(1);
    let combinations = search(Query::new(|[number]| lock(number, number))).take(4);
    machine
        .chain(combinations)
        .map(|answer| Ok(digits(&answer?)?))
        .collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    lines()?.iter().for_each(|line| println!("{line}"));
    Ok(())
}

#[test]
fn finds_the_shortest_combinations() {
    let mut found = lines().unwrap();
    found[1..].sort();
    assert_eq!(
        found,
        [
            "323",
            "4564245642",
            "46452464522",
            "46542465422",
            "5464254642"
        ]
    );

    let up_to_11 = |[number]: [Var; 1]| fresh!(length => within(length, 0..=11), lengtho(number, length), lock(number, number));
    let all = Query::new(up_to_11).search(ozspace::Dfs);
    let mut all: Vec<_> = all
        .map(|answer| digits(&answer.unwrap()).unwrap())
        .collect();
    all.sort();
    assert_eq!(all, found[1..]);
}
