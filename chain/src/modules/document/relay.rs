//! Writes that a hospital relays. The chain verifies each author's signature itself.

use medchain_proto::document::*;
use medchain_proto::patient::{Change, HistoryEntry};
use medchain_proto::types::SignedRequest;
use medchain_sdk::codes::INVALID_REQUEST;
use medchain_sdk::coverage::ends_consent;
use medchain_sdk::request::{MAX_CONSENT_SECONDS, Operation, Payload, WRITES, op};
use medchain_sdk::{Address, DoctorId, HospitalId, Scope};

use super::exec::{Draft, Warrant};
use crate::Result;
use crate::modules::{Context, Message, Signer, field, hospital, patient, require};

const MAX_RELAYED: usize = 500;
/// A doctor dates their own request, so only this keeps a consent from serving for ever.
const CONSENT_GRACE_SECONDS: u64 = 7 * 86_400;
const MAX_CHANGES_SINCE_CONSENT: usize = 200;

fn anchor(context: &mut Context, request: &SignedRequest, payload: Payload, warrant: Warrant) -> Result<Version> {
    let draft =
        |digests, warrant| Draft { author: DoctorId(payload.signer), digests, request: Some(request.clone()), warrant };
    let (hospital, refiling) =
        (payload.hospital_id, if let Warrant::Own = warrant { warrant } else { Warrant::Refiling });
    match payload.operation {
        Operation::CreateDocument { patient, digests } => draft(digests, warrant).create(context, patient, hospital),
        Operation::UpdateDocument { document_id, version, digests } => {
            draft(digests, warrant).update(context, document_id, version.0, Some(hospital))
        }
        Operation::RefileDocument { patient, document_id: None, version: None, digests } => {
            draft(digests, refiling).create(context, patient, hospital)
        }
        Operation::RefileDocument { document_id: Some(id), version: Some(version), digests, .. } => {
            draft(digests, refiling).update(context, id, version.0, Some(hospital))
        }
        _ => Err(INVALID_REQUEST.because("a refiling names both a document and a version, or neither")),
    }
}

fn placed(Version { document_id, version, record_index, .. }: Version) -> RelayOutcome {
    RelayOutcome { document_id, version, record_index, ..RelayOutcome::default() }
}

/// Only the `own` module calls this, since it keeps the count.
pub fn anchor_own(context: &mut Context, request: &SignedRequest, payload: Payload) -> Result<RelayOutcome> {
    anchor(context, request, payload, Warrant::Own).map(placed)
}

pub struct Relay {
    service: Address,
    hospital: HospitalId,
    requests: Vec<SignedRequest>,
}

impl Relay {
    fn anchor(&self, context: &mut Context, request: &SignedRequest) -> Result<Version> {
        anchor(context, request, hospital::relayed(context, self.hospital, request, WRITES)?, Warrant::Grant)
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

    fn max_bytes(&self) -> usize {
        Self::BATCH_BYTES
    }

    fn signer(&self) -> Signer {
        Signer::Service(self.service, self.hospital)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRelayAnchorsResponse> {
        let mut outcomes = Vec::new();
        for (item, request) in (0..).zip(&self.requests) {
            outcomes.push(match context.attempt(|context| self.anchor(context, request)) {
                Ok(version) => placed(version),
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

pub struct RelayConsented {
    service: Address,
    hospital: HospitalId,
    request: SignedRequest,
    consent: SignedRequest,
}

impl Message for RelayConsented {
    type Wire = MsgRelayConsented;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Ok(Self {
            service: field::parse("service_account", &wire.service_account)?,
            hospital: HospitalId(wire.hospital_id),
            request: field::present("request", wire.request)?,
            consent: field::present("consent", wire.consent)?,
        })
    }

    fn signer(&self) -> Signer {
        Signer::Service(self.service, self.hospital)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRelayConsentedResponse> {
        let write =
            hospital::relayed(context, self.hospital, &self.request, &[op::CREATE_DOCUMENT, op::UPDATE_DOCUMENT])?;
        let consent = hospital::relayed(context, self.hospital, &self.consent, &[op::OFFLINE_CONSENT])?;
        let Operation::OfflineConsent { patient: id, doctor, rights, expires_at } = consent.operation else {
            return Err(INVALID_REQUEST.because("that is no consent"));
        };
        let is_theirs = patient::controller(context.state, id)? == consent.signer && doctor.0 == write.signer;
        require!(is_theirs, UNAUTHORIZED, "the consent is not the patient's to this doctor");
        let in_time = consent.spans(write.issued_at, MAX_CONSENT_SECONDS)
            && context.block.time < expires_at.saturating_add(CONSENT_GRACE_SECONDS);
        require!(in_time, NO_GRANT, "the consent had expired");
        let since: Vec<_> = patient::recent_changes(context.state, id, MAX_CHANGES_SINCE_CONSENT)
            .take_while(|change| change.time >= consent.issued_at)
            .collect();
        let revoked = since.iter().any(|change| ends_consent(change) && change.subject == doctor.to_string());
        require!(
            !revoked && since.len() < MAX_CHANGES_SINCE_CONSENT,
            NO_GRANT,
            "the patient has revoked this doctor's access since"
        );
        anchor(context, &self.request, write, Warrant::Consent(id, rights)).map(|_| MsgRelayConsentedResponse {})
    }
}

pub struct RelayRetraction(hospital::Relayed);

impl Message for RelayRetraction {
    type Wire = MsgRelayRetraction;

    fn validate(wire: Self::Wire) -> Result<Self> {
        hospital::Relayed::new(&wire.service_account, wire.hospital_id, wire.request).map(Self)
    }

    fn signer(&self) -> Signer {
        self.0.signer()
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRelayRetractionResponse> {
        let payload = self.0.payload(context, &[op::UPDATE_DOCUMENT])?;
        let version = anchor(context, &self.0.request, payload, Warrant::Retraction)?;

        let entry = HistoryEntry {
            hospital_id: version.hospital_id,
            subject: version.author.clone(),
            detail: Scope::Document(version.document_id.parse()?).to_string(),
            ..patient::entry(Change::Retracted)
        };
        patient::note(context, version.patient.parse()?, entry)?;
        Ok(MsgRelayRetractionResponse { outcome: Some(placed(version)) })
    }
}
