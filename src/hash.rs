//! The hash map of the whole crate. Nothing may depend on its order.

type Hasher = fxhash::FxBuildHasher;

pub type Map<K, V> = std::collections::HashMap<K, V, Hasher>;
pub type Set<T> = std::collections::HashSet<T, Hasher>;
