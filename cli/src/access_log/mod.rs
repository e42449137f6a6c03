//! Fetches a record's access logs from the hospitals, and holds them to the chain and to receipts.

mod event;

use anyhow::Result;
pub use event::Event;
use medchain_proto::audit::LogHead;
use medchain_proto::hospital::Hospital as Registered;
use medchain_proto::service::{LogEntry, Receipt};
use medchain_sdk::HospitalId;
use medchain_sdk::access_log::{Verifier, as_meant, lists_versions, receipt_signer};

use crate::record::Record;
use crate::session::Session;

/// One hospital's log of one record.
pub struct HospitalLog {
    pub hospital: HospitalId,
    pub entries: Vec<LogEntry>,
    /// How many of them the chain has anchored.
    pub anchored: u64,
    /// Why it could not be had, or where it stops being true.
    pub fault: Option<String>,
}

/// Asks every hospital that, by the chain or by a receipt, may have a log. With `receipts`, it also verifies each.
pub async fn fetch_logs(session: &Session, record: &Record, receipts: Option<&[Receipt]>) -> Result<Vec<HospitalLog>> {
    let (prover, chain_id, patient) = (session.prover()?, session.chain_id().await?, record.patient);
    let (hospitals, involved) = (prover.hospitals().await?, session.hospitals_of(patient).await?);
    let keys: Vec<_> = hospitals.iter().map(|hospital| (HospitalId(hospital.id), patient)).collect();
    let heads = prover.get_many::<LogHead>(&keys).await?;

    let fetch = async |(hospital, head): (&Registered, Option<LogHead>)| {
        let (id, anchored) = (HospitalId(hospital.id), head.map_or(0, |head| head.length));
        let is_its_own = |receipt: &&Receipt| {
            (receipt.chain_id.as_str(), receipt.hospital_id) == (chain_id, id.0)
                && receipt.patient == patient.to_string()
                && receipt_signer(receipt).is_ok_and(|signer| signer.to_string() == hospital.service_account)
        };
        let held: Vec<_> = receipts.unwrap_or_default().iter().filter(is_its_own).collect();
        // A hospital that has nothing to do with a pseudonym is not asked, or it would see them all come from one place.
        if record.place.is_some() && anchored == 0 && held.is_empty() && !involved.contains(&id) {
            return Ok(HospitalLog { hospital: id, entries: Vec::new(), anchored, fault: None });
        }
        // The checkpoints come first, so that the entries can only be newer.
        let checkpoints =
            if receipts.is_some() && anchored > 0 { prover.checkpoints(id, patient).await? } else { Vec::new() };
        let entries =
            match session.hospital_at(chain_id, id, &hospital.endpoint)?.access_log(&record.key, patient).await {
                Ok(entries) => entries,
                Err(_) if anchored == 0 && held.is_empty() && !involved.contains(&id) => Vec::new(),
                Err(error) => {
                    return Ok(HospitalLog {
                        hospital: id,
                        entries: Vec::new(),
                        anchored,
                        fault: Some(format!("hospital {id} did not give its log: {error}")),
                    });
                }
            };
        let mut verifier = Verifier::new(chain_id, id, patient, &checkpoints);
        held.into_iter().for_each(|receipt| verifier.expect(receipt));
        let mut faults = Vec::new();
        if receipts.is_some() {
            if let Some(newest) = entries.iter().rfind(|entry| lists_versions(&as_meant(entry).operation)) {
                session.catch_up(newest.height).await;
                verifier.expect_anchors(prover.record_chain(patient).await?);
            }
            verifier.push_all(&entries, &mut faults);
            faults.extend(verifier.finish().err());
        }
        let fault = faults.iter().map(ToString::to_string).reduce(|all, next| all + "\n" + &next);
        anyhow::Ok(HospitalLog {
            hospital: id,
            anchored: checkpoints.last().map_or(anchored, |last| last.length),
            entries,
            fault,
        })
    };
    futures::future::try_join_all(hospitals.iter().zip(heads).map(fetch)).await
}
