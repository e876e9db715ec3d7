include "ozspace.mzn";

predicate fzn_minimum_arg_int(array [int] of var int: xs, var int: idx) =
  ozspace_arg_min(xs, ozspace_first(index_set(xs)), idx);

predicate fzn_minimum_arg_int_reif(array [int] of var int: xs, var int: idx, var bool: b) =
  if length(xs) = 0 then
    not b
  else
    let { var index_set(xs): best } in fzn_minimum_arg_int(xs, best) /\ (b <-> idx = best)
  endif;
