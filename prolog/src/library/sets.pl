% library(ordsets) and library(assoc).

list_to_ord_set(List, Set) :- sort(List, Set).
is_ordset(List) :- is_list(List), sort(List, Sorted), Sorted == List.
ord_empty([]).
ord_seteq(A, B) :- A == B.
ord_memberchk(X, [Y|Ys]) :- ( X == Y -> true ; X @> Y, ord_memberchk(X, Ys) ).
ord_add_element(Set, X, Larger) :- ord_union(Set, [X], Larger).
ord_insert(Set, X, Larger) :- ord_union(Set, [X], Larger).
ord_del_element(Set, X, Smaller) :- ord_subtract(Set, [X], Smaller).
ord_selectchk(X, Set, Rest) :- ( nonvar(Set) -> '$venn'([X], Set, [], _, Rest) ; ord_union(Rest, [X], Set) ).
ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).
ord_union(A, B, Union) :- append(A, B, All), sort(All, Union).
ord_union(A, B, Union, New) :- ord_union(A, B, Union), ord_subtract(B, A, New).
ord_intersection(Sets, Common) :- ( Sets = [First|Rest] -> foldl(ord_intersection, Rest, First, Common) ; Common = [] ).
ord_intersection(A, B, Common) :- '$venn'(A, B, _, Common, _).
ord_intersection(A, B, Common, OnlyB) :- '$venn'(A, B, _, Common, OnlyB).
ord_intersect(A, B) :- '$venn'(A, B, _, [_|_], _).
ord_intersect(A, B, Common) :- '$venn'(A, B, _, Common, _).
ord_disjoint(A, B) :- '$venn'(A, B, _, [], _).
ord_subtract(A, B, OnlyA) :- '$venn'(A, B, OnlyA, _, _).
ord_subset(A, B) :- '$venn'(A, B, [], _, _).
ord_symdiff(A, B, Either) :- '$venn'(A, B, OnlyA, _, OnlyB), ord_union(OnlyA, OnlyB, Either).

% The elements in only the first set, in both, and in only the second.
'$venn'([], Ys, [], [], Ys).
'$venn'([X|Xs], Set, Left, Both, Right) :-
    (   Set == [] -> Left = [X|Xs], Both = [], Right = []
    ;   Set = [Y|Ys], compare(Order, X, Y),
        (   Order == (<) -> Left = [X|More], '$venn'(Xs, Set, More, Both, Right)
        ;   Order == (=) -> Both = [X|More], '$venn'(Xs, Ys, Left, More, Right)
        ;   Right = [Y|More], '$venn'([X|Xs], Ys, Left, Both, More)
        )
    ).

% An association is an AVL tree: t, or t(Key, Value, Height, Left, Right).
empty_assoc(t).
is_assoc(Tree) :- nonvar(Tree), ( Tree == t -> true ; Tree = t(_, _, _, _, _) ).

get_assoc(Key, t(Here, Found, _, Left, Right), Value) :-
    compare(Order, Key, Here),
    ( Order == (=) -> Value = Found ; Order == (<) -> get_assoc(Key, Left, Value) ; get_assoc(Key, Right, Value) ).
get_assoc(Key, Tree, Old, Changed, New) :- get_assoc(Key, Tree, Old), put_assoc(Key, Tree, New, Changed).

put_assoc(Key, Tree, Value, Larger) :- ( var(Tree) -> instantiation_error(Tree) ; '$put'(Tree, Key, Value, Larger) ).

'$put'(t, Key, Value, t(Key, Value, 1, t, t)).
'$put'(t(Here, Old, Height, Left, Right), Key, Value, Tree) :-
    compare(Order, Key, Here),
    (   Order == (=) -> Tree = t(Key, Value, Height, Left, Right)
    ;   Order == (<) -> '$put'(Left, Key, Value, New), '$balanced'(Here, Old, New, Right, Tree)
    ;   '$put'(Right, Key, Value, New), '$balanced'(Here, Old, Left, New, Tree)
    ).

'$height'(t, 0).
'$height'(t(_, _, Height, _, _), Height).

'$node'(Key, Value, Left, Right, t(Key, Value, Height, Left, Right)) :- '$height'(Left, A), '$height'(Right, B), Height is max(A, B) + 1.

'$lean'(Left, Right, Lean) :- '$height'(Left, A), '$height'(Right, B), Lean is B - A.

'$balanced'(Key, Value, Left, Right, Tree) :-
    '$lean'(Left, Right, Lean),
    (   Lean > 1
    ->  Right = t(_, _, _, A, B), '$lean'(A, B, Inner), ( Inner < 0 -> '$rotate_right'(Right, New) ; New = Right ),
        '$rotate_left'(t(Key, Value, _, Left, New), Tree)
    ;   Lean < -1
    ->  Left = t(_, _, _, A, B), '$lean'(A, B, Inner), ( Inner > 0 -> '$rotate_left'(Left, New) ; New = Left ),
        '$rotate_right'(t(Key, Value, _, New, Right), Tree)
    ;   '$node'(Key, Value, Left, Right, Tree)
    ).

'$rotate_left'(t(K1, V1, _, A, t(K2, V2, _, B, C)), Tree) :- '$node'(K1, V1, A, B, Left), '$node'(K2, V2, Left, C, Tree).
'$rotate_right'(t(K2, V2, _, t(K1, V1, _, A, B), C), Tree) :- '$node'(K2, V2, B, C, Right), '$node'(K1, V1, A, Right, Tree).

del_assoc(Key, t(Here, Found, _, Left, Right), Value, Tree) :-
    compare(Order, Key, Here),
    (   Order == (<) -> del_assoc(Key, Left, Value, New), '$balanced'(Here, Found, New, Right, Tree)
    ;   Order == (>) -> del_assoc(Key, Right, Value, New), '$balanced'(Here, Found, Left, New, Tree)
    ;   Value = Found,
        ( del_min_assoc(Right, Next, Its, New) -> '$balanced'(Next, Its, Left, New, Tree) ; Tree = Left )
    ).
del_min_assoc(Tree, Key, Value, Rest) :- min_assoc(Tree, Key, Value), del_assoc(Key, Tree, _, Rest).
del_max_assoc(Tree, Key, Value, Rest) :- max_assoc(Tree, Key, Value), del_assoc(Key, Tree, _, Rest).

min_assoc(t(Here, Found, _, Left, _), Key, Value) :- ( Left == t -> Key = Here, Value = Found ; min_assoc(Left, Key, Value) ).
max_assoc(t(Here, Found, _, _, Right), Key, Value) :- ( Right == t -> Key = Here, Value = Found ; max_assoc(Right, Key, Value) ).

list_to_assoc(Pairs, Tree) :-
    pairs_keys(Pairs, Keys), ( is_set(Keys) -> foldl('$put_pair', Pairs, t, Tree) ; domain_error(unique_key_pairs, Pairs) ).
ord_list_to_assoc(Pairs, Tree) :- list_to_assoc(Pairs, Tree).

'$put_pair'(Key-Value, Tree, Larger) :- '$put'(Tree, Key, Value, Larger).

assoc_to_list(Tree, Pairs) :- '$in_order'(Tree, Pairs, []).
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).
gen_assoc(Key, Tree, Value) :- ( ground(Key) -> get_assoc(Key, Tree, Value) ; assoc_to_list(Tree, Pairs), member(Key-Value, Pairs) ).

'$in_order'(t, Pairs, Pairs).
'$in_order'(t(Key, Value, _, Left, Right), Pairs, Tail) :- '$in_order'(Left, Pairs, [Key-Value|More]), '$in_order'(Right, More, Tail).

map_assoc(Goal, Tree) :- assoc_to_values(Tree, Values), maplist(Goal, Values).
map_assoc(Goal, Tree, Mapped) :-
    assoc_to_list(Tree, Pairs), pairs_keys_values(Pairs, Keys, Values), maplist(Goal, Values, Results),
    pairs_keys_values(New, Keys, Results), foldl('$put_pair', New, t, Mapped).
