//! What a machine has bound and made while it runs views and maps.

use std::collections::BTreeMap;
use std::rc::Rc;

use express_dictionary::mapping::{Partition, Step};
use express_dictionary::{AttributeId, ExprId, NameId, ProjectionId};
use foldhash::{HashMap, HashSet};

use super::{Limits, Program};
use crate::eval::{Datum, Distinct, Machine, Outcome, Reason, Stop};
use crate::schema::Shapes;
use crate::schema::shape::{Shape, ShapeId};
use crate::{Code, Error, Finding, FindingKind};

const NOT_EVALUATED: Code = Code::new("not-evaluated");

pub(crate) type Key<'m> = Vec<Distinct<'m>>;
/// The values of a frame's parameters, and perhaps of its locals.
pub(crate) type Binding<'m> = Vec<Datum<'m>>;
/// Classes by some of their keys.
pub(crate) type Lookup<'m> = HashMap<Key<'m>, Vec<usize>>;

pub(crate) struct State<'m> {
    pub(crate) program: &'m Program,
    pub(crate) classes: Vec<Class<'m>>,
    pub(crate) identities: HashMap<(ProjectionId, usize, Key<'m>), usize>,
    /// The classes of each root that has been bound in full, or `None` while that goes on.
    pub(crate) bound: HashMap<ProjectionId, Option<Rc<[usize]>>>,
    /// By root, and by which arguments are given.
    pub(crate) lookups: HashMap<(ProjectionId, Vec<bool>), Rc<Lookup<'m>>>,
    pub(crate) extents: HashMap<ProjectionId, Datum<'m>>,
    /// The locals that an expression needs.
    pub(crate) needs: HashMap<ExprId, Rc<[usize]>>,
    pub(crate) products: Vec<Product<'m>>,
    pub(crate) shapes: Shapes,
    /// The class whose body is running.
    pub(crate) current: usize,
    pub(crate) limits: Limits,
    pub(crate) tried: u64,
    pub(crate) kept: u64,
    pub(crate) findings: Vec<Finding>,
    reported: HashSet<(u32, String)>,
    /// Why the run was stopped, where a `Stop` cannot say.
    pub(crate) failure: Option<Error>,
}

/// The bindings of one partition that have one identity (ISO 10303-14, 9.2.5).
pub(crate) struct Class<'m> {
    pub root: ProjectionId,
    pub partition: usize,
    pub key: Vec<Datum<'m>>,
    pub bindings: Vec<Binding<'m>>,
    pub opening: Progress,
    /// The root and the subtypes that apply, supertypes first.
    pub stages: Vec<Stage<'m>>,
    pub tasks: Vec<(usize, &'m Step, Progress)>,
    /// By target, and by index in an aggregate target.
    pub products: BTreeMap<(Option<NameId>, Option<i64>), u32>,
    pub returned: (Datum<'m>, Progress),
}

pub(crate) struct Stage<'m> {
    pub projection: ProjectionId,
    pub partition: &'m Partition,
    pub frames: Vec<Binding<'m>>,
    pub locals: Progress,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Progress {
    #[default]
    Pending,
    Running,
    Done,
}

/// An instance of a view or of the target schema. [`Datum::Product`] is its position.
pub(crate) struct Product<'m> {
    pub shape: ShapeId,
    /// The class and the target that it is, unless an entity constructor made it.
    pub origin: Option<(usize, Option<NameId>)>,
    /// By first declaration, each with the line that assigned it.
    pub values: Vec<(AttributeId, Datum<'m>, u32)>,
    /// An instance of an aggregate target exists once something is assigned to it.
    pub exists: bool,
}

impl<'m> State<'m> {
    pub(crate) fn new(program: &'m Program, limits: Limits) -> Self {
        Self {
            program,
            classes: Vec::new(),
            identities: HashMap::default(),
            bound: HashMap::default(),
            lookups: HashMap::default(),
            extents: HashMap::default(),
            needs: HashMap::default(),
            products: Vec::new(),
            shapes: Shapes::default(),
            current: 0,
            limits,
            tried: 0,
            kept: 0,
            findings: Vec::new(),
            reported: HashSet::default(),
            failure: None,
        }
    }

    pub(crate) fn shape(&self, product: u32) -> &Shape {
        &self.shapes[self.products[product as usize].shape]
    }

    /// A finding on a line of the file that declares `projection`.
    pub(crate) fn located(&self, finding: Finding, projection: ProjectionId, line: u32) -> Finding {
        let file = self.program.projections[projection].declaration.place.file;
        Finding { file: Some(self.program.code()[file].to_owned()), ..finding.at_line(line) }
    }
}

impl<'m> Machine<'m> {
    pub(crate) fn state(&mut self) -> &mut State<'m> {
        self.mapping.as_mut().expect("only a mapping's machine reaches EXPRESS-X code")
    }

    pub(crate) fn program(&mut self) -> &'m Program {
        self.state().program
    }

    /// Ends the whole run.
    pub(crate) fn fail(&mut self, id: ProjectionId, error: fn(String) -> Error, why: &str) -> Stop {
        let (program, state) = (self.program(), self.state());
        let declared = &program.projections[id].declaration;
        let (file, line) = (&program.code()[declared.place.file], declared.place.line);
        state.failure.get_or_insert(error(format!("{file}:{line}: `{}` {why}", declared.name)));
        Stop::new(Reason::Steps)
    }

    pub(crate) fn cycle(&mut self, id: ProjectionId) -> Stop {
        self.fail(id, Error::Unsupported, "needs its own result")
    }

    /// One bad value leaves one gap and a warning. A budget that is spent ends the run.
    pub(crate) fn tolerate(
        &mut self,
        outcome: Outcome<Datum<'m>>,
        id: ProjectionId,
        line: u32,
    ) -> Outcome<Datum<'m>> {
        let Err(stop) = outcome else { return outcome };
        let is_map = self.program().projections[id].is_map;
        let message = match stop.into_reason() {
            Reason::Undefined(message) | Reason::Misfit(message) => message,
            Reason::FaultySchema(message) if is_map => message,
            fault @ Reason::FaultySchema(_) => {
                return Err(self.fail(
                    id,
                    Error::Unsupported,
                    &format!("was not evaluated: {fault}"),
                ));
            }
            spent => {
                return Err(self.fail(id, Error::Limit, &format!("was not evaluated: {spent}")));
            }
        };
        let state = self.state();
        if state.reported.insert((line, message.clone())) {
            let finding = Finding::warning(FindingKind::Schema, NOT_EVALUATED, message);
            state.findings.push(state.located(finding, id, line));
        }
        Ok(Datum::Indeterminate)
    }
}
