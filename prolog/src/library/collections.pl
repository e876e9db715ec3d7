% library(rbtrees) on the trees of library(assoc), library(heaps) and library(nb_set).

rb_new(t).
rb_empty(t).
is_rbtree(Tree) :- is_assoc(Tree).
rb_lookup(Key, Value, Tree) :- get_assoc(Key, Tree, Value).
rb_insert(Tree, Key, Value, Larger) :- put_assoc(Key, Tree, Value, Larger).
rb_insert_new(Tree, Key, Value, Larger) :- \+ get_assoc(Key, Tree, _), put_assoc(Key, Tree, Value, Larger).
rb_update(Tree, Key, Value, Changed) :- get_assoc(Key, Tree, _, Changed, Value).
rb_update(Tree, Key, Old, New, Changed) :- get_assoc(Key, Tree, Old, Changed, New).
rb_delete(Tree, Key, Smaller) :- del_assoc(Key, Tree, _, Smaller).
rb_delete(Tree, Key, Value, Smaller) :- del_assoc(Key, Tree, Value, Smaller).
rb_min(Tree, Key, Value) :- min_assoc(Tree, Key, Value).
rb_max(Tree, Key, Value) :- max_assoc(Tree, Key, Value).
rb_del_min(Tree, Key, Value, Rest) :- del_min_assoc(Tree, Key, Value, Rest).
rb_del_max(Tree, Key, Value, Rest) :- del_max_assoc(Tree, Key, Value, Rest).
rb_in(Key, Value, Tree) :- gen_assoc(Key, Tree, Value).
rb_keys(Tree, Keys) :- assoc_to_keys(Tree, Keys).
rb_visit(Tree, Pairs) :- assoc_to_list(Tree, Pairs).
rb_size(Tree, Size) :- assoc_to_list(Tree, Pairs), length(Pairs, Size).
rb_map(Tree, Goal) :- map_assoc(Goal, Tree).
rb_map(Tree, Goal, Mapped) :- map_assoc(Goal, Tree, Mapped).
rb_fold(Goal, Tree, V0, V) :- assoc_to_list(Tree, Pairs), foldl(Goal, Pairs, V0, V).
list_to_rbtree(Pairs, Tree) :- foldl('$put_pair', Pairs, t, Tree).
ord_list_to_rbtree(Pairs, Tree) :- list_to_rbtree(Pairs, Tree).

% A pairing heap is heap(Tree, Size), and a tree is nil or t(Key, Priority, Children).
empty_heap(heap(nil, 0)).
singleton_heap(heap(t(Key, Priority, []), 1), Priority, Key).
heap_size(heap(_, Size), Size).
min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).
add_to_heap(Heap, Priority, Key, Larger) :- singleton_heap(One, Priority, Key), merge_heaps(Heap, One, Larger).
merge_heaps(heap(A, M), heap(B, N), heap(Tree, Size)) :- '$meld'(A, B, Tree), Size is M + N.
get_from_heap(heap(t(Key, Priority, Children), Size), Priority, Key, heap(Tree, Less)) :- '$meld_all'(Children, Tree), Less is Size - 1.
list_to_heap(Pairs, Heap) :- empty_heap(Empty), foldl('$heap_pair', Pairs, Empty, Heap).
heap_to_list(Heap, Pairs) :- ( get_from_heap(Heap, Priority, Key, Rest) -> Pairs = [Priority-Key|More], heap_to_list(Rest, More) ; Pairs = [] ).

'$heap_pair'(Priority-Key, Heap, Larger) :- add_to_heap(Heap, Priority, Key, Larger).

'$meld'(A, B, Tree) :-
    (   A == nil -> Tree = B
    ;   B == nil -> Tree = A
    ;   A = t(KeyA, First, As), B = t(KeyB, Second, Bs),
        ( First @< Second -> Tree = t(KeyA, First, [B|As]) ; Tree = t(KeyB, Second, [A|Bs]) )
    ).

'$meld_all'([], nil).
'$meld_all'([A|Trees], Tree) :- ( Trees = [B|More] -> '$meld'(A, B, Pair), '$meld_all'(More, Rest), '$meld'(Pair, Rest, Tree) ; Tree = A ).

% The members of a set are notes under its number.
empty_nb_set(nb_set(Number)) :-
    (   var(Number) -> flag('$notes', Number, Number + 1), '$make_dynamic'('$notes':note(_, _))
    ;   \+ '$clause'('$notes', note(Number, _), _, _)
    ).
add_nb_set(Item, Set) :- add_nb_set(Item, Set, _).
add_nb_set(Item, nb_set(Number), IsNew) :-
    copy_term_nat(Item, Copy), numbervars(Copy, 0, _), format(atom(Key), '~k', [Copy]),
    (   '$clause'('$notes', note(Key, Number), _, _) -> IsNew = false
    ;   IsNew = true, assertz('$notes':note(Key, Number)), assertz('$notes':note(Number, Item))
    ).
nb_set_to_list(nb_set(Number), Items) :- findall(Item, '$clause'('$notes', note(Number, Item), _, _), All), msort(All, Items).
gen_nb_set(Set, Item) :- nb_set_to_list(Set, Items), member(Item, Items).
size_nb_set(Set, Size) :- nb_set_to_list(Set, Items), length(Items, Size).
