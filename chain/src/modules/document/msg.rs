use medchain_proto::document::*;
use medchain_proto::types::SignedRequest;
use medchain_sdk::codes::INVALID_REQUEST;
use medchain_sdk::digest::Digests;
use medchain_sdk::request::{Operation, op};
use medchain_sdk::{Address, DoctorId, DocumentId, HospitalId, PatientId};

use super::exec::Draft;
use crate::Result;
use crate::modules::{Context, Message, Signer, field, hospital, require};

const MAX_RELAYED: usize = 500;

fn draft(doctor: &str, content: &str, mode: i32, metadata: &str) -> Result<Draft> {
    Ok(Draft {
        author: field::parse("doctor", doctor)?,
        digests: Digests::from_wire(content, mode, metadata)?,
        request: None,
    })
}

pub struct Anchor {
    draft: Draft,
    patient: PatientId,
    hospital: HospitalId,
}

impl Message for Anchor {
    type Wire = MsgAnchorDocument;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self {
            draft: draft(&wire.doctor, &wire.content_hash, wire.hash_mode, &wire.metadata_hash)?,
            patient: field::parse("patient", &wire.patient)?,
            hospital: HospitalId(wire.hospital_id),
        })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.draft.author.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgAnchorDocumentResponse> {
        let version = self.draft.clone().create(context, self.patient, self.hospital)?;
        Ok(MsgAnchorDocumentResponse { document_id: version.document_id })
    }
}

pub struct Update {
    draft: Draft,
    document: DocumentId,
    version: u64,
}

impl Message for Update {
    type Wire = MsgUpdateDocument;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self {
            draft: draft(&wire.doctor, &wire.content_hash, wire.hash_mode, &wire.metadata_hash)?,
            document: field::parse("document_id", &wire.document_id)?,
            version: wire.version,
        })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.draft.author.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgUpdateDocumentResponse> {
        self.draft.clone().update(context, self.document, self.version, None).map(|_| MsgUpdateDocumentResponse {})
    }
}

pub struct Relay {
    service: Address,
    hospital: HospitalId,
    requests: Vec<SignedRequest>,
}

impl Relay {
    fn anchor(&self, context: &mut Context, request: &SignedRequest) -> Result<Version> {
        let payload = hospital::relayed(context, self.hospital, request, &[op::CREATE_DOCUMENT, op::UPDATE_DOCUMENT])?;
        let draft = |digests| Draft { author: DoctorId(payload.signer), digests, request: Some(request.clone()) };
        match payload.operation {
            Operation::CreateDocument { patient, digests } => draft(digests).create(context, patient, self.hospital),
            Operation::UpdateDocument { document_id, version, digests } => {
                draft(digests).update(context, document_id, version.0, Some(self.hospital))
            }
            _ => Err(INVALID_REQUEST.because("only writes are relayed")),
        }
    }
}

impl Message for Relay {
    type Wire = MsgRelayAnchors;

    fn validate(wire: Self::Wire) -> Result<Self> {
        require!(
            (1..=MAX_RELAYED).contains(&wire.requests.len()),
            INVALID_REQUEST,
            "a batch has 1 to {MAX_RELAYED} items"
        );
        let service = field::parse("service_account", &wire.service_account)?;
        Ok(Self { service, hospital: HospitalId(wire.hospital_id), requests: wire.requests })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.service)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRelayAnchorsResponse> {
        hospital::served_by(context.state, self.hospital, self.service)?;
        let mut outcomes = Vec::new();
        for (item, request) in (0..).zip(&self.requests) {
            outcomes.push(match context.attempt(|context| self.anchor(context, request)) {
                Ok(Version { document_id, version, record_index, .. }) => {
                    RelayOutcome { document_id, version, record_index, ..RelayOutcome::default() }
                }
                Err(rejection) => {
                    context.emit(EventRelayRefused { item, reason: rejection.reason });
                    RelayOutcome {
                        codespace: rejection.code.space.into(),
                        code: rejection.code.number,
                        ..RelayOutcome::default()
                    }
                }
            });
        }
        Ok(MsgRelayAnchorsResponse { outcomes })
    }
}
