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

% Follows the automaton step by step. State 0 rejects for good, and any other symbol leads there.
% MiniZinc 2.6 has no reified regular, and that of 2.10 confines xs to the alphabet even if not b.
predicate ozspace_regular_reif(
  array [int] of var int: xs,
  int: first_symbol,
  int: symbols,
  array [int] of int: transitions,
  int: start,
  set of int: accepting,
  var bool: b
) =
  let {
    int: states = length(transitions) div symbols;
    set of int: alphabet = first_symbol..first_symbol + symbols - 1;
    array [int, int] of int: next = array2d(0..states, 0..symbols, [
      if q = 0 \/ s = 0 then 0 else transitions[(q - 1) * symbols + s] endif
      | q in 0..states, s in 0..symbols
    ]);
    array [int] of var int: symbol = [(x in alphabet) * (x - first_symbol + 1) | x in xs];
    array [0..length(xs)] of var 0..states: state;
  } in
    state[0] = start /\
    forall (i in 1..length(xs)) (state[i] = next[state[i - 1], symbol[i]]) /\
    (b <-> state[length(xs)] in accepting);

% The place of the first condition that holds, as the last always does.
function var int: ozspace_first_true(array [int] of var bool: c) :: promise_total =
  let { var 1..length(c): place; constraint ozspace_arg_max([bool2int(b) | b in c], 1, place) } in place;
