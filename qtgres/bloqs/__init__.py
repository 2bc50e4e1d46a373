"""Qualtran bloqs."""
