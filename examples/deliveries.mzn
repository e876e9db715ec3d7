% Three vans of one size serve eight customers from a depot, over the least distance.
include "globals.mzn";

int: vans = 3;
int: capacity = 10;
array[int] of int: x = [2, 9, 8, -7, -3, 5, -8, 0];
array[int] of int: y = [8, 3, -6, 4, -9, 5, -5, -4];
array[int] of int: demand = [3, 4, 2, 5, 3, 2, 4, 1];

% Each van has its own copy of the depot, so that the routes join into one circuit.
set of int: CUSTOMER = index_set(demand);
set of int: STOP = 1..length(demand) + vans;
function int: at(array[int] of int: axis, int: stop) = if stop in CUSTOMER then axis[stop] else 0 endif;
array[STOP, STOP] of int: distance =
  array2d(STOP, STOP, [abs(at(x, a) - at(x, b)) + abs(at(y, a) - at(y, b)) | a, b in STOP]);

array[STOP] of var STOP: next;
array[STOP] of var 0..capacity: load;

constraint circuit(next);
constraint forall(a in STOP, b in CUSTOMER where a != b)(next[a] = b -> load[b] >= load[a] + demand[b]);

solve minimize sum(a in STOP)(distance[a, next[a]]);
