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

    pub fn engine_config(&self) -> Result<EngineConfig> {
        let path = self.config("config.toml");
        let config: toml::Value =
            toml::from_str(&medchain_sdk::files::read_text(&path)?).with_context(|| path.display().to_string())?;
        let text = |name: &str| name.split('.').try_fold(&config, |table, key| table.get(key))?.as_str();
        let tcp = |name: &str, default: &str| {
            let address = text(name).unwrap_or(default).trim_start_matches("tcp://").parse::<SocketAddr>();
            address.with_context(|| format!("{name} in {} must be tcp://IP:PORT", path.display()))
        };
        let peer = |entry: &str| {
            let (id, address) = entry.trim().trim_start_matches("tcp://").split_once('@')?;
            Some(Peer { id: id.to_ascii_lowercase(), address: address.to_owned() })
        };
        Ok(EngineConfig {
            abci: tcp("proxy_app", "127.0.0.1:26658")?,
            rpc: tcp("rpc.laddr", "127.0.0.1:26657")?,
            has_remote_signer: text("priv_validator_laddr").is_some_and(|address| !address.is_empty()),
            peers: text("p2p.persistent_peers").unwrap_or_default().split(',').filter_map(peer).collect(),
        })
    }
}

/// What the application needs to know of the engine's own `config.toml`.
pub struct EngineConfig {
    /// Where the engine expects the application.
    pub abci: SocketAddr,
    pub rpc: SocketAddr,
    pub peers: Vec<Peer>,
    pub has_remote_signer: bool,
}

/// A node that this one stays connected to.
pub struct Peer {
    pub id: String,
    /// `HOST:PORT`.
    pub address: String,
}

impl EngineConfig {
    /// As seen from this machine.
    pub fn rpc_url(&self) -> String {
        let ip = if self.rpc.ip().is_unspecified() { [127, 0, 0, 1].into() } else { self.rpc.ip() };
        format!("http://{}", SocketAddr::new(ip, self.rpc.port()))
    }
}
