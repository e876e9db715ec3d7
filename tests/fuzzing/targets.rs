//! What must hold of any bytes, for each reader. `cargo test` and `cargo fuzz` both call these.
//!
//! Each panics on a fault, and returns whether the reader accepted the bytes.

use std::collections::BTreeSet;
use std::io::Read;
use std::time::Duration;

use ozspace::dimacs::Formula;
use ozspace::flatzinc::Problem;
use ozspace::prelude::*;
use ozspace::{Diagnostic, Part, Search};

const MAX_NODES: u64 = 60;
/// Two inequalities on wide domains can push each other's bounds for years.
const MAX_TIME: Duration = Duration::from_millis(50);

/// Text or JSON. Every solution is checked, and a plain and a learning search must agree.
pub fn flatzinc(bytes: &[u8]) -> bool {
    let Some(mut problem) = accepted(Problem::read(bytes), bytes) else {
        return false;
    };
    problem.label_variables();
    let plain = answer(problem, Dfs);
    let learning = Adaptive::new().learning(Learning::On);
    let learning = learning.free(bytes.len().is_multiple_of(2));
    if let (Some(plain), Some(learnt)) = (plain, answer(Problem::read(bytes).unwrap(), learning)) {
        assert_eq!(plain, learnt);
    }
    true
}

/// All solutions or the optimum, if a short search gets to the end.
fn answer(problem: Problem, engine: impl Engine) -> Option<BTreeSet<String>> {
    let has_objective = problem.has_objective();
    let (search, output) = problem.into_search(engine);
    let search = search.check(true).node_limit(MAX_NODES);
    let mut solutions = solved(search.time_limit(MAX_TIME).solve())?;
    let mut found = BTreeSet::new();
    while let Some(solution) = solutions.next_view() {
        let (mut text, mut json) = (Vec::new(), Vec::new());
        output.write(&solution, &mut text);
        if found.is_empty() {
            output.write_json(&solution, &mut json);
            let mut values = serde_json::Deserializer::from_slice(&json).into_iter();
            let value: Result<serde_json::Value, _> = values.next().unwrap();
            assert!(value.map_or_else(|error| error.to_string().contains("recursion"), |_| true));
        }
        let is_new = found.insert(String::from_utf8(text).unwrap());
        assert!(is_new || has_objective, "a solution came twice");
    }
    if has_objective {
        found = Iterator::collect(solutions.statistics().objective.iter().map(i64::to_string));
    }
    (solved(solutions.outcome())? == Outcome::Exhausted).then_some(found)
}

/// A small formula has as many solutions as a simple reading of its text gives.
pub fn dimacs(bytes: &[u8]) -> bool {
    // A header of millions of variables is allowed, and takes seconds.
    let narrow: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    if (narrow.split(|byte| !byte.is_ascii_digit())).any(|digits| (4..=8).contains(&digits.len())) {
        return false;
    }
    let Some(formula) = accepted(Formula::read(bytes), bytes) else {
        return false;
    };
    let search = || {
        let engine = Adaptive::new().learning(Learning::On).free(true);
        formula.model.search(engine).check(true)
    };
    let first = search().node_limit(MAX_NODES).solve_one().unwrap();
    if formula.variables.len() <= 8 && bytes.iter().all(|byte| (1..0x80).contains(byte)) {
        let expected = count_by_trying(str::from_utf8(bytes).unwrap(), formula.variables.len());
        assert_eq!(search().count().unwrap().value, expected.into());
        assert!(first.outcome != Outcome::Exhausted || first.value.is_some() == (expected > 0));
    }
    true
}

fn count_by_trying(text: &str, variables: usize) -> usize {
    let words = text.split(['\n', '\r']).flat_map(|line| {
        let words = line.split([' ', '\t', '\x0C', '\x1A']);
        words.take_while(|word| !word.starts_with('c'))
    });
    let numbers: Vec<i32> = (words.take_while(|&word| word != "%"))
        .filter_map(|word| word.parse().ok())
        .collect();
    let satisfies = |bits: &u32| {
        let holds = |&lit: &i32| lit != 0 && (bits >> (lit.abs() - 1) & 1 == 1) == (lit > 0);
        let mut clauses = numbers.split_inclusive(|&lit| lit == 0);
        clauses.all(|clause| clause.iter().any(holds))
    };
    (0..1 << variables).filter(satisfies).count()
}

/// A part prints as it was read, and what a search of it finds and leaves adds up to all of it.
///
/// The hashes change with the solver, so `@` in a line stands for those that fit.
pub fn part(bytes: &[u8]) -> bool {
    let line = String::from_utf8_lossy(bytes);
    let mut model = Model::new();
    let [x, y, z] = model.ints([-3, 0, 1, 2, 70, 1 << 40]);
    model.post(x.lt(y) & (x + z).ne(y));
    let search = || -> Search<Adaptive> {
        let learning = [Learning::On, Learning::Off][bytes.len() % 2];
        let search = model.search(Adaptive::new().learning(learning)).check(true);
        match line.contains(":max:") {
            true => search.maximize(z),
            false => search,
        }
    };
    let whole = search().split(1).unwrap()[0].to_string();
    let hashes = whole.splitn(4, ':').last().unwrap();
    let Ok(part) = line.replace('@', hashes).parse::<Part>() else {
        return false;
    };
    assert!(part.to_string().parse::<Part>().is_ok());
    let count = solved(search().part(&part).count());
    let solutions = |part: &Part| solved(search().part(part).solve());
    if let Some(all) = solutions(&part).map(Vec::from_iter)
        && let Some(count) = count
    {
        assert_eq!(count.value.count, all.len().into());
        let mut begun = solutions(&part).unwrap();
        let mut pieces: Vec<_> = begun.by_ref().take(2).collect();
        for rest in begun.finish().unwrap().value {
            pieces.extend(solutions(&rest.to_string().parse().unwrap()).unwrap());
        }
        assert_eq!(pieces.len(), all.len());
        assert_eq!(BTreeSet::from_iter(pieces), BTreeSet::from_iter(all));
    }
    true
}

/// A text reads the same in every encoding, and wherever the reader's window ends.
pub fn decoder(bytes: &[u8]) -> bool {
    let reading = |reader: &mut dyn Read| match Problem::read(reader) {
        Ok(problem) => Ok(problem.size()),
        Err(error) => Err((error.message().to_owned(), error.location().map(|l| l.line))),
    };
    let as_given = reading(&mut &*bytes);
    let Some(text) = str::from_utf8(bytes)
        .ok()
        .filter(|text| !text.contains('\0'))
    else {
        return as_given.is_ok();
    };
    let marked = format!("\u{FEFF}{text}");
    let expected = reading(&mut marked.as_bytes());
    let encodings: [Vec<u8>; 4] = [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        (marked.chars().flat_map(|c| u32::from(c).to_le_bytes())).collect(),
        (marked.chars().flat_map(|c| u32::from(c).to_be_bytes())).collect(),
    ];
    for encoded in encodings {
        let (start, rest) = encoded.split_at(encoded.len() / 3);
        assert_eq!(reading(&mut start.chain(rest)), expected);
    }
    let shifted = |spaces| reading(&mut format!("int: _ = 0;{:spaces$}{text}", "").as_bytes());
    let seam = bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>() % (bytes.len() + 1);
    assert_eq!(shifted(65_525 - seam), shifted(1));
    expected.is_ok()
}

/// Every term reads back as it is written, and every clause compiles. Nothing is run.
pub fn prolog(bytes: &[u8]) -> bool {
    ozspace_prolog::exercise_reader(bytes);
    true
}

/// A refusal is short, and its place is in the file.
fn accepted<T>(read: Result<T, Diagnostic>, bytes: &[u8]) -> Option<T> {
    let check = |error: &Diagnostic| {
        assert!(error.to_string().len() < 2000, "{error}");
        let line_ends = bytes.iter().filter(|byte| b"\n\r".contains(byte)).count();
        assert!(error.location().is_none_or(|at| at.line <= line_ends + 1));
    };
    read.inspect_err(check).ok()
}

/// A search may overflow or refuse a part, and fail in no other way.
fn solved<T>(result: Result<T, SolveError>) -> Option<T> {
    match result {
        Ok(value) => Some(value),
        Err(SolveError::Overflow | SolveError::Part(_)) => None,
        Err(error) => panic!("{error}"),
    }
}
