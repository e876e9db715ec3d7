% Fit a school day's lessons into as few periods as possible.
%
%   ozspace examples/timetable.pl

:- use_module(library(clpfd)).

% lesson(Subject, Class, Room, Periods)
lesson(algebra,   junior, study,   1).
lesson(reading,   junior, library, 1).
lesson(biology,   junior, lab,     2).
lesson(games,     junior, gym,     1).
lesson(geometry,  middle, study,   2).
lesson(history,   middle, library, 1).
lesson(physics,   middle, lab,     2).
lesson(calculus,  senior, study,   2).
lesson(chemistry, senior, lab,     2).
lesson(poetry,    senior, library, 1).
lesson(fencing,   senior, gym,     1).

% The first must be over before the second starts.
before(geometry, physics).
before(biology, games).

timetable(Slots, Last) :-
    findall(slot(Subject, Class, Room, _, Length), lesson(Subject, Class, Room, Length), Slots),
    maplist(arg(4), Slots, Starts),
    [Last|Starts] ins 1..10,
    maplist(ends_by(Last), Slots),
    one_at_a_time(2, Slots),
    one_at_a_time(3, Slots),
    findall(First-Second, before(First, Second), Orders),
    maplist(in_order(Slots), Orders),
    labeling([min(Last)], [Last|Starts]).

ends_by(Last, slot(_, _, _, Start, Length)) :- Start + Length - 1 #=< Last.

% Lessons that agree in this field, the class or the room, do not overlap.
one_at_a_time(Field, Slots) :-
    map_list_to_pairs(arg(Field), Slots, Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(apart, Groups).

apart(_-Slots) :-
    maplist(arg(4), Slots, Starts),
    maplist(arg(5), Slots, Lengths),
    serialized(Starts, Lengths).

in_order(Slots, First-Second) :-
    memberchk(slot(First, _, _, Early, Length), Slots),
    memberchk(slot(Second, _, _, Late, _), Slots),
    Early + Length #=< Late.

main :-
    timetable(Slots, Last),
    Classes = [junior, middle, senior],
    format("period~t~8|~w~t~12+~w~t~12+~w~n", Classes),
    forall(between(1, Last, Period),
           ( maplist(subject(Slots, Period), Classes, Subjects),
             format("~w~t~8|~w~t~12+~w~t~12+~w~n", [Period|Subjects]) )).

subject(Slots, Period, Class, Subject) :-
    (   member(slot(Subject, Class, _, Start, Length), Slots),
        Start =< Period, Period < Start + Length
    ->  true
    ;   Subject = (-)
    ).
