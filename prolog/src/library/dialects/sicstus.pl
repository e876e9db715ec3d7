% SICStus Prolog: its library(clpfd), and the predicates that programs for it often use.

'#<=>'(A, B) :- A #<==> B.
'#=>'(A, B) :- A #==> B.
'#<='(A, B) :- A #<== B.

domain(Vars, Min, Max) :- Vars ins Min..Max.

'$sicstus_labeling'(Options, Vars) :-
    foldl('$sicstus_option', Options, plan(leftmost, up, step, satisfy, none), plan(Selection, Order, Branching, Aim, Limit)),
    Search = '$distribute'(Vars, Selection, Order, Branching),
    (   Aim == satisfy -> Goal = Search
    ;   '$is_native'(Selection, Order) -> Goal = once(labeling([Selection, Order, Branching, Aim], Vars))
    ;   Aim =.. [Direction, Expression], Cost #= Expression, Goal = '$keep_optimum'(Direction, system:Search, Cost)
    ),
    (   Limit = time_out(Milliseconds, Flag)
    ->  time_out(system:Goal, Milliseconds, Result), ( Result == success, Aim \== satisfy -> Flag = optimality ; Flag = Result )
    ;   call(system:Goal)
    ).

'$sicstus_option'(Option, plan(S, O, B, A, L), Plan) :-
    (   var(Option) -> instantiation_error(Option)
    ;   '$sicstus_selection'(Option, Selection) -> Plan = plan(Selection, O, B, A, L)
    ;   memberchk(Option, [up, down, median, middle]) -> Plan = plan(S, Option, B, A, L)
    ;   '$labeling_option'(Option, 3) -> Plan = plan(S, O, Option, A, L)
    ;   memberchk(Option-Aim, [minimize(X)-min(X), maximize(X)-max(X), satisfy-satisfy]) -> Plan = plan(S, O, B, Aim, L)
    ;   Option = time_out(_, _) -> Plan = plan(S, O, B, A, Option)
    ;   ( memberchk(Option, [best, bab, restart]) ; Option == all, A == satisfy ) -> Plan = plan(S, O, B, A, L)
    ;   domain_error(labeling_option, Option)
    ).

'$sicstus_selection'(Option, Selection) :-
    (   ( '$labeling_option'(Option, 1) ; memberchk(Option, [anti_first_fail, occurrence, max_regret]) ) -> Selection = Option
    ;   memberchk(Option-Selection, [input_order-leftmost, first_fail-ff, most_constrained-ffc, smallest-min, largest-max, dom_w_deg-ffc, impact-ff])
    ).

minimize(Goal, Cost) :- '$optimise'(Goal, min, minimize(Cost), Cost).
maximize(Goal, Cost) :- '$optimise'(Goal, max, maximize(Cost), Cost).

'$optimise'(Goal, Direction, Option, Cost) :-
    (   strip_module(Goal, _, Plain), nonvar(Plain), Plain = labeling(Options, Vars), '$owner'(Goal, _, _, built_in)
    ->  labeling([Option|Options], Vars)
    ;   '$keep_optimum'(Direction, Goal, Cost)
    ).

'$keep_optimum'(Direction, Goal, Cost) :- '$optimum'(Direction, Goal, Cost, Best, Solution), Cost = Best, Goal = Solution.

% The options of these say only how strongly to propagate.
all_different(Xs, Options) :- ( memberchk(consistency(Level), Options), Level \== value, Level \== local -> all_distinct(Xs) ; all_different(Xs) ).
all_distinct(Xs, _) :- all_distinct(Xs).
scalar_product(Factors, Xs, Relation, Total, _) :- scalar_product(Factors, Xs, Relation, Total).
assignment(Xs, Ys, Options) :- assignment(Xs, Ys),
    ( memberchk(circuit(true), Options) -> circuit(Xs) ; true ),
    ( memberchk(cost(Cost, Matrix), Options) -> maplist(element, Xs, Matrix, Costs), sum(Costs, #=, Cost) ; true ).
table(Tuples, Rows, _) :- table(Tuples, Rows).

table(Tuples, Rows) :- findall(Row, ( member(Ranges, Rows), maplist(fdset_member, Row, Ranges) ), All), tuples_in(Tuples, All).
minimum(Min, Xs) :- '$minimum'(Min, Xs).
maximum(Max, Xs) :- '$maximum'(Max, Xs).
nvalue(Count, Xs) :- '$nvalue'(Count, Xs).
assignment(Xs, Ys) :- same_length(Xs, Ys), '$assignment'(Xs, Ys).
circuit(Successors, Predecessors) :- circuit(Successors), assignment(Successors, Predecessors).
count(Value, Xs, Relation, Count) :- must_be(list, Xs), maplist('$is_equal'(Value), Xs, Flags), sum(Flags, Relation, Count).
scalar_product_reif(Factors, Xs, Relation, Total, Flag) :-
    scalar_product(Factors, Xs, #=, Sum), Goal =.. [Relation, Sum, Total], Goal #<==> Flag.
all_different_except_0(Xs) :- must_be(list, Xs), '$each_pair'(Xs, '$differ_unless_0').
all_distinct_except_0(Xs) :- all_different_except_0(Xs).
sorting(Xs, Places, Ys) :-
    same_length(Xs, Places), same_length(Xs, Ys), chain(Ys, #=<), all_distinct(Places), maplist('$element_of'(Ys), Places, Xs).
disjoint1(Lines) :- maplist('$line', Lines, Starts, Lengths), serialized(Starts, Lengths).
lex_chain(Lists, Options) :-
    lex_chain(Lists),
    ( memberchk(op(#<), Options), Lists = [First|Rest] -> foldl('$lex_differ', Rest, First, _) ; true ),
    ( memberchk(increasing, Options) -> maplist('$increasing', Lists) ; true ).

'$is_equal'(Value, X, Flag) :- X #= Value #<==> Flag.
'$differ_unless_0'(X, Y) :- X #\= Y #\/ X #= 0.
'$element_of'(Xs, Place, X) :- element(Place, Xs, X).
'$line'(Line, Start, Length) :- '$arg'(1, Line, Start), '$arg'(2, Line, Length).
'$lex_differ'(Ys, Xs, Ys) :- maplist('$is_equal', Xs, Ys, Flags), length(Flags, Length), sum(Flags, #<, Length).
'$increasing'(Xs) :- chain(Xs, #<).

'$each_pair'([], _).
'$each_pair'([X|Xs], Name) :- Goal =.. [Name, X], maplist(system:Goal, Xs), '$each_pair'(Xs, Name).

fd_min(X, Min) :- fd_inf(X, Min).
fd_max(X, Max) :- fd_sup(X, Max).
fd_statistics :- fd_statistics(backtracks, Count), format(user_error, 'Backtracks: ~d~n', [Count]).
fd_statistics(backtracks, Count) :- '$failures'(Now), flag(fd_statistics, Last, Now), Count is max(0, Now - Last).

if(Condition, Then, Else) :- ( call(Condition) *-> call(Then) ; call(Else) ).
on_exception(Ball, Goal, Recovery) :- catch(Goal, Ball, Recovery).
raise_exception(Ball) :- throw(Ball).
time_out(Goal, Milliseconds, Result) :-
    Seconds is Milliseconds / 1000, catch(( call_with_time_limit(Seconds, Goal), Own = success ), time_limit_exceeded, Own = time_out), Result = Own.
prolog_flag(Flag, Value) :- current_prolog_flag(Flag, Value).
read_line(Codes) :- read_line(current_input, Codes).
read_line(Stream, Codes) :- read_line_to_codes(Stream, Line), ( Line == -1 -> Codes = end_of_file ; Codes = Line ).
setrand(Seed) :- term_hash(Seed, Hash), set_random(seed(Hash)).

numlist(High, List) :- numlist(1, High, List).
nonmember(X, List) :- \+ memberchk(X, List).
rev(List, Reversed) :- reverse(List, Reversed).
remove_dups(List, Set) :- list_to_set(List, Set).
suffix(List, Suffix) :- ( '$dialect'(gnu) -> append(_, List, Suffix) ; append(_, Suffix, List) ).
some(Goal, Xs) :- member(X, Xs), call(Goal, X).
somechk(Goal, Xs) :- once(some(Goal, Xs)).
scanlist(Goal, Xs, V0, V) :- foldl(Goal, Xs, V0, V).
cumlist(Goal, Xs, V0, Vs) :- scanl(Goal, Xs, V0, [_|Vs]).
samsort(List, Sorted) :- msort(List, Sorted).
samsort(AtMost, List, Sorted) :- predsort('$stable_order'(AtMost), List, Sorted).
samkeysort(Pairs, Sorted) :- keysort(Pairs, Sorted).

'$stable_order'(AtMost, Order, X, Y) :- ( call(AtMost, X, Y) -> Order = (<) ; Order = (>) ).

% Backtracking undoes the changes to these.
create_mutable(Value, '$mutable'(value(Value))).
get_mutable(Value, '$mutable'(value(Value))).
update_mutable(Value, Mutable) :- setarg(1, Mutable, value(Value)).
new_mutdict(Dict) :- empty_assoc(Tree), Dict = '$mutdict'(Tree).
mutdict_get('$mutdict'(Tree), Key, Value) :- get_assoc(Key, Tree, Value).
mutdict_put(Dict, Key, Value) :- Dict = '$mutdict'(Tree), put_assoc(Key, Tree, Value, New), setarg(1, Dict, New).
mutdict_delete(Dict, Key) :- Dict = '$mutdict'(Tree), ( del_assoc(Key, Tree, _, New) -> setarg(1, Dict, New) ; true ).
mutdict_clear(Dict) :- empty_assoc(Tree), setarg(1, Dict, Tree).
mutdict_items('$mutdict'(Tree), Pairs) :- assoc_to_list(Tree, Pairs).
mutdict_keys('$mutdict'(Tree), Keys) :- assoc_to_keys(Tree, Keys).
mutdict_values('$mutdict'(Tree), Values) :- assoc_to_values(Tree, Values).
mutdict_size('$mutdict'(Tree), Size) :- rb_size(Tree, Size).
