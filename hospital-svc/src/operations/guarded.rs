//! What every signed operation is made of: it starts from an `Access`, and it ends in a `Logged` answer.

use std::sync::Arc;

use bytes::Bytes;
use futures::future::BoxFuture;
use medchain_sdk::digest::Salt;

use crate::Result;
use crate::components::access::{Access, Caller, Gate};
use crate::components::log::Logged;

/// An input that is read only once the request is allowed.
pub type Later<T> = BoxFuture<'static, Result<T>>;

/// A small body, with the salt of the hash that vouches for it.
pub struct Salted {
    pub salt: Salt,
    pub body: Bytes,
}

pub trait SignedOperation: Send + Sync + 'static {
    type Input: Send + 'static;
    type Answer: Send + 'static;

    /// Only the gate makes an `Access`, and only a durable log entry makes a `Logged`.
    fn act(&self, access: &Access, input: Self::Input) -> impl Future<Output = Result<Logged<Self::Answer>>> + Send;
}

/// An operation behind the gate. The API is given nothing else of it.
pub struct Guarded<O> {
    gate: Arc<Gate>,
    operation: Arc<O>,
}

impl<O: SignedOperation> Guarded<O> {
    pub fn new(gate: &Arc<Gate>, operation: impl Into<Arc<O>>) -> Self {
        Self { gate: gate.clone(), operation: operation.into() }
    }

    pub async fn serve(&self, caller: Caller, input: O::Input) -> Result<O::Answer> {
        let operation = self.operation.clone();
        self.gate.serve(caller, move |access| async move { operation.act(&access, input).await }).await
    }
}
