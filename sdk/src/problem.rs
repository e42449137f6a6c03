//! A hospital's refusals: RFC 9457 bodies with a stable `code`.

use serde::{Deserialize, Serialize};

macro_rules! codes {
    ($($variant:ident = $status:literal $name:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Code {
            $(#[serde(rename = $name)] $variant,)*
            /// From a newer hospital.
            #[serde(other)]
            Unknown,
        }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn status(self) -> u16 {
                match self { $(Self::$variant => $status,)* Self::Unknown => 500 }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* Self::Unknown => "unknown" }
            }
        }
    };
}

codes! {
    InvalidRequest = 400 "invalid_request",
    HashMismatch = 400 "hash_mismatch",
    Unauthenticated = 401 "unauthenticated",
    Forbidden = 403 "forbidden",
    NotFound = 404 "not_found",
    Replay = 409 "replay",
    VersionConflict = 409 "version_conflict",
    Duplicate = 409 "duplicate",
    IntegrityViolation = 409 "integrity_violation",
    Erased = 410 "erased",
    TooLarge = 413 "too_large",
    RateLimited = 429 "rate_limited",
    ChainUnavailable = 503 "chain_unavailable",
    StorageUnavailable = 503 "storage_unavailable",
    NotificationUnavailable = 503 "notification_unavailable",
}

impl Code {
    pub fn because(self, detail: impl Into<String>) -> Problem {
        Problem { code: self, detail: detail.into() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize, thiserror::Error)]
#[error("{detail} ({} {})", code.status(), code.name())]
#[non_exhaustive]
pub struct Problem {
    pub code: Code,
    pub detail: String,
}

impl Problem {
    pub fn to_json(&self) -> serde_json::Value {
        serde_json::json!({
            "type": format!("urn:medchain:problem:{}", self.code.name()),
            "title": self.code.name().replace('_', " "),
            "status": self.code.status(),
            "code": self.code,
            "detail": self.detail,
        })
    }
}

impl From<crate::Invalid> for Problem {
    fn from(error: crate::Invalid) -> Self {
        Code::InvalidRequest.because(error.0)
    }
}
