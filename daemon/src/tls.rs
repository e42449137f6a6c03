//! A listener's certificate, which SIGHUP reads again.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::server::{ParsedCertificate, WebPkiClientVerifier};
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

/// One that the listener's `client_ca` issued, and whose key the client holds.
#[derive(Debug, Clone)]
pub struct ClientCertificate(pub(crate) Arc<CertificateDer<'static>>);

impl ClientCertificate {
    /// Whether this is among its subject's alternative names.
    pub fn is_for(&self, name: &str) -> bool {
        let both = ParsedCertificate::try_from(&*self.0).ok().zip(ServerName::try_from(name).ok());
        both.is_some_and(|(certificate, name)| rustls::client::verify_server_name(&certificate, &name).is_ok())
    }
}

fn certificates(setting: &str, file: &Path) -> Result<Vec<CertificateDer<'static>>> {
    CertificateDer::pem_file_iter(file)
        .and_then(Iterator::collect)
        .with_context(|| format!("{setting}: {}", file.display()))
}

impl Tls {
    fn acceptor(&self, client_ca: Option<&Path>) -> Result<TlsAcceptor> {
        medchain_sdk::client::install_tls();
        let chain = certificates("tls.certificate", &self.certificate)?;
        let key =
            PrivateKeyDer::from_pem_file(&self.key).with_context(|| format!("tls.key: {}", self.key.display()))?;
        let provider = rustls::crypto::CryptoProvider::get_default().context("TLS has no cryptography")?.clone();
        let builder =
            rustls::ServerConfig::builder_with_provider(provider.clone()).with_safe_default_protocol_versions()?;
        let builder = match client_ca {
            None => builder.with_no_client_auth(),
            Some(file) => {
                let mut roots = rustls::RootCertStore::empty();
                roots.add_parsable_certificates(certificates("client_ca", file)?);
                let verifier =
                    WebPkiClientVerifier::builder_with_provider(roots.into(), provider).allow_unauthenticated();
                builder.with_client_cert_verifier(verifier.build().context("client_ca holds no certificate")?)
            }
        };
        let mut config = builder.with_single_cert(chain, key).context("tls.certificate does not go with tls.key")?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        Ok(TlsAcceptor::from(Arc::new(config)))
    }

    /// Always holds the newest pair that could be read. Open connections keep the one that they started with.
    pub(crate) fn watch(&self, setting: &str, client_ca: Option<&Path>) -> Result<watch::Receiver<TlsAcceptor>> {
        let mut hangup = signal(SignalKind::hangup())?;
        let (renewed, current) = watch::channel(self.acceptor(client_ca)?);
        let (files, setting, client_ca) = (self.clone(), setting.to_owned(), client_ca.map(Path::to_owned));
        tokio::spawn(async move {
            while hangup.recv().await.is_some() {
                match files.acceptor(client_ca.as_deref()).map(|acceptor| renewed.send(acceptor)) {
                    Ok(Ok(())) => tracing::info!("{setting}: the TLS certificate is reloaded"),
                    Ok(Err(_)) => return,
                    Err(error) => tracing::error!("{setting}: the old TLS certificate stays in use: {error:#}"),
                }
            }
        });
        Ok(current)
    }
}
