//! `ord` and `nf`.
//!
//! Opening a binder and substituting normal forms both keep a type normal. So `nf` has work to do
//! in one place only: where a quantifier is built.

use calculi_kernel::types::{Ty, Types};
use calculi_kernel::{Budget, Meter};

use crate::types::Head;

/// ```text
/// nf(forall as. N) = forall ord(as, nf(N)). nf(N)          and so for exists
/// ```
///
/// `as` are the variables of `G` from position `first` on, and `body` is normal. A quantifier list
/// is a whole run, so one at the top of `body` joins it.
pub(crate) fn quantify(
    quantifier: Head,
    first: u32,
    mut body: Ty,
    types: &mut Types<Head>,
    meter: &mut Meter,
) -> Result<Ty, Budget> {
    if types.summary(body).free <= first {
        return Ok(body);
    }
    if types.head(body) == Some(quantifier) {
        body = open_fresh(body, types.summary(body).free, types, meter)?.0;
    }
    types.quantify_from(quantifier, first, body, meter)
}

/// The body of `ty`, with its leading variables numbered from `first`, and the next free number.
pub(crate) fn open_fresh(
    ty: Ty,
    first: u32,
    types: &mut Types<Head>,
    meter: &mut Meter,
) -> Result<(Ty, u32), Budget> {
    let next = first + types.split_binder(ty).0 as u32;
    let variables: Vec<Ty> = (first..next).map(|position| types.free(position)).collect();
    meter.spend(variables.len())?;
    Ok((types.instantiate(ty, &variables, meter)?, next))
}
