use medchain_proto::document::*;
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_sdk::digest::Digests;
use medchain_sdk::{DocumentId, HospitalId, PatientId, Scope};

use super::exec::{Draft, Warrant};
use super::state::get;
use crate::Result;
use crate::modules::{Context, Message, Signer, field, patient, require};

fn draft(doctor: &str, content: &str, mode: i32, metadata: &str) -> Result<Draft> {
    Ok(Draft {
        author: field::parse("doctor", doctor)?,
        digests: Digests::from_wire(content, mode, metadata)?,
        request: None,
        warrant: Warrant::Grant,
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

pub struct SetHidden {
    patient: PatientId,
    document: DocumentId,
    hidden: bool,
}

impl Message for SetHidden {
    type Wire = MsgSetHidden;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self {
            patient: field::parse("patient", &wire.patient)?,
            document: field::parse("document_id", &wire.document_id)?,
            hidden: wire.hidden,
        })
    }

    fn signer(&self) -> Signer {
        Signer::Patient(self.patient)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgSetHiddenResponse> {
        let document = get(context.state, self.document)?;
        require!(document.patient == self.patient.to_string(), UNAUTHORIZED, "{} is another patient's", self.document);
        context.state.put(&Document { hidden: self.hidden, ..document });
        let entry = patient::entry(if self.hidden { Change::Hidden } else { Change::Unhidden });
        let entry = HistoryEntry { detail: Scope::Document(self.document).to_string(), ..entry };
        patient::note(context, self.patient, entry)?;
        Ok(MsgSetHiddenResponse {})
    }

    fn is_protective(&self) -> bool {
        self.hidden
    }
}
