use medchain_proto::auth::*;
use medchain_sdk::Address;

use crate::Result;
use crate::modules::{Context, Message, Signer, field, require};

pub struct PublishKeys(Address, EncryptionKeys);

impl Message for PublishKeys {
    type Wire = MsgPublishKeys;

    fn validate(wire: Self::Wire) -> Result<Self> {
        let (address, MsgPublishKeys { hpke_key, age_recipient, .. }) =
            (field::parse::<Address>("address", &wire.address)?, wire);
        let is_age_key = age_recipient.len() == 62
            && age_recipient.starts_with("age1")
            && age_recipient.bytes().all(|byte| byte.is_ascii_alphanumeric());
        require!(
            hpke_key.len() == 32 && is_age_key,
            INVALID_REQUEST,
            "the keys are 32 bytes of X25519, and an age1… recipient"
        );
        Ok(Self(address, EncryptionKeys { address: address.to_string(), hpke_key, age_recipient }))
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgPublishKeysResponse> {
        context.state.put(&self.1);
        Ok(MsgPublishKeysResponse {})
    }
}
