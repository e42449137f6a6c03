use std::time::Duration;

use anyhow::{Result, ensure};
use axum::Router;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::{self, Next};
use axum::response::IntoResponse;
use axum::routing::get;
use futures::FutureExt;
use futures::future::join_all;
use medchain_daemon::Listener;

use crate::feeds;
use crate::filing::{self, Filer};
use crate::intake::Intake;
use crate::metrics::Metrics;
use crate::settings::Settings;
use crate::spool::Spool;

fn monitoring(Intake { spool, metrics, .. }: Intake) -> Router {
    let (registry, probed) = (metrics.registry.clone(), spool.clone());
    let measure = move |request: Request, next: Next| {
        let (spool, metrics) = (spool.clone(), metrics.clone());
        async move {
            match metrics.measure(&spool).await {
                Ok(()) => next.run(request).await,
                Err(error) => (StatusCode::SERVICE_UNAVAILABLE, format!("{error:#}\n")).into_response(),
            }
        }
    };
    let health =
        async move || if probed.room().await.is_ok() { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    Router::new()
        .route("/metrics", medchain_daemon::metrics_route(registry).layer(middleware::from_fn(measure)))
        .route("/healthz", get(health))
}

/// It needs neither the hospital nor the chain to start, or to acknowledge.
pub async fn run(settings: Settings) -> Result<()> {
    medchain_daemon::survive_hangup()?;
    medchain_daemon::start_own_logging();
    let (spool, metrics, shutdown) =
        (Spool::open(&settings.spool)?, Metrics::new(), medchain_daemon::shutdown_on_signal()?);
    let filer = Filer::new(&settings, spool.clone(), metrics.clone())?;
    let intake = Intake { spool, metrics, quiet: Duration::from_secs(settings.studies.quiet_seconds) };

    let mut listeners = Vec::new();
    for door in settings.doors().into_iter().filter(|door| !door.senders.is_empty()) {
        listeners.push(feeds::listen(door, intake.clone(), shutdown.clone()).await?);
    }
    ensure!(!settings.senders.is_empty(), "the settings allow no sender; add a [[senders]] table for each system");
    let monitor = Listener::bind("metrics.listen", settings.metrics.listen, None).await?;
    listeners.push(monitor.serve(monitoring(intake), shutdown).boxed());

    tokio::select! {
        failed = tokio::spawn(filing::run(filer)) => failed?,
        _ = join_all(listeners) => Ok(()),
    }
}
