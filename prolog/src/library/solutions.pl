% All the solutions of a goal, and sequences of them.

bagof(Template, Goal, Bag) :-
    '$quantified'(Goal, Plain, Bound), term_variables(Template-Bound, Own),
    term_variables(Own-Plain, All), append(Own, Free, All),
    (   Free == []
    ->  findall(Template, Plain, Items), Items \== [], Bag = Items
    ;   findall(Free-Template, Plain, Pairs), keysort(Pairs, Sorted),
        '$witness_groups'(Sorted, Groups), member(Free-Bag, Groups)
    ).

'$quantified'(Goal, Plain, Bound) :-
    (   var(Goal) -> Plain = Goal, Bound = []
    ;   Goal = Vars^Inner -> Bound = [Vars|More], '$quantified'(Inner, Plain, More)
    ;   Goal = Module:Inner -> Plain = Module:Rest, '$quantified'(Inner, Rest, Bound)
    ;   Plain = Goal, Bound = []
    ).

'$witness_groups'([], []).
'$witness_groups'([Witness-Item|Pairs], [Witness-[Item|Items]|Groups]) :-
    ( ground(Witness) -> '$same_key'(Pairs, Witness, Items, Rest) ; '$variant_key'(Pairs, Witness, Items, Rest) ),
    '$witness_groups'(Rest, Groups).

'$variant_key'([], _, [], []).
'$variant_key'([Key-Item|Pairs], Witness, Items, Rest) :-
    (   Key =@= Witness
    ->  Key = Witness, Items = [Item|More], '$variant_key'(Pairs, Witness, More, Rest)
    ;   Rest = [Key-Item|More], '$variant_key'(Pairs, Witness, Items, More)
    ).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

aggregate_all(Spec, Goal, Result) :-
    '$quantified'(Goal, Plain, _),
    (   Spec == count
    ->  '$bag'(Bag), \+ ( call(Plain), '$bag_count'(Bag), fail ),
        '$bag_total'(Bag, Result)
    ;   '$aggregate_template'(Spec, Template), '$on_behalf'(findall(Template, Plain, Items)), '$aggregate'(Spec, Items, Result)
    ).
aggregate_all(Spec, Discriminator, Goal, Result) :-
    '$aggregate_template'(Spec, Template), '$on_behalf'(findall(Discriminator-Template, Goal, Pairs)),
    sort(1, @<, Pairs, Distinct), pairs_values(Distinct, Items), '$aggregate'(Spec, Items, Result).

aggregate(Spec, Goal, Result) :-
    '$aggregate_template'(Spec, Template), '$on_behalf'(bagof(Template, Goal, Items)), '$aggregate'(Spec, Items, Result).

'$aggregate_template'(Spec, _) :- var(Spec), !, instantiation_error(Spec).
'$aggregate_template'(count, 1) :- !.
'$aggregate_template'(Spec, X) :- memberchk(Spec, [count(X), sum(X), max(X), min(X), bag(X), set(X)]), !.
'$aggregate_template'(Spec, X-Witness) :- memberchk(Spec, [max(X, Witness), min(X, Witness)]), !.
'$aggregate_template'(Spec, Templates) :- compound(Spec), !, Spec =.. [_|Specs], maplist('$aggregate_template', Specs, Templates).
'$aggregate_template'(Spec, _) :- type_error(aggregate_template, Spec).

'$aggregate'(count, Items, Count) :- !, length(Items, Count).
'$aggregate'(count(_), Items, Count) :- !, length(Items, Count).
'$aggregate'(sum(_), Items, Sum) :- !, sum_list(Items, Sum).
'$aggregate'(bag(_), Items, Bag) :- !, Bag = Items.
'$aggregate'(set(_), Items, Set) :- !, sort(Items, Set).
'$aggregate'(max(_), Items, Max) :- !, '$ranks'(Items, Ranks), max_member(Max, Ranks).
'$aggregate'(min(_), Items, Min) :- !, '$ranks'(Items, Ranks), min_member(Min, Ranks).
'$aggregate'(max(_, _), Items, Result) :- !, '$extreme'(@>=, Items, Max, Witness), Result = max(Max, Witness).
'$aggregate'(min(_, _), Items, Result) :- !, '$extreme'(@=<, Items, Min, Witness), Result = min(Min, Witness).
'$aggregate'(Spec, Rows, Result) :-
    Spec =.. [Name|Specs],
    ( Rows == [] -> same_length(Specs, Columns), maplist(=([]), Columns) ; transpose(Rows, Columns) ),
    maplist('$aggregate', Specs, Columns, Results), Result =.. [Name|Results].

% Expressions are compared by value, and other terms in the standard order.
'$ranks'(Items, Ranks) :- catch(maplist(is, Ranks, Items), error(type_error(_, _), _), Ranks = Items).

'$extreme'(Order, Pairs, Value, Witness) :-
    pairs_keys_values(Pairs, Keys, Witnesses), '$ranks'(Keys, Ranks),
    pairs_keys_values(Ranked, Ranks, Witnesses), sort(1, Order, Ranked, [Value-Witness|_]).

call_nth(Goal, Nth) :-
    '$has_effect', Counter = count(0),
    (   var(Nth) -> call(Goal), '$increment'(Counter, Nth)
    ;   must_be(nonneg, Nth), Nth > 0, call(Goal), '$increment'(Counter, Nth) -> true
    ).

'$increment'(Counter, Count) :- '$arg'(1, Counter, Last), Next is Last + 1, nb_setarg(1, Counter, Next), Count = Next.

limit(Count, Goal) :-
    (   ( Count == inf ; Count == infinite ) -> call(Goal)
    ;   Count > 0, call_nth(Goal, Nth), ( Nth >= Count -> ! ; true )
    ).

offset(Count, Goal) :- call_nth(Goal, Nth), Nth > Count.

distinct(Goal) :- distinct(Goal, Goal).
distinct(Witness, Goal) :- '$with_notes'(Search, '$first_of_each'(Witness, Goal, Search)).

'$first_of_each'(Witness, Goal, Search) :-
    call(Goal), copy_term_nat(Witness, Copy), numbervars(Copy, 0, _), format(atom(Key), '~k', [Copy]),
    \+ '$clause'('$notes', note(Key, Search), _, _), assertz('$notes':note(Key, Search)), assertz('$notes':note(Search, Key)).

% Runs a goal of the library that may keep notes under a number of its own, until it is left.
'$with_notes'(Search, Goal) :-
    flag('$notes', Search, Search + 1), '$make_dynamic'('$notes':note(_, _)),
    call_cleanup(call(system:Goal), '$drop_notes'(Search)).

'$drop_notes'(Search) :- forall(retract('$notes':note(Search, Key)), ( atom(Key) -> retractall('$notes':note(Key, Search)) ; true )).

order_by(Orders, Goal) :-
    term_variables(Goal, Vars), findall(Orders-Vars, Goal, Rows),
    length(Orders, Count), numlist(1, Count, Places), reverse(Places, Backwards),
    foldl('$order_rows'(Orders), Backwards, Rows, Sorted), member(_-Vars, Sorted).

'$order_rows'(Orders, Place, Rows, Sorted) :-
    ( nth1(Place, Orders, desc(_)) -> Order = (@>=) ; Order = (@=<) ),
    map_list_to_pairs('$order_key'(Place), Rows, Keyed), sort(1, Order, Keyed, Pairs), pairs_values(Pairs, Sorted).

'$order_key'(Place, Keys-_, Key) :- nth1(Place, Keys, Key).

% A copy of the goal runs, so that a chunk leaves no variable bound.
findnsols(Count, Template, Goal, Items) :-
    '$has_effect', must_be(nonneg, Count), copy_term(Template-Goal, Item-Copy),
    ( Count =:= 0 -> Items = [] ; '$with_notes'(Search, '$chunks'(Count, Item, Copy, Search, Items)) ).

'$chunks'(Count, Item, Goal, Search, Items) :-
    Counter = count(0),
    (   call(Goal), copy_term(Item, Plain, Goals), assertz('$notes':note(Search, Plain-Goals)),
        '$increment'(Counter, Nth), Nth mod Count =:= 0
    ;   Counter = count(Total), ( Total =:= 0 -> true ; Total mod Count > 0 )
    ),
    findall(Found, ( retract('$notes':note(Search, Found-Constraints)), '$post_all'(Constraints) ), Chunk), Items = Chunk.

foreach(Generator, Goal) :-
    term_variables(Generator, Own), term_variables(Own-Goal, All), append(Own, Shared, All),
    findall(Own, Generator, Instances), maplist('$instance'(Own-Shared-Goal, Shared), Instances).

'$instance'(Template, Shared, Values) :- copy_term_nat(Template, Values-Shared-Goal), call(Goal).
