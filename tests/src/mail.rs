//! A real SMTP server (aiosmtpd) on loopback, which insists on STARTTLS.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use medchain_testnet::{Network, Process, free_port, tools};

pub struct MailServer {
    process: Process,
    folder: PathBuf,
    port: u16,
}

impl MailServer {
    /// Makes `ca.pem`, and `cert.pem` with `key.pem` for 127.0.0.1, signed by it.
    pub fn certify(folder: &Path) {
        let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
        for rest in [
            "-subj /CN=test-ca -keyout ca.key -out ca.pem",
            "-subj /CN=loopback -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
        ] {
            tools::run(
                tools::command("openssl").unwrap().args(request.split(' ').chain(rest.split(' '))).current_dir(folder),
                "",
            )
            .unwrap();
        }
    }

    pub fn new(network: &Network) -> Self {
        let folder = network.dir.join("mail");
        std::fs::create_dir_all(&folder).unwrap();
        Self::certify(&folder);
        Self { process: network.process("mail"), folder, port: free_port().unwrap() }
    }

    pub async fn start(&self) {
        let address = format!("127.0.0.1:{}", self.port);
        let arguments = [
            "-n",
            "--debug",
            "-l",
            &address,
            "--tlscert",
            "cert.pem",
            "--tlskey",
            "key.pem",
            "-c",
            "aiosmtpd.handlers.Mailbox",
            "inbox",
        ];
        self.process.start(tools::command("aiosmtpd").unwrap().args(arguments).current_dir(&self.folder)).unwrap();
        self.process.wait_until(async || std::net::TcpStream::connect(&address).is_ok()).await.unwrap();
    }

    pub fn stop(&self) {
        self.process.kill();
    }

    /// The names that clients gave in `EHLO`.
    pub fn greetings(&self) -> BTreeSet<String> {
        let log = self.process.log();
        log.split(">> b'EHLO ").skip(1).filter_map(|rest| Some(rest.split_once('\'')?.0.to_owned())).collect()
    }

    /// What a hospital needs to send through it.
    pub fn settings(&self) -> Vec<String> {
        let (port, ca) = (format!("port={}", self.port), format!("ca_file={}", self.folder.join("ca.pem").display()));
        ["host=127.0.0.1", "from=notices@hospital.example", &port, &ca]
            .map(|setting| format!("notices.smtp.{setting}"))
            .into()
    }

    /// The messages for this address, with folded lines joined.
    pub fn inbox(&self, address: &str) -> Vec<String> {
        let files = std::fs::read_dir(self.folder.join("inbox/new")).into_iter().flatten().flatten();
        let mails =
            files.map(|file| std::fs::read_to_string(file.path()).unwrap().replace("\r\n", "\n").replace("=\n", ""));
        mails.filter(|mail| mail.contains(&format!("To: {address}"))).collect()
    }
}
