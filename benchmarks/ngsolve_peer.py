"""The same problems in NGSolve, with the same symmetry planes, for the benchmarks and as an independent check."""

import math

import ngsolve as ng
import numpy as np
from netgen import occ
from netgen.geom2d import SplineGeometry
from netgen.meshing import MeshingParameters

POISSON = 0.3
SHEAR = 1 / (2 + 2 * POISSON)
LAME = 2 * SHEAR * POISSON / (1 - 2 * POISSON)


def stress(displacement, lame=LAME):
    strain = ng.Sym(ng.Grad(displacement))
    return 2 * SHEAR * strain + lame * ng.Trace(strain) * ng.Id(displacement.dim)


def solve(mesh, order, tractions, lame=LAME, **dirichlet):
    """The stress under each traction on "end". A very soft foundation stops the rigid motions that are left."""
    space = ng.VectorH1(mesh, order=order, **dirichlet)
    u, v = space.TnT()
    form = ng.BilinearForm(space, symmetric=True, condense=mesh.dim == 2)
    form += ng.InnerProduct(stress(u, lame), ng.Sym(ng.Grad(v))) * ng.dx + 1e-10 * u * v * ng.ds("end")
    inverse = form.Assemble().mat.Inverse(space.FreeDofs(form.condense), inverse="sparsecholesky")
    for traction in tractions:
        solution = ng.GridFunction(space)
        solution.vec.data = inverse * ng.LinearForm(traction * v * ng.ds("end")).Assemble().vec
        if form.condense:
            solution.vec.data += form.harmonic_extension * solution.vec
        yield stress(solution, lame)


def v_notch(root_size, order=3, width=25, depth=4, radius=0.12, angle=60):
    """Gross Kt in tension and bending of a plate with one V notch; `root_size` is in radii."""
    sweep, root = math.radians(90 - angle / 2), width / 2 - depth
    tangent = (radius * math.sin(sweep), root + radius * (1 - math.cos(sweep)))
    mouth = tangent[0] + (width / 2 - tangent[1]) / math.tan(sweep)
    end = mouth + 1.5 * width
    geometry = SplineGeometry()
    corners = [(0, -width / 2), (end, -width / 2), (end, width / 2), (mouth, width / 2), tangent]
    points = [geometry.AppendPoint(*p) for p in (*corners, (radius * math.tan(sweep / 2), root), (0, root))]
    for i, name in enumerate(["free", "end", "free", "free"]):
        geometry.Append(["line", points[i], points[i + 1]], bc=name)
    geometry.Append(["spline3", *points[4:]], bc="notch", maxh=root_size * radius)
    geometry.Append(["line", points[6], points[0]], bc="mirror")
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=width, grading=0.5))
    mesh.Curve(order)
    tractions = [ng.CF((1, 0)), ng.CF((ng.y / (width / 2), 0))]
    stresses = solve(mesh, order, tractions, POISSON / (1 - POISSON**2), dirichletx="mirror")
    return [sigma[0, 0](mesh(0, root - 1e-9)) for sigma in stresses]


def peak(mesh, sigma):
    """The principal stress of largest magnitude on the notch."""
    steps = np.linspace(0, 1, 7)
    rule = ng.IntegrationRule([(a, b) for a in steps for b in steps if a + b <= 1 + 1e-9], [0] * 28)
    values = ng.BoundaryFromVolumeCF(sigma)(mesh.MapToAllElements(rule, mesh.Boundaries("notch")))
    return float(np.abs(np.linalg.eigvalsh(values.reshape(-1, 3, 3))).max())


def _mesh(solid, length, start, is_notch, size, largest, order, grading=0.5):
    for face in solid.faces:
        x, _, z = face.center
        face.name = "end" if x > length - 1e-6 else "mirror" if x < start + 1e-6 else "middle" if z < 1e-6 else "free"
        if face.name == "free" and is_notch(face):
            face.name, face.maxh = "notch", size
    mesh = ng.Mesh(occ.OCCGeometry(solid).GenerateMesh(MeshingParameters(maxh=largest, grading=grading)))
    mesh.Curve(order)
    return mesh


def bar_notch(root_size, order=3, diameter=16, depth=3, radius=1.5):
    """Gross Kt in tension, bending, cross_bending and torsion of a slotted bar, on a quarter of it."""
    outer, length = diameter / 2, radius + diameter
    centre = outer - depth + radius
    bar = occ.Cylinder((0, 0, 0), occ.X, r=outer, h=length) * occ.Box((0, -diameter, 0), (length, diameter, diameter))
    bar -= occ.Cylinder((0, centre, -diameter), occ.Z, r=radius, h=3 * diameter)
    bar -= occ.Box((-radius, centre, -diameter), (radius, diameter, diameter))

    def on_arc(face):
        return math.hypot(face.center[0], face.center[1] - centre) < radius

    mesh = _mesh(bar, length, 0, on_arc, root_size * radius, outer, order)
    y, z = ng.y / outer, ng.z / outer
    stresses = [
        *solve(mesh, order, [ng.CF((1, 0, 0)), ng.CF((y, 0, 0))], dirichletx="mirror", dirichletz="middle"),
        *solve(mesh, order, [ng.CF((z, 0, 0))], dirichletx="mirror|middle", dirichlety="middle"),
        *solve(mesh, order, [ng.CF((0, -z, y))], dirichletx="middle", dirichlety="mirror|middle", dirichletz="mirror"),
    ]
    return [peak(mesh, sigma) for sigma in stresses]


def plate_hole_out_of_plane(width, radius, thickness, root_size=0.25, order=5):
    """Gross Kt of a plate with a hole, bent out of its plane, on a quarter of it."""
    length = radius + 1.5 * width
    plate = occ.Box((0, -width / 2, 0), (length, width / 2, thickness / 2))
    plate -= occ.Cylinder((0, 0, -1), occ.Z, r=radius, h=thickness + 2)

    def on_arc(face):
        return math.hypot(face.center[0], face.center[1]) < radius

    mesh = _mesh(plate, length, 0, on_arc, root_size * min(radius, thickness), width / 3, order)
    traction = ng.CF((2 * ng.z / thickness, 0, 0))
    (sigma,) = solve(mesh, order, [traction], dirichletx="mirror|middle", dirichlety="middle")
    return peak(mesh, sigma)


def shoulder_in_bending(diameter, depth, radius, root_size=0.3, order=4):
    """Net Kt of a stepped shaft in bending, from a solid half model: no Fourier harmonics are involved."""
    small, back, length = diameter / 2 - depth, -radius - 1.2 * diameter, 1.2 * diameter
    outline = occ.WorkPlane().MoveTo(back, 0).LineTo(length, 0).LineTo(length, small).LineTo(0, small)
    outline = outline.Direction(-1, 0).Arc(radius, -90).LineTo(-radius, diameter / 2).LineTo(back, diameter / 2)
    shaft = outline.Close().Face().Revolve(occ.Axis((0, 0, 0), occ.X), 180)

    def on_arc(face):
        return -radius + 1e-3 < face.center[0] < 0

    mesh = _mesh(shaft, length, back, on_arc, root_size * radius, diameter / 4, order)
    (sigma,) = solve(mesh, order, [ng.CF((ng.y / small, 0, 0))], dirichletx="mirror", dirichletz="middle")
    # The stress along the fillet goes as cos θ round the shaft. Projecting onto that averages out the mesh's noise.
    along, around = np.meshgrid(np.linspace(0.02, 0.7, 69), (np.arange(60) + 0.5) * np.pi / 60)
    under = radius * 1.00002
    x, r = -under * np.sin(along), small + radius - under * np.cos(along)
    points = mesh(x.ravel(), (r * np.cos(around)).ravel(), (r * np.sin(around)).ravel())
    tangent = np.stack([-np.cos(along), np.sin(along) * np.cos(around), np.sin(along) * np.sin(around)], axis=-1)
    stresses = np.einsum("tai,taij,taj->ta", tangent, sigma(points).reshape(*x.shape, 3, 3), tangent)
    return float(2 * (stresses * np.cos(around)).mean(axis=0).max())


if __name__ == "__main__":
    for dimensions in (40, 7.3, 5), (30, 5, 2):
        print(dimensions, [round(shoulder_in_bending(*dimensions, 0.4, order), 5) for order in (5, 6)], flush=True)
