"""Records what SimpleITK reads from MetaImage files, for tests/suite/volume/simpleitk.rs.

    pip install SimpleITK numpy
    VENEER_REAL_ASSETS=<folder> python tests/simpleitk/record.py

forms.json holds small files, which SimpleITK or this script wrote, with each byte as one Latin-1 character. Beside each
are the size, spacing, direction and voxels that SimpleITK reads from it, once DICOMOrient has turned it to the nearest
axes. real.json holds a summary of each third-party file, and is kept as it is if VENEER_REAL_ASSETS is not set.
"""

import gzip
import json
import os
import tempfile
import zlib
from pathlib import Path

import numpy as np
import SimpleITK as sitk

HERE = Path(__file__).parent
REAL = ["volumes/HeadMRVolume.mhd", "awkward/3DCT_lung_baseline_small.mha", "awkward/frogtissue.mhd"]
RAMP = np.arange(24, dtype="uint8").reshape(2, 3, 4) + 65
DATA = RAMP.tobytes()


def read(path):
    image = sitk.ReadImage(str(path))
    if image.GetDimension() == 2:
        image = sitk.JoinSeries([image])
    elif image.GetDimension() == 4:
        image = image[:, :, :, 0]
    image = sitk.DICOMOrient(image, "LPS")
    columns = np.reshape(image.GetDirection(), (3, 3)).T.ravel()
    geometry = {"size": image.GetSize(), "spacing": image.GetSpacing(), "direction": short(columns.round(6))}
    return geometry, sitk.GetArrayFromImage(image).ravel()


def short(numbers):
    return [int(number) if number == int(number) else number for number in numbers.tolist()]


def form(name, write):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / name)
        geometry, voxels = read(Path(folder) / name)
        files = {path.name: path.read_bytes().decode("latin-1") for path in sorted(Path(folder).iterdir())}
    return {"name": name, "files": files, **geometry, "voxels": short(voxels)}


def written(name, array, compressed=False, direction=None):
    image = sitk.GetImageFromArray(array)
    image.SetSpacing([0.5, 1, 2.5][: array.ndim])
    if direction is not None:
        image.SetDirection([float(number) for number in np.ravel(direction)])
    return form(name, lambda path: sitk.WriteImage(image, str(path), compressed))


def typed(name, lines="", source="LOCAL", data=DATA, files=None, size="4 3 2", kind="UCHAR", equals=" = ", end="\n"):
    def write(path):
        header = f"NDims = {len(size.split())}\nDimSize = {size}\nElementType = MET_{kind}\n"
        header += f"{lines}\n" * bool(lines) + f"ElementDataFile = {source}\n"
        header = header.replace(" = ", equals).replace("\n", end).encode("latin-1")
        path.write_bytes(header + (b"" if files else data))
        for file, content in (files or {}).items():
            path.with_name(file).write_bytes(content)

    return form(name, write)


def written_forms():
    kinds = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "float64"]
    for index, kind in enumerate(kinds):
        ends = [-1e9, 0.375] if "float" in kind else [np.iinfo(kind).min, np.iinfo(kind).max]
        array = np.array([3, *ends, 100, 1, 77], dtype=kind).reshape(2, 1, 3)
        yield written(f"{kind}.mha", array, compressed=index % 2 == 0)
        yield written(f"{kind}_apart.mhd", array, compressed=index % 2 == 1)
    yield written("flat.mha", RAMP[0])
    yield written("flat_swapped.mha", RAMP[0], True, [0, -1, 1, 0])
    yield written("flat_mirrored.mhd", RAMP[0], False, [1, 0, 0, -1])
    cycle = np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]])
    tilt = np.reshape(sitk.Euler3DTransform((0, 0, 0), 0.2, -0.1, 0.3).GetMatrix(), (3, 3))
    for name, direction in {
        "mirrored_x": np.diag([-1, 1, 1]),
        "mirrored_z": np.diag([1, 1, -1]),
        "half_turn": np.diag([-1, -1, 1]),
        "swapped": [0, 1, 0, 1, 0, 0, 0, 0, 1],
        "cycled": cycle,
        "cycled_mirrored": cycle @ np.diag([1, -1, 1]),
        "oblique": tilt,
        "oblique_mirrored": tilt @ cycle @ np.diag([-1, 1, 1]),
    }.items():
        yield written(f"{name}.mha", RAMP.astype("int16"), True, direction)


def typed_forms():
    shorts = {"size": "3 2 2", "kind": "SHORT"}
    yield typed("orders_big.mha", "BinaryDataByteOrderMSB = True\nElementByteOrderMSB = False", **shorts)
    yield typed("orders_little.mha", "ElementByteOrderMSB = True\nBinaryDataByteOrderMSB = False", **shorts)
    yield typed("letter_t.mha", "BinaryDataByteOrderMSB = T", **shorts)
    for kind, width in {"LONG": 4, "ULONG": 4, "LONG_LONG": 8, "ULONG_LONG": 8}.items():
        data = np.array([5, -2, 1 << 30], f"<i{width}").tobytes()
        yield typed(f"met_{kind.lower()}.mha", size="3 1 1", kind=kind, data=data)
    yield typed("array.mha", kind="UCHAR_ARRAY")
    yield typed("negative_spacing.mha", "ElementSpacing = 1 -2 3")
    yield typed("negative_size.mha", "ElementSize = -1 2 3\nTransformMatrix = 0 1 0 0 0 1 1 0 0")
    mirrors = ["TransformMatrix = -1 0 0 0 1 0 0 0 1", "Rotation = 1 0 0 0 -1 0 0 0 1", "Orientation = 1 0 0 0 1 0 0 0 -1"]
    for index, name in enumerate(["matrix", "rotation", "orientation"]):
        yield typed(f"{name}.mha", "\n".join(mirrors[index:]))
    yield typed("anatomical.mha", "AnatomicalOrientation = LAI")
    matrix = "TransformMatrix = -1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1"
    yield typed("four_dimensions.mha", f"ElementSpacing = 1 2 3 4\n{matrix}", size="4 3 2 1")
    yield typed("colons.mha", equals=": ")
    yield typed("latin1.mha", "Comment = Schädel, 5 µm")
    yield typed("crlf.mha", source="Local", end="\r\n")
    yield typed("local_skip.mha", "HeaderSize = 100", data=bytes(range(65, 115)))
    yield typed("local_last.mha", "HeaderSize = -1", data=b"extra" + DATA)
    packed = gzip.compress(DATA, mtime=0)
    yield typed("gzip.mha", f"CompressedData = True\nCompressedDataSize = {len(packed)}", data=packed)
    packed = zlib.compress(DATA)
    yield typed("unsized.mhd", "CompressedData = True", "unsized.z", files={"unsized.z": packed})
    lines = f"CompressedData = True\nCompressedDataSize = {len(packed)}\nHeaderSize = 3"
    yield typed("padded.mhd", lines, "padded.z", files={"padded.z": b"abc" + packed + b"def"})
    back, front = DATA[:12], DATA[12:]
    yield typed("list.mhd", source="LIST\nlist b\nlist a", files={"list a": back, "list b": front})
    rows = {f"row{row}": DATA[row * 4 :][:4] for row in range(6)}
    yield typed("rows.mhd", source="\n".join(["LIST 1D", *rows]), files=rows)
    yield typed("pattern.mhd", source="slice.%d 1 2 1", files={"slice.1": back, "slice.2": front})
    yield typed("stepped.mhd", "HeaderSize = 1", "s %03d 8 10 2", files={"s 008": b"x" + back, "s 010": b"x" + front})
    slices = {"z1": zlib.compress(back), "z2": zlib.compress(front)}
    yield typed("packed_slices.mhd", "CompressedData = True", "z%d", files=slices)


def read_whole_stream(path):
    """Reads a header without its CompressedDataSize.

    That of frogtissue.mhd is 2,067 bytes less than its stream, whose checksum is sound. SimpleITK stops there with no
    message and leaves the last five slices unfinished, which loses 2,670 labelled voxels.
    """
    header = "".join(line for line in path.read_text().splitlines(True) if not line.startswith("CompressedDataSize"))
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        copy.write_text(header.replace("ElementDataFile = ", f"ElementDataFile = {path.parent}/"))
        return read(copy)


def summary(name):
    path = Path(os.environ["VENEER_REAL_ASSETS"]).resolve() / name
    geometry, voxels = read_whole_stream(path) if path.name == "frogtissue.mhd" else read(path)
    checksum = int((voxels.astype("int64") * (np.arange(voxels.size) % 65521 + 1)).sum())
    return {"name": name, **geometry, "range": [int(voxels.min()), int(voxels.max())], "checksum": checksum}


def save(name, records):
    lines = ",\n".join(json.dumps(record, separators=(",", ":")) for record in records)
    (HERE / name).write_text(f"[\n{lines}\n]\n")


save("forms.json", [*written_forms(), *typed_forms()])
if "VENEER_REAL_ASSETS" in os.environ:
    save("real.json", map(summary, REAL))
print(f"Recorded with SimpleITK {sitk.__version__}.")
