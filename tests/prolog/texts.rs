//! Programs and queries as people save, type and paste them.

use std::fs;
use std::path::Path;

use ozspace_prolog::exercise_reader;

use crate::Program;

fn utf_16(text: &str) -> Vec<u8> {
    let marked = format!("\u{FEFF}{text}");
    marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn line_ends_mean_the_same_in_quotes_codes_and_comments() {
    let text = "% one\np('a\nb', \"c\\\n  d\", 0'\n, X) :- /* two\n */ X = 1. % three\nq.";
    for end in ["\n", "\r\n", "\r"] {
        let mut program = Program::new(&text.replace('\n', end));
        program.check("p(A, B, C, _), q", &[r#"A = 'a\nb', B = "cd", C = 10"#]);
        let error = program.session.query(&format!("a,{end}b c")).err().unwrap();
        assert!(error.to_string().starts_with("query:2:3:"), "{error}");
    }
}

#[test]
fn included_and_consulted_files_are_decoded_too() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("saved prolog");
    fs::create_dir_all(&folder).unwrap();
    let main = "p(first). :- include('my part'). p(last). :- consult('Old Style').";
    fs::write(folder.join("MAIN.PL"), main).unwrap();
    fs::write(folder.join("my part.pl"), utf_16("p(naïve).\r\np(東京).")).unwrap();
    fs::write(folder.join("Old Style.PL"), b"q(caf\xE9, '\x80').\r\x1A").unwrap();
    let mut program = Program::empty();
    program.session.consult(folder.join("MAIN.PL")).unwrap();
    program.check(
        "findall(_X, p(_X), L), q(A, B)",
        &["L = [first, naïve, 東京, last], A = café, B = '€'"],
    );
    assert_eq!(program.err.take(), "");

    fs::write(folder.join("loop.pl"), ":- include(loop).").unwrap();
    assert!(program.session.consult(folder.join("loop.pl")).is_err());
    assert!(program.err.take().contains("it includes itself"));
}

#[test]
fn names_in_any_script_are_written_without_quotes() {
    let mut program = Program::new("");
    for name in [
        "cafe\u{301}",
        "привет",
        "हिन्दी",
        "ภาษาไทยง่าย",
        "می\u{200C}خواهم",
        "col·lecció",
    ] {
        program.check(&format!("X = {name}"), &[&format!("X = {name}")]);
    }
    program.check(
        "E\u{301}te\u{301} = 1, Ωμέγα = 'Ünï'",
        &["E\u{301}te\u{301} = 1, Ωμέγα = 'Ünï'"],
    );
    program.check("X = '\u{301}a', Y = '−'", &["X = '\u{301}a', Y = '−'"]);
}

#[test]
fn pasted_prompts_and_unusual_spaces_work() {
    let mut program =
        Program::new("| ?- write(a).\n2 ?- write(b).\n?- write(c).\u{FEFF}p\u{A0}:-\u{3000}true.");
    assert_eq!(program.out.take(), "abc");
    for prompt in [
        "?- ",
        "?-",
        "| ?- ",
        "12 ?- ",
        "?- ?- ",
        ":- ",
        "\u{FEFF}?-\u{A0}",
    ] {
        program.check(&format!("{prompt}p, X = 1."), &["X = 1"]);
    }
}

#[test]
fn a_character_that_looks_like_another_is_named() {
    for (query, place, cause) in [
        ("X = ‘a’", "1:5", "typographic quote"),
        ("X = 'a’, Y = 1", "1:7", "typographic quote"),
        ("X = \"a”,\nY = \"b\"", "1:7", "typographic quote"),
        ("X is 3 − 1", "1:8", "write - instead"),
        ("X = –1", "1:5", "write - instead"),
        ("X in 1…3", "1:7", "write .. instead"),
        ("1 ≤ 2", "1:3", "=<"),
        ("f(a，b)", "1:4", "write , instead"),
        ("fo\u{200B}o", "1:3", "invisible character (U+200B)"),
        ("fo\u{200D}o", "1:3", "invisible character (U+200D)"),
        ("a,\n|    b", "2:1", "prompt"),
    ] {
        let error = Program::empty()
            .session
            .query(query)
            .err()
            .unwrap()
            .to_string();
        assert!(
            error.starts_with(&format!("query:{place}: ")) && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn awkward_terms_read_back_as_they_are_written() {
    exercise_reader(
        br"'[]'(a). - (1). - (1) ^ 2. -(-(1)). 1 - (-1). - {a}. f(:-, (a :- b)). \+ (a, b).",
    );
    let mut program =
        Program::new(":- op(700, xfx, 'x y'). :- op(100, yfx, @). :- op(100, yf, !).");
    for term in ["'x y'(0, 1)", "-(@(1, a))", "-(!(1))"] {
        let query = format!("term_to_atom({term}, _A), term_to_atom(_T, _A), _T == {term}");
        program.check(&query, &["true"]);
    }
}
