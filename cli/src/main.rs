//! The wallet and commands of patients, doctors and administrators.

mod access_log;
mod blocks;
mod chart;
mod commands;
mod export;
mod failure;
mod identity;
mod instructions;
mod keyring;
mod names;
mod output;
mod prompt;
mod receipts;
mod record;
mod records;
mod session;
mod source;
mod words;
mod workplace;

use std::process::ExitCode;

use clap::Parser;
use commands::Command;
use session::{Globals, Session};

/// Patients decide who reads their medical records; doctors write and read them
#[derive(Parser)]
#[command(name = "medchain", version)]
struct Arguments {
    #[command(flatten)]
    globals: Globals,
    #[command(subcommand)]
    command: Command,
}

#[tokio::main]
async fn main() -> ExitCode {
    let Arguments { globals, command } = Arguments::parse();
    let json = globals.json;
    let outcome = match Session::new(globals) {
        Ok(session) => command.run(&session).await,
        Err(error) => Err(error),
    };
    output::finish(outcome, json)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_says_what_it_does() {
        let mut commands = vec![super::Arguments::command()];
        while let Some(command) = commands.pop() {
            assert!(command.get_about().is_some(), "{} has no help line", command.get_name());
            commands.extend(command.get_subcommands().cloned());
        }
    }
}
