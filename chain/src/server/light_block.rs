//! A signed header with its validators, for light clients.

use std::time::Duration;

use medchain_proto::node::QueryLightBlockResponse;
use medchain_sdk::codes::INVALID_REQUEST;
use tendermint::block::Height;
use tendermint::validator::Set;
use tendermint_proto::Protobuf;
use tendermint_proto::v0_38::types as raw;
use tendermint_rpc::{Client, Paging};

use super::Api;
use super::rpc::unavailable;
use crate::Result;

const VALIDATORS_PAUSE: Duration = Duration::from_millis(30);
const VALIDATORS_TRIES: usize = 100;

pub(super) fn engine_height(height: u64) -> Result<Height> {
    height.try_into().map_err(|_| INVALID_REQUEST.because("no chain has that height"))
}

impl Api {
    /// Height 0 is the latest.
    pub(super) async fn light_block(&self, height: u64) -> Result<QueryLightBlockResponse> {
        let commit = match height {
            0 => self.engine.latest_commit().await,
            _ => self.engine.commit(engine_height(height)?).await,
        };
        let signed_header = commit.map_err(unavailable)?.signed_header;
        let height = signed_header.header.height;

        // The engine stores a block a moment before it saves the validators that follow from it.
        let mut next_validators = self.validators(height.increment()).await;
        for _ in 0..VALIDATORS_TRIES {
            if next_validators.is_ok() {
                break;
            }
            tokio::time::sleep(VALIDATORS_PAUSE).await;
            next_validators = self.validators(height.increment()).await;
        }
        Ok(QueryLightBlockResponse {
            next_validators: next_validators?,
            validators: self.validators(height).await?,
            signed_header: Protobuf::<raw::SignedHeader>::encode_vec(signed_header),
        })
    }

    async fn validators(&self, height: Height) -> Result<Vec<u8>> {
        let answer = self.engine.validators(height, Paging::All).await.map_err(unavailable)?;
        Ok(Protobuf::<raw::ValidatorSet>::encode_vec(Set::without_proposer(answer.validators)))
    }
}
