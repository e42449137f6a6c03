//! Builds Cosmos transactions, signed in direct mode.

use medchain_proto::cosmos::crypto::secp256k1::PubKey;
use medchain_proto::cosmos::tx::v1beta1::{
    AuthInfo, Fee, ModeInfo, SignDoc, SignMode, SignerInfo, TxBody, TxRaw, mode_info,
};
use medchain_proto::{Any, pack};
use prost::Message;
use prost_types::Timestamp;

use crate::SigningKey;
use crate::digest::Hash;

/// What stops a transaction from running twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nonce {
    /// The account's next number.
    Sequence(u64),
    /// A time-out that the signer has not used. Such transactions land in any order, and never after that time.
    Unordered { timeout_seconds: u64, nanos: u32 },
}

impl Nonce {
    /// A fresh nonce that is dead once the block time has passed `deadline`.
    pub fn until(deadline: u64) -> Self {
        let nanos = u32::from_le_bytes(crate::random()) % 1_000_000_000;
        Self::Unordered { timeout_seconds: deadline.saturating_sub(1), nanos }
    }
}

pub fn sign(key: &SigningKey, chain_id: &str, nonce: Nonce, messages: Vec<Any>) -> Vec<u8> {
    let (sequence, timeout_timestamp) = match nonce {
        Nonce::Sequence(sequence) => (sequence, None),
        Nonce::Unordered { timeout_seconds, nanos } => {
            (0, Some(Timestamp { seconds: timeout_seconds as i64, nanos: nanos as i32 }))
        }
    };
    let body = TxBody { messages, unordered: timeout_timestamp.is_some(), timeout_timestamp, ..TxBody::default() };
    let signer = SignerInfo {
        public_key: Some(pack(&PubKey { key: key.public_key().to_bytes().to_vec() })),
        mode_info: Some(ModeInfo { single: Some(mode_info::Single { mode: SignMode::Direct.into() }) }),
        sequence,
    };
    let auth_info = AuthInfo { signer_infos: vec![signer], fee: Some(Fee::default()) };
    sign_parts(key, chain_id, body.encode_to_vec(), auth_info.encode_to_vec())
}

/// Signs a body and an `AuthInfo` that are already encoded.
#[doc(hidden)]
pub fn sign_parts(key: &SigningKey, chain_id: &str, body_bytes: Vec<u8>, auth_info_bytes: Vec<u8>) -> Vec<u8> {
    let document = SignDoc { body_bytes, auth_info_bytes, chain_id: chain_id.to_owned(), account_number: 0 };
    let signatures = vec![key.sign(&document.encode_to_vec()).to_vec()];
    TxRaw { body_bytes: document.body_bytes, auth_info_bytes: document.auth_info_bytes, signatures }.encode_to_vec()
}

/// The hash that CometBFT knows a transaction by, in upper-case hex.
pub fn hash(tx: &[u8]) -> String {
    hex::encode_upper(Hash::of(tx).0)
}
