use medchain_sdk::SigningKey;

use super::cases;
use crate::signed::{Document, FORMAT, Heading, Statement, Writer};

#[test]
fn signed_facts_hold_with_any_line_ends_and_with_no_other_change() {
    let key = SigningKey::from_bytes([7; 32]).unwrap();
    let (mut writer, mut lines) = Writer::start(&Heading { format: FORMAT, ..Heading::default() });
    let findings = cases::all().remove(0).findings().remove(0);
    let document =
        Document { content_hash: "c".into(), metadata_hash: "m".into(), title: String::new(), is_read: true, findings };
    lines.extend(writer.add(&document));
    lines.extend(writer.finish(&key));
    let text = String::from_utf8(lines).unwrap();

    let read = Statement::read_all(&text.replace('\n', "\r\n").repeat(2)).unwrap();
    assert_eq!((read.len(), read[1].signer, &read[1].documents), (2, key.address(), &vec![document]));

    let without = |skipped| {
        Vec::from_iter(text.lines().enumerate().filter(|(at, _)| *at != skipped).map(|(_, line)| line)).join("\n")
    };
    for (changed, cause) in [
        (text.replace("current", "negated"), "damaged"),
        (without(1), "damaged"),
        (without(2), "ends before its signature"),
        (text.replace(r#""format":1"#, r#""format":2"#), "format"),
        (String::new(), "empty"),
    ] {
        let error = Statement::read_all(&changed).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
