% library(lists) and library(pairs).

length(List, Length) :-
    '$skip_list'(Known, List, Tail),
    (   Tail == [], ( var(Length) ; integer(Length), Length >= 0 ) -> Length = Known
    ;   nonvar(Length), \+ integer(Length) -> type_error(integer, Length)
    ;   integer(Length), Length < 0 -> domain_error(not_less_than_zero, Length)
    ;   nonvar(Tail) -> type_error(list, List)
    ;   integer(Length) -> Missing is Length - Known, Missing >= 0, '$fresh_list'(Missing, Tail)
    ;   Tail == Length -> resource_error(finite_memory)
    ;   '$longer_list'(Tail, Known, Length)
    ).

'$longer_list'([], Length, Length).
'$longer_list'([_|Tail], Known, Length) :- Next is Known + 1, '$longer_list'(Tail, Next, Length).

proper_length(List, Length) :- '$skip_list'(Length, List, Tail), Tail == [].

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

member(X, [Y|Ys]) :- '$member'(Ys, Y, X).

'$member'(_, X, X).
'$member'([Y|Ys], _, X) :- '$member'(Ys, Y, X).

memberchk(X, List) :- '$skip_unlike'(X, List, [Y|Ys]), ( X = Y -> true ; memberchk(X, Ys) ).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).
append(Lists, List) :- ( is_list(Lists) -> '$append_all'(Lists, List) ; must_be(list, Lists) ).

'$append_all'([], []).
'$append_all'([List|Lists], All) :- append(List, Rest, All), '$append_all'(Lists, Rest).

prefix(Part, Whole) :- append(Part, _, Whole).

select(X, [Y|Ys], Rest) :- '$select'(Ys, Y, X, Rest).
select(X, [X|Rest], Y, [Y|Rest]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

'$select'(Rest, X, X, Rest).
'$select'([Z|Zs], Y, X, [Y|Rest]) :- '$select'(Zs, Z, X, Rest).

selectchk(X, List, Rest) :- ( select(X, List, Others) -> Rest = Others ).
selectchk(X, Xs, Y, Ys) :- once(select(X, Xs, Y, Ys)).

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

delete([], _, []).
delete([X|Xs], Gone, Kept) :- ( X \= Gone -> Kept = [X|More] ; Kept = More ), delete(Xs, Gone, More).

nth0(Index, List, X) :- '$nth'(Index, 0, List, X).
nth0(Index, List, X, Rest) :- '$nth'(Index, 0, List, X, Rest).
nth1(Index, List, X) :- '$nth'(Index, 1, List, X).
nth1(Index, List, X, Rest) :- '$nth'(Index, 1, List, X, Rest).

'$nth'(Index, First, List, X) :-
    (   var(Index) -> List = [Y|Ys], '$search'(Ys, Y, X, First, Index)
    ;   '$distance'(Index, First, Distance), '$skip'(Distance, List, X)
    ).
'$nth'(Index, First, List, X, Rest) :-
    (   var(Index) -> '$search_out'(List, X, Rest, First, Index)
    ;   '$distance'(Index, First, Distance), '$take_out'(Distance, List, X, Rest)
    ).

'$distance'(Index, First, Distance) :- ( integer(Index), Index >= 0 -> Distance is Index - First, Distance >= 0 ; must_be(nonneg, Index) ).

'$skip'(N, [Y|Ys], X) :- ( N == 0 -> X = Y ; M is N - 1, '$skip'(M, Ys, X) ).

'$take_out'(N, [Y|Ys], X, Rest) :- ( N == 0 -> X = Y, Rest = Ys ; M is N - 1, Rest = [Y|More], '$take_out'(M, Ys, X, More) ).

'$search'(_, X, X, Index, Index).
'$search'([Y|Ys], _, X, Here, Index) :- Next is Here + 1, '$search'(Ys, Y, X, Next, Index).

'$search_out'([X|Rest], X, Rest, Index, Index).
'$search_out'([Y|Ys], X, [Y|Rest], Here, Index) :- Next is Here + 1, '$search_out'(Ys, X, Rest, Next, Index).

last([X|Xs], Last) :- '$last'(Xs, X, Last).

'$last'([], Last, Last).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).

% The second list bounds the length as well, so that it ends in either direction.
reverse(List, Reversed) :- '$reverse'(List, Reversed, [], Reversed).

'$reverse'([], [], Reversed, Reversed).
'$reverse'([X|Xs], [_|Bound], Done, Reversed) :- '$reverse'(Xs, Bound, [X|Done], Reversed).

permutation(Xs, Ys) :- ( is_list(Ys) -> same_length(Ys, Xs) ; same_length(Xs, Ys) ), '$permutation'(Ys, Xs).

'$permutation'([], []).
'$permutation'([Y|Ys], Xs) :- select(Y, Xs, Rest), '$permutation'(Ys, Rest).

flatten(Nested, Flat) :- '$flatten'(Nested, Items, []), Flat = Items.

'$flatten'(Term, Items, Tail) :-
    (   var(Term) -> Items = [Term|Tail]
    ;   Term == [] -> Items = Tail
    ;   '$flatten_value'(Term, Items, Tail)
    ).

'$flatten_value'([X|Xs], Items, Tail) :- !, '$flatten'(X, Items, Rest), '$flatten'(Xs, Rest, Tail).
'$flatten_value'(X, [X|Tail], Tail).

clumped([], []).
clumped([X|Xs], [X-Count|Runs]) :- '$run'(Xs, X, 1, Count, Rest), clumped(Rest, Runs).

'$run'(Xs, X, Seen, Count, Rest) :- ( Xs = [Y|Ys], Y == X -> Next is Seen + 1, '$run'(Ys, X, Next, Count, Rest) ; Count = Seen, Rest = Xs ).

subseq([], [], []).
subseq([X|Xs], Chosen, [X|Rest]) :- subseq(Xs, Chosen, Rest).
subseq([X|Xs], [X|Chosen], Rest) :- subseq(Xs, Chosen, Rest).

sum_list(Xs, Sum) :- '$sum'(Xs, 0, Sum).
sumlist(Xs, Sum) :- '$sum'(Xs, 0, Sum).
max_list([X|Xs], Max) :- '$max'(Xs, X, Max).
min_list([X|Xs], Min) :- '$min'(Xs, X, Min).

'$sum'([], Sum, Sum).
'$sum'([X|Xs], Before, Sum) :- After is Before + X, '$sum'(Xs, After, Sum).
'$max'([], Max, Max).
'$max'([X|Xs], Before, Max) :- After is max(Before, X), '$max'(Xs, After, Max).
'$min'([], Min, Min).
'$min'([X|Xs], Before, Min) :- After is min(Before, X), '$min'(Xs, After, Min).

max_member(Max, List) :- max_member(@=<, Max, List).
max_member(AtMost, Max, [X|Xs]) :- foldl('$greater'(AtMost), Xs, X, Max).
min_member(Min, List) :- min_member(@=<, Min, List).
min_member(AtMost, Min, [X|Xs]) :- foldl('$lesser'(AtMost), Xs, X, Min).

'$greater'(AtMost, X, Best, Next) :- ( call(AtMost, X, Best) -> Next = Best ; Next = X ).
'$lesser'(AtMost, X, Best, Next) :- ( call(AtMost, Best, X) -> Next = Best ; Next = X ).

numlist(Low, High, List) :- '$integer'(Low), '$integer'(High), Low =< High, '$reserve'(2 * (High - Low)), '$numbers'(Low, High, List).

'$numbers'(N, High, [N|Rest]) :- ( N == High -> Rest = [] ; Next is N + 1, '$numbers'(Next, High, Rest) ).

is_set(List) :- proper_length(List, Length), sort(List, Sorted), length(Sorted, Length).

list_to_set(List, Set) :-
    must_be(list, List), foldl('$numbered', List, Pairs, 0, _),
    sort(1, @<, Pairs, Firsts), sort(2, @<, Firsts, InOrder), pairs_keys(InOrder, Set).

'$numbered'(X, X-N, N, Next) :- Next is N + 1.

intersection([], _, []).
intersection([X|Xs], Ys, Both) :- ( memberchk(X, Ys) -> Both = [X|More] ; Both = More ), intersection(Xs, Ys, More).

union([], Ys, Ys).
union([X|Xs], Ys, Either) :- ( memberchk(X, Ys) -> Either = More ; Either = [X|More] ), union(Xs, Ys, More).

subtract([], _, []).
subtract([X|Xs], Ys, Kept) :- ( memberchk(X, Ys) -> Kept = More ; Kept = [X|More] ), subtract(Xs, Ys, More).

subset([], _) :- !.
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

predsort(Compare, List, Sorted) :- length(List, Length), '$sort_front'(Length, Compare, List, [], Result), !, Sorted = Result.

'$sort_front'(0, _, Rest, Rest, []) :- !.
'$sort_front'(1, _, [X|Rest], Rest, [X]) :- !.
'$sort_front'(Length, Compare, List, Rest, Sorted) :-
    Half is Length // 2, Others is Length - Half,
    '$sort_front'(Half, Compare, List, Middle, Left), '$sort_front'(Others, Compare, Middle, Rest, Right),
    '$merge'(Left, Right, Compare, Sorted).

'$merge'([], Ys, _, Ys) :- !.
'$merge'(Xs, [], _, Xs) :- !.
'$merge'([X|Xs], [Y|Ys], Compare, Merged) :-
    call(Compare, Order, X, Y), !,
    (   Order == (<) -> Merged = [X|More], '$merge'(Xs, [Y|Ys], Compare, More)
    ;   Order == (>) -> Merged = [Y|More], '$merge'([X|Xs], Ys, Compare, More)
    ;   Order == (=) -> '$merge'([X|Xs], Ys, Compare, Merged)
    ).

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).
pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

transpose_pairs(Pairs, Sorted) :- pairs_keys_values(Pairs, Keys, Values), pairs_keys_values(Flipped, Values, Keys), keysort(Flipped, Sorted).

map_list_to_pairs(Goal, Values, Pairs) :- maplist(Goal, Values, Keys), pairs_keys_values(Pairs, Keys, Values).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :- '$same_key'(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).

'$same_key'(Pairs, Key, Values, Rest) :-
    (   Pairs = [Other-Value|Later], Other == Key
    ->  Values = [Value|More], '$same_key'(Later, Key, More, Rest)
    ;   Values = [], Rest = Pairs
    ).
