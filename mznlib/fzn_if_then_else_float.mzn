include "ozspace.mzn";

% As an element, the result follows from an integer.
predicate fzn_if_then_else_float(array [int] of var bool: c, array [int] of float: x, var float: y) =
  y = array1d(x)[ozspace_first_true(array1d(c))];
