//! The stable code of every diagnostic. `docs/errors.md` explains each one.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

macro_rules! codes {
    ($($name:ident = $id:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($name,)* }

        impl Code {
            #[cfg(test)]
            pub const ALL: &[Code] = &[$(Code::$name,)*];

            pub fn id(self) -> &'static str {
                match self { $(Code::$name => $id,)* }
            }
        }
    };
}

codes! {
    Syntax = "E0101",
    Character = "E0102",
    UnknownUnit = "E0103",
    Limit = "E0104",
    UnknownName = "E0201",
    DuplicateName = "E0202",
    UnknownMember = "E0203",
    Import = "E0204",
    Cycle = "E0205",
    Misplaced = "E0206",
    TypeMismatch = "E0301",
    DimensionMismatch = "E0302",
    MissingUnit = "E0303",
    Arguments = "E0304",
    FeatureUse = "E0305",
    Match = "E0306",
    Requirement = "E0401",
    Arithmetic = "E0402",
    Index = "E0403",
    Unavailable = "E0404",
    Setting = "E0405",
    NothingToBuild = "E0406",
    Test = "E0407",
    Conflict = "E0501",
    NoSolution = "E0502",
    Undetermined = "E0503",
    Size = "E0601",
    Profile = "E0602",
    LostReference = "E0603",
    UnfitReference = "E0604",
    FeatureFailed = "E0605",
    Kernel = "E0606",
    Timeout = "E0607",
    Interference = "E0608",
    File = "E0701",
    Xml = "E0702",
    FixedStructure = "E0703",
    Usage = "E0704",
    Dialect = "E0705",
    Unformatted = "E0706",
    Server = "E0707",
    NoEffect = "W0001",
    FoundByCoordinates = "W0002",
    Skipped = "W0003",
    Cache = "W0004",
    Doubtful = "W0005",
    Redundant = "N0001",
    HandEdit = "N0002",
    Lowered = "N0003",
}

impl Code {
    pub fn severity(self) -> Severity {
        match self.id().as_bytes()[0] {
            b'W' => Severity::Warning,
            b'N' => Severity::Note,
            _ => Severity::Error,
        }
    }
}
