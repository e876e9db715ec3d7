% Tables of separated values, with the options separator, functor, arity, convert, strip and match_arity.

csv_read_file(File, Rows) :- csv_read_file(File, Rows, []).
csv_read_file(File, Rows, Options) :-
    ( file_name_extension(_, tsv, File) -> Usual = 0'\t ; Usual = 0', ),
    append(Options, [separator(Usual)], All), read_file_to_codes(File, Codes, []), csv(Rows, All, Codes, []).
csv_read_stream(Stream, Rows, Options) :- read_stream_to_codes(Stream, Codes), csv(Rows, Options, Codes, []).
csv_read_file_row(File, Row, Options) :-
    csv_read_file(File, Rows, [match_arity(false)|Options]), nth1(Line, Rows, Row), ignore(memberchk(line(Line), Options)).

csv(Rows, Codes, Rest) :- csv(Rows, [], Codes, Rest).
csv(Rows, Options, Codes, Rest) :-
    option(separator(Separator), Options, 0',), ignore(memberchk(arity(Arity), Options)),
    '$csv_rows'(Codes, Separator, Options, Arity, Read), Rows = Read, Rest = [].

'$csv_rows'([], _, _, _, []) :- !.
'$csv_rows'(Codes, Separator, Options, Arity, [Row|Rows]) :-
    '$csv_fields'(Separator, Options, Fields, Codes, Rest), length(Fields, Count),
    (   ( Count = Arity ; option(match_arity(false), Options) ) -> true
    ;   domain_error(row_arity(Arity), Count)
    ),
    option(functor(Name), Options, row), Row =.. [Name|Fields], '$csv_rows'(Rest, Separator, Options, Arity, Rows).

'$csv_fields'(Separator, Options, [Field|Fields], Codes, Rest) :-
    (   Codes = [0'"|Inside] -> '$csv_quoted'(Inside, Text, After)
    ;   string_without([Separator, 0'\r, 0'\n], Plain, Codes, After),
        ( option(strip(true), Options) -> split_string(Plain, "", " \t", [Bare]), string_codes(Bare, Text) ; Text = Plain )
    ),
    ( option(convert(true), Options, true), Text \= [0'\s|_] -> name(Field, Text) ; atom_codes(Field, Text) ),
    (   After = [Separator|More] -> '$csv_fields'(Separator, Options, Fields, More, Rest)
    ;   Fields = [], once(( member(End, [`\r\n`, `\n`, `\r`]), append(End, Rest, After) ; After = [], Rest = [] ))
    ).

'$csv_quoted'([Code|Codes], Text, Rest) :-
    (   Code \== 0'" -> Text = [Code|More], '$csv_quoted'(Codes, More, Rest)
    ;   Codes = [0'"|Later] -> Text = [Code|More], '$csv_quoted'(Later, More, Rest)
    ;   Text = [], Rest = Codes
    ).
