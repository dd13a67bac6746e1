//! The loop that executes instructions. It runs for a slice of fuel, and leaves all else to its caller.

use flowgrain_kernel::term::Primitive;

use super::arrays::{Array, Miss};
use super::heap::Heap;
use super::watch::Watch;
use crate::code::{ARGUMENT, CLOSURE, Executable, Ip, Op, Register};
use crate::primitives::{Relation, arithmetic};
use crate::word::{Kind, Word, Wrapper};
use crate::{Outlet, Stop};

/// The cells of a new array that one step fills.
const CELLS_PER_STEP: usize = 8;

/// A call that has yet to return: where its caller goes on, and the start of the caller's window.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    ip: u32,
    base: u32,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    /// The windows of all pending calls. Even a dead register holds a valid word.
    pub(super) stack: Vec<Word>,
    pub(super) frames: Vec<Frame>,
    /// For each depth of calls, the instruction that is the site of the call there, or 0. Only contracts need them.
    pub(super) sites: Vec<Ip>,
    pub(super) globals: Vec<Word>,
    pub(super) heap: Heap,
    /// The next instruction.
    pub(super) ip: usize,
    /// Where the current window starts.
    pub(super) base: usize,
    /// The steps left in this slice. An instruction with much to do may overdraw it.
    pub(super) slice: i64,
    /// The fuel that was left when the slice began.
    pub(super) fuel: u64,
    /// The memory that was free when the slice began.
    pub(super) room: usize,
    pub(super) longest_string: usize,
    pub(super) forced: bool,
}

pub(super) enum Pause {
    /// The slice is used up, or the stack has no room for the current window.
    Checkpoint,
    Finished(Word),
    Event(Outlet, Word),
    Stuck,
    Stopped(Stop),
    Breach(Register, u32),
    Assumed,
    Traced(u32, u32),
    OutOfMemory,
    /// The last instruction did nothing, and can be tried again once this many bytes are free.
    NeedsRoom(usize),
}

impl From<Miss> for Pause {
    fn from(miss: Miss) -> Self {
        if let Miss::Stop(stop) = miss { Self::Stopped(stop) } else { Self::Stuck }
    }
}

impl State {
    #[inline(never)]
    pub(super) fn execute(&mut self, code: &Executable, watch: &mut impl Watch) -> Pause {
        let Self { stack, frames, sites, globals, heap, .. } = self;
        let (mut base, mut slice) = (self.base, self.slice);
        let (ops, stack) = (code.ops.as_slice(), stack.as_mut_slice());
        let last_base = stack.len() - code.window;
        let mut window = &mut stack[base..];
        let mut ahead = ops[self.ip..].iter();

        let pause = 'run: loop {
            macro_rules! register {
                ($register:expr) => {
                    window[$register as usize]
                };
            }
            macro_rules! ip {
                () => {
                    ops.len() - ahead.len()
                };
            }
            macro_rules! jump {
                ($target:expr) => {
                    ahead = ops[$target as usize..].iter()
                };
            }
            macro_rules! or_stuck {
                ($option:expr) => {
                    match $option {
                        Some(value) => value,
                        None => {
                            std::hint::cold_path();
                            break 'run Pause::Stuck;
                        }
                    }
                };
            }
            // A word that must be of this kind.
            macro_rules! operand {
                ($word:expr, $kind:expr) => {{
                    let word = $word;
                    or_stuck!(word.is($kind).then_some(word))
                }};
            }
            macro_rules! int {
                ($register:expr) => {
                    operand!(register!($register), Kind::Int).number()
                };
            }
            macro_rules! related {
                ($relation:expr, $a:expr, $b:expr) => {{
                    let (a, b) = (register!($a), register!($b));
                    watch.compare(ip!(), a, b, heap, code);
                    if a.is(Kind::Int) && b.is(Kind::Int) {
                        $relation.holds(a.number(), b.number())
                    } else {
                        let (holds, steps) = or_stuck!(related_otherwise($relation, a, b, heap, code, self.fuel));
                        slice -= steps as i64;
                        holds
                    }
                }};
            }
            macro_rules! jump_if {
                ($condition:expr, $target:expr) => {
                    if $condition {
                        // Not a conditional move, which would make the next fetch wait for the comparison.
                        std::hint::cold_path();
                        jump!($target);
                    }
                };
            }
            macro_rules! enter {
                ($to:expr, $entry:expr) => {
                    frames.push(Frame { ip: ip!() as u32, base: base as u32 });
                    jump!($entry);
                    base += $to as usize;
                    if base > last_base {
                        std::hint::cold_path();
                        break Pause::Checkpoint;
                    }
                    window = &mut stack[base..];
                };
            }

            if slice <= 0 {
                break Pause::Checkpoint;
            }
            slice -= 1;
            match *or_stuck!(ahead.next()) {
                Op::Move { to, from } => register!(to) = register!(from),
                Op::Constant { to, index } => register!(to) = code.constants[index as usize],
                Op::Global { to, slot } => register!(to) = globals[slot as usize],
                Op::SetGlobal { slot, from } => globals[slot as usize] = register!(from),
                Op::Captured { to, closure, slot } => register!(to) = heap.field(register!(closure), 1 + slot as usize),
                Op::Closure { kind, to, count, entry } => {
                    register!(to) = heap.closure(kind, &window[to as usize..][..count as usize], entry);
                }
                Op::Sibling { kind, to, from, entry } => {
                    register!(to) = Word::new(kind, register!(from).address(), entry)
                }
                Op::Gather { arity } => gather(window, arity as usize, heap),

                Op::Add { to, a, b } => register!(to) = Word::int(int!(a).wrapping_add(int!(b))),
                Op::AddConstant { to, a, b } => register!(to) = Word::int(int!(a).wrapping_add(b.into())),
                Op::Arithmetic { op, to, a, b } => {
                    register!(to) = Word::int(or_stuck!(arithmetic(op, int!(a), int!(b))))
                }
                Op::Compare { relation, to, a, b } => register!(to) = Word::bool(related!(relation, a, b)),
                Op::Not { to, from } => register!(to) = Word::bool(operand!(register!(from), Kind::Bool).number() == 0),
                Op::Concat { to, a, b } => {
                    let (a, b) = (register!(a), register!(b));
                    or_stuck!((a.is_string() && b.is_string()).then_some(()));
                    let Some((joined, steps)) = heap.concat(&code.texts, a, b, self.longest_string) else {
                        break Pause::OutOfMemory;
                    };
                    register!(to) = joined;
                    slice -= steps as i64;
                }

                Op::Pair { to, a, b } => register!(to) = heap.allocate(Kind::Pair, [register!(a), register!(b)], 0),
                Op::Project { side, to, from } => {
                    register!(to) = heap.field(operand!(register!(from), Kind::Pair), side.pick(0, 1))
                }
                Op::Cons { to, head, tail } => {
                    let tail = register!(tail);
                    or_stuck!((tail.is(Kind::Cons) || tail.is(Kind::Nil)).then_some(()));
                    register!(to) = heap.allocate(Kind::Cons, [register!(head), tail], 0);
                }
                Op::List { to, count } => register!(to) = heap.list(&window[to as usize..][..count as usize]),
                Op::Wrap { wrapper, to, from } => register!(to) = heap.wrap(wrapper, register!(from)),
                Op::Generalise { to, from, count } => {
                    register!(to) = (0..count).fold(register!(from), |word, _| heap.wrap(Wrapper::Poly, word));
                    slice -= i64::from(count);
                }
                Op::Unlabel { to, from } => register!(to) = or_stuck!(heap.unwrap(Wrapper::Lb, register!(from))),
                Op::New { to, from } => register!(to) = heap.cell(register!(from)),
                Op::Deref { to, cell } => register!(to) = heap.field(operand!(register!(cell), Kind::Ref), 0),
                Op::DerefGlobal { to, slot } => {
                    register!(to) = heap.field(operand!(globals[slot as usize], Kind::Ref), 0)
                }
                Op::AssignGlobal { slot, from } => {
                    heap.words[operand!(globals[slot as usize], Kind::Ref).address()] = register!(from);
                }
                Op::Assign { cell, from } => {
                    heap.words[operand!(register!(cell), Kind::Ref).address()] = register!(from)
                }

                Op::Construct { to, number, from } => {
                    let count = code.constructors.arities[number as usize];
                    register!(to) = heap.data(number, &window[from as usize..][..count as usize]);
                    slice -= i64::from(count);
                }
                Op::Construct1 { to, number, field } => {
                    register!(to) = heap.allocate(Kind::Data, [register!(field)], number)
                }
                Op::Construct2 { to, number, fields: [a, b] } => {
                    register!(to) = heap.allocate(Kind::Data, [register!(a), register!(b)], number)
                }
                Op::Construct3 { to, number, fields: [a, b, c] } => {
                    register!(to) = heap.allocate(Kind::Data, [register!(a), register!(b), register!(c)], number)
                }
                Op::Field { to, from, position } => {
                    let record = operand!(register!(from), Kind::Data);
                    or_stuck!(((position as usize) < heap.arity(record)).then_some(()));
                    register!(to) = heap.field(record, position as usize);
                }
                Op::ArrayMake { to, length, value } => {
                    match make_array(heap, int!(length), register!(value), self.room) {
                        Ok((array, steps)) => {
                            register!(to) = array;
                            slice -= steps as i64;
                        }
                        Err(pause) => break pause,
                    }
                }
                Op::ArrayLength { to, array } => {
                    register!(to) =
                        Word::int(heap.arrays[operand!(register!(array), Kind::Array).address()].len() as i64)
                }
                Op::ArrayGet { to, array, index } => {
                    let (array, index) = (operand!(register!(array), Kind::Array), int!(index));
                    watch.index(ip!(), array, index, heap, code);
                    let array = &heap.arrays[array.address()];
                    let Some(held) = array.get(index) else { break array.miss(index).into() };
                    register!(to) = held;
                }
                Op::ArraySet { array, index, from } => {
                    let (array, index) = (operand!(register!(array), Kind::Array), int!(index));
                    watch.index(ip!(), array, index, heap, code);
                    let array = &mut heap.arrays[array.address()];
                    let Some(()) = array.set(index, register!(from)) else { break array.miss(index).into() };
                }
                Op::String { op, to, from } => {
                    if op == Primitive::StringIndex {
                        watch.compare(ip!(), register!(from), register!(from + 1), heap, code);
                    }
                    let (result, steps) = or_stuck!(heap.string_primitive(&code.texts, op, &window[from as usize..]));
                    register!(to) = result;
                    slice -= steps as i64;
                }

                Op::Jump { target } => jump!(target),
                Op::JumpUnless { condition, target } => {
                    let truth = operand!(register!(condition), Kind::Bool).number();
                    watch.compare(ip!(), Word::int(truth), Word::int(1), heap, code);
                    jump_if!(truth == 0, target);
                }
                Op::JumpUnlessRelated { relation, a, b, target } => jump_if!(!related!(relation, a, b), target),
                Op::JumpUnlessRelatedConstant { relation, a, b, target } => {
                    watch.compare(ip!(), register!(a), Word::int(b.into()), heap, code);
                    jump_if!(!relation.holds(int!(a), b.into()), target);
                }
                Op::JumpUnlessComputation { from, target } => jump_if!(!register!(from).is(Kind::Computation), target),
                Op::Case { to, from, target } => {
                    let sum = register!(from);
                    if let Some(left) = heap.unwrap(Wrapper::Inl, sum) {
                        register!(to) = left;
                    } else {
                        register!(to) = or_stuck!(heap.unwrap(Wrapper::Inr, sum));
                        jump!(target);
                    }
                }
                Op::ListCase { to, from, target } => {
                    if register!(from).is(Kind::Nil) {
                        jump!(target);
                    } else {
                        let list = operand!(register!(from), Kind::Cons);
                        (register!(to), register!(to + 1)) = (heap.field(list, 0), heap.field(list, 1));
                    }
                }
                Op::Switch { to, from, table } => {
                    let subject = operand!(register!(from), Kind::Data);
                    let branch = code.switches[table as usize].branch(subject.extra());
                    watch.compare(branch.target as usize, Word::int(0), Word::int(1), heap, code);
                    for position in 0..branch.fields {
                        register!(to + position) = heap.field(subject, position as usize);
                    }
                    jump!(branch.target);
                }
                Op::Instantiate { to, from } => {
                    if let Some(body) = heap.unwrap(Wrapper::Poly, register!(from)) {
                        register!(to) = body;
                        ahead.next();
                    }
                }

                Op::Call { kind, to, callee, argument } => {
                    let callee = operand!(register!(callee), kind);
                    (register!(to + CLOSURE), register!(to + ARGUMENT)) = (callee, register!(argument));
                    enter!(to, callee.extra());
                }
                Op::CallKnown { to, entry, argument } => {
                    register!(to + ARGUMENT) = register!(argument);
                    enter!(to, entry);
                }
                Op::CallKnownOffset { to, entry, argument, offset } => {
                    register!(to + ARGUMENT) = Word::int(int!(argument).wrapping_add(offset.into()));
                    enter!(to, entry);
                }
                Op::TailCall { kind, callee, argument } => {
                    let callee = operand!(register!(callee), kind);
                    (register!(CLOSURE), register!(ARGUMENT)) = (callee, register!(argument));
                    jump!(callee.extra());
                }
                Op::TailCallKnown { entry, argument } => {
                    register!(ARGUMENT) = register!(argument);
                    jump!(entry);
                }
                Op::TailCallKnownOffset { entry, argument, offset } => {
                    register!(ARGUMENT) = Word::int(int!(argument).wrapping_add(offset.into()));
                    jump!(entry);
                }
                Op::Call2 { to, entry, arguments: [a, b] } => {
                    (register!(to + 1), register!(to + 2)) = (register!(a), register!(b));
                    enter!(to, entry);
                }
                Op::Call3 { to, entry, arguments: [a, b, c] } => {
                    (register!(to + 1), register!(to + 2), register!(to + 3)) =
                        (register!(a), register!(b), register!(c));
                    enter!(to, entry);
                }
                Op::TailCall2 { entry, arguments: [a, b] } => {
                    (register!(1), register!(2)) = (register!(a), register!(b));
                    jump!(entry);
                }
                Op::TailCall3 { entry, arguments: [a, b, c] } => {
                    (register!(1), register!(2), register!(3)) = (register!(a), register!(b), register!(c));
                    jump!(entry);
                }
                Op::TailCallMany { entry, to, from, count } => {
                    (0..u32::from(count)).for_each(|offset| register!(to + offset) = register!(from + offset));
                    jump!(entry);
                }
                Op::Return { from } => {
                    let result = register!(from);
                    register!(CLOSURE) = result;
                    let Some(caller) = frames.pop() else { break Pause::Finished(result) };
                    jump!(caller.ip);
                    base = caller.base as usize;
                    window = &mut stack[base..];
                }
                Op::MarkForced => self.forced = true,
                Op::Event { outlet, from } => break Pause::Event(outlet, register!(from)),
                Op::FailAssertion => break Pause::Stopped(Stop::Assertion),
                Op::SetSite { is_tail } => set_site(sites, frames.len() + usize::from(!is_tail), ip!() as Ip - 1),
                Op::PassSite => {
                    let site = site(sites, frames.len());
                    set_site(sites, frames.len() + 1, site);
                }
                Op::Site { to } => register!(to) = Word::int(site(sites, frames.len()).into()),
                Op::Breach { from, evidence } => break Pause::Breach(from, evidence),
                Op::Assumed => break Pause::Assumed,
                Op::Traced { trace, event } => break Pause::Traced(trace, event),
                Op::Stuck => break Pause::Stuck,
            }
        };
        (self.ip, self.base, self.slice) = (ops.len() - ahead.len(), base, slice);
        pause
    }
}

fn site(sites: &[Ip], depth: usize) -> Ip {
    sites.get(depth).copied().unwrap_or(0)
}

#[inline(never)]
fn set_site(sites: &mut Vec<Ip>, depth: usize, site: Ip) {
    sites.resize(depth, 0);
    sites.push(site);
}

/// Unrolls the partial application in register 0, whose last argument is in register 1.
#[inline(never)]
fn gather(window: &mut [Word], arity: usize, heap: &Heap) {
    window[arity] = window[ARGUMENT as usize];
    for position in (1..arity).rev() {
        let partial = window[CLOSURE as usize];
        (window[CLOSURE as usize], window[position]) = (heap.field(partial, 1), heap.field(partial, 2));
    }
}

/// `Array.make length held` and its cost in steps, if it needs no more than `room` bytes.
#[inline(never)]
fn make_array(heap: &mut Heap, length: i64, held: Word, room: usize) -> Result<(Word, usize), Pause> {
    let length = Stop::check_length(length).map_err(Pause::Stopped)?;
    let bytes = Array::bytes_for(length, held);
    if bytes > room {
        return Err(Pause::NeedsRoom(bytes));
    }
    Ok((heap.array(length, held).ok_or(Pause::OutOfMemory)?, 16 + length / CELLS_PER_STEP))
}

/// Whether two strings, booleans or units are related, and the cost in steps.
#[inline(never)]
fn related_otherwise(
    relation: Relation,
    a: Word,
    b: Word,
    heap: &mut Heap,
    code: &Executable,
    fuel: u64,
) -> Option<(bool, usize)> {
    let (same, steps) = match a.is_string() && b.is_string() {
        true if relation.is_unordered() => heap.same_string(&code.texts, a, b, fuel),
        true => {
            let (order, steps) = heap.order_strings(&code.texts, a, b);
            return Some((relation.holds(order as i64, 0), steps));
        }
        false => [Kind::Bool, Kind::Unit].into_iter().any(|kind| a.is(kind) && b.is(kind)).then_some((a == b, 0))?,
    };
    Some((relation.holds_unordered(same)?, steps))
}
