use std::time::Duration;

use medchain_clinical::{Format, Label};
use medchain_sdk::PatientId;

use super::*;
use crate::settings;

const SECRET_WORDS: &str = "Sample Surname 4711";

fn settings_in(folder: &std::path::Path) -> settings::Spool {
    settings::Spool {
        folder: folder.join("spool"),
        key_file: folder.join("key"),
        max_bytes: 2 << 20,
        keep_held_days: 1,
    }
}

fn arrival(spool: &Spool, mark: u8, size: usize) -> Arrival {
    let bytes = Vec::from_iter(SECRET_WORDS.bytes().cycle().take(size));
    let content = match size {
        ..1000 => Content::Small(bytes),
        _ => {
            let mut writer = spool.new_blob().unwrap();
            bytes.chunks(70_000).for_each(|part| writer.append(part).unwrap());
            Content::Large(writer.finish().unwrap())
        }
    };
    let file = if let Content::Large(blob) = &content { Some(blob.name.clone()) } else { None };
    let label = Label { title: SECRET_WORDS.into(), ..Label::new(Format::Hl7) };
    let item = Item { sender: "lab".into(), kind: Kind::Original, label, gist: String::new(), file, size: size as u64 };
    Arrival { fingerprint: [mark; 32], item, content }
}

async fn take(spool: &Spool, arrivals: &[(u8, usize)]) -> Taken {
    spool
        .take(arrivals.iter().map(|(mark, size)| arrival(spool, *mark, *size)).collect(), Duration::ZERO)
        .await
        .unwrap()
}

async fn waiting(spool: &Spool) -> Vec<Message> {
    spool.page(spool.due(true, 1).await.unwrap()[0].lane, 0, 99).await.unwrap()
}

#[tokio::test]
async fn a_message_is_taken_whole_or_not_at_all_and_a_resend_needs_no_room() {
    let folder = tempfile::tempdir().unwrap();
    let spool = Spool::create(&settings_in(folder.path())).unwrap();
    assert_eq!(take(&spool, &[(1, (2 << 20) - 50)]).await, Taken::New);
    assert_eq!(take(&spool, &[(2, 40), (3, 40)]).await, Taken::NoRoom);
    assert_eq!(spool.state([2; 32]).await.unwrap(), None);
    assert_eq!(take(&spool, &[(1, 500)]).await, Taken::Resend);
    assert_eq!(take(&spool, &[(2, 50), (2, 50)]).await, Taken::New);
    assert_eq!(spool.room().await.unwrap(), 0);
}

#[tokio::test]
async fn nothing_is_on_disk_in_the_clear_and_only_its_own_key_opens_it() {
    let folder = tempfile::tempdir().unwrap();
    let (settings, other) = (settings_in(folder.path()), settings_in(&folder.path().join("other")));
    let spool = Spool::create(&settings).unwrap();
    take(&spool, &[(1, 100), (2, 600_000)]).await;

    let files = walkdir::WalkDir::new(&settings.folder).into_iter().flatten().filter(|file| file.file_type().is_file());
    let stored = Vec::from_iter(files.flat_map(|file| std::fs::read(file.path()).unwrap()));
    assert!(stored.len() > 600_000 && !String::from_utf8_lossy(&stored).contains("Surname"));

    Spool::create(&other).unwrap();
    let refusal = |settings| Spool::create(&settings).err().unwrap().to_string();
    assert!(
        refusal(settings::Spool { key_file: other.key_file, ..settings_in(folder.path()) }).contains("is not the key")
    );
    assert!(refusal(settings::Spool { key_file: folder.path().join("lost"), ..settings }).contains("is missing"));
}

#[tokio::test]
async fn a_file_that_was_altered_or_cut_does_not_come_out() {
    let folder = tempfile::tempdir().unwrap();
    let spool = Spool::create(&settings_in(folder.path())).unwrap();
    take(&spool, &[(1, 600_000)]).await;
    let message = waiting(&spool).await.remove(0);
    let (path, mut copy) = (spool.blobs().join(message.item.file.as_ref().unwrap()), Vec::new());
    spool.copy_to(&message, &mut copy).unwrap();
    assert!(copy.len() == 600_000 && copy.starts_with(SECRET_WORDS.as_bytes()));

    let sealed = std::fs::read(&path).unwrap();
    let chunk = (256 << 10) + 28;
    let swapped = [&sealed[chunk..2 * chunk], &sealed[..chunk], &sealed[2 * chunk..]].concat();
    for damaged in [&swapped, &sealed[..2 * chunk]] {
        std::fs::write(&path, damaged).unwrap();
        assert!(spool.copy_to(&message, &mut Vec::new()).is_err());
    }
}

#[tokio::test]
async fn only_what_is_held_expires_and_the_journal_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let mut spool = Spool::create(&settings_in(folder.path())).unwrap();
    take(&spool, &[(1, 10), (2, 10)]).await;
    spool.hold(&waiting(&spool).await[..1], Reason::NoMatch.into(), Progress::default()).await.unwrap();
    assert_eq!(spool.expire(Reason::NoMatch).await.unwrap(), 0);

    spool.keep_held = Duration::ZERO;
    tokio::time::sleep(Duration::from_millis(5)).await;
    assert_eq!(spool.expire(Reason::NoMatch).await.unwrap(), 1);
    assert_eq!(
        (spool.state([1; 32]).await.unwrap(), spool.state([2; 32]).await.unwrap()),
        (None, Some(State::Waiting))
    );
    assert!(spool.journal().await.unwrap()[0].to_string().contains("expired message 1 ( from lab, no_match)"));
}

#[tokio::test]
async fn an_operator_and_a_write_never_both_get_a_message() {
    let folder = tempfile::tempdir().unwrap();
    let spool = Spool::create(&settings_in(folder.path())).unwrap();
    take(&spool, &[(1, 10), (2, 10)]).await;
    let messages = waiting(&spool).await;
    spool.hold_lane(messages[0].lane, Reason::NoGrant).await.unwrap();
    let assign =
        async |id| spool.decide(id, Decision::Assign(PatientId::NOBODY), String::new(), String::new()).await.is_ok();

    assert!(assign(1).await && !spool.start(&messages[..1], Progress::default()).await.unwrap());
    assert!(spool.start(&messages[1..], Progress::default()).await.unwrap() && !assign(2).await);
}
