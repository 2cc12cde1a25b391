"""kriging:bayesfit"""

from __future__ import annotations

from ...core.methods.bayes.draws_file import write_parameter_draws
from ...core.methods.bayes.file import write_posterior
from ...core.methods.bayes.fitting import Summary, fit_posterior
from ...core.methods.bayes.specification import Specification
from ..host.job import Job
from ..inputs.bayes import read_chain_settings, read_given_priors, read_observations
from ..outputs.vectors import write_table


def run(job: Job) -> None:
    feedback = job.feedback
    specification = Specification(*(job.text(name) for name in ("MODEL", "SPATIAL", "DECAY", "NOISE")))
    sampling, priors = read_chain_settings(job), read_given_priors(job)
    observations = read_observations(job, feedback.part(0, 0.01))
    fit = fit_posterior(observations, specification, priors, sampling, feedback.part(0.01, 0.95))
    job.set_results(
        DIC=fit.marginal.dic,
        PD=fit.marginal.pd,
        DIC_UNMARGINAL=fit.conditional.dic,
        PD_UNMARGINAL=fit.conditional.pd,
        MIN_ESS=fit.min_ess,
        MAX_RHAT=fit.max_rhat,
    )
    if job.has("OUTPUT"):
        write_posterior(fit.posterior, job.output_file("OUTPUT"))
    if job.has("OUTPUT_TABLE"):
        write_table(job, "OUTPUT_TABLE", dict(zip(Summary._fields, zip(*fit.table))))
        job.present("OUTPUT_TABLE", f"{', '.join(observations.names)} posterior")
    if job.has("OUTPUT_DRAWS"):
        write_parameter_draws(fit.posterior, job.output_file("OUTPUT_DRAWS"), feedback)
    if job.has("OUTPUT_REPORT"):
        from ...core.report.bayes import fit_page

        fit_page(fit, feedback).write(job.output_file("OUTPUT_REPORT"))
