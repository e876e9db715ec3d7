include "ozspace.mzn";

predicate fzn_regular_set(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F
) =
  ozspace_regular(xs, min(S), card(S), array1d(d), q0, F);

% MiniZinc declares this older name without a body, and 2.10 compiles nothing unless it gets one.
predicate fzn_regular(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F
) =
  fzn_regular_set(xs, Q, S, d, q0, F);
