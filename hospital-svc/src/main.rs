//! The service that keeps one hospital's documents.

mod access;
mod api;
mod batch;
mod blobs;
mod database;
mod emergency;
mod follower;
mod instructions;
mod limits;
mod log;
mod memory;
mod metrics;
mod nodes;
mod notices;
mod offline;
mod passphrase;
mod records;
mod rewrap;
mod run;
mod scrub;
mod service;
mod settings;
mod vault;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::ensure;
use clap::{CommandFactory, Parser};
use indicatif::{ProgressBar, ProgressStyle};
use medchain_daemon::settings::Overrides;
use medchain_sdk::words::count;
use medchain_sdk::{HospitalId, PatientId};

use crate::service::Service;
use crate::settings::Settings;

type Result<T, E = medchain_sdk::problem::Problem> = std::result::Result<T, E>;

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
    Keys(vault::commands::Command),
    /// Check every document, record chain and access log against the chain
    Verify {
        /// Only this patient's
        #[arg(long, value_name = "ADDRESS")]
        patient: Option<PatientId>,
        #[arg(long)]
        json: bool,
    },
    /// Hand closed or old records on to the archive that their patients chose, and free the space here
    Offload(records::Offload),
    /// Print the OpenAPI description of /v1
    Openapi,
    /// Print the access logs
    Audit(log::export::Export),
    /// Act on the running service as its administrator. The patient is told, and it goes into their log
    #[command(subcommand)]
    Admin(Admin),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Subcommand)]
enum Admin {
    /// Replace a patient's lost passphrase. They type the new one themselves
    Rewrap(rewrap::Rewrap),
}

async fn verify(settings: Settings, patient: Option<PatientId>, json: bool) -> anyhow::Result<()> {
    let bar =
        ProgressBar::new(0).with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} patients, {eta} left")?);
    let progress = |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    };
    let report = Service::open(settings).await?.scrub(patient, progress).await?;
    bar.finish_and_clear();
    if json {
        println!("{}", serde_json::to_string(&report)?);
    } else {
        report.faults.iter().for_each(|found| println!("{}: {}", found.patient, found.fault));
        let scrub::Report { patients, versions, log_entries, awaiting_content, .. } = report;
        let (patients, versions, entries) =
            (count(patients, "patient"), count(versions, "version"), count(log_entries, "log entry"));
        println!("Checked {patients}, {versions} ({awaiting_content} not uploaded yet) and {entries}.");
    }
    ensure!(report.faults.is_empty(), "faults found: {}", report.faults.len());
    Ok(())
}

async fn run(arguments: Arguments) -> anyhow::Result<()> {
    if let Command::Openapi = arguments.command {
        println!("{:#}", api::openapi::document());
        return Ok(());
    }
    if let Command::Completions { shell } = arguments.command {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "hospital-svc", &mut script);
        // For bash, clap_complete spells a hyphenated name in two ways that never match.
        print!("{}", String::from_utf8(script)?.replace("hospital__subcmd__svc", "hospital__svc"));
        return Ok(());
    }
    let settings = Settings::load(arguments.config.as_deref(), &arguments.overrides)?;
    match arguments.command {
        Command::Serve => {
            medchain_daemon::start_logging();
            run::run(Service::open(settings).await?).await?;
        }
        Command::Keys(command) => {
            println!("{}", command.run(&settings, database::connect(&settings.database).await?).await?)
        }
        Command::Verify { patient, json } => verify(settings, patient, json).await?,
        Command::Offload(offload) => offload.run(&Service::open(settings).await?).await?,
        Command::Openapi | Command::Completions { .. } => {}
        Command::Audit(export) => {
            let out = std::io::BufWriter::new(std::io::stdout());
            export.run(&database::connect(&settings.database).await?, HospitalId(settings.hospital_id), out).await?;
        }
        Command::Admin(Admin::Rewrap(rewrap)) => println!("{}", rewrap.run(&settings).await?),
    }
    Ok(())
}

#[tokio::main]
async fn main() -> ExitCode {
    medchain_daemon::report(run(Arguments::parse()).await)
}
