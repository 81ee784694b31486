//! Many sites, with a row of numbers for each.

use std::collections::HashMap;

use extremal_core::{
    self as core, Batch, Density, DesignColumn, Field, Flag, History, Member, Method, Plan, Product, Recipe,
    ReportOptions, Route, Status,
};
use pyo3::prelude::*;
use strum::{VariantArray, VariantNames};

use crate::call::{Floats, Run, Wire, tagged};
use crate::names::Named;
use crate::outcome::Vector;
use crate::question::Questions;
use crate::site::Sites;

/// Sites that share a timeline and a plan.
#[derive(FromPyObject)]
pub struct Group {
    sites: Sites,
    recipe: Wire<Recipe>,
    options: Option<Wire<ReportOptions>>,
    overrides: Overrides,
}

/// What each site of a group has for itself.
#[derive(FromPyObject)]
struct Overrides {
    numbers: Floats,
    thresholds: Option<Floats>,
    events: Option<Floats>,
    fields: Vec<CovariateField>,
    histories: Option<Choices<History>>,
    priors: Option<Choices<Density>>,
}

/// A column of a design that differs between sites.
#[derive(FromPyObject)]
struct CovariateField {
    parameter: usize,
    column: usize,
    values: Floats,
}

/// Some items, and the index of each site's own. A site whose index is NaN has none.
struct Choices<T> {
    items: Vec<Wire<T>>,
    indices: Floats,
}

impl<'py, T> FromPyObject<'_, 'py> for Choices<T>
where
    Wire<T>: FromPyObjectOwned<'py>,
{
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self {
            items: object.getattr("items")?.extract()?,
            indices: object.getattr("indices")?.extract()?,
        })
    }
}

impl<T> Choices<T> {
    fn of_site(&self, site: usize) -> Option<&T> {
        let index = self.indices.0.get(site).filter(|index| !index.is_nan())?;
        self.items.get(*index as usize).map(|item| &item.0)
    }
}

impl Overrides {
    fn of_site(&self, site: usize) -> core::Overrides<'_> {
        let number = |all: &Option<Floats>| all.as_ref().and_then(|all| all.0.get(site).copied());
        let columns = self.fields.iter().map(|field| {
            let rows = field.values.0.len() / self.numbers.0.len();
            DesignColumn {
                parameter: field.parameter,
                column: field.column,
                values: &field.values.0[site * rows..][..rows],
            }
        });
        core::Overrides {
            threshold: number(&self.thresholds),
            event: number(&self.events),
            columns: columns.collect(),
            history: self.histories.as_ref().and_then(|histories| histories.of_site(site)),
            prior: self.priors.as_ref().and_then(|priors| priors.of_site(site).copied()),
        }
    }
}

tagged! { Product {
    Fits { coefficients: usize, method: Option<Named<Method>> } => Product::Fits { coefficients, method: method.map(|method| method.0) },
    Reports {} => Product::Reports,
}}

/// What is wanted of every site.
#[derive(FromPyObject)]
pub struct BatchQuery {
    product: Wire<Product>,
    questions: Questions,
    confidence_level: f64,
}

#[pyfunction]
pub fn analyse_many(py: Python, groups: Vec<Group>, query: BatchQuery, run: Run) -> PyResult<Vector<f64>> {
    run.drive(py, |replicates, runner| {
        let unpack = |Group { sites, recipe, options, overrides }| {
            let plan = Plan {
                recipe: Recipe { is_brief: true, ..recipe.0 },
                options: options.map(|options| options.0),
            };
            Ok((sites.panel()?, plan, overrides))
        };
        let groups = groups.into_iter().map(unpack).collect::<core::Result<Vec<_>>>()?;
        let mut members = Vec::new();
        for (panel, plan, overrides) in &groups {
            for (index, (site, &number)) in panel.sites().zip(&overrides.numbers.0).enumerate() {
                members.push(Member {
                    site,
                    number: number as u64,
                    plan,
                    overrides: overrides.of_site(index),
                });
            }
        }
        let BatchQuery { product, questions, confidence_level: confidence } = query;
        Batch { members: &members, product: product.0, questions: &questions.0, confidence, replicates }
            .run(runner)
            .map(Vector)
    })
}

/// The columns of each field in a row of [`analyse_many`].
#[pyfunction]
pub fn row_layout(coefficients: usize, questions: usize) -> HashMap<&'static str, Vec<usize>> {
    Field::VARIANTS
        .iter()
        .map(|field| (field.into(), field.columns(coefficients, questions).collect()))
        .collect()
}

/// What the numbers and the bits in such a row stand for.
#[pyfunction]
pub fn row_names() -> HashMap<&'static str, Vec<&'static str>> {
    HashMap::from([
        ("statuses", Status::VARIANTS.to_vec()),
        ("flags", Flag::VARIANTS.to_vec()),
        ("routes", Route::VARIANTS.to_vec()),
        ("checks", core::check_names()),
    ])
}
