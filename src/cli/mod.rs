//! The command line: arguments, files, messages and exit codes. Each subcommand has its own file.

mod advice;
mod archives;
mod args;
mod bed;
mod commands;
mod count_table;
mod digests;
mod failure;
mod inputs;
mod listed;
mod output;
mod panel;
mod paths;
mod remedy;
mod report;
mod searching;
mod size;
pub mod system;
mod table;
mod threads;
mod unknown;
mod watch;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches};

use rlz2lz77::Control;

use args::{Cli, Command};
use commands::{
    amplicon, convert, decode, encode, extract, info, list, locate, manual, pack, recover, repack,
    screen, update, verify,
};
use failure::Failure;
use report::Report;
use system::patient::say;
use system::{memory, signals};

pub fn run() -> ExitCode {
    if std::env::args_os().len() == 1 && io::stdin().is_terminal() {
        let _ = Cli::command().print_help();
        return ExitCode::from(failure::BAD_USAGE);
    }
    if let Err(failure) = unknown::refuse_command() {
        return exit_code(Err(failure));
    }
    let matches = match Cli::command().try_get_matches() {
        Ok(matches) => matches,
        Err(help) if !help.use_stderr() && !io::stdout().is_terminal() => {
            return exit_code(output::print(help.to_string().as_bytes()));
        }
        Err(error) => error.exit(),
    };
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    memory::set_bound(cli.max_memory);
    signals::install();
    rlz2lz77::files::Staged::on_creation(signals::remove_on_death);

    let own_arguments = matches.subcommand().map_or(&matches, |(_, arguments)| arguments);
    let control = match own_arguments.try_get_one("threads") {
        Ok(Some(&threads)) => Control::new().threads(threads),
        _ => Control::new(),
    };
    let command = || {
        let report = Report::new(cli.quiet, cli.stats);
        match cli.command.unwrap_or(Command::Convert(cli.convert)) {
            Command::Convert(args) => convert::run(&args, report.into()),
            Command::Pack(args) => pack::run(&args, report.into()),
            Command::Update(args) => update::run(&args, report.into()),
            Command::Recover(args) => recover::run(&args, report.into()),
            Command::Repack(args) => repack::run(&args, report.into()),
            Command::List(args) => list::run(&args, report),
            Command::Extract(args) => extract::run(&args, report),
            Command::Locate(args) => locate::run(&args, report),
            Command::Amplicon(args) => amplicon::run(&args, report),
            Command::Screen(args) => screen::run(&args, report),
            Command::Encode(args) => encode::run(&args, report.into()),
            Command::Decode(args) => decode::run(&args, report.into()),
            Command::Info(args) => info::run(&args, report),
            Command::Verify(args) => verify::run(&args, report),
            Command::Man => manual::man(Cli::command()),
            Command::Completions { shell } => manual::completions(Cli::command(), shell),
        }
    };
    exit_code(check_order(&matches).and_then(|()| control.run(command)))
}

fn exit_code(outcome: Result<(), Failure>) -> ExitCode {
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            say(&format!("rlz2lz77: {}\n", advice::of_failure(&failure)));
            ExitCode::from(failure.exit_code())
        }
    }
}

/// Before a subcommand, the default command's arguments would be ignored.
fn check_order(matches: &ArgMatches) -> Result<(), Failure> {
    let given = |arg: &clap::Arg| {
        matches.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
    };
    match matches.subcommand_name() {
        Some(name)
            if Cli::command().get_arguments().any(|arg| !arg.is_global_set() && given(arg)) =>
        {
            Err(Failure::Usage(format!("files and options go after `{name}`")))
        }
        _ => Ok(()),
    }
}
