% Directed graphs, as ordered lists of Vertex-Neighbours.

vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    pairs_keys_values(Edges, Tails, Heads), append([Vertices, Tails, Heads], Named), sort(Named, All),
    sort(Edges, Sorted), group_pairs_by_key(Sorted, Groups), '$with_sinks'(All, Groups, Graph).

'$with_sinks'([], _, []).
'$with_sinks'([Vertex|Vertices], Groups, [Vertex-Heads|Graph]) :-
    ( Groups = [Tail-Own|Rest], Tail == Vertex -> Heads = Own ; Heads = [], Rest = Groups ),
    '$with_sinks'(Vertices, Rest, Graph).

vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).
edges(Graph, Edges) :- foldl('$edges_from', Graph, Edges, []).
neighbours(Vertex, Graph, Heads) :- member(Tail-Own, Graph), Tail == Vertex, !, Heads = Own.
neighbors(Vertex, Graph, Heads) :- neighbours(Vertex, Graph, Heads).

'$edges_from'(Tail-Heads, Edges, Rest) :- foldl('$edge_from'(Tail), Heads, Edges, Rest).
'$edge_from'(Tail, Head, [Tail-Head|Rest], Rest).

add_vertices(Graph, Vertices, Larger) :- vertices_edges_to_ugraph(Vertices, [], Added), ugraph_union(Graph, Added, Larger).
add_edges(Graph, Edges, Larger) :- vertices_edges_to_ugraph([], Edges, Added), ugraph_union(Graph, Added, Larger).
del_edges(Graph, Edges, Smaller) :-
    sort(Edges, Gone), edges(Graph, All), ord_subtract(All, Gone, Left),
    vertices(Graph, Vertices), vertices_edges_to_ugraph(Vertices, Left, Smaller).
del_vertices(Graph, Vertices, Smaller) :- sort(Vertices, Gone), convlist('$without_vertices'(Gone), Graph, Smaller).
ugraph_union(A, B, Union) :-
    append(A, B, Both), vertices(Both, Vertices), edges(Both, Edges), vertices_edges_to_ugraph(Vertices, Edges, Union).
transpose_ugraph(Graph, Transposed) :-
    vertices(Graph, Vertices), edges(Graph, Edges), transpose_pairs(Edges, Reversed),
    vertices_edges_to_ugraph(Vertices, Reversed, Transposed).
complement(Graph, Complement) :- vertices(Graph, Vertices), maplist('$other_vertices'(Vertices), Graph, Complement).
compose(Left, Right, Composed) :-
    vertices(Right, Vertices), add_vertices(Left, Vertices, Whole), list_to_assoc(Right, Table),
    maplist('$one_step_on'(Table), Whole, Composed).

'$without_vertices'(Gone, Tail-Heads, Tail-Left) :- \+ ord_memberchk(Tail, Gone), ord_subtract(Heads, Gone, Left).
'$other_vertices'(Vertices, Tail-Heads, Tail-Others) :- ord_subtract(Vertices, Heads, Rest), ord_del_element(Rest, Tail, Others).
'$one_step_on'(Table, Tail-Heads, Tail-Ends) :- convlist('$heads_in'(Table), Heads, Sets), ord_union(Sets, Ends).
'$heads_in'(Table, Tail, Heads) :- get_assoc(Tail, Table, Heads).

reachable(Vertex, Graph, Reached) :- list_to_assoc(Graph, Table), '$reached'(Table, Vertex-[Vertex], _-Reached).
transitive_closure(Graph, Closure) :- list_to_assoc(Graph, Table), maplist('$reached'(Table), Graph, Closure).

'$reached'(Table, Tail-Starts, Tail-Reached) :-
    empty_assoc(None), foldl('$visit_vertex'(Table), Starts, None, Seen), assoc_to_keys(Seen, Reached).
'$visit_vertex'(Table, Vertex, Before, After) :-
    (   get_assoc(Vertex, Before, _) -> After = Before
    ;   get_assoc(Vertex, Table, Heads), put_assoc(Vertex, Before, seen, Seen), foldl('$visit_vertex'(Table), Heads, Seen, After)
    ).

% It fails on a cycle.
top_sort(Graph, Order) :- top_sort(Graph, Order, []).
top_sort(Graph, Order, Rest) :-
    transpose_ugraph(Graph, Transposed), maplist('$in_degree', Transposed, Degrees), list_to_assoc(Degrees, Waiting),
    convlist('$source_vertex', Degrees, Sources), list_to_assoc(Graph, Table),
    '$take_sources'(Sources, Table, Waiting, Taken), same_length(Taken, Graph), append(Taken, Rest, Order).

'$in_degree'(Vertex-Tails, Vertex-Degree) :- length(Tails, Degree).
'$source_vertex'(Vertex-0, Vertex).
'$take_sources'([], _, _, []).
'$take_sources'([Vertex|Sources], Table, Waiting, [Vertex|Taken]) :-
    get_assoc(Vertex, Table, Heads), foldl('$lose_edge', Heads, Waiting-Sources, Later-More),
    '$take_sources'(More, Table, Later, Taken).
'$lose_edge'(Head, Waiting-Sources, Later-More) :-
    get_assoc(Head, Waiting, Degree), Less is Degree - 1, put_assoc(Head, Waiting, Less, Later),
    ( Less =:= 0 -> More = [Head|Sources] ; More = Sources ).
