#!/usr/bin/env python3
"""Prints FlatZinc of about the given number of megabytes, to measure loading.

It has the names and the mix of constraints that MiniZinc produces. Its last constraint is false,
so a solver reads and posts everything, and then has nothing to search.
"""

import random
import sys

BYTES_PER_GROUP = 960
groups = int(float(sys.argv[1]) * 1e6 / BYTES_PER_GROUP)
random.seed(1)


def names(group: int) -> list[str]:
    return [f"X_INTRODUCED_{5 * group + i + 1}_" for i in range(5)]


print("array [1..2] of int: X_INTRODUCED_0_ = [1,-1];")
for x, *flags, count in map(names, range(groups)):
    print(f"var 0..99: {x};")
    for flag in flags:
        print(f"var bool: {flag} ::var_is_introduced :: is_defined_var;")
    print(f"var 0..1: {count} ::var_is_introduced :: is_defined_var;")
for x, equal, before, both, count in map(names, range(groups)):
    y, other_equal, _, other_both, other_count = names(random.randrange(groups))
    k = random.randrange(1, 99)
    print(f"""\
constraint int_eq_reif({x},{k},{equal}):: defines_var({equal});
constraint int_lin_le_reif(X_INTRODUCED_0_,[{x},{y}],-{k},{before}):: defines_var({before});
constraint array_bool_and([{equal},{before}],{both}):: defines_var({both});
constraint bool2int({before},{count}):: defines_var({count});
constraint bool_clause([{both},{other_equal}],[{other_both}]);
constraint int_lin_le([{k},7,1],[{count},{other_count},{y}],120);""")
print("constraint bool_eq(false,true);\nsolve satisfy;")
