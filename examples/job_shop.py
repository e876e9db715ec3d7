"""A job shop: each job visits the machines in its own order, and a machine does one at a time."""

from collections import defaultdict

from ozspace import cp_model

# For each job, the machine and the duration of each of its steps.
JOBS = [
    [(1, 5), (2, 8), (3, 2), (4, 7)],
    [(2, 6), (1, 3), (4, 9), (3, 4)],
    [(3, 7), (4, 4), (1, 6), (2, 5)],
    [(1, 4), (3, 9), (2, 3), (4, 6)],
    [(4, 8), (2, 5), (3, 7), (1, 2)],
    [(2, 3), (4, 6), (1, 8), (3, 5)],
]
HORIZON = sum(duration for job in JOBS for _, duration in job)

model = cp_model.CpModel()
makespan = model.new_int_var(0, HORIZON, "makespan")
on_machine = defaultdict(list)
starts = []
for number, job in enumerate(JOBS, 1):
    starts.append([model.new_int_var(0, HORIZON, f"job {number} on {m}") for m, _ in job])
    following = [*starts[-1][1:], makespan]
    for (machine, duration), start, then in zip(job, starts[-1], following, strict=True):
        on_machine[machine].append(model.new_fixed_size_interval_var(start, duration, start.name))
        model.add(start + duration <= then)
for machine, intervals in on_machine.items():
    model.add_no_overlap(intervals).with_name(f"machine {machine}")
model.minimize(makespan)

solver = cp_model.CpSolver()
status = solver.solve(model)
print(f"makespan {solver.value(makespan)}, {status.name}")
for number, times in enumerate(starts, 1):
    print(f"job {number} starts its steps at {[solver.value(start) for start in times]}")
