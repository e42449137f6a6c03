//! Small secrets under a key or a passphrase: AES-256-GCM with a random nonce, and Argon2id.

use argon2::{Algorithm, Argon2, Params, Version};
use ring::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use ring::hkdf;
use zeroize::Zeroizing;

pub const PASSPHRASE_SALT_BYTES: usize = 16;

#[derive(Clone)]
pub struct Key(Zeroizing<[u8; 32]>);

/// The key is wrong, or the sealed bytes or their context were altered.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("the key is wrong or the data was altered")]
pub struct Unreadable;

impl Key {
    pub fn random() -> Self {
        Self(Zeroizing::new(crate::random()))
    }

    pub fn from_slice(bytes: &[u8]) -> Result<Self, Unreadable> {
        Ok(Self(Zeroizing::new(bytes.try_into().map_err(|_| Unreadable)?)))
    }

    /// Argon2id at RFC 9106's setting for 64 MiB and three passes, in one lane.
    pub fn from_passphrase(passphrase: &str, salt: &[u8; PASSPHRASE_SALT_BYTES]) -> Self {
        let params = Params::new(64 * 1024, 3, 1, Some(32)).expect("constant parameters are valid");
        let mut key = Zeroizing::new([0; 32]);
        Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
            .hash_password_into(passphrase.as_bytes(), salt, &mut *key)
            .expect("the salt and output lengths are valid");
        Self(key)
    }

    /// HKDF-SHA-256 of this key.
    pub fn derive(&self, salt: &[u8], purpose: &str) -> Self {
        let mut key = Zeroizing::new([0; 32]);
        hkdf::Salt::new(hkdf::HKDF_SHA256, salt)
            .extract(&*self.0)
            .expand(&[purpose.as_bytes()], hkdf::HKDF_SHA256)
            .and_then(|output| output.fill(&mut *key))
            .expect("one block of output is within HKDF's limit");
        Self(key)
    }

    pub fn expose(&self) -> &[u8; 32] {
        &self.0
    }

    pub fn cipher(&self) -> LessSafeKey {
        LessSafeKey::new(UnboundKey::new(&AES_256_GCM, &*self.0).expect("the key is 32 bytes"))
    }

    /// The nonce, the ciphertext, then the tag. It opens only with the same `context`.
    pub fn seal(&self, context: &str, plain: &[u8]) -> Vec<u8> {
        let nonce = crate::random::<NONCE_LEN>();
        let mut sealed = [&nonce, plain].concat();
        let tag = self
            .cipher()
            .seal_in_place_separate_tag(
                Nonce::assume_unique_for_key(nonce),
                Aad::from(context),
                &mut sealed[NONCE_LEN..],
            )
            .expect("a small secret is within GCM's limit");
        sealed.extend_from_slice(tag.as_ref());
        sealed
    }

    pub fn open(&self, context: &str, sealed: &[u8]) -> Result<Zeroizing<Vec<u8>>, Unreadable> {
        let (nonce, body) = sealed.split_first_chunk().ok_or(Unreadable)?;
        let mut plain = Zeroizing::new(body.to_vec());
        let nonce = Nonce::assume_unique_for_key(*nonce);
        let length = self.cipher().open_in_place(nonce, Aad::from(context), &mut plain).map_err(|_| Unreadable)?.len();
        plain.truncate(length);
        Ok(plain)
    }

    pub fn unwrap(&self, context: &str, wrapped: &[u8]) -> Result<Self, Unreadable> {
        Self::from_slice(&self.open(context, wrapped)?)
    }
}

/// The Argon2id salt, then the sealed bytes.
pub fn seal_with_passphrase(passphrase: &str, context: &str, plain: &[u8]) -> Vec<u8> {
    let salt = crate::random();
    [salt.as_slice(), &Key::from_passphrase(passphrase, &salt).seal(context, plain)].concat()
}

pub fn open_with_passphrase(passphrase: &str, context: &str, sealed: &[u8]) -> Result<Zeroizing<Vec<u8>>, Unreadable> {
    let (salt, body) = sealed.split_first_chunk().ok_or(Unreadable)?;
    Key::from_passphrase(passphrase, salt).open(context, body)
}
