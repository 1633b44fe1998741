"""Checking a lab's own model, and making it behave as the shipped ones do."""

import re
import traceback
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from labdb.errors import LabError
from labdb.models.base import Array, Flow, Model, Parameter, Values
from labdb.models.distribution import CountDistribution
from labdb.words import amount, listing

Step = Callable[[Any, Values], Sequence[Any]]
_GIVEN_TO_EVERY_STEP = ("medium_g", "interval_days")
_USUAL_COUNT = 20.0


def vetted(model: Model) -> Model:
    """The model with a step that takes arrays and fails only by LabError. Refuses one that is unsound."""
    model = _well_formed(model)
    model = model.at_interval(model.interval_days)
    typical = {name: model.parameter(name).typical for name in model.estimated}
    x, values = np.resize(np.array(model.start, dtype=float), model.size), model.filled(typical)
    with np.errstate(all="ignore"):
        model = replace(model, step=_guarded(model, "step", _array_step(model, x, values)))
        model = _with_sound_derivatives(model, x, values)
    hooks = {key: getattr(model, key) for key in ("by_state", "by_parameter", "guess", "r0")}
    guarded: dict[str, Any] = {key: hook and _guarded(model, key, hook) for key, hook in hooks.items()}
    # Only the step and derivatives that were checked above may be used.
    return replace(model, **guarded, step_with_slopes=None, distribution=_guarded_distribution(model))


def _guarded_distribution(model: Model) -> CountDistribution | None:
    if model.distribution is None:
        return None
    if not isinstance(model.distribution, CountDistribution):
        raise LabError("its distribution must be a CountDistribution(log_probability, variance, sample).")
    keys = ("log_probability", "variance", "sample")
    guarded: dict[str, Any] = {key: _guarded(model, key, getattr(model.distribution, key)) for key in keys}
    return replace(model.distribution, **guarded)


def explained(error: BaseException, file: str | None) -> str:
    """'line 7: NameError: ...', with the last line of `file` that the error came through."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    text = str(error)
    if isinstance(error, SyntaxError):
        lines, text = [error.lineno], error.msg
    place = f"line {lines[-1]}: " if lines and lines[-1] else ""
    return f"{place}{type(error).__name__}{f': {text}' if text else ''}".rstrip(".")


def _well_formed(model: Model) -> Model:
    if not (isinstance(model.name, str) and re.fullmatch(r"\w[\w-]{0,59}", model.name)):
        raise LabError("its name must be one word of letters, digits and hyphens.")
    if isinstance(model.stages, str) or not model.stages:
        raise LabError('its stages must be a list of names, as in stages=["L", "A"].')
    if not model.parameters:
        raise LabError('it needs parameters, as in parameters=[Parameter("r", typical=2)].')
    if not callable(model.step):
        raise LabError("its step must be a function of the state and the values.")
    names = [parameter.name for parameter in model.parameters]
    _check_names("stage", model.stages, ("dead",))
    _check_names("parameter", names, _GIVEN_TO_EVERY_STEP)
    for parameter in model.parameters:
        _check_parameter(parameter)
    for flow in model.flows:
        _check_flow(flow, model.stages, names)
    if model.deaths and (model.deaths[0] not in model.stages or model.deaths[1] not in names):
        raise LabError('deaths must name a stage and its mortality, as in deaths=("A", "mu_a").')
    if model.delay and (model.delay not in names or model.parameter(model.delay).setting is None):
        raise LabError("delay must name a parameter that has a setting, in days.")
    if not isinstance(model.lags, int) or model.lags < 0:
        raise LabError("lags must be a whole number of censuses, from 0 up.")
    start = tuple(model.start) or (_USUAL_COUNT,) * len(model.stages)
    if len(start) != len(model.stages):
        raise LabError(f"start must hold one count for each of {listing(model.stages)}.")
    return replace(
        model,
        stages=tuple(model.stages),
        parameters=tuple(model.parameters),
        flows=tuple(model.flows),
        start=start,
        interval_days=model.step_days or model.interval_days,
        equations=_lines(model.equations),
        notes=_lines(model.notes),
        assumptions=_lines(model.assumptions),
        misprints=_lines(model.misprints),
    )


def _lines(text: str | Sequence[str]) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text)


def _check_names(kind: str, names: Sequence[str], taken: Sequence[str]) -> None:
    for index, name in enumerate(names):
        if not isinstance(name, str) or not name.strip() or "=" in name or name in taken:
            raise LabError(f"a {kind} cannot be named {name!r}. Choose another name.")
        if name in names[:index]:
            raise LabError(f"the {kind} {name} is listed twice. Give each its own name.")


def _check_parameter(parameter: Parameter) -> None:
    usual = parameter.typical if parameter.setting is None else parameter.setting
    within = parameter.low <= usual <= parameter.high and np.isfinite(usual)
    if not (within and parameter.low < parameter.high):
        raise LabError(
            f"{parameter.name} is usually {usual:g}, but runs from {parameter.low:g} to {parameter.high:g}. "
            "Set typical between low and high."
        )


def _check_flow(flow: Flow, stages: Sequence[str], names: Sequence[str]) -> None:
    strangers = [stage for stage in (flow.stage, flow.source) if stage is not None and stage not in stages]
    strangers += [name for name in flow.parameters if name not in names]
    if strangers:
        raise LabError(f"a flow names {listing(strangers)}, which the model lacks. Check its flows.")


def _file_of(function: object) -> str | None:
    return getattr(getattr(function, "__code__", None), "co_filename", None)


def _guarded(model: Model, what: str, function: Callable[..., Any]) -> Callable[..., Any]:
    name, file = model.name, _file_of(model.step if what == "step" else function)

    def guarded(*args: Any) -> Any:
        try:
            # Copies, since a function that changes its arguments would change the caller's counts.
            return function(*(arg.copy() if isinstance(arg, np.ndarray | dict) else arg for arg in args))
        except (Exception, SystemExit) as error:
            place = f" in {file}" if file else ""
            raise LabError(
                f"The {what} of the {name} model failed{place}: {explained(error, file)}. "
                "Mend it and try again."
            ) from error

    return guarded


def _array_step(model: Model, x: Array, values: Values) -> Step:
    """The model's step if it works on arrays; else one that calls it on each state in turn."""
    given, wanted = model.step, len(model.flows)
    result = given(x.copy(), dict(values))
    if result is None or isinstance(result, dict):
        raise LabError(f"its step must return a list of numbers, in the order {listing(model.stages)}.")
    bare = not isinstance(result, Sequence) and np.ndim(result) == 0
    terms = np.array([result] if bare else result, dtype=float)
    if terms.shape != (wanted,):
        part = "stage" if wanted == len(model.stages) else "flow"
        raise LabError(
            f"its step gave {amount(terms.size, 'values')}, and must give {wanted}: one for each {part}."
        )
    if not (np.isfinite(terms).all() and (terms >= 0).all()):
        raise LabError(
            f"at the typical values its step turns {x.tolist()} into {terms.tolist()}. "
            "Counts must be finite and not negative: check the step, typical and start."
        )
    step: Step = (lambda x, p: [given(x, p)]) if bare else given
    slow = _one_by_one(step, wanted)
    states, varied = _spread(x, values)
    expected = slow(states, varied)
    return step if _agrees(lambda: replace(model, step=step).terms(states.copy(), varied), expected) else slow


def _one_by_one(step: Step, terms: int) -> Callable[[Any, Values], Any]:
    def stepped(x: Array, p: Values) -> Array:
        shape = np.broadcast_shapes(x.shape[1:], *map(np.shape, p.values()))
        columns = [np.broadcast_to(array, shape).ravel() for array in (*x, *p.values())]
        rows = np.array(columns, dtype=float).T
        names, results = list(p), []
        # Plain floats are several times quicker than numpy's, one at a time.
        for state, values in zip(rows[:, : len(x)], rows[:, len(x) :].tolist(), strict=True):
            try:
                results.append(step(state, dict(zip(names, values, strict=False))))
            except ArithmeticError:
                # As numpy would have it; a fit steps back from such values.
                results.append([np.inf] * terms)
        return np.array(results, dtype=float).T.reshape(terms, *shape)

    return stepped


def _spread(x: Array, values: Values) -> tuple[Array, Values]:
    """States along one axis and values along another, as fits and scans give them."""
    states = (x[:, None, None] + 1) * np.geomspace(0.5, 1.5, len(x) * 5).reshape(len(x), 1, 5)
    return states, {name: value * np.array([[1.0], [0.99]]) for name, value in values.items()}


def _agrees(found: Callable[[], Array], expected: Array, tolerance: float = 1e-9) -> bool:
    try:
        floor = tolerance * 1e-2 * np.nanmax(np.abs(expected))
        return bool(np.allclose(found(), expected, rtol=tolerance, atol=floor, equal_nan=True))
    except Exception:
        return False


def _with_sound_derivatives(model: Model, x: Array, values: Values) -> Model:
    """Wrong derivatives are refused. Right ones that cannot take arrays give way to differences."""
    plain = replace(model, by_state=None, by_parameter=None)
    slopes: dict[str, Callable[[Model, Array, Values], Array]] = {
        "by_state": Model.jacobian,
        "by_parameter": lambda tried, x, p: tried.sensitivity(x, p, tried.estimated),
    }
    states, varied = _spread(x, values)
    for key, slope in slopes.items():
        if getattr(model, key) is None:
            continue
        one = states[:, 0, 2]
        if not _agrees(slope(model, one, values).copy, slope(plain, one, values), 1e-3):
            raise LabError(f"its {key} is not the derivative of its step. Mend it, or leave it out.")
        given = partial(slope, model, states, varied)
        if not _agrees(given, slope(plain, states, varied), 1e-3):
            dropped: dict[str, Any] = {key: None}
            model = replace(model, **dropped)
    return model
