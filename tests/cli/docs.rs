//! The recipes and the examples in the help run as they are written.

use crate::*;

#[test]
fn every_recipe_runs_by_itself_and_after_all_others() {
    let pages = [
        include_str!("../../docs/usage.md"),
        include_str!("../../docs/recipes.md"),
        include_str!("../../docs/archives.md"),
        include_str!("../../docs/changes.md"),
        include_str!("../../docs/keeping.md"),
        include_str!("../../docs/search.md"),
        include_str!("../../docs/collections.md"),
        include_str!("../../docs/variants.md"),
        include_str!("../../README.md").split_once("cargo install").unwrap().1,
    ];
    let recipes = pages.iter().flat_map(|page| page.split("```sh\n").skip(1));
    let recipes: Vec<&str> = recipes.map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(recipes.len() >= 8);
    // Someone who reads the manual through works in one directory, so no two recipes may write one name.
    let shared = Shell::new();
    for recipe in recipes {
        for shell in [&Shell::new(), &shared] {
            let lacks = |word, tools| recipe.contains(word) && shell.lacks(tools);
            if !lacks("zstd", "zstd xz") && !lacks("par2", "par2") {
                let outcome = shell.run(recipe);
                let is_quiet = outcome.stderr.lines().all(|line| {
                    line.contains(" haplotypes; calls: ") || line.ends_with("without a product")
                });
                assert!(outcome.status == Some(0) && is_quiet, "{recipe}\n{outcome:?}");
            }
        }
    }
}

#[test]
fn every_example_in_the_help_runs() {
    for command in [
        "", "pack", "repack", "list", "extract", "locate", "amplicon", "screen", "encode",
        "decode", "info", "verify", "update", "recover",
    ] {
        let shell = Shell::new();
        let help = shell.ok(&format!("rlz2lz77 {command} --help"));
        let examples = help.split("Examples:\n").nth(1).unwrap().split("\n\n").next().unwrap();
        assert!(!shell.ok(examples).is_empty());
    }
}
