% A job shop: each job visits the machines in its own order, and a machine does one task at a
% time. Finish everything as early as possible.
include "disjunctive.mzn";

set of int: Job = 1..6;
set of int: Step = 1..4;

array [Job, Step] of int: machine =
  [| 1, 2, 3, 4 | 2, 1, 4, 3 | 3, 4, 1, 2 | 1, 3, 2, 4 | 4, 2, 3, 1 | 2, 4, 1, 3 |];
array [Job, Step] of int: duration =
  [| 5, 8, 2, 7 | 6, 3, 9, 4 | 7, 4, 6, 5 | 4, 9, 3, 6 | 8, 5, 7, 2 | 3, 6, 8, 5 |];

array [Job, Step] of var 0..sum(duration): start;
var 0..sum(duration): makespan;

constraint forall (j in Job, s in Step) (
  start[j, s] + duration[j, s] <= if s = max(Step) then makespan else start[j, s + 1] endif
);

constraint forall (m in array2set(array1d(machine))) (
  disjunctive(
    [start[j, s] | j in Job, s in Step where machine[j, s] = m],
    [duration[j, s] | j in Job, s in Step where machine[j, s] = m]
  )
);

solve :: int_search(start, smallest, indomain_split) minimize makespan;

output ["makespan \(makespan)\n"] ++ ["job \(j) starts its steps at \(start[j, ..])\n" | j in Job];
