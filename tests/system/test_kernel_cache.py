"""The cache gives only the code of this source, processor and signature, whatever befalls it."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numba
import pytest
from llvmlite import binding as llvm

from rxgui.system import kernel_cache as caching

PACKAGE = Path(caching.__file__).parents[1]
KERNEL = "kernel"


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A copy of the source, with a cache of its own in which one kernel is compiled."""
    copy = shutil.copytree(PACKAGE, tmp_path / "rxgui", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(caching, "__file__", str(copy / "system" / "kernel_cache.py"))
    monkeypatch.setattr(caching, "writable_cache_folder", lambda: tmp_path)
    monkeypatch.setattr(caching, "kernel_cache", caching.kernel_cache.__wrapped__)
    caching.kernel_cache().mkdir()
    caching.mark(KERNEL)
    return copy


@pytest.mark.parametrize(
    ("file", "stays_compiled"),
    [
        ("simulator/reactions.py", False),
        ("geometry/icosphere.py", False),
        ("scenario/feedback.py", False),
        ("study/bit_tally.py", False),
        ("study/feedback_reading.py", False),
        ("gui/window.py", True),
    ],
)
def test_an_edit(package, file, stays_compiled):
    with (package / file).open("a") as source:
        source.write("EDITED = 1\n")
    assert caching.is_marked(KERNEL) is stays_compiled


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (llvm, "get_host_cpu_name", lambda: "another"),
        (llvm, "get_host_cpu_features", lambda: llvm.targets.FeatureMap(another=True)),
        (llvm, "get_process_triple", lambda: "another"),
        (numba.config, "CPU_NAME", "another"),
        (numba.config, "CPU_FEATURES", "+another"),
        (numba.config, "ENABLE_AVX", not numba.config.ENABLE_AVX),
    ],
)
def test_another_processor_compiles_for_itself(package, monkeypatch, owner, name, value):
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(owner, name, value)
        assert not caching.is_marked(KERNEL)
    assert caching.is_marked(KERNEL)


def test_all_that_a_kernel_can_reach_is_hashed():
    with_kernels = [
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for path in PACKAGE.rglob("*.py")
        if "\n@kernel\n" in path.read_text(encoding="utf-8")
    ]
    program = f"import sys, {', '.join(with_kernels)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    reached = {name.split(".")[1] for name in loaded if name.startswith("rxgui.")}
    assert reached - {"version"} == set(caching.KERNEL_PACKAGES)


def test_folders_that_were_long_unused_are_removed(package):
    own = caching.kernel_cache()
    old, recent, foreign = (own.with_name(name) for name in ("kernels-1", "kernels-2", "notes"))
    for folder, days in ((own, 40), (old, 40), (recent, 20), (foreign, 40)):
        folder.mkdir(exist_ok=True)
        os.utime(folder, (time.time() - days * 86400,) * 2)
    caching.kernel_cache()
    assert [each.exists() for each in (own, old, recent, foreign)] == [True, False, True, True]


TOY = """
import shutil, sys
from rxgui.simulator.primitives.jit import kernel
from rxgui.system import kernel_cache as caching

@kernel
def add_one(number):
    return number + 1

for word in sys.argv[1:]:
    if word == "delete":
        shutil.rmtree(caching.kernel_cache().parent)
        caching.mark("toy")
    else:
        number = eval(word)
        was_loaded = bool(add_one.compiled_for(number).stats.cache_hits)
        print(add_one(number), "loaded" if was_loaded else "compiled")
"""


@pytest.fixture
def toy(tmp_path):
    """Starts a program that adds 1 to its arguments, with a cache of its own."""
    (tmp_path / "toy.py").write_text(TOY)
    environment = os.environ | {"RXGUI_CACHE": str(tmp_path / "cache")}
    environment["PYTHONPATH"] = str(PACKAGE.parent)

    def start(*words):
        line = [sys.executable, tmp_path / "toy.py", *words]
        return subprocess.Popen(line, env=environment, stdout=subprocess.PIPE, text=True)

    return start


def printed(process):
    return process.communicate()[0].splitlines()


def zeros_within(content):
    third = len(content) // 3
    return content[:third] + bytes(third) + content[2 * third :]


@pytest.mark.parametrize(
    ("files", "spoil"),
    [("*.nbc", lambda _: b""), ("*.nbi", lambda old: old[:50]), ("*.nbc", zeros_within)],
)
def test_what_cannot_be_read_is_compiled_anew(toy, tmp_path, files, spoil):
    assert printed(toy("7")) == ["8 compiled"]
    (file,) = tmp_path.rglob(files)
    file.write_bytes(spoil(file.read_bytes()))
    assert printed(toy("7")) == ["8 compiled"]
    assert printed(toy("7")) == ["8 loaded"]


def test_processes_that_start_together_compile_each_signature_once(toy):
    processes = [toy(number) for number in ("7", "0.5", "7", "0.5")]
    lines = sorted(line for process in processes for line in printed(process))
    assert lines == ["1.5 compiled", "1.5 loaded", "8 compiled", "8 loaded"]
    assert printed(toy("0.5", "7")) == ["1.5 loaded", "8 loaded"]


def test_the_cache_may_be_deleted_while_a_program_runs(toy):
    assert printed(toy("7", "delete", "0.5")) == ["8 compiled", "1.5 compiled"]
