//! `hospital-svc admin rewrap`: asks the running service. The passphrase itself stays in this process.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use medchain_sdk::PatientId;
use medchain_sdk::files::read_secret;
use medchain_sdk::preferences::{PassphraseKey, check_passphrase};
use serde_json::Value;
use zeroize::Zeroizing;

use crate::api::admin::token;
use crate::settings::Settings;

const ANSWER_TIME: Duration = Duration::from_secs(120);

#[derive(clap::Args)]
pub struct Rewrap {
    patient: PatientId,
    #[arg(long, value_name = "FILE")]
    passphrase_file: Option<PathBuf>,
    /// The administration listener, if it is not at admin.listen
    #[arg(long)]
    url: Option<String>,
}

fn typed_twice() -> Result<Zeroizing<String>> {
    let ask = |prompt| rpassword::prompt_password(prompt).context("there is no terminal; pass --passphrase-file");
    let typed = Zeroizing::new(ask("New passphrase: ")?);
    ensure!(*typed == ask("Again: ")?, "the two passphrases differ");
    Ok(typed)
}

impl Rewrap {
    pub async fn run(self, settings: &Settings) -> Result<Value> {
        let passphrase = self.passphrase_file.map_or_else(typed_twice, |path| Ok(read_secret(&path)?))?;
        check_passphrase(&passphrase)?;
        let scheme = if settings.tls.is_some() { "https" } else { "http" };
        let url = self.url.unwrap_or_else(|| format!("{scheme}://{}", settings.admin.listen));
        let client = medchain_sdk::client::http().no_proxy().timeout(ANSWER_TIME).build()?;
        let mut request =
            client.post(format!("{url}/admin/patients/{}/rewrap", self.patient)).json(&PassphraseKey::new(&passphrase));
        if let Some(token) = token(&settings.admin)? {
            request = request.bearer_auth(token);
        }
        let response = request.send().await.with_context(|| format!("the service does not answer at {url}"))?;
        let (status, answer) = (response.status(), response.json::<Value>().await?);
        ensure!(status.is_success(), "{}", answer["detail"].as_str().unwrap_or("refused"));
        Ok(answer)
    }
}
