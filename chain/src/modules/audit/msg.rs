use medchain_proto::audit::*;
use medchain_sdk::digest::Hash;
use medchain_sdk::{Address, HospitalId, PatientId};

use super::state::head;
use crate::Result;
use crate::modules::{Context, Message, Signer, field, patient, require};

const MAX_LOGS: usize = 2000;

pub struct AnchorLogs {
    service: Address,
    hospital: HospitalId,
    logs: Vec<(PatientId, u64, Hash)>,
}

impl Message for AnchorLogs {
    type Wire = MsgAnchorLogs;

    fn validate(wire: Self::Wire) -> Result<Self> {
        require!((1..=MAX_LOGS).contains(&wire.logs.len()), INVALID_REQUEST, "a batch has 1 to {MAX_LOGS} logs");
        let log = |log: &LogAnchor| {
            require!(log.length < i64::MAX as u64, INVALID_REQUEST, "a log's length fits 63 bits");
            Ok((field::parse("patient", &log.patient)?, log.length, field::parse("head", &log.head)?))
        };
        Ok(Self {
            service: field::parse("service_account", &wire.service_account)?,
            hospital: HospitalId(wire.hospital_id),
            logs: wire.logs.iter().map(log).collect::<Result<_>>()?,
        })
    }

    fn max_bytes(&self) -> usize {
        Self::BATCH_BYTES
    }

    fn signer(&self) -> Signer {
        Signer::Service(self.service, self.hospital)
    }

    /// A pause does not stop this: reads go on, so their log must too.
    fn execute(&self, context: &mut Context) -> Result<MsgAnchorLogsResponse> {
        let hospital_id = self.hospital.0;
        let mut lengths = Vec::new();
        for &(id, length, hash) in &self.logs {
            let before = head(context.state, self.hospital, id).unwrap_or_default();
            if length <= before.length || patient::get(context.state, id).is_err() {
                lengths.push(before.length);
                continue;
            }
            let (patient, head, number) = (id.to_string(), hash.to_string(), before.checkpoints + 1);
            context.state.put(&LogHead {
                hospital_id,
                patient: patient.clone(),
                length,
                head: head.clone(),
                checkpoints: number,
            });
            context.state.put(&Checkpoint { hospital_id, patient, number, length, head, height: context.block.height });
            lengths.push(length);
        }
        context.emit(EventLogsAnchored { hospital_id, logs: self.logs.len() as u64 });
        Ok(MsgAnchorLogsResponse { lengths })
    }
}
