//! The home folder, which `medchaind` shares with CometBFT, and the settings in it.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use medchain_daemon::Tls;
use medchain_daemon::settings::{self, Overrides};
use serde::Deserialize;

use crate::store::{Snapshot, Store};

const INSTALL_ENGINE: &str = "CGO_ENABLED=0 go install github.com/cometbft/cometbft/cmd/cometbft@v0.38.27";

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

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub api: ApiSettings,
    pub tls: Option<Tls>,
    pub engine: EngineSettings,
    pub storage: StorageSettings,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ApiSettings {
    pub grpc: SocketAddr,
    pub rest: SocketAddr,
    pub metrics: SocketAddr,
    pub public_rpc: Option<String>,
    pub public_rest: Option<String>,
}

impl Default for ApiSettings {
    fn default() -> Self {
        let local = |port| SocketAddr::from(([127, 0, 0, 1], port));
        Self { grpc: local(9090), rest: local(1317), metrics: local(26661), public_rpc: None, public_rest: None }
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EngineSettings {
    pub binary: Option<PathBuf>,
    /// The operator runs CometBFT apart.
    pub external: bool,
}

impl EngineSettings {
    /// From the settings, beside this program, or on the PATH.
    pub fn find(&self) -> Result<PathBuf> {
        if let Some(binary) = &self.binary {
            ensure!(binary.is_file(), "engine.binary: there is no {}", binary.display());
            return Ok(binary.clone());
        }
        let beside = std::env::current_exe().ok().and_then(|exe| exe.parent().map(PathBuf::from));
        let path = std::env::var_os("PATH").unwrap_or_default();
        let mut candidates =
            beside.into_iter().chain(std::env::split_paths(&path)).map(|folder| folder.join("cometbft"));
        candidates
            .find(|file| file.is_file())
            .with_context(|| format!("CometBFT is not on the PATH. Install it with: {INSTALL_ENGINE}"))
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StorageSettings {
    pub keep_recent: usize,
    pub retain_blocks: u64,
    pub snapshot_interval: u64,
    pub snapshots_kept: usize,
}

impl Default for StorageSettings {
    fn default() -> Self {
        Self { keep_recent: 10, retain_blocks: 0, snapshot_interval: 10_000, snapshots_kept: 2 }
    }
}
