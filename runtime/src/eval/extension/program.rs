//! A compiled mapping, tied to the schema of the models that it runs on.

use express_dictionary::mapping::Projection;
use express_dictionary::{Dictionary, Id, Mapping, ProjectionId, Table};

use crate::eval::Plans;
use crate::{Error, Result, Schema};

pub(crate) struct Program {
    pub name: String,
    pub target_name: String,
    pub source: Schema,
    /// The source's declarations under their own ids, and those of the target and the mapping.
    pub schema: Schema,
    pub plans: Plans,
    pub projections: Table<ProjectionId, Projection>,
}

impl Program {
    pub fn new(source: &Schema, mapping: Mapping) -> Result<Self> {
        let (name, ours, code) = (mapping.schema.name, source.dictionary(), mapping.code);
        let fits = mapping.source_entities == ours.entities.len()
            && begins(&code.entities, &ours.entities)
            && begins(&code.attributes, &ours.attributes)
            && begins(&code.types, &ours.types)
            && begins(&code.domains, &ours.domains)
            && begins(&code.names, &ours.names);
        if !fits {
            return Err(Error::Unsupported(format!(
                "`{name}` was not compiled for this {}",
                source.name()
            )));
        }
        let plans = Plans::extending(source, &code);
        let target_name = mapping.target.map(|it| it.schema.name).unwrap_or_default();
        Ok(Self {
            name,
            target_name,
            source: source.clone(),
            schema: Schema::new(code),
            plans,
            projections: mapping.projections,
        })
    }

    pub fn code(&self) -> &Dictionary {
        self.schema.dictionary()
    }

    pub fn view(&self, name: &str) -> Option<ProjectionId> {
        self.projections.position(|it| !it.is_map && it.declaration.name.eq_ignore_ascii_case(name))
    }

    /// The most arguments that any partition takes.
    pub fn arity(&self, id: ProjectionId) -> usize {
        let root = &self.projections[self.projections[id].root];
        root.partitions.iter().map(|it| it.keys.len()).max().unwrap_or(0)
    }
}

fn begins<I: Id, T: PartialEq>(whole: &Table<I, T>, start: &Table<I, T>) -> bool {
    whole.values().as_slice().starts_with(start.values().as_slice())
}
