//! Products, quotients, remainders, powers and absolute values.

mod bounds;
mod product;
mod rules;

use ozspace_spaces::{INFINITY, IntVar, Lit, Network};

use crate::Linearisation;
use crate::family::{Assignment, Family, Strength, Visitor};
use crate::{Linear, Lookup, Maximum, Parity, Relation};
use bounds::OnBounds;
use product::Product;

/// Declares a constraint `result = x op y`, given its definition on wide integers.
macro_rules! operation {
    ($(#[$doc:meta])* $name:ident, $post:ident, $definition:expr $(, $rows:path)?) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $name {
            /// The left operand.
            pub x: IntVar,
            /// The right operand.
            pub y: IntVar,
            /// The result.
            pub result: IntVar,
        }

        impl Family for $name {
            fn post(&self, network: &mut Network) {
                $post(network, self.x, self.y, self.result);
            }

            fn holds(&self, assignment: &Assignment) -> bool {
                let value = |x| i128::from(assignment.value(x));
                $definition(value(self.x), value(self.y)) == Some(value(self.result))
            }

            $(fn linearise(&self, rows: &mut Linearisation) {
                $rows(self.x, self.y, self.result, rows);
            })?

            fn visit(&mut self, visitor: &mut dyn Visitor) {
                for x in [&mut self.x, &mut self.y, &mut self.result] {
                    visitor.var(x);
                }
            }
        }
    };
}

operation! {
    /// `result = x * y`
    Times, post_times, i128::checked_mul, product::linearise
}

operation! {
    /// `result = x / y`, rounded towards zero. `y` is not 0.
    Divide, post_divide, i128::checked_div
}

operation! {
    /// `result = x % y`, which has the sign of `x`. `y` is not 0.
    Remainder, post_remainder, i128::checked_rem
}

operation! {
    /// `result` is `x` to the power `y`. `0^0` is 1, and a negative `y` gives `1 / x^-y`, rounded
    /// towards zero.
    Power, post_power, power
}

fn power(base: i128, exponent: i128) -> Option<i128> {
    match base {
        0 => (exponent >= 0).then_some((exponent == 0).into()),
        1 | -1 => Some(if exponent % 2 == 0 { 1 } else { base }),
        _ if exponent < 0 => Some(0),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}

fn post_times(network: &mut Network, x: IntVar, y: IntVar, result: IntVar) {
    for (a, b) in [(x, y), (y, x)] {
        if let Some(factor) = network.value(a) {
            return Linear::new([(factor, b), (-1, result)], Relation::Equals, 0).post(network);
        }
    }
    if x == y || x == -y {
        return post_power(
            network,
            x,
            IntVar::constant(2),
            if x == y { result } else { -result },
        );
    }
    if is_sign(network, x) && is_sign(network, y) {
        network.restrict(result, &[-1, 1].into());
        return Parity::odd([x, y, result].map(IntVar::lit)).post(network);
    }
    for (switch, amount) in [(x, y), (y, x)] {
        if network.bounds(switch) == (0, 1) && network.min(amount) >= 0 {
            return post_switched(network, switch, amount, result);
        }
    }
    if let Some(product) = Product::new(network, x, y, result) {
        return network.post(product);
    }
    let zero = result.equals(0);
    network.post_clause([x.differs(0), zero]);
    network.post_clause([y.differs(0), zero]);
    network.post_clause([x.equals(0), y.equals(0), !zero]);
    network.post(OnBounds::new("times", rules::times, [x, y, result]).with_factors(x, y));
}

/// Whether the values are -1 and 1.
fn is_sign(network: &Network, x: IntVar) -> bool {
    network.bounds(x) == (-1, 1) && !network.contains(x, 0)
}

/// A Boolean times an amount that is not negative.
fn post_switched(network: &mut Network, switch: IntVar, amount: IntVar, result: IntVar) {
    network.tell(result.at_least(0));
    network.post_clause([switch.lit(), result.at_most(0)]);
    if network.max(amount) == 1 {
        network.tell(result.at_most(1));
        network.post_clause([amount.lit(), !result.lit()]);
        network.post_clause([!switch.lit(), !amount.lit(), result.lit()]);
    } else {
        network.post_at_most(true.into(), result, 0, amount);
        network.post_at_most(switch.lit(), amount, 0, result);
    }
}

/// On more values than this, bounds could crawl.
const WIDE: u64 = 1 << 20;

/// The divisor, if it is a constant and the dividend is wide.
fn divisor_of_wide(network: &Network, x: IntVar, y: IntVar) -> Option<i64> {
    network
        .value(y)
        .filter(|&divisor| divisor != 0 && network.size(x) > WIDE)
}

/// `x = divisor * quotient + remainder`, since crawls through linear constraints are cut short.
fn post_division(
    network: &mut Network,
    x: IntVar,
    divisor: i64,
    quotient: IntVar,
    remainder: IntVar,
) {
    for (x, remainder) in [(x, remainder), (-x, -remainder)] {
        network.tell(remainder.at_most(divisor.abs() - 1));
        network.post_clause([x.at_least(1), remainder.at_most(0)]);
    }
    Linear::new(
        [(divisor, quotient), (1, remainder), (-1, x)],
        Relation::Equals,
        0,
    )
    .post(network);
}

fn post_divide(network: &mut Network, x: IntVar, y: IntVar, result: IntVar) {
    if let Some(divisor) = divisor_of_wide(network, x, y) {
        let remainder = network.new_var(1 - divisor.abs(), divisor.abs() - 1);
        return post_division(network, x, divisor, result, remainder);
    }
    network.tell(y.differs(0));
    network.post(OnBounds::new("divide", rules::divide, [x, y, result]));
}

fn post_remainder(network: &mut Network, x: IntVar, y: IntVar, result: IntVar) {
    if let Some(divisor) = divisor_of_wide(network, x, y) {
        let quotient = |bound: i64| {
            if bound.abs() == INFINITY {
                bound
            } else {
                bound / divisor.abs()
            }
        };
        let quotient = network.new_var(quotient(network.min(x)), quotient(network.max(x)));
        return post_division(network, x, divisor.abs(), quotient, result);
    }
    network.tell(y.differs(0));
    if network.min(y) > 0 && network.size(y) > WIDE {
        // As a difference it takes part in the search for cycles.
        network.post_at_most(Lit::TRUE, result, 1, y);
    }
    network.post(OnBounds::new("remainder", rules::remainder, [x, y, result]));
}

fn post_power(network: &mut Network, x: IntVar, y: IntVar, result: IntVar) {
    match network.value(y) {
        Some(2) => {
            network.post(OnBounds::new("square", rules::square, [x, y, result]).with_factors(x, x))
        }
        _ => network.post(OnBounds::new("power", rules::power, [x, y, result])),
    }
}

/// `result = |x|`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Absolute {
    /// The operand.
    pub x: IntVar,
    /// Its magnitude.
    pub result: IntVar,
    /// [`Strength::Domain`] removes inner values too, if `x` spans at most 4,096.
    pub strength: Strength,
}

impl Family for Absolute {
    fn post(&self, network: &mut Network) {
        let Absolute { x, result, .. } = *self;
        let (min, max) = network.bounds(x);
        if min >= 0 || max <= 0 {
            network.equate(if min >= 0 { x } else { -x }, result);
        } else if self.strength == Strength::Domain && max.abs_diff(min) < 4096 {
            let magnitudes = Lookup {
                index: x,
                first: min,
                values: (min..=max).map(i64::abs).collect(),
                result,
            };
            magnitudes.post(network);
        } else {
            network.tell(result.at_least(0));
            let xs = vec![x, -x];
            Maximum { xs, result }.post(network);
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        assignment.value(self.x).abs() == assignment.value(self.result)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        let (x, result) = (self.x, self.result);
        rows.at_most([(1, x), (-1, result)], 0);
        rows.at_most([(-1, x), (-1, result)], 0);
        // The chord between the ends.
        let (min, max) = rows.domains.bounds(x);
        if let Some(constant) = min
            .checked_mul(max)
            .and_then(|product| product.checked_mul(-2))
            .filter(|&c| c > 0 && rows.domains.is_bounded(x))
        {
            rows.at_most([(max - min, result), (-(max + min), x)], constant);
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.var(&mut self.x);
        visitor.var(&mut self.result);
    }
}
