use hashbrown::HashTable;

use crate::context::mix;
use crate::error::Error;

/// The greatest exponent of a variable in a term.
pub(crate) const MAX_EXPONENT: u64 = (1 << 63) - 1;

pub(crate) fn exponent_overflow() -> Error {
    Error::limit(
        "an exponent would reach 2^63, too large to write out; as a circuit it can still be evaluated and tested for zero",
    )
}

/// Where the exponent of each variable sits in the words of a monomial.
///
/// The first variable is the most significant, so slices compare in lex order and multiply by
/// addition. A guard bit above each exponent shows an overflow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Packing {
    places: Vec<Place>,
    guards: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Place {
    word: usize,
    shift: u32,
    mask: u64,
}

impl Packing {
    /// Room for these exponents, as far as they are within [`MAX_EXPONENT`].
    pub(crate) fn new(greatest: impl IntoIterator<Item = u64>) -> Self {
        let mut packing = Packing { places: Vec::new(), guards: vec![0] };
        let mut free = u64::BITS;
        for exponent in greatest {
            let bits = u64::BITS - exponent.min(MAX_EXPONENT).leading_zeros();
            if bits >= free {
                packing.guards.push(0);
                free = u64::BITS;
            }
            free -= bits + 1;
            let word = packing.guards.len() - 1;
            packing.guards[word] |= 1 << (free + bits);
            packing.places.push(Place { word, shift: free, mask: (1 << bits) - 1 });
        }
        packing
    }

    pub(crate) fn variables(&self) -> usize {
        self.places.len()
    }

    /// The length of a monomial, at least 1.
    pub(crate) fn words(&self) -> usize {
        self.guards.len()
    }

    #[inline]
    pub(crate) fn exponent(&self, monomial: &[u64], variable: usize) -> u64 {
        let Place { word, shift, mask } = self.places[variable];
        monomial[word] >> shift & mask
    }

    pub(crate) fn exponents<'a>(
        &'a self,
        monomial: &'a [u64],
    ) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator + Clone + 'a {
        (0..self.variables()).map(|variable| self.exponent(monomial, variable))
    }

    /// Appends a monomial whose exponents fit.
    pub(crate) fn pack(&self, exponents: impl IntoIterator<Item = u64>, monomials: &mut Vec<u64>) {
        let start = monomials.len();
        monomials.resize(start + self.words(), 0);
        for (place, exponent) in self.places.iter().zip(exponents) {
            debug_assert!(exponent <= place.mask);
            monomials[start + place.word] |= exponent << place.shift;
        }
    }

    /// Sets one exponent, which must fit.
    #[inline]
    pub(crate) fn set(&self, monomial: &mut [u64], variable: usize, exponent: u64) {
        let Place { word, shift, mask } = self.places[variable];
        debug_assert!(exponent <= mask);
        monomial[word] = monomial[word] & !(mask << shift) | exponent << shift;
    }

    /// The greatest exponent that fits.
    pub(crate) fn capacity(&self, variable: usize) -> u64 {
        self.places[variable].mask
    }

    /// Whether a divides b: no exponent has to borrow from its guard bit.
    #[inline]
    pub(crate) fn divides(&self, a: &[u64], b: &[u64]) -> bool {
        a.iter().zip(b).zip(&self.guards).all(|((a, b), guard)| ((b | guard) - a) & guard == *guard)
    }

    /// Writes a · b to `product`, and says whether it fits.
    #[inline]
    pub(crate) fn multiply(&self, a: &[u64], b: &[u64], product: &mut [u64]) -> bool {
        let mut overflow = 0;
        for (((target, a), b), guard) in product.iter_mut().zip(a).zip(b).zip(&self.guards) {
            *target = a + b;
            overflow |= *target & guard;
        }
        overflow == 0
    }
}

/// Numbers distinct monomials in the order in which they first come.
pub(crate) struct MonomialIndex {
    table: HashTable<u32>,
    monomials: Vec<u64>,
    words: usize,
}

impl MonomialIndex {
    pub(crate) fn new(words: usize) -> Self {
        MonomialIndex { table: HashTable::new(), monomials: Vec::new(), words }
    }

    pub(crate) fn len(&self) -> usize {
        self.table.len()
    }

    pub(crate) fn get(&self, index: usize) -> &[u64] {
        &self.monomials[index * self.words..][..self.words]
    }

    pub(crate) fn iter(&self) -> std::slice::ChunksExact<'_, u64> {
        self.monomials.chunks_exact(self.words)
    }

    pub(crate) fn find(&self, monomial: &[u64]) -> Option<usize> {
        self.table.find(hash(monomial), |&i| self.get(i as usize).iter().eq(monomial)).map(|&i| i as usize)
    }

    /// The number of the monomial, which for a new one is the count before.
    #[inline]
    pub(crate) fn insert(&mut self, monomial: &[u64]) -> usize {
        let (fresh, words) = (self.len() as u32, self.words);
        let stored = |index: &u32| &self.monomials[*index as usize * words..][..words];
        let entry = self.table.entry(hash(monomial), |i| stored(i).iter().eq(monomial), |i| hash(stored(i)));
        let index = *entry.or_insert(fresh).get();
        if index == fresh {
            self.monomials.extend_from_slice(monomial);
        }
        index as usize
    }
}

/// Exponents fill a word from the top, and a product mixes upwards only, hence the shift.
#[inline]
fn hash(monomial: &[u64]) -> u64 {
    mix(monomial.iter().fold(0, |state, word| mix(state, word ^ word >> 32)), 0)
}
