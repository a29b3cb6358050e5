"""Runs a kernel's source as plain Python, which needs no compiling."""

import math

from symoptics._model.coefficients import Coefficients
from symoptics._numerics.kernel import language


def namespace(kernel):
    names = {name: getattr(language, name) for name in language.__all__}
    names["log"] = lambda x: math.log(x) if x else -math.inf
    names["exp"] = lambda x: math.inf if x > 709 else math.exp(x)
    exec(kernel.source, names)
    return names


def evaluator(kernel):
    names = namespace(kernel)

    def evaluate(inputs):
        shape = language.complexes(names["SHAPE_SIZE"])
        assert names["prepare"]([complex(inputs[name]) for name in kernel.parameters], shape) == 0
        medium = (inputs["kappa"], complex(inputs["eps"]), complex(inputs["deps"]), inputs["n1"], inputs["beta"])
        return Coefficients(*names["solve"](shape, *medium)[2:])

    return evaluate
