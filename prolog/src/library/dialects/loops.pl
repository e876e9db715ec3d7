% The do loops of SICStus Prolog. A loop in a clause becomes a predicate, so its variables are its own.

'$expand_loops'(Module, Term, All) :-
    '$expand'(Module, Term, Clauses),
    ( '$owner'(Module:do(_, _), _, _, Kind), Kind \== built_in -> All = Clauses ; foldl('$clause_loops', Clauses, All, []) ).

'$clause_loops'(Clause, Clauses, Tail) :-
    (   nonvar(Clause), memberchk(Clause-New, [(Head :- Body)-(Head :- Plain), (:- Body)-(:- Plain)])
    ->  '$goal_loops'(Body, Plain, Clauses, [New|Tail])
    ;   Clauses = [Clause|Tail]
    ).

'$goal_loops'(Goal, Plain, Clauses, Tail) :-
    (   var(Goal) -> Plain = Goal, Clauses = Tail
    ;   Goal = do(Iterators, Body), gensym('$do ', Name), '$loop'(Name, Iterators, Body, Plain, Last, Step)
    ->  copy_term_nat(Step, Own), Clauses = [(Last :- !)|More], '$clause_loops'(Own, More, Tail)
    ;   compound(Goal), Goal =.. [Name|Arguments], '$goal_places'(Name, Places), same_length(Places, Arguments)
    ->  foldl('$argument_loops', Places, Arguments, New, Clauses, Tail), Plain =.. [Name|New]
    ;   Plain = Goal, Clauses = Tail
    ).

'$argument_loops'(goal, Goal, Plain, Clauses, Tail) :- '$goal_loops'(Goal, Plain, Clauses, Tail).
'$argument_loops'(term, Term, Term, Clauses, Clauses).

'$goal_places'(Name, [goal]) :- memberchk(Name, [\+, call, once, ignore, time]).
'$goal_places'(Name, [goal, goal]) :- memberchk(Name, [',', ;, ->, *->, forall]).
'$goal_places'(Name, [term, goal, term]) :- memberchk(Name, [findall, bagof, setof]).
'$goal_places'(^, [term, goal]).
'$goal_places'(catch, [goal, term, goal]).
'$goal_places'(if, [goal, goal, goal]).

% The goal that starts a loop, the head that ends it, and the clause of one step.
'$loop'(Name, Iterators, Body, (Before, Start), Last, (Head :- Within, Body, Again)) :-
    '$iterators'(Iterators, Before, Within, Rows, []),
    ( Rows == [] -> Columns = [[], [], [], []] ; transpose(Rows, Columns) ), maplist('$loop_goal'(Name), Columns, [Start, Last, Head, Again]).

'$loop_goal'(Name, Arguments, Goal) :- Goal =.. [Name|Arguments].

% Each row is one argument: at the start, at the end, before a step and after it.
'$iterators'(Iterator, Before, Within, Rows, Tail) :-
    nonvar(Iterator),
    (   Iterator = (A, B)
    ->  Before = (B1, B2), Within = (W1, W2), '$iterators'(A, B1, W1, Rows, More), '$iterators'(B, B2, W2, More, Tail)
    ;   Iterator =.. [param|Terms] -> Before = true, Within = true, foldl('$parameter', Terms, Rows, Tail)
    ;   '$iterator'(Iterator, Before, Within, Own) -> append(Own, Tail, Rows)
    ).

'$parameter'(Term, [[Term, _, Term, Term]|Rows], Rows).

'$iterator'(foreach(X, List), true, true, [[List, [], [X|Rest], Rest]]).
'$iterator'(fromto(First, In, Out, Last), true, true, [[First, End, In, Out], [Last, End, Stop, Stop]]).
'$iterator'(count(I, Low, High), First is Low - 1, I is Previous + 1, Rows) :- '$iterator'(fromto(First, Previous, I, High), _, _, Rows).
'$iterator'(for(I, Low, High), (First is Low, Stop is max(First, High + 1)), Next is I + 1, Rows) :- '$iterator'(fromto(First, I, Next, Stop), _, _, Rows).
'$iterator'(for(I, Low, High, Stride), (First is Low, By is Stride, Stop is First + By * max(0, (High - First) div By + 1)), Next is I + Step, [[By, _, Step, Step]|Rows]) :-
    '$iterator'(fromto(First, I, Next, Stop), _, _, Rows).
'$iterator'(foreacharg(X, Term), Before, Within, Rows) :- '$iterator'(foreacharg(X, Term, _), Before, Within, Rows).
'$iterator'(foreacharg(X, Term, I), (functor(Term, _, Arity), Before), (arg(I, Own, X), Within), [[Term, _, Own, Own]|Rows]) :-
    '$iterator'(for(I, 1, Arity), Before, Within, Rows).

% A loop that is built at run time, or stands in a query, copies its step each time.
do(Iterators, Body) :-
    (   '$loop'(loop, Iterators, Body, (Before, Start), Last, Step)
    ->  copy_term_nat(Last-Step, Rules), call(Before), '$run_loop'(Start, Rules)
    ;   must_be(nonvar, Iterators), domain_error(iterator, Iterators)
    ).

'$run_loop'(State, Rules) :-
    copy_term_nat(Rules, Last-(Head :- Within, Body, Again)),
    ( State = Last -> true ; State = Head, call(Within), call(Body), '$run_loop'(Again, Rules) ).
