//! Decodes a Cosmos transaction and checks all that needs no state.

pub mod amino;

use medchain_proto::Any;
use medchain_proto::cosmos::crypto::secp256k1::PubKey;
use medchain_proto::cosmos::tx::v1beta1::{AuthInfo, Fee, SignDoc, SignMode, TxBody, TxRaw};
use medchain_sdk::PublicKey;
use medchain_sdk::codes::{INVALID_REQUEST, UNAUTHORIZED, UNKNOWN_REQUEST};
use medchain_sdk::tx::Nonce;
use prost::{Message, Name};

use crate::Result;
use crate::modules::route::{self, decode_strictly};
use crate::modules::{Action, Envelope, MAX_TX_BYTES, field, registry, require, voting};

const MAX_MESSAGES: usize = 100;
const MAX_MEMO_BYTES: usize = 256;
/// As in the Cosmos SDK.
const MAX_DENOM_BYTES: usize = 128;
/// All but the messages: the key, the signature, the fee, the memo and the time-outs.
const MAX_ENVELOPE_BYTES: usize = 1 << 10;
/// The tags and lengths around one message.
const FRAMING_BYTES: usize = 12;

fn decode_message(message: &Any, version: u64) -> Result<Box<dyn Action>> {
    route::decode(registry::MESSAGES, message, version).unwrap_or_else(|| {
        Err(match route::lists(voting::PROPOSABLE, &message.type_url, version) {
            true => UNAUTHORIZED.because(format!("{} runs only as part of a proposal", message.type_url)),
            false if route::lists(registry::MESSAGES, &message.type_url, u64::MAX) => UNKNOWN_REQUEST
                .because(format!("the chain runs protocol {version}, and needs an upgrade for {}", message.type_url)),
            false => UNKNOWN_REQUEST.because("this chain has no such message type"),
        })
    })
}

/// A well-formed transaction with one signer. Its signature is checked apart, by `verify`.
pub struct Tx {
    envelope: Envelope,
    fee: Fee,
    mode: SignMode,
    raw: TxRaw,
}

impl std::ops::Deref for Tx {
    type Target = Envelope;

    fn deref(&self) -> &Envelope {
        &self.envelope
    }
}

impl Tx {
    pub fn decode(bytes: &[u8], version: u64) -> Result<Self> {
        require!(bytes.len() <= MAX_TX_BYTES, TOO_LARGE, "a transaction takes {MAX_TX_BYTES} bytes at most");
        let raw: TxRaw = decode_strictly(bytes)?;
        let body: TxBody = decode_strictly(&raw.body_bytes)?;
        let auth: AuthInfo = decode_strictly(&raw.auth_info_bytes)?;
        let ([signer], [_]) = (auth.signer_infos.as_slice(), raw.signatures.as_slice()) else {
            return Err(UNAUTHORIZED.because("a transaction has exactly one signer and one signature"));
        };
        let key = signer.public_key.as_ref().filter(|key| key.type_url == PubKey::type_url());
        let key = key.ok_or_else(|| UNAUTHORIZED.because("the signer's secp256k1 public key is missing"))?;
        let fee = auth.fee.unwrap_or_default();
        let free = fee.amount.len() <= 1 && fee.amount.iter().all(|coin| coin.amount == "0");
        require!(
            free && fee.payer.is_empty() && fee.granter.is_empty(),
            INVALID_REQUEST,
            "there are no fees: send none, or 0"
        );
        require!(body.memo.len() <= MAX_MEMO_BYTES, TOO_LARGE, "a memo takes {MAX_MEMO_BYTES} bytes at most");
        require!(
            (1..=MAX_MESSAGES).contains(&body.messages.len()),
            INVALID_REQUEST,
            "a transaction has 1 to {MAX_MESSAGES} messages"
        );
        let nonce = match (body.unordered, body.timeout_timestamp, signer.sequence) {
            (false, None, sequence) => Nonce::Sequence(sequence),
            (true, Some(timeout), 0) => {
                let (timeout_seconds, nanos) = field::timestamp("timeout_timestamp", timeout)?;
                Nonce::Unordered { timeout_seconds, nanos }
            }
            _ => return Err(INVALID_REQUEST.because("unordered goes with a timeout_timestamp and sequence 0")),
        };
        let envelope = Envelope {
            key: PublicKey::from_bytes(&decode_strictly::<PubKey>(&key.value)?.key)?,
            actions: body.messages.iter().map(|message| decode_message(message, version)).collect::<Result<_>>()?,
            size: bytes.len() as u64,
            nonce,
            body,
        };
        let mode = signer.mode_info.and_then(|info| info.single).unwrap_or_default().mode();
        Ok(Self { envelope, fee, mode, raw })
    }

    /// Refuses padding, in a field or in the encoding. Only mempools and proposers ask: old blocks may hold some.
    pub fn require_unpadded(&self) -> Result<()> {
        let is_short = self.fee.amount.iter().all(|coin| coin.denom.len() <= MAX_DENOM_BYTES);
        require!(is_short, TOO_LARGE, "the fee's denom takes {MAX_DENOM_BYTES} bytes at most");

        let mut allowed = MAX_ENVELOPE_BYTES;
        for (Any { type_url, value }, action) in self.body.messages.iter().zip(&self.actions) {
            let limit = action.max_bytes();
            require!(value.len() <= limit, TOO_LARGE, "this {type_url} takes {limit} bytes at most");
            allowed += type_url.len() + value.len() + FRAMING_BYTES;
        }
        require!(
            self.size <= allowed as u64,
            TOO_LARGE,
            "besides its messages, a transaction takes {MAX_ENVELOPE_BYTES} bytes at most"
        );
        Ok(())
    }

    pub fn verify(&self, chain_id: &str) -> Result<()> {
        let signs =
            |document: &[u8]| self.raw.signatures.iter().any(|signature| self.key.verify(document, signature).is_ok());
        let valid = match (self.mode, self.nonce) {
            (SignMode::Direct, _) => {
                let (body_bytes, auth_info_bytes) = (self.raw.body_bytes.clone(), self.raw.auth_info_bytes.clone());
                signs(
                    &SignDoc { body_bytes, auth_info_bytes, chain_id: chain_id.into(), account_number: 0 }
                        .encode_to_vec(),
                )
            }
            (SignMode::LegacyAminoJson, Nonce::Sequence(sequence)) => {
                let document = amino::sign_document(chain_id, sequence, &self.body, &self.fee)?;
                // Go's encoder escapes these two and JavaScript's does not. Both spell the same JSON.
                let as_go_writes = document.replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029");
                signs(document.as_bytes()) || as_go_writes != document && signs(as_go_writes.as_bytes())
            }
            _ => return Err(UNAUTHORIZED.because("sign in direct mode, or in amino JSON with a sequence")),
        };
        require!(
            valid,
            UNAUTHORIZED,
            "signature verification failed; check the chain ID ({chain_id}) and account number (0)"
        );
        Ok(())
    }
}
