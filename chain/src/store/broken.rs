use medchain_sdk::Invalid;

/// An invariant that does not hold.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Broken(pub String);

impl From<Invalid> for Broken {
    fn from(error: Invalid) -> Self {
        Self(error.0)
    }
}

impl From<medchain_sdk::codes::Rejection> for Broken {
    fn from(rejection: medchain_sdk::codes::Rejection) -> Self {
        Self(rejection.reason)
    }
}

pub fn holds(condition: bool, rule: &str) -> Result<(), Broken> {
    if condition { Ok(()) } else { Err(Broken(format!("it breaks the rule that {rule}"))) }
}
