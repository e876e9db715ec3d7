//! SEND + MORE = MONEY, where each letter is a different digit.

use ozspace::prelude::*;

fn number<const N: usize>(digits: [Int; N]) -> Expr {
    (digits.into_iter()).fold(Expr::from(0), |number, digit| number * 10 + digit)
}

fn sums() -> Result<Vec<String>, SolveError> {
    let mut model = Model::new();
    let [s, e, n, d, m, o, r, y] = model.ints(0..=9);
    model.all_different([s, e, n, d, m, o, r, y]);
    model.post(s.gt(0) & m.gt(0));
    let send = model.define(number([s, e, n, d]));
    let more = model.define(number([m, o, r, e]));
    model.post((number([s, e, n, d]) + number([m, o, r, e])).eq(number([m, o, n, e, y])));

    let solutions = model.search(Dfs).distribute(first_fail()).solve_all()?;
    let describe = |s: &Solution| format!("{} + {} = {}", s[send], s[more], s[send] + s[more]);
    Ok(solutions.value.iter().map(describe).collect())
}

fn main() -> Result<(), SolveError> {
    sums()?.iter().for_each(|sum| println!("{sum}"));
    Ok(())
}

#[test]
fn has_one_solution() {
    assert_eq!(sums().unwrap(), ["9567 + 1085 = 10652"]);
}
