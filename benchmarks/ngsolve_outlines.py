"""Plane and turned outlines of lines and circular arcs in NGSolve, with the same loads and no symmetry."""

import math

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry
from ngsolve_peer import LAME, POISSON, SHEAR

from notchwise.geometries.outlines.cross_sections import end_sections

ALONG_AN_EDGE = ng.IntegrationRule([(t,) for t in np.linspace(0, 1, 13)], [0] * 13)


def mesh_of(region, root_size, order):
    """`root_size` is in radii."""
    geometry = SplineGeometry()
    on_notch = {index for run in region.notches for index in run}
    starts = [geometry.AppendPoint(piece.ends[0].real, piece.ends[0].imag) for piece in region.pieces]
    for index, piece in enumerate(region.pieces):
        first, last = starts[index], starts[region.following[index]]
        if piece.straight:
            geometry.Append(["line", first, last], bc=piece.tag)
            continue
        radius = abs(piece.u)
        corner = complex(piece.ends[0] + piece.tangent(0.0) * radius * math.tan(piece.sweep / 2))
        arc = ["spline3", first, geometry.AppendPoint(corner.real, corner.imag), last]
        geometry.Append(arc, bc="notch" if index in on_notch else "free", maxh=root_size * radius)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=region.height, grading=0.5))
    mesh.Curve(order)
    return mesh


def _strain(load, turned, u, du):
    """xx, yy, zz, xy, yz, xz, with engineering shears. `du[c][k]` is the slope of component c along k."""
    r = ng.y + 1e-12
    if not turned:
        return [du[0][0], du[1][1], 0, du[0][1] + du[1][0], 0, 0]
    if load == "tension":
        return [du[0][0], du[1][1], u[1] / r, du[0][1] + du[1][0], 0, 0]
    if load == "torsion":
        return [0, 0, 0, 0, du[0][1] - u[0] / r, du[0][0]]
    shears = du[2][1] - du[1][1] - u[2] / r, du[2][0] - du[1][0] - u[0] / r
    return [du[0][0], du[1][1], u[2] / r, du[0][1] + du[1][0], *shears]


def _stress(strain, lame):
    volume = strain[0] + strain[1] + strain[2]
    return ng.CF(tuple([lame * volume + 2 * SHEAR * e for e in strain[:3]] + [SHEAR * g for g in strain[3:]]))


def peaks(region, loads, root_size, order):
    """The largest first principal stress on the notches, per N or N·mm. The end of least x is clamped along x."""
    mesh, ends, turned = mesh_of(region, root_size, order), end_sections(region), region.turned
    lame, weight = (LAME, ng.y) if turned else (POISSON / (1 - POISSON**2), 1)
    points, found = mesh.MapToAllElements(ALONG_AN_EDGE, mesh.Boundaries("notch")), []
    held = {"tension": ["start", "axis"], "torsion": ["start|axis"], "bending": ["start|axis", "", "axis"]}
    for group in [[load] for load in loads] if turned else [loads]:
        space = ng.FESpace([ng.H1(mesh, order=order, dirichlet=on) for on in held[group[0]]][: 3 if turned else 2])
        u, v = (list(each) for each in space.TnT())

        def strain(field, load=group[0]):
            return _strain(load, turned, field, [ng.grad(component) for component in field])

        form = ng.BilinearForm(space, symmetric=True, condense=True)
        form += (weight * _stress(strain(u), lame) * ng.CF(tuple(strain(v)))).Compile() * ng.dx
        form += 1e-10 * u[-2 if len(u) == 3 else -1] * v[-2 if len(u) == 3 else -1] * ng.ds("end")
        inverse = form.Assemble().mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
        for load in group:
            bending = (ng.y - ends.centroid[1]) / ends.second_moment[1]
            traction = {"tension": 1 / ends.area[1], "bending": bending, "torsion": bending / 2}[load]
            solution = ng.GridFunction(space)
            solution.vec.data = inverse * ng.LinearForm(weight * traction * v[0] * ng.ds("end")).Assemble().vec
            solution.vec.data += form.harmonic_extension * solution.vec
            stress = ng.BoundaryFromVolumeCF(_stress(strain(solution.components), lame))(points)
            stress[:, 4:] *= load == "torsion"  # those of bending vanish in its plane
            found.append(np.linalg.eigvalsh(stress[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).max())
    return np.array(found)
