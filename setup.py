"""Finds the packages. pyproject.toml cannot, because one folder is installed under another name."""

from setuptools import find_packages, setup

# A package named `agents` would collide with openai-agents.
FOLDERS = {"teamsim": "teamsim", "teamsim_agents": "agents"}

packages = list(FOLDERS)
for name, folder in FOLDERS.items():
    packages += [f"{name}.{found}" for found in find_packages(folder)]

setup(packages=packages, package_dir=FOLDERS)
