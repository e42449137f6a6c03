//! What every command starts from: the settings, the keyring, the node and the hospitals.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use medchain_proto::emergency::Emergency;
use medchain_proto::node::QueryNextBlockRequest;
use medchain_proto::patient::{QueryPatientByKeyRequest, QueryPatientRequest};
use medchain_sdk::client::{Chain, ChainError, Hospital, Prover, TrustRoot};
use medchain_sdk::files::read_text;
use medchain_sdk::{Address, HospitalId, PatientId, SigningKey, codes};
use serde::{Deserialize, Serialize};

use crate::keyring::{Keyring, Wallet};
use crate::record::Record;

pub const CONFIG_FILE: &str = "config.toml";

#[derive(clap::Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Globals {
    /// Print one JSON value
    #[arg(long, global = true)]
    pub json: bool,
    /// The key to sign with, by its name or address
    #[arg(long, global = true, env = "MEDCHAIN_FROM", value_name = "KEY")]
    from: Option<String>,
    /// The folder for keys, settings and receipts [default: ~/.medchain]
    #[arg(long, global = true, env = "MEDCHAIN_HOME", value_name = "DIR")]
    home: Option<PathBuf>,
    #[command(flatten)]
    connection: Connection,
    /// Have hospitals encrypt their answers to you, so that no proxy on the way can read them
    #[arg(long, global = true)]
    sealed: bool,
    /// Go straight to this hospital, which is cut off from the chain. Nothing can then be proved
    #[arg(long, global = true, value_name = "URL")]
    offline: Option<String>,
    /// With --offline: a token from the patient's `medchain access consent`
    #[arg(long, global = true, value_name = "TOKEN", requires = "offline")]
    consent: Option<String>,
    /// Reach the pseudonyms that were released to you for this emergency request
    #[arg(long, global = true, value_name = "REQUEST")]
    released: Option<u64>,
    /// Read the keyring's passphrase from this file, and do not ask
    #[arg(long, global = true, env = "MEDCHAIN_KEYRING_PASSPHRASE_FILE", value_name = "FILE")]
    keyring_passphrase_file: Option<PathBuf>,
}

/// Also the content of the configuration file.
#[derive(Clone, Default, clap::Args, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Connection {
    /// A node's gRPC address [default: http://127.0.0.1:9090]
    #[arg(long, global = true, env = "MEDCHAIN_NODE", value_name = "URL")]
    pub node: Option<String>,
    /// The chain's genesis file. The node's answers are checked from it
    #[arg(long, global = true, env = "MEDCHAIN_GENESIS", value_name = "FILE")]
    pub genesis: Option<PathBuf>,
    /// A header to check from, in place of the genesis file
    #[arg(long, global = true, env = "MEDCHAIN_TRUST", value_name = "HEIGHT:HASH")]
    pub trust: Option<String>,
}

pub struct Session {
    pub home: PathBuf,
    pub json: bool,
    pub keyring: Keyring,
    pub connection: Connection,
    pub chain: Chain,
    pub released: Option<u64>,
    pub(crate) own_records: tokio::sync::OnceCell<Vec<Record>>,
    pub sealed: bool,
    offline: Option<String>,
    consent: Option<String>,
    from: Option<String>,
    wallet: OnceLock<Wallet>,
    prover: OnceLock<Prover>,
    chain_id: tokio::sync::OnceCell<String>,
    has_protocol_2: tokio::sync::OnceCell<bool>,
    names: OnceLock<BTreeMap<String, String>>,
}

impl Session {
    pub fn new(globals: Globals) -> Result<Self> {
        let home = globals
            .home
            .or_else(|| Some(std::env::home_dir()?.join(".medchain")))
            .context("there is no home folder; pass --home")?;
        let file = home.join(CONFIG_FILE);
        let saved = if file.exists() {
            toml::from_str(&read_text(&file)?).with_context(|| file.display().to_string())?
        } else {
            Connection::default()
        };
        let given = globals.connection;
        let root = if given.genesis.is_some() || given.trust.is_some() { given.clone() } else { saved.clone() };
        let connection = Connection { node: given.node.or(saved.node), ..root };
        Ok(Self {
            keyring: Keyring { folder: home.join("keys"), passphrase_file: globals.keyring_passphrase_file },
            chain: Chain::new(connection.node.as_deref().unwrap_or("http://127.0.0.1:9090"))?,
            json: globals.json,
            from: globals.from,
            released: globals.released,
            own_records: tokio::sync::OnceCell::new(),
            sealed: globals.sealed,
            offline: globals.offline,
            consent: globals.consent,
            wallet: OnceLock::new(),
            prover: OnceLock::new(),
            chain_id: tokio::sync::OnceCell::new(),
            has_protocol_2: tokio::sync::OnceCell::new(),
            names: OnceLock::new(),
            connection,
            home,
        })
    }

    pub fn key_name(&self) -> Result<&str> {
        self.from.as_deref().context("say whose key signs this with --from KEY; `medchain keys list` shows the keys")
    }

    pub fn wallet(&self) -> Result<&Wallet> {
        if let Some(wallet) = self.wallet.get() {
            return Ok(wallet);
        }
        let wallet = self.keyring.unlock(self.key_name()?)?;
        Ok(self.wallet.get_or_init(|| wallet))
    }

    pub fn key(&self) -> Result<&SigningKey> {
        Ok(&self.wallet()?.key)
    }

    /// The address of `--from`. It needs no passphrase.
    pub fn me(&self) -> Result<Address> {
        self.address(self.key_name()?)
    }

    /// An address, or the name of a key.
    pub fn address(&self, text: &str) -> Result<Address> {
        let text = text.trim();
        match text.parse() {
            Ok(address) => Ok(address),
            Err(error)
                if text.to_lowercase().starts_with("medchain1")
                    || text.len() > 38 && self.keyring.get(text).is_err() =>
            {
                bail!("{text}: {error}")
            }
            Err(_) => Ok(self.keyring.get(text)?.address.parse()?),
        }
    }

    /// A key's name if the keyring has one for the address, and otherwise the address.
    pub fn name_of(&self, address: &str) -> String {
        let known = || self.keyring.list().into_iter().map(|(name, entry)| (entry.address, name)).collect();
        self.names.get_or_init(known).get(address).map_or(address, String::as_str).to_owned()
    }

    /// The permanent ID behind an address, which may be that of a later key. `None` if it is no patient's.
    pub async fn find_patient(&self, address: Address) -> Result<Option<PatientId>> {
        if self.offline.is_some() {
            return Ok(Some(PatientId(address)));
        }
        let found = match self.chain.query(QueryPatientRequest { address: address.to_string() }).await {
            Err(error) if error.is(codes::NOT_FOUND) => self
                .chain
                .query(QueryPatientByKeyRequest { controller: address.to_string() })
                .await
                .map(|answer| answer.patient),
            other => other.map(|answer| answer.patient),
        };
        match found {
            Err(error) if error.is(codes::NOT_FOUND) => Ok(None),
            other => Ok(Some(other?.unwrap_or_default().address.parse()?)),
        }
    }

    pub async fn patient(&self, text: &str) -> Result<PatientId> {
        let found = self.find_patient(self.address(text)?).await?;
        found.with_context(|| {
            format!("{text} is not a registered patient; they can run: medchain patient register --from KEY")
        })
    }

    /// Whether the chain has names, identities, teams and blocks. With `--offline`, it is not asked.
    pub async fn has_protocol_2(&self) -> Result<bool> {
        let ask = async || anyhow::Ok(self.offline.is_none() && self.chain.status().await?.protocol_version >= 2);
        Ok(*self.has_protocol_2.get_or_try_init(ask).await?)
    }

    pub async fn require_protocol_2(&self) -> Result<()> {
        ensure!(self.offline.is_none(), "this needs the chain, so it does not work with --offline");
        let lack = "the chain needs the upgrade to protocol 2 for this. Its validators' operators vote on that; \
                    on a local network, run: medchain-testnet upgrade --dir DIR";
        ensure!(self.has_protocol_2().await?, ChainError::Rejected(codes::UNKNOWN_REQUEST.because(lack)));
        Ok(())
    }

    pub fn trust_root(&self) -> Result<TrustRoot> {
        Ok(match (&self.connection.trust, &self.connection.genesis) {
            (Some(header), _) => header.parse()?,
            (None, Some(path)) => {
                TrustRoot::from_genesis(&read_text(path)?).with_context(|| path.display().to_string())?
            }
            (None, None) => bail!("nothing says which chain to trust; run: medchain connect --node URL --genesis FILE"),
        })
    }

    pub fn prover(&self) -> Result<&Prover> {
        if let Some(prover) = self.prover.get() {
            return Ok(prover);
        }
        let prover = Prover::new(self.chain.clone(), self.trust_root()?);
        Ok(self.prover.get_or_init(|| prover))
    }

    /// From a verified header.
    pub async fn chain_id(&self) -> Result<&str> {
        let verified = async || anyhow::Ok(self.prover()?.fetch(Vec::new()).await?.0.chain_id().to_owned());
        Ok(self.chain_id.get_or_try_init(verified).await?)
    }

    /// Its address is proved, so that a node cannot send a document, or a request for one, elsewhere.
    pub async fn hospital(&self, id: HospitalId) -> Result<Hospital> {
        let endpoint = self.prover()?.hospital(id).await?.endpoint;
        self.hospital_at(self.chain_id().await?, id, &endpoint)
    }

    pub fn hospital_at(&self, chain_id: &str, id: HospitalId, url: &str) -> Result<Hospital> {
        let hospital = Hospital::new(chain_id, id, url)?.with_consent(self.consent.clone());
        Ok(if self.sealed { hospital.sealed() } else { hospital })
    }

    /// The hospital that `--offline` names, as it describes itself.
    pub async fn offline_hospital(&self) -> Result<Option<Hospital>> {
        let Some(url) = self.offline.as_deref().map(|url| url.trim_end_matches('/')) else { return Ok(None) };
        let ask = async {
            medchain_sdk::client::http()
                .build()?
                .get(format!("{url}/v1/info"))
                .timeout(Duration::from_secs(30))
                .send()
                .await?
                .json::<serde_json::Value>()
                .await
        };
        let info = ask.await.with_context(|| format!("no hospital answers at {url}"))?;
        let (chain_id, id) = info["chain_id"]
            .as_str()
            .zip(info["hospital_id"].as_u64())
            .with_context(|| format!("{url} is no hospital"))?;
        self.hospital_at(chain_id, HospitalId(id), url).map(Some)
    }

    /// The hospital's node may be ahead of ours, and the next command must find what this one did. It waits ten seconds
    /// at most, and never fails: what was done is done.
    pub async fn catch_up(&self, height: u64) {
        let next_block = self.chain.query(QueryNextBlockRequest { after_height: height.saturating_sub(1) });
        let _ = tokio::time::timeout(Duration::from_secs(10), next_block).await;
    }

    pub async fn emergency(&self, id: u64) -> Result<Emergency> {
        self.prover()?.get(&id).await?.with_context(|| format!("there is no emergency request {id}"))
    }

    /// The doctor's or the institution's published keys, proved.
    pub async fn encryption_keys(&self, address: Address) -> Result<medchain_proto::auth::EncryptionKeys> {
        let advice = || {
            format!(
                "{} has no key to encrypt to; they can run: medchain keys publish --from KEY",
                self.name_of(&address.to_string())
            )
        };
        self.prover()?.get(&address).await?.with_context(advice)
    }
}
