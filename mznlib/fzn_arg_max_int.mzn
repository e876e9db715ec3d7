include "ozspace.mzn";

predicate fzn_maximum_arg_int(array [int] of var int: xs, var int: idx) =
  ozspace_arg_max(xs, ozspace_first(index_set(xs)), idx);

predicate fzn_maximum_arg_int_reif(array [int] of var int: xs, var int: idx, var bool: b) =
  if length(xs) = 0 then
    not b
  else
    let { var index_set(xs): best } in fzn_maximum_arg_int(xs, best) /\ (b <-> idx = best)
  endif;
