//! The public sample records and signing vectors, which lie beside the checkout.

use std::io::Write;
use std::path::{Path, PathBuf};

/// `None`, with a note that the test skips, if the folder is missing. Under CI that is a failure.
pub fn shared(name: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(name);
    if !path.exists() {
        assert!(std::env::var_os("CI").is_none(), "../shared/{name} is missing");
        // Past the test runner's capture, so that it is seen.
        let _ = writeln!(std::io::stderr(), "SKIPPED: ../shared/{name} is missing");
    }
    path.canonicalize().ok()
}

/// Every record that the manifest lists.
pub fn records(data: &Path) -> Vec<PathBuf> {
    let manifest = std::fs::read_to_string(data.join("MANIFEST.tsv")).unwrap();
    let names = manifest.lines().skip(1).filter_map(|line| line.split('\t').next());
    names.filter(|name| !name.contains("LICENSE")).map(|name| data.join(name)).collect()
}

/// A file that a release stored, in `tests/fixtures`.
pub fn fixture(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

/// A number from the environment, which turns a short run into a long one.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}
