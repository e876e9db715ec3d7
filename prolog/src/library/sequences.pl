% library(dcg/high_order), and the rarer parts of library(dcg/basics).

sequence(Element, [X|Xs], S0, S) :- call(Element, X, S0, S1), sequence(Element, Xs, S1, S).
sequence(_, [], S, S).
sequence(Element, Separator, [X|Xs], S0, S) :-
    call(Element, X, S0, S1),
    (   Xs = [_|_], phrase(Separator, S1, S2) -> !, sequence(Element, Separator, Xs, S2, S)
    ;   Xs = [], S = S1
    ).
sequence(_, _, [], S, S).
sequence(Start, Element, Separator, End, Xs, S0, S) :-
    phrase(Start, S0, S1), sequence(Element, Separator, Xs, S1, S2), phrase(End, S2, S3), !, S = S3.

optional(Match, Default, S0, S) :- ( phrase(Match, S0, S1) -> S = S1 ; phrase(Default, S0, S) ).

foreach(Generator, Element, S0, S) :- foreach(Generator, Element, [], S0, S).
foreach(Generator, Element, Separator, S0, S) :-
    term_variables(Generator, Own), term_variables(Own-Element-Separator, All), append(Own, Shared, All),
    findall(Own, Generator, Instances), '$each_element'(Instances, Own-Shared-Element-Separator, Shared, S0, S).

'$each_element'([], _, _, S, S).
'$each_element'([Values|Instances], Template, Shared, S0, S) :-
    copy_term_nat(Template, Values-Shared-Element-Separator), phrase(Element, S0, S1),
    ( Instances == [] -> S = S1 ; phrase(Separator, S1, S2), '$each_element'(Instances, Template, Shared, S2, S) ).

call_dcg(Body, S0, S) :- strip_module(Body, Module, Plain), must_be(callable, Plain), '$grammar_body'(Plain, T0, T, Goal), T0 = S0, T = S, call(Module:Goal).

alpha_to_lower(Lower, [C|S], S) :-
    (   nonvar(C) -> code_type(C, alpha), ( code_type(C, upper(Own)) -> Lower = Own ; Lower = C )
    ;   C = Lower
    ).
csym(C, [C|S], S) :- nonvar(C), code_type(C, csym).
csymf(C, [C|S], S) :- nonvar(C), code_type(C, csymf).
xdigit(Weight, [C|S], S) :- code_type(C, xdigit(Weight)).
xdigits(Weights, S0, S) :- ( xdigit(Weight, S0, S1) -> Weights = [Weight|More], xdigits(More, S1, S) ; Weights = [], S = S0 ).
xinteger(N, S0, S) :-
    (   integer(N) -> format(codes(S0, S), '~16r', [N])
    ;   xdigits([First|More], S0, S), foldl('$hexadecimal', More, First, N)
    ).
prolog_var_name(Name, [C|S0], S) :-
    ( C == 0'_ -> true ; code_type(C, upper) ), once(sequence(csym, Codes, S0, S1)), S = S1, atom_codes(Name, [C|Codes]).

'$hexadecimal'(Weight, Before, After) :- After is 16 * Before + Weight.
