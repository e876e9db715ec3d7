:- use_module(library(clpfd)).
len([], 0).
len([_|T], N) :- len(T, M), N is M + 1, !.
pick(X, Y) :- ( X #< Y, Y in 1..9 \/ 12 -> \+ X = f(Y, _) ; catch(g(X), E, throw(E)) ).
greeting --> [hello], name, {true}, "s".
