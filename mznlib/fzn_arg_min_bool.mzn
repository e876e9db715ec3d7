include "ozspace.mzn";

predicate fzn_minimum_arg_bool(array [int] of var bool: xs, var int: idx) =
  ozspace_arg_min(xs, ozspace_first(index_set(xs)), idx);

predicate fzn_minimum_arg_bool_reif(array [int] of var bool: xs, var int: idx, var bool: b) =
  if length(xs) = 0 then
    not b
  else
    let { var index_set(xs): best } in fzn_minimum_arg_bool(xs, best) /\ (b <-> idx = best)
  endif;
