//! Questions about shapes.

use glam::{DAffine3, DVec2, DVec3};

use super::{ID_BOUND, Id, Result, Shape, numbers, vector};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Solid,
    Shell,
    Face,
    Wire,
    Edge,
    Vertex,
}

impl Part {
    fn name(self) -> &'static str {
        ["solid", "shell", "face", "wire", "edge", "vertex"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SurfaceKind {
    Plane,
    Cylinder,
    Cone,
    Sphere,
    Torus,
    Revolved,
    Freeform,
}

impl SurfaceKind {
    pub fn name(self) -> &'static str {
        ["plane", "cylinder", "cone", "sphere", "torus", "revolved", "freeform"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub fn at(point: DVec3) -> Self {
        Self { min: point, max: point }
    }

    pub fn join(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn holds(self, point: DVec3) -> bool {
        self.gap(Self::at(point)) <= 0.0
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    pub fn center(self) -> DVec3 {
        (self.min + self.max) / 2.0
    }

    pub fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|corner| {
            DVec3::from_array(std::array::from_fn(|axis| [self.min, self.max][corner >> axis & 1][axis]))
        })
    }

    pub fn transformed(self, by: DAffine3) -> Self {
        let [first, rest @ ..] = self.corners().map(|corner| Self::at(by.transform_point3(corner)));
        rest.into_iter().fold(first, Self::join)
    }

    /// No two points of the boxes are closer than this.
    pub fn gap(self, other: Self) -> f64 {
        (self.min - other.max).max(other.min - self.max).max(DVec3::ZERO).length()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Circle {
    pub center: DVec3,
    pub normal: DVec3,
    pub radius: f64,
}

impl Circle {
    fn through([a, b, c]: [DVec3; 3]) -> Option<Self> {
        let (u, v) = (b - a, c - a);
        let normal = u.cross(v);
        let center =
            a + (v * u.length_squared() - u * v.length_squared()).cross(normal) / (2.0 * normal.length_squared());
        center.is_finite().then_some(Self { center, normal: normal.try_normalize()?, radius: center.distance(a) })
    }
}

fn bounds(found: occt_wasm::BoundingBox) -> Bounds {
    let [min, max] = [found.min, found.max].map(|corner| DVec3::new(corner.x, corner.y, corner.z));
    Bounds { min, max }
}

impl Shape {
    pub fn parts(&self, part: Part) -> Result<Vec<Self>> {
        let handles = self.ask(|occt, shape| occt.get_sub_shapes(shape, part.name()))?;
        Ok(handles.into_iter().map(|handle| self.kernel().own(handle)).collect())
    }

    /// In the order of `parts`.
    pub fn ids(&self, part: Part) -> Result<Vec<Id>> {
        Ok(self.ask(|occt, shape| occt.sub_shape_hashes(shape, part.name(), ID_BOUND))?.into_iter().map(Id).collect())
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.ask(|occt, shape| occt.to_brep_binary(shape))
    }

    pub fn is_valid(&self) -> Result<bool> {
        self.ask(|occt, shape| occt.is_valid(shape))
    }

    pub fn volume(&self) -> Result<f64> {
        self.ask(|occt, shape| occt.get_volume(shape))
    }

    pub fn area(&self) -> Result<f64> {
        self.ask(|occt, shape| occt.get_surface_area(shape))
    }

    pub fn length(&self) -> Result<f64> {
        self.ask(|occt, shape| occt.get_length(shape))
    }

    /// Of the shape's solids, faces, edges or its one vertex.
    pub fn centroid(&self, of: Part) -> Result<DVec3> {
        vector(self.ask(|occt, shape| match of {
            Part::Solid => occt.get_center_of_mass(shape),
            Part::Shell | Part::Face => occt.get_surface_center_of_mass(shape),
            Part::Wire | Part::Edge => occt.get_linear_center_of_mass(shape),
            Part::Vertex => occt.vertex_position(shape),
        })?)
    }

    /// About the centroid, for a density of 1, row by row.
    pub fn inertia(&self) -> Result<[f64; 9]> {
        numbers(self.ask(|occt, shape| occt.get_inertia(shape))?)
    }

    pub fn tight_bounds(&self) -> Result<Bounds> {
        self.ask(|occt, shape| occt.get_bounding_box(shape, false)).map(bounds)
    }

    /// Quick, and never too small.
    pub fn loose_bounds(&self) -> Result<Bounds> {
        self.ask(|occt, shape| occt.get_bounding_box_loose(shape, false)).map(bounds)
    }

    pub fn distance(&self, other: &Self) -> Result<f64> {
        self.ask(|occt, shape| occt.distance_between(shape, other.handle()))
    }

    pub fn distance_to(&self, point: DVec3) -> Result<f64> {
        self.distance(&self.kernel().vertex(point)?)
    }

    pub fn contains(&self, point: DVec3) -> Result<bool> {
        self.ask(|occt, solid| occt.contains_point(solid, point.x, point.y, point.z, 1e-7))
    }

    pub fn surface_kind(&self) -> Result<SurfaceKind> {
        Ok(match &*self.ask(|occt, face| occt.surface_type(face))? {
            "plane" => SurfaceKind::Plane,
            "cylinder" => SurfaceKind::Cylinder,
            "cone" => SurfaceKind::Cone,
            "sphere" => SurfaceKind::Sphere,
            "torus" => SurfaceKind::Torus,
            "revolution" => SurfaceKind::Revolved,
            _ => SurfaceKind::Freeform,
        })
    }

    /// The least and the greatest surface parameters of a face.
    pub fn domain(&self) -> Result<[DVec2; 2]> {
        let [u0, u1, v0, v1] = numbers(self.ask(|occt, face| occt.uv_bounds(face))?)?;
        Ok([DVec2::new(u0, v0), DVec2::new(u1, v1)])
    }

    pub fn point_at(&self, at: DVec2) -> Result<DVec3> {
        vector(self.ask(|occt, face| occt.point_on_surface(face, at.x, at.y))?)
    }

    /// Out of the solid.
    pub fn normal_at(&self, at: DVec2) -> Result<DVec3> {
        vector(self.ask(|occt, face| occt.surface_normal(face, at.x, at.y))?)
    }

    /// The parameters of the point on the face's whole surface that is nearest to `point`.
    pub fn parameters_of(&self, point: DVec3) -> Result<DVec2> {
        numbers(self.ask(|occt, face| occt.uv_from_point(face, point.x, point.y, point.z))?).map(DVec2::from_array)
    }

    pub fn is_inside_face(&self, at: DVec2) -> Result<bool> {
        Ok(self.ask(|occt, face| occt.classify_point_on_face(face, at.x, at.y))? == "in")
    }

    /// The circle that a surface of revolution makes through the point `at`.
    pub fn circle_at(&self, at: DVec2) -> Result<Option<Circle>> {
        Ok(Circle::through([
            self.point_at(at)?,
            self.point_at(at + DVec2::X * 2.0)?,
            self.point_at(at + DVec2::X * 4.0)?,
        ]))
    }

    fn parameter(&self, fraction: f64) -> Result<f64> {
        let [first, last] = numbers(self.ask(|occt, edge| occt.curve_parameters(edge))?)?;
        Ok(first + (last - first) * fraction)
    }

    /// `fraction` goes from 0 to 1 along the edge's curve.
    pub fn point_along(&self, fraction: f64) -> Result<DVec3> {
        let at = self.parameter(fraction)?;
        vector(self.ask(|occt, edge| occt.curve_point_at_param(edge, at))?)
    }

    /// For an edge taken from a face, the face lies to the left of this direction.
    pub fn heading_along(&self, fraction: f64) -> Result<DVec3> {
        let at = self.parameter(fraction)?;
        let tangent = vector(self.ask(|occt, edge| occt.curve_tangent(edge, at))?)?.normalize_or_zero();
        Ok(if self.ask(|occt, edge| occt.shape_orientation(edge))? == "reversed" { -tangent } else { tangent })
    }

    /// By its points, since an intersection can give a line or a circle as a spline.
    pub fn as_line(&self) -> Result<Option<[DVec3; 2]>> {
        let (start, end) = (self.point_along(0.0)?, self.point_along(1.0)?);
        let is_straight =
            start.distance(end) > 1e-7 && self.length()? - start.distance(end) < 1e-12 * start.distance(end).max(10.0);
        Ok(is_straight.then_some([start, end]))
    }

    pub fn as_circle(&self) -> Result<Option<Circle>> {
        let circle = Circle::through([self.point_along(0.0)?, self.point_along(0.3)?, self.point_along(0.7)?]);
        let others = [self.point_along(0.15)?, self.point_along(0.55)?, self.point_along(0.9)?];
        let holds = |circle: &Circle, point: DVec3| {
            (point.distance(circle.center) - circle.radius).abs().max((point - circle.center).dot(circle.normal).abs())
                < 1e-6
        };
        Ok(circle.filter(|circle| circle.radius < 1e8 && others.iter().all(|point| holds(circle, *point))))
    }

    pub fn step(&self) -> Result<String> {
        self.ask(|occt, shape| occt.export_step(shape))
    }
}
