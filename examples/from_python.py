"""Eight queens from Python, after `pip install minizinc` and `ozspace minizinc install`."""

from minizinc import Instance, Model, Solver

model = Model()
model.add_string("""
    include "all_different.mzn";
    int: n;
    array [1..n] of var 1..n: q;
    constraint all_different(q);
    constraint all_different([q[i] + i | i in 1..n]);
    constraint all_different([q[i] - i | i in 1..n]);
""")

instance = Instance(Solver.lookup("ozspace"), model)
instance["n"] = 8
result = instance.solve(all_solutions=True)
print(f"{len(result)} solutions, such as {result[0, 'q']}")
