use std::sync::Arc;

use anyhow::Result;
use futures::FutureExt;
use futures::future::BoxFuture;
use medchain_daemon::{Acceptor, Connection, Listener};
use tokio_util::sync::CancellationToken;

use super::desk::Desk;
use super::{dicom, fhir, mllp};
use crate::intake::Intake;
use crate::metrics::Outcome;
use crate::senders::{Caller, Feed};
use crate::settings::Door;

/// Binds the door, and gives the work of serving it until `shutdown`.
pub async fn listen(door: Door, intake: Intake, shutdown: CancellationToken) -> Result<BoxFuture<'static, ()>> {
    let Door { feed, listen, connections, .. } = door;
    let setting = format!("{}.listen", feed.name());
    let acceptor = Acceptor::bind(&setting, listen, door.tls.as_ref(), door.client_ca.as_deref()).await?;
    if door.tls.is_none() && !listen.ip().is_loopback() {
        tracing::warn!("{setting} is not on loopback and has no TLS: whoever is on that network can read it");
    }

    let desk = Arc::new(Desk { door, intake });
    let porter = desk.clone();
    let acceptor = acceptor.limited(connections, move |address| {
        let is_known = porter.door.senders.iter().any(|sender| sender.is_at(address));
        if !is_known {
            porter.intake.metrics.count(feed, Outcome::UnknownSender);
            tracing::warn!("{}: no sender has the address {address}", feed.name());
        }
        is_known
    });
    tracing::info!("{}: listening on {listen}", feed.name());

    if feed == Feed::Fhir {
        let listener = Listener::on(acceptor).request_timeout(2 * desk.door.idle);
        return Ok(listener.serve(fhir::router(desk)?, shutdown).boxed());
    }
    let prepare = move || {
        let desk = desk.clone();
        async move |Connection { stream, peer, certificate }| {
            let caller = Caller { address: peer.ip(), certificate };
            let ended = match feed {
                Feed::Dicom => dicom::converse(&desk, &caller, stream).await,
                _ => mllp::converse(&desk, &caller, stream).await,
            };
            if let Err(error) = ended {
                tracing::warn!("{}: the connection from {} ended: {error}", feed.name(), caller.address);
            }
        }
    };
    Ok(async move { acceptor.run(&shutdown, prepare).await }.boxed())
}
