//! The command line. It reads options, calls [`crate::workflow`] and prints what comes back.

mod advice;
mod budget;
mod cast;
mod choices;
mod devices;
mod export;
mod import;
mod inventory;
mod output;
mod plan;
mod project;
mod schedule;
mod shoot;
mod terminal;
mod values;

use std::{ffi::OsString, path::PathBuf, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use understudy_model::UsageError;

use self::output::Output;
use crate::{
    advice::describe,
    app::{self, Opening},
};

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
    Demo(shoot::Demo),
    Import(import::Import),
    Plan(Box<plan::Plan>),
    Budget(budget::Budget),
    Schedule(schedule::Schedule),
    Inventory(inventory::Inventory),
    Next(shoot::Next),
    Capture(shoot::Capture),
    Shoot(shoot::Shoot),
    Follow(devices::Follow),
    Take(project::Take),
    Status(project::Status),
    Rename(cast::Rename),
    Remove(cast::Remove),
    Check(project::Check),
    Restore(project::Restore),
    Cameras(devices::Cameras),
    Ports(devices::Ports),
    Printers(budget::Printers),
    Export(export::Export),
    Solve(plan::Solve),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  understudy completions bash > ~/.local/share/bash-completion/completions/understudy"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
    #[cfg(feature = "camera")]
    #[command(hide = true)]
    CameraHelper,
}

/// A first word that is no command is a project's folder, unless more follows: then it is a mistyped command.
fn parse(arguments: &[OsString]) -> Result<Cli, clap::Error> {
    let commands = || Command::augment_subcommands(clap::Command::new("understudy"));
    if let [program, first, second, ..] = arguments
        && [first, second].iter().all(|word| !word.as_encoded_bytes().starts_with(b"-"))
        && first != "help"
        && commands().find_subcommand(first).is_none()
    {
        commands().try_get_matches_from([program, first])?;
    }
    Cli::try_parse_from(arguments)
}

pub fn run(arguments: Vec<OsString>) -> ExitCode {
    let cli = match parse(&arguments) {
        Ok(cli) => cli,
        Err(error) => {
            error.print().ok();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    match dispatch(cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let is_usage_error = error.is::<UsageError>() || error.chain().any(|cause| cause.is::<UsageError>());
            output::tell(format_args!("error: {}", describe(error, advice::way_out)));
            ExitCode::from(if is_usage_error { 2 } else { 1 })
        }
    }
}

fn dispatch(cli: Cli) -> Result<()> {
    let output = Output { json: cli.json };
    let Some(command) = cli.command else { return app::run(cli.dir.map_or(Opening::Start, Opening::Project)) };
    match command {
        Command::Import(command) => command.run(output),
        Command::Plan(command) => command.run(output),
        Command::Schedule(command) => command.run(output),
        Command::Inventory(command) => command.run(output),
        Command::Demo(command) => command.run(output),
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
        Command::Export(command) => command.run(output),
        Command::Solve(command) => command.run(output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "understudy", &mut script);
            let script = String::from_utf8_lossy(&script);
            output.either(&serde_json::json!({ "script": script }), &script)
        }
        #[cfg(feature = "camera")]
        Command::CameraHelper => Ok(understudy_devices::camera::helper::serve()?),
    }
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
                let parsed = Cli::try_parse_from(example.split_whitespace().take_while(|word| *word != ">"));
                assert!(parsed.is_ok(), "{example}: {}", parsed.err().unwrap());
            }
        }
    }
}
