//! One listener for HTTP/1.1 and HTTP/2, with or without TLS, that bounds what idle or slow clients can hold.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::Router;
use axum::response::Response;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tower::ServiceExt;

use crate::tls::Tls;
use crate::unsent::Unsent;

const MAX_CONNECTIONS: usize = 4096;
const MAX_HEADER_BYTES: usize = 64 * 1024;
const HEADER_TIMEOUT: Duration = Duration::from_secs(10);
const SEND_TIMEOUT: Duration = Duration::from_secs(120);
const DRAIN_TIMEOUT: Duration = Duration::from_secs(10);

/// The client's address, as an extension of every request.
#[derive(Debug, Clone, Copy)]
pub struct Peer(pub SocketAddr);

pub struct Listener {
    socket: TcpListener,
    tls: Option<watch::Receiver<TlsAcceptor>>,
    send_timeout: Duration,
}

impl Listener {
    /// `setting` names the key to blame if the address is taken.
    pub async fn bind(setting: &str, address: SocketAddr, tls: Option<&Tls>) -> Result<Self> {
        let tls = tls.map(|tls| tls.watch(setting)).transpose()?;
        let socket =
            TcpListener::bind(address).await.with_context(|| format!("{setting}: cannot listen on {address}"))?;
        Ok(Self { socket, tls, send_timeout: SEND_TIMEOUT })
    }

    /// How long a client may take over one part of an answer before its connection is closed.
    pub fn send_timeout(self, send_timeout: Duration) -> Self {
        Self { send_timeout, ..self }
    }

    /// Serves until `shutdown`, then lets requests under way finish for a few seconds.
    pub async fn serve(self, router: Router, shutdown: CancellationToken) {
        let router = router.with_state(());
        let slots = Arc::new(Semaphore::new(MAX_CONNECTIONS));
        let connections = GracefulShutdown::new();
        let accept = async || (slots.clone().acquire_owned().await, self.socket.accept().await);
        while let Some((slot, accepted)) = shutdown.run_until_cancelled(accept()).await {
            let Ok((stream, peer)) = accepted else {
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            };
            let (router, watcher) = (router.clone(), connections.watcher());
            let client = Client { router, peer: Peer(peer), watcher, send_timeout: self.send_timeout };
            let tls = self.tls.as_ref().map(|current| current.borrow().clone());
            tokio::spawn(async move {
                connect(stream, tls, client).await;
                drop(slot);
            });
        }
        drop(self.socket);
        let _ = timeout(DRAIN_TIMEOUT, connections.shutdown()).await;
    }
}

struct Client {
    router: Router,
    peer: Peer,
    watcher: Watcher,
    send_timeout: Duration,
}

async fn connect(stream: TcpStream, tls: Option<TlsAcceptor>, client: Client) {
    let _ = stream.set_nodelay(true);
    match tls {
        None => converse(stream, client).await,
        Some(acceptor) => {
            if let Ok(Ok(stream)) = timeout(HEADER_TIMEOUT, acceptor.accept(stream)).await {
                converse(stream, client).await;
            }
        }
    }
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, client: Client) {
    let Client { router, peer, watcher, send_timeout } = client;
    let mut builder = Builder::new(TokioExecutor::new());
    builder.http1().timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT).max_buf_size(4 * MAX_HEADER_BYTES);
    builder
        .http2()
        .timer(TokioTimer::new())
        .keep_alive_interval(Duration::from_secs(30))
        .max_concurrent_streams(1024)
        .max_header_list_size(MAX_HEADER_BYTES as u32);

    // hyper's own time-out starts only once it knows the protocol, so a client that stays silent is timed here.
    let first_request = CancellationToken::new();
    let seen = first_request.clone();
    let router = router.map_request(move |mut request: axum::http::Request<_>| {
        seen.cancel();
        request.extensions_mut().insert(peer);
        request
    });
    let unsent = Unsent::default();
    let watched = unsent.clone();
    let router = router.map_response(move |response: Response| response.map(|body| watched.watch(body)));
    let silent = async {
        if timeout(HEADER_TIMEOUT, first_request.cancelled()).await.is_ok() {
            std::future::pending::<()>().await;
        }
    };
    let connection = builder.serve_connection(TokioIo::new(stream), TowerToHyperService::new(router)).into_owned();
    tokio::select! {
        _ = watcher.watch(connection) => {}
        () = silent => {}
        () = unsent.stalled(send_timeout) => {}
    }
}
