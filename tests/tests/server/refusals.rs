//! The safe defaults. The refusal of an address beyond loopback is tested beside the options, where
//! nothing is bound.

use crate::ledger::{self, BOOKS, FILE, pick_till, rename_till};
use crate::process::Process;
use crate::stores::Store;
use crate::wire::Http;

#[track_caller]
fn assert_cannot_write(client: &Http, status: u16) {
    client.post(BOOKS, &rename_till("x")).expect(status);
    client.post("/STEP-UPDATE", &rename_till("x")).expect(status);
    client.put(BOOKS, FILE).expect(status);
    client.delete(BOOKS).expect(status);
}

#[test]
fn tokens_decide_who_reads_and_who_writes() {
    let server = ledger::start(&["--token", "pen,quill", "--read-token", "lens"]);
    let holder = |token: &str| server.with("authorization", token);
    for stranger in [(*server).clone(), holder("Bearer pe"), holder("Bearer "), holder("Basic pen")]
    {
        assert_cannot_write(&stranger, 401);
        for path in [BOOKS, "/models", "/metrics", "/models/books/instances/1"] {
            assert_eq!(stranger.get(path).expect(401).header("www-authenticate"), Some("Bearer"));
        }
    }
    for path in ["/", "/web/app.js", "/healthz", "/openapi.json"] {
        server.get(path).expect(200);
    }
    let reader = holder("Bearer lens");
    assert_cannot_write(&reader, 403);
    assert_eq!(reader.post(BOOKS, &pick_till()).expect(200).revision(), 1);
    holder("bearer quill").post(BOOKS, &rename_till("x")).expect(200);
    assert!(!server.log().contains("lens"));
}

#[test]
fn a_read_only_server_takes_no_change() {
    let server = ledger::start(&["--read-only"]);
    assert_cannot_write(&server, 403);
    assert_eq!(server.post(BOOKS, &pick_till()).expect(200).revision(), 1);
}

#[test]
fn another_origin_cannot_write() {
    let server = ledger::start(&[]);
    for origin in ["https://elsewhere.invalid", "null", "http://127.0.0.1:1", "http://127.0.0.1"] {
        assert_cannot_write(&server.with("origin", origin), 403);
    }
    assert_cannot_write(&server.with("sec-fetch-site", "same-site"), 403);
    let read = server.with("origin", "https://elsewhere.invalid").get(BOOKS);
    assert_eq!((read.revision(), read.header("access-control-allow-origin")), (1, None));
    let own = server.with("origin", &format!("http://{}", server.address));
    own.with("sec-fetch-site", "same-origin").post(BOOKS, &rename_till("x")).expect(200);
}

#[test]
fn the_host_must_be_ours() {
    let server = ledger::start(&["--allow-host", "models.invalid"]);
    for host in
        ["elsewhere.invalid", "localhost.elsewhere.invalid", "a@localhost", "127.0.0.1.invalid", ""]
    {
        server.with("host", host).get(BOOKS).expect(403).has("--allow-host");
    }
    for host in ["localhost:8080", "[::1]:8080", "MODELS.invalid", "models.invalid:443"] {
        server.with("host", host).get(BOOKS).expect(200);
    }
}

#[test]
fn a_name_cannot_escape_the_store() {
    let store = Store::sqlite();
    let mut server = Process::start(&mut ledger::serve(&store.flags()));
    let long = "n".repeat(129);
    for name in [
        "..", "%2e%2e", "..%2Fx", "%2Fx", "a%5Cb", "a%00", ".a", "a%0Ab", "a'b", "%3Cb%3E", "%FF",
        &long,
    ] {
        server.put(&format!("/models/{name}"), FILE).expect(400);
    }
    server.put("/models/../x", FILE).expect(404);
    server.put("/models/Geh%C3%A4use_2.1-b", FILE).expect(201);
    assert_eq!(server.get("/models").json()["total"], 1);
    server.terminate();
    let names =
        |folder: String| std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().file_name());
    assert!(names(store.place.clone()).eq(["models.sqlite"]));
    assert!(names(format!("{}/..", store.place)).eq(["store"]));
}
