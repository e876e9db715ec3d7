% library(apply) and library(yall).

maplist(Goal, As) :- '$map'(As, Goal).
maplist(Goal, As, Bs) :- '$map'(As, Bs, Goal).
maplist(Goal, As, Bs, Cs) :- '$map'(As, Bs, Cs, Goal).
maplist(Goal, As, Bs, Cs, Ds) :- '$map'(As, Bs, Cs, Ds, Goal).
maplist(Goal, As, Bs, Cs, Ds, Es) :- '$map'(As, Bs, Cs, Ds, Es, Goal).
maplist(Goal, As, Bs, Cs, Ds, Es, Fs) :- '$map'(As, Bs, Cs, Ds, Es, Fs, Goal).

concurrent_maplist(Goal, As) :- '$map'(As, Goal).
concurrent_maplist(Goal, As, Bs) :- '$map'(As, Bs, Goal).
concurrent_maplist(Goal, As, Bs, Cs) :- '$map'(As, Bs, Cs, Goal).

'$map'([], _).
'$map'([A|As], Goal) :- call(Goal, A), '$map'(As, Goal).
'$map'([], [], _).
'$map'([A|As], [B|Bs], Goal) :- call(Goal, A, B), '$map'(As, Bs, Goal).
'$map'([], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), '$map'(As, Bs, Cs, Goal).
'$map'([], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :-
    call(Goal, A, B, C, D), '$map'(As, Bs, Cs, Ds, Goal).
'$map'([], [], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], Goal) :-
    call(Goal, A, B, C, D, E), '$map'(As, Bs, Cs, Ds, Es, Goal).
'$map'([], [], [], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs], Goal) :-
    call(Goal, A, B, C, D, E, F), '$map'(As, Bs, Cs, Ds, Es, Fs, Goal).

foldl(Goal, As, V0, V) :- '$fold'(As, Goal, V0, V).
foldl(Goal, As, Bs, V0, V) :- '$fold'(As, Bs, Goal, V0, V).
foldl(Goal, As, Bs, Cs, V0, V) :- '$fold'(As, Bs, Cs, Goal, V0, V).
foldl(Goal, As, Bs, Cs, Ds, V0, V) :- '$fold'(As, Bs, Cs, Ds, Goal, V0, V).

'$fold'([], _, V, V).
'$fold'([A|As], Goal, V0, V) :-
    call(Goal, A, V0, V1), '$fold'(As, Goal, V1, V).
'$fold'([], [], _, V, V).
'$fold'([A|As], [B|Bs], Goal, V0, V) :-
    call(Goal, A, B, V0, V1), '$fold'(As, Bs, Goal, V1, V).
'$fold'([], [], [], _, V, V).
'$fold'([A|As], [B|Bs], [C|Cs], Goal, V0, V) :-
    call(Goal, A, B, C, V0, V1), '$fold'(As, Bs, Cs, Goal, V1, V).
'$fold'([], [], [], [], _, V, V).
'$fold'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, V0, V) :-
    call(Goal, A, B, C, D, V0, V1), '$fold'(As, Bs, Cs, Ds, Goal, V1, V).

scanl(Goal, As, V0, [V0|Vs]) :- foldl('$scan'(Goal), As, Vs, V0, _).
scanl(Goal, As, Bs, V0, [V0|Vs]) :- foldl('$scan'(Goal), As, Bs, Vs, V0, _).

'$scan'(Goal, A, V, V0, V) :- call(Goal, A, V0, V).
'$scan'(Goal, A, B, V, V0, V) :- call(Goal, A, B, V0, V).

include(Test, List, Included) :- '$partition'(List, Test, Included, _).
exclude(Test, List, Excluded) :- '$partition'(List, Test, _, Excluded).
partition(Test, List, Included, Excluded) :- '$partition'(List, Test, Included, Excluded).
partition(Compare, List, Less, Equal, Greater) :- '$partition'(List, Compare, Less, Equal, Greater).

'$partition'([], _, [], []).
'$partition'([X|Xs], Test, In, Out) :-
    (   call(Test, X)
    ->  In = [X|More], '$partition'(Xs, Test, More, Out)
    ;   Out = [X|More], '$partition'(Xs, Test, In, More)
    ).
'$partition'([], _, [], [], []).
'$partition'([X|Xs], Compare, Less, Equal, Greater) :-
    call(Compare, X, Order),
    (   Order == (<) -> Less = [X|More], '$partition'(Xs, Compare, More, Equal, Greater)
    ;   Order == (=) -> Equal = [X|More], '$partition'(Xs, Compare, Less, More, Greater)
    ;   must_be(oneof([<, =, >]), Order), Greater = [X|More], '$partition'(Xs, Compare, Less, Equal, More)
    ).

convlist(Goal, Xs, Ys) :- '$convert'(Xs, Goal, Ys).

'$convert'([], _, []).
'$convert'([X|Xs], Goal, Ys) :- ( call(Goal, X, Y) -> Ys = [Y|More] ; Ys = More ), '$convert'(Xs, Goal, More).

'>>'(Parameters, Body) :- '$lambda'(Parameters, Body, []).
'>>'(Parameters, Body, A) :- '$lambda'(Parameters, Body, [A]).
'>>'(Parameters, Body, A, B) :- '$lambda'(Parameters, Body, [A, B]).
'>>'(Parameters, Body, A, B, C) :- '$lambda'(Parameters, Body, [A, B, C]).
'>>'(Parameters, Body, A, B, C, D) :- '$lambda'(Parameters, Body, [A, B, C, D]).
'>>'(Parameters, Body, A, B, C, D, E) :- '$lambda'(Parameters, Body, [A, B, C, D, E]).
'>>'(Parameters, Body, A, B, C, D, E, F) :- '$lambda'(Parameters, Body, [A, B, C, D, E, F]).

% Each call gets new variables, except for those before a slash.
'$lambda'(Parameters, Body, Arguments) :-
    copy_term_nat(Parameters-Body, Copy-Goal),
    (   var(Parameters) -> instantiation_error(Parameters)
    ;   Parameters = Shared/_ -> Copy = Shared/Formals
    ;   Formals = Copy
    ),
    (   '$pass'(Formals, Arguments, Extra)
    ->  ( Extra == [] -> call(Goal) ; apply(Goal, Extra) )
    ;   must_be(list, Formals), length(Formals, Wanted), length(Arguments, Given), Wanted > Given,
        domain_error(lambda_parameters, Parameters>>Body)
    ).

'$pass'([], Extra, Extra).
'$pass'([X|Formals], [X|Arguments], Extra) :- '$pass'(Formals, Arguments, Extra).
