"""The folder `c/` in each kind of project that it claims to suit."""

import re
import shutil
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from ruamel.yaml import YAML

from beatforge.pipeline.export.firmware import running
from beatforge.pipeline.export.firmware.expected import SWITCHED_OFF

pytestmark = pytest.mark.system

STRICT = ("-Wall", "-Wextra", "-Wconversion", "-Werror")
LANGUAGES = {"c": ("-std=c99", "-pedantic"), "c++": ("-std=c++11",)}
PLAIN_CORE = """
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
enum { A0, INPUT };
struct {
    void begin(long) {}
    void print(double value) { printf("%.3f", value); }
    void print(char value) { putchar(value); }
    void print(const char *text) { fputs(text, stdout); }
    void println(const char *text = "") { puts(text); }
} static Serial;
static void pinMode(int, int) {}
static int digitalRead(int) { return 0; }
static int analogRead(int) { int value; if (scanf("%d", &value) != 1) exit(0); return value; }
static unsigned long micros() { static unsigned long now; return now += 1000; }
void setup(), loop();
int main() { for (setup();;) loop(); }
"""
PLATFORM = """
name=plain
version=1.0.0
build.preproc=g++ -w -x c++ -E -CC {includes} "{source_file}" -o "{preprocessed_file_path}"
recipe.preproc.macros={build.preproc}
recipe.c.o.pattern=gcc -DARDUINO=10800 -O1 -c {includes} "{source_file}" -o "{object_file}"
recipe.cpp.o.pattern=g++ -DARDUINO=10800 -O1 -c {includes} "{source_file}" -o "{object_file}"
recipe.ar.pattern=ar rcs "{archive_file_path}" "{object_file}"
recipe.c.combine.pattern=g++ {object_files} -o "{build.path}/program"
"""


@pytest.fixture(scope="module")
def samples(ecg, tmp_path_factory):
    """A file of counts at 250 Hz, and its beats."""
    (signal, beats), path = ecg(30, 250), tmp_path_factory.mktemp("samples") / "samples.txt"
    np.savetxt(path, 512 + 200 * signal, "%d")
    return path, beats


@pytest.mark.parametrize(("compiler", "language"), list(product(("gcc", "clang"), LANGUAGES)))
def test_every_setting_of_the_switches_compiles_without_a_warning(
    compiler, language, library, require, sh, tmp_path
):
    require(compiler)
    command = compiler, "-x", language, *LANGUAGES[language], *STRICT, "-c", library / "beatforge.c"
    for off in SWITCHED_OFF:
        assert not sh(*command, *running.without(off), "-O0" if off else "-O2", cwd=tmp_path)


def test_every_setting_of_the_switches_passes_its_self_test(library, samples, tmp_path):
    for off in SWITCHED_OFF:
        program = running.compile_for_host(library, tmp_path, "-O1", *running.without(off))
        assert len(running.run_on_host(program, np.loadtxt(samples[0]), 250)) >= len(samples[1])


def test_a_cmake_project_in_cpp_links_it_and_shares_its_switches(library, require, sh, tmp_path):
    require("cmake", "g++")
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.16)\nproject(app CXX)\n"
        f"add_subdirectory({library} c)\nadd_executable(app app.cpp)\n"
        "target_link_libraries(app PRIVATE beatforge::beatforge)\n"
    )
    (tmp_path / "app.cpp").write_text(
        '#include "beatforge.h"\nstatic_assert(!BF_WITH_VF, "");\n'
        "int main() { static bf_stream stream; return bf_self_test(&stream); }\n"
    )
    sh("cmake", "-B", "build", "-DBF_WITH_VF=OFF", cwd=tmp_path)
    sh("cmake", "--build", "build", cwd=tmp_path)
    sh(tmp_path / "build" / "app")


def test_arduinos_builder_makes_the_sketch_for_a_mock(library, samples, require, sh, tmp_path):
    require("arduino-builder", "g++")
    board = tmp_path / "hardware" / "plain" / "host"
    for folder in (board / "cores" / "plain", tmp_path / "build"):
        folder.mkdir(parents=True)
    (board / "cores" / "plain" / "Arduino.h").write_text(PLAIN_CORE)
    (board / "platform.txt").write_text(PLATFORM)
    (board / "boards.txt").write_text("one.name=one\none.build.core=plain\none.build.board=ONE\n")
    copy = shutil.copytree(library, tmp_path / "libraries" / "beatforge")
    places = [f"-{name}={tmp_path / name}" for name in ("hardware", "libraries")]
    places += ["-hardware=/usr/share/arduino-builder", "-tools=/usr/bin"]
    sketch, out = copy / "examples" / "AD8232" / "AD8232.ino", tmp_path / "build"
    sh("arduino-builder", *places, "-fqbn=plain:host:one", f"-build-path={out}", sketch)
    printed = sh("sh", "-c", f"{out / 'program'} < {samples[0]}")
    found_s = [float(each) for each in re.findall(r"([\d.]+) s: beat [NSVFQ]", printed)]
    assert len(found_s) > 20
    assert found_s == pytest.approx(samples[1][: len(found_s)] / 250, abs=0.04)


def test_the_zephyr_module_names_its_files_and_every_switch(library):
    build = YAML(typ="safe").load(library / "zephyr" / "module.yml")["build"]
    options = re.findall(r"config BEATFORGE_(\w+)", (library / build["kconfig"]).read_text())
    assert options == re.findall(r"#ifndef BF_WITH_(\w+)", (library / "beatforge.h").read_text())
    for folder in (library / build["cmake"], library):
        assert f"foreach(part {' '.join(options)})" in (folder / "CMakeLists.txt").read_text()


def where_debian_12_has_wasi(sh):
    """Its folders still have the target's old name."""
    if Path("/usr/lib/wasm32-wasip1").exists():
        return []
    builtins = sh("clang", "--target=wasm32-wasi", "-print-libgcc-file-name").strip()
    folders = [
        "-isystem/usr/include/wasm32-wasi",
        "-B/usr/lib/wasm32-wasi",
        "-L/usr/lib/wasm32-wasi",
    ]
    return [*folders, "-nodefaultlibs", "-lc", builtins]


def test_webassembly_gives_the_events_of_the_host(library, samples, require, sh, tmp_path):
    require("clang", "wasm-ld")
    wasmtime, sources = pytest.importorskip("wasmtime"), ("examples/events.c", "beatforge.c")
    module = tmp_path / "events.wasm"
    options = ["--target=wasm32-wasip1", *where_debian_12_has_wasi(sh), "-O2", *STRICT, "-I."]
    sh("clang", *options, *sources, "-o", module, cwd=library)
    store, wasi = wasmtime.Store(), wasmtime.WasiConfig()
    wasi.argv, wasi.stdin_file = ["events", "250"], str(samples[0])
    wasi.stdout_file = str(tmp_path / "events.csv")
    store.set_wasi(wasi)
    linker = wasmtime.Linker(store.engine)
    linker.define_wasi()
    instance = linker.instantiate(store, wasmtime.Module.from_file(store.engine, module))
    instance.exports(store)["_start"](store)
    found = running.parse_events((tmp_path / "events.csv").read_text())
    host = running.compile_for_host(library, tmp_path)
    wanted = running.run_on_host(host, np.loadtxt(samples[0]), 250)
    assert len(found) >= len(samples[1])
    assert [each[:3] for each in found] == [each[:3] for each in wanted]
