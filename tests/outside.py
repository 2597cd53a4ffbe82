"""slfem's values in the terms of OpenTURNS."""

import numpy as np
import openturns as ot


def marginal(value):
    match value.dist:
        case "normal":
            return ot.Normal(value.mean, value.sd)
        case "lognormal":
            return ot.LogNormalMuSigma(value.mean, value.sd).getDistribution()
        case "gumbel":
            return ot.GumbelMuSigma(value.mean, value.sd).getDistribution()
        case "uniform":
            return ot.Uniform(*value.bounds)
    return ot.BetaMuSigma(value.mean, value.sd, *value.bounds).getDistribution()


def failure_event(values, g, step=1e-3):
    """Each value is in units of its sd, which suits the finite differences of OpenTURNS."""
    sds = np.array([[value.sd] for value in values])
    function = ot.PythonFunction(
        len(values), 1, func_sample=lambda x: g(np.array(x).T * sds)[:, None]
    )
    function.setGradient(ot.CenteredFiniteDifferenceGradient(step, function.getEvaluation()))
    function.setHessian(ot.CenteredFiniteDifferenceHessian(step, function.getEvaluation()))
    joint = ot.JointDistribution([marginal(value.scaled(1 / value.sd)) for value in values])
    return ot.ThresholdEvent(
        ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0
    )


def nearest_point_analysis(method, event, start, tolerance=1e-6):
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(start)
    solver.setMaximumConstraintError(tolerance)
    solver.setMaximumAbsoluteError(tolerance)
    analysis = method(solver, event)
    analysis.run()
    return analysis.getResult()
