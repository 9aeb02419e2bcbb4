"""`python -m scnd.pipeline STEP --threads N ARGUMENTS`: one workflow job."""

import argparse
import gc
import importlib
import os
import sys

from scnd.console import escape_unprintable
from scnd.errors import ScndError
from scnd.pipeline.arguments import from_shell
from scnd.pipeline.steps import STEPS

THREAD_VARIABLES = (
    "POLARS_MAX_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def main() -> int:
    escape_unprintable()
    parser = argparse.ArgumentParser(prog="python -m scnd.pipeline", description="Run one workflow job.")
    parser.add_argument("step", choices=STEPS)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("arguments", type=from_shell, help="the step's keywords: a JSON object, or @FILE")
    job = parser.parse_args()

    # The libraries size their pools when imported, so the step is imported only after this.
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(job.threads)))
    # What imports make lives as long as the job: searching it for garbage only costs time.
    gc.disable()
    step = importlib.import_module(f"scnd.pipeline.steps.{job.step}")
    gc.freeze()
    gc.enable()
    try:
        step.run(**job.arguments, threads=job.threads)
    except ScndError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
