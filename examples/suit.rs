//! Dressing by the rules: `cargo run --example suit [dfs|bfs|parallel]`.
//!
//! Each garment has a soft or a hard colour. The pants contrast with both the shirt and the
//! socks, and those two differ.

use std::process::ExitCode;

use ozspace::prelude::*;

/// The soft colours, then the hard ones.
const COLOURS: [&str; 4] = ["beige", "coral", "mauve", "ochre"];

fn suits(engine: impl Engine) -> Result<Vec<String>, SolveError> {
    let mut model = Model::new();
    let [shirt, pants, socks] = model.ints(0..=3);
    let is_soft = |garment: Int| garment.le(1);
    model.post(is_soft(pants) ^ is_soft(shirt));
    model.post(is_soft(pants) ^ is_soft(socks));
    model.post(shirt.ne(socks));

    let suits = model.search(engine).distribute(naive()).solve_all()?.value;
    let describe = |suit: &Solution| {
        let [shirt, pants, socks] = [shirt, pants, socks].map(|x| COLOURS[suit[x] as usize]);
        format!("suit({shirt},{pants},{socks})")
    };
    Ok(suits.iter().map(describe).collect())
}

fn engine_named(name: &str) -> Option<Box<dyn Engine>> {
    Some(match name {
        "dfs" => Box::new(Dfs),
        "bfs" => Box::new(Bfs),
        "parallel" => Box::new(Parallel::default()),
        _ => return None,
    })
}

fn main() -> Result<ExitCode, SolveError> {
    let name = std::env::args().nth(1).unwrap_or("dfs".into());
    let Some(engine) = engine_named(&name) else {
        eprintln!("unknown search \"{name}\": choose dfs, bfs or parallel");
        return Ok(ExitCode::from(2));
    };
    suits(engine)?.iter().for_each(|suit| println!("{suit}"));
    Ok(ExitCode::SUCCESS)
}

#[test]
fn every_search_finds_the_eight_suits() {
    let expected = suits(Dfs).unwrap();
    assert_eq!(expected.len(), 8);
    assert_eq!(expected[0], "suit(beige,mauve,coral)");
    assert_eq!(expected[7], "suit(ochre,coral,mauve)");
    for name in ["bfs", "parallel"] {
        let mut found = suits(engine_named(name).unwrap()).unwrap();
        found.sort();
        assert_eq!(found, expected);
    }
}
