//! What to write for the names that other modelling languages use.

const EQUIVALENTS: &[(&[&str], &str)] = &[
    (&["cube", "box", "cuboid"], "a box is `block(length, depth, height)`"),
    (&["square", "rect"], "draw a `rectangle(width, height)`"),
    (&["translate", "pos", "location", "locations"], "place a feature with `at`: `sphere(5 mm) at (10, 0, 0) mm`"),
    (&["union", "fuse"], "unite solids with `a + b`, or `add` each in turn"),
    (&["difference", "subtract"], "subtract a solid with `a - b`, or `cut` it from the body"),
    (&["intersection", "common"], "keep what is in both solids with `a & b`, or with an `intersect` statement"),
    (&["linear_extrude"], "write `extrude(profile, distance)`"),
    (&["rotate_extrude"], "write `revolve(profile, axis)`"),
    (
        &["startsketchon", "buildsketch", "workplane"],
        "a sketch is a block: `sketch outline on XY { draw circle(8 mm); }`",
    ),
    (&["assert"], "write `require condition, \"message\";`"),
    (&["echo", "print"], "`out name = value;` puts a value into the report"),
    (&["range"], "a range is `0..count`"),
    (&["pow"], "write a power with `^`"),
];

pub fn equivalent(name: &str) -> Option<&'static str> {
    let is_named = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    EQUIVALENTS.iter().find(|(names, _)| is_named(names)).map(|(_, hint)| *hint)
}
