//! The product of two variables that are not negative, which is the common case and needs neither
//! signs nor saturation.

use crate::Linearisation;
use ozspace_spaces::kernel::Inequalities;
use ozspace_spaces::{
    Change, Domains, Fail, INFINITY, IntVar, MAX_VALUE, Priority, Progress, Propagator,
    Subscriptions,
};

pub(super) struct Product {
    x: IntVar,
    y: IntVar,
    result: IntVar,
}

impl Product {
    /// `None` unless all products are natural numbers in range.
    pub fn new(domains: &Domains, x: IntVar, y: IntVar, result: IntVar) -> Option<Product> {
        let is_natural = |x| domains.min(x) >= 0 && domains.is_bounded(x);
        let most = domains.max(x).checked_mul(domains.max(y))?;
        let fits = is_natural(x) && is_natural(y) && most <= MAX_VALUE;
        fits.then_some(Product { x, y, result })
    }

    /// Bounds one factor by the result and the other, and says whether it has changed.
    #[inline(always)]
    fn divide(&self, domains: &mut Domains, x: IntVar, other: IntVar) -> Result<bool, Fail> {
        let ((min, max), (low, high)) = (domains.bounds(x), domains.bounds(other));
        let (least, most) = domains.bounds(self.result);
        let (is_too_low, is_too_high) = (min * high < least, max * low > most);
        if is_too_low {
            let needed = (least - 1) / high.max(1) + 1;
            let why = [
                self.result.at_least((needed - 1) * high + 1),
                other.at_most(high),
            ];
            domains.set_min(x, needed, why)?;
        }
        if is_too_high {
            let allowed = most / low;
            let why = [
                self.result.at_most((allowed + 1) * low - 1),
                other.at_least(low),
            ];
            domains.set_max(x, allowed, why)?;
        }
        Ok(is_too_low || is_too_high)
    }

    /// Bounds the result, and says whether a hole has moved a bound further than that.
    #[inline(always)]
    fn multiply(&self, domains: &mut Domains) -> Result<bool, Fail> {
        let Product { x, y, result } = *self;
        let ((x_min, x_max), (y_min, y_max)) = (domains.bounds(x), domains.bounds(y));
        let (min, max) = domains.bounds(result);
        let (least, most) = (x_min * y_min, x_max * y_max);
        domains.set_min(result, least, [x.at_least(x_min), y.at_least(y_min)])?;
        match (x_max, y_max) {
            (0, _) => domains.set_max(result, 0, [x.at_most(0)])?,
            (_, 0) => domains.set_max(result, 0, [y.at_most(0)])?,
            _ => domains.set_max(result, most, [x.at_most(x_max), y.at_most(y_max)])?,
        }
        Ok(domains.bounds(result) != (min.max(least), max.min(most)))
    }
}

impl Propagator for Product {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&[self.x, self.y, self.result], Change::Bounds);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let Product { x, y, result } = *self;
        self.multiply(domains)?;
        let has_changed = [self.divide(domains, x, y)?, self.divide(domains, y, x)?];
        let has_skipped = has_changed != [false; 2] && self.multiply(domains)?;
        Ok(
            if domains.max(result) == 0 && (domains.max(x) == 0 || domains.max(y) == 0) {
                Progress::Entailed
            } else if has_skipped || (has_changed[1] && !domains.is_fixed(x)) {
                Progress::Rerun
            } else {
                Progress::Fixpoint
            },
        )
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    fn inequalities(&self, to: &mut Inequalities) {
        state_envelope([self.x, self.y, self.result], to);
    }

    fn name(&self) -> &'static str {
        "times"
    }
}

/// McCormick's envelope, which is exact where a factor has two values.
pub(super) fn linearise(x: IntVar, y: IntVar, result: IntVar, rows: &mut Linearisation) {
    let domains = rows.domains;
    if !domains.is_bounded(x) || !domains.is_bounded(y) {
        return;
    }
    // Each says that `(x - a) * (y - b)` is not negative.
    let mut corner = |x: IntVar, a: i64, y: IntVar, b: i64, result: IntVar| {
        if let Some(constant) = a.checked_mul(b) {
            rows.at_most([(b, x), (a, y), (-1, result)], constant);
        }
    };
    for (x, y, result) in corners(x, y, result) {
        corner(x, domains.min(x), y, domains.min(y), result);
    }
    if x == y {
        // A square lies above the chords between neighbouring integers.
        let (min, max) = domains.bounds(x);
        for a in (min..max).step_by(1 + (max.abs_diff(min) / 32) as usize) {
            corner(x, a, x, a + 1, result);
        }
    }
}

/// McCormick's envelope on the present bounds, or for a square its tangents.
pub(super) fn state_envelope([x, y, result]: [IntVar; 3], to: &mut Inequalities) {
    // A weaker bound leaves room to multiply the coefficients further.
    const MOST: i64 = 1 << 31;
    for (x, y, result) in corners(x, y, result) {
        let [a, b] = [x, y].map(|x| to.domains.min(x).min(MOST));
        let premises = [x.at_least(a), y.at_least(b)];
        if a > -INFINITY && b > -INFINITY {
            let terms = [(b, x), (a, y), (-1, result)];
            to.at_most(
                if x == y { &[] } else { &premises },
                terms,
                i128::from(a) * i128::from(b),
            );
        }
    }
}

/// The same product under all signs of the factors.
fn corners(x: IntVar, y: IntVar, result: IntVar) -> [(IntVar, IntVar, IntVar); 4] {
    [
        (x, y, result),
        (-x, -y, result),
        (-x, y, -result),
        (x, -y, -result),
    ]
}
