//! OpenCASCADE behind a few types. No other module names `occt_wasm`.

mod cache;
mod make;
mod mesh;
mod modify;
mod query;
mod surface;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub use cache::{Notice, cache_folder};
use glam::DVec3;
pub use mesh::Mesh;
pub use modify::{Bevel, Boolean, History, Join};
use occt_wasm::{OcctError, OcctKernel, OcctResult, ShapeHandle};
pub use query::{Bounds, Circle, Part, SurfaceKind};
pub use surface::Basis;

#[derive(Clone, Debug)]
pub struct Failure {
    /// In the kernel's own words.
    pub detail: String,
    /// The instance is of no further use.
    pub is_fatal: bool,
}

pub type Result<T> = std::result::Result<T, Failure>;

struct Instance {
    occt: RefCell<OcctKernel>,
    is_broken: Cell<bool>,
}

#[derive(Clone)]
pub struct Kernel(Rc<Instance>);

struct Owned {
    kernel: Kernel,
    handle: ShapeHandle,
}

/// A solid, face, wire, edge or vertex, or several. The kernel frees it with its last clone.
#[derive(Clone)]
pub struct Shape(Rc<Owned>);

/// The same for a face or an edge in every shape that shares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(i32);

const ID_BOUND: i32 = i32::MAX;

impl Drop for Owned {
    fn drop(&mut self) {
        drop(self.kernel.call(|occt| occt.release(self.handle)));
    }
}

impl Kernel {
    pub fn start(notify: &dyn Fn(Notice)) -> Result<Self> {
        let occt = OcctKernel::from_module(cache::module(notify)?);
        let occt = occt.map_err(|error| Failure { detail: error.to_string(), is_fatal: true })?;
        Ok(Self(Rc::new(Instance { occt: RefCell::new(occt), is_broken: Cell::new(false) })))
    }

    pub fn is_broken(&self) -> bool {
        self.0.is_broken.get()
    }

    fn call<T>(&self, call: impl FnOnce(&mut OcctKernel) -> OcctResult<T>) -> Result<T> {
        if self.is_broken() {
            return Err(Failure { detail: "it stopped in an earlier call".into(), is_fatal: true });
        }
        call(&mut self.0.occt.borrow_mut()).map_err(|error| {
            let is_fatal = !matches!(error, OcctError::Operation { .. });
            self.0.is_broken.set(is_fatal);
            Failure { detail: error.to_string().lines().next().unwrap_or_default().into(), is_fatal }
        })
    }

    fn own(&self, handle: ShapeHandle) -> Shape {
        Shape(Rc::new(Owned { kernel: self.clone(), handle }))
    }

    fn make(&self, call: impl FnOnce(&mut OcctKernel) -> OcctResult<ShapeHandle>) -> Result<Shape> {
        Ok(self.own(self.call(call)?))
    }
}

impl Shape {
    pub fn kernel(&self) -> &Kernel {
        &self.0.kernel
    }

    fn handle(&self) -> ShapeHandle {
        self.0.handle
    }

    fn ask<T>(&self, call: impl FnOnce(&mut OcctKernel, ShapeHandle) -> OcctResult<T>) -> Result<T> {
        self.kernel().call(|occt| call(occt, self.handle()))
    }

    fn derive(&self, call: impl FnOnce(&mut OcctKernel, ShapeHandle) -> OcctResult<ShapeHandle>) -> Result<Self> {
        Ok(self.kernel().own(self.ask(call)?))
    }
}

fn handles(shapes: &[Shape]) -> Vec<ShapeHandle> {
    shapes.iter().map(Shape::handle).collect()
}

fn numbers<const COUNT: usize>(values: Vec<f64>) -> Result<[f64; COUNT]> {
    values.first_chunk().copied().ok_or_else(|| Failure { detail: "an answer was cut short".into(), is_fatal: false })
}

fn vector(values: Vec<f64>) -> Result<DVec3> {
    numbers(values).map(DVec3::from_array)
}
