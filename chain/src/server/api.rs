//! Every gRPC method of the node, as encoded requests and answers. gRPC and REST are two doors to this.

use std::sync::Arc;
use std::time::Duration;

use medchain_proto::cosmos::base::tendermint::v1beta1::*;
use medchain_proto::cosmos::consensus::v1 as consensus;
use medchain_proto::cosmos::tx::v1beta1::{BroadcastTxRequest, GetTxRequest, SimulateRequest};
use medchain_proto::node::{QueryLightBlockRequest, QueryNextBlockRequest, QueryNextBlockResponse, QueryProveRequest};
use medchain_proto::{Call, POOL};
use medchain_sdk::codes::UNAVAILABLE;
use prost::Message;
use prost_reflect::ServiceDescriptor;
use tendermint_rpc::{Client, HttpClient};
use tokio::sync::Semaphore;

use super::light_block::light_block;
use super::rpc::{engine_height, unavailable};
use crate::Result;
use crate::app::App;
use crate::modules::route::parse;

const NEXT_BLOCK_WAIT: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Api {
    pub app: Arc<App>,
    pub engine: HttpClient,
}

/// The services that a node serves. `Msg` services only describe transactions, and `Records` is a hospital's.
pub(super) fn services() -> impl Iterator<Item = ServiceDescriptor> {
    POOL.services().filter(|service| matches!(service.name(), "Query" | "Service"))
}

impl Api {
    /// `height` picks the state for a module's query. Zero is the latest.
    pub async fn call(&self, path: &str, request: &[u8], height: u64) -> Result<Vec<u8>> {
        Ok(match path {
            BroadcastTxRequest::PATH => self.broadcast(parse(request)?).await?.encode_to_vec(),
            GetTxRequest::PATH => self.get_tx(&parse::<GetTxRequest>(request)?.hash).await?.encode_to_vec(),
            QueryNextBlockRequest::PATH => self.next_block(parse(request)?).await?.encode_to_vec(),
            QueryLightBlockRequest::PATH => {
                light_block(&self.engine, parse::<QueryLightBlockRequest>(request)?.height).await?.encode_to_vec()
            }
            GetNodeInfoRequest::PATH => self.node_info().await?.encode_to_vec(),
            GetSyncingRequest::PATH => {
                let syncing = self.engine.status().await.map_err(unavailable)?.sync_info.catching_up;
                GetSyncingResponse { syncing }.encode_to_vec()
            }
            GetLatestBlockRequest::PATH => self.latest_block()?.encode_to_vec(),
            consensus::QueryParamsRequest::PATH => self.consensus_params().await?.encode_to_vec(),
            SimulateRequest::PATH | QueryProveRequest::PATH => self.costly_query(path, request, height).await?,
            _ => self.app.query(self.app.at(height)?, path, request)?,
        })
    }

    /// Anyone can ask for these, so they wait their turn off the threads that answer hospitals.
    async fn costly_query(&self, path: &str, request: &[u8], height: u64) -> Result<Vec<u8>> {
        static TURNS: Semaphore = Semaphore::const_new(2);
        let (app, snapshot, path, request) =
            (self.app.clone(), self.app.at(height)?, path.to_owned(), request.to_vec());
        let turn = TURNS.acquire().await;
        let work = move || {
            let _held = turn;
            app.query(snapshot, &path, &request)
        };
        tokio::task::spawn_blocking(work).await.map_err(|_| UNAVAILABLE.because("the node is stopping"))?
    }

    async fn next_block(&self, request: QueryNextBlockRequest) -> Result<QueryNextBlockResponse> {
        let mut commits = self.app.subscribe();
        let height = || self.app.latest().map(|snapshot| snapshot.tip.height);
        let wait = async {
            while height().is_ok_and(|height| height <= request.after_height) {
                let _ = commits.recv().await;
            }
        };
        let _ = tokio::time::timeout(NEXT_BLOCK_WAIT, wait).await;
        Ok(QueryNextBlockResponse { height: height()? })
    }

    async fn node_info(&self) -> Result<GetNodeInfoResponse> {
        let node = self.engine.status().await.map_err(unavailable)?.node_info;
        Ok(GetNodeInfoResponse {
            default_node_info: Some(DefaultNodeInfo {
                default_node_id: node.id.to_string(),
                listen_addr: node.listen_addr.to_string(),
                network: node.network.to_string(),
                version: node.version.to_string(),
                moniker: node.moniker.to_string(),
            }),
            application_version: Some(VersionInfo {
                name: "medchain".into(),
                app_name: "medchaind".into(),
                version: env!("CARGO_PKG_VERSION").into(),
            }),
        })
    }

    fn latest_block(&self) -> Result<GetLatestBlockResponse> {
        let status = self.app.status(self.app.latest()?);
        let time = Some(prost_types::Timestamp { seconds: status.block_time as i64, nanos: 0 });
        let block =
            Some(Block { header: Some(Header { chain_id: status.chain_id, height: status.height as i64, time }) });
        Ok(GetLatestBlockResponse { sdk_block: block.clone(), block })
    }

    async fn consensus_params(&self) -> Result<consensus::QueryParamsResponse> {
        // With no height the engine looks at the block that it is still applying, and may find nothing.
        let height = engine_height(self.app.latest()?.tip.height.max(1))?;
        let limits = self.engine.consensus_params(height).await.map_err(unavailable)?.consensus_params.block;
        let block = Some(consensus::BlockParams { max_bytes: limits.max_bytes as i64, max_gas: limits.max_gas });
        Ok(consensus::QueryParamsResponse { params: Some(consensus::ConsensusParams { block }) })
    }
}
