//! New shapes. Angles are in degrees.

use glam::{DAffine3, DVec3};

use super::{Kernel, Result, Shape, handles};

impl Kernel {
    pub fn block(&self, size: DVec3) -> Result<Shape> {
        self.make(|occt| occt.make_box(size.x, size.y, size.z))
    }

    pub fn cone(&self, bottom_radius: f64, top_radius: f64, height: f64) -> Result<Shape> {
        self.make(|occt| match (bottom_radius - top_radius).abs() < 1e-7 {
            true => occt.make_cylinder(bottom_radius, height),
            false => occt.make_cone(bottom_radius, top_radius, height),
        })
    }

    pub fn sphere(&self, radius: f64) -> Result<Shape> {
        self.make(|occt| occt.make_sphere(radius))
    }

    pub fn torus(&self, radius: f64, tube_radius: f64) -> Result<Shape> {
        self.make(|occt| occt.make_torus(radius, tube_radius))
    }

    pub fn vertex(&self, at: DVec3) -> Result<Shape> {
        self.make(|occt| occt.make_vertex(at.x, at.y, at.z))
    }

    pub fn line(&self, a: DVec3, b: DVec3) -> Result<Shape> {
        self.make(|occt| occt.make_line_edge(a.x, a.y, a.z, b.x, b.y, b.z))
    }

    pub fn arc(&self, [a, b, c]: [DVec3; 3]) -> Result<Shape> {
        self.make(|occt| occt.make_arc_edge(a.x, a.y, a.z, b.x, b.y, b.z, c.x, c.y, c.z))
    }

    pub fn circle(&self, center: DVec3, normal: DVec3, radius: f64) -> Result<Shape> {
        self.make(|occt| occt.make_circle_edge(center.x, center.y, center.z, normal.x, normal.y, normal.z, radius))
    }

    /// `major` runs from the centre to the far end.
    pub fn ellipse(&self, center: DVec3, normal: DVec3, major: DVec3, minor_radius: f64) -> Result<Shape> {
        let ([x, y, z], [nx, ny, nz], [mx, my, mz]) =
            (center.to_array(), normal.to_array(), major.normalize().to_array());
        self.make(|occt| {
            occt.make_ellipse_arc_oriented(
                x,
                y,
                z,
                nx,
                ny,
                nz,
                mx,
                my,
                mz,
                major.length(),
                minor_radius,
                0.0,
                std::f64::consts::TAU,
            )
        })
    }

    pub fn bezier(&self, poles: &[DVec3], weights: &[f64]) -> Result<Shape> {
        let knots = [vec![0.0; poles.len()], vec![1.0; poles.len()]].concat();
        self.nurbs_curve(poles, weights, &super::Basis { degree: poles.len() - 1, knots })
    }

    /// About Z, from `radius` along X.
    pub fn helix(&self, radius: f64, pitch: f64, turns: f64, left_handed: bool) -> Result<Shape> {
        let wire = self.make(|occt| {
            occt.make_helix_wire_handed(0.0, 0.0, 0.0, 0.0, 0.0, 1.0, pitch, pitch * turns, radius, left_handed)
        })?;
        wire.ask(|occt, wire| occt.build_curves3d(wire))?;
        Ok(wire)
    }

    pub fn wire(&self, edges: &[Shape]) -> Result<Shape> {
        self.make(|occt| occt.make_wire(&handles(edges)))
    }

    /// All the wires must run the same way round.
    pub fn face(&self, outer: &Shape, holes: &[Shape]) -> Result<Shape> {
        let face = outer.derive(|occt, wire| occt.make_face(wire))?;
        if holes.is_empty() { Ok(face) } else { face.with_holes(holes) }
    }

    /// A single shape stays as it is.
    pub fn compound(&self, shapes: &[Shape]) -> Result<Shape> {
        match shapes {
            [only] => Ok(only.clone()),
            _ => self.make(|occt| occt.make_compound(&handles(shapes))),
        }
    }

    pub fn import_step(&self, text: &str) -> Result<Shape> {
        self.make(|occt| occt.import_step(text))
    }

    /// From `Shape::to_bytes`, of any instance.
    pub fn read_bytes(&self, bytes: &[u8]) -> Result<Shape> {
        self.make(|occt| occt.from_brep_binary(bytes))
    }

    pub fn loft(&self, wires: &[Shape], ruled: bool) -> Result<Shape> {
        self.make(|occt| occt.loft(&handles(wires), true, ruled))?.outward()
    }
}

impl Shape {
    pub fn extrude(&self, by: DVec3) -> Result<Self> {
        self.derive(|occt, face| occt.extrude(face, by.x, by.y, by.z))
    }

    pub fn revolve(&self, origin: DVec3, axis: DVec3, angle: f64) -> Result<Self> {
        self.revolve_curve(origin, axis, angle)?.outward()
    }

    /// This closed wire along `path`, with mitred corners. It keeps its angle to `binormal`.
    pub fn sweep(&self, path: &Self, binormal: DVec3) -> Result<Self> {
        const FIXED_BINORMAL: i32 = 2;
        const MITRED: i32 = 1;
        let [x, y, z] = binormal.to_array();
        let swept = self.derive(|occt, wire| {
            let unused = path.handle();
            occt.sweep_advanced(
                wire,
                path.handle(),
                FIXED_BINORMAL,
                x,
                y,
                z,
                unused,
                false,
                0,
                MITRED,
                false,
                false,
                1e-6,
                1e-6,
                1e-3,
            )
        });
        swept?.outward()
    }

    /// The solid between this face and its parallel.
    pub fn thicken(&self, distance: f64) -> Result<Self> {
        self.derive(|occt, face| occt.thicken(face, distance, 1e-7))?.outward()
    }

    /// A solid that the kernel left inside out, turned right.
    pub(super) fn outward(self) -> Result<Self> {
        if self.volume()? < 0.0 { self.reversed() } else { Ok(self) }
    }

    /// `by` may mirror and scale, but not shear. The faces keep their order.
    pub fn transformed(&self, by: DAffine3) -> Result<Self> {
        self.derive(|occt, shape| occt.transform(shape, &rows(by)))
    }

    /// Moved rigidly. It shares its geometry with this shape, so it costs next to nothing.
    pub fn located(&self, by: DAffine3) -> Result<Self> {
        self.derive(|occt, shape| occt.located(shape, &rows(by)))
    }

    /// This flat face with more holes. Their wires must run the same way round as its outer one.
    pub fn with_holes(&self, holes: &[Self]) -> Result<Self> {
        self.derive(|occt, face| occt.add_holes_in_face(face, &handles(holes)))
    }
}

fn rows(by: DAffine3) -> [f64; 12] {
    let columns = by.to_cols_array();
    std::array::from_fn(|index| columns[index % 4 * 3 + index / 4])
}
