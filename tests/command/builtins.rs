//! Each FlatZinc builtin against its definition, over all values of its variables.

use crate::support::solve;

/// Calls over the integers x, y, z and the Booleans p, q, r, and what they mean.
type Case = (&'static str, fn(i64, i64, i64, bool, bool, bool) -> bool);

/// These also have the forms `_reif` and `_imp`.
#[rustfmt::skip]
const REIFIABLE: &[Case] = &[
    ("int_eq(x,y)", |x, y, _, _, _, _| x == y),
    ("int_eq(2,y)", |_, y, _, _, _, _| y == 2),
    ("int_eq(x,x)", |_, _, _, _, _, _| true),
    ("int_ne(x,y)", |x, y, _, _, _, _| x != y),
    ("int_ne(x,1)", |x, _, _, _, _, _| x != 1),
    ("int_le(x,y)", |x, y, _, _, _, _| x <= y),
    ("int_le(x,-1)", |x, _, _, _, _, _| x <= -1),
    ("int_le(0,x)", |x, _, _, _, _, _| 0 <= x),
    ("int_lt(x,y)", |x, y, _, _, _, _| x < y),
    ("int_lt(1,x)", |x, _, _, _, _, _| 1 < x),
    ("int_lt(x,1)", |x, _, _, _, _, _| x < 1),
    ("int_lt(3,3)", |_, _, _, _, _, _| false),
    ("int_lin_eq([2,-3,1],[x,y,4],5)", |x, y, _, _, _, _| 2 * x - 3 * y == 1),
    ("int_lin_ne([1,1,1],[x,y,x],1)", |x, y, _, _, _, _| 2 * x + y != 1),
    ("int_lin_le([3,0,-2],[x,y,z],-1)", |x, _, z, _, _, _| 3 * x < 2 * z),
    ("int_lin_le([],[],-1)", |_, _, _, _, _, _| false),
    ("set_in(x,{-2,0,1})", |x, _, _, _, _, _| [-2, 0, 1].contains(&x)),
    ("set_in(x,{})", |_, _, _, _, _, _| false),
    ("set_in(x,{-1} union 2..infinity)", |x, _, _, _, _, _| x == -1 || x >= 2),
    ("set_in(x,-infinity..0)", |x, _, _, _, _, _| x <= 0),
    ("bool_eq(p,q)", |_, _, _, p, q, _| p == q),
    ("bool_eq(p,false)", |_, _, _, p, _, _| !p),
    ("bool_le(p,q)", |_, _, _, p, q, _| p <= q),
    ("bool_lt(p,q)", |_, _, _, p, q, _| !p & q),
    ("bool_xor(p,q)", |_, _, _, p, q, _| p != q),
    ("bool_clause([p,false],[q])", |_, _, _, p, q, _| p | !q),
    ("bool_clause([],[])", |_, _, _, _, _, _| false),
];

#[rustfmt::skip]
const OTHERS: &[Case] = &[
    ("bool2int(p,x)", |x, _, _, p, _, _| x == i64::from(p)),
    ("bool_not(p,q)", |_, _, _, p, q, _| p != q),
    ("bool_and(p,q,r)", |_, _, _, p, q, r| r == p & q),
    ("bool_or(p,q,r)", |_, _, _, p, q, r| r == p | q),
    ("bool_xor(p,q,r)", |_, _, _, p, q, r| r == p ^ q),
    ("bool_and_imp(p,q,r)", |_, _, _, p, q, r| r <= p & q),
    ("bool_or_imp(p,q,r)", |_, _, _, p, q, r| r <= p | q),
    ("array_bool_and([p,q,true],r)", |_, _, _, p, q, r| r == p & q),
    ("array_bool_and([p,q],false)", |_, _, _, p, q, _| !(p & q)),
    ("array_bool_and([],r)", |_, _, _, _, _, r| r),
    ("array_bool_or([p,q],r)", |_, _, _, p, q, r| r == p | q),
    ("array_bool_or([p,q],true)", |_, _, _, p, q, _| p | q),
    ("array_bool_or([],r)", |_, _, _, _, _, r| !r),
    ("array_bool_and_imp([p,q],r)", |_, _, _, p, q, r| r <= p & q),
    ("array_bool_or_imp([p,q],r)", |_, _, _, p, q, r| r <= p | q),
    ("array_bool_xor([p,q,r])", |_, _, _, p, q, r| p ^ q ^ r),
    ("array_bool_xor([p,p,true,q])", |_, _, _, _, q, _| !q),
    ("array_bool_xor([])", |_, _, _, _, _, _| false),
    ("bool_lin_eq([2,-1],[p,q],x)", |x, _, _, p, q, _| x == 2 * p as i64 - q as i64),
    ("bool_lin_le([2,3],[p,q],2)", |_, _, _, _, q, _| !q),
    ("int_plus(x,y,z)", |x, y, z, _, _, _| x + y == z),
    ("int_times(x,y,z)", |x, y, z, _, _, _| x * y == z),
    ("int_times(x,x,z)", |x, _, z, _, _, _| x * x == z),
    ("int_div(x,y,z)", |x, y, z, _, _, _| x.checked_div(y) == Some(z)),
    ("int_mod(x,y,z)", |x, y, z, _, _, _| x.checked_rem(y) == Some(z)),
    ("int_pow(x,y,z)", |x, y, z, _, _, _| power(x, y) == Some(z)),
    ("int_pow_fixed(x,-1,z)", |x, _, z, _, _, _| power(x, -1) == Some(z)),
    ("int_abs(x,y)", |x, y, _, _, _, _| x.abs() == y),
    ("int_min(x,y,z)", |x, y, z, _, _, _| x.min(y) == z),
    ("int_max(x,y,z)", |x, y, z, _, _, _| x.max(y) == z),
    ("array_int_minimum(x,[y,z,1])", |x, y, z, _, _, _| x == y.min(z).min(1)),
    ("array_int_maximum(x,[y,z,-1])", |x, y, z, _, _, _| x == y.max(z).max(-1)),
    ("array_int_maximum(x,[])", |_, _, _, _, _, _| false),
    ("array_int_element(x,[3,-1],y)", |x, y, _, _, _, _| at(x, &[3, -1]) == Some(y)),
    ("array_int_element(x,[],y)", |_, _, _, _, _, _| false),
    ("array_var_int_element(x,[y,2,x],z)", |x, y, z, _, _, _| at(x, &[y, 2, x]) == Some(z)),
    ("array_bool_element(x,[true,false],p)", |x, _, _, p, _, _| at(x, &[true, false]) == Some(p)),
    ("array_var_bool_element(x,[p,q],r)", |x, _, _, p, q, r| at(x, &[p, q]) == Some(r)),
];

fn power(base: i64, exponent: i64) -> Option<i64> {
    let magnitude = base.pow(exponent.unsigned_abs() as u32);
    match exponent {
        0.. => Some(magnitude),
        _ => 1_i64.checked_div(magnitude),
    }
}

fn at<T: Copy>(index: i64, array: &[T]) -> Option<T> {
    array.get(usize::try_from(index - 1).ok()?).copied()
}

fn check(call: &str, holds: impl Fn(i64, i64, i64, bool, bool, bool) -> bool) {
    let mut expected = Vec::new();
    for code in 0..6 * 6 * 6 * 8 {
        let [x, y, z] = [8, 48, 288].map(|unit| code / unit % 6 - 2);
        let [p, q, r] = [1, 2, 4].map(|bit| code & bit != 0);
        if holds(x, y, z, p, q, r) {
            expected.push(format!(
                "x = {x}; y = {y}; z = {z}; p = {p}; q = {q}; r = {r};"
            ));
        }
    }
    expected.sort();
    let integers = ["x", "y", "z"].map(|name| format!("var -2..3: {name} :: output_var;"));
    let booleans = ["p", "q", "r"].map(|name| format!("var bool: {name} :: output_var;"));
    let model = integers.concat() + &booleans.concat();
    let found = solve("-a", format!("{model} constraint {call}; solve satisfy;"));
    assert!(found.all_solutions() == expected, "{call}");
}

#[test]
fn plain_forms_match_their_definitions() {
    for (call, holds) in REIFIABLE.iter().chain(OTHERS) {
        check(call, holds);
    }
}

#[test]
fn reified_forms_match_their_definitions() {
    for (call, holds) in REIFIABLE {
        let (name, rest) = call.split_once('(').unwrap();
        let arguments = &rest[..rest.len() - 1];
        check(
            &format!("{name}_reif({arguments},r)"),
            |x, y, z, p, q, r| r == holds(x, y, z, p, q, r),
        );
        check(&format!("{name}_imp({arguments},r)"), |x, y, z, p, q, r| {
            !r || holds(x, y, z, p, q, r)
        });
        check(
            &format!("{name}_reif({arguments},false)"),
            |x, y, z, p, q, r| !holds(x, y, z, p, q, r),
        );
    }
}
