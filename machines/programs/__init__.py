"""NC programs: from a file to a toolpath and its corners."""

from machines.programs.dialects import DIALECTS
from machines.programs.errors import ProgramError
from machines.programs.reader import Reading, read_program

__all__ = ["DIALECTS", "ProgramError", "Reading", "read_program"]
