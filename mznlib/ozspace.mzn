% The constraints whose standard form does not survive the way to FlatZinc, where arrays are flat
% and start at 1, and no variable is optional.

% What the parameters named `first` take: the index of an array's first element.
function int: ozspace_first(set of int: indices) =
  if card(indices) = 0 then 1 else min(indices) endif;

predicate ozspace_circuit(array [int] of var int: xs, int: first);
predicate ozspace_subcircuit(array [int] of var int: xs, int: first);
predicate ozspace_arg_max(array [int] of var int: xs, int: first, var int: idx);
predicate ozspace_arg_min(array [int] of var int: xs, int: first, var int: idx);
predicate ozspace_inverse(
  array [int] of var int: f,
  int: f_first,
  array [int] of var int: g,
  int: g_first
);
predicate ozspace_bin_packing(
  array [int] of var int: load,
  int: first,
  array [int] of var int: bin,
  array [int] of int: weight
);

% Tables are given row by row.
predicate ozspace_table(array [int] of var int: xs, array [int] of int: tuples);
predicate ozspace_regular(
  array [int] of var int: xs,
  int: first_symbol,
  int: symbols,
  array [int] of int: transitions,
  int: start,
  set of int: accepting
);

% A task counts only if it is present.
predicate ozspace_cumulative(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  array [int] of var bool: present,
  var int: capacity
);
predicate ozspace_disjunctive(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var bool: present,
  bool: is_strict
);
