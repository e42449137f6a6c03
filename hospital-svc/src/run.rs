//! `hospital-svc serve`: the listeners and the background tasks.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use medchain_daemon::Listener;
use medchain_proto::node::QueryNextBlockRequest;
use medchain_sdk::client::TrustRoot;
use medchain_sdk::files::read_text;
use medchain_sdk::time;
use tokio::time::{Instant, sleep, timeout};

use crate::database::OrUnavailable;
use crate::service::Service;
use crate::{Result, api};

const SECOND: Duration = Duration::from_secs(1);
const STRANGER_LOG_DAYS: i64 = 90;

/// Runs `step` for ever. A failure is logged when it first appears, and tried again a second later.
fn repeat<F>(service: &Arc<Service>, name: &'static str, step: impl Fn(Arc<Service>) -> F + Send + 'static)
where
    F: Future<Output = Result<()>> + Send,
{
    let service = service.clone();
    tokio::spawn(async move {
        let mut failing = false;
        loop {
            let outcome = step(service.clone()).await;
            match (&outcome, failing) {
                (Err(problem), false) => tracing::warn!("{name} is held up: {}", problem.detail),
                (Ok(()), true) => tracing::info!("{name} works again"),
                _ => {}
            }
            failing = outcome.is_err();
            if failing {
                sleep(SECOND).await;
            }
        }
    });
}

pub async fn run(service: Arc<Service>) -> anyhow::Result<()> {
    let (settings, shutdown) = (&service.settings, medchain_daemon::shutdown_on_signal()?);
    let public = Listener::bind("listen", settings.listen, settings.tls.as_ref())
        .await?
        .send_timeout(settings.limits.chunk_timeout());
    let admin = Listener::bind("admin.listen", settings.admin.listen, settings.tls.as_ref()).await?;
    let admin_routes = api::admin::router(service.clone())?;

    repeat(&service, "following the chain", async |service| {
        let after_height = service.follow().await?;
        // Requests publish their own writes. The pause leaves that to them.
        let next_block = timeout(5 * SECOND, service.nodes.query(QueryNextBlockRequest { after_height }));
        let _ = tokio::join!(next_block, sleep(SECOND));
        Ok(())
    });
    repeat(&service, "anchoring the access logs", async |service| {
        service.anchor_logs().await?;
        service.metrics.logs_anchored.set(time::now() as i64);
        // The time-out picks up what a replica that died left unanchored.
        let _ = timeout(SECOND, service.log.writer.grown.notified()).await;
        Ok(())
    });
    if let Some(path) = settings.offline.genesis_file.as_deref().filter(|_| settings.offline.enabled) {
        let root = TrustRoot::from_genesis(&read_text(path)?).context("offline.genesis_file")?;
        repeat(&service, "preparing for offline work", move |service| {
            let root = root.clone();
            async move {
                let started = Instant::now();
                service.refresh_mirrors(root).await?;
                sleep(SECOND.max(4 * started.elapsed()).min(30 * SECOND)).await;
                Ok(())
            }
        });
    }
    // Also with offline mode off: what was taken while it was on must still be anchored.
    repeat(&service, "anchoring offline writes", async |service| {
        sleep(SECOND).await;
        service.replay_offline_writes().await
    });
    repeat(&service, "sending queued notices", async |service| {
        sleep(SECOND).await;
        service.send_queued_notices().await
    });
    repeat(&service, "the scheduled scrub", async |service| {
        sleep(2 * SECOND).await;
        service.scrub_if_due().await
    });
    repeat(&service, "forgetting strangers", async |service| {
        sleep(60 * SECOND).await;
        service.limiter.forget_idle();
        service.memory.forget_idle();
        let forget = sqlx::query(
            "WITH old AS (DELETE FROM stranger_log WHERE time < $1 - $2) DELETE FROM used_sequences WHERE forget_at < $1",
        );
        forget
            .bind(time::now() as i64)
            .bind(STRANGER_LOG_DAYS * 86_400)
            .execute(&service.pool)
            .await
            .map(drop)
            .or_unavailable()
    });

    tracing::info!("hospital {} is listening on {}", service.id, settings.listen);
    tokio::join!(public.serve(api::router(service.clone()), shutdown.clone()), admin.serve(admin_routes, shutdown));
    Ok(())
}
