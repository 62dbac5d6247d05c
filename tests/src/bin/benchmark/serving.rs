//! The server under load from this process, on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use express_runtime::{Instance, Model};

use crate::Bench;
use crate::inputs::{STEP, Sample};
use crate::measure::table;

const CONNECTIONS: usize = 32;
const SPELL: Duration = Duration::from_secs(2);

/// How many instances, spread over the model, the requests go round.
const TARGETS: usize = 20_000;

/// The tag that picks an instance of any entity.
const ANY: &str = "no-value";

const MODEL: &str = "/models/benchmark";

impl Bench {
    /// PostgreSQL is measured too if `EXPRESSWAY_TEST_POSTGRES` names a database.
    pub fn serve(&self) -> Result<()> {
        let sample = self.sample(STEP, self.bytes())?;
        let loads = loads(&Model::open(&self.corpus.schema(sample.schema), &sample.path)?)?;
        let folder = self.scratch.join("store");
        _ = fs::remove_dir_all(&folder);
        self.serve_from("SQLite", &folder.to_string_lossy(), &sample, &loads)?;
        fs::remove_dir_all(&folder)?;
        match env::var("EXPRESSWAY_TEST_POSTGRES") {
            Ok(url) => self.serve_from("PostgreSQL", &url, &sample, &loads),
            Err(_) => Ok(()),
        }
    }

    fn serve_from(&self, label: &str, store: &str, sample: &Sample, loads: &[Load]) -> Result<()> {
        let server = self.start_server(store, sample)?;
        let upload = request("PUT", MODEL, &fs::read(&sample.path)?);
        let uploading = Connection::open(&server.address)?.ask(&upload)?;
        let mut best = vec![Rate::default(); loads.len()];
        for _ in 0..self.rounds {
            for (load, best) in loads.iter().zip(&mut best) {
                let rate = load.run(&server.address)?;
                *best = if rate.per_second > best.per_second { rate } else { *best };
            }
        }
        let title =
            format!("Serving {:.0} MB from {label}, {CONNECTIONS} connections", sample.bytes / 1e6);
        table(&title, &["Request", "Per second", "÷ `/healthz`", "p99, ms"]);
        for (Load { label, .. }, Rate { per_second, p99 }) in loads.iter().zip(&best) {
            let (ratio, p99) = (per_second / best[0].per_second, p99.as_secs_f64() * 1e3);
            println!("| {label} | {per_second:.0} | {ratio:.2} | {p99:.2} |");
        }
        drop(server);
        let server = self.start_server(store, sample)?;
        println!("\nUpload: {uploading:.2?}. Start after SIGKILL: {:.2?}.", server.starting);
        Connection::open(&server.address)?.ask(&request("DELETE", MODEL, b"")).map(drop)
    }

    fn start_server(&self, store: &str, sample: &Sample) -> Result<Server> {
        let mut command = self.expressway()?;
        command.args(["serve", "--listen", "127.0.0.1:0", "--log", "warn", "--store", store, "-s"]);
        command.arg(self.corpus.path(&format!("schemas/{}.exp", sample.schema)));
        command.arg(format!("--max-upload={}", 2 * self.bytes()));
        let start = Instant::now();
        let (mut child, mut line) = (command.stdout(Stdio::piped()).spawn()?, String::new());
        BufReader::new(child.stdout.take().context("no output")?).read_line(&mut line)?;
        let address = line.trim().strip_prefix("listening on http://").context("no server")?;
        Ok(Server { child, address: address.to_owned(), starting: start.elapsed() })
    }
}

struct Server {
    child: Child,
    address: String,
    starting: Duration,
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = (self.child.kill(), self.child.wait());
    }
}

/// Requests of one kind.
struct Load {
    label: &'static str,
    requests: Vec<Vec<u8>>,
}

#[derive(Clone, Copy, Default)]
struct Rate {
    per_second: f64,
    p99: Duration,
}

fn loads(model: &Model) -> Result<Vec<Load>> {
    let spread = |entity: &str| -> Result<Vec<u64>> {
        let ids: Vec<u64> = match entity {
            ANY => model.instances().map(Instance::id).collect(),
            _ => model.instances_of(entity)?.map(Instance::id).collect(),
        };
        Ok(ids.iter().copied().step_by(ids.len().div_ceil(TARGETS)).collect())
    };
    let load = |label, entity, make: &dyn Fn(u64) -> Vec<u8>| -> Result<Load> {
        Ok(Load { label, requests: spread(entity)?.into_iter().map(make).collect() })
    };
    // A pick brings all that its instance refers to, which for a few is a whole part.
    let picks = |label, entity, settings: &str| {
        load(label, entity, &|id| {
            message("QUERY", &format!(r#"{settings}<{entity} c:id="I-{id}"/>"#))
        })
    };
    let once = "<STEP-Header><No-Duplicates/></STEP-Header>";
    let get = |id| request("GET", &format!("{MODEL}/instances/{id}"), b"");
    let name = r#"<name c:type="update">moved</name>"#;
    let rename = |id| message("UPDATE", &format!(r#"<Point c:id="I-{id}">{name}</Point>"#));
    Ok(vec![
        Load { label: "`/healthz`", requests: vec![request("GET", "/healthz", b"")] },
        picks("CEB pick by id: a point", "cartesian_point", "")?,
        picks("CEB pick by id: a placement, four instances", "axis2_placement_3d", "")?,
        picks("CEB pick by id: any instance, with all below it", ANY, once)?,
        load("JSON by id: any instance", ANY, &get)?,
        load("durable CEB update", "cartesian_point", &rename)?,
    ])
}

fn message(kind: &str, tags: &str) -> Vec<u8> {
    let xml = format!(r#"<c:STEP-{kind} xmlns:c="urn:iso10303-28:ceb">{tags}</c:STEP-{kind}>"#);
    request("POST", MODEL, xml.as_bytes())
}

impl Load {
    /// Each connection asks again as soon as it is answered. Any error ends the benchmark.
    fn run(&self, address: &str) -> Result<Rate> {
        let start = Instant::now();
        let ask = |number: usize| {
            let mut connection = Connection::open(address)?;
            let requests =
                self.requests.iter().cycle().skip(number * self.requests.len() / CONNECTIONS);
            let timely = requests.take_while(|_| start.elapsed() < SPELL);
            timely.map(|request| connection.ask(request)).collect::<Result<Vec<_>>>()
        };
        let times = thread::scope(|scope| {
            let threads: Vec<_> = (0..CONNECTIONS).map(|it| scope.spawn(move || ask(it))).collect();
            threads.into_iter().map(|it| it.join().expect("no panic")).collect::<Result<Vec<_>>>()
        });
        let (seconds, mut times) = (start.elapsed().as_secs_f64(), times?.concat());
        times.sort_unstable();
        Ok(Rate { per_second: times.len() as f64 / seconds, p99: times[times.len() * 99 / 100] })
    }
}

fn request(method: &str, path: &str, body: &[u8]) -> Vec<u8> {
    let head = format!(
        "{method} {path} HTTP/1.1\r\nhost: localhost\r\ncontent-length: {}\r\n\r\n",
        body.len()
    );
    [head.as_bytes(), body].concat()
}

struct Connection(BufReader<TcpStream>);

impl Connection {
    fn open(address: &str) -> Result<Self> {
        let stream = TcpStream::connect(address)?;
        stream.set_nodelay(true)?;
        Ok(Self(BufReader::new(stream)))
    }

    /// How long it took to get a whole reply, which must be a success.
    fn ask(&mut self, request: &[u8]) -> Result<Duration> {
        let (start, mut head) = (Instant::now(), String::with_capacity(512));
        self.0.get_mut().write_all(request)?;
        while self.0.read_line(&mut head)? > "\r\n".len() {}
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.map_or(Ok(0), str::parse)?];
        self.0.read_exact(&mut body)?;
        ensure!(head.starts_with("HTTP/1.1 20"), "{head}{}", String::from_utf8_lossy(&body));
        Ok(start.elapsed())
    }
}
