//! The properties of tags (CEB 2.4.2, 2.4.3), and the SOAP substitutions undone (annex A).

use express_dictionary::{Domain, Named};

use crate::Schema;
use crate::ceb::fault::{ErrorCode, Outcome};
use crate::ceb::select::resolved;
use crate::ceb::xml::{Space, Tag};
use crate::schema::Expect;

/// The value of `ceb:status`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Truncated,
    New,
    Delete,
    Update,
    Entity,
    Binding,
    View,
    Configure,
    Pick,
    Rule,
}

impl Status {
    pub fn of(tag: Tag<'_>) -> Outcome<Option<Self>> {
        let Some(status) = tag.get(Space::Ceb, "status") else {
            return Ok(tag.href().map(|_| Self::Truncated));
        };
        Ok(Some(match status {
            "truncated" => Self::Truncated,
            "new" => Self::New,
            "delete" => Self::Delete,
            "update" => Self::Update,
            "entity" => Self::Entity,
            "binding" => Self::Binding,
            "view" => Self::View,
            "configure" => Self::Configure,
            "pick" => Self::Pick,
            "global rule" | "rule" => Self::Rule,
            _ => {
                return Err(
                    tag.fault(ErrorCode::UNKNOWN_STATUS, format!("`{status}` is no status"))
                );
            }
        }))
    }
}

/// The value of `ceb:type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Explicit,
    Update,
    /// Derived or inverse.
    Computed,
    Rule,
    Argument,
    /// On a value tag: it is put into its aggregate.
    Insert,
    /// On a value tag: it is taken out.
    Remove,
}

impl Role {
    pub fn of(tag: Tag<'_>) -> Outcome<Self> {
        Ok(match tag.get(Space::Ceb, "type") {
            None | Some("explicit" | "optional") => Self::Explicit,
            Some("update" | "updated") => Self::Update,
            Some("derived" | "inverse") => Self::Computed,
            Some("unique rule" | "where rule" | "type rule") => Self::Rule,
            Some("argument") => Self::Argument,
            Some("new") => Self::Insert,
            Some("delete") => Self::Remove,
            Some(other) => {
                return Err(
                    tag.fault(ErrorCode::UNKNOWN_TYPE_VALUE, format!("`{other}` is no type value"))
                );
            }
        })
    }
}

/// The kinds of tag that differ in their properties.
#[derive(Clone, Copy)]
pub enum TagKind {
    Instance,
    Discriminator,
    Value,
}

/// Refuses an XML attribute in the CEB namespace that is no property of this kind of tag.
pub fn check_properties(tag: Tag<'_>, kind: TagKind) -> Outcome<()> {
    let (known, code): (&[&str], _) = match kind {
        TagKind::Instance => (
            &["id", "status", "is", "copies", "partial", "references", "pos", "type"],
            ErrorCode::UNKNOWN_INSTANCE_PROPERTY,
        ),
        TagKind::Discriminator => (&["type"], ErrorCode::UNKNOWN_DISCRIMINATOR_PROPERTY),
        TagKind::Value => (&["pos", "status", "type", "is"], ErrorCode::UNKNOWN_VALUE_PROPERTY),
    };
    match tag.properties().find(|(space, name, _)| *space == Space::Ceb && !known.contains(name)) {
        Some((_, name, _)) => {
            Err(tag.fault(code, format!("ceb:{name} is not a property of this tag")))
        }
        None => Role::of(tag).map(drop),
    }
}

/// Refuses a configure or pick tag that is not a root element.
pub fn nested_root_tag(nested: Tag<'_>) -> Outcome<()> {
    let code = match Status::of(nested)? {
        Some(Status::Pick) => ErrorCode::NESTED_PICK,
        Some(Status::Configure) => ErrorCode::NESTED_CONFIGURE,
        _ if nested.name().eq_ignore_ascii_case("STEP-Header") => ErrorCode::NESTED_CONFIGURE,
        _ => return Ok(()),
    };
    Err(nested.fault(code, "it stands inside another tag"))
}

/// Whether a tag's content is in our raw form.
pub fn is_raw(tag: Tag<'_>) -> bool {
    tag.get(Space::Ours, "form") == Some("raw")
}

/// An entity or label tag, which under the SOAP substitutions may be the attribute tag itself.
#[derive(Clone, Copy)]
pub struct ValueTag<'t> {
    pub tag: Tag<'t>,
    /// The name that the tag would have without substitutions.
    pub name: &'t str,
}

impl<'t> ValueTag<'t> {
    pub fn plain(tag: Tag<'t>) -> Self {
        Self { tag, name: tag.name() }
    }

    pub fn is_null(self) -> bool {
        let is_named_so = self.name == "no-value" && self.tag.identifier().is_none();
        is_named_so || is_nil(self.tag)
    }

    /// Whether it stands for an instance, or is meant to.
    pub fn is_entity(self, schema: &Schema) -> bool {
        self.tag.identifier().is_some()
            || !(self.is_null() || self.tag.space() == Space::Ours || self.label(schema).is_some())
    }

    /// The simple or defined type that it names.
    pub fn label(self, schema: &Schema) -> Option<Domain> {
        use Domain::{Binary, Boolean, Integer, Logical, Number, Real, String};
        use express_dictionary::Width::Any;
        let is_named =
            |&it: &Domain| it.keyword().is_some_and(|it| it.eq_ignore_ascii_case(self.name));
        let simple = [Real, Integer, String(Any), Boolean, Logical, Number, Binary(Any)]
            .into_iter()
            .find(is_named);
        simple.or_else(|| match schema.named(self.name)? {
            Named::Type(defined) => Some(Domain::Defined(defined)),
            Named::Entity(_) => None,
        })
    }
}

fn is_nil(tag: Tag<'_>) -> bool {
    tag.get(Space::None, "href") == Some("null")
        || matches!(
            tag.get(Space::Xsi, "nil").or_else(|| tag.get(Space::Xsi, "null")),
            Some("true" | "1")
        )
}

/// The value tags of an attribute, if its domain is known.
pub fn value_tags<'t>(
    schema: &'t Schema,
    attribute: Tag<'t>,
    domain: Option<Domain>,
) -> Vec<ValueTag<'t>> {
    match folded_name(schema, attribute, domain) {
        Some(name) => vec![ValueTag { tag: attribute, name }],
        None => attribute.children().map(ValueTag::plain).collect(),
    }
}

/// The name of the value tag that an attribute tag stands for, if it does (A.3 to A.5, A.7).
fn folded_name<'t>(
    schema: &'t Schema,
    attribute: Tag<'t>,
    domain: Option<Domain>,
) -> Option<&'t str> {
    if let Some(name) = attribute.get(Space::Xsi, "type") {
        return name.rsplit(':').next();
    }
    if is_nil(attribute) {
        return Some("no-value");
    }
    let has_identity =
        attribute.identifier().is_some() || attribute.get(Space::Ceb, "status").is_some();
    let Some(Expect::Entity(entity)) = domain.map(|it| resolved(schema, it)) else {
        return has_identity.then_some("");
    };
    let name = schema.dictionary()[entity].name();
    // Attribute tags are in lower case, so one that begins otherwise is taken for an entity tag.
    let is_attribute = |first: Tag<'_>| {
        first.name().starts_with(char::is_lowercase) && schema.attribute(name, first.name()).is_ok()
    };
    (has_identity || !is_raw(attribute) && attribute.children().next().is_some_and(is_attribute))
        .then_some(name)
}
