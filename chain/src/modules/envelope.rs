use medchain_proto::cosmos::tx::v1beta1::TxBody;
use medchain_sdk::tx::Nonce;
use medchain_sdk::{Address, PublicKey};

use super::Action;

/// What the state machine needs of a transaction: who sends which messages.
pub struct Envelope {
    pub key: PublicKey,
    pub nonce: Nonce,
    pub body: TxBody,
    pub actions: Vec<Box<dyn Action>>,
    /// Of the whole transaction, in bytes.
    pub size: u64,
}

impl Envelope {
    pub fn sender(&self) -> Address {
        self.key.address()
    }
}
