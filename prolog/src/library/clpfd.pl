% The parts of library(clpfd) that are defined by others.

label(Vars) :- '$label'(Vars, strategy(leftmost, up, step), none).
indomain(X) :- '$label'([X], strategy(leftmost, up, step), none).

labeling(Options, Vars) :-
    must_be(list, Options),
    (   member(Option, Options), \+ '$labeling_option'(Option, _), Option \= min(_), Option \= max(_)
    ->  '$sicstus_labeling'(Options, Vars)
    ;   Strategy = strategy(_, _, _), '$labeling_options'(Options, Options, Strategy, Costs), '$best_first'(Costs, Vars, Strategy)
    ).

'$labeling_options'([], _, _, []).
'$labeling_options'([Option|Options], All, Strategy, Costs) :-
    (   var(Option) -> instantiation_error(Option)
    ;   Option = min(Expression) -> Cost #= Expression, Costs = [Cost|More]
    ;   Option = max(Expression) -> Cost #= -Expression, Costs = [Cost|More]
    ;   '$labeling_option'(Option, Place), '$arg'(Place, Strategy, Chosen), Costs = More,
        (   var(Chosen) -> Chosen = Option
        ;   Chosen == Option -> domain_error(nonrepeating_labeling_options, All)
        ;   domain_error(consistent_labeling_options, All)
        )
    ),
    '$labeling_options'(Options, All, Strategy, More).

'$labeling_option'(leftmost, 1).
'$labeling_option'(ff, 1).
'$labeling_option'(ffc, 1).
'$labeling_option'(min, 1).
'$labeling_option'(max, 1).
'$labeling_option'(up, 2).
'$labeling_option'(down, 2).
'$labeling_option'(step, 3).
'$labeling_option'(enum, 3).
'$labeling_option'(bisect, 3).

% Finds the least cost by branch and bound, gives its solutions, and goes on above it.
'$best_first'([], Vars, Strategy) :- '$label'(Vars, Strategy, none).
'$best_first'([Cost|Costs], Vars, Strategy) :-
    '$least'(Cost, Vars, Strategy, Least),
    (   Cost = Least, '$best_first'(Costs, Vars, Strategy)
    ;   Cost #> Least, '$best_first'([Cost|Costs], Vars, Strategy)
    ).

% A search that has begun to take strides may have passed over the least cost, though not by more than its last.
'$least'(Cost, Vars, Strategy, Least) :-
    '$bag'(Bag),
    \+ ( '$label'(Vars, Strategy, below(Cost, Bag)), once(indomain(Cost)), '$improve'(Bag, Cost), fail ),
    '$bounds_found'(Bag, Low, Best),
    (   Low == Best -> Least = Best
    ;   findall(Found, ( Cost in Low..Best, '$least'(Cost, Vars, Strategy, Found) ), [Least])
    ).

% Removes each value that propagation alone refutes.
contracting(Vars) :-
    findall(Index-Value, '$refuted'(Vars, Index, Value), Refuted),
    ( Refuted == [] -> true ; maplist('$remove_value'(Vars), Refuted), contracting(Vars) ).

'$refuted'(Vars, Index, Value) :- nth1(Index, Vars, X), fd_dom(X, Domain), fdset_member(Value, Domain), X \= Value.

'$remove_value'(Vars, Index-Value) :- nth1(Index, Vars, X), X #\= Value.

chain(Xs, Relation) :-
    must_be(list, Xs), must_be(ground, Relation),
    ( memberchk(Relation, [#=, #<, #=<, #>, #>=]) -> true ; domain_error(chain_relation, Relation) ),
    ( Xs = [First|Rest] -> foldl('$link'(Relation), Rest, First, _) ; true ).

'$link'(Relation, Y, X, Y) :- call(system:Relation, X, Y).

zcompare(Order, X, Y) :-
    (   integer(X), integer(Y) -> compare(Order, X, Y)
    ;   nonvar(Order) -> must_be(oneof([<, =, >]), Order), '$ordered'(Order, X, Y)
    ;   X == Y -> Order = (=)
    ;   X #< Y #<==> Less, X #> Y #<==> Greater, Less + Greater #=< 1,
        when((nonvar(Order) ; nonvar(Less), nonvar(Greater)), system:'$order_flags'(Order, Less, Greater))
    ).

'$ordered'(<, X, Y) :- X #< Y.
'$ordered'(=, X, Y) :- X #= Y.
'$ordered'(>, X, Y) :- X #> Y.

'$order_flags'(Order, Less, Greater) :- memberchk(Order-Less-Greater, [(<)-1-0, (=)-0-0, (>)-0-1]).

transpose(Rows, Columns) :-
    must_be(list, Rows),
    ( Rows = [First|_] -> maplist(same_length(First), Rows), '$columns'(First, Rows, Columns) ; Columns = [] ).

'$columns'([], _, []).
'$columns'([_|Width], Rows, [Column|Columns]) :- '$first_column'(Rows, Column, Rests), '$columns'(Width, Rests, Columns).

'$first_column'([], [], []).
'$first_column'([[X|Rest]|Rows], [X|Column], [Rest|Rests]) :- '$first_column'(Rows, Column, Rests).

global_cardinality(Xs, Pairs, Options) :-
    must_be(list, Options), global_cardinality(Xs, Pairs),
    (   memberchk(cost(Cost, Matrix), Options)
    ->  pairs_keys(Pairs, Keys), maplist('$assignment_cost'(Keys), Xs, Matrix, Costs), sum(Costs, #=, Cost)
    ;   true
    ).

'$assignment_cost'(Keys, X, Row, Cost) :- element(Index, Keys, X), element(Index, Row, Cost).

% Each step is a row of a table: the state before, the symbol, the state after, and the arc.
automaton(Symbols, Nodes, Arcs) :- automaton(Symbols, _, Symbols, Nodes, Arcs, [], [], _).
automaton(Sequence, Template, Symbols, Nodes, Arcs, Counters, Initials, Finals) :-
    must_be(list, Symbols), must_be(list, Nodes), must_be(list, Arcs),
    ( var(Sequence) -> Sequence = Symbols ; true ),
    maplist('$full_arc'(Counters), Arcs, Full),
    findall(Name, ( member(Node, Nodes), '$arg'(1, Node, Name) ; member(arc(From, _, To, _), Full), ( Name = From ; Name = To ) ), Named),
    sort(Named, Names),
    findall([N], ( member(source(Name), Nodes), nth1(N, Names, Name) ), Sources),
    findall([N], ( member(sink(Name), Nodes), nth1(N, Names, Name) ), Sinks),
    findall([A, Label, B, Arc], ( nth1(Arc, Full, arc(From, Label, To, _)), nth1(A, Names, From), nth1(B, Names, To) ), Table),
    foldl('$transition', Symbols, Steps, Start, End),
    tuples_in([[Start]], Sources), tuples_in([[End]], Sinks), tuples_in(Steps, Table),
    (   Counters == [] -> ( var(Finals) -> Finals = [] ; true )
    ;   maplist('$arg'(4), Full, Updates), foldl('$count'(Template-Counters-Updates), Sequence, Steps, Initials, Finals)
    ).

'$full_arc'(Counters, Arc, Full) :-
    (   Arc = arc(From, Label, To) -> Full = arc(From, Label, To, Counters)
    ;   Arc = arc(_, _, _, _) -> Full = Arc
    ;   type_error(arc, Arc)
    ).

'$transition'(Symbol, [From, Symbol, To, _], From, To).

'$count'(Rule, Item, [_, _, _, Arc], Before, After) :-
    copy_term_nat(Rule, Item-Before-Updates), transpose(Updates, ByCounter), maplist('$updated'(Arc), ByCounter, After).

'$updated'(Arc, Expressions, Value) :- maplist(#=, Values, Expressions), element(Arc, Values, Value).

% A set is a domain, and 1..0 is the empty one.
in_set(X, Set) :- X in Set.
fd_set(X, Set) :- fd_dom(X, Set).
range_to_fdset(Domain, Set) :- ( X in Domain -> '$domain'(X, Set) ; Set = 1..0 ).
fdset_to_range(Set, Set).
empty_fdset(1..0).
fdset_singleton(X..X, X).
fdset_interval(Min..Max, Min, Max).
fdset_min(Set, Min) :- X in Set, fd_inf(X, Min).
fdset_max(Set, Max) :- X in Set, fd_sup(X, Max).
fdset_size(Set, Size) :- ( X in Set -> fd_size(X, Size) ; Size = 0 ).
fdset_member(X, Set) :- X in Set, indomain(X).
fdset_to_list(Set, List) :- findall(X, fdset_member(X, Set), List).
list_to_fdset(List, Set) :- foldl('$with_value', List, 1..0, Domain), range_to_fdset(Domain, Set).
fdset_union(A, B, Union) :- range_to_fdset(A \/ B, Union).
fdset_intersection(A, B, Both) :- ( X in A, X in B -> fd_dom(X, Both) ; Both = 1..0 ).
fdset_subtract(A, B, Rest) :- ( X in A, #\ X in B -> fd_dom(X, Rest) ; Rest = 1..0 ).
fdset_complement(Set, Rest) :- fdset_subtract(inf..sup, Set, Rest).
fdset_subset(A, B) :- fdset_subtract(A, B, 1..0).
fdset_disjoint(A, B) :- fdset_intersection(A, B, 1..0).

'$with_value'(X, Domain, Domain \/ X).
