//! Checks a signed request by itself, and keeps the hospital's own log of those that belong to no patient.

use std::net::IpAddr;

use medchain_proto::types::SignedRequest;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::{MAX_CLOCK_SKEW_SECONDS, Payload, Refused, from_token, op};
use medchain_sdk::{Address, time};

use crate::Result;
use crate::database::OrUnavailable;
use crate::service::Service;

const CONSENTS: &[&str] = &[op::OFFLINE_CONSENT, op::EMERGENCY_CONSENT, op::REFILE_CONSENT];

/// What a request brings to show who sent it. The tokens are empty if it has none.
pub struct Credentials {
    pub signed: SignedRequest,
    pub session: String,
    pub consent: String,
}

/// A request whose signature holds, made for this chain and this hospital, now.
#[non_exhaustive]
pub struct Caller {
    pub credentials: Credentials,
    pub payload: Payload,
    /// The signer or, in a session, the wallet that opened it.
    pub actor: Address,
    /// Its signature holds. Whether its signer is the patient is still to be seen.
    pub consent: Option<Payload>,
    pub address: IpAddr,
}

fn problem(refused: Refused) -> Problem {
    match refused {
        Refused::Malformed(invalid) => invalid.into(),
        other => Code::Unauthenticated.because(other.to_string()),
    }
}

impl Service {
    /// `check_route` sees that the payload was signed for the target that the request went to.
    pub async fn authenticate(
        &self,
        address: IpAddr,
        credentials: Result<Credentials>,
        accepted: &[&str],
        check_route: impl FnOnce(&Payload) -> Result<()>,
    ) -> Result<Caller> {
        self.limiter.admit_address(address)?;
        let checked = credentials.and_then(|credentials| {
            let payload = self.verify(&credentials.signed, accepted)?;
            check_route(&payload)?;
            let token = |text: &str| (!text.is_empty()).then(|| from_token(text)).transpose();
            let owner =
                token(&credentials.session)?.map(|session| payload.session_owner(&session, time::now())).transpose();
            let consent = token(&credentials.consent)?.map(|consent| payload.companion(&consent, CONSENTS)).transpose();
            Ok(Caller {
                actor: owner.map_err(problem)?.unwrap_or(payload.signer),
                consent: consent.map_err(problem)?,
                credentials,
                payload,
                address,
            })
        });
        match checked {
            Ok(caller) => self.limiter.admit_signer(caller.actor).map(|()| caller),
            Err(problem) => {
                self.metrics.count_request("UNKNOWN", problem.code.name());
                Err(self.refuse_stranger(address, None, problem).await)
            }
        }
    }

    fn verify(&self, signed: &SignedRequest, accepted: &[&str]) -> Result<Payload> {
        let payload = Payload::verify(signed, accepted).map_err(problem)?;
        let reason = if payload.chain_id != self.nodes.chain_id {
            format!("signed for another chain than {}", self.nodes.chain_id)
        } else if payload.hospital_id != self.id {
            format!("signed for hospital {}, and this is hospital {}", payload.hospital_id, self.id)
        } else if payload.issued_at.abs_diff(time::now()) > MAX_CLOCK_SKEW_SECONDS {
            format!("issued_at is over 5 minutes off; the hospital's clock says {}", time::rfc3339(time::now()))
        } else {
            return Ok(payload);
        };
        Err(Code::Unauthenticated.because(reason))
    }

    /// Past the rate limit the refusal is only counted, so that nobody can fill the disk this way.
    pub(super) async fn refuse_stranger(
        &self,
        address: IpAddr,
        payload: Option<&Payload>,
        problem: Problem,
    ) -> Problem {
        if self.limiter.has_room_in_stranger_log() {
            let insert = sqlx::query(
                "INSERT INTO stranger_log (time, address, signer, operation, outcome) VALUES ($1, $2, $3, $4, $5)",
            )
            .bind(time::now() as i64)
            .bind(address.to_string())
            .bind(payload.map(|payload| payload.signer.to_string()).unwrap_or_default())
            .bind(payload.map_or("", |payload| payload.operation.name()))
            .bind(problem.code.name());
            let _ = insert.execute(&self.pool).await.or_unavailable();
        }
        problem
    }
}
