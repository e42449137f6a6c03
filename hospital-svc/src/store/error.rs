use medchain_sdk::problem::Problem;
use sqlx::postgres::{PgDatabaseError, PgSeverity};

use crate::base::storage_failed;

pub type Result<T> = std::result::Result<T, Error>;

/// Why a statement failed, by what may be done about it.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    /// The statement did not wait, and did nothing for that row.
    #[error("another transaction holds a row that is needed")]
    Held,
    /// Postgres undid it, so it can be tried again.
    #[error("{message}")]
    Refused { sql_state: String, message: String },
    /// It may have taken effect.
    #[error("{0}")]
    Unanswered(String),
}

impl Error {
    fn is(&self, wanted: &str) -> bool {
        matches!(self, Self::Refused { sql_state, .. } if sql_state == wanted)
    }

    pub fn is_duplicate(&self) -> bool {
        self.is("23505")
    }

    pub(super) fn is_read_only(&self) -> bool {
        self.is("25006")
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        // A fatal error ends the session, perhaps just after its commit.
        match error.as_database_error().and_then(|error| error.try_downcast_ref::<PgDatabaseError>()) {
            Some(refusal) if refusal.severity() == PgSeverity::Error => {
                Self::Refused { sql_state: refusal.code().into(), message: format!("Postgres: {}", refusal.message()) }
            }
            _ => Self::Unanswered(error.to_string()),
        }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        storage_failed(error)
    }
}
