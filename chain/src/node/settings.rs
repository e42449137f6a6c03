//! What `medchaind.toml` may say.

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use medchain_daemon::Tls;
use serde::Deserialize;

const INSTALL_ENGINE: &str = "CGO_ENABLED=0 go install github.com/cometbft/cometbft/cmd/cometbft@v0.38.27";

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
    pub heights_kept: usize,
    pub blocks_kept: u64,
    pub snapshot_interval: u64,
    pub snapshots_kept: usize,
}

impl Default for StorageSettings {
    fn default() -> Self {
        Self { heights_kept: 10, blocks_kept: 0, snapshot_interval: 10_000, snapshots_kept: 2 }
    }
}
