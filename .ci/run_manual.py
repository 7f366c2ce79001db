"""Runs the commands and Python examples of pages of the manual, in the current folder.

Usage: python run_manual.py PAGE...
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

for page in map(Path, sys.argv[1:]):
    blocks = re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    shell = "".join(code for language, code in blocks if language == "sh")
    commands = re.findall(r"^cystiagent (.*)", shell, re.MULTILINE)
    python = "\n".join(code for language, code in blocks if language == "python")
    if not (commands or python):
        sys.exit(f"{page} has nothing to run.")
    for command in commands:
        print(f"{page.name}: cystiagent {command}", flush=True)
        words = [sys.executable, "-m", "cystiagent", *shlex.split(command, comments=True)]
        subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
    subprocess.run([sys.executable, "-c", python], check=True, stdout=subprocess.DEVNULL)
