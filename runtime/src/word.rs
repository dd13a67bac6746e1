//! The machine's values: a tag and 64 bits, copied freely. Whatever does not fit is in the heap.

use flowgrain_kernel::term::Side;

/// What a word is, under its wrappers. The kinds from `Pair` on hold an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Unit,
    Int,
    Bool,
    Nil,
    /// The number of a string in the heap's table, and its length.
    Text,
    /// The number of an array in the heap's table.
    Array,
    /// Left in place of an object by the collector.
    Moved,
    Pair,
    Cons,
    /// The fields of a declared type's value, and the number of its constructor.
    Data,
    /// Two strings, joined but not yet copied, with the count of their code points; and their length.
    Rope,
    /// A cell and its allocation number.
    Ref,
    /// A word that had no room for another wrapper.
    Boxed,
    /// The three kinds of closure, each its captured variables and the entry of its code. This one is a λ.
    Function,
    /// A monadic form, until it is forced.
    Computation,
    /// A Λ or ν whose body is not a value.
    Thunk,
}

/// A constructor of one operand. It lives in the tag, so that applying it allocates nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wrapper {
    Inl = 1,
    Inr,
    Lb,
    /// A Λ or ν whose body is already a value.
    Poly,
}

impl From<Side> for Wrapper {
    fn from(side: Side) -> Self {
        side.pick(Self::Inl, Self::Inr)
    }
}

const KIND_BITS: u32 = 5;
const KIND_MASK: u32 = (1 << KIND_BITS) - 1;
const WRAPPER_BITS: u32 = 3;

/// A value in a [`Run`](super::Run), meaningful only there. Equal words are the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    /// The kind in the lowest bits, then the wrappers from the outermost in.
    tag: u32,
    bits: u64,
}

impl Word {
    pub(super) const UNIT: Self = Self::new(Kind::Unit, 0, 0);
    pub(super) const NIL: Self = Self::new(Kind::Nil, 0, 0);
    pub(super) const EMPTY_ARRAY: Self = Self::new(Kind::Array, 0, 0);

    #[inline(always)]
    pub(super) const fn new(kind: Kind, address: usize, extra: u32) -> Self {
        Self { tag: kind as u32, bits: (extra as u64) << 32 | address as u64 }
    }

    #[inline(always)]
    pub(super) fn int(n: i64) -> Self {
        Self { tag: Kind::Int as u32, bits: n as u64 }
    }

    #[inline(always)]
    pub(super) fn bool(b: bool) -> Self {
        Self { tag: Kind::Bool as u32, bits: u64::from(b) }
    }

    /// Whether it is of this kind, with no wrapper.
    #[inline(always)]
    pub(super) fn is(self, kind: Kind) -> bool {
        self.tag == kind as u32
    }

    #[inline(always)]
    pub(super) fn is_string(self) -> bool {
        self.is(Kind::Text) || self.is(Kind::Rope)
    }

    /// The kind under all the wrappers.
    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        use Kind::*;
        const KINDS: [Kind; 16] = [
            Unit,
            Int,
            Bool,
            Nil,
            Text,
            Array,
            Moved,
            Pair,
            Cons,
            Data,
            Rope,
            Ref,
            Boxed,
            Function,
            Computation,
            Thunk,
        ];
        KINDS[(self.tag & KIND_MASK) as usize]
    }

    /// The kind, if every wrapper is `Lb`. Every value of its type then has the same wrappers.
    pub(super) fn kind_under_labels(self) -> Option<Kind> {
        let bare = std::iter::successors(Some(self), |word| word.unwrapped(Wrapper::Lb)).last()?;
        bare.is(bare.kind()).then(|| bare.kind())
    }

    #[inline(always)]
    pub(super) fn with_number(self, number: i64) -> Self {
        Self { tag: self.tag, bits: number as u64 }
    }

    #[inline(always)]
    pub(super) fn number(self) -> i64 {
        self.bits as i64
    }

    #[inline(always)]
    pub(super) fn address(self) -> usize {
        self.bits as u32 as usize
    }

    /// A string's length, a cell's allocation number, a constructor's number or the entry of a closure's code.
    #[inline(always)]
    pub(super) fn extra(self) -> usize {
        (self.bits >> 32) as usize
    }

    #[inline(always)]
    pub(super) fn at(self, address: usize) -> Self {
        Self { tag: self.tag, bits: self.bits >> 32 << 32 | address as u64 }
    }

    /// Adds a wrapper, if the tag has room.
    #[inline(always)]
    pub(super) fn wrapped(self, wrapper: Wrapper) -> Option<Self> {
        let tag = (self.tag & !KIND_MASK) << WRAPPER_BITS | (wrapper as u32) << KIND_BITS | self.tag & KIND_MASK;
        (self.tag >> (u32::BITS - WRAPPER_BITS) == 0).then_some(Self { tag, bits: self.bits })
    }

    /// Removes the outermost wrapper, if it is `wrapper`. The result may be `Boxed`.
    #[inline(always)]
    pub(super) fn unwrapped(self, wrapper: Wrapper) -> Option<Self> {
        let outermost = self.tag >> KIND_BITS & ((1 << WRAPPER_BITS) - 1);
        let tag = self.tag >> WRAPPER_BITS & !KIND_MASK | self.tag & KIND_MASK;
        (outermost == wrapper as u32).then_some(Self { tag, bits: self.bits })
    }
}
