% A Golomb ruler: no two pairs of marks are the same distance apart. Make it as short as possible.
include "all_different.mzn";
int: n = 6;
array [1..n] of var 0..n*n: mark;
constraint mark[1] = 0;
constraint :: "in order" forall (i in 2..n) (mark[i-1] < mark[i]);
constraint :: "distances" all_different([mark[j]-mark[i] | i, j in 1..n where i < j]);
constraint :: "mirror" mark[2] - mark[1] < mark[n] - mark[n-1];
solve :: int_search(mark, input_order, indomain_min) minimize mark[n];
