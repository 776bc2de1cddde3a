//! A first argument that is meant as a command, and is none. The default command would take it for a file.

use std::path::Path;

use clap::CommandFactory;

use super::args::Cli;
use super::failure::Failure;

/// What other tools call the work of a command.
const OTHER_NAMES: [(&str, &[&str]); 8] = [
    ("update", &["sync", "refresh"]),
    ("recover", &["repair", "fix", "mend", "salvage"]),
    ("pack", &["add", "append", "compress", "create"]),
    ("list", &["ls", "contents"]),
    ("extract", &["get", "unpack", "decompress", "faidx"]),
    ("locate", &["search", "find", "grep", "query"]),
    ("repack", &["merge", "join", "remove", "rm", "delete", "drop", "rename", "subset"]),
    ("verify", &["check", "test"]),
];

/// A word may differ from a command by one slip of the hand for this number of its letters.
const LETTERS_PER_SLIP: usize = 3;

/// The command that a word is another name for, or nearly spells.
fn nearest(word: &str) -> Option<String> {
    let word = word.to_ascii_lowercase();
    let by_meaning = OTHER_NAMES.iter().find(|(_, names)| names.contains(&word.as_str()));
    by_meaning.map(|(command, _)| (*command).to_owned()).or_else(|| {
        let slips = |command: &clap::Command| {
            (strsim::osa_distance(&word, command.get_name()), command.get_name().to_owned())
        };
        let (slips, command) = Cli::command().get_subcommands().map(slips).min()?;
        (slips <= word.len() / LETTERS_PER_SLIP).then_some(command)
    })
}

pub fn refuse_command() -> Result<(), Failure> {
    let mut words = std::env::args_os().skip(1).map_while(|word| word.into_string().ok());
    let first = words.find(|word| !matches!(word.as_str(), "-q" | "--quiet" | "--stats"));
    let Some(word) = first.filter(|word| word.bytes().all(|byte| byte.is_ascii_alphabetic()))
    else {
        return Ok(());
    };
    match nearest(&word) {
        Some(command)
            if command != word
                && word != "help"
                && Path::new(&word).symlink_metadata().is_err() =>
        {
            Err(Failure::Usage(format!(
                "'{word}' is no command, and no file either; the nearest command is {command}"
            )))
        }
        _ => Ok(()),
    }
}
