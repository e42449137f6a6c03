//! A node's gRPC interface: queries and transactions.

use std::collections::BTreeMap;
use std::time::Duration;

use medchain_proto::cosmos::base::abci::v1beta1::{TxMsgData, TxResponse};
use medchain_proto::cosmos::base::query::v1beta1::PageRequest;
use medchain_proto::cosmos::tx::v1beta1::{BroadcastMode, BroadcastTxRequest};
use medchain_proto::document::{Document, QueryDocumentsByPatientRequest};
use medchain_proto::privacy::QueryInstructionsRequest;
use medchain_proto::{Any, Call, catalogue, node, pack, unpack};
use prost::{Message, Name};
use tonic::codegen::http::uri::PathAndQuery;
use tonic::transport::{Channel, ClientTlsConfig, Endpoint};

use super::Paged;
use crate::codes::{self, Code, Rejection};
use crate::tx::{self, Nonce};
use crate::{HospitalId, Invalid, PatientId, SigningKey};

/// How long a transaction stays valid, in block time.
const TX_LIFETIME_SECONDS: u64 = 120;
const MAX_ANSWER_BYTES: usize = 64 << 20;
/// For one call, from connecting to the answer's last byte.
const CALL_TIME: Duration = Duration::from_secs(40);
const PING_TIME: Duration = Duration::from_secs(15);

#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum ChainError {
    /// The node answered no. A transaction had no effect.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// No answer came. A transaction may still land.
    #[error("{0}")]
    Unavailable(String),
    #[error("the node's answer failed verification: {0}")]
    Unproved(String),
}

impl ChainError {
    pub fn is(&self, code: Code) -> bool {
        matches!(self, Self::Rejected(rejection) if rejection.code == code)
    }
}

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Committed {
    pub height: u64,
    pub tx_hash: String,
    pub responses: Vec<Any>,
}

impl Committed {
    /// The response to the first message.
    pub fn response<M: Name + Default>(&self) -> Result<M, ChainError> {
        let response = self.responses.first().and_then(unpack);
        response.ok_or_else(|| ChainError::Unavailable(format!("the node's answer lacks a {}", M::NAME)))
    }
}

#[derive(Clone)]
pub struct Chain {
    url: String,
    channel: Channel,
}

impl Chain {
    /// Connects at the first call, and again after a failure. A URL with no scheme is taken as `http://`.
    pub fn new(url: &str) -> Result<Self, Invalid> {
        super::install_tls();
        let url = if url.contains("://") { url.to_owned() } else { format!("http://{url}") };
        let invalid = |error| Invalid(format!("{url} is not a node's gRPC address: {}", super::root_cause(&error)));
        let mut endpoint = Endpoint::from_shared(url.clone())
            .map_err(invalid)?
            .connect_timeout(Duration::from_secs(5))
            // A connection that has died in silence is dropped, and the next call makes a new one.
            .http2_keep_alive_interval(PING_TIME)
            .keep_alive_timeout(PING_TIME);
        if url.starts_with("https://") {
            endpoint = endpoint.tls_config(ClientTlsConfig::new().with_native_roots()).map_err(invalid)?;
        }
        Ok(Self { channel: endpoint.connect_lazy(), url })
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    fn unavailable(&self, cause: String) -> ChainError {
        ChainError::Unavailable(format!("the node at {} is unavailable: {cause}", self.url))
    }

    pub async fn query<Q: Call>(&self, request: Q) -> Result<Q::Response, ChainError> {
        let late = |_| self.unavailable(format!("it did not answer within {} seconds", CALL_TIME.as_secs()));
        tokio::time::timeout(CALL_TIME, self.call(request)).await.map_err(late)?
    }

    async fn call<Q: Call>(&self, request: Q) -> Result<Q::Response, ChainError> {
        let mut grpc = tonic::client::Grpc::new(self.channel.clone()).max_decoding_message_size(MAX_ANSWER_BYTES);
        grpc.ready().await.map_err(|error| self.unavailable(super::root_cause(&error)))?;
        let path = PathAndQuery::from_static(Q::PATH);
        match grpc.unary(tonic::Request::new(request), path, tonic_prost::ProstCodec::default()).await {
            Ok(response) => Ok(response.into_inner()),
            Err(status) => Err(match status.code() {
                tonic::Code::NotFound => codes::NOT_FOUND.because(status.message()).into(),
                tonic::Code::InvalidArgument => codes::INVALID_REQUEST.because(status.message()).into(),
                _ if std::error::Error::source(&status).is_some() => self.unavailable(super::root_cause(&status)),
                _ => self.unavailable(status.message().to_owned()),
            }),
        }
    }

    /// Every page of a list.
    pub async fn list<Q: Paged>(&self, request: Q) -> Result<Vec<Q::Item>, ChainError> {
        let (mut all, mut key) = (Vec::new(), Vec::new());
        loop {
            let (items, next) = self.page(request.clone(), key, 1000).await?;
            if next.is_empty() || items.is_empty() {
                all.extend(items);
                return Ok(all);
            }
            all.extend(items);
            key = next;
        }
    }

    /// One page, and the key of the next, which is empty at the end.
    pub async fn page<Q: Paged>(
        &self,
        request: Q,
        key: Vec<u8>,
        limit: u64,
    ) -> Result<(Vec<Q::Item>, Vec<u8>), ChainError> {
        Ok(Q::split(self.query(request.at(PageRequest { key, limit, ..PageRequest::default() })).await?))
    }

    /// By hospital, the patient's documents, less those that were erased. Nothing is proved.
    #[doc(hidden)]
    pub async fn holdings(&self, patient: PatientId) -> Result<BTreeMap<HospitalId, Vec<Document>>, ChainError> {
        let request = QueryDocumentsByPatientRequest { patient: patient.to_string(), ..Default::default() };
        let mut listed = BTreeMap::<_, Vec<_>>::new();
        for (document, latest) in self.list(request).await?.into_iter().filter_map(|one| one.document.zip(one.latest)) {
            listed.entry(document.hospital_id).or_default().push((document, latest.record_index));
        }

        let mut holdings = BTreeMap::new();
        for (hospital_id, documents) in listed {
            let instructions =
                self.query(QueryInstructionsRequest { hospital_id, patient: patient.to_string() }).await?;
            let erased_through = instructions.instructions.unwrap_or_default().erased_through;
            let kept = documents.into_iter().filter(|(_, index)| *index > erased_through);
            holdings.insert(HospitalId(hospital_id), Vec::from_iter(kept.map(|(document, _)| document)));
        }
        holdings.retain(|_, kept| !kept.is_empty());
        Ok(holdings)
    }

    pub async fn status(&self) -> Result<node::QueryStatusResponse, ChainError> {
        self.query(node::QueryStatusRequest {}).await
    }

    /// The catalogue's entries for `CODE` or `SYSTEM|CODE`. Several systems may have one code.
    pub async fn catalogue(&self, code: &str) -> Result<Vec<catalogue::Entry>, ChainError> {
        let (system, code) = crate::metadata::split_code(code);
        if code.is_empty() {
            return Ok(Vec::new());
        }
        let mut entries =
            self.query(catalogue::QueryEntriesRequest { code: code.into(), pagination: None }).await?.entries;
        entries.retain(|entry| system.is_none_or(|system| entry.system.eq_ignore_ascii_case(system)));
        Ok(entries)
    }

    /// The categories that a grant can name.
    pub async fn known_categories(&self) -> Result<Vec<String>, ChainError> {
        Ok(self.query(medchain_proto::gov::QueryParamsRequest {}).await?.params.unwrap_or_default().categories)
    }

    /// The categories that the catalogue has for any of these codes.
    #[doc(hidden)]
    pub async fn categories_of(&self, codes: &[String]) -> Result<Vec<String>, ChainError> {
        let mut categories = Vec::new();
        for code in codes {
            match self.catalogue(code).await {
                // No catalogue could hold such a code.
                Err(ChainError::Rejected(_)) => {}
                entries => categories.extend(entries?.into_iter().map(|entry| entry.category)),
            }
        }
        Ok(categories)
    }

    /// Sends one message and waits until it is committed.
    pub async fn send<M: Call>(&self, key: &SigningKey, message: M) -> Result<Committed, ChainError> {
        self.submit(key, vec![pack(&message)]).await
    }

    /// Sends the messages as one transaction and waits until it is committed.
    pub async fn submit(&self, key: &SigningKey, messages: Vec<Any>) -> Result<Committed, ChainError> {
        let status = self.status().await?;
        let nonce = Nonce::until(status.block_time + TX_LIFETIME_SECONDS);
        self.broadcast(tx::sign(key, &status.chain_id, nonce, messages)).await
    }

    /// Waits until the transaction is committed, and tries again for a few seconds while the mempool is full.
    pub async fn broadcast(&self, tx_bytes: Vec<u8>) -> Result<Committed, ChainError> {
        let request = BroadcastTxRequest { tx_bytes, mode: BroadcastMode::Block.into() };
        let mut pause = Duration::from_millis(20);
        loop {
            let response = self.query(request.clone()).await?.tx_response;
            match outcome(response.ok_or_else(|| self.unavailable("it gave an empty answer".into()))?) {
                Err(error) if error.is(codes::MEMPOOL_FULL) && pause < Duration::from_secs(5) => {
                    tokio::time::sleep(pause).await;
                    pause *= 2;
                }
                outcome => return outcome,
            }
        }
    }
}

fn outcome(response: TxResponse) -> Result<Committed, ChainError> {
    if response.code != 0 {
        let code = Code::find(&response.codespace, response.code).unwrap_or(codes::UNKNOWN);
        return Err(code.because(response.raw_log).into());
    }
    let data = hex::decode(&response.data).ok().and_then(|bytes| TxMsgData::decode(bytes.as_slice()).ok());
    let responses = data.unwrap_or_default().msg_responses;
    Ok(Committed { height: response.height.unsigned_abs(), tx_hash: response.txhash, responses })
}
