//! A guided walk through the main job, printing each command as it runs.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use medchain_proto::document::QueryRecordChainRequest;

use crate::ports::LOOPBACK;
use crate::{GatewayPlan, Network, tools, wait_for};

const FILING_TIME: Duration = Duration::from_secs(60);

fn observation(value: &str, day: &str) -> String {
    let code = r#"{"coding": [{"system": "http://loinc.org", "code": "2345-7"}]}"#;
    let quantity = format!(r#"{{"value": {value}, "unit": "mmol/L"}}"#);
    format!(
        r#"{{"resourceType": "Observation", "status": "final", "code": {code}, "effectiveDateTime": "{day}", "valueQuantity": {quantity}}}"#
    )
}

/// Each tour's has its own order number, or the gateway would know it for a resend.
fn laboratory_message() -> String {
    let order = medchain_sdk::time::now();
    format!(
        "MSH|^~\\&|SAMPLE-LAB|TEST|||202603030915||ORU^R01|{order}|P|2.5\r\
         PID|1||1001^^^sample-mrn^MR||Patient^Sample||19610309\r\
         OBR|1||{order}|2823-3^Potassium^LN|||202603030830\r\
         OBX|1|NM|2823-3^Potassium^LN||4.2|mmol/L|3.5-5.1|N|||F\r"
    )
}

impl Network {
    /// Runs `medchain` with these words, shows it, and gives what it printed.
    fn show(&self, arguments: &str, expect_refusal: Option<&str>) -> Result<String> {
        let quoted =
            arguments.split(' ').map(|word| if word.contains('|') { format!("'{word}'") } else { word.into() });
        println!("$ medchain {}", Vec::from_iter(quoted).join(" "));
        let output = self.medchain()?.args(arguments.split(' ')).current_dir(self.dir.join("tour")).output()?;
        let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        printed.lines().for_each(|line| println!("  {line}"));
        let as_expected =
            expect_refusal.map_or(output.status.success(), |code| !output.status.success() && printed.contains(code));
        ensure!(as_expected, "that was not the expected outcome");
        Ok(printed)
    }

    /// Sends the message as a laboratory would, and waits until the gateway has filed it.
    async fn feed(&self, gateway: &GatewayPlan, message: &str) -> Result<()> {
        let asked =
            QueryRecordChainRequest { patient: self.plan.key("patient1")?.address().to_string(), pagination: None };
        let (chain, mut stream) = (self.chain()?, TcpStream::connect((LOOPBACK, gateway.mllp))?);
        let before = chain.list(asked.clone()).await?.len();
        stream.set_read_timeout(Some(FILING_TIME))?;
        stream.write_all(format!("\x0b{message}\x1c\r").as_bytes())?;
        let mut answer = Vec::new();
        BufReader::new(stream).read_until(0x1c, &mut answer)?;

        let answer = String::from_utf8_lossy(&answer);
        let acknowledgement =
            answer.split('\r').find(|segment| segment.starts_with("MSA|AA")).context("it was not acknowledged")?;
        println!("(to {LOOPBACK}:{} over MLLP)", gateway.mllp);
        message.split_terminator('\r').for_each(|segment| println!("> {segment}"));
        println!("< {acknowledgement}");
        let is_filed = async || chain.list(asked.clone()).await.ok().filter(|versions| versions.len() > before);
        wait_for(FILING_TIME, is_filed).await.map(drop).context("it was not filed; see: medchain-gateway held")
    }

    pub async fn tour(&mut self) -> Result<()> {
        let has_protocol_2 = self.chain()?.status().await?.protocol_version >= 2;
        if has_protocol_2 && self.plan.gateway.is_none() {
            self.add_gateway().await?;
        }
        let folder = self.dir.join("tour");
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("glucose.json"), observation("7.10", "2026-03-02"))?;
        fs::write(folder.join("glucose-corrected.json"), observation("6.10", "2026-03-02"))?;
        let step = |title| println!("\n# {title}");
        let run = |arguments: &str| self.show(arguments, None);

        if has_protocol_2 {
            step("The front desk records who a patient is. The chain gets only a salted hash");
            run(
                "hospital enrol patient1 --given Sample --family Patient --born 1961-03-09 --id sample-mrn|1001 --from admin1",
            )?;
            step("So the hospital's doctors can find them");
            run("patient find --id sample-mrn|1001 --from doctor1")?;
        }
        step("A patient lets a doctor in for a day");
        run("access grant doctor1 --hospital 1 --rights create,read,update --for 24h --from patient1")?;
        step("The doctor writes a result. The hospital keeps it, encrypted; the chain gets only a salted hash");
        let stored =
            run("doc put glucose.json --patient patient1 --title Glucose --category laboratory --from doctor1")?;
        let id = stored.split(' ').find(|word| word.starts_with("DOC-")).context("no document was named")?;
        step("And reads it back, checked against the chain");
        run(&format!("doc get {id} --out copy.json --from doctor1"))?;
        step("A correction is a new version. The old one stays");
        run(&format!("doc update {id} glucose-corrected.json --title Glucose --category laboratory --from doctor1"))?;
        run(&format!("doc history {id} --from patient1"))?;
        if let Some(gateway) = &self.plan.gateway {
            step("The patient lets the hospital's own systems add results. They can never read");
            run("access grant gateway1 --hospital 1 --rights create,update --for 365d --from patient1")?;
            step("The laboratory sends a result as HL7 v2, and the gateway finds whose it is");
            self.feed(gateway, &laboratory_message()).await?;
            step("The doctor sees it in the chart");
            let chart = run("report --patient patient1 --from doctor1")?;
            ensure!(chart.contains("Potassium"), "the result is not in the chart");
        }
        step("A doctor at the other hospital can read only once the patient allows it");
        let referral = format!("doc get {id} --out referral.json --from doctor3");
        self.show(&referral, Some("forbidden"))?;
        run(&format!("access grant doctor3 --document {id} --rights read --for 7d --from patient1"))?;
        run(&referral)?;
        step("A revocation takes effect at once");
        run(&format!("access revoke doctor3 --document {id} --from patient1"))?;
        self.show(&referral, Some("forbidden"))?;

        step("An administrator changes one bit in the database, and is caught");
        let sql = format!(
            "UPDATE versions SET content = set_bit(content, 0, 1 - get_bit(content, 0)) WHERE document_id = {} AND version = 2",
            &id[4..]
        );
        let flip = || tools::run(self.postgres_tool("psql")?.args(["-X", "-d", "hospital1", "-c", &sql]), "");
        println!("$ psql hospital1 -c \"{sql}\"");
        flip()?;
        self.show(&format!("doc get {id} --out copy.json --from doctor1"), Some("integrity_violation"))?;
        flip()?;
        println!("  (The bit is flipped back now.)");
        step("The patient sees all of it, and can prove that no line is missing");
        run("log --verify --from patient1")?;

        let dir = self.dir.display();
        println!("\nThe network is still running. To go on by hand:\n  source {dir}/env\n  medchain --help");
        println!("Or open the portal, and sign up or pick a demo wallet:\n  {}", self.plan.hospitals[0].portal());
        println!("To stop it:\n  {} down --dir {dir}", std::env::current_exe()?.display());
        Ok(())
    }
}
