"""Builds firmware and simulators, in the cache."""
