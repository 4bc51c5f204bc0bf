"""`./run` on machines that lack things. Every program that it could install with is a stand-in."""

import hashlib
import os
import pty
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BASICS = (
    "bash cat chmod cmp cp curl dirname env find grep gzip head ln mkdir mktemp rm sed sort tar"
)
TRUNK = "trunk-rs/trunk/releases/download/v0.21.14/trunk-x86_64-unknown-linux-gnu.tar.gz"


class Machine:
    def __init__(self, folder):
        self.folder, self.bin = folder, folder / "bin"
        self.bin.mkdir()
        for name in BASICS.split():
            (self.bin / name).symlink_to(shutil.which(name))
        self.add("node", f'exec {shutil.which("node")} "$@"')
        self.add("rustc", '[ "$1" = --version ] && echo rustc 1.95.0 || echo /nowhere')
        self.add("id", "echo 1000")
        self.set_system("Linux")
        for name in ("cargo", "cc", "npm"):
            self.add(name)

    def add(self, name, script=""):
        path = self.bin / name
        path.write_text(f'#!/bin/sh\necho "{name} $*" >>{self.folder}/calls\n{script}\n')
        path.chmod(0o755)

    def set_system(self, system):
        self.add("uname", f'[ "$1" = -s ] && echo {system} || echo x86_64')

    def calls(self):
        return (self.folder / "calls").read_text()

    def prepare(self, *needs, stdin=subprocess.DEVNULL, **variables):
        """The exit code, and what was said."""
        script = 'source scripts/toolchain.sh; source scripts/setup/needs.sh; prepare "$@"'
        env = {"PATH": str(self.bin), "HOME": str(self.folder), **variables}
        env["ALMANAC_RELEASES"] = (self.folder / "releases").as_uri()
        command = [self.bin / "bash", "-euo", "pipefail", "-c", script, "run", *needs]
        run = subprocess.run(
            command, cwd=ROOT, env=env, stdin=stdin, capture_output=True, text=True, check=False
        )
        return run.returncode, run.stderr

    def publish_trunk(self, checksum=None):
        archive, program = self.folder / "releases" / TRUNK, self.folder / "trunk"
        archive.parent.mkdir(parents=True)
        program.write_text("#!/bin/sh\necho trunk 0.21.14\n")
        program.chmod(0o755)
        with tarfile.open(archive, "w:gz") as tar:
            tar.add(program, "trunk")
        checksum = checksum or hashlib.sha256(archive.read_bytes()).hexdigest()
        Path(f"{archive}.sha256").write_text(checksum + "\n")

    def has_trunk(self):
        return (self.folder / ".cache/almanac/tools/bin/trunk").exists()


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.fixture
def debian(machine):
    machine.add("apt-get")
    machine.add("sudo", 'exec "$@"')
    return machine


def test_all_that_is_too_old_is_named_before_anything_is_installed(machine):
    machine.add("node", "echo v20.9.0")
    machine.add("rustc", "echo rustc 1.80.1")
    machine.add("python3", "echo Python 3.9.6")
    code, said = machine.prepare("wasm", "python")
    assert code == 1 and "will install" not in said
    assert "Node.js 20.19 or later is needed, and this machine has 20.9.0" in said
    assert "Rust 1.95 or later" in said and "Python 3.11 or later" in said
    assert "Python" not in machine.prepare("wasm")[1]


def test_a_mac_without_rustup_gets_advice_for_a_mac(machine):
    machine.set_system("Darwin")
    code, said = machine.prepare("wasm", "trunk")
    assert code == 1 and "brew" in said and "rustup.rs" in said
    assert "apt" not in said and "rustc-web" not in said and "cargo install" not in machine.calls()


def test_a_failed_download_is_called_one(machine):
    machine.set_system("Darwin")
    machine.add("rustup", "exit 1")
    code, said = machine.prepare("wasm")
    assert code == 1 and "could not download the wasm32-unknown-unknown target" in said


def test_sudo_is_never_run_unasked(debian):
    code, said = debian.prepare("wasm")
    assert code == 1 and said.index("will install") < said.index("apt-get install rustc-web")
    assert "sudo" not in debian.calls()
    assert debian.prepare("wasm", ALMANAC_YES="1")[0] == 0
    assert "apt-get install" in debian.calls()


@pytest.mark.parametrize("answer", ["y", "n", ""])
def test_a_terminal_is_asked(debian, answer):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, f"{answer}\n".encode())
    code, said = debian.prepare("wasm", stdin=terminal)
    assert "with sudo? [y/N]" in said
    assert (code == 0) == ("sudo" in debian.calls()) == (answer == "y")


def test_a_ready_built_tool_is_installed_once(machine):
    machine.publish_trunk()
    code, said = machine.prepare("trunk")
    assert code == 0 and "Trunk 0.21.14" in said
    assert machine.has_trunk() and "cargo install" not in machine.calls()
    assert machine.prepare("trunk") == (0, "")


def test_a_wrong_checksum_leads_to_compiling(machine):
    machine.publish_trunk(checksum="0" * 64)
    assert "does not match its checksum" in machine.prepare("trunk")[1]
    assert not machine.has_trunk() and "cargo install" in machine.calls()


def test_so_does_a_download_that_fails(machine):
    assert "Could not download file://" in machine.prepare("trunk")[1]
    assert "cargo install" in machine.calls()
    machine.add("cargo", "exit 1")
    assert "could not download the source of trunk" in machine.prepare("trunk")[1]
