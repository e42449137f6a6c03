//! One listener for HTTP/1.1 and HTTP/2, with or without TLS, that bounds what idle or slow clients can hold.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use axum::Router;
use axum::response::Response;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use tokio::sync::Notify;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tower::ServiceExt;

use crate::acceptor::{Acceptor, Connection};
use crate::tls::Tls;
use crate::unsent::Unsent;

const MAX_HEADER_BYTES: usize = 64 * 1024;
const HEADER_TIMEOUT: Duration = Duration::from_secs(10);
const SEND_TIMEOUT: Duration = Duration::from_secs(120);
const DRAIN_TIMEOUT: Duration = Duration::from_secs(10);

/// The client's address, as an extension of every request.
#[derive(Debug, Clone, Copy)]
pub struct Peer(pub SocketAddr);

/// A request also has the client's `ClientCertificate` as an extension, if it showed one.
pub struct Listener {
    acceptor: Acceptor,
    send_timeout: Duration,
    request_timeout: Duration,
}

impl Listener {
    /// `setting` names the key to blame if the address is taken.
    pub async fn bind(setting: &str, address: SocketAddr, tls: Option<&Tls>) -> Result<Self> {
        Acceptor::bind(setting, address, tls, None).await.map(Self::on)
    }

    pub fn on(acceptor: Acceptor) -> Self {
        Self { acceptor, send_timeout: SEND_TIMEOUT, request_timeout: Duration::MAX }
    }

    /// How long a client may take over one part of an answer before its connection is closed.
    pub fn send_timeout(self, send_timeout: Duration) -> Self {
        Self { send_timeout, ..self }
    }

    /// Closes a connection on which no request has begun for so long, even if one is still under way.
    pub fn request_timeout(self, request_timeout: Duration) -> Self {
        Self { request_timeout, ..self }
    }

    /// Serves until `shutdown`, then lets requests under way finish for a few seconds.
    pub async fn serve(self, router: Router, shutdown: CancellationToken) {
        let (router, connections) = (router.with_state(()), GracefulShutdown::new());
        let Self { acceptor, send_timeout, request_timeout } = self;
        let prepare = || {
            let client =
                Client { router: router.clone(), watcher: connections.watcher(), send_timeout, request_timeout };
            move |connection| converse(connection, client)
        };
        acceptor.run(&shutdown, prepare).await;
        let _ = timeout(DRAIN_TIMEOUT, connections.shutdown()).await;
    }
}

struct Client {
    router: Router,
    watcher: Watcher,
    send_timeout: Duration,
    request_timeout: Duration,
}

async fn converse(Connection { stream, peer, certificate }: Connection, client: Client) {
    let Client { router, watcher, send_timeout, request_timeout } = client;
    let mut builder = Builder::new(TokioExecutor::new());
    builder.http1().timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT).max_buf_size(4 * MAX_HEADER_BYTES);
    builder
        .http2()
        .timer(TokioTimer::new())
        .keep_alive_interval(Duration::from_secs(30))
        .max_concurrent_streams(1024)
        .max_header_list_size(MAX_HEADER_BYTES as u32);

    // hyper's own time-out starts only once it knows the protocol, so a client that stays silent is timed here.
    let requested = Arc::new(Notify::new());
    let seen = requested.clone();
    let router = router.map_request(move |mut request: axum::http::Request<_>| {
        seen.notify_one();
        request.extensions_mut().insert(Peer(peer));
        if let Some(certificate) = &certificate {
            request.extensions_mut().insert(certificate.clone());
        }
        request
    });
    let unsent = Unsent::default();
    let watched = unsent.clone();
    let router = router.map_response(move |response: Response| response.map(|body| watched.watch(body)));
    let silent = async {
        let mut patience = HEADER_TIMEOUT;
        while timeout(patience, requested.notified()).await.is_ok() {
            patience = request_timeout;
        }
    };
    let connection = builder.serve_connection(TokioIo::new(stream), TowerToHyperService::new(router)).into_owned();
    tokio::select! {
        _ = watcher.watch(connection) => {}
        () = silent => {}
        () = unsent.stalled(send_timeout) => {}
    }
}
