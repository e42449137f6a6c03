//! Plainly made-up names for the local network's doctors.

use anyhow::Result;
use futures::future::try_join_all;
use medchain_proto::directory::{MsgAnchorName, QueryNamingsRequest};
use medchain_sdk::client::Hospital;
use medchain_sdk::directory::Subject;
use medchain_sdk::{DoctorId, HospitalId};

use crate::Network;
use crate::ports::LOOPBACK;

const SAMPLE_NAMES: [(&str, &str); 3] =
    [("doctor1", "Dr Sample One"), ("doctor2", "Dr Sample Two"), ("doctor3", "Dr Sample Three")];

impl Network {
    /// The hospitals must be running. It leaves a doctor who has a name, or whose hospital is no longer the plan's.
    pub async fn name_doctors(&self) -> Result<()> {
        let status = self.chain()?.status().await?;
        if status.protocol_version >= 2 {
            try_join_all(SAMPLE_NAMES.map(|(account, name)| self.name_doctor(&status.chain_id, account, name))).await?;
        }
        Ok(())
    }

    async fn name_doctor(&self, chain_id: &str, account: &str, name: &str) -> Result<()> {
        let (chain, subject) = (self.chain()?, Subject::Doctor(DoctorId(self.plan.key(account)?.address())));
        let known = chain.query(QueryNamingsRequest { subjects: vec![subject.to_string()] }).await?;
        let hospital_id = known.doctors.first().filter(|_| known.entries.is_empty()).map(|doctor| doctor.hospital_id);
        let Some(plan) = self.plan.hospitals.iter().find(|plan| Some(plan.id) == hospital_id) else { return Ok(()) };

        let key = self.plan.key(&format!("admin{}", plan.id))?;
        let hospital = Hospital::new(chain_id, HospitalId(plan.id), &format!("http://{LOOPBACK}:{}", plan.port))?;
        let digest = hospital.put_name(&key, subject, name).await?.to_string();
        let (admin, subject) = (key.address().to_string(), subject.to_string());
        Ok(chain.send(&key, MsgAnchorName { admin, hospital_id: plan.id, subject, digest }).await.map(drop)?)
    }
}
