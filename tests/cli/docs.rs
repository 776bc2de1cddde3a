//! The recipes and the examples in the help run as they are written.

use crate::*;

#[test]
fn every_recipe_runs() {
    let recipes = include_str!("../../docs/recipes.md").split("```sh\n").skip(1);
    let recipes: Vec<&str> = recipes.map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(recipes.len() >= 8);
    for recipe in recipes {
        let shell = Shell::new();
        if !(recipe.contains("zstd") && shell.lacks("zstd xz")) {
            shell.ok(recipe);
        }
    }
}

#[test]
fn every_example_in_the_help_runs() {
    for command in ["", "pack", "list", "extract", "encode", "decode", "info", "verify"] {
        let shell = Shell::new();
        let help = shell.ok(&format!("rlz2lz77 {command} --help"));
        let examples = help.split("Examples:\n").nth(1).unwrap().split("\n\n").next().unwrap();
        assert!(!shell.ok(examples).is_empty());
    }
}
