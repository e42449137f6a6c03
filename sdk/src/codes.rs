//! Why the chain refuses. A code is hashed into blocks, so none may change; the words are free to.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Code {
    pub space: &'static str,
    pub number: u32,
}

impl Code {
    pub fn because(self, reason: impl Into<String>) -> Rejection {
        Rejection { code: self, reason: reason.into() }
    }

    /// Such as `no_grant`.
    pub fn name(self) -> String {
        ALL.iter().find(|(_, code)| *code == self).map_or("unknown", |(name, _)| name).to_lowercase()
    }

    pub fn find(space: &str, number: u32) -> Option<Self> {
        ALL.iter().map(|(_, code)| *code).find(|code| code.space == space && code.number == number)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
#[non_exhaustive]
pub struct Rejection {
    pub code: Code,
    pub reason: String,
}

impl From<crate::Invalid> for Rejection {
    fn from(error: crate::Invalid) -> Self {
        INVALID_REQUEST.because(error.0)
    }
}

/// Stands for a code of a newer chain. No node gives it.
pub const UNKNOWN: Code = Code { space: "", number: u32::MAX };

macro_rules! codes {
    ($($space:literal { $($name:ident = $number:literal),* $(,)? })*) => {
        $($(pub const $name: Code = Code { space: $space, number: $number };)*)*
        #[doc(hidden)]
        pub const ALL: &[(&str, Code)] = &[$($((stringify!($name), $name),)*)*];
    };
}

codes! {
    "sdk" {
        INTERNAL = 1, DECODE = 2, UNAUTHORIZED = 4, UNKNOWN_REQUEST = 6, INVALID_REQUEST = 18, ALREADY_SENT = 19,
        MEMPOOL_FULL = 20, TOO_LARGE = 21, TIMEOUT_HEIGHT = 30, WRONG_SEQUENCE = 32, NOT_FOUND = 38, TIMEOUT_TIME = 42,
    }
    "node" { UNAVAILABLE = 2, INVARIANT_BROKEN = 3 }
    "auth" { QUOTA_SPENT = 2, UNKNOWN_ACCOUNT = 3 }
    "gov" {
        NOT_OPERATOR = 2, PROPOSAL_CLOSED = 3, TOO_MANY_PROPOSALS = 4, BAD_VALIDATOR_SET = 5, QUORUM_AT_RISK = 6,
        BAD_UPGRADE = 7,
    }
    "authz" { NO_DELEGATION = 2, NOT_DELEGABLE = 3, TOO_MANY_DELEGATIONS = 4 }
    "hospital" { HOSPITAL_INACTIVE = 2, NOT_HOSPITAL_KEY = 3 }
    "doctor" { DOCTOR_INACTIVE = 2, DOCTOR_ELSEWHERE = 3 }
    "patient" {
        ALREADY_REGISTERED = 2, RECORD_CLOSED = 3, NOT_CONFIRMING = 4, KEY_IN_USE = 5, RECOVERY_REFUSED = 6,
        NOTHING_TO_UNDO = 7, RETIRED = 8,
    }
    "access" { NO_GRANT = 2, PAUSED = 3, TOO_MANY_GRANTS = 4, BAD_EXPIRY = 5, NEEDS_RELAY = 6, BLOCKED = 7 }
    "document" { ALREADY_ANCHORED = 2, VERSION_CONFLICT = 3, WRONG_HOSPITAL = 4 }
    "catalogue" { ENTRY_EXISTS = 2 }
    "privacy" { STALE_INSTRUCTION = 2 }
    "institution" { NOT_INSTITUTION = 2, ROLE_TAKEN = 3 }
    "licence" { NO_LICENCE = 2, TOO_MANY_LICENCES = 3 }
    "emergency" { NO_POLICY = 2, EMERGENCY_OPEN = 3, EMERGENCY_CLOSED = 4, NOT_HOLDER = 5 }
    "custody" { STALE_MOVE = 2, NO_CONSENT = 3, ERASED = 4 }
    "team" { TEAM_NUMBER_TAKEN = 2, NOT_OWN_STAFF = 3, TOO_MANY_MEMBERS = 4 }
    "directory" { TOO_MANY_NAMINGS = 2 }
    "enrolment" { NOT_CLERK = 2, STALE_ENROLMENT = 3 }
    "own" { NOT_ENROLLED = 2, TOO_MANY_OWN_DOCUMENTS = 3, PATIENTS_OWN = 4 }
    "gateway" { GATEWAY_INACTIVE = 2, NOT_GATEWAYS_OWN = 3 }
}
