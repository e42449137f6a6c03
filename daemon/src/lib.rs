//! What `medchaind`, `hospital-svc` and `medchain-gateway` share as servers.

mod acceptor;
mod listener;
pub mod settings;
mod tls;
mod unsent;

use std::sync::Arc;

pub use acceptor::{Acceptor, Connection, Stream};
use axum::routing::{MethodRouter, get};
pub use listener::{Listener, Peer};
use prometheus_client::registry::{Metric, Registry};
pub use tls::{ClientCertificate, Tls};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Logs to standard error, from `info` up. Libraries' finer levels could print what users sent.
pub fn start_logging() {
    tracing_subscriber::fmt().with_writer(std::io::stderr).with_target(false).init();
}

/// The same, with nothing from libraries: the parsers of medical formats quote their input even in warnings.
pub fn start_own_logging() {
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
    tracing_subscriber::registry()
        .with(lines)
        .with(Targets::new().with_target("medchain", tracing::Level::INFO))
        .init();
}

/// From here on SIGHUP ends nothing, even before there is a listener whose certificate it would reload.
pub fn survive_hangup() -> std::io::Result<()> {
    signal(SignalKind::hangup()).map(drop)
}

/// A token that SIGTERM or SIGINT cancels.
pub fn shutdown_on_signal() -> std::io::Result<CancellationToken> {
    let token = CancellationToken::new();
    for kind in [SignalKind::terminate(), SignalKind::interrupt()] {
        let (mut signal, token) = (signal(kind)?, token.clone());
        tokio::spawn(async move {
            signal.recv().await;
            token.cancel();
        });
    }
    Ok(token)
}

/// A new metric, which the registry now has too.
pub fn registered<M: Metric + Default + Clone>(registry: &mut Registry, name: &str, help: &str) -> M {
    let metric = M::default();
    registry.register(name, help, metric.clone());
    metric
}

pub fn metrics_route<S: Clone + Send + Sync + 'static>(registry: Arc<Registry>) -> MethodRouter<S> {
    get(async move || {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &registry).expect("writing to a string");
        ([("content-type", "application/openmetrics-text; version=1.0.0; charset=utf-8")], text)
    })
}

/// The completion script of a program whose name has a hyphen.
pub fn completions(shell: clap_complete::Shell, mut command: clap::Command) -> anyhow::Result<String> {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, &name, &mut script);
    // For bash, clap_complete spells a hyphenated name in two ways that never match.
    Ok(String::from_utf8(script)?.replace(&name.replace('-', "__subcmd__"), &name.replace('-', "__")))
}

/// Prints an error with its causes on one line, and gives the exit status.
pub fn report(outcome: anyhow::Result<()>) -> std::process::ExitCode {
    match outcome {
        Ok(()) => std::process::ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            std::process::ExitCode::FAILURE
        }
    }
}
