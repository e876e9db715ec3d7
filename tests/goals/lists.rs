use ozspace::goals::*;

use crate::{NONE, all, first};

#[test]
fn appending_and_membership() {
    assert_eq!(all(|[h, t]| conso(h, t, [1, 2])), ["[1,[2]]"]);
    assert_eq!(all(|[x]| appendo([1], x, [1, 2, 3])), ["[2,3]"]);
    assert_eq!(
        first(2, |[a, b, c]| appendo(a, b, c)),
        ["[[],_0,_0]", "[[_0],_1,[_0|_1]]"]
    );
    assert_eq!(all(|[x]| membero(x, ["a", "b", "a"])), ["a", "b", "a"]);
    assert_eq!(first(2, |[list]| membero(1, list)), ["[1|_0]", "[_0,1|_1]"]);
}

#[test]
fn reversing_ends_in_both_directions() {
    assert_eq!(all(|[x]| reverseo([1, 2, 3], x)), ["[3,2,1]"]);
    assert_eq!(all(|[x]| reverseo(x, [1, 2, 3])), ["[3,2,1]"]);
    assert_eq!(
        first(4, |[x]| reverseo(x, x)),
        ["[]", "[_0]", "[_0,_0]", "[_0,_1,_0]"]
    );
}

#[test]
fn selecting_and_permuting() {
    assert_eq!(
        all(|[x, rest]| selecto(x, [1, 2], rest)),
        ["[1,[2]]", "[2,[1]]"]
    );
    assert_eq!(all(|[list]| selecto(0, list, [1])), ["[0,1]", "[1,0]"]);
    let orders = [
        "[1,2,3]", "[1,3,2]", "[2,1,3]", "[2,3,1]", "[3,1,2]", "[3,2,1]",
    ];
    assert_eq!(all(|[x]| permuteo([1, 2, 3], x)), orders);
    assert_eq!(crate::sorted(all(|[x]| permuteo(x, [1, 2, 3]))), orders);
}

#[test]
fn lengths_in_every_mode() {
    assert_eq!(all(|[n]| lengtho([7, 8], n)), ["2"]);
    assert_eq!(all(|[x]| lengtho(term!([1 | x]), 3)), ["[_0,_1]"]);
    assert_eq!(
        run_all(|[x]| lengtho(x, 1000)).unwrap()[0]
            .term()
            .items()
            .unwrap()
            .len(),
        1000
    );
    assert_eq!(first(2, |[x, n]| lengtho(x, n)), ["[[],0]", "[[_0],1]"]);
    assert_eq!(
        all(|[x, n]| conj([within(n, [1, 3]), lengtho(x, n)])),
        ["[[_0],1]", "[[_0,_1,_2],3]"]
    );
    assert_eq!(all(|[x]| lengtho(x, -1)), NONE);
    assert_eq!(all(|[x]| lengtho(x, "two")), NONE);
    assert_eq!(all(|[x]| lengtho(x, x)), NONE);
    assert_eq!(all(|[n]| lengtho(term!([1 | 2]), n)), NONE);
    assert_eq!(
        all(|[x, n]| conj([eq(x, term!([1, 2, 3 | x])), lengtho(term!([0 | x]), n)])),
        NONE
    );
}
