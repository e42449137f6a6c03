use std::time::Duration;

use anyhow::Result;
use futures::future::BoxFuture;
use object_store::aws::{AmazonS3, AmazonS3Builder};
use object_store::{ClientOptions, Error, ObjectStoreExt, RetryConfig};

use super::Blobs;
use crate::settings;

pub struct Bucket(AmazonS3);

impl Bucket {
    pub fn open(settings: &settings::S3) -> Result<Self> {
        medchain_sdk::client::install_tls();
        let builder = AmazonS3Builder::new()
            .with_endpoint(&settings.endpoint)
            .with_bucket_name(&settings.bucket)
            .with_region(settings.region.as_deref().unwrap_or("us-east-1"))
            .with_access_key_id(&settings.access_key)
            .with_secret_access_key(&settings.secret_key)
            .with_disable_bulk_delete(true)
            .with_client_options(ClientOptions::new().with_allow_http(true).with_timeout(Duration::from_secs(20)))
            .with_retry(RetryConfig {
                max_retries: 2,
                retry_timeout: Duration::from_secs(20),
                ..RetryConfig::default()
            });
        Ok(Self(builder.build()?))
    }
}

impl Blobs for Bucket {
    fn put(&self, name: String, bytes: Vec<u8>) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move { Ok(self.0.put(&name.into(), bytes.into()).await.map(drop)?) })
    }

    fn get(&self, name: String, max_bytes: u64) -> BoxFuture<'_, Result<Option<Vec<u8>>>> {
        Box::pin(async move {
            match self.0.get(&name.into()).await {
                Ok(object) if object.meta.size <= max_bytes => Ok(Some(object.bytes().await?.into())),
                // S3 answers 404 for a missing bucket too, which is an outage and not a lost object.
                Err(error)
                    if !matches!(error, Error::NotFound { .. }) || error.to_string().contains("NoSuchBucket") =>
                {
                    Err(error.into())
                }
                _ => Ok(None),
            }
        })
    }

    fn delete(&self, name: String) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            match self.0.delete(&name.into()).await {
                Ok(()) | Err(Error::NotFound { .. }) => Ok(()),
                Err(error) => Err(error.into()),
            }
        })
    }
}
