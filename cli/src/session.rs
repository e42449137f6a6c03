//! What every command starts from: the settings, the keyring, the node and the hospitals.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Context, Result, bail};
use medchain_proto::patient::{QueryPatientByKeyRequest, QueryPatientRequest};
use medchain_sdk::client::{Chain, Hospital, Prover, TrustRoot};
use medchain_sdk::files::read_text;
use medchain_sdk::{Address, HospitalId, PatientId, SigningKey, codes};
use serde::{Deserialize, Serialize};

use crate::keyring::{Keyring, Wallet};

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
    from: Option<String>,
    wallet: OnceLock<Wallet>,
    prover: OnceLock<Prover>,
    chain_id: tokio::sync::OnceCell<String>,
    names: OnceLock<BTreeMap<String, String>>,
}

/// A record, and the key to reach it with: its patient's, a delegate's or a doctor's.
#[derive(Clone)]
pub struct Record {
    pub patient: PatientId,
    pub key: SigningKey,
}

#[derive(clap::Args)]
pub struct Whose {
    /// Whose record [default: your own]
    #[arg(long, value_name = "ADDRESS")]
    pub patient: Option<String>,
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
            wallet: OnceLock::new(),
            prover: OnceLock::new(),
            chain_id: tokio::sync::OnceCell::new(),
            names: OnceLock::new(),
            connection,
            home,
        })
    }

    fn key_name(&self) -> Result<&str> {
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
        let known =
            || self.keyring.list().unwrap_or_default().into_iter().map(|(name, entry)| (entry.address, name)).collect();
        self.names.get_or_init(known).get(address).map_or(address, String::as_str).to_owned()
    }

    /// The permanent ID behind an address, which may be that of a later key. `None` if it is no patient's.
    pub async fn find_patient(&self, address: Address) -> Result<Option<PatientId>> {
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

    pub async fn own_record(&self) -> Result<Record> {
        Ok(Record { patient: self.patient(self.key_name()?).await?, key: self.key()?.clone() })
    }

    /// The records that a command covers.
    pub async fn records(&self, whose: &Whose) -> Result<Vec<Record>> {
        let patient = match &whose.patient {
            Some(patient) => self.patient(patient).await?,
            None => self
                .find_patient(self.me()?)
                .await?
                .context("this key is no patient's; say whose record with --patient ADDRESS")?,
        };
        Ok(vec![Record { patient, key: self.key()?.clone() }])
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
        Ok(Hospital::new(self.chain_id().await?, id, &endpoint)?)
    }
}
