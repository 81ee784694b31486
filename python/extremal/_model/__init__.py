"""A model as the user describes it: formulas, covariates, links and priors."""
