//! Dressing by the rules, with `choice` and `fail`: neighbouring garments contrast, and the shirt
//! differs from the socks.

use ozspace::goals::*;
use ozspace::{Dfs, Engine};

relation! {
    fn soft(colour) {
        choice([eq(colour, "beige"), eq(colour, "coral")])
    }

    fn hard(colour) {
        choice([eq(colour, "mauve"), eq(colour, "ochre")])
    }

    fn contrast(a, b) {
        choice([conj([soft(a), hard(b)]), conj([hard(a), soft(b)])])
    }

    fn suit(outfit) {
        fresh!(shirt, pants, socks =>
            eq(outfit, term!(suit(shirt, pants, socks))),
            contrast(shirt, pants),
            contrast(pants, socks),
            if_then_else(eq(shirt, socks), fail(), succeed()),
        )
    }
}

fn suits(engine: impl Engine) -> Result<Vec<String>, QueryError> {
    let answers = Query::new(|[outfit]| suit(outfit)).search(engine);
    answers.map(|answer| Ok(answer?.to_string())).collect()
}

fn main() -> Result<(), QueryError> {
    suits(Dfs)?.iter().for_each(|suit| println!("{suit}"));
    Ok(())
}

#[test]
fn every_engine_finds_the_eight_suits() {
    use ozspace::prelude::*;

    let mut expected = Vec::new();
    let (soft, hard) = (["beige", "coral"], ["mauve", "ochre"]);
    for ([a, b], others) in [(soft, hard), (hard, soft)] {
        for (shirt, socks) in [(a, b), (b, a)] {
            expected.extend(others.map(|pants| format!("suit({shirt},{pants},{socks})")));
        }
    }
    let in_order: [&dyn Engine; 4] = [&Dfs, &CloningDfs, &Interleave, &Parallel::new(2).in_order()];
    for engine in in_order {
        assert_eq!(suits(engine).unwrap(), expected);
    }
    let best_first = BestFirst::new(|_, depth| std::cmp::Reverse(depth));
    let others: [&dyn Engine; 5] = [
        &Bfs,
        &IterativeDeepening,
        &LimitedDiscrepancy,
        &best_first,
        &Parallel::new(2),
    ];
    for engine in others {
        let mut found = suits(engine).unwrap();
        found.sort();
        assert_eq!(found, expected);
    }
}
