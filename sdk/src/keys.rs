//! secp256k1 keys, as Cosmos wallets derive and use them.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::patient::KeyConsent;
use medchain_proto::types::SignedRequest;
use ripemd::Ripemd160;
use secp256k1::{Message, SecretKey, ecdsa};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use crate::{Address, Invalid, PatientId};

/// A new BIP-39 phrase of 24 words.
pub fn new_mnemonic() -> Zeroizing<String> {
    let entropy = Zeroizing::new(crate::random::<32>());
    Zeroizing::new(bip39::Mnemonic::from_entropy(&*entropy).expect("32 bytes are valid entropy").to_string())
}

/// What a new key signs to take control of a record.
pub fn key_consent_text(chain_id: &str, patient: PatientId) -> String {
    format!("medchain: control the record of {patient} on {chain_id}")
}

/// What a recovery phrase stands for. Every key of a wallet comes from it.
pub struct Seed(Zeroizing<[u8; 64]>);

impl Seed {
    pub fn from_mnemonic(phrase: &str) -> Result<Self, Invalid> {
        let phrase = Zeroizing::new(phrase.to_lowercase());
        let mnemonic = bip39::Mnemonic::parse(phrase.as_str()).map_err(|error| match error {
            bip39::Error::UnknownWord(index) => Invalid(format!("word {} is not a BIP-39 word", index + 1)),
            other => Invalid(format!("not a BIP-39 recovery phrase: {other}")),
        })?;
        Ok(Self(Zeroizing::new(mnemonic.to_seed(""))))
    }

    pub fn account(&self, index: u32) -> Result<SigningKey, Invalid> {
        self.derive(&format!("m/44'/118'/0'/0/{index}"))
    }

    /// Every step is hardened, so no public key leads to another. Slot 0 is the hospital's own pseudonym.
    pub fn pseudonym(
        &self,
        account: u32,
        hospital: crate::HospitalId,
        slot: u32,
        generation: u32,
    ) -> Result<SigningKey, Invalid> {
        self.derive(&format!("m/44'/118'/{account}'/{hospital}'/{slot}'/{generation}'"))
    }

    fn derive(&self, path: &str) -> Result<SigningKey, Invalid> {
        let path = path.parse().map_err(|_| Invalid::new("a key's index is below 2147483648"))?;
        let key = bip32::XPrv::derive_from_path(&*self.0, &path).map_err(|error| Invalid(error.to_string()))?;
        SigningKey::from_bytes(key.to_bytes())
    }
}

#[derive(Clone)]
pub struct SigningKey {
    secret: SecretKey,
    public: PublicKey,
}

impl SigningKey {
    pub fn from_bytes(bytes: [u8; 32]) -> Result<Self, Invalid> {
        let secret = SecretKey::from_secret_bytes(bytes).map_err(|_| Invalid::new("not a secp256k1 secret key"))?;
        Ok(Self { secret, public: PublicKey::new(secret.public_key()) })
    }

    /// The key at `m/44'/118'/0'/0/index`.
    pub fn from_mnemonic(phrase: &str, index: u32) -> Result<Self, Invalid> {
        Seed::from_mnemonic(phrase)?.account(index)
    }

    /// A key for another purpose that only this key's holder can make. It cannot sign.
    pub fn derive_secret(&self, salt: &[u8], purpose: &str) -> crate::sealed::Key {
        crate::sealed::Key::from_slice(self.secret.as_secret_bytes())
            .expect("a secret key is 32 bytes")
            .derive(salt, purpose)
    }

    pub fn public_key(&self) -> PublicKey {
        self.public
    }

    pub fn address(&self) -> Address {
        self.public.address
    }

    /// Signs the SHA-256 of `bytes`. The answer is r, then a low s.
    pub fn sign(&self, bytes: &[u8]) -> [u8; 64] {
        ecdsa::sign(message(bytes), &self.secret).serialize_compact()
    }

    /// Signs by ADR-036, as a wallet's `signArbitrary` does.
    pub fn sign_arbitrary(&self, payload: Vec<u8>) -> SignedRequest {
        let signature = self.sign(adr036_document(self.address(), &payload).as_bytes()).to_vec();
        SignedRequest { payload, public_key: self.public.to_bytes().to_vec(), signature }
    }

    pub fn consent_to_control(&self, chain_id: &str, patient: PatientId) -> KeyConsent {
        let signed = self.sign_arbitrary(key_consent_text(chain_id, patient).into_bytes());
        KeyConsent { public_key: signed.public_key, signature: signed.signature }
    }
}

impl Drop for SigningKey {
    fn drop(&mut self) {
        self.secret.non_secure_erase();
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PublicKey {
    point: secp256k1::PublicKey,
    address: Address,
}

impl PublicKey {
    fn new(point: secp256k1::PublicKey) -> Self {
        let address = Address::from_bytes(Ripemd160::digest(Sha256::digest(point.serialize())).into());
        Self { point, address }
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Invalid> {
        let point =
            bytes.try_into().ok().and_then(|bytes| secp256k1::PublicKey::from_byte_array_compressed(bytes).ok());
        point.map(Self::new).ok_or_else(|| Invalid::new("the public key is not a compressed secp256k1 key of 33 bytes"))
    }

    pub fn to_bytes(&self) -> [u8; 33] {
        self.point.serialize()
    }

    pub fn address(&self) -> Address {
        self.address
    }

    /// libsecp256k1 refuses a high s, so a signature has one valid form.
    pub fn verify(&self, bytes: &[u8], signature: &[u8]) -> Result<(), Invalid> {
        ecdsa::Signature::from_compact(signature)
            .and_then(|signature| ecdsa::verify(&signature, message(bytes), &self.point))
            .map_err(|_| Invalid::new("the signature does not match (it must be 64 bytes, r then a low s)"))
    }

    pub fn verify_arbitrary(&self, payload: &[u8], signature: &[u8]) -> Result<(), Invalid> {
        self.verify(adr036_document(self.address, payload).as_bytes(), signature)
    }
}

fn message(bytes: &[u8]) -> Message {
    Message::from_digest(Sha256::digest(bytes).into())
}

fn adr036_document(signer: Address, payload: &[u8]) -> String {
    format!(
        concat!(
            r#"{{"account_number":"0","chain_id":"","fee":{{"amount":[],"gas":"0"}},"memo":"","#,
            r#""msgs":[{{"type":"sign/MsgSignData","value":{{"data":"{}","signer":"{}"}}}}],"sequence":"0"}}"#,
        ),
        BASE64_STANDARD.encode(payload),
        signer,
    )
}
