//! Why a message did not go in this time.

use std::io;

use medchain_sdk::Invalid;
use medchain_sdk::client::{ChainError, HospitalError};
use medchain_sdk::problem::Code;

use crate::spool::{Hold, Reason};

pub enum Stop {
    Held(Hold),
    /// It is not the message's fault, and passes. These words are logged, so they hold nothing of a message.
    Outage(String),
    /// An outage too, unless the hospital answers others.
    Unanswered(String),
    /// The hospital's rate limit.
    TooFast,
}

pub type Result<T> = std::result::Result<T, Stop>;

impl From<Reason> for Stop {
    fn from(reason: Reason) -> Self {
        Self::Held(reason.into())
    }
}

impl From<Hold> for Stop {
    fn from(hold: Hold) -> Self {
        Self::Held(hold)
    }
}

/// The spool's.
impl From<anyhow::Error> for Stop {
    fn from(error: anyhow::Error) -> Self {
        Self::Outage(format!("{error:#}"))
    }
}

/// In reading a message's content.
impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::*;
        match error.kind() {
            InvalidData | UnexpectedEof | NotFound => Reason::Damaged.because(error.to_string()).into(),
            _ => Self::Outage(format!("the spool cannot be read: {error}")),
        }
    }
}

impl From<Invalid> for Stop {
    fn from(Invalid(why): Invalid) -> Self {
        Reason::Refused.because(why).into()
    }
}

impl From<ChainError> for Stop {
    fn from(error: ChainError) -> Self {
        Self::Outage(match error {
            ChainError::Rejected(rejection) => {
                format!("the node refused a question with the code {}", rejection.code.number)
            }
            other => other.to_string(),
        })
    }
}

impl From<HospitalError> for Stop {
    fn from(error: HospitalError) -> Self {
        let HospitalError::Refused(problem) = error else { return Self::Unanswered(error.to_string()) };
        match problem.code {
            Code::RateLimited => Self::TooFast,
            // These words are about the settings or the clock.
            Code::Unauthenticated => {
                Self::Outage(format!("the hospital does not accept the gateway's requests: {problem}"))
            }
            code if code.status() >= 500 || code == Code::Replay => {
                Self::Outage(format!("the hospital answered {}", code.name()))
            }
            _ => Reason::Refused.because(problem.to_string()).into(),
        }
    }
}
