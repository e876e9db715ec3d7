include "ozspace.mzn";

predicate fzn_bin_packing_load(
  array [int] of var int: load,
  array [int] of var int: bin,
  array [int] of int: weight
) =
  ozspace_bin_packing(load, ozspace_first(index_set(load)), bin, weight);
