//! The home folder, which `medchaind` shares with CometBFT.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use medchain_daemon::settings::{self, Overrides};

use super::Settings;
use crate::store::{Snapshot, Store};

#[derive(Clone)]
pub struct Home(pub PathBuf);

impl Home {
    pub fn config(&self, name: &str) -> PathBuf {
        self.0.join("config").join(name)
    }

    pub fn data(&self) -> PathBuf {
        self.0.join("data")
    }

    pub fn app_data(&self) -> PathBuf {
        self.data().join("medchain")
    }

    pub fn require_initialized(&self) -> Result<()> {
        let file = self.config("medchaind.toml");
        ensure!(file.exists(), "{} is missing; run `medchaind init`, or name another --home", file.display());
        Ok(())
    }

    /// The state of a node that is not running.
    pub fn committed_state(&self) -> Result<Arc<Snapshot>> {
        let folder = self.app_data().join("state");
        ensure!(folder.exists(), "this node has never run");
        let snapshot = Store::open(&folder)?.snapshot();
        ensure!(snapshot.tip.height > 0, "this node has committed no block");
        Ok(snapshot)
    }

    pub fn settings(&self, overrides: &Overrides) -> Result<Settings> {
        let file = self.config("medchaind.toml");
        settings::load(file.exists().then_some(&file), "MEDCHAIND", &[], overrides)
    }

    /// Where the engine expects the application, and its RPC's URL. Its own `config.toml` says both.
    pub fn engine_addresses(&self) -> Result<(SocketAddr, String)> {
        let path = self.config("config.toml");
        let config: toml::Value =
            toml::from_str(&medchain_sdk::files::read_text(&path)?).with_context(|| path.display().to_string())?;
        let tcp = |name: &str, value: Option<&toml::Value>, default: &str| {
            let text = value.and_then(toml::Value::as_str).unwrap_or(default);
            let address = text.trim_start_matches("tcp://").parse::<SocketAddr>();
            address.with_context(|| format!("{name} in {} must be tcp://IP:PORT", path.display()))
        };
        let abci = tcp("proxy_app", config.get("proxy_app"), "127.0.0.1:26658")?;
        let mut rpc = tcp("rpc.laddr", config.get("rpc").and_then(|rpc| rpc.get("laddr")), "127.0.0.1:26657")?;
        if rpc.ip().is_unspecified() {
            rpc.set_ip([127, 0, 0, 1].into());
        }
        Ok((abci, format!("http://{rpc}")))
    }
}
