use std::path::Path;

use medchain_tests::{records, shared};

use crate::prelude::*;

fn round_trip(world: &World, (patient, doctor): &(Person, Person), path: &Path, flags: &str) {
    let written = world.json(doctor, &format!("doc put {} --patient {patient} {flags}", path.display()));
    let back = world.run(patient, &format!("doc get {} --out -", text(&written["document_id"])));
    assert!(back.status.success() && back.stdout == std::fs::read(path).unwrap(), "{}", path.display());
}

#[tokio::test]
async fn every_sample_record_comes_back_byte_for_byte() {
    let (Some(data), world) = (shared("data"), World::shared()) else { return };
    let (visits, all) = ([world.visit(1).await, world.visit(2).await], records(&data));
    assert!(all.len() > 70);
    std::thread::scope(|scope| {
        for (side, visit) in visits.iter().enumerate() {
            let all = &all;
            scope.spawn(move || {
                for path in all.iter().skip(side).step_by(2) {
                    let is_duplicate = path.ends_with("patient-duplicate.json");
                    if is_duplicate {
                        world.fails(
                            &visit.1,
                            &format!("doc put {} --patient {}", path.display(), visit.0),
                            "duplicate key",
                        );
                    }
                    round_trip(world, visit, path, if is_duplicate { "--bytes" } else { "" });
                }
            });
        }
    });
}

#[tokio::test]
async fn files_count_as_people_save_them() {
    let world = World::shared();
    let visit = world.visit(1).await;
    let utf16: Vec<u8> = "\u{feff}{\r\n\"имя\": 1.50}\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let several_chunks: Vec<u8> = (0..(4 << 20) + 1u32).map(|byte| (byte % 251) as u8).collect();
    for (name, content, flags) in [
        ("ANALYSE.JSON", &utf16[..], ""),
        ("notes", b"\xef\xbb\xbf[1]", "--content-type application/json;charset=UTF-8"),
        ("empty.txt", b"", ""),
        ("exact.bin", &several_chunks[1..], ""),
        ("over.bin", &several_chunks, ""),
    ] {
        round_trip(world, &visit, Path::new(&world.file(name, content)), flags);
    }
    assert_eq!(column(&world.json(&visit.0, "doc list"), "hash_mode"), ["json", "json", "bytes", "bytes", "bytes"]);
    let broken = format!("doc put {} --patient {}", world.file("broken.json", "{\n  \"a\": 1,\n}"), visit.0);
    world.fails(
        &visit.1,
        &broken,
        "line 3, column 1: expected a key in double quotes. To store it as bytes, just as it is, add --bytes",
    );
}

#[tokio::test]
async fn a_report_has_the_latest_of_each_result_from_every_hospital() {
    let world = World::shared();
    let ((patient, first), second) = (world.visit(1).await, world.doctor(2).await);
    world.grant(&patient, &second, "hospital:2", 3, 3600).await;
    let glucose = |value, at| {
        let code = r#"{"coding":[{"system":"http://loinc.org","code":"2345-7"}]}"#;
        format!(
            r#"{{"resourceType":"Observation","code":{code},"effectiveDateTime":"{at}","valueQuantity":{{"value":{value},"unit":"<b>mmol/L"}}}}"#
        )
    };
    world.put(2, &second, &patient, glucose("6.10", "2026-03-01T23:00:00-05:00").as_bytes()).await;
    world.put(1, &first, &patient, glucose("7.0", "2026-03-02T01:00:00+02:00").as_bytes()).await;
    let scan = world.file("scan.pdf", "%PDF");
    world.fails(&first, &format!("doc put {scan} --patient {patient} --code 0000-0"), "not in the catalogue");
    let scanned = world.json(
        &first,
        &format!("doc put {scan} --patient {patient} --code loinc|718-7 --category laboratory --date 2026-01-05"),
    );
    assert_eq!(
        column(&world.json(&patient, "doc list --code 718-7 --category Laboratory"), "document_id"),
        [scanned["document_id"].clone()]
    );

    let retracted = glucose("99", "2026-04-01").replacen('{', r#"{"status":"entered-in-error","#, 1);
    world.json(&first, &format!("doc put {} --patient {patient} --code 2345-7", world.file("wrong.json", retracted)));
    let ruled_out = json!({
        "resourceType": "AllergyIntolerance", "code": {"text": "Penicillin"},
        "verificationStatus": {"coding": [{"code": "refuted"}], "text": "Ruled out"},
    });
    world.put(1, &first, &patient, ruled_out.to_string().as_bytes()).await;

    let page = world.scratch().join("report.html");
    let report = world.json(&patient, &format!("report --html {}", page.display()));
    assert_eq!(column(&report, "name"), ["Glucose in serum or plasma", "Hemoglobin in blood"]);
    assert_eq!(column(&json!({"items": report["items"][0]["history"]}), "value"), ["6.10 <b>mmol/L", "7.0 <b>mmol/L"]);
    let page = std::fs::read_to_string(page).unwrap();
    assert!(page.contains("6.10 &lt;b&gt;mmol/L") && page.contains("negated</td><td><strong>Penicillin"));
    assert_eq!(
        world.json(&second, &format!("report --patient {patient}"))["items"][0]["history"].as_array().unwrap().len(),
        1
    );
    world.fails(&world.account("doctor2"), &format!("report --patient {patient}"), "403");
}
