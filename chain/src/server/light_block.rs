//! A signed header with its validators, for light clients.

use std::time::Duration;

use medchain_proto::node::QueryLightBlockResponse;
use tendermint::block::Height;
use tendermint::validator::Set;
use tendermint_proto::Protobuf;
use tendermint_proto::v0_38::types as raw;
use tendermint_rpc::{Client, HttpClient, Paging};

use super::rpc::{engine_height, unavailable};
use crate::Result;

const VALIDATORS_PAUSE: Duration = Duration::from_millis(30);
const VALIDATORS_TRIES: usize = 100;

/// Height 0 is the latest.
pub(super) async fn light_block(engine: &HttpClient, height: u64) -> Result<QueryLightBlockResponse> {
    let commit = match height {
        0 => engine.latest_commit().await,
        _ => engine.commit(engine_height(height)?).await,
    };
    let signed_header = commit.map_err(unavailable)?.signed_header;
    let height = signed_header.header.height;

    // The engine stores a block a moment before it saves the validators that follow from it.
    let mut next_validators = validators(engine, height.increment()).await;
    for _ in 0..VALIDATORS_TRIES {
        if next_validators.is_ok() {
            break;
        }
        tokio::time::sleep(VALIDATORS_PAUSE).await;
        next_validators = validators(engine, height.increment()).await;
    }
    Ok(QueryLightBlockResponse {
        next_validators: next_validators?,
        validators: validators(engine, height).await?,
        signed_header: Protobuf::<raw::SignedHeader>::encode_vec(signed_header),
    })
}

async fn validators(engine: &HttpClient, height: Height) -> Result<Vec<u8>> {
    let answer = engine.validators(height, Paging::All).await.map_err(unavailable)?;
    Ok(Protobuf::<raw::ValidatorSet>::encode_vec(Set::without_proposer(answer.validators)))
}
