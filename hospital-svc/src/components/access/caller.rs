//! Checks a signed request by itself.

use std::net::IpAddr;

use medchain_proto::types::SignedRequest;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::{MAX_CLOCK_SKEW_SECONDS, Payload, Refused, from_token, op};
use medchain_sdk::{Address, HospitalId, time};

use crate::Result;

const CONSENTS: &[&str] = &[op::OFFLINE_CONSENT, op::EMERGENCY_CONSENT, op::REFILE_CONSENT];

/// What a request brings to show who sent it. The tokens are empty if it has none.
#[derive(Clone)]
pub struct Credentials {
    pub signed: SignedRequest,
    pub session: String,
    pub consent: String,
}

/// A request whose signature holds, made for this chain and this hospital, now.
#[derive(Clone)]
pub struct Caller {
    pub(super) credentials: Credentials,
    pub(super) payload: Payload,
    /// The signer or, in a session, the wallet that opened it.
    pub(super) actor: Address,
    /// Its signature holds. Whether its signer is the patient is still to be seen.
    pub(super) consent: Option<Payload>,
    pub(super) address: IpAddr,
}

fn problem(refused: Refused) -> Problem {
    match refused {
        Refused::Malformed(invalid) => invalid.into(),
        other => Code::Unauthenticated.because(other.to_string()),
    }
}

fn require_here_and_now(payload: &Payload, chain_id: &str, hospital: HospitalId, now: u64) -> Result<()> {
    let reason = if payload.chain_id != chain_id {
        format!("signed for another chain than {chain_id}")
    } else if payload.hospital_id != hospital {
        format!("signed for hospital {}, and this is hospital {hospital}", payload.hospital_id)
    } else if payload.issued_at.abs_diff(now) > MAX_CLOCK_SKEW_SECONDS {
        format!("issued_at is over 5 minutes off; the hospital's clock says {}", time::rfc3339(now))
    } else {
        return Ok(());
    };
    Err(Code::Unauthenticated.because(reason))
}

impl Caller {
    pub(super) fn verify(
        address: IpAddr,
        credentials: Credentials,
        (chain_id, hospital): (&str, HospitalId),
        accepted: &[&str],
        check_route: impl FnOnce(&Payload) -> Result<()>,
    ) -> Result<Self> {
        let (payload, now) = (Payload::verify(&credentials.signed, accepted).map_err(problem)?, time::now());
        require_here_and_now(&payload, chain_id, hospital, now)?;
        check_route(&payload)?;

        let token = |text: &str| (!text.is_empty()).then(|| from_token(text)).transpose();
        let owner = token(&credentials.session)?.map(|session| payload.session_owner(&session, now)).transpose();
        let consent = token(&credentials.consent)?.map(|consent| payload.companion(&consent, CONSENTS)).transpose();
        Ok(Self {
            actor: owner.map_err(problem)?.unwrap_or(payload.signer),
            consent: consent.map_err(problem)?,
            credentials,
            payload,
            address,
        })
    }
}

#[test]
fn a_request_is_for_one_chain_one_hospital_and_five_minutes() {
    let signer = medchain_sdk::SigningKey::from_bytes([1; 32]).unwrap().address();
    let operation = medchain_sdk::request::Operation::ListDocuments { patient: medchain_sdk::PatientId(signer) };
    let payload = Payload::new("here", HospitalId(1), signer, operation);
    let passes = |chain_id, hospital, skew: i64| {
        require_here_and_now(&payload, chain_id, HospitalId(hospital), payload.issued_at.saturating_add_signed(skew))
            .is_ok()
    };
    assert_eq!([-301, -300, 300, 301].map(|skew| passes("here", 1, skew)), [false, true, true, false]);
    assert!(!passes("there", 1, 0) && !passes("here", 2, 0));
}
