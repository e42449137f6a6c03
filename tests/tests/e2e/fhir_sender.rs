//! A `medchain proxy`, for the scenarios that start from a FHIR write. The stock clients' own are in `tests/clients`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use reqwest::Method;

use crate::prelude::*;

/// A DocumentReference whose content is `note`.
pub fn note(patient: impl std::fmt::Display, mut elements: Value) -> Value {
    elements["resourceType"] = "DocumentReference".into();
    elements["status"] = "current".into();
    elements["subject"] = json!({"reference": format!("Patient/{patient}")});
    elements["content"] = json!([{"attachment": {"contentType": "text/plain", "data": "bm90ZQ=="}}]);
    elements
}

pub struct Proxy {
    process: Child,
    /// Its `url` and `token`.
    printed: Value,
}

impl Proxy {
    pub fn start(world: &World, person: &Person, hospital: u64) -> Self {
        let arguments = ["proxy", "--json", "--from", &world.import(person), "--hospital", &hospital.to_string()];
        let mut process = world.medchain().unwrap().args(arguments).stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, printed: line.parse().unwrap() }
    }

    /// It must succeed.
    pub async fn ask(&self, method: Method, path: &str, body: Value) -> Value {
        self.try_ask(method, path, body).await.unwrap()
    }

    pub async fn try_ask(&self, method: Method, path: &str, body: Value) -> Result<Value, Value> {
        let http = medchain_sdk::client::http().no_proxy().build().unwrap();
        let request = http.request(method, format!("{}/{path}", text(&self.printed["url"])));
        let answer = request.bearer_auth(text(&self.printed["token"])).json(&body).send().await.unwrap();
        let (status, resource) = (answer.status(), answer.json().await.unwrap());
        if status.is_success() { Ok(resource) } else { Err(resource) }
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
