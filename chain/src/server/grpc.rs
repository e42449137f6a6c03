//! The gRPC door, with reflection.

use axum::Router;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use bytes::{Buf, BufMut, Bytes};
use medchain_proto::DESCRIPTORS;
use medchain_sdk::codes::{self, Rejection};
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::{Code, Status};

use super::api::services;
use super::{Api, body};

const HEIGHT_HEADER: &str = "x-cosmos-block-height";

pub fn router(api: Api) -> anyhow::Result<Router> {
    let mut router = Router::new();
    for method in services().flat_map(|service| service.methods().collect::<Vec<_>>()) {
        router = router.route(&format!("/{}/{}", method.parent_service().full_name(), method.name()), post(unary));
    }
    let reflection = || {
        let builder = tonic_reflection::server::Builder::configure().register_encoded_file_descriptor_set(DESCRIPTORS);
        services().fold(builder, |builder, service| builder.with_service_name(service.full_name()))
    };
    Ok(router
        .route_service("/grpc.reflection.v1.ServerReflection/{method}", reflection().build_v1()?)
        .route_service("/grpc.reflection.v1alpha.ServerReflection/{method}", reflection().build_v1alpha()?)
        .fallback(async || Status::unimplemented("this node has no such method").into_http::<Body>())
        .with_state(api))
}

pub(super) fn status(rejection: Rejection) -> Status {
    let code = match rejection.code {
        codes::NOT_FOUND => Code::NotFound,
        codes::UNKNOWN_REQUEST => Code::Unimplemented,
        codes::UNAVAILABLE => Code::Unavailable,
        codes::INTERNAL => Code::Internal,
        _ => Code::InvalidArgument,
    };
    Status::new(code, rejection.reason)
}

pub(super) fn requested_height(headers: &axum::http::HeaderMap) -> crate::Result<u64> {
    let height = headers.get(HEIGHT_HEADER).map_or(Some(0), |value| value.to_str().ok()?.parse().ok());
    height.ok_or_else(|| codes::INVALID_REQUEST.because(format!("{HEIGHT_HEADER} is not a number")))
}

async fn unary(State(api): State<Api>, request: Request) -> Response {
    let (path, height) = (request.uri().path().to_owned(), requested_height(request.headers()));
    let service = tower::service_fn(|message: tonic::Request<Bytes>| {
        let (api, path, height) = (api.clone(), path.clone(), height.clone());
        async move {
            let answer = api.call(&path, message.get_ref(), height.map_err(status)?).await;
            answer.map(tonic::Response::new).map_err(status)
        }
    });
    let (parts, body) = request.into_parts();
    match body::read(body).await {
        Ok(body) => tonic::server::Grpc::new(Encoded)
            .unary(service, Request::from_parts(parts, Body::from(body)))
            .await
            .into_response(),
        Err(rejection) => status(rejection).into_http(),
    }
}

/// Passes messages through as bytes, for `Api` to decode.
struct Encoded;

impl Codec for Encoded {
    type Encode = Vec<u8>;
    type Decode = Bytes;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        Self
    }

    fn decoder(&mut self) -> Self {
        Self
    }
}

impl Encoder for Encoded {
    type Item = Vec<u8>;
    type Error = Status;

    fn encode(&mut self, item: Vec<u8>, out: &mut EncodeBuf<'_>) -> Result<(), Status> {
        out.put_slice(&item);
        Ok(())
    }
}

impl Decoder for Encoded {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, input: &mut DecodeBuf<'_>) -> Result<Option<Bytes>, Status> {
        Ok(Some(input.copy_to_bytes(input.remaining())))
    }
}
