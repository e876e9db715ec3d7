include "ozspace.mzn";

predicate fzn_bin_packing_capa(
  array [int] of int: capacity,
  array [int] of var int: bin,
  array [int] of int: weight
) =
  ozspace_bin_packing(
    [let { var 0..most: load } in load | most in capacity],
    ozspace_first(index_set(capacity)), bin, weight
  );
