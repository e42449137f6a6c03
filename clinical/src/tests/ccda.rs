use super::sample::{Sample, assert_read_rightly, sample};

fn document(code: &str, section: &str) -> String {
    format!(
        r#"<ClinicalDocument xmlns="urn:hl7-org:v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><effectiveTime value="20260105"/>
           <component><structuredBody><component><section><code code="{code}"/><title>Sample</title>{section}</section></component></structuredBody></component>
           </ClinicalDocument>"#
    )
}

fn allergy(attributes: &str, inside: &str) -> String {
    let entry = format!(
        r#"<text><content ID="a">Penicillin</content></text><entry><act><statusCode code="active"/><entryRelationship>
           <observation {attributes}><value code="419199007"/>{inside}</observation></entryRelationship></act></entry>"#
    );
    document("48765-2", &entry)
}

fn agent(code: &str) -> String {
    format!(
        r#"<participant typeCode="CSM"><participantRole><playingEntity>{code}</playingEntity></participantRole></participant>"#
    )
}

fn drug(attributes: &str, inside: &str) -> String {
    let product = r#"<consumable><manufacturedProduct><manufacturedMaterial><code displayName="Methotrexate"/></manufacturedMaterial></manufacturedProduct></consumable>"#;
    document(
        "10160-0",
        &format!("<entry><substanceAdministration {attributes}>{inside}{product}</substanceAdministration></entry>"),
    )
}

fn result(inside: &str) -> String {
    document(
        "30954-2",
        &format!(r#"<entry><observation><effectiveTime value="20260102"/>{inside}</observation></entry>"#),
    )
}

pub fn all() -> Vec<Sample> {
    vec![
        sample(
            "an allergen named only in the narrative",
            [allergy(
                "",
                &(agent(r#"<code code="7980" codeSystem="2.16.840.1.113883.6.88"/>"#)
                    + r##"<text><reference value="#a"/></text>"##),
            )],
            &["Allergies: Penicillin [current]"],
        ),
        sample(
            "no known allergy",
            [allergy(r#"negationInd="true""#, &agent(r#"<code nullFlavor="NA"/>"#))],
            &["Allergies: No known allergy [negated] / 2026-01-05"],
        ),
        sample(
            "an allergy with no allergen",
            [allergy("", &agent(r#"<code nullFlavor="UNK"/>"#))],
            &["GAP DOC-1: an entry among its allergies has no name", "Allergies: (not named) [current]"],
        ),
        sample(
            "an active allergy with an end",
            [allergy("", &(agent("<name>Latex</name>") + r#"<effectiveTime><high value="2020"/></effectiveTime>"#))],
            &["Allergies: Latex [unconfirmed] / it has an end, yet is still followed; until 2020"],
        ),
        sample(
            "a relative's allergy",
            [allergy("", &(agent("<name>Latex</name>") + "<subject/>"))],
            &["GAP DOC-1: an entry is about someone else, and was left out"],
        ),
        sample(
            "allergies as text alone",
            [document("48765-2", "<text>Penicillin: rash</text>")],
            &["GAP DOC-1: the section Sample has only text, which starts: Penicillin: rash"],
        ),
        sample(
            "a weekly dose",
            [drug(
                "",
                r#"<statusCode code="active"/><effectiveTime xsi:type="PIVL_TS"><period value="1" unit="wk"/></effectiveTime><doseQuantity value="7.5" unit="mg"/>"#,
            )],
            &["Medication: Methotrexate [current] / 7.5 mg, every week"],
        ),
        sample(
            "a drug that is not taken",
            [drug(r#"negationInd="true""#, r#"<statusCode code="active"/>"#)],
            &["Medication: Methotrexate [negated] / NOT taken, or not to be given"],
        ),
        sample(
            "a completed drug with no end",
            [drug("", r#"<statusCode code="completed"/>"#)],
            &["Medication: Methotrexate [unconfirmed] / marked as completed, with no end"],
        ),
        sample(
            "a result below the scale",
            [result(
                r#"<code displayName="Troponin"/><value xsi:type="IVL_PQ"><high value="0.01" unit="ng/mL" inclusive="false"/></value>"#,
            )],
            &["Troponin: <0.01 ng/mL (2026-01-02)"],
        ),
        sample(
            "two assertions",
            [
                result(r#"<code code="ASSERTION"/><value displayName="Pregnant"/>"#),
                result(r#"<code code="ASSERTION"/><value displayName="Vegan"/>"#),
            ],
            &["Pregnant: Pregnant (2026-01-02)", "Vegan: Vegan (2026-01-02)"],
        ),
        sample(
            "an entity",
            [format!(
                r#"<!DOCTYPE a [<!ENTITY e SYSTEM "file:///sample">]>{}"#,
                document("48765-2", "<text>&e;</text>")
            )],
            &["GAP DOC-1: it looks like C-CDA, but is not XML that can be read: XML with DTD detected"],
        ),
        sample(
            "endless nesting",
            [document("48765-2", &"<a>".repeat(100_000))],
            &["GAP DOC-1: it looks like C-CDA, but is nested over 100 deep"],
        ),
    ]
}

#[test]
fn each_shape_is_read_rightly() {
    assert_read_rightly(all());
}
