//! A listener's certificate, which SIGHUP reads again.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio_rustls::TlsAcceptor;

/// PEM files.
#[derive(Debug, Clone, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tls {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

impl Tls {
    fn acceptor(&self) -> Result<TlsAcceptor> {
        medchain_sdk::client::install_tls();
        let chain = CertificateDer::pem_file_iter(&self.certificate)
            .and_then(Iterator::collect)
            .with_context(|| format!("tls.certificate: {}", self.certificate.display()))?;
        let key =
            PrivateKeyDer::from_pem_file(&self.key).with_context(|| format!("tls.key: {}", self.key.display()))?;
        let provider = rustls::crypto::CryptoProvider::get_default().context("TLS has no cryptography")?.clone();
        let builder = rustls::ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .with_no_client_auth();
        let mut config = builder.with_single_cert(chain, key).context("tls.certificate does not go with tls.key")?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        Ok(TlsAcceptor::from(Arc::new(config)))
    }

    /// Always holds the newest pair that could be read. Open connections keep the one that they started with.
    pub(crate) fn watch(&self, setting: &str) -> Result<watch::Receiver<TlsAcceptor>> {
        let mut hangup = signal(SignalKind::hangup())?;
        let (renewed, current) = watch::channel(self.acceptor()?);
        let (files, setting) = (self.clone(), setting.to_owned());
        tokio::spawn(async move {
            while hangup.recv().await.is_some() {
                match files.acceptor().map(|acceptor| renewed.send(acceptor)) {
                    Ok(Ok(())) => tracing::info!("{setting}: the TLS certificate is reloaded"),
                    Ok(Err(_)) => return,
                    Err(error) => tracing::error!("{setting}: the old TLS certificate stays in use: {error:#}"),
                }
            }
        });
        Ok(current)
    }
}
