//! Builds each part from the settings, and hands it what it needs. Nothing else knows them all.

mod doors;
mod supervised;

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use medchain_sdk::{HospitalId, SigningKey};

use crate::base::{Memory, Metrics};
use crate::components::access::{Gate, Limiter};
use crate::components::catalogue::Catalogue;
use crate::components::content::{Disposal, Identifiers, Shelf, Staging, Standings};
use crate::components::directory::Directory;
use crate::components::erasure::Erasure;
use crate::components::keys::{self, Keys};
use crate::components::log::Log;
use crate::components::notices::{Courier, Notices};
use crate::components::offline::{Mirrors, Pending};
use crate::components::preferences::PreferenceBook;
use crate::components::vault::{Identities, Storage, Vault};
use crate::jobs::scrubber::Scrubber;
use crate::node::Node;
use crate::operations::offload::Offload;
use crate::settings::Settings;
use crate::store::blobs::{self, Blobs};
use crate::store::{Database, follower};

pub struct Parts {
    metrics: Metrics,
    memory: Arc<Memory>,
    database: Database,
    blobs: Arc<dyn Blobs>,
    key: SigningKey,
    node: Arc<Node>,
    catalogue: Arc<Catalogue>,
    directory: Arc<Directory>,
    log: Arc<Log>,
    keys: Arc<Keys>,
    preferences: Arc<PreferenceBook>,
    notices: Arc<Notices>,
    mirrors: Arc<Mirrors>,
    pending: Arc<Pending>,
    limiter: Arc<Limiter>,
    gate: Arc<Gate>,
    vault: Arc<Vault>,
    identities: Arc<Identities>,
    disposal: Arc<Disposal>,
    shelf: Arc<Shelf>,
    staging: Arc<Staging>,
    standings: Arc<Standings>,
    identifiers: Arc<Identifiers>,
    erasure: Arc<Erasure>,
}

/// Makes a part whose fields are shared parts of the same names, followed by any others.
macro_rules! handing {
    ($parts:expr => $part:ident { $($shared:ident),* $(; $($own:ident: $value:expr),*)? }) => {
        $part { $($shared: $parts.$shared.clone(),)* $($($own: $value),*)? }
    };
}
use handing;

/// Refuses another hospital's database.
async fn claim(database: &Database, node: &Node) -> Result<()> {
    let (chain_id, id) = (node.chain_id(), node.hospital_id());
    let (owner_chain, owner) = follower::claim(database, chain_id, id).await?;
    ensure!(
        owner_chain == chain_id && owner == id,
        "database.url names the database of hospital {owner} on {owner_chain}, not of hospital {id} on {chain_id}"
    );
    node.require_height(follower::position(database).await?.height);
    Ok(())
}

impl Parts {
    pub async fn build(settings: &Settings) -> Result<Self> {
        ensure!(settings.hospital_id > 0, "hospital_id is missing; the chain gives it when the hospital is registered");
        let (metrics, memory) = (Metrics::new(), Arc::new(Memory::new(settings.limits.buffered_bytes)));
        let database = Database::open(&settings.database).await?;
        let key = keys::service_key(&settings.chain.service_key_file)?;
        let node = Arc::new(Node::new(&settings.chain, HospitalId(settings.hospital_id), key.clone())?);
        claim(&database, &node).await?;
        let blobs = blobs::open(&settings.blobs)?;

        let catalogue = Arc::new(Catalogue::new(node.clone()));
        let directory = Arc::new(Directory::new(database.clone(), node.clone()));
        let log = Arc::new(Log::new(database.clone(), node.clone(), key.clone(), metrics.clone()));
        let (keys, document_keys) = keys::open(database.clone(), &settings.vault).await?;
        let keys = Arc::new(keys);
        let preferences = Arc::new(PreferenceBook::new(database.clone(), keys.clone(), metrics.clone()));

        let courier = Courier::new(&settings.notices, key.clone()).context("notices")?;
        let cover = settings.notices.cover_seconds;
        let notices = Arc::new(Notices::new(
            database.clone(),
            node.clone(),
            log.clone(),
            preferences.clone(),
            (directory.clone(), courier),
            metrics.clone(),
            cover,
        ));

        let offline = settings.offline.clone();
        let mirrors =
            Arc::new(Mirrors::new(database.clone(), node.clone(), keys.clone(), preferences.clone(), offline));
        let pending = Arc::new(Pending::new(database.clone(), metrics.clone()));
        let limiter = Arc::new(Limiter::new(&settings.limits));
        let gate = Arc::new(Gate::new(
            database.clone(),
            node.clone(),
            log.clone(),
            mirrors.clone(),
            limiter.clone(),
            metrics.clone(),
        ));

        let storage = Storage { database: database.clone(), blobs: blobs.clone(), memory: memory.clone() };
        let vault = Arc::new(Vault::new(
            storage.clone(),
            keys.clone(),
            document_keys,
            notices.clone(),
            metrics.clone(),
            key.address(),
        ));

        let identities = Arc::new(Identities::new(database.clone(), node.clone(), keys.clone(), metrics.clone()));
        let disposal = Arc::new(Disposal::new(database.clone(), blobs.clone()));
        let shelf = Arc::new(Shelf::new(database.clone(), node.clone(), log.clone(), metrics.clone()));
        let limits = settings.limits.clone();
        let staging =
            Arc::new(Staging::new(storage, node.clone(), keys.clone(), vault.clone(), disposal.clone(), limits));
        let standings = Arc::new(Standings::new(node.clone(), catalogue.clone(), vault.clone(), shelf.clone()));
        let identifiers = Arc::new(Identifiers::new(database.clone(), keys.clone()));
        let erasure = Arc::new(Erasure::new(
            database.clone(),
            keys.clone(),
            preferences.clone(),
            vault.clone(),
            identities.clone(),
            disposal.clone(),
        ));

        Ok(Self {
            metrics,
            memory,
            database,
            blobs,
            key,
            node,
            catalogue,
            directory,
            log,
            keys,
            preferences,
            notices,
            mirrors,
            pending,
            limiter,
            gate,
            vault,
            identities,
            disposal,
            shelf,
            staging,
            standings,
            identifiers,
            erasure,
        })
    }

    pub fn scrubber(&self) -> Scrubber {
        handing!(self => Scrubber { node, log, keys, preferences, vault, identities, directory, shelf, disposal, erasure, metrics })
    }

    pub fn offload(&self) -> Offload {
        handing!(self => Offload { node, key, preferences, vault, shelf, disposal })
    }
}
