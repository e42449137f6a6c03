//! The launcher of local networks, on which every other scenario stands.

use std::process::Command;

use medchain_testnet::{Network, Process};
use medchain_tests::fixture;

use crate::prelude::*;

/// A restart that took the old process for a running one would start nothing.
#[test]
fn a_process_that_has_exited_never_shows_as_running_again() {
    let folder = tempfile::tempdir().unwrap();
    let process = Process::new(folder.path(), "brief");
    for _ in 0..500 {
        process.start(&mut Command::new("true")).unwrap();
        while process.pid().is_some() {}
        assert!((0..200).all(|_| process.pid().is_none()));
    }
}

#[tokio::test]
async fn a_bad_option_leaves_the_folder_free_for_the_corrected_command() {
    let folder = tempfile::tempdir().unwrap();
    let options = Options { params: vec!["no_such_parameter=1".into()], ..Options::new(1, 1) };
    let error = Network::up(folder.path(), &options).await.err().unwrap();
    assert!(format!("{error:#}").contains("no_such_parameter"), "{error:#}");
    let left: Vec<_> = std::fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert!(left.is_empty(), "{left:?}");
}

#[test]
fn a_plan_of_version_1_opens_and_a_newer_one_is_named() {
    let (folder, saved) = (tempfile::tempdir().unwrap(), std::fs::read_to_string(fixture("plan-v1.json")).unwrap());
    let open = |plan: &str| {
        std::fs::write(folder.path().join("plan.json"), plan).unwrap();
        Network::open(folder.path())
    };
    assert_eq!(serde_json::to_value(open(&saved).unwrap().plan).unwrap(), saved.parse::<Value>().unwrap());
    assert!(open(&format!("\u{feff}{saved}")).is_ok());
    assert!(open(r#"{"format": 2}"#).err().unwrap().to_string().contains("has format 2"));
}
