use medchain_tests::MailServer;
use nix::sys::signal::{Signal, kill};

use crate::prelude::*;

#[tokio::test]
async fn sighup_stops_neither_server_and_brings_in_a_new_certificate_only_if_it_is_whole() {
    let world = World::start(Options::new(1, 1)).await;
    let (node, plan, servers) =
        (&world.plan.nodes[0], world.plan_of(1), ["hospital1", "node1"].map(|name| world.process(name)));
    let hang_up = || servers.iter().for_each(|server| kill(server.pid().unwrap(), Signal::SIGHUP).unwrap());
    hang_up();
    let (patient, doctor) = world.visit(1).await;
    world.put(1, &doctor, &patient, b"with no TLS").await;

    let [live, first, second] = [(); 3].map(|()| world.scratch());
    let install = |from: &std::path::Path, files| World::shell(from, &format!("cp {files} '{}'", live.display()));
    [&first, &second].iter().for_each(|folder| MailServer::certify(folder));
    install(&first, "cert.pem key.pem");
    let tls = [("certificate", "cert.pem"), ("key", "key.pem")]
        .map(|(key, file)| format!("--set=tls.{key}={}", live.join(file).display()));
    servers.iter().for_each(|server| server.stop());
    world.start_node("node1", &[&tls[0], &tls[1]]).unwrap();
    servers[0].start(world.hospital_svc(plan).unwrap().arg("serve").args(&tls)).unwrap();

    // Whether each listener shows curl a certificate from this authority. Any HTTP status will do.
    let shows = |authority: &std::path::Path| {
        let ports = [plan.port, plan.admin_port, node.grpc, node.rest, node.metrics];
        let ask = |port| {
            format!(
                "curl -s --noproxy '*' -m 20 -o answer --cacert ca.pem https://127.0.0.1:{port}/x && echo yes || true"
            )
        };
        ports.map(|port| World::shell(authority, &ask(port)) == "yes\n")
    };
    eventually("all listened", async || (shows(&first) == [true; 5]).then_some(())).await;

    // Half of a renewal: the certificate has come, and its key has not.
    install(&second, "cert.pem");
    hang_up();
    let refusals = || {
        servers.iter().map(|server| server.log().matches("the old TLS certificate stays in use").count()).sum::<usize>()
    };
    eventually("each listener refused it", async || (refusals() == 5).then_some(())).await;
    assert_eq!(shows(&first), [true; 5]);

    install(&second, "key.pem");
    hang_up();
    eventually("all had the new one", async || (shows(&second) == [true; 5]).then_some(())).await;
    assert_eq!(shows(&first), [false; 5]);
}
