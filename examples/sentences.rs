//! One grammar, written with `appendo`, that generates, recognises and completes sentences.

use ozspace::goals::*;

relation! {
    /// A `rich` style allows an adjective, and a `plain` one does not.
    fn noun_phrase(style, words) {
        fresh!(determiner, adjective, noun =>
            membero(determiner, ["the", "a"]),
            membero(noun, ["woman", "man"]),
            conde!(
                [eq(words, [determiner, noun])],
                [
                    eq(style, "rich"),
                    membero(adjective, ["vicious", "marvelous"]),
                    eq(words, [determiner, adjective, noun]),
                ],
            ),
        )
    }

    fn verb_phrase(style, words) {
        disj([
            fresh!(object => noun_phrase(style, object), appendo(["saw"], object, words)),
            eq(words, ["saw"]),
        ])
    }

    fn sentence(style, words) {
        fresh!(subject, predicate =>
            noun_phrase(style, subject),
            verb_phrase(style, predicate),
            appendo(subject, predicate, words),
        )
    }
}

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The ways to finish a sentence that starts with these words.
fn endings(style: &str, start: &[&str]) -> Result<Vec<String>> {
    let ending = |[rest]: [Var; 1]| sentence(style, Value::list_with_tail(start, rest));
    let answers = Query::new(ending).search(ozspace::Dfs);
    answers
        .map(|answer| Ok(answer?.to::<Vec<&str>>()?.join(" ")))
        .collect()
}

fn main() -> Result<()> {
    println!("{} sentences", endings("plain", &[])?.len());
    println!("{} with adjectives", endings("rich", &[])?.len());
    for ending in endings("plain", &["the", "man"])? {
        println!("the man {ending}");
    }
    Ok(())
}

#[test]
fn generates_recognises_and_completes() {
    assert_eq!(endings("plain", &[]).unwrap().len(), 20);
    assert_eq!(endings("rich", &[]).unwrap().len(), 156);
    assert_eq!(
        endings("plain", &["a", "woman", "saw", "a", "man"]).unwrap(),
        [""]
    );
    assert!(endings("plain", &["a", "saw"]).unwrap().is_empty());
    let expected = [
        "saw the woman",
        "saw the man",
        "saw a woman",
        "saw a man",
        "saw",
    ];
    assert_eq!(endings("plain", &["the", "man"]).unwrap(), expected);
}
