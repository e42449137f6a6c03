use medchain_proto::custody::*;
use medchain_proto::patient::{Change, HistoryEntry, Patient};
use medchain_proto::types::SignedRequest;
use medchain_sdk::codes::INVALID_REQUEST;
use medchain_sdk::custody::parse_documents;
use medchain_sdk::digest::Hash;
use medchain_sdk::request::{Operation, op};
use medchain_sdk::{Address, DocumentId, HospitalId, PatientId};

use super::state::{is_archiving, not_erased};
use crate::Result;
use crate::modules::{Context, Message, Signer, access, document, field, hospital, patient, require};

pub struct AllowArchive(PatientId, HospitalId);

impl Message for AllowArchive {
    type Wire = MsgAllowArchive;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self(field::parse("patient", &wire.patient)?, HospitalId(wire.hospital_id)))
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgAllowArchiveResponse> {
        let Self(id, archive) = *self;
        if archive.0 != 0 {
            hospital::active(context.state, archive)?;
        }
        let patient = Patient { archive_hospital: archive.0, ..patient::get(context.state, id)? };
        patient::record(
            context,
            patient,
            HistoryEntry { hospital_id: archive.0, ..patient::entry(Change::ArchiveSet) },
        );
        Ok(MsgAllowArchiveResponse {})
    }

    fn is_protective(&self) -> bool {
        self.1.0 == 0
    }
}

pub struct Move {
    service: Address,
    hospital: HospitalId,
    request: SignedRequest,
    list_hash: Hash,
    documents: Vec<(DocumentId, u64)>,
}

impl Message for Move {
    type Wire = MsgMoveCustody;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self {
            service: field::parse("service_account", &wire.service_account)?,
            hospital: HospitalId(wire.hospital_id),
            request: field::present("request", wire.request)?,
            list_hash: Hash::of(wire.documents.as_bytes()),
            documents: parse_documents(&wire.documents)?,
        })
    }

    fn max_bytes(&self) -> usize {
        Self::BATCH_BYTES
    }

    fn signer(&self) -> Signer {
        Signer::Service(self.service, self.hospital)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgMoveCustodyResponse> {
        let to = self.hospital;
        hospital::active(context.state, to)?;
        access::not_paused(context.state)?;
        let payload = hospital::relayed(context, to, &self.request, &[op::MOVE_CUSTODY])?;
        let Operation::MoveCustody { patient: id, history_length, content_hash } = payload.operation else {
            return Err(INVALID_REQUEST.because("that is no move"));
        };
        require!(content_hash == self.list_hash, UNAUTHORIZED, "these are not the documents that were signed for");
        let patient = patient::in_use(context.state, id)?;
        require!(
            history_length.0 == patient.history_length,
            STALE_MOVE,
            "the patient's history has grown; sign the move again"
        );
        let by_patient = patient.controller == payload.signer.to_string();
        for (document_id, latest) in &self.documents {
            let document = document::get(context.state, *document_id)?;
            let (from, is_theirs) = (HospitalId(document.hospital_id), document.patient == patient.address);
            let consented =
                is_theirs && (by_patient || is_archiving(context.state, &patient, payload.signer, from, to));
            require!(consented, NO_CONSENT, "the patient has not consented to moving {document_id}");
            require!(
                from != to && document.latest_version == *latest,
                STALE_MOVE,
                "{document_id} has changed or moved since"
            );
            not_erased(context.state, &document, to)?;
            document::move_to(context, document, to);
        }
        let (subject, detail) = (payload.signer.to_string(), self.documents.len().to_string());
        patient::record(
            context,
            patient,
            HistoryEntry { hospital_id: to.0, subject, detail, ..patient::entry(Change::CustodyMoved) },
        );
        Ok(MsgMoveCustodyResponse {})
    }
}
