//! Constraints before their domains, and values beyond the range of the kernel.

use fastrand::Rng;

use crate::Program;
use crate::clpfd::{ORACLE, formula};

const NAMES: [&str; 3] = ["_X", "_Y", "_Z"];

/// `OZSPACE_MODELS` asks for more.
fn seeds(default: u64) -> std::ops::Range<u64> {
    let count = std::env::var("OZSPACE_MODELS").map(|count| count.parse().unwrap());
    0..count.unwrap_or(default)
}

/// A constraint that makes bounds chase each other, or leaves the range.
fn awkward(rng: &mut Rng) -> String {
    let [a, b, c] = [(); 3].map(|()| rng.choice(NAMES).unwrap());
    let (k, large) = (rng.i32(1..=3), format!("2^{}", rng.u32(58..66)));
    let comparison = rng.choice(["#=", "#\\=", "#<", "#>=", "#>"]).unwrap();
    let (left, right) = match rng.u8(..9) {
        0 => (a.into(), format!("{b} + {c}")),
        1 => (format!("{a} mod {}", 2 * k), rng.u8(..3).to_string()),
        2 => (format!("{a} * {b}"), c.into()),
        3 => (a.into(), format!("{k} * {b} + 1")),
        4 => (format!("{a} * {large}"), format!("{b} * {large} + {c}")),
        5 => (format!("({a} + 9) ^ {}", 10 * k), format!("({b} + 9) ^ 20")),
        6 => (format!("({a} + {large}) * ({b} + {large}) mod 7"), c.into()),
        7 => (format!("max({a} + {large}, {b}) - {large}"), c.into()),
        _ => (format!("abs({a} - {b})"), format!("{c} * {c}")),
    };
    match rng.u8(..5) {
        0 => format!("({left} {comparison} {right} #\\/ {c} #= {k})"),
        1 => format!("({left} {comparison} {right} #<==> {a} #> 0)"),
        _ => format!("({left} {comparison} {right})"),
    }
}

#[test]
fn constraints_and_domains_in_any_order_have_the_same_solutions() {
    let mut program = Program::new(ORACLE);
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let constraints: Vec<_> = (0..rng.usize(1..=3))
            .map(|_| {
                if rng.u8(..4) == 0 {
                    formula(rng, 1)
                } else {
                    awkward(rng)
                }
            })
            .collect();
        let mut goals = constraints.clone();
        for name in NAMES {
            goals.extend([format!("{name} #>= -3"), format!("{name} #=< 3")]);
        }
        let expected = format!(
            "_V = [_X, _Y, _Z], solutions(_V, (maplist(between(-3, 3), _V), maplist(holds, [{}])), _All)",
            constraints.join(", ")
        );
        for _ in 0..3 {
            rng.shuffle(&mut goals);
            let goals = goals.join(", ");
            program.check(
                &format!("{expected}, solutions(_V, ({goals}, label(_V)), _All)"),
                &["true"],
            );
        }
    }
}

#[test]
fn a_crawl_is_put_off_and_its_constraints_are_kept() {
    let mut program = Program::new("");
    for (posts, solutions) in [
        ("_X #= _Y + _Z, _Y #= _X + _Z, _X #>= 0, _Z #> 0", "[]"),
        ("_X mod 4 #= 1, _X mod 6 #= 2, _X #> 0", "[]"),
        ("_X * _Y #< _X, _X #> 0, _Y #> 0", "[]"),
        (
            "_X mod 100003 #= 1, _X mod 100019 #= 2, _X #> 0",
            "[6876506290]",
        ),
    ] {
        program.check(
            &format!(
                "findall(_X, ({posts}, _X #=< 7000000000, [_Y, _Z] ins 1..2, _X #>= 6876506200, _X #< 6876506300, \
                 label([_X])), _L), sort(_L, L)"
            ),
            &[&format!("L = {solutions}")],
        );
    }
}

#[test]
fn a_cycle_on_a_huge_finite_domain_returns() {
    Program::new("").check(
        "findall(_X, ([_X, _Y] ins 0..1000000000000000, _Z in 1..5, _X + _Z #=< _Y, _Y + _Z #=< _X, _X #< 10^5, label([_X])), L)",
        &["L = []"],
    );
}

#[test]
fn values_beyond_the_range_wait_and_are_exact() {
    let mut program = Program::new(
        "factorial(0, 1). factorial(N, F) :- N #> 0, M #= N - 1, F #> 0, F #= N * G, factorial(M, G).",
    );
    for (query, expected) in [
        ("factorial(25, F)", &["F = 15511210043330985984000000"][..]),
        (
            "once(factorial(N, 15511210043330985984000000))",
            &["N = 25"],
        ),
        (
            "[A, B] ins 1..30, A #< B, A^B #= B^A, label([A, B])",
            &["A = 2, B = 4"],
        ),
        (
            "X #= _Y * _Y, _Y = 4000000000000",
            &["X = 16000000000000000000000000"],
        ),
        ("X + 1 #= 2^70", &["X = 1180591620717411303423"]),
        ("_X #> 0, _X is 2^70", &["true"]),
        ("_X #< 0, _X is 2^70", &[]),
        ("_X #> _Y, _X is 2^70, _Y is 2^71", &[]),
        ("_X #= _Y + Z, _X is 2^70, _Y is 2^70 - 1", &["Z = 1"]),
        ("B #<==> _X * _X #> 5, _X is 2^40", &["B = 1"]),
        (
            "sum([_X, _X, 1], #=, _S), _X is 2^80, D #= _S - 2^81",
            &["D = 1"],
        ),
        ("all_different([_X, _Y]), _X is 2^70, _Y is 2^70", &[]),
        ("_X in 0..100000000000000000000, _X is 10^20", &["true"]),
        ("_X in 0..100000000000000000000, _X is 10^20 + 1", &[]),
        ("X #> 2^70", &["X#>2^70"]),
        ("_X #> 2^70, copy_term(_X, _Y), _Y = 5", &[]),
    ] {
        program.check(query, expected);
    }
    let error = &program.answers("X in 0..100000000000000000000, label([X])")[0];
    assert!(error.contains("integer overflow"), "{error}");
}

/// Trying all 2^80 choices would never end.
#[test]
fn a_sum_beyond_the_range_still_prunes() {
    Program::new("").check(
        "findall(_W, (between(1, 80, _K), _W is 2^(150 - _K)), _Ws), length(_Xs, 80), _Xs ins 0..1,
         scalar_product(_Ws, _Xs, #=, 2^149 + 2^100 + 2^70), label(_Xs), findall(_I, nth1(_I, _Xs, 1), L)",
        &["L = [1, 50, 80]"],
    );
}

#[test]
fn answers_leave_out_what_the_domains_entail() {
    let mut program = Program::new("");
    program.check("X in 1..3, X #= 8 #<==> B", &["B = 0, X in 1..3"]);
    program.check("X in 1..3, Y in 5..6, X #< Y", &["X in 1..3, Y in 5..6"]);
    program.check(
        "X in 1..5, Y in 5..6, X #< Y",
        &["X in 1..5, X#<Y, Y in 5..6"],
    );
    for even in ["_X * _X #= 49", "abs(_X) #= 7", "_X ^ 4 #= 2401"] {
        program.check_values(&format!("{even}, fd_dom(_X, D)"), &["D = -7\\/7"]);
    }
}

#[test]
fn every_copy_keeps_its_constraints() {
    let mut program = Program::new(
        "copy(X, Y) :- nb_setval(k, f(X)), nb_getval(k, f(Y)).
         copy(X, Y) :- catch(throw(f(X)), f(Y), true).
         copy(X, Y) :- catch(setup_call_cleanup(true, throw(f(X)), true), f(Y), true).
         copy(X, Y) :- S = s(0), nb_setarg(1, S, f(X)), S = s(f(Y)).
         copy(X, Y) :- S = s(0), ( nb_setarg(1, S, f(X)), fail ; S = s(f(Y)) ).
         copy(X, Y) :- recordz(k, f(X), R), recorded(k, f(Y), R).",
    );
    for constraint in [
        "dif(_X, 2)",
        "freeze(_X, _X \\== 2)",
        "_X #\\= 2",
        "_X #= 2 * _ + 1",
    ] {
        program.check_values(
            &format!("{constraint}, copy(_X, _Y), findall(_Y, member(_Y, [1, 2, 3]), L)"),
            &["L = [1, 3]"; 6],
        );
    }
    program.check_values(
        "_X in 1..2, copy(_X, _Y), findall(_Y, label([_Y]), L)",
        &["L = [1, 2]"; 6],
    );
}
