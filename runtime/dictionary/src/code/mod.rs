//! Lowered expressions, statements and algorithms: the compiler's contract with the evaluator.
//!
//! This module is not public API. It changes whenever those two do.
//!
//! Each call of an algorithm, run of a global rule, and evaluation of a `WHERE` rule, derived
//! attribute, constant or attribute bound has a *frame* of variables. Parameters take the first
//! slots, then locals, in declaration order. The variables of `QUERY`, `REPEAT` and `ALIAS` take
//! later slots, for which a frame grows on demand.

mod extension;

use serde::{Deserialize, Serialize};

use crate::{
    AlgorithmId, AttributeId, ConstantId, Declaration, DomainId, EntityId, ExprId, NameId,
    StatementId, TypeId, WhereRule,
};
pub use extension::{Control, Extension, Filter};

/// An expression with its names resolved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Expr {
    /// `?`
    Indeterminate,
    Logical(Logical),
    Integer(i64),
    /// A literal, `PI` or `CONST_E`.
    Real(f64),
    /// A literal, or several that were joined with `+`.
    String(Box<str>),
    /// A binary literal, most significant bit first.
    Bits(Box<[bool]>),
    /// An enumeration item. Its type is unknown where several have the item.
    Item {
        item: NameId,
        of: Option<TypeId>,
    },
    /// `SELF`. A bare attribute name is lowered to an attribute of it.
    This,
    Variable(Variable),
    Constant(ConstantId),
    /// An entity's name as a value: the set of its instances.
    Population(EntityId),
    /// `base.name`, where the type of `base` names the attribute's first declaration.
    Attribute {
        base: ExprId,
        attribute: AttributeId,
    },
    /// `base.name`, where only the value of `base` can tell which attribute is meant.
    AttributeNamed {
        base: ExprId,
        name: NameId,
    },
    /// `base\entity`
    Group {
        base: ExprId,
        entity: EntityId,
    },
    /// `base[index]`
    Index {
        base: ExprId,
        index: ExprId,
    },
    /// `base[first:last]`
    Slice {
        base: ExprId,
        first: ExprId,
        last: ExprId,
    },
    Unary {
        operator: UnaryOperator,
        operand: ExprId,
    },
    Binary {
        operator: BinaryOperator,
        left: ExprId,
        right: ExprId,
    },
    /// `{low < item <= high}`. Each operator is `Less` or `LessOrEqual`.
    Interval {
        low: ExprId,
        item: ExprId,
        high: ExprId,
        operators: [BinaryOperator; 2],
    },
    /// `QUERY(variable <* source | condition)`
    Query {
        variable: Slot,
        source: ExprId,
        condition: ExprId,
    },
    /// `[a, b : 3]`
    Aggregate(Box<[Element]>),
    Call {
        function: AlgorithmId,
        arguments: Box<[ExprId]>,
    },
    Builtin {
        function: Builtin,
        arguments: Box<[ExprId]>,
    },
    /// A partial entity value. The arguments are the entity's own explicit attributes, less its
    /// redeclarations; published schemas also pass all inherited ones.
    Construct {
        entity: EntityId,
        arguments: Box<[ExprId]>,
    },
    /// A defined type's name used as a function: the argument as a value of that type.
    Convert {
        to: TypeId,
        value: ExprId,
    },
    /// An expression of EXPRESS-X.
    Extension(Box<Extension>),
    /// Text that did not compile, with the reason. Reaching it leaves a rule not evaluated.
    Faulty(Box<str>),
}

/// The three truth values, in EXPRESS order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Logical {
    /// `FALSE`
    False,
    /// `UNKNOWN`
    Unknown,
    /// `TRUE`
    True,
}

impl From<bool> for Logical {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl std::fmt::Display for Logical {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::False => "false",
            Self::Unknown => "unknown",
            Self::True => "true",
        })
    }
}

/// A position in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Slot(pub u32);

/// A parameter or variable, perhaps of an enclosing algorithm or rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Variable {
    /// How many declarations outward its frame is: 0 for the running one.
    pub outward: u16,
    pub slot: Slot,
}

/// One entry of an aggregate initializer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Element {
    pub value: ExprId,
    pub repetition: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum UnaryOperator {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Power,
    And,
    Or,
    Xor,
    /// `||`
    Combine,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `:=:`
    Same,
    /// `:<>:`
    NotSame,
    In,
    Like,
}

/// The built-in functions (ISO 10303-11, 15). A call has the right number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Builtin {
    Abs,
    Acos,
    Asin,
    Atan,
    Blength,
    Cos,
    Exists,
    Exp,
    Format,
    Hibound,
    Hiindex,
    Length,
    Lobound,
    Log,
    Log2,
    Log10,
    Loindex,
    Nvl,
    Odd,
    Rolesof,
    Sin,
    Sizeof,
    Sqrt,
    Tan,
    Typeof,
    Usedin,
    Value,
    ValueIn,
    ValueUnique,
}

/// Statements that run in order.
pub type Block = Box<[StatementId]>;

/// A statement. A `target` is a variable under any chain of qualifiers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Statement {
    /// `BEGIN … END`, or the null statement.
    Compound(Block),
    Assign {
        target: ExprId,
        value: ExprId,
    },
    /// `variable` stands for `target` in `body`, also when it is assigned to.
    Alias {
        variable: Slot,
        target: ExprId,
        body: Block,
    },
    If {
        condition: ExprId,
        then: Block,
        otherwise: Block,
    },
    Case {
        selector: ExprId,
        actions: Box<[CaseAction]>,
        otherwise: Option<StatementId>,
    },
    Repeat(Box<Repeat>),
    Call {
        procedure: AlgorithmId,
        arguments: Box<[ExprId]>,
    },
    Insert {
        target: ExprId,
        element: ExprId,
        position: ExprId,
    },
    Remove {
        target: ExprId,
        position: ExprId,
    },
    Return(Option<ExprId>),
    Escape,
    Skip,
    /// Text that did not compile, with the reason.
    Faulty(Box<str>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CaseAction {
    pub labels: Box<[ExprId]>,
    pub action: StatementId,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Repeat {
    pub counter: Option<Counter>,
    pub while_condition: Option<ExprId>,
    pub until_condition: Option<ExprId>,
    pub body: Block,
}

/// `variable := from TO to BY step`
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counter {
    pub variable: Slot,
    pub from: ExprId,
    pub to: ExprId,
    pub step: Option<ExprId>,
}

/// A function or a procedure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Algorithm {
    pub declaration: Declaration,
    /// How many algorithms or rules enclose it: 0 at the schema's top level.
    pub depth: u16,
    pub parameters: Vec<Parameter>,
    /// A function's result type. A procedure has none.
    pub result: Option<DomainId>,
    pub locals: Vec<Local>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    pub domain: DomainId,
    pub passing: Passing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Passing {
    ByValue,
    /// `VAR`
    ByReference,
}

/// A local variable, or a constant declared inside an algorithm or rule.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Local {
    pub domain: DomainId,
    pub initial: Option<ExprId>,
}

/// A constant of the schema.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Constant {
    pub declaration: Declaration,
    pub domain: DomainId,
    pub value: ExprId,
}

/// A `RULE`. Its body and its conditions share one frame.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GlobalRule {
    pub declaration: Declaration,
    /// The `FOR` list.
    pub entities: Vec<EntityId>,
    pub locals: Vec<Local>,
    pub body: Block,
    pub where_rules: Vec<WhereRule>,
}
