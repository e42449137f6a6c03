//! Categories and restriction, through the CLI and through `/v1`, where the hospital alone enforces them.

use medchain_sdk::client::{HospitalError, WriteAnswer};

use crate::prelude::*;

const ALL_SIX: &str = "general,laboratory,imaging,medication,mental-health,billing";

pub struct Ward {
    pub world: &'static World,
    pub patient: Person,
    pub doctor: Person,
    /// Another doctor, whose grant each test sets.
    pub reader: Person,
}

impl Ward {
    pub async fn new() -> Self {
        let world = World::shared();
        let ((patient, doctor), reader) = tokio::join!(world.visit(1), world.doctor(1));
        Self { world, patient, doctor, reader }
    }

    pub async fn put(&self, flags: &str) -> String {
        let file = self.world.file("note.txt", "first");
        let written = self.world.json(&self.doctor, &format!("doc put {file} --patient {} {flags}", self.patient));
        self.world.settle().await;
        text(&written["document_id"]).into()
    }

    async fn write(&self, metadata: Value) -> String {
        let written = self.world.try_put(1, &self.doctor, &self.patient, b"first", metadata).await.unwrap().written;
        self.world.settle().await;
        written.document_id
    }

    pub async fn update(&self, id: &str, version: u64, metadata: Value) -> Result<WriteAnswer, HospitalError> {
        let (digests, upload) = World::upload(b"newer", Salt::random(), metadata);
        let operation =
            Operation::UpdateDocument { document_id: id.parse().unwrap(), version: Ordinal(version), digests };
        self.world.hospital(1).write(&self.doctor.key, operation, upload).await
    }

    /// Gives what the patient is told.
    pub async fn grant(&self, terms: &str) -> String {
        let said = self.world.text(&self.patient, &format!("access grant {} {terms}", self.reader));
        self.world.settle().await;
        said
    }

    async fn reads(&self, id: &str, version: u64) -> bool {
        match self.world.read(&self.reader, &self.world.anchor(id, version).await).await {
            Ok(_) => true,
            refused => {
                assert_eq!(refusal(refused), Code::Forbidden);
                false
            }
        }
    }

    /// Those of these that the reader gets, under a grant for some categories. A list must agree.
    async fn reached<const N: usize>(&self, categories: &str, ids: &[String; N]) -> [bool; N] {
        self.grant(&format!("--hospital 1 --category {categories}")).await;
        let listed =
            column(&self.world.json(&self.reader, &format!("doc list --patient {}", self.patient)), "document_id");
        let mut reached = [false; N];
        for (id, is_reached) in ids.iter().zip(&mut reached) {
            *is_reached = self.reads(id, 1).await;
            assert_eq!(listed.contains(&json!(id)), *is_reached, "{id} under {categories}");
        }
        reached
    }
}

#[tokio::test]
async fn a_reader_needs_every_category_and_the_code_gives_one_where_none_is_named() {
    let ward = Ward::new().await;
    let typo =
        format!("doc put {} --patient {} --category labratory --json", ward.world.file("a.txt", "a"), ward.patient);
    let typo = ward.world.run(&ward.doctor, &typo);
    assert!(String::from_utf8_lossy(&typo.stderr).contains("The nearest is laboratory."));
    let ids = [
        ward.put("--category general --category mental-health").await,
        ward.put("--code 2345-7 --category=").await,
        ward.write(json!({"code": "2345-7"})).await,
        ward.write(json!({"code": "LOINC|2345-7", "category": " "})).await,
        text(&serde_json::from_slice::<Value>(&typo.stdout).unwrap()["document_id"]).into(),
    ];
    assert_eq!(ward.reached("general", &ids).await, [false; 5]);
    assert_eq!(ward.reached("mental-health,laboratory", &ids).await, [false, true, true, true, false]);
    assert_eq!(ward.reached("general,mental-health", &ids).await, [true, false, false, false, false]);
    assert_eq!(ward.reached(ALL_SIX, &ids).await, [true; 5]);

    let found =
        |category| column(&ward.world.json(&ward.patient, &format!("doc list --category {category}")), "document_id");
    assert_eq!(
        (found("laboratory"), found("mental-health")),
        (ids[1..4].iter().map(|id| json!(id)).collect(), vec![json!(ids[0])])
    );
    let nul = ward.world.try_put(1, &ward.doctor, &ward.patient, b"a", json!({"title": "a\0b"})).await;
    assert!(nul.is_err_and(|error| error.to_string().contains("title holds a NUL")));
}

#[tokio::test]
async fn a_restricted_document_opens_to_its_own_grant_a_whole_one_and_an_emergency() {
    let ward = Ward::new().await;
    let Ward { world, patient, doctor, reader } = &ward;
    let ids = [ward.put("--restricted").await];
    let id = &ids[0];
    assert_eq!(ward.reached(ALL_SIX, &ids).await, [false]);
    world.fails(reader, &format!("doc history {id}"), "403");
    let share = Operation::ShareDocument {
        document_id: id.parse().unwrap(),
        version: Ordinal(1),
        recipient: medchain_sdk::DoctorId(reader.key.address()),
    };
    assert_eq!(
        refusal(world.hospital(1).download(&doctor.key, share, &world.anchor(id, 1).await).await),
        Code::Forbidden
    );
    assert!(
        ward.grant("--hospital 1 --rights create,read,update --category general")
            .await
            .contains("no restricted document")
    );
    let file = world.file("note.txt", "newer");
    world.fails(reader, &format!("doc update {id} {file} --category general --unrestricted"), "403");
    world.json(reader, &format!("doc put {file} --patient {patient} --restricted"));

    assert!(ward.grant(&format!("--document {id}")).await.contains("even if it is restricted"));
    assert!(ward.reads(id, 1).await);
    world.json(patient, &format!("access revoke {reader} --document {id}"));
    assert!(ward.grant("--hospital 1").await.contains("your restricted documents too"));
    assert!(ward.reads(id, 1).await);
    world.json(patient, &format!("access revoke {reader} --hospital 1"));

    world.json(&world.account("chamber"), &format!("licence issue {reader} --category general --for 1d"));
    assert!(world.text(patient, "emergency policy break-glass").contains("restricted documents too"));
    world.settle().await;
    world.json(reader, &format!("emergency request {patient} --reason unconscious"));
    assert!(ward.reads(id, 1).await);
}

#[tokio::test]
async fn protection_goes_down_only_when_the_writer_says_so_and_a_later_label_covers_earlier_versions() {
    let ward = Ward::new().await;
    let id = ward.put("").await;
    ward.grant("--hospital 1 --category general").await;
    assert!(ward.reads(&id, 1).await);
    ward.update(&id, 2, json!({"category": "general,mental-health", "restricted": true})).await.unwrap();
    assert!(!ward.reads(&id, 1).await);

    for (metadata, named) in [
        (json!({"restricted": true}), "names no category"),
        (json!({"restricted": true, "category": "", "code": "2345-7"}), "names no category"),
        (json!({"category": "general,mental-health"}), "is restricted"),
    ] {
        let refused = ward.update(&id, 3, metadata).await;
        assert!(refused.is_err_and(|error| error.is(Code::InvalidRequest) && error.to_string().contains(named)));
    }

    let update =
        |flags| ward.world.json(&ward.doctor, &format!("doc update {id} {} {flags}", ward.world.file("a.txt", "a")));
    ["--category=", "--unrestricted", "--category general"].into_iter().for_each(|flags| drop(update(flags)));
    let history = json!({"items": column(&ward.world.json(&ward.patient, &format!("doc history {id}")), "metadata")});
    let both = "general,mental-health";
    assert_eq!(column(&history, "category")[2..], [both, both, "general"]);
    assert_eq!(column(&history, "restricted")[2..], [json!(true), json!(false), json!(null)]);
    assert_eq!([ward.reads(&id, 2).await, ward.reads(&id, 4).await, ward.reads(&id, 5).await], [false, false, true]);

    update("--code 2345-7");
    let history = ward.world.json(&ward.patient, &format!("doc history {id}"));
    assert_eq!(history["items"][5]["categories"], json!(["general", "laboratory"]));
}
