//! Sets up the S3 client. It takes nothing from the environment but a proxy, unless `credentials` says so.

use std::time::Duration;

use anyhow::{Result, bail};
use aws_config::ecs::EcsCredentialsProvider;
use aws_config::imds::credentials::ImdsCredentialsProvider;
use aws_config::meta::credentials::CredentialsProviderChain;
use aws_config::profile::ProfileFileCredentialsProvider;
use aws_config::provider_config::ProviderConfig;
use aws_config::web_identity_token::WebIdentityTokenCredentialsProvider;
use aws_sdk_s3::config::retry::RetryConfig;
use aws_sdk_s3::config::timeout::TimeoutConfig;
use aws_sdk_s3::config::*;
use aws_smithy_http_client::proxy::ProxyConfig;
use aws_smithy_http_client::{Connector, tls};

use super::CALL_TIME;
use crate::settings::{self, S3};

pub(super) const TRY_TIME: Duration = Duration::from_secs(20);
const CONNECT_TIME: Duration = Duration::from_secs(5);

fn http() -> SharedHttpClient {
    aws_smithy_http_client::Builder::new().build_with_connector_fn(|settings, components| {
        let mut connector = Connector::builder().proxy_config(ProxyConfig::from_env()).enable_tcp_nodelay(true);
        connector.set_connector_settings(settings.cloned());
        connector.set_sleep_impl(components.and_then(|components| components.sleep_impl()));
        connector.tls_provider(tls::Provider::Rustls(tls::rustls_provider::CryptoMode::Ring)).build()
    })
}

/// Not the SDK's default chain, which ends at the instance-metadata address whenever anything before it is missing.
fn credentials(settings: &S3, region: &Region) -> Result<SharedCredentialsProvider> {
    let context = || {
        let direct = aws_smithy_http_client::Builder::new()
            .tls_provider(tls::Provider::Rustls(tls::rustls_provider::CryptoMode::Ring))
            .build_https();
        ProviderConfig::without_region()
            .with_region(Some(region.clone()))
            .with_http_client(direct)
            .with_behavior_version(Some(BehaviorVersion::latest()))
    };
    Ok(match (settings.credentials, &settings.access_key, &settings.secret_key) {
        (settings::Credentials::Keys, Some(access), Some(secret)) => {
            SharedCredentialsProvider::new(Credentials::new(access, secret, None, None, "blobs.s3"))
        }
        (settings::Credentials::Keys, ..) => {
            bail!("set access_key and secret_key, or credentials = \"profile\" or \"role\"")
        }
        (settings::Credentials::Profile, None, None) => {
            SharedCredentialsProvider::new(ProfileFileCredentialsProvider::builder().configure(&context()).build())
        }
        (settings::Credentials::Role, None, None) => {
            let web_identity = WebIdentityTokenCredentialsProvider::builder().configure(&context()).build();
            let chain = CredentialsProviderChain::first_try("web identity", web_identity)
                .or_else("container", EcsCredentialsProvider::builder().configure(&context()).build())
                .or_else("instance", ImdsCredentialsProvider::builder().configure(&context()).build());
            SharedCredentialsProvider::new(chain)
        }
        _ => bail!("access_key and secret_key go only with credentials = \"keys\""),
    })
}

pub(super) fn connect(settings: &S3) -> Result<aws_sdk_s3::Client> {
    medchain_sdk::client::install_tls();
    let region = Region::new(settings.region.clone().unwrap_or_else(|| "us-east-1".into()));
    let timeouts = TimeoutConfig::builder()
        .connect_timeout(CONNECT_TIME)
        .operation_attempt_timeout(TRY_TIME)
        .operation_timeout(CALL_TIME);
    let mut config = Builder::new()
        .behavior_version(BehaviorVersion::latest())
        .http_client(http())
        .credentials_provider(credentials(settings, &region)?)
        .region(region)
        .force_path_style(settings.endpoint.is_some())
        // Several servers refuse the checksum trailer, and every object has its own authentication tag.
        .request_checksum_calculation(RequestChecksumCalculation::WhenRequired)
        .response_checksum_validation(ResponseChecksumValidation::WhenRequired)
        .stalled_stream_protection(StalledStreamProtectionConfig::disabled())
        .retry_config(RetryConfig::standard().with_initial_backoff(Duration::from_millis(100)))
        .timeout_config(timeouts.build());
    config.set_endpoint_url(settings.endpoint.clone());
    Ok(aws_sdk_s3::Client::from_conf(config.build()))
}
