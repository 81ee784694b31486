"""The text that help() shows for common parameters, results and references, written once."""
