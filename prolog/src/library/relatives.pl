% Rarer relatives of the common predicates.

group_by(Key, Template, Goal, Items) :-
    term_variables(Goal, All), term_variables(Key-Template, Named), sort(All, Sorted), sort(Named, Kept),
    ord_subtract(Sorted, Kept, Others), bagof(Template, Others^Goal, Items).
catch_with_backtrace(Goal, Ball, Recovery) :- catch(Goal, Ball, Recovery).
atomic_concat(Left, Right, Whole) :- atomic_list_concat([Left, Right], Whole).
is_stream(Stream) :- nonvar(Stream), catch('$column'(Stream, _), error(_, _), fail).
maybe(Chance) :- random_float < Chance.
maybe(Wins, Draws) :- random(Draws) < Wins.
reset_gensym(Base) :- flag(gensym(Base), _, 0).
portray_clause(Stream, Clause, _) :- portray_clause(Stream, Clause).
fdset_eq(A, B) :- fdset_subset(A, B), fdset_subset(B, A).
fdset_intersect(A, B) :- \+ fdset_disjoint(A, B).
fdset_add_element(Set, X, Larger) :- fdset_union(Set, X..X, Larger).
fdset_del_element(Set, X, Smaller) :- fdset_subtract(Set, X..X, Smaller).
