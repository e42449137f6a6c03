//! Files what a hospital's own systems send. A feed hands a message to the intake, which puts it in the spool, and
//! filing takes it from there to the hospital's service. A layer imports only those before it.
//!
//! Order: `senders`, `settings`, `spool`, `metrics`, `intake`, `feeds`, `filing`, `commands`.

mod commands;
mod feeds;
mod filing;
mod intake;
mod metrics;
mod senders;
mod settings;
mod spool;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use medchain_daemon::settings::Overrides;

use crate::settings::Settings;

/// Files what a hospital's laboratory, scanners and records system send in its patients' MedChain records
#[derive(Parser)]
#[command(name = "medchain-gateway", version)]
struct Arguments {
    /// The configuration file
    #[arg(long, global = true, env = "MEDCHAIN_GATEWAY_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Create the keys and the spool that are missing, and print the address to register
    Init,
    /// Listen to the senders, and file what they send
    Serve,
    #[command(flatten)]
    Held(commands::held::Command),
    /// File an archive of HL7 v2, DICOM, C-CDA and FHIR files. Run it again to resume
    Backfill(commands::backfill::Backfill),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

async fn run(Arguments { config, overrides, command }: Arguments) -> anyhow::Result<()> {
    let settings = || Settings::load(config.as_deref(), &overrides);
    match command {
        Command::Init => println!("{}", commands::init::run(&settings()?)?),
        Command::Serve => commands::serve::run(settings()?).await?,
        Command::Held(command) => command.run(&settings()?).await?,
        Command::Backfill(backfill) => backfill.run(settings()?).await?,
        Command::Completions { shell } => print!("{}", medchain_daemon::completions(shell, Arguments::command())?),
    }
    Ok(())
}

#[tokio::main]
async fn main() -> ExitCode {
    // A parser's panic may quote the text that it was reading.
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("a panic at {}", panic.location().map(ToString::to_string).unwrap_or_default());
    }));
    medchain_daemon::report(run(Arguments::parse()).await)
}
