//! What a failed command says beside its error.

use medchain_sdk::client::{ChainError, HospitalError};
use medchain_sdk::codes;

/// The stable name of the refusal behind an error.
pub fn code(error: &anyhow::Error) -> String {
    match (error.downcast_ref::<HospitalError>(), error.downcast_ref::<ChainError>()) {
        (Some(HospitalError::Refused(problem)), _) => problem.code.name().into(),
        (Some(HospitalError::Tampered(_)), _) => "integrity_violation".into(),
        (Some(HospitalError::Unreachable(_)), _) => "hospital_unavailable".into(),
        (_, Some(ChainError::Rejected(rejection))) => rejection.code.name(),
        (_, Some(ChainError::Unavailable(_))) => "chain_unavailable".into(),
        (_, Some(ChainError::Unproved(_))) => "unproved".into(),
        _ => "failed".into(),
    }
}

pub fn advice(error: &anyhow::Error) -> &'static str {
    match error.downcast_ref::<ChainError>() {
        Some(error) if error.is(codes::UNKNOWN_ACCOUNT) => "\nTo register, run: medchain patient register --from KEY",
        Some(error) if error.is(codes::QUOTA_SPENT) => {
            "\nTry again next hour. A patient whose identity card a hospital has confirmed has a larger quota."
        }
        Some(ChainError::Unavailable(_)) => "\nCheck the connection with: medchain status",
        Some(ChainError::Unproved(_)) => "\nDo not trust this node. Try another with --node, and check --genesis.",
        _ => "",
    }
}
