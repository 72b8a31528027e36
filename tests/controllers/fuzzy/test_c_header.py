import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from controllers import fuzzy
from controllers.fuzzy.c_header import write_c_header

MAIN = """#include <stdio.h>
#include "table.h"
int main(void) {
    float in[FUZZY_A_B_INPUTS], out[FUZZY_A_B_OUTPUTS];
    for (;;) {
        for (int i = 0; i < FUZZY_A_B_INPUTS; i++) if (scanf("%f", &in[i]) != 1) return 0;
        if (!fuzzy_a_b_evaluate(in, out)) return 3;
        for (int k = 0; k < FUZZY_A_B_OUTPUTS; k++) printf("%.9g ", out[k]);
    }
}
"""


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@pytest.mark.parametrize("name", fuzzy.BUILT_IN)
def test_the_compiled_table_is_within_its_stated_error_of_the_engine(tmp_path, name):
    rules = replace(fuzzy.load(name), name="a */ b")
    header = write_c_header(rules)
    (tmp_path / "table.h").write_text(header)
    (tmp_path / "main.c").write_text(MAIN)
    subprocess.run(
        ["cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c"],
        cwd=tmp_path,
        check=True,
    )

    lows, highs = np.array([(each.low, each.high) for each in rules.inputs]).T
    margin = (highs - lows) / 20
    points = np.random.default_rng(7).uniform(lows - margin, highs + margin, (5000, len(lows)))
    text = " ".join(map(str, points.ravel()))
    printed = subprocess.check_output([tmp_path / "a.out"], input=text, text=True)
    errors = np.abs(
        np.array(printed.split(), float).reshape(len(points), -1)
        - [rules.evaluate(*p) for p in points]
    )
    stated = np.array(re.findall(r"WORST_ERROR_\d (\S+)f", header), float)
    assert (errors.max(axis=0) <= stated).all()
    assert (stated <= 5 * errors.max(axis=0) + 0.001).all()
    assert (errors.mean(axis=0) <= [0.005 * (each.high - each.low) for each in rules.outputs]).all()
    assert subprocess.run([tmp_path / "a.out"], input="nan " * len(lows), text=True).returncode == 3
