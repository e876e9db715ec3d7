include "ozspace.mzn";

predicate fzn_circuit(array [int] of var int: xs) =
  ozspace_circuit(xs, ozspace_first(index_set(xs)));
