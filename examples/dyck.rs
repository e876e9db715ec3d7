//! Counts the well-bracketed words of each length, which gives the Catalan numbers.

use ozspace::goals::*;

relation! {
    /// `text` is a Dyck word followed by `rest`.
    fn dyck(text, rest) {
        disj([
            eq(text, rest),
            fresh!(inside, after =>
                conso('(', inside, text),
                dyck(inside, term!([')' | after])),
                dyck(after, rest),
            ),
        ])
    }
}

fn words(length: u32) -> Result<Vec<Answer>, QueryError> {
    run_all(|[word]| conj([lengtho(word, length), dyck(word, term!([]))]))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for length in (0..=12).step_by(2) {
        let words = words(length)?;
        let first = String::from_iter(words[0].to::<Vec<char>>()?);
        println!(
            "length {length:2}: {:3} words, such as \"{first}\"",
            words.len()
        );
    }
    Ok(())
}

#[test]
fn the_counts_are_the_catalan_numbers() {
    let counts: Vec<_> = (0..=12)
        .map(|length| words(length).unwrap().len())
        .collect();
    assert_eq!(counts, [1, 0, 1, 0, 2, 0, 5, 0, 14, 0, 42, 0, 132]);
}
