//! Interval rules for the arithmetic operations.
//!
//! Each rule is stated on magnitudes and tried for every choice of signs. Magnitudes saturate at
//! [`ENDLESS`], which as an upper bound means that there is none.

use ozspace_spaces::INFINITY;

use super::bounds::Bounds;

const ENDLESS: u64 = u64::MAX;

/// A range of magnitudes that is not empty.
#[derive(Clone, Copy, Debug)]
struct Span {
    min: u64,
    max: u64,
}

impl Span {
    /// The magnitudes of the values on one side of zero, zero included.
    #[inline]
    fn of((min, max): (i64, i64), is_negative: bool) -> Option<Span> {
        let (min, max) = if is_negative {
            (-max, -min)
        } else {
            (min, max)
        };
        (max >= 0).then(|| Span {
            min: min.max(0) as u64,
            max: if max == INFINITY { ENDLESS } else { max as u64 },
        })
    }

    /// As [`Span::of`], but zero counts as positive only.
    #[inline]
    fn of_operand(bounds: (i64, i64), is_negative: bool) -> Option<Span> {
        Span::of(bounds, is_negative)?.within(is_negative.into(), ENDLESS)
    }

    #[inline]
    fn signed(self, is_negative: bool) -> (i64, i64) {
        let capped = |bound: u64| bound.min(INFINITY as u64) as i64;
        let (min, max) = (capped(self.min), capped(self.max));
        if is_negative {
            (-max, -min)
        } else {
            (min, max)
        }
    }

    #[inline]
    fn within(self, min: u64, max: u64) -> Option<Span> {
        let (min, max) = (self.min.max(min), self.max.min(max));
        (min <= max).then_some(Span { min, max })
    }

    #[inline]
    fn is_point(self) -> bool {
        self.min == self.max
    }
}

/// `dividend / divisor` as an upper bound.
#[inline]
fn ratio(dividend: u64, divisor: u64) -> u64 {
    match dividend == ENDLESS || divisor == 0 {
        true => ENDLESS,
        false => dividend / divisor,
    }
}

/// `bound - 1` as an upper bound.
#[inline]
fn below(bound: u64) -> u64 {
    bound - u64::from(bound != ENDLESS)
}

#[inline]
fn widen(hull: &mut Option<Bounds>, case: Bounds) {
    let hull = hull.get_or_insert(case);
    for (all, one) in hull.iter_mut().zip(case) {
        *all = (all.0.min(one.0), all.1.max(one.1));
    }
}

/// The hull of a rule on magnitudes over all signs of the operands.
#[inline]
fn by_signs(
    [x, y, z]: Bounds,
    is_result_negative: impl Fn(bool, bool) -> bool,
    rule: impl Fn(Span, Span, Span) -> Option<[Span; 3]>,
) -> Option<Bounds> {
    let case = |x_sign, y_sign| {
        let z_sign = is_result_negative(x_sign, y_sign);
        let (x, y) = (Span::of_operand(x, x_sign)?, Span::of_operand(y, y_sign)?);
        let [x, y, z] = rule(x, y, Span::of(z, z_sign)?)?;
        Some([x.signed(x_sign), y.signed(y_sign), z.signed(z_sign)])
    };
    if x.0 >= 0 && y.0 >= 0 {
        return case(false, false);
    }
    let mut hull = None;
    for signs in 0..4 {
        if let Some(bounds) = case(signs & 1 == 1, signs & 2 == 2) {
            widen(&mut hull, bounds);
        }
    }
    hull
}

pub(super) fn times(bounds: Bounds) -> Option<Bounds> {
    // Multiplying first spares the division wherever nothing would be pruned.
    let factor = |mut x: Span, y: Span, z: Span| {
        if x.min.saturating_mul(y.max) < z.min {
            x = x.within(z.min.div_ceil(y.max.max(1)), ENDLESS)?;
        }
        if x.max.saturating_mul(y.min) > z.max {
            x = x.within(0, ratio(z.max, y.min))?;
        }
        Some(x)
    };
    by_signs(
        bounds,
        |x, y| x != y,
        |x, y, z| {
            let x = factor(x, y, z)?;
            let y = factor(y, x, z)?;
            let z = z.within(x.min.saturating_mul(y.min), x.max.saturating_mul(y.max))?;
            Some([x, y, z])
        },
    )
}

/// `z * y <= x < (z + 1) * y`
pub(super) fn divide(bounds: Bounds) -> Option<Bounds> {
    by_signs(
        bounds,
        |x, y| x != y,
        |x, y, z| {
            let next = z.max.saturating_add(1);
            let y = y.within(x.min / next + 1, ratio(x.max, z.min))?;
            let top = below(next.saturating_mul(y.max));
            let x = x.within(z.min.saturating_mul(y.min), top)?;
            Some([x, y, z.within(x.min / y.max, ratio(x.max, y.min))?])
        },
    )
}

pub(super) fn remainder(bounds: Bounds) -> Option<Bounds> {
    by_signs(bounds, |x, _| x, remainder_of_magnitudes)
}

/// `x = q * y + z` and `z < y`, for some `q`.
fn remainder_of_magnitudes(x: Span, y: Span, z: Span) -> Option<[Span; 3]> {
    let mut y = y.within(z.min + 1, ENDLESS)?;
    let mut z = z.within(0, below(y.max).min(x.max))?;
    let mut x = x.within(z.min, ENDLESS)?;
    if x.min > z.max && x.max != ENDLESS {
        y = y.within(0, x.max - z.min)?;
        z = z.within(0, below(y.max))?;
    }
    if y.is_point() {
        // Each bound moves to the nearest value whose remainder is allowed.
        let (low, high) = (x.min % y.min, x.max % y.min);
        let min = x.min - low + if low > z.max { y.min + z.min } else { z.min };
        let max = match high < z.min {
            _ if x.max == ENDLESS => ENDLESS,
            true => (x.max - high + z.max).checked_sub(y.min)?,
            false => x.max - high + z.max,
        };
        x = x.within(min, max)?;
    }
    let quotient = x.min / y.max;
    if quotient == ratio(x.max, y.min) {
        let (least, most) = (quotient * y.min, quotient.saturating_mul(y.max));
        z = z.within(x.min - most, x.max - least)?;
        x = x.within(least + z.min, most + z.max)?;
        if quotient > 0 {
            let min = x.min.saturating_sub(z.max).div_ceil(quotient);
            y = y.within(min, (x.max - z.min) / quotient)?;
        }
    }
    Some([x, y, z])
}

/// [`power`] for the exponent 2, which is by far the most common.
#[inline]
pub(super) fn square([x, two, z]: Bounds) -> Option<Bounds> {
    let (z, mut hull) = (Span::of(z, false)?, None);
    for is_negative in [false, true] {
        if let Some((x, z)) = Span::of_operand(x, is_negative).and_then(|x| raise(x, 2, z)) {
            widen(&mut hull, [x.signed(is_negative), two, z.signed(false)]);
        }
    }
    hull
}

pub(super) fn power([x, (min, max), z]: Bounds) -> Option<Bounds> {
    /// From this exponent on, every base but 0 and ±1 is out of range, so only parity matters.
    const STEEP: i64 = 64;

    let mut hull = None;
    let mut try_exponents = |first: i64, last: i64, parity: i64| {
        let step = |bound: i64| i64::from(bound.abs() != INFINITY && bound & 1 != parity);
        let (first, last) = (first + step(first), last - step(last));
        for is_negative in [false, true].into_iter().filter(|_| first <= last) {
            let z_sign = is_negative && parity == 1;
            let spans = Span::of_operand(x, is_negative).zip(Span::of(z, z_sign));
            let narrowed = spans.and_then(|(x, z)| match first < 0 {
                true => reciprocal(x, z),
                false => raise(x, first.min(STEEP) as u32, z),
            });
            if let Some((x, z)) = narrowed {
                let case = [x.signed(is_negative), (first, last), z.signed(z_sign)];
                widen(&mut hull, case);
            }
        }
    };
    for exponent in min.max(0)..=max.min(STEEP - 1) {
        try_exponents(exponent, exponent, exponent & 1);
    }
    for (first, last) in [(min, max.min(-1)), (min.max(STEEP), max)] {
        for parity in (0..2).filter(|_| first <= last) {
            try_exponents(first, last, parity);
        }
    }
    hull
}

/// A negative power is 1 for the base 1, and 0 for any greater.
fn reciprocal(x: Span, z: Span) -> Option<(Span, Span)> {
    let z = z.within((x.max < 2).into(), (x.min < 2).into())?;
    let x = x.within(2 - z.max, if z.min == 1 { 1 } else { ENDLESS })?;
    Some((x, z))
}

#[inline(always)]
fn raise(mut x: Span, exponent: u32, z: Span) -> Option<(Span, Span)> {
    if exponent > 0 && x.min.saturating_pow(exponent) < z.min {
        x = x.within(root(z.min - 1, exponent) + 1, ENDLESS)?;
    }
    if exponent > 0 && x.max.saturating_pow(exponent) > z.max {
        x = x.within(0, root(z.max, exponent))?;
    }
    let (min, max) = (
        x.min.saturating_pow(exponent),
        x.max.saturating_pow(exponent),
    );
    Some((x, z.within(min, max)?))
}

/// The greatest number whose power is at most `value`, which is finite.
fn root(value: u64, exponent: u32) -> u64 {
    match exponent {
        1 => value,
        2 => value.isqrt(),
        _ => {
            let mut root = (value as f64).powf(f64::from(exponent).recip()) as u64 + 1;
            while root.saturating_pow(exponent) > value {
                root -= 1;
            }
            root
        }
    }
}
