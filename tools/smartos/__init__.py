"""The MC-SmartOS command line. Data flows one way: settings, build, run, report."""

__version__ = "0.1.0"
