#!/usr/bin/env python3
"""Ray traces the known answers of tests/suite/mirror/physical.rs into this folder.

It needs `pip install mitsuba numpy`, and takes a few minutes. scene.json holds the scene for both renderers: boxes that glow
in linear colours, on an endless floor of white metal, under an even sky.
"""

import json
import math
from pathlib import Path

import mitsuba as mi
import numpy

mi.set_variant("scalar_rgb")
FOLDER = Path(__file__).parent
SCENE = json.loads((FOLDER / "scene.json").read_text())
SAMPLES = 576


def rgb(color):
    return {"type": "rgb", "value": color}


def describe(view, roughness):
    place = mi.ScalarTransform4f
    width, height = SCENE["size"]
    scene = {
        "type": "scene",
        "integrator": {"type": "direct", "emitter_samples": 1, "bsdf_samples": 1},
        "sensor": {
            "type": "perspective",
            "fov": math.degrees(SCENE["fov"]),
            "fov_axis": "y",
            "to_world": place().look_at(origin=view["eye"], target=view["target"], up=[0, 1, 0]),
            "film": {"type": "hdrfilm", "width": width, "height": height, "rfilter": {"type": "box"}},
            "sampler": {"type": "multijitter", "sample_count": SAMPLES},
        },
        "sky": {"type": "constant", "radiance": rgb(SCENE["sky"])},
        "floor": {
            "type": "rectangle",
            "to_world": place().rotate([1, 0, 0], -90).scale(500),
            # Bevy's roughness is perceptual, which is the square root of GGX's alpha.
            "bsdf": {"type": "roughconductor", "material": "none", "distribution": "ggx", "alpha": roughness**2},
        },
    }
    for index, box in enumerate(SCENE["boxes"]):
        scene[f"box{index}"] = {
            "type": "cube",
            "to_world": place().translate(box["center"]).scale([side / 2 for side in box["size"]]),
            "emitter": {"type": "area", "radiance": rgb(box["color"])},
        }
    return scene


for name, view in SCENE["views"].items():
    for roughness in SCENE["roughnesses"]:
        picture = mi.Bitmap(mi.render(mi.load_dict(describe(view, roughness))))
        encoded = numpy.array(picture.convert(component_format=mi.Struct.Type.Float32, srgb_gamma=True))
        # Mitsuba would dither the bytes, which is noise to a comparison.
        rounded = numpy.round(255 * encoded.clip(0, 1)).astype(numpy.uint8)
        mi.Bitmap(rounded).write(str(FOLDER / f"{name}-{roughness}.png"))
