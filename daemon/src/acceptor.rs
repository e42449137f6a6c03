//! Accepts connections for any protocol, with or without TLS, and no more than a number at once.

use std::net::{IpAddr, SocketAddr};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

use crate::tls::{ClientCertificate, Tls};

const MAX_CONNECTIONS: usize = 4096;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

pub trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}

impl<S: AsyncRead + AsyncWrite + Unpin + Send> Stream for S {}

pub struct Connection {
    pub stream: Box<dyn Stream>,
    pub peer: SocketAddr,
    pub certificate: Option<ClientCertificate>,
}

pub struct Acceptor {
    socket: TcpListener,
    tls: Option<watch::Receiver<TlsAcceptor>>,
    max_connections: usize,
    admits: Box<dyn Fn(IpAddr) -> bool + Send + Sync>,
}

impl Connection {
    async fn open(stream: TcpStream, peer: SocketAddr, tls: Option<TlsAcceptor>) -> Option<Self> {
        let _ = stream.set_nodelay(true);
        let Some(tls) = tls else { return Some(Self { stream: Box::new(stream), peer, certificate: None }) };

        let stream = timeout(HANDSHAKE_TIMEOUT, tls.accept(stream)).await.ok()?.ok()?;
        let own = stream.get_ref().1.peer_certificates().and_then(<[_]>::first);
        let certificate = own.map(|own| ClientCertificate(Arc::new(own.clone().into_owned())));
        Some(Self { stream: Box::new(stream), peer, certificate })
    }
}

impl Acceptor {
    /// `setting` names the key to blame if the address is taken. With `client_ca`, a client may show a certificate.
    pub async fn bind(setting: &str, address: SocketAddr, tls: Option<&Tls>, client_ca: Option<&Path>) -> Result<Self> {
        let tls = tls.map(|tls| tls.watch(setting, client_ca)).transpose()?;
        let socket =
            TcpListener::bind(address).await.with_context(|| format!("{setting}: cannot listen on {address}"))?;
        Ok(Self { socket, tls, max_connections: MAX_CONNECTIONS, admits: Box::new(|_| true) })
    }

    /// Further clients wait, and one from an address that is not admitted is cut off at once.
    pub fn limited(self, max_connections: usize, admits: impl Fn(IpAddr) -> bool + Send + Sync + 'static) -> Self {
        Self { max_connections, admits: Box::new(admits), ..self }
    }

    /// Until `shutdown`. `prepare` gives each client's conversation, which then runs as a task of its own.
    pub async fn run<C, F>(self, shutdown: &CancellationToken, mut prepare: impl FnMut() -> C)
    where
        C: FnOnce(Connection) -> F + Send + 'static,
        F: Future<Output = ()> + Send,
    {
        let slots = Arc::new(Semaphore::new(self.max_connections));
        let accept = async || (slots.clone().acquire_owned().await, self.socket.accept().await);
        while let Some((slot, accepted)) = shutdown.run_until_cancelled(accept()).await {
            let Ok((stream, peer)) = accepted else {
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            };
            if !(self.admits)(peer.ip().to_canonical()) {
                continue;
            }

            let (tls, converse) = (self.tls.as_ref().map(|current| current.borrow().clone()), prepare());
            tokio::spawn(async move {
                if let Some(connection) = Connection::open(stream, peer, tls).await {
                    converse(connection).await;
                }
                drop(slot);
            });
        }
    }
}
