//! The S3 client's credentials, and a policy that allows no listing.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use aws_sdk_s3::config::{BehaviorVersion, Builder, Credentials, Region, RequestChecksumCalculation};
use aws_smithy_http_client::tls::{Provider, rustls_provider::CryptoMode};
use axum::extract::Request;
use axum::http::{Method, StatusCode};
use medchain_testnet::{S3Plan, free_port};

use crate::prelude::*;
use crate::refusals::object_name;

const DENIED: &str = "<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>";

/// For going behind the service's back.
pub fn client(s3: &S3Plan) -> aws_sdk_s3::Client {
    let config = Builder::new()
        .behavior_version(BehaviorVersion::latest())
        .http_client(
            aws_smithy_http_client::Builder::new().tls_provider(Provider::Rustls(CryptoMode::Ring)).build_https(),
        )
        .credentials_provider(Credentials::new(&s3.access_key, &s3.secret_key, None, None, "test"))
        .region(Region::new("us-east-1"))
        .request_checksum_calculation(RequestChecksumCalculation::WhenRequired)
        .endpoint_url(&s3.endpoint)
        .force_path_style(true);
    aws_sdk_s3::Client::from_conf(config.build())
}

pub async fn serve(router: axum::Router) -> String {
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", free_port().unwrap())).await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(async { axum::serve(listener, router).await });
    url
}

/// Sends a request on to `origin` just as it came.
pub async fn relayed(origin: &str, request: Request) -> (StatusCode, bytes::Bytes) {
    let (parts, body) = request.into_parts();
    let http = medchain_sdk::client::http().no_proxy().build().unwrap();
    let request = http.request(parts.method, format!("{origin}{}", parts.uri)).headers(parts.headers);
    let answer = request.body(axum::body::to_bytes(body, 8 << 20).await.unwrap()).send().await.unwrap();
    (answer.status(), answer.bytes().await.unwrap())
}

pub async fn readiness(world: &World) -> u16 {
    let http = medchain_sdk::client::http().no_proxy().build().unwrap();
    http.get(format!("{}/readyz", world.plan_of(1).url)).send().await.map_or(0, |answer| answer.status().as_u16())
}

/// The test server answers 404 under any policy, so a relay in front of it answers as Amazon's does.
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn without_list_bucket_it_is_ready_and_still_tells_a_lost_object_from_a_forbidden_one() {
    let world = World::start(Options::new(1, 1)).await;
    let (s3, may_get) = (world.plan_of(1).s3.clone().unwrap(), Arc::new(AtomicBool::new(true)));
    let (origin, allowed) = (s3.endpoint.clone(), may_get.clone());
    let policy = async move |request: Request| {
        assert!(
            !request.headers().keys().any(|name| name.as_str().contains("checksum-") && name != "x-amz-checksum-mode")
        );
        let is_forbidden = request.method() == Method::GET && !allowed.load(Relaxed);
        match relayed(&origin, request).await {
            (status, _) if is_forbidden || status == StatusCode::NOT_FOUND => (StatusCode::FORBIDDEN, DENIED.into()),
            answer => answer,
        }
    };
    world
        .restart_hospital(1, &[format!("blobs.s3.endpoint={}", serve(axum::Router::new().fallback(policy)).await)])
        .await;
    let (patient, doctor) = world.visit(1).await;
    let anchor = world.put(1, &doctor, &patient, b"scan").await;
    assert_eq!(world.read(&doctor, &anchor).await.unwrap(), b"scan");

    may_get.store(false, Relaxed);
    assert_eq!((readiness(&world).await, refusal(world.read(&doctor, &anchor).await)), (503, Code::StorageUnavailable));
    may_get.store(true, Relaxed);
    let name = object_name(&world, 1, &anchor.document_id, 0).await;
    client(&s3).delete_object().bucket(&s3.bucket).key(name).send().await.unwrap();
    assert_eq!((readiness(&world).await, refusal(world.read(&doctor, &anchor).await)), (200, Code::IntegrityViolation));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn credentials_come_from_a_profile_or_a_role_only_when_the_setting_says_so() {
    let world = World::start(Options::new(1, 1)).await;
    let ((patient, doctor), plan) = (world.visit(1).await, world.plan_of(1));
    let (anchor, s3) = (world.put(1, &doctor, &patient, b"scan").await, plan.s3.clone().unwrap());
    World::shell(&world.dir, "sed -i '/^access_key\\|^secret_key/d' hospital1/config.toml");

    let profile =
        format!("[clinic]\naws_access_key_id = {}\naws_secret_access_key = {}\n", s3.access_key, s3.secret_key);
    let role = json!({"AccessKeyId": s3.access_key, "SecretAccessKey": s3.secret_key, "Token": "", "Expiration": "2100-01-01T00:00:00Z"});
    let container = serve(axum::Router::new().fallback(async move || axum::Json(role))).await;
    // A stand-in takes the instance-metadata service's place, so that no mistake here could reach the real one.
    let asked = Arc::new(AtomicUsize::new(0));
    let counter = asked.clone();
    let instance = serve(axum::Router::new().fallback(async move || counter.fetch_add(1, Relaxed).to_string())).await;
    let service = |credentials: &str, profile_name: &str| {
        let mut command = world.hospital_svc(plan).unwrap();
        command.args(["serve", "--set", &format!("blobs.s3.credentials={credentials}")]).envs([
            ("AWS_SHARED_CREDENTIALS_FILE", world.file("credentials", &profile).as_str()),
            ("AWS_CONFIG_FILE", &world.file("config", "")),
            ("AWS_PROFILE", profile_name),
            ("AWS_CONTAINER_CREDENTIALS_FULL_URI", &container),
            ("AWS_EC2_METADATA_SERVICE_ENDPOINT", &instance),
        ]);
        command.env_remove("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI").env_remove("AWS_WEB_IDENTITY_TOKEN_FILE");
        world.process("hospital1").stop();
        command
    };

    let unset = service("keys", "clinic").output().unwrap();
    assert!(String::from_utf8_lossy(&unset.stderr).contains("set access_key and secret_key"));
    for (credentials, profile_name, expected) in
        [("profile", "clinic", 200), ("profile", "absent", 503), ("role", "absent", 200)]
    {
        world.process("hospital1").start(&mut service(credentials, profile_name)).unwrap();
        eventually("it answered as expected", async || (readiness(&world).await == expected).then_some(())).await;
        assert_eq!(world.read(&doctor, &anchor).await.is_ok(), expected == 200, "{credentials} {profile_name}");
    }
    assert_eq!(asked.load(Relaxed), 0);
}
