//! `medchaind init`: makes a node's keys and configuration, for a new chain or to join one.

use std::fs;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use axum::http::Uri;
use medchain_sdk::client::TrustRoot;
use serde_json::{Value, json};

use super::{Home, Settings, genesis_file};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Profile {
    /// A block at most every second
    Standard,
    /// A block as soon as the validators agree; for links of a few milliseconds
    Fast,
}

#[derive(clap::Args)]
pub struct Init {
    /// Found a chain with this ID
    #[arg(long, required_unless_present = "genesis", conflicts_with = "genesis")]
    chain_id: Option<String>,
    /// Join the chain of this genesis file
    #[arg(long, value_name = "FILE")]
    genesis: Option<PathBuf>,
    #[arg(long, default_value = "medchain-node")]
    moniker: String,
    #[arg(long, value_enum, default_value = "standard")]
    profile: Profile,
    /// The nodes to stay connected to
    #[arg(long, value_name = "ID@HOST:PORT,…", default_value = "")]
    peers: String,
    /// Start from a snapshot, verified through these two RPC servers, and replay nothing
    #[arg(long, value_name = "URL,URL", requires = "trust")]
    state_sync: Option<String>,
    /// For --state-sync: what `medchaind snapshot-header` prints on a member that you trust
    #[arg(long, value_name = "HEIGHT:HASH")]
    trust: Option<TrustRoot>,
    #[arg(long, default_value = "127.0.0.1:26656")]
    p2p: SocketAddr,
    #[arg(long, default_value = "127.0.0.1:26657")]
    rpc: SocketAddr,
    #[arg(long, default_value = "127.0.0.1:26658")]
    abci: SocketAddr,
    #[arg(long, default_value = "127.0.0.1:9090")]
    grpc: SocketAddr,
    #[arg(long, default_value = "127.0.0.1:1317")]
    rest: SocketAddr,
    #[arg(long, default_value = "127.0.0.1:26661")]
    metrics: SocketAddr,
    /// Where wallets reach the RPC, if that is through a proxy
    #[arg(long, value_name = "URL", value_parser = web_url)]
    public_rpc: Option<String>,
    /// Where wallets reach REST, if that is through a proxy
    #[arg(long, value_name = "URL", value_parser = web_url)]
    public_rest: Option<String>,
}

fn web_url(text: &str) -> Result<String, &'static str> {
    let is_web = |uri: Uri| matches!(uri.scheme_str(), Some("http" | "https")) && uri.query().is_none();
    text.parse()
        .is_ok_and(is_web)
        .then(|| text.to_owned())
        .ok_or("write a URL such as https://rpc.example.org, with no `?`")
}

fn engine(home: &Home, settings: &Settings, command: &str) -> Result<String> {
    let output = Command::new(settings.engine.find()?).args([command, "--home"]).arg(&home.0).output()?;
    ensure!(output.status.success(), "cometbft {command} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// What other operators need to know of this node. None of it is secret.
pub fn identity(home: &Home, settings: &Settings) -> Result<Value> {
    let node_id = engine(home, settings, "show-node-id")?;
    // The engine then makes a key file that it never signs with.
    if home.engine_config()?.has_remote_signer {
        return Ok(json!({"node_id": node_id}));
    }
    let key: Value =
        serde_json::from_str(&engine(home, settings, "show-validator")?).context("cometbft show-validator")?;
    Ok(json!({"node_id": node_id, "consensus_key": key["value"]}))
}

impl Init {
    pub fn run(self, home: &Home, settings: &Settings) -> Result<()> {
        let own = home.config("medchaind.toml");
        ensure!(!own.exists(), "{} already holds a node; name another --home", home.0.display());
        let genesis = match &self.genesis {
            Some(path) => genesis_file::read(path)?,
            None => genesis_file::new(self.chain_id.as_deref().unwrap_or_default())?,
        };
        engine(home, settings, "init")?;
        genesis_file::write(&home.config("genesis.json"), &genesis)?;
        fs::write(home.config("config.toml"), self.engine_config().to_string())?;
        let (grpc, rest, metrics) = (self.grpc.to_string(), self.rest.to_string(), self.metrics.to_string());
        let mut api = toml::toml! {
            grpc = grpc
            rest = rest
            metrics = metrics
        };
        let public = [("public_rpc", self.public_rpc), ("public_rest", self.public_rest)];
        api.extend(public.into_iter().filter_map(|(name, url)| Some((name.to_owned(), url?.into()))));
        let config = toml::Table::from_iter([("api".to_owned(), api.into())]);
        Ok(fs::write(own, config.to_string())?)
    }

    /// Only what differs from CometBFT's defaults.
    fn engine_config(&self) -> toml::Table {
        let [abci, rpc, p2p] = [self.abci, self.rpc, self.p2p].map(|address| format!("tcp://{address}"));
        let (moniker, peers) = (self.moniker.as_str(), self.peers.as_str());
        let (commit, propose, vote) = match self.profile {
            Profile::Standard => ("1s", "3s", "1s"),
            Profile::Fast => ("100ms", "500ms", "200ms"),
        };
        let mut config = toml::toml! {
            moniker = moniker
            proxy_app = abci
            log_level = "main:info,statesync:info,*:error"

            [rpc]
            laddr = rpc
            cors_allowed_origins = ["*"]

            // A consortium lists its peers.
            [p2p]
            laddr = p2p
            persistent_peers = peers
            pex = false
            allow_duplicate_ip = true
            addr_book_strict = false
            flush_throttle_timeout = "5ms"
            send_rate = 52428800
            recv_rate = 52428800

            // More than the application admits for one block, so that the engine never turns a revocation away.
            [mempool]
            size = 20000
            cache_size = 100000

            [consensus]
            create_empty_blocks = false
            create_empty_blocks_interval = "5s"
            peer_gossip_sleep_duration = "5ms"
            timeout_commit = commit
            timeout_propose = propose
            timeout_prevote = vote
            timeout_precommit = vote
        };
        if let (Some(servers), Some(TrustRoot::Header { height, hash })) = (self.state_sync.as_deref(), &self.trust) {
            let (height, hash) = (*height as i64, hash.to_string());
            config.extend(toml::toml! {
                [statesync]
                enable = true
                rpc_servers = servers
                trust_height = height
                trust_hash = hash
                discovery_time = "5s"
            });
        }
        config
    }
}
