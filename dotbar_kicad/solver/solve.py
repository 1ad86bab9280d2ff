"""Drafts one candidate circuit for a recipe. It weighs nothing and simulates nothing: the search does that."""

from dataclasses import replace

from dotbar_kicad.circuit.annotate import annotated, net_labels, panels, relabelled, unmatched_numbers
from dotbar_kicad.design import world
from dotbar_kicad.design.candidate import Candidate, Precision
from dotbar_kicad.design.meter import Meter, Trial
from dotbar_kicad.design.needs import Needs
from dotbar_kicad.design.plan import Brief, Plan, Scale
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.frozen import frozen
from dotbar_kicad.plugs.plug import DriverPlug, Plugs
from dotbar_kicad.plugs.registry import driver_of, plugs_of
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.solver.assemble import assemble
from dotbar_kicad.solver.conflicts import check_conflicts
from dotbar_kicad.solver.fittings import check_fittings
from dotbar_kicad.solver.power import plan_power
from dotbar_kicad.solver.specify import specify

LED_TOLERANCE = 0.10
FIRST_GUESS = 0.04  # amps from the supply


@frozen
class Job:
    """What all of a recipe's candidates share."""

    recipe: Recipe
    plugs: Plugs
    needs: Needs
    driver: DriverPlug
    spec: Spec
    scale: Scale

    @classmethod
    def of(cls, recipe: Recipe) -> "Job":
        plugs = plugs_of(recipe)
        needs, spec = plugs.needs(recipe), specify(recipe, plugs)
        driver, scale = driver_of(recipe, plugs.input.linearised(recipe, spec), needs)
        return cls(recipe, plugs, needs, driver, spec, scale)


def solve(job: Job, candidate: Candidate) -> Meter:
    """Raises Infeasible if that circuit cannot be built."""
    recipe, scale = job.recipe, job.scale
    check_fittings(recipe, job.spec.stimulus)
    check_conflicts(recipe, job.spec, job.plugs, job.driver.traits_of(recipe, candidate, scale))
    if candidate.precision >= Precision.TRIMMERS and recipe.trim == "auto":
        recipe = replace(recipe, trim="full")
    amps = FIRST_GUESS
    while True:  # the supply sags with the meter's current, which depends in turn on the circuit
        brief = Brief(recipe, candidate, job.needs, scale, plan_power(recipe, scale, candidate, amps))
        plan = job.driver.plan(brief, job.plugs.input.source(brief), job.plugs.display)
        meter = _drafted(job, job.plugs.input.fitted(plan))
        if world.SUPPLY not in candidate.demands or meter.netlist.rails["VCC"] <= amps:
            return meter
        amps = 1.05 * meter.netlist.rails["VCC"]


def _drafted(job: Job, plan: Plan) -> Meter:
    """The meter as the blocks drew it, before SKiDL has it."""
    draft, drafted_channels = assemble(plan, job.driver, job.plugs)
    scale = plan.scale
    labels = net_labels(draft)
    channels = tuple(
        replace(
            channel,
            steps=tuple(
                replace(step, level=mark.level) for step, mark in zip(channel.steps, job.spec.marks, strict=True)
            ),
            band=channel.band and labels.get(channel.band, channel.band),
            detected=channel.detected and labels.get(channel.detected, channel.detected),
        )
        for channel in drafted_channels
    )
    lit_amps, lit_tolerance = draft.lit or (plan.recipe.led_current, LED_TOLERANCE)
    netlist = annotated(draft, labels, [step.led for channel in channels for step in channel.steps])
    return Meter(
        recipe=job.recipe,
        spec=job.spec,
        title=plan.recipe.title or _title(plan, job.plugs.display.element),
        netlist=netlist,
        netlist_text="",
        panels=panels(draft, labels),
        feeds=tuple(draft.feeds),
        channels=channels,
        adjustments=tuple(draft.adjustments),
        reasons=tuple(reason for reason in draft.reasons if reason.roles),
        notes=(*scale.notes, *draft.notes),
        cautions=(*plan.ladders.cautions, *draft.cautions, *unmatched_numbers(job.recipe, netlist)),
        lit_amps=lit_amps,
        lit_tolerance=lit_tolerance,
        ballasted=plan.drive.ballasted or any(mark.inverted for mark in scale.marks),
        trials=tuple(_at_connector(relabelled(trial, labels), scale) for trial in draft.trials),
        smoothing=frozenset(draft.smoothing),
    )


def _at_connector(trial: Trial, scale: Scale) -> Trial:
    after = None if trial.after is None else scale.at_connector(trial.after)
    return replace(trial, level=scale.at_connector(trial.level), after=after)


def _title(plan: Plan, element: str) -> str:
    recipe = plan.recipe
    channels = f"{recipe.channels} × " if recipe.channels > 1 else ""
    mode = "dot/bar" if recipe.mode == "switch" else recipe.mode
    return f"{channels}{len(plan.scale.marks)}-{element} {mode} meter, {plan.scale.summary}"
