"""Builds assets/level.glb, a small level whose custom properties ask for the plugin's components.

    blender --background --factory-startup --python scripts/make_level.py

Blender's exporter needs NumPy, which on Debian is the package python3-numpy. Blender's Z is Bevy's Y, and its -Y is
Bevy's Z.
"""

from math import pi
from pathlib import Path

import bpy
import numpy

# Blender 3.4's exporter uses a name that NumPy 1.24 has removed.
numpy.bool = numpy.bool_

bpy.ops.wm.read_factory_settings(use_empty=True)


def material(name, color, roughness=0.8):
    made = bpy.data.materials.new(name)
    made.use_nodes = True
    inputs = made.node_tree.nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = (*color, 1)
    inputs["Roughness"].default_value = roughness
    return made


def add(name, operator, surface=None, size=None, **settings):
    operator(**settings)
    made = bpy.context.object
    made.name = name
    if size:
        made.scale = size
        bpy.ops.object.transform_apply(location=False, rotation=False)
    if surface:
        made.data.materials.append(surface)
    return made


plane, cube = bpy.ops.mesh.primitive_plane_add, bpy.ops.mesh.primitive_cube_add
upright = (pi / 2, 0, 0)

add("Floor", plane, material("Boards", (0.25, 0.2, 0.16)), size=(4, 3, 1))

# A property of a material reaches every mesh that has the material.
plaster = material("Plaster", (0.8, 0.75, 0.65))
plaster["veneer"] = (
    'TextureLayers: (layers: [(source: Image(File("checks.png")), '
    'coordinates: (mapping: Projector((fov: 0.5)), space: Entity(Named("Lantern"))))])'
)
add("Wall", plane, plaster, size=(4, 1.5, 1), location=(0, 2, 1.5), rotation=upright)

# An empty's -Z in Bevy is its +Y in Blender.
add("Lantern", bpy.ops.object.empty_add, location=(1.8, -1.5, 1.6))

mirror = add("Mirror", plane, material("Glass", (0, 0, 0)), size=(1.1, 1.1, 1), location=(-1.2, 1.95, 1.3), rotation=upright)
mirror["veneer"] = "Mirror: (tint: Srgba((red: 0.9, green: 0.95, blue: 1.0)))"

rock = add("Rock", bpy.ops.mesh.primitive_ico_sphere_add, material("Stone", (1, 1, 1)), size=(0.6, 0.5, 0.45), location=(-1.4, 0.3, 0.35))
rock["veneer"] = "rock.veneer.ron"

# The plugin leaves other properties alone.
crate = add("Crate", cube, material("Paint", (0.7, 0.1, 0.05)), size=(0.3, 0.3, 0.3), location=(-0.2, 0.6, 0.3))
crate["health"] = 10

level = Path(__file__).resolve().parent.parent / "assets" / "level.glb"
bpy.ops.export_scene.gltf(filepath=str(level), export_extras=True, export_texcoords=False)
