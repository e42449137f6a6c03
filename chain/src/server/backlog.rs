//! Keeps the application told how much the engine's mempool really holds.

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;

use super::rpc;
use crate::app::App;
use crate::modules::auth::Volume;

const PAUSE: Duration = Duration::from_millis(200);
const TIMEOUT: Duration = Duration::from_secs(1);

/// Gives the task that does so.
pub fn watch(app: Arc<App>, rpc_url: &str) -> anyhow::Result<impl Future<Output = ()> + use<>> {
    // tendermint-rpc lacks this route.
    let (http, url) = (rpc::http(TIMEOUT)?, format!("{rpc_url}/num_unconfirmed_txs"));
    Ok(async move {
        loop {
            app.engine_holds(ask(&http, &url).await);
            tokio::time::sleep(PAUSE).await;
        }
    })
}

async fn ask(http: &tendermint_rpc_reqwest::Client, url: &str) -> Option<Volume> {
    let answer: Value = serde_json::from_slice(&http.get(url).send().await.ok()?.bytes().await.ok()?).ok()?;
    let number = |name: &str| answer["result"][name].as_str()?.parse().ok();
    Some(Volume { txs: number("total")?, bytes: number("total_bytes")? })
}
