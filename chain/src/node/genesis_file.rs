//! `medchaind genesis`: builds, checks and exports a genesis file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::gov::{Params, Validator};
use medchain_proto::{from_json, to_json};
use medchain_sdk::files::{Existing, read_text, write_private};
use medchain_sdk::{Address, time};
use serde_json::{Value, json};

use super::Home;
use crate::genesis;
use crate::modules::gov;
use crate::store::{State, Store};

/// More than all the lanes of a block together.
const MAX_BLOCK_BYTES: u64 = 16 << 20;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a founding validator
    AddValidator {
        /// The address that proposes and votes for it
        #[arg(long)]
        operator: Address,
        /// In base64, as `medchaind identity` prints it
        #[arg(long)]
        consensus_key: String,
        #[arg(long, default_value_t = 10)]
        power: u64,
        #[arg(long)]
        name: String,
    },
    /// Set one of the chain's parameters
    SetParam { name: String, value: String },
    /// Check the genesis file, and print the app hash that it gives
    Validate,
    /// Write a genesis file that holds the whole state of this stopped node
    Export {
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
        /// Give the new chain another ID
        #[arg(long)]
        chain_id: Option<String>,
    },
}

/// Splits `name-7` into its name and its version, as wallets do.
fn split_version(chain_id: &str) -> Option<(&str, &str)> {
    let (name, version) = chain_id.rsplit_once('-')?;
    (!name.is_empty() && !version.is_empty() && version.bytes().all(|byte| byte.is_ascii_digit()))
        .then_some((name, version))
}

/// For a new ID only: a running chain keeps the one that it has.
fn require_fit_for_keplr(chain_id: &str) -> Result<()> {
    let is_nested = split_version(chain_id)
        .is_some_and(|(name, version)| split_version(name).is_some() && version.bytes().any(|digit| digit != b'0'));
    ensure!(!is_nested, "Keplr refuses the chain ID {chain_id}, which ends in two numbers; write it as NAME-NUMBER");
    Ok(())
}

pub fn new(chain_id: &str) -> Result<Value> {
    require_fit_for_keplr(chain_id)?;
    around(genesis::initial(chain_id)?, chain_id, 1)
}

fn around(mut app_state: Value, chain_id: &str, initial_height: u64) -> Result<Value> {
    let plain = chain_id.parse::<tendermint::chain::Id>().is_ok();
    ensure!(plain, "a chain ID is 1 to 50 letters, digits, dots, dashes and underscores");
    app_state["protocol"][0]["chain_id"] = chain_id.into();
    let mut genesis = json!({
        "genesis_time": time::rfc3339(time::now()),
        "chain_id": chain_id,
        "initial_height": initial_height.to_string(),
        "consensus_params": {
            "block": {"max_bytes": MAX_BLOCK_BYTES.to_string(), "max_gas": "-1"},
            "evidence": {"max_age_num_blocks": "100000", "max_age_duration": "172800000000000", "max_bytes": "1048576"},
            "validator": {"pub_key_types": ["ed25519"]},
            "version": {"app": app_state["protocol"][0]["version"]},
            "abci": {"vote_extensions_enable_height": "0"},
        },
        "app_hash": "",
        "app_state": app_state,
    });
    genesis["validators"] = engine_validators(&genesis)?;
    Ok(genesis)
}

/// The application's validators, as the engine and light clients read them.
fn engine_validators(genesis: &Value) -> Result<Value> {
    let listed = genesis["app_state"]["validators"].as_array().context("app_state.validators is missing")?;
    let convert = |json: &Value| {
        let validator: Validator = from_json(json.clone()).context("app_state.validators")?;
        Ok(json!({
            "address": hex::encode_upper(gov::consensus_address(&validator)),
            "pub_key": {"type": "tendermint/PubKeyEd25519", "value": BASE64_STANDARD.encode(&validator.consensus_key)},
            "power": validator.power.to_string(),
            "name": validator.name,
        }))
    };
    listed.iter().map(convert).collect()
}

pub fn read(path: &Path) -> Result<Value> {
    let genesis: Value =
        serde_json::from_str(&read_text(path)?).with_context(|| format!("{} is not JSON", path.display()))?;
    ensure!(genesis["app_state"]["params"][0].is_object(), "{} is not a MedChain genesis file", path.display());
    Ok(genesis)
}

pub fn write(path: &Path, genesis: &Value) -> Result<()> {
    Ok(write_private(path, &serde_json::to_vec_pretty(genesis)?, Existing::Replace)?)
}

/// Gives the app hash.
fn validate(genesis: &Value) -> Result<String> {
    let folder = tempfile::tempdir()?;
    let mut state = State::new(Store::open(folder.path())?.snapshot());
    genesis::import(&mut state, &serde_json::to_vec(&genesis["app_state"])?, crate::PROTOCOL_VERSION)?;
    ensure!(genesis["chain_id"] == gov::protocol(&state).chain_id, "chain_id differs from app_state.protocol's");
    ensure!(genesis["validators"] == engine_validators(genesis)?, "validators differs from app_state.validators");
    Ok(hex::encode(state.into_changes().app_hash()))
}

impl Command {
    pub fn run(self, home: &Home) -> Result<()> {
        let path = home.config("genesis.json");
        let mut genesis = read(&path)?;
        match self {
            Self::AddValidator { operator, consensus_key, power, name } => {
                let consensus_key = BASE64_STANDARD.decode(consensus_key).context("--consensus-key is not base64")?;
                let validator =
                    Validator { operator: operator.to_string(), consensus_key, power, name, ready_version: 0 };
                let listed =
                    genesis["app_state"]["validators"].as_array_mut().context("app_state.validators is missing")?;
                listed.push(to_json(&validator)?);
                genesis["validators"] = engine_validators(&genesis)?;
            }
            Self::SetParam { name, value } => {
                let params = &mut genesis["app_state"]["params"][0];
                *params = to_json(&medchain_proto::with_field::<Params>(&from_json(params.take())?, &name, &value)?)?;
            }
            Self::Validate => {
                println!("{}", json!({"chain_id": genesis["chain_id"], "app_hash": validate(&genesis)?}));
                return Ok(());
            }
            Self::Export { out, chain_id } => return export(home, &out, chain_id),
        }
        ensure!(!home.app_data().exists(), "this node has started; its genesis file can no longer change");
        if genesis["validators"] != json!([]) {
            validate(&genesis)?;
        }
        write(&path, &genesis)
    }
}

fn export(home: &Home, out: &Path, chain_id: Option<String>) -> Result<()> {
    let snapshot = home.committed_state()?;
    let own = gov::protocol(&State::new(snapshot.clone())).chain_id;
    let chain_id = match chain_id.filter(|new| *new != own) {
        Some(new) => require_fit_for_keplr(&new).map(|()| new)?,
        None => own,
    };
    write(out, &around(genesis::export(&snapshot)?, &chain_id, snapshot.tip.height + 1)?)?;
    println!("{}", json!({"height": snapshot.tip.height, "app_hash": hex::encode(snapshot.tip.app_hash)}));
    Ok(())
}
