% The recorded database, and the other systems' global variables.

recorda(Key, Term) :- recorda(Key, Term, _).
recorda(Key, Term, Reference) :- '$record'(Key, Term, Reference, Fact), asserta('$notes':Fact).
recordz(Key, Term) :- recordz(Key, Term, _).
recordz(Key, Term, Reference) :- '$record'(Key, Term, Reference, Fact), assertz('$notes':Fact).
recorded(Key, Term) :- recorded(Key, Term, _).
recorded(Key, Term, '$record'(Number)) :-
    ( nonvar(Key) -> '$record_key'(Key, Own) ; nonvar(Number) -> '$clause'('$notes', key(Number, Own), _, _) ; true ),
    '$clause'('$notes', record(Own, Number, Copy, Goals), _, _), '$restore'(_, Goals), Key = Own, Term = Copy.
instance(Reference, Term) :- must_be(nonvar, Reference), recorded(_, Term, Reference).
current_key(Key) :- findall(Own, recorded(Own, _), Keys), list_to_set(Keys, Set), member(Key, Set).
erase(Reference) :-
    must_be(nonvar, Reference),
    (   Reference = '$record'(Number), retract('$notes':key(Number, Key)) -> once(retract('$notes':record(Key, Number, _, _)))
    ;   existence_error(db_reference, Reference)
    ).

'$record'(Key, Term, Reference, record(Own, Number, Copy, Goals)) :-
    '$record_key'(Key, Own), must_be(var, Reference), flag('$notes', Number, Number + 1), Reference = '$record'(Number),
    copy_term(Term, Copy, Goals), assertz('$notes':key(Number, Own)).

% Of a compound key, only the name and the arity count.
'$record_key'(Key, Own) :- must_be(nonvar, Key), same_functor(Key, Own).

get_flag(Key, Value) :- flag(Key, Value, Value).
set_flag(Key, Value) :- flag(Key, _, Value).

% Each kind of variable has names of its own.
'$global_name'(Kind, Key, Name) :-
    ( atomic(Key) -> atom_concat(Kind, Key, Name) ; must_be(ground, Key), format(atom(Name), '~w~k', [Kind, Key]) ).

bb_put(Key, Value) :- '$global_name'('$bb ', Key, Name), nb_setval(Name, Value).
bb_b_put(Key, Value) :- '$global_name'('$bb ', Key, Name), b_setval(Name, Value).
bb_get(Key, Value) :- '$global_name'('$bb ', Key, Name), nb_current(Name, Value).
bb_delete(Key, Value) :- '$global_name'('$bb ', Key, Name), nb_current(Name, Value), nb_delete(Name).
bb_update(Key, Old, New) :- bb_get(Key, Old), bb_put(Key, New).

g_assign(Key, Value) :- '$gnu_cell'(Key, Name, _), '$gnu_value'(Value, Own), nb_setval(Name, Own).
g_assignb(Key, Value) :- copy_term(Value, Copy), g_link(Key, Copy).
g_link(Key, Value) :- '$gnu_cell'(Key, Name, _), '$gnu_value'(Value, Own), b_setval(Name, Own).
g_read(Key, Value) :-
    '$gnu_read'(Key, _, Own),
    (   '$gnu_array'(Own, Size, _, _)
    ->  Key =.. Parts, Last is Size - 1,
        findall(Item, ( between(0, Last, Index), append(Parts, [Index], Longer), Element =.. Longer, g_read(Element, Item) ), Items),
        Value = g_array(Items)
    ;   Value = Own
    ).
g_array_size(Key, Size) :- '$gnu_read'(Key, _, Own), ( '$gnu_array'(Own, Length, _, _) -> Size = Length ; domain_error(g_array_index, Key) ).
g_inc(Key) :- g_inc(Key, _, _).
g_inc(Key, New) :- g_inc(Key, _, New).
g_inc(Key, Old, New) :- '$gnu_add'(Key, 1, Old, New).
g_inco(Key, Old) :- g_inc(Key, Old, _).
g_dec(Key) :- g_dec(Key, _, _).
g_dec(Key, New) :- g_dec(Key, _, New).
g_dec(Key, Old, New) :- '$gnu_add'(Key, -1, Old, New).
g_deco(Key, Old) :- g_dec(Key, Old, _).

'$gnu_add'(Key, Step, Old, New) :- g_read(Key, Value), '$integer'(Value), Next is Value + Step, g_assign(Key, Next), Old = Value, New = Next.

% An element of an array is a variable of its own, whose name has the number of the array's assignment.
'$gnu_value'(Value, Own) :- ( '$gnu_new_array'(Value, _, _, _) -> flag('$notes', Number, Number + 1), Own = '$array'(Number, Value) ; Own = Value ).

'$gnu_read'(Key, Name, Value) :- '$gnu_cell'(Key, Name, Default), ( nb_current(Name, Own) -> Value = Own ; Value = Default ).

'$gnu_cell'(Key, Name, Default) :-
    must_be(callable, Key), Key =.. [Base|Indices], '$global_name'('$g ', Base, Root), foldl('$gnu_element'(Key), Indices, Root-0, Name-Default).

'$gnu_element'(Key, Place, Outer-Unset, Name-Default) :-
    ( nb_current(Outer, Array) -> true ; Array = Unset ), ( integer(Place) -> Index = Place ; g_read(Place, Index) ),
    (   '$gnu_array'(Array, Size, Grows, Initial), Index >= 0, ( Index < Size ; Grows == true )
    ->  ( Array = '$array'(Number, _) -> true ; Number = '' ), atomic_list_concat([Outer, Number, Index], ' ', Name),
        ( Initial = each(Default) -> true ; nth0(Index, Initial, Item) -> Default = Item ; Default = 0 )
    ;   domain_error(g_array_index, Key)
    ).

'$gnu_array'(Value, Size, Grows, Initial) :- nonvar(Value), ( Value = '$array'(_, Spec) -> true ; Spec = Value ), '$gnu_new_array'(Spec, Size, Grows, Initial).

'$gnu_new_array'(Spec, Size, Grows, Initial) :-
    compound(Spec), Spec =.. [Kind, First|More], memberchk(Kind-Grows, [g_array-false, g_array_auto-true]),
    (   is_list(First) -> length(First, Size), Initial = First
    ;   Size = First, ( More = [Item] -> Initial = each(Item) ; Initial = each(0) )
    ).
