//! Carries out an erasure that the chain has recorded. So an administrator can neither fake one, nor undo one by a restore.

use std::sync::Arc;

use medchain_proto::privacy::Instructions;

use super::content::Disposal;
use super::keys::Keys;
use super::preferences::PreferenceBook;
use super::vault::{Identities, Vault};
use crate::Result;
use crate::store::Database;

pub struct Erasure {
    database: Database,
    keys: Arc<Keys>,
    preferences: Arc<PreferenceBook>,
    vault: Arc<Vault>,
    identities: Arc<Identities>,
    disposal: Arc<Disposal>,
}

impl Erasure {
    pub fn new(
        database: Database,
        keys: Arc<Keys>,
        preferences: Arc<PreferenceBook>,
        vault: Arc<Vault>,
        identities: Arc<Identities>,
        disposal: Arc<Disposal>,
    ) -> Self {
        Self { database, keys, preferences, vault, identities, disposal }
    }

    /// Destroys the salts, the metadata, the identity, the preferences and the patient's key, in one commit. It can be
    /// run again.
    ///
    /// The objects in the blob store are unreadable from then on, and are left to `Disposal`.
    pub async fn carry_out(&self, erasure: &Instructions) -> Result<()> {
        let (patient, generation) = (erasure.patient.parse()?, erasure.erasures);
        let mut transaction = self.database.begin().await?;
        self.disposal.erase(&mut transaction, erasure).await?;
        self.vault.erase_reasons(&mut transaction, patient, generation).await?;
        self.identities.erase(&mut transaction, patient, generation).await?;
        self.preferences.erase(&mut transaction, patient, generation).await?;
        self.keys.erase(&mut transaction, patient, generation).await?;
        Ok(transaction.commit().await?)
    }
}
