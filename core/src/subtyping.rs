//! Types, and `Σ;Ψ ⊢ τ <: τ'`. [`Context::is_subtype`] decides it, and [`Context::join`] finds a least supertype.
//!
//! The four calculi have the same rule wherever they have the same type former. FG's `A^ℓ` has the rule of `Labeled ℓ A`.
//! Latent labels `ℓe` are FG's and FG⁻'s alone, and `M` is CG's `C` or SLIO*'s `SLIO`.
//!
//! | rule | `τ <: τ'` | if |
//! |---|---|---|
//! | sub-base | `b <: b` | |
//! | sub-label | `Labeled ℓ τ <: Labeled ℓ' τ'` | `ℓ ⊑ ℓ'`, `τ <: τ'` |
//! | sub-prod | `τ₁ * τ₂ <: τ₁' * τ₂'` | `τ₁ <: τ₁'`, `τ₂ <: τ₂'` |
//! | sub-sum | `τ₁ + τ₂ <: τ₁' + τ₂'` | `τ₁ <: τ₁'`, `τ₂ <: τ₂'` |
//! | sub-list | `list τ <: list τ'` | `τ <: τ'` |
//! | sub-ref | `ref τ <: ref τ'` | `τ <: τ'`, `τ' <: τ` |
//! | sub-array | `array τ <: array τ'` | `τ <: τ'`, `τ' <: τ` |
//! | sub-data | `D ℓ τ <: D ℓ' τ'` | each argument varies as the fields of `D` use it |
//! | sub-arrow | `τ₁ -[ℓe]-> τ₂ <: τ₁' -[ℓe']-> τ₂'` | `τ₁' <: τ₁`, `τ₂ <: τ₂'`, `ℓe' ⊑ ℓe` |
//! | sub-forall | `forall α [ℓe]. τ <: forall α [ℓe']. τ'` | under Σ,α: `τ <: τ'`, `ℓe' ⊑ ℓe` |
//! | sub-constraint | `c =[ℓe]=> τ <: c' =[ℓe']=> τ'` | under Ψ,c': `c`, `τ <: τ'`, `ℓe' ⊑ ℓe` |
//! | sub-monad | `M a b τ <: M a' b' τ'` | `a' ⊑ a`, `b ⊑ b'`, `τ <: τ'` |

#[cfg(doc)]
use crate::Context;
#[doc(inline)]
pub use crate::build::Type;
