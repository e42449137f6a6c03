//! Sets up `tendermint-rpc`'s client for the node's own engine, and turns its errors into ours.

use std::time::Duration;

use medchain_sdk::codes::{INVALID_REQUEST, Rejection, UNAVAILABLE};
use tendermint::block::Height;
use tendermint_rpc::client::CompatMode;
use tendermint_rpc::error::ErrorDetail;
use tendermint_rpc::{Error, HttpClient};

/// It goes through no proxy, whatever the environment says.
pub(super) fn http(timeout: Duration) -> anyhow::Result<tendermint_rpc_reqwest::Client> {
    let builder = tendermint_rpc_reqwest::Client::builder().no_proxy().tls_built_in_root_certs(false).timeout(timeout);
    // The engine closes a connection that has been idle for ten seconds.
    Ok(builder.pool_idle_timeout(Duration::from_secs(5)).pool_max_idle_per_host(256).build()?)
}

pub fn client(url: &str) -> anyhow::Result<HttpClient> {
    let builder = HttpClient::builder(url.parse()?).compat_mode(CompatMode::V0_38);
    Ok(builder.client(http(Duration::from_secs(15))?).build()?)
}

/// The engine's own error text is kept, since it has no codes.
pub fn unavailable(error: Error) -> Rejection {
    let cause = match error.detail() {
        ErrorDetail::Response(refusal) => refusal.source.data().unwrap_or(refusal.source.message()).to_owned(),
        ErrorDetail::Http(_) => "it does not answer".to_owned(),
        other => other.to_string(),
    };
    UNAVAILABLE.because(format!("the engine: {cause}"))
}

pub(super) fn engine_height(height: u64) -> crate::Result<Height> {
    height.try_into().map_err(|_| INVALID_REQUEST.because("no chain has that height"))
}
