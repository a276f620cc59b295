"""The parts of the report and the briefing. Each reads a release and returns blocks."""
