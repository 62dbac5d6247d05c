//! The pass after reading that turns ids into indexes, and picks out the records that may not fit.
//!
//! It answers only "certainly fine" or "look closer", as fast as it can. [`fit`](crate::model::fit)
//! has the last word on the few records that it picks.

use express_dictionary::{DomainId, Id, NameId, Named, Table, TypeId};

use crate::schema::shape::{Shape, ShapeId, Slot};
use crate::schema::{Expect, Shapes};
use crate::store::{Cell, CellSet, Decimal, IdMap, Index, Record, Tag};
use crate::{Logical, Schema};

/// What all threads share while they link.
pub(super) struct Linker<'a> {
    schema: &'a Schema,
    records: &'a [Record],
    ids: &'a IdMap,
    plans: Table<ShapeId, Plan<'a>>,
    elements: Table<DomainId, Check>,
    anything: Check,
}

/// What the records of one shape are checked against.
struct Plan<'a> {
    slots: Box<[Check]>,
    /// The words of [`Shape::kinds`].
    kinds: &'a [usize],
    /// Whether its keywords are sure to fit.
    is_sound: bool,
    is_known: bool,
}

/// An [`Expect`] in the form that is quickest to test.
#[derive(Clone, Copy)]
struct Check {
    /// The cells that fit with no closer look.
    passes: CellSet,
    /// The kind that a referred instance must be of, if one can tell.
    kind: Option<u32>,
    /// Nothing where only `*` fits.
    expect: Option<Expect>,
}

impl Check {
    const DERIVED: Self = Self { passes: CellSet::only(Cell::DERIVED), kind: None, expect: None };

    fn of(schema: &Schema, expect: Expect) -> Self {
        const REALS: CellSet = CellSet::of(Tag::Decimal).or(CellSet::of(Tag::Real));
        const INTEGERS: CellSet = CellSet::of(Tag::Integer).or(CellSet::of(Tag::WideInteger));
        let truth = |value| CellSet::only(Cell::logical(value));
        let passes = match expect {
            Expect::Integer => INTEGERS,
            Expect::Real => REALS,
            Expect::Number => INTEGERS.or(REALS),
            Expect::Boolean => truth(Logical::True).or(truth(Logical::False)),
            Expect::Logical => CellSet::of(Tag::Logical),
            Expect::String => CellSet::of(Tag::String),
            Expect::Binary => CellSet::of(Tag::Binary),
            Expect::Anything => INTEGERS.or(REALS).or(CellSet::of(Tag::String)),
            _ => CellSet::only(Cell::UNSET),
        };
        let kind = match expect {
            Expect::Entity(entity) => Some(Named::Entity(entity)),
            Expect::Select(select) => Some(Named::Type(select)),
            _ => None,
        };
        Self {
            passes: passes.or(CellSet::only(Cell::UNSET)),
            kind: kind.map(|named| schema.kind_bit(named) as u32),
            expect: Some(expect),
        }
    }
}

/// What linking one segment found.
#[derive(Default)]
pub(super) struct Linked {
    pub suspects: Vec<Index>,
    /// The first record with an integer where a `REAL` belongs, and how many there are.
    pub loose_reals: Option<(Index, usize)>,
    pub greatest_unresolved: u64,
}

struct Segment<'a> {
    linker: &'a Linker<'a>,
    words: &'a mut [u32],
    loose_real: bool,
    greatest_unresolved: u64,
}

impl<'a> Linker<'a> {
    pub fn new(
        schema: &'a Schema,
        shapes: &'a Shapes,
        records: &'a [Record],
        ids: &'a IdMap,
    ) -> Self {
        let check = |slot: &Slot| match slot {
            Slot::Derived { .. } => Check::DERIVED,
            _ => Check::of(schema, slot.expect()),
        };
        let plan = |shape: &'a Shape| Plan {
            slots: shape.slots.iter().map(check).collect(),
            kinds: shape.kinds.as_slice(),
            is_sound: schema.is_none() || shape.is_sound(schema),
            is_known: shape.is_known(),
        };
        let domains = schema.dictionary().domains.ids();
        Self {
            schema,
            records,
            ids,
            plans: shapes.iter().map(|(_, shape)| plan(shape)).collect(),
            elements: domains.map(|it| Check::of(schema, schema.expect(it))).collect(),
            anything: Check::of(schema, Expect::Anything),
        }
    }

    /// Links the records in a range, whose values are all in `words`.
    pub fn link(&self, range: std::ops::Range<usize>, words: &mut [u32]) -> Linked {
        let mut linked = Linked::default();
        let mut segment =
            Segment { linker: self, words, loose_real: false, greatest_unresolved: 0 };
        for (index, record) in (range.start as u32..).map(Index).zip(&self.records[range]) {
            if !record.is_live() {
                continue;
            }
            if !segment.record(record) {
                linked.suspects.push(index);
            }
            if std::mem::take(&mut segment.loose_real) {
                linked.loose_reals.get_or_insert((index, 0)).1 += 1;
            }
        }
        Linked { greatest_unresolved: segment.greatest_unresolved, ..linked }
    }
}

impl Segment<'_> {
    #[inline]
    fn record(&mut self, record: &Record) -> bool {
        let linker = self.linker;
        let (plan, span) = (&linker.plans[record.shape], record.root.span(self.words));
        let mut fine = plan.is_sound;
        if span.len() != plan.slots.len() {
            return self.nested_list(record.root, &linker.anything) & fine & !plan.is_known;
        }
        for (position, check) in span.zip(&plan.slots) {
            fine &= self.cell(position, check, Self::list);
        }
        fine
    }

    /// `list` is what takes a list: the recursion is unrolled once, as most records need no more.
    #[inline(always)]
    fn cell(
        &mut self,
        position: usize,
        check: &Check,
        list: impl FnOnce(&mut Self, Cell, &Check) -> bool,
    ) -> bool {
        let (linker, cell) = (self.linker, Cell(self.words[position]));
        if check.passes.contains(cell) {
            true
        } else if cell.tag() == Tag::Id {
            self.reference(position, cell.payload().into(), check)
        } else if let (Tag::List, Some(Expect::Aggregate(element))) = (cell.tag(), check.expect) {
            list(self, cell, &linker.elements[element])
        } else {
            self.rarer_cell(position, check)
        }
    }

    #[inline(always)]
    fn list(&mut self, list: Cell, element: &Check) -> bool {
        let mut fine = true;
        for position in list.span(self.words) {
            fine &= self.cell(position, element, Self::nested_list);
        }
        fine
    }

    #[inline(never)]
    fn nested_list(&mut self, list: Cell, element: &Check) -> bool {
        self.list(list, element)
    }

    #[inline(always)]
    fn reference(&mut self, position: usize, id: u64, check: &Check) -> bool {
        const BITS: u32 = usize::BITS;
        let linker = self.linker;
        let Some(target) = linker.ids.get(id) else {
            self.greatest_unresolved = self.greatest_unresolved.max(id);
            return false;
        };
        self.words[position] = Cell::instance(target).0;
        let Some(kind) = check.kind else {
            return matches!(check.expect, Some(Expect::Anything | Expect::AnyEntity));
        };
        let plan = &linker.plans[linker.records[target.get()].shape];
        // An instance of an unknown entity has a finding of its own; its referrers need none.
        plan.kinds[(kind / BITS) as usize] >> (kind % BITS) & 1 == 1 || !plan.is_known
    }

    fn rarer_cell(&mut self, position: usize, check: &Check) -> bool {
        let (linker, cell) = (self.linker, Cell(self.words[position]));
        let (schema, takes_anything) = (linker.schema, check.expect == Some(Expect::Anything));
        match (cell.tag(), check.expect) {
            (Tag::WideId, _) => self.reference(position, cell.wide(self.words), check),
            (Tag::List, _) => self.nested_list(cell, &linker.anything) && takes_anything,
            (Tag::Typed, expect) => {
                let (name, inner) = (cell.pair(self.words).0, cell.offset() + 1);
                let defined = (name.tag() == Tag::Integer).then(|| TypeId::new(name.offset()));
                match (defined, expect) {
                    (Some(defined), Some(Expect::Select(select))) => {
                        let check = Check::of(schema, schema.expect_type(defined));
                        self.cell(inner, &check, Self::nested_list)
                            && schema.selects_type(select, defined)
                    }
                    _ => self.cell(inner, &linker.anything, Self::nested_list) && takes_anything,
                }
            }
            (Tag::Token, _) => false,
            (Tag::Integer | Tag::WideInteger, Some(Expect::Real)) => {
                self.make_real(position);
                true
            }
            (Tag::Item, Some(Expect::Enumeration(of))) => {
                schema.items(of).contains(&NameId::new(cell.offset()))
            }
            (Tag::Logical, Some(Expect::Enumeration(of))) => {
                // Only the type tells `.T.`, the truth value, from an item called `t`.
                let letter = crate::token::logical_letter(cell.as_logical());
                let item =
                    schema.upper_name(&[letter]).filter(|item| schema.items(of).contains(item));
                item.inspect(|&item| self.words[position] = Cell::item(item).0).is_some()
            }
            _ => takes_anything,
        }
    }

    /// Reads an integer that stands for a `REAL` as meant, if that fits in its cell.
    #[cold]
    fn make_real(&mut self, position: usize) {
        self.loose_real = true;
        let cell = Cell(self.words[position]);
        let whole = Decimal {
            negative: cell.as_integer() < 0,
            digits: cell.as_integer().unsigned_abs(),
            decimals: 0,
        };
        if let Some(real) = Cell::decimal(whole).filter(|_| cell.tag() == Tag::Integer) {
            self.words[position] = real.0;
        }
    }
}
