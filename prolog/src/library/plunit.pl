% Running the tests of library(plunit). The loader has made '$unit'/2 and '$test'/4 of each block.

run_tests :- run_tests(_).
run_tests(Wanted) :-
    '$test_units'(Modules),
    (   atom(Wanted), Wanted \== all, \+ ( member(Module, Modules), call(Module:'$unit'(Wanted, _)) ) -> existence_error(unit_test, Wanted)
    ;   findall(Outcome, ( member(Module, Modules), '$unit_outcome'(Module, Wanted, Outcome) ), Outcomes)
    ),
    maplist('$count_outcomes'(Outcomes), [passed, failed, blocked], [Passed, Failed, Blocked]),
    format(user_error, '% tests: ~d passed, ~d failed, ~d blocked~n', [Passed, Failed, Blocked]), Failed =:= 0.

load_test_files(_).
set_test_options(_).

'$count_outcomes'(Outcomes, Kind, Count) :- aggregate_all(count, member(Kind, Outcomes), Count).

'$unit_outcome'(Module, Wanted, Outcome) :-
    once(call(Module:'$unit'(Unit, Options))), \+ \+ '$is_wanted'(Wanted, Unit, _),
    (   memberchk(blocked(_), Options) -> Outcome = blocked
    ;   '$test_hook'(condition, Module, Options),
        (   '$test_hook'(setup, Module, Options)
        ->  findall(Own, '$test_outcome'(Module, Unit, Wanted, Own), Outcomes), ignore('$test_hook'(cleanup, Module, Options)), member(Outcome, Outcomes)
        ;   format(user_error, 'error: the setup of the tests ~q failed~n', [Unit]), Outcome = failed
        )
    ).

'$is_wanted'(Wanted, Unit, Test) :-
    (   ( var(Wanted) ; Wanted == all ) -> true
    ;   is_list(Wanted) -> member(One, Wanted), '$is_wanted'(One, Unit, Test)
    ;   Wanted = Unit:Tests -> ( is_list(Tests) -> member(Test, Tests) ; Test = Tests )
    ;   Wanted = Unit
    ).

'$test_hook'(Name, Module, Options) :- Hook =.. [Name, Goal], ( memberchk(Hook, Options) -> once(Module:Goal) ; true ).

'$test_outcome'(Module, Unit, Wanted, Outcome) :-
    '$clause'(Module, '$test'(Name, Given, Body, Place), _, _), \+ \+ '$is_wanted'(Wanted, Unit, Name),
    ( is_list(Given) -> Options = Given ; Options = [Given] ),
    (   ( memberchk(blocked(_), Options) ; memberchk(fixme(_), Options) ) -> Outcome = blocked
    ;   ( memberchk(forall(Generator), Options) -> call(Module:Generator) ; true ),
        '$test_hook'(condition, Module, Options),
        catch('$test_verdict'(Module, Options, Body, Verdict), Ball, Verdict = raised(Ball)),
        (   Verdict == passed -> Outcome = passed
        ;   '$test_complaint'(Verdict, Template, Arguments),
            format(user_error, 'error: ~w: test ~q:~q ', [Place, Unit, Name]), format(user_error, Template, Arguments), nl(user_error), Outcome = failed
        )
    ).

'$test_complaint'(failed, 'failed', []).
'$test_complaint'(no_setup, 'has a setup that failed', []).
'$test_complaint'(succeeded, 'succeeded, but should not', []).
'$test_complaint'(raised(Ball), 'raised ~q', [Ball]).
'$test_complaint'(wrong(Check), 'has a wrong answer: ~q', [Check]).

'$test_verdict'(Module, Options, Body, Verdict) :-
    (   '$test_hook'(setup, Module, Options)
    ->  catch(( '$test_run'(Module, Options, Body, Checks) -> Result = checks(Checks) ; Result = failed ), Ball, Result = raised(Ball)),
        '$test_judge'(Result, Module, Options, Verdict), ignore('$test_hook'(cleanup, Module, Options))
    ;   Verdict = no_setup
    ).

% Gives the goals that say whether the answer is right.
'$test_run'(Module, Options, Body, Checks) :-
    (   member(Option, Options), Option =.. [Kind, Check], memberchk(Kind, [all, set])
    ->  Check =.. [Compare, Template, Expected], findall(Template, Module:Body, Found),
        ( Kind == set -> sort(Found, Left), sort(Expected, Right) ; Left = Found, Right = Expected ),
        Goal =.. [Compare, Left, Right], Checks = [Goal]
    ;   convlist('$test_check', Options, Checks), call(Module:Body)
    ).

'$test_check'(true(Goal), Goal).
'$test_check'(Goal, Goal) :- functor(Goal, Name, 2), memberchk(Name, [=, ==, =:=, =@=]).

'$test_judge'(Result, Module, Options, Verdict) :-
    (   ( memberchk(throws(Expected), Options) ; memberchk(error(Formal), Options), Expected = error(Formal, _)
        ; memberchk(error(Formal, Context), Options), Expected = error(Formal, Context)
        )
    ->  ( Result = raised(Ball), subsumes_term(Expected, Ball) -> Verdict = passed ; Result = checks(_) -> Verdict = succeeded ; Verdict = Result )
    ;   ( memberchk(fail, Options) ; memberchk(false, Options) )
    ->  ( Result == failed -> Verdict = passed ; Result = checks(_) -> Verdict = succeeded ; Verdict = Result )
    ;   Result = checks(Checks)
    ->  ( member(Check, Checks), \+ call(Module:Check) -> Verdict = wrong(Check) ; Verdict = passed )
    ;   Verdict = Result
    ).
