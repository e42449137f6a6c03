//! Damages the archive inside a stored container, behind its encryption, where the parsers are.

use std::collections::BTreeMap;
use std::path::Path;

use medchain_sdk::client::TrustRoot;
use proptest::prelude::*;

use crate::Container;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures");

fn files(container: &Container) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    let mut entries = container.open().unwrap();
    entries
        .each(|name, _, content| Ok(content.read_to_end(files.entry(name.to_owned()).or_default()).map(drop)?))
        .unwrap();
    files.remove(crate::names::SIGNATURE);
    files
}

#[test]
#[allow(deprecated, reason = "the stock age tool's X25519 keys")]
fn a_damaged_container_is_refused_or_holds_the_same_files() {
    let read = |name| std::fs::read(Path::new(FIXTURES).join(name)).unwrap();
    let root = TrustRoot::from_genesis(&String::from_utf8(read("genesis-v1.json")).unwrap()).unwrap();
    let passphrase = age::scrypt::Identity::new("a passphrase for a fixture".to_owned().into());
    let (archive, key) =
        (age::decrypt(&passphrase, &read("record-v1.age")).unwrap(), age::x25519::Identity::generate());
    let file = tempfile::NamedTempFile::new().unwrap();
    let verify = |archive: &[u8]| {
        std::fs::write(&file, age::encrypt(&key.to_public(), archive).unwrap()).unwrap();
        Container::verify(file.path(), Box::new(key.clone()), &root, |file, _| Box::new(file))
    };
    let whole = files(&verify(&archive).unwrap());
    let seed = std::env::var("PROPTEST_RNG_SEED").map_or(1, |seed| seed.parse().unwrap());
    let rng_seed = proptest::test_runner::RngSeed::Fixed(seed);
    let config = ProptestConfig { rng_seed, failure_persistence: None, ..ProptestConfig::default() };
    proptest!(config, |(at in 0..archive.len(), byte: u8, is_cut in prop::bool::weighted(0.1))| {
        let mut damaged = archive.clone();
        damaged[at] = byte;
        damaged.truncate(if is_cut { at } else { archive.len() });
        if let Ok(container) = verify(&damaged) {
            prop_assert!(files(&container) == whole);
        }
    });
}
