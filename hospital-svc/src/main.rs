//! The service that keeps one hospital's documents. A layer imports only those before it.
//!
//! Order: `settings`, `base`, `store`, `node`, `components`, `operations`, `jobs`, `api`, `wiring`, `commands`.

mod api;
mod base;
mod commands;
mod components;
mod jobs;
mod node;
mod operations;
mod settings;
mod store;
mod wiring;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use medchain_daemon::settings::Overrides;

use crate::base::Result;
use crate::settings::Settings;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Keeps one hospital's MedChain documents, and serves them to whom the chain allows
#[derive(Parser)]
#[command(name = "hospital-svc", version)]
struct Arguments {
    /// The configuration file
    #[arg(long, global = true, env = "HOSPITAL_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Run the service
    Serve,
    /// Create, rotate, back up, restore or verify the keys
    #[command(subcommand)]
    Keys(commands::keys::Command),
    /// Check every document, record chain and access log against the chain
    Verify(commands::verify::Verify),
    /// Hand closed or old records on to the archive that their patients chose, and free the space here
    Offload(commands::offload::Offload),
    /// Print the OpenAPI description of /v1
    Openapi,
    /// Print the access logs
    Audit(commands::audit::Audit),
    /// Act on the running service as its administrator. The patient is told, and it goes into their log
    #[command(subcommand)]
    Admin(Admin),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Subcommand)]
enum Admin {
    /// Replace a patient's lost passphrase. They type the new one themselves
    Rewrap(commands::rewrap::Rewrap),
}

async fn run(Arguments { config, overrides, command }: Arguments) -> anyhow::Result<()> {
    let settings = || Settings::load(config.as_deref(), &overrides);
    match command {
        Command::Serve => commands::serve::run(&settings()?).await?,
        Command::Keys(command) => println!("{}", command.run(&settings()?).await?),
        Command::Verify(verify) => verify.run(&settings()?).await?,
        Command::Offload(offload) => offload.run(&settings()?).await?,
        Command::Openapi => println!("{:#}", api::openapi::document()),
        Command::Audit(audit) => audit.run(&settings()?).await?,
        Command::Admin(Admin::Rewrap(rewrap)) => println!("{}", rewrap.run(&settings()?).await?),
        Command::Completions { shell } => print!("{}", medchain_daemon::completions(shell, Arguments::command())?),
    }
    Ok(())
}

#[tokio::main]
async fn main() -> ExitCode {
    medchain_daemon::report(run(Arguments::parse()).await)
}
