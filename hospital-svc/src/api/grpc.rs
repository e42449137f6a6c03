//! The gRPC door.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use medchain_daemon::Peer;
use medchain_proto::service::records_server::{Records, RecordsServer};
use medchain_proto::service::{
    self as wire, LogPage, ReadResponse, VersionPage, WriteRequest, WriteResponse, read_response, write_request,
};
use medchain_proto::types::SignedRequest;
use medchain_sdk::digest::Salt;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::{Payload, op};
use tonic::{Request, Response, Status, Streaming};

use super::{Api, pieces};
use crate::components::access::{Caller, Credentials};
use crate::components::content::Incoming;
use crate::operations::page::PageQuery;

/// Well under the 4 MiB that gRPC clients accept by default.
const PART_BYTES: usize = 1 << 20;
const HEADER_TIME: Duration = Duration::from_secs(10);

pub struct Door(Arc<Api>);

pub fn server(api: Arc<Api>) -> RecordsServer<Door> {
    RecordsServer::new(Door(api)).max_decoding_message_size((4 << 20) + 1024)
}

fn status(problem: Problem) -> Status {
    let code = match problem.code {
        Code::Unauthenticated => tonic::Code::Unauthenticated,
        Code::Forbidden => tonic::Code::PermissionDenied,
        Code::NotFound | Code::Erased => tonic::Code::NotFound,
        Code::Replay | Code::Duplicate => tonic::Code::AlreadyExists,
        Code::VersionConflict => tonic::Code::Aborted,
        Code::IntegrityViolation => tonic::Code::DataLoss,
        Code::TooLarge | Code::RateLimited => tonic::Code::ResourceExhausted,
        Code::InvalidRequest | Code::HashMismatch => tonic::Code::InvalidArgument,
        _ => tonic::Code::Unavailable,
    };
    let mut status = Status::new(code, problem.detail);
    status.metadata_mut().insert("x-medchain-code", tonic::metadata::MetadataValue::from_static(problem.code.name()));
    status
}

fn peer<T>(request: &Request<T>) -> Result<IpAddr, Status> {
    request
        .extensions()
        .get::<Peer>()
        .map(|peer| peer.0.ip())
        .ok_or_else(|| Status::internal("the client's address is unknown"))
}

impl Door {
    async fn caller(
        &self,
        address: IpAddr,
        signed: Option<SignedRequest>,
        [session, consent]: [String; 2],
        accepted: &[&str],
    ) -> Result<Caller, Status> {
        let signed = signed.ok_or_else(|| Code::Unauthenticated.because("the signed request is missing"));
        let unsealed = |payload: &Payload| {
            payload
                .seal_to
                .is_none()
                .then_some(())
                .ok_or_else(|| Code::InvalidRequest.because("answers are sealed only over HTTP"))
        };
        self.0
            .gate
            .authenticate(address, signed.map(|signed| Credentials { signed, session, consent }), accepted, unsealed)
            .await
            .map_err(status)
    }

    async fn unpack(&self, request: Request<wire::Request>, operation: &str) -> Result<(Caller, PageQuery), Status> {
        let address = peer(&request)?;
        let wire::Request { signed, after, limit, category, code, session, consent } = request.into_inner();
        let given = |text: String| (!text.is_empty()).then_some(text);
        let page = PageQuery {
            after: given(after),
            limit: Some(limit.into()),
            category: given(category),
            code: given(code),
            ..PageQuery::default()
        };
        Ok((self.caller(address, signed, [session, consent], &[operation]).await?, page))
    }
}

#[tonic::async_trait]
impl Records for Door {
    type ReadStream = BoxStream<'static, Result<ReadResponse, Status>>;

    async fn write(&self, request: Request<Streaming<WriteRequest>>) -> Result<Response<WriteResponse>, Status> {
        let (address, mut parts) = (peer(&request)?, request.into_inner());
        let out_of_order =
            || Code::InvalidRequest.because("a write is one header, then its content in parts of at most 4 MiB");
        let first = tokio::time::timeout(HEADER_TIME, parts.message()).await.map_err(|_| status(out_of_order()))??;
        let Some(write_request::Part::Header(header)) = first.and_then(|first| first.part) else {
            return Err(status(out_of_order()));
        };
        let caller = self
            .caller(
                address,
                header.signed,
                [String::new(), header.consent],
                &[op::CREATE_DOCUMENT, op::UPDATE_DOCUMENT],
            )
            .await?;
        let body = parts.map(move |part| match part.ok().and_then(|part| part.part) {
            Some(write_request::Part::Content(content)) => Ok(content),
            _ => Err(out_of_order()),
        });
        let salt = header.salt.try_into().map(Salt).map_err(|_| Code::InvalidRequest.because("a salt is 32 bytes"));
        let size = (header.size > 0).then_some(header.size);
        let incoming = salt.map(|salt| Incoming {
            salt,
            metadata: header.metadata,
            resource: None,
            knows_of_resources: false,
            size,
            body: body.boxed(),
        });
        self.0.write.serve(caller, Box::pin(async { incoming })).await.map(Response::new).map_err(status)
    }

    async fn read(&self, request: Request<wire::Request>) -> Result<Response<Self::ReadStream>, Status> {
        let (caller, _) = self.unpack(request, op::READ_DOCUMENT).await?;
        let document = self.0.read.serve(caller, ()).await.map_err(status)?;
        let parts = stream::iter([Ok(read_response::Part::Header(document.header))])
            .chain(pieces(document.content, PART_BYTES).map_ok(read_response::Part::Content));
        Ok(Response::new(parts.map_ok(|part| ReadResponse { part: Some(part) }).map_err(status).boxed()))
    }

    async fn history(&self, request: Request<wire::Request>) -> Result<Response<VersionPage>, Status> {
        let (caller, page) = self.unpack(request, op::READ_HISTORY).await?;
        self.0.list.serve(caller, page).await.map(|listing| Response::new(listing.into())).map_err(status)
    }

    async fn list(&self, request: Request<wire::Request>) -> Result<Response<VersionPage>, Status> {
        let (caller, page) = self.unpack(request, op::LIST_DOCUMENTS).await?;
        self.0.list.serve(caller, page).await.map(|listing| Response::new(listing.into())).map_err(status)
    }

    async fn access_log(&self, request: Request<wire::Request>) -> Result<Response<LogPage>, Status> {
        let (caller, page) = self.unpack(request, op::READ_ACCESS_LOG).await?;
        self.0.read_log.serve(caller, page).await.map(Response::new).map_err(status)
    }
}
