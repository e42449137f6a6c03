//! Compiles every `.proto` file under this folder, with no `protoc`.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use prost_build::{Service, ServiceGenerator};

const ROOTS: [&str; 5] = ["amino", "cosmos", "google", "medchain", "tendermint"];
const HOSPITAL_API: &str = "medchain.service.v1";

/// The hospital's API streams, so it gets tonic's stubs. The node's methods are all unary and get a `Call` each.
struct Services(Box<dyn ServiceGenerator>);

impl ServiceGenerator for Services {
    fn generate(&mut self, service: Service, out: &mut String) {
        if service.package == HOSPITAL_API {
            return self.0.generate(service, out);
        }
        for method in &service.methods {
            writeln!(
                out,
                "impl crate::Call for {} {{ type Response = {}; const PATH: &'static str = \"/{}.{}/{}\"; }}",
                method.input_type, method.output_type, service.package, service.proto_name, method.proto_name,
            )
            .expect("writing to a string");
        }
    }

    fn finalize(&mut self, out: &mut String) {
        self.0.finalize(out);
    }
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else if path.extension().is_some_and(|ending| ending == "proto") {
            files.push(path);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut files = Vec::new();
    for root in ROOTS {
        println!("cargo:rerun-if-changed={root}");
        collect(Path::new(root), &mut files)?;
    }
    files.sort();

    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_imports(true).open_files(&files)?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("descriptors.bin"), compiler.encode_file_descriptor_set())?;
    compiler.include_source_info(true);

    let tonic = tonic_prost_build::configure().build_transport(false).service_generator();
    let mut config = prost_build::Config::new();
    config
        .enable_type_names()
        .include_file("packages.rs")
        .bytes([format!(".{HOSPITAL_API}.WriteRequest.content"), format!(".{HOSPITAL_API}.ReadResponse.content")])
        .service_generator(Box::new(Services(tonic)));
    for message in ["Written", "VersionItem", "Metadata", "Provenance", "VersionPage", "LogEntry", "LogPage", "Receipt"]
    {
        config
            .message_attribute(format!(".{HOSPITAL_API}.{message}"), "#[derive(serde::Serialize, serde::Deserialize)]");
    }
    let since_format_2 = ["restricted", "retraction", "resource_hash", "superseded", "doc_status", "by_patient"];
    for field in ["title", "filename", "category", "code", "date", "provenance"].into_iter().chain(since_format_2) {
        config.field_attribute(
            format!(".{HOSPITAL_API}.Metadata.{field}"),
            "#[serde(skip_serializing_if = \"Option::is_none\")]",
        );
    }
    config.field_attribute(format!(".{HOSPITAL_API}.VersionItem.categories"), "#[serde(default)]");
    config.field_attribute(format!(".{HOSPITAL_API}.VersionPage.receipt"), "#[serde(skip)]");
    config.compile_fds(compiler.file_descriptor_set())?;
    Ok(())
}
