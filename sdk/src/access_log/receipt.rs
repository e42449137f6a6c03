//! The hospital's signed word that it logged an entry.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::service::Receipt;

use super::decode;
use crate::{Address, Invalid, PublicKey, SigningKey, format};

const FORMAT: u32 = 1;

fn receipt_text(receipt: &Receipt) -> Vec<u8> {
    let Receipt { chain_id, hospital_id, patient, index, hash, format, .. } = receipt;
    format!("medchain receipt v{format}: {chain_id} hospital {hospital_id} logged {hash} as entry {index} of {patient}")
        .into()
}

/// Fills in the receipt's format, key and signature.
pub fn sign_receipt(mut receipt: Receipt, key: &SigningKey) -> Receipt {
    receipt.format = FORMAT;
    let signed = key.sign_arbitrary(receipt_text(&receipt));
    receipt.public_key = BASE64_STANDARD.encode(signed.public_key);
    receipt.signature = BASE64_STANDARD.encode(signed.signature);
    receipt
}

/// Who signed the receipt. It should be the hospital's service account.
pub fn receipt_signer(receipt: &Receipt) -> Result<Address, Invalid> {
    format::require("the receipt", receipt.format.into(), FORMAT.into())?;
    let key = PublicKey::from_bytes(&decode(&receipt.public_key)?)?;
    key.verify_arbitrary(&receipt_text(receipt), &decode(&receipt.signature)?)?;
    Ok(key.address())
}
