//! The inner loops: byte comparison, range scans and the checksum.
//!
//! The long ones are plain Rust that the compiler vectorises, and are compiled a second time for
//! AVX2, which is chosen at run time.

use wide::u8x16;

/// Runs `body`, compiled for AVX2 and BMI2 if the processor has them.
#[inline(always)]
pub fn vectorised<T>(body: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") {
        #[target_feature(enable = "avx2,bmi2")]
        fn with_avx2<T>(body: impl FnOnce() -> T) -> T {
            body()
        }
        // SAFETY: the processor has AVX2 and BMI2, which is all that `with_avx2` asks.
        return unsafe { with_avx2(body) };
    }
    body()
}

/// Starts loading the cache line of `items[index]`. Any index is allowed.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that never faults, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

const BLOCK: usize = 64;

#[inline(always)]
fn blocks_equal(a: &[u8; BLOCK], b: &[u8; BLOCK]) -> bool {
    a.iter().zip(b).fold(0, |differ, (a, b)| differ | (a ^ b)) == 0
}

/// A bit for each byte that differs.
#[inline(always)]
pub fn differences(a: &[u8; 16], b: &[u8; 16]) -> u16 {
    !u8x16::from_array(*a).simd_eq(u8x16::from_array(*b)).to_bitmask() as u16
}

/// A bit for each byte of the first that is greater than that of the second.
#[inline(always)]
pub fn greater_bytes(a: &[u8; BLOCK], b: &[u8; BLOCK]) -> u64 {
    a.as_chunks().0.iter().zip(b.as_chunks().0).rfold(0, |bits, (a, &b)| {
        let least = u8x16::from_array(*a).min(u8x16::from_array(b));
        bits << 16 | u64::from(differences(a, &least.to_array()))
    })
}

/// The number of equal bytes at the start of two heads, without a branch.
#[inline(always)]
pub fn common_head(a: &[u8; 32], b: &[u8; 32]) -> usize {
    common_head_within(a, b, 32)
}

/// The number of equal bytes at the start of two heads, up to `most`.
#[inline(always)]
pub fn common_head_within(a: &[u8; 32], b: &[u8; 32], most: usize) -> usize {
    let (a, b) = (a.as_chunks().0, b.as_chunks().0);
    let (low, high) = (differences(&a[0], &b[0]), differences(&a[1], &b[1]));
    (u64::from(low) | u64::from(high) << 16 | 1 << most).trailing_zeros() as usize
}

/// The number of equal bytes at the start of two slices.
#[inline]
pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let len = a.len().min(b.len());
    let (a, b) = (&a[..len], &b[..len]);
    let mut done = 0;
    while let (Some(x), Some(y)) = (a[done..].first_chunk(), b[done..].first_chunk()) {
        let differ = differences(x, y);
        if differ != 0 {
            return done + differ.trailing_zeros() as usize;
        }
        done += 16;
        if done == 32 && len >= 32 + BLOCK {
            let blocks = a[done..].as_chunks().0.iter().zip(b[done..].as_chunks().0);
            done += BLOCK * vectorised(|| blocks.take_while(|(x, y)| blocks_equal(x, y)).count());
        }
    }
    done + a[done..].iter().zip(&b[done..]).take_while(|(x, y)| x == y).count()
}

/// The number of equal bytes at the end of two slices.
#[inline]
pub fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let len = a.len().min(b.len());
    let (a, b) = (&a[a.len() - len..], &b[b.len() - len..]);
    let mut rest = len;
    while let (Some(x), Some(y)) = (a[..rest].last_chunk(), b[..rest].last_chunk()) {
        let differ = differences(x, y);
        if differ != 0 {
            return len - rest + differ.leading_zeros() as usize;
        }
        rest -= 16;
        if len - rest == 32 && rest >= BLOCK {
            let blocks =
                a[..rest].as_rchunks().1.iter().rev().zip(b[..rest].as_rchunks().1.iter().rev());
            rest -= BLOCK * vectorised(|| blocks.take_while(|(x, y)| blocks_equal(x, y)).count());
        }
    }
    len - rest + a[..rest].iter().zip(&b[..rest]).rev().take_while(|(x, y)| x == y).count()
}

/// A bit for each item that passes a test, without a branch.
#[inline(always)]
pub fn bits_where<T: Copy>(items: &[T; 16], test: impl Fn(T) -> bool) -> u32 {
    // The compiler does far better with whole bytes than with bits.
    let mut flags = [0; 16];
    for (flag, &item) in flags.iter_mut().zip(items) {
        *flag = u8::from(test(item)).wrapping_neg();
    }
    u8x16::from_array(flags).to_bitmask()
}

/// The numbers of the bits that are set, from the lowest.
#[inline(always)]
pub fn set_bits(bits: impl Into<u64>) -> impl Iterator<Item = usize> {
    let mut bits = bits.into();
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// The index of the first item that passes a test.
#[inline(always)]
pub fn position<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> Option<usize> {
    let (blocks, rest) = items.as_chunks();
    for (index, block) in blocks.iter().enumerate() {
        if let bits @ 1.. = bits_where(block, &test) {
            return Some(16 * index + bits.trailing_zeros() as usize);
        }
    }
    match items.last_chunk() {
        Some(last) => {
            set_bits(bits_where(last, &test)).next().map(|index| items.len() - 16 + index)
        }
        None => rest.iter().position(|&item| test(item)),
    }
}

/// The index of the last item that passes `test`.
#[inline(always)]
pub fn rposition<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> Option<usize> {
    let (rest, blocks) = items.as_rchunks();
    for (index, block) in blocks.iter().enumerate().rev() {
        if let bits @ 1.. = bits_where(block, &test) {
            return Some(rest.len() + 16 * index + bits.ilog2() as usize);
        }
    }
    match items.first_chunk() {
        Some(first) => bits_where(first, &test).checked_ilog2().map(|index| index as usize),
        None => rest.iter().rposition(|&item| test(item)),
    }
}

/// The sum of the products of `bytes` with each row of non-negative factors.
pub fn dot_products<const LEN: usize, const N: usize>(
    bytes: &[u8; LEN],
    rows: &[[i16; LEN]; N],
) -> [i32; N] {
    const { assert!(LEN <= 256, "the sums could overflow") };
    vectorised(|| {
        let mut sums = [0; N];
        for (sum, row) in sums.iter_mut().zip(rows) {
            *sum = bytes
                .iter()
                .zip(row)
                .map(|(&byte, &factor)| i32::from(byte) * i32::from(factor))
                .sum();
        }
        sums
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comparisons_find_a_difference_at_every_offset() {
        for len in [0, 1, 15, 16, 33, 95, 96, 97, 300] {
            let a: Vec<u8> = (0..len).map(|i| i as u8).collect();
            assert_eq!((common_prefix(&a, &a), common_suffix(&a, &a)), (len, len));
            for at in 0..len {
                let mut b = a.clone();
                b[at] ^= 1 << (at % 8);
                assert_eq!((common_prefix(&a, &b), common_suffix(&a, &b)), (at, len - 1 - at));
                assert_eq!(common_prefix(&a, &a[..at]), at);
                assert_eq!(common_suffix(&a[at..], &a), len - at);
            }
        }
    }

    #[test]
    fn scans_find_what_plain_ones_do() {
        crate::oracle::for_seeds(500, |rng| {
            let items: Vec<u32> = (0..rng.usize(..70)).map(|_| rng.u32(..40)).collect();
            let bound = rng.u32(..4);
            let test = |item: u32| item < bound;
            assert_eq!(position(&items, test), items.iter().copied().position(test));
            assert_eq!(rposition(&items, test), items.iter().copied().rposition(test));
        });
    }
}
