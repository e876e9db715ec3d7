% The searches of SICStus and GNU Prolog that library(clpfd) lacks.

'$distribute'(Vars, Selection, Order, Branching) :-
    (   '$is_native'(Selection, Order) -> '$label'(Vars, strategy(Selection, Order, Branching), none)
    ;   must_be(list, Vars), maplist('$must_be_finite', Vars), '$search_by'(Vars, Selection, Order, Branching)
    ).

'$is_native'(Selection, Order) :- '$labeling_option'(Selection, 1), '$labeling_option'(Order, 2).

'$must_be_finite'(X) :- ( fd_size(X, sup) -> instantiation_error(X) ; true ).

'$search_by'(Vars, Selection, Order, Branching) :-
    include(var, Vars, Open),
    (   Open == [] -> true
    ;   ( Selection == leftmost -> Open = [X|_] ; map_list_to_pairs('$selection_key'(Selection), Open, Pairs), keysort(Pairs, [_-X|_]) ),
        '$branch'(Branching, Order, X), '$search_by'(Open, Selection, Order, Branching)
    ).

% The variable with the least key goes first.
'$selection_key'(ff, X, Size) :- fd_size(X, Size).
'$selection_key'(ffc, X, Size-Key) :- fd_size(X, Size), '$selection_key'(occurrence, X, Key).
'$selection_key'(anti_first_fail, X, Key) :- fd_size(X, Size), Key is -Size.
'$selection_key'(occurrence, X, Key) :- fd_degree(X, Degree), Key is -Degree.
'$selection_key'(min, X, Min) :- fd_inf(X, Min).
'$selection_key'(max, X, Key) :- fd_sup(X, Max), Key is -Max.
'$selection_key'(max_regret, X, Key) :- '$nth_value'(X, 0, First), '$nth_value'(X, 1, Second), Key is First - Second.
'$selection_key'(random, _, Key) :- Key is random_float.

'$branch'(step, Order, X) :- '$first_value'(Order, X, Value), ( X = Value ; X #\= Value ).
'$branch'(enum, Order, X) :-
    (   '$labeling_option'(Order, 2) -> '$label'([X], strategy(leftmost, Order, enum), none)
    ;   '$domain'(X, Domain), fdset_to_list(Domain, Values), '$value_order'(Order, Values, Ordered), member(X, Ordered)
    ).
'$branch'(bisect, Order, X) :-
    fd_inf(X, Min), fd_sup(X, Max), Middle is (Min + Max) div 2,
    ( Order == down -> ( X #> Middle ; X #=< Middle ) ; ( X #=< Middle ; X #> Middle ) ).

'$first_value'(up, X, Value) :- fd_inf(X, Value).
'$first_value'(down, X, Value) :- fd_sup(X, Value).
'$first_value'(median, X, Value) :- fd_size(X, Size), Place is (Size - 1) // 2, '$nth_value'(X, Place, Value).
'$first_value'(random, X, Value) :- fd_size(X, Size), Place is random(Size), '$nth_value'(X, Place, Value).
'$first_value'(middle, X, Value) :-
    fd_inf(X, Min), fd_sup(X, Max), Middle is (Min + Max) div 2, '$ranges'(X, Ranges),
    findall(Gap-Near, ( member(Low-High, Ranges), Near is max(Low, min(High, Middle)), Gap is abs(2 * Near - Min - Max) ), Pairs),
    keysort(Pairs, [_-Value|_]).

'$value_order'(random, Values, Ordered) :- random_permutation(Values, Ordered).
'$value_order'(bounds, Values, Ordered) :- reverse(Values, Down), same_length(Values, Ordered), '$alternate'(Ordered, Values, Down).
'$value_order'(median, Values, Ordered) :- length(Values, Size), Place is (Size - 1) // 2, nth0(Place, Values, Centre), '$outwards'(Centre, Values, Ordered).
'$value_order'(middle, [Min|Values], Ordered) :- last([Min|Values], Max), Centre is (Min + Max) div 2, '$outwards'(Centre, [Min|Values], Ordered).

'$outwards'(Centre, Values, Ordered) :-
    findall(Gap-Value, ( member(Value, Values), Gap is abs(Value - Centre) ), Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Ordered).

'$alternate'([], _, _).
'$alternate'([X|Rest], [X|Xs], Ys) :- '$alternate'(Rest, Ys, Xs).

'$nth_value'(X, Place, Value) :- '$ranges'(X, Ranges), '$nth_in_ranges'(Ranges, Place, Value).

'$nth_in_ranges'([Low-High|Ranges], Place, Value) :-
    ( Low + Place =< High -> Value is Low + Place ; Rest is Place - (High - Low + 1), '$nth_in_ranges'(Ranges, Rest, Value) ).

'$ranges'(X, Ranges) :- '$domain'(X, Domain), '$ranges'(Domain, Ranges, []).
'$ranges'(Domain, Ranges, Tail) :-
    (   Domain = A \/ B -> '$ranges'(A, Ranges, More), '$ranges'(B, More, Tail)
    ;   Domain = Low..High -> Ranges = [Low-High|Tail]
    ;   Ranges = [Domain-Domain|Tail]
    ).

% Branch and bound that starts the goal again for each better cost. It gives the goal's last solution.
'$optimum'(Direction, Goal, Cost, Best, Solution) :- '$better'(Direction, Goal, Cost, First), '$optimum_from'(Direction, Goal, Cost, First, Best-Solution).

'$optimum_from'(Direction, Goal, Cost, Value-Solution, Best) :-
    ( Direction == min -> Bound = (Cost #< Value) ; Bound = (Cost #> Value) ),
    (   findall(Next, ( call(system:Bound), '$better'(Direction, Goal, Cost, Next) ), [Better])
    ->  '$optimum_from'(Direction, Goal, Cost, Better, Best)
    ;   Best = Value-Solution
    ).

'$better'(Direction, Goal, Cost, Found) :-
    findall(Value-Solution,
            ( once(Goal), ( Direction == min -> fd_inf(Cost, Value) ; fd_sup(Cost, Value) ),
              ( integer(Value) -> true ; instantiation_error(Cost) ), copy_term_nat(Goal, Solution) ),
            [Found]).
