use anyhow::{Context, Result, anyhow};
use aws_sdk_s3::error::{ProvideErrorMetadata, SdkError};
use aws_sdk_s3::operation::get_object::{GetObjectError, GetObjectOutput};
use futures::future::BoxFuture;
use medchain_sdk::client::root_cause;

use super::Blobs;
use super::s3_client::{TRY_TIME, connect};
use crate::settings;

/// An empty object that shows that reading is allowed. It is made only under a policy that needs it.
const PROBE: &str = "readable";

pub struct Bucket {
    client: aws_sdk_s3::Client,
    name: String,
}

/// The server's own words if it answered, and else the cause.
fn failure<E: ProvideErrorMetadata + std::error::Error + 'static>(error: SdkError<E>) -> anyhow::Error {
    match error.code() {
        Some(code) => anyhow!("S3: {code}: {}", error.message().unwrap_or_default()),
        None => anyhow!("S3: {}", root_cause(&error)),
    }
}

impl Bucket {
    pub fn open(settings: &settings::S3) -> Result<Self> {
        Ok(Self { client: connect(settings)?, name: settings.bucket.clone() })
    }

    async fn fetch(&self, key: &str) -> Result<GetObjectOutput, SdkError<GetObjectError>> {
        self.client.get_object().bucket(&self.name).key(key).send().await
    }

    /// Without `ListBucket`, S3 denies a missing key just as it denies a forbidden one. This tells the two apart.
    async fn require_readable(&self) -> Result<()> {
        if self.fetch(PROBE).await.is_err() {
            self.put(PROBE.into(), Vec::new()).await?;
            self.fetch(PROBE).await.map_err(failure)?;
        }
        Ok(())
    }

    /// `None` only if the object is known not to be there. A missing bucket is an outage, and not a lost object.
    async fn find(&self, key: &str) -> Result<Option<GetObjectOutput>> {
        let is_denied = |error: &SdkError<_>| error.code() == Some("AccessDenied");
        let mut answer = self.fetch(key).await;
        if answer.as_ref().is_err_and(is_denied) {
            self.require_readable().await?;
            // The policy may have been mended in between.
            answer = self.fetch(key).await;
        }
        match answer {
            Ok(object) => Ok(Some(object)),
            Err(error) if error.code() == Some("NoSuchKey") || is_denied(&error) => Ok(None),
            Err(error) => Err(failure(error)),
        }
    }
}

impl Blobs for Bucket {
    fn put(&self, name: String, bytes: Vec<u8>) -> BoxFuture<'_, Result<()>> {
        let request = self.client.put_object().bucket(&self.name).key(name).body(bytes.into());
        Box::pin(async move { request.send().await.map(drop).map_err(failure) })
    }

    fn get(&self, name: String, max_bytes: u64) -> BoxFuture<'_, Result<Option<Vec<u8>>>> {
        Box::pin(async move {
            let Some(mut object) = self.find(&name).await? else { return Ok(None) };
            let announced = object.content_length.unwrap_or_default().unsigned_abs();
            let read = async {
                let mut bytes = Vec::with_capacity(announced.min(max_bytes) as usize);
                while let Some(part) = object.body.try_next().await? {
                    bytes.extend_from_slice(&part);
                    if bytes.len() as u64 > max_bytes {
                        return Ok(None);
                    }
                }
                Ok(Some(bytes))
            };
            tokio::time::timeout(TRY_TIME, read).await.context("S3: an object came too slowly")?
        })
    }

    fn delete(&self, name: String) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            match self.client.delete_object().bucket(&self.name).key(name).send().await {
                Err(error) if error.code() != Some("NoSuchKey") => Err(failure(error)),
                _ => Ok(()),
            }
        })
    }
}
