//! `man` and `completions`, both made from the clap definition.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::failure::Failure;
use crate::cli::output::print;

pub fn man(program: Command) -> Result<(), Failure> {
    print(&render_man(program).map_err(Failure::of("the man page"))?)
}

/// One page with a section for each command, where `clap_mangen` would refer to a page for each.
fn render_man(program: Command) -> io::Result<Vec<u8>> {
    let command = program.disable_help_subcommand(true);
    let (top, mut page) = (Man::new(command.clone()), Vec::new());
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_description_section,
        Man::render_options_section,
    ] {
        section(&top, &mut page)?;
    }
    for subcommand in
        command.get_subcommands().filter(|subcommand| subcommand.get_name() != "convert")
    {
        let name = subcommand.get_name();
        let man = Man::new(
            subcommand.clone().bin_name(format!("rlz2lz77 {name}")).disable_help_flag(true),
        );
        let mut body = Vec::new();
        for section in [
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
        ] {
            section(&man, &mut body)?;
        }
        writeln!(page, ".SH \"COMMAND {}\"", name.to_uppercase())?;
        for line in String::from_utf8_lossy(&body).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
        write_verbatim(subcommand, &mut page)?;
    }
    writeln!(page, ".SH EXAMPLES")?;
    write_verbatim(&command, &mut page)?;
    Ok(page)
}

/// A command's examples, with their lines kept as they are.
fn write_verbatim(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let Some(text) = command.get_after_help() else { return Ok(()) };
    let text = text.to_string().replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
    writeln!(page, ".PP\n.nf\n{}\n.fi", text.trim_start_matches("Examples:\n"))
}

pub fn completions(mut program: Command, shell: Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "rlz2lz77", &mut script);
    print(&script)
}
