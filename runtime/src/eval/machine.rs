//! The evaluator's state: its frames, its variables and its stack.

use express_dictionary::code::{Algorithm, GlobalRule, Local, Parameter, Slot, Variable};
use express_dictionary::{Dictionary, DomainId, ExprId};

use super::extension::{Program, State};
use super::memo::Memo;
use super::{Datum, Outcome, Plans, Stop};
use crate::eval::{Budget, Reason};
use crate::store::Index;
use crate::{Model, Schema};

/// Evaluates code on one model, on one thread. Start each evaluation with [`run`](Self::run).
pub(crate) struct Machine<'m> {
    pub model: &'m Model,
    pub schema: &'m Schema,
    pub dictionary: &'m Dictionary,
    pub budget: Budget,
    /// With this, `schema` and `dictionary` are the mapping's, which extend the model's.
    pub mapping: Option<Box<State<'m>>>,
    /// `SELF`
    pub this: Datum<'m>,
    /// What the latest `RETURN` gave.
    pub(super) returned: Datum<'m>,
    pub(super) plans: &'m Plans,
    pub(super) memo: Memo<'m>,
    /// The variables of all frames.
    pub(super) variables: Vec<Datum<'m>>,
    pub(super) frame: Frame<'m>,
    callers: Vec<Frame<'m>>,
    /// The variables that `ALIAS` statements have bound, by position, with what each stands for.
    pub(super) aliases: Vec<(usize, ExprId)>,
    /// The instances that the running calls have asked about. See [`super::parameters`].
    pub(super) trail: Vec<Index>,
    /// How many running calls and queries want the trail.
    pub(super) trailers: usize,
    pub(super) steps_left: u64,
    pub(super) memory_ceiling: usize,
    /// The address below which the thread's stack is too nearly used up.
    stack_floor: usize,
}

/// One running algorithm, rule or derivation.
#[derive(Clone, Copy, Default)]
pub(crate) struct Frame<'m> {
    pub(super) parameters: &'m [Parameter],
    pub(super) locals: &'m [Local],
    /// Whether its `IN` tests leave a trail.
    pub(super) is_watched: bool,
    /// Where its variables begin.
    pub(super) base: usize,
    /// How many declarations enclose its own.
    depth: u16,
    /// Which of the callers runs the enclosing declaration.
    enclosing: usize,
}

impl<'m> Frame<'m> {
    pub fn of_algorithm(algorithm: &'m Algorithm) -> Self {
        let Algorithm { parameters, locals, depth, .. } = algorithm;
        Self { parameters, locals, depth: *depth, ..Self::default() }
    }

    pub fn of_rule(rule: &'m GlobalRule) -> Self {
        Self { locals: &rule.locals, ..Self::default() }
    }

    /// The type of a parameter or local.
    #[inline]
    fn domain(&self, slot: Slot) -> Option<DomainId> {
        match (slot.0 as usize).checked_sub(self.parameters.len()) {
            None => Some(self.parameters[slot.0 as usize].domain),
            Some(local) => self.locals.get(local).map(|local| local.domain),
        }
    }
}

/// The stack that is kept for work that does not check it, such as walking the deepest value.
const RED_ZONE: usize = 768 << 10;
const STACK_SEGMENT: usize = 8 << 20;

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0_u8;
    (&raw const marker).addr()
}

fn stack_floor() -> usize {
    let floor = |left| stack_address().saturating_sub(left) + RED_ZONE;
    stacker::remaining_stack().map_or(usize::MAX, floor)
}

impl<'m> Machine<'m> {
    pub fn new(model: &'m Model, budget: Budget) -> Self {
        let schema = model.schema();
        Self {
            model,
            schema,
            dictionary: schema.dictionary(),
            budget,
            mapping: None,
            this: Datum::Indeterminate,
            returned: Datum::Indeterminate,
            plans: schema.plans(Plans::new),
            memo: Memo::default(),
            variables: Vec::new(),
            frame: Frame::default(),
            callers: Vec::new(),
            aliases: Vec::new(),
            trail: Vec::new(),
            trailers: 0,
            steps_left: 0,
            memory_ceiling: 0,
            stack_floor: 0,
        }
    }

    /// A machine that also runs a mapping's code.
    pub fn extended(
        model: &'m Model,
        budget: Budget,
        program: &'m Program,
        state: State<'m>,
    ) -> Self {
        let (schema, dictionary, plans) = (&program.schema, program.code(), &program.plans);
        Self {
            schema,
            dictionary,
            plans,
            mapping: Some(Box::new(state)),
            ..Self::new(model, budget)
        }
    }

    /// The variables of the running frame.
    pub fn frame_values(&self) -> &[Datum<'m>] {
        &self.variables[self.frame.base..]
    }

    /// Does one piece of work on a fresh budget, with `this` as `SELF`. Runs do not nest.
    pub fn run<T>(
        &mut self,
        this: Datum<'m>,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.this = this;
        self.stack_floor = stack_floor();
        self.refill();
        let outcome = self.with_stack(work);
        self.variables.clear();
        outcome
    }

    /// Runs `work` in a new frame that starts with `arguments`.
    #[inline]
    pub fn framed<T>(
        &mut self,
        mut frame: Frame<'m>,
        arguments: impl IntoIterator<Item = Datum<'m>>,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.callers.len() >= self.budget.depth {
            return Err(Stop::new(Reason::Depth));
        }
        self.spend(1)?;
        frame.base = self.variables.len();
        frame.enclosing = self.callers.len();
        self.callers.push(self.frame);
        while frame.depth > 0 && self.callers[frame.enclosing].depth >= frame.depth {
            frame.enclosing = self.callers[frame.enclosing].enclosing;
        }
        self.frame = frame;
        self.variables.extend(arguments);
        self.variables.extend(frame.locals.iter().map(|_| Datum::Indeterminate));
        let outcome = work(self);
        self.variables.truncate(frame.base);
        self.frame = self.callers.pop().unwrap_or_default();
        outcome
    }

    /// Runs `work` in a frame of its own, with `this` as `SELF`.
    pub fn as_this<T>(
        &mut self,
        this: Datum<'m>,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let outer = std::mem::replace(&mut self.this, this);
        let outcome = self.framed(Frame::default(), [], work);
        self.this = outer;
        outcome
    }

    /// Where a variable is kept, and its declared type.
    #[inline]
    pub(super) fn locate(&self, variable: Variable) -> (usize, Option<DomainId>) {
        let frame = (0..variable.outward).fold(&self.frame, |it, _| &self.callers[it.enclosing]);
        (frame.base + variable.slot.0 as usize, frame.domain(variable.slot))
    }

    /// Sets a variable of the running frame, which grows to hold it.
    #[inline]
    pub fn bind(&mut self, slot: Slot, value: Datum<'m>) {
        let position = self.frame.base + slot.0 as usize;
        if position >= self.variables.len() {
            self.variables.resize(position + 1, Datum::Indeterminate);
        }
        self.variables[position] = value;
    }

    /// Every recursion passes through here, and moves to a new stack when this one runs low.
    #[inline(always)]
    pub fn with_stack<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if stack_address() > self.stack_floor { work(self) } else { self.on_new_stack(work) }
    }

    #[cold]
    #[inline(never)]
    fn on_new_stack<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.stack_floor;
        let result = stacker::grow(STACK_SEGMENT, || {
            self.stack_floor = stack_address().saturating_sub(STACK_SEGMENT - RED_ZONE);
            work(self)
        });
        self.stack_floor = outer;
        result
    }
}
