//! Modules, dependencies, `feadel test` and `feadel doc`.

mod common;

use std::process::Command;

use common::{Folder, Ran, assert_close, feadel, finish, program, project};

const CUBES: &str =
    "use sizes::side;\n/// A cube.\npub feature Cube { add block(side, side, side); }\nfeature Hidden { }";

#[test]
fn modules_are_found_beside_the_file_and_then_in_library_folders() {
    let folder = Folder::with(
        "part.fdl",
        "use shapes::cubes::{Cube as Box};\nuse shapes::sizes;\nadd Box();\nadd sphere(sizes::side) at (0, 0, -9) mm;",
    );
    folder.write("lib/shapes/cubes.fdl", CUBES);
    folder.write("lib/shapes/sizes.fdl", "pub let side = 2 mm;");
    folder.run(&["check", "part.fdl"]).fails("there is no module `shapes::cubes`");
    assert_close(
        &folder.report(&["build", "part.fdl", "--lib", "lib"])["volume"],
        8.0 + 4.0 * std::f64::consts::PI / 3.0,
    );
    folder.write("shapes/cubes.fdl", "pub feature Cube { add block(1 mm, 1 mm, 1 mm); }");
    assert_eq!(folder.report(&["build", "part.fdl", "--lib", "lib"])["bounds"]["max"][2], 1.0);
}

#[test]
fn private_items_cycles_and_outside_files_are_refused() {
    let folder = Folder::with("cubes.fdl", CUBES);
    folder.write("sizes.fdl", "pub let side = 2 mm;");
    for (source, message) in [
        ("use cubes::Hidden; add Hidden();", "`Hidden` is private"),
        ("use cubes::Cub;", "did you mean `Cube`?"),
        ("use part::x; pub let x = 1;", "in a circle"),
        ("add import_step(\"../secret.step\");", "outside the folder"),
    ] {
        folder.write("part.fdl", source);
        let errors = folder.run(&["tree", "part.fdl", "--json"]).fails(message).json();
        assert_eq!(errors["diagnostics"].as_array().unwrap().len(), 1, "{errors}");
    }
}

#[test]
fn a_library_from_git_is_pinned_cached_and_travels_with_the_export() {
    let folder = Folder::with("upstream/cubes.fdl", CUBES);
    let commit = |side: &str| {
        folder.write("upstream/sizes.fdl", format!("pub let side = {side};"));
        for words in [&["init", "-q", "-b", "main"][..], &["add", "."], &["commit", "-q", "-m", side]] {
            let identity =
                ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
            finish(Command::new("git").current_dir(folder.path("upstream")).args(identity).args(words)).ok();
        }
    };
    let run = |words: &[&str]| -> Ran {
        finish(
            program().current_dir(folder.path("project/parts")).env("FEADEL_CACHE", folder.path("cache")).args(words),
        )
    };
    let side = || {
        run(&["tree", "part.fdl", "--json"]).ok().json()["features"][0]["features"][0]["arguments"]["length"].clone()
    };
    commit("2 mm");
    folder.write("project/feadel.toml", "[dependencies]\nshapes = { git = \"../upstream\", rev = \"main\" }");
    folder.write(
        "project/parts/part.fdl",
        "use shapes::cubes::Cube;\nparam count = 1;\nfor i in 0..count { add Cube() at (i * 10 mm, 0); }",
    );
    assert_eq!(side(), 2.0);
    commit("3 mm");
    assert_eq!(side(), 2.0, "the lock holds it");
    std::fs::remove_dir_all(folder.path("cache")).unwrap();
    assert_eq!(side(), 2.0, "and fetches the same commit again");
    std::fs::remove_file(folder.path("project/feadel.lock")).unwrap();
    assert_eq!(side(), 3.0);
    std::fs::remove_dir_all(folder.path("upstream")).unwrap();
    assert_eq!(side(), 3.0, "the cache works offline");

    run(&["export", "part.fdl", "-o", "part.xml"]).ok();
    let elsewhere = Folder::with("part.xml", folder.read("project/parts/part.xml"));
    elsewhere.run(&["import", "part.xml", "-o", "copy.fdl"]).ok();
    ["part.xml", "copy.fdl"]
        .iter()
        .for_each(|file| assert_close(&elsewhere.report(&["build", file, "--set", "count=2"])["volume"], 54.0));
}

#[test]
fn a_manifest_names_libraries_by_path_and_no_programs() {
    let folder = Folder::with("project/part.fdl", "use sizes::side; param x = side;");
    folder.write("elsewhere/sizes.fdl", "pub let side = 7 mm;");
    let with = |dependency: &str| {
        folder.write("project/feadel.toml", format!("[dependencies]\nsizes = {dependency}"));
        finish(
            program()
                .current_dir(folder.path("project"))
                .env("FEADEL_CACHE", folder.path("cache"))
                .args(["tree", "part.fdl", "--json"]),
        )
    };
    assert_eq!(with("{ path = \"../elsewhere\" }").ok().json()["parameters"]["x"], 7.0);
    let pasted = with("{ path\u{a0}= \"../elsewhere\" }").fails("line 2");
    assert!(format!("{}{}", pasted.stdout, pasted.stderr).contains("non-breaking space"));
    with("{ pth = \"../elsewhere\" }").fails("line 2");
    with("{ git = \"ext::touch ran\", rev = \"main\" }").fails("cannot be fetched");
    assert!(!folder.path("project/ran").exists());
}

#[test]
fn failing_tests_are_counted_and_explained() {
    let source = "test \"good\" { require 1 < 2; }\ntest \"bad\" { add sphere(2 mm); require volume() < 1 mm^3; }\ntest \"quiet\" fails \"zero\" { }";
    let folder = Folder::with("tests.fdl", source);
    let report = folder.run(&["test", "--json"]).fails("should fail, but did not").json();
    assert_eq!((&report["passed"], &report["failed"]), (&1.into(), &2.into()));
    folder.run(&["test", "--filter", "good"]).ok();
    folder.run(&["test", "--filter", "none"]).fails("no test to run");
    feadel(&["test", "examples/library"]).ok();
}

#[test]
fn pages_have_parameters_members_and_a_picture() {
    let source = "// Knobs.\n\n/// A <b>ball</b>.\n///\n/// ```fdl\n/// use knobs::Knob;\n/// add Knob();\n/// ```\npub feature Knob {\n    /// Across.\n    param size = 9 mm;\n    add ball = sphere(size);\n}\n";
    let folder = Folder::with("knobs.fdl", source);
    folder.run(&["doc"]).ok();
    let page = folder.read("doc/knobs.md");
    for part in
        ["A &lt;b>ball", "| `size` | `Length` | `9 mm` | Across. |", "| `ball` | `sphere` |", "![Knob](knobs-Knob.png)"]
    {
        assert!(page.contains(part), "{page}");
    }
    assert!(std::fs::read(folder.path("doc/knobs-Knob.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn the_reference_in_the_docs_is_current() {
    let folder = Folder::new();
    folder.run(&["doc", "--std", "--no-pictures"]).ok();
    for page in std::fs::read_dir(folder.path("doc")).unwrap().map(|entry| entry.unwrap()) {
        let kept = std::fs::read_to_string(project().join("docs/std").join(page.file_name())).unwrap();
        let kept: String = kept.split_inclusive("\n\n").filter(|block| !block.starts_with("![")).collect();
        assert!(
            kept.trim_end() == std::fs::read_to_string(page.path()).unwrap().trim_end(),
            "run `feadel doc --std -o docs/std`"
        );
    }
}
