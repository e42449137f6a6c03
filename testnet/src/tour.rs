//! A guided walk through the main job, printing each command as it runs.

use std::fs;

use anyhow::{Context, Result, ensure};

use crate::{Network, tools};

fn observation(value: &str, day: &str) -> String {
    let code = r#"{"coding": [{"system": "http://loinc.org", "code": "2345-7"}]}"#;
    let quantity = format!(r#"{{"value": {value}, "unit": "mmol/L"}}"#);
    format!(
        r#"{{"resourceType": "Observation", "status": "final", "code": {code}, "effectiveDateTime": "{day}", "valueQuantity": {quantity}}}"#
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

    pub async fn tour(&self) -> Result<()> {
        let folder = self.dir.join("tour");
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("glucose.json"), observation("7.10", "2026-03-02"))?;
        fs::write(folder.join("glucose-corrected.json"), observation("6.10", "2026-03-02"))?;
        let step = |title| println!("\n# {title}");
        let run = |arguments: &str| self.show(arguments, None);

        if self.chain()?.status().await?.protocol_version >= 2 {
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
