"""Cgroups, as mock folders."""

import pytest

from rlzarc.system import limits
from rlzarc.system.workers import Workers
from rlzarc.write.settings import Settings

V2 = "29 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = (
    "35 25 0:30 {0} /cg\\040roups/memory rw shared:15 - cgroup cgroup rw,memory\n"
    "36 25 0:31 {0} /cg\\040roups/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "37 25 0:32 {0} /cg\\040roups/cpuset rw - cgroup cgroup rw,cpuset\n"
)
GIB, UNLIMITED = 1 << 30, 9223372036854771712
CASES = {
    "version 2 under SLURM": (
        "0::/system.slice/job_7/step_0/task_0\n",
        V2,
        {
            "sys/fs/cgroup/system.slice/job_7/step_0/task_0": {"memory.max": "max", "cpu.max": "max 100000"},
            "sys/fs/cgroup/system.slice/job_7": {"memory.max": 2 * GIB, "cpu.max": "250000 100000"},
            "sys/fs/cgroup/system.slice": {"memory.max": 9 * GIB, "cpu.max": "800000 100000"},
            "sys/fs/cgroup/system.slice/job_8": {"memory.max": GIB, "cpu.max": "1000 100000"},
        },
        (3, 2 * GIB),
    ),
    "version 2 under systemd": (
        "0::/user.slice/run:1.scope\n",
        V2,
        {"sys/fs/cgroup/user.slice/run:1.scope": {"memory.high": GIB, "memory.max": 4 * GIB, "cpu.max": "500 1000"}},
        (1, GIB),
    ),
    "version 2 in a container": ("0::/\n", "", {"sys/fs/cgroup": {"memory.max": GIB, "cpu.max": "4 2"}}, (2, GIB)),
    "version 1 under SLURM": (
        "5:cpuset:/other\n4:memory:/slurm/job_7/step_0\n3:cpu,cpuacct:/slurm/job_7\n0::/\n",
        V1.format("/"),
        {
            "cg roups/memory/slurm/job_7/step_0": {"memory.limit_in_bytes": UNLIMITED},
            "cg roups/memory/slurm/job_7": {"memory.limit_in_bytes": 3 * GIB},
            "cg roups/cpu,cpuacct/slurm/job_7": {"cpu.cfs_quota_us": -1, "cpu.cfs_period_us": 100000},
            "cg roups/cpu,cpuacct/slurm": {"cpu.cfs_quota_us": 400000, "cpu.cfs_period_us": 100000},
            "cg roups/cpu,cpuacct/other": {"cpu.cfs_quota_us": 100000, "cpu.cfs_period_us": 100000},
        },
        (4, 3 * GIB),
    ),
    "version 1 in a container": (
        "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc/inner\n",
        V1.format("/docker/abc"),
        {
            "cg roups/memory": {"memory.stat": f"cache 1\nhierarchical_memory_limit {GIB}"},
            "cg roups/cpu,cpuacct/inner": {"cpu.cfs_quota_us": 200000, "cpu.cfs_period_us": 100000},
        },
        (2, GIB),
    ),
    "outside the namespace": ("0::/../other\n", V2, {"sys/fs/other": {"memory.max": GIB}}, (64, 12 * GIB)),
    "nonsense": ("0::/\n?\n", "?\n", {"sys/fs/cgroup": {"memory.max": "", "cpu.max": "1 0"}}, (64, 12 * GIB)),
    "no cgroups": ("", "", {}, (64, 12 * GIB)),
}


@pytest.mark.parametrize(("own", "mounts", "folders", "expected"), CASES.values(), ids=CASES)
def test_the_tightest_limit_above_the_process_holds(folder, monkeypatch, own, mounts, folders, expected):
    for path, files in {"proc/self": {"cgroup": own, "mountinfo": mounts}, **folders}.items():
        (folder / path).mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / path / name).write_text(f"{content}\n")
    monkeypatch.setattr(limits, "_ROOT", str(folder))
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr("os.sysconf", {"SC_PHYS_PAGES": 12, "SC_PAGE_SIZE": GIB}.get)
    with Workers(None) as workers:
        assert (workers.threads, 2 * Settings().memory) == expected
