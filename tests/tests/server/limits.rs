//! Requests past each stated limit are refused by a server whose memory and processor time are
//! capped, and it serves on.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use expressway_tests::capped_expressway;

use crate::ledger::{BOOKS, FILE, fixture, message, pick_till, rename_till};
use crate::process::Process;
use crate::wire::Response;

fn start(flags: &[&str]) -> Process {
    let mut command = capped_expressway();
    command.args(["serve", "-s"]).args(["ledger.exp", "books.stp"].map(fixture));
    Process::start(command.args(flags))
}

/// An upload that sends this many bytes, and never its last one.
fn stalled_upload(server: &Process, bytes: usize) -> TcpStream {
    let mut stream = TcpStream::connect(server.address).unwrap();
    let head = format!("host: {}\r\ncontent-length: {}", server.address, bytes + 1);
    write!(stream, "PUT /models/slow HTTP/1.1\r\n{head}\r\n\r\n{}", " ".repeat(bytes)).unwrap();
    stream
}

/// Repeats a request until the server has caught up with other connections.
fn eventually(status: u16, request: impl Fn() -> Response) -> Response {
    let attempt = |_| {
        std::thread::sleep(Duration::from_millis(20));
        Some(request()).filter(|response| response.status == status)
    };
    (0..500).find_map(attempt).unwrap_or_else(|| request().expect(status))
}

#[test]
fn bodies_and_replies_are_limited() {
    let server = start(&["--max-upload", "2000", "--max-message", "300", "--max-reply", "600"]);
    let padded = format!("{FILE}{}", " ".repeat(2000));
    server.put(BOOKS, &padded).expect(413).has("2000 bytes");
    let chunks = format!("{:x}\r\n{padded}\r\n0\r\n\r\n", padded.len());
    server.with("transfer-encoding", "chunked").put(BOOKS, chunks).expect(413);
    server.post(BOOKS, &rename_till(&"n".repeat(300))).expect(413).has("<code>102</code>");
    server.post(BOOKS, &message("QUERY", "")).expect(400).has("<code>103</code>");

    let folder = tempfile::tempdir().unwrap();
    let packed = folder.path().join("books.stpZ");
    let long = FILE.replace("opening", &"o".repeat(5000));
    express_runtime::Model::from_bytes(&express_runtime::Schema::none(), long)
        .unwrap()
        .save(&packed)
        .unwrap();
    server.put(BOOKS, std::fs::read(packed).unwrap()).expect(422).has("unpacked-limit");
    assert_eq!(server.get(BOOKS).revision(), 1);
}

#[test]
fn a_slow_client_is_cut_off() {
    let server = start(&["--timeout", "1", "--max-connections", "1"]);
    let mut silent = TcpStream::connect(server.address).unwrap();
    // This one gets the only connection once the silent one has lost it.
    server.with("content-length", "9999").put(BOOKS, FILE).expect(503).has("time limit");
    assert_eq!(silent.read(&mut [0]).unwrap(), 0);
}

#[test]
fn nesting_is_limited() {
    let server = start(&[]);
    let tags = message("QUERY", &"<Account>".repeat(200_000));
    server.post(BOOKS, &tags).expect(413).has("<code>102</code>");
    server
        .put(BOOKS, FILE.replace("'opening'", &"(".repeat(200_000)))
        .expect(422)
        .has("nesting-limit");
    assert_eq!(server.post(BOOKS, &pick_till()).expect(200).revision(), 1);
}

#[test]
fn the_work_of_views_is_limited() {
    let scratch = tempfile::tempdir().unwrap();
    let sources: String = (0..20).map(|it| format!("a{it} : account;")).collect();
    let view = format!("VIEW v; FROM {sources} RETURN a0; END_VIEW;");
    let views = scratch.path().join("v.exx");
    std::fs::write(
        &views,
        format!("SCHEMA_VIEW w; REFERENCE FROM ledger; {view} END_SCHEMA_VIEW;"),
    )
    .unwrap();
    for limit in ["combinations", "bindings"] {
        let server = start(&["--views", views.to_str().unwrap(), &format!("--max-{limit}=1000")]);
        server.post(BOOKS, &message("QUERY", r#"<v ceb:status="binding"/>"#)).has(limit);
        server.post(BOOKS, &pick_till()).expect(200);
    }
}

#[test]
fn requests_under_way_are_limited() {
    let server = start(&["--max-requests", "2", "--max-work", "1"]);
    let stalled = [1, 2].map(|bytes| stalled_upload(&server, bytes));
    eventually(503, || server.get(BOOKS)).has("too many requests");
    server.get("/healthz").expect(200);
    drop(stalled);
    eventually(200, || server.get(BOOKS));
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| eventually(200, || server.get("/models/books/findings")));
        }
    });
}

#[test]
fn all_bodies_together_are_limited() {
    const MIB: usize = 1 << 20;
    let flags = ["upload", "message", "reply"].map(|it| format!("--max-{it}={}", MIB + 1));
    let server = start(&flags.each_ref().map(String::as_str));
    let padded = FILE.to_owned() + &" ".repeat(MIB - FILE.len());
    // Whichever body comes fifth is refused, so one that stalls may have to be sent again.
    let stalled = std::cell::RefCell::new(Vec::new());
    let upload = || {
        stalled.borrow_mut().push(stalled_upload(&server, MIB));
        server.put("/models/more", &padded)
    };
    eventually(503, upload).has("too much data");
    assert!(stalled.take().len() >= 4);
    eventually(200, || server.put(BOOKS, &padded));
}
