//! Carries a solution from the parameters' defaults to their actual values in small steps, so that it keeps its branch.

use super::newton::{Orientation, Pace};
use super::structure::{Block, Plan};
use super::system::{System, operands};
use crate::hash::Set;
use crate::model::{Formula, NodeId, Scalar, Sort, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Blend {
    /// By equal ratios, which keeps proportions when sizes change a hundredfold.
    Geometric,
    Linear,
}

/// The known values of a component that differ between the defaults and now.
pub struct Journey {
    nodes: Vec<Scalar>,
}

/// How the equations were solved.
#[derive(Clone, Debug, PartialEq)]
pub enum Method {
    Planned(Orientation),
    Whole,
}

impl Journey {
    pub fn new(system: &System, component: &Block) -> Self {
        let graph = system.graph;
        let moves = |scalar: &Scalar| !graph.depends_on_unknown(*scalar) && graph.depends_on_change(*scalar);
        let guesses = component.unknowns.iter().map(|unknown| system.unknowns[*unknown].guess);
        let inputs = component.rows.iter().flat_map(|row| system.inputs_of(*row));
        let mut pending: Vec<Scalar> = inputs.chain(guesses).filter(moves).collect();
        let (mut seen, mut nodes) = (Set::<NodeId>::default(), Vec::new());
        while let Some(scalar) = pending.pop() {
            if let Some(node) = scalar.node().filter(|node| seen.insert(*node)) {
                nodes.push(scalar);
                pending.extend(operands(graph, node).into_iter().filter(moves));
            }
        }
        nodes.sort_by_key(|scalar| scalar.node());
        Self { nodes }
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    fn ends(system: &System, scalar: Scalar) -> Option<[f64; 2]> {
        let Formula::Parameter(id) = system.graph.formula(scalar.node()?) else { return None };
        system.graph.parameter(id).nominal.map(|_| [system.graph.nominal(scalar), system.graph.value(scalar)])
    }

    fn go(&self, system: &mut System, progress: f64, blend: Blend) {
        for &scalar in &self.nodes {
            let Source::Node(node) = scalar.source else { continue };
            system.values[node.index()] = match Self::ends(system, scalar) {
                _ if progress == 1.0 => system.graph.value(scalar),
                Some([from, to]) if blend == Blend::Geometric && from * to > 0.0 && scalar.sort != Sort::ANGLE => {
                    from * (to / from).powf(progress)
                }
                Some([from, to]) => from + (to - from) * progress,
                None => system.computed(node),
            };
        }
    }

    pub fn start(&self, system: &mut System) {
        self.go(system, 0.0, Blend::Linear);
    }

    pub fn arrive(&self, system: &mut System) {
        self.go(system, 1.0, Blend::Linear);
    }

    /// No step changes a size by more than a quarter, or an angle by more than 10 deg.
    fn longest_step(&self, system: &System) -> f64 {
        let steps = |scalar: &Scalar| match Self::ends(system, *scalar)? {
            [from, to] if scalar.sort == Sort::ANGLE => Some((to - from).abs() / 10.0),
            [from, to] if from * to > 0.0 => Some((to / from).ln().abs() / 1.25_f64.ln()),
            _ => Some(16.0),
        };
        1.0 / self.nodes.iter().filter_map(steps).fold(1.0, f64::max).min(500.0)
    }

    /// From a solution at the defaults, found by `method`. It ends at the actual values, whether solved there or not.
    pub fn follow(&self, system: &mut System, plan: &Plan, method: &Method) -> Option<Method> {
        let (unknowns, mut starts) = (&plan.whole.unknowns, Vec::new());
        let start = system.save(unknowns);
        for blend in [Blend::Geometric, Blend::Linear] {
            system.restore(unknowns, &start);
            if self.track(system, plan, method, blend) {
                return Some(method.clone());
            }
            starts.push(system.save(unknowns));
        }
        // The way leads through values without a solution, so jump; but never to a mirror image.
        self.arrive(system);
        [start].into_iter().chain(starts).find_map(|start| {
            system.restore(unknowns, &start);
            system.search(plan).filter(|found| found == method || *found == Method::Whole || *method == Method::Whole)
        })
    }

    fn track(&self, system: &mut System, plan: &Plan, method: &Method, blend: Blend) -> bool {
        let longest = self.longest_step(system);
        let (mut progress, mut step) = (0.0, longest);
        for _ in 0..3000 {
            let (before, next) = (system.save(&plan.whole.unknowns), f64::min(progress + step, 1.0));
            self.go(system, next, blend);
            let is_kept = match method {
                Method::Planned(orientation) => {
                    system.solve_planned(plan, Pace::Tracking).as_ref() == Some(orientation)
                }
                Method::Whole => system.solve_loose(&plan.whole, Pace::Tracking),
            };
            if is_kept {
                (progress, step) = (next, longest.min(step * 1.5));
            } else {
                system.restore(&plan.whole.unknowns, &before);
                step /= 3.0;
            }
            if progress == 1.0 || step < 1e-6 * longest {
                break;
            }
        }
        progress == 1.0
    }
}

impl System<'_> {
    /// Solves the equations of a plan from the current values.
    pub fn search(&mut self, plan: &Plan) -> Option<Method> {
        let start = self.save(&plan.whole.unknowns);
        self.solve_planned(plan, Pace::Searching).map(Method::Planned).or_else(|| {
            self.restore(&plan.whole.unknowns, &start);
            self.solve_loose(&plan.whole, Pace::Searching).then_some(Method::Whole)
        })
    }
}
