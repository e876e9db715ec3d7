% Definite clause grammars, and library(dcg/basics).

dcg_translate_rule((Left --> Right), (Head :- Body)) :-
    (   nonvar(Left), Left = (Name, Pushback)
    ->  '$nonterminal'(Name, S0, S, Head), '$grammar_body'(Right, S0, S1, First),
        '$grammar_body'(Pushback, S, S1, Second), Body = (First, Second)
    ;   '$nonterminal'(Left, S0, S, Head), '$grammar_body'(Right, S0, S, Body)
    ).

'$nonterminal'(Term, S0, S, Goal) :-
    (   nonvar(Term), Term = Module:Inner -> Goal = Module:Extended, '$nonterminal'(Inner, S0, S, Extended)
    ;   callable(Term) -> Term =.. Parts, append(Parts, [S0, S], All), Goal =.. All
    ;   must_be(callable, Term)
    ).

'$grammar_body'(Var, S0, S, phrase(Var, S0, S)) :- var(Var), !.
'$grammar_body'((A, B), S0, S, (X, Y)) :- !, '$grammar_body'(A, S0, S1, X), '$grammar_body'(B, S1, S, Y).
'$grammar_body'((A ; B), S0, S, (X ; Y)) :- !, '$grammar_body'(A, S0, S, X), '$grammar_body'(B, S0, S, Y).
'$grammar_body'('|'(A, B), S0, S, Goal) :- !, '$grammar_body'((A ; B), S0, S, Goal).
'$grammar_body'((A -> B), S0, S, (X -> Y)) :- !, '$grammar_body'(A, S0, S1, X), '$grammar_body'(B, S1, S, Y).
'$grammar_body'((A *-> B), S0, S, (X *-> Y)) :- !, '$grammar_body'(A, S0, S1, X), '$grammar_body'(B, S1, S, Y).
'$grammar_body'(\+ A, S0, S, (\+ X, S0 = S)) :- !, '$grammar_body'(A, S0, _, X).
'$grammar_body'({Goal}, S0, S, (Goal, S0 = S)) :- !.
'$grammar_body'({}, S0, S, S0 = S) :- !.
'$grammar_body'(!, S0, S, (!, S0 = S)) :- !.
'$grammar_body'([], S0, S, S0 = S) :- !.
'$grammar_body'([X|Xs], S0, S, S0 = List) :- !, must_be(list, Xs), append([X|Xs], S, List).
'$grammar_body'(Module:A, S0, S, Module:X) :- !, '$grammar_body'(A, S0, S, X).
'$grammar_body'(Text, S0, S, S0 = List) :- string(Text), !, string_codes(Text, Codes), append(Codes, S, List).
'$grammar_body'(Term, S0, S, Goal) :- '$nonterminal'(Term, S0, S, Goal).

phrase(Body, List) :- phrase(Body, List, []).
phrase(Body, List, Rest) :-
    strip_module(Body, Module, Plain),
    (   var(Plain) -> instantiation_error(Plain)
    ;   nonvar(List), List \== [], \+ functor(List, '[|]', 2) -> type_error(list, List)
    ;   '$grammar_body'(Plain, S0, S, Goal), S0 = List, S = Rest, call(Module:Goal)
    ).

eos([], []).
remainder(Rest, Rest, []).
blank([C|S], S) :- nonvar(C), code_type(C, space).
blanks(S0, S) :- ( blank(S0, S1) -> blanks(S1, S) ; S = S0 ).
white([C|S], S) :- nonvar(C), code_type(C, white).
whites(S0, S) :- ( white(S0, S1) -> whites(S1, S) ; S = S0 ).
nonblank(C, [C|S], S) :- code_type(C, graph).
nonblanks(Codes, S0, S) :- ( nonblank(C, S0, S1) -> Codes = [C|More], nonblanks(More, S1, S) ; Codes = [], S = S0 ).
blanks_to_nl(S0, S) :- ( S0 = [10|S1] -> S = S1 ; blank(S0, S1) -> blanks_to_nl(S1, S) ; eos(S0, S) ).
eol(S0, S) :- ( ( S0 = [10|S1] ; S0 = [13, 10|S1] ) -> S = S1 ; eos(S0, S) ).
digit(C, [C|S], S) :- code_type(C, digit).
digits(Codes, S0, S) :- ( Codes = [C|More], digit(C, S0, S1) -> digits(More, S1, S) ; Codes = [], S = S0 ).
string([], S, S).
string([C|Codes], [C|S0], S) :- string(Codes, S0, S).
string_without(Ends, Codes, S0, S) :-
    (   string(Ends) -> string_codes(Ends, List), string_without(List, Codes, S0, S)
    ;   S0 = [C|S1], \+ memberchk(C, Ends) -> Codes = [C|More], string_without(Ends, More, S1, S)
    ;   Codes = [], S = S0
    ).
atom(Atom, S0, S) :- atom_codes(Atom, Codes), append(Codes, S, S0).
integer(N, S0, S) :- ( integer(N) -> atom(N, S0, S) ; '$signed_digits'(Codes, S0, S), number_codes(N, Codes) ).
float(X, S0, S) :- ( float(X) -> atom(X, S0, S) ; number(N, S0, S), X is float(N) ).
number(N, S0, S) :-
    (   number(N) -> atom(N, S0, S)
    ;   '$signed_digits'(Whole, S0, S1),
        ( S1 = [0'.|T1], digits([D|Ds], T1, S2) -> Fraction = [0'., D|Ds] ; Fraction = [], S2 = S1 ),
        ( S2 = [E|T2], memberchk(E, `eE`), '$signed_digits'(Power, T2, S3) -> Exponent = [E|Power] ; Exponent = [], S3 = S2 ),
        append([Whole, Fraction, Exponent], Codes), number_codes(N, Codes), S = S3
    ).

'$signed_digits'(Codes, S0, S) :-
    ( S0 = [Sign|S1], memberchk(Sign, `+-`) -> Codes = [Sign, D|Ds] ; S1 = S0, Codes = [D|Ds] ), digits([D|Ds], S1, S).
