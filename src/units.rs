//! Dimensions and units. Every value is held in millimetres, degrees, grams and seconds.

use std::fmt;

/// Powers of length, angle, mass and time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Dimension([i8; 4]);

struct Named {
    name: &'static str,
    dimension: Dimension,
    /// The unit that values of this dimension are shown in.
    unit: &'static str,
}

const NAMED: &[Named] = &[
    Named { name: "Number", dimension: Dimension::NONE, unit: "" },
    Named { name: "Length", dimension: Dimension::LENGTH, unit: "mm" },
    Named { name: "Area", dimension: Dimension::AREA, unit: "mm^2" },
    Named { name: "Volume", dimension: Dimension::VOLUME, unit: "mm^3" },
    Named { name: "Angle", dimension: Dimension::ANGLE, unit: "deg" },
    Named { name: "Mass", dimension: MASS, unit: "g" },
    Named { name: "Time", dimension: TIME, unit: "s" },
    Named { name: "Density", dimension: Dimension([-3, 0, 1, 0]), unit: "g/cm^3" },
    Named { name: "Force", dimension: FORCE, unit: "N" },
    Named { name: "Torque", dimension: TORQUE, unit: "N*m" },
    Named { name: "Pressure", dimension: PRESSURE, unit: "MPa" },
    Named { name: "Power", dimension: POWER, unit: "W" },
];

const MASS: Dimension = Dimension([0, 0, 1, 0]);
const TIME: Dimension = Dimension([0, 0, 0, 1]);
const FORCE: Dimension = Dimension([1, 0, 1, -2]);
const TORQUE: Dimension = Dimension([2, 0, 1, -2]);
const PRESSURE: Dimension = Dimension([-1, 0, 1, -2]);
const POWER: Dimension = Dimension([2, 0, 1, -3]);

impl Dimension {
    pub const NONE: Self = Self([0; 4]);
    pub const LENGTH: Self = Self([1, 0, 0, 0]);
    pub const AREA: Self = Self([2, 0, 0, 0]);
    pub const VOLUME: Self = Self([3, 0, 0, 0]);
    pub const ANGLE: Self = Self([0, 1, 0, 0]);

    pub fn named(name: &str) -> Option<Self> {
        NAMED.iter().find(|named| named.name == name).map(|named| named.dimension)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|named| named.name)
    }

    /// `None` if a power would leave the range that is kept.
    pub fn times(self, other: Self) -> Option<Self> {
        Self::whole(std::array::from_fn(|i| f64::from(self.0[i]) + f64::from(other.0[i])))
    }

    pub fn over(self, other: Self) -> Option<Self> {
        self.times(other.power(-1.0)?)
    }

    /// `None` if a power would not be whole, as in the square root of a length.
    pub fn power(self, exponent: f64) -> Option<Self> {
        if self == Self::NONE { Some(self) } else { Self::whole(self.0.map(|power| f64::from(power) * exponent)) }
    }

    fn whole(powers: [f64; 4]) -> Option<Self> {
        let fits = |power: &f64| (power - power.round()).abs() < 1e-9 && power.abs() <= 100.0;
        powers.iter().all(fits).then(|| Self(powers.map(|power| power.round() as i8)))
    }

    /// The unit that values are held in, such as `g/mm^3`.
    pub fn base_unit(self) -> String {
        self.spelled(["mm", "deg", "g", "s"], None)
    }

    /// The unit that people expect to read, such as `g/cm^3`.
    pub fn usual_unit(self) -> String {
        match (NAMED.iter().find(|named| named.dimension == self), self.over(FORCE)) {
            (Some(named), _) => named.unit.into(),
            (None, Some(Self([-1, 0, 0, 0]))) => "N/mm".into(),
            (None, Some(Self([length, 0, 0, 0]))) => format!("N*mm^{length}"),
            (None, _) => self.base_unit(),
        }
    }

    /// A value for people to read.
    pub fn show(self, value: f64) -> String {
        let unit = self.usual_unit();
        let factor = Unit::parse(&unit).map_or(1.0, |unit| unit.factor);
        format!("{} {unit}", rounded(value / factor, 7)).trim_end().to_owned()
    }

    /// With nothing above the line, `one` stands there; without it, powers are negative.
    fn spelled(self, bases: [&str; 4], one: Option<&str>) -> String {
        let factor = |base: &str, power: i8| if power == 1 { base.to_owned() } else { format!("{base}^{power}") };
        let parts = |keep: fn(&i8) -> bool, sign: i8| -> Vec<String> {
            let kept = bases.iter().zip(self.0).filter(|(_, power)| keep(power));
            kept.map(|(base, power)| factor(base, power * sign)).collect()
        };
        let mut above = parts(|power| *power > 0, 1);
        if above.is_empty() {
            let Some(one) = one else { return parts(|power| *power < 0, 1).join("*") };
            above.push(one.into());
        }
        [vec![above.join("*")], parts(|power| *power < 0, -1)].concat().join("/")
    }
}

/// As a type is written in source.
impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match NAMED.iter().find(|named| named.dimension == *self) {
            Some(named) => f.write_str(named.name),
            None => f.write_str(&self.spelled(["Length", "Angle", "Mass", "Time"], Some("Number"))),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub factor: f64,
    pub dimension: Dimension,
}

const POUND: f64 = 453.592_37;
const POUND_FORCE: f64 = POUND * 9_806.65;

const UNITS: &[(&[&str], f64, Dimension)] = &[
    (&["nm"], 1e-6, Dimension::LENGTH),
    (&["um", "µm", "μm"], 1e-3, Dimension::LENGTH),
    (&["mm"], 1.0, Dimension::LENGTH),
    (&["cm"], 10.0, Dimension::LENGTH),
    (&["dm"], 100.0, Dimension::LENGTH),
    (&["m"], 1e3, Dimension::LENGTH),
    (&["km"], 1e6, Dimension::LENGTH),
    (&["thou", "mil"], 0.0254, Dimension::LENGTH),
    (&["in"], 25.4, Dimension::LENGTH),
    (&["ft"], 304.8, Dimension::LENGTH),
    (&["yd"], 914.4, Dimension::LENGTH),
    (&["ml", "mL"], 1e3, Dimension::VOLUME),
    (&["L"], 1e6, Dimension::VOLUME),
    (&["deg", "°"], 1.0, Dimension::ANGLE),
    (&["rad"], 180.0 / std::f64::consts::PI, Dimension::ANGLE),
    (&["rev"], 360.0, Dimension::ANGLE),
    (&["mg"], 1e-3, MASS),
    (&["g"], 1.0, MASS),
    (&["kg"], 1e3, MASS),
    (&["oz"], POUND / 16.0, MASS),
    (&["lb"], POUND, MASS),
    (&["ms"], 1e-3, TIME),
    (&["s"], 1.0, TIME),
    (&["min"], 60.0, TIME),
    (&["hr"], 3600.0, TIME),
    (&["rpm"], 6.0, Dimension([0, 1, 0, -1])),
    (&["N"], 1e6, FORCE),
    (&["kN"], 1e9, FORCE),
    (&["lbf"], POUND_FORCE, FORCE),
    (&["Nm", "J"], 1e9, TORQUE),
    (&["Pa"], 1.0, PRESSURE),
    (&["kPa"], 1e3, PRESSURE),
    (&["MPa"], 1e6, PRESSURE),
    (&["GPa"], 1e9, PRESSURE),
    (&["bar"], 1e5, PRESSURE),
    (&["psi"], POUND_FORCE / (25.4 * 25.4), PRESSURE),
    (&["ksi"], 1e3 * POUND_FORCE / (25.4 * 25.4), PRESSURE),
    (&["W"], 1e9, POWER),
    (&["kW"], 1e12, POWER),
];

impl Unit {
    pub fn names() -> impl Iterator<Item = &'static str> {
        UNITS.iter().flat_map(|(names, ..)| names.iter().copied())
    }

    pub fn is_known(word: &str) -> bool {
        Self::names().any(|name| name == word)
    }

    /// Reads a unit such as `g/cm^3`. The empty text is the unit of a number.
    pub fn parse(text: &str) -> Option<Self> {
        let mut unit = Self { factor: 1.0, dimension: Dimension::NONE };
        let mut sign = 1;
        for part in text.split_inclusive(['*', '/']) {
            let factor = part.trim_end_matches(['*', '/']);
            let (word, power) = factor.split_once('^').unwrap_or((factor, "1"));
            let power = i32::from(power.parse::<i8>().ok()?) * sign;
            let (_, factor, dimension) = UNITS.iter().find(|(names, ..)| names.contains(&word))?;
            unit.factor = if power < 0 { unit.factor / factor.powi(-power) } else { unit.factor * factor.powi(power) };
            unit.dimension = unit.dimension.times(dimension.power(f64::from(power))?)?;
            sign = if part.ends_with('/') { -1 } else { 1 };
        }
        Some(unit)
    }

    /// `count` of this unit, without the binary noise that would make 3 in differ from 76.2 mm.
    pub fn times(self, count: f64) -> f64 {
        if self.factor == 1.0 { count } else { to_digits(count * self.factor, 15) }
    }
}

pub fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The shortest text that reads back as exactly `value`.
pub fn exact(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        1e-5..1e15 => format!("{value}"),
        _ => format!("{value:e}"),
    }
}

/// `value` to so many significant digits; rounding noise around zero is zero.
pub fn rounded(value: f64, digits: usize) -> String {
    exact(if value.abs() < 1e-11 { 0.0 } else { to_digits(value, digits) })
}
