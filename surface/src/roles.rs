//! What the terms that stand for `raise` and `try` are there for, so that an error can speak of what the user wrote.

/// The part that a term plays in passing exceptions along as sums. In CG and SLIO*, the `bind` and the `ret` that go with
/// a `case` or an injection have its role too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `inr (Exception …)`, and the constructor in it. It has the span of the `raise`.
    Raise,
    /// `inl value`, or a `fun` that only puts that around a call: a normal result where an exception could stand.
    Return,
    /// A call that may raise, or in CG and SLIO* a computation that may.
    Call,
    /// `case e of inl x -> … | inr exception -> …`, whose first arm is what follows `e`. It has the span of `e`.
    Skip,
    /// `inr exception`, for one that was raised elsewhere and goes on outward.
    PassOn,
    /// The `case` of a `try`, whose second arm holds the arms of that. It has the span of the `try`.
    Handle,
    /// The `case` that takes the result of a call that cannot raise out of its sum, and any arm that is never reached.
    Unwrap,
}
