predicate float_in(var float: x, float: l, float: u) = x >= l /\ x <= u;

% The ends of each range in turn. A variable with single values needs no definition.
predicate float_dom(var float: x, array [int] of float: as);
predicate float_dom_reif(var float: x, array [int] of float: as, var bool: b);
