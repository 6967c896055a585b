//! The structure of the plugin's source, as `docs/architecture.md` describes it.

use std::{collections::BTreeSet, fs, path::Path};

const SOURCE: &str = "crates/bevy_veneer/src";

/// From the top down. A module may import those below it, and those beside it that do not import it in turn.
const LAYERS: [&[&str]; 8] = [
    &["lib", "preset", "editing", "templates", "recipes", "shaders"],
    &["mirror"],
    &["billboard", "environment", "relief", "classic"],
    &["texture"],
    &["surface"],
    &["images", "loading", "meshes"],
    &["bevy_internals", "library", "reflection"],
    &[
        "changes",
        "diagnostics",
        "driver_bugs",
        "reflect",
        "schedule",
        "encoding",
        "mirror_limits",
        "mirror_quality",
    ],
];

/// The path below `folder` and the text of each file in it.
fn files(folder: &Path) -> Vec<(String, String)> {
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        match entry.path().is_dir() {
            true => files(&entry.path())
                .into_iter()
                .map(|(path, text)| (format!("{name}/{path}"), text))
                .collect(),
            false => vec![(name, fs::read_to_string(entry.path()).unwrap())],
        }
    };
    fs::read_dir(folder).unwrap().flat_map(read).collect()
}

fn module_of(path: &str) -> &str {
    path.split(['/', '.']).next().unwrap()
}

fn without_comments(text: &str) -> String {
    text.lines().map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n")
}

/// The first segment of each path that follows `root` in `code`, also within a `{a::b, c}` group.
fn first_segments(code: &str, root: &str) -> Vec<String> {
    let word = |text: &str| {
        text.trim_start()
            .chars()
            .take_while(|&letter| letter.is_alphanumeric() || letter == '_')
            .collect::<String>()
    };
    let mut found = Vec::new();
    for rest in code.split(root).skip(1) {
        found.push(word(rest));
        let mut depth = 0;
        for (index, letter) in rest.char_indices() {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            if depth == 0 {
                break;
            } else if depth == 1 && (index == 0 || letter == ',') {
                found.push(word(&rest[index + 1..]));
            }
        }
    }
    found.retain(|word| !word.is_empty());
    found
}

#[test]
fn imports_point_down_and_no_two_modules_import_each_other() {
    let sources = files(SOURCE.as_ref());
    let mut imports = BTreeSet::new();
    for (path, text) in sources.iter().filter(|(path, _)| path != "lib.rs") {
        let code = without_comments(text);
        let imported = if path.ends_with(".wesl") {
            // Either of these would hide an import from this test.
            assert!(
                !code.contains("bevy_veneer::") && !code.contains("super::"),
                "{path} must use `package::`"
            );
            first_segments(&code, "package::")
        } else {
            first_segments(&code, "crate::")
        };
        imports.extend(
            imported
                .into_iter()
                .filter(|other| other != module_of(path))
                .map(|other| (module_of(path).to_owned(), other)),
        );
    }
    assert!(imports.len() > 40);
    let depth = |module: &str| LAYERS.iter().position(|layer| layer.contains(&module));
    for (from, to) in &imports {
        assert!(
            depth(from).is_some() && depth(to).is_some(),
            "`{from}` imports `{to}`: name a module that has a layer"
        );
        assert!(depth(from) <= depth(to), "`{from}` imports `{to}`, which is above it");
        assert!(!imports.contains(&(to.clone(), from.clone())), "`{from}` and `{to}` import each other");
    }
}

#[test]
fn a_technique_is_named_in_one_line_of_lib_rs_and_one_of_a_shader_outside_its_own_files() {
    let mut mentions = Vec::new();
    for (path, text) in
        files(SOURCE.as_ref()).into_iter().filter(|(path, _)| !path.starts_with("relief/lattice"))
    {
        let count =
            without_comments(&text).lines().filter(|line| line.to_lowercase().contains("lattice")).count();
        mentions.extend((count > 0).then_some((path, count)));
    }
    mentions.sort();
    // The line in `relief.rs` is the `mod` that declares it.
    assert_eq!(mentions, ["lib.rs", "relief.rs", "relief/holes.wesl"].map(|path| (path.to_owned(), 1)));
}

/// Bevy hands a `.wgsl` file to wgpu as it is, and WESL has no preprocessor either.
#[test]
fn no_shader_has_a_preprocessor_directive() {
    let mut shaders = 0;
    for folder in [SOURCE, "assets/shaders", "tests/shaders"] {
        for (path, text) in files(folder.as_ref()) {
            if path.ends_with(".wgsl") || path.ends_with(".wesl") {
                assert!(!without_comments(&text).contains('#'), "{folder}/{path} has a `#` directive");
                shaders += 1;
            }
        }
    }
    assert!(shaders > 60);
}

#[test]
fn each_use_of_bevys_internals_says_what_it_assumes_and_names_tests_that_exist() {
    let tests: String = files("tests/suite".as_ref())
        .into_iter()
        .chain(files(SOURCE.as_ref()))
        .map(|(_, text)| text)
        .collect();
    for (path, text) in files(&Path::new(SOURCE).join("bevy_internals")) {
        let header: Vec<_> = text.lines().map_while(|line| line.strip_prefix("//!")).collect();
        let header = header.concat();
        let (before, checks) =
            header.split_once("Checked by:").unwrap_or_else(|| panic!("{path} names no test"));
        assert!(before.contains("Assumes:") && checks.contains('`'), "{path}");
        for test in checks.split('`').skip(1).step_by(2) {
            assert!(tests.contains(&format!("fn {test}()")), "{path} names `{test}`, which is not a test");
        }
    }
}
