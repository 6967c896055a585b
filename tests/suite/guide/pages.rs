//! The manual's text.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// The files below `folder` that have one of the extensions, without what builds and scripts leave there.
fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let path = entry.unwrap().path();
        match path.is_dir() {
            true if [".git", "target", "site", "tour"].iter().any(|name| path.ends_with(name)) => Vec::new(),
            true => files(&path, extensions),
            false => Vec::from_iter(
                extensions.iter().any(|wanted| path.extension() == Some(wanted.as_ref())).then_some(path),
            ),
        }
    };
    fs::read_dir(folder).unwrap().flat_map(read).collect()
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

/// The targets of a page's links and pictures, outside its blocks of code.
fn links(page: &str) -> Vec<&str> {
    let prose = page.split("```").step_by(2);
    prose.flat_map(|text| text.split("](").skip(1)).filter_map(|rest| Some(rest.split_once(')')?.0)).collect()
}

#[test]
fn each_recipe_shows_its_whole_program_as_it_is() {
    let pages: Vec<_> = files("docs/guide".as_ref(), &["md"])
        .into_iter()
        .filter(|page| !page.ends_with("README.md"))
        .collect();
    assert_eq!(pages.len(), 12);
    for path in pages {
        let page = read(&path);
        let program = links(&page).into_iter().find(|link| link.starts_with("../../examples/")).unwrap();
        let code = read(&Path::new("docs/guide").join(program));
        assert!(page.contains(&format!("```rust\n{code}```")), "{} differs from {program}", path.display());
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept =
            heading.trim().chars().filter(|&letter| letter.is_alphanumeric() || " -_".contains(letter));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let mut broken = Vec::new();
    for path in files(".".as_ref(), &["md"]) {
        let page = read(&path);
        // Rustdoc resolves the paths of items itself.
        for link in
            links(&page).into_iter().filter(|link| !link.starts_with("https://") && !link.contains("::"))
        {
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.parent().unwrap().join(file) };
            let has_heading = || {
                read(&target)
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line.trim_start_matches('#')) == fragment)
            };
            if !target.exists() || !(fragment.is_empty() || has_heading()) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn no_example_asks_for_the_only_mesh_of_a_game() {
    let query = concat!("Single<Entity, With<", "Mesh3d>>");
    let mut users = files(".".as_ref(), &["md", "rs"]);
    users.retain(|path| read(path).contains(query));
    assert_eq!(users, Vec::<PathBuf>::new());
}
