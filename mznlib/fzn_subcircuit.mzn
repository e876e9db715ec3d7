include "ozspace.mzn";

predicate fzn_subcircuit(array [int] of var int: xs) =
  ozspace_subcircuit(xs, ozspace_first(index_set(xs)));
