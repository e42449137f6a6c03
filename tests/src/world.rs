//! A running network, and the people who use it.

use std::path::{Path, PathBuf};
use std::process::{Child, Output, Stdio};
use std::sync::OnceLock;
use std::time::Duration;

use futures::{StreamExt, stream};
use medchain_proto::access::MsgGrantAccess;
use medchain_proto::document::{QueryDocumentRequest, QueryVersionRequest, Version};
use medchain_proto::patient::QueryChangesRequest;
use medchain_sdk::client::{Chain, Hospital, HospitalError, Prover, TrustRoot, Upload, WriteAnswer};
use medchain_sdk::digest::{Digests, HashMode, Salt};
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;
use medchain_sdk::{HospitalId, PatientId, SigningKey, new_mnemonic, random, time};
use medchain_testnet::{HospitalPlan, Network, Options, tools, wait_for};
use serde_json::Value;
use sqlx::{AssertSqlSafe, Connection, PgConnection};

#[derive(Clone)]
pub struct Person {
    pub key: SigningKey,
    pub phrase: String,
}

impl Person {
    pub fn random() -> Self {
        Self::of(&new_mnemonic())
    }

    pub fn of(phrase: &str) -> Self {
        Self { key: SigningKey::from_mnemonic(phrase, 0).unwrap(), phrase: phrase.into() }
    }

    pub fn id(&self) -> PatientId {
        PatientId(self.key.address())
    }
}

impl std::fmt::Display for Person {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.key.address().fmt(f)
    }
}

/// Waits for something that must come, and fails if it does not. It says nothing about speed.
pub async fn eventually<T>(what: &str, ask: impl AsyncFnMut() -> Option<T>) -> T {
    wait_for(Duration::from_secs(120), ask).await.unwrap_or_else(|| panic!("it never happened that {what}"))
}

/// Fails a wait that has no deadline of its own. It too says nothing about speed.
pub async fn eventually_ends<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(120), work).await.expect("it hung")
}

#[track_caller]
pub fn refusal<T>(outcome: Result<T, HospitalError>) -> Code {
    match outcome {
        Err(HospitalError::Refused(problem)) => problem.code,
        Err(other) => panic!("expected a refusal, got: {other}"),
        Ok(_) => panic!("expected a refusal, and it was allowed"),
    }
}

pub struct World {
    pub network: Network,
    /// Stops the network and deletes its folder when its input closes, however this process ends.
    keeper: Child,
}

impl std::ops::Deref for World {
    type Target = Network;

    fn deref(&self) -> &Network {
        &self.network
    }
}

impl Drop for World {
    fn drop(&mut self) {
        if std::thread::panicking() {
            for name in self
                .plan
                .hospitals
                .iter()
                .map(HospitalPlan::name)
                .chain(self.plan.nodes.iter().map(|node| node.name.clone()))
            {
                self.process(&name).log().lines().rev().take(6).for_each(|line| eprintln!("{name}: {line:.300}"));
            }
        }
        let _ = self.keeper.wait();
    }
}

impl World {
    /// A network of its own, for a test that disturbs it.
    pub async fn start(options: Options) -> Self {
        let dir = std::env::temp_dir().join(format!("medchain-test-{}", hex::encode(random::<6>())));
        let mut keeper = tools::command("medchain-testnet").unwrap();
        keeper
            .args(["down", "--after-input", "--dir"])
            .arg(&dir)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let keeper = std::os::unix::process::CommandExt::process_group(&mut keeper, 0).spawn().unwrap();
        Self { network: Network::up(&dir, &options).await.unwrap(), keeper }
    }

    /// Four validators and two hospitals, for all tests that only use them.
    pub fn shared() -> &'static Self {
        static SHARED: OnceLock<World> = OnceLock::new();
        let start = || tokio::runtime::Runtime::new().unwrap().block_on(Self::start(Options::new(4, 2)));
        SHARED.get_or_init(|| std::thread::spawn(start).join().unwrap())
    }

    pub fn node(&self) -> Chain {
        self.chain().unwrap()
    }

    pub fn trust(&self) -> TrustRoot {
        TrustRoot::from_genesis(&std::fs::read_to_string(self.genesis()).unwrap()).unwrap()
    }

    pub fn prover(&self) -> Prover {
        Prover::new(self.node(), self.trust())
    }

    pub fn plan_of(&self, hospital: u64) -> &HospitalPlan {
        &self.plan.hospitals[hospital as usize - 1]
    }

    pub fn hospital(&self, id: u64) -> Hospital {
        Hospital::new(&self.plan.chain_id, HospitalId(id), &self.plan_of(id).url).unwrap()
    }

    pub async fn restart_hospital(&self, id: u64, settings: &[String]) {
        self.process(&self.plan_of(id).name()).stop();
        self.start_hospital(self.plan_of(id), settings).await.unwrap();
    }

    /// Kills it, and starts it with settings under which it may never get ready.
    pub async fn restart_unready(&self, id: u64, settings: &[String]) {
        let plan = self.plan_of(id);
        self.process(&plan.name()).kill();
        self.launch_replica(&plan.name(), plan, settings).await.unwrap();
    }

    pub fn offline_settings(&self) -> Vec<String> {
        vec!["offline.enabled=true".into(), format!("offline.genesis_file={}", self.genesis().display())]
    }

    /// Until the hospital has followed the chain to its end, and has what it needs to serve this many patients offline.
    pub async fn wait_for_mirrors(&self, hospital: u64, patients: i64) {
        let (chain, mut cursor) = (self.node(), Vec::new());
        while let page = chain.query(QueryChangesRequest { cursor: cursor.clone() }).await.unwrap()
            && !page.entries.is_empty()
        {
            cursor = page.cursor;
        }
        let current = format!(
            "preferences, follower WHERE mirrored = changes AND roster IS NOT NULL AND changes_cursor >= '\\x{}' AND height >= {}
             AND NOT EXISTS (SELECT FROM tasks WHERE kind = 'outdate_mirror')",
            hex::encode(cursor),
            chain.status().await.unwrap().height
        );
        eventually("the mirrors were made", async || (self.count(hospital, &current).await == patients).then_some(()))
            .await;
    }

    pub fn account(&self, name: &str) -> Person {
        Person::of(&self.plan.accounts[name])
    }

    /// Waits until every running node has what the first has. Each hospital asks its own.
    pub async fn settle(&self) {
        let running = self.plan.nodes.iter().filter(|node| self.process(&node.name).pid().is_some());
        let nodes: Vec<_> = running.map(|node| Chain::new(&node.url(node.grpc)).unwrap()).collect();
        let heights = async || {
            futures::future::join_all(
                nodes.iter().map(async |node| node.status().await.map_or(0, |status| status.height)),
            )
            .await
        };
        let top = heights().await.into_iter().max().unwrap_or(0);
        eventually("the nodes caught up", async || heights().await.iter().all(|height| *height >= top).then_some(()))
            .await;
    }

    pub async fn patient(&self) -> Person {
        let person = Person::random();
        self.add_patients(std::slice::from_ref(&person.key)).await.unwrap();
        self.settle().await;
        person
    }

    pub async fn doctor(&self, hospital: u64) -> Person {
        let person = Person::random();
        self.add_doctors(hospital, std::slice::from_ref(&person.key)).await.unwrap();
        self.settle().await;
        person
    }

    pub async fn grant(&self, patient: &Person, doctor: &Person, scope: &str, rights: u32, seconds: u64) {
        let (doctor, scope, expires_at) = (doctor.to_string(), scope.into(), time::now() + seconds);
        let grant =
            MsgGrantAccess { patient: patient.to_string(), doctor, scope, rights, expires_at, categories: Vec::new() };
        self.node().send(&patient.key, grant).await.unwrap();
        self.settle().await;
    }

    /// A new patient, and a doctor of the hospital to whom they have granted everything there.
    pub async fn visit(&self, hospital: u64) -> (Person, Person) {
        let (patient, doctor) = tokio::join!(self.patient(), self.doctor(hospital));
        self.grant(&patient, &doctor, &format!("hospital:{hospital}"), 7, 3600).await;
        (patient, doctor)
    }

    /// Content that starts with `{` counts as JSON.
    pub fn upload(content: &[u8], salt: Salt, mut metadata: Value) -> (Digests, Upload) {
        let is_json = content.starts_with(b"{");
        metadata["content_type"] = if is_json { "application/json" } else { "application/octet-stream" }.into();
        let (metadata, mode) =
            (metadata.to_string().into_bytes(), if is_json { HashMode::Json } else { HashMode::Bytes });
        let hash = salt.content_hash(mode, content, 1024).unwrap_or(salt.hash(content));
        let digests = Digests { content: hash, mode, metadata: salt.hash(&metadata) };
        (digests, Upload::new(salt, metadata, content.len() as u64, content.to_vec()))
    }

    /// An upload that announces `size` bytes, sends `start`, and then nothing more.
    pub fn stalling(mut upload: Upload, size: u64, start: &[u8]) -> Upload {
        let parts = stream::iter([std::io::Result::Ok(start.to_vec())]).chain(stream::pending());
        (upload.size, upload.content) = (size, reqwest::Body::wrap_stream(parts));
        upload
    }

    pub async fn try_put(
        &self,
        hospital: u64,
        doctor: &Person,
        patient: &Person,
        content: &[u8],
        metadata: Value,
    ) -> Result<WriteAnswer, HospitalError> {
        let (digests, upload) = Self::upload(content, Salt::random(), metadata);
        self.hospital(hospital)
            .write(&doctor.key, Operation::CreateDocument { patient: patient.id(), digests }, upload)
            .await
    }

    pub async fn put(&self, hospital: u64, doctor: &Person, patient: &Person, content: &[u8]) -> Version {
        let written = self.try_put(hospital, doctor, patient, content, Value::Null).await.unwrap().written;
        self.anchor(&written.document_id, 1).await
    }

    pub async fn anchor(&self, document_id: &str, version: u64) -> Version {
        self.settle().await;
        self.node()
            .query(QueryVersionRequest { document_id: document_id.into(), version })
            .await
            .unwrap()
            .version
            .unwrap()
    }

    /// From the hospital that now holds it.
    pub async fn read(&self, reader: &Person, anchor: &Version) -> Result<Vec<u8>, HospitalError> {
        let document =
            self.node().query(QueryDocumentRequest { id: anchor.document_id.clone() }).await.unwrap().document.unwrap();
        self.hospital(document.hospital_id).read(&reader.key, anchor).await?.bytes().await
    }

    /// A new file in a folder of its own.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.scratch().join(name);
        std::fs::write(&path, content).unwrap();
        path.display().to_string()
    }

    pub fn scratch(&self) -> PathBuf {
        let folder = self.dir.join("scratch").join(hex::encode(random::<6>()));
        std::fs::create_dir_all(&folder).unwrap();
        folder
    }

    /// Puts the person's key into the keyring, if it is not there.
    pub fn import(&self, person: &Person) -> String {
        let own = self.plan.accounts.iter().find(|(_, phrase)| **phrase == person.phrase).map(|(name, _)| name.clone());
        let name = own.unwrap_or_else(|| format!("key-{}", &person.to_string()[9..]));
        if !self.dir.join(format!("wallet/keys/{name}.json")).exists() {
            tools::run(self.medchain().unwrap().args(["keys", "import", &name]), &person.phrase).unwrap();
        }
        name
    }

    /// Runs `medchain` as this person. The arguments are split at spaces; `␣` is a space within one.
    pub fn run(&self, person: &Person, arguments: &str) -> Output {
        let arguments = arguments.split_whitespace().map(|word| word.replace('␣', " "));
        self.medchain()
            .unwrap()
            .args(arguments)
            .args(["--from", &self.import(person)])
            .stdin(Stdio::null())
            .output()
            .unwrap()
    }

    #[track_caller]
    pub fn text(&self, person: &Person, arguments: &str) -> String {
        let output = self.run(person, arguments);
        assert!(output.status.success(), "medchain {arguments}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, person: &Person, arguments: &str) -> Value {
        serde_json::from_str(&self.text(person, &format!("{arguments} --json"))).unwrap()
    }

    /// Asserts that the command fails, and says `expected`.
    #[track_caller]
    pub fn fails(&self, person: &Person, arguments: &str, expected: &str) {
        let output = self.run(person, arguments);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && said.contains(expected),
            "medchain {arguments} should fail with `{expected}`: {said}"
        );
    }

    /// Runs `hospital-svc`, and gives whether it passed and all that it printed.
    pub fn operate(&self, hospital: u64, arguments: &str) -> (bool, String) {
        let output =
            self.hospital_svc(self.plan_of(hospital)).unwrap().args(arguments.split_whitespace()).output().unwrap();
        (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
    }

    /// Runs a line of bash, and gives what it printed.
    #[track_caller]
    pub fn shell(folder: &Path, line: &str) -> String {
        tools::run(tools::command("bash").unwrap().args(["-ec", line]).current_dir(folder), "").unwrap()
    }

    pub async fn database(&self, hospital: u64) -> PgConnection {
        PgConnection::connect(&self.plan_of(hospital).database_url).await.unwrap()
    }

    /// Behind the service's back. It must change something.
    pub async fn tamper(&self, hospital: u64, sql: &str) {
        let done = sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut self.database(hospital).await).await.unwrap();
        assert!(done.rows_affected() > 0, "{sql} changed nothing");
    }

    pub async fn count(&self, hospital: u64, from_where: &str) -> i64 {
        let select = sqlx::query_scalar(AssertSqlSafe(format!("SELECT count(*) FROM {from_where}")));
        select.fetch_one(&mut self.database(hospital).await).await.unwrap()
    }

    pub async fn wait_for_log_anchors(&self, hospital: u64, patient: &Person) {
        let waiting = format!("log_heads WHERE patient = '{patient}' AND length > anchored");
        eventually("the log was anchored", async || (self.count(hospital, &waiting).await == 0).then_some(())).await;
        self.settle().await;
    }

    /// The value of the first line that starts with `name`.
    pub async fn metric(port: u16, name: &str) -> Option<u64> {
        let client = medchain_sdk::client::http().build().unwrap();
        let text = client.get(format!("http://127.0.0.1:{port}/metrics")).send().await.ok()?.text().await.ok()?;
        text.lines().find(|line| line.starts_with(name))?.rsplit(' ').next()?.parse().ok()
    }
}
