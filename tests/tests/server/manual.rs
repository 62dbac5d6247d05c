//! The shell session on the server's page of the manual works.

use std::process::Command;

use expressway_tests::{examples, script, skip, workspace};

use crate::process::Process;

#[test]
fn each_request_succeeds() {
    if Command::new("curl").arg("--version").output().is_err() {
        return skip("curl is not installed");
    }
    let blocks = examples("docs/server.md", "sh");
    let session = blocks.iter().find(|block| block.contains("curl")).unwrap();
    let (serve, requests) = session.split_once(" &\n").unwrap();
    let (store, folder) = (tempfile::tempdir().unwrap(), workspace().join("generated-example"));
    let serve =
        serve.lines().last().unwrap().replace("/tmp/workshop", store.path().to_str().unwrap());
    let server = Process::start(script(&format!(r#"exec {serve} "$@""#)).current_dir(&folder));

    assert!(requests.starts_with("M=http://127.0.0.1:8080/"));
    let requests = requests.replace("127.0.0.1:8080", &server.address.to_string());
    let strict = r#"curl() { command curl --silent --show-error --fail --noproxy '*' "$@"; }"#;
    let output = script(&format!("{strict}\n{requests}")).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(String::from_utf8(output.stdout).unwrap().contains("<name>frame</name>"));
    assert_eq!(server.get("/models").json()["total"], 0);
}
