//! Who owns the zebra? Terms say what goes together in a house, and finite domains say where
//! the houses stand.

use ozspace::first_fail;
use ozspace::goals::*;

const FEATURES: [&str; 6] = ["place", "owner", "colour", "drink", "smoke", "pet"];

/// A house of which only some features are known.
fn house(known: &[(&str, Value)]) -> Value {
    let field = |name| {
        known
            .iter()
            .find(|pair| pair.0 == name)
            .map_or(Value::ANY, |pair| pair.1.clone())
    };
    Value::record(
        "house",
        FEATURES.map(|name| (Some(name.into()), field(name))),
    )
}

fn puzzle(street: Var) -> Goal {
    let together =
        |a: (&str, &str), b: (&str, Value)| membero(house(&[(a.0, a.1.into()), b]), street);
    let at = |fact, place: Var| together(fact, ("place", place.into()));
    let beside = |a, b| fresh!(x, y => constrain([x, y], |model, [x, y]| model.post((x - y).abs().eq(1))), at(a, x), at(b, y));
    let owners = ["english", "spaniard", "ukrainian", "norwegian", "japanese"];
    fresh_many(5, |places| {
        let houses =
            (0..5).map(|i| house(&[("owner", owners[i].into()), ("place", places[i].into())]));
        conj([
            eq(street, Value::list(houses)),
            all_within(places, 1..=5),
            constrain_list(places, |model, places| model.all_different(places)),
            together(("owner", "english"), ("colour", "red".into())),
            together(("owner", "spaniard"), ("pet", "dog".into())),
            together(("owner", "ukrainian"), ("drink", "tea".into())),
            together(("owner", "japanese"), ("smoke", "parliament".into())),
            together(("owner", "norwegian"), ("place", 1.into())),
            together(("drink", "milk"), ("place", 3.into())),
            together(("drink", "coffee"), ("colour", "green".into())),
            together(("smoke", "old_gold"), ("pet", "snails".into())),
            together(("smoke", "kools"), ("colour", "yellow".into())),
            together(("smoke", "lucky_strike"), ("drink", "orange_juice".into())),
            fresh!(left, right =>
                constrain([left, right], |model, [left, right]| model.post(right.eq(left + 1))),
                at(("colour", "ivory"), left),
                at(("colour", "green"), right),
            ),
            beside(("smoke", "chesterfield"), ("pet", "fox")),
            beside(("smoke", "kools"), ("pet", "horse")),
            beside(("owner", "norwegian"), ("colour", "blue")),
            together(("pet", "zebra"), ("place", Value::ANY)),
            together(("drink", "water"), ("place", Value::ANY)),
            distribute(places, first_fail()),
        ])
    })
}

/// For each solution, a line for each house.
fn streets() -> Result<Vec<Vec<String>>, Box<dyn std::error::Error>> {
    let describe = |house: TermView| {
        let fields = FEATURES
            .iter()
            .map(|&name| Ok(house.field(name)?.to_string()));
        Ok(fields.collect::<Result<Vec<_>, TermError>>()?.join(" "))
    };
    let mut streets = Vec::new();
    for answer in run_all(|[street]| puzzle(street))? {
        let houses = answer.term().items()?.into_iter().map(describe);
        let mut lines = houses.collect::<Result<Vec<_>, TermError>>()?;
        lines.sort();
        streets.push(lines);
    }
    Ok(streets)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    streets()?
        .iter()
        .flatten()
        .for_each(|line| println!("{line}"));
    Ok(())
}

#[test]
fn there_is_one_solution() {
    let expected = [
        "1 norwegian yellow water kools fox",
        "2 ukrainian blue tea chesterfield horse",
        "3 english red milk old_gold snails",
        "4 spaniard ivory orange_juice lucky_strike dog",
        "5 japanese green coffee parliament zebra",
    ];
    assert_eq!(streets().unwrap(), [expected]);
}
