% Terms, the database, loading, flags and clocks.

between(Low, High, X) :-
    (   integer(Low), integer(High)
    ->  ( var(X) -> Low =< High, '$count_up'(Low, High, X) ; '$integer'(X), Low =< X, X =< High )
    ;   '$integer'(Low), ( High == inf ; High == infinite )
    ->  ( var(X) -> '$count_up'(Low, X) ; '$integer'(X), Low =< X )
    ;   '$integer'(High)
    ).

'$integer'(X) :- ( integer(X) -> true ; must_be(integer, X) ).

'$count_up'(N, X) :- ( X = N ; Next is N + 1, '$count_up'(Next, X) ).
'$count_up'(N, High, X) :- ( N == High -> X = N ; ( X = N ; Next is N + 1, '$count_up'(Next, High, X) ) ).

succ(X, Y) :-
    (   integer(X), X >= 0 -> ( var(Y) -> true ; must_be(nonneg, Y) ), Y is X + 1
    ;   var(X) -> must_be(nonneg, Y), Y > 0, X is Y - 1
    ;   must_be(nonneg, X)
    ).

plus(X, Y, Z) :- ( var(Z) -> Z is X + Y ; var(Y) -> Y is Z - X ; X is Z - Y ).

divmod(X, Y, Quotient, Remainder) :- '$integer'(X), '$integer'(Y), Quotient is X div Y, Remainder is X mod Y.

arg(N, Term, Arg) :-
    (   var(N) -> must_be(compound, Term), functor(Term, _, Arity), between(1, Arity, N) ; true ),
    '$arg'(N, Term, Arg).

compound_name_arity(Term, Name, Arity) :- ( atomic(Term) -> type_error(compound, Term) ; functor(Term, Name, Arity) ).
compound_name_arguments(Term, Name, Arguments) :- ( atomic(Term) -> type_error(compound, Term) ; Term =.. [Name|Arguments] ).

copy_term(Term, Copy, Goals) :- '$residual_goals'(Term, Own), copy_term_nat(Term-Own, Copy-Goals).
duplicate_term(Term, Copy) :- copy_term(Term, Copy).
term_attvars(Term, Vars) :- '$residual_goals'(Term, Goals), term_variables(Goals, All), include(attvar, All, Vars).
term_variables(Term, Vars, Tail) :- term_variables(Term, Own), append(Own, Tail, Vars).

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before), General = Specific, term_variables(Before, After), Before == After ).

numbervars(Term) :- numbervars(Term, 0, _).
numbervars(Term, Start, End) :- '$integer'(Start), term_variables(Term, Vars), foldl('$number_variable', Vars, Start, End).

'$number_variable'('$VAR'(N), N, Next) :- Next is N + 1.

clause(Head, Body) :-
    '$owner'(Head, Owner, Plain, Kind),
    ( Kind == built_in -> '$private'(Plain) ; '$clause'(Owner, Plain, Body, _) ).

% A program may mean a predicate of its own that has no clause yet.
'$private'(Head) :- \+ '$is_optional'(Head), '$forbidden'(access, private_procedure, Head).

'$forbidden'(Action, Kind, Head) :- functor(Head, Name, Arity), permission_error(Action, Kind, Name/Arity).

retract(Clause) :-
    strip_module(Clause, Module, Term),
    ( nonvar(Term), Term = (Head :- Body) -> true ; Head = Term, Body = true ),
    '$owner'(Module:Head, Owner, Plain, Kind),
    ( Kind == (dynamic) -> true ; Kind == built_in -> '$private'(Plain) ; '$forbidden'(access, private_procedure, Plain) ),
    '$clause'(Owner, Plain, Body, Number), '$erase'(Owner, Plain, Number).

retractall(Head) :-
    '$make_dynamic'(Head), '$owner'(Head, Owner, Plain, _),
    \+ ( '$clause'(Owner, Plain, _, Number), '$erase'(Owner, Plain, Number), fail ).

abolish(Indicator) :-
    '$indicator'(Indicator, Module, Name, Arity), must_be(atom, Name), must_be(nonneg, Arity), functor(Head, Name, Arity),
    (   '$owner'(Module:Head, Owner, _, Kind), Kind \== built_in -> true
    ;   '$make_dynamic'(Module:Head), Owner = Module
    ),
    '$abolish'(Owner, Head), '$unlink'(Head).

% In `module:name/1` the module binds tighter than the slash.
'$indicator'(Indicator, Module, Name, Arity) :-
    strip_module(Indicator, Outer, Plain),
    (   Plain = Qualified/Arity, strip_module(Outer:Qualified, Module, Name), ( var(Name) ; atom(Name) ), ( var(Arity) ; integer(Arity) ) -> true
    ;   ( Plain = _:_ ; Plain = (_:_)/_ ) -> fail
    ;   type_error(predicate_indicator, Plain)
    ).

current_predicate(Indicator) :-
    '$indicator'(Indicator, Module, Name, Arity), '$predicates'(Module, Name, Indicators), member(Name/Arity, Indicators),
    functor(Head, Name, Arity), '$owner'(Module:Head, Owner, Head, _), once('$clause'(Owner, Head, _, _)).
current_predicate(Name, Term) :-
    strip_module(Term, Module, Head),
    ( var(Head) -> true ; functor(Head, Name, Arity) ), current_predicate(Module:(Name/Arity)), functor(Head, Name, Arity).

predicate_property(Head, Property) :-
    '$owner'(Head, Owner, Plain, Kind),
    (   member(Property, [defined, visible, Kind])
    ;   Kind \== built_in, Property = number_of_clauses(Count), functor(Plain, Name, Arity), functor(Any, Name, Arity),
        aggregate_all(count, '$clause'(Owner, Any, _, _), Count)
    ).

dynamic(Specs) :- '$each_of'(Specs, user, '$declare'(dynamic)).
discontiguous(Specs) :- '$each_of'(Specs, user, '$declare'(discontiguous)).
multifile(Specs) :- '$each_of'(Specs, user, '$declare'(multifile)).
meta_predicate(Heads) :- '$each_of'(Heads, user, '$meta_predicate').
table(_) :- '$raise'(unsupported(tabling), _).

'$each_of'(Specs, Module, Action) :-
    (   var(Specs) -> instantiation_error(Specs)
    ;   Specs == [] -> true
    ;   Specs = Inner:Rest, atom(Inner) -> '$each_of'(Rest, Inner, Action)
    ;   ( Specs = [First|Rest] ; Specs = (First, Rest) ) -> '$each_of'(First, Module, Action), '$each_of'(Rest, Module, Action)
    ;   call(Action, Module:Specs)
    ).

consult(Files) :- '$each_of'(Files, user, '$load_file'(true, all)).
'[|]'(File, Files) :- consult([File|Files]).
ensure_loaded(Files) :- '$each_of'(Files, user, '$load_file'(false, all)).
use_module(Files) :- '$each_of'(Files, user, '$load_file'(false, all)).
use_module(File, Imports) :- '$load'(File, false, Imports).
initialization(Goal) :- once(Goal).

'$load_file'(Again, Imports, File) :- '$load'(File, Again, Imports).

'$export_operators'(Exports) :- forall(member(op(Priority, Kind, Name), Exports), op(Priority, Kind, Name)).

'$expand'(Module, Term, Clauses) :-
    (   '$owner'(Module:term_expansion(_, _), _, _, _), call(Module:term_expansion(Term, Expanded)) -> true ; Expanded = Term ),
    ( is_list(Expanded) -> Terms = Expanded ; Terms = [Expanded] ), maplist('$expand_rule', Terms, Clauses).

'$expand_rule'(Term, Clause) :- ( nonvar(Term), Term = (_ --> _) -> dcg_translate_rule(Term, Clause) ; Clause = Term ).

expand_term(Term, Expanded) :- '$expand'(user, Term, Clauses), ( Clauses = [Only] -> Expanded = Only ; Expanded = Clauses ).

current_op(Priority, Kind, Name) :- '$operators'(Operators), member(op(Priority, Kind, Name), Operators).

set_prolog_flag(Flag, Value) :-
    (   Flag == double_quotes -> '$set_quotes'(Value)
    ;   Flag == stack_limit -> '$set_stack_limit'(Value)
    ;   memberchk(Flag-Value, [occurs_check-true, occurs_check-error, unknown-fail, prefer_rationals-true])
    ->  format(atom(What), 'the value ~w of the flag ~w', [Value, Flag]), '$raise'(unsupported(What), _)
    ;   must_be(atom, Flag)
    ).

current_prolog_flag(double_quotes, Value) :- '$quotes'(Value).
current_prolog_flag(stack_limit, Bytes) :- '$stack_limit'(Bytes).
current_prolog_flag(bounded, false).
current_prolog_flag(max_integer, 9223372036854775807).
current_prolog_flag(min_integer, -9223372036854775808).
current_prolog_flag(occurs_check, false).
current_prolog_flag(dialect, ozspace).
current_prolog_flag(argv, []).

% These only advise a system, and leave a program's meaning as it is.
style_check(_).
encoding(_).
garbage_collect.
debug(_).
debug(_, _, _).
nodebug(_).

flag(Key, Old, New) :-
    format(atom(Name), '$flag ~k', [Key]), ( nb_current(Name, Value) -> Old = Value ; Old = 0 ),
    ( atom(New) -> Next = New ; Next is New ), nb_setval(Name, Next).

nb_current(Key, Value) :- '$has_global'(Key), nb_getval(Key, Value).

gensym(Base, Atom) :- flag(gensym(Base), Last, Last + 1), Number is Last + 1, atom_concat(Base, Number, Atom).

statistics(Key, Value) :-
    (   Key == cputime -> Value is cputime
    ;   Key == inferences -> '$inferences'(Value)
    ;   memberchk(Key, [runtime, walltime, real_time, process_cputime, total_runtime, user_time, cpu_time])
    ->  Now is truncate(cputime * 1000), flag(statistics(Key), Last, Now), Since is Now - Last, Value = [Now, Since]
    ;   memberchk(Key, [stack, global, globalused, memory]) -> '$memory'(Value)
    ;   domain_error(key, Key)
    ).

time(Goal) :-
    '$has_effect', '$inferences'(Calls), Start is cputime,
    ( call(Goal) *-> '$report_time'(Calls, Start) ; '$report_time'(Calls, Start), fail ).

'$report_time'(Before, Start) :-
    '$inferences'(After), Calls is max(0, After - Before), Seconds is cputime - Start,
    format(user_error, '% ~D inferences in ~3f seconds~n', [Calls, Seconds]).

sleep(Seconds) :- End is cputime + Seconds, '$sleep_until'(End).

'$sleep_until'(End) :- Left is ceiling((End - cputime) * 1000), ( Left > 0 -> Nap is min(Left, 10), '$pause'(Nap), '$sleep_until'(End) ; true ).

random(X) :- X is random_float.
random(Low, High, X) :- ( integer(Low), integer(High) -> X is Low + random(High - Low) ; X is Low + (High - Low) * random_float ).
random_between(Low, High, X) :- High >= Low, X is Low + random(High - Low + 1).
random_member(X, List) :- length(List, Length), random_between(1, Length, Index), nth1(Index, List, X).
random_select(X, List, Rest) :- length(List, Length), random_between(1, Length, Index), nth1(Index, List, X, Rest).
random_permutation(List, Shuffled) :- map_list_to_pairs('$random_key', List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Shuffled).
randseq(Count, High, List) :- numlist(1, High, All), random_permutation(All, Shuffled), length(List, Count), append(List, _, Shuffled).
randset(Count, High, Set) :- randseq(Count, High, List), sort(List, Set).
maybe :- random(2) =:= 0.
set_random(seed(Seed)) :- ( integer(Seed) -> '$seed'(Seed) ; true ).

'$random_key'(_, Key) :- Key is random_float.

% The entry point `main` of library(main) passes the arguments to main/1.
'$main'(Goal) :-
    strip_module(Goal, Module, Plain),
    (   Plain == main, \+ '$owner'(Goal, _, _, _), '$owner'(Module:main(_), _, _, _)
    ->  call(Goal, [])
    ;   call(Goal)
    ).

nth_integer_root_and_remainder(N, X, Root, Remainder) :-
    must_be(positive_integer, N), '$integer'(X),
    (   X > 0 -> Above is 1 << (msb(X) // N + 1), '$root'(N, X, Above, Root)
    ;   X =:= 0 -> Root = 0
    ;   N mod 2 =:= 1 -> Size is -X, nth_integer_root_and_remainder(N, Size, Own, _), Root is -Own
    ;   '$raise'(evaluation_error(undefined), _)
    ),
    Remainder is X - Root ^ N.

'$root'(N, X, Guess, Root) :-
    Next is ((N - 1) * Guess + X // Guess ^ (N - 1)) // N,
    ( Next < Guess -> '$root'(N, X, Next, Root) ; Root = Guess ).
