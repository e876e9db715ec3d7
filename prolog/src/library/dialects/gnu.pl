% GNU Prolog: its finite domains, and the predicates that programs for it often use.

'#=#'(A, B) :- A #= B.
'#\\=#'(A, B) :- A #\= B.
'#<#'(A, B) :- A #< B.
'#>#'(A, B) :- A #> B.
'#=<#'(A, B) :- A #=< B.
'#>=#'(A, B) :- A #>= B.
'##'(A, B) :- A #\ B.
'#\\<=>'(A, B) :- A #\ B.
'#\\==>'(A, B) :- #\ (A #==> B).
'#\\/\\'(A, B) :- #\ (A #/\ B).
'#\\\\/'(A, B) :- #\ (A #\/ B).

fd_max_integer(268435455).
fd_domain(Vars, Min, Max) :- '$one_or_list'(Vars, Xs), '$integer'(Min), '$integer'(Max), Low is max(0, Min), Xs ins Low..Max.
fd_domain(Vars, Values) :- '$one_or_list'(Vars, Xs), must_be(list(integer), Values), list_to_fdset(Values, Set), Xs ins Set.
fd_domain_bool(Vars) :- fd_domain(Vars, 0, 1).

'$one_or_list'(Term, List) :- ( ( var(Term) ; integer(Term) ) -> List = [Term] ; List = Term ).

% Every domain is exact here, whatever its size.
fd_set_vector_max(Max) :- must_be(nonneg, Max).
fd_vector_max(Max) :- fd_max_integer(Max).
fd_use_vector(_).

non_fd_var(X) :- \+ fd_var(X).
generic_var(X) :- var(X).
non_generic_var(X) :- nonvar(X).

fd_all_different(Xs) :- all_different(Xs).
fd_element(Index, Values, X) :- element(Index, Values, X).
fd_element_var(Index, Xs, X) :- element(Index, Xs, X).
fd_atmost(Count, Xs, Value) :- count(Value, Xs, #=<, Count).
fd_atleast(Count, Xs, Value) :- count(Value, Xs, #>=, Count).
fd_exactly(Count, Xs, Value) :- count(Value, Xs, #=, Count).
fd_relation(Rows, Xs) :- tuples_in([Xs], Rows).
fd_relationc(Columns, Xs) :- transpose(Columns, Rows), tuples_in([Xs], Rows).
fd_reified_in(X, Min, Max, Flag) :- X in Min..Max #<==> Flag.
fd_cardinality(Formulas, Count) :- '$count_true'(Formulas, #=, Count).
fd_cardinality(Min, Formulas, Max) :- Count in Min..Max, '$count_true'(Formulas, #=, Count).
fd_at_least_one(Formulas) :- '$count_true'(Formulas, #>=, 1).
fd_at_most_one(Formulas) :- '$count_true'(Formulas, #=<, 1).
fd_only_one(Formulas) :- '$count_true'(Formulas, #=, 1).
fd_prime(X) :- X #>= 2, '$sift'(X, true).
fd_not_prime(X) :- X #>= 0, '$sift'(X, false).

'$count_true'(Formulas, Relation, Count) :- must_be(list, Formulas), maplist('$truth', Formulas, Flags), sum(Flags, Relation, Count).

'$truth'(Formula, Flag) :- ( var(Formula) -> Formula in 0..1, Flag = Formula ; Formula #<==> Flag ).

% A small domain is sifted at once, and a large one waits for its value.
'$sift'(X, IsPrime) :-
    (   fd_size(X, Size), Size \== sup, Size =< 10000
    ->  '$domain'(X, Domain), findall(Value, ( fdset_member(Value, Domain), '$primality'(Value, IsPrime) ), Values), fd_domain(X, Values)
    ;   freeze(X, '$primality'(X, IsPrime))
    ).

'$primality'(N, IsPrime) :- Root is truncate(sqrt(N)), ( ( N < 2 ; between(2, Root, D), N mod D =:= 0 ) -> IsPrime = false ; IsPrime = true ).

fd_labeling(Vars) :- fd_labeling(Vars, []).
fd_labelingff(Vars) :- fd_labeling(Vars, [variable_method(ff)]).
fd_labeling(Vars, Options) :-
    '$one_or_list'(Vars, Xs), must_be(list, Options), foldl('$gnu_option', Options, leftmost-up-enum, Selection-Order-Branching),
    '$failures'(Before), '$distribute'(Xs, Selection, Order, Branching),
    ( memberchk(backtracks(Count), Options) -> '$failures'(After), Count is After - Before ; true ).

'$gnu_option'(Option, S-O-B, Plan) :-
    (   var(Option) -> instantiation_error(Option)
    ;   Option = variable_method(Method), nonvar(Method),
        ( memberchk(Method-Selection, [standard-leftmost, random-random]) ; '$sicstus_selection'(Method, Selection) )
    ->  Plan = Selection-O-B
    ;   Option = value_method(Method), nonvar(Method),
        memberchk(Method-Order-Branching, [min-up-enum, max-down-enum, bisect-up-bisect, middle-middle-enum, bounds-bounds-enum, limits-bounds-enum, random-random-enum])
    ->  Plan = S-Order-Branching
    ;   memberchk(Option, [reorder(_), backtracks(_)]) -> Plan = S-O-B
    ;   domain_error(fd_labeling_option, Option)
    ).

fd_minimize(Goal, Cost) :- '$optimum'(min, Goal, Cost, Best, _), Cost = Best, call(Goal).
fd_maximize(Goal, Cost) :- '$optimum'(max, Goal, Cost, Best, _), Cost = Best, call(Goal).

% A program gets no arguments but the name of the system.
argument_counter(1).
argument_value(0, ozspace).
argument_list([]).

user_time(Milliseconds) :- Milliseconds is truncate(cputime * 1000).
cpu_time(Milliseconds) :- user_time(Milliseconds).
real_time(Milliseconds) :- user_time(Milliseconds).
set_seed(Seed) :- set_random(seed(Seed)).
randomize.

nth(Index, List, X) :- nth1(Index, List, X).
for(X, Low, High) :- between(Low, High, X).
number_atom(Number, Atom) :- atom_number(Atom, Number).
write_to_atom(Atom, Term) :- format(atom(Atom), '~w', [Term]).
writeq_to_atom(Atom, Term) :- format(atom(Atom), '~q', [Term]).
format_to_atom(Atom, Template, Arguments) :- format(atom(Atom), Template, Arguments).
format_to_codes(Codes, Template, Arguments) :- format(codes(Codes), Template, Arguments).
read_from_atom(Atom, Term) :- atom_to_term(Atom, Term, _).

read_integer(N) :- read_integer(current_input, N).
read_integer(Stream, N) :- read_number(Stream, Number), ( integer(Number) -> N = Number ; syntax_error('integer expected') ).
read_number(N) :- read_number(current_input, N).
read_number(Stream, N) :-
    '$skip_padding'(Stream, ` \t\n`), '$number_codes'(Stream, Codes), ( Codes == [] -> syntax_error('number expected') ; number_codes(N, Codes) ).

% A point belongs to a number only before a digit.
'$number_codes'(Stream, Codes) :-
    peek_code(Stream, Code),
    (   ( memberchk(Code, `-0123456789`) ; Code == 0'., peek_string(Stream, 2, Next), string_code(2, Next, After), code_type(After, digit) )
    ->  get_code(Stream, _), Codes = [Code|More], '$number_codes'(Stream, More)
    ;   Codes = []
    ).
