//! Files, modules, directives and messages.

use std::fs;
use std::path::Path;

use crate::Program;

fn messages(text: &str) -> String {
    let mut program = Program::empty();
    let _ = program.session.consult_text("bad.pl", text);
    program.err.take()
}

#[test]
fn a_module_shows_only_its_exports() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("prolog modules");
    fs::create_dir_all(folder.join("lib")).unwrap();
    let module = ":- module(tools, [doubled/2, twice/1, note/1, other/0, op(700, xfx, ===>)]).
        :- meta_predicate twice(0).
        :- dynamic seen/1.
        doubled(Xs, Ys) :- maplist([X, Y]>>helper(X, Y), Xs, Ys), findall(x, (helper(1, _), true), [x]).
        helper(X, Y) :- Y is 2 * X.
        twice(Goal) :- Goal, Goal.
        note(X) :- assertz(seen(X)), seen(X).
        other. secret.";
    fs::write(folder.join("lib/tools.pl"), module).unwrap();
    let main =
        ":- use_module(lib/tools, [doubled/2, twice/1, note/1]). helper(_, mine). rule(a ===> b).";
    fs::write(folder.join("main.pl"), main).unwrap();
    let mut program = Program::empty();
    program.session.consult(folder.join("main.pl")).unwrap();
    program.check(
        "doubled([1, 2], L), twice(helper(1, H)), rule(R)",
        &["L = [2, 4], H = mine, R = (a===>b)"],
    );
    program.check("note(1), tools:seen(X), tools:secret", &["X = 1"]);
    for hidden in ["secret", "other", "seen(_)"] {
        assert!(
            program.answers(hidden)[0].contains("another module has it"),
            "{hidden}"
        );
    }
}

#[test]
fn directives_run_in_order_and_initialization_after_the_file() {
    let mut program = Program::new(
        ":- initialization(write(d)). :- write(a).
         :- if(fail). :- write(x). :- elif(true). :- write(b). :- else. :- write(y). :- endif.
         p(1). :- forall(p(_), write(c)). p(2).
         :- set_prolog_flag(double_quotes, chars). q(\"ab\").
         term_expansion(both(X), [r(X), r(X)]). both(1).",
    );
    assert_eq!(program.out.take(), "abcd");
    program.check("p(X), q(Y)", &["X = 1, Y = [a, b]", "X = 2, Y = [a, b]"]);
    program.check("r(X)", &["X = 1", "X = 1"]);
    program.session.consult_text("test.pl", "p(3).").unwrap();
    program.check("p(X)", &["X = 3"]);
}

#[test]
fn loading_reports_every_fault_with_its_place() {
    for (text, expected) in [
        (
            "a.\nb :- c d.\ne(.\n",
            &[
                "bad.pl:2:8: syntax error: expected an operator or a full stop, found `d`",
                "bad.pl:3:3",
            ][..],
        ),
        (
            "p(X, Y, _Z) :- q(X).",
            &["warning: bad.pl:1:6: singleton variable Y"],
        ),
        (
            "p(X) :- X #= 1.",
            &["bad.pl:1:11", "use_module(library(clpfd))"],
        ),
        ("p(“a”).", &["bad.pl:1:3", "typographic quote"]),
        ("p('a).", &["bad.pl:1:3", "never closed"]),
        ("p :- q", &["found the end of the text"]),
        (
            "\n:- table p/1.",
            &["bad.pl:2:1", "tabling is not supported"],
        ),
        (
            ":- use_module(library(chr)).",
            &["library(chr) is not supported"],
        ),
        (":- use_module(absent).", &["cannot find absent"]),
        (
            "atom_length(a, b).",
            &["no permission to modify the static procedure atom_length/2"],
        ),
        ("p :- 3.", &["expected callable"]),
        (":- fail.", &["warning: bad.pl:1:1: this directive failed"]),
    ] {
        let found = messages(text);
        assert!(
            expected.iter().all(|part| found.contains(part)),
            "{text}: {found}"
        );
    }
}

#[test]
fn an_error_names_the_goal_that_raised_it() {
    let mut program = Program::new(
        "\na :- true,\n  lenght([], _).\nb(X) :- X is 1, _ is X / 0.\nc :- label([_]).\nd :- b(1, 2).",
    );
    for (goal, expected) in [
        (
            "a",
            "test.pl:3:3: unknown predicate lenght/2; did you mean length/2?",
        ),
        ("b(_)", "test.pl:4:19: (is)/2: division by zero"),
        (
            "c",
            "test.pl:5:6: label/1: arguments are not sufficiently instantiated",
        ),
        ("d", "test.pl:6:6: unknown predicate b/2; did you mean b/1?"),
        ("throw(f(x))", "nothing caught the ball f(x)"),
    ] {
        assert_eq!(
            program.answers(goal)[0].lines().next().unwrap(),
            format!("error: {expected}")
        );
    }
}

#[test]
fn files_are_read_as_people_save_them() {
    let text = "% note\n?- true.\ncafé('crème',\u{a0}Été, Été).";
    let utf16 = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let latin1 = text.chars().map(|c| c as u8).collect();
    let [marked, dos, mac] = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
    ]
    .map(String::into_bytes);
    for bytes in [utf16, latin1, marked, dos, mac] {
        let mut program = Program::empty();
        program
            .session
            .consult_reader("saved.pl", &bytes[..])
            .unwrap();
        program.check("?- café(X, 東京, Y).", &["X = crème, Y = 東京"]);
    }
}

#[test]
fn a_program_writes_and_reads_files() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("terms.txt")
        .display()
        .to_string()
        .replace('\\', "/");
    let query = format!(
        "open('{path}', write, _W), format(_W, 'a line~n~q.~n', [f('A', 1)]), close(_W),
         open('{path}', read, _R), read_line_to_string(_R, L), read(_R, T), read(_R, E), close(_R)"
    );
    Program::new("").check(&query, &["L = \"a line\", T = f('A', 1), E = end_of_file"]);
}

#[test]
fn an_error_in_the_library_names_what_the_program_called() {
    let mut program = Program::new("p(X) :- member(X, [a]).\nq :- aggregate_all(sum(X), p(X), _).");
    for (goal, expected) in [
        ("q", "test.pl:2:6: aggregate_all/3: a/0 is not"),
        ("sum_list([a], _)", "error: sum_list/2: a/0 is not"),
        ("sub_atom(_, _, _, _, a)", "error: sub_atom/5: arguments"),
        ("maplist(succ, [a], _)", "error: succ/2: type error"),
    ] {
        let error = &program.answers(goal)[0];
        assert!(error.contains(expected), "{error}");
    }
}
