"""The live service. docs/development.md says how its parts fit together."""
