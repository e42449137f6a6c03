//! `hospital-svc serve`: the listeners and the jobs.

use anyhow::Result;
use medchain_daemon::Listener;

use crate::settings::Settings;
use crate::wiring::Parts;

pub async fn run(settings: &Settings) -> Result<()> {
    medchain_daemon::start_logging();
    medchain_daemon::survive_hangup()?;
    let parts = Parts::build(settings).await?;

    let shutdown = medchain_daemon::shutdown_on_signal()?;
    let public = Listener::bind("listen", settings.listen, settings.tls.as_ref()).await?;
    let public = public.send_timeout(settings.limits.chunk_timeout());
    let admin = Listener::bind("admin.listen", settings.admin.listen, settings.tls.as_ref()).await?;
    let admin_routes = parts.admin_routes(settings)?;
    parts.start_jobs(settings)?;

    tracing::info!("hospital {} is listening on {}", settings.hospital_id, settings.listen);
    tokio::join!(public.serve(parts.public_routes(settings), shutdown.clone()), admin.serve(admin_routes, shutdown));
    Ok(())
}
