//! Keeps the mirrors and the roster sealed and current, and decides from them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use medchain_proto::authorize::QueryAuthorizeResponse;
use medchain_sdk::client::TrustRoot;
use medchain_sdk::request::Target;
use medchain_sdk::{PatientId, time};
use prost::Message;

use super::decide::{Asked, is_within_time, must_wait_for_chain, verdict};
use super::mirror::{Mirror, Roster};
use super::prove::Source;
use crate::components::keys::Keys;
use crate::components::preferences::PreferenceBook;
use crate::node::{Node, unavailable};
use crate::store::preferences::{self, Unmirrored};
use crate::store::{Database, Transaction, follower, versions};
use crate::{Result, settings};

const MIRROR: &str = "mirror/v1";
const ROSTER: &str = "medchain/roster/v1";
/// After either, the roster is renewed before more mirrors are.
const ROUND_MIRRORS: u64 = 1000;
const ROUND_TIME: Duration = Duration::from_secs(60);

/// A moment up to which every change on the chain has outdated its mirror.
#[derive(Clone, Copy, Default)]
pub struct CaughtUp {
    pub time: u64,
    pub height: u64,
}

pub struct Mirrors {
    database: Database,
    node: Arc<Node>,
    keys: Arc<Keys>,
    preferences: Arc<PreferenceBook>,
    settings: settings::Offline,
}

impl Mirrors {
    pub fn new(
        database: Database,
        node: Arc<Node>,
        keys: Arc<Keys>,
        preferences: Arc<PreferenceBook>,
        settings: settings::Offline,
    ) -> Self {
        Self { database, node, keys, preferences, settings }
    }

    /// Gives the patients whose rows are held. The caller must leave a `Task::OutdateMirror` for each.
    pub async fn outdate(&self, transaction: &mut Transaction, patients: &[&str]) -> Result<Vec<String>> {
        Ok(preferences::outdate_mirrors(transaction, patients).await?)
    }

    /// A mirror that fails stays out of date, and so unused. The others and the roster are renewed all the same.
    pub async fn renew(&self, root: TrustRoot, caught_up: CaughtUp) -> Result<()> {
        let source = Source::new(self.node.chain().clone(), root, self.node.hospital_id());
        let roster = source.roster().await.map_err(unavailable)?;
        let roster = Roster { contact_at: caught_up.time, height: caught_up.height, ..roster };
        follower::save_roster(&self.database, &self.keys.seal_state(ROSTER, &roster.encode_to_vec()).await?).await?;

        let (started, mut outcome) = (Instant::now(), Ok(()));
        for row in preferences::unmirrored(&self.database, ROUND_MIRRORS).await? {
            if started.elapsed() < ROUND_TIME {
                outcome = outcome.and(self.renew_one(&source, &row).await);
            }
        }
        outcome
    }

    async fn renew_one(&self, source: &Source, row: &Unmirrored) -> Result<()> {
        let Some(key) = self.keys.find(row.patient.parse()?, row.key_generation).await? else { return Ok(()) };
        let mirror = source.mirror(key.patient()).await.map_err(unavailable)?;
        Ok(preferences::save_mirror(&self.database, row, &key.seal_setting(MIRROR, &mirror.encode_to_vec()).bytes)
            .await?)
    }

    /// `None` if this request cannot be decided without the chain.
    pub async fn decide(&self, asked: &Asked<'_>) -> Result<Option<(QueryAuthorizeResponse, Mirror)>> {
        if !self.settings.enabled || must_wait_for_chain(asked.operation) {
            return Ok(None);
        }
        let patient = match asked.operation.target() {
            Target::Patient(patient) => Some(patient),
            // Only a pointer: the mirror must then have the document.
            Target::Document(id) => versions::patient_of(&self.database, id).await?,
        };

        let Some((patient, roster)) = patient.zip(self.roster().await?) else { return Ok(None) };
        let Some(mirror) = self.mirror(patient).await? else { return Ok(None) };
        let decided = verdict(asked, self.node.hospital_id(), patient, &roster, &mirror, time::now());
        Ok(decided.map(|verdict| (verdict, mirror)))
    }

    /// `None` once the time that the hospital may work offline is up.
    async fn roster(&self) -> Result<Option<Roster>> {
        let sealed = follower::roster(&self.database).await?.unwrap_or_default();
        let roster =
            self.keys.open_state(ROSTER, &sealed).await?.and_then(|plain| Roster::decode(plain.as_slice()).ok());
        Ok(roster.filter(|roster| is_within_time(roster.contact_at, self.settings.max_seconds, time::now())))
    }

    /// `None` unless the patient's signed preferences allow offline work, and no change is known to be missing.
    async fn mirror(&self, patient: PatientId) -> Result<Option<Mirror>> {
        let Some(sealed) = preferences::current_mirror(&self.database, patient).await? else { return Ok(None) };
        let key = self.keys.find(patient, sealed.key_generation).await?;
        let mirror = key.and_then(|key| Mirror::decode(key.open_setting(MIRROR, &sealed.bytes)?.as_slice()).ok());
        let Some(mirror) = mirror else { return Ok(None) };

        let in_force = self.preferences.in_force(&mirror.instructions).await?;
        let is_allowed = in_force.is_some_and(|in_force| in_force.preferences.allow_offline);
        Ok((is_allowed && !mirror.patient.retired).then_some(mirror))
    }
}
