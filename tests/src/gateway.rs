//! A gateway of a test's own, and the systems that send to it.

use std::path::Path;
use std::process::Output;

use medchain_proto::privacy::Instructions;
use medchain_sdk::identity::{Identity, Overwrite};
use medchain_sdk::{PatientId, random};
use medchain_testnet::{GatewayPlan, tools};
use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use crate::world::{Person, World, eventually, eventually_ends};

pub const BORN: &str = "19610309";

pub struct Gateway<'a> {
    pub world: &'a World,
    pub plan: GatewayPlan,
    pub account: Person,
}

impl Drop for Gateway<'_> {
    fn drop(&mut self) {
        let process = self.world.process(&self.plan.name);
        if std::thread::panicking() {
            process.log().lines().rev().take(10).for_each(|line| eprintln!("gateway: {line:.300}"));
        }
        process.kill();
    }
}

impl<'a> Gateway<'a> {
    /// Registered, and not yet running.
    pub async fn new(world: &'a World, hospital: u64) -> Self {
        let name = format!("gateway-{}", hex::encode(random::<4>()));
        let (plan, account) = (GatewayPlan::local(&name, world.plan_of(hospital)).unwrap(), Person::random());
        world.register_gateway(&plan, &world.configure_gateway(&plan, &account.phrase).unwrap()).await.unwrap();
        world.settle().await;
        Self { world, plan, account }
    }

    pub async fn start(world: &'a World, hospital: u64) -> Self {
        let gateway = Self::new(world, hospital).await;
        gateway.restart(&[]).await;
        gateway
    }

    /// With `kill -9`.
    pub async fn restart(&self, settings: &[&str]) {
        self.world.process(&self.plan.name).kill();
        self.world
            .start_gateway(&self.plan, &Vec::from_iter(settings.iter().map(|text| text.to_string())))
            .await
            .unwrap();
    }

    /// As Sample Patient, with this `SYSTEM|VALUE`, and a birth date in ISO 8601.
    pub async fn enrol(&self, patient: PatientId, number: &str, born: &str) {
        let (hospital, admin) = (
            self.world.hospital(self.plan.hospital_id),
            self.world.account(&format!("admin{}", self.plan.hospital_id)),
        );
        let identity = Identity::new("Sample", "Patient", born, "", &[number.parse().unwrap()]).unwrap();
        hospital.enrol(&admin.key, patient, &Instructions::default(), &identity, Overwrite::Details).await.unwrap();
    }

    pub async fn be_granted(&self, patient: &Person) {
        self.world.grant(patient, &self.account, &format!("hospital:{}", self.plan.hospital_id), 5, 3600).await;
    }

    /// A new patient who is enrolled and has granted it, and their number in the system `mrn`.
    pub async fn patient(&self) -> (Person, String) {
        let (patient, number) = (self.world.patient().await, new_number());
        let enrolled = format!("mrn|{number}");
        tokio::join!(self.enrol(patient.id(), &enrolled, "1961-03-09"), self.be_granted(&patient));
        self.world.settle().await;
        (patient, number)
    }

    /// Runs `medchain-gateway`. The arguments are split at spaces.
    pub fn run(&self, arguments: &str) -> Output {
        self.world.medchain_gateway(&self.plan).unwrap().args(arguments.split_whitespace()).output().unwrap()
    }

    #[track_caller]
    pub fn text(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "medchain-gateway {arguments}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{arguments} --json"))).unwrap()
    }

    pub async fn metric(&self, name: &str) -> u64 {
        World::metric(self.plan.metrics, &format!("medchain_gateway_{name}")).await.unwrap()
    }

    /// Until each message is filed or held.
    pub async fn drained(&self) {
        eventually("the gateway had nothing left to file", async || (self.metric("waiting ").await == 0).then_some(()))
            .await;
        self.world.settle().await;
    }

    pub async fn connect(&self) -> Mllp {
        let stream = TcpStream::connect(("127.0.0.1", self.plan.mllp)).await.unwrap();
        stream.set_nodelay(true).unwrap();
        Mllp(BufReader::new(stream))
    }

    /// Sends a folder's images with DCMTK.
    pub fn store(&self, folder: &Path, options: &[&str]) -> Output {
        let mut command = tools::command("storescu").unwrap();
        // Or each image waits for a delayed TCP acknowledgement.
        command.env("TCP_NODELAY", "1").args(options).args([
            "--scan-directories",
            "127.0.0.1",
            &self.plan.dicom.to_string(),
        ]);
        command.arg(folder).output().unwrap()
    }
}

pub struct Mllp(pub BufReader<TcpStream>);

impl Mllp {
    /// MSA-1 of the next acknowledgement. `None` if the connection ends first.
    pub async fn code(&mut self) -> Option<String> {
        let mut frame = Vec::new();
        eventually_ends(self.0.read_until(0x1c, &mut frame)).await.ok()?;
        Some(String::from_utf8_lossy(&frame).split_once("\rMSA|")?.1[..2].into())
    }

    pub async fn send(&mut self, message: &str) -> Option<String> {
        self.0.write_all(format!("\x0b{message}\x1c\r").as_bytes()).await.ok()?;
        self.code().await
    }

    pub async fn send_accepted(&mut self, message: &str) {
        assert_eq!(self.send(message).await.as_deref(), Some("AA"));
    }
}

pub fn new_number() -> String {
    format!("N{}", hex::encode(random::<6>()))
}

/// A final potassium, whose order number is also its control ID.
pub fn result(number: &str, order: &str, value: &str) -> String {
    format!(
        "MSH|^~\\&|LAB|SAMPLE|||202603030915||ORU^R01|{order}|P|2.5\r\
         PID|1||{number}^^^mrn^MR||Patient^Sample||{BORN}\r\
         OBR|1||{order}|2823-3^Potassium^LN|||202603030830\r\
         OBX|1|NM|2823-3^Potassium^LN||{value}|mmol/L|3.5-5.1|N|||F\r"
    )
}

fn element(group: u16, element: u16, kind: &str, value: &[u8]) -> Vec<u8> {
    let (length, padding) = (value.len().next_multiple_of(2), if kind == "UI" { 0 } else { b' ' });
    let written = match kind {
        "OB" | "OW" => [&[0, 0][..], &(length as u32).to_le_bytes()].concat(),
        _ => (length as u16).to_le_bytes().into(),
    };
    [
        &group.to_le_bytes()[..],
        &element.to_le_bytes(),
        kind.as_bytes(),
        &written,
        value,
        &[padding][..length - value.len()],
    ]
    .concat()
}

/// A DICOM file of one CT slice with `rows` of 512 random pixels. The eighth names an allergy.
pub fn slice(number: &str, study: u64, index: usize, rows: u16) -> Vec<u8> {
    let (class, study) = (b"1.2.840.10008.5.1.4.1.1.2", format!("2.999.{study}"));
    let instance = format!("{study}.{index}");
    let header = [
        element(2, 1, "OB", &[0, 1]),
        element(2, 2, "UI", class),
        element(2, 3, "UI", instance.as_bytes()),
        element(2, 0x10, "UI", b"1.2.840.10008.1.2.1"),
    ]
    .concat();
    let data_set = [
        element(8, 0x16, "UI", class),
        element(8, 0x18, "UI", instance.as_bytes()),
        element(8, 0x20, "DA", b"20260303"),
        element(8, 0x60, "CS", b"CT"),
        element(8, 0x1030, "LO", b"Chest"),
        element(0x10, 0x10, "PN", b"Patient^Sample"),
        element(0x10, 0x20, "LO", number.as_bytes()),
        element(0x10, 0x21, "LO", b"mrn"),
        element(0x10, 0x30, "DA", BORN.as_bytes()),
        element(0x10, 0x2110, "LO", if index == 7 { b"Iodine" } else { b"" }),
        element(0x20, 0x0d, "UI", study.as_bytes()),
        element(0x28, 0x10, "US", &rows.to_le_bytes()),
        element(0x28, 0x11, "US", &512u16.to_le_bytes()),
        element(0x7fe0, 0x10, "OW", &random::<1024>().repeat(rows.into())),
    ];
    [vec![0; 128], b"DICM".into(), element(2, 0, "UL", &(header.len() as u32).to_le_bytes()), header, data_set.concat()]
        .concat()
}
