//! Prometheus metrics of the application. The engine has its own.

use std::sync::Arc;

use axum::Router;
use medchain_daemon::registered;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;
use tokio::sync::broadcast::error::RecvError;

use crate::app::App;
use crate::modules::gov;
use crate::store::State;

/// The library writes a label as it is, and a name may hold any printable character.
fn label_value(text: &str) -> String {
    text.replace(['"', '\\'], "_")
}

/// Serves `/metrics`, and starts the task that keeps them current.
pub fn router(app: Arc<App>) -> Router {
    let mut registry = Registry::with_prefix("medchain");
    let mut gauge = |name, help| registered::<Gauge>(&mut registry, name, help);
    let height = gauge("block_height", "The last committed height");
    let time = gauge("block_timestamp_seconds", "The time in the last committed block");
    let disk = gauge("state_disk_bytes", "The size of the state database");
    let version = gauge("protocol_version", "The protocol version in force");
    let upgrade =
        gauge("unsupported_upgrade_height", "The height of a planned upgrade that this binary cannot run, or 0");
    let mut counters = |name, help| registered::<Family<[(&str, String); 2], Counter>>(&mut registry, name, help);
    let transactions = counters("transactions", "Committed transactions, by their result");
    let misbehaviour = counters("validator_misbehaviour", "Committed evidence against a validator");

    let mut commits = app.subscribe();
    let show = move || {
        let Ok(snapshot) = app.latest() else { return };
        let (tip, protocol) = (snapshot.tip, gov::protocol(&State::new(snapshot)));
        let is_unsupported = protocol.upgrade_version > app.supported_version();
        height.set(tip.height as i64);
        time.set(tip.time as i64);
        disk.set(app.store().disk_bytes() as i64);
        version.set(protocol.version as i64);
        upgrade.set(if is_unsupported { protocol.upgrade_height as i64 } else { 0 });
    };
    // On a halted chain no commit would come.
    show();
    tokio::spawn(async move {
        loop {
            let block = match commits.recv().await {
                Ok(block) => block,
                Err(RecvError::Lagged(_)) => continue,
                Err(RecvError::Closed) => return,
            };
            show();
            for proven in &block.misbehaviour {
                let labels = [("validator", label_value(&proven.validator)), ("kind", proven.kind.to_owned())];
                misbehaviour.get_or_create(&labels).inc();
            }
            for result in block.outcomes.values() {
                transactions
                    .get_or_create(&[("codespace", result.codespace.clone()), ("code", result.code.to_string())])
                    .inc();
            }
        }
    });
    Router::new().route("/metrics", medchain_daemon::metrics_route(Arc::new(registry)))
}
