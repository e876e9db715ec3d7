% Set variables become one Boolean for each candidate element.
include "nosets.mzn";

% A variable choice that the standard library lacks, and a neighbourhood with a first solution.
include "ozspace_random.mzn";
annotation relax_and_reconstruct(array [int] of var int: x, int: p, array [int] of int: y);

% Half-reified forms: b implies the constraint, and a false b imposes nothing.
predicate int_eq_imp(var int: x, var int: y, var bool: b);
predicate int_ne_imp(var int: x, var int: y, var bool: b);
predicate int_le_imp(var int: x, var int: y, var bool: b);
predicate int_lt_imp(var int: x, var int: y, var bool: b);
predicate int_lin_eq_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate int_lin_ne_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate int_lin_le_imp(array [int] of int: as, array [int] of var int: xs, int: y, var bool: b);
predicate bool_eq_imp(var bool: x, var bool: y, var bool: b);
predicate bool_le_imp(var bool: x, var bool: y, var bool: b);
predicate bool_lt_imp(var bool: x, var bool: y, var bool: b);
predicate bool_and_imp(var bool: x, var bool: y, var bool: b);
predicate bool_or_imp(var bool: x, var bool: y, var bool: b);
predicate bool_xor_imp(var bool: x, var bool: y, var bool: b);
predicate bool_clause_imp(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);
predicate array_bool_and_imp(array [int] of var bool: xs, var bool: b);
predicate array_bool_or_imp(array [int] of var bool: xs, var bool: b);
predicate set_in_imp(var int: x, set of int: s, var bool: b);
