//! Free-form curves and open surfaces.

use std::fmt::Write;

use glam::DVec3;

use super::{Failure, Kernel, Part, Result, Shape, handles};

/// The knots of one parameter direction, each as often as it repeats.
pub struct Basis {
    pub degree: usize,
    pub knots: Vec<f64>,
}

impl Basis {
    fn distinct(&self) -> (Vec<f64>, Vec<i32>) {
        self.knots.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as i32)).unzip()
    }
}

fn flat(points: &[DVec3]) -> Vec<f64> {
    points.iter().flat_map(DVec3::to_array).collect()
}

impl Kernel {
    pub fn nurbs_curve(&self, poles: &[DVec3], weights: &[f64], basis: &Basis) -> Result<Shape> {
        let (knots, repeats) = basis.distinct();
        self.make(|occt| occt.make_b_spline_edge(&flat(poles), weights, &knots, &repeats, basis.degree as i32, false))
    }

    pub fn spline_through(&self, points: &[DVec3], closed: bool) -> Result<Shape> {
        self.make(|occt| occt.interpolate_points(&flat(points), closed))
    }

    /// `poles` and `weights` run along v first. The kernel has no call for this, but reads it in its own file format.
    pub fn nurbs_surface(&self, poles: &[DVec3], weights: &[f64], bases: [&Basis; 2]) -> Result<Shape> {
        let [u, v] = bases.map(|basis| (basis.degree, basis.knots.len() - basis.degree - 1, basis.distinct()));
        let mut text = "CASCADE Topology V1, (c) Matra-Datavision\nLocations 0\nCurve2ds 0\nCurves 0\nPolygon3D 0\nPolygonOnTriangulations 0\nSurfaces 1\n".to_owned();
        _ = writeln!(text, "9 1 1 0 0 {} {} {} {} {} {}", u.0, v.0, u.1, v.1, u.2.0.len(), v.2.0.len());
        poles
            .iter()
            .zip(weights)
            .for_each(|(pole, weight)| _ = writeln!(text, "{:e} {:e} {:e} {weight:e}", pole.x, pole.y, pole.z));
        [u.2, v.2]
            .iter()
            .flat_map(|(knots, repeats)| knots.iter().zip(repeats))
            .for_each(|(knot, repeats)| _ = writeln!(text, "{knot:e} {repeats}"));
        text += "Triangulations 0\n\nTShapes 1\nFa\n0 1e-07 1 0\n\n0101000\n*\n\n+1 0\n";
        let bounded = self.make(|occt| occt.from_brep(&text))?.derive(|occt, face| occt.heal_face(face, 1e-7))?;
        if bounded.ids(Part::Edge)?.is_empty() {
            Err(Failure { detail: "the surface got no edges".into(), is_fatal: false })
        } else {
            Ok(bounded)
        }
    }

    pub fn surface_through(&self, points: &[DVec3], rows: usize) -> Result<Shape> {
        self.make(|occt| occt.bspline_surface(&flat(points), rows as i32, (points.len() / rows) as i32))
    }

    pub fn loft_surface(&self, wires: &[Shape], ruled: bool) -> Result<Shape> {
        self.make(|occt| occt.loft(&handles(wires), false, ruled))
    }

    pub fn sew(&self, faces: &[Shape], tolerance: f64) -> Result<Shape> {
        self.make(|occt| occt.sew(&handles(faces), tolerance))
    }
}

impl Shape {
    pub fn revolve_curve(&self, origin: DVec3, axis: DVec3, angle: f64) -> Result<Self> {
        self.derive(|occt, wire| {
            occt.revolve(wire, origin.x, origin.y, origin.z, axis.x, axis.y, axis.z, angle.to_radians())
        })
    }

    pub fn sweep_curve(&self, path: &Self) -> Result<Self> {
        self.derive(|occt, wire| occt.pipe(wire, path.handle()))
    }

    /// This closed wire along a path in space, twisting as little as it can.
    pub fn sweep_in_space(&self, path: &Self) -> Result<Self> {
        const MITRED: i32 = 1;
        self.derive(|occt, wire| occt.sweep(wire, path.handle(), MITRED))?.outward()
    }

    /// A flat patch if this wire allows one.
    pub fn fill(&self) -> Result<Self> {
        match self.derive(|occt, wire| occt.make_face(wire)) {
            Ok(face) if face.is_valid()? && face.surface_kind()? == super::SurfaceKind::Plane => Ok(face),
            _ => self.derive(|occt, wire| occt.make_non_planar_face(wire)),
        }
    }

    pub fn parallel(&self, distance: f64) -> Result<Self> {
        self.derive(|occt, sheet| occt.offset(sheet, distance, 1e-7))
    }

    /// With its normals the other way.
    pub fn reversed(&self) -> Result<Self> {
        self.derive(|occt, sheet| occt.reverse_shape(sheet))
    }

    pub fn enclosed(&self) -> Result<Self> {
        self.derive(|occt, shell| occt.make_solid(shell))?.outward()
    }
}
