//! A client's message: parsed first, and answered later.

use std::io::{self, Write};

use super::fault::{ErrorCode, Fault, Outcome};
use super::query::{Bound, Plan, Prepared};
use super::reply::{Class, Reply};
use super::soap::{Envelope, open_message};
use super::update;
use super::xml::{Parser, Tag, Tree, to_utf8};
use crate::mapping::Views;
use crate::{Limits, Model};

/// The most tags in a query that is answered briefly.
const BRIEF_TAGS: usize = 256;

/// Answers any message, with the default [`Options`]. Only an update changes the model.
///
/// ```
/// use express_runtime::{Model, Schema, ceb};
///
/// let mut model = Model::new(&Schema::none());
/// let message = r#"<ceb:STEP-QUERY xmlns:ceb="urn:iso10303-28:ceb"><Gear/></ceb:STEP-QUERY>"#;
/// let reply = ceb::respond(message, &mut model);
/// assert_eq!(reply.fault().map(|fault| fault.code().number()), Some(27));
/// ```
pub fn respond(message: impl AsRef<[u8]>, model: &mut Model) -> Reply {
    match Request::parse(message, &Options::default()) {
        Ok(request) => request.apply(model),
        Err(reply) => reply,
    }
}

/// A well-formed STEP-QUERY, STEP-DICTIONARY or STEP-UPDATE that no model has seen yet.
///
/// A server learns its [`kind`](Self::kind) before it takes a lock, and runs an update inside a
/// transaction of its own to store or veto it:
///
/// ```
/// use express_runtime::ceb::{ErrorCode, Fault, Options, Reply, Request, RequestKind};
/// use express_runtime::Model;
///
/// fn handle(body: &[u8], model: &mut Model) -> Reply {
///     let request = match Request::parse(body, &Options::default()) {
///         Ok(request) if request.kind() == RequestKind::Update => request,
///         Ok(request) => return request.read(model),
///         Err(reply) => return reply,
///     };
///     let mut transaction = model.transaction();
///     let reply = request.apply(&mut transaction);
///     if transaction.changes().len() > 100 {
///         return request.refuse(Fault::new(ErrorCode::VETOED, "too many changes"));
///     }
///     transaction.commit();
///     reply
/// }
/// # assert!(handle(b"<", &mut Model::new(&express_runtime::Schema::none())).fault().is_some());
/// ```
#[derive(Debug)]
pub struct Request {
    tree: Tree,
    message: usize,
    kind: RequestKind,
    options: Options,
}

/// The messages that a client sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RequestKind {
    /// STEP-QUERY
    Query,
    /// STEP-DICTIONARY
    Dictionary,
    /// STEP-UPDATE
    Update,
}

impl RequestKind {
    /// The name of the message's element.
    pub fn name(self) -> &'static str {
        match self {
            Self::Query => "STEP-QUERY",
            Self::Dictionary => "STEP-DICTIONARY",
            Self::Update => "STEP-UPDATE",
        }
    }
}

/// Limits and choices for handling messages.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The longest message. The default is 64 MiB.
    pub message_bytes: usize,
    /// How deep the tags of a message may nest. The default is 10,000.
    pub depth: usize,
    /// How deep aggregates and typed values may nest in an update. The default is 64, and the most is 256.
    pub value_nesting: usize,
    /// The longest reply, counted before it is written and so without `ceb:copies` and
    /// `ceb:references`. The default is 256 MiB.
    pub reply_bytes: u64,
    /// Whether an update is refused if validation finds an error that was not there before it.
    /// The default is no.
    pub refuse_violations: bool,
    /// The views that binding tags name. They apply to the models of their own schema.
    pub views: Option<Views>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            message_bytes: 64 << 20,
            depth: 10_000,
            value_nesting: Limits::default().nesting,
            reply_bytes: 256 << 20,
            refuse_violations: false,
            views: None,
        }
    }
}

impl Request {
    /// Parses a message, bare or in a SOAP envelope, in UTF-8, UTF-16 or a declared encoding.
    ///
    /// # Errors
    ///
    /// The STEP-ERROR to send, if it is malformed, past a limit or not a request.
    pub fn parse(message: impl AsRef<[u8]>, options: &Options) -> Result<Self, Reply> {
        let mut tree = Tree::for_small_message();
        match parse(message.as_ref(), options, &mut tree) {
            Ok((message, kind)) => Ok(Self { tree, message, kind, options: options.clone() }),
            Err(fault) => Err(Reply::error(Envelope::of(&tree), fault)),
        }
    }

    /// Which message it is.
    pub fn kind(&self) -> RequestKind {
        self.kind
    }

    /// What it came in.
    pub fn envelope(&self) -> Envelope {
        Envelope::of(&self.tree)
    }

    /// Answers a query or a dictionary request. An update gets [`ErrorCode::READ_ONLY`].
    pub fn read(&self, model: &Model) -> Reply {
        let reply = self.prepare(model, |prepared| {
            Reply::result(self.envelope(), prepared.into_text(self.envelope()))
        });
        reply.unwrap_or_else(|fault| self.refuse(fault))
    }

    /// The reply of [`read`](Self::read) if that is little work, so that a server can skip its
    /// pool of threads: the query picks only by id, computes nothing, and its reply is under 64 KiB.
    ///
    /// `ceb:references` needs the model's reverse index. Have that built beforehand, by a first
    /// `read` or any [`used_in`](crate::Instance::used_in), or this call builds it.
    #[doc(hidden)]
    pub fn read_briefly(&self, model: &Model) -> Option<Reply> {
        if self.kind != RequestKind::Query || self.message().end() > BRIEF_TAGS {
            return None;
        }
        // With no results at hand, a binding tag is refused here.
        let bound = Bound::default();
        let plan = Plan::of_message(self.message(), model, self.kind, &bound).ok()?;
        let text = plan.prepare_briefly(self.options.reply_bytes)?.into_text(self.envelope());
        Some(Reply::result(self.envelope(), text))
    }

    /// As [`read`](Self::read), but writes the reply as it is made. Any fault is known before the
    /// first byte.
    ///
    /// # Errors
    ///
    /// The stream fails.
    pub fn stream(&self, model: &Model, mut out: impl Write) -> io::Result<Class> {
        match self.prepare(model, |prepared| prepared.write(self.envelope(), &mut out)) {
            Ok(written) => written.map(|()| Class::Result),
            Err(fault) => {
                let reply = self.refuse(fault);
                out.write_all(reply.as_bytes()).map(|()| reply.class())
            }
        }
    }

    /// Answers any request. An update takes effect as a whole, or on a fault not at all.
    pub fn apply(&self, model: &mut Model) -> Reply {
        if self.kind != RequestKind::Update {
            return self.read(model);
        }
        match update::apply(self.message(), model, &self.options) {
            Ok(receipt) => Reply::receipt(self.envelope(), receipt),
            Err(fault) => self.refuse(fault),
        }
    }

    /// A STEP-ERROR in this request's envelope. It names the message if the fault names no tag.
    pub fn refuse(&self, fault: Fault) -> Reply {
        let fault = if fault.name().is_empty() { fault.at(self.kind.name(), "") } else { fault };
        Reply::error(self.envelope(), fault)
    }

    fn message(&self) -> Tag<'_> {
        self.tree.tag(self.message)
    }

    fn prepare<T>(&self, model: &Model, write: impl FnOnce(Prepared<'_>) -> T) -> Outcome<T> {
        let model = match self.kind {
            RequestKind::Query => model,
            RequestKind::Dictionary => &super::dictionary_model(model.schema()),
            RequestKind::Update => {
                return Err(Fault::new(ErrorCode::READ_ONLY, "the model is read-only"));
            }
        };
        let bound = Bound::of_message(self.message(), model, self.options.views.as_ref())?;
        let plan = Plan::of_message(self.message(), model, self.kind, &bound)?;
        Ok(write(plan.prepare(self.options.reply_bytes)?))
    }
}

fn parse(bytes: &[u8], options: &Options, tree: &mut Tree) -> Outcome<(usize, RequestKind)> {
    if bytes.len() > options.message_bytes {
        // Its beginning still tells which envelope the refusal belongs in.
        _ = Parser::new(&String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]), 1).open(tree);
        let detail = format!("the message is longer than {} bytes", options.message_bytes);
        return Err(Fault::new(ErrorCode::LIMIT, detail));
    }
    let text = to_utf8(bytes)?;
    let mut parser = Parser::new(&text, options.depth);
    let message = open_message(&mut parser, tree)?;
    parser.fill(tree, message)?;
    parser.finish()?;
    let tag = tree.tag(message);
    let kinds = [RequestKind::Query, RequestKind::Dictionary, RequestKind::Update];
    match kinds.into_iter().find(|kind| kind.name() == tag.name()) {
        Some(_) if tag.has_text() => {
            Err(tag.fault(ErrorCode::NOT_A_MESSAGE, "a message holds tags, not text"))
        }
        Some(kind) => Ok((message, kind)),
        None => {
            Err(tag
                .fault(ErrorCode::NOT_A_MESSAGE, "send STEP-QUERY, STEP-UPDATE or STEP-DICTIONARY"))
        }
    }
}
