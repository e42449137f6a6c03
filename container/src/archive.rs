//! Reads a container's entries as a stream, and refuses any that could do harm if unpacked.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};

pub(crate) const MAX_ENTRIES: usize = 250_000;
const MAX_FILE_BYTES: u64 = 64 << 30;
const MAX_TOTAL_BYTES: u64 = 1 << 40;
/// tar holds a long name or an extended header in memory, whatever length it claims.
const MAX_HEADER_BYTES: u64 = 64 << 10;

/// Wraps the file, of so many bytes, each time that it is read: for a progress bar.
pub type Watch = fn(File, u64) -> Box<dyn Read>;

/// Lets only so many more bytes through.
struct Metered<R> {
    inner: R,
    allowance: Rc<Cell<u64>>,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        let left = self
            .allowance
            .get()
            .checked_sub(count as u64)
            .ok_or_else(|| io::Error::other("a tar header is too long"))?;
        self.allowance.set(left);
        Ok(count)
    }
}

/// The files in a container, in the order that they are stored.
pub struct Entries {
    archive: tar::Archive<Metered<Box<dyn Read>>>,
    allowance: Rc<Cell<u64>>,
}

fn checked_name(bytes: &[u8]) -> Result<String> {
    let name = str::from_utf8(bytes).context("a name in it is not UTF-8")?.trim_start_matches("./");
    let stays_inside = name.split('/').all(|part| !matches!(part, "" | "." | "..") && !part.contains(['\\', ':']));
    ensure!(stays_inside && name.len() <= 512, "the path {name:?} leads outside the container, or is too long");
    Ok(name.to_owned())
}

impl Entries {
    pub(crate) fn open(path: &Path, identity: &dyn age::Identity, watch: Watch) -> Result<Self> {
        let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        let size = file.metadata()?.len();
        let file = BufReader::with_capacity(1 << 20, watch(file, size));
        let decryptor = age::Decryptor::new_buffered(file)
            .ok()
            .with_context(|| format!("{} is not an age file, or its header is damaged", path.display()))?;
        let inner = match decryptor.decrypt([identity].into_iter()) {
            Ok(plain) => Box::new(plain),
            Err(age::DecryptError::DecryptionFailed) => {
                bail!("the passphrase is wrong, or the file's header is damaged")
            }
            Err(age::DecryptError::NoMatchingKeys) => bail!("the file is encrypted to someone else"),
            Err(error) => bail!("the file's header is damaged: {error}"),
        };
        let allowance = Rc::new(Cell::new(MAX_HEADER_BYTES));
        Ok(Self { archive: tar::Archive::new(Metered { inner, allowance: allowance.clone() }), allowance })
    }

    pub fn each(&mut self, mut visit: impl FnMut(&str, u64, &mut dyn Read) -> Result<()>) -> Result<()> {
        let visits = self.each_async(async |name, size, content| visit(name, size, content));
        futures::FutureExt::now_or_never(visits).context("a visit had to wait")?
    }

    /// `visit` gets each file's name, size and content. An error names the file.
    pub async fn each_async(
        &mut self,
        mut visit: impl AsyncFnMut(&str, u64, &mut dyn Read) -> Result<()>,
    ) -> Result<()> {
        let (mut names, mut total, mut last) = (BTreeSet::new(), 0, "the start".to_owned());
        for (count, entry) in self.archive.entries()?.enumerate() {
            let mut entry = entry.with_context(|| format!("it is damaged after {last}"))?;
            ensure!(count < MAX_ENTRIES, "it has more than the limit of {MAX_ENTRIES} entries");
            self.allowance.set(MAX_HEADER_BYTES);
            if entry.header().entry_type().is_dir() {
                continue;
            }
            let (name, size) = (checked_name(&entry.path_bytes())?, entry.size());
            total += size.min(MAX_TOTAL_BYTES);
            ensure!(entry.header().entry_type().is_file(), "{name} is a link or a device, and not a file");
            ensure!(
                size <= MAX_FILE_BYTES && total <= MAX_TOTAL_BYTES,
                "{name} is past the limit of 64 GiB a file and 1 TiB in all"
            );
            ensure!(names.insert(medchain_sdk::digest::Hash::of(name.as_bytes())), "{name} is in it twice");
            self.allowance.set(size);
            let visited =
                visit(&name, size, &mut entry).await.and_then(|()| Ok(io::copy(&mut entry, &mut io::sink())?));
            visited.with_context(|| name.clone())?;
            self.allowance.set(MAX_HEADER_BYTES);
            last = name;
        }
        Ok(())
    }

    /// age vouches for the file's end only once that has been read.
    pub(crate) fn finish(self) -> Result<()> {
        io::copy(&mut self.archive.into_inner(), &mut io::sink()).map(drop).context("the file's end is damaged")
    }
}
