"""The paper's protocol and its figures. docs/experiments.md has what they show."""
