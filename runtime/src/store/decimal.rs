//! Reals as they are written in decimal, and their exact conversion.

/// A real that is `digits` ÷ 10^`decimals`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decimal {
    pub negative: bool,
    pub digits: u64,
    pub decimals: u32,
}

impl Decimal {
    /// The nearest double, where `digits` is below 2^53 and `decimals` at most 22.
    #[inline]
    pub fn to_f64(self) -> f64 {
        let magnitude = self.digits as i64 as f64 / POWERS_OF_TEN[self.decimals as usize];
        if self.negative { -magnitude } else { magnitude }
    }

    /// The nearest double for any digits, if there are at most 27 decimals.
    #[inline]
    pub fn nearest(self) -> Option<f64> {
        let fives = *POWERS_OF_FIVE.get(self.decimals as usize)?;
        let (up, down) = (self.digits.leading_zeros() % 64, fives.leading_zeros());
        let (dividend, divisor) = (u128::from(self.digits << up) << 63, u128::from(fives << down));
        // The quotient has ten bits more than a double. Its last one says whether anything is left
        // over, so that it rounds as the exact quotient would.
        let quotient = dividend / divisor;
        let quotient = quotient as u64 | u64::from(quotient * divisor != dividend);
        let power_of_two = f64::from_bits(u64::from(1023 - 63 + down - up - self.decimals) << 52);
        let magnitude = quotient as f64 * power_of_two;
        Some(if self.negative { -magnitude } else { magnitude })
    }
}

/// Powers of ten that a double holds exactly, so that dividing by one rounds correctly.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// All that 64 bits hold.
const POWERS_OF_FIVE: [u64; 28] = {
    let (mut powers, mut exponent) = ([1; 28], 1);
    while exponent < powers.len() {
        powers[exponent] = 5 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};
