//! Files as people save them, and files that are given by mistake.

use std::fs;

use ozspace::dimacs::Formula;
use ozspace::flatzinc::Problem;

use crate::support::{ozspace, run, scratch, solve};

const TEXT: &str = "% “Größe” in €
var 1..3: größe :: output_var;
var 1..3: 'a b' :: output_var;
constraint int_lt(größe, 'a b') :: mzn_constraint_name(\"naïve\");
solve :: int_search([größe], first_fail, indomain_max, complete) satisfy;
";

const JSON: &str = r#"{
  "variables": {"größe": {"type": "int", "domain": [[1, 3]]}},
  "constraints": [{"id": "int_ne", "args": ["größe", 2], "ann": [{"string": "“€”"}]}],
  "output": ["größe"],
  "solve": {"method": "satisfy"}
}
"#;

const CNF: &str = "c “Größe” in €\np cnf 12 3\n1 -12 0\nc between\n-1\n10 0\n12 0\n";

/// Each sample with its file's name, its flags for standard input, and a part of its answer.
const SAMPLES: [(&str, &str, &str, &str); 3] = [
    (TEXT, "my model.FZN", "", "größe = 2;\n'a b' = 3;\n"),
    (JSON, "my model.FZN.JSON", "", "größe = 1;\n"),
    (CNF, "my formula.CNF", "--input cnf", " 12 0\n"),
];

fn windows_1252(c: char) -> u8 {
    match c {
        '€' => 0x80,
        '“' => 0x93,
        '”' => 0x94,
        _ => c.try_into().unwrap(),
    }
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut all = vec![text.chars().map(windows_1252).collect()];
    for text in [text, &format!("\u{FEFF}{text}")] {
        let codes = || text.chars().map(u32::from);
        all.extend([
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            codes().flat_map(u32::to_le_bytes).collect(),
            codes().flat_map(u32::to_be_bytes).collect(),
        ]);
    }
    all
}

#[test]
fn the_way_a_file_is_saved_does_not_matter() {
    let folder = scratch("saved as").join("Übung 1");
    fs::create_dir(&folder).unwrap();
    for (text, name, flags, answer) in SAMPLES {
        let expected = solve(flags, text);
        assert!(expected.out.contains(answer), "{expected:?}");
        let layouts = [
            text.replace('\n', "\r\n") + "\x1A",
            text.replace('\n', "\r"),
            text.trim_end().to_owned(),
        ];
        for bytes in layouts.iter().flat_map(|text| encodings(text)) {
            fs::write(folder.join(name), &bytes).unwrap();
            let from_file = run(ozspace("").arg(folder.join(name)));
            for found in [from_file, solve(flags, &bytes)] {
                let found = (found.code, found.out, found.err);
                assert_eq!(found, (expected.code, expected.out.clone(), String::new()));
            }
        }
    }
}

#[test]
fn names_may_be_in_any_script() {
    let model = "var 1..1: длина :: output_var; var 2..2: 長さ_1 :: output_var;
        var 3..3: cafe\u{301} :: output_var; constraint int_lt(длина,長さ_1); solve satisfy;";
    let expected = ["длина = 1; 長さ_1 = 2; cafe\u{301} = 3;"];
    assert_eq!(solve("", model).solutions(), expected);
    let unmarked: Vec<u8> = model.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(solve("", unmarked).solutions(), expected);
    for escapes in [1, 2, 3] {
        let escaped = JSON.replacen("öß", r"\u00f6\u00DF", escapes);
        assert_eq!(solve("", escaped).solutions(), ["größe = 1;"]);
    }
}

#[test]
fn windows_1252_is_not_mistaken_for_utf_8() {
    let model = "var 1..2: x; constraint int_lt(x,1) :: mzn_constraint_name(\"“Fuß” 5 €\");
        solve satisfy;";
    let legacy: Vec<u8> = model.chars().map(windows_1252).collect();
    let mixed = [b"% caf\xE9\n", model.as_bytes()].concat();
    for bytes in [legacy, mixed] {
        assert!(solve("--explain", bytes).out.contains("%   “Fuß” 5 €\n"));
    }
}

#[test]
fn pasted_characters_are_named() {
    #[rustfmt::skip]
    let cases = [
        (TEXT, "var 1..3: g", "var\u{A0}1..3: g", ":2:4: ", "non-breaking space"),
        (TEXT, "(größe, ", "(größe\u{A0}, ", ":4:24: ", "non-breaking space"),
        (TEXT, "\"naïve\"", "“naïve”", ":4:56: ", "typographic quote “"),
        (TEXT, "var 1..3: g", "?- var 1..3: g", ":2:1: ", "prompt `?-`"),
        (TEXT, "1..3: g", "1…3: g", ":2:6: ", "typographic ellipsis"),
        (TEXT, "solve", "\u{FEFF}solve", ":5:1: ", "byte-order mark"),
        (TEXT, "solve", "\u{200B}solve", ":5:1: ", "invisible character"),
        (JSON, "\"variables\"", "“variables”", ":2:3: ", "typographic quote “"),
        (JSON, "  \"variables\"", "\u{A0} \"variables\"", ":2:1: ", "non-breaking space"),
        (JSON, "\"satisfy\"", "“satisfy”", ":5:23: ", "typographic quote “"),
        (CNF, "1 -12", "1\u{A0}-12", ":3:2: ", "non-breaking space"),
        (CNF, "1 -12", "1 –12", ":3:3: ", "typographic dash"),
        (CNF, "p cnf", "?- p cnf", ":2:1: ", "prompt `?-`"),
    ];
    for (text, from, to, place, cause) in cases {
        let flags = if text == CNF { "--input cnf" } else { "" };
        solve(flags, text.replacen(from, to, 1)).assert_error(&[place, cause]);
    }
}

#[test]
fn only_a_file_starts_with_a_line_for_the_shell() {
    let script = "#!/usr/bin/env ozspace
        :- op(200, fy, #).
        main :- term_to_atom(T, '#!'), T = #(A), writeq(A).";
    let run = solve("-g main", script);
    assert_eq!((run.code, &*run.out), (Some(0), "!"), "{run:?}");
}

#[test]
fn what_is_no_model_is_named() {
    let noise = fastrand::Rng::with_seed(1).choose_multiple((0..=255).cycle().take(9999), 3000);
    let folder = scratch("mistakes");
    for name in ["a.fzn", "a.cnf"] {
        for (bytes, cause) in [
            (&b"\x1F\x8B\x08\0"[..], "compressed with gzip"),
            (b"\xFD7zXZ\0\0", "compressed with xz"),
            (b"PK\x03\x04\x14\0", "zip archive"),
            (b"{\\rtf1\\ansi solve satisfy;}", "rich text"),
            (b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0", "binary"),
            (&noise, "binary"),
        ] {
            fs::write(folder.join(name), bytes).unwrap();
            run(ozspace("").arg(folder.join(name))).assert_error(&[name, cause]);
        }
    }
    run(ozspace("").arg(&folder)).assert_error(&["mistakes: this is a folder"]);
    solve("", CNF).assert_error(&["this is DIMACS", "--input cnf"]);
}

#[test]
fn a_file_cut_off_at_any_byte_is_an_error() {
    let loads = |text: &str, bytes: &[u8]| match text {
        CNF => Formula::read(bytes).is_ok(),
        _ => Problem::read(bytes).is_ok(),
    };
    for text in [TEXT, JSON, crate::json::MODEL, CNF] {
        for bytes in encodings(text.trim_end()) {
            assert!(loads(text, &bytes));
            for length in 0..bytes.len() {
                assert!(!loads(text, &bytes[..length]), "{length} of {bytes:?}");
            }
        }
    }
    solve("", "").assert_error(&["empty or cut off"]);
    solve("", &TEXT[..TEXT.len() - 2]).assert_error(&["cut off"]);
    solve("--input cnf", "").assert_error(&["the end of the file"]);
}
