//! Makes the command of a hint one that can be pasted: the present command line, with what the
//! library suggests in place of the input at fault.

use std::env;

use super::failure::Failure;
use super::inputs;

pub fn complete(failure: Failure) -> Failure {
    let Failure::Library(error) = failure else { return failure };
    Failure::Library(error.with_command(|input, producer| {
        let arguments: Option<_> =
            env::args_os().skip(1).map(|word| word.into_string().ok()).collect();
        command_line(arguments?, input, producer, inputs::stdin_is_taken())
    }))
}

fn command_line(
    arguments: Vec<String>,
    input: &str,
    producer: &str,
    stdin_is_taken: bool,
) -> Option<String> {
    if arguments.iter().any(|word| word.contains(char::is_control)) {
        return None;
    }
    let mut words: Vec<_> = arguments.iter().map(|word| quoted(word)).collect();
    let line = |words: &[String]| format!("rlz2lz77 {}", words.join(" ")).trim_end().to_owned();
    let flag_before = |word: &str| {
        let flag = word.strip_suffix(input)?;
        ["", "-r", "--reference="].into_iter().find(|&known| known == flag)
    };
    let found =
        arguments.iter().enumerate().find_map(|(index, word)| Some((index, flag_before(word)?)));
    let Some((index, flag)) = found else {
        return (input == inputs::STDIN)
            .then(|| format!("{} | {}", producer.replace("{}", "-"), line(&words)));
    };
    let path = if input.starts_with('-') { format!("./{input}") } else { input.to_owned() };
    let producer = producer.replace("{}", &quoted(&path));
    if stdin_is_taken {
        words[index] = format!("{flag}<({producer})");
        return Some(line(&words));
    }
    words[index] = format!("{flag}-");
    Some(format!("{producer} | {}", line(&words)))
}

fn quoted(word: &str) -> String {
    let is_plain =
        |character: char| character.is_alphanumeric() || "%+,-./:=@_".contains(character);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
