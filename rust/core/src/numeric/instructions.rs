//! Which vector instructions the kernels use.

use std::sync::OnceLock;

use pulp::Arch;

use crate::error::{Error, Result, require};

static CHOSEN: OnceLock<Arch> = OnceLock::new();

#[inline]
pub(super) fn chosen() -> Arch {
    *CHOSEN.get_or_init(Arch::new)
}

fn name(set: Arch) -> &'static str {
    match set {
        #[cfg(target_arch = "x86_64")]
        Arch::V4(_) => "avx512",
        #[cfg(target_arch = "x86_64")]
        Arch::V3(_) => "avx2",
        #[cfg(target_arch = "aarch64")]
        Arch::Neon(_) => "neon",
        _ => "scalar",
    }
}

/// Those that this processor has, widest first. There may be repeats.
pub(super) fn available() -> Vec<Arch> {
    #[cfg(target_arch = "x86_64")]
    let narrower = pulp::x86::V3::try_new().map(Arch::V3);
    #[cfg(not(target_arch = "x86_64"))]
    let narrower = None;
    [Some(Arch::new()), narrower, Some(Arch::Scalar)].into_iter().flatten().collect()
}

/// The name of the instruction set in use: `avx512`, `avx2`, `neon` or `scalar`.
pub fn instruction_set_name() -> &'static str {
    name(chosen())
}

/// Uses the named instruction set in place of the widest. It must come before any computation.
pub fn force_instruction_set(wanted: &str) -> Result<()> {
    let sets = available();
    let Some(&set) = sets.iter().find(|&&set| name(set) == wanted) else {
        let mut names: Vec<&str> = sets.into_iter().map(name).collect();
        names.dedup();
        return Err(Error::invalid(format!("this processor has {}, but not {wanted:?}", names.join(", "))));
    };
    require(name(*CHOSEN.get_or_init(|| set)) == wanted, "another instruction set is already in use")
}
