% Text, input and output.

atom_concat(Left, Right, Whole) :- '$join'(atom, Left, Right, Whole).
string_concat(Left, Right, Whole) :- '$join'(string, Left, Right, Whole).
text_concat(Left, Right, Whole) :- ( ( string(Left) ; string(Right) ; string(Whole) ) -> Form = string ; Form = atom ), '$join'(Form, Left, Right, Whole).

'$join'(Form, Left, Right, Whole) :-
    (   nonvar(Left), nonvar(Right) -> '$concat'(Form, Left, Right, Whole)
    ;   nonvar(Right) -> '$part'(Form, Whole, Length, _, 0, Right), '$slice'(Form, Whole, 0, Length, Left)
    ;   '$part'(Form, Whole, 0, Length, After, Left), '$slice'(Form, Whole, Length, After, Right)
    ).

sub_atom(Text, Before, Length, After, Part) :- '$part'(atom, Text, Before, Length, After, Part).
sub_string(Text, Before, Length, After, Part) :- '$part'(string, Text, Before, Length, After, Part).

'$part'(Form, Text, Before, Length, After, Part) :-
    atom_length(Text, Size),
    (   nonvar(Part)
    ->  atom_length(Part, Length), '$positions'(Text, Part, Starts),
        (   nonvar(After) -> Before is Size - Length - After, memberchk(Before, Starts)
        ;   nonvar(Before) -> memberchk(Before, Starts), After is Size - Before - Length
        ;   member(Before, Starts), After is Size - Before - Length
        )
    ;   ( nonvar(Length), nonvar(After) -> Before is Size - Length - After ; true ),
        between(0, Size, Before), Left is Size - Before,
        ( nonvar(After) -> Length is Left - After ; true ),
        between(0, Left, Length), After is Left - Length, '$slice'(Form, Text, Before, Length, Part)
    ).

concat_atom(Items, Whole) :- atomic_list_concat(Items, Whole).
concat_atom(Items, Separator, Whole) :- atomic_list_concat(Items, Separator, Whole).
atomics_to_string(Items, Whole) :- atomic_list_concat(Items, Atom), atom_string(Atom, Whole).

term_to_atom(Term, Text) :- ( var(Text) -> format(atom(Text), '~q', [Term]) ; atom_to_term(Text, Term, _) ).
term_string(Term, Text) :- ( var(Text) -> format(string(Text), '~q', [Term]) ; atom_to_term(Text, Term, _) ).
read_term_from_atom(Text, Term, _) :- atom_to_term(Text, Term, _).

char_type(Char, Type) :- ( var(Char) -> between(0, 255, Code), char_code(Char, Code) ; true ), '$char_type'(Char, Type, chars).
code_type(Code, Type) :- ( var(Code) -> between(0, 255, Code) ; true ), '$char_type'(Code, Type, codes).

write_canonical(Term) :- write_canonical(current_output, Term).
write_canonical(Stream, Term) :-
    '$named_copy'(Term, Copy, Names), write_term(Stream, Copy, [quoted(true), ignore_ops(true), variable_names(Names)]).

% A copy whose variables are named A, B and so on, or _ if they occur once.
'$named_copy'(Term, Copy, Names) :-
    copy_term_nat(Term, Copy), term_variables(Copy, Vars),
    (   acyclic_term(Copy)
    ->  '$occurrences'([Copy], All), msort(All, Sorted), clumped(Sorted, Counts),
        pairs_keys_values(Slots, Vars, Uses), keysort(Slots, Counts)
    ;   same_length(Vars, Uses)
    ),
    foldl('$name_variable', Vars, Uses, Names, 0, _).

'$name_variable'(Var, Uses, Name = Var, Number, Next) :-
    (   Uses == 1 -> Name = '_', Next = Number
    ;   format(atom(Name), '~w', ['$VAR'(Number)]), Next is Number + 1
    ).

'$occurrences'([], []).
'$occurrences'([Term|Terms], Vars) :-
    (   var(Term) -> Vars = [Term|More], '$occurrences'(Terms, More)
    ;   Term =.. [_|Arguments], append(Arguments, Terms, Rest), '$occurrences'(Rest, Vars)
    ).

portray_clause(Clause) :- portray_clause(current_output, Clause).
portray_clause(Stream, Clause) :-
    '$named_copy'(Clause, Copy, Names),
    Style = style(Stream, [quoted(true), numbervars(true), spacing(next_argument), variable_names(Names)]),
    (   nonvar(Copy), Copy = (Head :- Body)
    ->  '$portray'(Head, 1199, Style),
        ( Body == true -> true ; write(Stream, ' :-'), '$indent'(4, Style), '$portray_body'(Body, 4, Style) )
    ;   '$portray'(Copy, 1200, Style)
    ),
    write(Stream, '.\n').

'$portray'(Term, Priority, style(Stream, Options)) :- write_term(Stream, Term, [priority(Priority)|Options]).

'$indent'(Depth, style(Stream, _)) :- nl(Stream), tab(Stream, Depth).

'$portray_body'(Goal, Depth, Style) :-
    Style = style(Stream, _),
    (   var(Goal) -> '$portray'(Goal, 999, Style)
    ;   Goal = (A, B) -> '$portray_body'(A, Depth, Style), write(Stream, ','), '$indent'(Depth, Style), '$portray_body'(B, Depth, Style)
    ;   '$branches'(Goal, _, _, _)
    ->  write(Stream, '(   '), '$portray_branches'(Goal, Depth, Style), '$indent'(Depth, Style), write(Stream, ')')
    ;   Goal = (\+ Negated) -> write(Stream, '\\+ '), '$portray'(Negated, 900, Style)
    ;   '$portray'(Goal, 999, Style)
    ).

'$branches'((A ; B), A, ';   ', B).
'$branches'((A -> B), A, '->  ', B).
'$branches'((A *-> B), A, '*-> ', B).

'$portray_branches'(Goal, Depth, Style) :-
    Style = style(Stream, _), Inner is Depth + 4,
    (   nonvar(Goal), '$branches'(Goal, A, Mark, B)
    ->  (   Goal = (_ ; _), \+ subsumes_term((_ ; _), A) -> '$portray_branches'(A, Depth, Style) ; '$portray_body'(A, Inner, Style) ),
        '$indent'(Depth, Style), write(Stream, Mark),
        ( Goal = (_ ; _) -> '$portray_branches'(B, Depth, Style) ; '$portray_body'(B, Inner, Style) )
    ;   '$portray_body'(Goal, Inner, Style)
    ).

listing(Spec) :-
    strip_module(Spec, Module, Plain), ( Plain = Name/Arity -> true ; Name = Plain ), '$predicates'(Module, Name, Indicators),
    forall(member(Name/Arity, Indicators),
           ( functor(Head, Name, Arity), '$owner'(Module:Head, Owner, Head, Kind),
             ( Kind == (dynamic) -> format(':- dynamic ~q/~w.~n~n', [Name, Arity]) ; true ),
             forall('$clause'(Owner, Head, Body, _), portray_clause((Head :- Body))), nl )).

print_message(Kind, Message) :-
    (   \+ memberchk(Kind, [error, warning]) -> true
    ;   Message = format(Template, Arguments) -> format(user_error, '~w: ', [Kind]), format(user_error, Template, Arguments), nl(user_error)
    ;   format(user_error, '~w: ~q~n', [Kind, Message])
    ).

writef(Template) :- writef(Template, []).
writef(Template, Arguments) :- string_chars(Template, Chars), '$writef'(Chars, Arguments).

'$writef'([], _).
'$writef'([Char|Chars], Arguments) :-
    (   Char == '%', Chars = [Letter|Rest], Arguments = [Argument|More], memberchk(Letter-Directive, [w-'~w', d-'~w', p-'~p', q-'~q', s-'~s'])
    ->  format(Directive, [Argument]), '$writef'(Rest, More)
    ;   Char == (\), Chars = [Letter|Rest], memberchk(Letter-Output, [n-'\n', l-'\n', t-'\t', '%'-'%'])
    ->  put_char(Output), '$writef'(Rest, Arguments)
    ;   put_char(Char), '$writef'(Chars, Arguments)
    ).

with_output_to(Sink, Goal) :-
    current_output(Old), '$capture'(Stream),
    setup_call_cleanup(set_output(Stream), '$once'(Goal), '$end_capture'(Stream, Old, Text)), format(Sink, '~w', [Text]).

'$end_capture'(Stream, Old, Text) :- '$captured'(Stream, Text), set_output(Old).

open(File, Mode, Stream, Options) :- open(File, Mode, Stream), ( is_list(Options), memberchk(alias(Name), Options) -> '$alias'(Stream, Name) ; true ).
close(Stream, _) :- close(Stream).
see(File) :- open(File, read, Stream), set_input(Stream).
seen :- close(current_input).
tell(File) :- open(File, write, Stream), set_output(Stream).
told :- close(current_output).
flush_output(_) :- flush_output.
write_ln(Term) :- writeln(Term).
display(Term) :- write_term(Term, [ignore_ops(true)]).
ttyflush :- flush_output.
put(Code) :- put_char(Code).
put_code(Code) :- put_char(Code).
put_code(Stream, Code) :- put_char(Stream, Code).

read(Term) :- '$read'(current_input, Term, _).
read(Stream, Term) :- '$read'(Stream, Term, _).
read_term(Term, Options) :- read_term(current_input, Term, Options).
read_term(Stream, Term, Options) :- '$read'(Stream, Term, Names), ignore(memberchk(variable_names(Names), Options)).

get_code(Code) :- get_code(current_input, Code).
peek_code(Code) :- peek_code(current_input, Code).
get_char(Char) :- get_char(current_input, Char).
get_char(Stream, Char) :- get_code(Stream, Code), '$code_char'(Code, Char).
peek_char(Char) :- peek_char(current_input, Char).
peek_char(Stream, Char) :- peek_code(Stream, Code), '$code_char'(Code, Char).
at_end_of_stream :- peek_code(current_input, -1).
at_end_of_stream(Stream) :- peek_code(Stream, -1).

'$code_char'(Code, Char) :- ( Code < 0 -> Char = end_of_file ; char_code(Char, Code) ).

read_line_to_codes(Stream, Line) :- read_line_to_string(Stream, Text), ( Text == end_of_file -> Line = -1 ; string_codes(Text, Codes), Line = Codes ).
read_line_to_string(Stream, Line) :-
    '$read_until'(Stream, "\n", End, Text),
    (   End < 0, Text == "" -> Line = end_of_file
    ;   End >= 0, string_concat(Start, "\r", Text) -> Line = Start
    ;   Line = Text
    ).

read_stream_to_codes(Stream, Codes) :- '$read_count'(Stream, all, Text), string_codes(Text, Read), Codes = Read.
read_file_to_codes(File, Codes, Options) :- read_file_to_string(File, Text, Options), string_codes(Text, Read), Codes = Read.
read_file_to_string(File, String, _) :- open(File, read, Stream), '$read_count'(Stream, all, Text), close(Stream), atom_string(Text, String).
