//! The layout of `src/`: imports point down the list of layers, and no two files import each other.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

/// The parts of the library from the top down. Parts in one string stand side by side, and may use each other.
const LAYERS: &[&str] = &[
    "files",
    "archive/packing",
    "archive/panels",
    "archive/recovering",
    "archive/changing",
    "archive/intake",
    "archive/verifying",
    "archive/searching",
    "archive/extracting",
    "archive/collection",
    "archive/reading",
    "archive/names",
    "archive/strand",
    "operations",
    "pipeline",
    "stream",
    "access",
    "engine/lz77",
    "engine/index",
    "engine/rlz",
    "engine/text",
    "engine/reference",
    "format disk",
    "support",
    "tuning error phrase progress",
];

/// Each module below `directory` as its path, such as `engine/text/lce`, and its code without comments and tests.
fn modules(directory: &Path, parent: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let name = if stem == "mod" { parent.into() } else { format!("{parent}/{stem}") };
        let name = name.trim_start_matches('/');
        if ["tests", "oracle", "lib", "main"].contains(&stem) {
            continue;
        } else if path.is_dir() {
            found.extend(modules(&path, name));
        } else {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found.push((
                name.into(),
                code.map(|line| line.split("//").next().unwrap().trim())
                    .collect::<Vec<_>>()
                    .join(" "),
            ));
        }
    }
    found
}

/// The full paths that the `code` of the module `name` mentions by way of `crate::` or `super::`.
fn mentioned(name: &str, code: &str) -> Vec<String> {
    let parent = name.rsplit_once('/').map_or("", |(parent, _)| parent);
    let mut paths = Vec::new();
    for (start, base) in [("crate::", ""), ("super::", parent)] {
        for rest in code.split(start).skip(1) {
            let len = rest
                .find(|c: char| !c.is_alphanumeric() && !"_:".contains(c))
                .unwrap_or(rest.len());
            let list =
                rest[len..].strip_prefix('{').map_or("", |list| list.split('}').next().unwrap());
            let path =
                |item: &str| format!("{base}/{}{}", &rest[..len], item.trim()).replace("::", "/");
            paths.extend(list.split(',').map(|item| path(item).trim_start_matches('/').to_owned()));
        }
    }
    paths
}

fn is_within(path: &str, module: &str) -> bool {
    path.strip_prefix(module).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The imports among `modules` that point up the layers, or both ways between two files.
fn faults(modules: &[(String, String)]) -> BTreeSet<String> {
    let layer = |path: &str| {
        LAYERS.iter().position(|parts| parts.split(' ').any(|part| is_within(path, part)))
    };
    let file_of =
        |path: &str| {
            let (file, code) = modules
                .iter()
                .filter(|(name, _)| is_within(path, name))
                .max_by_key(|(name, _)| name.len())?;
            // A folder may pass on the item of one of its files.
            let item = path[file.len()..].split('/').nth(1).unwrap_or("");
            let has_item = |export: &&str| {
                export
                    .split(';')
                    .next()
                    .unwrap()
                    .split([':', '{', '}', ',', ' '])
                    .skip(1)
                    .any(|word| word == item)
            };
            let export = code.split("pub use ").skip(1).filter(|_| !item.is_empty()).find(has_item);
            Some(export.map_or(file.clone(), |export| {
                format!("{file}/{}", export.split(':').next().unwrap())
            }))
        };
    let (mut faults, mut imports) = (BTreeSet::new(), BTreeSet::new());
    for (name, code) in modules {
        for path in mentioned(name, code) {
            if layer(&path).zip(layer(name)).is_some_and(|(theirs, ours)| theirs < ours) {
                faults.insert(format!("{name} uses {path}, which is above it"));
            }
            imports.extend(file_of(&path).map(|file| (name.clone(), file)));
        }
    }
    let circles =
        imports.iter().filter(|(a, b)| a < b && imports.contains(&(b.clone(), a.clone())));
    faults.extend(circles.map(|(a, b)| format!("{a} and {b} import each other")));
    faults
}

#[test]
fn imports_point_down_the_layers() {
    let modules = modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "");
    let parts: Vec<_> = LAYERS.iter().flat_map(|parts| parts.split(' ')).chain(["cli"]).collect();
    for (name, _) in modules.iter().filter(|(name, _)| name != "archive" && name != "engine") {
        assert!(parts.iter().any(|part| is_within(name, part)), "{name} is in no layer");
    }
    assert_eq!(faults(&modules), BTreeSet::new());
}

#[test]
fn wrong_imports_are_found() {
    let modules = [
        ("format", "mod a; mod b; pub use a::{A, Other};"),
        ("format/a", "use super::b::B;"),
        ("format/b", "use crate::format::A; use crate::{error::Error, stream::Input};"),
    ];
    let faults = faults(&modules.map(|(name, code)| (name.into(), code.into())));
    let expected = [
        "format/a and format/b import each other",
        "format/b uses stream/Input, which is above it",
    ];
    assert_eq!(Vec::from_iter(faults), expected);
}
