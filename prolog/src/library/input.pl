% Reading text in pieces or as a list, and the names of files.

read_string(Stream, Length, String) :-
    (   var(Length) -> '$read_count'(Stream, all, Text), string_length(Text, Length)
    ;   '$read_count'(Stream, Length, Text)
    ),
    String = Text.
read_string(Stream, Separators, Padding, Separator, String) :-
    string_codes(Padding, Codes), '$skip_padding'(Stream, Codes),
    '$read_until'(Stream, Separators, Separator, Text), split_string(Text, "", Padding, [String]).

'$skip_padding'(Stream, Codes) :-
    ( Codes \== [], peek_code(Stream, Code), memberchk(Code, Codes) -> get_code(Stream, _), '$skip_padding'(Stream, Codes) ; true ).

peek_string(Stream, Length, String) :- '$peek_string'(Stream, Length, String).

read_line_to_codes(Stream, Codes, Tail) :-
    '$read_until'(Stream, "\n", End, Text),
    ( End < 0 -> Tail = [], Rest = [] ; Rest = [End|Tail] ), format(codes(Codes, Rest), '~w', [Text]).
read_stream_to_codes(Stream, Codes, Tail) :- '$read_count'(Stream, all, Text), format(codes(Codes, Tail), '~w', [Text]).
read_file_to_terms(File, Terms, _) :- setup_call_cleanup(open(File, read, Stream), '$read_terms'(Stream, Read), close(Stream)), Terms = Read.
read_clause(Stream, Term, Options) :- read_term(Stream, Term, Options).

'$read_terms'(Stream, Terms) :- read(Stream, Term), ( Term == end_of_file -> Terms = [] ; Terms = [Term|More], '$read_terms'(Stream, More) ).

get0(Code) :- get_code(Code).
get0(Stream, Code) :- get_code(Stream, Code).
get(Code) :- get(current_input, Code).
get(Stream, Code) :- get_code(Stream, Next), ( between(0, 32, Next) -> get(Stream, Code) ; Code = Next ).
get_single_char(Code) :- get_code(user_input, Code).
skip(Char) :- skip(current_input, Char).
skip(Stream, Char) :- '$read_until'(Stream, [Char], _, _).
line_position(Stream, Column) :- '$column'(Stream, Column).

% Text is always decoded and buffered in the same way, and there is no prompt.
set_stream(Stream, Property) :-
    (   Property = alias(Name) -> '$alias'(Stream, Name)
    ;   memberchk(Property, [encoding(_), buffer(_), newline(_), tty(_), eof_action(_), type(text)]) -> '$column'(Stream, _)
    ;   domain_error(stream_property, Property)
    ).
prompt('', _).
prompt1(_).

term_string(Term, Text, Options) :-
    (   var(Text) -> format(string(Text), '~W', [Term, [quoted(true)|Options]])
    ;   atom_to_term(Text, Term, Names), ignore(memberchk(variable_names(Names), Options))
    ).
sformat(String, Template, Arguments) :- format(string(String), Template, Arguments).
swritef(String, Template) :- swritef(String, Template, []).
swritef(String, Template, Arguments) :- with_output_to(string(String), writef(Template, Arguments)).
string_to_list(String, Codes) :- string_codes(String, Codes).
atomics_to_string(Items, Separator, Whole) :- atomic_list_concat(Items, Separator, Atom), atom_string(Atom, Whole).
ansi_format(_, Template, Arguments) :- format(Template, Arguments).
string_lines(String, Lines) :-
    (   var(String) -> with_output_to(string(String), maplist(writeln, Lines))
    ;   split_string(String, "\n", "\r", Parts), ( append(Full, [""], Parts) -> Lines = Full ; Lines = Parts )
    ).

% A file is read whole anyway, so only a stream needs a lazy list.
phrase_from_file(Grammar, File) :- phrase_from_file(Grammar, File, []).
phrase_from_file(Grammar, File, Options) :- read_file_to_string(File, Text, Options), '$input_list'(Text, List, []), phrase(Grammar, List).
phrase_from_stream(Grammar, Stream) :- stream_to_lazy_list(Stream, List), phrase(Grammar, List).
stream_to_lazy_list(Stream, List) :- lazy_list('$next_line'(Stream), List).

'$input_list'(Text, List, Tail) :- ( '$dialect'(clpz) -> Sink = chars(List, Tail) ; Sink = codes(List, Tail) ), format(Sink, '~w', [Text]).

'$next_line'(Stream, List, Tail) :-
    '$read_until'(Stream, "\n", End, Text),
    ( End < 0 -> Tail = [], Line = Text ; string_concat(Text, "\n", Line) ), '$input_list'(Line, List, Tail).

lazy_list(Next, List) :- freeze(List, '$lazy_slice'(lazy(Next, unread), List)).
lazy_list(Next, State, List) :-
    freeze(List, '$lazy_item'(Next, State, List)).

% A slice is kept for good, since what was read for it cannot be read again after backtracking.
'$lazy_slice'(State, List) :-
    (   State = lazy(Next, unread)
    ->  once(call(Next, Items, End)),
        ( End == [] -> Later = none ; End = [], Later = lazy(Next, unread) ), nb_setarg(2, State, Items-Later)
    ;   true
    ),
    '$arg'(2, State, Known-Rest),
    (   Rest == none -> List = Known
    ;   append(Known, Tail, Slice), freeze(Tail, '$lazy_slice'(Rest, Tail)), List = Slice
    ).

'$lazy_item'(Next, State, List) :-
    ( call(Next, State, Later, Item) -> lazy_list(Next, Later, Tail), List = [Item|Tail] ; List = [] ).

lazy_list_materialize(List) :- lazy_list_length(List, _).
lazy_list_length(List, Length) :- '$lazy_length'(List, 0, Length).

'$lazy_length'(List, Before, Length) :-
    (   var(List), \+ attvar(List) -> instantiation_error(List)
    ;   List = [_|Tail] -> Next is Before + 1, '$lazy_length'(Tail, Next, Length)
    ;   List = [], Length = Before
    ).

lazy_get_codes(Stream, Count, List, Tail) :-
    '$read_count'(Stream, Count, Text), ( Text == "" -> Tail = [] ; true ), format(codes(List, Tail), '~w', [Text]).
lazy_read_terms(Stream, _, List, Tail) :- read(Stream, Term), ( Term == end_of_file -> List = [], Tail = [] ; List = [Term|Tail] ).
lazy_read_lines(Stream, Options, List, Tail) :-
    read_line_to_string(Stream, Line), option(as(Form), Options, string),
    ( Line == end_of_file -> List = [], Tail = [] ; Sink =.. [Form, Item], format(Sink, '~w', [Line]), List = [Item|Tail] ).

exists_directory(Path) :- '$is_directory'(Path).
delete_file(Path) :- '$delete_file'(Path).
absolute_file_name(Path, Absolute) :- '$absolute_path'(Path, Absolute).
file_base_name(Path, Base) :- '$split_path'(Path, _, Base).
file_directory_name(Path, Folder) :- '$split_path'(Path, Folder, _).
directory_file_path(Folder, File, Path) :-
    (   ( var(Folder) ; var(File) ) -> '$split_path'(Path, Folder, File)
    ;   sub_atom(File, 0, _, _, /) -> atom_string(Path, File)
    ;   sub_atom(Folder, _, _, 0, /) -> atom_concat(Folder, File, Path)
    ;   atomic_list_concat([Folder, File], /, Path)
    ).
file_name_extension(Base, Extension, Path) :-
    (   nonvar(Path)
    ->  atomic_list_concat(Parts, '.', Path),
        (   append([First|More], [Last], Parts), \+ sub_atom(Last, _, _, _, /)
        ->  atomic_list_concat([First|More], '.', Base), Extension = Last
        ;   atom_string(Base, Path), Extension = ''
        )
    ;   ( Extension == '' ; file_name_extension(_, Extension, Base) ) -> atom_string(Path, Base)
    ;   sub_atom(Extension, 0, _, _, '.') -> atom_concat(Base, Extension, Path)
    ;   atomic_list_concat([Base, Extension], '.', Path)
    ).

'$split_path'(Path, Folder, Base) :-
    atomic_list_concat(Parts, /, Path), once(append(Folders, [Last], Parts)), Base = Last,
    ( Folders == [] -> Folder = '.' ; Folders == [''] -> Folder = (/) ; atomic_list_concat(Folders, /, Folder) ).

prolog_load_context(Key, Value) :-
    '$loading'(Path), '$absolute_path'(Path, File), file_directory_name(File, Folder),
    member(Key-Value, [source-File, file-File, directory-Folder]).
load_files(Files) :- consult(Files).
load_files(Files, Options) :- ( memberchk(if(When), Options), When \== true -> ensure_loaded(Files) ; consult(Files) ).
