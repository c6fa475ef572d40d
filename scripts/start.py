"""Opens the dashboard, after installing what it needs. Takes the arguments of ``fractaleeg``."""

import sys

from environment import hand_over, prepare

hand_over(prepare("requirements.txt"), "-m", "fractaleeg", *sys.argv[1:])
