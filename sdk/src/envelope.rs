//! Encryption to someone's public key: HPKE (RFC 9180) in base mode with X25519, HKDF-SHA-256 and ChaCha20-Poly1305.

use bech32::{Bech32, Hrp};
use hpke::aead::{AeadCtxR, AeadCtxS, ChaCha20Poly1305};
use hpke::kdf::HkdfSha256;
use hpke::kem::X25519HkdfSha256 as X25519;
use hpke::{Deserializable, Kem, OpModeR, OpModeS, Serializable};
use medchain_proto::auth::MsgPublishKeys;
use zeroize::Zeroizing;

use crate::sealed::Unreadable;
use crate::{Invalid, SigningKey};

pub(crate) const ENCAPSULATED_BYTES: usize = 32;
/// The media type of a sealed answer, which is also its HPKE `info`.
pub const SEALED_ANSWER: &str = "application/vnd.medchain.sealed";

/// Opens what was sealed to its public half.
pub struct Recipient(<X25519 as Kem>::PrivateKey);

pub struct Sender(AeadCtxS<ChaCha20Poly1305, HkdfSha256, X25519>);
pub(crate) struct Receiver(AeadCtxR<ChaCha20Poly1305, HkdfSha256, X25519>);

impl Sender {
    /// The receiver needs the encapsulated key first.
    pub fn new(public_key: &[u8], info: &str) -> Result<(Vec<u8>, Self), Invalid> {
        let sender = Deserializable::from_bytes(public_key)
            .and_then(|key| hpke::setup_sender::<_, _, X25519>(&OpModeS::Base, &key, info.as_bytes()));
        let (encapsulated, context): (_, AeadCtxS<ChaCha20Poly1305, HkdfSha256, X25519>) =
            sender.map_err(|_| Invalid::new("that is no X25519 public key"))?;
        Ok((encapsulated.to_bytes().to_vec(), Self(context)))
    }

    pub fn seal(&mut self, plain: &[u8]) -> Vec<u8> {
        self.0.seal(plain, &[]).expect("a stream has fewer than 2^64 parts")
    }
}

impl Receiver {
    /// Parts open only in the order in which they were sealed.
    pub fn open(&mut self, sealed: &[u8]) -> Result<Vec<u8>, Unreadable> {
        self.0.open(sealed, &[]).map_err(|_| Unreadable)
    }
}

/// The encapsulated key, then the ciphertext.
pub fn seal(public_key: &[u8], info: &str, plain: &[u8]) -> Result<Vec<u8>, Invalid> {
    let (encapsulated, mut sender) = Sender::new(public_key, info)?;
    Ok([encapsulated, sender.seal(plain)].concat())
}

impl Recipient {
    pub fn random() -> Self {
        Self(X25519::gen_keypair().0)
    }

    fn derived(key: &SigningKey, purpose: &str) -> Self {
        Self(X25519::derive_keypair(key.derive_secret(&[], purpose).expose()).0)
    }

    /// The one that an account publishes. The recovery phrase brings it back.
    pub fn of(key: &SigningKey) -> Self {
        Self::derived(key, "medchain/hpke/v1")
    }

    pub fn public_key(&self) -> [u8; 32] {
        X25519::sk_to_pk(&self.0).to_bytes().into()
    }

    pub(crate) fn receiver(&self, encapsulated: &[u8], info: &str) -> Result<Receiver, Unreadable> {
        let context = Deserializable::from_bytes(encapsulated)
            .and_then(|key| hpke::setup_receiver(&OpModeR::Base, &self.0, &key, info.as_bytes()));
        context.map(Receiver).map_err(|_| Unreadable)
    }

    pub fn open(&self, info: &str, sealed: &[u8]) -> Result<Zeroizing<Vec<u8>>, Unreadable> {
        let (encapsulated, body) = sealed.split_at_checked(ENCAPSULATED_BYTES).ok_or(Unreadable)?;
        self.receiver(encapsulated, info)?.open(body).map(Zeroizing::new)
    }
}

fn age_key(key: &SigningKey) -> Recipient {
    Recipient::derived(key, "medchain/age/v1")
}

fn bech32(prefix: &str, bytes: &[u8]) -> String {
    bech32::encode::<Bech32>(Hrp::parse_unchecked(prefix), bytes).expect("a key fits a bech32 string")
}

/// The account's secret key for `age` files.
pub fn age_identity(key: &SigningKey) -> Zeroizing<String> {
    Zeroizing::new(bech32("age-secret-key-", &age_key(key).0.to_bytes()).to_uppercase())
}

pub fn publish_keys(key: &SigningKey) -> MsgPublishKeys {
    let (hpke_key, age_recipient) = (Recipient::of(key).public_key().into(), bech32("age", &age_key(key).public_key()));
    MsgPublishKeys { address: key.address().to_string(), hpke_key, age_recipient }
}
