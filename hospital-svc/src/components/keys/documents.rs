use std::sync::Arc;

use medchain_sdk::sealed::Key;

use super::patient::PatientKey;
use super::ring::Ring;
use crate::Result;
use crate::store::versions::RowId;

/// The only means to a version's key. It cannot be copied, and the wiring hands it to the vault.
pub struct DocumentKeys(Arc<Ring>);

fn derive(patient: &PatientKey, daily: &Key, id: &RowId) -> Key {
    patient.key.derive(&[daily.expose().as_slice(), &id.0].concat(), "medchain/version/v1")
}

impl DocumentKeys {
    pub(super) fn new(ring: Arc<Ring>) -> Self {
        Self(ring)
    }

    /// Also gives the daily key's link and hash.
    pub async fn of_new_row(&self, patient: &PatientKey, id: &RowId) -> Result<(Key, (i64, String))> {
        let daily = self.0.today().await?;
        Ok((derive(patient, &daily.key, id), (daily.link, daily.hash)))
    }

    /// `None` if there is no daily key with that link.
    pub async fn of_row(&self, patient: &PatientKey, link: i64, id: &RowId) -> Result<Option<Key>> {
        Ok(self.0.at(link).await?.map(|daily| derive(patient, &daily, id)))
    }
}
