//! Directives of other systems, blocks of tests, and reading files with grammars.

use std::fs;
use std::path::Path;

use crate::Program;

#[test]
fn an_error_in_a_directive_is_a_warning() {
    let mut program = Program::new(
        "\n:- mode(twice(+, -)).\n:- use_rendering(table).\n:- mode p(+).\n:- _ is 1 / 0.\ntwice(X, Y) :- Y is 2 * X.",
    );
    let warnings = program.err.take();
    assert_eq!(
        warnings.matches("warning: test.pl:").count(),
        4,
        "{warnings}"
    );
    assert!(warnings.contains("test.pl:3:1: unknown predicate use_rendering/1"));
    program.check("twice(4, Y)", &["Y = 8"]);
    for text in [
        ":- table p/1.",
        ":- initialization(throw(x)).",
        "main :- throw(x). :- main.",
    ] {
        assert!(
            Program::empty()
                .session
                .consult_text("bad.pl", text)
                .is_err(),
            "{text}"
        );
    }
}

const TESTS: &str = "double(X, Y) :- Y is 2 * X.
    :- begin_tests(good, [setup(nb_setval(ready, yes))]).
    helper(good).
    test(plain) :- helper(good), \\+ helper(bad), nb_getval(ready, yes).
    test(fact).
    test(value, Y == 4) :- double(2, Y).
    test(all, all(X == [1, 2])) :- member(X, [1, 2]).
    test(set, set(X == [1, 2])) :- member(X, [2, 1, 2]).
    test(each, [forall(member(X, [1, 2])), true(Y > X)]) :- double(X, Y).
    test(fails, fail) :- double(1, 3).
    test(raises, error(type_error(_, _))) :- double(a, _).
    test(skipped, condition(fail)) :- fail.
    test(later, blocked(why)) :- fail.
    :- end_tests(good).
    :- begin_tests(bad).
    helper(bad).
    test(value, Y == 5) :- double(2, Y).
    test(fails) :- fail.
    test(raises) :- throw(oops).
    test(quiet, throws(oops)) :- true.
    test(right) :- helper(bad).
    :- end_tests(bad).
    test(own).";

#[test]
fn blocks_of_tests_load_and_run() {
    let mut program = Program::new(TESTS);
    program.check("test(X)", &["X = own"]);
    program.check("run_tests(good)", &["true"]);
    assert_eq!(
        program.err.take(),
        "% tests: 9 passed, 0 failed, 1 blocked\n"
    );
    program.check("run_tests(bad:right)", &["true"]);
    program.check("run_tests", &[]);
    let report = program.err.take();
    for part in [
        "test.pl:17:5: test bad:value has a wrong answer: 4==5",
        "bad:fails failed",
        "bad:raises raised oops",
        "bad:quiet succeeded, but should not",
        "10 passed, 4 failed",
    ] {
        assert!(report.contains(part), "{part}: {report}");
    }
    assert!(program.answers("run_tests(absent)")[0].contains("no unit test absent"));
}

#[test]
fn a_grammar_reads_a_file() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("rows.txt");
    fs::write(&path, "\u{feff}1,2\r\n30,4\r\n").unwrap();
    let path = path.display().to_string().replace('\\', "/");
    let mut program = Program::new(
        ":- use_module(library(pure_input)). :- use_module(library(dcg/high_order)).
         row([N|Ns]) --> sequence(integer, \",\", [N|Ns]), \"\\n\".",
    );
    program.check(
        &format!("once(phrase_from_file(sequence(row, Rows), '{path}'))"),
        &["Rows = [[1, 2], [30, 4]]"],
    );
    assert_eq!(program.err.take(), "");
    assert!(program.answers("phrase_from_file(row(_), absent)")[0].contains("cannot find absent"));
}
