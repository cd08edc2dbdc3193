//! The command line. It reads options, calls [`crate::workflow`] and prints what comes back.
//!
//! Each command is a struct of its options with a `run` method. The doc comments on those structs and on their fields
//! are the text of `--help`, and the fields' names are the options' names.

mod advice;
mod budget;
mod cast;
mod choices;
mod cut_options;
mod demo;
mod devices;
mod export;
mod exposures;
mod follow;
mod import;
mod inventory;
mod keys;
mod kit;
mod mirror;
mod output;
mod plan;
mod print_options;
mod project;
mod schedule;
mod sheet;
mod sheet_read;
mod shoot;
mod solve;
mod solver_options;
mod take;
mod terminal;
mod unattended;
mod values;

use std::{ffi::OsString, path::PathBuf, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use understudy_model::UsageError;

use self::output::Output;
use crate::{
    advice::describe,
    app::{self, Destination},
    fix::word_fixes_with,
};

/// The exit code for a command that was called wrongly. It is the one that clap uses for the errors that it finds.
const USAGE_ERROR_CODE: u8 = 2;
/// The exit code for any other failure.
const FAILURE_CODE: u8 = 1;

/// Stop-motion with 3D-printed replacement faces: plan the fewest pieces, print them, find them, shoot.
#[derive(Parser)]
#[command(name = "understudy", version)]
#[command(after_help = "With no command the window opens. To see everything at work:\n  understudy demo")]
struct Cli {
    /// A project to open in the window
    dir: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
    /// Print the result as JSON
    #[arg(long, global = true, display_order = 900)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Demo),
    Import(import::Import),
    New(kit::New),
    Kit(kit::Kit),
    Plan(Box<plan::Plan>),
    Budget(budget::Budget),
    Schedule(schedule::Schedule),
    Sheet(sheet::Sheet),
    Undo(sheet::Undo),
    Redo(sheet::Redo),
    Inventory(inventory::Inventory),
    Exposures(exposures::Exposures),
    Next(shoot::Next),
    Capture(shoot::Capture),
    Shoot(shoot::Shoot),
    Follow(follow::Follow),
    Take(take::Take),
    Status(project::Status),
    Rename(cast::Rename),
    Remove(cast::Remove),
    Check(project::Check),
    Restore(project::Restore),
    Mirror(mirror::Mirror),
    Cameras(devices::Cameras),
    Ports(devices::Ports),
    Printers(budget::Printers),
    Export(export::Export),
    Solve(solve::Solve),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  understudy completions bash > ~/.local/share/bash-completion/completions/understudy"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
    // The program starts itself with this hidden command, to talk to a camera from a process of its own.
    #[cfg(feature = "camera")]
    #[command(hide = true)]
    CameraHelper,
    // And with this one, to run an ffmpeg that must not outlive it.
    #[command(hide = true)]
    VideoHelper {
        arguments: Vec<OsString>,
    },
}

/// Parses the arguments, of which the first is the program's name.
fn parse(arguments: &[OsString]) -> Result<Cli, clap::Error> {
    reject_mistyped_command(arguments)?;
    Cli::try_parse_from(arguments)
}

/// A first word that is no command is taken for a project's folder. If another plain word follows, it is more likely a
/// mistyped command, so it is parsed against the commands alone, for clap's error that suggests the right one.
fn reject_mistyped_command(arguments: &[OsString]) -> Result<(), clap::Error> {
    let [program, first, second, ..] = arguments else { return Ok(()) };
    let is_option = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
    if is_option(first) || is_option(second) || first == "help" {
        return Ok(());
    }
    let commands_only = Command::augment_subcommands(clap::Command::new("understudy"));
    if commands_only.find_subcommand(first).is_none() {
        commands_only.try_get_matches_from([program, first])?;
    }
    Ok(())
}

/// Runs one command, prints any error, and returns the code that the program should exit with.
pub fn run(arguments: Vec<OsString>) -> ExitCode {
    word_fixes_with(advice::fix_text);
    let cli = match parse(&arguments) {
        Ok(cli) => cli,
        // clap returns `--help` and `--version` this way too, with the exit code 0.
        Err(error) => {
            // If the message cannot be printed, there is nowhere left to say so.
            error.print().ok();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    match dispatch(cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let is_usage_error = error.is::<UsageError>() || error.chain().any(|cause| cause.is::<UsageError>());
            output::print_to_stderr(format_args!("error: {}", describe(error, advice::remedy_text)));
            ExitCode::from(if is_usage_error { USAGE_ERROR_CODE } else { FAILURE_CODE })
        }
    }
}

/// Runs the command, or opens the window if there is none.
fn dispatch(cli: Cli) -> Result<()> {
    let output = Output { json: cli.json };
    let Some(command) = cli.command else {
        return app::run(cli.dir.map_or(Destination::LastPlace, Destination::Project));
    };
    match command {
        Command::Import(command) => command.run(output),
        Command::New(command) => command.run(output),
        Command::Kit(command) => command.run(output),
        Command::Plan(command) => command.run(output),
        Command::Schedule(command) => command.run(output),
        Command::Sheet(command) => command.run(output),
        Command::Undo(command) => command.run(output),
        Command::Redo(command) => command.run(output),
        Command::Inventory(command) => command.run(output),
        Command::Demo(command) => command.run(output),
        Command::Exposures(command) => command.run(output),
        Command::Next(command) => command.run(output),
        Command::Capture(command) => command.run(output),
        Command::Follow(command) => command.run(output),
        Command::Cameras(command) => command.run(output),
        Command::Ports(command) => command.run(output),
        Command::Shoot(_) if output.json => Err(UsageError::new("shoot gives no JSON; `capture` and `next` do").into()),
        Command::Shoot(command) => command.run(),
        Command::Budget(command) => command.run(output),
        Command::Printers(command) => command.run(output),
        Command::Take(command) => command.run(output),
        Command::Status(command) => command.run(output),
        Command::Rename(command) => command.run(output),
        Command::Remove(command) => command.run(output),
        Command::Check(command) => command.run(output),
        Command::Restore(command) => command.run(output),
        Command::Mirror(command) => command.run(output),
        Command::Export(command) => command.run(output),
        Command::Solve(command) => command.run(output),
        Command::Completions { shell } => print_completions(shell, output),
        #[cfg(feature = "camera")]
        Command::CameraHelper => Ok(understudy_devices::camera::helper::serve()?),
        Command::VideoHelper { arguments } => Ok(understudy_devices::camera::supervise_ffmpeg(&arguments)?),
    }
}

fn print_completions(shell: clap_complete::Shell, output: Output) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "understudy", &mut script);
    let script = String::from_utf8_lossy(&script);
    output.json_or_text(&serde_json::json!({ "script": script }), &script)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_an_example_that_parses() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands().filter(|command| !command.is_hide_set()) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<&str> = help.lines().filter(|line| line.starts_with("  understudy ")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                let words_before_redirection = example.split_whitespace().take_while(|word| *word != ">");
                let parsed = Cli::try_parse_from(words_before_redirection);
                assert!(parsed.is_ok(), "{example}: {}", parsed.err().unwrap());
            }
        }
    }
}
