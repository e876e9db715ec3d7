include "fzn_nvalue.mzn";

predicate fzn_nvalue_reif(var int: n, array [int] of var int: xs, var bool: b) =
  let { var 0..length(xs): distinct } in fzn_nvalue(distinct, xs) /\ (b <-> n = distinct);
