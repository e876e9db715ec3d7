include "ozspace.mzn";

predicate fzn_disjunctive_opt(array [int] of var opt int: start, array [int] of var int: duration) =
  forall (d in duration) (d >= 0) /\
  ozspace_disjunctive(
    [deopt(s) | s in start], duration, [occurs(s) | s in start], false
  );
