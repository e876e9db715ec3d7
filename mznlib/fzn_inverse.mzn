include "ozspace.mzn";

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  ozspace_inverse(f, ozspace_first(index_set(f)), invf, ozspace_first(index_set(invf)));
