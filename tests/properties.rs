//! Seeded property tests of the solver, of references, and of the three ways to build.

mod common;

use std::io::Write;
use std::process::Stdio;

use common::{Folder, assert_close, feadel, program};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..ProptestConfig::default()
    }
}

/// Each row is strong in its own unknown and weak in two others, so the planted solution is the only one nearby.
fn planted(values: &[f64], links: &[(usize, usize, u8)], unit: &str, size: f64) -> (String, Vec<String>) {
    let length = |millimetres: f64| format!("({:e} {unit})", millimetres / size);
    let unknowns = values
        .iter()
        .enumerate()
        .map(|(index, value)| format!("param x{index} = ~{};\n", length(value * 1.15)))
        .collect();
    let row = |(own, &(a, b, form)): (usize, &(usize, usize, u8))| {
        let (a, b) = (a % values.len(), b % values.len());
        let (term, value) = match form % 3 {
            0 => (format!("hypot(x{a}, x{b})"), values[a].hypot(values[b])),
            1 => (format!("sqrt(x{a} * x{b})"), (values[a] * values[b]).sqrt()),
            _ => (format!("x{a} * sin(x{b} / 1 mm * 1 deg)"), values[a] * values[b].to_radians().sin()),
        };
        format!("constrain 6 * x{own} + {term} == {};\n", length(6.0 * values[own] + value))
    };
    (unknowns, links[..values.len()].iter().enumerate().map(row).collect())
}

fn feature() -> impl Strategy<Value = String> {
    (0..9_u8, 1..11_u32, 1..7_u32, 1..5_u32).prop_map(|(kind, column, row, size)| {
        let at = format!("at ({}, {}) mm", 5 * column, 5 * row);
        match kind {
            0 | 1 => format!("apply # = hole({size}.1 mm) on base.top {at};"),
            2 => format!("cut # = block({size} mm, 3 mm, 20 mm) {at};"),
            3 => format!("apply # = Pocket(rectangle(4 mm, {size} mm), 2 mm) on base.top {at};"),
            4 => format!("add # = block(5 mm, 5 mm, {size} mm) on base.top {at};"),
            7 => format!("add # = block(3 mm, {size} mm, 30 mm) {at};"),
            8 => format!("cut # = cylinder({size}.2 mm, 2 mm) {at};"),
            5 => format!("add # = cylinder({size}.3 mm, 3 mm) on base.top {at};"),
            _ => format!("apply # = hole(2.2 mm, depth: {} mm) on base.front at ({}.4, 3) mm;", 7 * size, 5 * column),
        }
    })
}

fn part(features: &[String]) -> String {
    let named = features.iter().enumerate().map(|(index, feature)| feature.replace('#', &format!("f{index}")) + "\n");
    format!("add base = block(60 mm, 40 mm, 6 mm);\n{}", named.collect::<String>())
}

/// The lines of the face table, in an order that does not depend on the kernel.
fn faces(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = text
        .lines()
        .filter(|line| line.contains(" mm^2  at "))
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    lines.sort();
    lines
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn solvable_systems_are_solved_in_any_order_and_units(
        values in prop::collection::vec(10.0..40.0_f64, 1..70),
        links in prop::collection::vec(any::<(usize, usize, u8)>(), 70),
        turn in 0..70_usize,
    ) {
        for (unit, size, turn) in [("mm", 1.0, 0), ("in", 25.4, turn), ("km", 1e6, turn / 2)] {
            let (unknowns, mut rows) = planted(&values, &links, unit, size);
            rows.rotate_left(turn % values.len());
            let report = Folder::with("system.fdl", unknowns + &rows.concat()).report(&["tree", "system.fdl"]);
            prop_assert_eq!(&report["dof"], 0);
            values.iter().enumerate().for_each(|(index, value)| assert_close(&report["parameters"][format!("x{index}")], *value));
        }
    }

    #[test]
    fn a_sketch_never_flips_over_a_hundredfold_range(scale in -1.0..1.0_f64, stretch in -0.2..1.0_f64, taper in 0.1..1.6_f64) {
        let hub = 30.0 * 10.0_f64.powf(scale);
        let (reach, tip) = (2.5 * hub * 10.0_f64.powf(stretch), hub * taper);
        let settings = [format!("hub={hub}mm"), format!("reach={reach}mm"), format!("tip={tip}mm")];
        let report = feadel(&["tree", "examples/rocker_arm.fdl", "--json", "--set", &settings[0], "--set", &settings[1], "--set", &settings[2]]).ok().json();
        let sine = (hub - tip) / 2.0 / reach;
        let upper = &report["features"][0]["curves"][2]["arguments"];
        assert_close(&upper["start"][0], reach + tip / 2.0 * sine);
        assert_close(&upper["end"][1], hub / 2.0 * (1.0 - sine * sine).sqrt());
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    /// Each example gets requirements that say, from its parameters alone, where its references must be.
    #[test]
    fn references_land_where_the_geometry_says_or_are_errors(a in 0.6..2.5_f64, b in 0.6..2.5_f64, c in 0.5..1.6_f64) {
        let parts = [
            ("bearing_bracket", [("bearing", 32.0 * a), ("center_height", 30.0 * a.max(b)), ("foot", 8.0 * c)],
             "require approx(bounds(seat.seat).min.y, bearing_width - thickness / 2) and approx(bounds(seat.recess).max.z, center_height + bearing / 2);
              require approx(bounds(bolt_slot.walls).min.x, length / 2 - 13 mm - bolt / 2) and bounds(base.top).min.z == foot;"),
            ("stepped_shaft", [("seat_diameter", 20.0 * a), ("seat_length", 40.0 * b), ("journal_diameter", 25.0 * c)],
             "require approx(bounds(keyway.floor).min.y, key_depth - seat_diameter / 2) and approx(bounds(thread.side).max.z, 14 mm);
              require approx(bounds(ring.floor).min.z, seat_length + journal_length + 25.5 mm);"),
            ("enclosure", [("length", 90.0 * a), ("height", 26.0 * b), ("wall", 2.0 * c)],
             "require approx(bounds(posts[1][1].post.top).min.z, height - 4 mm) and bounds(cable.side).min.x > length / 2 - 2 * wall;
              require distance(center(posts[1][0].pilot.bottom), (length / 2 - 11 mm, 11 mm - width / 2, wall + 0.2 * (height - wall - 4 mm))) < 1 µm;"),
        ];
        let mut built = 0;
        for (name, settings, checks) in parts {
            let source = std::fs::read_to_string(common::project().join(format!("examples/{name}.fdl"))).unwrap();
            let folder = Folder::with("part.fdl", format!("{}{checks}}}", source.trim_end().strip_suffix('}').unwrap()));
            let settings = settings.map(|(name, value)| format!("--set={name}={value}mm"));
            let ran = folder.run(&["build", "part.fdl", &settings[0], &settings[1], &settings[2]]);
            prop_assert!(ran.status <= 1 && !ran.stderr.contains("a requirement is not met"), "{}", ran.stderr);
            built += usize::from(ran.status == 0);
        }
        prop_assert!(built > 0);
    }

    #[test]
    fn planned_stepwise_and_incremental_builds_agree(mut features in prop::collection::vec(feature(), 3..14), edit in feature(), place in 0..14_usize) {
        let (before, place) = (part(&features), place % features.len());
        features[place] = edit;
        let folder = Folder::with("part.fdl", part(&features));
        let [planned, stepwise] = [&["build", "part.fdl", "--faces"][..], &["build", "part.fdl", "--faces", "--stepwise"]].map(|words| folder.run(words).ok());
        prop_assert!(faces(&planned.stdout).len() >= 6);
        prop_assert_eq!(faces(&planned.stdout), faces(&stepwise.stdout));
        prop_assert_eq!(planned.stderr, stepwise.stderr);

        let mut repl = program().env("FEADEL_STATE", folder.path("state")).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        write!(repl.stdin.take().unwrap(), "{before}{}\n:faces\n", features[place].replace('#', &format!("f{place}"))).unwrap();
        prop_assert_eq!(faces(&String::from_utf8(repl.wait_with_output().unwrap().stdout).unwrap()), faces(&planned.stdout));
    }
}
