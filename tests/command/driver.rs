//! `ozspace model.mzn`, which runs the MiniZinc driver itself.

use std::fs;

use crate::support::{example, ozspace, run, scratch};

#[test]
#[ignore = "needs MiniZinc"]
fn a_model_runs_with_no_install_step() {
    let home = scratch("no install");
    let (model, data) = (home.join("range.mzn"), home.join("my data.dzn"));
    fs::write(&model, "int: low; int: high; var low..high: x;").unwrap();
    fs::write(&data, "low = 3;").unwrap();
    // The second home is a file, so it cannot hold a cache.
    for home in [&home, &data] {
        let mut command = ozspace("-a -r -5 -D high=4");
        command.env("HOME", home).env_remove("XDG_CACHE_HOME");
        let run = run(command.args([&model, &data]));
        assert_eq!(run.all_solutions(), ["x = 3;", "x = 4;"]);
    }
    let mut command = ozspace("");
    let best = run(command
        .env("XDG_CACHE_HOME", &home)
        .arg(example("job_shop.mzn")));
    assert!(best.all_solutions()[0].contains("makespan 40"), "{best:?}");
}

#[test]
#[ignore = "needs MiniZinc"]
fn flags_mean_the_same_through_the_driver() {
    let folder = scratch("same flags");
    let on = |flags: &str, name: &str, model: &str| {
        fs::write(folder.join(name), model).unwrap();
        let mut command = ozspace(flags);
        run(command
            .arg(name)
            .current_dir(&folder)
            .env("XDG_CACHE_HOME", &folder))
    };
    let rising = "var 1..9: x; solve :: int_search([x],input_order,indomain_min) maximize x;";
    assert_eq!(
        on("-n 2", "m.mzn", rising).solutions(),
        ["x = 1;", "x = 2;"]
    );
    assert_eq!(on("-t 4294967297", "M.MZN", rising).solutions(), ["x = 9;"]);
    assert_eq!(
        on("--input mzn --memory-limit 0", "m.txt", rising).solutions(),
        ["x = 9;"]
    );

    let half_shown = r#"var 1..3: x; var 1..3: y; solve satisfy; output ["\(x)\n"];"#;
    assert_eq!(on("-n 2", "m.mzn", half_shown).solutions().len(), 2);
    for flags in ["--count", "--count --json"] {
        assert!(
            on(flags, "m.mzn", half_shown).out.contains("% 3 solutions"),
            "{flags}"
        );
    }

    let refuted = on(
        "--explore t.html",
        "m.mzn",
        "var 1..3: x; constraint x > 5;",
    );
    assert!(refuted.err.contains("t.html is empty"), "{refuted:?}");
}

#[test]
#[ignore = "needs MiniZinc"]
fn models_data_and_includes_are_decoded() {
    let folder = scratch("encodings").canonicalize().unwrap();
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{FEFF}{text}").into(),
        |text| {
            format!("\u{FEFF}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.replace('\n', "\r").into(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    fs::create_dir(folder.join("parts")).unwrap();
    for encode in encodings {
        let write = |name: &str, text: &str| fs::write(folder.join(name), encode(text)).unwrap();
        let model = "% Café\ninclude \"parts/rules.mzn\";\nint: n;\nvar 1..n: x;\n";
        write("model.mzn", model);
        write("model.txt", model);
        write("data.dzn", "% Größe\nn = 3;\n");
        write("parts/rules.mzn", "% Règle\nconstraint x > 2;\n");
        let solve = |files| run(ozspace(files).current_dir(&folder));
        let solved = solve("--explore page.html model.mzn data.dzn");
        assert_eq!(solved.solutions(), ["x = 3;"]);
        assert!(!solved.err.contains("Warning"), "{solved:?}");
        fs::remove_file(folder.join("page.html")).unwrap();
        assert_eq!(
            solve("--input mzn model.txt data.dzn").solutions(),
            ["x = 3;"]
        );
        write("short.mzn", "% Café\ninclude \"size.mzn\";\nvar n..n: x;\n");
        fs::write(folder.join("parts/size.mzn"), "int: n = 3;\n").unwrap();
        assert_eq!(solve("short.mzn -- -I parts").solutions(), ["x = 3;"]);
        write("parts/rules.mzn", "% Règle\nconstraint y > 2;\n");
        let error = solve("model.mzn data.dzn").err;
        let place = format!("{}:2.", folder.join("parts/rules.mzn").display());
        assert!(
            error.lines().any(|line| line.starts_with(&place)),
            "{error}"
        );
    }
}

#[test]
#[cfg(unix)]
fn a_driver_that_says_unknown_after_a_solution_is_corrected() {
    use std::os::unix::fs::PermissionsExt;

    let folder = scratch("unknown");
    let (driver, model) = (folder.join("driver"), folder.join("model.mzn"));
    fs::write(&driver, "#!/bin/sh\nprintf \"$PRINTED\"\n").unwrap();
    fs::set_permissions(&driver, fs::Permissions::from_mode(0o755)).unwrap();
    fs::write(&model, "").unwrap();
    let relayed = |printed| {
        run(ozspace("")
            .env("MINIZINC", &driver)
            .env("PRINTED", printed)
            .arg(&model))
        .out
    };
    assert_eq!(
        relayed("x = 1;\n----------\n=====UNKNOWN=====\n"),
        "x = 1;\n----------\n"
    );
    assert_eq!(relayed("=====UNKNOWN=====\n"), "=====UNKNOWN=====\n");
}
