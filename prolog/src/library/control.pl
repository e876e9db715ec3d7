% Control, exceptions and coroutines.

% call/1 interprets a control construct, with Level as the choice point that its cuts go back to.
'$construct'(Body, Module) :-
    '$has_cut'(Body, HasCut),
    (   HasCut == 0
    ->  '$body'(Body, Module, none)
    ;   '$scope'(Level), '$scoped_body'(Body, Module, Level)
    ).

'$scoped_body'(Body, Module, Level) :-
    (   '$is_sequential'
    ->  '$body'(Body, Module, Level)
    ;   '$body'(Body, Module, Level), '$end_scope'(Level)
    ).

'$body'(Goal, Module, Level) :- ( var(Goal) -> call(Goal) ; '$goal'(Goal, Module, Level) ).

'$goal'(true, _, _) :- !.
'$goal'((A, B), M, L) :- !, '$body'(A, M, L), '$body'(B, M, L).
'$goal'(!, _, L) :- !, ( L == none -> true ; '$cut'(L) ).
'$goal'((A ; B), M, L) :- !, ( var(A) -> call(A) ; '$either'(A, B, M, L) ).
'$goal'('|'(A, B), M, L) :- !, '$goal'((A ; B), M, L).
'$goal'((If -> Then), M, L) :- !, ( call(M:If) -> '$body'(Then, M, L) ).
'$goal'((If *-> Then), M, L) :- !, call(M:If), '$body'(Then, M, L).
'$goal'(M:Goal, _, L) :- atom(M), !, '$body'(Goal, M, L).
'$goal'(Goal, M, _) :- call(M:Goal).

'$either'((If -> Then), Else, M, L) :- !, ( call(M:If) -> '$body'(Then, M, L) ; '$body'(Else, M, L) ).
'$either'((If *-> Then), Else, M, L) :- !, ( call(M:If) *-> '$body'(Then, M, L) ; '$body'(Else, M, L) ).
'$either'(A, B, M, L) :- ( '$goal'(A, M, L) ; '$body'(B, M, L) ).

% Under an engine, only a predicate whose matching clauses have no cut may offer its choices.
'$dynamic'(Head, Module) :-
    (   '$is_sequential'
    ->  '$scope'(Level), '$clause'(Module, Head, Body, _),
        ( Body == true -> true ; '$body'(Body, Module, Level) )
    ;   \+ ( copy_term_nat(Head, Copy), '$clause'(Module, Copy, Any, _), '$has_cut'(Any, 1) )
    ->  '$clause'(Module, Head, Body, _), '$body'(Body, Module, none)
    ;   '$scope'(Level), '$clause'(Module, Head, Body, _), '$scoped_body'(Body, Module, Level)
    ).

'$call_all'([]).
'$call_all'([Goal|Goals]) :- call(Goal), '$call_all'(Goals).

% Gives a copy its constraints, once.
'$restore'(IsDone, Goals) :- ( var(IsDone) -> IsDone = true, '$post_all'(Goals) ; true ).

'$post_all'([]).
'$post_all'([Goal|Goals]) :- call(system:Goal), '$post_all'(Goals).

apply(Goal, Arguments) :- Call =.. [call, Goal|Arguments], call(Call).

'^'(_, Goal) :- call(Goal).

repeat :- ( true ; repeat ).

catch(Goal, Catcher, Recovery) :-
    '$catch'(Exited, Catcher, Recovery, Level), call(Goal), '$end_catch'(Level, Exited).

% The unification runs the goals that matching the ball has woken.
'$recover'(Ball, Recovery) :- Ball = Ball, call(Recovery).

setup_call_cleanup(Setup, Goal, Cleanup) :-
    '$has_effect', once(Setup), '$cleanup'(Cleanup, Level), call(Goal), '$end_catch'(Level, _).

'$clean'(Cleanup) :- ignore(Cleanup).
'$clean_and_fail'(Cleanup) :- ignore(Cleanup), fail.

% The first exception goes on, whatever the cleanup throws.
'$clean_and_throw'(Cleanup, Ball) :- Ball = Ball, ignore(catch(Cleanup, _, true)), throw(Ball).

call_cleanup(Goal, Cleanup) :- setup_call_cleanup(true, Goal, Cleanup).

call_with_time_limit(Seconds, Goal) :- setup_call_cleanup('$deadline'(Seconds), '$once'(Goal), '$end_deadline').

'$once'(Goal) :- once(Goal).

% Runs a goal of the library that calls the program, and is blamed for errors again afterwards.
'$on_behalf'(Goal) :- '$caller'(Place, Predicate), '$pass_on'(Goal), '$blame'(Place, Predicate).

'$pass_on'(findall(Template, Goal, Items)) :- findall(Template, Goal, Items).
'$pass_on'(bagof(Template, Goal, Items)) :- bagof(Template, Goal, Items).

freeze(X, Goal) :- ( var(X) -> '$suspend'([X], determined, freeze(X, Goal)) ; call(Goal) ).

frozen(X, Goal) :- '$suspended'(X, Goals), '$conjunction'(Goals, Goal).

'$conjunction'([], true).
'$conjunction'([Goal|Goals], All) :- ( Goals == [] -> All = Goal ; All = (Goal, Rest), '$conjunction'(Goals, Rest) ).

when(Condition, Goal) :-
    ( '$is_endless'(Condition) -> type_error(acyclic_term, Condition) ; true ),
    '$triggers'(Condition, Vars, Event),
    (   Vars == []
    ->  call(Goal)
    ;   ( var(Event) -> Event = determined ; true ), '$suspend'(Vars, Event, when(Condition, Goal))
    ).

% One of Vars must change before the condition can hold. There are none if it holds.
'$triggers'(Condition, _, _) :- var(Condition), !, instantiation_error(Condition).
'$triggers'(nonvar(X), Vars, _) :- !, ( var(X) -> Vars = [X] ; Vars = [] ).
'$triggers'(ground(X), Vars, _) :- !, ( term_variables(X, [First|_]) -> Vars = [First] ; Vars = [] ).
'$triggers'(?=(X, Y), Vars, changed) :- !, ( unifiable(X, Y, Bindings) -> term_variables(Bindings, Vars) ; Vars = [] ).
'$triggers'((A, B), Vars, Event) :- !,
    '$triggers'(A, First, Event), '$triggers'(B, Second, Event), ( First == [] -> Vars = Second ; Vars = First ).
'$triggers'((A ; B), Vars, Event) :- !,
    '$triggers'(A, First, Event), '$triggers'(B, Second, Event),
    ( ( First == [] ; Second == [] ) -> Vars = [] ; append(First, Second, Vars) ).
'$triggers'(Condition, _, _) :- domain_error(when_condition, Condition).

'?='(X, Y) :- \+ unifiable(X, Y, [_|_]).

instantiation_error(_) :- '$raise'(instantiation_error, _).
uninstantiation_error(Term) :- '$raise'(uninstantiation_error(Term), _).
type_error(Type, Term) :- '$raise'(type_error(Type, Term), _).
domain_error(Domain, Term) :- '$raise'(domain_error(Domain, Term), _).
existence_error(Kind, Term) :- '$raise'(existence_error(Kind, Term), _).
permission_error(Action, Kind, Term) :- '$raise'(permission_error(Action, Kind, Term), _).
representation_error(What) :- '$raise'(representation_error(What), _).
resource_error(What) :- '$raise'(resource_error(What), _).
syntax_error(What) :- '$raise'(syntax_error(What), _).

must_be(Type, X) :- ( is_of_type(Type, X) -> true ; '$is_not'(Type, X) ).

'$is_not'(var, X) :- !, uninstantiation_error(X).
'$is_not'(Type, X) :- ( var(X) ; Type == ground ), !, instantiation_error(X).
'$is_not'(list(Type), X) :- !, must_be(list, X), maplist(must_be(Type), X).
'$is_not'(list, X) :- '$skip_list'(_, X, Tail), var(Tail), !, instantiation_error(X).
'$is_not'(Type, X) :- memberchk(Type, [nonneg, positive_integer, negative_integer]), \+ integer(X), !, type_error(integer, X).
'$is_not'(Type, X) :- ( Type = oneof(_) ; Type = between(_, _), number(X) ), !, domain_error(Type, X).
'$is_not'(Type, X) :- type_error(Type, X).

is_of_type(Type, X) :- ( '$type_test'(Type, X, Test) -> call(system:Test) ; existence_error(type, Type) ).

'$type_test'(any, _, true).
'$type_test'(integer, X, integer(X)).
'$type_test'(nonneg, X, (integer(X), X >= 0)).
'$type_test'(positive_integer, X, (integer(X), X > 0)).
'$type_test'(negative_integer, X, (integer(X), X < 0)).
'$type_test'(list, X, is_list(X)).
'$type_test'(proper_list, X, is_list(X)).
'$type_test'(list(Type), X, (is_list(X), maplist(is_of_type(Type), X))).
'$type_test'(list_or_partial_list, X, ('$skip_list'(_, X, Tail), ( var(Tail) -> true ; Tail == [] ))).
'$type_test'(boolean, X, ( X == true -> true ; X == false )).
'$type_test'(pair, X, (nonvar(X), X = _-_)).
'$type_test'(acyclic, X, acyclic_term(X)).
'$type_test'(oneof(Values), X, (nonvar(X), \+ \+ memberchk(X, Values))).
'$type_test'(between(Low, High), X, (number(X), X >= Low, X =< High, ( integer(Low), integer(High) -> integer(X) ; true ))).
'$type_test'(Type, X, Test) :-
    memberchk(Type, [atom, atomic, callable, compound, float, ground, nonvar, number, string, var]), Test =.. [Type, X].

assertion(Goal) :- ( \+ \+ call(Goal) -> true ; '$raise'(assertion_failed(Goal), _) ).
