use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};
use medchain_chain::invariants;
use medchain_chain::node::{self, Home, genesis_file, init};
use medchain_daemon::settings::Overrides;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A MedChain node: the application, and CometBFT under its supervision
#[derive(Parser)]
#[command(name = "medchaind", version)]
struct Arguments {
    /// The node's folder [default: ~/.medchaind]
    #[arg(long, global = true, env = "MEDCHAIND_HOME")]
    home: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make the node's keys and configuration
    Init(Box<init::Init>),
    /// Print the node's ID and public consensus key
    Identity,
    /// Print the header that a node trusts to join from this running node's newest snapshot
    SnapshotHeader,
    /// Build, check or export a genesis file
    #[command(subcommand)]
    Genesis(genesis_file::Command),
    /// Run the node
    Start {
        /// Run only the application; start `cometbft start --home HOME` yourself
        #[arg(long)]
        no_engine: bool,
    },
    /// Check every invariant, index and Merkle path of a stopped node's state
    Check,
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn run(arguments: Arguments) -> Result<()> {
    if let Command::Completions { shell } = arguments.command {
        clap_complete::generate(shell, &mut Arguments::command(), "medchaind", &mut std::io::stdout());
        return Ok(());
    }
    let default = || std::env::home_dir().map(|home| home.join(".medchaind"));
    let home = Home(arguments.home.or_else(default).context("there is no home folder; pass --home")?);
    if !matches!(arguments.command, Command::Init(_)) {
        home.require_initialized()?;
    }
    let mut settings = home.settings(&arguments.overrides)?;
    match arguments.command {
        Command::Init(init) => {
            init.run(&home, &settings)?;
            println!("{}", init::identity(&home, &settings)?);
        }
        Command::Identity => println!("{}", init::identity(&home, &settings)?),
        Command::SnapshotHeader => {
            println!("{}", tokio::runtime::Runtime::new()?.block_on(node::snapshot_header(&home))?);
        }
        Command::Genesis(command) => command.run(&home)?,
        Command::Start { no_engine } => {
            settings.engine.external |= no_engine;
            medchain_daemon::start_logging();
            let runtime = tokio::runtime::Runtime::new()?;
            let outcome = runtime.block_on(node::run(home, settings));
            runtime.shutdown_background();
            outcome?;
        }
        Command::Completions { .. } => {}
        Command::Check => {
            let snapshot = home.committed_state()?;
            println!(
                "{} records at height {}: all invariants hold",
                invariants::check(&snapshot)?,
                snapshot.tip.height
            );
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    medchain_daemon::report(run(Arguments::parse()))
}
