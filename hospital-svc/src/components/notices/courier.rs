//! Hands a notice to the mail server or the patient's webhook. No error names an address.

use anyhow::{Context, ensure};
use ipnet::IpNet;
use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use lettre::{Address, AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use medchain_sdk::SigningKey;
use medchain_sdk::preferences::Preferences;
use medchain_sdk::problem::Code;

use super::named::Named;
use super::{DELIVERY_TIMEOUT, webhook};
use crate::{Result, settings};

pub struct Courier {
    mail: Option<(AsyncSmtpTransport<Tokio1Executor>, Mailbox)>,
    webhook_allow: Vec<IpNet>,
    /// Signs webhooks.
    key: SigningKey,
}

/// Strict servers refuse a greeting that is not a full domain name, and a machine's own name often is not.
fn hello_name(chosen: Option<&str>, from: &Mailbox) -> anyhow::Result<ClientId> {
    let name = chosen.unwrap_or(from.email.domain());
    let host = reqwest::Url::parse(&format!("http://{name}/")).ok().and_then(|url| url.domain().map(str::to_owned));
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || matches!(letter, '.' | '-'));
    match host.filter(|_| is_plain) {
        Some(ascii) => Ok(ClientId::Domain(ascii)),
        None => {
            ensure!(chosen.is_none(), "smtp.hello_name is not a host name");
            Ok(ClientId::default())
        }
    }
}

fn transport(smtp: &settings::Smtp, from: &Mailbox) -> anyhow::Result<AsyncSmtpTransport<Tokio1Executor>> {
    let mut tls = TlsParameters::builder(smtp.host.clone());
    if let Some(path) = &smtp.ca_file {
        let pem = std::fs::read(path).with_context(|| format!("smtp.ca_file: {}", path.display()))?;
        tls = tls.add_root_certificate(Certificate::from_pem(&pem).context("smtp.ca_file")?);
    }
    let (tls, port) =
        if smtp.implicit_tls { (Tls::Wrapper(tls.build()?), 465) } else { (Tls::Required(tls.build()?), 587) };
    let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(&smtp.host)
        .port(smtp.port.unwrap_or(port))
        .tls(tls)
        .hello_name(hello_name(smtp.hello_name.as_deref(), from)?);
    if let Some(username) = smtp.username.clone() {
        builder =
            builder.credentials(Credentials::new(username, smtp.password.clone().context("smtp.password is missing")?));
    }
    Ok(builder.build())
}

impl Courier {
    pub fn new(settings: &settings::Notices, key: SigningKey) -> anyhow::Result<Self> {
        medchain_sdk::client::install_tls();
        let mail = |smtp: &settings::Smtp| {
            let from = smtp.from.parse().context("smtp.from")?;
            anyhow::Ok((transport(smtp, &from)?, from))
        };
        Ok(Self {
            mail: settings.smtp.as_ref().map(mail).transpose()?,
            webhook_allow: settings.webhook_allow.clone(),
            key,
        })
    }

    /// Refuses a contact that could never be reached, since with the gate on it would lock the record.
    pub(super) async fn check_contacts(&self, preferences: &Preferences) -> Result<()> {
        if let Some(email) = &preferences.email {
            email.parse::<Address>().map_err(|_| Code::InvalidRequest.because("email is not a mail address"))?;
            self.mail
                .as_ref()
                .ok_or_else(|| Code::InvalidRequest.because("this hospital sends no mail; give a webhook"))?;
        }
        if let Some(url) = &preferences.webhook {
            webhook::resolve(url, &self.webhook_allow).await.map_err(|cause| Code::InvalidRequest.because(cause))?;
        }
        Ok(())
    }

    /// Tries every contact, and passes if one accepted.
    pub(super) async fn deliver(&self, preferences: &Preferences, named: &Named<'_>) -> Result<(), String> {
        let by_mail = async { Some(self.mail(preferences.email.as_ref()?, named).await) };
        let by_webhook =
            async { Some(webhook::post(preferences.webhook.as_ref()?, &self.webhook_allow, named, &self.key).await) };
        let outcomes: [_; 2] = tokio::join!(by_mail, by_webhook).into();
        outcomes
            .into_iter()
            .flatten()
            .reduce(|first, second| first.or(second))
            .unwrap_or_else(|| Err("there is no contact".into()))
    }

    async fn mail(&self, to: &str, named: &Named<'_>) -> Result<(), String> {
        let (transport, from) = self.mail.as_ref().ok_or("notices.smtp is not set")?;
        let message = Message::builder()
            .from(from.clone())
            .to(Mailbox::new(None, to.parse().map_err(|_| "the mail address is malformed")?))
            .subject(if named.notice.emergency {
                "EMERGENCY access to your MedChain record"
            } else {
                "Your MedChain record was accessed"
            })
            .message_id(Some(format!("<{}@{}>", hex::encode(medchain_sdk::random::<16>()), from.email.domain())))
            .header(ContentType::TEXT_PLAIN)
            .body(named.text())
            .map_err(|_| "the mail could not be composed")?;
        let sent = tokio::time::timeout(DELIVERY_TIMEOUT, transport.send(message))
            .await
            .map_err(|_| "the mail server is too slow")?;
        // A server's reply may repeat the address, so only its code is kept.
        sent.map(drop).map_err(|error| {
            error
                .status()
                .map_or_else(|| format!("the mail server: {error}"), |code| format!("the mail server answered {code}"))
        })
    }
}

#[test]
fn the_greeting_is_the_chosen_name_or_else_the_senders_domain() {
    let greeting = |chosen, from: &str| hello_name(chosen, &from.parse().unwrap()).ok().map(|name| name.to_string());
    assert_eq!(greeting(None, "Records <records@hospital.example>").unwrap(), "hospital.example");
    assert_eq!(greeting(None, "records@hôpital.example").unwrap(), "xn--hpital-ixa.example");
    assert_eq!(greeting(Some("svc.hospital.example"), "a@b.example").unwrap(), "svc.hospital.example");
    for wrong in ["", "two words", "a.example\r\nRSET", "a.example/b"] {
        assert_eq!(greeting(Some(wrong), "a@b.example"), None, "{wrong}");
    }
}
