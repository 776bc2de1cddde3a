//! Makes the command of a hint one that can be pasted: the present command line, changed where it is at fault.

use std::path::{Path, PathBuf};
use std::{env, fmt};

use super::inputs;

/// The arguments of the program. It displays as the shell would take it.
#[derive(Clone)]
pub struct CommandLine(Vec<String>);

impl CommandLine {
    /// Returns the arguments of this run, if they can stand in a message.
    pub fn present() -> Option<Self> {
        let printable = |word: &String| !word.contains(char::is_control);
        let words = env::args_os().skip(1).map(|word| word.into_string().ok().filter(printable));
        words.collect::<Option<_>>().map(CommandLine)
    }

    /// Returns the command line without `paths`, and without the option `flag`, in any spelling, where one of them is its
    /// value.
    pub fn without(&self, paths: &[PathBuf], flag: &str) -> Self {
        let spellings = if flag == "-r" { &["-r", "--reference"][..] } else { &[flag] };
        let is_path = |word: &str| paths.iter().any(|path| path.as_os_str() == word);
        let mut words: Vec<String> = Vec::new();
        for word in &self.0 {
            let attached = spellings.iter().filter_map(|flag| word.strip_prefix(flag));
            if is_path(word) {
                words.pop_if(|before| spellings.contains(&before.as_str()));
            } else if word != "--"
                && !attached.map(|value| value.strip_prefix('=').unwrap_or(value)).any(is_path)
            {
                words.push(word.clone());
            }
        }
        CommandLine(words)
    }

    pub fn with(mut self, more: &[&str]) -> Self {
        self.0.extend(more.iter().map(|&word| word.to_owned()));
        self
    }

    /// Returns the command line with the output of the command `producer` as the file of the option `flag`.
    pub fn with_list(&self, flag: &str, producer: &str, stdin_is_taken: bool) -> Option<String> {
        let attached = format!("{flag}=");
        let index = self.0.iter().position(|word| word == flag || word.starts_with(&attached))?;
        Some(match self.0[index] == flag {
            true => self.fed(index + 1, "", producer, stdin_is_taken),
            false => self.fed(index, &attached, producer, stdin_is_taken),
        })
    }

    /// Returns the command line with the output of the command `producer` in place of `input`. In `producer`, `{}` stands for
    /// that input.
    pub fn with_producer(
        &self,
        input: &str,
        producer: &str,
        stdin_is_taken: bool,
    ) -> Option<String> {
        let flag_before = |word: &str| {
            let flag = word.strip_suffix(input)?;
            [
                "",
                "-r",
                "--reference=",
                "--vcf=",
                "--samples=",
                "--files-from=",
                "--region-file=",
                "--bed=",
                "--append=",
                "--keep-from=",
                "--drop-from=",
                "--rename-from=",
                "--pattern-file=",
            ]
            .into_iter()
            .find(|&known| known == flag)
        };
        match self.0.iter().enumerate().find_map(|(index, word)| Some((index, flag_before(word)?)))
        {
            Some((index, flag)) => {
                let producer = producer.replace("{}", &quoted_path(Path::new(input)));
                Some(self.fed(index, flag, &producer, stdin_is_taken))
            }
            None => (input == inputs::STDIN)
                .then(|| format!("{} | {self}", producer.replace("{}", "-"))),
        }
    }

    fn fed(&self, index: usize, flag: &str, producer: &str, stdin_is_taken: bool) -> String {
        let mut words: Vec<_> = self.0.iter().map(|word| quoted(word)).collect();
        words[index] =
            if stdin_is_taken { format!("{flag}<({producer})") } else { format!("{flag}-") };
        let line = format!("rlz2lz77 {}", words.join(" "));
        if stdin_is_taken { line } else { format!("{producer} | {line}") }
    }
}

impl fmt::Display for CommandLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("rlz2lz77")?;
        self.0.iter().try_for_each(|word| write!(f, " {}", quoted(word)))
    }
}

pub fn quoted_path(path: &Path) -> String {
    let path = path.to_string_lossy();
    quoted(&if path.starts_with('-') { format!("./{path}") } else { path.into() })
}

pub fn quoted(word: &str) -> String {
    let is_plain =
        |character: char| character.is_alphanumeric() || "%+,-./:=@_".contains(character);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
