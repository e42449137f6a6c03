//! Unmodified CosmJS, cosmpy, three FHIR clients, python-hl7 and DCMTK against the real network. Their own tests are
//! in `portal/` and `tests/clients/`.

use medchain_testnet::tools;

use crate::prelude::*;

pub fn run_against(world: &World, command_line: &str) {
    let mut words = command_line.split(' ');
    let mut command = tools::command(words.next().unwrap()).unwrap();
    command.args(words).current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    command.env("MEDCHAIN_TESTNET", world.dir.join("testnet.json"));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
}

#[test]
fn cosmjs_medplum_and_fhir_kit_client_work() {
    run_against(World::shared(), "npm --prefix portal run test:network");
}

#[test]
fn cosmpy_works_over_grpc_and_rest() {
    run_against(World::shared(), "pytest -q -p no:cacheprovider tests/clients/test_cosmpy.py");
}

#[test]
fn fhirpy_works_through_the_proxy_and_our_resources_are_valid() {
    run_against(
        World::shared(),
        "pytest -q -p no:cacheprovider tests/clients --ignore tests/clients/test_cosmpy.py --ignore tests/clients/gateway",
    );
}

#[test]
fn hl7_dcmtk_and_fhirpy_feed_the_gateway() {
    run_against(World::shared(), "pytest -q -p no:cacheprovider tests/clients/gateway");
}
