//! Everything that a request or a background task works with.

use std::sync::Arc;

use anyhow::{Context, ensure};
use medchain_sdk::HospitalId;
use sqlx::PgPool;

use crate::blobs::Blobs;
use crate::limits::Limiter;
use crate::log::Log;
use crate::memory::Memory;
use crate::metrics::Metrics;
use crate::nodes::Nodes;
use crate::notices::Courier;
use crate::records::{Catalogue, Publisher, Relay, Stager};
use crate::settings::Settings;
use crate::vault::Vault;
use crate::{access, blobs, database, vault};

pub struct Service {
    pub id: HospitalId,
    pub settings: Settings,
    pub pool: PgPool,
    pub nodes: Arc<Nodes>,
    pub blobs: Arc<dyn Blobs>,
    pub vault: Vault,
    pub log: Log,
    pub authorizer: access::Authorizer,
    pub sequences: access::Sequences,
    pub catalogue: Catalogue,
    pub stager: Stager,
    pub relay: Relay,
    pub publisher: Publisher,
    pub courier: Courier,
    pub limiter: Limiter,
    pub memory: Memory,
    pub metrics: Metrics,
}

impl Service {
    pub async fn open(settings: Settings) -> anyhow::Result<Arc<Self>> {
        ensure!(settings.hospital_id > 0, "hospital_id is missing; the chain gives it when the hospital is registered");
        let id = HospitalId(settings.hospital_id);
        let pool = database::connect(&settings.database).await?;
        let nodes =
            Arc::new(Nodes::new(&settings.chain, vault::commands::service_key(&settings.chain.service_key_file)?)?);
        nodes.require_height(claim_database(&pool, &settings.chain.id, id).await?);
        let metrics = Metrics::new();
        let log = Log::new(pool.clone(), id, metrics.clone());
        Ok(Arc::new(Self {
            id,
            blobs: blobs::open(&settings.blobs)?,
            vault: Vault::open(pool.clone(), &settings.vault).await?,
            authorizer: access::authorizer(nodes.clone()),
            sequences: access::sequences(pool.clone()),
            catalogue: Catalogue::new(nodes.clone()),
            stager: Stager::new(pool.clone()),
            relay: Relay::new(nodes.clone(), id),
            publisher: Publisher::new(pool.clone(), log.writer.clone()),
            courier: Courier::new(&settings.notices).context("notices")?,
            limiter: Limiter::new(&settings.limits),
            memory: Memory::new(settings.limits.buffered_bytes),
            log,
            metrics,
            nodes,
            pool,
            settings,
        }))
    }
}

/// Refuses another hospital's database. Gives the height that any replica has seen.
async fn claim_database(pool: &PgPool, chain_id: &str, id: HospitalId) -> anyhow::Result<u64> {
    let claim = sqlx::query("INSERT INTO follower (chain_id, hospital_id) VALUES ($1, $2) ON CONFLICT DO NOTHING");
    claim.bind(chain_id).bind(id.0 as i64).execute(pool).await?;
    let select = sqlx::query_as("SELECT chain_id, hospital_id, height FROM follower");
    let (owner_chain, owner, height): (String, i64, i64) = select.fetch_one(pool).await?;
    ensure!(
        owner_chain == chain_id && owner == id.0 as i64,
        "database.url names the database of hospital {owner} on {owner_chain}, not of hospital {id} on {chain_id}"
    );
    Ok(height as u64)
}

/// Runs work on `bytes` of content: in place if that is little, and otherwise off the threads that serve requests.
pub async fn compute<T: Send + 'static>(bytes: usize, work: impl FnOnce() -> T + Send + 'static) -> T {
    if bytes < 64 << 10 {
        return work();
    }
    tokio::task::spawn_blocking(work).await.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}
