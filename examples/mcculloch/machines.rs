//! Two of Smullyan's number machines. A number is the list of its digits.

use ozspace::goals::*;

relation! {
    /// McCulloch's machine: `2X` gives `X`, and if `X` gives `Y` then `3X` gives `Y2Y`.
    pub fn mcculloch(input, output) {
        disj([
            conso(2, output, input),
            fresh!(x, y => conso(3, x, input), mcculloch(x, y), appendo(y, term!([2 | y]), output)),
        ])
    }

    /// The Monte Carlo lock: `2X2` gives `X`, and if `X` gives `Y` then `6X` gives `2Y`, `4X` gives
    /// `Y` backwards, and `5X` gives `YY`.
    pub fn lock(input, output) {
        disj([
            fresh!(quoted => conso(2, quoted, input), appendo(output, [2], quoted)),
            fresh!(x, y => conso(6, x, input), conso(2, y, output), lock(x, y)),
            fresh!(x, y => conso(4, x, input), lock(x, y), reverseo(y, output)),
            fresh!(x, y => conso(5, x, input), lock(x, y), appendo(y, y, output)),
        ])
    }
}
