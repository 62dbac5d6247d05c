//! The names of namespaces, tags and instances (CEB 2.4.1, 2.4.2.6).

use express_dictionary::{Dictionary, Domain, EntityId};

use crate::{Instance, Schema};

pub const CEB: &str = "urn:iso10303-28:ceb";
/// For what the draft has no words for. It is written with the prefix `xw`.
pub const OURS: &str = "urn:expressway:ceb";
pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub const SOAP_ENCODING: &str = "http://schemas.xmlsoap.org/soap/encoding/";

/// The identifier space outside any `ceb:is`.
pub const DEFAULT_SPACE: &str = "default";

/// `Product_definition`
pub fn entity_tag(name: &str) -> String {
    let mut tag = name.trim_start_matches('!').to_ascii_lowercase();
    if let Some(first) = tag.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    tag
}

/// The entities that a tag such as `Length_unit-Si_unit` names, in any case.
pub fn entities_of(schema: &Schema, tag: &str) -> Option<Vec<EntityId>> {
    tag.split('-').map(|name| schema.entity(name).ok()).collect()
}

/// Whether a tag's name suits an instance. `no-value`, or no name at all, suits any.
pub fn is_called(instance: Instance<'_>, tag: &str) -> bool {
    let is_keyword =
        |name: &str| instance.type_names().any(|it| entity_tag(it).eq_ignore_ascii_case(name));
    tag.is_empty()
        || tag.eq_ignore_ascii_case("no-value")
        || tag.split('-').all(|name| instance.is_a(name) || is_keyword(name))
}

/// The name of a simple or defined type as it was declared.
pub fn type_name(dictionary: &Dictionary, domain: Domain) -> &str {
    match domain {
        Domain::Defined(defined) => dictionary[defined].name(),
        simple => simple.keyword().unwrap_or_default(),
    }
}

/// What the identifier of a tag stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity<'a> {
    /// `I-12`
    Server(u64),
    /// It begins with `I`, as only the server's may, but is none of them.
    Illegal,
    Client(&'a str),
    /// There is none, or it is `-`.
    Anonymous,
}

impl<'a> Identity<'a> {
    pub fn of(identifier: Option<&'a str>) -> Self {
        match identifier {
            None | Some("" | "-" | "_") => Self::Anonymous,
            Some(text) if text.starts_with('I') => (text.strip_prefix("I-"))
                .filter(|digits| !digits.starts_with('+'))
                .and_then(|digits| digits.parse().ok())
                .map_or(Self::Illegal, Self::Server),
            Some(text) => Self::Client(text),
        }
    }
}
