% library(occurs), library(terms), library(option), and more about variables.

sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).
sub_var(Part, Term) :- sub_term(Other, Term), Other == Part, !.
contains_term(Part, Term) :- \+ \+ sub_term(Part, Term).
contains_var(Part, Term) :- sub_var(Part, Term).
free_of_term(Part, Term) :- \+ sub_term(Part, Term).
free_of_var(Part, Term) :- \+ sub_var(Part, Term).
occurrences_of_term(Part, Term, Count) :- aggregate_all(count, sub_term(Part, Term), Count).
occurrences_of_var(Part, Term, Count) :- aggregate_all(count, ( sub_term(Other, Term), Other == Part ), Count).

variant(A, B) :- A =@= B.
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).
subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.
nonground(Term, Var) :- term_variables(Term, [Var|_]).
same_functor(A, B) :- ( nonvar(A) -> functor(A, Name, Arity), functor(B, Name, Arity) ; functor(B, Name, Arity), functor(A, Name, Arity) ).
mapargs(Goal, A, B) :- same_functor(A, B), A =.. [_|As], B =.. [_|Bs], maplist(Goal, As, Bs).
mapsubterms(Goal, A, B) :-
    (   nonvar(A), call(Goal, A, New) -> B = New
    ;   compound(A) -> mapargs(mapsubterms(Goal), A, B)
    ;   B = A
    ).
foldsubterms(Goal, Term, V0, V) :-
    (   call(Goal, Term, V0, V1) -> V = V1
    ;   compound(Term) -> Term =.. [_|Arguments], foldl(foldsubterms(Goal), Arguments, V0, V)
    ;   V = V0
    ).

term_hash(Term, Hash) :-
    (   ground(Term) -> format(codes(Codes), '~k', [Term]), foldl('$hash_code', Codes, 0, Hash)
    ;   true
    ).

'$hash_code'(Code, Before, After) :- After is (Before * 65599 + Code) mod 16777213.

call_residue_vars(Goal, Vars) :- '$start_residue'(Mark), call(Goal), '$end_residue'(Mark, Vars).

option(Option, Options) :- functor(Option, Name, Arity), functor(Any, Name, Arity), once('$option'(Any, Options, _)), Option = Any.
option(Option, Options, Default) :- select_option(Option, Options, _, Default).
select_option(Option, Options, Rest) :- once('$option'(Option, Options, Rest)).
select_option(Option, Options, Rest, Default) :-
    functor(Option, Name, Arity), functor(Any, Name, Arity),
    ( '$option'(Any, Options, Others) -> Option = Any, Rest = Others ; arg(1, Option, Default), Rest = Options ).
merge_options(New, Old, Merged) :-
    append(New, Old, All), maplist('$keyed_option', All, Pairs), sort(1, @<, Pairs, Firsts), pairs_values(Firsts, Merged).

'$option'(Option, Options, Rest) :- must_be(list, Options), select(Item, Options, Rest), '$keyed_option'(Item, _-Option).

'$keyed_option'(Item, Name-Option) :- ( Item = (Name = Value) -> Option =.. [Name, Value] ; functor(Item, Name, _), Option = Item ).
