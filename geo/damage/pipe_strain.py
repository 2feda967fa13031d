"""Strain in buried pipe, by the response displacement method. Units are kN, metres and seconds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...reliability.arrays import Floats


@dataclass(frozen=True, eq=False)
class Pipe:
    diameter: Floats
    """Outside."""
    thickness: Floats
    modulus: float

    @property
    def area(self) -> Floats:
        return np.pi * self.thickness * (self.diameter - self.thickness)

    @property
    def inertia(self) -> Floats:
        return np.pi / 64 * (self.diameter**4 - (self.diameter - 2 * self.thickness) ** 4)


@dataclass(frozen=True, eq=False)
class Ground:
    """Soft layers on a stiff base, swaying at their own period."""

    depth: Floats
    period: Floats
    speed: Floats
    """The layers' mean shear-wave speed, slowed by strong shaking."""
    base_speed: float
    unit_weight: float

    @staticmethod
    def summarise(thickness: Floats, speed: Floats) -> tuple[float, float, float]:
        """The depth, period and speed of a stack of layers."""
        slowed = np.where(speed < 360, 0.8, 1) * speed
        depth = thickness.sum()
        return depth, 1.25 * 4 * (thickness / speed).sum(), depth / (thickness / slowed).sum()

    @property
    def wavelength(self) -> Floats:
        return 2 * self.period * self.speed * self.base_speed / (self.speed + self.base_speed)

    @property
    def axial_spring(self) -> Floats:
        return 1.5 * self.unit_weight / 9.8 * self.speed**2

    def displacement(self, response_velocity: float, at_depth: float) -> Floats:
        shape = np.cos(np.pi / 2 * np.minimum(at_depth / self.depth, 1))
        return 2 / np.pi**2 * response_velocity * self.period * shape

    def axial_transfer(self, pipe: Pipe) -> Floats:
        """α1: the share of the ground's movement that a pipe follows along its axis."""
        stiffness = np.sqrt(self.axial_spring / (pipe.modulus * pipe.area))
        return 1 / (1 + (2 * np.pi / (stiffness * np.sqrt(2) * self.wavelength)) ** 2)


def straight_strain(pipe: Pipe, ground: Ground, displacement: Floats, *, friction: float) -> Floats:
    """Axial and bending strain together, in a straight pipe that slips beyond `friction`.

    No analysis fails a straight pipe by strain. This is the step that has a published example,
    against which the ground response of the tees is checked.
    """
    wavelength = ground.wavelength
    ground_strain = np.pi * displacement / wavelength
    slipping = wavelength * friction / (2 * np.sqrt(2) * pipe.modulus * pipe.thickness)
    axial = np.minimum(ground.axial_transfer(pipe) * ground_strain, slipping)
    stiffness = (2 * ground.axial_spring / (pipe.modulus * pipe.inertia)) ** 0.25
    transfer = 1 / (1 + (2 * np.pi / (stiffness * wavelength)) ** 4)
    return np.hypot(axial, transfer * 2 * np.pi * pipe.diameter / wavelength * ground_strain)


def tee_factors(
    branch: Pipe, main: Pipe, wavelength: Floats, *, subgrade: float
) -> tuple[Floats, Floats]:
    """B1 and B2: strain in the branch and in the main, for each metre that the other one slides."""
    n_branch, n_main = (
        (subgrade * pipe.diameter / (4 * pipe.modulus * pipe.inertia)) ** 0.25
        for pipe in (branch, main)
    )
    ratio = (n_branch / n_main) ** 3 * main.diameter / branch.diameter
    c = (1 + 4 * ratio) / (1 + 2 * ratio)
    in_branch = 4 * n_branch**2 * branch.diameter * main.area * (c - 1)
    in_main = n_main**2 * main.diameter * branch.area
    return (
        in_branch / (4 * main.area + wavelength * branch.inertia * n_branch**3 * c),
        in_main / (branch.area + 2 * wavelength * main.inertia * n_main**3),
    )


def tee_strain(
    branch: Pipe, main: Pipe, ground: Ground, displacement: Floats, *, subgrade: float
) -> Floats:
    """The larger of the strains in the branch and in the main."""
    in_branch, in_main = tee_factors(branch, main, ground.wavelength, subgrade=subgrade)
    return displacement * np.maximum(
        in_branch * (1 - ground.axial_transfer(main)), in_main * (1 - ground.axial_transfer(branch))
    )
