"""Runs a kernel's source as plain Python, which needs no compiling."""

from symoptics._model.coefficients import Coefficients
from symoptics._numerics.jit.interpreter import interpret
from symoptics._numerics.kernel import language


def namespace(kernel):
    return interpret(kernel.source)


def evaluator(kernel):
    names = namespace(kernel)

    def evaluate(inputs):
        shape = language.complexes(names["SHAPE_SIZE"])
        assert names["prepare"]([complex(inputs[name]) for name in kernel.parameters], shape) == 0
        medium = (inputs["kappa"], complex(inputs["eps"]), complex(inputs["deps"]), inputs["n1"], inputs["beta"])
        return Coefficients(*names["solve"](shape, *medium)[2:])

    return evaluate
