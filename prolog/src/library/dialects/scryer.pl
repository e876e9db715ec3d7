% Scryer Prolog: library(clpz) beyond library(clpfd), and its reif, dcgs, format, lambda, si and debug.

'#='(X, Y, Truth) :- clpz_t(X #= Y, Truth).
'#<'(X, Y, Truth) :- clpz_t(X #< Y, Truth).
clpz_t(Formula, Truth) :- Formula #<==> Flag, ( Truth = false, Flag = 0 ; Truth = true, Flag = 1 ).

if_(Condition, Then, Else) :-
    call(Condition, Truth), ( Truth == true -> call(Then) ; Truth == false -> call(Else) ; must_be(boolean, Truth) ).
'='(X, Y, Truth) :- ( X == Y -> Truth = true ; X \= Y -> Truth = false ; ( Truth = true, X = Y ; Truth = false, dif(X, Y) ) ).
dif(X, Y, Truth) :- '='(X, Y, Same), memberchk(Same-Truth, [true-false, false-true]).
','(A, B, Truth) :- call(A, First), ( First == true -> call(B, Truth) ; Truth = false ).
';'(A, B, Truth) :- call(A, First), ( First == true -> Truth = true ; call(B, Truth) ).
memberd_t(X, List, Truth) :- tmember_t(system:'='(X), List, Truth).
tmember(Test, List) :- tmember_t(Test, List, true).
tmember_t(Test, List, Truth) :- '$some_true'(List, Test, Truth).
tfilter(Test, List, Included) :- '$tpartition'(List, Test, Included, _).
tpartition(Test, List, Included, Excluded) :- '$tpartition'(List, Test, Included, Excluded).

'$some_true'([], _, false).
'$some_true'([X|Xs], Test, Truth) :- call(Test, X, Own), ( Own == true -> Truth = true ; '$some_true'(Xs, Test, Truth) ).

'$tpartition'([], _, [], []).
'$tpartition'([X|Xs], Test, In, Out) :-
    call(Test, X, Truth),
    ( Truth == true -> In = [X|More], '$tpartition'(Xs, Test, More, Out) ; Out = [X|More], '$tpartition'(Xs, Test, In, More) ).

seq([], S, S).
seq([X|Xs], [X|S0], S) :- seq(Xs, S0, S).
seqq(Lists, S0, S) :- foldl(seq, Lists, S0, S).
'...'(S0, S) :- ( S = S0 ; S0 = [_|S1], '...'(S1, S) ).
format_(Template, Arguments, S0, S) :- format(chars(S0, S), Template, Arguments).
portray_clause_(Clause, S0, S) :- with_output_to(chars(S0, S), portray_clause(Clause)).
phrase_to_stream(Grammar, Stream) :- once(phrase(Grammar, Text)), format(Stream, '~s', [Text]).
read_from_chars(Chars, Term) :- atom_to_term(Chars, Term, _).
write_term_to_chars(Term, Options, Chars) :- format(chars(Chars), '~W', [Term, Options]).

% Each call of a lambda gets new variables, except for those before +\.
'\\'(Body) :- '+\\'([], Body).
'\\'(Body, A) :- '+\\'([], Body, A).
'\\'(Body, A, B) :- '+\\'([], Body, A, B).
'\\'(Body, A, B, C) :- '+\\'([], Body, A, B, C).
'\\'(Body, A, B, C, D) :- '+\\'([], Body, A, B, C, D).
'+\\'(Free, Body) :- '$hats'(Free, Body, []).
'+\\'(Free, Body, A) :- '$hats'(Free, Body, [A]).
'+\\'(Free, Body, A, B) :- '$hats'(Free, Body, [A, B]).
'+\\'(Free, Body, A, B, C) :- '$hats'(Free, Body, [A, B, C]).
'+\\'(Free, Body, A, B, C, D) :- '$hats'(Free, Body, [A, B, C, D]).

'$hats'(Free, Body, Arguments) :- copy_term_nat(Free-Body, Free-Copy), strip_module(Copy, Module, Plain), '$take_hats'(Arguments, Plain, Module).

'$take_hats'(Arguments, Body, Module) :-
    ( Arguments = [A|More], nonvar(Body), Body = X^Rest -> X = A, '$take_hats'(More, Rest, Module) ; apply(Module:Body, Arguments) ).

atom_si(X) :- must_be(nonvar, X), atom(X).
atomic_si(X) :- must_be(nonvar, X), atomic(X).
integer_si(X) :- must_be(nonvar, X), integer(X).
list_si(List) :- '$skip_list'(_, List, Tail), must_be(nonvar, Tail), Tail == [].

list_max(List, Max) :- max_list(List, Max).
list_min(List, Min) :- min_list(List, Min).
gen_nat(N) :- between(0, inf, N).
countall(Goal, Count) :- aggregate_all(count, Goal, Count).

'*'(_).
