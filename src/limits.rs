//! Every limit on the size of an input. `docs/commands.md` states them for users.

pub const FILE_BYTES: u64 = 256 << 20;
pub const SOURCE_BYTES: usize = 32 << 20;
pub const BRACKET_DEPTH: usize = 256;
pub const EXPRESSION_DEPTH: u32 = 2_000;
pub const SYNTAX_ERRORS: usize = 50;
pub const CHECK_ERRORS: usize = 200;
pub const DEFINITION_CHAIN: usize = 1_000;
pub const MODULE_DEPTH: usize = 100;
pub const FEATURE_DEPTH: usize = 100;
pub const EVALUATION_DEPTH: usize = 10_000;
pub const EVALUATION_STEPS: usize = 10_000_000;
pub const LIST_LENGTH: usize = 1_000_000;
pub const FEATURES: usize = 250_000;
pub const SOLVER_TERMS: usize = 50_000_000;
pub const PATTERN_COPIES: usize = 20_000;
pub const REFERENCE_SIZE: usize = 5_000;
pub const XML_DEPTH: usize = 5_000;
pub const XML_ATTRIBUTES: usize = 100;
pub const HELIX_TURNS: f64 = 500.0;

/// In millimetres. The kernel takes points closer than 1e-7 mm for one, and doubles resolve that up to about 1e8 mm.
pub const SMALLEST_SIZE: f64 = 1e-5;
pub const LARGEST_SIZE: f64 = 1e7;

/// Enough for the deepest recursion that the limits above allow, in an unoptimised build.
pub const STACK_BYTES: usize = 512 << 20;
