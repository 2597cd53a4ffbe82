"""Other ways to the chloride at the steel of a repaired member, each written to be quick."""

import fipy
import numpy as np

from slfem.physics.member import take_samples
from slfem.solvers.dolfinx.runtime import require_dolfinx


def each_sample(members):
    return (take_samples(members, slice(i, i + 1)) for i in range(len(members)))


class PetscSystem:
    """M + Σ Δτ K with a Dirichlet face, by PETSc's Cholesky factorisation."""

    def __init__(self, mass, stiffnesses, face):
        from petsc4py import PETSc

        self.same = PETSc.Mat.Structure.SAME_NONZERO_PATTERN
        self.mass, self.stiffnesses, self.face = mass, stiffnesses, face.astype(PETSc.IntType)
        self.matrix = mass.duplicate(copy=True)
        self.matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
        self.state, self.rhs = mass.createVecs()
        self.solver = PETSc.KSP().create(mass.comm)
        self.solver.setType("preonly")
        self.solver.getPC().setType("cholesky")
        self.solver.setOperators(self.matrix)

    def solve(self, conditions, load, tangent):
        self.mass.copy(self.matrix, self.same)
        for d_tau, stiffness in zip(conditions.d_tau, self.stiffnesses, strict=True):
            self.matrix.axpy(d_tau, stiffness, self.same)
        self.rhs.array_w[:], self.state.array_w[self.face] = load, conditions.front
        self.matrix.zeroRowsColumns(self.face, 1.0, self.state, self.rhs)
        self.solver.solve(self.rhs, self.state)
        return self.state.array_r.copy()

    def stored(self, totals):
        self.mass.mult(self.state, self.rhs)
        return self.rhs.array_r.copy()


def dolfinx_loop(members, vertices):
    """Compiles its forms once, moves one mesh, and assembles once for each material."""
    require_dolfinx()
    from slfem.solvers.dolfinx.one_dimension import IntervalAssembler
    from slfem.solvers.dolfinx.transient import Conditions, Stepper, stage_increments

    line, numbers = IntervalAssembler(len(vertices) - 1), np.arange(len(vertices))
    everywhere = np.ones(len(vertices) - 1)
    mass, *stiffnesses = (line.matrix("mass", everywhere) for _ in range(3))
    system = PetscSystem(mass, stiffnesses, np.flatnonzero(line.nodes == 0))

    def solve(member, x, log_times):
        line.move(x)
        line.matrix("mass", everywhere, mass)
        in_repair = (x[1:] + x[:-1]) / 2 < member.interface
        for matrix, part in zip(stiffnesses, (in_repair, ~in_repair), strict=True):
            line.matrix("stiffness", part, matrix)
        load = line.load(member.initial(np.interp(line.points, numbers, x)))
        steel = np.argmin(np.abs(np.interp(line.nodes, numbers, x) - member.steel))
        d_taus = stage_increments(member.clocks, log_times).reshape(-1, 2)
        stages = [Conditions(each, 0.0, np.inf, member.surface[0], np.nan) for each in d_taus]
        return [state[steel] for state in Stepper(system, load).march(stages)]

    def loop(steps):
        pairs = zip(each_sample(members), vertices.T, strict=True)
        columns = [solve(member, x, steps.log_times) for member, x in pairs]
        return steps.read(np.vstack([members.initial_at_steel, np.transpose(columns)]))

    return loop


def fipy_loop(members, vertices):
    """Finite volumes on the same graded mesh, with FiPy's implicit steps of first order."""

    def solve(member, x, log_times):
        mesh, centres = fipy.Grid1D(dx=np.diff(x)), (x[1:] + x[:-1]) / 2
        content = fipy.CellVariable(mesh=mesh, value=member.initial(centres))
        content.constrain(member.surface[0], mesh.facesLeft)
        advance = fipy.CellVariable(mesh=mesh, value=1.0)
        equation = fipy.TransientTerm() == fipy.DiffusionTerm(advance.harmonicFaceValue)
        gains = (np.diff(clock.tau_at_log(log_times), prepend=0) for clock in member.clocks)
        for new, old in zip(*gains, strict=True):
            advance.value = np.where(centres < member.interface, new, old)
            equation.solve(content, dt=1.0, solver=fipy.LinearLUSolver(tolerance=1e-12))
            yield np.interp(member.steel[0], centres, content.value)

    def loop(steps):
        pairs = zip(each_sample(members), vertices.T, strict=False)
        columns = [list(solve(member, x, steps.log_times)) for member, x in pairs]
        return steps.read(np.vstack([members.initial_at_steel, np.transpose(columns)]))

    return loop
