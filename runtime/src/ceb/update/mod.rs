//! STEP-UPDATE: new, update and delete tags, all or nothing (CEB 2.5.3).

mod aggregate;
mod bound;
mod identities;
mod instruction;

use std::cmp::Reverse;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::Options;
use super::decode::{Attributes, Decoder, Found, Role, ValueTag, is_raw, value_tags};
use super::fault::{ErrorCode, Fault, Outcome};
use super::layout::{Content, Layouts, Stored};
use super::reply::Created;
use super::settings::Settings;
use super::xml::{Space, Tag};
use crate::schema::shape::ShapeId;
use crate::store::MAX_DEPTH;
use crate::{Error, Finding, Handle, Instance, Model, Value};
use aggregate::Editor;
use bound::Bound;
use identities::Identities;
use instruction::{Action, Instruction, Mark, instructions};

/// What an update did that its client cannot know.
pub struct Receipt {
    /// Each new instance with the name of its tag.
    pub created: Vec<(String, Created)>,
    /// The ids that were marked for deletion and are still referred to.
    pub kept: Vec<u64>,
}

pub fn apply(message: Tag<'_>, model: &mut Model, options: &Options) -> Outcome<Receipt> {
    let mut transaction = model.transaction();
    let receipt = interpret(message, &mut transaction, options)?;
    let errors = if options.refuse_violations { errors(&transaction) } else { Vec::new() };
    if errors.is_empty() {
        transaction.commit();
        return Ok(receipt);
    }
    // Real files break rules already. Only what this update breaks counts against it.
    transaction.rollback();
    refuse_new_errors(model, errors)?;
    apply(message, model, &Options { refuse_violations: false, ..options.clone() })
}

fn errors(model: &Model) -> Vec<Finding> {
    model.validate().errors().cloned().collect()
}

fn refuse_new_errors(before: &Model, after: Vec<Finding>) -> Outcome<()> {
    let key = |it: &Finding| (it.code, it.instance, it.attribute.clone(), it.rule.clone());
    let mut known = HashMap::<_, usize>::default();
    errors(before).iter().for_each(|error| *known.entry(key(error)).or_default() += 1);
    for error in after {
        match known.get_mut(&key(&error)) {
            Some(count @ 1..) => *count -= 1,
            _ => {
                let fault = Fault::new(ErrorCode::RULE_VIOLATED, error.located_message());
                return Err(match error.instance.and_then(|id| before.by_id(id)) {
                    Some(culprit) => fault.at(
                        tag_name(&mut Layouts::default(), culprit),
                        format!("I-{}", culprit.id()),
                    ),
                    None => fault,
                });
            }
        }
    }
    Ok(())
}

fn tag_name(layouts: &mut Layouts, instance: Instance<'_>) -> String {
    layouts.of(instance, None, Settings::NONE).name.clone()
}

fn interpret(message: Tag<'_>, model: &mut Model, options: &Options) -> Outcome<Receipt> {
    let schema = &model.schema().clone();
    let mut instructions = instructions(schema, message)?;
    let mut bound = Bound::of_message(message, model, options.views.as_ref())?;
    let writes = std::mem::take(&mut bound.writes);
    // All new instances exist before any value is set, so that tags may refer ahead and in cycles.
    let identities = Identities::create(model, &instructions)?;
    let mut decoder = Decoder::new(schema, options.value_nesting.min(MAX_DEPTH));
    message.children().for_each(|root| decoder.learn(root));
    let mut interpreter =
        Interpreter { model, decoder, bound, identities, attributes: HashMap::default() };
    // Depth first: each tag after the tags inside it.
    instructions.sort_by_key(|it| (it.value.tag.end(), Reverse(it.value.tag.index)));
    let mut marked = Vec::new();
    for instruction in instructions {
        let subject = interpreter.identities.subject(interpreter.model, instruction)?;
        match instruction.action {
            Action::Delete => marked.push(subject),
            Action::New | Action::Update => interpreter.set_attributes(instruction, subject)?,
        }
    }
    writes.into_iter().try_for_each(|(tag, subject, attribute)| {
        interpreter.write_through(message, tag, subject, attribute)
    })?;
    let Interpreter { model, identities, .. } = interpreter;
    let kept = delete(model, &marked)?;
    let mut layouts = Layouts::default();
    let named =
        |(handle, created)| Some((tag_name(&mut layouts, model.instance(handle).ok()?), created));
    Ok(Receipt { created: identities.created.into_iter().filter_map(named).collect(), kept })
}

struct Interpreter<'a, 't> {
    model: &'a mut Model,
    decoder: Decoder<'t>,
    identities: Identities<'t>,
    bound: Bound<'t>,
    attributes: HashMap<ShapeId, Rc<Attributes>>,
}

impl<'t> Interpreter<'_, 't> {
    fn set_attributes(&mut self, instruction: Instruction<'t>, subject: Handle) -> Outcome<()> {
        let (tag, is_new) = (instruction.value.tag, instruction.action == Action::New);
        let instance = self.model.at(subject.index);
        let schema = instance.model().schema();
        let attributes = self.attributes.entry(instance.shape_id());
        let attributes =
            attributes.or_insert_with(|| Rc::new(Attributes::of(schema, instance.shape())));
        let mut found = attributes.find(schema, instruction.value)?;
        found.retain(|it| is_new || it.role == Role::Update);
        if found.is_empty() && !is_new {
            return Err(
                tag.fault(ErrorCode::NOTHING_TO_UPDATE, "no attribute has ceb:type=\"update\"")
            );
        }
        for attribute in found {
            self.set(instruction, subject, attribute).map_err(|fault| {
                let code = match fault.code() {
                    ErrorCode::UNKNOWN_ATTRIBUTE_IN_UPDATE if is_new => {
                        ErrorCode::UNKNOWN_ATTRIBUTE_IN_NEW
                    }
                    ErrorCode::UNKNOWN_TYPE_IN_UPDATE if is_new => ErrorCode::UNKNOWN_TYPE_IN_NEW,
                    other => other,
                };
                fault.with_code(code)
            })?;
        }
        Ok(())
    }

    fn set(
        &mut self,
        instruction: Instruction<'t>,
        subject: Handle,
        found: Found<'t>,
    ) -> Outcome<()> {
        let Some(Content::Explicit(stored)) = found.content else {
            let name = self.model.at(subject.index).type_name();
            let detail = format!("{name} has no such explicit attribute, or several");
            return Err(found.tag.fault(ErrorCode::UNKNOWN_ATTRIBUTE_IN_UPDATE, detail));
        };
        self.store(instruction, subject, found.tag, stored)
    }

    /// Sets the attribute that a view attribute is a path to (ISO 10303-14, 4.2.3).
    fn write_through(
        &mut self,
        message: Tag<'t>,
        tag: Tag<'t>,
        subject: Handle,
        attribute: express_dictionary::AttributeId,
    ) -> Outcome<()> {
        let layout =
            Layouts::default().of(self.model.at(subject.index), None, Settings::NONE).clone();
        let stored = layout.fields.iter().find_map(|field| match field.content {
            Content::Explicit(stored) if stored.original == attribute => Some(stored),
            _ => None,
        });
        let stored = stored.ok_or_else(|| {
            tag.fault(ErrorCode::UNKNOWN_ATTRIBUTE_IN_UPDATE, "the instance does not store it")
        })?;
        let space = message.get(Space::Ceb, "is").unwrap_or(super::names::DEFAULT_SPACE);
        self.store(
            Instruction { action: Action::Update, value: ValueTag::plain(tag), space },
            subject,
            tag,
            stored,
        )
    }

    fn store(
        &mut self,
        instruction: Instruction<'t>,
        subject: Handle,
        tag: Tag<'t>,
        stored: Stored,
    ) -> Outcome<()> {
        let value = self.value(instruction, subject, tag, stored)?;
        self.model.set_values(subject, [(stored.original, value)]).map_err(|error| match error {
            Error::Limit(detail) => tag.fault(ErrorCode::LIMIT, detail),
            other => tag.fault(ErrorCode::UNKNOWN_TYPE_IN_UPDATE, other.to_string()),
        })
    }

    fn value(
        &mut self,
        instruction: Instruction<'t>,
        subject: Handle,
        attribute: Tag<'t>,
        stored: Stored,
    ) -> Outcome<Value> {
        let (model, schema) = (&*self.model, self.decoder.schema);
        let domain = schema.dictionary()[stored.domain];
        let refer = &mut |value: ValueTag<'t>| {
            self.bound
                .value(value.tag)
                .unwrap_or_else(|| self.identities.refer(model, value, instruction.space))
        };
        let mut tags = value_tags(schema, attribute, Some(domain));
        if let [only] = tags[..]
            && let Some(value) = self.bound.value(only.tag).transpose()?
            && (super::select::as_aggregate(schema.dictionary(), domain).is_none()
                || matches!(value, Value::Aggregate(_)))
        {
            return Ok(value);
        }
        let is_whole = instruction.action == Action::New
            || is_raw(attribute)
            || attribute.get(Space::Ours, "replace") == Some("true");
        if !is_whole && aggregate::is_edit(&self.decoder, attribute, &tags, domain)? {
            let editor = Editor::new(model.at(subject.index), stored, attribute)?;
            return editor.run(&mut self.decoder, &tags, refer);
        }
        let given = tags.len();
        tags.retain(|value| !matches!(Mark::of(value.tag), Ok(Mark::Delete)));
        match given > 0
            && tags.is_empty()
            && super::select::as_aggregate(schema.dictionary(), domain).is_none()
        {
            true => Ok(Value::Unset),
            false => self.decoder.value_of(attribute, &tags, domain, refer),
        }
    }
}

/// Removes the marked instances that nothing will refer to, and returns the ids of the others.
fn delete(model: &mut Model, marked: &[Handle]) -> Outcome<Vec<u64>> {
    let mut doomed: HashSet<Handle> = marked.iter().copied().collect();
    let is_needed =
        |instance: &Instance<'_>| instance.used_in().any(|it| !doomed.contains(&it.handle()));
    let mut reprieved: Vec<_> =
        doomed.iter().map(|it| model.at(it.index)).filter(is_needed).collect();
    let mut kept = Vec::new();
    while let Some(instance) = reprieved.pop() {
        if doomed.remove(&instance.handle()) {
            kept.push(instance.id());
            reprieved.extend(instance.references());
        }
    }

    model.remove_all(doomed).map_err(|error| Fault::new(ErrorCode::VETOED, error.to_string()))?;
    kept.sort_unstable();
    Ok(kept)
}
