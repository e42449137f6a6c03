use std::time::Duration;

use dicom_ul::pdu::*;
use proptest::prelude::*;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::command::Command;
use super::converse;
use crate::feeds::desk::Desk;
use crate::intake::Intake;
use crate::metrics::Metrics;
use crate::senders::{Caller, Feed, Sender};
use crate::settings::{self, Door};
use crate::spool::Spool;

const CT: &str = "1.2.840.10008.5.1.4.1.1.2";
const DATA_SET: &[u8] = b"\x10\0\x20\0\x04\0\0\x004711\x20\0\x0d\0\x06\0\0\x002.999\0";
/// A C-STORE of the instance 2.999.1, as message 7.
const STORE: &[u8] =
    b"\0\0\0\x01\x02\0\0\0\x01\0\0\0\x10\x01\x02\0\0\0\x07\0\0\0\0\x08\x02\0\0\0\0\0\0\0\0\x10\x08\0\0\x002.999.1\0";

fn desk(folder: &std::path::Path, max_bytes: u64) -> Desk {
    let spool = settings::Spool { folder: folder.join("spool"), key_file: folder.join("key"), ..Default::default() };
    let intake = Intake { spool: Spool::create(&spool).unwrap(), metrics: Metrics::new(), quiet: Duration::ZERO };
    let (listen, senders) = (([127, 0, 0, 1], 0).into(), vec![Sender { feed: Feed::Dicom, ..Sender::default() }]);
    let idle = Duration::from_secs(60);
    Desk {
        door: Door { feed: Feed::Dicom, listen, tls: None, client_ca: None, max_bytes, connections: 1, idle, senders },
        intake,
    }
}

/// An association that stores one image, with its command and its data in fragments of this size.
fn conversation(fragment: usize) -> Vec<u8> {
    let propose = |id, class: &str, syntax: &str| PresentationContextProposed {
        id,
        abstract_syntax: class.into(),
        transfer_syntaxes: vec![syntax.into()],
    };
    let request = AssociationRQ {
        protocol_version: 1,
        calling_ae_title: "SCANNER".into(),
        called_ae_title: "ANY".into(),
        application_context_name: "1.2.840.10008.3.1.1.1".into(),
        presentation_contexts: vec![
            propose(1, CT, "1.2.840.10008.1.2"),
            propose(3, CT, "2.999.5"),
            propose(5, "1.2.840.10008.1.20.1", "1.2.840.10008.1.2"),
        ],
        user_variables: vec![UserVariableItem::MaxLength(16_384)],
    };
    let fragments = |value_type: PDataValueType, bytes: &'static [u8]| {
        bytes.chunks(fragment).enumerate().map(move |(at, data)| {
            let is_last = (at + 1) * fragment >= bytes.len();
            Pdu::PData {
                data: vec![PDataValue {
                    presentation_context_id: 1,
                    value_type: value_type.clone(),
                    is_last,
                    data: data.into(),
                }],
            }
        })
    };

    let message = fragments(PDataValueType::Command, STORE).chain(fragments(PDataValueType::Data, DATA_SET));
    let mut wire = Vec::new();
    [Pdu::AssociationRQ(request)]
        .into_iter()
        .chain(message)
        .chain([Pdu::ReleaseRQ])
        .for_each(|pdu| write_pdu(&mut wire, &pdu).unwrap());
    wire
}

async fn answers(desk: &Desk, wire: &[u8]) -> Vec<Pdu> {
    let ((mut near, far), mut answered) = (tokio::io::duplex(1 << 20), Vec::new());
    near.write_all(wire).await.unwrap();
    near.shutdown().await.unwrap();
    let _ = converse(desk, &Caller { address: [127, 0, 0, 1].into(), certificate: None }, far).await;
    near.read_to_end(&mut answered).await.unwrap();

    let mut rest = answered.as_slice();
    std::iter::from_fn(|| read_pdu(&mut rest, 1 << 20, true).unwrap()).collect()
}

fn responds_with(answer: &Pdu, status: u16) -> bool {
    let element = [&b"\0\0\0\x09\x02\0\0\0"[..], &status.to_le_bytes()].concat();
    matches!(answer, Pdu::PData { data } if data[0].data.windows(element.len()).any(|part| part == element))
}

#[tokio::test(flavor = "multi_thread")]
async fn an_image_is_the_same_in_any_fragments_and_only_storage_in_a_known_syntax_is_agreed() {
    use PresentationContextResultReason::*;
    let folder = tempfile::tempdir().unwrap();
    let desk = desk(folder.path(), 1024);
    for fragment in [1, 7, 999] {
        let [Pdu::AssociationAC(agreed), stored, Pdu::ReleaseRP] = &answers(&desk, &conversation(fragment)).await[..]
        else {
            panic!()
        };
        let reasons = Vec::from_iter(agreed.presentation_contexts.iter().map(|context| context.reason.clone()));
        assert_eq!(reasons, [Acceptance, TransferSyntaxesNotSupported, AbstractSyntaxNotSupported]);
        assert!(responds_with(stored, 0));
    }
    assert_eq!(desk.intake.spool.tallies().await.unwrap().0[0].count, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_image_over_the_limit_is_refused_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    assert!(responds_with(&answers(&desk(folder.path(), 240), &conversation(7)).await[1], 0xc000));
    assert_eq!(std::fs::read_dir(folder.path().join("spool/blobs")).unwrap().count(), 0);
}

#[test]
fn a_damaged_conversation_ends_and_success_always_means_that_it_is_kept() {
    let (folder, runtime) = (tempfile::tempdir().unwrap(), tokio::runtime::Runtime::new().unwrap());
    let (desk, whole) = (desk(folder.path(), 1024), conversation(20));
    let taken = || {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &desk.intake.metrics.registry).unwrap();
        let lines = text.lines().filter(|line| line.contains("accepted") || line.contains("resend"));
        lines.filter_map(|line| line.rsplit(' ').next()?.parse::<usize>().ok()).sum::<usize>()
    };

    proptest!(|(changes in prop::collection::vec((0..whole.len(), any::<u8>()), 1..4), end in 0..3 * whole.len())| {
        let (mut wire, before) = (whole.clone(), taken());
        changes.into_iter().for_each(|(at, byte)| wire[at] = byte);
        wire.truncate(end);
        let successes = runtime.block_on(answers(&desk, &wire)).iter().filter(|answer| responds_with(answer, 0)).count();
        prop_assert_eq!(successes, taken() - before);
    });
}

proptest! {
    #[test]
    fn any_command_that_parses_has_a_response_that_parses(at in 0..STORE.len(), byte: u8, comment in ".{0,99}") {
        let mut set = STORE.to_vec();
        set[at] = byte;
        if let Some(command) = Command::parse(&set) {
            let response = Command::parse(&command.response(0xa700, &comment)).unwrap();
            prop_assert_eq!((response.instance, response.has_data_set), (command.instance, false));
        }
    }
}
