"""The figures of docs/validation.md, a module for each subject.

A module's ``PARTS`` are functions that print; the first line of a docstring is the heading.
"""
