#!/usr/bin/env python3
"""Prints FlatZinc for the given number of queens, to measure long searches.

A second argument keeps the first queen to that many rows, for sizes in between.
"""

import sys

n = int(sys.argv[1])
for i in range(n):
    print(f"var 1..{n}: q{i} :: output_var;")
for i in range(n):
    for j in range(i):
        for gap in (0, i - j, j - i):
            print(f"constraint int_lin_ne([1,-1],[q{i},q{j}],{gap});")
print(f"constraint int_le(q0,{int(sys.argv[-1])});")
print("solve satisfy;")
