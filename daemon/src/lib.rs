//! What `medchaind` and `hospital-svc` share as servers.

mod listener;
pub mod settings;
mod tls;
mod unsent;

use std::sync::Arc;

use axum::routing::{MethodRouter, get};
pub use listener::{Listener, Peer};
use prometheus_client::registry::Registry;
pub use tls::Tls;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

/// Logs to standard error, from `info` up. Libraries' finer levels could print what users sent.
pub fn start_logging() {
    tracing_subscriber::fmt().with_writer(std::io::stderr).with_target(false).init();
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

pub fn metrics_route<S: Clone + Send + Sync + 'static>(registry: Arc<Registry>) -> MethodRouter<S> {
    get(async move || {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &registry).expect("writing to a string");
        ([("content-type", "application/openmetrics-text; version=1.0.0; charset=utf-8")], text)
    })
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
