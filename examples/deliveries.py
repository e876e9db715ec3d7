"""Three vans of one size serve eight customers from a depot, over the least distance."""

from itertools import permutations

from ozspace import cp_model

VANS, CAPACITY = 3, 10
# The depot comes first.
PLACES = [(0, 0), (2, 8), (9, 3), (8, -6), (-7, 4), (-3, -9), (5, 5), (-8, -5), (0, -4)]
DEMANDS = [0, 3, 4, 2, 5, 3, 2, 4, 1]
STOPS = range(len(PLACES))


def distance(a: int, b: int) -> int:
    return sum(abs(p - q) for p, q in zip(PLACES[a], PLACES[b], strict=True))


model = cp_model.CpModel()
drives = {(a, b): model.new_bool_var(f"{a} to {b}") for a, b in permutations(STOPS, 2)}
loads = [model.new_int_var(DEMANDS[stop], CAPACITY, f"load {stop}") for stop in STOPS]
model.add_multiple_circuit([(a, b, arc) for (a, b), arc in drives.items()])
model.add(sum(drives[0, b] for b in STOPS[1:]) <= VANS)
for a, b in permutations(STOPS[1:], 2):
    model.add(loads[b] >= loads[a] + DEMANDS[b]).only_enforce_if(drives[a, b])
model.minimize(sum(distance(a, b) * arc for (a, b), arc in drives.items()))

solver = cp_model.CpSolver()
status = solver.solve(model)
print(f"distance {solver.objective_value:g}, {status.name}")
driven = [ends for ends, arc in drives.items() if solver.boolean_value(arc)]
for route in ([a, b] for a, b in driven if a == 0):
    while route[-1] != 0:
        route.append(dict(driven)[route[-1]])
    print(*route, sep=" -> ")
