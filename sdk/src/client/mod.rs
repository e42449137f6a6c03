//! Clients for a node and a hospital, and the checks that make trusting either needless.

mod answer;
mod chain;
mod download;
mod hospital;
mod light;
mod many;
mod names;
mod paged;
mod people;
mod proved;
mod unseal;

pub use answer::HospitalError;
pub use chain::{Chain, ChainError, Committed};
pub use download::Download;
pub use hospital::{Hospital, ListFilter, Upload, WriteAnswer};
pub use light::{TrustRoot, VerifiedHeader};
pub use many::{Checked, Documents, Unchecked};
pub use names::Names;
pub use paged::Paged;
pub use proved::{Proofs, ProvedState, Prover};

/// Starts an HTTP client that follows no redirect, since a request's signature is for one hospital.
#[doc(hidden)]
pub fn http() -> reqwest::ClientBuilder {
    install_tls();
    reqwest::Client::builder()
        .redirect(reqwest::redirect::Policy::none())
        .connect_timeout(std::time::Duration::from_secs(10))
}

/// Makes `ring` rustls's provider for this process, unless one is installed.
#[allow(
    deprecated,
    reason = "the other provider, aws-lc, is a long C build; ring lacks only post-quantum key exchange"
)]
#[doc(hidden)]
pub fn install_tls() {
    let _ = rustls::crypto::ring::default_provider().install_default();
}

/// The innermost cause, which is the one that says "connection refused".
#[doc(hidden)]
pub fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error).to_string()
}

/// The body's next part. An error gives the cause.
async fn next_part(response: &mut reqwest::Response) -> Result<Option<bytes::Bytes>, String> {
    const IDLE: std::time::Duration = std::time::Duration::from_secs(120);
    let part = tokio::time::timeout(IDLE, response.chunk()).await;
    part.map_err(|_| format!("nothing came for {} seconds", IDLE.as_secs()))?.map_err(|error| root_cause(&error))
}
