//! CometBFT's JSON-RPC, as far as the node's own API needs it.

use std::time::Duration;

use medchain_proto::node::QueryLightBlockResponse;
use medchain_sdk::client::root_cause;
use medchain_sdk::codes::UNAVAILABLE;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tendermint::block::signed_header::SignedHeader;
use tendermint::validator::{Info, Set};
use tendermint_proto::Protobuf;
use tendermint_proto::v0_38::types as raw;

use crate::Result;

#[derive(Clone)]
pub struct Engine {
    http: reqwest::Client,
    url: String,
}

impl Engine {
    pub fn new(url: String) -> anyhow::Result<Self> {
        let http = medchain_sdk::client::http().no_proxy().timeout(Duration::from_secs(15));
        // The engine closes a connection that has been idle for ten seconds.
        Ok(Self { http: http.pool_idle_timeout(Duration::from_secs(5)).pool_max_idle_per_host(256).build()?, url })
    }

    /// The engine's own error text is kept, since it has no codes.
    pub async fn call<T: DeserializeOwned>(&self, method: &str, params: Value) -> Result<T> {
        #[derive(Deserialize)]
        struct Answer<T> {
            result: Option<T>,
            #[serde(default)]
            error: Value,
        }
        let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        let answer = async { self.http.post(&self.url).json(&request).send().await?.json::<Answer<T>>().await };
        let answer =
            answer.await.map_err(|error| UNAVAILABLE.because(format!("the engine: {}", root_cause(&error))))?;
        answer
            .result
            .ok_or_else(|| UNAVAILABLE.because(format!("the engine: {}", answer.error["data"].as_str().unwrap_or("?"))))
    }

    async fn validators(&self, height: u64) -> Result<Vec<u8>> {
        #[derive(Deserialize)]
        struct Answer {
            validators: Vec<Info>,
        }
        let answer: Answer = self.call("validators", json!({"height": height.to_string(), "per_page": "100"})).await?;
        Ok(Protobuf::<raw::ValidatorSet>::encode_vec(Set::without_proposer(answer.validators)))
    }

    /// Height 0 is the latest.
    pub async fn light_block(&self, height: u64) -> Result<QueryLightBlockResponse> {
        #[derive(Deserialize)]
        struct Answer {
            signed_header: SignedHeader,
        }
        let Answer { signed_header } =
            self.call("commit", json!({"height": (height > 0).then(|| height.to_string())})).await?;
        let height = signed_header.header.height.value();
        // The engine stores a block a moment before it saves the validators that follow from it.
        let mut next_validators = self.validators(height + 1).await;
        for _ in 0..100 {
            if next_validators.is_ok() {
                break;
            }
            tokio::time::sleep(Duration::from_millis(30)).await;
            next_validators = self.validators(height + 1).await;
        }
        Ok(QueryLightBlockResponse {
            next_validators: next_validators?,
            validators: self.validators(height).await?,
            signed_header: Protobuf::<raw::SignedHeader>::encode_vec(signed_header),
        })
    }
}
