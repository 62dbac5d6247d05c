//! Builds a STEP-QUERY or a STEP-DICTIONARY.

use crate::ceb::xml::Markup;
use crate::ceb::{Envelope, RequestKind, Setting, names};
use crate::{Error, Result, token};

/// A query in the making. A setting applies to the picks that follow it.
///
/// ```
/// use express_runtime::ceb::{self, Pick, Query, Setting};
/// use express_runtime::{Model, Schema};
///
/// let query = Query::dictionary().set(Setting::Inverse, true).pick(Pick::entity("schema"));
/// let reply = ceb::respond(query.to_xml()?, &mut Model::new(&Schema::none()));
/// assert!(reply.as_str().contains(r#"<entities ceb:type="inverse"/>"#));
/// # Ok::<(), express_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    kind: RequestKind,
    envelope: Envelope,
    roots: Vec<Root>,
}

#[derive(Clone, Debug)]
enum Root {
    Pick(Pick),
    Configure(Pick, Setting, bool),
}

/// The instances that a pick or configure tag is about.
#[derive(Clone, Debug)]
#[must_use]
pub struct Pick {
    name: String,
    id: Option<u64>,
    keywords: Vec<&'static str>,
}

impl Pick {
    /// The instances of an entity, with subtypes and complex instances. In a configure tag the
    /// name may be a global rule's.
    pub fn entity(name: &str) -> Self {
        Self { name: names::entity_tag(name), id: None, keywords: Vec::new() }
    }

    /// The instance with this id, whatever it is.
    pub fn id(id: u64) -> Self {
        Self { name: "no-value".into(), id: Some(id), keywords: Vec::new() }
    }

    /// Leaves out complex instances: `<Exact/>`.
    pub fn without_complex(mut self) -> Self {
        self.keywords.push("Exact");
        self
    }

    /// Leaves out instances of subtypes: `<Self/>`.
    pub fn without_subtypes(mut self) -> Self {
        self.keywords.push("Self");
        self
    }

    fn write(&self, status: Option<&str>, keywords: &[&str], out: &mut Markup) -> Result<()> {
        if !self.name.split('-').all(|name| token::is_keyword(name) && !name.starts_with('!')) {
            return Err(Error::UnknownEntity(self.name.clone()));
        }
        out.push("\n<").push(&self.name);
        self.id.into_iter().for_each(|id| _ = out.id("ceb:id", id));
        status.into_iter().for_each(|status| _ = out.property("ceb:status", status));
        out.push(">");
        keywords.iter().for_each(|keyword| _ = out.push("<").push(keyword).push("/>"));
        out.close(&self.name);
        Ok(())
    }
}

impl Query {
    /// A STEP-QUERY. With no picks it asks for the whole model.
    pub fn new() -> Self {
        Self { kind: RequestKind::Query, envelope: Envelope::Bare, roots: Vec::new() }
    }

    /// A STEP-DICTIONARY, which picks from the [description of the schema](crate::ceb::dictionary_model).
    pub fn dictionary() -> Self {
        Self { kind: RequestKind::Dictionary, ..Self::new() }
    }

    /// Wraps the message.
    pub fn envelope(self, envelope: Envelope) -> Self {
        Self { envelope, ..self }
    }

    /// Turns a setting on or off for all tags.
    pub fn set(self, setting: Setting, on: bool) -> Self {
        self.set_for(
            Pick { name: "STEP-Header".into(), id: None, keywords: Vec::new() },
            setting,
            on,
        )
    }

    /// Turns a setting on or off for one instance, or for the tags of one name.
    pub fn set_for(mut self, target: Pick, setting: Setting, on: bool) -> Self {
        self.roots.push(Root::Configure(target, setting, on));
        self
    }

    /// Asks for instances.
    pub fn pick(mut self, pick: Pick) -> Self {
        self.roots.push(Root::Pick(pick));
        self
    }

    /// The message.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownEntity`] for a name that no schema could declare.
    pub fn to_xml(&self) -> Result<String> {
        let mut roots = Markup::default();
        for root in &self.roots {
            match root {
                Root::Pick(pick) => pick.write(None, &pick.keywords, &mut roots)?,
                Root::Configure(target, setting, on) => {
                    target.write(Some("configure"), &[setting.keyword(*on)], &mut roots)?
                }
            }
        }
        Ok(super::message(self.kind, self.envelope, &roots))
    }
}

impl Default for Query {
    fn default() -> Self {
        Self::new()
    }
}
