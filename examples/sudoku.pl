% Solve a sudoku.
%
%   ozspace examples/sudoku.pl
%   ozspace --count -q 'puzzle(Rows), sudoku(Rows)' examples/sudoku.pl

:- use_module(library(clpfd)).

puzzle([[2, _, _, _, 6, _, 1, _, _],
        [3, 7, _, _, _, _, _, 2, _],
        [_, _, 9, 5, _, _, 6, _, 3],
        [_, 9, _, 7, _, _, _, _, _],
        [_, 1, _, _, 9, _, _, 4, _],
        [_, _, _, _, _, 4, _, 6, _],
        [7, _, 3, _, _, 1, 8, _, _],
        [_, 4, _, _, _, _, _, 3, 7],
        [_, _, 5, _, 7, _, _, _, 6]]).

sudoku(Rows) :-
    append(Rows, Cells),
    Cells ins 1..9,
    transpose(Rows, Columns),
    boxes(Rows, Boxes),
    append([Rows, Columns, Boxes], Houses),
    maplist(all_distinct, Houses),
    labeling([ff], Cells).

% Cuts the grid into bands of three rows, and each band into three boxes.
boxes(Rows, Boxes) :-
    triples(Rows, Bands),
    maplist(transpose, Bands, Strips),
    append(Strips, Slivers),
    triples(Slivers, Groups),
    maplist(append, Groups, Boxes).

triples([], []).
triples([A, B, C|Items], [[A, B, C]|Triples]) :- triples(Items, Triples).

main :-
    puzzle(Rows),
    sudoku(Rows),
    forall(member(Row, Rows), format("~w ~w ~w  ~w ~w ~w  ~w ~w ~w~n", Row)).
