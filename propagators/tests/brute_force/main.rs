//! Every constraint against brute force, on seeded random cases.
//!
//! `OZSPACE_CASES=100000` runs more cases of each family, and `OZSPACE_SEED=n` repeats one.

mod basic;
mod check;
mod draw;
mod extremes;
mod globals;
mod large;
mod oracle;

use draw::Draw;
use ozspace_propagators::Constraint;

/// Draws one constraint.
type Generator = fn(&mut Draw) -> Constraint;

/// Declares generators, a test for each, and the list of them all.
macro_rules! families {
    ($(fn $name:ident($draw:ident) $body:block)*) => {
        $(fn $name($draw: &mut crate::Draw) -> ozspace_propagators::Constraint {
            ozspace_propagators::Constraint::from($body)
        })*

        pub const ALL: &[crate::Generator] = &[$($name),*];

        mod agrees {
            $(#[test]
            fn $name() {
                crate::check::family(|draw| vec![super::$name(draw)]);
            })*
        }
    };
}
pub(crate) use families;

#[test]
fn constraints_that_share_variables_agree() {
    let all = [basic::ALL, globals::ALL].concat();
    check::family(|draw| {
        draw.share_variables();
        (0..2).map(|_| draw.pick(&all)(draw)).collect()
    });
}

#[test]
fn long_constraints_agree_in_pairs() {
    check::family(|draw| (0..2).map(|_| draw.pick(large::ALL)(draw)).collect());
}
