"""The Explore tab.

tab     patients per arm across two inputs
pins    pinned designs, side by side
"""
