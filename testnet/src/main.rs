use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use medchain_testnet::{Network, Options};

/// A local MedChain network of real processes, on loopback
#[derive(Parser)]
#[command(name = "medchain-testnet", version)]
enum Command {
    /// Start it, or resume it with its data, and leave it running
    Up {
        #[arg(long)]
        dir: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Start it, and walk through the main job
    Tour {
        #[arg(long)]
        dir: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Restart it on this build's programs, and vote it up to their protocol
    Upgrade {
        #[arg(long)]
        dir: PathBuf,
    },
    /// For docker-compose.yml: write each container's folder
    PrepareContainers {
        #[arg(long)]
        dir: PathBuf,
        /// Use free loopback ports in place of the containers' names, to run their commands as plain processes
        #[arg(long)]
        loopback: bool,
    },
    /// For docker-compose.yml: register the hospitals, doctors and patients, and create the hospitals' keys
    SeedContainers {
        #[arg(long)]
        dir: PathBuf,
    },
    /// Stop it. The data stays
    Down {
        #[arg(long)]
        dir: PathBuf,
        /// First wait for standard input to close, and then delete the folder too. Tests clean up with this
        #[arg(long, hide = true)]
        after_input: bool,
    },
}

async fn run(command: Command) -> Result<()> {
    match command {
        Command::Up { dir, options } => {
            let network = Network::up(&dir, &options).await?;
            println!("{} is running. To use it: source {}", network.plan.chain_id, network.dir.join("env").display());
            network
                .plan
                .hospitals
                .iter()
                .for_each(|hospital| println!("  hospital {}: {}", hospital.id, hospital.portal()));
            if let Some(gateway) = &network.plan.gateway {
                let addresses = gateway.addresses();
                let at = |feed: &str| addresses[feed].as_str().unwrap_or_default();
                println!(
                    "  {}: MLLP at {}, DICOM at {}, FHIR at {}",
                    gateway.name,
                    at("mllp"),
                    at("dicom"),
                    at("fhir")
                );
            }
        }
        Command::Tour { dir, options } => {
            println!("Starting a network in {}", dir.display());
            let mut network = Network::up(&dir, &options).await?;
            network.tour().await.inspect_err(|_| network.down())?;
        }
        Command::Upgrade { dir } => match Network::open(&dir)?.upgrade().await? {
            (before, after) if before == after => println!("The chain runs protocol {after} already."),
            (before, after) => println!("The chain went from protocol {before} to {after}, and is running."),
        },
        Command::PrepareContainers { dir, loopback } => Network::prepare_containers(&dir, loopback)?,
        Command::SeedContainers { dir } => Network::open(&dir)?.seed_containers().await?,
        Command::Down { dir, after_input } => {
            if after_input {
                std::io::copy(&mut std::io::stdin(), &mut std::io::sink())?;
            }
            Network::open(&dir)?.down();
            if after_input {
                std::fs::remove_dir_all(dir)?;
            }
        }
    }
    Ok(())
}

#[tokio::main]
async fn main() -> ExitCode {
    run(Command::parse()).await.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
